//! Formulas in the point's distance and angle.

use super::parameters::{declare, follows_fractorium};
use super::*;

pub const KINDS: &[Kind] = &[
    Kind::new("swirl", "Twists the plane, ever faster away from the middle.", |v, p| {
        v.add(complex_mul(p, cos_sin(p.length_squared()).yx()) * v.weight);
    })
    .flam3(3),
    Kind::new("polar", "Unrolls the plane: angle goes across, and distance up.", |v, p| {
        v.add(vec2(bearing(p) * (v.weight / PI), (p.length() - 1.0) * v.weight));
    })
    .flam3(5),
    Kind::new("polar2", "Unrolls the plane into an endless strip, keeping shapes.", |v, p| {
        v.add(vec2(bearing(p), log(p.length_squared())) * (vec2(1.0, 0.5) * (v.weight / PI)));
    })
    .flam3(70),
    Kind::new("handkerchief", "Crumples the plane into folds along the diagonals.", |v, p| {
        v.add_flat(crumpled(p) * v.weight);
    })
    .flam3(6),
    Kind::new("ex", "Gathers the plane into the arms of an X.", |v, p| {
        let cubes = (crumpled(p) / p.length()).map(|part| part * part * part);
        v.add_flat(vec2(cubes.x + cubes.y, cubes.x - cubes.y) * (v.weight * p.length()));
    })
    .flam3(12),
    Kind::new("heart", "Multiplies angle by distance, which draws a heart.", |v, p| {
        let way = cos_sin(p.length() * bearing(p));
        v.add_flat(vec2(way.y, -way.x) * (v.weight * p.length()));
    })
    .flam3(7),
    Kind::new("disc", "Swaps distance and angle, which turns rings into spokes.", |v, p| {
        let way = cos_sin(PI * p.length());
        // In f64 the sine of pi is not quite 0, and that keeps walkers from sticking on the axis.
        v.add(vec2(way.y + 1.2e-16 * p.length(), way.x) * (v.weight / PI * bearing(p)));
    })
    .flam3(8),
    Kind::new("disc2", "Turns diagonal lines into the spokes of a lopsided disc.", |v, p| {
        let rate = declare(v, "rot", [0.0, 0.0, 2.0]) * PI;
        let twist = declare(v, "twist", [0.0, 0.0, 0.5]);
        let beyond = twist - clamp(twist, -TAU, TAU);
        let shift = (cos_sin(twist) - vec2(1.0, 0.0)) * (1.0 + beyond);
        v.add_flat((cos_sin(rate * (p.x + p.y)).yx() + shift) * (v.weight / PI * bearing(p)));
    })
    .flam3(49),
    Kind::new("spiral", "Turns the plane inside out, and winds it into a spiral.", |v, p| {
        let (inverse, wave) = (1.0 / (p.length() + TINY), cos_sin(p.length()));
        v.add(vec2(p.y * inverse + wave.y, p.x * inverse - wave.x) * (v.weight * inverse));
    })
    .flam3(9),
    Kind::new("hyperbolic", "Turns x inside out through the unit circle, and keeps y.", |v, p| {
        v.add(vec2(p.x / (p.length_squared() + TINY * TINY), p.y) * v.weight);
    })
    .flam3(10),
    Kind::new("diamond", "Folds the plane into a square that stands on its corner.", |v, p| {
        v.add_flat(p * cos_sin(p.length()) * (v.weight / p.length()));
    })
    .flam3(11),
    Kind::new("power", "Raises the distance to a power that goes with the direction.", |v, p| {
        let way = p.normalize();
        v.add_flat(way.yx() * (v.weight * pow(p.length(), way.x)));
    })
    .flam3(19),
    Kind::new("blob", "Swells and shrinks the plane by direction, into lobes.", |v, p| {
        let low = declare(v, "low", [0.0, 0.0, 0.3]) * v.weight;
        let high = declare(v, "high", [1.0, 1.0, 1.2]) * v.weight;
        let waves = declare(v, "waves", [1.0, 1.0, 6.0]);
        v.add_flat(p * lerp(0.5 * (low + high), high, sin(waves * bearing(p))));
    })
    .flam3(23),
    Kind::new("ngon", "Turns the plane inside out through a polygon.", ngon).flam3(38),
    Kind::new("whorl", "Twists the plane, ever faster toward the rim of a circle.", |v, p| {
        let inside = declare(v, "inside", [0.0, 1.0, 0.1]);
        let outside = declare(v, "outside", [0.0, 1.0, 0.2]);
        let depth = v.weight - p.length();
        v.add_flat(rotate(p, select(depth.gt(0.0), inside, outside) / depth) * v.weight);
    })
    .flam3(80),
    Kind::new("lazysusan", "Spins a disc, and pushes the rest away from it.", lazy_susan).flam3(65),
];

/// The angle of `p` from the y axis toward the x axis.
pub(super) fn bearing(p: Vec2) -> Num {
    angle(p.yx())
}

/// r sin(θ + r) and r cos(θ − r), for a distance r and a bearing θ.
fn crumpled(p: Vec2) -> Vec2 {
    let wave = cos_sin(p.length());
    p * wave.x + p.yx() * wave.y
}

fn ngon(v: &mut Step, p: Vec2) {
    let mut sides = v.parameter("sides", 5.0);
    let power = v.parameter("power", 3.0);
    let (circle, corners) = (v.parameter("circle", 1.0), v.parameter("corners", 2.0));
    if follows_fractorium(v) {
        sides = nearest_nonzero_whole(sides);
    }
    let place = angle(p) * (sides / TAU);
    // With a negative count, the angle is taken from the farther of the two nearest sides.
    let off_side = abs(place - round(place)) - select(sides.lt(0.0), 1.0, 0.0);
    let reach = v.weight * corners / cos_turns(off_side / sides) + v.weight * (circle - corners);
    v.add(p * (reach / (pow(p.length_squared(), 0.5 * power) + TINY)));
    v.fail_if(sides.equals(0.0));
}

fn lazy_susan(v: &mut Step, p: Vec2) {
    let spin = declare(v, "spin", [0.0, PI, 0.1]);
    let space = declare(v, "space", [0.0, 0.0, 0.4]);
    let twist = declare(v, "twist", [0.0, 0.0, 0.2]);
    let pivot = vec2(declare(v, "x", [0.0, 0.0, 0.1]), -declare(v, "y", [0.0, 0.0, 0.2]));
    let arm = p - pivot;
    let depth = v.weight - arm.length();
    let pushed = vec2(1.0 + space / arm.length(), 0.0);
    let factor = select(depth.gt(0.0), cos_sin(spin + twist * depth), pushed);
    let middle = if follows_fractorium(v) { pivot * v.weight } else { pivot };
    v.add(complex_mul(arm, factor) * v.weight + middle);
}
