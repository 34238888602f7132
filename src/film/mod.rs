//! Totals that cannot wrap, and how they become pixels.

mod develop;
mod dots;
mod flame;
mod flame_curve;
mod packing;
mod quantize;
mod stripe;
mod tone;

pub use dots::DOT_OFFSET_BITS;
pub use flame_curve::FlameCurve;
pub use stripe::{BLOCK_COLUMNS, Cell, STRIPE_ROWS, Stripe, add_cell};
pub use tone::{Depth, Finish, ToneCurve};

use crate::plan::{Frame, Tile};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;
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

    pub fn stripes_mut(&mut self) -> &mut [Stripe] {
        &mut self.stripes
    }

    /// Each pixel's hits, row by row.
    pub fn pixel_hits(&self) -> Vec<u64> {
        let pixels = self.width / self.supersample;
        let mut hits = vec![0; pixels * self.tile.pixel_rows.len()];
        hits.par_chunks_mut(pixels).enumerate().for_each(|(pixel_row, hits)| {
            for row in self.rows_of_pixels(pixel_row) {
                self.lit(row).for_each(|(column, cell)| hits[column / self.supersample] += cell[0]);
            }
        });
        hits
    }

    /// The hits in the tile's own pixels, unless they are more than any render can make.
    pub fn checked_hits(&self) -> Option<u64> {
        let rows =
            self.rows_of_pixels(0).start..self.rows_of_pixels(self.tile.pixel_rows.len()).start;
        let row_hits = |row| {
            self.spans(row)
                .flat_map(|(_, cells)| cells)
                .map(|cell| u128::from(cell[0]))
                .sum::<u128>()
        };
        let hits: u128 = rows.into_par_iter().with_min_len(STRIPE_ROWS).map(row_hits).sum();
        u64::try_from(hits).ok().filter(|&hits| hits < 1 << 48)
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
