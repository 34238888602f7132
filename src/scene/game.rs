//! What moves the point: a list of maps, a polygon or a Julia set.

use super::{MAX_MAGNITUDE, MAX_MAPS, Map, Polygon, check_range, map, map_weights};
use glam::DVec2;

/// What moves the point.
#[derive(Clone, Debug, PartialEq)]
pub enum Game {
    Maps(Vec<Map>),
    Polygon(Polygon),
    Julia(Julia),
}

/// The Julia set of z² + c, by inverse iteration: map 0 takes the principal root of z − c, and
/// map 1 the other.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Julia {
    pub(crate) c: DVec2,
    /// Whether picks are biased toward the parts of the set that fair picks rarely reach.
    pub(crate) steered: bool,
}

impl Julia {
    /// Makes the Julia set of c, given as `[real, imaginary]`.
    pub fn new(c: [f64; 2]) -> Self {
        Self { c: c.into(), steered: true }
    }

    /// By default roots are picked so that the whole outline shows. `false` makes both roots
    /// equally likely.
    pub fn with_steering(self, steered: bool) -> Self {
        Self { steered, ..self }
    }
}

impl Game {
    pub fn map_count(&self) -> usize {
        match self {
            Self::Maps(maps) => maps.len(),
            Self::Polygon(polygon) => polygon.target_count(),
            Self::Julia(_) => 2,
        }
    }

    /// Whether the game's points have a z coordinate, not counting any that variations add.
    pub fn is_in_space(&self) -> bool {
        match self {
            Self::Maps(maps) => maps.iter().any(|map| map.z_part.is_some()),
            Self::Polygon(polygon) => polygon.corners.are_in_space(),
            Self::Julia(_) => false,
        }
    }

    pub fn validate(&self) -> Result<(), String> {
        match self {
            Self::Maps(maps) => self.weights().and_then(|_| map::validate(maps)),
            Self::Polygon(polygon) => polygon.validate().and_then(|()| self.weights().map(drop)),
            Self::Julia(julia) => (julia.c.to_array().iter())
                .try_for_each(|&part| check_range("each part of c", part, -1e6, 1e6)),
        }
    }

    /// Gives each map or target a relative weight.
    pub fn set_weights(&mut self, weights: &[f64]) -> Result<(), String> {
        let count = self.map_count();
        match self {
            Self::Julia(_) => return Err("a Julia set takes no weights".to_owned()),
            _ if weights.len() != count => {
                return Err(format!("there are {} weights for {count} maps", weights.len()));
            }
            Self::Polygon(polygon) => polygon.weights = Some(weights.to_vec()),
            Self::Maps(maps) => {
                maps.iter_mut().zip(weights).for_each(|(map, &weight)| map.weight = Some(weight));
            }
        }
        Ok(())
    }

    /// Each map's weight, summing to 1.
    pub fn weights(&self) -> Result<Vec<f64>, String> {
        let count = self.map_count();
        if !(1..=MAX_MAPS).contains(&count) {
            return Err(format!("a game has 1 to {MAX_MAPS} maps, and this one has {count}"));
        }
        let weights = match self {
            Self::Maps(maps) => map_weights(maps)?,
            Self::Polygon(Polygon { weights: Some(weights), .. }) => weights.clone(),
            Self::Polygon(_) | Self::Julia(_) => vec![1.0; count],
        };
        if weights.len() != count {
            return Err(format!("there are {} weights for {count} targets", weights.len()));
        }
        for (index, &weight) in weights.iter().enumerate() {
            check_range(&format!("the weight of map {index}"), weight, 0.0, MAX_MAGNITUDE)?;
        }
        let total: f64 = weights.iter().sum();
        if total == 0.0 {
            return Err("every weight is zero, so no map can be picked".to_owned());
        }
        Ok(weights.iter().map(|weight| weight / total).collect())
    }
}
