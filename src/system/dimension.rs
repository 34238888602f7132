//! The similarity dimension.

use super::geometry::edges;
use super::{Chooser, Layer, Memory, Motion, bounding_box_3d};
use crate::scene::{faces, singular_values_3d};
use glam::{DAffine3, DVec2, DVec3};

/// A hull in space with more corners than this is taken to be curved.
const MAX_CORNERS: usize = 32;

/// An attractor's similarity dimension.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Dimension {
    /// The d at which the sizes of the copies, each to the power d, sum to 1.
    pub value: f64,
    /// Copies may overlap, or are not all similar to the whole, so the true value may be less.
    pub is_upper_bound: bool,
}

impl Dimension {
    /// `None` unless every map is affine and shrinks.
    pub(super) fn of(layer: &Layer, chooser: &Chooser) -> Option<Self> {
        let scales: Vec<_> =
            layer.maps_3d().iter().map(|map| singular_values_3d(&map.matrix3)).collect();
        let shrinks = chooser.used_maps().all(|map| scales[map].0 < 1.0 - 1e-12);
        if !shrinks || !matches!(layer.motion, Motion::Affine) {
            return None;
        }
        let moves: Vec<_> = chooser.moves().filter(|m| chooser.state_shares[m.0] > 0.0).collect();
        let grows = |d: f64| {
            let sizes: Vec<f64> = scales.iter().map(|scale| scale.0.powf(d)).collect();
            growth_rate(chooser, &moves, &sizes) > 1.0
        };
        let (mut low, mut high) = (0.0, 1.0);
        while grows(high) {
            (low, high) = (high, 2.0 * high);
        }
        for _ in 0..48 {
            let middle = (low + high) / 2.0;
            if grows(middle) { low = middle } else { high = middle }
        }
        let similar = chooser.used_maps().all(|map| scales[map].0 - scales[map].1 < 1e-9);
        let used: Vec<DAffine3> = chooser.used_maps().map(|map| layer.map_3d(map)).collect();
        let apart = copies_are_apart(&used, layer);
        Some(Self { value: low, is_upper_bound: !(similar && apart) })
    }
}

/// The factor by which the total size of all allowed words grows with each further map.
fn growth_rate(chooser: &Chooser, moves: &[(usize, usize, f64)], sizes: &[f64]) -> f64 {
    if chooser.memory == Memory::Nothing {
        return moves.iter().map(|&(_, map, _)| sizes[map]).sum();
    }
    let mut totals = chooser.state_shares.clone();
    let mut rate = 0.0;
    for _ in 0..(20_000_000 / moves.len()).clamp(20, 5000) {
        // Adding the identity keeps a rule that cycles from oscillating.
        let mut next = totals.clone();
        for &(state, map, _) in moves {
            next[chooser.next_state(state, map)] += totals[state] * sizes[map];
        }
        rate = next.iter().sum();
        next.iter_mut().for_each(|total| *total /= rate);
        let change: f64 = next.iter().zip(&totals).map(|(a, b)| (a - b).abs()).sum();
        totals = next;
        if change < 1e-13 {
            break;
        }
    }
    rate - 1.0
}

/// Whether the images of the hull at most touch.
fn copies_are_apart(maps: &[DAffine3], layer: &Layer) -> bool {
    let corners: Vec<DVec3> = match &layer.hull {
        Some(hull) => hull.corners.iter().map(|corner| corner.extend(0.0)).collect(),
        None => layer.outline.clone(),
    };
    let (low, high) = bounding_box_3d(corners.iter().copied());
    let tolerance = 1e-9 * low.distance(high);
    let normals: Vec<DVec3> = match &layer.hull {
        Some(hull) if hull.slack <= tolerance => {
            edges(&hull.corners).map(|(from, to)| DVec2::perp(to - from).extend(0.0)).collect()
        }
        None if layer.is_bounded() && corners.len() <= MAX_CORNERS => {
            faces(&corners).iter().map(|face| face.normal).collect()
        }
        _ => return false,
    };
    // A similarity carries normals as it does any other direction.
    let copy = |map: &DAffine3| -> [Vec<DVec3>; 2] {
        [
            corners.iter().map(|&corner| map.transform_point3(corner)).collect(),
            normals.iter().map(|&normal| map.matrix3 * normal).collect(),
        ]
    };
    let copies: Vec<_> = maps.iter().map(copy).collect();
    let separates = |axis: DVec3, a: &[DVec3], b: &[DVec3]| {
        let reach = |copy: &[DVec3], way: DVec3| {
            copy.iter().map(|corner| corner.dot(way)).fold(f64::MIN, f64::max)
        };
        let gap = -(reach(a, axis) + reach(b, -axis)).min(reach(a, -axis) + reach(b, axis));
        // Segments that share a line are flat across it, and that proves nothing.
        gap >= -tolerance && reach(a, axis) + reach(a, -axis) + gap > tolerance
    };
    let apart = |[a, a_normals]: &[Vec<DVec3>; 2], [b, b_normals]: &[Vec<DVec3>; 2]| {
        let axes = [b[0] - a[0]].into_iter().chain(a_normals.iter().chain(b_normals).copied());
        axes.filter_map(DVec3::try_normalize).any(|axis| separates(axis, a, b))
    };
    (0..copies.len()).all(|i| copies[..i].iter().all(|other| apart(&copies[i], other)))
}
