//! Scattered hits from all threads, buffered by bin until there are enough to add to the film.
//!
//! A hit that goes straight to the film misses the cache. Thousands for one bin share each cache
//! line that is fetched, and need only one copy of the film, however many threads there are.

use super::color_codes;
use super::shared_film::SharedFilm;
use crate::engine::workers::lock;
use crate::film::{BIN_CELLS, CodedHit, Increments};
use crate::memory::{Buffer, HugePages};
use std::sync::Mutex;

/// A bin's hits are added to the film once there are about this many.
const WAITING_HITS: usize = BIN_CELLS / 2;
const LIST_BYTES: usize = WAITING_HITS * size_of::<CodedHit>();

pub struct Backlog {
    bins: Vec<Bin>,
    increments: Box<Increments>,
    pages: HugePages,
}

/// Each bin has a cache line to itself, to avoid false sharing.
#[derive(Default)]
#[repr(align(64))]
struct Bin {
    hits: Mutex<HitList>,
}

/// Up to [`WAITING_HITS`] hits. It has no memory until it is first added to.
#[derive(Default)]
pub struct HitList {
    buffer: Buffer,
    count: usize,
}

impl HitList {
    /// Adds `hits`, which must fit. Returns false if there is no memory for them.
    fn extend(&mut self, hits: &[CodedHit], pages: &HugePages) -> bool {
        if self.buffer.is_empty() {
            let Some(buffer) = pages.take(LIST_BYTES / size_of::<u64>()) else { return false };
            self.buffer = buffer;
        }
        bytemuck::cast_slice_mut(&mut self.buffer)[self.count..][..hits.len()]
            .copy_from_slice(hits);
        self.count += hits.len();
        true
    }

    /// Empties the list, and gives what it held.
    fn take(&mut self) -> &[CodedHit] {
        &bytemuck::cast_slice(&self.buffer)[..std::mem::take(&mut self.count)]
    }
}

impl Backlog {
    pub fn new(film: &SharedFilm, palette: &[u32]) -> Self {
        let bins = (0..film.bin_count()).map(|_| Bin::default()).collect();
        let pages = HugePages::for_film(film.cell_count());
        Self { bins, increments: color_codes::increments(palette), pages }
    }

    /// `spare` is the caller's empty list. It is swapped for the bin's list when that is full, so
    /// that other threads can go on adding to the bin while the full list is moved to the film.
    #[inline(never)]
    pub fn add(&self, film: &SharedFilm, bin: usize, hits: &[CodedHit], spare: &mut HitList) {
        let mut waiting = lock(&self.bins[bin].hits);
        let is_full = waiting.count + hits.len() > WAITING_HITS;
        if is_full {
            std::mem::swap(&mut *waiting, spare);
        }
        let has_room = waiting.extend(hits, &self.pages);
        drop(waiting);
        self.move_to_film(film, bin, spare.take());
        if !has_room {
            self.move_to_film(film, bin, hits);
        }
    }

    pub fn flush(&self, film: &SharedFilm, band: usize) {
        for bin in film.bins_of(band) {
            let mut waiting = std::mem::take(&mut *lock(&self.bins[bin].hits));
            self.move_to_film(film, bin, waiting.take());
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
