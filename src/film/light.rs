//! Logarithms, powers and the sRGB curve, for sixteen cells or pixels at a time.

use crate::program::polynomial;
use fearless_simd::{f32x16, i32x16, prelude::*};
use std::f32::consts::{FRAC_1_SQRT_2, LN_2};

/// Red, green, blue, and then the hits, the light or the opacity of the whole.
pub(super) type Channels<S> = [f32x16<S>; 4];

#[inline(always)]
fn log2<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    let bits: i32x16<S> = x.max(1e-37).bitcast();
    let doublings = (bits - FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let near_one: f32x16<S> = (bits - (doublings << 23)).bitcast();
    let ratio = (near_one - 1.0) / (near_one + 1.0);
    let series = [2.0 / 7.0 / LN_2, 2.0 / 5.0 / LN_2, 2.0 / 3.0 / LN_2, 2.0 / LN_2];
    polynomial(ratio * ratio, series).mul_add(ratio, doublings.to_float::<f32x16<S>>())
}

/// An approximate power. A `base` of 0 gives a result that is not quite 0.
#[inline(always)]
pub(super) fn pow<S: Simd>(base: f32x16<S>, exponent: f32) -> f32x16<S> {
    let doublings = (log2(base) * exponent).clamp(-100.0, 60.0);
    let whole = doublings.round_ties_even();
    let power: f32x16<S> = ((whole.to_int::<i32x16<S>>() + 127) << 23).bitcast();
    power
        * polynomial(
            (doublings - whole) * LN_2,
            [1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0],
        )
}

/// Near zero, the logarithm of 1 + x would lose most of x to rounding.
#[inline(always)]
pub(super) fn ln_1p<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    x.simd_lt(0.005).select(x * x.mul_add(-0.5, 1.0), log2(x + 1.0) * LN_2)
}

#[inline(always)]
pub(super) fn encode_srgb<S: Simd>(light: f32x16<S>) -> f32x16<S> {
    let curved = pow(light.min(1.0), 1.0 / 2.4).mul_add(1.055, -0.055);
    light.simd_le(0.003_130_8).select(light * 12.92, curved)
}

#[inline(always)]
pub(super) fn decode_srgb<S: Simd>(value: f32x16<S>) -> f32x16<S> {
    value.simd_le(0.04045).select(value / 12.92, pow((value + 0.055) / 1.055, 2.4))
}

/// `value` where `hits` are above 0, and `otherwise` elsewhere.
#[inline(always)]
pub(super) fn where_lit<S: Simd>(hits: f32x16<S>, value: f32x16<S>, otherwise: f32) -> f32x16<S> {
    hits.simd_gt(0.0).select(value, f32x16::splat(hits.simd, otherwise))
}

/// Transposes sixteen cells or pixels of four channels each into one vector for each channel.
#[inline(always)]
pub(super) fn transposed<S: Simd>([a, b, c, d]: [f32x16<S>; 4]) -> Channels<S> {
    let (early, late) = (a.deinterleave(b), c.deinterleave(d));
    let ((first, third), (second, fourth)) =
        (early.0.deinterleave(late.0), early.1.deinterleave(late.1));
    [first, second, third, fourth]
}
