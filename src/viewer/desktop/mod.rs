//! The studio's entry on a desktop, and what only a desktop has.

mod dialogs;
mod folder;
mod rescue;
mod screen_reader;

pub(super) use folder::Folder;
pub(super) use rescue::rescue;
pub(super) use screen_reader::ScreenReader;

use super::preferences::Preferences;
use super::storage::Storage;
use super::ui::Studio;
use super::window::{App, WindowTimings};
use super::{Display, Document, panics};
use crate::accumulator::Settings;
use crate::error::Result;
use crate::render::EngineChoice;
use std::rc::Rc;
use winit::window::Window;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    WithDocument,
    /// The document is shown only if no work is stored.
    WithLatestWork,
}

/// Whether the window opens at the settings' size, or as it was last closed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FirstSize {
    Given,
    Remembered,
}

/// The range of a remembered side, in points. What is stored may have been edited.
const REMEMBERED_SIDES: [f64; 2] = [200.0, 16384.0];

/// `notify` is told where unsaved work went, if the window closes without asking.
pub fn run(
    Display { event_loop }: Display,
    (document, start, first_size): (Document, Start, FirstSize),
    settings: Settings,
    choice: EngineChoice,
    notify: fn(&str),
) -> Result<WindowTimings> {
    let folder = dirs::state_dir().or_else(dirs::data_local_dir);
    let storage =
        folder.map(|path| Rc::new(Folder::open(path.join("chaosgame"))) as Rc<dyn Storage>);
    let remembered = storage.as_deref().filter(|_| first_size == FirstSize::Remembered);
    let Preferences { window_size, is_maximized, .. } =
        remembered.map(Preferences::of).unwrap_or_default();
    let size = window_size.map_or([settings.width, settings.height].map(f64::from), |size| {
        size.map(|side| side.clamp(REMEMBERED_SIDES[0], REMEMBERED_SIDES[1]))
    });
    let window = Window::default_attributes().with_title("chaosgame").with_maximized(is_maximized);
    let window = window.with_inner_size(winit::dpi::LogicalSize::<f64>::from(size));
    let studio = Studio::new(document, choice.clone(), &settings);
    let studio = studio.on_desktop(storage, dialogs::picker(), start == Start::WithLatestWork);
    let mut app = App::new((studio, window), settings, choice, event_loop.create_proxy(), notify);
    let ended = panics::catch(|| event_loop.run_app(&mut app).map_err(|cause| cause.to_string()));
    app.outcome(ended.flatten().err())
}
