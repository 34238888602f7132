//! What is drawn over the picture: outlines, handles and copies.

use super::Studio;
use super::lens::Lens;
use super::pen::Pen;
use super::widgets::{ACCENT, color32};
use crate::scene::{Background, Game};
use crate::system::Motion;
use crate::viewer::editor::outlines::{points, shapes};
use crate::viewer::editor::{MAX_COPIES, MAX_LEVEL, Parallelogram, copies};
use egui::{Color32, Painter, Slider, Ui};

impl Studio {
    pub(super) fn overlay_controls(&mut self, ui: &mut Ui) {
        let mut shown = !self.switches.outlines_hidden;
        ui.checkbox(&mut shown, "Outlines");
        self.switches.outlines_hidden = !shown;
        ui.checkbox(&mut self.switches.symmetric, "Symmetric dragging");
        let system = self
            .lowered
            .system()
            .filter(|system| matches!(system.layers[0].motion, Motion::Affine));
        ui.add_enabled(
            system.is_some(),
            Slider::new(&mut self.copy_level, 0..=MAX_LEVEL).text("Copies of level"),
        );
        if let Some((_, reached)) = system
            .map(|system| copies(system, self.copy_level))
            .filter(|(_, reached)| *reached < self.copy_level)
        {
            ui.weak(format!("Showing level {reached}: the next has over {MAX_COPIES} copies."));
        }
    }

    pub(super) fn draw_overlays(&mut self, ui: &Ui, painter: &Painter, lens: &Lens) {
        let now = ui.input(|input| input.time);
        let elapsed = (now - std::mem::replace(&mut self.lesson_clock, now)).clamp(0.0, 1.1);
        let (scene, system) = (&self.document.scene, self.lowered.system());
        let is_light =
            matches!(scene.look.background, Background::Solid(color) if color.is_light());
        let (ink, paper) = if is_light {
            (Color32::BLACK, Color32::WHITE)
        } else {
            (Color32::WHITE, Color32::BLACK)
        };
        let pen = Pen {
            painter,
            lens,
            colors: scene.map_colors().into_iter().map(color32).collect(),
            ink,
            paper,
        };
        let outline = match &scene.game {
            Game::Maps(_) => Parallelogram(self.square).corners().to_vec(),
            _ => points(scene),
        };
        if let Some(system) = system.filter(|system| {
            self.copy_level > 0 && matches!(system.layers[0].motion, Motion::Affine)
        }) {
            for (word, _) in copies(system, self.copy_level).0 {
                pen.outline(
                    outline
                        .iter()
                        .step_by(outline.len().div_ceil(24))
                        .map(|&corner| word.transform_point2(corner)),
                    1.0,
                    ink.gamma_multiply(0.6),
                );
            }
        }
        if self.switches.outlines_hidden && !self.switches.stepping {
            return;
        }
        pen.outline(outline, 1.0, ink.gamma_multiply(0.18));
        let chosen = if self.switches.stepping {
            self.lesson.hops.last().map(|hop| hop.map)
        } else {
            self.selected
        };
        let shapes = shapes(scene, &self.square);
        for (index, shape) in shapes.iter().enumerate() {
            let (width, strength) = if chosen == Some(index) { (2.0, 1.0) } else { (1.0, 0.65) };
            pen.outline(shape.corners(), width, pen.colors[index].gamma_multiply(strength));
            // The number sits at the image of the square's first corner, which shows turns and flips.
            let inward = (shape.center() - shape.0.translation).clamp_length_max(lens.length(19.0));
            lens.screen(shape.0.translation + inward)
                .filter(|_| shapes.len() <= 64)
                .inspect(|&at| pen.badge(at, index, pen.colors[index]));
        }
        self.selected
            .filter(|_| self.shows_outlines())
            .and_then(|index| shapes.get(index))
            .inspect(|shape| pen.handles(shape));
        let places = points(scene);
        for (index, at) in places
            .iter()
            .enumerate()
            .filter_map(|(index, &place)| Some((index, lens.screen(place)?)))
        {
            match &scene.game {
                Game::Julia(_) => pen.badge(at, "c", ACCENT),
                _ if places.len() <= 40 => {
                    pen.badge(at, index, *pen.colors.get(index).unwrap_or(&ink))
                }
                _ => _ = painter.circle_filled(at, 2.5, ink),
            }
        }
        if let Some(system) = system.filter(|_| self.switches.stepping).cloned() {
            self.lesson
                .play(&system, elapsed)
                .inspect(|&wait| ui.request_repaint_after_secs(wait as f32));
            self.draw_lesson(&pen, &system);
        }
    }
}
