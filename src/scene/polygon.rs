//! Polygon games: move a share of the way, the cut, toward a random target.

use super::{Cut, Cuts, MAX_MAGNITUDE, Target, Targets, check_range};
use glam::{DAffine2, DMat2, DVec2};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

const MAX_OVERLAID_CUTS: usize = 64;

/// The game of moving a share of the way, the cut, toward a random target. By default the targets
/// are the vertices, equally likely, and the cut is [`Cut::Kiss`].
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Polygon {
    pub(crate) corners: Corners,
    pub(crate) cuts: Cuts,
    pub(crate) targets: Targets,
    /// Relative, one for each target; equal by default.
    pub(crate) weights: Option<Vec<f64>>,
    /// Each step also turns the point counter-clockwise about its target.
    pub(crate) turn_degrees: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Corners {
    /// Circumradius 1, centred on the origin, counter-clockwise from the bottom edge's left end.
    Regular(usize),
    Free(Vec<DVec2>),
}

/// The size at which copies of a regular polygon just touch.
pub fn kissing_ratio(corner_count: usize) -> f64 {
    let half_step = PI / corner_count as f64;
    let reach = 2.0 * half_step * (corner_count.div_ceil(4) as f64 - 0.5) - FRAC_PI_2;
    // Rounding away the last bits gives the triangle and the square exactly 1/2.
    let ratio = half_step.sin() / (half_step.sin() + reach.cos());
    if (ratio - 0.5).abs() < 1e-15 { 0.5 } else { ratio }
}

/// The cut at which the copies' circumcircles just touch.
pub fn kissing_circle_cut(corner_count: usize) -> f64 {
    1.0 / (1.0 + (PI / corner_count as f64).sin())
}

impl Polygon {
    /// Of 3 to 1,024 vertices on the unit circle. The bottom edge is level, vertex 0 is at its left
    /// end, and the others follow counter-clockwise.
    pub fn regular(vertex_count: usize) -> Self {
        Self::new(Corners::Regular(vertex_count))
    }

    /// Of 2 to 1,024 vertices, each `[x, y]`.
    pub fn from_vertices(vertices: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self::new(Corners::Free(vertices.into_iter().map(DVec2::from).collect()))
    }

    /// Plays one cut, a number or a [`Cut`], in place of any overlay or sweep.
    pub fn with_cut(self, cut: impl Into<Cut>) -> Self {
        self.with_overlay([cut])
    }

    /// Lays the games of up to 64 cuts over each other, with equal points.
    pub fn with_overlay(self, cuts: impl IntoIterator<Item = impl Into<Cut>>) -> Self {
        Self { cuts: Cuts::Each(cuts.into_iter().map(Into::into).collect()), ..self }
    }

    /// Plays every cut between the two at once. One end may be 0.
    pub fn with_sweep(self, from: impl Into<Cut>, to: impl Into<Cut>) -> Self {
        Self { cuts: Cuts::Sweep(from.into(), to.into()), ..self }
    }

    /// Moves toward these points. They are numbered in [`Target`]'s order, whatever the order here.
    pub fn with_targets(self, targets: impl IntoIterator<Item = Target>) -> Self {
        Self { targets: Targets::points(targets), ..self }
    }

    /// Moves toward the nearest point on a random side's line, in place of any other targets.
    pub fn with_sides_as_targets(self) -> Self {
        Self { targets: Targets::Sides, ..self }
    }

    /// A relative chance for each target.
    pub fn with_weights(self, weights: impl IntoIterator<Item = f64>) -> Self {
        Self { weights: Some(weights.into_iter().collect()), ..self }
    }

    /// Each step also turns the point counter-clockwise about its target.
    pub fn with_turn_degrees(self, turn_degrees: f64) -> Self {
        Self { turn_degrees, ..self }
    }

    pub(crate) fn new(corners: Corners) -> Self {
        Self {
            corners,
            cuts: Cuts::Each(vec![Cut::Kiss]),
            targets: Targets::VERTICES,
            weights: None,
            turn_degrees: 0.0,
        }
    }

    pub(crate) fn corner_count(&self) -> usize {
        match &self.corners {
            Corners::Regular(count) => *count,
            Corners::Free(vertices) => vertices.len(),
        }
    }

    pub(crate) fn target_count(&self) -> usize {
        match self.targets {
            Targets::Points { vertices, midpoints, center } => self
                .corner_count()
                .saturating_mul(usize::from(vertices) + usize::from(midpoints))
                .saturating_add(center.into()),
            Targets::Sides => self.corner_count(),
        }
    }

    pub(crate) fn vertices(&self) -> Vec<DVec2> {
        match &self.corners {
            Corners::Free(vertices) => vertices.clone(),
            &Corners::Regular(count) => (0..count)
                .map(|i| DVec2::from_angle(TAU * (i as f64 - 0.5) / count as f64 - FRAC_PI_2))
                .collect(),
        }
    }

    pub(crate) fn cut_value(&self, cut: Cut) -> f64 {
        match cut {
            Cut::Value(value) => value,
            Cut::Kiss => 1.0 - kissing_ratio(self.corner_count()),
            Cut::KissOuter => 1.0 + kissing_ratio(self.corner_count()),
        }
    }

    /// One map for each target. Their coefficients are linear in `cut`, which sweeps rely on.
    pub(crate) fn maps(&self, cut: f64) -> Vec<DAffine2> {
        let rest = DMat2::from_angle(self.turn_degrees.to_radians()) * (1.0 - cut);
        let step = |target: DAffine2| {
            DAffine2::from_mat2_translation(
                target.matrix2 + rest * (DMat2::IDENTITY - target.matrix2),
                (DMat2::IDENTITY - rest) * target.translation,
            )
        };
        self.target_maps().into_iter().map(step).collect()
    }

    /// For each target, the map from a point to the place that it moves toward.
    pub(crate) fn target_maps(&self) -> Vec<DAffine2> {
        let corners = self.vertices();
        let sides = corners.iter().zip(corners.iter().cycle().skip(1));
        match self.targets {
            Targets::Sides => sides
                .map(|(&from, &to)| {
                    let along = (to - from).normalize_or_zero();
                    let project = DMat2::from_cols(along * along.x, along * along.y);
                    DAffine2::from_mat2_translation(project, from - project * from)
                })
                .collect(),
            Targets::Points { vertices, midpoints, center } => (corners.iter().copied())
                .filter(|_| vertices)
                .chain(sides.map(|(from, to)| from.midpoint(*to)).filter(|_| midpoints))
                .chain(center.then(|| corners.iter().sum::<DVec2>() / corners.len() as f64))
                .map(|point| DAffine2::from_mat2_translation(DMat2::ZERO, point))
                .collect(),
        }
    }

    pub(super) fn validate(&self) -> Result<(), String> {
        let fewest = if matches!(self.corners, Corners::Regular(_)) { 3.0 } else { 2.0 };
        let most = super::MAX_MAPS as f64;
        check_range("the number of vertices", self.corner_count() as f64, fewest, most)?;
        for value in self.vertices().iter().flat_map(|vertex| vertex.to_array()) {
            check_range("a vertex's coordinate", value, -MAX_MAGNITUDE, MAX_MAGNITUDE)?;
        }
        check_range("the turn", self.turn_degrees, -1e6, 1e6)?;
        let no_attractor = |cut: f64| {
            Err(format!(
                "at a cut of {cut} no map shrinks, so there is no attractor; \
                 a cut lies between 0 and 2, a ratio between -1 and 1"
            ))
        };
        match &self.cuts {
            Cuts::Each(cuts) => {
                let count = cuts.len() as f64;
                check_range("the number of cuts", count, 1.0, MAX_OVERLAID_CUTS as f64)?;
                let mut values = cuts.iter().map(|&cut| self.cut_value(cut));
                values.find(|&cut| !(cut > 0.0 && cut < 2.0)).map_or(Ok(()), no_attractor)
            }
            &Cuts::Sweep(from, to) => {
                // A sweep may end at 0, where the measure has shrunk to the centroid.
                let ends = [from, to].map(|cut| self.cut_value(cut));
                if let Some(&cut) = ends.iter().find(|cut| !(0.0..2.0).contains(*cut)) {
                    return no_attractor(cut);
                }
                if ends == [0.0; 2] { no_attractor(0.0) } else { Ok(()) }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn kissing_ratio_equals_the_sierpinski_fraction() {
        for n in 3..=256 {
            let cosines: f64 = (1..=n / 4).map(|i| (TAU * i as f64 / n as f64).cos()).sum();
            assert!((kissing_ratio(n) - 0.5 / (1.0 + cosines)).abs() < 1e-14, "{n}");
        }
    }

    #[test]
    #[expect(clippy::approx_constant, reason = "the values are as published")]
    fn kissing_cuts_match_the_published_values() {
        let polygons = [0.5, 0.5, 0.6180, 0.6667, 0.6920, 0.7071, 0.7422, 0.7639, 0.7784];
        let circles = [0.5359, 0.5858, 0.6298, 0.6667, 0.6974, 0.7232, 0.7451, 0.7639, 0.7802];
        for (n, (inner, circle)) in (3..).zip(polygons.into_iter().zip(circles)) {
            let polygon = Polygon::new(Corners::Regular(n));
            assert!((polygon.cut_value(Cut::Kiss) - inner).abs() < 5e-5, "{n}");
            assert!((polygon.cut_value(Cut::KissOuter) - (2.0 - inner)).abs() < 5e-5, "{n}");
            assert!((kissing_circle_cut(n) - circle).abs() < 5e-5, "{n}");
        }
    }

    #[test]
    fn vertex_zero_is_the_left_end_of_a_level_bottom_edge() {
        for n in [3, 4, 7, 256] {
            let vertices = Polygon::new(Corners::Regular(n)).vertices();
            assert!(vertices[0].x < 0.0 && vertices[0].y < 0.0);
            assert!(vertices[1].abs_diff_eq(vertices[0] * DVec2::new(-1.0, 1.0), 1e-15));
            assert!(vertices.iter().all(|vertex| (vertex.length() - 1.0).abs() < 1e-15));
        }
    }
}
