//! A word of nonlinear maps, in the form that both engines play.

use crate::plan::{WalkerKind, WordColor};
use crate::program::{Num, Numbers, Program, Recording, record};
use crate::variation::{Channel, Point};
use glam::DAffine2;
use std::ops::Range;

/// What one kind of step does to a point: a map with given random numbers, or a polynomial.
#[derive(Debug)]
pub struct StepProgram {
    pub recording: Recording,
    pub program: Program,
}

/// The steps that take any settled walker to a point of one piece.
#[derive(Clone, Debug)]
pub struct Word {
    pub walkers: WalkerKind,
    /// In the order that they are applied. They may set the chance that the point is hidden.
    pub steps: Vec<WordStep>,
    pub parameters: Vec<f32>,
    /// From the last step's result to view units.
    pub to_view: DAffine2,
    pub color_state: WordColor,
    /// Under a rule, the chance that the word keeps a walker in each state; otherwise empty.
    pub keep: Vec<f32>,
    /// The word gets samples in proportion to this, as a share of the whole measure.
    pub mass: f64,
}

#[derive(Clone, Debug)]
pub struct WordStep {
    /// The index of a [`StepProgram`].
    pub program: usize,
    /// The step's part of the word's parameters.
    pub parameters: Range<usize>,
}

impl StepProgram {
    pub fn new(recording: Recording) -> Self {
        Self { program: Program::new(recording.clone()), recording }
    }

    pub(super) fn of_channels(change: impl FnOnce(&mut [Num])) -> Self {
        Self::new(record(Channel::COUNT, Numbers::Fixed, change))
    }

    pub(super) fn of_point(change: impl FnOnce(&mut Point)) -> Self {
        Self::of_channels(|channels| Point::edit(channels, change))
    }
}

impl Word {
    /// A word with no steps yet.
    pub(super) fn new(layer: usize, to_view: DAffine2, color_state: WordColor, mass: f64) -> Self {
        let colored = !color_state.is_constant();
        let walkers = WalkerKind { colored, layer: layer as u32, ..WalkerKind::default() };
        let (steps, parameters, keep) = Default::default();
        Self { walkers, steps, parameters, to_view, color_state, keep, mass }
    }

    pub(super) fn push(&mut self, program: usize, parameters: impl IntoIterator<Item = f64>) {
        let first = self.parameters.len();
        // Denormal numbers are slow.
        let narrow = |value: f64| if value.abs() < 1e-30 { 0.0 } else { value as f32 };
        self.parameters.extend(parameters.into_iter().map(narrow));
        self.steps.push(WordStep { program, parameters: first..self.parameters.len() });
    }
}

pub fn total_mass(words: &[Word]) -> f64 {
    words.iter().map(|word| word.mass).sum()
}
