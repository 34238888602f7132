//! Shows the open dialog, and gives its answer.

use super::action::Action;
use super::dialog::{AtStake, Dialog};
use super::style::FAILURE;
use super::thumbnails::Thumbnails;
use super::widgets::{close_button, is_pressed};
use super::{help, presets};
use crate::formats::{Columns, ReadOptions};
use crate::scene::Size;
use crate::viewer::editor::Document;
use crate::viewer::file::File;
use crate::viewer::keeper::Keeper;
use egui::{Align2, Button, Color32, Id, Key, Modal, TextEdit, Ui, Vec2, vec2};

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

    /// The shape of the export that is being set up, if it is not that of the output frame.
    pub fn export_shape(&self) -> Option<f64> {
        let settings = match &self.open {
            Some(Dialog::Export(dialog)) => dialog.settings,
            _ => return None,
        };
        settings.pixels().ok().filter(|_| !settings.keeps_shape).map(Size::shape)
    }

    /// Shows the open dialog. Returns the user's answer, which also closes it.
    pub fn show(&mut self, ui: &Ui, keeper: &Keeper, document: &mut Document) -> Option<Action> {
        let dialog = self.open.as_mut()?;
        let room = (ui.content_rect().size() - vec2(56.0, 130.0)).max(Vec2::splat(60.0));
        let id = Id::unique("dialog").with(std::mem::discriminant(dialog));
        let mut modal = Modal::new(id);
        if matches!(dialog, Dialog::Export(_)) {
            // The dialog keeps to one side, so that the output frame can be seen.
            let area = Modal::default_area(id).anchor(Align2::RIGHT_TOP, vec2(-6.0, 36.0));
            modal = modal.area(area).backdrop_color(Color32::from_black_alpha(30));
        }
        let modal = modal.show(ui, |ui| match dialog {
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
            Dialog::Columns { file, options, typed } => columns(ui, (file, options), typed, room),
            Dialog::Export(dialog) => dialog.show(ui, document, room),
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
