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

/// Steps walkers one at a time.
struct Stepper<R> {
    machine: Machine,
    rng: R,
}

fn seeded() -> Stepper<Xoshiro256PlusPlus> {
    Stepper { machine: Machine::default(), rng: Xoshiro256PlusPlus::seed_from_u64(0) }
}

impl<R: RngExt> Stepper<R> {
    /// Applies one map. A bad result is replaced by a random point.
    fn step(&mut self, number: usize, map: &Transform, walker: Walker) -> Walker {
        self.try_step(number, map, walker).unwrap_or_else(|| self.random_walker())
    }

    fn random_walker(&mut self) -> Walker {
        walker_at(Vec2::new(self.rng.random(), self.rng.random()) * 2.0 - 1.0)
    }

    /// `None` if the result is bad: NaN, or beyond `FARTHEST_GOOD`.
    fn try_step(&mut self, number: usize, map: &Transform, walker: Walker) -> Option<Walker> {
        let mut columns = walker.map(|value| [value.to_bits(); BATCH_STEP]);
        let channels = (columns.as_flattened_mut(), BATCH_STEP);
        let seeds = &mut [self.rng.random(); BATCH_STEP];
        self.machine.run(Level::new(), (number, &map.program), channels, seeds);
        let moved = columns.map(|column| f32::from_bits(column[0]));
        moved[..2].iter().all(|part| part.abs() <= FARTHEST_GOOD).then_some(moved)
    }
}

impl NonlinearMaps {
    /// Where `map` takes a point of the plane.
    #[cfg(feature = "studio")]
    pub fn hop(&self, map: usize, from: DVec2, rng: &mut impl RngExt) -> DVec2 {
        let mut stepper = Stepper { machine: Machine::default(), rng };
        let moved = stepper.step(0, &self.transforms[map], walker_at(from.as_vec2()));
        Vec2::from_slice(&moved).as_dvec2()
    }

    /// Whether there is a single map, with no randomness, under which two walkers never meet.
    #[cfg(feature = "cli")]
    pub fn keeps_walkers_apart(&self) -> bool {
        let [only] = &self.transforms[..] else { return false };
        let mut stepper = seeded();
        let [one, other] = [Vec2::new(0.3, -0.2), Vec2::new(-0.7, 0.6)].map(|start| {
            let end = (0..1000).fold(walker_at(start), |at, _| stepper.step(0, only, at));
            Vec2::from_slice(&end)
        });
        !only.program.is_random() && one.distance(other) > 1e-4
    }

    /// The share of one walker's steps that are bad.
    #[cfg(feature = "cli")]
    pub fn bad_share(&self, chooser: &Chooser) -> f64 {
        const STEPS: u32 = 20_000;
        let mut stepper = seeded();
        let (mut walker, mut bad) = (stepper.random_walker(), 0);
        for map in settling::picks(chooser, 0).take(STEPS as usize) {
            let moved = stepper.try_step(map, &self.transforms[map], walker);
            bad += u32::from(moved.is_none());
            walker = moved.unwrap_or_else(|| stepper.random_walker());
        }
        f64::from(bad) / f64::from(STEPS)
    }

    /// Some plotted points of one settled walker.
    pub fn sample(&self, chooser: &Chooser, visibilities: &[f64], count: usize) -> Vec<DVec2> {
        let mut stepper = seeded();
        let (mut walker, mut points) = (walker_at(Vec2::new(0.3, -0.2)), Vec::new());
        let mut starts = self.starts.iter().cycle();
        let picks = settling::picks(chooser, 0).take(count + LONGEST_FUSE as usize);
        for (steps, map) in (0..).zip(picks) {
            // A deterministic map may have several attractors, and one walker would find just one.
            if let Some(start) = starts.next() {
                start.write_to_slice(&mut walker);
            }
            walker = stepper.step(map, &self.transforms[map], walker);
            if steps >= LONGEST_FUSE && visibilities[map] > 0.0 {
                let finish = |last| stepper.step(self.transforms.len(), last, walker);
                let plotted = self.last.as_ref().map_or(walker, finish);
                if plotted[Channel::Hidden as usize] < 1.0 {
                    points.push(Vec2::from_slice(&plotted).as_dvec2());
                }
            }
        }
        if points.is_empty() { vec![DVec2::NEG_ONE, DVec2::ONE] } else { points }
    }
}
