//! Roots, powers and other maps of the complex plane.

use super::complex::*;
use super::parameters::by_dialect;
use super::*;

pub const KINDS: &[Kind] = &[
    Kind::new("julia", "Takes either square root, with the axes swapped.", |v, p| {
        v.add_flat(either_root(p.yx(), p.length()) * either_sign(v.weight));
    })
    .flam3(13),
    Kind::new("julian", "Takes any nth root: copies of the plane around the centre.", julian)
        .flam3(32),
    Kind::new("juliascope", "Takes any nth root, and mirrors every other copy.", juliascope)
        .flam3(33),
    Kind::new("cpow", "Raises to a complex power, which winds copies into spirals.", cpow)
        .flam3(59),
    Kind::new("escher", "Winds the plane into a spiral, as in Escher's Print Gallery.", |v, p| {
        let beta = v.parameter("beta", by_dialect(v, [0.0, 3.0, 0.3]));
        let p = if v.dialect == Dialect::Fractorium { p.yx() } else { p };
        v.add(complex_power(p, 0.5 * (cos_sin(beta) + vec2(1.0, 0.0)), num(0.0), v.weight));
    })
    .flam3(63),
    Kind::new("curl", "Curls the plane around one or two poles.", |v, p| {
        let (c1, c2) = (v.parameter("c1", v.jwildfire_or(0.1, 1.0)), v.parameter("c2", 0.0));
        v.add_flat(curl(p, c1, c2) * v.weight);
    })
    .flam3(39),
    Kind::new("post_curl", "Curls the sum around one or two poles.", |v, p| {
        let (c1, c2) = (v.parameter("c1", 0.0), v.parameter("c2", 0.0));
        v.sum = curl(p, c1 * v.weight, c2 * v.weight).extend(v.z);
    }),
    Kind::new("mobius", "Takes circles to circles, by (az + b) / (cz + d).", |v, p| {
        let in_jwildfire = [[0.1, 0.2], [0.2, -0.12], [-0.15, -0.15], [0.21, 0.1]];
        let defaults = by_dialect(v, [[[0.0; 2]; 4], IDENTITY, in_jwildfire]);
        let [a, b, c, d] = coefficients(v, defaults);
        v.add(mobius(p, [a * v.weight, b * v.weight, c, d]));
    })
    .prefixes(&[""])
    .flam3(98),
    Kind::new(
        "prepost_mobius",
        "Undoes a Möbius map before the sum, and does it after.",
        |v, p| {
            let [a, b, c, d] = coefficients(v, IDENTITY);
            let w = v.weight;
            let map = if v.is_backward { [d, -b, -c * w, a * w] } else { [a * w, b * w, c, d] };
            v.sum = select(w.equals(0.0), p, mobius(p, map)).extend(v.z);
        },
    ),
    Kind::new("bipolar", "Unrolls the circles around two poles into a strip.", |v, p| {
        let place = bipolar(p);
        let around = place.y / TAU - 0.5 * v.parameter("shift", 0.0);
        v.add(vec2(place.x, around - round(around)) * (vec2(1.0 / TAU, 2.0) * v.weight));
    })
    .flam3(55),
    Kind::new("edisc", "Folds the ellipses around two foci into a disc.", |v, p| {
        let (radius, sine) = ellipse_through(p);
        let size = v.weight / 11.570_346_32;
        let rise = if v.dialect == Dialect::Fractorium { -size } else { size };
        let scale = vec2(size, select(p.y.gt(0.0), rise, -rise));
        v.add_flat(cosh_sinh(atan2(sine, p.x)) * cos_sin(radius) * scale);
    })
    .flam3(61),
    Kind::new("elliptic", "Unrolls the ellipses around two foci into a strip.", elliptic).flam3(62),
    Kind::new("foci", "Bends horizontal strips into arcs between two foci.", |v, p| {
        let (swell, wave) = (cosh_sinh(p.x), cos_sin(p.y));
        v.add(vec2(swell.y, wave.y) * (v.weight / (swell.x - wave.x)));
    })
    .flam3(64),
    Kind::new("flux", "Bends the plane like the field between two charges.", flux).flam3(97),
    Kind::new("exponential", "Wraps horizontal strips around the centre.", |v, p| {
        v.add_flat(complex_exp(vec2(p.x - 1.0, PI * p.y), v.weight));
    })
    .flam3(18),
    Kind::new("cosine", "Wraps vertical strips around two foci.", |v, p| {
        v.add_flat(Hyperbolic::of(vec2(p.y, PI * p.x)).cosh() * vec2(v.weight, -v.weight));
    })
    .flam3(20),
    Kind::new("unpolar", "Wraps vertical strips around the centre.", |v, p| {
        v.add_flat(complex_exp(p.yx(), v.weight / TAU).yx());
    }),
    Kind::new("joukowski", "Flattens circles into aerofoils, or the reverse.", joukowski),
];

const IDENTITY: [[f64; 2]; 4] = [[1.0, 0.0], [0.0, 0.0], [0.0, 0.0], [1.0, 0.0]];

/// Declares the `power` and `dist` parameters of julian and juliascope.
fn root_parameters(v: &mut Step) -> (Num, Num) {
    let mut power = v.parameter("power", v.jwildfire_or(3.0, 1.0));
    if v.is_jwildfire() {
        power = trunc(power + mul_sign(0.5, power));
        v.fail_if(power.equals(0.0));
    }
    (power, v.parameter("dist", 1.0))
}

/// Adds one `branch` of the root of `p`. `phase` is `p`'s angle, or its mirror image's.
fn add_root(v: &mut Step, p: Vec2, (power, dist): (Num, Num), phase: Num, branch: Num) {
    let way = cos_sin_turns(phase / (TAU * power) + branch / power);
    v.add(way * (pow(p.length_squared(), 0.5 * dist / power) * v.weight));
}

fn julian(v: &mut Step, p: Vec2) {
    let (power, dist) = root_parameters(v);
    let branch = match v.dialect {
        // With a power below one, Apophysis takes any number of turns.
        Dialect::Apophysis => random_below(select(abs(power).lt(1.0), 256.0, floor(abs(power)))),
        Dialect::Fractorium => trunc(random() * power),
        Dialect::Flam3 | Dialect::JWildfire => random_below(abs(power)),
    };
    add_root(v, p, (power, dist), angle(p), branch);
}

fn juliascope(v: &mut Step, p: Vec2) {
    let (power, dist) = root_parameters(v);
    let branch = random_below(if v.dialect == Dialect::Fractorium { power } else { abs(power) });
    let mirror = fract(branch * 0.5) * -4.0 + 1.0;
    add_root(v, p, (power, dist), angle(p) * mirror, branch);
}

/// `p` raised to a complex `exponent`, then rotated by `turn` turns and multiplied by `scale`.
fn complex_power(p: Vec2, exponent: Vec2, turn: Num, scale: Num) -> Vec2 {
    let per_turn = vec2(1.0, 1.0 / TAU);
    let (along, around) = (exponent * 0.5 * per_turn, vec2(-exponent.y, exponent.x) * per_turn);
    let logarithm = along * log(p.length_squared()) + (around * angle(p) + vec2(0.0, turn));
    cos_sin_turns(logarithm.y) * (exp(logarithm.x) * scale)
}

fn cpow(v: &mut Step, p: Vec2) {
    let exponent = vec2(v.parameter("r", 1.0), v.parameter("i", v.jwildfire_or(0.1, 0.0)));
    let given = v.parameter("power", v.jwildfire_or(1.5, 1.0));
    let whole = nearest_nonzero_whole(given);
    let power = by_dialect(v, [given, whole, given]);
    v.add_flat(complex_power(p, exponent / power, random_below(power) / power, v.weight));
}

fn curl(p: Vec2, c1: Num, c2: Num) -> Vec2 {
    complex_div(p, complex_mul(p, p * c2 + vec2(c1, 0.0)) + vec2(1.0, 0.0))
}

fn coefficients(v: &mut Step, defaults: [[f64; 2]; 4]) -> [Vec2; 4] {
    let names = [["re_a", "im_a"], ["re_b", "im_b"], ["re_c", "im_c"], ["re_d", "im_d"]];
    [0, 1, 2, 3].map(|place| {
        let [re, im] = [0, 1].map(|part| v.parameter(names[place][part], defaults[place][part]));
        vec2(re, im)
    })
}

fn mobius(p: Vec2, [a, b, c, d]: [Vec2; 4]) -> Vec2 {
    complex_div(complex_mul(a, p) + b, complex_mul(c, p) + d)
}

/// A measure of the size of the ellipse through `p` whose foci are -1 and 1, and its semi-major
/// axis times the sine of `p`'s eccentric angle. `p.x` is that axis times the cosine.
fn ellipse_through(p: Vec2) -> (Num, Num) {
    let axis = 0.5 * (vec2(p.x + 1.0, p.y).length() + vec2(p.x - 1.0, p.y).length());
    (log(axis + sqrt(axis - 1.0)), sqrt(squared(axis) - squared(p.x)))
}

/// As `ellipse_through`, but slower, and free of cancellation near the x axis.
fn precise_ellipse_through(p: Vec2) -> (Num, Num) {
    let x = abs(p.x);
    let [far, near] = [x + 1.0, abs(x - 1.0)].map(|run| vec2(run, p.y).length() + run);
    let gaps = 0.5 * (vec2(squared(p.y) / near, near) + squared(p.y) / far);
    let Vec2 { x: past_focus, y: past_x } = select(x.lt(1.0), gaps, gaps.yx());
    (log(1.0 + past_focus + sqrt(past_focus)), sqrt(past_x * (past_x + 2.0 * x)))
}

fn elliptic(v: &mut Step, p: Vec2) {
    let mode = v.choice("mode", v.jwildfire_or(1, 0));
    let (radius, sine) = if mode >= 2 { precise_ellipse_through(p) } else { ellipse_through(p) };
    let size = v.weight / FRAC_PI_2;
    let rise = if mode == 1 { either_sign(size) } else { select(p.y.gt(0.0), size, -size) };
    v.add_flat(vec2(atan2(p.x, sine) * size, radius * rise));
}

fn flux(v: &mut Step, p: Vec2) {
    let size = v.weight * (2.0 + v.parameter("spread", v.jwildfire_or(0.3, 0.0)));
    let (left, right) = (vec2(p.x + v.weight, p.y), vec2(p.x - v.weight, p.y));
    // This vector has the angle between `left` and `right`, and the product of their lengths.
    let between = vec2(left.dot(right), p.y * (2.0 * v.weight));
    let root = either_root(between, left.length() * right.length());
    let term = root * (mul_sign(size, root.x) / right.length());
    if v.is_jwildfire() { v.add(term) } else { v.add_3d(term.extend(v.z)) }
}

fn joukowski(v: &mut Step, p: Vec2) {
    let radius_squared = squared(v.parameter("p1", 2.5));
    let offset = vec2(-v.parameter("p2", 0.0), 0.2);
    let image = if v.choice("inverse", 0) < 1 {
        p + offset + reciprocal(p + offset) * radius_squared
    } else {
        // Two points map to `p`; take the one farther out.
        let half = p * 0.5;
        let middle = half - offset;
        middle + root_toward(complex_mul(half, half) - vec2(radius_squared, 0.0), middle)
    };
    v.add(image * v.weight);
}
