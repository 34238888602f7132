//! Formulas that blend the point with a wave or a power of itself.

use super::parameters::{nonzero_whole, pair};
use super::*;

pub const KINDS: &[Kind] = &[
    Kind::new("sinusgrid", "Draws each axis toward a cosine of itself.", |v, p| {
        let share = pair(v, ["ampx", "ampy"], [0.5; 2]);
        let wave = -(p * pair(v, ["freqx", "freqy"], [1.0; 2])).map(cos_turns);
        v.add_flat(blend(p, wave, share) * v.weight);
    }),
    Kind::new("coswrap", "Wraps the plane into a square, along a cosine.", |v, p| {
        let repeats = abs(nonzero_whole(v, "repeat", 1.0));
        let amount = pair(v, ["amount_x", "amount_y"], [0.0; 2]);
        let phase = pair(v, ["phase_x", "phase_y"], [0.0; 2]) * PI;
        let wave = |angle: Vec2| (angle + phase).map(|angle| 0.5 - 0.5 * cos(angle));
        let (unit, share) = (p * 0.5 + 0.5, wave(amount));
        let repeated = (unit * repeats).map(|along| fmod(along, 1.0));
        let wrapped = blend(blend(unit, wave(unit * 4.0), share), wave(repeated * 4.0), share);
        replace_flat(v, wrapped * (2.0 * v.weight) - 1.0);
    }),
    Kind::new("gdoffs", "Draws each axis toward two waves of unlike pitch.", |v, p| {
        let delta = pair(v, ["delta_x", "delta_y"], [0.0; 2]);
        let area = pair(v, ["area_x", "area_y"], [2.0; 2]).map(abs);
        let moved = p + pair(v, ["center_x", "center_y"], [0.0; 2]);
        let pitch = trunc(v.parameter("gamma", 1.0)) / max(max(area.x, area.y), 0.1);
        let delta = if v.truncated_choice("square", 0) != 0 { delta.x.into() } else { delta };
        let wave = |turns: Vec2| turns.map(|turns| 0.5 - 0.5 * cos_turns(turns));
        // A share of exactly 1 wraps round to 0.
        let share = wave(delta * 0.1).map(fract);
        let waved =
            blend(blend(moved, wave(moved * 4.0), share), wave(moved * (4.0 * pitch)), share);
        v.sum = waved.extend(v.z) * v.weight;
    }),
    Kind::new("ripple", "Ripples the plane along hyperbolas about a centre.", |v, p| {
        let (frequency, velocity) = (v.parameter("frequency", 2.0), v.parameter("velocity", 1.0));
        let height = v.parameter("amplitude", 0.5) * 0.01;
        let center = pair(v, ["centerx", "centery"], [0.0; 2]) * vec2(1.0, -1.0);
        let phase = v.parameter("phase", 0.0) * TAU - PI;
        let scale = v.parameter("scale", 1.0);
        let scale = select(scale.equals(0.0), TINY, scale);
        let away = p * scale - center;
        let is_round = v.is_jwildfire() && v.choice("fixed_dist_calc", 0) != 0;
        let distance = max(if is_round { away.length() } else { abs(away.x * away.y) }, TINY);
        let wave = cos(5.0 * frequency * distance - velocity * phase);
        let stretch = 1.0 + wave * (height * lerp(phase, PI - phase, phase)) / distance;
        replace_flat(v, (center + away * stretch) * (v.weight / scale));
    }),
    Kind::new("polynomial", "Adds a power of each axis to a multiple of it.", |v, p| {
        let power = pair(v, ["powx", "powy"], [1.0; 2]);
        let line = p * pair(v, ["lcx", "lcy"], [0.0; 2]) + pair(v, ["scx", "scy"], [0.0; 2]);
        let raised = |x: Num, power: Num| mul_sign(whole_power(abs(x) * v.weight, power), x);
        v.add(p.zip(power, raised) + line);
    }),
    Kind::new("psphere", "Wraps the plane on a pinched ball.", |v, p| {
        let [across, down] = [p.x, p.y].map(|along| cos_sin_turns(along * (0.5 * v.weight)));
        let depth = down.x * v.parameter("zscale", 0.0);
        v.add_3d(vec3(-across.x * down.y, across.y * down.x, depth));
    }),
    Kind::new("spherical2", "Inverts the plane in a circle, and mixes its axes.", |v, p| {
        let (straight, crossed) = (v.parameter("re", 1.0), v.parameter("im", 0.0));
        v.add_flat((p * straight + p.yx() * crossed) * (v.weight / max(p.length_squared(), TINY)));
    }),
    Kind::new("octapol", "Doubles the corners of an octagon, and unrolls its middle.", octapol),
];

fn blend(from: Vec2, to: Vec2, share: Vec2) -> Vec2 {
    from + (to - from) * share
}

/// Discards the x and y that earlier variations have added up.
fn replace_flat(v: &mut Step, term: Vec2) {
    v.sum = vec3(0.0, 0.0, v.sum.z);
    v.add_flat(term);
}

fn octapol(v: &mut Step, p: Vec2) {
    let (polar_share, radius) = (v.parameter("polarweight", 0.0), abs(v.parameter("radius", 1.0)));
    let (side, reach) = (abs(v.parameter("s", 0.5)), abs(v.parameter("t", 0.5)));
    let (small, radius) = (p * 0.15, radius * side * std::f64::consts::FRAC_1_SQRT_2);
    let share = log(small.length_squared() / squared(radius)) * polar_share;
    let unrolled = blend(small, vec2(angle(small), small.length()), share.into());
    // How far the point lies along the two short sides of its quarter's triangle.
    let along = (small.map(abs) - side * 0.5) / vec2(reach - side * 0.5, reach);
    let is_in_corner = min(along.x, along.y).gt(0.0) & (along.x + along.y).lt(1.0);
    let is_in_circle = radius.gt(0.0) & small.length().le(radius);
    let first = v.sum.xy() + select(is_in_circle, unrolled, small) * v.weight;
    v.sum = select(is_in_circle | is_in_corner, first, Vec2::from(0.0)).extend(v.sum.z);
    v.add(small * v.weight);
}
