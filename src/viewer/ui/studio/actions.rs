//! Passes each action to the parts that it concerns.

use super::{NOT_CHANGED, NOT_OPENED, Studio};
use crate::error::Result;
use crate::formats::link;
use crate::plan::View;
use crate::scene::Scene;
use crate::viewer::editor::{Document, NewScene, SceneSource, new_scene};
use crate::viewer::ui::action::{Action, LibraryRequest};
use crate::viewer::ui::benchmark::Benchmark;
use crate::viewer::ui::dialog::Dialog;
use crate::viewer::ui::exports::NOT_EXPORTED;
use crate::viewer::ui::keys::Command;
use crate::viewer::ui::purpose::{Purpose, ReadAs};
use crate::viewer::ui::recent_work::RecentWork;
use crate::viewer::ui::tab::PanelTab;
use egui::ViewportCommand;
use glam::DVec2;

const KEY_ZOOM: f64 = 1.5;

const NOT_SAVED: &str = "Not saved";
const NOT_COPIED: &str = "Not copied";

/// The heading of the message that is shown if `action` fails.
fn heading_for(action: &Action) -> Option<&'static str> {
    match action {
        Action::Save { .. } | Action::Browse(Purpose::Save { .. }) => Some(NOT_SAVED),
        Action::Run(Command::Save | Command::SaveAs) => Some(NOT_SAVED),
        Action::Run(Command::Copy | Command::CopyLink) => Some(NOT_COPIED),
        Action::Export(..) | Action::Retry(_) => Some(NOT_EXPORTED),
        Action::Read(..) | Action::ReadWith(..) => Some(NOT_OPENED),
        Action::Library(LibraryRequest::Change(_)) => Some(NOT_CHANGED),
        Action::Library(_) | Action::Preset(_) | Action::Resume(_) => Some(NOT_OPENED),
        Action::Run(Command::Next | Command::Previous) => Some(NOT_OPENED),
        _ => None,
    }
}

impl Studio {
    pub(super) fn perform(&mut self, actions: impl IntoIterator<Item = Action>) {
        for action in actions {
            let heading = heading_for(&action);
            heading.into_iter().for_each(|heading| self.messages.withdraw(heading));
            let outcome = match action {
                // These actions come many times a second, so work is stored once the view rests.
                Action::Pan(_)
                | Action::Tell(_)
                | Action::WithdrawNews
                | Action::Run(Command::ZoomIn | Command::ZoomOut) => self.attempt(action),
                _ => self.displacing(None, |studio| studio.attempt(action)),
            };
            if let Err(error) = outcome {
                self.fail(heading.unwrap_or("Not done"), error);
            }
            self.context.request_repaint();
        }
    }

    fn attempt(&mut self, action: Action) -> Result<()> {
        match action {
            Action::Run(command) => self.run(command)?,
            Action::Pan(heights) => self.move_view(|view| view.panned(heights)),
            Action::Escape if self.messages.failure.is_some() => self.messages.failure = None,
            Action::Escape if self.title_bar.is_full_screen => self.run(Command::FullScreen)?,
            Action::Escape => self.editor.select(None),
            Action::Tell(message) => self.say(message),
            Action::WithdrawNews => self.messages.news = None,
            Action::Browse(purpose) => self.browse(purpose)?,
            Action::Read(reading, file) => self.read(reading, file)?,
            Action::ReadWith(options, file) => self.read_scene(file, options),
            Action::AskForColumns(file) => {
                let (options, typed) = (self.document().options.clone(), String::new());
                self.dialogs.open(Dialog::Columns { file, options, typed })
            }
            Action::Show(tab) => self.side_panel.open(tab),
            Action::New(kind) => self.start_new(kind),
            Action::Preset(name) => self.load((Scene::preset(name)?, Vec::new()), None, None),
            Action::Library(request) => self.serve_library(request)?,
            Action::AddFavourite(scene) => self.add_favourite(&scene)?,
            Action::Take { scene, is_mutation } => self.replace_scene(
                *scene,
                if is_mutation { SceneSource::Edit } else { SceneSource::Unsaved },
            ),
            Action::Save { path, then_quit } => self.save(path, then_quit)?,
            Action::Export(settings, path) => self.export(settings, path)?,
            Action::Retry(job) => self.exports.add(*job)?,
            Action::Finish(totals) => self.start_finishing(totals, true),
            Action::EndFinishing => self.finishing = None,
            Action::Resume(id) => self.resume(id)?,
            Action::QuitWithoutAsking => self.context.send_viewport_cmd(ViewportCommand::Close),
        }
        Ok(())
    }

    /// A page says `success` only once its browser has taken the text.
    fn copy(&mut self, text: String, success: &str) {
        match self.page() {
            Some(page) => page.copy(&text, success),
            None => {
                self.context.copy_text(text);
                self.tell(success);
            }
        }
    }

    fn run(&mut self, command: Command) -> Result<()> {
        match command {
            Command::Presets => self.dialogs.open(Dialog::Presets),
            Command::Explore => self.side_panel.toggle_explore(),
            Command::Mutate => {
                self.side_panel.open(PanelTab::Explore);
                self.side_panel.explore.deal_mutations();
            }
            Command::Timeline => {
                self.timeline.is_shown ^= true;
                self.timeline.leave_preview();
            }
            Command::NewFlame => self.start_new(NewScene::Flame),
            Command::OpenFolder => self.browse(Purpose::Read(ReadAs::Folder))?,
            Command::Favourites => self.show_favourites()?,
            Command::Favourite => self.add_favourite(&self.document().checked()?)?,
            Command::Next => self.step_in_library(1),
            Command::Previous => self.step_in_library(-1),
            Command::Open => self.browse(Purpose::Read(ReadAs::Scene))?,
            Command::RecentWork => self
                .dialogs
                .open(Dialog::RecentWork(RecentWork::new(&self.keeper, self.document()))),
            Command::OpenPalette => self.browse(Purpose::Read(ReadAs::Palette))?,
            Command::Trace => self.browse(Purpose::Read(ReadAs::Tracing))?,
            Command::SaveAs => self.browse(Purpose::Save { then_quit: false })?,
            Command::Save => self.save(None, false)?,
            Command::ExportMovie if !self.document().moves() => {
                self.timeline.is_shown = true;
                self.fail(NOT_EXPORTED, "A movie needs two keyframes, or Spin");
            }
            Command::Export => self.ask_for_export(false),
            Command::ExportMovie => self.ask_for_export(true),
            Command::Quit if self.page().is_some() => {}
            Command::Quit => self.quit(),
            Command::Benchmark => {
                self.dialogs.open(Dialog::Benchmark(Benchmark::start(self.choice.clone())))
            }
            Command::CopyLink => {
                // A desktop has no page address, so it copies the fragment, which fits after any.
                let fragment = link::fragment(&self.document().checked()?);
                let link = self.page().map(|page| page.link_to(&fragment)).unwrap_or(fragment);
                self.copy(link, "A link to the scene is on the clipboard.");
            }
            Command::Undo => self.editor.step_through_history(Document::undo),
            Command::Redo => self.editor.step_through_history(Document::redo),
            Command::Copy => {
                self.copy(self.document().checked()?.to_toml(), "The scene is on the clipboard.")
            }
            Command::Paste => self.context.send_viewport_cmd(ViewportCommand::RequestPaste),
            Command::Duplicate => self.editor.duplicate_selected(),
            Command::Delete => self.editor.delete_selected(),
            Command::Pause => self.playback.toggle_pause(),
            Command::Restart => self.playback.restart(),
            Command::Even => self.playback.toggle_sampler(),
            Command::Fit => self.editor.fit(),
            Command::Center => self.center_on_attractor(),
            Command::SuitExposure => self.suit_exposure(),
            Command::ZoomIn => self.move_view(|view| view.zoomed(KEY_ZOOM, DVec2::ZERO)),
            Command::ZoomOut => self.move_view(|view| view.zoomed(1.0 / KEY_ZOOM, DVec2::ZERO)),
            Command::Outlines => self.canvas.overlays.outlines_hidden ^= true,
            Command::StepMode => {
                self.playback.toggle_stepping();
                self.side_panel.open(PanelTab::Game);
            }
            Command::Hop => {
                if let Some(system) = self.editor.lowered.system() {
                    self.playback.lesson.hop(system);
                }
            }
            Command::Panel => self.side_panel.is_hidden ^= true,
            Command::FullScreen => self.title_bar.toggle_full_screen(&self.context),
            Command::ResetDevice => self.wants_new_device = true,
            Command::Help => self.dialogs.open(Dialog::Help),
        }
        self.editor.document.settle();
        Ok(())
    }

    /// A new scene is work of its own, even while an animation is being made.
    fn start_new(&mut self, kind: NewScene) {
        let source = SceneSource::Stored(None, None);
        self.editor.turn_to(|document| document.load(new_scene(kind), source));
        self.start_afresh();
        self.side_panel.open(PanelTab::Game);
        self.canvas.overlays.outlines_hidden = kind == NewScene::Formula;
    }

    fn move_view(&mut self, change: impl Fn(&View) -> View) {
        if self.timeline.preview.is_none() && self.finishing.is_none() {
            self.canvas.move_view(&self.context, &mut self.editor.document.scene, change);
        }
    }

    pub(super) fn quit(&mut self) {
        if self.may_close() {
            self.context.send_viewport_cmd(ViewportCommand::Close);
        }
    }
}
