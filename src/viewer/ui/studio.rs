//! The studio, which owns the editor, panels, canvas and dialogs, and lays them out.

mod actions;
mod exporting;
mod files;
mod keeping;
mod library;
mod searching;
#[cfg(test)]
mod tests;

use super::action::{Action, Message};
use super::canvas::Canvas;
use super::dialog::{AtStake, Dialog};
use super::exports::Exports;
use super::finishing::Finishing;
use super::library_strip::LibraryStrip;
use super::messages::Messages;
use super::modal::Dialogs;
use super::number::FieldReport;
use super::playback::Playback;
use super::purpose::ReadAs;
use super::shortcuts::KeyboardFocus;
use super::side_panel::SidePanel;
use super::timeline::TimelinePanel;
use super::title_bar::TitleBar;
use super::toolbar::Toolbar;
use super::{shortcuts, status_bar, style, widgets};
use crate::accumulator::Settings;
use crate::checkpoint::StoredTotals;
use crate::random::fresh_seed;
use crate::render::EngineChoice;
use crate::scene::{Scene, Size};
use crate::viewer::editor::{Document, Editor};
use crate::viewer::errand::Errand;
use crate::viewer::exchange::{Readout, WantedView};
use crate::viewer::export_job::Exporter;
use crate::viewer::file::File;
use crate::viewer::keeper::Keeper;
use crate::viewer::page::{Arrival, Page, Visit};
use crate::viewer::picker::Picker;
use crate::viewer::storage::Storage;
use egui::{CentralPanel, Context, Panel, TextureId, Ui};
use std::rc::Rc;

/// With this many points the picture is clear enough to pause for other work in a page.
const LEGIBLE_POINTS: f64 = 5e6;
const NOT_OPENED: &str = "Not opened";
const NOT_CHANGED: &str = "Not changed";

pub struct Studio {
    editor: Editor,
    playback: Playback,
    canvas: Canvas,
    side_panel: SidePanel,
    timeline: TimelinePanel,
    library: Option<LibraryStrip>,
    /// While this is set, it takes the place of the canvas and the side panel.
    finishing: Option<Finishing>,
    /// The reading of a checkpoint, which may be large.
    opening_totals: Option<Errand<crate::Result<StoredTotals>>>,
    /// A search for a centre or an exposure, and the scene that it began from.
    search: Option<(Scene, Errand<crate::Result<Scene>>)>,
    /// The live picture's state in the last frame.
    readout: Readout,
    title_bar: TitleBar,
    dialogs: Dialogs,
    messages: Messages,
    exports: Exports,
    keeper: Keeper,
    picker: Option<Picker>,
    context: Context,
    wants_new_device: bool,
    /// True while the picture pauses, to leave a page's one thread to an export or a search.
    gives_way: bool,
    /// What a page has pasted into a text field.
    pasted: Option<String>,
    /// Whether a number field had the focus at the end of the last frame.
    is_typing_number: bool,
    /// The user has chosen to quit without saving.
    is_discarded: bool,
    choice: EngineChoice,
    page: Option<Rc<dyn Page>>,
    /// An embedded page shows the picture alone.
    is_embedded: bool,
    /// How to read the file that the user chooses in the browser's file picker.
    reading: ReadAs,
}

impl Studio {
    pub fn new(document: Document, choice: EngineChoice, settings: &Settings) -> Self {
        let first_seed = if settings.seed == 0 { fresh_seed() } else { settings.seed };
        Self {
            editor: Editor::new(document),
            playback: Playback::new(settings),
            canvas: Canvas::default(),
            side_panel: SidePanel::new(first_seed),
            timeline: TimelinePanel::default(),
            library: None,
            finishing: None,
            opening_totals: None,
            search: None,
            readout: Readout::default(),
            keeper: Keeper::default(),
            picker: None,
            title_bar: TitleBar::default(),
            dialogs: Dialogs::default(),
            messages: Messages::default(),
            exports: Exports::new(Exporter {
                choice: choice.clone(),
                memory_bytes: settings.memory_bytes,
                is_download: false,
            }),
            context: Context::default(),
            wants_new_device: false,
            gives_way: false,
            pasted: None,
            is_typing_number: false,
            is_discarded: false,
            choice,
            page: None,
            is_embedded: false,
            reading: ReadAs::Scene,
        }
    }

    /// Fails if an embedded page's link cannot be read, since any other picture would mislead.
    #[cfg_attr(not(target_family = "wasm"), allow(dead_code, reason = "only a page calls it"))]
    pub fn in_page(mut self, page: Rc<dyn Page>, visit: Visit) -> crate::Result<Self> {
        self.is_embedded = visit.is_embedded;
        self.canvas.overlays.outlines_hidden = visit.is_embedded;
        if !visit.is_embedded {
            self.keeper = Keeper::new(page.clone());
        }
        (self.exports.page, self.exports.exporter.is_download) = (Some(page.clone()), true);
        self.page = Some(page);
        self.start_visit(visit).map(|()| self)
    }

    /// With `resumes`, the latest stored work replaces the document.
    #[cfg_attr(target_family = "wasm", allow(dead_code, reason = "only a desktop calls it"))]
    pub fn on_desktop(
        mut self,
        storage: Option<Rc<dyn Storage>>,
        picker: Option<Picker>,
        resumes: bool,
    ) -> Self {
        (self.keeper, self.picker) = (storage.map(Keeper::new).unwrap_or_default(), picker);
        if resumes {
            self.start_with_latest_work()
        } else {
            self.offer_unsaved_work()
        }
        self.document().path().map(ToOwned::to_owned).inspect(|path| self.note_path(path));
        self.list_pack_of_document();
        self
    }

    pub fn page(&self) -> Option<&Rc<dyn Page>> {
        self.page.as_ref()
    }

    /// Moves to a new egui context, as after the loss of a device.
    pub fn attach(&mut self, context: &Context) {
        style::apply(context);
        if let Some(page) = self.page() {
            // This makes Cmd the key for shortcuts on a Mac.
            context.set_os(egui::os::OperatingSystem::from_user_agent(&page.user_agent()));
            if page.is_touched() {
                style::suit_fingers(context);
            }
        }
        self.context = context.clone();
        self.canvas.forget_context();
        self.dialogs.forget_context();
        self.timeline.forget_context();
        self.side_panel.explore.forget_context();
        self.library.iter_mut().for_each(LibraryStrip::forget_context);
        self.finishing.iter_mut().for_each(Finishing::forget_context);
    }

    pub fn document(&self) -> &Document {
        &self.editor.document
    }

    /// The scene on the canvas: the document's, or a moment of its animation.
    pub fn shown_scene(&self) -> &Scene {
        self.timeline.preview.as_ref().map_or(&self.editor.document.scene, |preview| &preview.scene)
    }

    /// The picture that the last frame was laid out for.
    pub fn wanted(&self) -> Option<&WantedView> {
        self.canvas.wanted.as_ref().filter(|_| self.finishing.is_none())
    }

    /// Whether the picture should go on gathering points.
    pub fn is_running(&self) -> bool {
        let Playback { is_paused, is_stepping, .. } = self.playback;
        let is_wanted = !is_paused && !is_stepping && !self.dialogs.is_timing() && !self.gives_way;
        is_wanted && self.editor.lowered.problem.is_none() && self.finishing.is_none()
    }

    /// Whether the user has asked for another device since the last call.
    pub fn take_device_reset(&mut self) -> bool {
        std::mem::take(&mut self.wants_new_device)
    }

    /// Shows `news` for a few seconds.
    pub fn tell(&mut self, news: impl ToString) {
        self.say(Message::news(news));
    }

    /// Shows `what` has failed, and why, until that is dismissed.
    pub fn fail(&mut self, what: &'static str, cause: impl ToString) {
        self.say(Message::failure(what, &cause.to_string()));
    }

    fn say(&mut self, message: Message) {
        self.messages.add(message);
        self.context.request_repaint();
    }

    /// Whether the window may close now. If something would be lost, asks the user instead.
    pub fn may_close(&mut self) -> bool {
        self.keep_work();
        let at_stake = match () {
            _ if self.document().has_unsaved_edits() => AtStake::Changes,
            _ if self.keeper.has_unkept_work() => AtStake::EarlierWork,
            _ if self.exports.is_busy() => AtStake::Export,
            _ => return true,
        };
        self.dialogs.open(Dialog::ConfirmClose(at_stake));
        self.context.request_repaint();
        false
    }

    /// Stores how the window is to open next time. A size of `None` leaves the stored one.
    pub fn note_window(&mut self, size: Option<[f64; 2]>, is_maximized: bool) {
        self.keeper.change_preferences(|preferences| {
            preferences.window_size = size.or(preferences.window_size);
            preferences.is_maximized = is_maximized;
        });
    }

    pub fn receive(&mut self, arrival: Arrival) {
        match arrival {
            Arrival::File { name, bytes, is_picked } => {
                let reading = if is_picked { self.reading } else { ReadAs::Scene };
                let file = File::Given { name, bytes: bytes.into() };
                self.perform([Action::Read(reading, file)])
            }
            Arrival::Text(text) if self.context.text_edit_focused() => {
                self.pasted = Some(text);
                self.context.request_repaint();
            }
            Arrival::Text(text) => self.perform([Action::paste(&text)]),
            Arrival::Link(link) => self.navigate(|studio| studio.open_link(&link)),
            Arrival::Work(id) => self.navigate(|studio| studio.resume(id)),
            Arrival::Message(text) => self.tell(text),
            Arrival::Failure(cause) => self.fail(NOT_OPENED, cause),
        }
    }

    fn focus(&self, ui: &Ui) -> KeyboardFocus {
        let is_pressed = ui.input(|input| input.pointer.any_down() && !input.pointer.any_pressed());
        match () {
            _ if self.dialogs.is_open() || is_pressed || self.is_embedded => {
                KeyboardFocus::Everything
            }
            _ if self.is_typing_number => KeyboardFocus::NumberField,
            _ if ui.text_edit_focused() => KeyboardFocus::TextField,
            _ if ui.egui_wants_keyboard_input() => KeyboardFocus::Control,
            _ => KeyboardFocus::Nothing,
        }
    }

    fn take_shortcuts(&mut self, ui: &Ui) {
        ui.input_mut(|input| input.events.extend(self.pasted.take().map(egui::Event::Paste)));
        let focus = self.focus(ui);
        let actions = ui.input_mut(|input| shortcuts::take(input, focus));
        if focus == KeyboardFocus::NumberField && !actions.is_empty() {
            ui.memory_mut(|memory| memory.stop_text_input());
        }
        // A press starts a new step of history, even if it is what ends the typing of a number.
        if ui.input(|input| input.pointer.any_pressed()) && !self.canvas.is_dragging() {
            self.editor.document.settle();
        }
        self.perform(actions);
    }

    /// Cancels, settles and stores what the controls have done in this frame.
    fn finish_edits(&mut self, ui: &Ui) {
        let (typing, is_pressed) =
            (FieldReport::take(ui), ui.input(|input| input.pointer.any_down()));
        self.is_typing_number = typing.has_focus;
        if typing.is_cancelled || is_pressed && widgets::is_pressed(ui, egui::Key::Escape) {
            self.editor.revert();
            ui.request_repaint();
        } else if typing.is_unfinished {
            self.messages.withdraw(NOT_CHANGED);
        }
        typing.refusal.into_iter().for_each(|cause| self.fail(NOT_CHANGED, cause));
        if let Some(size) = self.canvas.size.filter(|_| self.timeline.preview.is_none()) {
            self.editor.pin_view(size);
        }
        if !is_pressed && !typing.is_unfinished {
            self.editor.document.settle();
        }
        if !is_pressed && !self.canvas.is_hurried(ui) {
            self.keep_changes();
        }
    }

    fn bars_and_panel(&mut self, ui: &mut Ui, readout: &Readout) {
        let toolbar = Toolbar {
            editor: &self.editor,
            playback: &self.playback,
            keeper: &self.keeper,
            in_page: self.page().is_some(),
            has_timeline: self.timeline.is_shown,
        };
        let action = Panel::top("toolbar").show(ui, |ui| toolbar.show(ui)).inner;
        self.perform(action);

        let status = Panel::bottom("status").show(ui, |ui| {
            let hover = self.canvas.hover_text();
            status_bar::show(ui, readout, self.playback.is_paused, hover, &mut self.exports)
        });
        self.perform(status.inner);
        if self.finishing.is_some() {
            return self.finishing_panel(ui);
        }

        let action =
            self.side_panel.show(ui, &mut self.editor, &mut self.playback, &mut self.canvas);
        self.perform(action);

        if let Some(library) = &mut self.library {
            let panel = Panel::bottom("library").resizable(false);
            let action = panel.show(ui, |ui| library.show(ui, &self.editor.document)).inner;
            self.perform(action);
        }
        if self.timeline.is_shown {
            let (editor, size) = (&mut self.editor, self.canvas.size);
            let panel = Panel::bottom("timeline").resizable(false);
            let action = panel.show(ui, |ui| self.timeline.show(ui, editor, size)).inner;
            self.perform(action);
        }
    }

    fn picture(&mut self, ui: &mut Ui, picture: TextureId, readout: &Readout) {
        let (editor, playback, area) = (&mut self.editor, &mut self.playback, ui.max_rect());
        let is_playing = self.timeline.is_playing;
        let own_size = editor.document.scene.print.size.filter(|_| !self.is_embedded);
        let own_shape = own_size.map(|[width, height]| Size { width, height }.shape());
        self.canvas.shape = self.dialogs.export_shape().or(own_shape);
        match (&mut self.finishing, &self.timeline.preview) {
            (Some(finishing), _) => finishing.show(ui, &editor.document.scene.look),
            (_, Some(preview)) => {
                let shown = self.canvas.show_preview(ui, (preview, is_playing), playback, picture);
                if let (Some(shown), (keyframes, edited)) = (&shown, editor.document.keyframes())
                    && keyframes.len() > 1
                    && !is_playing
                    && preview.lowered.problem.is_none()
                {
                    let hint =
                        format!("This is a preview. The panel edits keyframe {}", edited + 1);
                    widgets::banner(&ui.painter_at(shown.rect), &hint);
                }
                if shown.is_some_and(|response| response.clicked() || response.dragged()) {
                    self.timeline.leave_preview();
                }
            }
            _ => self.canvas.show(ui, editor, playback, picture, readout),
        }
        let action = self.messages.show(ui, area);
        self.perform(action);
    }

    pub fn ui(&mut self, ui: &mut Ui, picture: TextureId, readout: &Readout) {
        self.readout = readout.clone();
        self.advance_exports();
        self.take_shortcuts(ui);
        self.follow_finishing();
        self.follow_search();
        let readout = &self.readout.clone();
        self.canvas.refresh(ui, &mut self.editor, &mut self.playback);
        if !self.is_embedded {
            self.bars_and_panel(ui, readout);
        }
        CentralPanel::no_frame().show(ui, |ui| self.picture(ui, picture, readout));
        let answer = self.dialogs.show(ui, &self.keeper, &mut self.editor.document);
        self.perform(answer);
        self.finish_edits(ui);

        let is_searching = self.side_panel.shows_grid() && self.side_panel.explore.is_searching();
        self.gives_way = self.page().is_some()
            && (is_searching || self.exports.is_busy())
            && readout.points > LEGIBLE_POINTS;
        self.title_bar.update(ui, &self.editor.document);
    }
}
