//! Plays a shot band by band, until its points or its time run out.

use super::{Settings, Shot};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::film::ToneCurve;
use crate::plan::Band;
use crate::scene::Look;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

/// Bands of 256 MiB cost little in pieces that straddle two of them, and keep memory low.
const PREFERRED_BAND_CELLS: u64 = 1 << 23;
const LEAST_PASS_TRIALS: u64 = 1 << 30;
/// Every pass flushes every window, which this many trials a cell make negligible.
const PASS_TRIALS_PER_CELL: u64 = 64;
const FIRST_TIMED_PASS_TRIALS: u64 = 1 << 20;

/// Takes an image's rows from the top, a band at a time.
pub type Rows<'a, T> = &'a mut dyn FnMut(&[T]) -> Result<()>;

/// Where a render's results go.
#[derive(Default)]
pub struct Outputs<'a> {
    /// sRGB with straight alpha, four bytes a pixel.
    pub pixels: Option<Rows<'a, u8>>,
    pub pixel_hits: Option<Rows<'a, u64>>,
    pub status: Option<&'a (dyn Fn(Status) + Sync)>,
}

#[derive(Clone, Copy, Debug)]
pub struct Status {
    /// From 0 to 1.
    pub done: f64,
    pub points: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Report {
    pub points: u64,
    pub hits: u64,
    pub pieces: usize,
    pub bands: usize,
    pub setup: Duration,
    pub iterate: Duration,
    pub tone: Duration,
    pub write: Duration,
}

struct Developed {
    pixels: Vec<u8>,
    pixel_hits: Vec<u64>,
}

pub struct Job<'a, 'out> {
    engine: &'a mut dyn Engine,
    shot: Shot,
    look: &'a Look,
    outputs: Outputs<'out>,
    dot_radius_cells: f32,
    report: Report,
    /// Trials played and to be played, with those that straddle bands counted in each.
    played: AtomicU64,
    expected: u64,
}

impl<'a, 'out> Job<'a, 'out> {
    pub fn run(
        engine: &'a mut dyn Engine,
        shot: Shot,
        look: &'a Look,
        settings: &Settings,
        outputs: Outputs<'out>,
    ) -> Result<Report> {
        let plan = shot.plan.clone();
        let dot_radius_cells =
            ToneCurve::dot_radius_cells(look, &plan.frame, settings.point_limit());
        let apron_cells = dot_radius_cells as u32;
        let wanted_cells = match settings.max_band_cells {
            Some(cells) => cells,
            None if plan.replays_in_bands() => u64::MAX,
            // Very wide bands are kept tall enough that few pieces straddle them.
            None => PREFERRED_BAND_CELLS.max(u64::from(plan.frame.cells().x) * 256),
        };
        let bands = plan.frame.bands(wanted_cells.min(engine.max_cells()), apron_cells)?;
        let report = Report { pieces: plan.pieces.len(), bands: bands.len(), ..Report::default() };
        let played = AtomicU64::new(0);
        let mut job =
            Self { engine, shot, look, outputs, dot_radius_cells, report, played, expected: 0 };
        job.play_bands(&bands, settings)?;
        Ok(job.report)
    }

    fn play_bands(&mut self, bands: &[Band], settings: &Settings) -> Result<()> {
        let trials = self.shot.plan.trials_for(settings.point_limit());
        let full_pass =
            LEAST_PASS_TRIALS.max(PASS_TRIALS_PER_CELL * self.shot.plan.frame.cell_count());
        let loads = self.band_loads(bands, trials.min(full_pass));
        let total_load: f64 = loads.iter().sum();
        self.expected = (total_load * trials as f64) as u64;

        // Under a time limit the busiest band goes first, and settles the passes for all.
        let mut played_first = None;
        let passes = match settings.time {
            Some(time) if total_load > 0.0 => {
                let busiest =
                    (0..bands.len()).max_by(|&a, &b| loads[a].total_cmp(&loads[b])).unwrap_or(0);
                let share = loads[busiest] / total_load;
                let passes = self.play_for(&bands[busiest], time, share, trials, full_pass)?;
                self.expected = (total_load * self.shot.trials as f64) as u64;
                played_first = Some((busiest, self.develop()?));
                passes
            }
            _ if self.shot.plan.pieces.is_empty() => Vec::new(),
            _ => (0..trials)
                .step_by(full_pass as usize)
                .map(|done| full_pass.min(trials - done))
                .collect(),
        };
        for (index, band) in bands.iter().enumerate() {
            let developed = match played_first.take_if(|(first, _)| *first == index) {
                Some((_, developed)) => developed,
                None => {
                    self.begin(band)?;
                    passes.iter().try_for_each(|&trials| self.add_pass(trials, None))?;
                    self.develop()?
                }
            };
            self.write(&developed)?;
        }
        let free = self.shot.plan.keep_rate == 1.0;
        if free && self.report.points != passes.iter().sum::<u64>() {
            return Err(Error::Gpu(
                "the driver dropped some of the work without a word".to_owned(),
            ));
        }
        Ok(())
    }

    /// The share of a pass that each band plays.
    fn band_loads(&self, bands: &[Band], trials: u64) -> Vec<f64> {
        let pass = self.shot.pass(self.engine, 0, trials);
        let load = |band| pass.chains_in(band).map(|chain| chain.trials).sum::<u64>();
        bands.iter().map(|band| load(band) as f64 / trials as f64).collect()
    }

    /// Plays `band` for its `share` of `time`; returns the trials of each pass.
    fn play_for(
        &mut self,
        band: &Band,
        time: Duration,
        share: f64,
        most_trials: u64,
        full_pass: u64,
    ) -> Result<Vec<u64>> {
        self.begin(band)?;
        let (start, allowed) = (Instant::now(), time.as_secs_f64() * share);
        let (mut passes, mut next) = (Vec::new(), FIRST_TIMED_PASS_TRIALS);
        loop {
            let (trials, before) = (next.min(most_trials - self.shot.trials), start.elapsed());
            self.add_pass(trials, Some((start, time)))?;
            passes.push(trials);
            let left = allowed - start.elapsed().as_secs_f64();
            if left <= 0.01 * allowed || self.shot.trials == most_trials {
                return Ok(passes);
            }
            let fitting = trials as f64 * left / (start.elapsed() - before).as_secs_f64();
            next = (fitting as u64).clamp(FIRST_TIMED_PASS_TRIALS, (8 * trials).min(full_pass));
        }
    }

    fn begin(&mut self, band: &Band) -> Result<()> {
        timed(&mut self.report.setup, || self.shot.begin(self.engine, band))
    }

    fn add_pass(&mut self, trials: u64, clock: Option<(Instant, Duration)>) -> Result<()> {
        let (played, expected, status) = (&self.played, self.expected, self.outputs.status);
        let keep_rate = self.shot.plan.keep_rate;
        let progress = |trials| {
            let Some(status) = status else { return };
            let played = (played.fetch_add(trials, Ordering::Relaxed) + trials) as f64;
            let by_clock =
                clock.map_or(0.0, |(start, time)| start.elapsed().div_duration_f64(time));
            let done = (played / expected as f64).max(by_clock).min(1.0);
            status(Status { done, points: played * keep_rate });
        };
        timed(&mut self.report.iterate, || self.shot.add_pass(self.engine, trials, &progress))
    }

    fn develop(&mut self) -> Result<Developed> {
        let Self { engine, outputs, report, .. } = self;
        let tone = self.shot.tone(self.look, self.dot_radius_cells);
        timed(&mut report.tone, || {
            let pixels = if outputs.pixels.is_some() { engine.develop(&tone)? } else { Vec::new() };
            let pixel_hits =
                if outputs.pixel_hits.is_some() { engine.pixel_hits()? } else { Vec::new() };
            report.hits +=
                if pixel_hits.is_empty() { engine.hits()? } else { pixel_hits.iter().sum() };
            report.points += engine.points()?;
            Ok(Developed { pixels, pixel_hits })
        })
    }

    fn write(&mut self, band: &Developed) -> Result<()> {
        timed(&mut self.report.write, || {
            self.outputs.pixels.as_mut().map_or(Ok(()), |rows| rows(&band.pixels))?;
            self.outputs.pixel_hits.as_mut().map_or(Ok(()), |rows| rows(&band.pixel_hits))
        })
    }
}

/// Runs `work` and adds the time that it takes to `total`.
pub fn timed<T>(total: &mut Duration, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *total += start.elapsed();
    result
}
