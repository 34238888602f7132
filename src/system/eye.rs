//! A projection, once the attractor's middle and radius are known.

use super::bounding_box_3d;
use crate::scene::Projection;
use glam::{DAffine3, DVec2, DVec3};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Eye {
    /// From the world to where x is right, y up and z toward the eye.
    pub to_seen: DAffine3,
    /// The middle of the attractor's box, after `to_seen`. The eye is straight in front of it.
    pub middle: DVec3,
    /// The attractor's radius about the middle; always above 0.
    pub radius: f64,
    /// The radius over the eye's distance from the middle.
    pub perspective: f64,
}

impl Eye {
    pub fn new(projection: &Projection, outline: impl Iterator<Item = DVec3> + Clone) -> Self {
        let (low, high) = bounding_box_3d(outline.clone());
        let middle = low.midpoint(high);
        let min_radius = 1e-12 * middle.length().max(1e-20);
        let radius = outline.map(|point| point.distance(middle)).fold(min_radius, f64::max);
        let to_seen = projection.to_seen();
        Self {
            to_seen,
            middle: to_seen.transform_point3(middle),
            radius,
            perspective: projection.perspective,
        }
    }

    /// Where a point of the world is in the picture's plane.
    pub fn flat(&self, point: DVec3) -> DVec2 {
        let arm = self.to_seen.transform_point3(point) - self.middle;
        let distance = (1.0 - self.perspective * arm.z / self.radius).max(1e-3);
        self.middle.truncate() + arm.truncate() / distance
    }

    /// The right, top, left and bottom of the disc that the bounding sphere projects to.
    #[cfg(feature = "studio")]
    pub fn disc(&self) -> [DVec2; 4] {
        let radius = self.radius / (1.0 - self.perspective * self.perspective).sqrt();
        [DVec2::X, DVec2::Y, -DVec2::X, -DVec2::Y].map(|way| self.middle.truncate() + way * radius)
    }

    /// The point of the world that is seen at `place`, and is as far away as the middle.
    #[cfg(feature = "studio")]
    pub fn behind(&self, place: DVec2) -> DVec3 {
        self.to_seen.inverse().transform_point3(place.extend(self.middle.z))
    }
}
