//! The similarity dimension.

use super::geometry::edges;
use super::{Chooser, Hull, Layer, Memory, Motion};
use crate::scene::singular_values;
use glam::{DAffine2, DVec2};

#[derive(Clone, Copy, Debug)]
pub struct Dimension {
    pub value: f64,
    /// Copies may overlap, or are not all similar to the whole, so the true value may be less.
    pub is_upper_bound: bool,
}

impl Dimension {
    /// The d at which the copies' sizes to the power d sum to 1, if every map shrinks.
    pub fn of(layer: &Layer, chooser: &Chooser) -> Option<Self> {
        let scales: Vec<_> = layer.maps.iter().map(|map| singular_values(&map.matrix2)).collect();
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
        let used: Vec<DAffine2> = chooser.used_maps().map(|map| layer.maps[map]).collect();
        let apart = layer.hull.as_ref().is_some_and(|hull| copies_are_apart(&used, hull));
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
fn copies_are_apart(maps: &[DAffine2], hull: &Hull) -> bool {
    let copy = |map: &DAffine2| hull.corners.iter().map(|&c| map.transform_point2(c)).collect();
    let copies: Vec<Vec<DVec2>> = maps.iter().map(copy).collect();
    let (low, high) = super::bounding_box(hull.corners.iter().copied());
    let tolerance = 1e-9 * low.distance(high);
    let separates = |axis: DVec2, a: &[DVec2], b: &[DVec2]| {
        let reach = |copy: &[DVec2], way: DVec2| {
            copy.iter().map(|corner| corner.dot(way)).fold(f64::MIN, f64::max)
        };
        let gap = -(reach(a, axis) + reach(b, -axis)).min(reach(a, -axis) + reach(b, axis));
        // Segments that share a line are flat across it, and that proves nothing.
        gap >= -tolerance && reach(a, axis) + reach(a, -axis) + gap > tolerance
    };
    let apart = |a: &[DVec2], b: &[DVec2]| {
        let normals = edges(a).chain(edges(b)).map(|(from, to)| (to - from).perp());
        let between = b[0] - a[0];
        let mut axes = [between].into_iter().chain(normals).filter_map(DVec2::try_normalize);
        axes.any(|axis| separates(axis, a, b))
    };
    hull.slack <= tolerance
        && (0..copies.len()).all(|i| copies[..i].iter().all(|other| apart(&copies[i], other)))
}
