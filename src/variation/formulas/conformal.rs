//! Roots, powers and other maps of the complex plane.

use super::*;

#[inline(always)]
pub fn warp_julia(p: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let r = length(p);
    let theta = angle_of(p.x, p.y);
    heading(0.5 * theta + PI * floor(2.0 * dice.roll())) * (v.weight * sqrt(r))
}

#[inline(always)]
pub fn warp_julian(p: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let [power, dist, ..] = v.parameters;
    let r2 = dot(p, p);
    let phi = angle_of(p.y, p.x);
    let branch = floor(abs(power) * dice.roll());
    heading(over(phi + TAU * branch, power)) * (v.weight * raise(r2, over(0.5 * dist, power)))
}

#[inline(always)]
pub fn warp_juliascope(p: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let [power, dist, ..] = v.parameters;
    let r2 = dot(p, p);
    let phi = angle_of(p.y, p.x);
    let branch = floor(abs(power) * dice.roll());
    let mirrored = phi * (1.0 - 2.0 * remainder(branch, 2.0));
    heading(over(mirrored + TAU * branch, power)) * (v.weight * raise(r2, over(0.5 * dist, power)))
}

#[inline(always)]
pub fn warp_cpow(p: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let [real, imaginary, power, ..] = v.parameters;
    let r2 = dot(p, p);
    let phi = angle_of(p.y, p.x);
    let exponent = product(vec2(0.5 * ln(r2), phi), vec2(real, imaginary));
    let branch = floor(power * dice.roll());
    heading(over(exponent.y + TAU * branch, power)) * (v.weight * grow(over(exponent.x, power)))
}

#[inline(always)]
pub fn warp_escher(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [beta, ..] = v.parameters;
    let r2 = dot(p, p);
    let phi = angle_of(p.y, p.x);
    let exponent = product(vec2(0.5 * ln(r2), phi), 0.5 * (heading(beta) + vec2(1.0, 0.0)));
    heading(exponent.y) * (v.weight * grow(exponent.x))
}

#[inline(always)]
pub fn warp_curl(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [c1, c2, ..] = v.parameters;
    v.weight * quotient(p, vec2(1.0, 0.0) + c1 * p + c2 * product(p, p))
}

#[inline(always)]
pub fn warp_mobius(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [re_a, im_a, re_b, im_b, re_c, im_c, re_d, im_d] = v.parameters;
    v.weight
        * quotient(
            product(vec2(re_a, im_a), p) + vec2(re_b, im_b),
            product(vec2(re_c, im_c), p) + vec2(re_d, im_d),
        )
}

#[inline(always)]
pub fn warp_bipolar(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [shift, ..] = v.parameters;
    let r2 = dot(p, p);
    let turns = angle_of(2.0 * p.y, r2 - 1.0) / TAU - 0.5 * shift;
    let spread = ln(over(r2 + 1.0 + 2.0 * p.x, r2 + 1.0 - 2.0 * p.x));
    v.weight * vec2(spread / TAU, 2.0 * (turns - round(turns)))
}

#[inline(always)]
pub fn warp_edisc(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let axis = semi_major_axis(p);
    let way = heading(ln(axis + root(axis - 1.0)));
    let lean = hyperbola(-angle_of(root(axis * axis - p.x * p.x), p.x));
    lean * vec2(way.x, if p.y > 0.0 { -way.y } else { way.y }) * (v.weight / 11.570_346)
}

#[inline(always)]
pub fn warp_elliptic(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let axis = semi_major_axis(p);
    let height = ln(axis + root(axis - 1.0));
    vec2(angle_of(p.x, root(axis * axis - p.x * p.x)), if p.y > 0.0 { height } else { -height })
        * (v.weight / FRAC_PI_2)
}

#[inline(always)]
pub fn warp_foci(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let bend = hyperbola(p.x);
    vec2(bend.y, sine_of(p.y)) * over(v.weight, bend.x - cosine_of(p.y))
}

#[inline(always)]
pub fn warp_flux(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [spread, ..] = v.parameters;
    let left = vec2(p.x + v.weight, p.y);
    let right = vec2(p.x - v.weight, p.y);
    let angle = 0.5 * (angle_of(p.y, right.x) - angle_of(p.y, left.x));
    heading(angle) * (v.weight * (2.0 + spread) * root(over(length(left), length(right))))
}

#[inline(always)]
pub fn warp_exponential(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    heading(PI * p.y) * (v.weight * grow(p.x - 1.0))
}

#[inline(always)]
pub fn warp_cosine(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    vec2(v.weight, -v.weight) * heading(PI * p.x) * hyperbola(p.y)
}
