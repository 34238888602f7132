//! Formulas that cut the plane along a grid, or along the axes.

use super::*;

#[inline(always)]
pub fn warp_rectangles(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [width, height, ..] = v.parameters;
    let across = (2.0 * floor(safe_div(p.x, width)) + 1.0) * width - p.x;
    let up = (2.0 * floor(safe_div(p.y, height)) + 1.0) * height - p.y;
    v.weight * vec2(if width == 0.0 { p.x } else { across }, if height == 0.0 { p.y } else { up })
}

#[inline(always)]
pub fn warp_boarders(p: Vec2, v: &Arguments, dice: &mut Dice) -> Vec2 {
    let middle = vec2(round(p.x), round(p.y));
    let off = p - middle;
    let outward = off * safe_div(0.25, max(abs(off.x), abs(off.y)));
    let pushed = dice.random_uniform() < 0.75;
    v.weight * (middle + 0.5 * off + outward * if pushed { 1.0 } else { 0.0 })
}

#[inline(always)]
pub fn warp_cell(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [size, ..] = v.parameters;
    let cell = vec2(floor(safe_div(p.x, size)), floor(safe_div(p.y, size)));
    let dealt = vec2(abs(2.0 * cell.x + 0.5), abs(2.0 * cell.y + 0.5)) - 0.5;
    vec2(v.weight, -v.weight) * (p + (dealt - cell) * size)
}

#[inline(always)]
pub fn warp_modulus(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [width, height, ..] = v.parameters;
    let across = mul_sign(safe_fmod(abs(p.x) + width, 2.0 * width) - width, p.x);
    let up = mul_sign(safe_fmod(abs(p.y) + height, 2.0 * height) - height, p.y);
    v.weight
        * vec2(
            if abs(p.x) > width { across } else { p.x },
            if abs(p.y) > height { up } else { p.y },
        )
}

#[inline(always)]
pub fn warp_separation(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [across, xinside, up, yinside, ..] = v.parameters;
    v.weight
        * vec2(
            mul_sign(length(vec2(p.x, across)), p.x) - p.x * xinside,
            mul_sign(length(vec2(p.y, up)), p.y) - p.y * yinside,
        )
}

#[inline(always)]
pub fn warp_split(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [xsize, ysize, ..] = v.parameters;
    v.weight
        * vec2(mul_sign(p.x, safe_cos(p.y * ysize * PI)), mul_sign(p.y, safe_cos(p.x * xsize * PI)))
}

#[inline(always)]
pub fn warp_splits(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [across, up, ..] = v.parameters;
    v.weight * (p + vec2(mul_sign(across, p.x), mul_sign(up, p.y)))
}

#[inline(always)]
pub fn warp_stripes(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [space, warp, ..] = v.parameters;
    let off = p.x - floor(p.x + 0.5);
    v.weight * vec2(p.x - off * space, p.y + off * off * warp)
}
