//! What a formula is given, and the loop that gives it a batch of points.

use fearless_simd::{Level, dispatch};
use glam::{Vec2, vec2};

pub const MAX_PARAMETERS: usize = 8;

/// What a formula reads besides the point.
#[derive(Clone, Copy, Debug)]
pub struct Arguments {
    pub weight: f32,
    pub parameters: [f32; MAX_PARAMETERS],
    /// (b, d) and (e, f) of the map's affine part, which a few old formulas use as parameters.
    pub y_axis: Vec2,
    pub offset: Vec2,
}

/// A few random numbers for one point, from one random word.
pub struct Dice(u32);

impl Dice {
    /// From 0 up to, but short of, 1.
    #[inline(always)]
    pub fn random_uniform(&mut self) -> f32 {
        self.0 = self.0.wrapping_add(0x9e37_79b9);
        let mixed = (self.0 ^ (self.0 >> 16)).wrapping_mul(0x7feb_352d);
        let mixed = (mixed ^ (mixed >> 15)).wrapping_mul(0x846c_a68b);
        f32::from_bits((mixed ^ (mixed >> 16)) >> 9 | 1f32.to_bits()) - 1.0
    }

    /// Nearly normal, from -2 to 2.
    #[inline(always)]
    pub fn random_gaussian(&mut self) -> f32 {
        self.random_uniform()
            + self.random_uniform()
            + self.random_uniform()
            + self.random_uniform()
            - 2.0
    }
}

/// Batches are a multiple of this long, so that no loop has a scalar tail.
pub const BATCH_STEP: usize = 16;

/// Points, and the sums that variations of them are added to.
pub(super) struct Sums<'a> {
    pub from: [&'a [f32]; 2],
    pub to: [&'a mut [f32]; 2],
    pub dice: &'a mut [u32],
}

#[inline(always)]
pub(super) fn add(
    level: Level,
    arguments: &Arguments,
    sums: Sums,
    formula: impl Fn(Vec2, &Arguments, &mut Dice) -> Vec2,
) {
    let Sums { from: [x, y], to: [sum_x, sum_y], dice } = sums;
    dispatch!(level, _simd => add_all(*arguments, x, y, sum_x, sum_y, dice, formula));
}

#[inline(always)]
fn add_all(
    arguments: Arguments,
    x: &[f32],
    y: &[f32],
    sum_x: &mut [f32],
    sum_y: &mut [f32],
    words: &mut [u32],
    formula: impl Fn(Vec2, &Arguments, &mut Dice) -> Vec2,
) {
    let count = x.len() / BATCH_STEP * BATCH_STEP;
    let (y, sum_x, sum_y, words) =
        (&y[..count], &mut sum_x[..count], &mut sum_y[..count], &mut words[..count]);
    for i in 0..count {
        let mut dice = Dice(words[i]);
        let added = formula(vec2(x[i], y[i]), &arguments, &mut dice);
        (sum_x[i], sum_y[i], words[i]) = (sum_x[i] + added.x, sum_y[i] + added.y, dice.0);
    }
}
