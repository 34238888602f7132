//! The states that a job passes through, and the requests that move it on.

use crate::accumulator::Outputs;
use crate::accumulator::pace::TimeLimit;
use crate::accumulator::tile_run::TileRun;

/// A job plays its pilots, and then each of its tiles in turn.
#[derive(Default)]
pub enum JobState {
    Pilots,
    /// The next step opens a tile, if any has batches left to play.
    #[default]
    BetweenTiles,
    /// An image of one tile stays in this state, so that it can take more points.
    Playing(Box<TileRun>),
    /// All of several tiles have been handed over. A request for another picture starts again.
    Delivered,
}

/// What decides how many points a job plays.
pub enum Budget {
    /// The caller queues points as it goes.
    Open,
    /// All that the settings ask for is in the schedule.
    Fixed,
    /// Stages are added until the time is up, and the budget is then fixed.
    Timed(TimeLimit),
}

/// The sums of the tiles that have been handed over.
#[derive(Default)]
pub struct HandedOver {
    pub points: u64,
    pub hits: u64,
}

#[derive(Clone)]
pub struct PictureRequest {
    pub outputs: Outputs,
    /// The picture is due after this many batches, or at the job's goal if that is less.
    pub batches: u64,
    pub points: u64,
}

/// A request to end play soon: for good, or only to save a checkpoint.
#[derive(Clone, Copy)]
pub struct Pause {
    pub is_stop: bool,
    /// Chosen at the next step, and again after a failure.
    pub end: Option<EarlyEnd>,
}

/// Play ends after `batches`. From there to `pass_end` is estimated from one sample in `weight`.
#[derive(Clone, Copy)]
pub struct EarlyEnd {
    pub batches: u64,
    pub pass_end: u64,
    pub weight: u64,
}

impl JobState {
    pub fn run(&self) -> Option<&TileRun> {
        if let Self::Playing(run) = self { Some(run) } else { None }
    }

    pub fn is_delivered(&self) -> bool {
        matches!(self, Self::Delivered)
    }
}

impl Budget {
    pub fn is_open(&self) -> bool {
        matches!(self, Self::Open)
    }

    pub fn is_timed(&self) -> bool {
        matches!(self, Self::Timed(_))
    }
}
