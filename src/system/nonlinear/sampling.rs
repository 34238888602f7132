//! The few points of a flame that the host plays itself.

use super::{FARTHEST_GOOD, NonlinearMaps, Transform};
use crate::program::{BATCH_STEP, Machine};
use crate::scene::LONGEST_FUSE;
use crate::system::{Chooser, settling};
use crate::variation::Channel;
use fearless_simd::Level;
use glam::{DVec2, Vec2};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

type Walker = [f32; Channel::LASTING];

fn walker_at(point: Vec2) -> Walker {
    let mut walker = Walker::default();
    walker[..2].copy_from_slice(&point.to_array());
    walker
}

/// Applies one map. A bad result is replaced by a random point.
fn step(
    machine: &mut Machine,
    map: (usize, &Transform),
    walker: Walker,
    rng: &mut impl RngExt,
) -> Walker {
    try_step(machine, map, walker, rng).unwrap_or_else(|| random_walker(rng))
}

fn random_walker(rng: &mut impl RngExt) -> Walker {
    walker_at(Vec2::new(rng.random(), rng.random()) * 2.0 - 1.0)
}

/// `None` if the result is bad: NaN, or beyond `FARTHEST_GOOD`.
fn try_step(
    machine: &mut Machine,
    (number, transform): (usize, &Transform),
    walker: Walker,
    rng: &mut impl RngExt,
) -> Option<Walker> {
    let mut columns = walker.map(|value| [value.to_bits(); BATCH_STEP]);
    let channels = &mut columns.each_mut().map(|column| &mut column[..]);
    machine.run(
        Level::new(),
        (number, &transform.program),
        channels,
        &mut [rng.random(); BATCH_STEP],
    );
    let moved = columns.map(|column| f32::from_bits(column[0]));
    moved[..2].iter().all(|part| part.abs() <= FARTHEST_GOOD).then_some(moved)
}

impl NonlinearMaps {
    /// Where `map` takes a point of the plane.
    #[cfg(feature = "studio")]
    pub fn hop(&self, map: usize, from: DVec2, rng: &mut impl RngExt) -> DVec2 {
        let (transform, walker) = ((0, &self.transforms[map]), walker_at(from.as_vec2()));
        Vec2::from_slice(&step(&mut Machine::default(), transform, walker, rng)).as_dvec2()
    }

    /// Whether there is a single map, with no randomness, under which two walkers never meet.
    #[cfg(feature = "cli")]
    pub fn keeps_walkers_apart(&self) -> bool {
        let [only] = &self.transforms[..] else { return false };
        let (rng, machine) = (&mut Xoshiro256PlusPlus::seed_from_u64(0), &mut Machine::default());
        let [one, other] = [Vec2::new(0.3, -0.2), Vec2::new(-0.7, 0.6)].map(|start| {
            let end = (0..1000).fold(walker_at(start), |at, _| step(machine, (0, only), at, rng));
            Vec2::from_slice(&end)
        });
        !only.program.is_random() && one.distance(other) > 1e-4
    }

    /// The share of one walker's steps that are bad.
    #[cfg(feature = "cli")]
    pub fn bad_share(&self, chooser: &Chooser) -> f64 {
        const STEPS: u32 = 20_000;
        let (rng, machine) = (&mut Xoshiro256PlusPlus::seed_from_u64(0), &mut Machine::default());
        let (mut walker, mut bad) = (random_walker(rng), 0);
        for map in settling::picks(chooser, 0).take(STEPS as usize) {
            let moved = try_step(machine, (map, &self.transforms[map]), walker, rng);
            bad += u32::from(moved.is_none());
            walker = moved.unwrap_or_else(|| random_walker(rng));
        }
        f64::from(bad) / f64::from(STEPS)
    }

    /// Some plotted points of one settled walker.
    pub fn sample(&self, chooser: &Chooser, visibilities: &[f64], count: usize) -> Vec<DVec2> {
        let (rng, machine) = (&mut Xoshiro256PlusPlus::seed_from_u64(0), &mut Machine::default());
        let (mut walker, mut points) = (walker_at(Vec2::new(0.3, -0.2)), Vec::new());
        let picks = settling::picks(chooser, 0).take(count + LONGEST_FUSE as usize);
        for (steps, map) in (0..).zip(picks) {
            walker = step(machine, (map, &self.transforms[map]), walker, rng);
            if steps >= LONGEST_FUSE && visibilities[map] > 0.0 {
                let finish = |last| step(machine, (self.transforms.len(), last), walker, rng);
                let plotted = self.last.as_ref().map_or(walker, finish);
                if plotted[Channel::Hidden as usize] < 1.0 {
                    points.push(Vec2::from_slice(&plotted).as_dvec2());
                }
            }
        }
        if points.is_empty() { vec![DVec2::NEG_ONE, DVec2::ONE] } else { points }
    }
}
