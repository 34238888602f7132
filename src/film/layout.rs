//! The sizes of the groups in which the film's cells are stored and read.

/// Threads lock the film this many rows at a time.
pub const BAND_ROWS: usize = 16;
/// One row of a block is a span: the unit in which the film is read.
pub const BLOCK_COLUMNS: usize = 32;
/// Cells and pixels are developed this many in a row at a time.
pub const STRAND: usize = 16;
