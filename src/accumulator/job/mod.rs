//! One scene in an accumulator, and what has been asked of it.

mod planning;
mod resume;
mod steps;

pub use resume::Resumed;

use super::exposure::Meter;
use super::pace::{Rate, TimeLimit};
use super::tile_run::TileRun;
use super::tiling::Tiling;
use super::{Engines, Exposure, LightPilots, Outputs, Progress, Settings, Warning};
use crate::error::{Error, Result};
use crate::film::{Finish, ToneCurve};
use crate::plan::{
    Accuracy, Frame, Moment, Plan, Sampling, Schedule, Stage, Tables, View, VisibleSet,
};
use crate::scene::{Curve, Sampler, Scene};
use crate::system::{Effort, System};
use crate::trace;
use std::sync::Arc;
use std::time::Duration;

/// A scene, lowered and framed.
pub struct Subject {
    pub tables: Arc<Tables>,
    pub view: View,
    pub effort: Effort,
    /// For motion blur, the others that it shares its points with.
    pub moments: Vec<Moment>,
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
    sampling: Sampling,
    has_pieces: bool,
    /// The last two needed, latest first.
    plans: Vec<Arc<Plan>>,
    meter: Meter,
    /// For a solid.
    light: Option<LightPilots>,
    /// The batches that every tile is to hold.
    goal: u64,
    /// Whether all that `settings` ask for was queued at the start.
    is_one_request: bool,
    time_limit: Option<TimeLimit>,
    tiling: Tiling,
    run: Option<TileRun>,
    /// That of the last tile, for the next to start from.
    rate: Rate,
    /// The shares of the whole job that are done at the start and the end of that tile.
    run_shares: [f64; 2],
    request: Option<PictureRequest>,
    /// The one that an engine is at work on.
    developing: Option<PictureRequest>,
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
struct PictureRequest {
    outputs: Outputs,
    /// It is for this many batches, or for the goal if that is less.
    batches: u64,
    points: u64,
}

#[derive(Clone, Copy)]
struct Pause {
    is_stop: bool,
    /// Settled at the next step, and again after a failure.
    cut: Option<EarlyEnd>,
}

/// Play ends after `batches`. From there to `pass_end` is estimated from one sample in `weight`.
#[derive(Clone, Copy)]
struct EarlyEnd {
    batches: u64,
    pass_end: u64,
    weight: u64,
}

impl Subject {
    pub fn of(scene: &Scene, settings: &Settings) -> Result<Self> {
        let _span = trace::span("lower the scene");
        let tables = Tables::new(scene)?;
        let view = View::of(&scene.camera, &tables.system, settings.checked_size()?);
        Ok(Self { tables, view, effort: Effort::Full, moments: Vec::new() })
    }

    /// A flame whose view is settled needs neither surveying nor, under its own tone, metering.
    pub fn of_framed(scene: &Scene, settings: &Settings) -> Result<Self> {
        if !scene.has_flame_parts() || scene.look.tone.curve != Curve::Flame {
            return Self::of(scene, settings);
        }
        let system = System::lower_with(scene, Effort::Quick)?;
        let view = View::of(&scene.camera, &system, settings.checked_size()?);
        let tables = Tables::with_system(scene, Arc::new(system));
        let effort = if tables.has_pieces() { Effort::Full } else { Effort::Least };
        Ok(Self { tables, view, effort, moments: Vec::new() })
    }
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
        Ok(Self {
            meter: Meter::new(&visible, frame.size, subject.effort)?,
            light: LightPilots::new(
                scene,
                &visible.tables.system,
                (&visible.view, frame),
                subject.effort,
            ),
            settings: settings.settled(&visible, frame, &scene.look.tone),
            visible: visible.blurred(subject.moments, frame.size),
            frame,
            schedule: Schedule::default(),
            scene: scene.clone(),
            sampling: Sampling {
                seed: settings.seed,
                shard: settings.shard,
                version_1_walkers: None,
            },
            has_pieces,
            plans: Vec::new(),
            goal: 0,
            is_one_request: false,
            time_limit: None,
            tiling: Tiling::whole(frame),
            run: None,
            rate: Rate::default(),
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

    pub fn accuracy(&self) -> Accuracy {
        // A solid's depths have fewer digits than its places.
        let cells_per_unit = f64::from(self.frame.cells().y) / self.visible.view.span;
        match self.visible.tables.perspective {
            Some(perspective)
                if self.light.is_some() && cells_per_unit > perspective.depth_scale =>
            {
                Accuracy::OutOfDepth
            }
            _ => self.visible.accuracy,
        }
    }

    fn is_unlit(&self) -> bool {
        self.light.as_ref().is_some_and(|light| light.lighting.is_none())
    }

    pub fn sampler(&self) -> Sampler {
        if self.has_pieces { self.settings.sampler } else { Sampler::Random }
    }

    pub fn piece_count(&self) -> usize {
        self.plans.first().map_or(0, |plan| plan.pieces.len())
    }

    pub fn is_one_tile(&self) -> bool {
        self.tiling.is_one_tile()
    }

    /// Whether a stop came before all that was asked for had been played.
    pub fn is_cut_short(&self) -> bool {
        let cut = self.pause.filter(|pause| pause.is_stop).and_then(|pause| pause.cut);
        cut.is_some_and(|cut| cut.batches < self.goal || self.settings.time.is_some())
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
        let fits = self.frame.cell_count() <= engines.max_cells(self.settings.memory_bytes, None);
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
    ) -> Result<(Arc<Plan>, Option<Warning>)> {
        let plan = self.plan_for(self.settings.planned_points());
        let Settings { memory_bytes, max_tile_cells, .. } = self.settings;
        let max_cells = engines.max_cells(memory_bytes, Some(&plan));
        self.tiling = Tiling::new(&plan, max_tile_cells, max_cells, held);
        (self.is_one_request, self.run) = (true, None);
        let tiles = self.tiling.remaining(self.apron_cells());
        if memory_bytes.is_some()
            && tiles.iter().any(|tile| tile.cell_count(&self.frame) > max_cells)
        {
            let size = self.frame.size;
            return Err(Error::Settings(format!(
                "the limit on memory is too low for one row of {size}"
            )));
        }
        let is_slow =
            plan.replays_in_tiles() && max_tile_cells.is_none_or(|cells| cells > max_cells);
        let warning = Warning::ShortOfMemory { tiles: tiles.len() };
        Ok((plan, (is_slow && tiles.len() > 1).then_some(warning)))
    }

    pub(super) fn queue_all(&mut self, engines: &Engines) -> Result<Option<Warning>> {
        let ((plan, warning), points) = (self.lay_out(engines, None)?, self.settings.point_limit());
        match self.settings.time {
            Some(time) => self.time_limit = Some(TimeLimit::new(time)),
            None => self.push(Stage::new(&plan, points, plan.samples_for(points))),
        }
        Ok(warning)
    }

    pub(super) fn set_tone(&mut self, scene: &Scene) -> Result<()> {
        self.require_one_tile("a new tone")?;
        (self.scene.look.tone, self.scene.look.background) =
            (scene.look.tone, scene.look.background);
        self.scene.look.curves.clone_from(&scene.look.curves);
        Ok(())
    }

    /// From now on the image is kept in one tile.
    fn require_one_tile(&mut self, what: &str) -> Result<()> {
        self.tiling.fix();
        let cause = || format!("an image of several tiles cannot be given {what}");
        self.is_one_tile().then_some(()).ok_or_else(|| Error::Settings(cause()))
    }

    pub(super) fn request(&mut self, outputs: Outputs, is_gpu: bool) -> Result<()> {
        let is_drained = self.run.as_ref().is_some_and(|run| run.drained.film.is_some());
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
            _ if self.is_one_request => self.settings.point_limit().max(queued),
            most => most.unwrap_or(queued),
        };
        let batches = if self.time_limit.is_some() { u64::MAX } else { self.goal };
        if std::mem::take(&mut self.is_delivered) {
            (self.points, self.hits) = (0, 0);
        }
        self.request = Some(PictureRequest { outputs, batches, points });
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
        let [played, all] =
            [run.played, self.goal].map(|batches| self.schedule.samples_in(batches));
        let share = match &self.time_limit {
            Some(limit) => limit.done(self.now),
            None if all == 0 => 1.0,
            None => played as f64 / all as f64,
        };
        let keep_rate = self.plans.first().map_or(1.0, |plan| plan.keep_rate);
        Progress {
            done: self.run_shares[0] + (self.run_shares[1] - self.run_shares[0]) * share,
            points: self.points + run.points(engines.main.as_ref()),
            points_per_second: run.rate.samples_per_second() * keep_rate,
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
        let is_in_pilots = self.exposure().is_none() || self.is_unlit();
        is_in_pilots || self.run.as_ref().is_some_and(TileRun::is_on_host)
    }
}
