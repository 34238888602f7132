//! Logarithms, powers and the sRGB curve.

use super::real::{IntoReal, Real};
use fearless_simd::{f32x16, prelude::*};
use std::f32::consts::LN_2;

/// Red, green, blue, and then the hits, the light or the opacity of the whole.
pub(super) type Channels<S> = [f32x16<S>; 4];

/// An approximate power. A `base` of 0 gives a result that is not quite 0.
#[inline(always)]
pub(super) fn pow<R: Real>(base: R, exponent: impl IntoReal<R>) -> R {
    (base.at_least(1e-37).log2() * exponent.like(base)).at_least(-100.0).at_most(60.0).exp2()
}

/// Near zero, the logarithm of 1 + x would lose most of x to rounding.
#[inline(always)]
pub(super) fn ln_1p<R: Real>(x: R) -> R {
    let near_zero = x * x.at_most(1.0).times_plus(-0.5, 1.0);
    R::select(x.is_below(0.005), near_zero, (x + 1.0).log2() * LN_2)
}

#[inline(always)]
pub(super) fn encode_srgb<R: Real>(light: R) -> R {
    let curved = pow(light.at_most(1.0), 1.0 / 2.4).times_plus(1.055, -0.055);
    R::select(light.is_above(0.003_130_8), curved, light * 12.92)
}

#[inline(always)]
pub(super) fn decode_srgb<R: Real>(value: R) -> R {
    R::select(value.is_above(0.04045), pow((value + 0.055) / 1.055, 2.4), value / 12.92)
}

/// `value` where `hits` are above 0, and `otherwise` elsewhere.
#[inline(always)]
pub(super) fn where_lit<R: Real>(hits: R, value: R, otherwise: impl IntoReal<R>) -> R {
    R::select(hits.is_above(0.0), value, otherwise.like(hits))
}

/// Transposes sixteen cells or pixels of four channels each into one vector for each channel.
#[inline(always)]
pub(super) fn transposed<S: Simd>([a, b, c, d]: [f32x16<S>; 4]) -> Channels<S> {
    let (early, late) = (a.deinterleave(b), c.deinterleave(d));
    let ((first, third), (second, fourth)) =
        (early.0.deinterleave(late.0), early.1.deinterleave(late.1));
    [first, second, third, fourth]
}
