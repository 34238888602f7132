//! An image's rows, for an encoder that asks for them from another thread.

use std::sync::mpsc::Receiver;

pub struct RowSource {
    tiles: Receiver<Vec<u8>>,
    tile: Vec<u8>,
    /// The number of the tile's first row.
    first_row: usize,
    row_bytes: usize,
}

impl RowSource {
    pub fn new(tiles: Receiver<Vec<u8>>, row_bytes: usize) -> Self {
        Self { tiles, tile: Vec::new(), first_row: 0, row_bytes }
    }

    /// Waits for row `number`. Ask for rows in order. `None` if the render was given up.
    pub fn row(&mut self, number: usize) -> Option<&[u8]> {
        while number >= self.first_row + self.tile.len() / self.row_bytes {
            let next = self.tiles.recv().ok()?;
            self.first_row += std::mem::replace(&mut self.tile, next).len() / self.row_bytes;
        }
        Some(&self.tile[number.checked_sub(self.first_row)? * self.row_bytes..][..self.row_bytes])
    }
}
