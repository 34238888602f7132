//! What can be worked out about an attractor without rendering it.

use super::dimension::Dimension;
use super::{Layer, System, bounding_box_3d};
use crate::error::Result;
use crate::scene::Scene;

/// Facts about a scene's attractor, as `chaosgame info` prints them. A point has x and y, and z
/// if the game is in space.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Attractor {
    /// The lowest and the highest corner of a box around the attractor.
    pub bounds: [Vec<f64>; 2],
    /// False if the box was estimated from a short game.
    pub bounds_are_proven: bool,
    /// The exact mean of the points. `None` unless the game is affine and the mean is finite.
    pub mean: Option<Vec<f64>>,
    /// The exact standard deviation along each axis, wherever there is a mean.
    pub std: Option<Vec<f64>>,
    /// The similarity dimension. `None` unless every map is affine and shrinks.
    pub dimension: Option<Dimension>,
    /// The steps that a walker takes before its points are plotted.
    pub warm_up_steps: u32,
}

impl Scene {
    /// Works out facts about the attractor. Fails if the game has none.
    pub fn attractor(&self) -> Result<Attractor> {
        System::lower(self).map(|system| system.attractor())
    }
}

impl System {
    pub fn attractor(&self) -> Attractor {
        let dimensions: Option<Vec<_>> =
            self.layers.iter().map(|layer| Dimension::of(layer, &self.chooser)).collect();
        let bounds = match self.eye {
            Some(_) => bounding_box_3d(self.outline_3d()),
            None => bounding_box_3d(self.outline().map(|point| point.extend(0.0))),
        };
        let moments = self.moments();
        Attractor {
            bounds: [bounds.0, bounds.1].map(|corner| self.coordinates(corner)),
            bounds_are_proven: self.layers.iter().all(Layer::is_outline_proven),
            mean: moments.map(|moments| self.coordinates(moments.mean)),
            std: moments.map(|moments| self.coordinates(moments.std())),
            dimension: dimensions
                .and_then(|all| all.into_iter().max_by(|a, b| a.value.total_cmp(&b.value))),
            warm_up_steps: self.layers.iter().map(|layer| layer.warm_up_steps).max().unwrap_or(0),
        }
    }
}
