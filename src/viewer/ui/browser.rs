//! Chooses a file inside the window, so that it works with no desktop services.

use super::widgets::{ACCENT, close_button};
use crate::plan::Size;
use egui::text::{CCursor, CCursorRange};
use egui::{Button, Key, Label, RichText, ScrollArea, TextEdit, Ui, Vec2};
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Open,
    Save { then_quit: bool },
    Export(Size),
}

pub struct Browser {
    pub purpose: Purpose,
    folder: PathBuf,
    /// Whether each is a file, and its name; folders first.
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

/// A name for the file of a scene that has this title.
pub fn file_stem(title: &str) -> String {
    let words: Vec<String> = title
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect();
    if words.is_empty() { "untitled".to_owned() } else { words.join("-") }
}

impl Purpose {
    /// The dialog's title, its button, and the extension that a bare name gets.
    fn words(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::Open => ("Open a scene, flame, table or PNG", "Open", ""),
            Self::Save { .. } => ("Save the scene", "Save", "toml"),
            Self::Export(_) => ("Export as PNG, JPEG or EXR", "Export", "png"),
        }
    }
}

impl Browser {
    /// Starts beside `near`, and suggests a name made from `title`.
    pub fn new(purpose: Purpose, near: Option<&Path>, title: &str) -> Self {
        let beside =
            near.and_then(|path| Some(std::path::absolute(path).ok()?.parent()?.to_owned()));
        let folder = beside.or_else(|| std::env::current_dir().ok()).unwrap_or_default();
        let stem = file_stem(title);
        let name = if purpose == Purpose::Open {
            String::new()
        } else {
            format!("{stem}.{}", purpose.words().2)
        };
        Self { purpose, listing: list(&folder), folder, name, wants_focus: true, warned_of: None }
    }

    fn enter(&mut self, folder: PathBuf) {
        self.folder = folder.canonicalize().unwrap_or(folder);
        self.listing = list(&self.folder);
    }

    /// Gives the path once it is chosen.
    pub fn show(&mut self, ui: &mut Ui, room: Vec2) -> Option<PathBuf> {
        let (title, verb, _) = self.purpose.words();
        ui.set_width(room.x.min(480.0));
        ui.heading(title);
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
        confirmed |= field.response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if self.wants_focus && !ui.is_sizing_pass() {
            self.wants_focus = false;
            field.response.request_focus();
            field.state.cursor.set_char_range(Some(CCursorRange::two(
                CCursor::new(0),
                CCursor::new(self.name.chars().count()),
            )));
            field.state.store(ui, field.response.id);
        }
        let replaces = self.warned_of == Some(self.path());
        ui.horizontal(|ui| {
            confirmed |= ui
                .add_enabled(
                    !self.name.trim().is_empty(),
                    Button::new(if replaces { "Replace" } else { verb }),
                )
                .clicked();
            close_button(ui, "Cancel");
            replaces.then(|| ui.colored_label(ACCENT, "That file exists."));
        });
        (confirmed && !self.name.trim().is_empty()).then(|| self.confirm()).flatten()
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
            let area = ScrollArea::vertical()
                .max_height(height)
                .min_scrolled_height(height)
                .auto_shrink(false);
            area.show_rows(ui, ui.spacing().interact_size.y, listing.len(), |ui, rows| {
                for (is_file, name) in &listing[rows] {
                    let response = ui.add(
                        Button::selectable(
                            *name == self.name,
                            if *is_file { name.clone() } else { format!("{name}/") },
                        )
                        .truncate(),
                    );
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

    fn path(&self) -> PathBuf {
        let path = self.folder.join(self.name.trim());
        if path.extension().is_none() && !path.is_dir() {
            path.with_extension(self.purpose.words().2)
        } else {
            path
        }
    }

    fn confirm(&mut self) -> Option<PathBuf> {
        let path = self.path();
        self.wants_focus = true;
        if path.is_dir() {
            self.enter(path);
            self.name.clear();
            return None;
        }
        let needs_warning = self.purpose != Purpose::Open
            && path.exists()
            && self.warned_of.as_ref() != Some(&path);
        self.warned_of = Some(path.clone());
        (!needs_warning).then_some(path)
    }
}
