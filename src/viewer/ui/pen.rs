//! Draws lines, badges and handles at places in the plane.

use super::lens::Lens;
use super::widgets::{ACCENT, color32};
use crate::scene::{Color, Coloring, Map, Scene};
use crate::viewer::editor::{Handle, Parallelogram};
use egui::ecolor::HsvaGamma;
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

/// The colour that each map gives its points.
pub fn swatches(scene: &Scene) -> Vec<Color> {
    let Some(maps) = scene.maps().filter(|_| scene.coloring() == Coloring::Palette) else {
        return scene.map_colors();
    };
    let color = |(place, map): (usize, &Map)| {
        let index = map.palette_index.unwrap_or(Map::spaced_palette_index(place, maps.len()));
        scene.look.palette.indexed(index as f32, scene.look.stepped_palette)
    };
    maps.iter().enumerate().map(color).collect()
}

impl<'a> Pen<'a> {
    pub fn new(painter: &'a Painter, lens: &'a Lens, scene: &Scene) -> Self {
        let (ink, paper) = match scene.look.background.color() {
            Some(color) if color.is_light() => (Color32::BLACK, Color32::WHITE),
            _ => (Color32::WHITE, Color32::BLACK),
        };
        let colors = swatches(scene).into_iter().map(color32).collect();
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

    /// An outline with a dark rim, in a light tint of `color`, so that it shows on any picture.
    pub fn rimmed_outline(&self, corners: [DVec2; 4], width: f32, color: Color32, is_dashed: bool) {
        let Some(path) = self.lens.path(corners) else { return };
        let mut light = HsvaGamma::from(color);
        (light.s, light.v) = (light.s.min(0.7), light.v.max(0.9));
        let rim = Stroke::new(width + 2.0, Color32::from_black_alpha(170));
        for (stroke, is_dashed) in [(rim, false), (Stroke::new(width, light), is_dashed)] {
            for (&from, &to) in path.iter().zip(path.iter().cycle().skip(1)) {
                // A side that reaches far beyond the canvas gets longer dashes, and not more.
                let dash = (from.distance(to) / 400.0).max(6.0);
                match is_dashed {
                    true => self.painter.extend(Shape::dashed_line(
                        &[from, to],
                        stroke,
                        dash,
                        0.7 * dash,
                    )),
                    false => _ = self.painter.line_segment([from, to], stroke),
                }
            }
        }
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
