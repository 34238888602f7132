//! Draws lines, badges and handles at places in the plane.

use super::lens::Lens;
use super::widgets::{ACCENT, color32};
use crate::scene::Scene;
use crate::viewer::editor::{Handle, Parallelogram};
use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Shape, Stroke, StrokeKind, Vec2};
use glam::DVec2;

/// How far the rotation handle stands from its side.
pub const ROTATE_POINTS: f64 = 28.0;

/// Draws in the scene's colours, and in an ink that shows on its background.
pub struct Pen<'a> {
    pub painter: &'a Painter,
    pub lens: &'a Lens,
    pub colors: Vec<Color32>,
    pub ink: Color32,
    paper: Color32,
}

impl<'a> Pen<'a> {
    pub fn new(painter: &'a Painter, lens: &'a Lens, scene: &Scene) -> Self {
        let (ink, paper) = match scene.look.background.color() {
            Some(color) if color.is_light() => (Color32::BLACK, Color32::WHITE),
            _ => (Color32::WHITE, Color32::BLACK),
        };
        let colors = scene.map_colors().into_iter().map(color32).collect();
        Self { painter, lens, colors, ink, paper }
    }

    pub fn outline(&self, corners: impl IntoIterator<Item = DVec2>, width: f32, color: Color32) {
        let Some(path) = self.lens.path(corners) else { return };
        // Separate segments are drawn, since a flat shape's path would have very long mitre joins.
        let sides = path.iter().zip(path.iter().cycle().skip(1));
        self.painter.extend(
            sides.map(|(&from, &to)| Shape::line_segment([from, to], Stroke::new(width, color))),
        );
    }

    pub fn badge(&self, at: Pos2, text: impl ToString, color: Color32) {
        let text = text.to_string();
        self.painter.circle(at, 5.5 + 2.2 * text.len() as f32, self.paper, Stroke::new(1.5, color));
        self.painter.text(at, Align2::CENTER_CENTER, text, FontId::proportional(11.0), self.ink);
    }

    /// A filled square, so that a hop's number is not taken for a vertex's or a map's.
    pub fn hop_badge(&self, at: Pos2, number: usize, color: Color32) {
        let text = number.to_string();
        let plate = Rect::from_center_size(at, Vec2::new(8.0 + 6.0 * text.len() as f32, 14.0));
        self.painter.rect(plate, 2.0, self.ink, Stroke::new(2.0, color), StrokeKind::Outside);
        self.painter.text(at, Align2::CENTER_CENTER, text, FontId::proportional(11.0), self.paper);
    }

    pub fn handles(&self, shape: &Parallelogram) {
        let (handles, edge) =
            (shape.handles(self.lens.length(ROTATE_POINTS)), Stroke::new(1.0, self.paper));
        let stalk = handles
            .iter()
            .filter(|(handle, _)| matches!(handle, Handle::Rotate | Handle::Side(2)))
            .map(|&(_, place)| place);
        self.outline(stalk, 1.0, self.ink);
        for (handle, place) in handles {
            let Some(at) = self.lens.screen(place) else { continue };
            let square = Rect::from_center_size(at, Vec2::splat(9.0));
            let diamond = [Vec2::X, Vec2::Y, -Vec2::X, -Vec2::Y].map(|way| at + 5.5 * way);
            match handle {
                Handle::Corner(_) => {
                    self.painter.rect(square, 1.0, self.ink, edge, StrokeKind::Middle)
                }
                Handle::Side(_) => self.painter.circle(at, 4.5, self.ink, edge),
                Handle::Shear(_) => {
                    self.painter.add(Shape::convex_polygon(diamond.to_vec(), ACCENT, edge))
                }
                Handle::Rotate | Handle::Body => {
                    self.painter.circle(at, 6.0, self.paper, Stroke::new(2.0, ACCENT))
                }
            };
        }
    }
}
