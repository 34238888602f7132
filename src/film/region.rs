//! A rectangle of a flame's pixels. Each sums log density times mean colour, and log density alone.

use super::STRAND;
use super::light::{Channels, transposed};
use super::splats::{QUAD_PIXELS, Splat};
use fearless_simd::{f32x4, f32x16, prelude::*};
use std::ops::Range;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Quad([f32; 4 * QUAD_PIXELS]);

pub(super) struct Region {
    pub columns: Range<usize>,
    pub rows: Range<usize>,
    /// Each row has room on both sides for what spills over, so that no splat is cut.
    pub margin_pixels: usize,
    stride_quads: usize,
    sums: Vec<Quad>,
    is_empty: bool,
}

impl Region {
    /// A region of `rows`, up to `width` pixels wide. No splat may reach beyond `reach_pixels`.
    pub fn new(rows: Range<usize>, width: usize, reach_pixels: usize) -> Self {
        let margin_pixels = (2 * reach_pixels + 2 * QUAD_PIXELS).next_multiple_of(QUAD_PIXELS);
        let stride_quads = (width.next_multiple_of(STRAND) + 2 * margin_pixels) / QUAD_PIXELS;
        let sums = vec![Quad([0.0; _]); stride_quads * rows.len()];
        Self { columns: 0..0, rows, margin_pixels, stride_quads, sums, is_empty: true }
    }

    /// Empties the region, and moves it to `columns`.
    pub fn move_to(&mut self, columns: Range<usize>) {
        if !std::mem::replace(&mut self.is_empty, true) {
            self.sums.fill(Quad([0.0; _]));
        }
        self.columns = columns;
    }

    pub fn is_empty(&self) -> bool {
        self.is_empty
    }

    /// The sums of a strand, or `None` if it is empty. `strand` and `row` count within the region.
    #[inline(always)]
    pub fn strand<S: Simd>(&self, simd: S, strand: usize, row: usize) -> Option<Channels<S>> {
        let first = row * self.stride_quads + (self.margin_pixels + strand * STRAND) / QUAD_PIXELS;
        let [a, b, c, d] = self.sums[first..].first_chunk()?;
        let sums = transposed([
            f32x16::from_slice(simd, &a.0),
            f32x16::from_slice(simd, &b.0),
            f32x16::from_slice(simd, &c.0),
            f32x16::from_slice(simd, &d.0),
        ]);
        sums[3].simd_gt(0.0).any_true().then_some(sums)
    }

    /// `pixel` counts from the left of the margin, and from the top of the region.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, splat: &Splat, pixel: [isize; 2], value: [f32; 4]) {
        let [left, top] = [pixel[0] + splat.corner[0], pixel[1] + splat.corner[1]];
        let (first_quad, early) = (left as usize / QUAD_PIXELS, left as usize % QUAD_PIXELS);
        let value = f32x16::block_splat(f32x4::from_slice(simd, &value));
        let weights = splat.weights[QUAD_PIXELS - 1 - early..].as_flattened().as_chunks::<16>().0;
        for row in top.max(0)..(top + splat.rows as isize).min(self.rows.len() as isize) {
            let sums =
                &mut self.sums[row as usize * self.stride_quads + first_quad..][..splat.quads];
            let weights = &weights[(row - top) as usize * splat.quads..][..splat.quads];
            for (Quad(sums), weights) in sums.iter_mut().zip(weights) {
                let before = f32x16::from_slice(simd, sums);
                f32x16::from_slice(simd, weights).mul_add(value, before).store_slice(sums);
            }
        }
        self.is_empty = false;
    }
}
