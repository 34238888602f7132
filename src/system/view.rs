//! A camera whose centre and span are resolved, with nothing left to fit.

use super::{System, bounding_box};
use crate::scene::{Camera, MAX_SPAN, MIN_SPAN, Place, Size, orientation};
use glam::{DAffine2, DMat2, DVec2};

/// Moves of the camera are rounded to about this share of its span.
const RESOLUTION: f64 = 1e-7;

/// "View units" measure from the image's centre, right and up, in image heights.
#[derive(Clone, Debug, PartialEq)]
pub struct View {
    pub center: Place,
    /// The world height of the image.
    pub span: f64,
    pub rotate_degrees: f64,
    pub y_down: bool,
}

impl View {
    /// A fitted attractor fills this share of the image's height or width.
    pub const FIT_FILL: f64 = 0.92;

    /// Fills in what `camera` leaves open so that all of `outline` shows, with a margin.
    pub fn fit(camera: &Camera, outline: impl IntoIterator<Item = DVec2>, size: Size) -> Self {
        let turn = camera.turn();
        let (low, high) = bounding_box(outline.into_iter().map(|point| turn * point));
        let middle = turn.transpose() * low.midpoint(high);
        let needed = (high - low) / size.as_dvec2() * f64::from(size.height) / Self::FIT_FILL;
        // A single point has no size to fit.
        let is_point = needed.max_element() <= 1e-11 * middle.length().max(1e-20);
        let fitted = if is_point { middle.length().max(1.0) } else { needed.max_element() };
        Self {
            center: camera.center.clone().unwrap_or_else(|| middle.into()),
            span: (camera.span.unwrap_or(fitted) / camera.zoom).clamp(MIN_SPAN, MAX_SPAN),
            rotate_degrees: camera.rotate_degrees,
            y_down: camera.y_down,
        }
    }

    pub fn of(camera: &Camera, system: &System, size: Size) -> Self {
        Self::fit(camera, system.outline(), size)
    }

    /// The camera that shows exactly this.
    pub fn camera(&self) -> Camera {
        let Self { center, span, rotate_degrees, y_down } = self.clone();
        Camera { center: Some(center), span: Some(span), zoom: 1.0, rotate_degrees, y_down }
    }

    /// From directions in the world to directions in the image.
    pub fn turn(&self) -> DMat2 {
        orientation(self.rotate_degrees, self.y_down)
    }

    /// From the plane to view units, at f64 precision only. A floor on the span keeps it finite.
    pub fn to_units(&self) -> DAffine2 {
        let matrix = self.turn() / self.span.max(1e-100);
        DAffine2::from_mat2_translation(matrix, -(matrix * self.center.approximate()))
    }

    /// The world point at `spot`, which is in view units.
    pub fn place_at(&self, spot: DVec2) -> Place {
        self.center.moved(self.turn().transpose() * spot * self.span, self.span * RESOLUTION)
    }

    /// The view after the picture is dragged by `shift` view units.
    pub fn panned(&self, shift: DVec2) -> Self {
        Self { center: self.place_at(-shift), ..self.clone() }
    }

    /// The view magnified by `factor`, with `spot` staying where it is.
    pub fn zoomed(&self, factor: f64, spot: DVec2) -> Self {
        let span = (self.span / factor).clamp(MIN_SPAN, MAX_SPAN);
        Self { center: self.place_at(spot * (1.0 - span / self.span)), span, ..self.clone() }
    }
}
