//! A render's trials, cut into stages, passes and batches. None of it depends on the engine.
//!
//! Batches are numbered on through a whole render, so one number says how far it has come. A pass
//! covers the whole picture, so totals can be shown whenever they end on a pass.

use super::Plan;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// Enough to fill the largest GPUs, and to keep any number of cores evenly loaded.
const BATCHES_PER_PASS: u64 = 1024;
/// A render can stop after any batch, so they are kept short, as far as the warm-up allows.
const LONGEST_BATCH_TRIALS: u64 = 1 << 22;
/// Whatever the warm-up, a batch's sample ranges fit 32 bits.
pub const MAX_BATCH_TRIALS: u64 = 1 << 31;
/// A task plays at least this many steps for each one spent warming up.
pub(super) const STEPS_PER_WARM_UP_STEP: u64 = 12;
/// Even with no warm-up, starting a task costs about this many steps.
pub(super) const LEAST_WARM_UP_STEPS: u32 = 16;
/// The largest workgroups of any engine, without variations and with them.
const MOST_WALKERS: [u64; 2] = [256, 768];

/// One request for points.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stage {
    /// The points asked for, and those that its pieces were cut for.
    pub points: u64,
    pub planned_points: u64,
    pub trials: u64,
    /// In each pass but the last, and in each batch but the last of its pass.
    pub pass_trials: u64,
    #[serde(default)]
    pub batch_trials: u64,
    /// The samples of the whole measure that one trial stands for.
    #[serde(rename = "samples_per_trial_bits", with = "crate::words::float_bits")]
    pub samples_per_trial: f64,
    /// That of its plan. Parts of a pass add up only if they were dealt over the same pieces.
    pub fingerprint: Option<u32>,
}

#[derive(Clone, Debug, Default)]
pub struct Schedule {
    stages: Vec<Stage>,
    /// What has been asked for by the end of each stage.
    ends: Vec<Tally>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Tally {
    batches: u64,
    passes: u64,
    points: u64,
    trials: u64,
    samples: f64,
}

#[derive(Clone, Debug)]
pub struct Pass {
    pub stage: Stage,
    /// The numbers of all its stage's batches.
    pub stage_batches: Range<u64>,
    pub number: u64,
    pub batches: Range<u64>,
    pub trials: u64,
    trials_before: u64,
    samples_before: f64,
}

impl Stage {
    /// `trials` of `plan`, which plot about `points`.
    pub fn new(plan: &Plan, points: u64, trials: u64) -> Self {
        let tables = &plan.tables;
        let layers = tables.layers.iter().filter(|_| plan.even.is_none());
        let warm_up = layers.map(|layer| layer.warm_up_steps).fold(LEAST_WARM_UP_STEPS, u32::max);
        let walkers = MOST_WALKERS[usize::from(tables.warping().is_some())];
        let is_scattered = plan.is_scattered();
        let tasks = if is_scattered { tables.layers.len() as u64 } else { 1 };
        let least = tasks * walkers * STEPS_PER_WARM_UP_STEP * u64::from(warm_up);
        let share = share_trials(plan, trials).min(LONGEST_BATCH_TRIALS);
        let batch_trials = share.max(least).min(MAX_BATCH_TRIALS);
        Self {
            points,
            planned_points: plan.planned_points,
            trials,
            // With no patches to flush, a pass costs nothing, and each batch can be one.
            pass_trials: if is_scattered { 0 } else { plan.pass_trials() }.max(batch_trials),
            batch_trials,
            samples_per_trial: plan.samples(1),
            fingerprint: Some(plan.fingerprint()),
        }
    }

    fn batches_per_pass(&self) -> u64 {
        self.pass_trials.div_ceil(self.batch_trials)
    }

    /// The batches in its first `passes` passes.
    fn batches_in(&self, passes: u64) -> u64 {
        let trials = passes.saturating_mul(self.pass_trials).min(self.trials);
        trials / self.pass_trials * self.batches_per_pass()
            + (trials % self.pass_trials).div_ceil(self.batch_trials)
    }

    fn passes(&self) -> u64 {
        self.trials.div_ceil(self.pass_trials)
    }
}

/// The share of `trials` that would cut a pass into as many parts as are wanted.
pub(super) fn share_trials(plan: &Plan, trials: u64) -> u64 {
    trials.min(plan.pass_trials()).div_ceil(BATCHES_PER_PASS)
}

impl Schedule {
    pub fn push(&mut self, stage: Stage) {
        let before = self.before(self.stages.len());
        self.ends.push(Tally {
            batches: before.batches + stage.batches_in(u64::MAX),
            passes: before.passes + stage.passes(),
            points: before.points.saturating_add(stage.points),
            trials: before.trials + stage.trials,
            samples: before.samples + stage.trials as f64 * stage.samples_per_trial,
        });
        self.stages.push(stage);
    }

    pub fn stages(&self) -> &[Stage] {
        &self.stages
    }

    fn before(&self, stage: usize) -> Tally {
        stage.checked_sub(1).map_or_else(Tally::default, |earlier| self.ends[earlier])
    }

    pub fn batches(&self) -> u64 {
        self.before(self.stages.len()).batches
    }

    pub fn points(&self) -> u64 {
        self.before(self.stages.len()).points
    }

    /// The pass that holds `batch`, if there is such a batch.
    pub fn pass_of(&self, batch: u64) -> Option<Pass> {
        let index = self.ends.partition_point(|end| end.batches <= batch);
        let (stage, before) = (*self.stages.get(index)?, self.before(index));
        let earlier = (batch - before.batches) / stage.batches_per_pass();
        let trials_before = earlier * stage.pass_trials;
        let [first, end] =
            [earlier, earlier + 1].map(|passes| before.batches + stage.batches_in(passes));
        Some(Pass {
            stage,
            stage_batches: before.batches..self.ends[index].batches,
            number: before.passes + earlier,
            batches: first..end,
            trials: stage.pass_trials.min(stage.trials - trials_before),
            trials_before: before.trials + trials_before,
            samples_before: before.samples + trials_before as f64 * stage.samples_per_trial,
        })
    }

    fn last_pass_in(&self, batches: u64) -> Option<Pass> {
        self.pass_of(batches.min(self.batches()).checked_sub(1)?)
    }

    /// `batches`, rounded up to the end of a pass.
    pub fn pass_end(&self, batches: u64) -> u64 {
        self.last_pass_in(batches).map_or(0, |pass| pass.batches.end)
    }

    /// The trials in the first `batches` batches.
    pub fn trials_in(&self, batches: u64) -> u64 {
        let in_pass = |pass: &Pass| pass.span(batches.min(pass.batches.end) - 1).end;
        self.last_pass_in(batches).map_or(0, |pass| pass.trials_before + in_pass(&pass))
    }

    /// The samples of the measure in all passes that the first `batches` batches reach into.
    pub fn samples_in(&self, batches: u64) -> f64 {
        self.last_pass_in(batches).map_or(0.0, |pass| {
            pass.samples_before + pass.trials as f64 * pass.stage.samples_per_trial
        })
    }

    /// The batches in the first `passes` passes, if there are as many.
    pub fn batches_in_passes(&self, passes: u64) -> Option<u64> {
        let index = self.ends.partition_point(|end| end.passes < passes);
        let before = self.before(index);
        let more = self.stages.get(index).map(|stage| stage.batches_in(passes - before.passes));
        more.map(|more| before.batches + more).or((passes == 0).then_some(0))
    }

    /// The batches in the fewest passes that plot `points`.
    pub fn batches_for(&self, points: u64) -> u64 {
        let index = self.ends.partition_point(|end| end.points <= points);
        let (before, Some(stage)) = (self.before(index), self.stages.get(index)) else {
            return self.batches();
        };
        let share = (points - before.points) as f64 / stage.points as f64;
        let passes = (share * stage.trials as f64 / stage.pass_trials as f64).ceil();
        before.batches + stage.batches_in(passes as u64)
    }
}

impl FromIterator<Stage> for Schedule {
    fn from_iter<I: IntoIterator<Item = Stage>>(stages: I) -> Self {
        let mut schedule = Self::default();
        stages.into_iter().for_each(|stage| schedule.push(stage));
        schedule
    }
}

impl Pass {
    /// How many passes of its stage come before it.
    pub(super) fn number_in_stage(&self) -> u64 {
        (self.batches.start - self.stage_batches.start) / self.stage.batches_per_pass()
    }

    /// The trials of one of its batches, counted from its own start.
    pub fn span(&self, batch: u64) -> Range<u64> {
        let start = (batch - self.batches.start) * self.stage.batch_trials;
        start..(start + self.stage.batch_trials).min(self.trials)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn stage((trials, batch_trials, spare): (u64, u64, u64)) -> Stage {
        let (points, pass_trials) = (trials, batch_trials + spare);
        let (planned_points, samples_per_trial, fingerprint) = (1, 2.0, None);
        Stage {
            points,
            planned_points,
            trials,
            pass_trials,
            batch_trials,
            samples_per_trial,
            fingerprint,
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(300))]
        #[test]
        fn batches_hold_every_trial_once(
            sizes in prop::collection::vec((0..200u64, 1..20u64, 0..60u64), 1..5),
        ) {
            let schedule: Schedule = sizes.iter().copied().map(stage).collect();
            let (mut trials, mut in_pass, mut passes) = (0, 0, 0);
            for batch in 0..schedule.batches() {
                let pass = schedule.pass_of(batch).unwrap();
                let span = pass.span(batch);
                prop_assert!(span.start == in_pass && !span.is_empty() && pass.number == passes);
                (trials, in_pass) = (trials + span.end - span.start, span.end);
                prop_assert_eq!(schedule.trials_in(batch + 1), trials);
                prop_assert_eq!(schedule.pass_end(batch + 1) == batch + 1, in_pass == pass.trials);
                if in_pass == pass.trials {
                    (in_pass, passes) = (0, passes + 1);
                    prop_assert_eq!(schedule.samples_in(batch + 1), 2.0 * trials as f64);
                    prop_assert_eq!(schedule.batches_in_passes(passes), Some(batch + 1));
                }
            }
            prop_assert_eq!(trials, sizes.iter().map(|size| size.0).sum::<u64>());
            prop_assert_eq!(schedule.batches_in_passes(passes + 1), None);
            prop_assert!(schedule.trials_in(schedule.batches_for(trials / 2)) >= trials / 2);
        }
    }
}
