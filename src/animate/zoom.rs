//! The keyframe that a zoom ends with, and a centre for it on the attractor.

use crate::error::{Error, Result};
use crate::plan::{Address, Size, Tables, View, VisibleSet, locate};
use crate::scene::{MAX_SPAN, MIN_SPAN, Place, Scene, check_range};
use crate::system::{Effort, System};
use glam::DVec2;
use std::sync::Arc;

/// The most maps in the address of a point that a view is centred on.
const MAX_ADDRESS_MAPS: usize = 4096;

impl Scene {
    /// The last keyframe of a zoom by `factor` into a picture of this size. The zoom ends at the
    /// camera's centre or, if the view is fitted, at a point of the attractor near the middle. So
    /// does a zoom into a flame or a Julia set that would end on an empty view.
    pub fn zoomed(&self, factor: f64, width: u32, height: u32) -> Result<Self> {
        check_range("the zoom", factor, 1e-30, 1e305).map_err(Error::Settings)?;
        zoomed(self, factor, None, Size::new(width, height)?)
    }

    /// This scene, with its view for a picture of this size moved to a point of the attractor near
    /// its centre. A zoom can then go on there without running into a gap.
    pub fn centered_on_attractor(&self, width: u32, height: u32) -> Result<Self> {
        let (tables, size) = (Tables::new(self)?, Size::new(width, height)?);
        let view = View::of(&self.camera, &tables.system, size);
        let center = nonlinear_point_near(&tables, &view, size).unwrap_or_else(|| {
            let log_pixel = (view.span / f64::from(height)).log2();
            addressed(&tables.system, &view.center, log_pixel, MAX_ADDRESS_MAPS)
                .unwrap_or_else(|_| tables.system.point_near(view.center.approximate()).into())
        });
        Ok(Self { camera: View { center, ..view }.camera(), ..self.clone() })
    }
}

/// `scene` magnified by `factor` about `center`, or else as [`Scene::zoomed`] says.
pub fn zoomed(scene: &Scene, factor: f64, center: Option<Place>, size: Size) -> Result<Scene> {
    let tables = Tables::new(scene)?;
    let view = View::of(&scene.camera, &tables.system, size);
    let view = View { span: (view.span / factor).clamp(MIN_SPAN, MAX_SPAN), ..view };
    let center = center.unwrap_or_else(|| {
        match (nonlinear_point_near(&tables, &view, size), scene.camera.center.clone()) {
            (Some(near), Some(given)) if is_in_view(&near, &view) => given,
            (Some(center), _) | (None, Some(center)) => center,
            (None, None) => point_near(&tables.system, view.center.approximate()),
        }
    });
    Ok(Scene { camera: View { center, ..view }.camera(), ..scene.clone() })
}

/// A new centre for a flame or a Julia set whose view has none of it near the middle.
#[cfg(feature = "cli")]
pub fn center_for_empty_view(scene: &Scene, size: Size) -> Result<Option<Place>> {
    let tables = Tables::new(scene)?;
    let view = View::of(&scene.camera, &tables.system, size);
    Ok(nonlinear_point_near(&tables, &view, size).filter(|near| !is_in_view(near, &view)))
}

fn is_in_view(place: &Place, view: &View) -> bool {
    place.offset_from(&view.center).length() < view.span / 2.0
}

/// `None` unless the game is a flame or a Julia set.
fn nonlinear_point_near(tables: &Arc<Tables>, view: &View, size: Size) -> Option<Place> {
    let visible = || VisibleSet::new(tables.clone(), view.clone(), size, Effort::Full);
    (!tables.has_pieces()).then(visible)?.nearest_point()
}

/// A point of the attractor near `spot`, exact enough for any zoom where it has an address.
fn point_near(system: &System, spot: DVec2) -> Place {
    const LOG_TOLERANCE: f64 = -40.0;
    let near = Place::from(system.point_near(spot));
    addressed(system, &near, LOG_TOLERANCE, 4).unwrap_or(near)
}

/// A point whose address starts as that of `place` does, for up to `most` maps.
fn addressed(system: &System, place: &Place, log_tolerance: f64, most: usize) -> Result<Place> {
    Address::starting(locate(system, place, log_tolerance, most)?.maps).place(system)
}
