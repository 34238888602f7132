//! One scene in an accumulator: what has been asked of it, and what to do next.

use super::exposure::Meter;
use super::pace::TimeLimit;
use super::tile_run::{TileRun, Turn};
use super::tiling::Tiling;
use super::{Engines, Event, Exposure, Outputs, Progress, Rows, Settings, Totals, Warning};
use crate::engine::Backend;
use crate::error::{Error, Result};
use crate::film::{Developed, Finish, ToneCurve, Wanted};
use crate::plan::{Dealer, Frame, Hand, Plan, Schedule, Stage, Tables, View, VisibleSet};
use crate::scene::{MAX_POINTS, Scene};
use crate::system::Effort;
use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

/// A GPU's totals are banked after this many batches, some 5e10 trials, so a failure costs no more.
const BANK_BATCHES: u64 = if cfg!(test) { 64 } else { 1 << 15 };

/// A scene, lowered and framed.
pub struct Subject {
    pub tables: Arc<Tables>,
    pub view: View,
    pub effort: Effort,
}

/// What the caller holds of a job.
pub struct Resumed {
    pub schedule: Schedule,
    /// The batches in each stripe. They change only between rows of pixels.
    pub held: Vec<u64>,
    pub version_1_walkers: Option<u32>,
}

#[derive(Clone, Copy)]
pub enum Activity {
    Setup,
    Iterate,
    Tone,
}

pub struct Job {
    pub visible: Arc<VisibleSet>,
    pub frame: Frame,
    pub schedule: Schedule,
    scene: Scene,
    settings: Settings,
    hand: Hand,
    has_pieces: bool,
    /// The last one needed.
    plan: Option<Arc<Plan>>,
    meter: Meter,
    /// The batches that every tile is to hold.
    goal: u64,
    /// Whether all that `settings` ask for was queued at the start.
    is_one_request: bool,
    time_limit: Option<TimeLimit>,
    tiling: Tiling,
    run: Option<TileRun>,
    /// The shares of the whole job that are done at the start and the end of that tile.
    run_shares: [f64; 2],
    request: Option<Request>,
    /// The one that an engine is at work on.
    developing: Option<Request>,
    pause: Option<Pause>,
    /// Of the tiles that have been handed over.
    points: u64,
    hits: u64,
    /// Every tile has been handed over, and none is played until another picture is asked for.
    is_delivered: bool,
    has_warned_of_drops: bool,
    now: Duration,
}

#[derive(Clone)]
struct Request {
    outputs: Outputs,
    /// It is for this many batches, or for the goal if that is less.
    batches: u64,
    points: u64,
}

#[derive(Clone, Copy)]
struct Pause {
    is_stop: bool,
    /// Settled at the next step, and again after a failure.
    cut: Option<Cut>,
}

/// Play ends after `batches`. From there to `pass_end` is estimated from one trial in `weight`.
#[derive(Clone, Copy)]
struct Cut {
    batches: u64,
    pass_end: u64,
    weight: u64,
}

impl Subject {
    pub fn of(scene: &Scene, settings: &Settings) -> Result<Self> {
        let tables = Tables::new(scene)?;
        let view = View::of(&scene.camera, &tables.system, settings.checked_size()?);
        Ok(Self { tables, view, effort: Effort::Full })
    }
}

/// What callers ask.
impl Job {
    pub(super) fn new(
        subject: Subject,
        scene: &Scene,
        settings: &Settings,
        engines: &Engines,
    ) -> Result<Self> {
        let frame = Frame { size: settings.checked_size()?, supersample: settings.supersample };
        let visible = VisibleSet::new(subject.tables, subject.view, frame.size, subject.effort);
        Ok(Self {
            meter: Meter::new(&visible, frame.size)?,
            visible,
            frame,
            schedule: Schedule::default(),
            scene: scene.clone(),
            settings: settings.clone(),
            hand: Hand { seed: settings.seed, shard: settings.shard, version_1_walkers: None },
            has_pieces: !engines.is_textbook,
            plan: None,
            goal: 0,
            is_one_request: false,
            time_limit: None,
            tiling: Tiling::whole(frame),
            run: None,
            run_shares: [0.0, 1.0],
            request: None,
            developing: None,
            pause: None,
            points: 0,
            hits: 0,
            is_delivered: false,
            has_warned_of_drops: false,
            now: Duration::ZERO,
        })
    }

    /// Once it has been metered.
    pub fn exposure(&self) -> Option<Exposure> {
        self.meter.exposure
    }

    pub fn piece_count(&self) -> usize {
        self.plan.as_ref().map_or(0, |plan| plan.pieces.len())
    }

    pub fn is_one_tile(&self) -> bool {
        self.tiling.is_one_tile()
    }

    /// The batches that every tile is to hold.
    pub fn goal(&self) -> u64 {
        self.goal
    }

    fn plan_for(&mut self, points: u64) -> Arc<Plan> {
        self.plan.take_if(|plan| plan.planned_points != points);
        let plan = if self.has_pieces { Plan::new } else { Plan::without_pieces };
        self.plan.get_or_insert_with(|| Arc::new(plan(&self.visible, self.frame, points))).clone()
    }

    fn plan_of(&mut self, batch: u64) -> Option<Arc<Plan>> {
        self.schedule.pass_of(batch).map(|pass| self.plan_for(pass.stage.planned_points))
    }

    fn push(&mut self, stage: Stage) {
        self.schedule.push(stage);
        self.goal = self.schedule.batches();
    }

    pub(super) fn keep_whole(&mut self, engines: &Engines) -> Result<()> {
        let fits = self.frame.cell_count() <= engines.max_cells();
        let cause = || {
            format!(
                "an image of {} does not fit this engine in one piece; use a smaller size",
                self.frame.size
            )
        };
        fits.then_some(()).ok_or_else(|| Error::Settings(cause()))
    }

    /// Plans for all that the settings ask, and cuts the image into tiles.
    fn lay_out(
        &mut self,
        engines: &Engines,
        held: Option<Vec<u64>>,
    ) -> (Arc<Plan>, Option<Warning>) {
        let plan = self.plan_for(self.settings.planned_points());
        self.tiling = Tiling::new(&plan, self.settings.max_tile_cells, engines, held);
        (self.is_one_request, self.run) = (true, None);
        let is_slow = plan.replays_in_tiles() && engines.is_short_of_memory();
        let tiles = self.tiling.remaining(self.apron_cells()).len();
        (plan, (is_slow && tiles > 1).then_some(Warning::ShortOfMemory { tiles }))
    }

    pub(super) fn queue_all(&mut self, engines: &Engines) -> Option<Warning> {
        let ((plan, warning), points) = (self.lay_out(engines, None), self.settings.point_limit());
        match self.settings.time {
            Some(time) => self.time_limit = Some(TimeLimit::new(time)),
            None => self.push(Stage::new(&plan, points, plan.trials_for(points))),
        }
        warning
    }

    pub(super) fn resume(
        &mut self,
        resumed: Resumed,
        engines: &Engines,
    ) -> Result<Option<Warning>> {
        let Resumed { schedule, held, version_1_walkers } = resumed;
        let furthest = schedule.pass_end(held.iter().copied().max().unwrap_or(0));
        // Whole passes add up whatever their pieces were. Parts of one do not.
        let is_part =
            |&batches: &u64| self.hand.shard.count > 1 || schedule.pass_end(batches) != batches;
        let mut open: Vec<Stage> = held
            .iter()
            .filter(|held| is_part(held))
            .filter_map(|&held| Some(schedule.pass_of(held)?.stage))
            .collect();
        open.dedup();
        for stage in open {
            let found = self.plan_for(stage.planned_points).fingerprint();
            if stage.fingerprint.is_some_and(|stored| stored != found) {
                let cause = "the checkpoint holds part of a pass whose pieces were cut another way; \
                    finish it with the program and on the kind of machine that began it";
                return Err(Error::Settings(cause.to_owned()));
            }
        }
        let ((plan, warning), wanted) =
            (self.lay_out(engines, Some(held)), self.settings.point_limit());
        (self.schedule, self.hand.version_1_walkers) = (schedule, version_1_walkers);
        if let Some(more) = wanted.checked_sub(self.schedule.points()).filter(|&more| more > 0) {
            let stage = Stage::new(&plan, more, plan.trials_for(more));
            // Its fellow shards may have gone on under version 1, with passes of the old size.
            let old = self.schedule.stages().last().filter(|_| version_1_walkers.is_some());
            self.push(old.map_or(stage, |old| {
                let Stage { pass_trials, batch_trials, fingerprint, .. } = *old;
                Stage { pass_trials, batch_trials, fingerprint, ..stage }
            }));
        }
        self.goal = self.schedule.batches_for(wanted).max(furthest);
        Ok(warning)
    }

    pub(super) fn queue_points(&mut self, points: u64) -> Result<()> {
        if self.pause.is_some() {
            return Err(Error::Stopped);
        }
        self.require_one_tile("more points")?;
        let most = self.settings.points.filter(|_| !self.is_one_request).unwrap_or(MAX_POINTS);
        let points = points.min(most.saturating_sub(self.schedule.points()));
        if points > 0 {
            // Finer pieces are worth cutting only for a good many more points.
            let wanted = points.min(self.settings.most_planned_points());
            let last = self.schedule.stages().last().map(|stage| stage.planned_points);
            let plan = self.plan_for(last.filter(|last| wanted <= 4 * last).unwrap_or(wanted));
            let trials = if plan.pieces.is_empty() { 0.0 } else { points as f64 / plan.keep_rate };
            self.push(Stage::new(&plan, points, trials.round() as u64));
        }
        Ok(())
    }

    pub(super) fn set_tone(&mut self, scene: &Scene) -> Result<()> {
        self.require_one_tile("a new tone")?;
        (self.scene.look.tone, self.scene.look.background) =
            (scene.look.tone, scene.look.background);
        Ok(())
    }

    /// From now on the image is kept in one tile.
    fn require_one_tile(&mut self, what: &str) -> Result<()> {
        self.tiling.fix();
        let cause = || format!("an image of several tiles cannot be given {what}");
        self.is_one_tile().then_some(()).ok_or_else(|| Error::Settings(cause()))
    }

    pub(super) fn request(&mut self, outputs: Outputs, is_gpu: bool) -> Result<()> {
        let is_banked = self.run.as_ref().is_some_and(|run| run.bank.film.is_some());
        outputs.check(self.frame.size, is_gpu && self.is_one_tile() && !is_banked)?;
        if outputs.density && self.scene.is_steered() {
            let cause = "a steered walk does not have a Julia set's true density; use a fair one";
            return Err(Error::Settings(cause.to_owned()));
        }
        if self.tiling.is_under_way() || self.developing.is_some() && !self.is_one_tile() {
            return Err(Error::Settings(
                "a picture of several tiles is still on its way".to_owned(),
            ));
        }
        if outputs.texture.is_some() {
            self.tiling.fix();
        }
        let queued = self.schedule.points();
        let points = match self.settings.points {
            _ if self.is_one_request => self.settings.point_limit().max(queued),
            most => most.unwrap_or(queued),
        };
        let batches = if self.time_limit.is_some() { u64::MAX } else { self.goal };
        if std::mem::take(&mut self.is_delivered) {
            (self.points, self.hits) = (0, 0);
        }
        self.request = Some(Request { outputs, batches, points });
        Ok(())
    }

    pub(super) fn pause(&mut self, is_stop: bool) {
        self.pause.get_or_insert(Pause { is_stop, cut: None }).is_stop |= is_stop;
    }

    pub(super) fn progress(&self, engines: &Engines) -> Progress {
        let Some(run) = &self.run else {
            let done = if self.is_delivered { 1.0 } else { self.run_shares[0] };
            return Progress { done, points: self.points, points_per_second: 0.0 };
        };
        let [played, all] = [run.played, self.goal].map(|batches| self.schedule.trials_in(batches));
        let share = match &self.time_limit {
            Some(limit) => limit.done(self.now),
            None if all == 0 => 1.0,
            None => played as f64 / all as f64,
        };
        let keep_rate = self.plan.as_ref().map_or(1.0, |plan| plan.keep_rate);
        Progress {
            done: self.run_shares[0] + (self.run_shares[1] - self.run_shares[0]) * share,
            points: self.points + run.points(engines.main.as_ref()),
            points_per_second: run.rate.trials_per_second() * keep_rate,
        }
    }

    pub(super) fn activity(&self) -> Activity {
        match &self.run {
            Some(run) if run.is_reading() => Activity::Tone,
            Some(_) => Activity::Iterate,
            None => Activity::Setup,
        }
    }

    pub(super) fn is_on_host(&self) -> bool {
        self.exposure().is_none() || self.run.as_ref().is_some_and(TileRun::is_on_host)
    }
}

/// What happens next.
impl Job {
    fn tone(&self, batches: u64, finish: Finish) -> ToneCurve {
        let samples = self.schedule.samples_in(batches) / f64::from(self.hand.shard.count);
        self.exposure().unwrap_or_default().tone(&self.scene, &self.frame, samples, finish)
    }

    fn apron_cells(&self) -> u32 {
        let finish = Finish { points: self.settings.point_limit(), depth: Default::default() };
        self.tone(0, finish).apron_cells()
    }

    /// After a failure; says whether tiles are smaller from now on.
    pub(super) fn start_tile_again(&mut self, is_memory: bool, is_repeat: bool) -> bool {
        self.request = self.request.take().or(self.developing.take());
        self.pause.iter_mut().for_each(|pause| pause.cut = None);
        self.meter.restart();
        let Some(run) = &mut self.run else { return false };
        let shrinks = is_memory || is_repeat && run.bank.film.is_none();
        let is_smaller = shrinks && self.tiling.shrink(&run.tile);
        run.roll_back();
        if is_smaller {
            self.run = None;
        }
        is_smaller
    }

    pub(super) fn step(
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
        if let Some(rows) = self.tiling.take_early() {
            return Ok(self.hand_over(rows, warnings));
        }
        let Some(mut run) = self.run.take() else { return Ok(self.open_tile(is_stopping)) };
        let stepped = self.step_run(&mut run, engines, warnings);
        let (event, is_over) = match stepped {
            Ok((event, is_over)) => (Ok(event), is_over),
            Err(error) => (Err(error), false),
        };
        self.run = (!is_over).then_some(run);
        event
    }

    fn open_tile(&mut self, is_stopping: bool) -> Event {
        let apron = self.apron_cells();
        let is_over = self.is_delivered
            || self.plan.is_none() && self.request.is_none()
            || is_stopping && self.tiling.is_resumed() && self.has_saved();
        let Some((mut tile, held)) = self.tiling.next(self.goal, apron).filter(|_| !is_over) else {
            return Event::Idle;
        };
        if let Some(plan) = &self.plan {
            let rows = [tile.pixel_rows.start, tile.pixel_rows.end];
            self.run_shares = rows.map(|row| plan.share_above(row));
            // Under a time limit the busiest tile goes first, and settles the stages for all.
            if let Some(limit) = self.time_limit.as_mut().filter(|_| self.goal == 0) {
                let loaded = |tile| (Dealer::new(plan, self.hand, &tile).load, tile);
                let loads: Vec<_> = self.tiling.remaining(apron).into_iter().map(loaded).collect();
                let total: f64 = loads.iter().map(|(load, _)| load).sum();
                let busiest = loads.into_iter().rev().max_by(|a, b| a.0.total_cmp(&b.0));
                if let Some((load, busiest)) = busiest.filter(|_| total > 0.0) {
                    limit.share_out(load / total);
                    (tile, self.run_shares) = (busiest, [0.0, load / total]);
                }
            }
        }
        self.run = Some(TileRun::new(self.frame, tile, self.hand, held));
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
        let limit = self.limit(run, engines);
        if run.is_hungry(limit)
            && let Some(plan) = self.plan_of(run.dealt)
        {
            run.feed(engines.main.as_mut(), (&plan, &self.schedule), limit, self.now)?;
            return Ok((Event::Working, false));
        }
        let event = match run.poll(engines, self.now)? {
            Turn::Working => Event::Working,
            Turn::Waiting => Event::Waiting,
            Turn::Warning(_) if std::mem::replace(&mut self.has_warned_of_drops, true) => {
                Event::Working
            }
            Turn::Warning(warning) => Event::Warning(warning),
            Turn::Banked => {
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
    fn limit(&mut self, run: &mut TileRun, engines: &Engines) -> u64 {
        let wanted =
            self.request.as_ref().map_or(self.goal, |request| request.batches.min(self.goal));
        let draws = self.request.as_ref().map(|request| request.outputs.texture.is_some());
        let Some(pause) = self.pause else {
            let banks = engines.hardware.backend == Backend::Gpu
                && draws == Some(false)
                && self.is_one_request;
            return if banks { wanted.min(run.bank.batches + BANK_BATCHES) } else { wanted };
        };
        let cut = pause.cut.unwrap_or_else(|| {
            // A picture needs at least one pass.
            let pass_end = self.schedule.pass_end(run.dealt.max(1)).min(wanted).max(run.dealt);
            let plan = self.plan_of(run.dealt).filter(|_| draws != Some(true));
            let rest = run.dealt..pass_end;
            let left = plan.map_or(0, |plan| run.dealer(&plan).trials_in(&self.schedule, rest));
            let weight = left.div_ceil(run.rate.last_trials());
            Cut { batches: if weight > 1 { run.dealt } else { pass_end }, pass_end, weight }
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
        let is_due =
            |request: &Request| cut.is_some() || run.played >= request.batches.min(self.goal);
        let (is_due, is_resumed) =
            (self.request.as_ref().is_some_and(is_due), self.tiling.is_resumed());
        if self.request.is_none() && !is_resumed {
            return Ok((Event::Idle, false));
        }
        let uneven = cut.filter(|cut| cut.batches < cut.pass_end);
        let needs_host = !is_due || uneven.is_some() || run.bank.film.is_some();
        if needs_host && (run.bank.film.is_none() || run.bank.batches < run.played) {
            return run.drain(engines.main.as_mut()).map(|()| WORKING);
        }
        if let Some(Cut { batches, pass_end, weight }) =
            uneven.filter(|_| run.bank.estimate.is_none())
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
        } else if let Some(request) = self.request.take() {
            let Request { outputs, points, .. } = &request;
            let batches = cut.map_or(run.played, |cut| cut.pass_end);
            let tone =
                outputs.depth.map(|depth| self.tone(batches, Finish { points: *points, depth }));
            let wanted = Wanted { tone, pixel_hits: outputs.density, hits: !outputs.skips_hits };
            let texture = outputs.texture.clone();
            self.developing = Some(request);
            run.develop(engines, wanted, texture)?;
        }
        Ok(WORKING)
    }

    fn add_timed_stage(&mut self) -> bool {
        let Some(limit) = &mut self.time_limit else { return false };
        let fitting = limit.next_stage(self.now).filter(|_| self.pause.is_none() || self.goal == 0);
        let plan = self.plan_for(self.settings.planned_points());
        let left =
            plan.trials_for(self.settings.point_limit()) - self.schedule.trials_in(self.goal);
        let trials = fitting.unwrap_or(0).min(left);
        if trials == 0 {
            self.time_limit = None;
        } else {
            self.push(Stage::new(&plan, (trials as f64 * plan.keep_rate) as u64, trials));
            self.pause.iter_mut().for_each(|pause| pause.cut = None);
        }
        trials > 0
    }

    fn totals_of(&mut self, run: &mut TileRun) -> Event {
        let bank = std::mem::take(&mut run.bank);
        self.tiling.note_held(&run.tile, bank.batches);
        self.pause.take_if(|pause| !pause.is_stop);
        self.points += bank.points;
        self.run_shares[0] +=
            (self.run_shares[1] - self.run_shares[0]) * bank.batches as f64 / self.goal as f64;
        let estimate = bank.estimate.and_then(|rest| Some((rest.film?, rest.points * rest.weight)));
        let (film, batches, points) = (bank.film.unwrap_or_default(), bank.batches, bank.points);
        Event::Totals(Totals { film, batches, points, estimate })
    }

    fn rows_of(&self, run: &TileRun, developed: Developed, engines: &Engines) -> Rows {
        let depth = self.developing.as_ref().and_then(|request| request.outputs.depth);
        let rows = run.tile.pixel_rows.clone();
        let mut rows = Rows::new(self.frame.size.width, rows, depth.unwrap_or_default(), developed);
        rows.points = run.points(engines.main.as_ref());
        if let Some(estimate) = &run.bank.estimate {
            rows.discount(estimate.points * estimate.weight);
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
