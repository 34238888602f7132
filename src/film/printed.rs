//! Prints the formulas of tone and grading as WGSL functions.

use super::light::{encode_srgb, ln_1p};
use super::real::{IntoReal, Real};
use super::{ToneCurve, flame_pixel, pixel};
use bytemuck::Zeroable;
use std::cell::RefCell;
use std::fmt::{Arguments, Display};
use std::ops::{Add, Div, Mul, Sub};

/// The name of a WGSL value, with the statements of the function that it is part of.
#[derive(Clone, Copy)]
struct Printed<'a> {
    statements: &'a RefCell<Vec<String>>,
    number: usize,
}

/// The functions that the developing shaders call. Each takes and gives vectors of four channels.
pub fn shader_functions() -> String {
    // Only the names of the settings are printed, so their values do not matter.
    let tone = &ToneCurve::zeroed();
    [
        function("ln_1p", |[x]| x.map(ln_1p)),
        function("encode_srgb", |[light]| light.map(encode_srgb)),
        function("linear_color", |[color]| color.map(|value| pixel::linear_color(tone, value))),
        function("shade", |[totals]| pixel::shade(tone, totals)),
        function("finish", |[light]| pixel::finish(tone, light)),
        function("finish_flame", |[sums, [x, y, ..]]| flame_pixel::finish(tone, sums, [x, y])),
    ]
    .concat()
}

fn function<const N: usize>(
    name: &str,
    formula: impl for<'a> Fn([[Printed<'a>; 4]; N]) -> [Printed<'a>; 4],
) -> String {
    let statements = RefCell::default();
    let start = Printed { statements: &statements, number: 0 };
    let input = |index| [0, 1, 2, 3].map(|channel| start.then(format!("input_{index}[{channel}]")));
    let results = formula(std::array::from_fn(input)).map(|result| result.to_string()).join(", ");
    let inputs = Vec::from_iter((0..N).map(|index| format!("input_{index}: vec4<f32>"))).join(", ");
    let body = statements.take().concat();
    format!("fn {name}({inputs}) -> vec4<f32> {{\n{body}return vec4({results});\n}}\n")
}

impl Printed<'_> {
    /// Adds a statement that names `expression`.
    fn then(self, expression: String) -> Self {
        let mut statements = self.statements.borrow_mut();
        let number = statements.len();
        statements.push(format!("let v{number} = {expression};\n"));
        Self { number, ..self }
    }
}

impl Display for Printed<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "v{}", self.number)
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $sign:literal),+) => {$(
        impl<'a, T: IntoReal<Printed<'a>>> $trait<T> for Printed<'a> {
            type Output = Self;
            fn $method(self, other: T) -> Self {
                self.then(format!("{self} {} {}", $sign, other.like(self)))
            }
        }
    )+};
}

operators!(Add add '+', Sub sub '-', Mul mul '*', Div div '/');

impl Real for Printed<'_> {
    type Mask = Self;

    fn constant(self, value: f32) -> Self {
        self.then(format!("{value:?}f"))
    }

    fn setting(self, name: Arguments, _: f32) -> Self {
        self.then(format!("f32(params.{name})"))
    }

    fn look_up(self, name: &str, _: &[[f32; 4]], column: usize) -> Self {
        self.then(format!("params.{name}[u32({self})][{column}]"))
    }

    fn may_want(_: bool) -> bool {
        true
    }

    fn may_hold(_: Self) -> bool {
        true
    }

    fn select(mask: Self, if_so: Self, if_not: Self) -> Self {
        mask.then(format!("select({if_not}, {if_so}, {mask})"))
    }

    fn is_below(self, other: impl IntoReal<Self>) -> Self {
        self.then(format!("({self} < {})", other.like(self)))
    }

    fn is_above(self, other: impl IntoReal<Self>) -> Self {
        other.like(self).is_below(self)
    }

    fn is(self, number: u32) -> Self {
        self.then(format!("{self} == {number}f"))
    }

    fn is_not(self, other: f32) -> Self {
        self.then(format!("{self} != {other:?}f"))
    }

    fn at_most(self, limit: impl IntoReal<Self>) -> Self {
        self.then(format!("min({self}, {})", limit.like(self)))
    }

    fn at_least(self, limit: impl IntoReal<Self>) -> Self {
        self.then(format!("max({self}, {})", limit.like(self)))
    }

    fn times_plus(self, factor: impl IntoReal<Self>, term: impl IntoReal<Self>) -> Self {
        self * factor + term
    }

    fn rounded_down(self) -> Self {
        self.then(format!("floor({self})"))
    }

    fn square_root(self) -> Self {
        self.then(format!("sqrt({self})"))
    }

    fn log2(self) -> Self {
        self.then(format!("log2({self})"))
    }

    fn exp2(self) -> Self {
        self.then(format!("exp2({self})"))
    }
}
