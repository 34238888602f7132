//! How an engine groups its walkers.

/// Enough to fill the largest GPUs, and to keep any number of cores evenly loaded.
const CHAINS_WANTED: u64 = 1024;

/// A chain plays at least this many steps for each one spent warming up.
const STEPS_PER_WARM_UP_STEP: u64 = 12;

#[derive(Clone, Copy, Debug)]
pub struct Workgroup {
    /// They move in step, through the same piece.
    pub walkers: u32,
    /// The same, for a flame.
    pub flame_walkers: u32,
    /// The longest chain, unless the warm-up calls for more.
    pub max_steps: u32,
    /// About what the engine plays through pieces in a second.
    pub pass_trials: u64,
}

impl Workgroup {
    pub(super) fn chain_trials(self, pass_trials: u64, warm_up_steps: u32) -> u64 {
        let walkers = u64::from(self.walkers);
        let even = pass_trials.div_ceil(CHAINS_WANTED * walkers).min(self.max_steps.into());
        walkers * even.max(STEPS_PER_WARM_UP_STEP * u64::from(warm_up_steps))
    }
}
