//! A few rows of the film, in blocks that exist only once something lands in them.
//!
//! Most of a fractal's image is empty, so this saves memory and the time to clear and scan it. A
//! block is also compact, which keeps a piece's cells on few pages.

use std::sync::{Arc, Mutex, PoisonError};

/// Threads lock the film this many rows at a time.
pub const STRIPE_ROWS: usize = 16;
pub const BLOCK_COLUMNS: usize = 32;

/// The hits, then the sums of their red, green and blue levels.
pub type Cell = [u64; 4];

#[repr(align(64))]
pub struct Block([[Cell; BLOCK_COLUMNS]; STRIPE_ROWS]);

/// Blocks of earlier tiles. Taking one is much cheaper than having the system supply new pages.
pub type Spares = Mutex<Vec<Box<Block>>>;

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
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .extend(self.blocks.into_iter().flatten());
    }

    /// The cells of the stripe's own `row`, from `column` to the end of that column's block.
    #[inline(always)]
    pub fn cells_from(&mut self, column: usize, row: usize) -> &mut [Cell] {
        let block =
            self.blocks[column / BLOCK_COLUMNS].get_or_insert_with(|| empty_block(&self.spares));
        &mut block.0[row % STRIPE_ROWS][column % BLOCK_COLUMNS..]
    }

    #[inline(always)]
    pub fn add(&mut self, column: usize, row: usize, sums: Cell) {
        add_cell(&mut self.cells_from(column, row)[0], sums);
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

#[cold]
fn empty_block(spares: &Spares) -> Box<Block> {
    let spare = spares.lock().unwrap_or_else(PoisonError::into_inner).pop();
    let Some(mut block) = spare else {
        return Box::new(Block([[[0; 4]; BLOCK_COLUMNS]; STRIPE_ROWS]));
    };
    block.0.as_flattened_mut().fill([0; 4]);
    block
}

#[inline(always)]
pub fn add_cell(cell: &mut Cell, sums: Cell) {
    *cell = std::array::from_fn(|channel| cell[channel] + sums[channel]);
}
