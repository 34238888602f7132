//! Formulas that add ripples.

use super::*;

#[inline(always)]
pub fn warp_waves(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let lengths = v.offset * v.offset + TINY;
    v.weight * (p + v.y_axis * vec2(sine_of(p.y / lengths.x), sine_of(p.x / lengths.y)))
}

#[inline(always)]
pub fn warp_waves2(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [freqx, scalex, freqy, scaley, ..] = v.parameters;
    v.weight * (p + vec2(scalex * sine_of(p.y * freqx), scaley * sine_of(p.x * freqy)))
}

#[inline(always)]
pub fn warp_popcorn(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    v.weight * (p + v.offset * vec2(sine_of(tangent_of(3.0 * p.y)), sine_of(tangent_of(3.0 * p.x))))
}

#[inline(always)]
pub fn warp_popcorn2(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [across, up, c, ..] = v.parameters;
    v.weight * (p + vec2(across * sine_of(tangent_of(c * p.y)), up * sine_of(tangent_of(c * p.x))))
}

#[inline(always)]
pub fn warp_pdj(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [a, b, c, d, ..] = v.parameters;
    v.weight * vec2(sine_of(a * p.y) - cosine_of(b * p.x), sine_of(c * p.x) - cosine_of(d * p.y))
}

#[inline(always)]
pub fn warp_curve(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [xamp, yamp, xlength, ylength, ..] = v.parameters;
    let bumps = vec2(
        grow(-p.y * p.y / max(xlength * xlength, 1e-20)),
        grow(-p.x * p.x / max(ylength * ylength, 1e-20)),
    );
    v.weight * (p + vec2(xamp, yamp) * bumps)
}

#[inline(always)]
pub fn warp_oscilloscope(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [separation, frequency, amplitude, damping, ..] = v.parameters;
    let trace =
        amplitude * grow(-abs(p.x) * damping) * cosine_of(TAU * frequency * p.x) + separation;
    v.weight * vec2(p.x, if abs(p.y) <= trace { -p.y } else { p.y })
}

#[inline(always)]
pub fn warp_auger(p: Vec2, v: &Arguments, _: &mut Dice) -> Vec2 {
    let [sym, weight, freq, scale, ..] = v.parameters;
    let across = sym * sine_of(freq * p.y) * (0.5 * scale + abs(p.x));
    let up = sine_of(freq * p.x) * (0.5 * scale + abs(p.y));
    v.weight * (p + weight * vec2(across, up))
}
