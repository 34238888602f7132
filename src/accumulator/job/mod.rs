//! One scene in an accumulator, and what has been asked of it.

mod pilots;
mod planning;
mod resume;
mod state;
mod steps;

pub use resume::Resumed;

use super::exposure::Meter;
use super::pace::{Rate, TimeLimit};
use super::tile_run::TileRun;
use super::tiling::Tiling;
use super::{Engines, Exposure, LightPilots, Outputs, Progress, Settings, Subject, Warning};
use crate::error::{Error, Result};
use crate::film::{Finish, ToneCurve};
use crate::plan::{
    Accuracy, Frame, Perspective, Plan, Sampling, Schedule, Stage, VisibleSet, Words,
};
use crate::scene::{Curve, Sampler, Scene};
use crate::system::Concern;
use crate::trace;
use pilots::Pilots;
use state::{Budget, HandedOver, JobState, Pause, PictureRequest};
use std::sync::Arc;
use std::time::Duration;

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
    sampling: Sampling,
    has_pieces: bool,
    /// The words that a zoomed flame or Julia set is played with.
    words: Option<Arc<Words>>,
    /// The two plans that were needed last, the latest first.
    plans: Vec<Arc<Plan>>,
    pilots: Pilots,
    budget: Budget,
    /// The batches that every tile is to hold.
    goal: u64,
    tiling: Tiling,
    state: JobState,
    /// The engine's throughput on the last tile, as a first guess for the next.
    rate: Rate,
    /// The shares of the whole job that are done at the start and the end of the current tile.
    run_shares: [f64; 2],
    /// The picture that has been asked for, until an engine starts to develop it.
    request: Option<PictureRequest>,
    developing: Option<PictureRequest>,
    pause: Option<Pause>,
    handed_over: HandedOver,
    has_warned_of_drops: bool,
    /// The time of the latest step.
    now: Duration,
}

impl Job {
    pub fn new(
        subject: Subject,
        scene: &Scene,
        settings: &Settings,
        has_pieces: bool,
    ) -> Result<Self> {
        let _span = trace::span("find the visible set");
        let frame = settings.frame(scene)?;
        let visible = VisibleSet::new(subject.tables, subject.view, frame.size, subject.effort);
        let meter = Meter::new(&visible, frame.size, subject.effort, scene.look.tone.curve)?;
        let light =
            LightPilots::new(scene, &visible.tables.system, (&visible.view, frame), subject.effort);
        let settled = settings.settled(&visible, frame, &scene.look.tone);
        let visible = visible.blurred(subject.moments, frame.size);
        let words = has_pieces.then(|| visible.words().cloned()).flatten();
        Ok(Self {
            pilots: Pilots { meter, light },
            settings: settled,
            words: words.filter(|words| words.are_worth_playing(settings.is_movie)),
            visible,
            frame,
            schedule: Schedule::default(),
            scene: scene.clone(),
            sampling: Sampling { seed: settings.seed, shard: settings.shard, ranges: None },
            has_pieces,
            plans: Vec::new(),
            goal: 0,
            budget: Budget::Open,
            tiling: Tiling::whole(frame),
            state: JobState::Pilots,
            rate: Rate::default(),
            run_shares: [0.0, 1.0],
            request: None,
            developing: None,
            pause: None,
            handed_over: HandedOver::default(),
            has_warned_of_drops: false,
            now: Duration::ZERO,
        })
    }

    /// `None` until the view has been metered.
    pub fn exposure(&self) -> Option<Exposure> {
        self.pilots.meter.exposure
    }

    /// Spares the pilot that meters the view, if the scene's tone does not go by it. The job can then
    /// be given no other kind of tone, and must not be saved as a checkpoint.
    pub fn skip_unused_meter(&mut self) {
        if self.scene.look.tone.curve == Curve::Flame {
            self.pilots.meter.skip();
        }
    }

    pub fn concern(&self) -> Option<Concern> {
        self.visible.tables.nonlinear()?.concern.clone()
    }

    pub fn accuracy(&self) -> Accuracy {
        // A solid's depths are stored in fewer bits than its positions, so they run out first.
        let cells_per_unit = f64::from(self.frame.cells().y) / self.visible.view.span;
        let is_too_fine = |perspective: Perspective| cells_per_unit > perspective.depth_scale;
        if self.pilots.light.is_some() && self.visible.tables.perspective.is_some_and(is_too_fine) {
            return Accuracy::OutOfDepth;
        }
        self.words.as_ref().map_or(self.visible.accuracy, |words| words.pilot.accuracy)
    }

    /// The settings, with the sampler and the points that the scene gets.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn sampler(&self) -> Sampler {
        if self.has_pieces { self.settings.sampler } else { Sampler::Random }
    }

    /// Whether the job is a zoomed flame or Julia set that is played through words.
    #[cfg(feature = "studio")]
    pub fn has_words(&self) -> bool {
        self.words.is_some()
    }

    pub fn piece_count(&self) -> usize {
        self.plans.first().map_or(0, |plan| plan.pieces.len())
    }

    pub fn is_one_tile(&self) -> bool {
        self.tiling.is_one_tile()
    }

    /// Whether a stop came before all that was asked for had been played.
    pub fn is_cut_short(&self) -> bool {
        let end = self.pause.filter(|pause| pause.is_stop).and_then(|pause| pause.end);
        end.is_some_and(|end| end.batches < self.goal || self.settings.time.is_some())
    }

    /// The batches that every tile is to hold.
    pub fn goal(&self) -> u64 {
        self.goal
    }

    fn plan_of(&mut self, batch: u64) -> Option<Arc<Plan>> {
        self.schedule.pass_of(batch).map(|pass| self.plan_for(pass.stage.planned_points))
    }

    fn tone(&self, batches: u64, finish: Finish) -> ToneCurve {
        let samples =
            self.schedule.equivalent_samples_in(batches) / f64::from(self.sampling.shard.count);
        self.exposure().unwrap_or_default().tone(&self.scene, &self.frame, samples, finish)
    }

    fn apron_cells(&self) -> u32 {
        let finish = Finish { points: self.settings.point_limit(), depth: Default::default() };
        self.tone(0, finish).apron_cells()
    }

    fn push(&mut self, stage: Stage) {
        self.schedule.push(stage);
        self.goal = self.schedule.batches();
    }

    pub(super) fn keep_whole(&mut self, engines: &Engines) -> Result<()> {
        if self.frame.cell_count() > engines.max_cells(self.settings.memory_bytes, None) {
            return Err(Error::Settings(format!(
                "an image of {} does not fit this engine in one piece; use a smaller size",
                self.frame.size
            )));
        }
        Ok(())
    }

    /// Plans for all that the settings ask, and cuts the image into tiles.
    fn lay_out(
        &mut self,
        engines: &Engines,
        held: Option<Vec<u64>>,
    ) -> Result<(Arc<Plan>, Option<Warning>)> {
        let plan = self.plan_for(self.settings.planned_points());
        let Settings { memory_bytes, max_tile_cells, .. } = self.settings;
        let max_cells = engines.max_cells(memory_bytes, Some(&plan));
        self.tiling = Tiling::new(&plan, max_tile_cells, max_cells, held);
        self.budget = Budget::Fixed;
        if self.state.run().is_some() {
            self.state = JobState::BetweenTiles;
        }
        let tiles = self.tiling.remaining(self.apron_cells());
        if memory_bytes.is_some()
            && tiles.iter().any(|tile| tile.cell_count(&self.frame) > max_cells)
        {
            let cause =
                format!("the limit on memory is too low for one row of {}", self.frame.size);
            return Err(Error::Settings(cause));
        }
        let is_slow =
            plan.replays_in_tiles() && max_tile_cells.is_none_or(|cells| cells > max_cells);
        let warning = Warning::ShortOfMemory { tiles: tiles.len() };
        Ok((plan, (is_slow && tiles.len() > 1).then_some(warning)))
    }

    pub(super) fn queue_all(&mut self, engines: &Engines) -> Result<Option<Warning>> {
        let ((plan, warning), points) = (self.lay_out(engines, None)?, self.settings.point_limit());
        match self.settings.time {
            Some(time) => self.budget = Budget::Timed(TimeLimit::new(time)),
            None => self.push(Stage::new(&plan, points, plan.samples_for(points))),
        }
        Ok(warning)
    }

    pub(super) fn set_tone(&mut self, scene: &Scene) -> Result<()> {
        self.require_one_tile("a new tone")?;
        if self.pilots.meter.is_skipped && scene.look.tone.curve != Curve::Flame {
            return Err(Error::Settings("start the scene again to give it that tone".to_owned()));
        }
        (self.scene.look.tone, self.scene.look.background) =
            (scene.look.tone, scene.look.background);
        self.scene.look.curves.clone_from(&scene.look.curves);
        Ok(())
    }

    /// Fails for an image of several tiles. An image of one is kept in one from now on.
    fn require_one_tile(&mut self, what: &str) -> Result<()> {
        self.tiling.fix();
        let cause = || format!("an image of several tiles cannot be given {what}");
        self.is_one_tile().then_some(()).ok_or_else(|| Error::Settings(cause()))
    }

    pub(super) fn request(&mut self, outputs: Outputs, is_gpu: bool) -> Result<()> {
        let is_drained = self.state.run().is_some_and(|run| run.drained.film.is_some());
        outputs.check(self.frame.size, is_gpu && self.is_one_tile() && !is_drained)?;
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
            _ if !self.budget.is_open() => self.settings.point_limit().max(queued),
            limit => limit.unwrap_or(queued),
        };
        let batches = if self.budget.is_timed() { u64::MAX } else { self.goal };
        if self.state.is_delivered() {
            (self.state, self.handed_over) = (JobState::BetweenTiles, HandedOver::default());
        }
        self.request = Some(PictureRequest { outputs, batches, points });
        Ok(())
    }

    pub(super) fn pause(&mut self, is_stop: bool) {
        self.pause.get_or_insert(Pause { is_stop, end: None }).is_stop |= is_stop;
    }

    pub(super) fn progress(&self, engines: &Engines) -> Progress {
        let Some(run) = self.state.run() else {
            let done = if self.state.is_delivered() { 1.0 } else { self.run_shares[0] };
            return Progress { done, points: self.handed_over.points, points_per_second: 0.0 };
        };
        let [played, all] =
            [run.played, self.goal].map(|batches| self.schedule.samples_in(batches));
        let share = match &self.budget {
            Budget::Timed(limit) => limit.done(self.now),
            _ if all == 0 => 1.0,
            _ => played as f64 / all as f64,
        };
        let keep_rate = self.plans.first().map_or(1.0, |plan| plan.keep_rate);
        Progress {
            done: self.run_shares[0] + (self.run_shares[1] - self.run_shares[0]) * share,
            points: self.handed_over.points + run.points(engines.main.as_ref()),
            points_per_second: run.rate.samples_per_second() * keep_rate,
        }
    }

    pub(super) fn activity(&self) -> Activity {
        match self.state.run() {
            Some(run) if run.is_reading() => Activity::Tone,
            Some(_) => Activity::Iterate,
            None => Activity::Setup,
        }
    }

    pub(super) fn is_on_host(&self) -> bool {
        !self.pilots.are_finished() || self.state.run().is_some_and(TileRun::is_on_host)
    }
}
