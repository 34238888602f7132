//! The film: 64-bit totals that cannot overflow, and how they become pixels.

mod band;
mod cell;
mod chunks;
mod compact;
mod develop;
mod developing;
mod dots;
mod estimation;
mod flame;
mod flame_curve;
mod flame_pixel;
mod grade;
mod layout;
mod light;
mod lighting;
mod packing;
mod pixel;
mod printed;
mod quantize;
mod real;
mod region;
mod solid;
mod splats;
mod tone;

pub use band::Band;
pub use cell::{Cell, add_cell, join_cells};
pub use compact::{
    BIN_CELLS, CARRY_BYTES, COLOR_CODES, CodedHit, Compact, FULL_HITS, Increments, increment,
};
pub use developing::{Developed, Developing, Wanted};
pub use dots::DOT_OFFSET_BITS;
pub use flame_curve::{EXACT_HITS, FlameCurve, KERNEL_COUNT};
pub use grade::{CURVE_STEPS, Grade};
pub use layout::{BAND_ROWS, BLOCK_COLUMNS};
pub use lighting::{Lighting, LightingLayout, SolidFraming, toward_sun};
pub use printed::shader_functions as tone_functions;
pub use solid::shader_constants as solid_constants;
pub use tone::{Depth, Finish, ToneCurve, default_dot_pixels};

use crate::error::Result;
use crate::memory::{self, HugePages};
use crate::plan::{Frame, Tile};
use crate::scene::Shading;
use band::Spares;
use fearless_simd::Simd;
use layout::STRAND;
use light::Channels;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering;

/// The totals of one tile, in host memory.
#[derive(Default)]
pub struct Film {
    bands: Vec<Band>,
    spares: Arc<Spares>,
    tile: Tile,
    width: usize,
    supersample: usize,
    shading: Shading,
}

impl Film {
    /// Empties the film and shapes it to hold `tile`.
    pub fn reset(&mut self, frame: &Frame, tile: &Tile) {
        self.bands.iter_mut().for_each(Band::recycle);
        if self.width != frame.cells().x as usize || self.shading != frame.shading {
            self.bands.clear();
        }
        self.spares.ran_out.store(false, Ordering::Relaxed);
        (self.width, self.supersample) = (frame.cells().x as usize, frame.supersample as usize);
        let bands = tile.cell_rows.len().div_ceil(BAND_ROWS);
        let pages = Arc::new(HugePages::for_film(tile.cell_rows.len().saturating_mul(self.width)));
        let band = || Band::new(self.width, frame.shading, self.spares.clone(), pages.clone());
        self.bands.resize_with(bands, band);
        (self.tile, self.shading) = (tile.clone(), frame.shading);
    }

    pub fn tile(&self) -> &Tile {
        &self.tile
    }

    pub fn shading(&self) -> Shading {
        self.shading
    }

    pub fn width_cells(&self) -> usize {
        self.width
    }

    pub fn bands_mut(&mut self) -> &mut Vec<Band> {
        &mut self.bands
    }

    /// Fails if hits were lost for want of memory.
    pub fn check(&self) -> Result<()> {
        if self.spares.ran_out.load(Ordering::Relaxed) {
            return Err(memory::refused("the histogram"));
        }
        Ok(())
    }

    /// Adds a film of the same shape.
    pub fn add(&mut self, other: Self) {
        self.bands.iter_mut().zip(other.bands).for_each(|(band, other)| band.merge(other));
    }

    /// Makes each hit count `weight` times.
    pub fn scale(&mut self, weight: u64) {
        self.bands.iter_mut().for_each(|band| band.scale(weight));
    }

    fn width_pixels(&self) -> usize {
        self.width / self.supersample
    }

    /// Adds up the hits in each pixel of some of the tile's rows.
    fn count_pixels(&self, pixel_rows: Range<usize>, hits: &mut [u64]) {
        for (pixel_row, hits) in pixel_rows.zip(hits.chunks_mut(self.width_pixels())) {
            for row in self.rows_of_pixels(pixel_row) {
                self.for_lit(row, |column, in_cell| {
                    let hits = &mut hits[column / self.supersample];
                    *hits = hits.saturating_add(in_cell);
                });
            }
        }
    }

    /// The hits in all pixels of `pixel_rows`, as a saturating sum.
    #[inline(always)]
    fn hits(&self, pixel_rows: Range<usize>) -> u64 {
        let mut hits = 0u64;
        for row in pixel_rows.flat_map(|pixel_row| self.rows_of_pixels(pixel_row)) {
            hits = hits.saturating_add(self.bands[row / BAND_ROWS].hits(row % BAND_ROWS));
        }
        hits
    }

    /// The film's rows that make the tile's pixel row number `pixel_row`.
    fn rows_of_pixels(&self, pixel_row: usize) -> Range<usize> {
        let in_image = (self.tile.pixel_rows.start as usize + pixel_row) * self.supersample;
        let first = in_image - self.tile.cell_rows.start as usize;
        first..first + self.supersample
    }

    fn cell(&self, column: usize, row: usize) -> Cell {
        self.bands[row / BAND_ROWS].cell(column, row % BAND_ROWS)
    }

    /// The totals of a strand, if it has hits.
    #[inline(always)]
    fn read<S: Simd>(&self, simd: S, strand: usize, row: usize) -> Option<Channels<S>> {
        self.bands[row / BAND_ROWS].read(simd, strand, row % BAND_ROWS)
    }

    /// Calls `take` with the column and the hits of each cell of `row` that has any.
    fn for_lit(&self, row: usize, mut take: impl FnMut(usize, u64)) {
        let band = &self.bands[row / BAND_ROWS];
        for span in 0..band.span_count() {
            if let Some(cells) = &band.span(span, row % BAND_ROWS) {
                let lit = (span * BLOCK_COLUMNS..).zip(cells).filter(|(_, cell)| cell[0] > 0);
                lit.for_each(|(column, cell)| take(column, cell[0]));
            }
        }
    }
}
