//! A planned and metered view, which passes can be added to.

use super::Exposure;
use crate::engine::{Engine, Progress};
use crate::error::Result;
use crate::film::ToneCurve;
use crate::plan::{Band, Pass, Plan, Sight};
use crate::scene::Look;
use std::sync::Arc;

#[derive(Clone)]
pub struct Shot {
    pub sight: Arc<Sight>,
    pub plan: Arc<Plan>,
    pub exposure: Exposure,
    pub seed: u64,
    /// The passes and trials played since `begin`.
    pub passes: u64,
    pub trials: u64,
}

impl Shot {
    pub fn new(sight: Arc<Sight>, plan: Plan, exposure: Exposure, seed: u64) -> Self {
        Self { sight, plan: Arc::new(plan), exposure, seed, passes: 0, trials: 0 }
    }

    pub fn begin(&mut self, engine: &mut dyn Engine, band: &Band) -> Result<()> {
        (self.passes, self.trials) = (0, 0);
        engine.begin(&self.plan, band)
    }

    pub fn pass(&self, engine: &dyn Engine, index: u64, trials: u64) -> Pass {
        Pass::new(&self.plan, engine.crew(), self.seed, index, trials)
    }

    pub fn add_pass(
        &mut self,
        engine: &mut dyn Engine,
        trials: u64,
        progress: Progress,
    ) -> Result<()> {
        engine.play(&self.pass(engine, self.passes, trials), progress)?;
        (self.passes, self.trials) = (self.passes + 1, self.trials + trials);
        Ok(())
    }

    pub fn typical_hits(&self) -> f64 {
        self.exposure.typical_hits(&self.plan.frame, self.plan.samples(self.trials))
    }

    pub fn tone(&self, look: &Look, dot_radius_cells: f32) -> ToneCurve {
        ToneCurve::new(look, self.typical_hits(), dot_radius_cells)
    }
}
