//! Plays batches into one tile, and gets the totals or the picture off the engine.

use super::pace::Rate;
use super::{Engines, Warning};
use crate::engine::{Engine, Polled, Request};
use crate::error::Result;
use crate::film::{Developed, Film, Wanted};
use crate::plan::{Dealer, Frame, Hand, Plan, Schedule, Tile};
use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

/// The next is dealt and uploaded while one plays.
const WORKS_QUEUED: usize = 2;

pub struct TileRun {
    pub tile: Tile,
    frame: Frame,
    hand: Hand,
    dealer: Option<Dealer>,
    phase: Phase,
    /// Batches that have been given to the engine, and those of them that are in its totals.
    pub dealt: u64,
    pub played: u64,
    /// For each work in the engine: the batch where it ends, and its trials.
    queued: VecDeque<(u64, u64)>,
    /// When the engine began on the oldest.
    work_began: Duration,
    pub rate: Rate,
    /// What no failure of the engine can undo.
    pub bank: Bank,
}

/// Totals that have come off the engine.
#[derive(Default)]
pub struct Bank {
    /// `None` where they are the caller's, or there are none.
    pub film: Option<Film>,
    pub batches: u64,
    pub points: u64,
    pub estimate: Option<Estimate>,
}

/// A stand-in for the rest of a pass that there was no time to finish: fewer trials, of more weight.
pub struct Estimate {
    /// Already weighted. `None` once it has been added to the bank's film.
    pub film: Option<Film>,
    pub points: u64,
    pub weight: u64,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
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
    Banked,
    Developed(Developed),
}

impl TileRun {
    /// The caller already holds the first `held` batches.
    pub fn new((frame, tile): (Frame, Tile), hand: Hand, held: u64, rate: Rate) -> Self {
        Self {
            tile,
            frame,
            hand,
            dealer: None,
            phase: Phase::Stale,
            dealt: held,
            played: held,
            queued: VecDeque::new(),
            work_began: Duration::ZERO,
            rate,
            bank: Bank { batches: held, ..Bank::default() },
        }
    }

    /// Goes back to what is banked, for another engine or an emptied one.
    pub fn roll_back(&mut self) {
        (self.dealt, self.played) = (self.bank.batches, self.bank.batches);
        (self.phase, self.rate) = (Phase::Stale, Rate::default());
        self.queued.clear();
    }

    pub fn is_on_host(&self) -> bool {
        self.phase == Phase::Developing { on_host: true }
    }

    pub fn is_reading(&self) -> bool {
        matches!(self.phase, Phase::Draining | Phase::Developing { .. })
    }

    pub fn is_playing(&self) -> bool {
        self.phase == Phase::Playing
    }

    pub fn points(&self, engine: &dyn Engine) -> u64 {
        let on_engine = matches!(
            self.phase,
            Phase::Playing | Phase::Draining | Phase::Developing { on_host: false }
        );
        self.bank.points + if on_engine { engine.points() } else { 0 }
    }

    pub fn dealer(&mut self, plan: &Arc<Plan>) -> &Dealer {
        self.dealer.take_if(|dealer| !Arc::ptr_eq(&dealer.plan, plan));
        self.dealer.get_or_insert_with(|| Dealer::new(plan, self.hand, &self.tile))
    }

    /// Whether the engine should be given more of the first `limit` batches.
    pub fn is_hungry(&self, limit: u64) -> bool {
        self.is_playing() && self.dealt < limit && self.queued.len() < WORKS_QUEUED
    }

    /// `plan` is that of the next batch.
    pub fn feed(
        &mut self,
        engine: &mut dyn Engine,
        (plan, schedule): (&Arc<Plan>, &Schedule),
        limit: u64,
        now: Duration,
    ) -> Result<()> {
        let (mut batches, trials) = (self.dealt..limit, self.rate.work_trials());
        let work = self.dealer(plan).deal(schedule, engine.workgroup(), &mut batches, trials, 1);
        self.dealt = batches.start;
        if self.queued.is_empty() {
            self.work_began = now;
        }
        self.queued.push_back((self.dealt, work.trials));
        engine.queue(work)
    }

    /// When ready, moves the engine's totals to the bank.
    pub fn drain(&mut self, engine: &mut dyn Engine) -> Result<()> {
        self.phase = Phase::Draining;
        engine.read(Request::Totals)
    }

    /// When ready and drained, banks an estimate of `batches` from one trial in `weight`.
    pub fn estimate(
        &mut self,
        engine: &mut dyn Engine,
        (plan, schedule): (&Arc<Plan>, &Schedule),
        mut batches: Range<u64>,
        weight: u64,
    ) -> Result<()> {
        self.phase = Phase::Estimating { weight };
        while !batches.is_empty() {
            let workgroup = engine.workgroup();
            engine.queue(self.dealer(plan).deal(
                schedule,
                workgroup,
                &mut batches,
                u64::MAX,
                weight,
            ))?;
        }
        Ok(())
    }

    /// When ready, and drained if the bank has a film.
    pub fn develop(
        &mut self,
        engines: &mut Engines,
        wanted: Wanted,
        texture: Option<wgpu::Texture>,
    ) -> Result<()> {
        self.phase = Phase::Developing { on_host: self.bank.film.is_some() };
        if let Some(film) = &mut self.bank.film {
            let estimate = self.bank.estimate.as_mut().and_then(|estimate| estimate.film.take());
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
                if let Some((end, trials)) = self.queued.pop_front() {
                    self.played = end;
                    self.rate.record(trials, now.saturating_sub(self.work_began));
                    self.work_began = now;
                }
                Turn::Working
            }
            (Polled::Totals(mut film), Phase::Estimating { weight }) => {
                film.scale(weight);
                let points = engines.main.points();
                self.bank.estimate = Some(Estimate { film: Some(film), points, weight });
                self.phase = Phase::Stale;
                Turn::Banked
            }
            (Polled::Totals(mut film), _) => {
                self.bank.film.take().into_iter().for_each(|earlier| film.add(earlier));
                self.bank.points += engines.main.points();
                (self.bank.film, self.bank.batches) = (Some(film), self.played);
                self.phase = Phase::Stale;
                Turn::Banked
            }
            (Polled::Developed(developed), _) => {
                self.bank.film.iter_mut().for_each(|film| engines.host.swap_film(film));
                self.phase = Phase::Playing;
                Turn::Developed(developed)
            }
            (Polled::Idle, Phase::Stale) => {
                self.phase = Phase::Playing;
                engines.main.begin(&self.frame, &self.tile).map(|()| Turn::Working)?
            }
            (Polled::Idle, Phase::Estimating { .. }) => {
                engines.main.read(Request::Totals).map(|()| Turn::Working)?
            }
            (Polled::Idle, _) => Turn::Ready,
        })
    }
}
