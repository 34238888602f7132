//! A planned and metered view, which passes can be added to.

use super::{Exposure, Report, Rig, Settings};
use crate::engine::UNWATCHED;
use crate::engine::{Engine, Progress};
use crate::error::Result;
use crate::film::{Finish, ToneCurve};
use crate::plan::{Frame, Pass, Plan, Shard, Tables, Tile, View, VisibleSet};
use crate::scene::Scene;
use crate::system::Effort;
use std::sync::Arc;

#[derive(Clone)]
pub struct Shot {
    pub visible: Arc<VisibleSet>,
    pub plan: Arc<Plan>,
    pub exposure: Exposure,
    pub seed: u64,
    pub shard: Shard,
    /// The passes and trials played since `begin`, and the samples of the measure that they make.
    pub passes: u64,
    pub trials: u64,
    pub samples: f64,
}

impl Shot {
    pub fn new(visible: Arc<VisibleSet>, plan: Plan, exposure: Exposure, seed: u64) -> Self {
        let (plan, shard) = (Arc::new(plan), Shard::WHOLE);
        Self { visible, plan, exposure, seed, shard, passes: 0, trials: 0, samples: 0.0 }
    }

    /// Frames and meters `scene`, and plans it for as many points as `settings` will play.
    pub fn prepare(rig: &mut Rig, scene: &Scene, settings: &Settings) -> Result<Self> {
        let tables = Tables::new(scene)?;
        let frame = Frame { size: settings.checked_size()?, supersample: settings.supersample };
        let view = View::of(&scene.camera, &tables.system, frame.size);
        let visible = VisibleSet::new(tables, view, frame.size, Effort::Full);
        let exposure = Exposure::meter(&mut rig.pilot, &visible, frame.size)?;
        let plan = if rig.choice.textbook {
            Plan::without_pieces(&visible, frame)
        } else {
            Plan::new(&visible, frame, settings.planned_points())
        };
        Ok(Self { shard: settings.shard, ..Self::new(visible, plan, exposure, settings.seed) })
    }

    /// A report on it that holds no points or times yet.
    pub fn report(&self) -> Report {
        Report {
            pieces: self.plan.pieces.len(),
            accuracy: self.visible.accuracy,
            ..Report::default()
        }
    }

    pub fn begin(&mut self, engine: &mut dyn Engine, tile: &Tile) -> Result<()> {
        (self.passes, self.trials, self.samples) = (0, 0, 0.0);
        engine.begin(&self.plan, tile)
    }

    /// Goes on with other pieces, keeping the totals.
    pub fn replan(&mut self, engine: &mut dyn Engine, points: u64) -> Result<()> {
        self.plan = Arc::new(Plan::new(&self.visible, self.plan.frame, points));
        engine.replan(&self.plan)
    }

    /// This shard's part of pass number `index`.
    pub fn pass(&self, engine: &dyn Engine, index: u64, trials: u64) -> Pass {
        let mut pass = Pass::new(&self.plan, engine.workgroup(), self.seed, index, trials);
        self.shard.keep_own(&mut pass, index);
        pass
    }

    /// Plays the next pass, of `trials` trials.
    pub fn add_trials(&mut self, engine: &mut dyn Engine, trials: u64) -> Result<()> {
        let pass = self.pass(engine, self.passes, trials);
        self.add_pass(engine, &pass, UNWATCHED)
    }

    pub fn add_pass(
        &mut self,
        engine: &mut dyn Engine,
        pass: &Pass,
        progress: Progress,
    ) -> Result<()> {
        engine.play(pass, progress)?;
        (self.passes, self.trials) = (self.passes + 1, self.trials + pass.trials);
        self.samples += self.plan.samples(pass.trials) / f64::from(self.shard.count);
        Ok(())
    }

    /// The curve for what has been played so far.
    pub fn tone(&self, scene: &Scene, finish: Finish) -> ToneCurve {
        self.exposure.tone(scene, &self.plan.frame, self.samples, finish)
    }
}
