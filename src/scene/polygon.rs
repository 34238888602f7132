//! Polygon games: move a share of the way, the cut, toward a random target.

use super::polyhedron::{edges, faces};
use super::{Corners, Cut, Cuts, Polyhedron, Target, Targets, check_range, with_z_part};
use glam::{DAffine2, DAffine3, DMat2, DMat3, DVec2, DVec3};

const MAX_OVERLAID_CUTS: usize = 64;
/// The most corners in space whose edges and faces are looked for.
const MAX_HULL_CORNERS: usize = 64;

/// The game of moving a share of the way, the cut, toward a random target. By default the targets
/// are the vertices, equally likely, and the cut is [`Cut::Kiss`]. The vertices may lie in space.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Polygon {
    pub(crate) corners: Corners,
    pub(crate) cuts: Cuts,
    pub(crate) targets: Targets,
    /// Relative, one for each target; equal by default.
    pub(crate) weights: Option<Vec<f64>>,
    pub(crate) turn_degrees: f64,
}

impl Polygon {
    /// A regular polygon of 3 to 1,024 vertices on the unit circle. The bottom edge is level,
    /// vertex 0 is at its left end, and the others follow counter-clockwise.
    pub fn regular(vertex_count: usize) -> Self {
        Self::new(Corners::Regular(vertex_count))
    }

    /// A polygon of 2 to 1,024 vertices, each `[x, y]`.
    pub fn from_vertices(vertices: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self::new(Corners::Free(vertices.into_iter().map(DVec2::from).collect()))
    }

    /// The game in a regular solid. Vertices are numbered in order of x, then y, then z; and edges
    /// and faces in order of their vertices.
    pub fn polyhedron(solid: Polyhedron) -> Self {
        Self::new(Corners::Solid(solid))
    }

    /// A 3D game of 2 to 1,024 vertices, each `[x, y, z]`. Edges and faces are those of the
    /// vertices' convex hull.
    pub fn from_vertices_3d(vertices: impl IntoIterator<Item = [f64; 3]>) -> Self {
        Self::new(Corners::InSpace(vertices.into_iter().map(DVec3::from).collect()))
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

    /// Each step also turns the point counter-clockwise about its target: in space, about the line
    /// from the centre through it.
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

    pub(crate) fn target_count(&self) -> usize {
        match self.targets {
            _ if self.corners.are_in_space() => self.target_points().len(),
            Targets::Points { vertices, midpoints, center, .. } => (self.corners.count())
                .saturating_mul(usize::from(vertices) + usize::from(midpoints))
                .saturating_add(center.into()),
            Targets::Sides => self.corners.count(),
        }
    }

    pub(crate) fn cut_value(&self, cut: Cut) -> f64 {
        match cut {
            Cut::Value(value) => value,
            Cut::Kiss => 1.0 - self.corners.kissing_ratio(),
            Cut::KissOuter => 1.0 + self.corners.kissing_ratio(),
        }
    }

    /// One map for each target. Their coefficients are linear in `cut`, which sweeps rely on.
    pub(crate) fn maps(&self, cut: f64) -> Vec<DAffine3> {
        if !self.corners.are_in_space() {
            return self.flat_maps(cut).iter().map(|map| with_z_part(map, [0.0; 6])).collect();
        }
        let corners = self.corners.in_space();
        let center = corners.iter().sum::<DVec3>() / corners.len() as f64;
        let min_arm = 1e-9 * corners[0].distance(center);
        let step = |target: DVec3| {
            let arm = Some(target - center).filter(|arm| arm.length() > min_arm);
            let axis = arm.and_then(DVec3::try_normalize).unwrap_or(DVec3::Z);
            let rest = DMat3::from_axis_angle(axis, self.turn_degrees.to_radians()) * (1.0 - cut);
            DAffine3::from_mat3_translation(rest, (DMat3::IDENTITY - rest) * target)
        };
        self.target_points().into_iter().map(step).collect()
    }

    fn flat_maps(&self, cut: f64) -> Vec<DAffine2> {
        let rest = DMat2::from_angle(self.turn_degrees.to_radians()) * (1.0 - cut);
        let step = |target: DAffine2| {
            DAffine2::from_mat2_translation(
                target.matrix2 + rest * (DMat2::IDENTITY - target.matrix2),
                (DMat2::IDENTITY - rest) * target.translation,
            )
        };
        self.target_maps().into_iter().map(step).collect()
    }

    /// For each target of a polygon, the map from a point to the place that it moves toward.
    pub(crate) fn target_maps(&self) -> Vec<DAffine2> {
        let corners = self.corners.flat();
        let to_side = |(&from, &to): (&DVec2, &DVec2)| {
            let along = (to - from).normalize_or_zero();
            let project = DMat2::from_cols(along * along.x, along * along.y);
            DAffine2::from_mat2_translation(project, from - project * from)
        };
        let to_point =
            |point: DVec3| DAffine2::from_mat2_translation(DMat2::ZERO, point.truncate());
        match self.targets {
            Targets::Sides => {
                corners.iter().zip(corners.iter().cycle().skip(1)).map(to_side).collect()
            }
            Targets::Points { .. } => self.target_points().into_iter().map(to_point).collect(),
        }
    }

    /// The target points in order; empty if the targets are sides.
    pub(crate) fn target_points(&self) -> Vec<DVec3> {
        let Targets::Points { vertices, midpoints, faces: has_faces, center } = self.targets else {
            return Vec::new();
        };
        let (corners, count) = (self.corners.in_space(), self.corners.count());
        let (edges, faces) = match self.corners.are_in_space() {
            true if (midpoints || has_faces) && count <= MAX_HULL_CORNERS => {
                let faces = faces(&corners);
                (edges(&corners, &faces), faces)
            }
            true => Default::default(),
            false => ((0..count).map(|from| (from, (from + 1) % count)).collect(), Vec::new()),
        };
        let mean = |numbers: &[usize]| {
            numbers.iter().map(|&each| corners[each]).sum::<DVec3>() / numbers.len() as f64
        };
        let midpoint = |&(from, to): &(usize, usize)| corners[from].midpoint(corners[to]);
        (corners.iter().copied().filter(|_| vertices))
            .chain(edges.iter().filter(|_| midpoints).map(midpoint))
            .chain(faces.iter().filter(|_| has_faces).map(|face| mean(&face.corners)))
            .chain(center.then(|| corners.iter().sum::<DVec3>() / count as f64))
            .collect()
    }

    fn validate_targets(&self) -> Result<(), String> {
        let has_no_hull =
            || self.corners.count() > MAX_HULL_CORNERS || faces(&self.corners.in_space()).len() < 4;
        Err(match (self.targets, self.corners.are_in_space()) {
            (Targets::Sides, true) => "`sides` are targets only for a polygon".to_owned(),
            (Targets::Points { faces: true, .. }, false) => {
                "`faces` are targets only for a polyhedron".to_owned()
            }
            (Targets::Points { midpoints, faces, .. }, true)
                if (midpoints || faces) && has_no_hull() =>
            {
                format!(
                    "edges and faces in space need 4 to {MAX_HULL_CORNERS} vertices that do not lie in one plane"
                )
            }
            _ if self.target_count() == 0 => "the polygon has no targets to move toward".to_owned(),
            _ => return Ok(()),
        })
    }

    pub(super) fn validate(&self) -> Result<(), String> {
        self.corners.validate()?;
        self.validate_targets()?;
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
    use std::f64::consts::TAU;

    #[test]
    fn kissing_ratio_equals_the_sierpinski_fraction() {
        for n in 3..=256 {
            let cosines: f64 = (1..=n / 4).map(|i| (TAU * i as f64 / n as f64).cos()).sum();
            let ratio = Corners::Regular(n).kissing_ratio();
            assert!((ratio - 0.5 / (1.0 + cosines)).abs() < 1e-14, "{n}");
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
            assert!((polygon.corners.kissing_circle_cut() - circle).abs() < 5e-5, "{n}");
        }
    }

    #[test]
    fn vertex_zero_is_the_left_end_of_a_level_bottom_edge() {
        for n in [3, 4, 7, 256] {
            let vertices = Corners::Regular(n).flat();
            assert!(vertices[0].x < 0.0 && vertices[0].y < 0.0);
            assert!(vertices[1].abs_diff_eq(vertices[0] * DVec2::new(-1.0, 1.0), 1e-15));
            assert!(vertices.iter().all(|vertex| (vertex.length() - 1.0).abs() < 1e-15));
        }
    }
}
