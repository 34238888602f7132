//! The studio's entry on a desktop, and what only a desktop has.

mod dialogs;
mod folder;
mod rescue;
mod screen_reader;

pub(super) use folder::Folder;
pub(super) use rescue::rescue;
pub(super) use screen_reader::ScreenReader;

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

/// `notify` is told where unsaved work went, if the window closes without asking.
pub fn run(
    Display { event_loop }: Display,
    (document, start): (Document, Start),
    settings: Settings,
    choice: EngineChoice,
    notify: fn(&str),
) -> Result<WindowTimings> {
    let size = winit::dpi::LogicalSize::new(settings.width, settings.height);
    let window = Window::default_attributes().with_title("chaosgame").with_inner_size(size);
    let folder = dirs::state_dir().or_else(dirs::data_local_dir);
    let storage =
        folder.map(|path| Rc::new(Folder::open(path.join("chaosgame"))) as Rc<dyn Storage>);
    let studio = Studio::new(document, choice.clone(), &settings);
    let studio = studio.on_desktop(storage, dialogs::picker(), start == Start::WithLatestWork);
    let mut app = App::new((studio, window), settings, choice, event_loop.create_proxy(), notify);
    let ended = panics::catch(|| event_loop.run_app(&mut app).map_err(|cause| cause.to_string()));
    app.outcome(ended.flatten().err())
}
