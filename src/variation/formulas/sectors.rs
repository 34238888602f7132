//! Formulas that cut the plane into rings or wedges.

use super::*;

#[inline(always)]
pub fn warp_rings(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r = length(p);
    let unit = safe_normalize(p);
    let width = v.offset.x * v.offset.x + TINY;
    vec2(unit.y, unit.x)
        * (v.weight * (safe_fmod(r + width, 2.0 * width) - width + r * (1.0 - width)))
}

#[inline(always)]
pub fn warp_rings2(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [val, ..] = v.parameters;
    let r = length(p);
    let unit = safe_normalize(p);
    let width = val * val + TINY;
    unit * (v.weight * (safe_fmod(r + width, 2.0 * width) - width + r * (1.0 - width)))
}

#[inline(always)]
pub fn warp_fan(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r = length(p);
    let theta = safe_atan2(p.x, p.y);
    let blade = PI * (v.offset.x * v.offset.x + TINY);
    let back = safe_fmod(theta + v.offset.y, blade) > 0.5 * blade;
    cos_sin(theta + if back { -0.5 } else { 0.5 } * blade) * (v.weight * r)
}

#[inline(always)]
pub fn warp_fan2(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [size, phase, ..] = v.parameters;
    let r = length(p);
    let theta = safe_atan2(p.x, p.y);
    let blade = PI * (size * size + TINY);
    let back = safe_fmod(theta + phase, blade) > 0.5 * blade;
    let way = cos_sin(theta + if back { -0.5 } else { 0.5 } * blade);
    vec2(way.y, way.x) * (v.weight * r)
}

#[inline(always)]
pub fn warp_wedge(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [angle, hole, count, swirl, ..] = v.parameters;
    let r = length(p);
    let phi = safe_atan2(p.y, p.x);
    cos_sin(wedged(phi + swirl * r, angle, count)) * (v.weight * (r + hole))
}

#[inline(always)]
pub fn warp_wedge_sph(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [angle, count, hole, swirl, ..] = v.parameters;
    let r = length(p);
    let phi = safe_atan2(p.y, p.x);
    let inverse = 1.0 / (r + TINY);
    cos_sin(wedged(phi + swirl * inverse, angle, count)) * (v.weight * (inverse + hole))
}

#[inline(always)]
pub fn warp_wedge_julia(p: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let [angle, count, power, dist, ..] = v.parameters;
    let r2 = dot(p, p);
    let phi = safe_atan2(p.y, p.x);
    let branch = floor(abs(power) * dice.random_uniform());
    cos_sin(wedged(safe_div(phi + TAU * branch, power), angle, count))
        * (v.weight * safe_pow(r2, safe_div(0.5 * dist, power)))
}

#[inline(always)]
pub fn warp_pie(_: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let [slices, rotation, thickness, ..] = v.parameters;
    let slice = trunc(dice.random_uniform() * slices + 0.5);
    let angle = rotation + safe_div(TAU * (slice + dice.random_uniform() * thickness), slices);
    cos_sin(angle) * (v.weight * dice.random_uniform())
}
