//! Roots and powers of the point as a complex number, most with a branch chosen at random.

use super::complex::log_length;
use super::parameters::{nonzero_whole, whole, whole_in_jwildfire};
use super::*;

pub const KINDS: &[Kind] = &[
    Kind::new("julia3D", "Takes a root of space, which repeats it around the z axis.", |v, p| {
        let power = nonzero_whole(v, "power", 2.0);
        let turn = (turn_of(p) + random_below(abs(power))) / power;
        add_spatial_power(v, p.extend(v.z / abs(power)), 1.0 / power, turn);
    }),
    Kind::new("julia3Dz", "Takes a root of the plane, and scales depth to match.", |v, p| {
        let power = nonzero_whole(v, "power", 2.0);
        let turn = (turn_of(p) + random_below(abs(power))) / power;
        let slope = v.z / (p.length() * abs(power));
        v.add_3d(cos_sin_turns(turn).extend(slope) * (length_to(p, 1.0 / power) * v.weight));
    }),
    Kind::new("julian2", "Moves and skews the plane, then takes a root of it.", |v, p| {
        let (power, dist) = (whole_in_jwildfire(v, "power", 2.0), v.parameter("dist", 1.0));
        let q = own_affine(v, p);
        if v.is_jwildfire() && power.value() == 0.0 {
            return;
        }
        let branch = match v.dialect {
            Dialect::Fractorium => random_below(abs(power)) / power,
            _ => whole_branch(v, power),
        };
        v.add_flat(from_polar(length_to(q, dist / power) * v.weight, turn_of(q) / power + branch));
    }),
    Kind::new("julian2dc", "As julian2, and colours the root by its angle and length.", |v, p| {
        let (power, dist) = (nonzero_whole(v, "power", 2.0), v.parameter("dist", 1.0));
        let (by_length, q) = (v.parameter("col", 0.0), own_affine(v, p));
        let length = length_to(q, dist / power) * v.weight;
        let turn = (turn_of(q) + random_below(abs(power))) / power;
        v.index = fract(abs(lerp(turn, length, by_length)));
        v.add_flat(from_polar(length, turn));
    }),
    Kind::new("julian3Dx", "Takes a root of space, with angles from a skewed plane.", |v, p| {
        let (power, dist) = (nonzero_whole(v, "power", 2.0), v.parameter("dist", 1.0));
        let turn = (turn_of(own_affine(v, p)) + random_below(abs(power))) / power;
        let depth = v.jwildfire_or(p.x, v.z) / abs(power);
        add_spatial_power(v, p.extend(depth), dist / power, turn);
    }),
    Kind::new("Juliac", "Takes a root of the plane and twists it into a spiral.", |v, p| {
        let (power, twist) = (v.parameter("re", 2.0), v.parameter("im", 1.0) / 100.0);
        let log_length = log_length(p) * v.parameter("dist", 1.0);
        // Rounding must not take the first branch to the far end of the spiral.
        const SLACK: f64 = 2e-5;
        let laps = (fract(any_branch(v, abs(power)) + SLACK) - SLACK) * abs(power);
        let exponent = vec2(1.0 / power, twist);
        v.add_flat(spiral(v, vec2(log_length, angle(p) + laps * TAU), exponent, num(0.0)));
    }),
    Kind::new("juliaq", "Raises the plane to a fractional power.", |v, p| {
        let term = fractional_power(v, p);
        v.add_flat(term);
    }),
    Kind::new("post_juliaq", "Raises the result to a fractional power.", |v, p| {
        v.sum = fractional_power(v, p).extend(v.z);
    }),
    Kind::new("julia3Dq", "Raises space to a fractional power.", |v, p| {
        let power = nonzero_whole(v, "power", 3.0);
        let divisor = if v.is_jwildfire() { whole } else { nonzero_whole }(v, "divisor", 2.0);
        let exponent = divisor / power;
        let turn = turn_of(p) * exponent + random_below(abs(power)) / power;
        add_spatial_power(v, p.extend(v.z * abs(exponent)), exponent, turn);
    }),
    Kind::new("phoenix_julia", "Takes a root of the plane, with its angles squeezed.", |v, p| {
        let power = v.parameter("power", 2.0);
        let exponent = v.parameter("dist", 1.0) / power;
        let stretch = vec2(v.parameter("x_distort", -0.5), v.parameter("y_distort", 0.0)) + 1.0;
        let is_native = v.dialect == Dialect::Fractorium;
        let branch = if is_native { trunc(random() * power) / power } else { any_branch(v, power) };
        let turn = turn_of(p * stretch) * exponent + branch;
        let term = from_polar(length_to(p, exponent) * v.weight, turn);
        if is_native { v.add_flat(term) } else { v.add(term) }
    })
    .aliases(&["phoenixjulia"])
    .prefixes(&["phoenix_", ""]),
    Kind::new("cpow2", "Raises the plane to a complex power, over several laps.", cpow2)
        .prefixes(&["cpow_"]),
    Kind::new("cpow3", "Winds the plane into a spiral that fades out at both ends.", cpow3)
        .prefixes(&["cpow_"]),
    Kind::new("npolar", "Takes a root of the plane between two polar unrollings.", npolar),
    Kind::new("pow_block", "Raises angle and distance to separate fractional powers.", |v, p| {
        let (top, bottom) = (v.parameter("numerator", 3.0), v.parameter("denominator", 2.0));
        let laps = v.parameter("root", 1.0) * random_below(bottom);
        let (under, over) = (v.parameter("correctn", 1.0), v.parameter("correctd", 1.0));
        if !v.is_jwildfire() {
            // Some files have `power`, though it follows from the other parameters.
            v.parameter("power", 0.0);
        }
        let exponent = top / bottom;
        let length = length_to(p, exponent * v.jwildfire_or(abs(over), over) / under);
        v.add_flat(from_polar(length * v.weight, (turn_of(p) + laps) * exponent));
    })
    .prefixes(&["pow_"]),
    Kind::new("murl", "Curls the plane into a ring of lobes.", |v, p| {
        let c = v.parameter("c", v.jwildfire_or(0.1, 0.0));
        let power = v.parameter("power", v.jwildfire_or(1.0, 2.0));
        let power = v.jwildfire_or(trunc(power), max(power, 2.0));
        let c = select(power.equals(1.0), c, c / (power - 1.0));
        let below = from_polar(length_to(p, power) * c, turn_of(p) * power) + vec2(1.0, 0.0);
        v.add_flat(complex_div(p, below) * (v.weight * (c + 1.0)));
    }),
    Kind::new("murl2", "Curls the plane into a star with slits between its points.", murl2),
    Kind::new("SphericalN", "Turns the plane inside out, and repeats it in a ring.", |v, p| {
        let power = v.parameter("power", v.jwildfire_or(3.0, 1.0));
        let length = length_to(p, -v.parameter("dist", 1.0)) * v.weight;
        let turned = cos_sin_turns(random_below(power) / floor(power));
        let term = complex_mul(p.normalize(), turned) * length;
        v.add_flat(if v.dialect == Dialect::Fractorium { term.yx() } else { term });
        v.fail_if(v.is_jwildfire() && floor(power).value() == 0.0);
    }),
    Kind::new("fibonacci", "Extends the Fibonacci numbers over the plane.", |v, p| {
        v.add_flat(binet(p, num(1.0)) * v.weight);
    }),
    Kind::new("fibonacci2", "Extends the Fibonacci numbers, with adjustable growth.", |v, p| {
        let (scale, growth) = (v.parameter("sc", 1.0), v.parameter("sc2", 1.0));
        v.add_flat(binet(p, growth) * (v.weight * scale));
    }),
];

/// The angle of `p`, in turns.
fn turn_of(p: Vec2) -> Num {
    angle(p) / TAU
}

fn from_polar(length: Num, turn: Num) -> Vec2 {
    cos_sin_turns(turn) * length
}

fn length_to(p: Vec2, exponent: Num) -> Num {
    pow(p.length_squared(), 0.5 * exponent)
}

/// A random whole number divided by `power`, in turns: a few directions if `power` is a simple
/// fraction, and else all of them.
pub(super) fn any_branch(v: &Step, power: Num) -> Num {
    let count = random_below(v.jwildfire_or(max(abs(power), 32_767.0), num(32_767.0)));
    let step = 1.0 / power - round(1.0 / power);
    // The coarse product is exact in an f32, so its whole turns drop out with no loss.
    let coarse = round(step * 512.0) / 512.0;
    fract(count * coarse) + count * (step - coarse)
}

/// A random one of a root's trunc(|`power`|) branches, in turns; `any_branch` if that count is 0.
fn whole_branch(v: &Step, power: Num) -> Num {
    let count = trunc(abs(power));
    if count.value() == 0.0 { any_branch(v, power) } else { random_below(count) / power }
}

fn own_affine(v: &mut Step, p: Vec2) -> Vec2 {
    let [a, b, c, d, e, f] =
        [("a", 1.0), ("b", 0.0), ("c", 0.0), ("d", 1.0), ("e", 0.0), ("f", 0.0)]
            .map(|(name, default)| v.parameter(name, default));
    vec2(a, c) * p.x + vec2(b, d) * p.y + vec2(e, f)
}

/// Raises the length of `p` to `exponent`, keeps its latitude, and gives it the longitude `turn`.
fn add_spatial_power(v: &mut Step, p: Vec3, exponent: Num, turn: Num) {
    let scale = pow(p.length_squared(), 0.5 * (exponent - 1.0)) * v.weight;
    v.add_3d(from_polar(p.xy().length(), turn).extend(p.z) * scale);
}

fn fractional_power(v: &mut Step, p: Vec2) -> Vec2 {
    let power = whole_in_jwildfire(v, "power", 3.0);
    let exponent = whole_in_jwildfire(v, "divisor", 2.0) / power;
    let term =
        from_polar(length_to(p, exponent) * v.weight, turn_of(p) * exponent + any_branch(v, power));
    if v.is_jwildfire() && power.value() == 0.0 { vec2(1e30, 0.0) } else { term }
}

/// The weighted complex power of the point that has this `logarithm`, turned by `branch`.
fn spiral(v: &Step, logarithm: Vec2, exponent: Vec2, branch: Num) -> Vec2 {
    let product = complex_mul(logarithm, exponent);
    from_polar(exp(product.x) * v.weight, turns(product.y) + branch)
}

/// The divisor of a spiral's exponent, and one of the branches that it makes.
fn divisor_and_branch(v: &mut Step) -> (Num, Num) {
    let divisor = v.parameter("divisor", 1.0);
    if !v.is_jwildfire() {
        return (divisor, any_branch(v, divisor));
    }
    let divisor = select(divisor.equals(0.0), 1.0, divisor);
    (divisor, random_below(divisor) / divisor)
}

/// Subtracts `laps` from `turn` with a chance that grows as `turn` nears `laps`, to hide the seam.
fn cross_fade(turn: Num, laps: Num) -> Num {
    select(cos_turns(turn * (0.5 / laps)).lt(2.0 * random() - 1.0), turn - laps, turn)
}

fn cpow2(v: &mut Step, p: Vec2) {
    let exponent = from_polar(v.parameter("r", 1.0), v.parameter("a", 0.0) / 4.0);
    let (divisor, mut branch) = divisor_and_branch(v);
    let exponent = exponent / divisor;
    let laps = whole_in_jwildfire(v, "spread|range", 1.0);
    let laps = v.jwildfire_or(max(laps, 1.0), laps);
    let turn = cross_fade(fract(turn_of(p)) + random_below(max(floor(laps), 1.0)), laps);
    let mut logarithm = vec2(log_length(p), turn * TAU);
    if laps.value() < 1.0 {
        // With no whole lap to choose from, Fractorium takes any, so a true spiral is at an end.
        branch += any_branch(v, 1.0 / exponent.x);
        logarithm.x += random_sign() * 1e9 * exponent.y;
    }
    v.add_flat(spiral(v, logarithm, exponent, branch));
}

fn cpow3(v: &mut Step, p: Vec2) {
    let (arms, growth) = (v.parameter("r", 1.0), v.parameter("d", 1.0));
    let (divisor, branch) = divisor_and_branch(v);
    let pitch = vec2(TAU, mul_sign(log(abs(growth)), growth) * arms).normalize();
    let exponent = pitch * (pitch.x * arms / divisor);
    let reach =
        select(exponent.y.equals(0.0), 0.0, 0.095 * v.parameter("spread", 1.0) / exponent.y);
    let laps = random_sign() * round(log(1.0 - random()) * reach);
    let turn = cross_fade(fract(turn_of(p)), num(1.0)) + laps;
    v.add_flat(spiral(v, vec2(log_length(p), turn * TAU), exponent, branch));
}

fn npolar(v: &mut Step, p: Vec2) {
    let (parity, power) = (whole_in_jwildfire(v, "parity", 0.0), whole_in_jwildfire(v, "n", 1.0));
    let power = select(power.equals(0.0), 1.0, power);
    let is_even = parity.value() % 2.0 == 0.0;
    // Fractorium's own form scales the even case by the parity; the others scale the odd one.
    let is_native = v.dialect == Dialect::Fractorium;
    let scale = if is_even == is_native { v.weight * parity } else { v.weight };
    let unit = v.weight / PI;
    let q = if is_even { vec2(angle(p.yx()), log_length(p)) * unit } else { p };
    let turn = turn_of(q) / power + whole_branch(v, power);
    if !is_even {
        return v.add_flat(from_polar(length_to(q, 1.0 / power) * scale, turn));
    }
    let bearing = select(scale.lt(0.0), 0.75, 0.25) - turn;
    let unrolled = vec2(log(abs(scale)) + log_length(q) / power, (bearing - round(bearing)) * TAU);
    v.add_flat(unrolled * unit);
    v.fail_if(is_native && scale.value() <= 0.0);
}

/// z ((1 + c) / (1 + c zⁿ))^(2 / n).
fn murl2(v: &mut Step, p: Vec2) {
    let c = v.parameter("c", v.jwildfire_or(0.1, 0.0));
    let power = v.parameter("power", v.jwildfire_or(3.0, 1.0));
    let (c, power) = v.jwildfire_or((c, trunc(power)), (clamp(c, -1.0, 1.0), power));
    let (base, exponent) = (1.0 + c, 2.0 / power);
    // Far out the 1 is negligible, so the part of zⁿ that would overflow can stay a logarithm.
    let growth = log_length(p) * power;
    let excess = max(growth - 30.0, 0.0);
    let below = from_polar(exp(growth - excess) * c, turn_of(p) * power) + vec2(1.0, 0.0);
    let log_below = log_length(below) + select(c.equals(0.0), 0.0, excess);
    let turn = (select(base.lt(0.0), 0.5, 0.0) - turn_of(below)) * exponent;
    let factor = from_polar(exp((log(abs(base)) - log_below) * exponent), turn);
    v.add_flat(complex_mul(p, factor) * select(base.equals(0.0), 0.0, v.weight));
    let is_complex = base.value() < 0.0 && exponent.value().fract() != 0.0;
    v.fail_if(is_complex || power.value() == 0.0 && c.value() != 0.0);
}

/// Binet's formula, (φᶻ − (−φ)⁻ᶻ) / √5, with the length of each term raised to `growth`.
fn binet(p: Vec2, growth: Num) -> Vec2 {
    let log_golden = 0.5f64.asinh();
    let term = |logarithm: Vec2| cos_sin(logarithm.y) * exp(logarithm.x * growth);
    (term(p * log_golden) - term(complex_mul(p, vec2(-log_golden, -PI)))) / 5f64.sqrt()
}
