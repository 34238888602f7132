//! Shows the open dialog, and gives its answer.

use super::action::Action;
use super::dialog::Dialog;
use super::help;
use super::presets::Presets;
use super::purpose::{Product, Purpose};
use super::widgets::close_button;
use crate::formats::{Collection, Loaded};
use crate::scene::{MAX_SIDE_PIXELS, Scene};
use crate::viewer::editor::Document;
use egui::{Button, DragValue, Id, Modal, ScrollArea, TextEdit, Ui, Vec2, vec2};

#[derive(Default)]
pub struct Dialogs {
    open: Option<Dialog>,
    /// Kept from one opening to the next.
    presets: Presets,
}

impl Dialogs {
    /// Textures belong to one context.
    pub fn forget_context(&mut self) {
        self.presets = Presets::default();
    }

    pub fn open(&mut self, dialog: Dialog) {
        self.open = Some(dialog);
    }

    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    /// Whether the picture should leave the engines alone.
    pub fn is_timing(&self) -> bool {
        matches!(self.open, Some(Dialog::Benchmark(_)))
    }

    /// An answer closes the dialog.
    pub fn show(&mut self, ui: &Ui, document: &Document, in_page: bool) -> Option<Action> {
        let dialog = self.open.as_mut()?;
        let room = (ui.content_rect().size() - vec2(56.0, 130.0)).max(Vec2::splat(60.0));
        let id = Id::unique("dialog").with(std::mem::discriminant(dialog));
        let modal = Modal::new(id).show(ui, |ui| match dialog {
            Dialog::Presets => presets(ui, &mut self.presets, room),
            Dialog::Help => {
                help::show(ui, room);
                None
            }
            Dialog::Benchmark(benchmark) => {
                benchmark.show(ui, room);
                None
            }
            Dialog::ConfirmClose => confirm_close(ui, document.has_unsaved_edits()),
            Dialog::Browse(browser) => {
                browser.show(ui, room).map(|path| browser.purpose.action(path))
            }
            Dialog::Entries { collection, path, filter } => entries(ui, collection, filter, room)
                .map(|index| Action::Load {
                    loaded: collection.load(index).map(Box::new),
                    path: path.clone(),
                    entry: Some(entry_name(collection, index)),
                }),
            Dialog::Export { product, keep_shape, shape } => {
                export_size(ui, product, keep_shape, (*shape, in_page))
            }
        });
        if modal.should_close() || modal.inner.is_some() {
            self.open = None;
        }
        modal.inner
    }
}

fn presets(ui: &mut Ui, grid: &mut Presets, room: Vec2) -> Option<Action> {
    ui.heading("Presets");
    let picked = grid.show(ui, room);
    close_button(ui, "Close");
    let loaded = Scene::preset(picked?).map(|scene| Box::new(Loaded { scene, notes: Vec::new() }));
    Some(Action::Load { loaded, path: None, entry: None })
}

fn confirm_close(ui: &mut Ui, unsaved: bool) -> Option<Action> {
    ui.heading(if unsaved { "Save your changes?" } else { "An export is still running" });
    ui.add_space(6.0);
    let mut answer = None;
    ui.horizontal(|ui| {
        if unsaved && ui.button("Save and quit").clicked() {
            answer = Some(Action::Save { path: None, then_quit: true });
        }
        if ui.button(if unsaved { "Quit without saving" } else { "Quit anyway" }).clicked() {
            answer = Some(Action::QuitWithoutAsking);
        }
        close_button(ui, "Cancel");
    });
    answer
}

fn export_size(
    ui: &mut Ui,
    Product { is_movie, size }: &mut Product,
    keep_shape: &mut bool,
    (shape, in_page): (f64, bool),
) -> Option<Action> {
    let side = |length: f64| (length.round() as u32).clamp(1, MAX_SIDE_PIXELS);
    let was_typing = ui.egui_wants_keyboard_input();
    ui.heading(if *is_movie { "Export a movie" } else { "Export a picture" });
    ui.horizontal(|ui| {
        let mut field = |label: &str, pixels: &mut u32| {
            let label = ui.label(label);
            ui.add(DragValue::new(pixels).range(1..=MAX_SIDE_PIXELS).speed(8.0))
                .labelled_by(label.id)
                .changed()
        };
        let (wider, taller) = (field("Width", &mut size.width), field("Height", &mut size.height));
        if *keep_shape && wider {
            size.height = side(f64::from(size.width) / shape);
        } else if *keep_shape && taller {
            size.width = side(f64::from(size.height) * shape);
        }
    });
    ui.checkbox(keep_shape, "Keep the shape of the view");
    ui.add_space(6.0);
    ui.horizontal(|ui| {
        let is_chosen = ui.button(if in_page { "Download" } else { "Choose a file…" }).clicked()
            || ui.input(|input| input.key_pressed(egui::Key::Enter)) && !was_typing;
        close_button(ui, "Cancel");
        is_chosen.then_some(Action::Browse(Purpose::Export(Product {
            is_movie: *is_movie,
            size: *size,
        })))
    })
    .inner
}

/// What finds this entry again: its name or, if another shares that, its number.
fn entry_name(Collection { entries, .. }: &Collection, index: usize) -> String {
    let name = &entries[index].name;
    let namesakes = entries.iter().filter(|entry| entry.name.eq_ignore_ascii_case(name));
    if namesakes.count() == 1 { name.clone() } else { format!("#{}", index + 1) }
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
