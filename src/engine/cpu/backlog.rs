//! Scattered hits from all threads, buffered by bin until there are enough to add to the film.
//!
//! A hit that goes straight to the film misses the cache. Thousands for one bin share each cache
//! line that is fetched, and need only one copy of the film, however many threads there are.

use super::color_codes;
use super::shared_film::SharedFilm;
use crate::engine::workers::lock;
use crate::film::{BIN_CELLS, CodedHit, Increments};
use crate::memory;
use std::sync::Mutex;

/// A bin's hits are added to the film once there are about this many.
const WAITING_HITS: usize = BIN_CELLS / 2;

pub struct Backlog {
    bins: Vec<Bin>,
    increments: Box<Increments>,
}

/// Each bin has a cache line to itself, to avoid false sharing.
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

    /// `spare` is the caller's empty list. It is swapped for the bin's list when that is full, so
    /// that other threads can go on adding to the bin while the full list is moved to the film.
    #[inline(never)]
    pub fn add(&self, film: &SharedFilm, bin: usize, hits: &[CodedHit], spare: &mut Vec<CodedHit>) {
        let mut waiting = lock(&self.bins[bin].hits);
        let is_full = waiting.len() + hits.len() > WAITING_HITS;
        if is_full {
            std::mem::swap(&mut *waiting, spare);
        }
        // Reserving the whole length is cheap: pages that are never filled cost nothing.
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
        let (mut band, bin_in_band) = film.lock_bin(bin);
        if let Some(cells) = band.compact() {
            cells.add(bin_in_band, hits, &self.increments);
        }
    }
}
