//! One thread's patches, where a small piece's hits gather before they go to the film.

use super::hits::keys_of;
use super::lanes::{self, MAX_LANES};
use super::shared_film::SharedFilm;
use crate::film::{BLOCK_COLUMNS, join_cells};
use crate::plan::{FULL_LEVEL, Patch};
use crate::scene::Shading;
use fearless_simd::{prelude::*, u16x8, u32x4, u64x4};

/// A patch's counts. Any `u16` is a valid index, so the hot loop needs no bounds checks.
pub type Counts = [u32; 1 << 16];
/// The last counts take the points that are not plotted.
pub const FIRST_SPARE_CELL: usize = (1 << 16) - MAX_LANES;
/// The most cells in a patch. It leaves a block's width spare, which a flush may read past the end.
pub const PATCH_CAPACITY: u32 = (FIRST_SPARE_CELL - BLOCK_COLUMNS) as u32;
/// A cell's 32-bit colour sums hold this many hits of 16 bits.
const MAX_GATHERED_HITS: usize = 1 << 16;

/// A patch's counts and depths. `gap` avoids 4K aliasing: a processor stalls on loads and stores
/// that are a whole number of pages apart.
#[derive(bytemuck::Zeroable)]
#[repr(C)]
pub struct Tallies {
    pub counts: Counts,
    gap: [u32; 512],
    /// A solid's nearest depth in each cell.
    pub depths: Counts,
}

/// A thread's patch buffers, which are all zero between runs.
pub struct Patches {
    /// The tallies of a piece of one colour.
    pub plain: Box<Tallies>,
    sums: Vec<[u32; 4]>,
    gathered_hits: usize,
}

impl Default for Patches {
    fn default() -> Self {
        Self { plain: bytemuck::zeroed_box(), sums: Vec::new(), gathered_hits: 0 }
    }
}

impl Patches {
    /// Moves the counts onto the film, all in one colour.
    #[inline(always)]
    pub fn flush_counts<S: Simd>(
        &mut self,
        simd: S,
        film: &SharedFilm,
        patch: Patch,
        [r, g, b]: [u32; 3],
    ) {
        let (counts, each) =
            (&self.plain.counts, u64x4::from_slice(simd, &[1, r, g, b].map(u64::from)));
        film.for_rows(
            patch,
            #[inline(always)]
            |band, row, mut columns, mut first| {
                while !columns.is_empty() {
                    let width = columns.len().min(BLOCK_COLUMNS - columns.start % BLOCK_COLUMNS);
                    let counts = &counts[first..first + BLOCK_COLUMNS];
                    let mut lit = 0;
                    for lane in (0..BLOCK_COLUMNS).step_by(S::u32s::LEN) {
                        lit |= lanes::load(simd, &counts[lane..]).simd_gt(0).to_bitmask() << lane;
                    }
                    lit &= (1 << width) - 1;
                    if lit != 0
                        && let Some(cells) = band.cells_from(columns.start, row)
                    {
                        while lit != 0 {
                            let index = lit.trailing_zeros() as usize;
                            let sums = u64x4::from_slice(simd, &cells[index])
                                + each * u64::from(counts[index]);
                            sums.store_slice(&mut cells[index]);
                            lit &= lit - 1;
                        }
                    }
                    (columns.start, first) = (columns.start + width, first + width);
                }
            },
        );
        self.plain.counts[..patch.area() as usize].fill(0);
    }

    /// Moves a solid's counts and depths onto the film, all in one colour.
    #[inline(never)]
    pub fn flush_depths(&mut self, film: &SharedFilm, patch: Patch, levels: [u32; 3]) {
        let color_state =
            levels.map(|level| (level as f32 / FULL_LEVEL).sqrt().mul_add(255.0, 0.5) as u64);
        let Tallies { counts, depths, .. } = &mut *self.plain;
        film.for_rows(patch, |band, row, mut columns, mut first| {
            while !columns.is_empty() {
                let width = columns.len().min(BLOCK_COLUMNS - columns.start % BLOCK_COLUMNS);
                let (counts, depths) =
                    (&counts[first..first + width], &depths[first..first + width]);
                if counts.iter().any(|&count| count > 0)
                    && let Some(cells) = band.cells_from(columns.start, row)
                {
                    for (cell, (&count, &depth)) in cells.iter_mut().zip(counts.iter().zip(depths))
                    {
                        let [red, green, blue] = color_state.map(|color_state| {
                            u64::from(depth << 8) | (color_state * u64::from(count > 0))
                        });
                        join_cells(cell, [count.into(), red, green, blue], Shading::Solid);
                    }
                }
                (columns.start, first) = (columns.start + width, first + width);
            }
        });
        counts[..patch.area() as usize].fill(0);
        depths[..patch.area() as usize].fill(0);
    }

    /// As `gather`, for a solid's hits.
    #[inline(never)]
    pub fn gather_keys(&mut self, patch: Patch, [cells, low, high]: [&[u32]; 3]) {
        self.sums.resize(self.sums.len().max(patch.area() as usize), [0; 4]);
        for (&cell, (&low, &high)) in cells.iter().zip(low.iter().zip(high)) {
            let ([hits, red, green, blue], keys) = (self.sums[cell as usize], keys_of([low, high]));
            self.sums[cell as usize] =
                [hits + 1, red.max(keys[1]), green.max(keys[2]), blue.max(keys[3])];
        }
    }

    /// Adds hits to the sums. The three columns hold each hit's cell of `patch`; a count of 1 and
    /// red; and green and blue.
    #[inline(always)]
    pub fn gather<S: Simd>(
        &mut self,
        simd: S,
        (film, patch): (&SharedFilm, Patch),
        [cells, low, high]: [&[u32]; 3],
    ) {
        if self.sums.len() < patch.area() as usize {
            self.sums.resize(patch.area() as usize, [0; 4]);
        }
        if self.gathered_hits + cells.len() > MAX_GATHERED_HITS {
            self.flush_sums(film, patch);
        }
        self.gathered_hits += cells.len();
        let sums = &mut self.sums[..];
        for (&cell, (&low, &high)) in cells.iter().zip(low.iter().zip(high)) {
            let sums = &mut sums[cell as usize];
            let levels: u16x8<S> = u32x4::from_slice(simd, &[low, high, 0, 0]).bitcast();
            let added: u32x4<S> = levels.zip_low(u16x8::splat(simd, 0)).bitcast();
            (u32x4::from_slice(simd, sums) + added).store_slice(sums);
        }
    }

    /// Moves what was gathered onto the film.
    #[inline(never)]
    pub fn flush_sums(&mut self, film: &SharedFilm, patch: Patch) {
        film.for_rows(patch, |band, row, mut columns, mut first| {
            while !columns.is_empty() {
                let width = columns.len().min(BLOCK_COLUMNS - columns.start % BLOCK_COLUMNS);
                let sums = &mut self.sums[first..first + width];
                // A branch on each cell would be mispredicted half the time.
                let mut lit = sums.iter().rfold(0, |lit, sums| lit << 1 | u32::from(sums[0] > 0));
                let mut cells = (lit != 0).then(|| band.cells_from(columns.start, row)).flatten();
                while lit != 0 {
                    let index = lit.trailing_zeros() as usize;
                    let gathered = std::mem::take(&mut sums[index]).map(u64::from);
                    if let Some(cells) = &mut cells {
                        join_cells(&mut cells[index], gathered, film.shading);
                    }
                    lit &= lit - 1;
                }
                (columns.start, first) = (columns.start + width, first + width);
            }
        });
        self.gathered_hits = 0;
    }
}
