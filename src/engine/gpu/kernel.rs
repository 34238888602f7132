//! A walk kernel, and the timed trial that picks between its two forms.
//!
//! Tables may be read from uniforms or from storage, with the same result. Mesa's software driver
//! reads storage lane by lane, while some GPUs serialise uniform reads. So a kernel starts in the
//! form that is likelier to win and, once it has run long enough to repay a compilation, gives
//! every other submission to its rival for a moment.

use super::compiler::Compiled;
use std::time::Duration;
use wgpu::ComputePipeline;

/// The first submission of a plan, before there is a rate to go by.
const FIRST_SUBMISSION_TURNS: f64 = 4096.0;
pub const TRIAL_AFTER: Duration = Duration::from_secs(8);
const TIMINGS_OF_EACH: usize = 5;
/// Segments differ, so a smaller lead could be chance.
const WINNING_LEAD: f64 = 1.15;

pub struct Kernel {
    pipeline: Compiled,
    /// How many turns of all its segments together make one submission.
    pub submission_turns: f64,
    trial: Trial,
}

enum Trial {
    Waiting { busy: Duration },
    Running { rival: Compiled, race: Race },
    Over,
}

/// Turns a second: those of the form in use, then those of its rival.
#[derive(Default)]
struct Race {
    rates: [Vec<f64>; 2],
    rival_ran_last: bool,
}

impl Kernel {
    pub fn new(pipeline: Compiled) -> Self {
        let trial = Trial::Waiting { busy: Duration::ZERO };
        Self { pipeline, submission_turns: FIRST_SUBMISSION_TURNS, trial }
    }

    /// The new plan's turns may be several times slower than the last one's. A dragged scene has a
    /// new plan at each frame, and so never waits for a rival to compile.
    pub fn expect_new_plan(&mut self) {
        self.submission_turns = (self.submission_turns / 4.0).max(FIRST_SUBMISSION_TURNS);
        if let Trial::Waiting { busy } = &mut self.trial {
            *busy = Duration::ZERO;
        }
    }

    pub fn is_due_for_trial(&self, after: Duration) -> bool {
        matches!(self.trial, Trial::Waiting { busy } if busy >= after)
    }

    pub fn start_trial(&mut self, rival: Compiled) {
        self.trial = Trial::Running { rival, race: Race::default() };
    }

    #[cfg(test)]
    pub fn has_had_trial(&self) -> bool {
        matches!(self.trial, Trial::Over)
    }

    /// The pipeline for the next submission and whether it is the rival, once there is one.
    pub fn next_pipeline(&mut self) -> Option<(ComputePipeline, bool)> {
        let own = self.pipeline.get()?;
        if let Trial::Running { rival, race } = &mut self.trial
            && let Some(rival) = rival.get()
        {
            race.rival_ran_last = !race.rival_ran_last;
            if race.rival_ran_last {
                return Some((rival.clone(), true));
            }
        }
        Some((own.clone(), false))
    }

    /// Takes note of a finished submission.
    pub fn record(&mut self, by_rival: bool, turns: f64, elapsed: Duration) {
        match &mut self.trial {
            Trial::Waiting { busy } => *busy += elapsed,
            Trial::Running { rival, race } => {
                race.rates[usize::from(by_rival)].push(turns / elapsed.as_secs_f64());
                if let Some(rival_wins) = race.rival_wins() {
                    if rival_wins {
                        std::mem::swap(&mut self.pipeline, rival);
                    }
                    self.trial = Trial::Over;
                }
            }
            Trial::Over => {}
        }
    }
}

impl Race {
    /// By the medians, so that a first run, in which a driver may still compile, does not count.
    fn rival_wins(&mut self) -> Option<bool> {
        let [own, rival] = self.rates.each_mut().map(|rates| {
            rates.sort_by(f64::total_cmp);
            (rates.len() >= TIMINGS_OF_EACH).then(|| rates[rates.len() / 2])
        });
        Some(rival? > WINNING_LEAD * own?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::gpu::GpuEngine;
    use crate::engine::gpu::tests::{plan, play};
    use crate::plan::Stage;
    use crate::{Scene, testing};

    #[test]
    fn a_rival_wins_only_by_a_clear_lead_in_enough_timings() {
        let verdict = |rival: &[f64]| {
            Race { rates: [vec![100.0; 5], rival.to_vec()], rival_ran_last: false }.rival_wins()
        };
        assert_eq!(verdict(&[200.0; 4]), None);
        assert_eq!(verdict(&[1.0, 130.0, 130.0, 130.0, 130.0]), Some(true));
        assert_eq!(verdict(&[900.0, 105.0, 105.0, 105.0, 105.0]), Some(false));
    }

    #[test]
    fn a_trial_does_not_change_the_result() {
        let Some(gpu) = testing::gpu() else { return };
        for name in ["fern", "carpet", "star", "flame-bloom"] {
            let plan = plan(&Scene::preset(name).unwrap(), 64, 200_000);
            let stages = [Stage::new(&plan, 200_000, 200_000); 3 * TIMINGS_OF_EACH];
            let [undisturbed, raced] = [Duration::MAX, Duration::ZERO].map(|trial_after| {
                let mut engine = GpuEngine::new(gpu.clone(), None, false).unwrap();
                engine.player.kernels.trial_after = trial_after;
                let cells = play(&mut engine, &plan, &stages);
                let had_trial = engine.player.kernels.compiled.values().any(Kernel::has_had_trial);
                assert_eq!(had_trial, trial_after.is_zero());
                cells
            });
            assert!(undisturbed == raced, "{name}");
        }
    }
}
