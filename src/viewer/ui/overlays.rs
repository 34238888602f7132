//! What is drawn over the picture: outlines, handles and copies.

use super::lens::Lens;
use super::lesson;
use super::pen::Pen;
use super::tracing::Tracing;
use super::widgets::{ACCENT, form, slider};
use crate::scene::Game;
use crate::viewer::editor::outlines::{points, shapes};
use crate::viewer::editor::{
    Editor, Lesson, Lowered, MAX_COPIES, MAX_LEVEL, Parallelogram, copies, is_flat_and_affine,
};
use egui::{Painter, Ui};

#[derive(Default)]
pub struct Overlays {
    pub outlines_hidden: bool,
    /// True while the Explore grid is shown, which hides the outlines.
    pub is_exploring: bool,
    /// Whether a handle drags its opposite too.
    pub symmetric: bool,
    pub tracing: Option<Tracing>,
    copy_level: u32,
}

impl Overlays {
    pub fn shows_outlines(&self) -> bool {
        !self.outlines_hidden && !self.is_exploring
    }

    pub fn stop_tracing(&mut self, editor: &mut Editor) {
        self.tracing = None;
        editor.refit |= editor.traced.take().is_some();
    }

    pub fn controls(&mut self, ui: &mut Ui, lowered: &Lowered) {
        let mut shown = !self.outlines_hidden;
        ui.checkbox(&mut shown, "Outlines");
        self.outlines_hidden = !shown;
        ui.checkbox(&mut self.symmetric, "Symmetric dragging");
        let system = lowered.system().filter(|system| is_flat_and_affine(system));
        ui.add_enabled_ui(system.is_some(), |ui| {
            form(ui, "copies", |ui| {
                _ = slider(ui, "Copies of level", &mut self.copy_level, 0.0..=MAX_LEVEL.into())
            });
        });
        let reached = system.map(|system| copies(system, self.copy_level).1);
        if let Some(reached) = reached.filter(|&reached| reached < self.copy_level) {
            ui.weak(format!("Showing level {reached}: the next has over {MAX_COPIES} copies."));
        }
    }

    /// There is a `lesson` only in step mode.
    pub fn draw(
        &mut self,
        painter: &Painter,
        lens: &Lens,
        editor: &Editor,
        lesson: Option<&Lesson>,
    ) {
        self.tracing.iter_mut().for_each(|tracing| tracing.draw(painter, lens, editor));
        let (scene, system) = (&editor.document.scene, editor.lowered.system());
        let pen = Pen::new(painter, lens, scene);
        let ink = pen.ink;
        let outline = match &scene.game {
            _ if scene.is_affine_in_space() => Vec::new(),
            Game::Maps(_) => Parallelogram(editor.square).corners().to_vec(),
            _ => points(scene),
        };
        if let Some(system) =
            system.filter(|system| self.copy_level > 0 && is_flat_and_affine(system))
        {
            let corners = outline.iter().step_by(outline.len().div_ceil(24).max(1));
            for word in copies(system, self.copy_level).0 {
                let copy = corners.clone().map(|&corner| word.transform_point2(corner));
                pen.outline(copy, 1.0, ink.gamma_multiply(0.6));
            }
        }
        if !self.shows_outlines() && lesson.is_none() {
            return;
        }
        pen.outline(outline, 1.0, ink.gamma_multiply(0.18));
        let chosen = lesson.map_or(editor.selected, |lesson| lesson.hops.last().map(|hop| hop.map));
        let shapes = shapes(scene, &editor.square);
        for (index, shape) in shapes.iter().enumerate() {
            let (width, strength) = if chosen == Some(index) { (2.0, 1.0) } else { (1.0, 0.65) };
            pen.outline(shape.corners(), width, pen.colors[index].gamma_multiply(strength));
            // The number is at the image of the square's first corner, to show turns and flips.
            let inward = (shape.center() - shape.0.translation).clamp_length_max(lens.length(19.0));
            lens.screen(shape.0.translation + inward)
                .filter(|_| shapes.len() <= 64)
                .inspect(|&at| pen.badge(at, index, pen.colors[index]));
        }
        let selected = editor.selected.filter(|_| lesson.is_none());
        if let Some(shape) = selected.and_then(|index| shapes.get(index)) {
            pen.handles(shape);
        }
        let places = points(scene);
        for (index, &place) in places.iter().enumerate() {
            let Some(at) = lens.screen(place) else { continue };
            match &scene.game {
                Game::Julia(_) => pen.badge(at, "c", ACCENT),
                _ if places.len() <= 40 => {
                    pen.badge(at, index, *pen.colors.get(index).unwrap_or(&ink))
                }
                _ => _ = painter.circle_filled(at, 2.5, ink),
            }
        }
        if let Some((lesson, system)) = lesson.zip(system) {
            lesson::draw(&pen, lesson, scene, system);
        }
    }
}
