//! The one form that every game lowers to: lists of maps and a state machine of weights.

mod attractor;
pub mod blank;
mod chooser;
mod dimension;
mod effort;
mod eye;
mod geometry;
#[cfg(feature = "studio")]
mod hop;
mod hull;
mod layer;
mod lowering;
mod moments;
mod nonlinear;
mod reach;
mod settling;
mod steering;
mod symmetry;
mod view;

pub use attractor::Attractor;
pub use chooser::{Chooser, Memory};
pub use dimension::Dimension;
pub use effort::Effort;
pub use eye::Eye;
pub use geometry::{bounding_box, bounding_box_3d, distance_to_polygon};
pub use hull::{Hull, attracting_fixed_point};
pub use layer::{Layer, Motion};
pub use moments::Moments;
pub use nonlinear::{
    Concern, FARTHEST_GOOD, NonlinearMaps, Paint, Routine, STARTS, Transform, with_sign_remembered,
};
pub use settling::picks;
pub use steering::{Steering, square_root};
pub use symmetry::turn;
pub use view::View;

use crate::scene::Projection;
use glam::{DAffine2, DVec2, DVec3};

/// A game known to settle, with what the planner needs to know about its attractor.
#[derive(Clone, Debug)]
pub struct System {
    pub chooser: Chooser,
    /// Overlaid cuts, which share the points equally. Other games have one layer.
    pub layers: Vec<Layer>,
    /// For each map, the share of its points that are drawn.
    pub visibilities: Vec<f64>,
    /// An affine final map, which pieces take care of.
    pub finish: DAffine2,
    /// How an affine game in space is seen.
    pub eye: Option<Eye>,
}

impl System {
    /// The same game, with `projection` in place of its scene's, if it is affine and in space.
    pub fn seen_through(&self, projection: &Projection) -> Self {
        Self { eye: self.eye.map(|_| Eye::new(projection, self.outline_3d())), ..self.clone() }
    }

    /// Whether both have the same affine maps.
    pub fn moves_like(&self, other: &Self) -> bool {
        let is_same = |(a, b): (&Layer, &Layer)| {
            matches!((&a.motion, &b.motion), (Motion::Affine, Motion::Affine))
                && a.maps_3d() == b.maps_3d()
        };
        self.layers.iter().zip(&other.layers).all(is_same)
    }

    /// Whether every point is drawn at its walker's position: no final map and no hidden points.
    fn is_drawn_as_played(&self) -> bool {
        self.finish == DAffine2::IDENTITY && self.visibilities.iter().all(|&share| share == 1.0)
    }

    /// Points that a fitted view must hold, in the picture's plane.
    pub fn outline(&self) -> impl Iterator<Item = DVec2> {
        self.outline_3d().map(|point| self.seen(point))
    }

    /// The outline's points in world space, before the final map or the projection.
    pub fn outline_3d(&self) -> impl Iterator<Item = DVec3> + Clone {
        self.layers.iter().flat_map(|layer| layer.outline.iter().copied())
    }

    /// x and y, and z for a game in space.
    pub fn coordinates(&self, point: DVec3) -> Vec<f64> {
        point.to_array()[..if self.eye.is_some() { 3 } else { 2 }].to_vec()
    }

    /// Where an affine game's point is in the picture's plane.
    pub fn seen(&self, point: DVec3) -> DVec2 {
        self.eye
            .map_or_else(|| self.finish.transform_point2(point.truncate()), |eye| eye.flat(point))
    }

    /// A point of the attractor, as near to `place` as a short game comes.
    pub fn point_near(&self, place: DVec2) -> DVec2 {
        let layer = &self.layers[0];
        let nearer = |a: &DVec2, b: &DVec2| a.distance(place).total_cmp(&b.distance(place));
        match layer.motion {
            Motion::Affine => {
                let maps = layer.maps_3d();
                let orbit = settling::orbit(&maps, &self.chooser, layer.warm_up_steps);
                orbit.take(256).map(|point| self.seen(point)).min_by(nearer).unwrap_or(place)
            }
            _ => self.seen(layer.start),
        }
    }

    /// The measure's exact mean and spread, where the game is affine and they are finite.
    pub fn moments(&self) -> Option<Moments> {
        let each = self.layers.iter().map(|layer| match layer.motion {
            Motion::Affine if self.is_drawn_as_played() => {
                Moments::solve(&layer.maps_3d(), &self.chooser, layer.start)
            }
            _ => None,
        });
        each.collect::<Option<Vec<_>>>().map(|each| Moments::of_equal_mix(&each))
    }
}
