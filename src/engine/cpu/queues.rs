//! One thread's scattered hits, sorted by the part of the film that they wait to be added to.

use super::hits::{Hit, Hits, sums_of};
use super::shared_film::SharedFilm;
use crate::film::STRIPE_ROWS;
use fearless_simd::prelude::*;

/// Hits wait for their stripe's lock in batches of this many. It is no power of two, so that the
/// queues do not crowd into a few cache sets.
const QUEUE_LENGTH: usize = 520;
const ROW_BITS: u32 = STRIPE_ROWS.ilog2();
/// A queue serves this many columns of a stripe, so that 16 bits say where a hit goes.
const COLUMN_BITS: u32 = 16 - ROW_BITS;

#[derive(Default)]
pub struct Queues {
    hits: Vec<[Hit; QUEUE_LENGTH]>,
    lengths: Vec<u16>,
}

fn queues_per_stripe(film: &SharedFilm) -> usize {
    film.width_cells.div_ceil(1 << COLUMN_BITS)
}

/// The queues of these cells of the film, and the cells' places in them.
#[inline(always)]
pub fn address<S: Simd>(film: &SharedFilm, columns: S::u32s, rows: S::u32s) -> [S::u32s; 2] {
    let queues = (rows >> ROW_BITS) * queues_per_stripe(film) as u32 + (columns >> COLUMN_BITS);
    [queues, ((columns << ROW_BITS) | (rows & (STRIPE_ROWS as u32 - 1))) & 0xffff]
}

impl Queues {
    /// Takes hits whose targets are queues.
    #[inline(always)]
    pub fn add(&mut self, film: &SharedFilm, hits: &mut Hits) {
        let count = film.stripe_count() * queues_per_stripe(film);
        if self.hits.len() < count {
            self.hits.resize(count, [0; QUEUE_LENGTH]);
            self.lengths.resize(count, 0);
        }
        let (queues, lengths) = (&mut self.hits[..], &mut self.lengths[..]);
        for (queue, hit) in hits.take() {
            let length = usize::from(lengths[queue]);
            (queues[queue][length], lengths[queue]) = (hit, length as u16 + 1);
            if length + 1 == QUEUE_LENGTH {
                drain(film, queue, &queues[queue]);
                lengths[queue] = 0;
            }
        }
    }

    /// Moves whatever still waits onto the film.
    pub fn flush(&mut self, film: &SharedFilm) {
        for (queue, length) in self.lengths.iter_mut().enumerate().filter(|(_, n)| **n > 0) {
            drain(film, queue, &self.hits[queue][..std::mem::take(length).into()]);
        }
    }
}

fn drain(film: &SharedFilm, queue: usize, hits: &[Hit]) {
    let first_column = (queue % queues_per_stripe(film)) << COLUMN_BITS;
    let place = |hit: Hit| {
        (first_column + usize::from(hit as u16) / STRIPE_ROWS, hit as usize % STRIPE_ROWS)
    };
    let mut stripe = film.lock(queue / queues_per_stripe(film));
    // Reading every cell first lets the cache misses overlap, which they do not between adds.
    let peek = |&hit: &Hit| stripe.cell(place(hit).0, place(hit).1)[0];
    std::hint::black_box(hits.iter().map(peek).fold(0, u64::wrapping_add));
    for &hit in hits {
        let (column, row) = place(hit);
        stripe.add(column, row, sums_of(hit));
    }
}
