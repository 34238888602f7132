//! Shows the open dialog, and gives its answer.

use super::action::{Action, File, without_flags};
use super::dialog::{AtStake, Dialog};
use super::purpose::{Product, Purpose};
use super::style::FAILURE;
use super::thumbnails::Thumbnails;
use super::widgets::{close_button, is_pressed, list_area, number};
use super::{help, presets};
use crate::formats::{Collection, Columns, Entry, ReadOptions, Remedy};
use crate::scene::MAX_SIDE_PIXELS;
use crate::viewer::keeper::Keeper;
use egui::{Button, Id, Key, Modal, TextEdit, Ui, Vec2, vec2};

#[derive(Default)]
pub struct Dialogs {
    open: Option<Dialog>,
    /// The presets' thumbnails, cached from one opening of the dialog to the next.
    presets: Option<Thumbnails>,
}

impl Dialogs {
    /// Drops the textures, which belong to the old egui context.
    pub fn forget_context(&mut self) {
        self.presets = None;
        if let Some(Dialog::RecentWork(list)) = &mut self.open {
            list.forget_context();
        }
    }

    pub fn open(&mut self, dialog: Dialog) {
        self.open = Some(dialog);
    }

    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    /// Whether the benchmark is open, so that the live picture should leave the engines idle.
    pub fn is_timing(&self) -> bool {
        matches!(self.open, Some(Dialog::Benchmark(_)))
    }

    /// Shows the open dialog. Returns the user's answer, which also closes it.
    pub fn show(&mut self, ui: &Ui, keeper: &Keeper, in_page: bool) -> Option<Action> {
        let dialog = self.open.as_mut()?;
        let room = (ui.content_rect().size() - vec2(56.0, 130.0)).max(Vec2::splat(60.0));
        let id = Id::unique("dialog").with(std::mem::discriminant(dialog));
        let modal = Modal::new(id).show(ui, |ui| match dialog {
            Dialog::Presets => presets::show(ui, &mut self.presets, room),
            Dialog::Help => {
                help::show(ui, room);
                None
            }
            Dialog::Benchmark(benchmark) => {
                benchmark.show(ui, room);
                None
            }
            Dialog::ConfirmClose(at_stake) => confirm_close(ui, *at_stake),
            Dialog::RecentWork(list) => list.show(ui, keeper, room),
            Dialog::Browse(browser) => {
                browser.show(ui, room).map(|path| Action::for_chosen_file(browser.purpose, path))
            }
            Dialog::Entries { collection, file, options, filter } => {
                let picked = entries(ui, collection, filter, room).map(|index| Action::Load {
                    loaded: collection.load(index).map(Box::new),
                    file: Some(file.clone()),
                    entry: collection.key_of(index),
                    remedy: collection.entries[index].remedy,
                });
                picked.or(entries_footer(ui, collection, (file, options)))
            }
            Dialog::Columns { file, options, typed } => columns(ui, (file, options), typed, room),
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

fn confirm_close(ui: &mut Ui, at_stake: AtStake) -> Option<Action> {
    let unsaved = at_stake == AtStake::Changes;
    ui.heading(match at_stake {
        AtStake::Changes => "Save your changes?",
        AtStake::EarlierWork => "Earlier changes could not be stored; Undo goes back to them",
        AtStake::Export => "An export is still running",
    });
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
    product: &mut Product,
    keep_shape: &mut bool,
    (shape, in_page): (f64, bool),
) -> Option<Action> {
    let Product { is_movie, size } = product;
    let side = |length: f64| (length.round() as u32).clamp(1, MAX_SIDE_PIXELS);
    let was_typing = ui.egui_wants_keyboard_input();
    ui.heading(if *is_movie { "Export a movie" } else { "Export a picture" });
    ui.horizontal(|ui| {
        let mut field = |label: &str, pixels: &mut u32| {
            let label = ui.label(label);
            number(ui, pixels, 8.0, 1.0..=MAX_SIDE_PIXELS.into()).labelled_by(label.id).changed()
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
            || is_pressed(ui, Key::Enter) && !was_typing;
        close_button(ui, "Cancel");
        is_chosen.then_some(Action::Browse(Purpose::Export(*product)))
    })
    .inner
}

/// Asks what each column of a table is, and reads `file` again.
fn columns(
    ui: &mut Ui,
    (file, options): (&File, &ReadOptions),
    typed: &mut String,
    room: Vec2,
) -> Option<Action> {
    ui.set_width(room.x.min(380.0));
    ui.heading("Name the columns");
    ui.label("A map is x' = ax + by + e, y' = cx + dy + f, with weight p. List the letters in the order of the table, with _ for a column to pass over.");
    let field =
        ui.add(TextEdit::singleline(typed).hint_text("a,b,c,d,e,f,p").desired_width(f32::INFINITY));
    let is_entered = field.lost_focus() && is_pressed(ui, Key::Enter);
    if ui.memory(|memory| memory.focused().is_none()) && !ui.is_sizing_pass() {
        field.request_focus();
    }
    let columns = typed.parse::<Columns>();
    if let Err(cause) = &columns
        && !typed.is_empty()
    {
        ui.colored_label(FAILURE, cause);
    }
    let buttons = ui.horizontal(|ui| {
        let is_clicked = ui.add_enabled(columns.is_ok(), Button::new("Open")).clicked();
        close_button(ui, "Cancel");
        is_clicked
    });
    let columns = Some(columns.ok().filter(|_| buttons.inner || is_entered)?);
    Some(Action::ReadWith(ReadOptions { columns, ..options.clone() }, file.clone()))
}

/// The buttons beneath a list of entries.
fn entries_footer(
    ui: &mut Ui,
    collection: &Collection,
    (file, options): (&File, &ReadOptions),
) -> Option<Action> {
    let would_open =
        |entry: &Entry| entry.remedy == Some(Remedy::SkipUnsupported) && entry.scene.is_err();
    let buttons = ui.horizontal_wrapped(|ui| {
        close_button(ui, "Cancel");
        collection.entries.iter().any(would_open)
            && ui.button("Leave out what cannot be drawn").clicked()
    });
    let options = ReadOptions { skip_unsupported: true, ..options.clone() };
    buttons.inner.then(|| Action::ReadWith(options, file.clone()))
}

/// Gives the entry that is picked.
fn entries(ui: &mut Ui, collection: &Collection, filter: &mut String, room: Vec2) -> Option<usize> {
    ui.set_width(room.x.min(420.0));
    ui.heading(format!("{} entries", collection.entries.len()));
    ui.add(TextEdit::singleline(filter).hint_text("Search by name").desired_width(f32::INFINITY));
    let wanted = filter.to_lowercase();
    let mut found: Vec<_> = collection.entries.iter().enumerate().collect();
    found.retain(|(_, entry)| entry.name.to_lowercase().contains(&wanted));
    let mut picked = None;
    let area = list_area((room.y - 30.0).min(340.0));
    area.show_rows(ui, ui.spacing().interact_size.y, found.len(), |ui, rows| {
        for &(index, entry) in &found[rows] {
            let about = match &entry.scene {
                Ok(scene) => format!("{} maps", scene.game.map_count()),
                Err(fault) => without_flags(&fault.cause),
            };
            ui.horizontal(|ui| {
                let button = Button::selectable(false, &entry.name);
                if ui.add_enabled(entry.scene.is_ok(), button).clicked() {
                    picked = Some(index);
                }
                ui.add(egui::Label::new(egui::RichText::new(about).weak()).truncate());
            });
        }
    });
    picked
}
