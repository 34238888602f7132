//! The tile's film as all threads see it, with a lock on each stripe.

use crate::film::{Film, STRIPE_ROWS, Stripe};
use crate::plan::Patch;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

pub struct SharedFilm {
    stripes: Vec<Mutex<Stripe>>,
    pub width_cells: usize,
    /// The image's rows of cells that it holds.
    pub rows: Range<i32>,
}

impl SharedFilm {
    /// Takes the stripes out of `film`.
    pub fn new(film: &mut Film) -> Self {
        let rows = &film.tile().cell_rows;
        let (rows, width_cells) = (rows.start as i32..rows.end as i32, film.width_cells());
        Self { stripes: film.stripes_mut().drain(..).map(Mutex::new).collect(), width_cells, rows }
    }

    pub fn give_back(self, film: &mut Film) {
        let stripes = self.stripes.into_iter().map(Mutex::into_inner);
        film.stripes_mut()
            .extend(stripes.map(|stripe| stripe.unwrap_or_else(PoisonError::into_inner)));
    }

    pub fn cell_count(&self) -> usize {
        self.width_cells * self.rows.len()
    }

    pub fn stripe_count(&self) -> usize {
        self.stripes.len()
    }

    pub fn lock(&self, stripe: usize) -> MutexGuard<'_, Stripe> {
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
