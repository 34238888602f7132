//! Holds the parts, and lays them out.

mod actions;
mod files;
#[cfg(test)]
mod tests;

use super::action::{Action, File};
use super::canvas::Canvas;
use super::dialog::Dialog;
use super::export::Exports;
use super::keeper::Keeper;
use super::messages::Messages;
use super::modal::Dialogs;
use super::playback::Playback;
use super::purpose::Reading;
use super::side_panel::SidePanel;
use super::timeline::TimelinePanel;
use super::title_bar::TitleBar;
use super::toolbar::Toolbar;
use super::{shortcuts, status_bar, style};
use crate::accumulator::Settings;
use crate::random::fresh_seed;
use crate::render::EngineChoice;
use crate::scene::Scene;
use crate::viewer::editor::{Document, Editor, Provenance};
use crate::viewer::exchange::{Readout, Wanted};
use crate::viewer::page::{Arrival, Page};
use crate::viewer::picker::Picker;
use crate::viewer::store::Store;
use egui::{CentralPanel, Context, Panel, TextureId, Ui};
use std::rc::Rc;

/// With this many, a picture can wait.
const LEGIBLE_POINTS: f64 = 5e6;

pub struct Studio {
    editor: Editor,
    playback: Playback,
    canvas: Canvas,
    side_panel: SidePanel,
    timeline: TimelinePanel,
    title_bar: TitleBar,
    dialogs: Dialogs,
    messages: Messages,
    exports: Exports,
    keeper: Keeper,
    picker: Option<Picker>,
    context: Context,
    wants_new_device: bool,
    /// The picture leaves a page's one thread to other work.
    gives_way: bool,
    /// What a page has pasted into a text field.
    pasted: Option<String>,
    choice: EngineChoice,
    in_page: Option<InPage>,
}

struct InPage {
    page: Rc<dyn Page>,
    /// It shows the picture alone.
    is_embedded: bool,
    /// What the file that is being picked is for.
    reading: Reading,
}

impl Studio {
    pub fn new(document: Document, choice: EngineChoice, settings: &Settings) -> Self {
        Self {
            editor: Editor::new(document),
            playback: Playback::new(settings),
            canvas: Canvas::default(),
            side_panel: SidePanel::new(if settings.seed == 0 {
                fresh_seed()
            } else {
                settings.seed
            }),
            timeline: TimelinePanel::default(),
            keeper: Keeper::default(),
            picker: None,
            title_bar: TitleBar::default(),
            dialogs: Dialogs::default(),
            messages: Messages::default(),
            exports: Exports::new(choice.clone(), settings),
            context: Context::default(),
            wants_new_device: false,
            gives_way: false,
            pasted: None,
            choice,
            in_page: None,
        }
    }

    #[cfg_attr(not(target_family = "wasm"), allow(dead_code, reason = "only a page calls it"))]
    pub fn in_page(mut self, page: Rc<dyn Page>, is_embedded: bool) -> Self {
        (self.exports.page, self.canvas.overlays.outlines_hidden) =
            (Some(page.clone()), is_embedded);
        let (keeper, reading) = (Keeper::in_page(page.clone(), self.document()), Reading::Scene);
        Self { in_page: Some(InPage { page, is_embedded, reading }), keeper, ..self }
    }

    #[cfg_attr(target_family = "wasm", allow(dead_code, reason = "only a desktop calls it"))]
    pub fn on_desktop(mut self, store: Option<Store>, picker: Option<Picker>) -> Self {
        (self.keeper, self.picker) = (store.map(Keeper::in_store).unwrap_or_default(), picker);
        self.document().path().map(ToOwned::to_owned).inspect(|path| self.note_path(path));
        self
    }

    pub fn page(&self) -> Option<&Rc<dyn Page>> {
        self.in_page.as_ref().map(|own| &own.page)
    }

    /// Moves to a new context, as after the loss of a device.
    pub fn attach(&mut self, context: &Context) {
        style::apply(context);
        if self.page().is_some_and(|page| page.is_touched()) {
            style::suit_fingers(context);
        }
        self.context = context.clone();
        self.canvas.forget_context();
        self.dialogs.forget_context();
        self.timeline.forget_context();
        self.side_panel.explore.drop_batch();
    }

    pub fn document(&self) -> &Document {
        &self.editor.document
    }

    /// The document's, or that of a moment of its animation.
    pub fn shown_scene(&self) -> &Scene {
        self.timeline.preview.as_ref().map_or(&self.editor.document.scene, |preview| &preview.scene)
    }

    /// The picture that the last frame was laid out for.
    pub fn wanted(&self) -> Option<&Wanted> {
        self.canvas.wanted.as_ref()
    }

    /// Whether the picture should go on gathering points.
    pub fn is_running(&self) -> bool {
        let Playback { is_paused, is_stepping, .. } = self.playback;
        let is_wanted = !is_paused && !is_stepping && !self.dialogs.is_timing() && !self.gives_way;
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

    /// So that it can be had again after a crash or a reload.
    pub fn keep_work(&mut self) {
        self.keeper.keep(&self.editor.document).into_iter().for_each(|failure| self.tell(failure));
    }

    pub fn let_work_go(&mut self) {
        self.keeper.let_go();
    }

    /// Waits until its draft file is removed.
    pub fn cancel_export(&mut self) {
        self.exports.cancel();
    }

    pub fn reload_if_changed(&mut self) {
        match self.editor.document.reload_if_changed() {
            Some(Ok(mut notes)) => {
                let news = "The file changed and was read again. Undo brings back what was here";
                notes.insert(0, news.to_owned());
                self.tell(notes.join(". ") + ".")
            }
            Some(Err(error)) => self.tell(error),
            None => {}
        }
    }

    pub fn receive(&mut self, arrival: Arrival) {
        match arrival {
            Arrival::File { name, bytes, is_picked } => {
                let reading = self.in_page.as_ref().filter(|_| is_picked).map(|own| own.reading);
                self.perform([Action::Read(
                    reading.unwrap_or_default(),
                    File::Given { name, bytes },
                )])
            }
            Arrival::Text(text)
                if self.context.egui_wants_keyboard_input() && self.page().is_some() =>
            {
                self.pasted = Some(text);
                self.context.request_repaint();
            }
            Arrival::Text(text) => self.perform([Action::Paste(text)]),
            Arrival::Message(text) => self.tell(text),
        }
    }

    fn bars_and_panel(&mut self, ui: &mut Ui, readout: &Readout) {
        let toolbar = Toolbar {
            editor: &self.editor,
            playback: &self.playback,
            recent: &self.keeper.recent,
            in_page: self.page().is_some(),
            is_exploring: self.side_panel.is_exploring,
            has_timeline: self.timeline.is_shown,
        };
        let action = Panel::top("toolbar").show(ui, |ui| toolbar.show(ui)).inner;
        self.perform(action);

        let status = Panel::bottom("status").show(ui, |ui| {
            let hover = self.canvas.hover_text();
            status_bar::show(ui, readout, self.playback.is_paused, hover, &mut self.exports)
        });
        status.inner.into_iter().for_each(|outcome| self.tell(outcome));

        let overlays = &mut self.canvas.overlays;
        let action = self.side_panel.show(ui, &mut self.editor, &mut self.playback, overlays);
        self.perform(action);

        if self.timeline.is_shown {
            let (editor, size) = (&mut self.editor, self.canvas.shown.as_ref().map(|own| own.1));
            let panel = Panel::bottom("timeline").resizable(false);
            let action = panel.show(ui, |ui| self.timeline.show(ui, editor, size)).inner;
            self.perform(action);
        }
    }

    fn picture(&mut self, ui: &mut Ui, picture: TextureId, readout: &Readout) {
        let (editor, playback, area) = (&mut self.editor, &mut self.playback, ui.max_rect());
        match &self.timeline.preview {
            Some(preview) => {
                let shown = self.canvas.show_preview(
                    ui,
                    (preview, self.timeline.is_playing()),
                    playback,
                    picture,
                );
                if shown.is_some_and(|own| own.clicked() || own.dragged()) {
                    self.timeline.leave_preview();
                }
            }
            None => self.canvas.show(ui, editor, playback, picture, readout),
        }
        self.messages.show(ui, &ui.painter_at(area));
        if let Some(scene) = self.keeper.offer(ui, area) {
            self.editor.turn_to(|document| document.load(scene, Provenance::Unsaved));
        }
    }

    pub fn ui(&mut self, ui: &mut Ui, picture: TextureId, readout: &Readout) {
        let is_embedded = self.in_page.as_ref().is_some_and(|own| own.is_embedded);
        ui.input_mut(|input| input.events.extend(self.pasted.take().map(egui::Event::Paste)));
        let is_busy =
            self.dialogs.is_open() || ui.egui_wants_keyboard_input() || self.canvas.is_dragging();
        self.perform(ui.input_mut(|input| shortcuts::take(input, is_busy || is_embedded)));
        self.canvas.refresh(ui, &mut self.editor, &mut self.playback);
        if !is_embedded {
            self.bars_and_panel(ui, readout);
        }

        CentralPanel::no_frame().show(ui, |ui| self.picture(ui, picture, readout));

        let answer = self.dialogs.show(ui, &self.editor.document, self.in_page.is_some());
        self.perform(answer);

        if !ui.input(|input| input.pointer.any_down()) && !ui.egui_wants_keyboard_input() {
            self.editor.document.settle();
            if !self.canvas.is_hurried(ui) {
                self.keep_work();
            }
        }
        let is_searching = self.side_panel.shows_grid() && self.side_panel.explore.is_searching();
        self.gives_way = self.page().is_some()
            && (is_searching || self.exports.is_busy())
            && readout.points > LEGIBLE_POINTS;
        self.title_bar.update(ui, &self.editor.document);
    }
}
