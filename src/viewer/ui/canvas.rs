//! The picture, the view of it, and what lies over it.

use super::action::without_flags;
use super::canvas_area::CanvasArea;
use super::grip::Drag;
use super::hover::Hover;
use super::lens::Lens;
use super::overlays::Overlays;
use super::playback::Playback;
use super::pointer::Pointer;
use super::tracing::Tracing;
use super::widgets::{WHOLE_TEXTURE, banner, color32};
use crate::plan::{Size, Tables, View};
use crate::scene::Sampler;
use crate::scene::Scene;
use crate::system::Effort;
use crate::viewer::editor::{Editor, MAX_HOPS, Preview};
use crate::viewer::exchange::{Readout, WantedView};
use egui::{Color32, Context, Painter, Rect, Response, TextureId, Ui};
use std::sync::Arc;

/// How long after a scroll or resize the view counts as moving.
const MOVING_SECONDS: f64 = 0.2;

#[derive(Default)]
pub struct Canvas {
    /// The picture that the last frame was laid out for.
    pub wanted: Option<WantedView>,
    /// The area that `wanted` was made for. Panels may since have taken some of it.
    wanted_area: Option<CanvasArea>,
    /// The output frame's size in pixels, which is known even if the scene cannot be drawn.
    pub size: Option<Size>,
    /// The output frame's ratio of width to height, if there is a frame.
    pub shape: Option<f64>,
    /// The last frame's lens, whose view is what the output frame shows.
    pub lens: Option<Lens>,
    pub overlays: Overlays,
    drag: Option<Drag>,
    hover: Hover,
    /// This time and `last_shown` are in seconds, on the egui context's clock.
    moving_until: f64,
    last_shown: f64,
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
        if let Some(lens) = &mut self.lens {
            *lens = Lens::new(lens.rect, lens.canvas, change(&lens.view));
            scene.camera = lens.view.camera();
            self.keep_moving(context);
        }
    }

    /// Settles the picture to show in `area`, and returns where to draw it. `view_of` gives the
    /// camera's view in a frame of any size.
    ///
    /// If only a panel has opened, the picture keeps its points, and is drawn smaller or cropped.
    fn want(
        &mut self,
        ui: &Ui,
        area: CanvasArea,
        (tables, view_of): (Option<Arc<Tables>>, &dyn Fn(Size) -> View),
        (sampler, restarts, hurried): (Sampler, u64, bool),
    ) -> Rect {
        let lens = Lens::new(area.frame, area.rect, view_of(area.frame_size));
        let view = area.widened(&lens.view);
        (self.size, self.lens) = (Some(area.frame_size), Some(lens));
        if let (Some(old), Some(old_area), Some(tables)) =
            (&mut self.wanted, self.wanted_area, &tables)
            && area.is_within(&old_area)
            && Arc::ptr_eq(&old.tables, tables)
            && (old.sampler, old.restarts) == (sampler, restarts)
            && old.view == old_area.widened(&view_of(old_area.frame_size))
        {
            old.hurried = hurried;
            let scale =
                (old.view.span / view.span) as f32 * area.rect.height() / old_area.rect.height();
            return Rect::from_center_size(area.rect.center(), old_area.rect.size() * scale);
        }
        let is_resized = self.wanted_area.replace(area).is_some_and(|old| !area.is_within(&old));
        if is_resized {
            self.keep_moving(ui);
        }
        let (size, hurried) = (area.size, hurried || is_resized);
        self.wanted =
            tables.map(|tables| WantedView { tables, view, size, sampler, restarts, hurried });
        area.rect
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        editor: &mut Editor,
        playback: &mut Playback,
        picture: TextureId,
        readout: &Readout,
    ) {
        let Some((area, response)) = CanvasArea::allocate(ui, self.shape) else { return };
        let lens_on =
            |editor: &Editor| Lens::new(area.frame, area.rect, editor.view(area.frame_size));
        let lens = lens_on(editor);
        let lesson = playback.is_stepping.then_some(&mut playback.lesson);
        let mut pointer =
            Pointer { drag: &mut self.drag, editor, lesson, overlays: &self.overlays };
        if pointer.respond(ui, &response, &lens) {
            self.keep_moving(ui);
        }
        self.refresh(ui, editor, playback);
        let lens = lens_on(editor);
        let (tables, hurried) = (editor.lowered.tables.clone(), self.is_hurried(ui));
        let sampler = if playback.is_stepping { Sampler::Random } else { playback.sampler };
        let view_of = |size| editor.view(size);
        let rect = self.want(ui, area, (tables, &view_of), (sampler, playback.restarts, hurried));

        let painter = ui.painter_at(area.rect);
        // The picture is drawn faintly in step mode, and when it is left from the last valid scene.
        let is_ghost = playback.is_stepping || editor.lowered.problem.is_some();
        self.draw_picture(&painter, rect, &editor.document.scene, picture, is_ghost);
        area.draw_frame(&painter);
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
        let (area, response) = CanvasArea::allocate(ui, self.shape)?;
        let (&Playback { sampler, restarts, .. }, hurried) =
            (playback, is_playing || self.is_hurried(ui));
        let tables = &preview.lowered.tables;
        let outline = || tables.iter().flat_map(|tables| tables.system.outline());
        let view_of = |size| View::fit(&preview.scene.camera, outline(), size);
        let rect = self.want(ui, area, (tables.clone(), &view_of), (sampler, restarts, hurried));
        let (painter, problem) = (ui.painter_at(response.rect), preview.lowered.problem.as_ref());
        self.draw_picture(&painter, rect, &preview.scene, picture, problem.is_some());
        area.draw_frame(&painter);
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
        if opacity < 1.0 || !has_picture || !rect.expand(0.5).contains_rect(painter.clip_rect()) {
            painter.rect_filled(painter.clip_rect(), 0.0, backdrop);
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
