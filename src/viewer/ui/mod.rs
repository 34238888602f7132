//! The studio's panels, canvas and dialogs.

mod browser;
mod canvas;
mod commands;
mod dialog;
mod export;
mod game_panel;
mod grip;
mod hover;
mod keys;
mod lens;
mod lesson;
mod look_panel;
mod map_panel;
mod modal;
mod overlays;
mod pen;
mod pointer;
mod presets;
#[cfg(test)]
mod tests;
mod toolbar;
mod widgets;

pub use widgets::PANEL_COLOR;

use super::editor::{Document, Lesson, Lowered, outlines, reference_square};
use super::exchange::{Readout, Wanted};
use crate::formats::{self, Collection, Loaded};
use crate::render::EngineChoice;
use crate::scene::Game;
use crate::system::Effort;
use dialog::Dialog;
use egui::{CentralPanel, Context, Panel, ScrollArea, TextureId, Ui, ViewportCommand};
use glam::{DAffine2, DVec2};
use std::path::Path;

/// How long a message stays, and how long after a scroll or resize the view counts as moving.
const MESSAGE_SECONDS: f64 = 6.0;
const MOVING_SECONDS: f64 = 0.2;

pub struct Studio {
    pub document: Document,
    /// The picture that the last frame was laid out for.
    pub wanted: Option<Wanted>,
    pub wants_new_device: bool,
    context: Context,
    choice: EngineChoice,
    lowered: Lowered,
    /// What maps are drawn as images of, and what a fitted view holds. Both stay put during edits.
    square: DAffine2,
    fitted: Vec<DVec2>,
    refit: bool,
    selected: Option<usize>,
    drag: Option<grip::Drag>,
    moving_until: f64,
    restarts: u64,
    switches: Switches,
    copy_level: u32,
    new_map_scale: f64,
    lesson: Lesson,
    lesson_clock: f64,
    hover: hover::Hover,
    dialog: Option<Dialog>,
    thumbnails: presets::Thumbnails,
    export: Option<export::Export>,
    message: Option<(String, Option<f64>)>,
    title: String,
}

#[derive(Default)]
struct Switches {
    paused: bool,
    stepping: bool,
    symmetric: bool,
    outlines_hidden: bool,
    panel_hidden: bool,
    full_screen: bool,
    /// Close as soon as a save that is under way has succeeded.
    closing: bool,
}

impl Studio {
    pub fn new(document: Document, choice: EngineChoice, seed: u64) -> Self {
        Self {
            document,
            wanted: None,
            wants_new_device: false,
            context: Context::default(),
            choice,
            lowered: Lowered::default(),
            square: DAffine2::IDENTITY,
            fitted: vec![DVec2::ZERO, DVec2::ONE],
            refit: true,
            selected: None,
            drag: None,
            moving_until: 0.0,
            restarts: 0,
            switches: Switches::default(),
            copy_level: 0,
            new_map_scale: 0.5,
            lesson: Lesson::new(seed),
            lesson_clock: 0.0,
            hover: hover::Hover::default(),
            dialog: None,
            thumbnails: presets::Thumbnails::default(),
            export: None,
            message: None,
            title: String::new(),
        }
    }

    /// Moves to a new context, as after the loss of a device.
    pub fn attach(&mut self, context: &Context) {
        widgets::set_style(context);
        (self.context, self.thumbnails, self.drag) =
            (context.clone(), presets::Thumbnails::default(), None);
        (self.moving_until, self.lesson_clock) = (0.0, 0.0);
    }

    /// Whether the picture should go on gathering points.
    pub fn is_running(&self) -> bool {
        !self.switches.paused && !self.switches.stepping && self.lowered.problem.is_none()
    }

    /// Shows `message` for a few seconds.
    pub fn tell(&mut self, message: impl ToString) {
        self.message = Some((message.to_string(), None));
        self.context.request_repaint();
    }

    /// If there is something to lose, asks instead.
    pub fn may_close(&mut self) -> bool {
        let at_stake = self.document.has_unsaved_edits() || self.export.is_some();
        if at_stake {
            self.dialog = Some(Dialog::ConfirmClose);
            self.context.request_repaint();
        }
        !at_stake
    }

    pub fn reload_if_changed(&mut self) {
        match self.document.reload_if_changed() {
            Some(Ok(())) => {
                self.tell("The file changed and was read again. Undo brings back what was here.")
            }
            Some(Err(error)) => self.tell(error),
            None => {}
        }
    }

    pub fn paste(&mut self, text: &str) {
        self.take_in(
            formats::read(text.as_bytes(), Path::new("pasted"), &self.document.options),
            None,
        );
    }

    fn open(&mut self, path: &Path) {
        self.take_in(formats::open(path, &self.document.options), Some(path));
    }

    fn take_in(&mut self, read: crate::Result<Collection>, path: Option<&Path>) {
        match read {
            Ok(collection) if collection.entries.len() > 1 => {
                self.dialog = Some(Dialog::Entries {
                    collection,
                    path: path.map(Path::to_owned),
                    filter: String::new(),
                });
            }
            read => self.load(read.and_then(|collection| collection.load(0)), path, None),
        }
    }

    fn load(&mut self, loaded: crate::Result<Loaded>, path: Option<&Path>, entry: Option<&str>) {
        let Ok(Loaded { scene, notes }) = loaded.inspect_err(|error| self.tell(error)) else {
            return;
        };
        self.document.load(scene, path, entry);
        (self.refit, self.selected, self.message, self.switches.paused) = (true, None, None, false);
        if !notes.is_empty() {
            self.tell(notes.join(". "));
        }
        self.context.request_repaint();
    }

    pub fn ui(&mut self, ui: &mut Ui, picture: TextureId, readout: &Readout) {
        self.take_shortcuts(ui);
        self.refresh(ui);
        Panel::top("toolbar").show(ui, |ui| self.toolbar(ui));
        Panel::bottom("status").show(ui, |ui| self.status_bar(ui, readout));
        if !self.switches.panel_hidden {
            Panel::right("controls").resizable(false).exact_size(widgets::PANEL_WIDTH).show(
                ui,
                |ui| {
                    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| self.controls(ui));
                },
            );
        }
        CentralPanel::no_frame().show(ui, |ui| self.canvas(ui, picture, readout));
        self.show_dialog(ui);
        if !ui.input(|input| input.pointer.any_down()) && !ui.egui_wants_keyboard_input() {
            self.document.settle();
        }
        self.update_title(ui);
    }

    fn controls(&mut self, ui: &mut Ui) {
        if self.switches.stepping {
            widgets::section(ui, "Step by step", |ui| self.lesson_controls(ui));
        }
        match self.document.scene.game {
            Game::Maps(_) => widgets::section(ui, "Maps", |ui| self.map_controls(ui)),
            Game::Polygon(_) => widgets::section(ui, "Polygon", |ui| self.polygon_controls(ui)),
            Game::Julia(_) => widgets::section(ui, "Julia set", |ui| self.julia_controls(ui)),
        }
        widgets::section(ui, "Look", |ui| look_panel::controls(ui, &mut self.document.scene));
        widgets::section(ui, "Overlays", |ui| self.overlay_controls(ui));
    }

    fn is_hurried(&self, ui: &Ui) -> bool {
        ui.input(|input| input.pointer.is_decidedly_dragging() || input.time < self.moving_until)
    }

    /// Lowers the scene if it has changed, and frames it if that was asked for.
    fn refresh(&mut self, ui: &Ui) {
        let effort = if self.is_hurried(ui) { Effort::Quick } else { Effort::Full };
        let scene = &self.document.scene;
        if self.lowered.update(scene, effort) {
            self.lesson.restart(self.lesson.start);
        }
        self.selected.take_if(|selected| *selected >= scene.game.map_count());
        if let Some(system) = self.lowered.system().filter(|_| self.refit) {
            self.square = reference_square(scene, system);
            self.fitted =
                system.outline().chain(outlines::handle_places(scene, &self.square)).collect();
            self.refit = false;
        }
    }

    fn update_title(&mut self, ui: &Ui) {
        let file =
            self.document.own_path().and_then(Path::file_name).map(|name| name.to_string_lossy());
        let name =
            file.unwrap_or(self.document.scene.name.as_str().into()).replace(char::is_control, " ");
        let mark = if self.document.has_unsaved_edits() { "*" } else { "" };
        let title =
            format!("{}{mark} - chaosgame", if name.is_empty() { "Untitled" } else { &name });
        if title != self.title {
            ui.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }
}
