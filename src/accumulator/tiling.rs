//! Which tile of an image comes next.

use super::Rows;
use crate::film::BAND_ROWS;
use crate::plan::{Frame, Plan, Tile};

/// A tile of 256 MiB keeps memory low, and few pieces straddle two tiles that large.
pub const PREFERRED_TILE_CELLS: u64 = 1 << 23;

pub struct Tiling {
    frame: Frame,
    /// The most cells in a tile.
    cells: u64,
    /// The image must stay in one tile.
    is_fixed: bool,
    /// The first row of pixels that has not been handed over.
    next_row: u32,
    /// The rows of a tile that was played before those above it, as under a time limit.
    early: Option<Rows>,
    /// For a resumed job, the batches that each band holds.
    held: Option<Vec<u64>>,
}

impl Tiling {
    pub fn whole(frame: Frame) -> Self {
        Self { frame, cells: u64::MAX, is_fixed: true, next_row: 0, early: None, held: None }
    }

    /// `limit` is one that the user has set, and `max_cells` the engine's.
    pub fn new(plan: &Plan, limit: Option<u64>, max_cells: u64, held: Option<Vec<u64>>) -> Self {
        let wanted = match limit {
            Some(cells) => cells,
            None if plan.replays_in_tiles() => u64::MAX,
            // Very wide tiles are kept tall enough that few pieces straddle them.
            None => PREFERRED_TILE_CELLS.max(256 * u64::from(plan.frame.cells().x)),
        };
        let cells = wanted.min(max_cells);
        Self { cells, is_fixed: false, held, ..Self::whole(plan.frame) }
    }

    pub fn is_one_tile(&self) -> bool {
        self.frame.cell_count() <= self.cells
    }

    pub fn is_resumed(&self) -> bool {
        self.held.is_some()
    }

    /// Whether some rows have been played, and not all handed over.
    pub fn is_under_way(&self) -> bool {
        self.next_row > 0 || self.early.is_some()
    }

    pub fn fix(&mut self) {
        self.is_fixed = self.is_one_tile();
    }

    /// Makes tiles a quarter the size of `tile`; says whether that is any smaller.
    pub fn shrink(&mut self, tile: &Tile) -> bool {
        let min_rows = if self.is_resumed() { self.band_step() } else { 1 };
        let can_shrink = !self.is_fixed && tile.pixel_rows.len() as u32 > min_rows;
        if can_shrink {
            self.cells = tile.cell_count(&self.frame).min(self.cells) / 4;
        }
        can_shrink
    }

    /// The fewest rows of pixels that fill whole bands.
    fn band_step(&self) -> u32 {
        let fills = |rows: &u32| (rows * self.frame.supersample).is_multiple_of(BAND_ROWS as u32);
        (1..).find(fills).unwrap_or(1)
    }

    /// The tiles that have not been played, down to any that was played early.
    pub fn remaining(&self, apron_cells: u32) -> Vec<Tile> {
        let end = self.early.as_ref().map_or(self.frame.size.height, |early| early.rows.start);
        self.frame.tiles(self.next_row..end, self.cells, apron_cells, 1)
    }

    /// The next tile that holds fewer than `goal` batches, and how many it holds.
    pub fn next(&self, goal: u64, apron_cells: u32) -> Option<(Tile, u64)> {
        let Some(held) = &self.held else {
            return self.remaining(apron_cells).into_iter().next().map(|tile| (tile, 0));
        };
        let first = held.iter().position(|&batches| batches < goal)?;
        let alike = held[first..].iter().take_while(|&&batches| batches == held[first]).count();
        let row = |band: usize| ((band * BAND_ROWS) as u32).div_ceil(self.frame.supersample);
        let rows = row(first)..row(first + alike).min(self.frame.size.height);
        let tiles = self.frame.tiles(rows, self.cells, 0, self.band_step());
        tiles.into_iter().next().map(|tile| (tile, held[first]))
    }

    pub fn note_held(&mut self, tile: &Tile, batches: u64) {
        let rows = &tile.cell_rows;
        let bands = rows.start as usize / BAND_ROWS..(rows.end as usize).div_ceil(BAND_ROWS);
        self.held.iter_mut().for_each(|held| held[bands.clone()].fill(batches));
    }

    /// Takes finished rows, and gives them back unless they are early.
    pub fn in_turn(&mut self, rows: Rows) -> Option<Rows> {
        if rows.rows.start != self.next_row {
            self.early = Some(rows);
            return None;
        }
        self.next_row = rows.rows.end;
        Some(rows)
    }

    /// The rows that were played early, once all rows above them have been handed over.
    pub fn take_early(&mut self) -> Option<Rows> {
        self.early.take_if(|early| early.rows.start == self.next_row)
    }

    /// If every row has been handed over, goes back to the top and says so.
    pub fn wrap(&mut self) -> bool {
        let is_over = self.next_row == self.frame.size.height;
        self.next_row %= self.frame.size.height;
        is_over
    }
}
