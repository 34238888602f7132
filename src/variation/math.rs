//! Maths and random-number helpers for the variations' formulas.

pub use crate::program::{
    Bits, Mask, Num, Table, Vec2, Vec3, abs, argument, atan2, cos_turns, exp, floor, log, max, min,
    num, random, remember, repeat, round, select, sin_turns, sqrt, trunc, turns, vec2, vec3,
};
pub use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI, TAU};

/// The epsilon that flam3 adds to keep a divisor off zero.
pub const TINY: f64 = 1e-10;

pub fn sin(angle: impl Into<Num>) -> Num {
    sin_turns(turns(angle))
}

pub fn cos(angle: impl Into<Num>) -> Num {
    cos_turns(turns(angle))
}

pub fn tan(angle: Num) -> Num {
    sin(angle) / cos(angle)
}

pub fn cos_sin(angle: Num) -> Vec2 {
    cos_sin_turns(turns(angle))
}

pub fn cos_sin_turns(turns: Num) -> Vec2 {
    vec2(cos_turns(turns), sin_turns(turns))
}

pub fn asin(x: Num) -> Num {
    atan2(x, sqrt((1.0 - x) * (1.0 + x)))
}

pub fn acos(x: Num) -> Num {
    atan2(sqrt((1.0 - x) * (1.0 + x)), x)
}

/// The angle of `p` in radians, from the x axis toward the y axis.
pub fn angle(p: Vec2) -> Num {
    atan2(p.y, p.x)
}

/// A base that is not positive counts as almost zero.
pub fn pow(base: impl Into<Num>, exponent: impl Into<Num>) -> Num {
    exp(exponent.into() * log(base))
}

/// `base` raised to a whole `exponent`. Unlike in `pow`, the base may be negative.
pub fn whole_power(base: Num, exponent: Num) -> Num {
    let size = pow(abs(base), exponent);
    select(base.lt(0.0) & is_odd(exponent), -size, size)
}

pub fn cosh_sinh(x: Num) -> Vec2 {
    let up = exp(abs(x));
    let down = 1.0 / up;
    vec2(0.5 * (up + down), select(abs(x).lt(0.02), x, mul_sign(0.5 * (up - down), x)))
}

pub fn tanh(x: Num) -> Num {
    let both = cosh_sinh(x);
    both.y / both.x
}

pub fn squared(x: Num) -> Num {
    x * x
}

pub fn clamp(x: Num, low: impl Into<Num>, high: impl Into<Num>) -> Num {
    max(min(x, high), low)
}

/// `from` at a share of 0, and `to` at 1.
pub fn lerp(from: impl Into<Num>, to: impl Into<Num>, share: Num) -> Num {
    let from = from.into();
    from + (to.into() - from) * share
}

/// `x`, negated if `sign` is negative.
pub fn mul_sign(x: impl Into<Num>, sign: Num) -> Num {
    let x = x.into();
    select(sign.lt(0.0), -x, x)
}

/// Rounds to the nearest whole number, with halves rounded up.
pub fn nearest_whole(x: Num) -> Num {
    floor(x + 0.5)
}

/// As `nearest_whole`, but a value that would round to 0 gives 1 or -1.
pub fn nearest_nonzero_whole(x: Num) -> Num {
    mul_sign(max(abs(nearest_whole(x)), 1.0), x)
}

/// The fractional part, from 0 up to 1 even for a negative `x`.
pub fn fract(x: Num) -> Num {
    x - floor(x)
}

/// The remainder, with the sign of `x`.
pub fn fmod(x: Num, divisor: impl Into<Num>) -> Num {
    let divisor = divisor.into();
    x - divisor * trunc(x / divisor)
}

/// The remainder, with the sign of `divisor`.
pub fn modulo(x: Num, divisor: impl Into<Num>) -> Num {
    let divisor = divisor.into();
    x - divisor * floor(x / divisor)
}

/// `whole` must be a whole number.
pub fn is_odd(whole: Num) -> Mask {
    fract(whole * 0.5).gt(0.25)
}

/// A whole number from 0 up to, but short of, `count`.
pub fn random_below(count: impl Into<Num>) -> Num {
    floor(random() * count)
}

pub fn random_sign() -> Num {
    select(random().lt(0.5), -1.0, 1.0)
}

pub fn either_sign(x: Num) -> Num {
    select(random().lt(0.5), -x, x)
}

/// A point on the unit circle.
pub fn random_direction() -> Vec2 {
    cos_sin_turns(random())
}

/// The sum of four uniform numbers: nearly normal, from -2 to 2.
pub fn random_gaussian() -> Num {
    random() + random() + random() + random() - 2.0
}

pub fn cross(a: Vec2, b: Vec2) -> Num {
    a.x * b.y - a.y * b.x
}

pub fn complex_mul(a: Vec2, b: Vec2) -> Vec2 {
    vec2(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x)
}

pub fn complex_div(a: Vec2, b: Vec2) -> Vec2 {
    // Dividing by the length twice keeps its square from overflowing the quotient.
    let inverse = 1.0 / b.length();
    complex_mul(a * inverse, vec2(b.x, -b.y) * inverse)
}

/// Rotates `p` by `angle` radians: counter-clockwise, where y is up.
pub fn rotate(p: Vec2, angle: Num) -> Vec2 {
    complex_mul(p, cos_sin(angle))
}
