//! Shows the open dialog, and acts on its answer.

use super::Studio;
use super::browser::{Browser, Purpose};
use super::dialog::Dialog;
use super::export::Export;
use super::keys::{COMMANDS, Command};
use super::widgets::close_button;
use crate::formats::{Collection, Loaded};
use crate::plan::Size;
use crate::scene::{MAX_SIDE_PIXELS, Scene};
use egui::{
    Button, DragValue, Grid, Id, Modal, ScrollArea, TextEdit, Ui, Vec2, ViewportCommand, vec2,
};
use std::path::PathBuf;

const GESTURES: [(&str, &str); 8] = [
    ("Drag a map or a vertex", "Move it"),
    ("Click a map", "Select it; again for the one beneath"),
    ("Square or round handle", "Stretch; go through to flip"),
    ("Diamond handle, ring", "Shear, rotate"),
    ("Shift while dragging", "One axis, or steps of 15°"),
    ("Drag elsewhere, right-drag, arrows", "Pan"),
    ("Wheel or pinch", "Zoom about the pointer"),
    ("Drop a file", "Open it"),
];

impl Studio {
    pub(super) fn show_dialog(&mut self, ui: &Ui) {
        let Some(mut dialog) = self.dialog.take() else { return };
        let room = (ui.content_rect().size() - vec2(56.0, 130.0)).max(Vec2::splat(60.0));
        let modal =
            Modal::new(Id::unique("dialog").with(std::mem::discriminant(&dialog))).show(ui, |ui| {
                match &mut dialog {
                    Dialog::Presets => self.presets(ui, room),
                    Dialog::Help => help(ui, room),
                    Dialog::ConfirmClose => self.confirm_close(ui),
                    Dialog::Browse(browser) => self.browser(ui, browser, room),
                    Dialog::Entries { collection, path, filter } => {
                        let Some(index) = entries(ui, collection, filter, room) else { return };
                        let name = &collection.entries[index].name;
                        let is_unique = collection
                            .entries
                            .iter()
                            .filter(|entry| entry.name.eq_ignore_ascii_case(name))
                            .count()
                            == 1;
                        let entry =
                            if is_unique { name.clone() } else { format!("#{}", index + 1) };
                        self.load(collection.load(index), path.as_deref(), Some(&entry));
                        ui.close();
                    }
                    Dialog::Export { size, keep_shape, shape } => {
                        self.export_size(ui, size, keep_shape, *shape)
                    }
                }
            });
        if !modal.should_close() {
            self.dialog.get_or_insert(dialog);
        } else if self.dialog.is_none() {
            self.switches.closing = false;
        }
    }

    fn presets(&mut self, ui: &mut Ui, room: Vec2) {
        ui.heading("Presets");
        if let Some(name) = self.thumbnails.show(ui, room) {
            self.load(
                Scene::preset(name).map(|scene| Loaded { scene, notes: Vec::new() }),
                None,
                None,
            );
            ui.close();
        }
        close_button(ui, "Close");
    }

    fn browser(&mut self, ui: &mut Ui, browser: &mut Browser, room: Vec2) {
        let Some(path) = browser.show(ui, room) else { return };
        match browser.purpose {
            Purpose::Open => self.open(&path),
            Purpose::Save => self.save(ui, &path),
            Purpose::Export(size) => self.start_export(size, path),
        }
        ui.close();
    }

    pub(super) fn start_export(&mut self, size: Size, path: PathBuf) {
        let Some(wanted) = &self.wanted else { return };
        let scene = Scene { camera: wanted.view.camera(), ..self.document.scene.clone() };
        self.export = Some(Export::start(scene, size, path, self.choice.clone()));
        self.context.request_repaint();
    }

    fn confirm_close(&mut self, ui: &mut Ui) {
        let unsaved = self.document.has_unsaved_edits();
        ui.heading(if unsaved {
            "Save your changes?"
        } else {
            "A picture is still being exported"
        });
        ui.add_space(6.0);
        ui.horizontal(|ui| {
            if unsaved && ui.button("Save and quit").clicked() {
                self.switches.closing = true;
                self.run(ui, Command::Save);
                ui.close();
            }
            if ui.button(if unsaved { "Quit without saving" } else { "Quit anyway" }).clicked() {
                ui.send_viewport_cmd(ViewportCommand::Close);
            }
            close_button(ui, "Cancel");
        });
    }

    fn export_size(&mut self, ui: &mut Ui, size: &mut Size, keep_shape: &mut bool, shape: f64) {
        let side = |length: f64| (length.round() as u32).clamp(1, MAX_SIDE_PIXELS);
        ui.heading("Export a picture");
        ui.horizontal(|ui| {
            let mut field = |label: &str, pixels: &mut u32| {
                let label = ui.label(label);
                ui.add(DragValue::new(pixels).range(1..=MAX_SIDE_PIXELS).speed(8.0))
                    .labelled_by(label.id)
                    .changed()
            };
            let (wider, taller) =
                (field("Width", &mut size.width), field("Height", &mut size.height));
            if *keep_shape && wider {
                size.height = side(f64::from(size.width) / shape);
            } else if *keep_shape && taller {
                size.width = side(f64::from(size.height) * shape);
            }
        });
        ui.checkbox(keep_shape, "Keep the shape of the view");
        ui.add_space(6.0);
        ui.horizontal(|ui| {
            if ui.button("Choose a file…").clicked() {
                self.browse(Purpose::Export(*size));
                ui.close();
            }
            close_button(ui, "Cancel");
        });
    }
}

fn help(ui: &mut Ui, room: Vec2) {
    ui.set_width(room.x.min(560.0));
    ui.heading("Mouse and keys");
    let keys: Vec<(String, &str)> = COMMANDS
        .iter()
        .map(|row| (ui.format_shortcut(&row.0.label_and_shortcut().1), row.1.trim_end_matches('…')))
        .collect();
    ScrollArea::both()
        .max_height(room.y)
        .min_scrolled_height(room.y.min(480.0))
        .auto_shrink([false, true])
        .show(ui, |ui| {
            Grid::new("gestures").spacing([18.0, 3.0]).show(ui, |ui| {
                for (gesture, effect) in GESTURES {
                    ui.strong(gesture);
                    ui.label(effect);
                    ui.end_row();
                }
            });
            ui.add_space(10.0);
            Grid::new("keys").spacing([14.0, 3.0]).show(ui, |ui| {
                let (left, right) = keys.split_at(keys.len() / 2);
                for pair in left.iter().zip(right) {
                    for (key, effect) in <[_; 2]>::from(pair) {
                        ui.strong(key);
                        ui.label(*effect);
                    }
                    ui.end_row();
                }
            });
        });
    close_button(ui, "Close");
}

/// Gives the entry that is picked.
fn entries(ui: &mut Ui, collection: &Collection, filter: &mut String, room: Vec2) -> Option<usize> {
    ui.set_width(room.x.min(420.0));
    ui.heading(format!("{} entries", collection.entries.len()));
    ui.add(TextEdit::singleline(filter).hint_text("Search by name").desired_width(f32::INFINITY));
    let wanted = filter.to_lowercase();
    let found: Vec<_> = collection
        .entries
        .iter()
        .enumerate()
        .filter(|(_, entry)| entry.name.to_lowercase().contains(&wanted))
        .collect();
    let mut picked = None;
    let height = (room.y - 30.0).min(340.0);
    ScrollArea::vertical()
        .max_height(height)
        .min_scrolled_height(height)
        .auto_shrink([false, true])
        .show_rows(ui, ui.spacing().interact_size.y, found.len(), |ui, rows| {
            for &(index, entry) in &found[rows] {
                let about = entry.scene.as_ref().map_or_else(
                    |fault| fault.cause.clone(),
                    |scene| format!("{} maps", scene.game.map_count()),
                );
                ui.horizontal(|ui| {
                    picked = ui
                        .add_enabled(entry.scene.is_ok(), Button::selectable(false, &entry.name))
                        .clicked()
                        .then_some(index)
                        .or(picked);
                    ui.add(egui::Label::new(egui::RichText::new(about).weak()).truncate());
                });
            }
        });
    close_button(ui, "Cancel");
    picked
}
