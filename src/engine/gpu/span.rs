//! The part of a wave of tasks that is still to be dispatched, and how it is cut to fit a submission.

use std::ops::Range;

/// A dispatch has at least this many workgroups, tasks allowing, however slow the device seems.
const MIN_WORKGROUPS: usize = 4;

/// Some steps of some of a wave's tasks. Tasks are numbered from the wave's first.
#[derive(Clone, Debug, PartialEq)]
pub struct Span {
    pub tasks: Range<usize>,
    pub steps: Range<u32>,
}

/// How long a dispatch may be, in steps of one task.
#[derive(Clone, Copy, Debug)]
pub struct StepLimits {
    /// Dispatches start at multiples of this power of two.
    pub block: u32,
    /// A multiple of `block`.
    pub max: u32,
}

impl Span {
    /// The span of those `tasks` that are longer than `steps.start`, if there are any. `lengths`
    /// has the steps of each of the wave's tasks, longest first.
    pub fn new(tasks: Range<usize>, steps: Range<u32>, lengths: &[u32]) -> Option<Self> {
        let count = lengths[tasks.clone()].partition_point(|&length| length > steps.start);
        (count > 0 && !steps.is_empty()).then(|| Self {
            steps: steps.start..steps.end.min(lengths[tasks.start]),
            tasks: tasks.start..tasks.start + count,
        })
    }

    /// The span's steps, summed over its tasks.
    pub fn total_steps(&self, lengths: &[u32]) -> u64 {
        let steps = |&length: &u32| u64::from(length.min(self.steps.end) - self.steps.start);
        lengths[self.tasks.clone()].iter().map(steps).sum()
    }

    /// Whether `budget` steps in all are enough for every task to take part in a dispatch.
    pub fn fits_across(&self, budget: f64, limits: StepLimits) -> bool {
        self.tasks.len() as f64 * f64::from(limits.block.min(self.steps.len() as u32)) <= budget
    }

    /// Cuts off a dispatch of about `budget` steps in all, and gives what remains, in order.
    ///
    /// The dispatch is made wide before it is made long. A GPU runs thousands of workgroups in the
    /// time of one, so its speed shows only in a wide dispatch, and a long one may be killed.
    pub fn split(self, budget: f64, limits: StepLimits, lengths: &[u32]) -> (Self, Vec<Self>) {
        let Self { tasks, steps } = self;
        let fitting = ((budget / tasks.len() as f64) as u32).min(limits.max);
        let length = match steps.len() as u32 {
            all if all <= fitting => all,
            all => (fitting / limits.block * limits.block).max(limits.block).min(all),
        };
        let width = ((budget / f64::from(length)) as usize).max(MIN_WORKGROUPS).min(tasks.len());
        let (middle, end) = (tasks.start + width, steps.start + length);
        let rest = [(middle..tasks.end, steps.start..end), (tasks.clone(), end..steps.end)];
        let rest = rest.into_iter().filter_map(|(tasks, steps)| Self::new(tasks, steps, lengths));
        (Self { tasks: tasks.start..middle, steps: steps.start..end }, rest.collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]
        #[test]
        fn dispatches_of_any_budget_play_each_step_of_each_task_once_and_in_order(
            mut lengths in prop::collection::vec(1..700u32, 1..40),
            budgets in prop::collection::vec(0.0..6000.0f64, 1..8),
        ) {
            lengths.sort_by(|a, b| b.cmp(a));
            let limits = StepLimits { block: 16, max: 256 };
            let mut left = Vec::from_iter(Span::new(0..lengths.len(), 0..u32::MAX, &lengths));
            let (mut played, mut budgets) = (vec![0; lengths.len()], budgets.into_iter().cycle());
            while let Some((span, budget)) = left.pop().zip(budgets.next()) {
                let (dispatch, rest) = span.split(budget, limits, &lengths);
                left.extend(rest.into_iter().rev());
                prop_assert!(dispatch.steps.start % 16 == 0 && dispatch.steps.len() <= 256);
                prop_assert!(dispatch.total_steps(&lengths) as f64 <= budget.max(4.0 * 16.0));
                for task in dispatch.tasks {
                    prop_assert!(played[task] == dispatch.steps.start && played[task] < lengths[task]);
                    played[task] = dispatch.steps.end.min(lengths[task]);
                }
            }
            prop_assert_eq!(played, lengths);
        }
    }
}
