//! The most memory that a tile takes, for each of its cells.

use crate::film::{CARRY_BYTES, Cell, FULL_HITS};
use crate::plan::Plan;

const WIDE_BYTES: f64 = size_of::<Cell>() as f64;
/// A compact cell's 64-bit word, and its share of the backlog.
const COMPACT_BYTES: f64 = 10.0;
/// A pixel's four 16-bit channels, and its 64-bit hit count.
const PIXEL_BYTES: f64 = 16.0;

/// The most bytes that a cell takes under `plan`, or under any plan if that is `None`.
pub fn cell_bytes(plan: Option<&Plan>) -> f64 {
    let Some(plan) = plan else { return WIDE_BYTES + COMPACT_BYTES + PIXEL_BYTES };
    let mut bytes = PIXEL_BYTES / f64::from(plan.frame.supersample.pow(2));
    if !plan.has_compact_cells
        || plan.pieces.iter().any(|piece| piece.enclosed || piece.spills && piece.walkers.colored)
    {
        bytes += WIDE_BYTES;
    }
    if plan.has_compact_cells {
        let carries = plan.planned_points as f64 / (FULL_HITS * plan.frame.cell_count()) as f64;
        bytes += COMPACT_BYTES + CARRY_BYTES as f64 * carries.min(1.0);
    }
    bytes
}

/// The bytes that a cell usually takes, for an estimate that is made without a plan.
#[cfg(feature = "studio")]
pub fn usual_cell_bytes(has_pieces: bool, supersample: u32) -> f64 {
    PIXEL_BYTES / f64::from(supersample.pow(2))
        + if has_pieces { WIDE_BYTES } else { COMPACT_BYTES }
}
