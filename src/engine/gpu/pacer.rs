//! Keeps two submissions in flight, and times them to size the ones that follow.

use super::device::Gpu;
use super::kernel::Kernel;
use super::segments::Cost;
use crate::engine::Progress;
use crate::error::{Error, Result};
use std::time::{Duration, Instant};

/// Far under any driver's watchdog, and long enough to hide the cost of submitting.
const SUBMISSION_TIME: Duration = Duration::from_millis(25);

pub struct Pacer<'a> {
    gpu: &'a Gpu,
    progress: Progress<'a>,
    running: Option<Submission<'a>>,
    since: Instant,
}

pub struct Submission<'a> {
    pub index: wgpu::SubmissionIndex,
    pub costs: &'a [Cost],
    pub by_rival: bool,
}

/// How many of the first segments fit in `turns`; enough, at least, to share among a few cores.
pub fn segments_within(costs: &[Cost], turns: f64) -> usize {
    const LEAST_SEGMENTS: usize = 4;
    let running = costs.iter().scan(0.0, |total, cost| {
        *total += f64::from(cost.turns);
        Some(*total)
    });
    let fitting = running.take_while(|&total| total <= turns).count();
    fitting.max(1).next_multiple_of(LEAST_SEGMENTS).min(costs.len())
}

impl<'a> Pacer<'a> {
    pub fn new(gpu: &'a Gpu, progress: Progress<'a>) -> Self {
        Self { gpu, progress, running: None, since: Instant::now() }
    }

    /// Takes note of the `next` submission, and waits for the one before it.
    pub fn follow(&mut self, next: Option<Submission<'a>>, kernel: &mut Kernel) -> Result<()> {
        let Some(Submission { index, costs, by_rival }) =
            std::mem::replace(&mut self.running, next)
        else {
            return Ok(());
        };
        self.gpu.wait(Some(index))?;
        let elapsed = std::mem::replace(&mut self.since, Instant::now())
            .elapsed()
            .max(Duration::from_micros(1));
        let turns: f64 = costs.iter().map(|cost| f64::from(cost.turns)).sum();
        kernel.record(by_rival, turns, elapsed);
        let fitting = turns * SUBMISSION_TIME.div_duration_f64(elapsed);
        // A short submission that ended in good time says nothing against longer ones.
        if !by_rival && (elapsed > SUBMISSION_TIME || fitting > kernel.submission_turns) {
            kernel.submission_turns = fitting.min(4.0 * kernel.submission_turns.max(turns));
        }
        let going_on = (self.progress)(costs.iter().map(|cost| u64::from(cost.trials)).sum());
        going_on.continue_value().ok_or(Error::Stopped)
    }
}
