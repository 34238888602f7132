//! flam3's way from cells to pixels. `shaders/flame.wgsl` is its twin.
//!
//! Log density is spread and filtered, and only then comes gamma. Colours stay sRGB-encoded
//! throughout.

use super::light::{Channels, pow, where_lit};
use super::quantize::PixelRow;
use super::region::Region;
use super::splats::Splats;
use super::{Film, FlameCurve, STRAND, ToneCurve, estimation};
use fearless_simd::{Level, dispatch, f32x16, prelude::*};
use std::ops::Range;

/// A region's width in pixels, at which the rows that a splat covers fit the second-level cache.
const REGION_COLUMNS: usize = 512;

impl Film {
    pub(super) fn develop_flame(
        &self,
        level: Level,
        (tone, splats): (&ToneCurve, &Splats),
        pixel_rows: Range<usize>,
        pixels: &mut [u8],
    ) {
        let (width, row_bytes) = (self.width_pixels(), pixels.len() / pixel_rows.len());
        let mut rows: Vec<_> =
            pixels.chunks_mut(row_bytes).map(|bytes| PixelRow::blank(bytes, tone)).collect();
        let reach_pixels = tone.flame.reach_cells().div_ceil(tone.flame.supersample) as usize + 1;
        let top = self.tile.pixel_rows.start as usize + pixel_rows.start;
        let mut region = Region::new(pixel_rows, width.min(REGION_COLUMNS), reach_pixels);
        for left in (0..width).step_by(REGION_COLUMNS) {
            region.move_to(left..width.min(left + REGION_COLUMNS));
            dispatch!(level, simd => estimation::fill(simd, &mut region, (self, tone, splats)));
            if !region.is_empty() || tone.grade.changes_background() {
                dispatch!(level, simd => finish_all(simd, tone, (&region, top), &mut rows));
            }
        }
    }
}

#[inline(always)]
fn finish_all<S: Simd>(
    simd: S,
    tone: &ToneCurve,
    (region, top): (&Region, usize),
    rows: &mut [PixelRow],
) {
    let at_threshold = tone.flame.gamma_threshold.powf(tone.inverse_gamma);
    for (row, pixels) in rows.iter_mut().enumerate() {
        for strand in 0..region.columns.len().div_ceil(STRAND) {
            let empty = || tone.grade.changes_background().then(|| [f32x16::splat(simd, 0.0); 4]);
            if let Some(sums) = region.strand(simd, strand, row).or_else(empty) {
                let strand = region.columns.start / STRAND + strand;
                let background =
                    tone.grade.background(simd, tone.background, [strand * STRAND, top + row]);
                pixels.store(strand, finish(tone, at_threshold, sums, background));
            }
        }
    }
}

/// `at_threshold` is the curve's value at the threshold, below which it bends to a line.
#[inline(always)]
fn finish<S: Simd>(
    tone: &ToneCurve,
    at_threshold: f32,
    sums: Channels<S>,
    background: [f32x16<S>; 3],
) -> Channels<S> {
    let FlameCurve { gamma_threshold, highlight_power, .. } = tone.flame;
    let ToneCurve { inverse_gamma, vibrancy, scale, .. } = *tone;
    let [red, green, blue, density] = [
        (sums[0] * scale).max(0.0),
        (sums[1] * scale).max(0.0),
        (sums[2] * scale).max(0.0),
        (sums[3] * scale).max(0.0),
    ];
    let (curved, share) = (pow(density, inverse_gamma), density / gamma_threshold);
    let linear = share * (1.0 - share).mul_add(at_threshold, curved);
    let opacity = density.simd_lt(gamma_threshold).select(linear, curved);
    let mut gain = opacity * vibrancy / density.max(1e-30);
    let (excess, mut white) =
        (red.max(green).max(blue) * gain * (256.0 / 255.0), f32x16::splat(red.simd, 0.0));
    let is_too_bright = excess.simd_gt(1.0);
    if is_too_bright.any_true() {
        // A too bright colour is scaled into range, then paled or scaled back by `highlight_power`.
        let (kept, let_out) =
            (pow(excess, -highlight_power.max(0.0)), (-highlight_power).clamp(0.0, 1.0));
        gain = is_too_bright.select(gain * (kept / excess).mul_add(1.0 - let_out, let_out), gain);
        white = is_too_bright.select((1.0 - kept) * (255.0 / 256.0), white);
    }
    let mut pixels = [red, green, blue, (opacity * tone.grade.cover).clamp(0.0, 1.0)];
    let [colors @ .., opacity] = &mut pixels;
    for (value, under) in colors.iter_mut().zip(background) {
        let mut shown = value.mul_add(gain, white) + (1.0 - *opacity) * under;
        if vibrancy != 1.0 {
            shown += where_lit(*value, pow(*value, inverse_gamma) * (1.0 - vibrancy), 0.0);
        }
        // flam3 rounds 256 times the value down, where we round 255 times it to the nearest.
        *value = where_lit(
            density,
            shown.mul_add(256.0 / 255.0, -0.5 / 255.0).clamp(0.0, 1.0) - under,
            0.0,
        ) + under;
    }
    tone.grade.apply(colors);
    let least = tone.background[3];
    let shown =
        where_lit(density, opacity.max(colors[0]).max(colors[1]).max(colors[2]).max(least), least);
    for value in colors {
        *value /= shown.max(1e-20);
    }
    *opacity = shown;
    pixels
}
