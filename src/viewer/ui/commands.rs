//! Carries out what menus, buttons and keys ask for.

use super::Studio;
use super::browser::{Browser, Purpose};
use super::dialog::Dialog;
use super::keys::{COMMANDS, Command, SECOND_KEYS};
use crate::scene::Camera;
use crate::viewer::editor::edits;
use egui::{Event, Key, Ui, ViewportCommand};
use glam::DVec2;
use std::path::Path;

const KEY_ZOOM: f64 = 1.5;
const KEY_PAN_HEIGHTS: f64 = 0.1;

impl Studio {
    pub(super) fn take_shortcuts(&mut self, ui: &Ui) {
        let (dropped, events) = ui.input(|input| {
            (
                input.raw.dropped_files.first().map(|file| file.path().to_owned()),
                input.events.clone(),
            )
        });
        dropped.inspect(|path| self.open(path));
        if self.dialog.is_some() || ui.egui_wants_keyboard_input() || self.drag.is_some() {
            return;
        }
        let keys = COMMANDS
            .iter()
            .map(|&(command, _, modifiers, key)| (command, modifiers, key))
            .chain(SECOND_KEYS);
        for (command, modifiers, key) in keys {
            (0..ui.input_mut(|input| input.count_and_consume_key(modifiers, key)))
                .for_each(|_| self.run(ui, command));
        }
        for event in events {
            let Event::Key { key, pressed: true, .. } = event else {
                match event {
                    Event::Copy => self.run(ui, Command::Copy),
                    Event::Paste(text) => self.paste(&text),
                    _ => {}
                }
                continue;
            };
            let ways = [
                (Key::ArrowLeft, DVec2::X),
                (Key::ArrowRight, -DVec2::X),
                (Key::ArrowUp, -DVec2::Y),
                (Key::ArrowDown, DVec2::Y),
            ];
            if let Some((_, way)) = ways.iter().find(|(arrow, _)| *arrow == key) {
                self.move_view(ui, |view| view.panned(*way * KEY_PAN_HEIGHTS));
            } else if key == Key::Escape && self.switches.full_screen {
                self.run(ui, Command::FullScreen);
            } else if key == Key::Escape {
                self.selected = None;
            }
        }
    }

    fn move_view(&mut self, ui: &Ui, change: impl Fn(&crate::plan::View) -> crate::plan::View) {
        if let Some(wanted) = &mut self.wanted {
            wanted.view = change(&wanted.view);
            self.document.scene.camera = wanted.view.camera();
            self.keep_moving(ui);
        }
    }

    pub(super) fn run(&mut self, ui: &Ui, command: Command) {
        let (scene, switches) = (&mut self.document.scene, &mut self.switches);
        match command {
            Command::Presets => self.dialog = Some(Dialog::Presets),
            Command::Open => self.browse(Purpose::Open),
            Command::SaveAs => self.browse(Purpose::Save),
            Command::Save => match self.document.own_path().map(Path::to_owned) {
                Some(path) => self.save(ui, &path),
                None => self.browse(Purpose::Save),
            },
            Command::Export if self.export.is_some() => {
                self.tell("One picture is still being exported.")
            }
            Command::Export => {
                self.dialog = self.wanted.as_ref().map(|wanted| Dialog::export_for(wanted.size))
            }
            Command::Quit => {
                _ = self.may_close().then(|| ui.send_viewport_cmd(ViewportCommand::Close))
            }
            Command::Undo | Command::Redo => {
                let was_load = if command == Command::Undo {
                    self.document.undo()
                } else {
                    self.document.redo()
                };
                self.refit |=
                    was_load || !matches!(self.document.scene.game, crate::scene::Game::Maps(_));
            }
            Command::Copy => {
                ui.copy_text(scene.to_toml());
                self.tell("The scene is on the clipboard.");
            }
            Command::Paste => ui.send_viewport_cmd(ViewportCommand::RequestPaste),
            Command::Duplicate => {
                self.selected =
                    self.selected.and_then(|index| edits::duplicate_map(scene, index, &self.square))
            }
            Command::Delete => {
                self.selected.take().into_iter().for_each(|index| edits::delete_map(scene, index))
            }
            Command::Pause if switches.stepping => self.lesson.playing ^= true,
            Command::Pause => switches.paused ^= true,
            Command::Restart => {
                (self.restarts, switches.paused) = (self.restarts + 1, false);
                self.lesson.restart(self.lesson.start);
            }
            Command::Fit => {
                scene.camera = Camera { center: None, span: None, zoom: 1.0, ..scene.camera };
                self.refit = true;
            }
            Command::ZoomIn => self.move_view(ui, |view| view.zoomed(KEY_ZOOM, DVec2::ZERO)),
            Command::ZoomOut => self.move_view(ui, |view| view.zoomed(1.0 / KEY_ZOOM, DVec2::ZERO)),
            Command::Outlines => switches.outlines_hidden ^= true,
            Command::StepMode => {
                (switches.stepping, switches.panel_hidden, self.lesson.playing) =
                    (!switches.stepping, false, false);
                self.lesson.restart(None);
            }
            Command::Hop => {
                self.lowered.system().into_iter().for_each(|system| self.lesson.hop(system))
            }
            Command::Panel => switches.panel_hidden ^= true,
            Command::FullScreen => {
                switches.full_screen ^= true;
                ui.send_viewport_cmd(ViewportCommand::Fullscreen(switches.full_screen));
            }
            Command::ResetDevice => self.wants_new_device = true,
            Command::Help => self.dialog = Some(Dialog::Help),
        }
        self.document.settle();
        ui.request_repaint();
    }

    pub(super) fn browse(&mut self, purpose: Purpose) {
        self.dialog = Some(Dialog::Browse(Browser::new(
            purpose,
            self.document.path(),
            &self.document.scene.name,
        )));
    }

    pub(super) fn save(&mut self, ui: &Ui, path: &Path) {
        match self.document.save(path) {
            Ok(losses) if losses.is_empty() => self.tell(format!("Saved {}.", path.display())),
            Ok(losses) => self.tell(format!(
                "Wrote {}, which cannot hold {}.",
                path.display(),
                losses.join("; ")
            )),
            Err(error) => self.tell(error),
        }
        if std::mem::take(&mut self.switches.closing) && !self.document.has_unsaved_edits() {
            self.run(ui, Command::Quit);
        }
    }
}
