//! How an engine groups its walkers.

use super::Plan;
use super::schedule::{MIN_WARM_UP_STEPS, STEPS_PER_WARM_UP_STEP};
use super::work::FLAME_STEPS;

#[derive(Clone, Copy, Debug)]
pub struct Workgroup {
    /// The walkers in a workgroup. They move in step, through the same piece.
    pub walkers: u32,
    /// The walkers in a workgroup that plays a flame.
    pub flame_walkers: u32,
    /// The most steps in a task, unless the warm-up calls for more.
    pub max_steps: u32,
    /// Where warm-ups make batches long, a task takes this many shares; see `share_samples`.
    pub shares: u32,
}

impl Workgroup {
    /// This shape, with a flame's walkers and task length if `plan` is nonlinear.
    pub(super) fn for_plan(self, plan: &Plan) -> Self {
        let flame = Self { walkers: self.flame_walkers, max_steps: FLAME_STEPS, ..self };
        if plan.tables.nonlinear().is_some() { flame } else { self }
    }

    /// The samples in a task, where one share of a pass has `share_samples`.
    pub(super) fn task_samples(self, share_samples: u64, warm_up_steps: u32) -> u64 {
        let walkers = u64::from(self.walkers);
        let steps =
            (share_samples * u64::from(self.shares)).div_ceil(walkers).min(self.max_steps.into());
        walkers
            * steps.max(STEPS_PER_WARM_UP_STEP * u64::from(warm_up_steps.max(MIN_WARM_UP_STEPS)))
    }
}
