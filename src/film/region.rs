//! A rectangle of a flame's pixels. Each sums log density times mean colour, and log density alone.

use super::STRAND;
use super::light::Channels;
use super::splats::{QUAD_PIXELS, Splat};
use fearless_simd::{f32x4, f32x16, prelude::*};
use std::ops::Range;

/// Four pixels' reds, then their greens, blues and densities.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Quad([f32; 4 * QUAD_PIXELS]);

/// Splats are sorted into this many kinds by their shapes.
const SHAPES: usize = 64;

/// The part of a cell's splat that lies in the region's rows.
#[derive(Clone, Copy)]
struct PlacedSplat<'a> {
    value: [f32; 4],
    /// Rows of `quads` quads.
    weights: &'a [[f32; QUAD_PIXELS]],
    quads: usize,
    /// The index of its first quad among the region's sums.
    first: usize,
    shape: u32,
    /// The index of the previous splat of this shape, once they have been sorted.
    previous: u32,
}

pub(super) struct Region<'a> {
    pub columns: Range<usize>,
    pub rows: Range<usize>,
    /// Each row has room on both sides for what spills over, so that no splat is cut.
    pub margin_pixels: usize,
    stride_quads: usize,
    sums: Vec<Quad>,
    is_empty: bool,
    waiting: Vec<PlacedSplat<'a>>,
}

impl<'a> Region<'a> {
    /// A region of `rows`, up to `width` pixels wide. No splat may reach beyond `reach_pixels`.
    pub fn new(rows: Range<usize>, width: usize, reach_pixels: usize) -> Self {
        let margin_pixels = (2 * reach_pixels + 2 * QUAD_PIXELS).next_multiple_of(QUAD_PIXELS);
        let quads = (width.next_multiple_of(STRAND) + 2 * margin_pixels) / QUAD_PIXELS;
        // This spreads a splat's rows over all the sets of a first-level cache.
        let stride_quads = quads.next_multiple_of(16) + 7;
        let sums = vec![Quad([0.0; _]); stride_quads * rows.len()];
        let (columns, waiting) = (0..0, Vec::new());
        Self { columns, rows, margin_pixels, stride_quads, sums, is_empty: true, waiting }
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
        let mut channels = [[0.0; STRAND]; 4];
        for (place, Quad(quad)) in self.sums[first..].first_chunk::<4>()?.iter().enumerate() {
            for (channel, pixels) in channels.iter_mut().zip(quad.as_chunks::<QUAD_PIXELS>().0) {
                channel.as_chunks_mut().0[place] = *pixels;
            }
        }
        let [red, green, blue, density] = &channels;
        let sums = [
            f32x16::from_slice(simd, red),
            f32x16::from_slice(simd, green),
            f32x16::from_slice(simd, blue),
            f32x16::from_slice(simd, density),
        ];
        sums[3].simd_gt(0.0).any_true().then_some(sums)
    }

    /// Queues a splat until `add_queued`. `pixel` counts from the left of the margin, and from the
    /// top of the region.
    #[inline(always)]
    pub fn queue(&mut self, splat: &'a Splat, pixel: [isize; 2], value: [f32; 4]) {
        let [left, top] = [pixel[0] + splat.corner[0], pixel[1] + splat.corner[1]];
        let rows = top.max(0)..(top + splat.rows as isize).min(self.rows.len() as isize);
        if rows.is_empty() {
            return;
        }
        let (quads, early) = (splat.quads, left as usize % QUAD_PIXELS);
        let first = rows.start as usize * self.stride_quads + left as usize / QUAD_PIXELS;
        let skipped = QUAD_PIXELS - 1 - early + (rows.start - top) as usize * quads * QUAD_PIXELS;
        let part =
            |all: &'a [f32]| all[skipped..skipped + rows.len() * quads * QUAD_PIXELS].as_chunks().0;
        let (shape, weights) =
            (((2 * splat.rows + quads % 2) % SHAPES) as u32, part(&splat.weights));
        let placed = PlacedSplat { value, weights, quads, first, shape, previous: 0 };
        let Some(density_weights) = &splat.density_weights else {
            return self.waiting.push(placed);
        };
        let [red, green, blue, density] = value;
        self.waiting.extend([
            PlacedSplat { value: [red, green, blue, 0.0], ..placed },
            PlacedSplat {
                value: [0.0, 0.0, 0.0, density],
                weights: part(density_weights),
                ..placed
            },
        ]);
    }

    /// Neighbouring cells have splats of different shapes. Adding those of one shape together lets
    /// the processor predict the loops, which take longer to mispredict than to run.
    #[inline(always)]
    pub fn add_queued<S: Simd>(&mut self, simd: S) {
        let (mut lasts, mut shapes) = ([u32::MAX; SHAPES], 0u64);
        for (index, splat) in self.waiting.iter_mut().enumerate() {
            splat.previous = std::mem::replace(&mut lasts[splat.shape as usize], index as u32);
            shapes |= 1 << splat.shape;
        }
        self.is_empty &= shapes == 0;
        let (sums, stride) = (&mut self.sums[..], self.stride_quads);
        while shapes != 0 {
            let mut index = lasts[shapes.trailing_zeros() as usize];
            shapes &= shapes - 1;
            while let Some(splat) = self.waiting.get(index as usize) {
                index = splat.previous;
                // Rows are short, so a loop of a known length is much quicker.
                macro_rules! by_length {
                    ($($quads:literal),+) => {
                        match splat.quads {
                            $($quads => splat.add_to(simd, (sums, stride), $quads),)+
                            quads => splat.add_to(simd, (sums, stride), quads),
                        }
                    };
                }
                by_length!(2, 3, 4, 5, 6, 7);
            }
        }
        self.waiting.clear();
    }
}

impl PlacedSplat<'_> {
    /// The rows of `sums` start `stride` apart. `quads` is the splat's own.
    #[inline(always)]
    fn add_to<S: Simd>(&self, simd: S, (sums, stride): (&mut [Quad], usize), quads: usize) {
        let [red, green, blue, density] = self.value;
        let value = (f32x4::splat(simd, red).combine(f32x4::splat(simd, green)))
            .combine(f32x4::splat(simd, blue).combine(f32x4::splat(simd, density)));
        let (mut first, mut rest) = (self.first, self.weights);
        while let Some((weights, later)) = rest.split_at_checked(quads) {
            let sums = &mut sums[first..first + quads];
            for quad in 0..quads {
                let (Quad(sums), weights) =
                    (&mut sums[quad], f32x4::from_slice(simd, &weights[quad]));
                let before = f32x16::from_slice(simd, sums);
                f32x16::block_splat(weights).mul_add(value, before).store_slice(sums);
            }
            (first, rest) = (first + stride, later);
        }
    }
}
