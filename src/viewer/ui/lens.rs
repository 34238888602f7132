//! Converts between coordinates in the plane and on the canvas.

use crate::plan::View;
use egui::{Pos2, Rect, Vec2, vec2};
use glam::DVec2;

/// Shapes further out than this many points are not drawn; f32 could not place them.
const FARTHEST_POINTS: f64 = 2e5;

pub struct Lens {
    /// Where the camera's view is: the output frame if there is one, and else the whole canvas.
    pub rect: Rect,
    pub canvas: Rect,
    pub view: View,
    center: DVec2,
}

impl Lens {
    pub fn new(rect: Rect, canvas: Rect, view: View) -> Self {
        Self { rect, canvas, center: view.center.approximate(), view }
    }

    /// A shift on the canvas, in view units.
    pub fn shift(&self, shift: Vec2) -> DVec2 {
        DVec2::new(shift.x.into(), (-shift.y).into()) / f64::from(self.rect.height())
    }

    /// A place on the canvas, in view units.
    pub fn spot(&self, position: Pos2) -> DVec2 {
        self.shift(position - self.rect.center())
    }

    pub fn world(&self, position: Pos2) -> DVec2 {
        self.center + self.view.turn().transpose() * self.spot(position) * self.view.span
    }

    /// The world length of this many points of the canvas.
    pub fn length(&self, points: f64) -> f64 {
        points * self.view.span / f64::from(self.rect.height())
    }

    pub fn screen(&self, world: DVec2) -> Option<Pos2> {
        let offset = self.view.turn() * (world - self.center) / self.length(1.0);
        (offset.length() < FARTHEST_POINTS)
            .then(|| self.rect.center() + vec2(offset.x as f32, -offset.y as f32))
    }

    /// Whether some side of this polygon crosses the canvas.
    pub fn shows_outline(&self, corners: impl IntoIterator<Item = DVec2>) -> bool {
        let Some(path) = self.path(corners) else { return false };
        let Rect { min, max } = self.canvas;
        let crosses = |(&from, &to): (&Pos2, &Pos2)| {
            let sides = [min, max, Pos2::new(min.x, max.y), Pos2::new(max.x, min.y)]
                .map(|corner| (to - from).rot90().dot(corner - from));
            self.canvas.intersects(Rect::from_two_pos(from, to))
                && sides.iter().any(|&side| side <= 0.0)
                && sides.iter().any(|&side| side >= 0.0)
        };
        path.iter().zip(path.iter().cycle().skip(1)).any(crosses)
    }

    pub fn path(&self, points: impl IntoIterator<Item = DVec2>) -> Option<Vec<Pos2>> {
        points.into_iter().map(|point| self.screen(point)).collect()
    }
}
