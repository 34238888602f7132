//! Simple moves in curved coordinates: polar, and bipolar or elliptic about the foci (±1, 0).

use super::complex::{log_length, square_root};
use super::parameters::{nonzero_whole, whole, whole_in_jwildfire};
use super::*;

pub const KINDS: &[Kind] = &[
    Kind::new("bCollide", "Slides the arcs between two poles against each other.", |v, p| {
        let count = max(whole_in_jwildfire(v, "num", 1.0), v.jwildfire_or(1.0, TINY));
        let shift = v.parameter("a", 0.0);
        let shift = v.jwildfire_or(clamp(shift, 0.0, 1.0), cyclic(shift, -1.0, 1.0));
        let (level, arc) = bipolar(p);
        add_bipolar(v, level, collide(modulo(arc, TAU), count, shift));
    }),
    Kind::new("bSwirl", "Swirls the plane around two poles.", |v, p| {
        let (level, arc) = bipolar(p);
        let arc = arc + swirl(v, level, (0.0, 0.0));
        add_bipolar(v, level, arc);
    }),
    Kind::new("bMod", "Cycles the band that lies between two poles.", |v, p| {
        let (radius, shift) = band(v);
        let (level, arc) = bipolar(p);
        let cycled = fmod(level + shift, 2.0 * radius) - radius;
        add_bipolar(v, select(abs(level).lt(radius), cycled, level), arc);
    }),
    Kind::new("bTransform", "Turns, repeats and pushes the plane between two poles.", |v, p| {
        let turn = v.parameter("rotate", 0.0);
        let power = max(whole_in_jwildfire(v, "power", 1.0), 1.0);
        let push = v.parameter("move", 0.0) + mul_sign(v.parameter("split", 0.0), p.x);
        let (level, arc) = bipolar(p);
        let arc = modulo(arc, TAU) + turn + TAU * random_below(power);
        add_bipolar(v, level / power + push, arc / power);
    }),
    Kind::new("deltaa", "Sends one pole to the centre and the other far away.", |v, p| {
        let [left, right] = squares_to_foci(p);
        v.add_flat(cos_sin(0.5 * bipolar(p).1) * (sqrt(left / right) * v.weight));
    }),
    Kind::new("eJulia", "Repeats the plane around the ellipses of two foci.", |v, p| {
        let power = nonzero_whole(v, "power", 2.0);
        let (level, arc) = elliptic(if power.value() < 0.0 { p / p.length_squared() } else { p });
        add_elliptic(v, level / power, (arc + TAU * random_below(power)) / power);
    }),
    Kind::new("eMotion", "Makes the plane flow through the gap between two foci.", |v, p| {
        let (flow, turn) = (v.parameter("move", 0.0), v.parameter("rotate", 0.0));
        let (level, arc) = elliptic(p);
        let level = level - mul_sign(flow, arc);
        add_elliptic(v, abs(level), select(level.gt(0.0), arc, -arc) + turn);
    }),
    Kind::new("eScale", "Shrinks the plane along and across the ellipses of two foci.", |v, p| {
        let (scale, seam) = (v.parameter("scale", 1.0), v.parameter("angle", 0.0));
        let (scale, seam) =
            v.jwildfire_or((scale, seam), (clamp(scale, 0.0, 1.0), cyclic(seam, 0.0, TAU)));
        let (level, arc) = elliptic(p);
        add_elliptic(v, level * scale, (fmod(arc + (PI + seam), TAU) - PI) * scale - seam);
    }),
    Kind::new("eMod", "Cycles the inside of an ellipse.", |v, p| {
        let (radius, shift) = band(v);
        let (level, arc) = elliptic(p);
        let side = select(arc.gt(0.0), 1.0, -1.0);
        let cycled = fmod(level + side * shift, 2.0 * radius) - side * radius;
        add_elliptic(v, select(level.lt(radius), cycled, level), arc);
    }),
    Kind::new("eSwirl", "Swirls the plane along the ellipses of two foci.", |v, p| {
        let (level, arc) = elliptic(p);
        let arc = arc + swirl(v, level, v.jwildfire_or((1.2, 0.2), (0.0, 0.0)));
        add_elliptic(v, level, arc);
    }),
    Kind::new("eRotate", "Turns the plane along the ellipses of two foci.", |v, p| {
        let (axes, direction) = ellipse_through(p);
        let turned = rotate(direction, v.parameter("rotate", 0.0));
        v.add_flat(axes * turned * v.weight);
    }),
    Kind::new("ePush", "Pushes the plane outward across the ellipses of two foci.", |v, p| {
        let (push, stretch) = (v.parameter("push", 0.0), v.parameter("dist", 1.0));
        let turn = v.parameter("rotate", 0.0);
        let (level, arc) = elliptic(p);
        add_elliptic(v, level * stretch + push, arc + turn);
    }),
    Kind::new("eCollide", "Slides sectors of ellipses against each other.", |v, p| {
        let (count, shift) = (max(whole(v, "num", 1.0), 1.0), v.parameter("a", 0.0));
        let shift = v.jwildfire_or(clamp(shift, 0.0, 1.0), cyclic(shift, 0.0, 1.0));
        let (axes, direction) = ellipse_through(p);
        let arc = collide(abs(angle(direction)), count, shift);
        v.add_flat(axes * cos_sin(select(p.y.gt(0.0), arc, -arc)) * v.weight);
    }),
    Kind::new("pTransform", "Turns the plane and pushes it out from the centre.", |v, p| {
        let (turn, power) = (v.parameter("rotate", 0.3), max(whole(v, "power", 2.0), 1.0));
        let push = v.parameter("move", 0.4) + mul_sign(v.parameter("split", 0.0), p.x);
        let length = match v.choice("use_log", 1) {
            1.. => exp(log_length(p) / power + push),
            _ => p.length() / power + push,
        };
        let direction = select(p.length_squared().gt(0.0), p.normalize(), vec2(1.0, 0.0));
        v.add(rotate(direction, turn) * (length * v.weight));
    }),
];

/// Wraps `x` into the range from `low` to `high`. The ends themselves are unchanged.
fn cyclic(x: Num, low: f64, high: f64) -> Num {
    let from = select(x.gt(high), low, high);
    select(x.lt(low) | x.gt(high), from + fmod(x - from, high - low), x)
}

/// Cuts each half turn into `count` sectors, and cycles neighbours in opposite directions.
fn collide(arc: Num, count: Num, shift: Num) -> Num {
    let place = arc * (count / PI);
    let sector = floor(place);
    (sector + fmod(place + select(is_odd(sector), -shift, shift), 1.0)) * (PI / count)
}

fn swirl(v: &mut Step, level: Num, (inner, outer): (f64, f64)) -> Num {
    v.parameter("in", inner) / level + v.parameter("out", outer) * level
}

/// Half the width of a band of levels, and the shift that cycles it, counted from its edge.
fn band(v: &mut Step) -> (Num, Num) {
    let (radius, distance) = (max(v.parameter("radius", 1.0), 0.0), v.parameter("distance", 0.0));
    let distance = v.jwildfire_or(clamp(distance, 0.0, 2.0), cyclic(distance, 0.0, 2.0));
    (radius, radius * (1.0 + distance))
}

fn squares_to_foci(p: Vec2) -> [Num; 2] {
    [1.0, -1.0].map(|side| squared(p.x + side) + squared(p.y))
}

/// (z − 1) times the conjugate of (z + 1).
fn focal_product(p: Vec2) -> Vec2 {
    vec2((p.x - 1.0) * (p.x + 1.0) + squared(p.y), 2.0 * p.y)
}

/// The logarithm of the ratio of the distances to the foci, and the angle between them.
fn bipolar(p: Vec2) -> (Num, Num) {
    let [left, right] = squares_to_foci(p);
    (0.5 * log(left / right), angle(focal_product(p)))
}

fn add_bipolar(v: &mut Step, level: Num, arc: Num) {
    // Half-angle formulas, since cosh − cos would cancel for far points.
    let (along, around) = (cosh_sinh(0.5 * level), cos_sin(0.5 * arc));
    let scale = v.weight / (squared(along.y) + squared(around.y));
    v.add_flat(vec2(along.x * along.y, around.x * around.y) * scale);
}

/// The half axes of the ellipse through `p`, and the unit vector that they stretch to `p`.
fn ellipse_through(p: Vec2) -> (Vec2, Vec2) {
    let [left, right] = squares_to_foci(p).map(sqrt);
    let major = 0.5 * (left + right);
    // `root` holds the minor axis and the sine, which 1 − cos² would lose near the x axis.
    let root = square_root(focal_product(p), left * right);
    (vec2(major, root.x), vec2(p.x / major, root.y))
}

/// The elliptic coordinates of `p`: the real and imaginary parts of its inverse cosh.
fn elliptic(p: Vec2) -> (Num, Num) {
    let (axes, direction) = ellipse_through(p);
    (select(axes.y.lt(0.005), axes.y, log(axes.x + axes.y)), angle(direction))
}

fn add_elliptic(v: &mut Step, level: Num, arc: Num) {
    v.add_flat(cosh_sinh(level) * cos_sin(arc) * v.weight);
}
