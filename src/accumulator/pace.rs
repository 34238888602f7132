//! How much work to give an engine at a time. Only under a time limit can that change a result.

use crate::engine::Pace;
use std::time::Duration;

/// An engine always has this many lots of batches queued, so that it never waits for the next. An
/// engine with a [`Pace`] may have more, up to the second number.
const LOTS_QUEUED: [usize; 2] = [2, 32];
/// A lot of this many samples is scheduled so quickly that the device need not wait for it.
const QUICK_SAMPLES: u64 = 1 << 26;
/// A lot takes about this long on an engine with no [`Pace`]. A stop waits for all queued lots.
const WORK_TIME: Duration = Duration::from_millis(120);
/// After the queued lots, a stop may take this long to complete its pass.
const STOP_TIME: Duration = Duration::from_millis(300);
const FIRST_WORK_SAMPLES: u64 = 1 << 21;
const FIRST_TIMED_SAMPLES: u64 = 1 << 20;
/// The decay factor of the moving average of throughput, for each lot.
const FADE: f64 = 0.6;

/// The engine's recent speed.
#[derive(Clone, Copy, Default)]
pub struct Rate {
    samples: f64,
    seconds: f64,
    longest_samples: u64,
}

/// The samples to give an engine now, if it has too few. `queued` are those of the lots that it has.
pub fn samples_wanted(
    pace: Option<Pace>,
    rate: &Rate,
    queued: impl ExactSizeIterator<Item = u64>,
) -> Option<u64> {
    let (lots, samples): (_, u64) = (queued.len(), queued.sum());
    let Some(Pace { samples_at_once, samples_queued, .. }) = pace else {
        return (lots < LOTS_QUEUED[0]).then(|| rate.work_samples());
    };
    // While the queue is short the lots are too, so that the device soon has something to do.
    let soon_ready = (2 * samples).max(samples_at_once / 8).max(QUICK_SAMPLES);
    (lots < LOTS_QUEUED[0] || lots < LOTS_QUEUED[1] && samples < samples_queued)
        .then_some(samples_at_once.clamp(1, soon_ready))
}

impl Rate {
    pub fn of(pace: Pace) -> Self {
        Self { samples: pace.samples_per_second, seconds: 1.0, longest_samples: 0 }
    }

    pub fn record(&mut self, samples: u64, elapsed: Duration) {
        self.samples = FADE * self.samples + samples as f64;
        self.seconds = FADE * self.seconds + elapsed.as_secs_f64();
        self.longest_samples = self.longest_samples.max(samples);
    }

    pub fn samples_per_second(&self) -> f64 {
        if self.seconds > 0.0 { self.samples / self.seconds } else { 0.0 }
    }

    fn samples_in(&self, time: Duration) -> u64 {
        ((self.samples_per_second() * time.as_secs_f64()) as u64).max(FIRST_WORK_SAMPLES)
    }

    fn work_samples(&self) -> u64 {
        self.samples_in(WORK_TIME).min((16 * self.longest_samples).max(FIRST_WORK_SAMPLES))
    }

    /// The samples that a stop has time to play.
    pub fn last_samples(&self) -> u64 {
        self.samples_in(STOP_TIME)
    }
}

/// Adds stages to a render until its time is up.
pub struct TimeLimit {
    time: Duration,
    /// When the first stage began, when the latest began, and the latest stage's samples.
    stages: Option<(Duration, Duration, u64)>,
}

impl TimeLimit {
    pub fn new(time: Duration) -> Self {
        Self { time, stages: None }
    }

    /// Cuts the time to the `share` of the first tile, whose stages the other tiles then repeat.
    pub fn share_out(&mut self, share: f64) {
        self.time = self.time.mul_f64(share);
    }

    /// The share of the time that has gone.
    pub fn done(&self, now: Duration) -> f64 {
        let elapsed = self.stages.map_or(Duration::ZERO, |(start, ..)| now.saturating_sub(start));
        elapsed.div_duration_f64(self.time).min(1.0)
    }

    /// The samples of the next stage, when the last has just ended.
    pub fn next_stage(&mut self, now: Duration) -> Option<u64> {
        let Some((_, before, samples)) = self.stages else {
            self.stages = Some((now, now, FIRST_TIMED_SAMPLES));
            return Some(FIRST_TIMED_SAMPLES);
        };
        self.stage_after(now, samples as f64 / now.saturating_sub(before).as_secs_f64(), 0)
    }

    /// The samples of the next stage, while `queued` are still to be played at `samples_per_second`.
    pub fn stage_after(
        &mut self,
        now: Duration,
        samples_per_second: f64,
        queued: u64,
    ) -> Option<u64> {
        let (start, _, last) = self.stages?;
        let seconds = self.time.as_secs_f64();
        let left = seconds * (1.0 - self.done(now)) - queued as f64 / samples_per_second;
        if left <= 0.01 * seconds {
            return None;
        }
        // Throughput may change, so a stage takes only half of a long remaining time.
        let aim = if left > 1.0 { left / 2.0 } else { left };
        let samples = ((samples_per_second * aim) as u64).min(8 * last).max(FIRST_TIMED_SAMPLES);
        self.stages = Some((start, now, samples));
        Some(samples)
    }
}
