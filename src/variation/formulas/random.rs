//! Formulas that scatter the point.

use super::*;

#[inline(always)]
pub fn warp_noise(p: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let way = heading(TAU * dice.roll());
    p * way * (v.weight * dice.roll())
}

#[inline(always)]
pub fn warp_blur(_: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let way = heading(TAU * dice.roll());
    way * (v.weight * dice.roll())
}

#[inline(always)]
pub fn warp_gaussian_blur(_: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let way = heading(TAU * dice.roll());
    way * (v.weight * dice.bell())
}

#[inline(always)]
pub fn warp_pre_blur(_: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let way = heading(TAU * dice.roll());
    way * (v.weight * dice.bell())
}

#[inline(always)]
pub fn warp_radial_blur(p: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let [angle, ..] = v.parameters;
    let blur = heading(angle * FRAC_PI_2) * (v.weight * dice.bell());
    product(p, heading(blur.y)) + p * (blur.x - 1.0)
}

#[inline(always)]
pub fn warp_arch(_: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let way = heading(dice.roll() * v.weight * PI);
    v.weight * vec2(way.y, over(way.y * way.y, way.x))
}

#[inline(always)]
pub fn warp_square(_: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let across = dice.roll();
    v.weight * (vec2(across, dice.roll()) - 0.5)
}

#[inline(always)]
pub fn warp_rays(p: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let r2 = dot(p, p);
    vec2(cosine_of(p.x), sine_of(p.y))
        * (tangent_of(v.weight * dice.roll() * PI) * v.weight * v.weight / (r2 + TINY))
}

#[inline(always)]
pub fn warp_blade(p: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let r = length(p);
    let way = heading(dice.roll() * v.weight * r);
    vec2(way.x + way.y, way.x - way.y) * (v.weight * p.x)
}

#[inline(always)]
pub fn warp_twintrian(p: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let r = length(p);
    let way = heading(dice.roll() * v.weight * r);
    let dip = ln(way.y * way.y) * LOG10_E + way.x;
    vec2(dip, dip - way.y * PI) * (v.weight * p.x)
}

#[inline(always)]
pub fn warp_super_shape(p: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let [rnd, m, n1, n2, n3, holes, ..] = v.parameters;
    let r = length(p);
    let unit = direction(p);
    let phi = angle_of(p.y, p.x);
    let way = heading(0.25 * (m * phi + PI));
    let shape = raise(raise(abs(way.x), n2) + raise(abs(way.y), n3), over(-1.0, n1));
    unit * (v.weight * (rnd * dice.roll() + (1.0 - rnd) * r - holes) * shape)
}

#[inline(always)]
pub fn warp_flower(p: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let [petals, holes, ..] = v.parameters;
    let unit = direction(p);
    let phi = angle_of(p.y, p.x);
    unit * (v.weight * (dice.roll() - holes) * cosine_of(petals * phi))
}

#[inline(always)]
pub fn warp_conic(p: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let [eccentricity, holes, ..] = v.parameters;
    let unit = direction(p);
    unit * over(v.weight * (dice.roll() - holes) * eccentricity, 1.0 + eccentricity * unit.x)
}

#[inline(always)]
pub fn warp_parabola(p: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let [height, width, ..] = v.parameters;
    let r = length(p);
    let across = height * sine_of(r) * sine_of(r) * dice.roll();
    v.weight * vec2(across, width * cosine_of(r) * dice.roll())
}
