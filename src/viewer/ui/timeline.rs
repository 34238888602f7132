//! The strip of keyframes, and the controls that scrub and play them.

use super::action::Action;
use super::keys::Command;
use super::thumbnails::{Subjects, Thumbnails};
use crate::animate::{Ease, Pace};
use crate::output::Movie;
use crate::plan::Size;
use crate::scene::Scene;
use crate::viewer::editor::{Editor, Preview};
use egui::{Button, DragValue, ScrollArea, Slider, Ui};

const SIDE_POINTS: f32 = 52.0;

pub struct TimelinePanel {
    pub is_shown: bool,
    seconds: f64,
    spins: bool,
    is_looped: bool,
    is_smooth: bool,
    frame: f64,
    is_playing: bool,
    /// While there is one, the canvas shows it in place of the scene.
    pub preview: Option<Preview>,
    strip: Option<(Vec<Scene>, Thumbnails)>,
}

impl Default for TimelinePanel {
    fn default() -> Self {
        Self {
            is_shown: false,
            seconds: 4.0,
            spins: false,
            is_looped: false,
            is_smooth: false,
            frame: 0.0,
            is_playing: false,
            preview: None,
            strip: None,
        }
    }
}

impl TimelinePanel {
    pub fn pace(&self) -> Pace {
        let frames = (self.seconds * Movie::DEFAULT_FRAMES_PER_SECOND).round() as u32;
        let ease = if self.is_smooth { Ease::Smooth } else { Ease::Linear };
        Pace { frames, is_looped: self.is_looped, spins: self.spins, ease, shutter: 0.0 }
    }

    /// Whether there is anything to animate.
    pub fn moves(&self, keyframes: &[&Scene]) -> bool {
        keyframes.len() > 1 || self.spins
    }

    pub fn is_playing(&self) -> bool {
        self.is_playing
    }

    pub fn leave_preview(&mut self) {
        (self.preview, self.is_playing) = (None, false);
    }

    /// Textures belong to one context.
    pub fn forget_context(&mut self) {
        self.strip = None;
    }

    /// `size` is that of the canvas.
    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor, size: Option<Size>) -> Option<Action> {
        ui.add_space(5.0);
        self.keyframes(ui, editor);
        let keyframes = editor.document.keyframes().0;
        let moves = self.moves(&keyframes);
        // An edit is to be seen.
        if !moves || self.preview.as_ref().is_some_and(|own| !own.is_of(&keyframes)) {
            self.leave_preview();
        }
        let (is_scrubbed, wants_export) = self.transport(ui, moves);
        ui.add_space(3.0);
        if self.is_playing {
            let frames = f64::from(ui.input(|input| input.unstable_dt).min(0.5))
                * Movie::DEFAULT_FRAMES_PER_SECOND;
            self.frame = (self.frame + frames) % f64::from(self.pace().frames);
            ui.request_repaint();
        }
        if let Some(size) =
            size.filter(|_| self.is_playing || is_scrubbed || self.preview.is_some())
        {
            match Preview::renewed(self.preview.take(), &keyframes, self.pace(), size) {
                Ok(preview) => self.preview.insert(preview).go_to(self.frame),
                Err(error) => {
                    self.leave_preview();
                    return Some(Action::Tell(error.to_string()));
                }
            }
        }
        wants_export.then_some(Action::Run(Command::ExportMovie))
    }

    fn keyframes(&mut self, ui: &mut Ui, editor: &mut Editor) {
        let (keyframes, edited) = editor.document.keyframes();
        let count = keyframes.len();
        let is_stale =
            self.strip.as_ref().is_none_or(|own| !own.0.iter().eq(keyframes.iter().copied()));
        if is_stale
            && (self.strip.is_none()
                || !ui.input(|input| input.pointer.any_down() || input.is_scrolling()))
        {
            let scenes: Vec<Scene> = keyframes.into_iter().cloned().collect();
            self.strip =
                Some((scenes.clone(), Thumbnails::start(ui, Subjects::Given(scenes), SIDE_POINTS)));
        }
        let mut has_turned = false;
        ui.horizontal(|ui| {
            ui.vertical(|ui| {
                let add = ui
                    .button("Add keyframe")
                    .on_hover_text("Keeps the scene as it is. Then change it, for the next.");
                if add.clicked() {
                    editor.document.add_keyframe();
                }
                let may_remove = editor.document.has_keyframes();
                if ui.add_enabled(may_remove, Button::new("Remove keyframe")).clicked() {
                    editor.turn_to(|document| document.remove_keyframe());
                }
            });
            let Some((_, thumbnails)) = &mut self.strip else { return };
            ScrollArea::horizontal().show(ui, |ui| {
                for place in 0..count {
                    let is_edited = place == edited && self.preview.is_none();
                    if thumbnails
                        .button(ui, place, &format!("Keyframe {}", place + 1), is_edited)
                        .clicked()
                    {
                        has_turned = true;
                        if place != edited {
                            editor.turn_to(|document| document.select_keyframe(place));
                        }
                    }
                }
            });
        });
        if has_turned {
            self.leave_preview();
        }
    }

    /// Says whether the time has been set, and whether a movie is asked for.
    fn transport(&mut self, ui: &mut Ui, moves: bool) -> (bool, bool) {
        const WHY_NOT: &str = "Add a keyframe and change the scene, or tick Spin.";
        let last = f64::from(self.pace().frames - 1);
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
            let length =
                DragValue::new(&mut self.seconds).range(0.2..=600.0).speed(0.05).suffix(" s");
            ui.add(length).accessible_name("Length");
            ui.checkbox(&mut self.spins, "Spin");
            ui.checkbox(&mut self.is_looped, "There and back");
            ui.checkbox(&mut self.is_smooth, "Ease");
            ui.add_enabled(moves, Button::new("Export movie…"))
                .on_disabled_hover_text(WHY_NOT)
                .clicked()
        });
        (scrubber.inner, options.inner)
    }
}
