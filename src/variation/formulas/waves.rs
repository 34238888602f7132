//! Formulas that add ripples.

use super::*;

#[inline(always)]
pub fn warp_waves(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let lengths = v.offset * v.offset + TINY;
    v.weight * (p + v.y_axis * vec2(safe_sin(p.y / lengths.x), safe_sin(p.x / lengths.y)))
}

#[inline(always)]
pub fn warp_waves2(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [freqx, scalex, freqy, scaley, ..] = v.parameters;
    v.weight * (p + vec2(scalex * safe_sin(p.y * freqx), scaley * safe_sin(p.x * freqy)))
}

#[inline(always)]
pub fn warp_popcorn(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    v.weight * (p + v.offset * vec2(safe_sin(safe_tan(3.0 * p.y)), safe_sin(safe_tan(3.0 * p.x))))
}

#[inline(always)]
pub fn warp_popcorn2(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [across, up, c, ..] = v.parameters;
    v.weight * (p + vec2(across * safe_sin(safe_tan(c * p.y)), up * safe_sin(safe_tan(c * p.x))))
}

#[inline(always)]
pub fn warp_pdj(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [a, b, c, d, ..] = v.parameters;
    v.weight * vec2(safe_sin(a * p.y) - safe_cos(b * p.x), safe_sin(c * p.x) - safe_cos(d * p.y))
}

#[inline(always)]
pub fn warp_curve(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [xamp, yamp, xlength, ylength, ..] = v.parameters;
    let bumps = vec2(
        safe_exp(-p.y * p.y / max(xlength * xlength, 1e-20)),
        safe_exp(-p.x * p.x / max(ylength * ylength, 1e-20)),
    );
    v.weight * (p + vec2(xamp, yamp) * bumps)
}

#[inline(always)]
pub fn warp_oscilloscope(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [separation, frequency, amplitude, damping, ..] = v.parameters;
    let trace =
        amplitude * safe_exp(-abs(p.x) * damping) * safe_cos(TAU * frequency * p.x) + separation;
    v.weight * vec2(p.x, if abs(p.y) <= trace { -p.y } else { p.y })
}

#[inline(always)]
pub fn warp_auger(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [sym, weight, freq, scale, ..] = v.parameters;
    let across = sym * safe_sin(freq * p.y) * (0.5 * scale + abs(p.x));
    let up = safe_sin(freq * p.x) * (0.5 * scale + abs(p.y));
    v.weight * (p + weight * vec2(across, up))
}
