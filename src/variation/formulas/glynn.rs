//! Formulas that imitate the Glynn fractal, by treating the two sides of a circle differently.

use super::complex::square_root;
use super::*;

pub const KINDS: &[Kind] = &[
    Kind::new(
        "glynnia",
        "Takes a square root or its inverse, mirrored in the unit disc.",
        |v, p| {
            let length = p.length();
            let root = square_root(p, length);
            let is_inverted = random().lt(0.5);
            let signs = vec2(mul_sign(1.0, length - 1.0), select(is_inverted, 1.0, -1.0));
            v.add_flat(root * signs * select(is_inverted, v.weight / length, v.weight));
        },
    ),
    Kind::new("GlynnSim1", "Reflects some points into a disc, and seeds a small ring.", |v, p| {
        let (radius, size) = (v.parameter("radius", 1.0), v.parameter("radius1", 0.1));
        let centre =
            cos_sin_turns(v.parameter("phi1", v.jwildfire_or(110.0, 0.0)) / 360.0) * radius;
        let hole = clamp(v.parameter("thickness", 0.1), 0.0, 1.0);
        let contrast = v.parameter("contrast", v.jwildfire_or(0.5, 1.5));
        let falloff = v.parameter("pow", v.jwildfire_or(1.5, 0.5));
        let chance = v.jwildfire_or(
            (clamp(contrast, 0.0, 1.0), abs(falloff)),
            (contrast, clamp(falloff, 0.0, 1.0)),
        );
        let q = sometimes_inverted(v, p, radius, chance);
        let seed = centre + random_direction() * (size * lerp(hole, 1.0, random()));
        let is_seeded = is_within(p, radius) | is_within(q - centre, abs(size));
        v.add_flat(select(is_seeded, seed, q) * v.weight);
    }),
    Kind::new("GlynnSim2", "Reflects some points into a disc, and seeds an arc.", |v, p| {
        let radius = v.parameter("radius", 1.0);
        let radius = v.jwildfire_or(radius, max(radius, 0.0));
        let thickness = clamp(v.parameter("thickness", 0.1), 0.0, 1.0);
        let chance = (contrast(v), abs(v.parameter("pow", 1.5)));
        let start = v.parameter("phi1", v.jwildfire_or(110.0, 0.0)) / 360.0;
        let end = v.parameter("phi2", v.jwildfire_or(150.0, 360.0)) / 360.0;
        let outer = radius + thickness;
        let length = lerp(outer, squared(radius) / outer, random());
        let seed = cos_sin_turns(lerp(start, end, random())) * length;
        let q = sometimes_inverted(v, p, radius, chance);
        v.add_flat(select(is_within(p, radius), seed, q) * v.weight);
    }),
    Kind::new("GlynnSim3", "Reflects some points into a disc, and seeds two circles.", |v, p| {
        let radius = v.parameter("radius", 1.0);
        let outer = radius + v.parameter("thickness", 0.1);
        // Files have `thickness2`, but no program uses it.
        v.parameter("thickness2", 0.1);
        let (contrast, falloff) = (contrast(v), v.parameter("pow", 1.5));
        let q = sometimes_inverted(v, p, radius, (contrast, v.jwildfire_or(abs(falloff), falloff)));
        let inner = squared(radius) / outer;
        let seed = random_direction() * select(random().lt(outer / (outer + inner)), outer, inner);
        v.add_flat(select(is_within(p, outer), seed, q) * v.weight);
    }),
];

fn contrast(v: &mut Step) -> Num {
    clamp(v.parameter("contrast", 0.5), 0.0, 1.0)
}

fn is_within(p: Vec2, radius: Num) -> Mask {
    p.length_squared().lt(radius * abs(radius))
}

/// Inverts `p` in a circle, with a chance of `contrast` there that falls as a power of distance.
fn sometimes_inverted(v: &Step, p: Vec2, radius: Num, (contrast, falloff): (Num, Num)) -> Vec2 {
    let scale = squared(radius) / p.length_squared();
    let mut chance = contrast * pow(scale, 0.5 * falloff);
    if v.is_jwildfire() && radius.value() < 0.0 {
        // JWildfire raises the negative radius to the power, and a NaN chance always inverts.
        chance = select(fract(falloff).gt(0.0), 1.0, select(is_odd(falloff), 0.0, chance));
    }
    p * select(random().lt(chance), scale, 1.0)
}
