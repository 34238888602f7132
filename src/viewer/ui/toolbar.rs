//! The bars above and below the picture.

use super::Studio;
use super::keys::Command;
use crate::viewer::exchange::Readout;
use crate::words::metric;
use egui::{Align, Button, Label, Layout, Ui};

/// Narrower than this, the toolbar leaves export, undo and redo to its menus.
const WIDE_POINTS: f32 = 800.0;

impl Studio {
    pub(super) fn toolbar(&mut self, ui: &mut Ui) {
        use Command::*;
        ui.add_space(3.0);
        let is_wide = ui.available_width() > WIDE_POINTS;
        ui.horizontal_wrapped(|ui| {
            self.menu(ui, "File", &[Open, Save, SaveAs, Export, Quit]);
            self.menu(ui, "Edit", &[Undo, Redo, Copy, Paste, Duplicate, Delete]);
            self.menu(ui, "View", &[ZoomIn, ZoomOut, Outlines, Panel, FullScreen, ResetDevice]);
            let groups: [&[Command]; 4] = [
                if is_wide { &[Presets, Export] } else { &[Presets] },
                if is_wide { &[Undo, Redo] } else { &[] },
                &[Pause, Restart, Fit],
                &[StepMode, Help],
            ];
            for group in groups.into_iter().filter(|group| !group.is_empty()) {
                ui.separator();
                group.iter().for_each(|&command| self.button(ui, command, false));
            }
        });
        ui.add_space(1.0);
    }

    fn menu(&mut self, ui: &mut Ui, title: &str, commands: &[Command]) {
        ui.menu_button(title, |ui| {
            commands.iter().for_each(|&command| self.button(ui, command, true))
        });
    }

    fn button(&mut self, ui: &mut Ui, command: Command, in_menu: bool) {
        let (label, shortcut) = command.label_and_shortcut();
        let keys = ui.format_shortcut(&shortcut);
        let (label, enabled, selected) = match command {
            Command::Undo => (label, self.document.can_undo(), false),
            Command::Redo => (label, self.document.can_redo(), false),
            Command::Duplicate | Command::Delete => (label, self.selected.is_some(), false),
            Command::Pause if self.switches.paused => ("Resume", !self.switches.stepping, true),
            Command::Pause => (label, !self.switches.stepping, false),
            Command::StepMode => (label, true, self.switches.stepping),
            _ => (label, true, false),
        };
        let button = Button::new(label).selected(selected);
        let response = if in_menu {
            ui.add_enabled(enabled, button.shortcut_text(keys))
        } else {
            ui.add_enabled(enabled, button).on_hover_text(keys)
        };
        if response.clicked() {
            self.run(ui, command);
        }
    }

    pub(super) fn status_bar(&mut self, ui: &mut Ui, readout: &Readout) {
        let state = match readout.finished {
            _ if self.switches.paused => ", paused",
            true => ", finished",
            false => "",
        };
        ui.horizontal(|ui| {
            ui.label(format!(
                "{} points at {} a second{state}",
                metric(readout.points),
                metric(readout.points_per_second)
            ));
            if let Some(outcome) = self.export.as_mut().and_then(|export| export.show(ui)) {
                self.export = None;
                self.tell(outcome);
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let text = if self.hover.text.is_empty() {
                    egui::RichText::new(&readout.engine).weak()
                } else {
                    self.hover.text.as_str().into()
                };
                ui.add(Label::new(text).truncate());
            });
        });
    }
}
