//! Chooses a file: by waiting for the system's dialog or, where there is none, inside the window.

use super::purpose::{Purpose, ReadAs};
use super::widgets::{ACCENT, close_button, is_pressed, list_area};
use crate::viewer::picker::Answer;
use egui::text::{CCursor, CCursorRange};
use egui::{Button, Key, Label, RichText, TextEdit, Ui, Vec2};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, TryRecvError};

pub struct Browser {
    pub purpose: Purpose,
    system: Option<Receiver<Answer>>,
    folder: PathBuf,
    /// Each entry of the folder as `(is_file, name)`, folders first.
    listing: std::io::Result<Vec<(bool, String)>>,
    name: String,
    wants_focus: bool,
    /// The file that the user has been warned would be replaced.
    warned_of: Option<PathBuf>,
}

fn list(folder: &Path) -> std::io::Result<Vec<(bool, String)>> {
    let entries = folder
        .read_dir()?
        .flatten()
        .map(|entry| (!entry.path().is_dir(), entry.file_name().to_string_lossy().into_owned()));
    let mut listing: Vec<_> = entries.filter(|(_, name)| !name.starts_with('.')).collect();
    listing.sort_by_cached_key(|(is_file, name)| (*is_file, name.to_lowercase()));
    Ok(listing)
}

impl Browser {
    pub fn new(
        purpose: Purpose,
        folder: PathBuf,
        name: Option<String>,
        system: Option<Receiver<Answer>>,
    ) -> Self {
        let (listing, name) = (list(&folder), name.unwrap_or_default());
        Self { purpose, system, listing, folder, name, wants_focus: true, warned_of: None }
    }

    fn enter(&mut self, folder: PathBuf) {
        self.folder = folder.canonicalize().unwrap_or(folder);
        self.listing = list(&self.folder);
    }

    /// Gives the path once it is chosen.
    pub fn show(&mut self, ui: &mut Ui, room: Vec2) -> Option<PathBuf> {
        ui.set_width(room.x.min(480.0));
        ui.heading(self.purpose.title());
        match self.system.as_ref().map(Receiver::try_recv) {
            Some(Err(TryRecvError::Empty)) => {
                ui.label("Choose the file in the dialog that has opened.");
                close_button(ui, "Cancel");
                return None;
            }
            Some(Ok(Answer::Cancelled)) => ui.close(),
            Some(Ok(Answer::Chosen(path))) if self.purpose.completed(&path) == path => {
                return Some(path);
            }
            // The system has not asked about replacing a file whose extension we add.
            Some(Ok(Answer::Chosen(path))) => {
                (self.system, self.name) = (None, path.to_string_lossy().into_owned());
                return self.confirm();
            }
            _ => self.system = None,
        }
        self.own_dialog(ui, room)
    }

    fn own_dialog(&mut self, ui: &mut Ui, room: Vec2) -> Option<PathBuf> {
        ui.horizontal(|ui| {
            if let Some(parent) = ui.button("Up").clicked().then(|| self.folder.parent()).flatten()
            {
                self.enter(parent.to_owned());
            }
            ui.add(Label::new(RichText::new(self.folder.display().to_string()).weak()).truncate());
        });
        let mut confirmed = self.files(ui, (room.y - 70.0).clamp(40.0, 280.0));
        let mut field = TextEdit::singleline(&mut self.name)
            .hint_text("A name, or a whole path")
            .desired_width(f32::INFINITY)
            .show(ui);
        confirmed |= field.response.lost_focus() && is_pressed(ui, Key::Enter);
        if self.wants_focus && !ui.is_sizing_pass() {
            self.wants_focus = false;
            field.response.request_focus();
            let all = CCursorRange::two(CCursor::new(0), CCursor::new(self.name.chars().count()));
            field.state.cursor.set_char_range(Some(all));
            field.state.store(ui, field.response.id);
        }
        let has_name = !self.name.trim().is_empty() || self.wants_folder();
        let replaces = self.warned_of == Some(self.path());
        ui.horizontal(|ui| {
            let verb = if replaces { "Replace" } else { self.purpose.verb() };
            confirmed |= ui.add_enabled(has_name, Button::new(verb)).clicked();
            close_button(ui, "Cancel");
            replaces.then(|| ui.colored_label(ACCENT, "That file exists."));
        });
        if confirmed && has_name { self.confirm() } else { None }
    }

    /// Says whether a file was double-clicked.
    fn files(&mut self, ui: &mut Ui, height: f32) -> bool {
        let listing = self
            .listing
            .as_ref()
            .inspect_err(|cause| _ = ui.weak(cause.to_string()))
            .map_or(&[][..], Vec::as_slice);
        let mut clicked = None;
        egui::Frame::new().fill(ui.visuals().extreme_bg_color).inner_margin(4.0).show(ui, |ui| {
            let area = list_area(height).auto_shrink(false);
            area.show_rows(ui, ui.spacing().interact_size.y, listing.len(), |ui, rows| {
                for (is_file, name) in &listing[rows] {
                    let label = if *is_file { name.clone() } else { format!("{name}/") };
                    let response = ui.add(Button::selectable(*name == self.name, label).truncate());
                    if response.clicked() {
                        clicked = Some((*is_file, name.clone(), response.double_clicked()));
                    }
                }
            });
        });
        match clicked {
            Some((false, name, _)) => self.enter(self.folder.join(name)),
            Some((true, name, twice)) => {
                self.name = name;
                return twice;
            }
            None => {}
        }
        false
    }

    fn wants_folder(&self) -> bool {
        self.purpose == Purpose::Read(ReadAs::Folder)
    }

    fn path(&self) -> PathBuf {
        self.purpose.completed(&self.folder.join(self.name.trim()))
    }

    fn confirm(&mut self) -> Option<PathBuf> {
        let path = self.path();
        self.wants_focus = true;
        if path.is_dir() && !self.wants_folder() {
            self.enter(path);
            self.name.clear();
            return None;
        }
        let needs_warning = !matches!(self.purpose, Purpose::Read(_))
            && path.exists()
            && self.warned_of.as_ref() != Some(&path);
        self.warned_of = Some(path.clone());
        (!needs_warning).then_some(path)
    }
}
