//! The keyframe that a zoom ends with.

use crate::error::{Error, Result};
use crate::plan::{Address, Size, View, locate};
use crate::scene::{MAX_SPAN, MIN_SPAN, Place, Scene, check_range};
use crate::system::System;
use glam::DVec2;

impl Scene {
    /// The last keyframe of a zoom by `factor` into a picture of this size. The zoom ends at the
    /// camera's centre or, if the view is fitted, at a point of the attractor near the middle.
    pub fn zoomed(&self, factor: f64, width: u32, height: u32) -> Result<Self> {
        check_range("the zoom", factor, 1e-30, 1e305).map_err(Error::Settings)?;
        zoomed(self, factor, None, Size::new(width, height)?)
    }
}

/// `scene` magnified by `factor` about `center`, or else about the camera's centre, or else about
/// a point of the attractor near the middle.
pub fn zoomed(scene: &Scene, factor: f64, center: Option<Place>, size: Size) -> Result<Scene> {
    let system = System::lower(scene)?;
    let view = View::of(&scene.camera, &system, size);
    let near = || point_near(&system, view.center.approximate());
    let center = center.or(scene.camera.center.clone()).unwrap_or_else(near);
    let span = (view.span / factor).clamp(MIN_SPAN, MAX_SPAN);
    Ok(Scene { camera: View { center, span, ..view }.camera(), ..scene.clone() })
}

/// A point of the attractor near `spot`, exact enough for any zoom where it has an address.
fn point_near(system: &System, spot: DVec2) -> Place {
    const LOG_TOLERANCE: f64 = -40.0;
    let near = Place::from(system.point_near(spot));
    let located =
        locate(system, &near, LOG_TOLERANCE, 4).map(|located| Address::starting(located.maps));
    located.and_then(|address| address.place(system)).unwrap_or(near)
}
