//! Recorded arithmetic on numbers that may be real or complex.
//!
//! A real number is a pair whose imaginary part is the literal 0, and the recorder drops whatever
//! that multiplies. Code here branches only on literals, so a parameter never shapes a shader.

use crate::variation::formulas::complex::{self, Hyperbolic, conjugate};
use crate::variation::math::*;

/// The largest whole exponent that is multiplied out.
const MAX_MULTIPLIED_POWER: f64 = 64.0;

/// Where a function has a value.
pub struct Domain {
    /// Whether negative numbers have their principal roots, powers and logarithms.
    pub is_complex: bool,
    pub is_outside: Mask,
}

impl Domain {
    pub fn exclude(&mut self, is_outside: Mask) {
        self.is_outside = self.is_outside | is_outside;
    }

    /// Whether the roots and logarithms of `z` are real, or else undefined.
    fn stays_real(&self, z: Vec2) -> bool {
        is_real(z) && (!self.is_complex || z.x.is_never_negative())
    }
}

fn is_real(z: Vec2) -> bool {
    z.y.literal() == Some(0.0)
}

fn real(x: impl Into<Num>) -> Vec2 {
    vec2(x, 0.0)
}

fn times_i(z: Vec2) -> Vec2 {
    vec2(-z.y, z.x)
}

fn over_i(z: Vec2) -> Vec2 {
    vec2(z.y, -z.x)
}

pub fn modulus(z: Vec2) -> Num {
    if is_real(z) { abs(z.x) } else { z.length() }
}

pub fn divide(domain: &mut Domain, top: Vec2, bottom: Vec2) -> Vec2 {
    let (top, bottom) = match is_real(bottom) {
        true => (top, bottom.x),
        false => (complex_mul(top, conjugate(bottom)), bottom.length_squared()),
    };
    domain.exclude(bottom.equals(0.0));
    if is_real(top) { real(top.x / bottom) } else { top / bottom }
}

pub fn square_root(domain: &mut Domain, z: Vec2) -> Vec2 {
    if domain.stays_real(z) {
        if !z.x.is_never_negative() {
            domain.exclude(z.x.lt(0.0));
        }
        real(sqrt(z.x))
    } else if is_real(z) {
        // The recorder's root of a negative number is 0.
        vec2(sqrt(z.x), sqrt(-z.x))
    } else {
        complex::square_root(z, z.length())
    }
}

pub fn exponential(z: Vec2) -> Vec2 {
    cos_sin(z.y) * exp(z.x)
}

pub fn logarithm(domain: &mut Domain, z: Vec2) -> Vec2 {
    if domain.stays_real(z) {
        domain.exclude(z.x.le(0.0));
        return real(log(z.x));
    }
    domain.exclude(z.length_squared().equals(0.0));
    vec2(complex::log_length(z), angle(z))
}

pub fn power(domain: &mut Domain, base: Vec2, exponent: Vec2) -> Vec2 {
    match exponent.x.literal().filter(|_| is_real(exponent)) {
        Some(0.5) => square_root(domain, base),
        Some(whole) if whole.fract() == 0.0 && whole.abs() <= MAX_MULTIPLIED_POWER => {
            let product = multiplied_out(base, whole.abs() as u32);
            if whole < 0.0 { divide(domain, real(1.0), product) } else { product }
        }
        _ if is_real(base) && is_real(exponent) => real_power(domain, base.x, exponent.x),
        _ => exponential(complex_mul(exponent, vec2(complex::log_length(base), angle(base)))),
    }
}

fn multiplied_out(base: Vec2, exponent: u32) -> Vec2 {
    if exponent == 0 {
        return real(1.0);
    }
    let root = multiplied_out(base, exponent / 2);
    let square = vec2(squared(root.x) - squared(root.y), 2.0 * root.x * root.y);
    if exponent % 2 == 1 { complex_mul(square, base) } else { square }
}

fn real_power(domain: &mut Domain, base: Num, exponent: Num) -> Vec2 {
    domain.exclude(exponent.lt(0.0) & base.equals(0.0));
    if base.is_never_negative() {
        return real(pow(base, exponent));
    }
    let is_not_real = base.lt(0.0) & !exponent.equals(floor(exponent));
    let plain = real(whole_power(base, exponent));
    if !domain.is_complex {
        domain.exclude(is_not_real);
        return plain;
    }
    select(is_not_real, cos_sin_turns(exponent * 0.5) * pow(abs(base), exponent), plain)
}

pub fn sinh(z: Vec2) -> Vec2 {
    Hyperbolic::of(z).sinh()
}

pub fn cosh(z: Vec2) -> Vec2 {
    Hyperbolic::of(z).cosh()
}

pub fn sine(z: Vec2) -> Vec2 {
    sinh(z.yx()).yx()
}

pub fn cosine(z: Vec2) -> Vec2 {
    conjugate(cosh(z.yx()))
}

pub fn arcsine(z: Vec2) -> Vec2 {
    over_i(complex::asinh(times_i(z)))
}

pub fn arctangent(domain: &mut Domain, z: Vec2) -> Vec2 {
    over_i(atanh(domain, times_i(z)))
}

pub fn atanh(domain: &mut Domain, z: Vec2) -> Vec2 {
    (logarithm(domain, real(1.0) + z) - logarithm(domain, real(1.0) - z)) * 0.5
}

pub fn acosh(domain: &mut Domain, z: Vec2) -> Vec2 {
    let [above, below] = [1.0, -1.0].map(|shift| square_root(domain, z + real(shift)));
    logarithm(domain, z + complex_mul(above, below))
}

/// The remainder, with the sign of `divisor`.
pub fn remainder(domain: &mut Domain, x: Num, divisor: Num) -> Num {
    domain.exclude(divisor.equals(0.0));
    // The recorder multiplies by a known divisor's inverse, so 41 / 41 can come out just below 1.
    let rest = modulo(x, divisor);
    select(rest.equals(divisor), 0.0, rest)
}
