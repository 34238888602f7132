//! Which part of the plane is shown.

use super::{Place, check_range};
use crate::error::{Error, Result};
use glam::{DMat2, DVec2};

pub const MIN_SPAN: f64 = 1e-305;
pub const MAX_SPAN: f64 = 1e30;

/// Which part of the plane is shown. A centre or span that is not given is fitted to the attractor.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Camera {
    pub(crate) center: Option<Place>,
    /// The world height of the image, before `zoom`.
    pub(crate) span: Option<f64>,
    pub(crate) zoom: f64,
    /// Turns the picture counter-clockwise.
    pub(crate) rotate_degrees: f64,
    /// Whether y points down, as in flame files.
    pub(crate) y_down: bool,
}

impl Default for Camera {
    fn default() -> Self {
        Self { center: None, span: None, zoom: 1.0, rotate_degrees: 0.0, y_down: false }
    }
}

impl Camera {
    /// Puts `[x, y]` in the middle of the image. Fails if either is NaN or beyond ±1e30.
    pub fn with_center(self, center: [f64; 2]) -> Result<Self> {
        // Checked now, since a decimal cannot carry a NaN to the later check.
        check_center(center).map_err(Error::Scene)?;
        Ok(Self { center: Some(DVec2::from(center).into()), ..self })
    }

    /// Sets the centre from text, keeping every digit, for deep zooms. Fails unless each coordinate
    /// is a number such as `"0.25"`, `"-1e-200"` or `"1/3"`.
    pub fn with_exact_center(self, [x, y]: [&str; 2]) -> Result<Self> {
        let parse = |text: &str| text.parse().map_err(Error::Scene);
        Ok(Self { center: Some(Place([parse(x)?, parse(y)?])), ..self })
    }

    /// The height of the image in world units, before any zoom: from 1e-305 to 1e30.
    pub fn with_span(self, span: f64) -> Self {
        Self { span: Some(span), ..self }
    }

    /// Magnifies the given or fitted span.
    pub fn with_zoom(self, zoom: f64) -> Self {
        Self { zoom, ..self }
    }

    /// Turns the picture counter-clockwise.
    pub fn with_rotation_degrees(self, rotate_degrees: f64) -> Self {
        Self { rotate_degrees, ..self }
    }

    /// Whether y points down, as in flame files. By default it points up.
    pub fn with_y_down(self, y_down: bool) -> Self {
        Self { y_down, ..self }
    }

    /// A camera with this orientation, no zoom, and its centre and span left to be fitted.
    pub(crate) fn reset_to_fit(&self) -> Self {
        Self { center: None, span: None, zoom: 1.0, ..*self }
    }

    /// The matrix from world directions to image directions, where y is up.
    pub(crate) fn turn(&self) -> DMat2 {
        orientation(self.rotate_degrees, self.y_down)
    }

    pub(crate) fn validate(&self) -> Result<(), String> {
        self.center.iter().try_for_each(|center| check_center(center.approximate().into()))?;
        check_range("the span", self.span.unwrap_or(1.0), MIN_SPAN, MAX_SPAN)?;
        check_range("the zoom", self.zoom, 1.0 / MAX_SPAN, 1.0 / MIN_SPAN)?;
        check_range("the rotation", self.rotate_degrees, -1e6, 1e6)
    }
}

fn check_center(center: [f64; 2]) -> Result<(), String> {
    center.into_iter().try_for_each(|value| check_range("the centre", value, -1e30, 1e30))
}

pub fn orientation(rotate_degrees: f64, y_down: bool) -> DMat2 {
    DMat2::from_scale_angle(
        DVec2::new(1.0, if y_down { -1.0 } else { 1.0 }),
        rotate_degrees.to_radians(),
    )
}
