//! The picture, with its overlays and messages.

use super::lens::Lens;
use super::widgets::banner;
use super::{MESSAGE_SECONDS, MOVING_SECONDS, Studio};
use crate::plan::{Size, View};
use crate::scene::Background;
use crate::viewer::exchange::{Readout, Wanted};
use egui::emath::GuiRounding;
use egui::{Align2, Color32, Pos2, Rect, Sense, TextureId, Ui, pos2};

impl Studio {
    pub(super) fn canvas(&mut self, ui: &mut Ui, picture: TextureId, readout: &Readout) {
        let rect = ui.available_rect_before_wrap().round_to_pixels(ui.pixels_per_point());
        let pixels = rect.size() * ui.pixels_per_point();
        let Ok(size) = Size::new(pixels.x.round() as u32, pixels.y.round() as u32) else { return };
        let response = ui.allocate_rect(rect, Sense::click_and_drag());
        response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Image, true, "Picture"));
        if self.wanted.as_ref().is_some_and(|wanted| wanted.size != size) {
            self.keep_moving(ui);
        }
        self.respond(ui, &response, &self.lens(rect, size));
        self.refresh(ui);
        let lens = self.lens(rect, size);
        let (view, restarts, hurried) = (lens.view.clone(), self.restarts, self.is_hurried(ui));
        self.wanted = self.lowered.tables.clone().map(|tables| Wanted {
            tables,
            view,
            size,
            restarts,
            hurried,
        });

        let painter = ui.painter_at(rect);
        let backdrop = match self.document.scene.look.background {
            Background::Solid(color) => super::widgets::color32(color),
            Background::Transparent => Color32::BLACK,
        };
        // The last good picture stays as a ghost, and so does the goal of a lesson.
        let is_ghost = self.switches.stepping || self.lowered.problem.is_some();
        let has_picture = self.wanted.is_some() && self.document.scene.game.map_count() > 0;
        if is_ghost || !has_picture {
            painter.rect_filled(rect, 0.0, backdrop);
        }
        if has_picture {
            let tint = Color32::WHITE.gamma_multiply(if is_ghost { 0.16 } else { 1.0 });
            painter.image(picture, rect, Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)), tint);
        }
        self.draw_overlays(ui, &painter, &lens);
        let pointer = response.hover_pos().filter(|_| self.drag.is_none() && !hurried);
        if self.hover.update(pointer, &lens, self.lowered.system()) {
            ui.request_repaint();
        }

        let prompt = (self.switches.stepping && self.lesson.start.is_none())
            .then(|| "click anywhere to choose a start".to_owned());
        if let Some(hint) = self.lowered.hint().or(prompt).or(readout.warning.map(str::to_owned)) {
            banner(&painter, Align2::CENTER_TOP, &hint);
        }
        let now = ui.input(|input| input.time);
        self.message.take_if(|(text, until)| {
            now > *until.get_or_insert(now + MESSAGE_SECONDS + text.len() as f64 / 30.0)
        });
        if let Some((text, Some(until))) = &self.message {
            banner(&painter, Align2::CENTER_BOTTOM, text);
            ui.request_repaint_after_secs((until - now) as f32 + 0.05);
        }
    }

    fn lens(&self, rect: Rect, size: Size) -> Lens {
        Lens::new(rect, View::fit(&self.document.scene.camera, self.fitted.iter().copied(), size))
    }

    pub(super) fn keep_moving(&mut self, ui: &Ui) {
        self.moving_until = ui.input(|input| input.time) + MOVING_SECONDS;
        ui.request_repaint_after_secs(MOVING_SECONDS as f32 + 0.02);
    }

    pub(super) fn shows_outlines(&self) -> bool {
        !self.switches.outlines_hidden && !self.switches.stepping
    }
}
