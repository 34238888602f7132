//! The tile's film as all threads see it, with a lock on each stripe.

use crate::film::{BIN_CELLS, Compact, Film, STRIPE_ROWS, Stripe};
use crate::plan::Patch;
use crate::scene::Shading;
use fearless_simd::prelude::*;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

pub struct SharedFilm {
    stripes: Vec<Mutex<Stripe>>,
    pub shading: Shading,
    width_cells: usize,
    /// The image's rows of cells that it holds.
    rows: Range<i32>,
    /// A stripe's cells lie row after row, this far apart, and are cut into bins.
    stride: u32,
    bins_per_stripe: usize,
}

impl SharedFilm {
    /// Takes the stripes out of `film`.
    pub fn new(film: &mut Film) -> Self {
        let rows = &film.tile().cell_rows;
        let (rows, width_cells) = (rows.start as i32..rows.end as i32, film.width_cells());
        let shading = film.shading();
        let (stripes, stride) = (film.stripes_mut().drain(..), Compact::stride(width_cells));
        let bins_per_stripe = (stride * STRIPE_ROWS).div_ceil(BIN_CELLS);
        let (stripes, stride) = (stripes.map(Mutex::new).collect(), stride as u32);
        Self { stripes, shading, width_cells, rows, stride, bins_per_stripe }
    }

    pub fn give_back(self, film: &mut Film) {
        let stripes = self.stripes.into_iter().map(Mutex::into_inner);
        film.stripes_mut()
            .extend(stripes.map(|stripe| stripe.unwrap_or_else(PoisonError::into_inner)));
    }

    /// From the image's corner to the tile's end.
    pub fn whole(&self) -> Patch {
        Patch { left: 0, top: 0, width: self.width_cells as u32, height: self.rows.end as u32 }
    }

    pub fn bin_count(&self) -> usize {
        self.stripes.len() * self.bins_per_stripe
    }

    pub fn bins_of(&self, stripe: usize) -> Range<usize> {
        stripe * self.bins_per_stripe..(stripe + 1) * self.bins_per_stripe
    }

    /// The bins of these cells of the image, and the cells' places in them.
    #[inline(always)]
    pub fn address<S: Simd>(&self, columns: S::u32s, rows: S::u32s) -> [S::u32s; 2] {
        let rows = rows - self.rows.start as u32;
        let in_stripe = (rows & (STRIPE_ROWS as u32 - 1)) * self.stride + columns;
        let first_bins = (rows >> STRIPE_ROWS.ilog2()) * self.bins_per_stripe as u32;
        [first_bins + (in_stripe >> BIN_CELLS.ilog2()), in_stripe & (BIN_CELLS as u32 - 1)]
    }

    /// The column and the row of a place in a stripe's own bin number `bin`.
    pub fn place_in_stripe(&self, bin: usize, place: u16) -> (usize, usize) {
        let in_stripe = (bin * BIN_CELLS) as u32 + u32::from(place);
        ((in_stripe % self.stride) as usize, (in_stripe / self.stride) as usize)
    }

    /// The bin's stripe, and its number there.
    pub fn lock_bin(&self, bin: usize) -> (MutexGuard<'_, Stripe>, usize) {
        (self.lock(bin / self.bins_per_stripe), bin % self.bins_per_stripe)
    }

    pub fn stripe_count(&self) -> usize {
        self.stripes.len()
    }

    fn lock(&self, stripe: usize) -> MutexGuard<'_, Stripe> {
        self.stripes[stripe].lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The patch's columns and rows, from its own corner, that lie on the film.
    pub fn overlap(&self, patch: Patch) -> (Range<usize>, Range<usize>) {
        let clip = |film: Range<i32>, corner: i32, length: u32| {
            let [start, end] =
                [film.start, film.end].map(|at| (at - corner).clamp(0, length as i32));
            start as usize..end as usize
        };
        (
            clip(0..self.width_cells as i32, patch.left, patch.width),
            clip(self.rows.clone(), patch.top, patch.height),
        )
    }

    /// Calls `add` with each of the patch's rows on the film: the stripe, the row in it, the
    /// film's columns, and the index in the patch of the first of them.
    #[inline(always)]
    pub fn for_rows(
        &self,
        patch: Patch,
        mut add: impl FnMut(&mut Stripe, usize, Range<usize>, usize),
    ) {
        let (columns, mut rows) = self.overlap(patch);
        let [left, right] = [columns.start, columns.end].map(|x| (x as i32 + patch.left) as usize);
        while !rows.is_empty() && !columns.is_empty() {
            let film_row = (rows.start as i32 + patch.top - self.rows.start) as usize;
            let mut stripe = self.lock(film_row / STRIPE_ROWS);
            for (row_in_stripe, row) in (film_row % STRIPE_ROWS..STRIPE_ROWS).zip(&mut rows) {
                let first = row * patch.width as usize + columns.start;
                add(&mut stripe, row_in_stripe, left..right, first);
            }
        }
    }
}
