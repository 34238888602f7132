//! One picture of the window: its passes, each dealt to fit a slice of time.

use super::exchange::Wanted;
use crate::engine::Engine;
use crate::engine::UNWATCHED;
use crate::error::Result;
use crate::plan::Pass;
use crate::render::{Settings, Shot};
use std::time::{Duration, Instant};

/// Even on a slow engine a first frame has enough points to be recognised.
pub const LEAST_TRIALS: u64 = 100_000;

/// Each pass pays to flush every piece, so an older picture spreads one over this many slices.
const MOST_SLICES_PER_PASS: u32 = 8;

/// With this many hits in a typical pixel, noise is under half a step of eight bits.
const CONVERGED_HITS: f64 = 16_000.0;

/// A view that few points reach is left at this many trials for each pixel.
const MOST_TRIALS_PER_PIXEL: u64 = 30_000;

pub struct Picture {
    pub wanted: Wanted,
    pub shot: Shot,
    pub is_draft: bool,
    pub trials_per_second: f64,
    pub points: f64,
    /// Time since the picture began, pauses apart.
    pub elapsed: Duration,
    pub is_empty: bool,
    planned_trials: u64,
    /// A pass that is partly played, and so leaves the totals uneven.
    open_pass: Option<OpenPass>,
    last_work: Instant,
}

struct OpenPass {
    /// With the chains that are still to be played.
    pass: Pass,
    playing_time: Duration,
}

impl Picture {
    /// `shot` is planned for `trials`, which are expected to take `slice`.
    pub fn new(wanted: Wanted, shot: Shot, is_draft: bool, trials: u64, slice: Duration) -> Self {
        Self {
            wanted,
            is_empty: shot.plan.pieces.is_empty(),
            shot,
            is_draft,
            trials_per_second: trials as f64 / slice.as_secs_f64(),
            points: 0.0,
            elapsed: Duration::ZERO,
            planned_trials: trials,
            open_pass: None,
            last_work: Instant::now(),
        }
    }

    /// Whether the totals hold whole passes, and so can be shown.
    pub fn is_even(&self) -> bool {
        self.open_pass.is_none()
    }

    /// Whether it has what `settings` ask for or, if they set no limit, has converged.
    pub fn is_finished(&self, settings: &Settings) -> bool {
        let (shot, size) = (&self.shot, self.shot.plan.frame.size);
        let typical_hits = shot.exposure.metered * shot.samples / f64::from(size.height).powi(2);
        let has_enough = match (settings.points, settings.time) {
            (None, None) => {
                typical_hits >= CONVERGED_HITS
                    || shot.trials >= MOST_TRIALS_PER_PIXEL * size.pixels()
            }
            (points, time) => {
                points.is_some_and(|most| self.points >= most as f64)
                    || time.is_some_and(|time| self.elapsed >= time)
            }
        };
        self.is_even() && (has_enough || shot.plan.pieces.is_empty())
    }

    /// Adds about `slice` worth of points.
    pub fn work(
        &mut self,
        engine: &mut dyn Engine,
        settings: &Settings,
        slice: Duration,
    ) -> Result<()> {
        const LEAST_PAUSE: Duration = Duration::from_millis(500);
        if self.is_finished(settings) {
            return Ok(());
        }
        let start = Instant::now();
        let length = (self.elapsed / 2).clamp(slice, MOST_SLICES_PER_PASS * slice);
        let left = settings.time.map_or(length, |time| time.saturating_sub(self.elapsed));
        let open = match self.open_pass.take() {
            Some(open) => open,
            None => self.deal(engine, length.min(left), settings.points)?,
        };
        self.play(engine, open, slice)?;
        // Drawing between slices counts against the rate; a pause does not.
        let gap = start.duration_since(std::mem::replace(&mut self.last_work, Instant::now()));
        self.elapsed += start.elapsed() + if gap < LEAST_PAUSE { gap } else { Duration::ZERO };
        Ok(())
    }

    /// Plays the rest of a pass that is partly played.
    pub fn even_out(&mut self, engine: &mut dyn Engine) -> Result<()> {
        let (Some(open), start) = (self.open_pass.take(), Instant::now()) else { return Ok(()) };
        self.play(engine, open, Duration::MAX)?;
        (self.elapsed, self.last_work) = (self.elapsed + start.elapsed(), Instant::now());
        Ok(())
    }

    /// Deals a pass of about `length`, but of at most `most_points` in all.
    fn deal(
        &mut self,
        engine: &mut dyn Engine,
        length: Duration,
        most_points: Option<u64>,
    ) -> Result<OpenPass> {
        let fitting = (self.trials_per_second * length.as_secs_f64()) as u64;
        let left = most_points
            .map_or(f64::MAX, |most| (most as f64 - self.points) / self.shot.plan.keep_rate);
        let trials = fitting.clamp(LEAST_TRIALS, 1 << 34).min(left.ceil() as u64);
        if trials > 4 * self.planned_trials {
            self.shot.replan(engine, trials)?;
            self.planned_trials = trials;
        }
        Ok(OpenPass {
            pass: self.shot.pass(engine, self.shot.passes, trials),
            playing_time: Duration::ZERO,
        })
    }

    /// Plays about `slice` worth of `open`, and keeps the rest for later.
    fn play(&mut self, engine: &mut dyn Engine, mut open: OpenPass, slice: Duration) -> Result<()> {
        let (start, trials) = (Instant::now(), open.pass.trials);
        let fitting = (self.trials_per_second * slice.as_secs_f64()) as u64;
        let part = open.pass.take_first(fitting.max(LEAST_TRIALS));
        if !open.pass.chains.is_empty() {
            engine.play(&part, UNWATCHED)?;
            open.playing_time += start.elapsed();
            self.open_pass = Some(open);
            return Ok(());
        }
        self.shot.add_pass(engine, &part, UNWATCHED)?;
        let rate = trials as f64 / (open.playing_time + start.elapsed()).as_secs_f64();
        self.trials_per_second = rate.min(4.0 * self.trials_per_second);
        self.points += trials as f64 * self.shot.plan.keep_rate;
        if self.shot.passes.is_power_of_two() && (self.shot.passes == 4 || self.is_empty) {
            self.is_empty = engine.hits()? == 0;
        }
        Ok(())
    }
}
