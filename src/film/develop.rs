//! From cells to pixels on the host. `shaders/develop.wgsl` is its twin.
//!
//! Work goes a strand at a time, and empty strands are skipped.

use super::pixel::{finish, shade};
use super::quantize::PixelRow;
use super::solid::Surface;
use super::{Film, Lighting, STRAND, ToneCurve, dots};
use fearless_simd::{Level, dispatch, f32x16, prelude::*};
use std::ops::Range;

impl Film {
    /// Writes some of the tile's rows as sRGB with straight alpha, at the tone's depth.
    pub(super) fn develop(
        &self,
        level: Level,
        (tone, lighting): (&ToneCurve, Option<&Lighting>),
        pixel_rows: Range<usize>,
        pixels: &mut [u8],
    ) {
        let has_dots = tone.dot_radius_cells >= 1.0;
        let mut claims = vec![vec![0; self.width]; self.supersample * usize::from(has_dots)];
        let cell_rows =
            self.rows_of_pixels(pixel_rows.start).start..self.rows_of_pixels(pixel_rows.end).start;
        let surface = lighting.map(|lighting| Surface::new(self, lighting, cell_rows));
        let row_bytes = pixels.len() / pixel_rows.len();
        for (pixel_row, bytes) in pixel_rows.zip(pixels.chunks_mut(row_bytes)) {
            let rows = self.rows_of_pixels(pixel_row);
            for (row, claims) in rows.clone().zip(&mut claims) {
                dots::claim_row(self, row, tone.dot_radius_cells, claims);
            }
            let pixels = PixelRow::blank(bytes, tone);
            dispatch!(level, simd => self.develop_row(simd, tone, (rows, &claims, surface.as_ref()), pixels));
        }
    }

    #[inline(always)]
    fn develop_row<S: Simd>(
        &self,
        simd: S,
        tone: &ToneCurve,
        (rows, claims, surface): (Range<usize>, &[Vec<u32>], Option<&Surface>),
        mut pixels: PixelRow,
    ) {
        let (strands, side) = (self.width.div_ceil(STRAND), self.supersample);
        let empty = [f32x16::splat(simd, 0.0); 4];
        // The light in the columns of cells that make a strand of pixels.
        let mut columns = [empty; crate::scene::MAX_SUPERSAMPLE as usize];
        for (pixel_strand, first) in (0..strands).step_by(side).enumerate() {
            let mut is_lit = false;
            for (down, row) in rows.clone().enumerate() {
                for (strand, sums) in (first..strands.min(first + side)).zip(&mut columns) {
                    let totals = match (claims.get(down), surface) {
                        (_, Some(surface)) => surface.shade(simd, tone, strand, row),
                        (None, _) => self.read(simd, strand, row),
                        (Some(claims), _) => dots::read(simd, (self, claims), strand, row),
                    };
                    if let Some(totals) = totals {
                        let shaded = if surface.is_some() { totals } else { shade(tone, totals) };
                        for channel in 0..4 {
                            sums[channel] += shaded[channel];
                        }
                        is_lit = true;
                    }
                }
            }
            if is_lit {
                let mut means = empty;
                for (channel, mean) in means.iter_mut().enumerate() {
                    let [a, b, c, d] = &columns;
                    *mean = mean_light([a[channel], b[channel], c[channel], d[channel]], side);
                }
                pixels.store(pixel_strand, finish(tone, means));
                columns[..side].fill(empty);
            }
        }
    }
}

/// Each pixel's mean light. A pixel covers `side` of `columns`, each the sum of `side` cells.
#[inline(always)]
fn mean_light<S: Simd>(columns: [f32x16<S>; 4], side: usize) -> f32x16<S> {
    #[inline(always)]
    fn pairs<S: Simd>(left: f32x16<S>, right: f32x16<S>) -> f32x16<S> {
        left.unzip_low(right) + left.unzip_high(right)
    }
    let [a, b, c, d] = columns;
    let sums = match side {
        1 => a,
        2 => pairs(a, b),
        3 => {
            let (columns, mut sums): ([[f32; STRAND]; 3], _) =
                ([a.into(), b.into(), c.into()], [0.0; STRAND]);
            for (sum, [left, middle, right]) in
                sums.iter_mut().zip(columns.as_flattened().as_chunks().0)
            {
                *sum = left + middle + right;
            }
            f32x16::from_slice(a.simd, &sums)
        }
        _ => pairs(pairs(a, b), pairs(c, d)),
    };
    sums * (1.0 / (side * side) as f32)
}
