//! The picture, the view of it, and what lies over it.

use super::action::without_flags;
use super::grip::Drag;
use super::hover::Hover;
use super::lens::Lens;
use super::overlays::Overlays;
use super::playback::Playback;
use super::pointer::Pointer;
use super::tracing::Tracing;
use super::widgets::{WHOLE_TEXTURE, banner, color32};
use crate::plan::{Size, View};
use crate::scene::Sampler;
use crate::scene::Scene;
use crate::system::Effort;
use crate::viewer::editor::{Editor, MAX_HOPS, Preview};
use crate::viewer::exchange::{Readout, WantedView};
use egui::emath::GuiRounding;
use egui::{Color32, Context, Painter, Rect, Response, Sense, TextureId, Ui};

/// How long after a scroll or resize the view counts as moving.
const MOVING_SECONDS: f64 = 0.2;

#[derive(Default)]
pub struct Canvas {
    /// The picture that the last frame was laid out for.
    pub wanted: Option<WantedView>,
    /// The canvas's size in pixels, which is known even if the scene cannot be drawn.
    pub size: Option<Size>,
    pub overlays: Overlays,
    drag: Option<Drag>,
    hover: Hover,
    /// This time and `last_shown` are in seconds, on the egui context's clock.
    moving_until: f64,
    last_shown: f64,
}

/// Allocates all the remaining space, in whole pixels. `None` if there is none.
fn allocate(ui: &mut Ui) -> Option<(Response, Size)> {
    let rect = ui.available_rect_before_wrap().round_to_pixels(ui.pixels_per_point());
    let pixels = rect.size() * ui.pixels_per_point();
    let size = Size::new(pixels.x.round() as u32, pixels.y.round() as u32).ok()?;
    let response = ui.allocate_rect(rect, Sense::click_and_drag());
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Image, true, "Picture"));
    Some((response, size))
}

impl Canvas {
    /// Resets the state that belongs to the old egui context: its clock, its drag and its textures.
    pub fn forget_context(&mut self) {
        (self.drag, self.moving_until, self.last_shown) = (None, 0.0, 0.0);
        self.overlays.tracing.iter_mut().for_each(Tracing::forget_context);
    }

    pub fn is_dragging(&self) -> bool {
        self.drag.is_some()
    }

    pub fn hover_text(&self) -> &str {
        &self.hover.text
    }

    /// Lowers the scene again after edits, with less effort while something is moving.
    pub fn refresh(&self, ui: &Ui, editor: &mut Editor, playback: &mut Playback) {
        if editor.refresh(if self.is_hurried(ui) { Effort::Quick } else { Effort::Full }) {
            playback.lesson.restart(playback.lesson.start);
        }
    }

    pub fn move_view(
        &mut self,
        context: &Context,
        scene: &mut Scene,
        change: impl Fn(&View) -> View,
    ) {
        if let Some(wanted) = &mut self.wanted {
            wanted.view = change(&wanted.view);
            scene.camera = wanted.view.camera();
            self.keep_moving(context);
        }
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        editor: &mut Editor,
        playback: &mut Playback,
        picture: TextureId,
        readout: &Readout,
    ) {
        let Some((response, size)) = allocate(ui) else { return };
        let rect = response.rect;
        let lens_on = |editor: &Editor| Lens::new(rect, editor.view(size));
        let lens = lens_on(editor);
        let lesson = playback.is_stepping.then_some(&mut playback.lesson);
        let mut pointer =
            Pointer { drag: &mut self.drag, editor, lesson, overlays: &self.overlays };
        let has_moved = pointer.respond(ui, &response, &lens);
        if has_moved || self.wanted.as_ref().is_some_and(|wanted| wanted.size != size) {
            self.keep_moving(ui);
        }
        self.refresh(ui, editor, playback);
        let lens = lens_on(editor);
        let (view, restarts, hurried) = (lens.view.clone(), playback.restarts, self.is_hurried(ui));
        self.size = Some(size);
        let tables = editor.lowered.tables.clone();
        let sampler = if playback.is_stepping { Sampler::Random } else { playback.sampler };
        self.wanted =
            tables.map(|tables| WantedView { tables, view, size, sampler, restarts, hurried });

        let painter = ui.painter_at(rect);
        // The picture is drawn faintly in step mode, and when it is left from the last valid scene.
        let is_ghost = playback.is_stepping || editor.lowered.problem.is_some();
        self.draw_picture(&painter, rect, &editor.document.scene, picture, is_ghost);
        let now = ui.input(|input| input.time);
        let seconds = (now - std::mem::replace(&mut self.last_shown, now)).clamp(0.0, 1.1);
        if let Some(system) = editor.lowered.system().filter(|_| playback.is_stepping)
            && let Some(wait) = playback.lesson.play(system, seconds)
        {
            ui.request_repaint_after_secs(wait as f32);
        }
        let lesson = playback.is_stepping.then_some(&playback.lesson);
        self.overlays.draw(&painter, &lens, editor, lesson);
        let pointer = response.hover_pos().filter(|_| self.drag.is_none() && !hurried);
        if self.hover.update(pointer, &lens, editor.lowered.system()) {
            ui.request_repaint();
        }

        let prompt = lesson.and_then(|lesson| match lesson.start {
            None => Some("click anywhere to choose a start".to_owned()),
            Some(_) if lesson.hops.len() < MAX_HOPS => None,
            Some(_) => {
                Some(format!("step mode stops at {MAX_HOPS} hops; leave it to see billions"))
            }
        });
        if let Some(hint) =
            editor.lowered.hint().or(prompt).or(readout.warning.as_deref().map(without_flags))
        {
            banner(&painter, &hint);
        }
    }

    /// Shows a moment of the animation. Returns the canvas's response, or `None` if it has no area.
    pub fn show_preview(
        &mut self,
        ui: &mut Ui,
        (preview, is_playing): (&Preview, bool),
        playback: &Playback,
        picture: TextureId,
    ) -> Option<Response> {
        let (response, size) = allocate(ui)?;
        let (&Playback { sampler, restarts, .. }, hurried) =
            (playback, is_playing || self.is_hurried(ui));
        self.wanted = preview.lowered.tables.clone().map(|tables| {
            let view = View::of(&preview.scene.camera, &tables.system, size);
            WantedView { tables, view, size, sampler, restarts, hurried }
        });
        self.size = Some(size);
        let (painter, problem) = (ui.painter_at(response.rect), preview.lowered.problem.as_ref());
        self.draw_picture(&painter, response.rect, &preview.scene, picture, problem.is_some());
        problem.inspect(|text| banner(&painter, text));
        Some(response)
    }

    fn draw_picture(
        &self,
        painter: &Painter,
        rect: Rect,
        scene: &Scene,
        picture: TextureId,
        is_ghost: bool,
    ) {
        let backdrop = scene.look.background.color().map_or(Color32::BLACK, color32);
        let has_picture = self.wanted.is_some() && scene.game.map_count() > 0;
        let traced = self.overlays.tracing.as_ref().map(|tracing| tracing.fractal_opacity as f32);
        let opacity = if is_ghost { 0.16 } else { traced.unwrap_or(1.0) };
        if opacity < 1.0 || !has_picture {
            painter.rect_filled(rect, 0.0, backdrop);
        }
        if has_picture {
            let tint = Color32::WHITE.gamma_multiply(opacity);
            painter.image(picture, rect, WHOLE_TEXTURE, tint);
        }
    }

    pub fn is_hurried(&self, ui: &Ui) -> bool {
        ui.input(|input| input.pointer.is_decidedly_dragging() || input.time < self.moving_until)
    }

    fn keep_moving(&mut self, context: &Context) {
        self.moving_until = context.input(|input| input.time) + MOVING_SECONDS;
        context.request_repaint_after_secs(MOVING_SECONDS as f32 + 0.02);
    }
}
