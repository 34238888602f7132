//! One thread's own copy of a tile, for points that land all over it.
//!
//! On the shared film such points make the cores take cache lines from one another at every hit.

use super::hits::{Hits, sums_of};
use super::shared_film::SharedFilm;
use crate::film::STRIPE_ROWS;
use memmap2::MmapMut;

/// All threads' histograms together take at most this much.
const MAX_BYTES: u64 = 512 << 20;
/// With fewer hits than this for each cell of each histogram, adding them up costs too much.
const LEAST_HITS_PER_CELL: u64 = 4;
/// A cell's 32-bit colour sums hold this many hits of 16 bits.
const FULL_HITS: u32 = 1 << 16;

type Sums = [u32; 4];

pub struct Histogram {
    memory: MmapMut,
    is_empty: bool,
}

impl Histogram {
    /// Whether histograms of `cells` in all fit `spare_bytes`, and pay for themselves over `trials`.
    pub fn pays(cells: u64, spare_bytes: u64, trials: u64) -> bool {
        let room = spare_bytes.min(MAX_BYTES) / size_of::<Sums>() as u64;
        cells <= room.min(trials / LEAST_HITS_PER_CELL)
    }

    /// An empty histogram, if there is memory for it.
    pub fn new(cells: usize) -> Option<Self> {
        let memory = MmapMut::map_anon(cells * size_of::<Sums>()).ok()?;
        // With small pages nearly every hit also misses the address cache. A refusal costs only speed.
        #[cfg(target_os = "linux")]
        let _ = memory.advise(memmap2::Advice::HugePage);
        Some(Self { memory, is_empty: true })
    }

    pub fn cell_count(&self) -> usize {
        self.memory.len() / size_of::<Sums>()
    }

    fn cells(&mut self) -> &mut [Sums] {
        bytemuck::cast_slice_mut(&mut self.memory)
    }

    /// Starts to fetch these cells, so that their misses overlap each other and the walk.
    #[inline(always)]
    pub fn expect(&self, cells: &[u32]) {
        #[cfg(target_arch = "x86_64")]
        for &cell in cells {
            use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
            let address = self.memory.as_ptr().wrapping_add(cell as usize * size_of::<Sums>());
            // SAFETY: a prefetch reads nothing and cannot fault, and every x86-64 has SSE.
            unsafe { _mm_prefetch::<_MM_HINT_T1>(address.cast()) };
        }
        #[cfg(not(target_arch = "x86_64"))]
        let _ = cells;
    }

    /// Takes hits whose targets are its cells. A cell that fills up moves to the film.
    #[inline(always)]
    pub fn add(&mut self, film: &SharedFilm, hits: &mut Hits) {
        self.is_empty = false;
        let cells = self.cells();
        for (index, hit) in hits.take() {
            let (cell, sums) = (&mut cells[index], sums_of(hit));
            *cell = std::array::from_fn(|i| cell[i] + sums[i] as u32);
            if cell[0] == FULL_HITS {
                let (column, row) = (index % film.width_cells, index / film.width_cells);
                film.lock(row / STRIPE_ROWS).add(column, row, std::mem::take(cell).map(u64::from));
            }
        }
    }

    /// Moves all of it onto the film.
    pub fn flush(&mut self, film: &SharedFilm) {
        if std::mem::replace(&mut self.is_empty, true) {
            return;
        }
        let width = film.width_cells;
        for (stripe, rows) in self.cells().chunks_mut(width * STRIPE_ROWS).enumerate() {
            let mut stripe = film.lock(stripe);
            for (row, cells) in rows.chunks_mut(width).enumerate() {
                for (column, cell) in cells.iter_mut().enumerate().filter(|(_, cell)| cell[0] > 0) {
                    stripe.add(column, row, std::mem::take(cell).map(u64::from));
                }
            }
        }
    }
}
