//! Develops a flame on the host: log density is spread and filtered, and only then comes gamma.
//! `shaders/flame.wgsl` is its twin.

use super::quantize::PixelRow;
use super::region::Region;
use super::splats::Splats;
use super::{Film, STRAND, ToneCurve, estimation, flame_pixel};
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
    for (row, pixels) in rows.iter_mut().enumerate() {
        for strand in 0..region.columns.len().div_ceil(STRAND) {
            let empty = || tone.grade.changes_background().then(|| [f32x16::splat(simd, 0.0); 4]);
            if let Some(sums) = region.strand(simd, strand, row).or_else(empty) {
                let strand = region.columns.start / STRAND + strand;
                let columns = f32x16::from_fn(simd, |lane| (strand * STRAND + lane) as f32);
                let place = [columns, f32x16::splat(simd, (top + row) as f32)];
                pixels.store(strand, flame_pixel::finish(tone, sums, place));
            }
        }
    }
}
