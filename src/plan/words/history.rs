//! The history of one plotted point, and the part of it that is its word.

use super::flame::{FlameMoment, PreciseFlame};
use super::pool::Pool;
use crate::system::Memory;

/// No word has more steps than this.
const MAX_STEPS: usize = 400;
/// The most leading bits of a continuous random number that a word can fix.
pub const MAX_BITS: u8 = 50;

#[derive(Clone, Debug)]
pub struct History {
    /// The word, from the plotted point backward.
    pub steps: Vec<PastStep>,
    /// The steps' random numbers, in the same order.
    pub draws: Vec<f64>,
    /// The pool's entry for the walker that goes into the word. The older history is that entry's.
    pub walker: usize,
    /// The least radius for which the word passed its latest test; 0 if it has had none since it
    /// last changed.
    pub reach: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct PastStep {
    pub transform: usize,
    /// How many leading bits of the step's continuous random numbers belong to the word.
    pub bits: u8,
}

impl History {
    /// The history of the point that is plotted at `entry`. Its word ends with the latest map,
    /// which decides whether the point is shown.
    pub fn new(flame: &PreciseFlame, pool: &Pool, entry: usize) -> Self {
        let mut history = Self { steps: Vec::new(), draws: Vec::new(), walker: entry, reach: 0.0 };
        flame.last().into_iter().for_each(|last| history.push(flame.moment, pool, last));
        history.lengthen(flame.moment, pool);
        history
    }

    /// The history of a Julia set's `walker` that takes steps with these random numbers, the latest
    /// first. Its one map is transform 0, and its final map is transform 1.
    pub fn of_julia(draws: Vec<f64>, walker: usize) -> Self {
        let step = |place: usize| PastStep { transform: usize::from(place == 0), bits: 0 };
        Self { steps: (0..draws.len()).map(step).collect(), draws, walker, reach: 0.0 }
    }

    fn push(&mut self, moment: &FlameMoment, pool: &Pool, transform: usize) {
        self.steps.push(PastStep { transform, bits: 0 });
        let numbers = 0..moment.transforms[transform].draws.len();
        self.draws.extend(numbers.map(|number| pool.draw(self.walker, transform, number)));
    }

    /// Adds the next older step to the word. Returns false if there is no room or no such step.
    pub fn lengthen(&mut self, moment: &FlameMoment, pool: &Pool) -> bool {
        let older = pool.step_to(self.walker).filter(|_| self.steps.len() < MAX_STEPS);
        let Some((map, before)) = older else { return false };
        self.push(moment, pool, map);
        self.walker = before;
        true
    }

    /// For each random number: its step's place in the word, its least value, and the width of the
    /// range that the word leaves it.
    pub fn draw_ranges(&self, moment: &FlameMoment) -> impl Iterator<Item = (usize, f64, f64)> {
        let kinds = self.steps.iter().enumerate().flat_map(|(place, step)| {
            moment.transforms[step.transform]
                .draws
                .iter()
                .map(move |&is_continuous| (place, step, is_continuous))
        });
        kinds.zip(&self.draws).map(|((place, step, is_continuous), &drawn)| {
            let width = ((1i64 << step.bits) as f64).recip();
            let part = (drawn * (1i64 << step.bits) as f64) as i64;
            match is_continuous {
                true => (place, part as f64 * width, width),
                false => (place, drawn, 0.0),
            }
        })
    }

    /// The word's maps, the latest first.
    pub fn maps(&self, flame: &PreciseFlame) -> impl DoubleEndedIterator<Item = usize> {
        self.steps[usize::from(flame.last().is_some())..].iter().map(|step| step.transform)
    }

    /// Sets `keep` to each state's odds of being followed by the word, over the greatest of them.
    /// With no rule it is left empty.
    pub fn fill_keep(&self, flame: &PreciseFlame, keep: &mut Vec<f64>) {
        let chooser = flame.chooser;
        keep.clear();
        if chooser.memory == Memory::Nothing {
            return;
        }
        // After two maps, a walker's state no longer depends on where it began.
        let odds = |first: usize| {
            let step = |(state, odds): (usize, f64), map: usize| {
                (chooser.next_state(state, map), odds * chooser.row(state)[map])
            };
            self.maps(flame).rev().take(2).fold((first, 1.0), step).1
        };
        keep.extend((0..chooser.state_count()).map(odds));
        let greatest = keep.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        keep.iter_mut().for_each(|odds| *odds /= greatest);
    }
}
