//! Games with nonlinear maps: flames.

use super::{Chooser, settling};
use crate::scene::Map;
use crate::variation::{Transform, is_bad};
use glam::{DVec2, Vec2};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// Enough for nearly any flame to settle.
pub const WARM_UP_STEPS: u32 = 100;

#[derive(Clone, Debug)]
pub struct Warping {
    pub transforms: Vec<Transform>,
    /// It moves the plotted point, and not the walker; with the chance that it does.
    pub last: Option<(Transform, f32)>,
}

impl Warping {
    pub fn new(maps: &[Map], last: Option<&Map>) -> Self {
        let transform = |map: &Map| Transform::new(&map.affine, &map.variations, &map.post);
        Self {
            transforms: maps.iter().map(transform).collect(),
            last: last.map(|map| (transform(map), map.opacity as f32)),
        }
    }

    /// Takes one point through `transform`. A bad result gives way to a random point.
    pub fn step(transform: &Transform, point: Vec2, rng: &mut impl RngExt) -> Vec2 {
        let moved = transform.apply_to_one(point, rng.random());
        if is_bad(moved.x, moved.y) {
            Vec2::new(rng.random(), rng.random()) * 2.0 - 1.0
        } else {
            moved
        }
    }

    /// Some plotted points of one settled walker.
    pub fn sample(&self, chooser: &Chooser, visibilities: &[f64], count: usize) -> Vec<DVec2> {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
        let mut point = Vec2::new(0.3, -0.2);
        let mut points = Vec::new();
        for (step, map) in
            settling::picks(chooser, 0).take(count + WARM_UP_STEPS as usize).enumerate()
        {
            point = Self::step(&self.transforms[map], point, &mut rng);
            if step >= WARM_UP_STEPS as usize && visibilities[map] > 0.0 {
                let last = self.last.as_ref().filter(|(_, chance)| rng.random::<f32>() < *chance);
                points.push(
                    last.map_or(point, |(last, _)| Self::step(last, point, &mut rng)).as_dvec2(),
                );
            }
        }
        if points.is_empty() { vec![DVec2::NEG_ONE, DVec2::ONE] } else { points }
    }
}
