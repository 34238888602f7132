//! A few rows of the film, in blocks that exist only once something lands in them.
//!
//! Most of a fractal's image is empty, so this saves memory and the time to clear and scan it. A
//! block is also compact, which keeps a piece's cells on few pages.

use crate::memory;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

/// Threads lock the film this many rows at a time.
pub const STRIPE_ROWS: usize = 16;
pub const BLOCK_COLUMNS: usize = 32;

/// The hits, then the sums of their red, green and blue levels.
pub type Cell = [u64; 4];

#[derive(bytemuck::Zeroable)]
#[repr(align(64))]
pub struct Block([[Cell; BLOCK_COLUMNS]; STRIPE_ROWS]);

/// Where a film gets its blocks.
#[derive(Default)]
pub struct Spares {
    /// Those of earlier tiles. Taking one is much cheaper than having the system supply new pages.
    blocks: Mutex<Vec<Box<Block>>>,
    /// A block was refused, and hits were lost.
    pub(super) ran_out: AtomicBool,
}

pub struct Stripe {
    blocks: Vec<Option<Box<Block>>>,
    spares: Arc<Spares>,
}

impl Stripe {
    pub(super) fn new(width: usize, spares: Arc<Spares>) -> Self {
        Self { blocks: (0..width.div_ceil(BLOCK_COLUMNS)).map(|_| None).collect(), spares }
    }

    pub(super) fn recycle(self) {
        self.spares
            .blocks
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .extend(self.blocks.into_iter().flatten());
    }

    /// The cells of the stripe's own `row`, from `column` to the end of that column's block.
    /// `None` if there is no memory for them, which the film then knows.
    #[inline(always)]
    pub fn cells_from(&mut self, column: usize, row: usize) -> Option<&mut [Cell]> {
        let block = match &mut self.blocks[column / BLOCK_COLUMNS] {
            Some(block) => block,
            missing => missing.insert(self.spares.empty_block()?),
        };
        Some(&mut block.0[row % STRIPE_ROWS][column % BLOCK_COLUMNS..])
    }

    #[inline(always)]
    pub fn add(&mut self, column: usize, row: usize, sums: Cell) {
        if let Some(cells) = self.cells_from(column, row) {
            add_cell(&mut cells[0], sums);
        }
    }

    pub(super) fn merge(&mut self, other: Self) {
        for (own, other) in self.blocks.iter_mut().zip(other.blocks) {
            match (own, other) {
                (Some(own), Some(other)) => {
                    let cells = own.0.as_flattened_mut().iter_mut().zip(other.0.as_flattened());
                    cells.for_each(|(cell, &sums)| add_cell(cell, sums));
                }
                (own @ None, other) => *own = other,
                (Some(_), None) => {}
            }
        }
    }

    pub(super) fn scale(&mut self, weight: u64) {
        for block in self.blocks.iter_mut().flatten() {
            block.0.as_flattened_mut().as_flattened_mut().iter_mut().for_each(|sum| *sum *= weight);
        }
    }

    #[inline(always)]
    pub fn cell(&self, column: usize, row: usize) -> Cell {
        let block = self.blocks[column / BLOCK_COLUMNS].as_ref();
        block.map_or([0; 4], |block| block.0[row][column % BLOCK_COLUMNS])
    }

    /// Each block's cells, row by row, if it exists.
    pub(super) fn blocks(&self) -> impl Iterator<Item = Option<&[Cell]>> {
        self.blocks.iter().map(|block| block.as_ref().map(|block| block.0.as_flattened()))
    }

    pub(super) fn spans(
        &self,
        row: usize,
    ) -> impl Iterator<Item = (usize, &[Cell; BLOCK_COLUMNS])> {
        let blocks = self.blocks.iter().enumerate();
        blocks.filter_map(move |(index, block)| {
            Some((index * BLOCK_COLUMNS, &block.as_ref()?.0[row]))
        })
    }
}

impl Spares {
    #[cold]
    fn empty_block(&self) -> Option<Box<Block>> {
        let spare = self.blocks.lock().unwrap_or_else(PoisonError::into_inner).pop();
        if let Some(mut block) = spare {
            block.0.as_flattened_mut().fill([0; 4]);
            return Some(block);
        }
        let may_ask = !self.ran_out.load(Ordering::Relaxed);
        let block = may_ask.then(|| memory::fallibly(bytemuck::try_zeroed_box).ok()).flatten();
        self.ran_out.fetch_or(block.is_none(), Ordering::Relaxed);
        block
    }
}

#[inline(always)]
pub fn add_cell(cell: &mut Cell, sums: Cell) {
    *cell = std::array::from_fn(|channel| cell[channel] + sums[channel]);
}
