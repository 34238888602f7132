//! The corners of a polygon or a polyhedron.

use super::{MAX_MAGNITUDE, MAX_MAPS, Polyhedron, check_range};
use glam::{DVec2, DVec3};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

#[derive(Clone, Debug, PartialEq)]
pub enum Corners {
    /// Circumradius 1, centred on the origin, counter-clockwise from the bottom edge's left end.
    Regular(usize),
    Free(Vec<DVec2>),
    Solid(Polyhedron),
    InSpace(Vec<DVec3>),
}

impl Corners {
    /// Fails unless all points have two coordinates, or all have three.
    pub fn listed(points: &[Vec<f64>]) -> Result<Self, String> {
        let width = if points.first().is_some_and(|first| first.len() > 2) { 3 } else { 2 };
        if let Some(odd) = points.iter().position(|point| point.len() != width) {
            let count = points[odd].len();
            return Err(format!(
                "vertex {odd} has {count} numbers; give two to every vertex, or three to every one"
            ));
        }
        Ok(match width {
            2 => Self::Free(points.iter().map(|point| DVec2::from_slice(point)).collect()),
            _ => Self::InSpace(points.iter().map(|point| DVec3::from_slice(point)).collect()),
        })
    }

    pub fn are_in_space(&self) -> bool {
        matches!(self, Self::Solid(_) | Self::InSpace(_))
    }

    pub fn count(&self) -> usize {
        match self {
            Self::Regular(count) => *count,
            Self::Free(vertices) => vertices.len(),
            _ => self.in_space().len(),
        }
    }

    /// The corners' x and y, without z.
    pub fn flat(&self) -> Vec<DVec2> {
        self.in_space().into_iter().map(DVec3::truncate).collect()
    }

    pub fn in_space(&self) -> Vec<DVec3> {
        match self {
            &Self::Regular(count) => (0..count)
                .map(|i| {
                    DVec2::from_angle(TAU * (i as f64 - 0.5) / count as f64 - FRAC_PI_2).extend(0.0)
                })
                .collect(),
            Self::Free(vertices) => vertices.iter().map(|vertex| vertex.extend(0.0)).collect(),
            Self::Solid(solid) => solid.vertices(),
            Self::InSpace(vertices) => vertices.clone(),
        }
    }

    /// The size at which copies of the regular shape just touch. Free corners in space have no such
    /// shape, and take the tetrahedron's.
    pub fn kissing_ratio(&self) -> f64 {
        match self {
            Self::Solid(solid) => solid.kissing_ratio(),
            Self::InSpace(_) => Polyhedron::Tetrahedron.kissing_ratio(),
            _ => kissing_ratio(self.count()),
        }
    }

    /// The cut at which the copies' circumcircles, or spheres, just touch.
    #[cfg(feature = "cli")]
    pub fn kissing_circle_cut(&self) -> f64 {
        let solid = match self {
            Self::Solid(solid) => *solid,
            Self::InSpace(_) => Polyhedron::Tetrahedron,
            _ => return 1.0 / (1.0 + (PI / self.count() as f64).sin()),
        };
        let vertices = solid.vertices();
        let half_edges = vertices[1..].iter().map(|other| other.distance(vertices[0]) / 2.0);
        1.0 / (1.0 + half_edges.fold(1.0, f64::min))
    }

    pub fn validate(&self) -> Result<(), String> {
        let fewest = if matches!(self, Self::Regular(_)) { 3.0 } else { 2.0 };
        check_range("the number of vertices", self.count() as f64, fewest, MAX_MAPS as f64)?;
        (self.in_space().iter().flat_map(|vertex| vertex.to_array())).try_for_each(|value| {
            check_range("a vertex's coordinate", value, -MAX_MAGNITUDE, MAX_MAGNITUDE)
        })
    }
}

/// The scale at which copies of a regular polygon at its corners just touch.
fn kissing_ratio(corner_count: usize) -> f64 {
    let half_step = PI / corner_count as f64;
    let reach = 2.0 * half_step * (corner_count.div_ceil(4) as f64 - 0.5) - FRAC_PI_2;
    // Rounding away the last bits gives the triangle and the square exactly 1/2.
    let ratio = half_step.sin() / (half_step.sin() + reach.cos());
    if (ratio - 0.5).abs() < 1e-15 { 0.5 } else { ratio }
}
