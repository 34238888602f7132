//! Plays batches into one tile, and gets the totals or the picture off the engine.

use super::pace::{Rate, samples_wanted};
use super::{Engines, Warning};
use crate::engine::{Engine, Polled, Request, Room};
use crate::error::Result;
use crate::film::{Developed, Film, Wanted};
use crate::plan::{Frame, Plan, Sampling, Schedule, Scheduler, Tile};
use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

/// The time between snapshots is at least this many times what the last one took.
const TIME_PER_SNAPSHOT: u32 = 10;

pub struct TileRun {
    pub tile: Tile,
    frame: Frame,
    sampling: Sampling,
    scheduler: Option<Arc<Scheduler>>,
    phase: TilePhase,
    /// How many batches the engine has been given.
    pub scheduled: u64,
    /// How many batches have been played to their end.
    pub played: u64,
    /// For each lot of batches in the engine's queue: the batch where it ends, and its samples.
    queued: VecDeque<(u64, u64)>,
    /// When the engine began on the oldest lot in `queued`.
    work_began: Duration,
    pub rate: Rate,
    pub drained: Drained,
    snapshots: Snapshots,
}

/// Totals that have been moved off the engine, where its failure cannot reach them.
#[derive(Default)]
pub struct Drained {
    /// `None` if the caller keeps the totals, or there are none yet.
    pub film: Option<Film>,
    pub batches: u64,
    pub points: u64,
    pub estimate: Option<Estimate>,
}

/// A stand-in for the rest of a pass that there was no time to finish: fewer samples, of more weight.
pub struct Estimate {
    /// Totals that are already scaled by `weight`. `None` once added to the drained film.
    pub film: Option<Film>,
    pub points: u64,
    pub weight: u64,
}

/// Copies of the totals that are still on the engine. They are used only if it fails.
#[derive(Default)]
struct Snapshots {
    /// The latest snapshot's film, batches and points.
    latest: Option<(Film, u64, u64)>,
    /// The batches that the snapshot under way will hold.
    pending: Option<u64>,
    /// When the last snapshot was asked for or, before the first, when the engine was emptied.
    asked: Duration,
    /// How long the last snapshot took to arrive.
    took: Duration,
}

#[derive(Clone, Copy, PartialEq)]
enum TilePhase {
    /// The engine must be emptied before it plays.
    Stale,
    Playing,
    Draining,
    Estimating {
        weight: u64,
    },
    Developing {
        on_host: bool,
    },
}

pub enum Turn {
    Working,
    Waiting,
    Warning(Warning),
    /// The engine has nothing to do.
    Ready,
    /// Totals have safely reached the host.
    Saved,
    Developed(Developed),
}

impl Drained {
    /// Adds the totals of the engine's batches, which end at `batches`.
    fn add(&mut self, mut film: Film, batches: u64, points: u64) {
        self.film.take().into_iter().for_each(|earlier| film.add(earlier));
        (self.film, self.batches, self.points) = (Some(film), batches, self.points + points);
    }
}

impl TileRun {
    /// The caller already holds the first `held` batches.
    pub fn new((frame, tile): (Frame, Tile), sampling: Sampling, held: u64, rate: Rate) -> Self {
        Self {
            tile,
            frame,
            sampling,
            scheduler: None,
            phase: TilePhase::Stale,
            scheduled: held,
            played: held,
            queued: VecDeque::new(),
            work_began: Duration::ZERO,
            rate,
            drained: Drained { batches: held, ..Drained::default() },
            snapshots: Snapshots::default(),
        }
    }

    /// Goes back to what the host holds, for another engine or an emptied one.
    pub fn roll_back(&mut self) {
        if let Some((film, batches, points)) = std::mem::take(&mut self.snapshots).latest {
            self.drained.add(film, batches, points);
        }
        (self.scheduled, self.played) = (self.drained.batches, self.drained.batches);
        (self.phase, self.rate) = (TilePhase::Stale, Rate::default());
        self.queued.clear();
    }

    #[cfg(feature = "cli")]
    pub fn has_snapshot(&self) -> bool {
        self.snapshots.latest.is_some()
    }

    pub fn is_on_host(&self) -> bool {
        self.phase == TilePhase::Developing { on_host: true }
    }

    pub fn is_reading(&self) -> bool {
        matches!(self.phase, TilePhase::Draining | TilePhase::Developing { .. })
            && self.queued.is_empty()
    }

    pub fn is_playing(&self) -> bool {
        self.phase == TilePhase::Playing
    }

    pub fn points(&self, engine: &dyn Engine) -> u64 {
        let on_engine = matches!(
            self.phase,
            TilePhase::Playing | TilePhase::Draining | TilePhase::Developing { on_host: false }
        );
        self.drained.points + if on_engine { engine.points() } else { 0 }
    }

    pub fn scheduler(&mut self, plan: &Arc<Plan>) -> &Arc<Scheduler> {
        self.scheduler.take_if(|scheduler| !Arc::ptr_eq(&scheduler.plan, plan));
        self.scheduler
            .get_or_insert_with(|| Scheduler::new(plan, self.sampling.clone(), &self.tile))
    }

    /// How many samples of the first `limit` batches the engine should be given now, if any.
    pub fn samples_wanted(&self, engine: &dyn Engine, limit: u64) -> Option<u64> {
        let queued = self.queued.iter().map(|&(_, samples)| samples);
        samples_wanted(engine.pace(), &self.rate, queued)
            .filter(|_| self.is_playing() && self.scheduled < limit)
    }

    /// Queues batches before `limit` that hold about `samples`. `plan` is that of the next batch.
    pub fn feed(
        &mut self,
        engine: &mut dyn Engine,
        (plan, schedule): (&Arc<Plan>, &Schedule),
        (limit, samples): (u64, u64),
        now: Duration,
    ) -> Result<()> {
        // A device's tasks are listed on one thread for each lot, and rounds of words are slow to find.
        let samples = if plan.words.is_some() && engine.pace().is_some() { 1 } else { samples };
        let mut left = self.scheduled..limit;
        let batches = self.scheduler(plan).take(schedule, &mut left, samples, 1);
        self.scheduled = left.start;
        if self.queued.is_empty() {
            self.work_began = now;
        }
        self.queued.push_back((self.scheduled, batches.samples));
        engine.queue(batches)
    }

    /// Asks the engine for a snapshot of all that is queued, if it is time for one.
    pub fn snapshot_if_due(&mut self, engines: &mut Engines, room: Room, now: Duration) {
        let Snapshots { pending, asked, took, .. } = &mut self.snapshots;
        let interval = engines.snapshot_interval.max(TIME_PER_SNAPSHOT * *took);
        if pending.is_none() && now >= *asked + interval && engines.main.snapshot(room) {
            (*pending, *asked) = (Some(self.scheduled), now);
        }
    }

    /// Moves the engine's totals to the host. Call only after `Turn::Ready`.
    pub fn drain(&mut self, engine: &mut dyn Engine) -> Result<()> {
        self.phase = TilePhase::Draining;
        engine.read(Request::Totals)
    }

    /// Estimates `batches` from one sample in `weight`. Call only after the engine is drained.
    pub fn estimate(
        &mut self,
        engine: &mut dyn Engine,
        (plan, schedule): (&Arc<Plan>, &Schedule),
        mut batches: Range<u64>,
        weight: u64,
    ) -> Result<()> {
        self.phase = TilePhase::Estimating { weight };
        while !batches.is_empty() {
            engine.queue(self.scheduler(plan).take(schedule, &mut batches, u64::MAX, weight))?;
        }
        Ok(())
    }

    /// Starts to develop the picture. If there is a drained film, it must hold all the totals.
    pub fn develop(
        &mut self,
        engines: &mut Engines,
        wanted: Wanted,
        texture: Option<wgpu::Texture>,
    ) -> Result<()> {
        self.phase = TilePhase::Developing { on_host: self.drained.film.is_some() };
        self.snapshots.pending = None;
        if let Some(film) = &mut self.drained.film {
            let estimate = self.drained.estimate.as_mut().and_then(|estimate| estimate.film.take());
            estimate.into_iter().for_each(|estimate| film.add(estimate));
            engines.host.swap_film(film);
            return engines.host.read(Request::Develop(wanted));
        }
        engines.main.read(match texture {
            Some(texture) => Request::Draw(wanted, texture),
            None => Request::Develop(wanted),
        })
    }

    pub fn poll(&mut self, engines: &mut Engines, now: Duration) -> Result<Turn> {
        let polled =
            if self.is_on_host() { engines.host.poll(now) } else { engines.main.poll(now) };
        Ok(match (polled?, self.phase) {
            (Polled::Busy, _) => Turn::Working,
            (Polled::Waiting, _) => Turn::Waiting,
            (Polled::Retried, _) => Turn::Warning(Warning::WorkDropped),
            (Polled::Played, _) => {
                if let Some((end, samples)) = self.queued.pop_front() {
                    self.played = end;
                    match engines.main.pace() {
                        Some(pace) => self.rate = Rate::of(pace),
                        None => self.rate.record(samples, now.saturating_sub(self.work_began)),
                    }
                    self.work_began = now;
                }
                Turn::Working
            }
            (Polled::Snapshot(film, points), _) => {
                let Snapshots { latest, pending, asked, took } = &mut self.snapshots;
                // A snapshot that the host had no memory for is simply done without.
                if let Some(batches) = pending.take().filter(|_| film.check().is_ok()) {
                    *latest = Some((film, batches, points));
                }
                *took = now.saturating_sub(*asked);
                Turn::Saved
            }
            (Polled::Totals(mut film), TilePhase::Estimating { weight }) => {
                film.scale(weight);
                let points = engines.main.points();
                self.drained.estimate = Some(Estimate { film: Some(film), points, weight });
                self.phase = TilePhase::Stale;
                Turn::Saved
            }
            (Polled::Totals(film), _) => {
                self.drained.add(film, self.played, engines.main.points());
                (self.phase, self.snapshots) = (TilePhase::Stale, Snapshots::default());
                Turn::Saved
            }
            (Polled::Developed(developed), _) => {
                self.drained.film.iter_mut().for_each(|film| engines.host.swap_film(film));
                self.phase = TilePhase::Playing;
                Turn::Developed(developed)
            }
            (Polled::Idle, TilePhase::Stale) => {
                (self.phase, self.snapshots.asked) = (TilePhase::Playing, now);
                engines.main.begin(&self.frame, &self.tile).map(|()| Turn::Working)?
            }
            (Polled::Idle, TilePhase::Estimating { .. }) => {
                engines.main.read(Request::Totals).map(|()| Turn::Working)?
            }
            (Polled::Idle, _) => Turn::Ready,
        })
    }
}
