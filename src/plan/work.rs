//! What an engine is given to play: tasks, and their sample ranges.

use super::{Plan, StratifiedPoints, Tile, WalkerKind};
use std::ops::Range;
use std::sync::Arc;

/// flam3 restarts its walkers this often, and plots them after a short fuse. The dust of those
/// that have not settled is part of many flames, so we restart as many, however long our tasks.
pub(super) const FLAME_STEPS: u32 = 10_000;

/// The tasks of some batches that can hit one tile.
#[derive(Debug)]
pub struct Work {
    pub plan: Arc<Plan>,
    pub tasks: Vec<Task>,
    pub ranges: Vec<SampleRange>,
}

/// The life of one workgroup: a warm-up, then its sample ranges in order.
#[derive(Clone, Debug)]
pub struct Task {
    pub walkers: WalkerKind,
    pub seed: u64,
    /// Under the even sampler its walkers come from here, and take no steps of their own.
    pub points: Option<Arc<StratifiedPoints>>,
    /// Those of its first walker; see [`super::phases_after`].
    pub phases: [u32; 2],
    pub ranges: Range<usize>,
    pub samples: u64,
    /// The rows of cells that it can hit.
    pub rows: Range<u32>,
}

/// Consecutive steps of a workgroup, all plotted through one piece.
#[derive(Clone, Copy, Debug)]
pub struct SampleRange {
    pub piece: u32,
    pub samples: u32,
    /// Among stratified points, the place of its first walker, before wrapping around.
    pub first: u32,
}

impl Task {
    /// The share of a flame's `walkers` that restart, a fuse before the warm-up ends.
    pub fn young_share(&self, walkers: u32) -> f32 {
        self.samples as f32 / (walkers * FLAME_STEPS) as f32
    }

    /// A task may be played in several tiles; its points count in the one where it starts.
    pub fn counts_in(&self, tile: &Tile, supersample: u32) -> bool {
        tile.pixel_rows.contains(&(self.rows.start / supersample))
    }
}
