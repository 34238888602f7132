//! One thread's own copy of a band, for points that land all over it.
//!
//! On the shared film such points make the cores take cache lines from one another at every hit.

use crate::film::Cell;

/// All threads' sheets together hold at most this many cells: 512 MiB.
const MAX_CELLS: u64 = 1 << 25;
/// With fewer hits than this for each cell of each sheet, adding the sheets up costs too much.
const LEAST_HITS_PER_CELL: u64 = 4;
/// A cell's 32-bit colour sums hold this many hits of 16 bits.
const FULL_HITS: u32 = 1 << 16;

#[derive(Default)]
pub struct Sheet {
    cells: Vec<[u32; 4]>,
}

impl Sheet {
    /// Whether `threads` sheets of `cells` each pay for themselves over `trials`.
    pub fn pays(cells: u64, threads: u64, trials: u64) -> bool {
        cells * threads <= MAX_CELLS.min(trials / LEAST_HITS_PER_CELL)
    }

    /// Shapes an empty sheet. With no cells, it gives its memory back.
    pub fn resize(&mut self, cells: usize) {
        if self.cells.len() != cells {
            self.cells = vec![[0; 4]; cells];
        }
    }

    pub fn is_in_use(&self) -> bool {
        !self.cells.is_empty()
    }

    /// Adds one hit's `sums`. A cell that is then full is emptied, and its totals come back.
    #[inline(always)]
    pub fn add(&mut self, index: usize, sums: Cell) -> Option<Cell> {
        let cell = &mut self.cells[index];
        *cell = std::array::from_fn(|i| cell[i] + sums[i] as u32);
        (cell[0] == FULL_HITS).then(|| std::mem::take(cell).map(u64::from))
    }

    /// Empties it in runs of `length` cells. Each run gives its cells with hits, and their places in it.
    pub fn take_runs(
        &mut self,
        length: usize,
    ) -> impl Iterator<Item = impl Iterator<Item = (usize, Cell)>> {
        self.cells.chunks_mut(length).map(|cells| {
            let lit = cells.iter_mut().enumerate().filter(|(_, cell)| cell[0] > 0);
            lit.map(|(index, cell)| (index, std::mem::take(cell).map(u64::from)))
        })
    }
}
