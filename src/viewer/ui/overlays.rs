//! What is drawn over the picture: outlines, handles and copies.

use super::lens::Lens;
use super::lesson;
use super::pen::Pen;
use super::tracing::Tracing;
use super::widgets::{ACCENT, form, slider};
use crate::scene::Game;
use crate::viewer::editor::outlines::points;
use crate::viewer::editor::{
    Editor, Lesson, Lowered, MAX_COPIES, MAX_LEVEL, MapIndex, MapTransform, Parallelogram, copies,
    is_flat_and_affine,
};
use egui::{Color32, Painter, Ui};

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
        let hopped = |lesson: &Lesson| {
            lesson
                .hops
                .last()
                .map(|hop| MapTransform { map: MapIndex::Main(hop.map), is_post: false })
        };
        let chosen = lesson.map_or(editor.selected_transform(), hopped);
        let mut shapes = editor.shapes();
        // Maps often lie on one another, and the chosen one must be on top.
        shapes.sort_by_key(|&(transform, _)| Some(transform) == chosen);
        for &(transform @ MapTransform { map, is_post }, shape) in &shapes {
            let (color, letter) = match map {
                MapIndex::Main(place) => (pen.colors[place], ""),
                MapIndex::Final(_) => (Color32::WHITE, "F"),
            };
            let width = if Some(transform) == chosen { 2.0 } else { 1.0 };
            pen.rimmed_outline(shape.corners(), width, color, is_post || !letter.is_empty());
            // The number is at the image of the square's first corner, to show turns and flips.
            let inward = (shape.center() - shape.0.translation).clamp_length_max(lens.length(19.0));
            let text = if is_post { "post".to_owned() } else { format!("{letter}{}", map.place()) };
            lens.screen(shape.0.translation + inward)
                .filter(|_| shapes.len() <= 64)
                .inspect(|&at| pen.badge(at, &text, color));
        }
        if let Some((_, shape)) =
            shapes.last().filter(|last| Some(last.0) == chosen && lesson.is_none())
        {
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
