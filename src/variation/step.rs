//! What a formula is given, and how it gives its result.

use super::dialect::Dialect;
use crate::program::{Mask, Num, Table, Vec2, Vec3, argument, select, vec2, vec3};
use glam::DAffine2;
use std::borrow::Cow;

/// The x of a point that has no value. It is far enough out that the walker restarts.
pub const FAILED: f64 = 1e30;

/// When a variation acts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    /// Before the sum, on its input point.
    Pre,
    Sum,
    /// After the sum, on its result.
    Post,
    /// Backward before the sum, and forward after it.
    Around,
    /// Forward before the sum, and backward after it.
    Within,
}

impl Phase {
    pub const NAMES: [(&str, Self); 5] = [
        ("pre", Self::Pre),
        ("sum", Self::Sum),
        ("post", Self::Post),
        ("around", Self::Around),
        ("within", Self::Within),
    ];

    /// The parts of a step, in order.
    pub const PARTS: [Self; 3] = [Self::Pre, Self::Sum, Self::Post];

    /// Whether a variation of this phase acts in `part`, which is one of `PARTS`.
    pub fn includes(self, part: Self) -> bool {
        self == part || self > Self::Post && part != Self::Sum
    }
}

#[derive(Clone, Debug)]
pub struct Parameter {
    spellings: Cow<'static, str>,
    pub default: f64,
    /// True for an integer parameter: a mode, switch or count.
    pub is_whole: bool,
}

/// A user's formula takes its defaults from its text, which changes when the formula is saved.
impl PartialEq for Parameter {
    fn eq(&self, other: &Self) -> bool {
        (&self.spellings, self.is_whole) == (&other.spellings, other.is_whole)
    }
}

impl Parameter {
    /// A parameter of a user's formula.
    pub(super) fn named(name: String, default: f64) -> Self {
        Self { spellings: name.into(), default, is_whole: false }
    }

    pub fn name(&self) -> &str {
        self.spellings().next().unwrap_or_default()
    }

    /// The parameter's name, unless it belongs to a user's formula, whose text holds its value.
    pub fn built_in_name(&self) -> Option<&'static str> {
        let Cow::Borrowed(spellings) = self.spellings else { return None };
        spellings.split('|').next()
    }

    pub fn spellings(&self) -> impl Iterator<Item = &str> {
        self.spellings.split('|')
    }
}

/// The map's affine part and the scene's palette, which a few formulas read.
#[derive(Clone, Copy, Default)]
pub struct Setting<'a> {
    pub affine: DAffine2,
    pub palette: &'a [[u8; 3]],
}

/// A formula's inputs and outputs at one point. The input's x and y are passed separately.
pub struct Step<'a> {
    pub weight: Num,
    /// The input point's z.
    pub z: Num,
    /// The running total, in the `Sum` phase. In `Pre` or `Post` this value becomes the new point;
    /// it starts as the input if the variation adds to the point, and else as zero.
    pub sum: Vec3,
    /// The input point of the map's sum. The variations that follow see any change to it.
    pub source: Vec3,
    /// The place in the palette, and what it was before this map's variations.
    pub index: Num,
    pub blended_index: Num,
    /// The chance that the point is not drawn.
    pub hidden: Num,
    /// 0 for a new walker, and 1 once a variation has given it a starting point.
    pub started: Num,
    pub dialect: Dialect,
    /// `Pre`, `Sum` or `Post`.
    pub phase: Phase,
    /// True when a variation that acts on both sides of the sum should apply its inverse.
    pub is_backward: bool,
    /// Whether JWildfire's flat variations pass z on.
    pub preserves_z: bool,
    /// Whether the result becomes the point, and is not added to it or to the sum.
    pub replaces_point: bool,
    /// The point's own colour, and 1 if it has one. Formulas set both through `paint`.
    pub color: Vec3,
    pub painted: Num,
    pub setting: Setting<'a>,
    /// The parameters' values. One that is not here has its default.
    pub given: &'a [(Parameter, f64)],
    /// The parameters that the formula has declared so far.
    pub asked: Vec<Parameter>,
}

impl Step<'_> {
    fn ask(&mut self, spellings: &'static str, default: f64, is_whole: bool) -> f64 {
        let parameter = Parameter { spellings: spellings.into(), default, is_whole };
        let given = self.given.iter().find(|(known, _)| known.name() == parameter.name());
        self.asked.push(parameter);
        given.map_or(default, |&(_, value)| value)
    }

    /// Declares a parameter. Its name may be followed by other spellings, each after a `|`.
    /// A formula must declare the same ones whatever their values.
    pub fn parameter(&mut self, spellings: &'static str, default: f64) -> Num {
        argument(self.ask(spellings, default, false))
    }

    /// Declares an integer parameter: a mode, switch or count that shapes the recorded code.
    pub fn choice(&mut self, spellings: &'static str, default: i32) -> i32 {
        let value = self.ask(spellings, default.into(), true);
        value.round() as i32
    }

    /// As `choice`, but the value is truncated and not rounded.
    pub fn truncated_choice(&mut self, spellings: &'static str, default: i32) -> i32 {
        self.ask(spellings, default.into(), true) as i32
    }

    pub fn is_jwildfire(&self) -> bool {
        self.dialect == Dialect::JWildfire
    }

    pub fn jwildfire_or<T>(&self, in_jwildfire: T, elsewhere: T) -> T {
        if self.is_jwildfire() { in_jwildfire } else { elsewhere }
    }

    /// The sum so far; before or after the sum, the input point, whose x and y are `p`.
    pub fn sum_or_input(&self, p: Vec2) -> Vec3 {
        if self.phase == Phase::Sum { self.sum } else { p.extend(self.z) }
    }

    pub fn add_3d(&mut self, term: Vec3) {
        self.sum += term;
    }

    /// Adds a flat term, and z times the weight; in JWildfire, only if z is preserved.
    pub fn add(&mut self, term: Vec2) {
        let share = self.jwildfire_or(f64::from(self.preserves_z), 1.0);
        self.add_3d(term.extend(self.z * share * self.weight));
    }

    /// As `add`, but Apophysis and Fractorium add no z; a point that is replaced keeps its z.
    pub fn add_flat(&mut self, term: Vec2) {
        if matches!(self.dialect, Dialect::Flam3 | Dialect::JWildfire) {
            return self.add(term);
        }
        self.add_3d(term.extend(self.z * f64::from(self.replaces_point)));
    }

    /// Sets x to a huge value where other programs would get a NaN, so that the walker restarts.
    /// A `bool`, for parameter values at which every point fails, costs nothing when it is false.
    pub fn fail_if(&mut self, is_bad: impl Into<Mask>) {
        self.sum.x = select(is_bad.into(), FAILED, self.sum.x);
    }

    /// Gives the point a colour of its own, each part from 0 to 1, in place of the palette's.
    pub fn paint(&mut self, color: Vec3) {
        (self.color, self.painted) = (color, 1.0.into());
    }

    /// The columns of the map's affine part: where it takes the two axes, and its offset.
    pub fn affine(&self) -> [Vec2; 3] {
        columns(&self.setting.affine)
    }
}

impl Setting<'_> {
    /// The palette's colour at `index`, from 0 to 1.
    pub fn color_at(&self, index: Num) -> Vec3 {
        let [red, green, blue] = [0, 1, 2].map(|part| {
            let table = Table::new(self.palette.iter().map(|color| f64::from(color[part]) / 255.0));
            table.at(index * self.palette.len() as f64)
        });
        vec3(red, green, blue)
    }
}

pub fn columns(affine: &DAffine2) -> [Vec2; 3] {
    affine.to_cols_array_2d().map(|[x, y]| vec2(argument(x), argument(y)))
}
