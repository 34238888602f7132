//! What a job does next.
//!
//! A tile is played up to a limit. Then its totals are drained, developed or handed over; and if they
//! end within a pass, the rest of that pass is estimated first.

use super::Job;
use super::state::{Budget, EarlyEnd, HandedOver, JobState, Pause, PictureRequest};
use crate::accumulator::tile_run::{TileRun, Turn};
use crate::accumulator::{Engines, Event, Rows, Totals, Warning, discounted};
use crate::error::{Error, Result};
use crate::film::{Developed, Finish, Wanted};
use crate::plan::{Scheduler, Stage};
use std::collections::VecDeque;
use std::ops::ControlFlow::{self, Break, Continue};
use std::time::Duration;

/// The event of one step in a tile. `Break` means that the tile is finished.
type TileStep = ControlFlow<Event, Event>;

impl Job {
    /// Goes back to the totals that the host holds, after an engine has failed.
    ///
    /// Says whether tiles are smaller from now on.
    pub(in crate::accumulator) fn start_tile_again(
        &mut self,
        is_memory: bool,
        is_repeat: bool,
    ) -> bool {
        self.request = self.request.take().or(self.developing.take());
        self.pause.iter_mut().for_each(|pause| pause.end = None);
        self.pilots.restart();
        let JobState::Playing(run) = &mut self.state else { return false };
        run.roll_back();
        let shrinks = is_memory || is_repeat && run.drained.film.is_none();
        let is_smaller = shrinks && self.tiling.shrink(&run.tile);
        self.rate = run.rate;
        if is_smaller {
            self.state = JobState::BetweenTiles;
        }
        is_smaller
    }

    #[cfg(feature = "cli")]
    pub fn has_snapshot(&self) -> bool {
        self.state.run().is_some_and(TileRun::has_snapshot)
    }

    pub(in crate::accumulator) fn step(
        &mut self,
        engines: &mut Engines,
        now: Duration,
        warnings: &mut VecDeque<Warning>,
    ) -> Result<Event> {
        self.now = now;
        let is_stopping = self.pause.is_some_and(|pause| pause.is_stop);
        let can_stop = self.is_one_tile() || self.tiling.is_resumed() || self.state.is_delivered();
        if is_stopping && !can_stop {
            return Err(Error::Stopped);
        }
        if let JobState::Pilots = self.state
            && let Some(event) = self.pilots.step(&mut engines.host, now)?
        {
            return Ok(event);
        }
        // Each arm sets the next state, unless that is `BetweenTiles`.
        match std::mem::take(&mut self.state) {
            JobState::Pilots | JobState::BetweenTiles => Ok(match self.tiling.take_early() {
                Some(rows) => self.hand_over(rows, warnings),
                None => self.open_tile(is_stopping),
            }),
            JobState::Playing(mut run) => {
                let stepped = self.step_run(&mut run, engines, warnings);
                self.rate = run.rate;
                if !matches!(stepped, Ok(Break(_))) {
                    self.state = JobState::Playing(run);
                }
                stepped.map(|(Break(event) | Continue(event))| event)
            }
            JobState::Delivered => {
                self.state = JobState::Delivered;
                Ok(Event::Idle)
            }
        }
    }

    fn open_tile(&mut self, is_stopping: bool) -> Event {
        let apron = self.apron_cells();
        let is_over = self.plans.is_empty() && self.request.is_none()
            || is_stopping && self.tiling.is_resumed() && self.early_end().is_some();
        let Some((mut tile, held)) = self.tiling.next(self.goal, apron).filter(|_| !is_over) else {
            return Event::Idle;
        };
        if let Some(plan) = self.plans.first() {
            let rows = [tile.pixel_rows.start, tile.pixel_rows.end];
            self.run_shares = rows.map(|row| plan.share_above(row));
            // Under a time limit the busiest tile goes first, and fixes the stages for the others.
            if let Budget::Timed(limit) = &mut self.budget
                && self.goal == 0
            {
                let loaded = |tile| (Scheduler::new(plan, self.sampling.clone(), &tile).load, tile);
                let loads: Vec<_> = self.tiling.remaining(apron).into_iter().map(loaded).collect();
                let total: f64 = loads.iter().map(|(load, _)| load).sum();
                let busiest = loads.into_iter().rev().max_by(|a, b| a.0.total_cmp(&b.0));
                if let Some((load, busiest)) = busiest.filter(|_| total > 0.0) {
                    limit.share_out(load / total);
                    (tile, self.run_shares) = (busiest, [0.0, load / total]);
                }
            }
        }
        let run = TileRun::new((self.frame, tile), self.sampling.clone(), held, self.rate);
        self.state = JobState::Playing(Box::new(run));
        Event::Working
    }

    /// Where play ends, once a pause has chosen that.
    fn early_end(&self) -> Option<EarlyEnd> {
        self.pause?.end
    }

    fn step_run(
        &mut self,
        run: &mut TileRun,
        engines: &mut Engines,
        warnings: &mut VecDeque<Warning>,
    ) -> Result<TileStep> {
        self.add_timed_stage_early(run, engines);
        let limit = self.limit(run);
        if let Some(samples) = run.samples_wanted(engines.main.as_ref(), limit)
            && let Some(plan) = self.plan_of(run.scheduled)
        {
            run.feed(engines.main.as_mut(), (&plan, &self.schedule), (limit, samples), self.now)?;
            if self.wants_snapshots() && (run.scheduled < limit || self.budget.is_timed()) {
                run.snapshot_if_due(engines, engines.room(self.settings.memory_bytes), self.now);
            }
            return Ok(Continue(Event::Working));
        }
        if run.scheduled == limit && self.can_develop_behind_walks(run, engines) {
            return self.develop(run, engines, limit).map(|()| Continue(Event::Working));
        }
        let event = match run.poll(engines, self.now)? {
            Turn::Working => Event::Working,
            Turn::Waiting => {
                if let Some(request) = self.request.as_ref().filter(|_| run.played == 0) {
                    engines.main.expect_developing(&self.wanted(request, self.goal));
                }
                Event::Waiting
            }
            Turn::Warning(_) if std::mem::replace(&mut self.has_warned_of_drops, true) => {
                Event::Working
            }
            Turn::Warning(warning) => Event::Warning(warning),
            Turn::Saved => {
                engines.note_success();
                Event::Working
            }
            Turn::Developed(developed) => {
                engines.note_success();
                if engines.expects_edits {
                    engines.main.expect_edits();
                }
                let rows = self.rows_of(run, developed, engines);
                let event = self.hand_over(rows, warnings);
                return Ok(if self.is_one_tile() { Continue(event) } else { Break(event) });
            }
            Turn::Ready => return self.decide(run, engines),
        };
        Ok(Continue(event))
    }

    /// How many batches to play before anything else is done.
    fn limit(&mut self, run: &mut TileRun) -> u64 {
        let wanted =
            self.request.as_ref().map_or(self.goal, |request| request.batches.min(self.goal));
        let draws = self.request.as_ref().map(|request| request.outputs.texture.is_some());
        let Some(pause) = self.pause else { return wanted };
        let end = pause.end.unwrap_or_else(|| {
            // A picture needs at least one pass.
            let pass_end =
                self.schedule.pass_end(run.scheduled.max(1)).min(wanted).max(run.scheduled);
            let plan = self.plan_of(run.scheduled).filter(|_| draws != Some(true));
            let rest = run.scheduled..pass_end;
            let left = plan.map_or(0, |plan| run.scheduler(&plan).samples_in(&self.schedule, rest));
            let weight = left.div_ceil(run.rate.last_samples());
            let batches = if weight > 1 { run.scheduled } else { pass_end };
            EarlyEnd { batches, pass_end, weight }
        });
        self.pause = Some(Pause { end: Some(end), ..pause });
        end.batches
    }

    /// Chooses what to do now that the engine has played up to the limit.
    fn decide(&mut self, run: &mut TileRun, engines: &mut Engines) -> Result<TileStep> {
        const WORKING: TileStep = Continue(Event::Working);
        let end = self.early_end();
        if run.played == self.goal && self.add_timed_stage() {
            return Ok(WORKING);
        }
        let is_due = |request: &PictureRequest| {
            end.is_some() || run.played >= request.batches.min(self.goal)
        };
        let (is_due, is_resumed) =
            (self.request.as_ref().is_some_and(is_due), self.tiling.is_resumed());
        if self.request.is_none() && !is_resumed {
            return Ok(Continue(Event::Idle));
        }
        let uneven = end.filter(|end| end.batches < end.pass_end);
        let needs_host = !is_due || uneven.is_some() || run.drained.film.is_some();
        if needs_host && (run.drained.film.is_none() || run.drained.batches < run.played) {
            return run.drain(engines.main.as_mut()).map(|()| WORKING);
        }
        if let Some(EarlyEnd { batches, pass_end, weight }) =
            uneven.filter(|_| run.drained.estimate.is_none())
            && let Some(plan) = self.plan_of(batches)
        {
            let engine = engines.main.as_mut();
            run.estimate(engine, (&plan, &self.schedule), batches..pass_end, weight)?;
        } else if is_resumed {
            return Ok(Break(self.totals_of(run)));
        } else if is_due {
            self.develop(run, engines, end.map_or(run.played, |end| end.pass_end))?;
        }
        Ok(WORKING)
    }

    /// Snapshots cost time, so a live picture has none; nor has a resumed job, whose caller keeps
    /// the totals.
    fn wants_snapshots(&self) -> bool {
        let is_for_host = |request: &PictureRequest| request.outputs.texture.is_none();
        !self.budget.is_open()
            && self.pause.is_none()
            && self.request.as_ref().is_some_and(is_for_host)
    }

    /// Whether the picture can be asked for while its last batches play, which saves a round trip.
    fn can_develop_behind_walks(&self, run: &TileRun, engines: &Engines) -> bool {
        self.request.as_ref().is_some_and(|request| request.outputs.is_urgent)
            && run.is_playing()
            && run.drained.film.is_none()
            && self.pause.is_none()
            && !self.budget.is_timed()
            && !self.tiling.is_resumed()
            && engines.main.pace().is_some()
    }

    /// Starts on the picture that was asked for, whose totals will hold `batches`.
    fn develop(&mut self, run: &mut TileRun, engines: &mut Engines, batches: u64) -> Result<()> {
        let Some(request) = self.request.take() else { return Ok(()) };
        let (wanted, texture) = (self.wanted(&request, batches), request.outputs.texture.clone());
        self.developing = Some(request);
        run.develop(engines, wanted, texture)
    }

    fn wanted(
        &self,
        PictureRequest { outputs, points, .. }: &PictureRequest,
        batches: u64,
    ) -> Wanted {
        let tone = outputs.depth.map(|depth| self.tone(batches, Finish { points: *points, depth }));
        let lighting = self.pilots.lighting();
        Wanted { tone, lighting, pixel_hits: outputs.density, hits: !outputs.skips_hits }
    }

    fn add_timed_stage(&mut self) -> bool {
        let Budget::Timed(limit) = &mut self.budget else { return false };
        let fitting = limit.next_stage(self.now).filter(|_| self.pause.is_none() || self.goal == 0);
        let is_added = self.push_within_limit(fitting.unwrap_or(0));
        if !is_added {
            self.budget = Budget::Fixed;
        }
        is_added
    }

    /// An engine that measures its own throughput gets the next stage before its queue is empty.
    fn add_timed_stage_early(&mut self, run: &mut TileRun, engines: &Engines) {
        let is_due = (1..self.goal).contains(&run.played)
            && run.scheduled == self.goal
            && self.pause.is_none()
            && run.samples_wanted(engines.main.as_ref(), u64::MAX).is_some();
        let (true, Budget::Timed(limit), Some(pace), Some(plan)) =
            (is_due, &mut self.budget, engines.main.pace(), self.plans.first())
        else {
            return;
        };
        let queued = self.schedule.samples_in(self.goal) - self.schedule.samples_in(run.played);
        let samples_per_second = pace.samples_per_second / run.scheduler(plan).load;
        if let Some(samples) = limit.stage_after(self.now, samples_per_second, queued) {
            self.push_within_limit(samples);
        }
    }

    /// Adds a stage of at most `samples`, within the limit on points. Says whether it has any.
    fn push_within_limit(&mut self, samples: u64) -> bool {
        let plan = self.plan_for(self.settings.planned_points());
        let left =
            plan.samples_for(self.settings.point_limit()) - self.schedule.samples_in(self.goal);
        let samples = samples.min(left);
        if samples > 0 {
            self.push(Stage::new(&plan, (samples as f64 * plan.keep_rate) as u64, samples));
            self.pause.iter_mut().for_each(|pause| pause.end = None);
        }
        samples > 0
    }

    fn totals_of(&mut self, run: &mut TileRun) -> Event {
        let drained = std::mem::take(&mut run.drained);
        self.tiling.note_held(&run.tile, drained.batches);
        self.pause.take_if(|pause| !pause.is_stop);
        self.handed_over.points += drained.points;
        self.run_shares[0] +=
            (self.run_shares[1] - self.run_shares[0]) * drained.batches as f64 / self.goal as f64;
        let estimate =
            drained.estimate.and_then(|rest| Some((rest.film?, rest.points * rest.weight)));
        let (film, batches, points) =
            (drained.film.unwrap_or_default(), drained.batches, drained.points);
        Event::Totals(Totals { film, batches, points, estimate })
    }

    fn rows_of(&self, run: &TileRun, developed: Developed, engines: &Engines) -> Rows {
        let depth = self.developing.as_ref().and_then(|request| request.outputs.depth);
        let rows = run.tile.pixel_rows.clone();
        let mut rows = Rows::new(self.frame.size.width, rows, depth.unwrap_or_default(), developed);
        rows.points = run.points(engines.main.as_ref());
        if let Some(estimate) = &run.drained.estimate {
            let weighted = rows.points + estimate.points * estimate.weight;
            rows.points += estimate.points;
            rows.hits = discounted(rows.hits, rows.points, weighted);
        }
        rows
    }

    fn hand_over(&mut self, rows: Rows, warnings: &mut VecDeque<Warning>) -> Event {
        let request = self.developing.take();
        let is_whole = self.is_one_tile();
        let Some(rows) = self.tiling.in_turn(rows) else {
            self.request = request;
            return Event::Working;
        };
        let (points, hits) =
            (self.handed_over.points + rows.points, self.handed_over.hits + rows.hits);
        if !is_whole {
            self.handed_over = HandedOver { points, hits };
            self.run_shares[0] = self.run_shares[1];
        }
        if !self.tiling.wrap() {
            self.request = request.or(self.request.take());
        } else if !self.budget.is_open() {
            warnings.extend(Warning::about_hits(hits, points));
            if !is_whole {
                (self.state, self.request) = (JobState::Delivered, None);
            }
        }
        Event::Rows(rows)
    }
}
