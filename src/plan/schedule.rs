//! A render's samples, cut into stages, passes and batches. None of it depends on the engine.
//!
//! Batches are numbered consecutively through a whole render, so one number gives its progress. A
//! pass covers the whole picture, so totals can be shown whenever they end on a pass.

use super::{Plan, Words};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// Enough to fill the largest GPUs, and to keep any number of cores evenly loaded.
const BATCHES_PER_PASS: u64 = 1024;
/// A render can stop after any batch, so they are kept short, as far as the warm-up allows.
const LONGEST_BATCH_SAMPLES: u64 = 1 << 22;
/// Whatever the warm-up, a batch's sample ranges fit 32 bits.
pub const MAX_BATCH_SAMPLES: u64 = 1 << 31;
/// A task plays at least this many steps for each one spent warming up.
pub(super) const STEPS_PER_WARM_UP_STEP: u64 = 12;
/// Even with no warm-up, starting a task costs about this many steps.
pub(super) const MIN_WARM_UP_STEPS: u32 = 16;
/// The largest workgroups of any engine, without variations and with them.
const MAX_WALKERS: [u64; 2] = [256, 768];

/// One request for points.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stage {
    /// The points asked for. `planned_points` is the count that the pieces were cut for.
    pub points: u64,
    pub planned_points: u64,
    #[serde(rename = "trials")]
    pub samples: u64,
    /// The samples in each pass but the last. `batch_samples` is the same for a pass's batches.
    #[serde(rename = "pass_trials")]
    pub pass_samples: u64,
    #[serde(rename = "batch_trials", default)]
    pub batch_samples: u64,
    /// The samples of the whole measure that one sample stands for.
    #[serde(rename = "samples_per_trial_bits", with = "crate::words::float_bits")]
    pub sample_weight: f64,
    /// The plan's fingerprint. Parts of a pass add up only over the same pieces.
    pub fingerprint: Option<u32>,
}

#[derive(Clone, Debug, Default)]
pub struct Schedule {
    stages: Vec<Stage>,
    /// What has been asked for by the end of each stage.
    ends: Vec<RunningTotal>,
}

#[derive(Clone, Copy, Debug, Default)]
struct RunningTotal {
    batches: u64,
    passes: u64,
    points: u64,
    samples: u64,
    equivalent_samples: f64,
}

#[derive(Clone, Debug)]
pub struct Pass {
    pub stage: Stage,
    /// The numbers of all its stage's batches.
    pub stage_batches: Range<u64>,
    pub number: u64,
    pub batches: Range<u64>,
    pub samples: u64,
    samples_before: u64,
    equivalent_samples_before: f64,
}

impl Stage {
    /// A stage of `samples` samples of `plan`, which plot about `points` points.
    pub fn new(plan: &Plan, points: u64, samples: u64) -> Self {
        let tables = &plan.tables;
        let layers = tables.layers.iter().filter(|_| plan.even.is_none());
        let warm_up = layers.map(|layer| layer.warm_up_steps).fold(MIN_WARM_UP_STEPS, u32::max);
        let walkers = MAX_WALKERS[usize::from(tables.nonlinear().is_some())];
        let is_scattered = plan.is_scattered();
        let tasks = if is_scattered { tables.layers.len() as u64 } else { 1 };
        let least = tasks * walkers * STEPS_PER_WARM_UP_STEP * u64::from(warm_up);
        let share = share_samples(plan, samples).min(LONGEST_BATCH_SAMPLES);
        let batch_samples = match plan.words {
            Some(_) => Words::round_samples(samples),
            None => share.max(least).min(MAX_BATCH_SAMPLES),
        };
        Self {
            points,
            planned_points: plan.planned_points,
            samples,
            // With no patches to flush, a pass costs nothing, and each batch can be one.
            pass_samples: if is_scattered { 0 } else { plan.pass_samples() }.max(batch_samples),
            batch_samples,
            sample_weight: plan.equivalent_samples(1),
            fingerprint: Some(plan.fingerprint()),
        }
    }

    fn batches_per_pass(&self) -> u64 {
        self.pass_samples.div_ceil(self.batch_samples)
    }

    /// The batches in its first `passes` passes.
    fn batches_in(&self, passes: u64) -> u64 {
        let samples = passes.saturating_mul(self.pass_samples).min(self.samples);
        samples / self.pass_samples * self.batches_per_pass()
            + (samples % self.pass_samples).div_ceil(self.batch_samples)
    }

    fn passes(&self) -> u64 {
        self.samples.div_ceil(self.pass_samples)
    }
}

/// The samples in one share: a pass divided by `BATCHES_PER_PASS`. `samples` is the stage's total.
pub(super) fn share_samples(plan: &Plan, samples: u64) -> u64 {
    samples.min(plan.pass_samples()).div_ceil(BATCHES_PER_PASS)
}

impl Schedule {
    pub fn push(&mut self, stage: Stage) {
        let before = self.before(self.stages.len());
        self.ends.push(RunningTotal {
            batches: before.batches + stage.batches_in(u64::MAX),
            passes: before.passes + stage.passes(),
            points: before.points.saturating_add(stage.points),
            samples: before.samples + stage.samples,
            equivalent_samples: before.equivalent_samples
                + stage.samples as f64 * stage.sample_weight,
        });
        self.stages.push(stage);
    }

    pub fn stages(&self) -> &[Stage] {
        &self.stages
    }

    fn before(&self, stage: usize) -> RunningTotal {
        stage.checked_sub(1).map_or_else(RunningTotal::default, |earlier| self.ends[earlier])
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
        let samples_before = earlier * stage.pass_samples;
        let [first, end] =
            [earlier, earlier + 1].map(|passes| before.batches + stage.batches_in(passes));
        Some(Pass {
            stage,
            stage_batches: before.batches..self.ends[index].batches,
            number: before.passes + earlier,
            batches: first..end,
            samples: stage.pass_samples.min(stage.samples - samples_before),
            samples_before: before.samples + samples_before,
            equivalent_samples_before: before.equivalent_samples
                + samples_before as f64 * stage.sample_weight,
        })
    }

    fn last_pass_in(&self, batches: u64) -> Option<Pass> {
        self.pass_of(batches.min(self.batches()).checked_sub(1)?)
    }

    /// `batches`, rounded up to the end of a pass.
    pub fn pass_end(&self, batches: u64) -> u64 {
        self.last_pass_in(batches).map_or(0, |pass| pass.batches.end)
    }

    /// The samples in the first `batches` batches.
    pub fn samples_in(&self, batches: u64) -> u64 {
        let in_pass = |pass: &Pass| pass.span(batches.min(pass.batches.end) - 1).end;
        self.last_pass_in(batches).map_or(0, |pass| pass.samples_before + in_pass(&pass))
    }

    /// The samples of the measure in all passes that the first `batches` batches reach into.
    pub fn equivalent_samples_in(&self, batches: u64) -> f64 {
        self.last_pass_in(batches).map_or(0.0, |pass| {
            pass.equivalent_samples_before + pass.samples as f64 * pass.stage.sample_weight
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
        let passes = (share * stage.samples as f64 / stage.pass_samples as f64).ceil();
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

    /// The samples of `batch`, counted from the start of this pass.
    pub fn span(&self, batch: u64) -> Range<u64> {
        let start = (batch - self.batches.start) * self.stage.batch_samples;
        start..(start + self.stage.batch_samples).min(self.samples)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn stage((samples, batch_samples, spare): (u64, u64, u64)) -> Stage {
        let (points, pass_samples) = (samples, batch_samples + spare);
        let (planned_points, sample_weight, fingerprint) = (1, 2.0, None);
        Stage {
            points,
            planned_points,
            samples,
            pass_samples,
            batch_samples,
            sample_weight,
            fingerprint,
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(300))]
        #[test]
        fn batches_hold_every_sample_once(
            sizes in prop::collection::vec((0..200u64, 1..20u64, 0..60u64), 1..5),
        ) {
            let schedule: Schedule = sizes.iter().copied().map(stage).collect();
            let (mut samples, mut in_pass, mut passes) = (0, 0, 0);
            for batch in 0..schedule.batches() {
                let pass = schedule.pass_of(batch).unwrap();
                let span = pass.span(batch);
                prop_assert!(span.start == in_pass && !span.is_empty() && pass.number == passes);
                (samples, in_pass) = (samples + span.end - span.start, span.end);
                prop_assert_eq!(schedule.samples_in(batch + 1), samples);
                prop_assert_eq!(schedule.pass_end(batch + 1) == batch + 1, in_pass == pass.samples);
                if in_pass == pass.samples {
                    (in_pass, passes) = (0, passes + 1);
                    prop_assert_eq!(schedule.equivalent_samples_in(batch + 1), 2.0 * samples as f64);
                    prop_assert_eq!(schedule.batches_in_passes(passes), Some(batch + 1));
                }
            }
            prop_assert_eq!(samples, sizes.iter().map(|size| size.0).sum::<u64>());
            prop_assert_eq!(schedule.batches_in_passes(passes + 1), None);
            prop_assert!(schedule.samples_in(schedule.batches_for(samples / 2)) >= samples / 2);
        }
    }
}
