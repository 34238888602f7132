//! The strip of keyframes, and the controls that scrub and play them.

use super::action::{Action, Message};
use super::keys::Command;
use super::thumbnails::{Subjects, Thumbnails};
use super::widgets::{number, row};
use crate::animate::{FramePace, times_of};
use crate::plan::Size;
use crate::scene::{Ease, FRAME_RATES, MAX_FRAMES, MAX_SHUTTER, Scene, Timing};
use crate::viewer::editor::{Document, Editor, Preview};
use egui::{Button, ScrollArea, Slider, Ui};
use std::f64::consts::TAU;

const SIDE_POINTS: f32 = 52.0;

#[derive(Default)]
pub struct TimelinePanel {
    pub is_shown: bool,
    frame: f64,
    pub is_playing: bool,
    /// A moment of the animation, which the canvas shows in place of the scene.
    pub preview: Option<Preview>,
    strip: Option<(Vec<Scene>, Thumbnails)>,
}

fn pace_of(document: &Document) -> FramePace {
    FramePace::of(document.timing, &document.keyframes().0)
}

impl TimelinePanel {
    pub fn leave_preview(&mut self) {
        (self.preview, self.is_playing) = (None, false);
    }

    /// Drops the textures, which belong to the old egui context.
    pub fn forget_context(&mut self) {
        self.strip = None;
    }

    /// `size` is the canvas's size.
    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor, size: Option<Size>) -> Option<Action> {
        ui.add_space(5.0);
        self.keyframes(ui, editor, size);
        let (is_scrubbed, wants_export) = self.transport(ui, &mut editor.document);
        let document = &editor.document;
        let (keyframes, pace) = (document.keyframes().0, pace_of(document));
        // An edit ends the preview, so that the edit can be seen.
        if !document.moves()
            || self.preview.as_ref().is_some_and(|preview| !preview.is_of(&keyframes))
        {
            self.leave_preview();
        }
        ui.add_space(3.0);
        if self.is_playing {
            let frames = f64::from(ui.input(|input| input.unstable_dt).min(0.5))
                * document.timing.frame_rate();
            self.frame = (self.frame + frames) % f64::from(pace.frames);
            ui.request_repaint();
        }
        if let Some(size) =
            size.filter(|_| self.is_playing || is_scrubbed || self.preview.is_some())
        {
            match Preview::renewed(self.preview.take(), &keyframes, pace, size) {
                Ok(preview) => self.preview.insert(preview).go_to(self.frame),
                Err(error) => {
                    self.leave_preview();
                    return Some(Action::Tell(Message::failure("Not played", &error.to_string())));
                }
            }
        }
        wants_export.then_some(Action::Run(Command::ExportMovie))
    }

    fn keyframes(&mut self, ui: &mut Ui, editor: &mut Editor, size: Option<Size>) {
        let (keyframes, edited) = editor.document.keyframes();
        let count = keyframes.len();
        let is_stale =
            self.strip.as_ref().is_none_or(|strip| !strip.0.iter().eq(keyframes.iter().copied()));
        if is_stale
            && (self.strip.is_none()
                || !ui.input(|input| input.pointer.any_down() || input.is_scrolling()))
        {
            let scenes: Vec<Scene> = keyframes.into_iter().cloned().collect();
            self.strip =
                Some((scenes.clone(), Thumbnails::start(ui, Subjects::Given(scenes), SIDE_POINTS)));
        }
        let mut picked = None;
        ui.horizontal(|ui| {
            ui.vertical(|ui| {
                let add = ui
                    .button("Add keyframe")
                    .on_hover_text("Keeps the scene as it is. Then change it, for the next.");
                if add.clicked() {
                    editor.add_keyframe(size);
                }
                let may_remove = editor.document.has_keyframes();
                if ui.add_enabled(may_remove, Button::new("Remove keyframe")).clicked() {
                    editor.turn_to(|document| document.remove_keyframe());
                }
            });
            ui.vertical(|ui| keyframe_time(ui, &mut editor.document));
            let Some((_, thumbnails)) = &mut self.strip else { return };
            ScrollArea::horizontal().show(ui, |ui| {
                for place in 0..count {
                    let name = format!("Keyframe {}", place + 1);
                    if thumbnails.button(ui, place, &name, place == edited).clicked() {
                        picked = Some(place);
                    }
                }
            });
        });
        if let Some(place) = picked {
            if place != edited {
                editor.turn_to(|document| document.select_keyframe(place));
            }
            self.leave_preview();
        }
    }

    /// Says whether the time has been set, and whether a movie is asked for.
    fn transport(&mut self, ui: &mut Ui, document: &mut Document) -> (bool, bool) {
        const WHY_NOT: &str = "Add a keyframe and change the scene, or tick Spin.";
        let (moves, frames) = (document.moves(), pace_of(document).frames);
        let last = f64::from(frames - 1);
        let scrubber = ui.horizontal(|ui| {
            let play = Button::new(if self.is_playing { "Stop" } else { "Play" })
                .min_size([44.0, 0.0].into());
            self.is_playing ^=
                ui.add_enabled(moves, play).on_disabled_hover_text(WHY_NOT).clicked();
            ui.spacing_mut().slider_width = (ui.available_width() - 8.0).max(20.0);
            let slider =
                Slider::new(&mut self.frame, 0.0..=last).show_value(false).smart_aim(false);
            let response = ui.add_enabled(moves, slider).accessible_name("Time");
            response.is_pointer_button_down_on() || response.changed() && !self.is_playing
        });
        self.is_playing &= !scrubber.inner;
        let options = ui.horizontal_wrapped(|ui| {
            timing_controls(ui, &mut document.timing, frames);
            ui.add_enabled(moves, Button::new("Export movie…"))
                .on_disabled_hover_text(WHY_NOT)
                .clicked()
        });
        (scrubber.inner, options.inner)
    }
}

/// The time of the keyframe that is being edited. The first and the last are at the ends.
fn keyframe_time(ui: &mut Ui, document: &mut Document) {
    let ((keyframes, edited), pace) = (document.keyframes(), pace_of(document));
    let length = f64::from(pace.frames) / document.timing.frame_rate();
    // Times that are out of order are spread evenly, so that they can be mended.
    let evenly = |place: usize| place as f64 / (keyframes.len().max(2) - 1) as f64;
    let shares =
        times_of(&keyframes).unwrap_or_else(|_| (0..keyframes.len()).map(evenly).collect());
    // There and back reaches the last keyframe half way, at a cosine's pace.
    let seconds_at =
        |share: f64| length * if pace.is_looped { (1.0 - 2.0 * share).acos() / TAU } else { share };
    let share_at = |seconds: f64| match pace.is_looped {
        true => (1.0 - (TAU * seconds / length).cos()) / 2.0,
        false => seconds / length,
    };
    let neighbours = edited.checked_sub(1).and_then(|before| shares.get(before..=edited + 1));
    let [low, high] = neighbours.map_or([0.0, 1.0], |near| [near[0], near[2]]).map(seconds_at);
    let (mut seconds, gap) = (seconds_at(shares[edited]), (high - low) / 1000.0);
    let label = ui.label("At second");
    let field = ui.add_enabled_ui(neighbours.is_some(), |ui| {
        number(ui, &mut seconds, 0.01, low + gap..=high - gap)
    });
    let field = field
        .inner
        .labelled_by(label.id)
        .on_disabled_hover_text("The first and last keyframes are at the ends.");
    if field.changed() {
        document.move_keyframe(share_at(seconds), (&shares, pace.frames));
    }
}

/// The form rows for a movie's frame rate and motion blur.
pub fn pace_rows(ui: &mut Ui, document: &mut Document) {
    let (frames, timing) = (pace_of(document).frames, &mut document.timing);
    // The length is remembered while a rate is typed, since frames are rounded at each digit.
    let (id, mut rate) = (ui.scope_id().with("length"), timing.frame_rate());
    let seconds = *ui.data_mut(|data| data.get_temp(id)).get_or_insert(f64::from(frames) / rate);
    row(ui, "Frames", |ui| {
        let field = number(ui, &mut rate, 0.1, FRAME_RATES[0]..=FRAME_RATES[1])
            .accessible_name("Frame rate");
        if field.changed() {
            timing.frames_per_second = Some(rate);
            timing.frames = Some(((seconds * rate).round() as u32).clamp(1, MAX_FRAMES));
        }
        let is_in_use = field.has_focus() || field.dragged();
        ui.data_mut(|data| {
            if is_in_use { _ = data.insert_temp(id, seconds) } else { data.remove::<f64>(id) }
        });
        ui.label("a second");
    });
    row(ui, "Motion blur", |ui| {
        number(ui, &mut timing.shutter, 0.01, 0.0..=MAX_SHUTTER).accessible_name("Shutter");
        ui.label("of a frame's time");
    });
}

/// `frames` is the length in force, which `timing` may leave to its default.
fn timing_controls(ui: &mut Ui, timing: &mut Timing, frames: u32) {
    let rate = timing.frame_rate();
    // A typed length that is no whole number of frames stays as it was typed.
    let id = ui.scope_id().with("seconds");
    let to_frames = |seconds: f64| (seconds * rate).round().max(1.0) as u32;
    let typed = ui.data(|data| data.get_temp(id)).filter(|&seconds| to_frames(seconds) == frames);
    let mut seconds = typed.unwrap_or(f64::from(frames) / rate);
    let length = number(ui, &mut seconds, 0.05, 1.0 / rate..=f64::from(MAX_FRAMES) / rate);
    if length.accessible_name("Length").changed() {
        timing.frames = Some(to_frames(seconds));
        ui.data_mut(|data| data.insert_temp(id, seconds));
    }
    ui.label("seconds");
    ui.checkbox(&mut timing.spins, "Spin");
    ui.checkbox(&mut timing.is_looped, "There and back");
    let mut is_smooth = timing.ease == Ease::Smooth;
    ui.checkbox(&mut is_smooth, "Ease");
    timing.ease = if is_smooth { Ease::Smooth } else { Ease::Linear };
}
