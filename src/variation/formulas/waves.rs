//! Formulas that add ripples.

use super::parameters::{declare, follows_fractorium};
use super::*;

pub const KINDS: &[Kind] = &[
    Kind::new(
        "waves",
        "Ripples the plane, by amounts taken from the map's affine part.",
        |v, p| {
            let [_, heights, offset] = v.affine();
            let phases = p.yx() / (offset * offset + TINY);
            v.add_flat((p + heights * phases.map(sin)) * v.weight);
        },
    )
    .flam3(15),
    Kind::new("waves2", "Ripples each axis by a sine of the other.", waves2).flam3(81),
    Kind::new("popcorn", "Roughens the plane along a grid, as far as the map's offset.", |v, p| {
        let [.., offset] = v.affine();
        pop(v, p, offset, num(3.0));
    })
    .flam3(17),
    Kind::new("popcorn2", "Roughens the plane along a grid.", |v, p| {
        let heights = vec2(declare(v, "x", [0.0, 0.1, 1.0]), declare(v, "y", [0.0, 0.1, 0.5]));
        let rate = declare(v, "c", [0.0, 3.0, 1.5]);
        pop(v, p, heights, rate);
    })
    .flam3(71),
    Kind::new("pdj", "Folds the plane into veils, by Peter de Jong's map.", |v, p| {
        let [a, b, c, d] = [("a", 1.0), ("b", 2.0), ("c", 3.0), ("d", 4.0)]
            .map(|(name, in_jwildfire)| declare(v, name, [0.0, 0.0, in_jwildfire]));
        v.add(vec2(sin(a * p.y) - cos(b * p.x), sin(c * p.x) - cos(d * p.y)) * v.weight);
    })
    .flam3(24),
    Kind::new("curve", "Puts a bell-shaped bump in the plane along each axis.", |v, p| {
        let heights =
            vec2(declare(v, "xamp", [0.0, 0.0, 0.25]), declare(v, "yamp", [0.0, 0.0, 0.5]));
        let mut spreads = vec2(v.parameter("xlength", 1.0), v.parameter("ylength", 1.0));
        if v.dialect != Dialect::Fractorium {
            spreads = spreads.map(|length| max(squared(length), 1e-20));
        }
        let bumps = ((p * p).yx() * spreads.map(|spread| -1.0 / spread)).map(exp);
        v.add_flat((p + heights * bumps) * v.weight);
    })
    .flam3(60),
    Kind::new("oscilloscope", "Flips the band between a wave and its mirror image.", |v, p| {
        let (separation, frequency) =
            (v.parameter("separation", 1.0), v.parameter("frequency", PI));
        let (amplitude, damping) = (v.parameter("amplitude", 1.0), v.parameter("damping", 0.0));
        let trace = amplitude * exp(abs(p.x) * -damping) * cos(TAU * frequency * p.x) + separation;
        v.add_flat(p * vec2(v.weight, select(abs(p.y).le(trace), -v.weight, v.weight)));
    })
    .prefixes(&["oscope_"])
    .flam3(69),
    Kind::new("auger", "Ripples the plane, ever more away from the axes.", auger).flam3(96),
];

fn waves2(v: &mut Step, p: Vec2) {
    let across = [("freqx", [0.0, 2.0, FRAC_PI_2]), ("scalex", [0.0, 0.0, 0.25])];
    let up = [("freqy", [0.0, 2.0, FRAC_PI_4]), ("scaley", [0.0, 0.0, 0.5])];
    let mut ripple = |parameters: [(&'static str, [f64; 3]); 2], along: Num| {
        let [rate, height] = parameters.map(|(name, defaults)| declare(v, name, defaults));
        height * sin(along * rate)
    };
    let rippled = p + vec2(ripple(across, p.y), ripple(up, p.x));
    v.add(rippled * v.weight);
    if !v.is_jwildfire() {
        let (rate, height) = (v.parameter("freqz", 0.0), v.parameter("scalez", 0.0));
        if follows_fractorium(v) {
            v.sum.z += v.weight * height * sin(p.length() * rate);
        }
    }
}

fn pop(v: &mut Step, p: Vec2, heights: Vec2, rate: Num) {
    v.add_flat((p + heights * p.yx().map(|part| sin(tan(part * rate)))) * v.weight);
}

fn auger(v: &mut Step, p: Vec2) {
    let (symmetry, strength) = (declare(v, "sym", [0.0, 0.0, 0.1]), v.parameter("weight", 0.5));
    let (rate, scale) = (declare(v, "freq", [1.0, 5.0, 1.0]), declare(v, "scale", [1.0, 0.1, 0.9]));
    if !v.is_jwildfire() {
        // Fractorium writes `half_scale`, but works it out again from the scale.
        v.parameter("half_scale", 0.0);
    }
    let ripples = (p.yx() * rate).map(sin) * (p.map(abs) + 0.5 * scale);
    v.add((p + ripples * vec2(symmetry * strength, strength)) * v.weight);
}
