//! A convex bound on an affine attractor.
//!
//! A polygon of attractor points is grown from the inside until the maps barely move it. The
//! contraction then limits how far the attractor can reach beyond it.

use crate::scene::singular_values;
use glam::{DAffine2, DMat2, DVec2};
use std::f64::consts::TAU;

/// Corners that stand out by less than this share of the size are dropped.
const CORNER_TOLERANCE: f64 = 1e-6;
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
    pub fn find(maps: &[DAffine2], settled: DVec2) -> Option<Self> {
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
            let next = thin_out(&grown, CORNER_TOLERANCE);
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

/// The least and greatest coordinates of `points`.
#[inline]
pub fn bounding_box(points: impl IntoIterator<Item = DVec2>) -> (DVec2, DVec2) {
    let widen = |(low, high): (DVec2, DVec2), point| (low.min(point), high.max(point));
    points.into_iter().fold((DVec2::MAX, DVec2::MIN), widen)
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

fn convex_hull(mut points: Vec<DVec2>) -> Vec<DVec2> {
    // Adding zero turns -0 into 0, which would otherwise sort apart from it.
    points.iter_mut().for_each(|point| *point += 0.0);
    points.sort_unstable_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    points.dedup();
    if points.len() < 3 {
        return points;
    }
    let chain = |points: &mut dyn Iterator<Item = &DVec2>| {
        let mut chain: Vec<DVec2> = Vec::new();
        for &point in points {
            while let [.., before, last] = chain[..]
                && (last - before).perp_dot(point - before) <= 0.0
            {
                chain.pop();
            }
            chain.push(point);
        }
        chain.pop();
        chain
    };
    [chain(&mut points.iter()), chain(&mut points.iter().rev())].concat()
}

/// Drops corners that stand out by less than `share` of the polygon's size.
fn thin_out(corners: &[DVec2], share: f64) -> Vec<DVec2> {
    let tolerance = share * perimeter(corners) / 2.0;
    let mut kept = vec![corners[0]];
    for index in 1..corners.len() {
        let (before, after) = (kept[kept.len() - 1], corners[(index + 1) % corners.len()]);
        if segment_distance(before, after, corners[index]) > tolerance {
            kept.push(corners[index]);
        }
    }
    kept
}

pub(super) fn edges(corners: &[DVec2]) -> impl Iterator<Item = (DVec2, DVec2)> {
    corners.iter().copied().zip(corners.iter().copied().cycle().skip(1))
}

fn perimeter(corners: &[DVec2]) -> f64 {
    edges(corners).map(|(from, to)| from.distance(to)).sum()
}

/// From `point` to a convex polygon that winds either way; 0 inside it.
pub fn distance_to_polygon(corners: &[DVec2], point: DVec2) -> f64 {
    let sides = || edges(corners).map(|(from, to)| (to - from).perp_dot(point - from));
    if sides().any(|side| side > 0.0) != sides().any(|side| side < 0.0) {
        return 0.0;
    }
    edges(corners).map(|(from, to)| segment_distance(from, to, point)).fold(f64::MAX, f64::min)
}

fn segment_distance(from: DVec2, to: DVec2, point: DVec2) -> f64 {
    let along = to - from;
    let share = (point - from).dot(along) / along.length_squared().max(f64::MIN_POSITIVE);
    point.distance(from + along * share.clamp(0.0, 1.0))
}
