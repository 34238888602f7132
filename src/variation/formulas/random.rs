//! Formulas that scatter the point.

use super::*;

#[inline(always)]
pub fn warp_noise(p: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let way = cos_sin(TAU * dice.random_uniform());
    p * way * (v.weight * dice.random_uniform())
}

#[inline(always)]
pub fn warp_blur(_: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let way = cos_sin(TAU * dice.random_uniform());
    way * (v.weight * dice.random_uniform())
}

#[inline(always)]
pub fn warp_gaussian_blur(_: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let way = cos_sin(TAU * dice.random_uniform());
    way * (v.weight * dice.random_gaussian())
}

#[inline(always)]
pub fn warp_pre_blur(_: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let way = cos_sin(TAU * dice.random_uniform());
    way * (v.weight * dice.random_gaussian())
}

#[inline(always)]
pub fn warp_radial_blur(p: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let [angle, ..] = v.parameters;
    let blur = cos_sin(angle * FRAC_PI_2) * (v.weight * dice.random_gaussian());
    complex_mul(p, cos_sin(blur.y)) + p * (blur.x - 1.0)
}

#[inline(always)]
pub fn warp_arch(_: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let way = cos_sin(dice.random_uniform() * v.weight * PI);
    v.weight * vec2(way.y, safe_div(way.y * way.y, way.x))
}

#[inline(always)]
pub fn warp_square(_: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let across = dice.random_uniform();
    v.weight * (vec2(across, dice.random_uniform()) - 0.5)
}

#[inline(always)]
pub fn warp_rays(p: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let r2 = dot(p, p);
    vec2(safe_cos(p.x), safe_sin(p.y))
        * (safe_tan(v.weight * dice.random_uniform() * PI) * v.weight * v.weight / (r2 + TINY))
}

#[inline(always)]
pub fn warp_blade(p: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let r = length(p);
    let way = cos_sin(dice.random_uniform() * v.weight * r);
    vec2(way.x + way.y, way.x - way.y) * (v.weight * p.x)
}

#[inline(always)]
pub fn warp_twintrian(p: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let r = length(p);
    let way = cos_sin(dice.random_uniform() * v.weight * r);
    let dip = safe_log(way.y * way.y) * LOG10_E + way.x;
    vec2(dip, dip - way.y * PI) * (v.weight * p.x)
}

#[inline(always)]
pub fn warp_super_shape(p: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let [rnd, m, n1, n2, n3, holes, ..] = v.parameters;
    let r = length(p);
    let unit = safe_normalize(p);
    let phi = safe_atan2(p.y, p.x);
    let way = cos_sin(0.25 * (m * phi + PI));
    let shape = safe_pow(safe_pow(abs(way.x), n2) + safe_pow(abs(way.y), n3), safe_div(-1.0, n1));
    unit * (v.weight * (rnd * dice.random_uniform() + (1.0 - rnd) * r - holes) * shape)
}

#[inline(always)]
pub fn warp_flower(p: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let [petals, holes, ..] = v.parameters;
    let unit = safe_normalize(p);
    let phi = safe_atan2(p.y, p.x);
    unit * (v.weight * (dice.random_uniform() - holes) * safe_cos(petals * phi))
}

#[inline(always)]
pub fn warp_conic(p: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let [eccentricity, holes, ..] = v.parameters;
    let unit = safe_normalize(p);
    unit * safe_div(
        v.weight * (dice.random_uniform() - holes) * eccentricity,
        1.0 + eccentricity * unit.x,
    )
}

#[inline(always)]
pub fn warp_parabola(p: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let [height, width, ..] = v.parameters;
    let r = length(p);
    let across = height * safe_sin(r) * safe_sin(r) * dice.random_uniform();
    v.weight * vec2(across, width * safe_cos(r) * dice.random_uniform())
}
