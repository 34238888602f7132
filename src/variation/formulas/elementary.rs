//! The elementary functions of a complex number.

use super::*;

#[inline(always)]
pub fn warp_exp(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    cos_sin(p.y) * (v.weight * safe_exp(p.x))
}

#[inline(always)]
pub fn warp_log(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r2 = dot(p, p);
    let phi = safe_atan2(p.y, p.x);
    v.weight * vec2(0.5 * safe_log(r2), phi)
}

#[inline(always)]
pub fn warp_sin(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    v.weight * vec2(safe_sin(p.x), safe_cos(p.x)) * cosh_sinh(p.y)
}

#[inline(always)]
pub fn warp_cos(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    vec2(v.weight, -v.weight) * cos_sin(p.x) * cosh_sinh(p.y)
}

#[inline(always)]
pub fn warp_tan(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let bend = cosh_sinh(2.0 * p.y);
    vec2(safe_sin(2.0 * p.x), bend.y) * safe_div(v.weight, safe_cos(2.0 * p.x) + bend.x)
}

#[inline(always)]
pub fn warp_sec(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    cos_sin(p.x)
        * cosh_sinh(p.y)
        * safe_div(2.0 * v.weight, safe_cos(2.0 * p.x) + cosh_sinh(2.0 * p.y).x)
}

#[inline(always)]
pub fn warp_csc(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    vec2(safe_sin(p.x), -safe_cos(p.x))
        * cosh_sinh(p.y)
        * safe_div(2.0 * v.weight, cosh_sinh(2.0 * p.y).x - safe_cos(2.0 * p.x))
}

#[inline(always)]
pub fn warp_cot(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let bend = cosh_sinh(2.0 * p.y);
    vec2(safe_sin(2.0 * p.x), -bend.y) * safe_div(v.weight, bend.x - safe_cos(2.0 * p.x))
}

#[inline(always)]
pub fn warp_sinh(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let bend = cosh_sinh(p.x);
    v.weight * vec2(bend.y, bend.x) * cos_sin(p.y)
}

#[inline(always)]
pub fn warp_cosh(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    v.weight * cosh_sinh(p.x) * cos_sin(p.y)
}

#[inline(always)]
pub fn warp_tanh(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let bend = cosh_sinh(2.0 * p.x);
    vec2(bend.y, safe_sin(2.0 * p.y)) * safe_div(v.weight, safe_cos(2.0 * p.y) + bend.x)
}

#[inline(always)]
pub fn warp_sech(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    vec2(safe_cos(p.y), -safe_sin(p.y))
        * cosh_sinh(p.x)
        * safe_div(2.0 * v.weight, safe_cos(2.0 * p.y) + cosh_sinh(2.0 * p.x).x)
}

#[inline(always)]
pub fn warp_csch(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let bend = cosh_sinh(p.x);
    vec2(bend.y, -bend.x)
        * cos_sin(p.y)
        * safe_div(2.0 * v.weight, cosh_sinh(2.0 * p.x).x - safe_cos(2.0 * p.y))
}

#[inline(always)]
pub fn warp_coth(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let bend = cosh_sinh(2.0 * p.x);
    vec2(bend.y, safe_sin(2.0 * p.y)) * safe_div(v.weight, bend.x - safe_cos(2.0 * p.y))
}
