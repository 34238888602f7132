//! Formulas that bend each axis by itself, or scale the point.

use super::*;

#[inline(always)]
pub fn warp_linear(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    v.weight * p
}

#[inline(always)]
pub fn warp_sinusoidal(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    v.weight * vec2(safe_sin(p.x), safe_sin(p.y))
}

#[inline(always)]
pub fn warp_spherical(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r2 = dot(p, p);
    p * (v.weight / (r2 + TINY))
}

#[inline(always)]
pub fn warp_spherical3d(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r2 = dot(p, p);
    p * (v.weight / (r2 + TINY))
}

#[inline(always)]
pub fn warp_hemisphere(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r2 = dot(p, p);
    p * (v.weight / sqrt(r2 + 1.0))
}

#[inline(always)]
pub fn warp_bent(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    v.weight
        * vec2(if p.x < 0.0 { 2.0 * p.x } else { p.x }, if p.y < 0.0 { 0.5 * p.y } else { p.y })
}

#[inline(always)]
pub fn warp_bent2(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [across, up, ..] = v.parameters;
    v.weight
        * vec2(if p.x < 0.0 { across * p.x } else { p.x }, if p.y < 0.0 { up * p.y } else { p.y })
}

#[inline(always)]
pub fn warp_fisheye(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r = length(p);
    vec2(p.y, p.x) * (2.0 * v.weight / (r + 1.0))
}

#[inline(always)]
pub fn warp_eyefish(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r = length(p);
    p * (2.0 * v.weight / (r + 1.0))
}

#[inline(always)]
pub fn warp_bubble(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r2 = dot(p, p);
    p * (v.weight / (0.25 * r2 + 1.0))
}

#[inline(always)]
pub fn warp_cylinder(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    v.weight * vec2(safe_sin(p.x), p.y)
}

#[inline(always)]
pub fn warp_horseshoe(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r = length(p);
    vec2((p.x - p.y) * (p.x + p.y), 2.0 * p.x * p.y) * (v.weight / (r + TINY))
}

#[inline(always)]
pub fn warp_perspective(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [angle, dist, ..] = v.parameters;
    let tilt = angle * FRAC_PI_2;
    vec2(p.x, p.y * safe_cos(tilt)) * safe_div(v.weight * dist, dist - p.y * safe_sin(tilt))
}

#[inline(always)]
pub fn warp_cross(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    p * (v.weight / length(vec2(p.x * p.x - p.y * p.y, 1e-5)))
}

#[inline(always)]
pub fn warp_butterfly(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let stretched = vec2(p.x, 2.0 * p.y);
    stretched * (v.weight * 1.302_94 * sqrt(abs(p.x * p.y) / (dot(stretched, stretched) + TINY)))
}

#[inline(always)]
pub fn warp_loonie(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r2 = dot(p, p);
    p * (v.weight
        * if r2 < v.weight * v.weight {
            safe_sqrt(safe_div(v.weight * v.weight, r2) - 1.0)
        } else {
            1.0
        })
}

#[inline(always)]
pub fn warp_scry(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r2 = dot(p, p);
    let r = length(p);
    p * safe_div(1.0, r * (r2 + safe_div(1.0, v.weight + TINY)))
}

#[inline(always)]
pub fn warp_tangent(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    vec2(safe_sin(p.x), safe_sin(p.y)) * safe_div(v.weight, safe_cos(p.y))
}

#[inline(always)]
pub fn warp_secant2(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let r = length(p);
    let cosine = safe_cos(v.weight * r);
    v.weight * vec2(p.x, safe_div(1.0, cosine) + if cosine < 0.0 { 1.0 } else { -1.0 })
}
