//! Formulas in the point's distance and angle. `theta` is measured from the y axis.

use super::*;

#[inline(always)]
pub fn warp_swirl(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r2 = dot(p, p);
    let turn = cos_sin(r2);
    v.weight * vec2(turn.y * p.x - turn.x * p.y, turn.x * p.x + turn.y * p.y)
}

#[inline(always)]
pub fn warp_polar(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r = length(p);
    let theta = safe_atan2(p.x, p.y);
    v.weight * vec2(theta / PI, r - 1.0)
}

#[inline(always)]
pub fn warp_polar2(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r2 = dot(p, p);
    let theta = safe_atan2(p.x, p.y);
    vec2(theta, 0.5 * safe_log(r2)) * (v.weight / PI)
}

#[inline(always)]
pub fn warp_handkerchief(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r = length(p);
    let theta = safe_atan2(p.x, p.y);
    vec2(safe_sin(theta + r), safe_cos(theta - r)) * (v.weight * r)
}

#[inline(always)]
pub fn warp_heart(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r = length(p);
    let theta = safe_atan2(p.x, p.y);
    vec2(safe_sin(r * theta), -safe_cos(r * theta)) * (v.weight * r)
}

#[inline(always)]
pub fn warp_disc(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r = length(p);
    let theta = safe_atan2(p.x, p.y);
    // In f64 the sine of pi is not quite 0, and that keeps walkers from sticking on the axis.
    vec2(safe_sin(PI * r) + 1.2e-16 * r, safe_cos(PI * r)) * (v.weight * theta / PI)
}

#[inline(always)]
pub fn warp_disc2(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [rot, twist, ..] = v.parameters;
    let theta = safe_atan2(p.x, p.y);
    let beyond = 1.0 + twist - clamp(twist, -TAU, TAU);
    let shift = vec2(safe_cos(twist) - 1.0, safe_sin(twist)) * beyond;
    let phase = rot * PI * (p.x + p.y);
    (vec2(safe_sin(phase), safe_cos(phase)) + shift) * (v.weight * theta / PI)
}

#[inline(always)]
pub fn warp_spiral(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r = length(p);
    let unit = safe_normalize(p);
    vec2(unit.y + safe_sin(r), unit.x - safe_cos(r)) * (v.weight / (r + TINY))
}

#[inline(always)]
pub fn warp_hyperbolic(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r = length(p);
    let unit = safe_normalize(p);
    v.weight * vec2(unit.x / (r + TINY), unit.y * r)
}

#[inline(always)]
pub fn warp_diamond(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r = length(p);
    let unit = safe_normalize(p);
    v.weight * unit * cos_sin(r)
}

#[inline(always)]
pub fn warp_ex(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r = length(p);
    let theta = safe_atan2(p.x, p.y);
    let waves = vec2(safe_sin(theta + r), safe_cos(theta - r));
    let cubes = waves * waves * waves;
    vec2(cubes.x + cubes.y, cubes.x - cubes.y) * (v.weight * r)
}

#[inline(always)]
pub fn warp_power(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r = length(p);
    let unit = safe_normalize(p);
    vec2(unit.y, unit.x) * (v.weight * safe_pow(r, unit.x))
}

#[inline(always)]
pub fn warp_blob(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [low, high, waves, ..] = v.parameters;
    let theta = safe_atan2(p.x, p.y);
    p * (v.weight * (low + (high - low) * (0.5 + 0.5 * safe_sin(waves * theta))))
}

#[inline(always)]
pub fn warp_ngon(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [sides, power, circle, corners, ..] = v.parameters;
    let r2 = dot(p, p);
    let phi = safe_atan2(p.y, p.x);
    let sector = safe_div(TAU, sides);
    let within = phi - sector * floor(safe_div(phi, sector) + 0.5);
    let reach = corners * (safe_div(1.0, safe_cos(within)) - 1.0) + circle;
    p * (v.weight * reach / (safe_pow(r2, 0.5 * power) + TINY))
}

#[inline(always)]
pub fn warp_whorl(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [inside, outside, ..] = v.parameters;
    let r = length(p);
    let phi = safe_atan2(p.y, p.x);
    cos_sin(phi + safe_div(if r < v.weight { inside } else { outside }, v.weight - r))
        * (v.weight * r)
}

#[inline(always)]
pub fn warp_lazysusan(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [spin, space, twist, across, down, ..] = v.parameters;
    let pivot = vec2(across, -down);
    let arm = p - pivot;
    let reach = length(arm);
    let turned = complex_mul(arm, cos_sin(spin + twist * (v.weight - reach)));
    pivot + v.weight * if reach < v.weight { turned } else { arm * (1.0 + safe_div(space, reach)) }
}
