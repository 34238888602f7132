//! Roots, powers and other maps of the complex plane.

use super::*;

#[inline(always)]
pub fn warp_julia(p: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let r = length(p);
    let theta = safe_atan2(p.x, p.y);
    cos_sin(0.5 * theta + PI * floor(2.0 * dice.random_uniform())) * (v.weight * sqrt(r))
}

#[inline(always)]
pub fn warp_julian(p: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let [power, dist, ..] = v.parameters;
    let r2 = dot(p, p);
    let phi = safe_atan2(p.y, p.x);
    let branch = floor(abs(power) * dice.random_uniform());
    cos_sin(safe_div(phi + TAU * branch, power))
        * (v.weight * safe_pow(r2, safe_div(0.5 * dist, power)))
}

#[inline(always)]
pub fn warp_juliascope(p: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let [power, dist, ..] = v.parameters;
    let r2 = dot(p, p);
    let phi = safe_atan2(p.y, p.x);
    let branch = floor(abs(power) * dice.random_uniform());
    let mirrored = phi * (1.0 - 2.0 * safe_fmod(branch, 2.0));
    cos_sin(safe_div(mirrored + TAU * branch, power))
        * (v.weight * safe_pow(r2, safe_div(0.5 * dist, power)))
}

#[inline(always)]
pub fn warp_cpow(p: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let [real, imaginary, power, ..] = v.parameters;
    let r2 = dot(p, p);
    let phi = safe_atan2(p.y, p.x);
    let exponent = complex_mul(vec2(0.5 * safe_log(r2), phi), vec2(real, imaginary));
    let branch = floor(power * dice.random_uniform());
    cos_sin(safe_div(exponent.y + TAU * branch, power))
        * (v.weight * safe_exp(safe_div(exponent.x, power)))
}

#[inline(always)]
pub fn warp_escher(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [beta, ..] = v.parameters;
    let r2 = dot(p, p);
    let phi = safe_atan2(p.y, p.x);
    let exponent =
        complex_mul(vec2(0.5 * safe_log(r2), phi), 0.5 * (cos_sin(beta) + vec2(1.0, 0.0)));
    cos_sin(exponent.y) * (v.weight * safe_exp(exponent.x))
}

#[inline(always)]
pub fn warp_curl(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [c1, c2, ..] = v.parameters;
    v.weight * complex_div(p, vec2(1.0, 0.0) + c1 * p + c2 * complex_mul(p, p))
}

#[inline(always)]
pub fn warp_mobius(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [re_a, im_a, re_b, im_b, re_c, im_c, re_d, im_d] = v.parameters;
    v.weight
        * complex_div(
            complex_mul(vec2(re_a, im_a), p) + vec2(re_b, im_b),
            complex_mul(vec2(re_c, im_c), p) + vec2(re_d, im_d),
        )
}

#[inline(always)]
pub fn warp_bipolar(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [shift, ..] = v.parameters;
    let r2 = dot(p, p);
    let turns = safe_atan2(2.0 * p.y, r2 - 1.0) / TAU - 0.5 * shift;
    let spread = safe_log(safe_div(r2 + 1.0 + 2.0 * p.x, r2 + 1.0 - 2.0 * p.x));
    v.weight * vec2(spread / TAU, 2.0 * (turns - round(turns)))
}

#[inline(always)]
pub fn warp_edisc(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let axis = semi_major_axis(p);
    let way = cos_sin(safe_log(axis + safe_sqrt(axis - 1.0)));
    let lean = cosh_sinh(-safe_atan2(safe_sqrt(axis * axis - p.x * p.x), p.x));
    lean * vec2(way.x, if p.y > 0.0 { -way.y } else { way.y }) * (v.weight / 11.570_346)
}

#[inline(always)]
pub fn warp_elliptic(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let axis = semi_major_axis(p);
    let height = safe_log(axis + safe_sqrt(axis - 1.0));
    vec2(
        safe_atan2(p.x, safe_sqrt(axis * axis - p.x * p.x)),
        if p.y > 0.0 { height } else { -height },
    ) * (v.weight / FRAC_PI_2)
}

#[inline(always)]
pub fn warp_foci(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let bend = cosh_sinh(p.x);
    vec2(bend.y, safe_sin(p.y)) * safe_div(v.weight, bend.x - safe_cos(p.y))
}

#[inline(always)]
pub fn warp_flux(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [spread, ..] = v.parameters;
    let left = vec2(p.x + v.weight, p.y);
    let right = vec2(p.x - v.weight, p.y);
    let angle = 0.5 * (safe_atan2(p.y, right.x) - safe_atan2(p.y, left.x));
    cos_sin(angle) * (v.weight * (2.0 + spread) * safe_sqrt(safe_div(length(left), length(right))))
}

#[inline(always)]
pub fn warp_exponential(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    cos_sin(PI * p.y) * (v.weight * safe_exp(p.x - 1.0))
}

#[inline(always)]
pub fn warp_cosine(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    vec2(v.weight, -v.weight) * cos_sin(PI * p.x) * cosh_sinh(p.y)
}
