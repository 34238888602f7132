//! Totals that cannot wrap, and how they become pixels.

mod develop;
mod developing;
mod dots;
mod flame;
mod flame_curve;
mod packing;
mod quantize;
mod stripe;
mod tone;

pub use developing::{Developed, Developing, Wanted};
pub use dots::DOT_OFFSET_BITS;
pub use flame_curve::{EXACT_HITS, FlameCurve, KERNEL_COUNT};
pub use stripe::{BLOCK_COLUMNS, Cell, STRIPE_ROWS, Stripe, add_cell};
pub use tone::{Depth, Finish, ToneCurve};

use crate::error::Result;
use crate::memory;
use crate::plan::{Frame, Tile};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use stripe::Spares;

/// The totals of one tile, in host memory.
#[derive(Default)]
pub struct Film {
    stripes: Vec<Stripe>,
    spares: Arc<Spares>,
    tile: Tile,
    width: usize,
    supersample: usize,
}

impl Film {
    /// Empties the film and shapes it to hold `tile`.
    pub fn reset(&mut self, frame: &Frame, tile: &Tile) {
        self.stripes.drain(..).for_each(Stripe::recycle);
        self.spares.ran_out.store(false, Ordering::Relaxed);
        (self.width, self.supersample) = (frame.cells().x as usize, frame.supersample as usize);
        let stripes = tile.cell_rows.len().div_ceil(STRIPE_ROWS);
        self.stripes.resize_with(stripes, || Stripe::new(self.width, self.spares.clone()));
        self.tile = tile.clone();
    }

    pub fn tile(&self) -> &Tile {
        &self.tile
    }

    pub fn width_cells(&self) -> usize {
        self.width
    }

    pub fn stripes_mut(&mut self) -> &mut Vec<Stripe> {
        &mut self.stripes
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
        self.stripes.iter_mut().zip(other.stripes).for_each(|(own, other)| own.merge(other));
    }

    /// Makes each hit count `weight` times.
    pub fn scale(&mut self, weight: u64) {
        self.stripes.iter_mut().for_each(|stripe| stripe.scale(weight));
    }

    fn width_pixels(&self) -> usize {
        self.width / self.supersample
    }

    /// The hits in each pixel of some of the tile's rows.
    fn pixel_hits(&self, pixel_rows: Range<usize>) -> Vec<u64> {
        let mut hits = vec![0u64; self.width_pixels() * pixel_rows.len()];
        for (pixel_row, hits) in pixel_rows.zip(hits.chunks_mut(self.width_pixels())) {
            for (column, cell) in self.rows_of_pixels(pixel_row).flat_map(|row| self.lit(row)) {
                let hits = &mut hits[column / self.supersample];
                *hits = hits.saturating_add(cell[0]);
            }
        }
        hits
    }

    /// The hits in all pixels of those rows.
    fn hits(&self, pixel_rows: Range<usize>) -> u128 {
        let rows = pixel_rows.flat_map(|pixel_row| self.rows_of_pixels(pixel_row));
        let spans = rows.flat_map(|row| self.spans(row));
        spans.map(|(_, cells)| cells.iter().map(|cell| u128::from(cell[0])).sum::<u128>()).sum()
    }

    /// The film's rows that make the tile's pixel row number `pixel_row`.
    fn rows_of_pixels(&self, pixel_row: usize) -> Range<usize> {
        let in_image = (self.tile.pixel_rows.start as usize + pixel_row) * self.supersample;
        let first = in_image - self.tile.cell_rows.start as usize;
        first..first + self.supersample
    }

    fn cell(&self, column: usize, row: usize) -> Cell {
        self.stripes[row / STRIPE_ROWS].cell(column, row % STRIPE_ROWS)
    }

    /// The parts of `row` that may have hits, each with its first column.
    fn spans(&self, row: usize) -> impl Iterator<Item = (usize, &[Cell; BLOCK_COLUMNS])> {
        self.stripes[row / STRIPE_ROWS].spans(row % STRIPE_ROWS)
    }

    /// The cells of `row` that have hits, with their columns.
    fn lit(&self, row: usize) -> impl Iterator<Item = (usize, &Cell)> {
        self.spans(row)
            .flat_map(|(first, cells)| (first..).zip(cells))
            .filter(|(_, cell)| cell[0] > 0)
    }
}
