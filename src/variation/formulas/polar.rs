//! Formulas in the point's distance and angle. `theta` is measured from the y axis.

use super::*;

#[inline(always)]
pub fn warp_swirl(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r2 = dot(p, p);
    let turn = heading(r2);
    v.weight * vec2(turn.y * p.x - turn.x * p.y, turn.x * p.x + turn.y * p.y)
}

#[inline(always)]
pub fn warp_polar(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r = length(p);
    let theta = angle_of(p.x, p.y);
    v.weight * vec2(theta / PI, r - 1.0)
}

#[inline(always)]
pub fn warp_polar2(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r2 = dot(p, p);
    let theta = angle_of(p.x, p.y);
    vec2(theta, 0.5 * ln(r2)) * (v.weight / PI)
}

#[inline(always)]
pub fn warp_handkerchief(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r = length(p);
    let theta = angle_of(p.x, p.y);
    vec2(sine_of(theta + r), cosine_of(theta - r)) * (v.weight * r)
}

#[inline(always)]
pub fn warp_heart(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r = length(p);
    let theta = angle_of(p.x, p.y);
    vec2(sine_of(r * theta), -cosine_of(r * theta)) * (v.weight * r)
}

#[inline(always)]
pub fn warp_disc(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r = length(p);
    let theta = angle_of(p.x, p.y);
    // In f64 the sine of pi is not quite 0, and that keeps walkers from sticking on the axis.
    vec2(sine_of(PI * r) + 1.2e-16 * r, cosine_of(PI * r)) * (v.weight * theta / PI)
}

#[inline(always)]
pub fn warp_disc2(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [rot, twist, ..] = v.parameters;
    let theta = angle_of(p.x, p.y);
    let beyond = 1.0 + twist - clamp(twist, -TAU, TAU);
    let shift = vec2(cosine_of(twist) - 1.0, sine_of(twist)) * beyond;
    let phase = rot * PI * (p.x + p.y);
    (vec2(sine_of(phase), cosine_of(phase)) + shift) * (v.weight * theta / PI)
}

#[inline(always)]
pub fn warp_spiral(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r = length(p);
    let unit = direction(p);
    vec2(unit.y + sine_of(r), unit.x - cosine_of(r)) * (v.weight / (r + TINY))
}

#[inline(always)]
pub fn warp_hyperbolic(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r = length(p);
    let unit = direction(p);
    v.weight * vec2(unit.x / (r + TINY), unit.y * r)
}

#[inline(always)]
pub fn warp_diamond(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r = length(p);
    let unit = direction(p);
    v.weight * unit * heading(r)
}

#[inline(always)]
pub fn warp_ex(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r = length(p);
    let theta = angle_of(p.x, p.y);
    let waves = vec2(sine_of(theta + r), cosine_of(theta - r));
    let cubes = waves * waves * waves;
    vec2(cubes.x + cubes.y, cubes.x - cubes.y) * (v.weight * r)
}

#[inline(always)]
pub fn warp_power(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r = length(p);
    let unit = direction(p);
    vec2(unit.y, unit.x) * (v.weight * raise(r, unit.x))
}

#[inline(always)]
pub fn warp_blob(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [low, high, waves, ..] = v.parameters;
    let theta = angle_of(p.x, p.y);
    p * (v.weight * (low + (high - low) * (0.5 + 0.5 * sine_of(waves * theta))))
}

#[inline(always)]
pub fn warp_ngon(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [sides, power, circle, corners, ..] = v.parameters;
    let r2 = dot(p, p);
    let phi = angle_of(p.y, p.x);
    let sector = over(TAU, sides);
    let within = phi - sector * floor(over(phi, sector) + 0.5);
    let reach = corners * (over(1.0, cosine_of(within)) - 1.0) + circle;
    p * (v.weight * reach / (raise(r2, 0.5 * power) + TINY))
}

#[inline(always)]
pub fn warp_whorl(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [inside, outside, ..] = v.parameters;
    let r = length(p);
    let phi = angle_of(p.y, p.x);
    heading(phi + over(if r < v.weight { inside } else { outside }, v.weight - r)) * (v.weight * r)
}

#[inline(always)]
pub fn warp_lazysusan(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [spin, space, twist, across, down, ..] = v.parameters;
    let pivot = vec2(across, -down);
    let arm = p - pivot;
    let reach = length(arm);
    let turned = product(arm, heading(spin + twist * (v.weight - reach)));
    pivot + v.weight * if reach < v.weight { turned } else { arm * (1.0 + over(space, reach)) }
}
