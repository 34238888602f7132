//! From cells to pixels on the host. `shaders/develop.wgsl` is its twin.
//!
//! Each cell is tone-mapped alone, and a pixel takes the mean of their light. The pixel is then
//! an sRGB colour with an opacity, laid on the background as image viewers would lay it, so that
//! transparent output matches opaque output on any background.

use super::quantize::store_row;
use super::{Cell, Film, ToneCurve, dots};
use crate::plan::FULL_LEVEL;
use crate::scene::encode_srgb;
use glam::{Vec3, Vec4};
use std::ops::Range;
use std::sync::LazyLock;

/// Counts below this are looked up, which covers nearly all cells of a large image.
const TABULATED_HITS: u32 = 4096;

impl ToneCurve {
    pub(super) fn light_table(&self) -> Vec<f32> {
        (0..TABULATED_HITS).map(|hits| self.light(hits as f32)).collect()
    }
}

impl Film {
    /// Some of the tile's rows as sRGB with straight alpha, at the tone's depth.
    pub(super) fn develop(
        &self,
        tone: &ToneCurve,
        lights: &[f32],
        pixel_rows: Range<usize>,
    ) -> Vec<u8> {
        let shade = |cell: &Cell| {
            let [hits, red, green, blue] = cell.map(|sum| sum as i64 as f32);
            let light = lights.get(cell[0] as usize).copied().unwrap_or_else(|| tone.light(hits));
            let color = Vec3::new(red, green, blue) * (hits * FULL_LEVEL).recip();
            tone.shade(hits, light, color).extend(light)
        };
        let width = self.width_pixels();
        let pixel_of: Vec<u32> = (0..self.width).map(|x| (x / self.supersample) as u32).collect();
        let cell_share = 1.0 / (self.supersample * self.supersample) as f32;
        let (background, srgb) = (Vec4::from(tone.background), &*SRGB);
        let pixel_bytes = 4 * tone.words_per_pixel as usize;
        let mut pixels = vec![0; pixel_bytes * width * pixel_rows.len()];
        let (mut sums, claims) = (vec![Vec4::ZERO; width], &mut vec![0; self.width]);
        for (pixel_row, bytes) in pixel_rows.zip(pixels.chunks_mut(pixel_bytes * width)) {
            for row in self.rows_of_pixels(pixel_row) {
                let mut add = |(column, cell): (usize, &Cell)| {
                    sums[pixel_of[column] as usize] += shade(cell);
                };
                if tone.dot_radius_cells < 1.0 {
                    self.lit(row).for_each(add);
                    continue;
                }
                dots::claim_row(self, row, tone.dot_radius_cells, claims);
                for (column, &claim) in claims.iter().enumerate().filter(|(_, claim)| **claim > 0) {
                    let (source_column, source_row) = dots::source(claim, column, row);
                    add((column, &self.cell(source_column, source_row)));
                }
            }
            let finish = |sum: &mut Vec4| match std::mem::take(sum) {
                sum if sum.w > 0.0 => {
                    Some(lay_on(srgb.encode((sum / sum.w).with_w(sum.w * cell_share)), background))
                }
                _ => None,
            };
            store_row(bytes, tone, sums.iter_mut().map(finish));
        }
        pixels
    }
}

fn lay_on(pixel: Vec4, background: Vec4) -> Vec4 {
    if background.w == 0.0 { pixel } else { background.lerp(pixel.with_w(1.0), pixel.w) }
}

static SRGB: LazyLock<SrgbTable> = LazyLock::new(SrgbTable::new);

/// The sRGB curve over the square root of light, where it is nearly straight.
struct SrgbTable([f32; Self::STEPS + 2]);

impl SrgbTable {
    const STEPS: usize = 1024;

    fn new() -> Self {
        Self(std::array::from_fn(|i| encode_srgb((i as f32 / Self::STEPS as f32).powi(2))))
    }

    #[inline]
    fn encode(&self, light: Vec4) -> Vec4 {
        let place = light.min(Vec4::ONE).map(f32::sqrt) * Self::STEPS as f32;
        place.map(|place| {
            let index = (place as u32 as usize).min(Self::STEPS);
            self.0[index] + (self.0[index + 1] - self.0[index]) * (place - index as f32)
        })
    }
}
