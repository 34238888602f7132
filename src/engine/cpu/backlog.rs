//! Scattered hits that all threads have passed on, and that wait for more of their bin.
//!
//! A hit that goes straight to the film misses the cache. Thousands for one bin share each line that
//! is fetched, and need only one copy of the film, however many threads there are.

use super::color_codes;
use super::shared_film::SharedFilm;
use crate::engine::workers::lock;
use crate::film::{BIN_CELLS, CodedHit, Increments};
use crate::memory;
use std::sync::Mutex;

/// A bin waits for this many hits.
const WAITING_HITS: usize = BIN_CELLS / 2;

pub struct Backlog {
    bins: Vec<Bin>,
    increments: Box<Increments>,
}

/// Each has a cache line to itself.
#[derive(Default)]
#[repr(align(64))]
struct Bin {
    hits: Mutex<Vec<CodedHit>>,
}

impl Backlog {
    pub fn new(film: &SharedFilm, palette: &[u32]) -> Self {
        let bins = (0..film.bin_count()).map(|_| Bin::default()).collect();
        Self { bins, increments: color_codes::increments(palette) }
    }

    /// `spare` is the caller's empty list. It is traded for one that is full, so that other threads
    /// can go on adding to the bin while that is moved to the film.
    #[inline(never)]
    pub fn add(&self, film: &SharedFilm, bin: usize, hits: &[CodedHit], spare: &mut Vec<CodedHit>) {
        let mut waiting = lock(&self.bins[bin].hits);
        let is_full = waiting.len() + hits.len() > WAITING_HITS;
        if is_full {
            std::mem::swap(&mut *waiting, spare);
        }
        // Pages that are never filled cost nothing.
        let room = WAITING_HITS - waiting.len();
        let has_room = memory::fallibly(|| waiting.try_reserve_exact(room)).is_ok();
        if has_room {
            waiting.extend_from_slice(hits);
        }
        drop(waiting);
        self.move_to_film(film, bin, spare);
        spare.clear();
        if !has_room {
            self.move_to_film(film, bin, hits);
        }
    }

    pub fn flush(&self, film: &SharedFilm, band: usize) {
        for bin in film.bins_of(band) {
            let waiting = std::mem::take(&mut *lock(&self.bins[bin].hits));
            self.move_to_film(film, bin, &waiting);
        }
    }

    fn move_to_film(&self, film: &SharedFilm, bin: usize, hits: &[CodedHit]) {
        if hits.is_empty() {
            return;
        }
        let (mut band, own) = film.lock_bin(bin);
        if let Some(cells) = band.compact() {
            cells.add(own, hits, &self.increments);
        }
    }
}
