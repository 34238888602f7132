//! The operations that take more than an instruction, on a vector of lanes.
//! `shaders/primitives.wgsl` is its twin. The polynomials are good to about an f32's last digits.

use fearless_simd::{f32x16, i32x16, prelude::*, u32x16};
use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_2, LN_2, LOG2_E, PI, TAU};

pub const MIN_DIVISOR: f32 = 1e-24;
pub const MIN_LOGGED: f32 = 1e-37;
pub const MAX_EXPONENT: f32 = 43.0;
/// Past this many turns, an f32 holds a phase to no better than a 64th of a turn.
const MAX_TURNS: f32 = 131_072.0;
const GOLDEN: u32 = 0x9e37_79b9;

/// The coefficients go from the highest power down.
#[inline(always)]
pub fn polynomial<S: Simd, const N: usize>(x: f32x16<S>, coefficients: [f32; N]) -> f32x16<S> {
    let mut sum = f32x16::splat(x.simd, coefficients[0]);
    for &coefficient in &coefficients[1..] {
        sum = sum.mul_add(x, coefficient);
    }
    sum
}

#[inline(always)]
pub fn divide<S: Simd>(top: f32x16<S>, bottom: f32x16<S>) -> f32x16<S> {
    top / bottom.abs().simd_lt(MIN_DIVISOR).select(f32x16::splat(top.simd, MIN_DIVISOR), bottom)
}

/// The highest bits of a word, as a number from 0 up to 1.
#[inline(always)]
fn unit<S: Simd>(word: u32x16<S>) -> f32x16<S> {
    (word >> 9 | 1f32.to_bits()).bitcast::<f32x16<S>>() - 1.0
}

/// Steps `rng`, and gives its number.
#[inline(always)]
pub fn random<S: Simd>(rng: &mut u32x16<S>) -> f32x16<S> {
    *rng += GOLDEN;
    let mixed = (*rng ^ (*rng >> 16)) * 0x7feb_352d;
    unit((mixed ^ (mixed >> 15)) * 0x846c_a68b)
}

/// `turns` reduced to between -1/2 and 1/2. Past `MAX_TURNS`, a hash of its bits.
#[inline(always)]
fn phase<S: Simd>(turns: f32x16<S>) -> f32x16<S> {
    let (phase, is_lost) = (turns - turns.round_ties_even(), turns.abs().simd_gt(MAX_TURNS));
    if is_lost.any_true() {
        is_lost.select(unit(turns.bitcast::<u32x16<S>>() * GOLDEN) - 0.5, phase)
    } else {
        phase
    }
}

/// The sine of `turns`, from -1/4 to 1/4. The coefficients are a minimax fit, with error 1e-8.
#[inline(always)]
fn sine_near_zero<S: Simd>(turns: f32x16<S>) -> f32x16<S> {
    turns * polynomial(turns * turns, [39.710_976, -76.575, 81.602_234, -41.341_68, TAU])
}

#[inline(always)]
pub fn sin_turns<S: Simd>(turns: f32x16<S>) -> f32x16<S> {
    let phase = phase(turns);
    let folded = phase.abs().min(f32x16::splat(phase.simd, 0.5) - phase.abs());
    let sign = phase.bitcast::<u32x16<S>>() & 1 << 31;
    sine_near_zero((folded.bitcast::<u32x16<S>>() | sign).bitcast())
}

#[inline(always)]
pub fn cos_turns<S: Simd>(turns: f32x16<S>) -> f32x16<S> {
    sine_near_zero(f32x16::splat(turns.simd, 0.25) - phase(turns).abs())
}

/// By formula 4.4.49 of Abramowitz and Stegun.
#[inline(always)]
pub fn atan2<S: Simd>(y: f32x16<S>, x: f32x16<S>) -> f32x16<S> {
    let slope = x.abs().min(y.abs()) / x.abs().max(y.abs()).max(MIN_LOGGED);
    let terms = [
        0.002_866_225_7,
        -0.016_165_737,
        0.042_909_615,
        -0.075_289_64,
        0.106_562_64,
        -0.142_089,
        0.199_935_51,
        -0.333_331_47,
        1.0,
    ];
    let angle = slope * polynomial(slope * slope, terms);
    let angle = y.abs().simd_gt(x.abs()).select(-angle + FRAC_PI_2, angle);
    let angle = x.simd_lt(0.0).select(-angle + PI, angle);
    y.simd_lt(0.0).select(-angle, angle)
}

#[inline(always)]
pub fn exp<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    let doublings = x.min(MAX_EXPONENT).max(-80.0) * LOG2_E;
    let whole = doublings.round_ties_even();
    // Adding 2²³ leaves a small whole number in a float's lowest bits.
    let power: f32x16<S> = ((whole + (8_388_608.0 + 127.0)).bitcast::<u32x16<S>>() << 23).bitcast();
    power
        * polynomial(
            doublings - whole,
            [0.001_326_472_7, 0.009_671_513, 0.055_507_336, 0.240_222_42, LN_2 - 1.8e-7, 1.0],
        )
}

#[inline(always)]
pub fn log<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    let bits: i32x16<S> = x.max(MIN_LOGGED).bitcast();
    let doublings = (bits - FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let near_one: f32x16<S> = (bits - (doublings << 23)).bitcast();
    let ratio = (near_one - 1.0) / (near_one + 1.0);
    let series = polynomial(ratio * ratio, [2.0 / 9.0, 2.0 / 7.0, 2.0 / 5.0, 2.0 / 3.0, 2.0]);
    doublings.to_float::<f32x16<S>>().mul_add(LN_2, ratio * series)
}
