//! A convex bound on an affine attractor.
//!
//! A polygon of attractor points is grown from the inside until the maps barely move it. The
//! contraction then limits how far the attractor can reach beyond it.

use super::Effort;
use super::geometry::{convex_hull, distance_to_polygon, perimeter, thin_out};
use crate::scene::singular_values;
use glam::{DAffine2, DMat2, DVec2};
use std::f64::consts::TAU;

/// Corners that stand out by less than this share of the size are dropped.
const CORNER_TOLERANCE: f64 = 1e-6;
const QUICK_CORNER_TOLERANCE: f64 = 5e-4;
const MAX_ROUNDS: usize = 600;
const MAX_MAPPED_POINTS: usize = 1_200_000;

/// The attractor lies within `slack` of the convex polygon `corners`.
#[derive(Clone, Debug)]
pub struct Hull {
    /// Counter-clockwise. One corner is a point, two a segment.
    pub corners: Vec<DVec2>,
    pub slack: f64,
}

impl Hull {
    /// `settled` is any point of the attractor. Gives `None` where no useful bound is found.
    pub fn find(maps: &[DAffine2], settled: DVec2, effort: Effort) -> Option<Self> {
        // A quick hull is still a proven bound, but has more slack.
        let quick =
            (effort != Effort::Full).then(|| Self::grown(maps, settled, QUICK_CORNER_TOLERANCE));
        let is_tight = |hull: &Self| hull.slack <= 0.01 * perimeter(&hull.corners);
        quick.flatten().filter(is_tight).or_else(|| Self::grown(maps, settled, CORNER_TOLERANCE))
    }

    fn grown(maps: &[DAffine2], settled: DVec2, tolerance: f64) -> Option<Self> {
        let mut seeds: Vec<DVec2> = maps.iter().filter_map(attracting_fixed_point).collect();
        if seeds.is_empty() {
            seeds.push(settled);
        }
        let mut corners = convex_hull(seeds);
        let mut grown = grow(maps, &corners);
        let mut mapped_points = 0;
        for _ in 0..MAX_ROUNDS {
            if perimeter(&grown) > 1e60 {
                return None;
            }
            mapped_points += maps.len() * corners.len();
            let next = thin_out(&grown, tolerance);
            let stalled = perimeter(&next) <= perimeter(&corners) * (1.0 + 1e-14);
            if stalled || mapped_points > MAX_MAPPED_POINTS {
                break;
            }
            corners = next;
            grown = grow(maps, &corners);
        }
        let size = perimeter(&corners) / 2.0;
        let rounding = 1e-14 * corners.iter().map(|corner| corner.length()).fold(size, f64::max);
        let growth =
            grown.iter().map(|&point| distance_to_polygon(&corners, point)).fold(0.0, f64::max);
        let slack = if growth <= rounding { growth } else { growth * error_gain(maps)? };
        (slack <= rounding.max(0.1 * size)).then_some(Self { corners, slack })
    }

    pub fn center(&self) -> DVec2 {
        self.corners.iter().sum::<DVec2>() / self.corners.len() as f64
    }

    /// Points whose own convex hull holds the attractor.
    pub fn padded_corners(&self) -> Vec<DVec2> {
        let pads = [DVec2::X, DVec2::Y, -DVec2::X, -DVec2::Y].map(|way| way * 1.5 * self.slack);
        convex_hull(self.corners.iter().flat_map(|&corner| pads.map(|pad| corner + pad)).collect())
    }

    /// A bound with at most `count` corners, for where it is mapped many times.
    pub fn simplified(&self, count: usize) -> Self {
        if self.corners.len() <= count {
            return self.clone();
        }
        let tangent = |index: usize| {
            let normal = DVec2::from_angle(TAU * index as f64 / count as f64);
            (normal, self.corners.iter().map(|corner| corner.dot(normal)).fold(f64::MIN, f64::max))
        };
        let crossing = |index: usize| {
            let ((first, reach), (second, next_reach)) = (tangent(index), tangent(index + 1));
            (first.perp() * next_reach - second.perp() * reach) / first.perp_dot(second)
        };
        Self {
            corners: thin_out(&convex_hull((0..count).map(crossing).collect()), 1e-14),
            slack: self.slack,
        }
    }
}

pub fn attracting_fixed_point(map: &DAffine2) -> Option<DVec2> {
    let matrix = map.matrix2;
    let (trace, determinant) = (matrix.x_axis.x + matrix.y_axis.y, matrix.determinant());
    let attracts = determinant < 1.0 - 1e-9 && trace.abs() < 1.0 + determinant - 1e-9;
    attracts.then(|| (DMat2::IDENTITY - matrix).inverse() * map.translation)
}

fn grow(maps: &[DAffine2], corners: &[DVec2]) -> Vec<DVec2> {
    let images = maps.iter().flat_map(|map| corners.iter().map(|&c| map.transform_point2(c)));
    convex_hull(images.chain(corners.iter().copied()).collect())
}

/// A bound on the sum, over all lengths, of the most that a word of that length stretches.
fn error_gain(maps: &[DAffine2]) -> Option<f64> {
    const MAX_WORDS: usize = 4096;
    let mut words = vec![DMat2::IDENTITY];
    let (mut shorter, mut best) = (1.0, None::<f64>);
    for _ in 0..64 {
        words = words.iter().flat_map(|&word| maps.iter().map(move |m| word * m.matrix2)).collect();
        let stretch = words.iter().map(|word| singular_values(word).0).fold(0.0, f64::max);
        if stretch < 1.0 {
            let gain = shorter / (1.0 - stretch);
            best = Some(best.map_or(gain, |best| best.min(gain)));
        }
        if stretch < 0.9 || words.len() * maps.len() > MAX_WORDS {
            break;
        }
        shorter += stretch;
    }
    best
}
