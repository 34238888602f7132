//! How a point in space gets its place in the picture, and its depth.
//!
//! An affine map takes the point to (X, Y, T). Its distance is W = 1 − convergence × T, its place
//! is (X, Y) / W and its depth, which rises toward the eye, is T / W. So a word's map is still affine.

use super::View;
use crate::scene::with_z_part;
use crate::system::Eye;
use glam::{DAffine2, DAffine3, DMat4, DVec3, DVec4};

/// Depths are stored in 24 bits, with this added.
pub const MIDDLE_DEPTH: f32 = (1 << 23) as f32;
/// The share of the depth range that an attractor fills. The rest is for tails beyond its radius.
const DEPTH_FILL: f64 = 0.8;

#[derive(Clone, Copy, Debug)]
pub struct Perspective {
    eye: Eye,
    pub convergence: f64,
    /// T for each unit of the world.
    pub depth_scale: f64,
}

impl Perspective {
    pub fn new(eye: Eye) -> Self {
        let per_radius = DEPTH_FILL * f64::from(MIDDLE_DEPTH) * (1.0 - eye.perspective);
        Self {
            eye,
            convergence: eye.perspective / per_radius,
            depth_scale: per_radius / eye.radius,
        }
    }

    /// The map of (X, Y, T) that applies `flat` to the projected place, (X, Y) / W.
    #[inline]
    pub fn on_places(&self, flat: &DAffine2) -> DAffine3 {
        let by_depth = flat.translation * -self.convergence;
        with_z_part(flat, [by_depth.x, by_depth.y, 0.0, 0.0, 1.0, 0.0])
    }

    /// From the world to (X, Y, T), where places are in view units.
    pub fn to_view(self, view: &View) -> DAffine3 {
        let Eye { to_seen, middle, .. } = self.eye;
        let to_view = view.to_units() * DAffine2::from_translation(middle.truncate());
        self.on_places(&to_view)
            * DAffine3::from_scale(DVec3::new(1.0, 1.0, self.depth_scale))
            * DAffine3::from_translation(-middle)
            * to_seen
    }

    /// Extends a map to (X, Y, T) with a fourth row, which gives W.
    pub fn homogeneous(&self, map: DAffine3) -> DMat4 {
        DMat4 { z_axis: DVec4::new(0.0, 0.0, 1.0, -self.convergence), ..DMat4::IDENTITY }
            * DMat4::from(map)
    }
}
