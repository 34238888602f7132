//! The elementary functions of a complex number.

use super::*;

#[inline(always)]
pub fn warp_exp(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    heading(p.y) * (v.weight * grow(p.x))
}

#[inline(always)]
pub fn warp_log(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r2 = dot(p, p);
    let phi = angle_of(p.y, p.x);
    v.weight * vec2(0.5 * ln(r2), phi)
}

#[inline(always)]
pub fn warp_sin(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    v.weight * vec2(sine_of(p.x), cosine_of(p.x)) * hyperbola(p.y)
}

#[inline(always)]
pub fn warp_cos(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    vec2(v.weight, -v.weight) * heading(p.x) * hyperbola(p.y)
}

#[inline(always)]
pub fn warp_tan(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let bend = hyperbola(2.0 * p.y);
    vec2(sine_of(2.0 * p.x), bend.y) * over(v.weight, cosine_of(2.0 * p.x) + bend.x)
}

#[inline(always)]
pub fn warp_sec(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    heading(p.x)
        * hyperbola(p.y)
        * over(2.0 * v.weight, cosine_of(2.0 * p.x) + hyperbola(2.0 * p.y).x)
}

#[inline(always)]
pub fn warp_csc(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    vec2(sine_of(p.x), -cosine_of(p.x))
        * hyperbola(p.y)
        * over(2.0 * v.weight, hyperbola(2.0 * p.y).x - cosine_of(2.0 * p.x))
}

#[inline(always)]
pub fn warp_cot(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let bend = hyperbola(2.0 * p.y);
    vec2(sine_of(2.0 * p.x), -bend.y) * over(v.weight, bend.x - cosine_of(2.0 * p.x))
}

#[inline(always)]
pub fn warp_sinh(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let bend = hyperbola(p.x);
    v.weight * vec2(bend.y, bend.x) * heading(p.y)
}

#[inline(always)]
pub fn warp_cosh(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    v.weight * hyperbola(p.x) * heading(p.y)
}

#[inline(always)]
pub fn warp_tanh(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let bend = hyperbola(2.0 * p.x);
    vec2(bend.y, sine_of(2.0 * p.y)) * over(v.weight, cosine_of(2.0 * p.y) + bend.x)
}

#[inline(always)]
pub fn warp_sech(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    vec2(cosine_of(p.y), -sine_of(p.y))
        * hyperbola(p.x)
        * over(2.0 * v.weight, cosine_of(2.0 * p.y) + hyperbola(2.0 * p.x).x)
}

#[inline(always)]
pub fn warp_csch(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let bend = hyperbola(p.x);
    vec2(bend.y, -bend.x)
        * heading(p.y)
        * over(2.0 * v.weight, hyperbola(2.0 * p.x).x - cosine_of(2.0 * p.y))
}

#[inline(always)]
pub fn warp_coth(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let bend = hyperbola(2.0 * p.x);
    vec2(bend.y, sine_of(2.0 * p.y)) * over(v.weight, bend.x - cosine_of(2.0 * p.y))
}
