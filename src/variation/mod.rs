//! Variations: the nonlinear steps of fractal flames, as Scott Draves and Erik Reckase defined them.

mod batch;
mod formulas;
mod math;
mod table;

pub use batch::{BATCH_STEP, FARTHEST_GOOD, Points, Transform, is_bad};
pub use table::KINDS;

use fearless_simd::Level;
use glam::Vec2;

pub const MAX_PARAMETERS: usize = 8;

/// Names that other programs give to the same formula.
const ALIASES: [(&str, &str); 3] =
    [("linear3D", "linear"), ("Mobius", "mobius"), ("pre_gaussian_blur", "pre_blur")];

#[derive(Debug)]
pub struct Kind {
    pub name: &'static str,
    /// `None` for one that flam3 lacks.
    pub flam3_number: Option<usize>,
    /// Each with its default.
    pub parameters: &'static [(&'static str, f64)],
    add: fn(Level, &Arguments, batch::Sums),
}

/// One term of a map's nonlinear step.
#[derive(Clone, Debug, PartialEq)]
pub struct Variation {
    /// Its place in [`KINDS`].
    pub index: usize,
    pub weight: f64,
    pub parameters: Vec<f64>,
}

/// What a formula reads besides the point.
#[derive(Clone, Copy, Debug)]
pub struct Arguments {
    pub weight: f32,
    pub parameters: [f32; MAX_PARAMETERS],
    /// (b, d) and (e, f) of the map's affine part, which a few old formulas use as parameters.
    pub y_axis: Vec2,
    pub offset: Vec2,
}

/// A few random numbers for one point, from one random word.
pub struct Dice(u32);

impl Variation {
    /// With the default parameters.
    pub fn new(index: usize, weight: f64) -> Self {
        Self {
            index,
            weight,
            parameters: KINDS[index].parameters.iter().map(|&(_, default)| default).collect(),
        }
    }

    pub fn named(name: &str, weight: f64) -> Option<Self> {
        let name = ALIASES.iter().find(|alias| alias.0 == name).map_or(name, |alias| alias.1);
        KINDS.iter().position(|kind| kind.name == name).map(|index| Self::new(index, weight))
    }

    pub fn linear(weight: f64) -> Self {
        Self::new(KINDS.iter().position(|kind| kind.name == "linear").unwrap_or_default(), weight)
    }

    pub fn kind(&self) -> &'static Kind {
        &KINDS[self.index]
    }
}

impl Kind {
    /// It moves the point before the other variations see it.
    pub fn comes_first(&self) -> bool {
        self.name.starts_with("pre_")
    }
}

impl Dice {
    /// From 0 up to, but short of, 1.
    #[inline(always)]
    pub fn roll(&mut self) -> f32 {
        self.0 = self.0.wrapping_add(0x9e37_79b9);
        let mixed = (self.0 ^ (self.0 >> 16)).wrapping_mul(0x7feb_352d);
        let mixed = (mixed ^ (mixed >> 15)).wrapping_mul(0x846c_a68b);
        f32::from_bits((mixed ^ (mixed >> 16)) >> 9 | 1f32.to_bits()) - 1.0
    }

    /// Nearly normal, from -2 to 2.
    #[inline(always)]
    pub fn bell(&mut self) -> f32 {
        self.roll() + self.roll() + self.roll() + self.roll() - 2.0
    }
}
