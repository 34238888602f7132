//! Boxes and convex polygons.

use glam::{DVec2, DVec3};

/// The least and greatest coordinates of `points`.
#[inline]
pub fn bounding_box(points: impl IntoIterator<Item = DVec2>) -> (DVec2, DVec2) {
    let widen = |(low, high): (DVec2, DVec2), point| (low.min(point), high.max(point));
    points.into_iter().fold((DVec2::MAX, DVec2::MIN), widen)
}

pub fn bounding_box_3d(points: impl IntoIterator<Item = DVec3>) -> (DVec3, DVec3) {
    let widen = |(low, high): (DVec3, DVec3), point| (low.min(point), high.max(point));
    points.into_iter().fold((DVec3::MAX, DVec3::MIN), widen)
}

pub(super) fn in_plane(points: Vec<DVec2>) -> Vec<DVec3> {
    points.into_iter().map(|point| point.extend(0.0)).collect()
}

/// The eight corners of a box. The first four go counter-clockwise around its far face.
pub(super) fn box_corners(low: DVec3, high: DVec3) -> Vec<DVec3> {
    let face = [low, low.with_x(high.x), high, high.with_x(low.x)];
    [low.z, high.z].into_iter().flat_map(|z| face.map(|corner| corner.with_z(z))).collect()
}

pub(super) fn convex_hull(mut points: Vec<DVec2>) -> Vec<DVec2> {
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
pub(super) fn thin_out(corners: &[DVec2], share: f64) -> Vec<DVec2> {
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

pub(super) fn perimeter(corners: &[DVec2]) -> f64 {
    edges(corners).map(|(from, to)| from.distance(to)).sum()
}

/// The distance from `point` to a convex polygon that winds either way; 0 inside it.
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
