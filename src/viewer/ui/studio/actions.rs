//! Passes each action to the parts that it concerns.

use super::Studio;
use crate::error::Result;
use crate::formats::link;
use crate::plan::View;
use crate::viewer::editor::Provenance;
use crate::viewer::ui::action::Action;
use crate::viewer::ui::benchmark::Benchmark;
use crate::viewer::ui::dialog::Dialog;
use crate::viewer::ui::keys::Command;
use crate::viewer::ui::purpose::{Purpose, Reading};
use egui::ViewportCommand;
use glam::DVec2;

const KEY_ZOOM: f64 = 1.5;

impl Studio {
    pub(super) fn perform(&mut self, actions: impl IntoIterator<Item = Action>) {
        for action in actions {
            self.attempt(action).unwrap_or_else(|error| self.tell(error));
            self.context.request_repaint();
        }
    }

    fn attempt(&mut self, action: Action) -> Result<()> {
        match action {
            Action::Run(command) => self.run(command),
            Action::Pan(heights) => self.move_view(|view| view.panned(heights)),
            Action::Escape if self.title_bar.is_full_screen => self.run(Command::FullScreen),
            Action::Escape => self.editor.selected = None,
            Action::Tell(message) => self.tell(message),
            Action::Paste(text) => self.paste(&text)?,
            Action::Browse(purpose) => self.browse(purpose),
            Action::Read(reading, file) => self.read(reading, file)?,
            Action::Load { loaded, path, entry } => {
                self.load(*loaded?, path.as_deref(), entry.as_deref())
            }
            Action::Take { scene, is_mutation } => self.replace_scene(
                *scene,
                if is_mutation { Provenance::Edit } else { Provenance::Unsaved },
            ),
            Action::Save { path, then_quit } => self.save(path, then_quit)?,
            Action::Export(product, path) => self.export(product, path),
            Action::QuitWithoutAsking => self.context.send_viewport_cmd(ViewportCommand::Close),
        }
        Ok(())
    }

    fn run(&mut self, command: Command) {
        match command {
            Command::Presets => self.dialogs.open(Dialog::Presets),
            Command::Explore => {
                let panel = &mut self.side_panel;
                (panel.is_exploring, panel.is_hidden) = (!panel.shows_grid(), false);
                panel.explore.deal_new();
            }
            Command::Mutate => {
                (self.side_panel.is_exploring, self.side_panel.is_hidden) = (true, false);
                self.side_panel.explore.deal_mutations();
            }
            Command::Timeline => {
                self.timeline.is_shown ^= true;
                self.timeline.leave_preview();
            }
            Command::Open => self.browse(Purpose::Read(Reading::Scene)),
            Command::OpenPalette => self.browse(Purpose::Read(Reading::Palette)),
            Command::Trace => self.browse(Purpose::Read(Reading::Tracing)),
            Command::SaveAs => self.browse(Purpose::Save { then_quit: false }),
            Command::Save => self.perform([Action::Save { path: None, then_quit: false }]),
            Command::Export | Command::ExportMovie if self.exports.is_busy() => {
                self.tell("One export is still running.")
            }
            Command::ExportMovie if !self.timeline.moves(&self.document().keyframes().0) => {
                self.timeline.is_shown = true;
                self.tell("A movie needs two keyframes, or Spin.");
            }
            Command::Export | Command::ExportMovie => {
                if let Some(wanted) = &self.canvas.wanted {
                    self.dialogs
                        .open(Dialog::export_for(wanted.size, command == Command::ExportMovie));
                }
            }
            Command::Quit if self.page().is_some() => {}
            Command::Quit => self.quit(),
            Command::Benchmark => {
                self.dialogs.open(Dialog::Benchmark(Benchmark::start(self.choice.clone())))
            }
            Command::CopyLink => {
                // With no page to name, the fragment can be put after any one's address.
                let fragment = link::fragment(&self.document().whole());
                self.context
                    .copy_text(self.page().map(|page| page.link_to(&fragment)).unwrap_or(fragment));
                self.tell("A link to the scene is on the clipboard.");
            }
            Command::Undo => self.editor.undo(),
            Command::Redo => self.editor.redo(),
            Command::Copy => {
                self.context.copy_text(self.document().whole().to_toml());
                self.tell("The scene is on the clipboard.");
            }
            Command::Paste => self.context.send_viewport_cmd(ViewportCommand::RequestPaste),
            Command::Duplicate => self.editor.duplicate_selected(),
            Command::Delete => self.editor.delete_selected(),
            Command::Pause => self.playback.toggle_pause(),
            Command::Restart => self.playback.restart(),
            Command::Even => self.playback.toggle_sampler(),
            Command::Fit => self.editor.fit(),
            Command::ZoomIn => self.move_view(|view| view.zoomed(KEY_ZOOM, DVec2::ZERO)),
            Command::ZoomOut => self.move_view(|view| view.zoomed(1.0 / KEY_ZOOM, DVec2::ZERO)),
            Command::Outlines => self.canvas.overlays.outlines_hidden ^= true,
            Command::StepMode => {
                self.playback.toggle_stepping();
                (self.side_panel.is_hidden, self.side_panel.is_exploring) = (false, false);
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
    }

    fn move_view(&mut self, change: impl Fn(&View) -> View) {
        if self.timeline.preview.is_none() {
            self.canvas.move_view(&self.context, &mut self.editor.document.scene, change);
        }
    }

    pub(super) fn quit(&mut self) {
        if self.may_close() {
            self.context.send_viewport_cmd(ViewportCommand::Close);
        }
    }
}
