//! Settled walkers with their histories, from a short plain game.

use super::flame::{INDEX, LanePoints, PreciseFlame, X, Y, position};
use crate::program::{PRECISE_LANES, PreciseLanes};
use crate::system::FARTHEST_GOOD;
use glam::DVec2;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};
use std::ops::Range;

/// The walkers that play side by side. A walker's entries lie this far apart.
const WALKERS: usize = 256;

/// Every step of every walker, as numbered entries.
pub struct Pool {
    /// Each entry's channels, end to end.
    values: Vec<f64>,
    channel_count: usize,
    /// The map that led to each entry, and the rule's state after it.
    steps: Vec<(u16, u16)>,
    /// The entries before this one are the warm-up.
    first_settled: usize,
    seed: u64,
    /// The steps that diverged, and were replaced by a random point.
    pub bad_steps: usize,
}

/// The place in `shares` where their running total passes `share`.
fn pick(shares: &[f64], share: f64) -> usize {
    let mut total = 0.0;
    let passed = shares.iter().map(|each| {
        total += each;
        usize::from(total <= share)
    });
    // Rounding may leave the total a little under 1.
    let place: usize = passed.sum();
    if place < shares.len() {
        place
    } else {
        shares.iter().rposition(|&each| each > 0.0).unwrap_or(0)
    }
}

pub fn is_good(points: &LanePoints, lane: usize) -> bool {
    position(points, lane).abs().cmple(DVec2::splat(FARTHEST_GOOD.into())).all()
}

impl Pool {
    /// A pool with at least `settled` entries past the warm-up.
    pub fn new(flame: &mut PreciseFlame, settled: usize, rng: &mut Xoshiro256PlusPlus) -> Self {
        let first_settled = WALKERS * flame.warm_up_steps;
        let entries = first_settled + settled.next_multiple_of(WALKERS);
        let (chooser, channel_count) = (flame.chooser, flame.channels.len());
        let (values, steps) = (vec![0.0; entries * channel_count], vec![(0, 0); entries]);
        let mut pool =
            Self { values, channel_count, steps, first_settled, seed: rng.random(), bad_steps: 0 };
        let offset: f64 = rng.random();
        for walker in 0..WALKERS {
            let state = pick(&chooser.state_shares, (walker as f64 + offset) / WALKERS as f64);
            pool.steps[walker].1 = state as u16;
            pool.restart(flame, walker, rng);
        }
        let mut by_map = vec![Vec::new(); chooser.map_count()];
        let (mut points, mut draws) = (flame.blank_points(), Vec::new());
        for first in (WALKERS..entries).step_by(WALKERS) {
            for entry in first..first + WALKERS {
                let state = pool.state(entry - WALKERS);
                let map = pick(chooser.row(state), rng.random());
                pool.steps[entry] = (map as u16, chooser.next_state(state, map) as u16);
                by_map[map].push(entry);
            }
            for (map, picked) in by_map.iter_mut().enumerate() {
                for entries in picked.chunks(PRECISE_LANES) {
                    pool.load(flame, entries.iter().map(|entry| entry - WALKERS), &mut points);
                    pool.load_draws(flame, map, entries.iter().copied(), &mut draws);
                    flame.apply(&[(map, 0)], &mut points, &draws);
                    pool.store(flame, entries, &points, rng);
                }
                picked.clear();
            }
        }
        pool
    }

    fn restart(&mut self, flame: &PreciseFlame, entry: usize, rng: &mut Xoshiro256PlusPlus) {
        for (value, &channel) in
            self.values[entry * self.channel_count..].iter_mut().zip(&flame.channels)
        {
            *value = match channel {
                X | Y => rng.random_range(-1.0..1.0),
                INDEX => rng.random(),
                _ => 0.0,
            };
        }
    }

    fn store(
        &mut self,
        flame: &PreciseFlame,
        entries: &[usize],
        points: &LanePoints,
        rng: &mut Xoshiro256PlusPlus,
    ) {
        for (lane, &entry) in entries.iter().enumerate() {
            let values = self.values[entry * self.channel_count..].iter_mut();
            values
                .zip(&flame.channels)
                .for_each(|(value, &channel)| *value = points[channel][lane]);
            if !is_good(points, lane) {
                self.bad_steps += usize::from(self.settled().contains(&entry));
                self.restart(flame, entry, rng);
            }
        }
    }

    /// Puts these entries' walkers in the first lanes of `points`.
    pub fn load(
        &self,
        flame: &PreciseFlame,
        entries: impl Iterator<Item = usize> + Clone,
        points: &mut LanePoints,
    ) {
        for (place, &channel) in flame.channels.iter().enumerate() {
            for (lane, entry) in points[channel].iter_mut().zip(entries.clone()) {
                *lane = self.values[entry * self.channel_count + place];
            }
        }
    }

    /// Sets `draws` to the random numbers of `transform` at these entries.
    pub fn load_draws(
        &self,
        flame: &PreciseFlame,
        transform: usize,
        entries: impl Iterator<Item = usize> + Clone,
        draws: &mut Vec<PreciseLanes>,
    ) {
        draws.resize(flame.moment.transforms[transform].draws.len(), PreciseLanes::default());
        for (number, lanes) in draws.iter_mut().enumerate() {
            let numbers = entries.clone().map(|entry| self.draw(entry, transform, number));
            lanes.iter_mut().zip(numbers).for_each(|(lane, drawn)| *lane = drawn);
        }
    }

    /// A random number of `transform`, which is the map that led to `entry`, or else `last`.
    /// It is a hash, so it need not be stored.
    pub fn draw(&self, entry: usize, transform: usize, number: usize) -> f64 {
        let key = (entry as u64) << 32 | (transform as u64) << 16 | number as u64;
        SplitMix64::seed_from_u64(self.seed ^ key.wrapping_mul(0xd134_2543_de82_ef95)).random()
    }

    #[inline]
    pub fn settled(&self) -> Range<usize> {
        self.first_settled..self.steps.len()
    }

    pub fn position(&self, entry: usize) -> DVec2 {
        DVec2::from_slice(&self.values[entry * self.channel_count..])
    }

    /// The settled entry that `random` picks.
    #[inline]
    pub fn settled_entry(&self, random: u32) -> usize {
        self.settled().start + ((u64::from(random) * self.settled().len() as u64) >> 32) as usize
    }

    #[inline]
    pub fn state(&self, entry: usize) -> usize {
        self.steps[entry].1.into()
    }

    /// The map that led to `entry`, and the entry before it; `None` at a walker's start.
    #[inline]
    pub fn step_to(&self, entry: usize) -> Option<(usize, usize)> {
        Some((self.steps[entry].0.into(), entry.checked_sub(WALKERS)?))
    }
}
