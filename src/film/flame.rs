//! flam3's way from cells to pixels. `shaders/flame.wgsl` is its twin.
//!
//! Each cell's log density is spread the wider the fewer hits it has, a Gaussian filter reduces
//! cells to pixels, and only then comes gamma. Colours stay sRGB-encoded throughout.

use super::developing::MAX_HITS;
use super::flame_curve::kernel;
use super::quantize::store_row;
use super::{Cell, Film, FlameCurve, ToneCurve};
use crate::error::Result;
use crate::memory;
use crate::plan::FULL_LEVEL;
use crate::scene::encode_srgb;
use glam::{Vec3, Vec4};
use std::collections::HashMap;
use std::ops::Range;

/// Reflects an index that is just outside `0..length`, so that edges do not darken.
fn mirrored(index: isize, length: usize) -> usize {
    let last = length as isize - 1;
    (if index < 0 { -1 - index } else { index.min(2 * last + 1 - index) }).clamp(0, last) as usize
}

impl Film {
    pub(super) fn develop_flame(
        &self,
        tone: &ToneCurve,
        pixel_rows: Range<usize>,
    ) -> Result<Vec<u8>> {
        let (taps, radius) = (tone.flame.filter_taps as isize, tone.flame.filter_radius);
        let mut weights: Vec<f32> = (0..taps)
            .map(|tap| (-2.0 * ((tap as f32 - (taps - 1) as f32 / 2.0) / radius).powi(2)).exp())
            .collect();
        let total: f32 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        let first_tap = |cell: usize| cell as isize + (self.supersample as isize - taps) / 2;
        let rows = self.tile.cell_rows.len();
        let [first, last] = [pixel_rows.start, pixel_rows.end - 1]
            .map(|pixel_row| first_tap(self.rows_of_pixels(pixel_row).start));
        let tapped = || (first..last + taps).map(|row| mirrored(row, rows));
        let (top, bottom) = (tapped().min().unwrap_or(0), tapped().max().unwrap_or(0) + 1);
        let mut spread = memory::filled(Vec4::ZERO, self.width * (bottom - top), "the filter")?;
        self.spread(tone, top, &mut spread);

        let row_bytes = self.width_pixels() * 4 * tone.words_per_pixel as usize;
        let mut pixels = vec![0; row_bytes * pixel_rows.len()];
        let mut sums = vec![Vec4::ZERO; self.width];
        for (pixel_row, bytes) in pixel_rows.zip(pixels.chunks_mut(row_bytes)) {
            sums.fill(Vec4::ZERO);
            for (row, weight) in (first_tap(self.rows_of_pixels(pixel_row).start)..).zip(&weights) {
                sums.iter_mut()
                    .zip(&spread[(mirrored(row, rows) - top) * self.width..])
                    .for_each(|(sum, cell)| *sum += *cell * *weight);
            }
            let pixel = |cell: usize| {
                let taps = (first_tap(cell)..).zip(&weights);
                let sum: Vec4 =
                    taps.map(|(column, weight)| sums[mirrored(column, self.width)] * *weight).sum();
                (sum.w > 0.0).then(|| finish(tone, sum * tone.scale))
            };
            store_row(bytes, tone, (0..self.width).step_by(self.supersample).map(pixel));
        }
        Ok(pixels)
    }

    /// Fills `cells`, the rows from `top` on, with the spread log densities that reach them.
    fn spread(&self, tone: &ToneCurve, top: usize, cells: &mut [Vec4]) {
        let (rows, width) = (self.tile.cell_rows.len(), self.width as isize);
        let (top, reach, pool) = (top as isize, tone.flame.widest as isize, self.supersample / 2);
        let bottom = top + cells.len() as isize / width;
        let (mut kernels, mut by_hits) = (HashMap::new(), HashMap::new());
        let mut pooled = vec![0; self.width + 2 * pool];
        for row in top - reach..bottom + reach {
            let source = mirrored(row, rows);
            pooled.fill(0);
            for near in source.saturating_sub(pool)..(source + pool + 1).min(rows) {
                self.lit(near)
                    .for_each(|(column, cell)| pooled[column + pool] += cell[0].min(MAX_HITS));
            }
            for (column, cell) in self.lit(source) {
                // Beyond a few thousand hits, widths hardly differ.
                let hits = pooled[column..=column + 2 * pool].iter().sum::<u64>();
                let hits = hits & (u64::MAX << hits.ilog2().saturating_sub(11));
                let spread_width: f32 =
                    *by_hits.entry(hits).or_insert_with(|| tone.flame.width(hits as f32));
                let kernel: &Vec<_> =
                    kernels.entry(spread_width.to_bits()).or_insert_with(|| kernel(spread_width));
                let (value, half) = (log_density(tone, cell), kernel.len() as isize - 1);
                for target in (row - half).max(top)..(row + half + 1).min(bottom) {
                    let weights = &kernel[target.abs_diff(row)];
                    let cells = &mut cells[((target - top) * width) as usize..][..self.width];
                    let left = column as isize - weights.len() as isize / 2;
                    match cells.get_mut(left as usize..(left as usize).wrapping_add(weights.len()))
                    {
                        Some(cells) => cells
                            .iter_mut()
                            .zip(weights)
                            .for_each(|(cell, weight)| *cell += value * *weight),
                        None => (left..).zip(weights).for_each(|(at, weight)| {
                            cells[mirrored(at, self.width)] += value * *weight
                        }),
                    }
                }
            }
        }
    }
}

/// The cell's mean colour and 1, times its log density.
fn log_density(tone: &ToneCurve, cell: &Cell) -> Vec4 {
    let [hits, red, green, blue] = cell.map(|sum| sum as i64 as f32);
    let color = Vec3::new(red, green, blue) / (hits * FULL_LEVEL);
    let color = if tone.sums_are_encoded == 0 { color.map(encode_srgb) } else { color };
    color.extend(1.0) * (tone.gain * hits).ln_1p()
}

fn finish(tone: &ToneCurve, sum: Vec4) -> Vec4 {
    let FlameCurve { gamma_threshold, highlight_power, .. } = tone.flame;
    let mut opacity = sum.w.powf(tone.inverse_gamma);
    if sum.w < gamma_threshold {
        let share = sum.w / gamma_threshold;
        opacity = share * ((1.0 - share) * gamma_threshold.powf(tone.inverse_gamma) + opacity);
    }
    let mut color = sum.truncate() * (tone.vibrancy * opacity / sum.w);
    let excess = color.max_element() * 256.0 / 255.0;
    if excess > 1.0 {
        let (fitted, white) = (color / excess, Vec3::splat(255.0 / 256.0));
        color = if highlight_power >= 0.0 {
            white.lerp(fitted, excess.powf(-highlight_power))
        } else {
            fitted.lerp(color, (-highlight_power).min(1.0))
        };
    }
    if tone.vibrancy != 1.0 {
        color += sum.truncate().powf(tone.inverse_gamma) * (1.0 - tone.vibrancy);
    }
    let (opacity, background) = (opacity.min(1.0), Vec4::from(tone.background));
    // flam3 rounds 256 times the value down, where we round 255 times it to the nearest.
    let as_flam3 = |color: Vec3| ((color * 256.0 - 0.5) / 255.0).clamp(Vec3::ZERO, Vec3::ONE);
    if background.w > 0.0 {
        return as_flam3(color + background.truncate() * (1.0 - opacity)).extend(1.0);
    }
    let opacity = opacity.max(as_flam3(color).max_element()).max(1e-20);
    (as_flam3(color) / opacity).extend(opacity)
}
