//! Formulas that fold, shear or fan out the plane along its axes.

use super::*;

pub const KINDS: &[Kind] = &[
    Kind::new("bi_linear", "Swaps x and y.", |v, p| v.add(p.yx() * v.weight)),
    Kind::new("shift", "Slides the plane along a turned offset.", |v, p| {
        let x = v.parameter("x|shift_x", v.jwildfire_or(0.1, 0.0));
        let y = v.parameter("y|shift_y", v.jwildfire_or(0.06, 0.0));
        let degrees = v.parameter("angle", v.jwildfire_or(12.25, 0.0));
        let offset = complex_mul(vec2(x, y), cos_sin_turns(degrees / 360.0));
        v.add_flat((p + vec2(offset.x, -offset.y)) * v.weight);
    }),
    Kind::new("linearT", "Raises each axis to a power of its own.", |v, p| {
        let x = v.parameter("powx", v.jwildfire_or(1.2, 1.0));
        let y = v.parameter("powy", v.jwildfire_or(0.9, 1.0));
        v.add_flat(p.zip(vec2(x, y), |part, by| mul_sign(pow(abs(part), by), part)) * v.weight);
    })
    .prefixes(&["lt_"]),
    Kind::new("sigmoid", "Squeezes each axis along an S-shaped curve.", |v, p| {
        let shifts = vec2(v.parameter("shiftx", 1.0), v.parameter("shifty", 1.0));
        v.add_flat(p.zip(shifts, sigmoid) * abs(v.weight));
    }),
    Kind::new("henon", "Folds the plane along a parabola, as Hénon's map does.", |v, p| {
        fold(v, p, squared(p.x));
    }),
    Kind::new("lozi", "Folds the plane along a sharp crease, as Lozi's map does.", |v, p| {
        fold(v, p, abs(p.x));
    }),
    Kind::new("mcarpet", "Adds a bubble to a parabolic fold, like a flying carpet.", |v, p| {
        let [x, y, twist, tilt] = [("x", 1.0), ("y", 0.75), ("twist", 0.5), ("tilt", -0.25)]
            .map(|(name, default)| v.parameter(name, v.jwildfire_or(default, 0.0)));
        let bubble = p * vec2(x, y) / (0.25 * p.length_squared() + 1.0);
        v.add_flat((bubble + vec2(1.0 - twist * squared(p.x) + p.y, tilt * p.x)) * v.weight);
    }),
    Kind::new("barycentroid", "Mixes a point with its coordinates in a triangle.", barycentroid),
    Kind::new("stwin", "Ripples the plane along its diagonal.", stwin).prefixes(&["swtin_"]),
    Kind::new("funnel", "Spreads the plane into a wide square with spikes.", |v, p| {
        let size = PI * argument(v.choice("effect", 8).into());
        let spikes = v.jwildfire_or(p, p.y.into()).map(|part| 1.0 / cos(part));
        v.add_flat(p.map(tanh) * (spikes + size) * v.weight);
    }),
    Kind::new("petal", "Folds the plane into a petal.", |v, p| {
        let wave = cos_sin(p.x);
        v.add_flat((wave * cos(p.y)).map(|part| part * squared(part)) * (wave.x * v.weight));
    }),
    Kind::new("tancos", "Folds the plane inward, with ripples in y.", |v, p| {
        let r2 = p.length_squared() + TINY;
        v.add_flat(p * vec2(tanh(r2), cos(r2)) * (2.0 * v.weight / r2));
    }),
    Kind::new("rays1", "Throws rings out into rays, by a cotangent.", |v, p| {
        let wave = cos_sin(p.length());
        rays(v, p, (wave.x / wave.y + v.weight / FRAC_PI_2.powi(2)).into());
    }),
    Kind::new("rays2", "Throws rings out into rays, by a secant.", |v, p| {
        let r2 = p.length_squared();
        rays(v, p, (0.1 / cos(r2 * tan(1.0 / r2))).into());
    }),
    Kind::new("rays3", "Throws rings out into rays, differently along each axis.", |v, p| {
        let r2 = p.length_squared();
        let ripple = cos(sin(squared(r2)) * sin(1.0 / squared(r2)));
        rays(v, p, vec2(cos(r2), tan(r2)) * (0.1 / sqrt(ripple)));
    }),
];

fn sigmoid(x: Num, shift: Num) -> Num {
    let is_small = abs(shift).lt(1.0) & !shift.equals(0.0);
    let steepness = select(is_small, 1.0 / shift, shift);
    let height = select(is_small, mul_sign(2.0, shift), 2.0);
    height / (1.0 + exp(-5.0 * steepness * x)) - 1.0
}

fn fold(v: &mut Step, p: Vec2, bend: Num) {
    let (a, b, c) = (v.parameter("a", 0.5), v.parameter("b", 1.0), v.parameter("c", 1.0));
    v.add_flat(vec2(c - a * bend + p.y, b * p.x) * v.weight);
}

fn barycentroid(v: &mut Step, p: Vec2) {
    let first = vec2(v.parameter("a", 1.0), v.parameter("b", 0.0));
    let second = vec2(v.parameter("c", 0.0), v.parameter("d", 1.0));
    let area = cross(first, second);
    let shares =
        vec2(cross(p, second), cross(first, p)) * select(area.equals(0.0), 0.0, 1.0 / area);
    let mix = |share: Num, part| {
        select(share.equals(0.0), 0.0, mul_sign(vec2(share, part).length(), share))
    };
    v.add(shares.zip(p, mix) * v.weight);
    v.fail_if(area.equals(0.0) & v.is_jwildfire());
}

fn stwin(v: &mut Step, p: Vec2) {
    let (frequency, phase) = (v.parameter("distort", 1.0), 0.1 * v.parameter("offset_xy", 0.0));
    let offsets = vec2(v.parameter("offset_x2", 0.0), v.parameter("offset_y2", 0.0)) * 1e-4;
    let small = p * (0.05 * v.weight);
    let squares = small * small + offsets;
    let wave = sin(TAU * frequency * (small.x + small.y + phase));
    v.add_flat(p * v.weight + wave * (squares.x - squares.y) / (squares.x + squares.y));
}

/// The last step of `rays1`, `rays2` and `rays3`, which replace the sum's x and y.
fn rays(v: &mut Step, p: Vec2, gain: Vec2) {
    v.sum = vec3(0.0, 0.0, v.sum.z);
    v.add(gain * (p.length_squared() * v.weight) / p);
}
