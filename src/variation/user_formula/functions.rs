//! The functions and operators of formulas.

use super::arithmetic::{self, *};
use crate::variation::formulas::complex::{self, conjugate};
use crate::variation::math::*;
use Implementation::{And, Binary, Equality, If, Inverse, Not, Or, Order, Part, Real, Unary};
use std::f64::consts::{LOG2_E, LOG10_E};

#[derive(Debug)]
pub struct Function {
    /// The function's names or the operator's sign, parted by spaces.
    names: &'static str,
    pub implementation: Implementation,
}

/// What a function takes and gives, and how it is recorded.
#[derive(Clone, Copy, Debug)]
pub enum Implementation {
    /// A function of a real or complex number.
    Unary(fn(&mut Domain, Vec2) -> Vec2),
    Binary(fn(&mut Domain, Vec2, Vec2) -> Vec2),
    /// A real function of a real or complex number.
    Part(fn(Vec2) -> Num),
    /// An inverse circular or hyperbolic function: of a real number, and of a complex one.
    Inverse(fn(&mut Domain, Num) -> Num, fn(&mut Domain, Vec2) -> Vec2),
    /// A real function of so many real numbers.
    Real(usize, fn(&mut Domain, &[Num]) -> Num),
    Order(fn(Num, Num) -> Mask),
    Equality {
        holds_if_equal: bool,
    },
    Not,
    And,
    Or,
    If,
}

impl PartialEq for Function {
    fn eq(&self, other: &Self) -> bool {
        self.names == other.names
    }
}

impl Function {
    /// Finds a function by a name in any case, or an operator by its sign.
    pub fn named(name: &str) -> Option<&'static Self> {
        let is_it = |each: &str| each.eq_ignore_ascii_case(name);
        FUNCTIONS.iter().find(|function| function.names.split(' ').any(is_it))
    }

    pub fn all_names() -> impl Iterator<Item = &'static str> {
        FUNCTIONS.iter().flat_map(|function| function.names.split(' '))
    }

    pub fn argument_count(&self) -> usize {
        match self.implementation {
            Unary(_) | Part(_) | Inverse(..) | Not => 1,
            Binary(_) | Order(_) | Equality { .. } | And | Or => 2,
            If => 3,
            Real(count, _) => count,
        }
    }
}

const fn function(names: &'static str, implementation: Implementation) -> Function {
    Function { names, implementation }
}

/// `x`, which must lie from -1 to 1.
fn within_one(domain: &mut Domain, x: Num) -> Num {
    domain.exclude(abs(x).gt(1.0));
    x
}

static FUNCTIONS: &[Function] = &[
    function("+", Binary(|_, a, b| a + b)),
    function("-", Binary(|_, a, b| a - b)),
    function("*", Binary(|_, a, b| complex_mul(a, b))),
    function("/", Binary(divide)),
    function("^ pow", Binary(power)),
    function("(-)", Unary(|_, z| -z)),
    function("<", Order(|a, b| a.lt(b))),
    function("<=", Order(|a, b| a.le(b))),
    function(">", Order(|a, b| a.gt(b))),
    function(">=", Order(|a, b| a.ge(b))),
    function("==", Equality { holds_if_equal: true }),
    function("!=", Equality { holds_if_equal: false }),
    function("!", Not),
    function("&&", And),
    function("||", Or),
    function("if", If),
    function("sqrt", Unary(square_root)),
    function("exp", Unary(|_, z| exponential(z))),
    function("log ln", Unary(logarithm)),
    function("log2", Unary(|domain, z| logarithm(domain, z) * LOG2_E)),
    function("log10", Unary(|domain, z| logarithm(domain, z) * LOG10_E)),
    function("sin", Unary(|_, z| sine(z))),
    function("cos", Unary(|_, z| cosine(z))),
    function("tan", Unary(|domain, z| divide(domain, sine(z), cosine(z)))),
    function("cot", Unary(|domain, z| divide(domain, cosine(z), sine(z)))),
    function("sinh", Unary(|_, z| sinh(z))),
    function("cosh", Unary(|_, z| cosh(z))),
    function("tanh", Unary(|domain, z| divide(domain, sinh(z), cosh(z)))),
    function("asin arcsin", Inverse(|domain, x| asin(within_one(domain, x)), |_, z| arcsine(z))),
    function(
        "acos arccos",
        Inverse(|domain, x| acos(within_one(domain, x)), |_, z| vec2(FRAC_PI_2, 0.0) - arcsine(z)),
    ),
    function("atan arctan", Inverse(|_, x| atan2(x, 1.0), arctangent)),
    function(
        "asinh",
        Inverse(|_, x| mul_sign(log(abs(x) + sqrt(x * x + 1.0)), x), |_, z| complex::asinh(z)),
    ),
    function(
        "acosh",
        Inverse(
            |domain, x| {
                domain.exclude(x.lt(1.0));
                log(x + sqrt((x - 1.0) * (x + 1.0)))
            },
            arithmetic::acosh,
        ),
    ),
    function(
        "atanh",
        Inverse(
            |domain, x| {
                domain.exclude(abs(x).ge(1.0));
                0.5 * log((1.0 + x) / (1.0 - x))
            },
            atanh,
        ),
    ),
    function("conj", Unary(|_, z| conjugate(z))),
    function("abs", Part(modulus)),
    function("arg", Part(angle)),
    function("re real", Part(|z| z.x)),
    function("im imag", Part(|z| z.y)),
    function("floor", Real(1, |_, x| floor(x[0]))),
    function("ceil", Real(1, |_, x| -floor(-x[0]))),
    function("round", Real(1, |_, x| round(x[0]))),
    function("trunc", Real(1, |_, x| trunc(x[0]))),
    function("fract frac", Real(1, |_, x| fract(x[0]))),
    function("sign sgn", Real(1, |_, x| select(x[0].equals(0.0), 0.0, mul_sign(1.0, x[0])))),
    function("cbrt", Real(1, |_, x| mul_sign(pow(abs(x[0]), 1.0 / 3.0), x[0]))),
    function("min", Real(2, |_, x| min(x[0], x[1]))),
    function("max", Real(2, |_, x| max(x[0], x[1]))),
    function("mod", Real(2, |domain, x| remainder(domain, x[0], x[1]))),
    function("atan2", Real(2, |_, x| atan2(x[0], x[1]))),
    function("hypot", Real(2, |_, x| vec2(x[0], x[1]).length())),
    function("clamp", Real(3, |_, x| clamp(x[0], x[1], x[2]))),
    function("random rand", Real(0, |_, _| random())),
];
