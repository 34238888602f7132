//! What a job does next.
//!
//! A tile is played up to a limit. Then its totals are drained, developed or handed over; and if they
//! end within a pass, the rest of that pass is estimated first.

use super::{EarlyEnd, Job, Pause, PictureRequest};
use crate::accumulator::tile_run::{TileRun, Turn};
use crate::accumulator::{Engines, Event, LightPilots, Rows, Totals, Warning, discounted};
use crate::error::{Error, Result};
use crate::film::{Developed, Finish, Wanted};
use crate::plan::{Scheduler, Stage};
use std::collections::VecDeque;
use std::time::Duration;

impl Job {
    /// After a failure; says whether tiles are smaller from now on.
    pub(in crate::accumulator) fn start_tile_again(
        &mut self,
        is_memory: bool,
        is_repeat: bool,
    ) -> bool {
        self.request = self.request.take().or(self.developing.take());
        self.pause.iter_mut().for_each(|pause| pause.cut = None);
        self.meter.restart();
        self.light.iter_mut().for_each(LightPilots::restart);
        let Some(run) = &mut self.run else { return false };
        run.roll_back();
        let shrinks = is_memory || is_repeat && run.drained.film.is_none();
        let is_smaller = shrinks && self.tiling.shrink(&run.tile);
        self.rate = run.rate;
        if is_smaller {
            self.run = None;
        }
        is_smaller
    }

    pub fn has_snapshot(&self) -> bool {
        self.run.as_ref().is_some_and(TileRun::has_snapshot)
    }

    pub(in crate::accumulator) fn step(
        &mut self,
        engines: &mut Engines,
        now: Duration,
        warnings: &mut VecDeque<Warning>,
    ) -> Result<Event> {
        self.now = now;
        let is_stopping = self.pause.is_some_and(|pause| pause.is_stop);
        if is_stopping && !self.is_one_tile() && !self.tiling.is_resumed() && !self.is_delivered {
            return Err(Error::Stopped);
        }
        if self.exposure().is_none() {
            return self.meter.step(&mut engines.host, now);
        }
        if self.is_unlit()
            && let Some(light) = &mut self.light
        {
            return light.step(&mut engines.host, now);
        }
        if let Some(rows) = self.tiling.take_early() {
            return Ok(self.hand_over(rows, warnings));
        }
        let Some(mut run) = self.run.take() else { return Ok(self.open_tile(is_stopping)) };
        let stepped = self.step_run(&mut run, engines, warnings);
        self.rate = run.rate;
        self.run = (!matches!(stepped, Ok((_, true)))).then_some(run);
        stepped.map(|(event, _)| event)
    }

    fn open_tile(&mut self, is_stopping: bool) -> Event {
        let apron = self.apron_cells();
        let is_over = self.is_delivered
            || self.plans.is_empty() && self.request.is_none()
            || is_stopping && self.tiling.is_resumed() && self.has_saved();
        let Some((mut tile, held)) = self.tiling.next(self.goal, apron).filter(|_| !is_over) else {
            return Event::Idle;
        };
        if let Some(plan) = self.plans.first() {
            let rows = [tile.pixel_rows.start, tile.pixel_rows.end];
            self.run_shares = rows.map(|row| plan.share_above(row));
            // Under a time limit the busiest tile goes first, and settles the stages for all.
            if let Some(limit) = self.time_limit.as_mut().filter(|_| self.goal == 0) {
                let loaded = |tile| (Scheduler::new(plan, self.sampling, &tile).load, tile);
                let loads: Vec<_> = self.tiling.remaining(apron).into_iter().map(loaded).collect();
                let total: f64 = loads.iter().map(|(load, _)| load).sum();
                let busiest = loads.into_iter().rev().max_by(|a, b| a.0.total_cmp(&b.0));
                if let Some((load, busiest)) = busiest.filter(|_| total > 0.0) {
                    limit.share_out(load / total);
                    (tile, self.run_shares) = (busiest, [0.0, load / total]);
                }
            }
        }
        self.run = Some(TileRun::new((self.frame, tile), self.sampling, held, self.rate));
        Event::Working
    }

    /// Whether a stop has been dealt with.
    fn has_saved(&self) -> bool {
        self.pause.is_some_and(|pause| pause.cut.is_some())
    }

    /// Also says whether the run is over.
    fn step_run(
        &mut self,
        run: &mut TileRun,
        engines: &mut Engines,
        warnings: &mut VecDeque<Warning>,
    ) -> Result<(Event, bool)> {
        self.add_timed_stage_early(run, engines);
        let limit = self.limit(run);
        if let Some(samples) = run.samples_wanted(engines.main.as_ref(), limit)
            && let Some(plan) = self.plan_of(run.scheduled)
        {
            run.feed(engines.main.as_mut(), (&plan, &self.schedule), (limit, samples), self.now)?;
            if self.wants_snapshots() && (run.scheduled < limit || self.time_limit.is_some()) {
                run.snapshot_if_due(engines, engines.room(self.settings.memory_bytes), self.now);
            }
            return Ok((Event::Working, false));
        }
        if run.scheduled == limit && self.can_develop_behind_walks(run, engines) {
            return self.develop(run, engines, limit).map(|()| (Event::Working, false));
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
                return Ok((self.hand_over(rows, warnings), !self.is_one_tile()));
            }
            Turn::Ready => return self.decide(run, engines),
        };
        Ok((event, false))
    }

    /// How many batches to play before anything else is done.
    fn limit(&mut self, run: &mut TileRun) -> u64 {
        let wanted =
            self.request.as_ref().map_or(self.goal, |request| request.batches.min(self.goal));
        let draws = self.request.as_ref().map(|request| request.outputs.texture.is_some());
        let Some(pause) = self.pause else { return wanted };
        let cut = pause.cut.unwrap_or_else(|| {
            // A picture needs at least one pass.
            let pass_end =
                self.schedule.pass_end(run.scheduled.max(1)).min(wanted).max(run.scheduled);
            let plan = self.plan_of(run.scheduled).filter(|_| draws != Some(true));
            let rest = run.scheduled..pass_end;
            let left = plan.map_or(0, |plan| run.scheduler(&plan).samples_in(&self.schedule, rest));
            let weight = left.div_ceil(run.rate.last_samples());
            EarlyEnd {
                batches: if weight > 1 { run.scheduled } else { pass_end },
                pass_end,
                weight,
            }
        });
        self.pause = Some(Pause { cut: Some(cut), ..pause });
        cut.batches
    }

    /// The engine has played up to the limit.
    fn decide(&mut self, run: &mut TileRun, engines: &mut Engines) -> Result<(Event, bool)> {
        const WORKING: (Event, bool) = (Event::Working, false);
        let cut = self.pause.and_then(|pause| pause.cut);
        if run.played == self.goal && self.add_timed_stage() {
            return Ok(WORKING);
        }
        let is_due = |request: &PictureRequest| {
            cut.is_some() || run.played >= request.batches.min(self.goal)
        };
        let (is_due, is_resumed) =
            (self.request.as_ref().is_some_and(is_due), self.tiling.is_resumed());
        if self.request.is_none() && !is_resumed {
            return Ok((Event::Idle, false));
        }
        let uneven = cut.filter(|cut| cut.batches < cut.pass_end);
        let needs_host = !is_due || uneven.is_some() || run.drained.film.is_some();
        if needs_host && (run.drained.film.is_none() || run.drained.batches < run.played) {
            return run.drain(engines.main.as_mut()).map(|()| WORKING);
        }
        if let Some(EarlyEnd { batches, pass_end, weight }) =
            uneven.filter(|_| run.drained.estimate.is_none())
            && let Some(plan) = self.plan_of(batches)
        {
            run.estimate(
                engines.main.as_mut(),
                (&plan, &self.schedule),
                batches..pass_end,
                weight,
            )?;
        } else if is_resumed {
            return Ok((self.totals_of(run), true));
        } else if is_due {
            self.develop(run, engines, cut.map_or(run.played, |cut| cut.pass_end))?;
        }
        Ok(WORKING)
    }

    /// A live picture is not worth the time, and a resumed job's caller keeps the totals itself.
    fn wants_snapshots(&self) -> bool {
        let is_for_host = |request: &PictureRequest| request.outputs.texture.is_none();
        self.is_one_request
            && self.pause.is_none()
            && self.request.as_ref().is_some_and(is_for_host)
    }

    /// Whether the picture can be asked for while its last batches play, which saves a round trip.
    fn can_develop_behind_walks(&self, run: &TileRun, engines: &Engines) -> bool {
        self.request.as_ref().is_some_and(|request| request.outputs.is_urgent)
            && run.is_playing()
            && run.drained.film.is_none()
            && self.pause.is_none()
            && self.time_limit.is_none()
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
        let lighting = self.light.as_ref().and_then(|light| light.lighting.clone());
        Wanted { tone, lighting, pixel_hits: outputs.density, hits: !outputs.skips_hits }
    }

    fn add_timed_stage(&mut self) -> bool {
        let Some(limit) = &mut self.time_limit else { return false };
        let fitting = limit.next_stage(self.now).filter(|_| self.pause.is_none() || self.goal == 0);
        let is_added = self.push_within_limit(fitting.unwrap_or(0));
        self.time_limit.take_if(|_| !is_added);
        is_added
    }

    /// An engine that knows its own speed gets its next stage before it has run dry.
    fn add_timed_stage_early(&mut self, run: &mut TileRun, engines: &Engines) {
        let is_due = (1..self.goal).contains(&run.played)
            && run.scheduled == self.goal
            && self.pause.is_none()
            && run.samples_wanted(engines.main.as_ref(), u64::MAX).is_some();
        let (true, Some(limit), Some(pace), Some(plan)) =
            (is_due, &mut self.time_limit, engines.main.pace(), self.plans.first())
        else {
            return;
        };
        let queued = self.schedule.samples_in(self.goal) - self.schedule.samples_in(run.played);
        let samples_per_second = pace.samples_per_second / run.scheduler(plan).load;
        if let Some(samples) = limit.stage_after(self.now, samples_per_second, queued) {
            self.push_within_limit(samples);
        }
    }

    /// Adds a stage of `samples`, or of as many as the limit on points allows. Says whether there were any.
    fn push_within_limit(&mut self, samples: u64) -> bool {
        let plan = self.plan_for(self.settings.planned_points());
        let left =
            plan.samples_for(self.settings.point_limit()) - self.schedule.samples_in(self.goal);
        let samples = samples.min(left);
        if samples > 0 {
            self.push(Stage::new(&plan, (samples as f64 * plan.keep_rate) as u64, samples));
            self.pause.iter_mut().for_each(|pause| pause.cut = None);
        }
        samples > 0
    }

    fn totals_of(&mut self, run: &mut TileRun) -> Event {
        let drained = std::mem::take(&mut run.drained);
        self.tiling.note_held(&run.tile, drained.batches);
        self.pause.take_if(|pause| !pause.is_stop);
        self.points += drained.points;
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
        let (points, hits) = (self.points + rows.points, self.hits + rows.hits);
        if !is_whole {
            (self.points, self.hits, self.run_shares[0]) = (points, hits, self.run_shares[1]);
        }
        if !self.tiling.wrap() {
            self.request = request.or(self.request.take());
        } else if self.is_one_request {
            warnings.extend(Warning::about_hits(hits, points));
            self.is_delivered = !is_whole;
            self.request.take_if(|_| !is_whole);
        }
        Event::Rows(rows)
    }
}
