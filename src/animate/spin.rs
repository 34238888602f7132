//! One seamless turn of a scene.

use crate::error::Result;
use crate::scene::{Game, Scene};
use crate::system::{System, bounding_box_3d};
use glam::{DMat2, DVec2, DVec3};
use std::f64::consts::TAU;

#[derive(Clone, Copy)]
pub enum Spin {
    /// Each map's matrix turns, as in flam3. A Julia set's c goes round the origin.
    Maps,
    /// The scene turns about the upright line through this point.
    Turntable(DVec3),
}

impl Spin {
    pub fn of(scene: &Scene) -> Result<Self> {
        if !scene.is_affine_in_space() {
            return Ok(Self::Maps);
        }
        let (low, high) = bounding_box_3d(System::lower(scene)?.outline_3d());
        Ok(Self::Turntable(low.midpoint(high)))
    }

    pub fn apply(self, scene: &mut Scene, turns: f64) {
        match (self, &mut scene.game) {
            (_, Game::Julia(julia)) => julia.c = DVec2::from_angle(TAU * turns).rotate(julia.c),
            (Self::Turntable(pivot), _) => {
                let projection = &mut scene.projection;
                let before = projection.to_seen().transform_point3(pivot);
                projection.yaw_degrees += 360.0 * turns;
                projection.shift +=
                    (before - projection.to_seen().transform_point3(pivot)).with_z(0.0);
            }
            (Self::Maps, Game::Polygon(polygon)) => {
                polygon.turn_degrees = (polygon.turn_degrees + 360.0 * turns).rem_euclid(360.0);
            }
            (Self::Maps, Game::Maps(maps)) => {
                maps.iter_mut().chain(&mut scene.final_maps).for_each(|map| map.oscillate(turns));
                for map in maps {
                    map.affine.matrix2 =
                        DMat2::from_angle(TAU * turns * map.spin) * map.affine.matrix2;
                }
            }
        }
    }
}
