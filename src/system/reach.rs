//! A convex bound on an affine attractor in space: how far it reaches in each direction.
//!
//! The reach (support function) h obeys h(d) = max over the maps of h(Aᵀd) + d·b. It is tabulated
//! on the faces of a cube of directions. Since h is convex, interpolation never underestimates it;
//! so once a round of the maps raises no entry, the table is a proven bound.

use super::Effort;
use glam::{DAffine3, DVec3};

/// The table's cells along an edge of the cube.
const STEPS: usize = 16;
const SIDE: usize = STEPS + 1;
/// Each round adds this share of the size, so that the rounds come to an end.
const PADDING: f64 = 1e-4;
const MAX_ROUNDS: usize = 2000;
const MAX_LOOK_UPS: usize = 60_000_000;
/// Extreme points are sought in this many directions, besides the axes.
const DIRECTIONS: usize = 250;

#[derive(Debug)]
pub struct Reach {
    /// A point of the attractor, which the table is measured from.
    origin: DVec3,
    /// The reach beyond `origin` in each direction, by the cube's face, row and column.
    table: Vec<f64>,
}

/// Where a direction falls in the table: among the four entries from `first` on.
struct Probe {
    first: usize,
    across: f64,
    down: f64,
    length: f64,
}

impl Probe {
    #[inline]
    fn of(direction: DVec3) -> Self {
        let axis = direction.abs().max_position();
        let length = direction[axis].abs();
        if length < 1e-300 {
            return Self { first: 0, across: 0.0, down: 0.0, length: 0.0 };
        }
        let [(row, down), (column, across)] = [1, 2].map(|next| {
            let place = (direction[(axis + next) % 3] / length + 1.0) * (STEPS as f64 / 2.0);
            let step = (place as usize).min(STEPS - 1);
            (step, place - step as f64)
        });
        let face = 2 * axis + usize::from(direction[axis] < 0.0);
        Self { first: (face * SIDE + row) * SIDE + column, across, down, length }
    }

    #[inline]
    fn read(&self, table: &[f64]) -> f64 {
        let entries = &table[self.first..][..SIDE + 2];
        let [upper, lower] = [0, SIDE]
            .map(|first| entries[first] + (entries[first + 1] - entries[first]) * self.across);
        (upper + (lower - upper) * self.down) * self.length
    }
}

fn direction_of(entry: usize) -> DVec3 {
    let (face, across) =
        (entry / (SIDE * SIDE), |step: usize| 2.0 * (step % SIDE) as f64 / STEPS as f64 - 1.0);
    let mut parts = [[1.0, -1.0][face % 2], across(entry / SIDE), across(entry)];
    parts.rotate_right(face / 2);
    parts.into()
}

impl Reach {
    /// `settled` is any point of the attractor. Gives `None` where no bound is found.
    pub fn find(maps: &[DAffine3], settled: DVec3) -> Option<Self> {
        let directions: Vec<(DVec3, f64)> =
            (0..6 * SIDE * SIDE).map(direction_of).map(|way| (way, way.length())).collect();
        let mut reach = Self { origin: settled, table: vec![0.0; directions.len()] };
        let maps = reach.about_origin(maps);
        let rounding = 1e-14 * settled.length();
        // Every round looks in the same places: for each direction, one for each run of like matrices.
        let runs: Vec<&[DAffine3]> = maps.chunk_by(|a, b| a.matrix3 == b.matrix3).collect();
        let probe = |way: DVec3, run: &[DAffine3]| {
            let shift = run.iter().map(|map| way.dot(map.translation)).fold(f64::MIN, f64::max);
            (Probe::of(run[0].matrix3.transpose() * way), shift)
        };
        let probes: Vec<(Probe, f64)> = directions
            .iter()
            .flat_map(|direction| runs.iter().map(|run| probe(direction.0, run)))
            .collect();
        for _ in 0..MAX_ROUNDS.min(MAX_LOOK_UPS / (maps.len() * directions.len())) {
            let furthest = |probes: &[(Probe, f64)]| {
                let each = probes.iter().map(|(probe, shift)| probe.read(&reach.table) + shift);
                each.fold(f64::MIN, |most, extent| if extent > most { extent } else { most })
            };
            let next: Vec<f64> = probes.chunks(runs.len()).map(furthest).collect();
            if next.iter().zip(&reach.table).all(|(next, before)| *next <= before + rounding) {
                return Some(reach);
            }
            let size = next.iter().copied().fold(0.0, f64::max);
            if size > 1e60 {
                break;
            }
            for ((entry, next), (_, length)) in reach.table.iter_mut().zip(next).zip(&directions) {
                *entry = next.max(0.0) + PADDING * size * length;
            }
        }
        None
    }

    /// No point of the attractor has a greater dot product with `direction`.
    #[inline]
    pub fn along(&self, direction: DVec3) -> f64 {
        direction.dot(self.origin) + self.beyond_origin(direction)
    }

    /// The attractor's outermost points. If its hull has few corners, these are the corners.
    pub fn extremes(&self, maps: &[DAffine3], effort: Effort) -> Vec<DVec3> {
        const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;
        let (precision, nearness) =
            if effort == Effort::Full { (1e-16, 1e-9) } else { (1e-4, 1e-3) };
        let spread = (0..DIRECTIONS).map(|index| {
            let z = (2 * index + 1) as f64 / DIRECTIONS as f64 - 1.0;
            (glam::DVec2::from_angle(GOLDEN_ANGLE * index as f64) * (1.0 - z * z).sqrt()).extend(z)
        });
        // A slight tilt settles ties in favour of a corner.
        let axes = DVec3::AXES
            .into_iter()
            .flat_map(|axis| [axis, -axis])
            .map(|axis| axis + DVec3::new(3e-7, 5e-7, 7e-7));
        let (maps, mut points) = (self.about_origin(maps), Vec::<DVec3>::new());
        let tolerance = nearness * self.table.iter().copied().fold(0.0, f64::max);
        for direction in axes.chain(spread) {
            let (mut word, mut way) = (DAffine3::IDENTITY, direction);
            for _ in 0..MAX_ROUNDS {
                let map = maps[self.furthest_map(&maps, way)];
                (word, way) = (word * map, map.matrix3.transpose() * way);
                if word.matrix3.abs_diff_eq(glam::DMat3::ZERO, precision) {
                    break;
                }
            }
            let point = self.origin + word.translation;
            if points.iter().all(|other| other.distance(point) > tolerance) {
                points.push(point);
            }
        }
        points
    }

    fn about_origin(&self, maps: &[DAffine3]) -> Vec<DAffine3> {
        let moved = |map: &DAffine3| DAffine3 {
            translation: map.transform_point3(self.origin) - self.origin,
            ..*map
        };
        maps.iter().map(moved).collect()
    }

    /// The map whose copy reaches furthest.
    fn furthest_map(&self, maps: &[DAffine3], direction: DVec3) -> usize {
        let (mut best, mut inner) = ((0, f64::MIN), 0.0);
        for (index, map) in maps.iter().enumerate() {
            if index == 0 || map.matrix3 != maps[index - 1].matrix3 {
                inner = self.beyond_origin(map.matrix3.transpose() * direction);
            }
            let reach = inner + direction.dot(map.translation);
            best = if reach > best.1 { (index, reach) } else { best };
        }
        best.0
    }

    #[inline]
    fn beyond_origin(&self, direction: DVec3) -> f64 {
        Probe::of(direction).read(&self.table)
    }
}

#[cfg(test)]
proptest::proptest! {
    #![proptest_config(crate::testing::seeded(24))]

    #[test]
    fn the_bound_holds_every_point_and_little_else(
        numbers in proptest::collection::vec(proptest::array::uniform12(-0.3..0.3f64), 2..5),
        way in proptest::array::uniform3(-1.0..1.0f64),
    ) {
        let maps: Vec<DAffine3> = numbers.into_iter().map(crate::scene::affine_3d).collect();
        let mut points = vec![(0..400).fold(DVec3::ZERO, |point, _| maps[0].transform_point3(point))];
        let reach = Reach::find(&maps, points[0]).unwrap();
        while points.len() < 4000 {
            points = points.iter().flat_map(|&point| maps.iter().map(move |map| map.transform_point3(point))).collect();
        }
        let (way, (low, high)) = (DVec3::from(way), super::bounding_box_3d(points.iter().copied()));
        let furthest = |points: &[DVec3]| points.iter().map(|point| point.dot(way)).fold(f64::MIN, f64::max);
        for found in [furthest(&points), furthest(&reach.extremes(&maps, Effort::Full)), furthest(&reach.extremes(&maps, Effort::Quick))] {
            assert!((0.0..0.1 * low.distance(high)).contains(&(reach.along(way) - found)));
        }
    }
}
