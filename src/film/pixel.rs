//! The tone of a cell and the colour of a pixel, under every curve but a flame's.
//!
//! Each cell is tone-mapped alone, and a pixel takes the mean of their light. The pixel is then
//! an sRGB colour with an opacity, laid on the background as image viewers would lay it, so that
//! transparent output matches opaque output on any background.

use super::ToneCurve;
use super::light::{decode_srgb, encode_srgb, ln_1p, pow, where_lit};
use super::real::{Real, setting};
use crate::plan::FULL_LEVEL;
use crate::scene::Curve;

/// Turns hits into light: from 0 for none, up to 1.
#[inline(always)]
fn light<R: Real>(tone: &ToneCurve, hits: R) -> R {
    let (curve, inverse_gamma) = (setting!(hits, tone.curve), setting!(hits, tone.inverse_gamma));
    let scaled = hits * setting!(hits, tone.gain);
    let mut level = R::select(curve.is(Curve::Linear as u32), scaled, hits.constant(1.0));
    if R::may_want(tone.curve == Curve::Log as u32) {
        let is_log = curve.is(Curve::Log as u32);
        level = R::select(is_log, ln_1p(scaled) * setting!(hits, tone.scale), level);
    }
    level = level.at_most(1.0);
    if R::may_want(tone.inverse_gamma != 1.0) {
        level = R::select(inverse_gamma.is_not(1.0), pow(level, inverse_gamma), level);
    }
    where_lit(hits, level, 0.0)
}

/// One channel of a cell's mean colour, as linear light.
#[inline(always)]
pub(super) fn linear_color<R: Real>(tone: &ToneCurve, color: R) -> R {
    if !R::may_want(tone.sums_are_encoded != 0) {
        return color;
    }
    R::select(setting!(color, tone.sums_are_encoded).is_not(0.0), decode_srgb(color), color)
}

/// From a cell's colour sums and hits to the light in each channel, and in the cell as a whole.
#[inline(always)]
pub(super) fn shade<R: Real>(tone: &ToneCurve, totals: [R; 4]) -> [R; 4] {
    let (hits, mut shaded) = (totals[3], totals);
    let (whole, per_level) =
        (light(tone, hits), hits.constant(1.0 / FULL_LEVEL) / hits.at_least(1.0));
    let vibrancy = setting!(hits, tone.vibrancy);
    for value in &mut shaded[..3] {
        let color = linear_color(tone, *value * per_level);
        *value = color * whole;
        if R::may_want(tone.vibrancy != 1.0) {
            let alone = light(tone, color * hits);
            *value = (*value - alone).times_plus(vibrancy, alone);
        }
    }
    shaded[3] = whole;
    shaded
}

/// From a pixel's mean light to sRGB with straight alpha.
#[inline(always)]
pub(super) fn finish<R: Real>(tone: &ToneCurve, mut pixel: [R; 4]) -> [R; 4] {
    let whole = pixel[3];
    let (per_light, opacity) = (whole.constant(1.0) / whole.at_least(1e-30), encode_srgb(whole));
    let background = tone.background_like(whole);
    for (value, under) in pixel[..3].iter_mut().zip(background) {
        let color = encode_srgb(*value * per_light);
        let laid_on = (color - under).times_plus(opacity, under);
        *value = R::select(background[3].is_not(0.0), laid_on, color);
    }
    pixel[3] = opacity.at_least(background[3]);
    pixel
}
