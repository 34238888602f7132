//! Step mode: one walker, slow enough to follow.

use crate::system::System;
use glam::DVec3;
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

/// Step mode stops after this many hops, when the shape is plain to see.
pub const MAX_HOPS: usize = 30_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hop {
    pub map: usize,
    pub from: DVec3,
    pub to: DVec3,
}

pub struct Lesson {
    pub start: Option<DVec3>,
    pub hops: Vec<Hop>,
    pub playing: bool,
    pub hops_per_second: f64,
    /// The fraction of a hop that is carried over to the next call of `play`.
    earned: f64,
    state: Option<usize>,
    rng: Xoshiro256PlusPlus,
}

impl Lesson {
    pub fn new(seed: u64) -> Self {
        let rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        Self {
            start: None,
            hops: Vec::new(),
            playing: false,
            hops_per_second: 1.0,
            earned: 0.0,
            state: None,
            rng,
        }
    }

    pub fn restart(&mut self, start: Option<DVec3>) {
        (self.start, self.state, self.earned) = (start, None, 0.0);
        self.hops.clear();
    }

    pub fn hop(&mut self, system: &System) {
        let from = self.hops.last().map(|hop| hop.to).or(self.start);
        let Some(from) = from.filter(|_| self.hops.len() < MAX_HOPS) else {
            self.playing = false;
            return;
        };
        let (map, to) = system.hop(from, &mut self.state, &mut self.rng);
        self.hops.push(Hop { map, from, to });
    }

    /// Takes the hops that are due, and gives the seconds until the next.
    pub fn play(&mut self, system: &System, seconds: f64) -> Option<f64> {
        self.playing.then_some(())?;
        self.earned += seconds * self.hops_per_second;
        (0..self.earned as usize).for_each(|_| self.hop(system));
        self.earned = self.earned.fract();
        Some((1.0 - self.earned) / self.hops_per_second)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::{Game, Scene};

    #[test]
    fn each_hop_goes_halfway_to_an_allowed_corner_at_the_set_rate() {
        let scene = Scene::preset("no-repeat").unwrap();
        let Game::Polygon(square) = &scene.game else { unreachable!() };
        let (system, mut lesson) = (System::lower(&scene).unwrap(), Lesson::new(0));
        lesson.restart(Some(DVec3::new(3.0, 2.0, 0.0)));
        (lesson.playing, lesson.hops_per_second) = (true, 8.0);
        (0..100).for_each(|_| _ = lesson.play(&system, 0.0625));
        assert_eq!(lesson.hops.len(), 50);
        assert!(lesson.hops.iter().all(|hop| {
            hop.to.abs_diff_eq(hop.from.midpoint(square.corners.in_space()[hop.map]), 1e-12)
        }));
        for pair in lesson.hops.windows(2) {
            assert!(pair[0].map != pair[1].map && pair[0].to == pair[1].from);
        }
    }
}
