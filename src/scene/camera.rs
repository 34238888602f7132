//! Which part of the plane is shown.

use super::{Place, check_range};
use glam::{DMat2, DVec2};

pub const MIN_SPAN: f64 = 1e-305;
pub const MAX_SPAN: f64 = 1e30;

/// What is left as `None` is fitted to the attractor.
#[derive(Clone, Debug, PartialEq)]
pub struct Camera {
    pub center: Option<Place>,
    /// The world height of the image, before `zoom`.
    pub span: Option<f64>,
    pub zoom: f64,
    /// Turns the picture counter-clockwise.
    pub rotate_degrees: f64,
    /// As in flame files.
    pub y_down: bool,
}

impl Default for Camera {
    fn default() -> Self {
        Self { center: None, span: None, zoom: 1.0, rotate_degrees: 0.0, y_down: false }
    }
}

impl Camera {
    /// From directions in the world to directions in the image, where y is up.
    pub fn turn(&self) -> DMat2 {
        orientation(self.rotate_degrees, self.y_down)
    }

    pub fn validate(&self) -> Result<(), String> {
        for value in self.center.iter().flat_map(|center| center.approximate().to_array()) {
            check_range("the centre", value, -1e30, 1e30)?;
        }
        check_range("the span", self.span.unwrap_or(1.0), MIN_SPAN, MAX_SPAN)?;
        check_range("the zoom", self.zoom, 1.0 / MAX_SPAN, 1.0 / MIN_SPAN)?;
        check_range("the rotation", self.rotate_degrees, -1e6, 1e6)
    }
}

pub fn orientation(rotate_degrees: f64, y_down: bool) -> DMat2 {
    DMat2::from_scale_angle(
        DVec2::new(1.0, if y_down { -1.0 } else { 1.0 }),
        rotate_degrees.to_radians(),
    )
}
