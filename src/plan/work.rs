//! What an engine is given to play: tasks, and their sample ranges.

use super::{Plan, StratifiedPoints, Tile, WalkerKind};
use std::ops::Range;
use std::sync::Arc;

/// flam3 restarts its walkers after this many steps, and plots them after a short fuse. Unsettled
/// points are part of many flames' look, so we restart at the same rate, however long our tasks.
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
    /// Under the even sampler, the walkers are loaded from this set and take no steps.
    pub points: Option<Arc<StratifiedPoints>>,
    /// The phases of the task's first walker; see [`super::phases_after`].
    pub phases: [u32; 2],
    pub ranges: Range<usize>,
    pub samples: u64,
    /// How many samples of the whole measure the task stands for.
    pub equivalent_samples: f64,
    /// The rows of cells that the task can hit.
    pub rows: Range<u32>,
}

/// Consecutive steps of a workgroup, all plotted through one piece.
#[derive(Clone, Copy, Debug)]
pub struct SampleRange {
    pub piece: u32,
    pub samples: u32,
    /// The index of the range's first walker in the stratified points, before wrapping around.
    pub first: u32,
}

impl Task {
    /// The share of a flame's `walkers` that restart, `fuse` steps before the warm-up ends.
    pub fn young_share(&self, walkers: u32) -> f32 {
        self.samples as f32 / (walkers * FLAME_STEPS) as f32
    }

    /// A task may be played in several tiles; its points count in the one where it starts.
    pub fn counts_in(&self, tile: &Tile, supersample: u32) -> bool {
        tile.pixel_rows.contains(&(self.rows.start / supersample))
    }
}
