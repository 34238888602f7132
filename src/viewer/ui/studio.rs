//! Lays the parts out, and passes each action to the parts that it concerns.

use super::action::Action;
use super::benchmark::Benchmark;
use super::browser::{Browser, Purpose, file_stem};
use super::canvas::Canvas;
use super::dialog::Dialog;
use super::export::Exports;
use super::keys::Command;
use super::messages::Messages;
use super::modal::Dialogs;
use super::playback::Playback;
use super::side_panel::SidePanel;
use super::title_bar::TitleBar;
use super::toolbar::{Toolbar, status_bar};
use super::{shortcuts, widgets};
use crate::accumulator::Settings;
use crate::formats::{self, Collection, Loaded};
use crate::render::EngineChoice;
use crate::scene::Scene;
use crate::viewer::editor::{Document, Editor};
use crate::viewer::exchange::{Readout, Wanted};
use crate::viewer::page::{Arrival, Page};
use egui::{CentralPanel, Context, Panel, TextureId, Ui, ViewportCommand};
use glam::DVec2;
use std::path::{Path, PathBuf};
use std::rc::Rc;

const KEY_ZOOM: f64 = 1.5;

pub struct Studio {
    editor: Editor,
    playback: Playback,
    canvas: Canvas,
    side_panel: SidePanel,
    title_bar: TitleBar,
    dialogs: Dialogs,
    messages: Messages,
    exports: Exports,
    context: Context,
    wants_new_device: bool,
    /// What a page has pasted into a text field.
    typed: Option<String>,
    choice: EngineChoice,
    in_page: Option<InPage>,
}

struct InPage {
    page: Rc<dyn Page>,
    /// It shows the picture alone.
    is_embedded: bool,
    /// The scene that a reload would bring back.
    remembered: Scene,
}

impl Studio {
    pub fn new(document: Document, choice: EngineChoice, settings: &Settings) -> Self {
        Self {
            editor: Editor::new(document),
            playback: Playback::new(settings),
            canvas: Canvas::default(),
            side_panel: SidePanel::default(),
            title_bar: TitleBar::default(),
            dialogs: Dialogs::default(),
            messages: Messages::default(),
            exports: Exports::new(choice.clone(), settings),
            context: Context::default(),
            wants_new_device: false,
            typed: None,
            choice,
            in_page: None,
        }
    }

    #[cfg(any(test, target_family = "wasm"))]
    pub fn in_page(mut self, page: Rc<dyn Page>, is_embedded: bool) -> Self {
        (self.exports.page, self.canvas.overlays.outlines_hidden) =
            (Some(page.clone()), is_embedded);
        let remembered = self.document().scene.clone();
        Self { in_page: Some(InPage { page, is_embedded, remembered }), ..self }
    }

    pub fn page(&self) -> Option<&Rc<dyn Page>> {
        self.in_page.as_ref().map(|own| &own.page)
    }

    /// Moves to a new context, as after the loss of a device.
    pub fn attach(&mut self, context: &Context) {
        widgets::set_style(context);
        if self.page().is_some_and(|page| page.is_touched()) {
            widgets::suit_fingers(context);
        }
        self.context = context.clone();
        self.canvas.forget_context();
        self.dialogs.forget_context();
    }

    pub fn document(&self) -> &Document {
        &self.editor.document
    }

    /// The picture that the last frame was laid out for.
    pub fn wanted(&self) -> Option<&Wanted> {
        self.canvas.wanted.as_ref()
    }

    /// Whether the picture should go on gathering points.
    pub fn is_running(&self) -> bool {
        let Playback { is_paused, is_stepping, .. } = self.playback;
        let is_wanted = !is_paused && !is_stepping && !self.dialogs.is_timing();
        is_wanted && self.editor.lowered.problem.is_none()
    }

    /// Whether the user has asked for another device since the last call.
    pub fn take_device_reset(&mut self) -> bool {
        std::mem::take(&mut self.wants_new_device)
    }

    /// Shows `message` for a few seconds.
    pub fn tell(&mut self, message: impl ToString) {
        self.messages.tell(message);
        self.context.request_repaint();
    }

    /// If there is something to lose, asks instead.
    pub fn may_close(&mut self) -> bool {
        let at_stake = self.document().has_unsaved_edits() || self.exports.is_busy();
        if at_stake {
            self.dialogs.open(Dialog::ConfirmClose);
            self.context.request_repaint();
        }
        !at_stake
    }

    /// Waits until its draft file is removed.
    pub fn cancel_export(&mut self) {
        self.exports.cancel();
    }

    pub fn reload_if_changed(&mut self) {
        match self.editor.document.reload_if_changed() {
            Some(Ok(())) => {
                self.tell("The file changed and was read again. Undo brings back what was here.")
            }
            Some(Err(error)) => self.tell(error),
            None => {}
        }
    }

    pub fn receive(&mut self, arrival: Arrival) {
        match arrival {
            Arrival::File { name, bytes } => self.perform([Action::Read { name, bytes }]),
            Arrival::Text(text)
                if self.context.egui_wants_keyboard_input() && self.page().is_some() =>
            {
                self.typed = Some(text);
                self.context.request_repaint();
            }
            Arrival::Text(text) => self.perform([Action::Paste(text)]),
            Arrival::Message(text) => self.tell(text),
        }
    }

    fn bars_and_panel(&mut self, ui: &mut Ui, readout: &Readout) {
        let in_page = self.page().is_some();
        let toolbar = Toolbar { editor: &self.editor, playback: &self.playback, in_page };
        let command = Panel::top("toolbar").show(ui, |ui| toolbar.show(ui)).inner;
        self.perform(command.map(Action::Run));

        let status = Panel::bottom("status").show(ui, |ui| {
            let hover = self.canvas.hover_text();
            status_bar(ui, readout, self.playback.is_paused, hover, &mut self.exports)
        });
        status.inner.into_iter().for_each(|outcome| self.tell(outcome));

        let overlays = &mut self.canvas.overlays;
        let command = self.side_panel.show(ui, &mut self.editor, &mut self.playback, overlays);
        self.perform(command.map(Action::Run));
    }

    pub fn ui(&mut self, ui: &mut Ui, picture: TextureId, readout: &Readout) {
        let is_embedded = self.in_page.as_ref().is_some_and(|own| own.is_embedded);
        ui.input_mut(|input| input.events.extend(self.typed.take().map(egui::Event::Paste)));
        let is_busy =
            self.dialogs.is_open() || ui.egui_wants_keyboard_input() || self.canvas.is_dragging();
        self.perform(ui.input_mut(|input| shortcuts::take(input, is_busy || is_embedded)));
        self.canvas.refresh(ui, &mut self.editor, &mut self.playback);
        if !is_embedded {
            self.bars_and_panel(ui, readout);
        }

        CentralPanel::no_frame().show(ui, |ui| {
            let (editor, playback) = (&mut self.editor, &mut self.playback);
            if let Some(painter) = self.canvas.show(ui, editor, playback, picture, readout) {
                self.messages.show(ui, &painter);
            }
        });

        let answer = self.dialogs.show(ui, &self.editor.document, self.in_page.is_some());
        self.perform(answer);

        if !ui.input(|input| input.pointer.any_down()) && !ui.egui_wants_keyboard_input() {
            self.editor.document.settle();
            let scene = &self.editor.document.scene;
            if let Some(own) = self.in_page.as_mut().filter(|own| own.remembered != *scene) {
                own.remembered = scene.clone();
                own.page.remember(&scene.to_toml());
            }
        }
        self.title_bar.update(ui, &self.editor.document);
    }

    fn perform(&mut self, actions: impl IntoIterator<Item = Action>) {
        for action in actions {
            let Document { scene, options, .. } = &mut self.editor.document;
            match action {
                Action::Run(command) => self.run(command),
                Action::Pan(heights) => {
                    self.canvas.move_view(&self.context, scene, |view| view.panned(heights))
                }
                Action::Escape if self.title_bar.is_full_screen => self.run(Command::FullScreen),
                Action::Escape => self.editor.selected = None,
                Action::Paste(text) => {
                    let read = formats::read(text.as_bytes(), Path::new("pasted"), options);
                    self.take_in(read, None);
                }
                Action::Read { name, bytes } => {
                    let read = formats::read(&bytes[..], Path::new(&name), options);
                    self.take_in(read, None);
                }
                Action::Browse(purpose) => self.browse(purpose),
                Action::Open(path) => {
                    let read = formats::open(&path, options);
                    self.take_in(read, Some(path));
                }
                Action::Load { loaded, path, entry } => {
                    self.load(loaded.map(|loaded| *loaded), path.as_deref(), entry.as_deref())
                }
                Action::Save { path, then_quit } => self.save(path, then_quit),
                Action::Export(size, path) => {
                    if let Some(wanted) = &self.canvas.wanted {
                        let scene = Scene { camera: wanted.view.camera(), ..scene.clone() };
                        self.exports.start(scene, size, path);
                    }
                }
                Action::QuitWithoutAsking => self.context.send_viewport_cmd(ViewportCommand::Close),
            }
            self.context.request_repaint();
        }
    }

    fn run(&mut self, command: Command) {
        match command {
            Command::Presets => self.dialogs.open(Dialog::Presets),
            Command::Open => self.browse(Purpose::Open),
            Command::SaveAs => self.browse(Purpose::Save { then_quit: false }),
            Command::Save => self.save(None, false),
            Command::Export if self.exports.is_busy() => {
                self.tell("One picture is still being exported.")
            }
            Command::Export => {
                if let Some(wanted) = &self.canvas.wanted {
                    self.dialogs.open(Dialog::export_for(wanted.size));
                }
            }
            Command::Quit if self.page().is_some() => {}
            Command::Quit => self.quit(),
            Command::Benchmark => {
                self.dialogs.open(Dialog::Benchmark(Benchmark::start(self.choice.clone())))
            }
            Command::CopyLink => {
                // With no page to name, the fragment can be put after any one's address.
                let fragment = formats::link::fragment(&self.document().scene);
                self.context
                    .copy_text(self.page().map(|page| page.link_to(&fragment)).unwrap_or(fragment));
                self.tell("A link to the scene is on the clipboard.");
            }
            Command::Undo => self.editor.undo(),
            Command::Redo => self.editor.redo(),
            Command::Copy => {
                self.context.copy_text(self.document().scene.to_toml());
                self.tell("The scene is on the clipboard.");
            }
            Command::Paste => self.context.send_viewport_cmd(ViewportCommand::RequestPaste),
            Command::Duplicate => self.editor.duplicate_selected(),
            Command::Delete => self.editor.delete_selected(),
            Command::Pause => self.playback.toggle_pause(),
            Command::Restart => self.playback.restart(),
            Command::Even => self.playback.toggle_sampler(),
            Command::Fit => self.editor.fit(),
            Command::ZoomIn => self.zoom(KEY_ZOOM),
            Command::ZoomOut => self.zoom(1.0 / KEY_ZOOM),
            Command::Outlines => self.canvas.overlays.outlines_hidden ^= true,
            Command::StepMode => {
                self.playback.toggle_stepping();
                self.side_panel.is_hidden = false;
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

    fn zoom(&mut self, factor: f64) {
        let scene = &mut self.editor.document.scene;
        self.canvas.move_view(&self.context, scene, |view| view.zoomed(factor, DVec2::ZERO));
    }

    fn quit(&mut self) {
        if self.may_close() {
            self.context.send_viewport_cmd(ViewportCommand::Close);
        }
    }

    fn browse(&mut self, purpose: Purpose) {
        if let Some(page) = self.page().cloned() {
            let stem = file_stem(&self.document().scene.name);
            return match purpose {
                Purpose::Open => page.pick_file(),
                Purpose::Export(size) => {
                    self.perform([Action::Export(size, format!("{stem}.png").into())])
                }
                Purpose::Save { .. } => {
                    page.download(
                        &format!("{stem}.toml"),
                        self.document().scene.to_toml().as_bytes(),
                    );
                    self.editor.document.mark_saved();
                }
            };
        }
        let browser = Browser::new(purpose, self.document().path(), &self.document().scene.name);
        self.dialogs.open(Dialog::Browse(browser));
    }

    fn take_in(&mut self, read: crate::Result<Collection>, path: Option<PathBuf>) {
        match read {
            Ok(collection) if collection.entries.len() > 1 => {
                self.dialogs.open(Dialog::Entries { collection, path, filter: String::new() });
            }
            read => self.load(read.and_then(|file| file.load(0)), path.as_deref(), None),
        }
    }

    fn load(&mut self, loaded: crate::Result<Loaded>, path: Option<&Path>, entry: Option<&str>) {
        let Ok(Loaded { scene, notes }) = loaded.inspect_err(|error| self.tell(error)) else {
            return;
        };
        self.editor.load(scene, path, entry);
        (self.messages, self.playback.is_paused) = (Messages::default(), false);
        if !notes.is_empty() {
            self.tell(notes.join(". "));
        }
    }

    fn save(&mut self, path: Option<PathBuf>, then_quit: bool) {
        let Some(path) = path.or_else(|| self.document().own_path().map(Path::to_owned)) else {
            return self.browse(Purpose::Save { then_quit });
        };
        let file = path.display();
        match self.editor.document.save(&path) {
            Ok(losses) if losses.is_empty() => self.tell(format!("Saved {file}.")),
            Ok(losses) => {
                self.tell(format!("Wrote {file}, which cannot hold {}.", losses.join("; ")))
            }
            Err(error) => self.tell(error),
        }
        if then_quit && !self.document().has_unsaved_edits() {
            self.quit();
        }
    }
}

#[cfg(test)]
mod tests;
