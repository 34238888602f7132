//! Random numbers in the shapes that recipes ask for.

use crate::error::Result;
use crate::scene::Scene;
use glam::{DAffine2, DMat2, DVec2};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use std::f64::consts::TAU;
use std::ops::{Range, RangeInclusive};

/// One way to make a family's scenes from random numbers.
pub type Recipe = fn(&mut Random) -> Result<Scene>;

pub struct Random(Xoshiro256PlusPlus);

/// Rounds to three decimals, so that a scene file is pleasant to read.
pub fn rounded(value: f64) -> f64 {
    (value * 1e3).round() / 1e3
}

/// Scales, turns counter-clockwise and then moves.
pub fn similarity(scale: f64, degrees: f64, offset: impl Into<DVec2>) -> DAffine2 {
    DAffine2::from_scale_angle_translation(DVec2::splat(scale), degrees.to_radians(), offset.into())
}

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub fn within(&mut self, range: Range<f64>) -> f64 {
        rounded(self.0.random_range(range))
    }

    /// A uniform random number from `-most` to `most`.
    pub fn around(&mut self, most: f64) -> f64 {
        most * self.0.random_range(-1.0..1.0)
    }

    pub fn count(&mut self, range: RangeInclusive<u32>) -> u32 {
        self.0.random_range(range)
    }

    pub fn chance(&mut self, share: f64) -> bool {
        self.0.random::<f64>() < share
    }

    pub fn sign(&mut self) -> f64 {
        self.pick(&[-1.0, 1.0])
    }

    pub fn place(&mut self, length: usize) -> usize {
        self.0.random_range(0..length as u32) as usize
    }

    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.place(options.len())]
    }

    pub fn degrees(&mut self) -> f64 {
        self.around(180.0).round()
    }

    /// A vector in a random direction.
    pub fn offset(&mut self, length: Range<f64>) -> DVec2 {
        (DVec2::from_angle(self.within(0.0..TAU)) * self.within(length)).map(rounded)
    }

    /// A similarity with a random rotation, and its scale and offset length in these ranges.
    pub fn similarity(&mut self, scale: Range<f64>, offset: Range<f64>) -> DAffine2 {
        similarity(self.within(scale), self.degrees(), self.offset(offset))
    }

    /// Stretches by up to about this share along a random axis, and keeps areas.
    pub fn stretch(&mut self, most: f64) -> DAffine2 {
        let (axis, factor) = (DMat2::from_angle(self.within(0.0..TAU)), self.around(most).exp());
        let along = DMat2::from_diagonal(DVec2::new(factor, factor.recip()));
        DAffine2::from_mat2(axis * along * axis.transpose())
    }
}
