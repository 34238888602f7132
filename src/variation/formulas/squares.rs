//! Formulas that trade circles for squares, or turn and empty the inside of a shape.

use super::polygon_crops::Side;
use super::*;
use std::f64::consts::SQRT_2;

pub const KINDS: &[Kind] = &[
    Kind::new("circlize", "Rounds squares into circles of the same perimeter.", |v, p| {
        let hole = v.parameter("hole", v.jwildfire_or(0.4, 0.0));
        let (size, place) = on_square(p);
        v.add_flat(cos_sin_turns(place / 8.0) * (size * (v.weight / FRAC_PI_4) + hole));
    }),
    Kind::new("circlize2", "Rounds squares into circles of the same width.", |v, p| {
        let hole = v.parameter("hole", 0.0);
        let (size, place) = on_square(p);
        v.add_flat(cos_sin_turns(place / 8.0) * ((size + hole) * v.weight));
    }),
    Kind::new("squarize", "Stretches circles into squares.", |v, p| {
        v.add_flat(unit_square(angle(p) / FRAC_PI_4) * (p.length() * v.weight));
    }),
    Kind::new("invsquircular", "Stretches a disc into a square, through squircles.", invsquircular),
    Kind::new("block", "Squeezes the plane into a square.", |v, p| {
        let squeeze = |p: Vec2| {
            let to_foci = (p + vec2(1.0, 0.0)).length() + (p - vec2(1.0, 0.0)).length();
            asin(2.0 * p.x / to_foci)
        };
        v.add_flat(vec2(squeeze(p), squeeze(p.yx())) * (v.weight / FRAC_PI_2));
    }),
    Kind::new("lazyTravis", "Slides points round squares, inside and outside one.", lazy_travis),
    Kind::new("lazyjess", "Turns the inside of a polygon, and flips its corners.", lazy_jess),
    Kind::new("loonie2", "Turns the inside of a polygon or star inside out.", loonie2),
    Kind::new("loonie3", "Turns a disc that touches the origin inside out.", |v, p| {
        let ratio = squared(v.weight * p.x / p.length_squared());
        v.add_flat(p * (select(p.x.gt(0.0) & ratio.gt(1.0), sqrt(ratio - 1.0), 1.0) * v.weight));
    }),
    Kind::new("asteria", "Pinches the unit disc into a four-pointed star.", asteria),
];

/// Half the width of the square through `p`, and the way round it to `p`, in eighths from -1 to 7.
fn on_square(p: Vec2) -> (Num, Num) {
    let is_upright = abs(p.x).ge(abs(p.y));
    let facing = select(is_upright, p, vec2(p.y, -p.x));
    let middle = select(is_upright, 0.0, 2.0) + select(facing.x.lt(0.0), 4.0, 0.0);
    (abs(facing.x), middle + facing.y / facing.x)
}

/// The point `place` eighths of the way round the square with corners (±1, ±1), from (1, 0).
fn unit_square(place: Num) -> Vec2 {
    vec2(place, place - 2.0).map(|at| clamp(abs(modulo(at, 8.0) - 4.0) - 2.0, -1.0, 1.0))
}

fn invsquircular(v: &mut Step, p: Vec2) {
    let (r2, w) = (p.length_squared(), v.weight);
    let cross = squared(2.0 * p.x * p.y) / (r2 * w);
    // This is r2 (1 - sqrt(w - cross)), in a form that does not cancel near the axes.
    let twice_square = r2 * (1.0 - w + cross) / (1.0 + sqrt(w - cross));
    let is_on = !w.equals(0.0);
    v.add(Vec2::from(select(is_on, sqrt(0.5 * twice_square), 0.0)) / p);
    v.fail_if(is_on & (cross.gt(w) | twice_square.lt(0.0)));
}

fn lazy_travis(v: &mut Step, p: Vec2) {
    let spins =
        vec2(v.parameter("spin_in", 1.0), v.parameter("spin_out", v.jwildfire_or(0.5, 0.0)));
    let space = v.parameter("space", v.jwildfire_or(FRAC_PI_2, 0.0));
    let (size, place) = on_square(p);
    let is_out = size.gt(v.weight);
    let place = place + select(is_out, 4.0 * spins.y, 4.0 * spins.x);
    let mut unit = unit_square(place);
    if v.is_jwildfire() {
        // In JWildfire, a backward spin runs off the first corner in a straight line.
        unit = select(place.lt(-1.0), vec2(1.0, fmod(place + 1.0, 8.0) - 1.0), unit);
    }
    v.add_flat(unit * ((size + select(is_out, space, 0.0)) * v.weight));
}

fn lazy_jess(v: &mut Step, p: Vec2) {
    let (sides, spin) = (v.parameter("n", 4.0), v.parameter("spin", PI));
    let (space, corner) = (v.parameter("space", 0.0), v.parameter("corner", 1.0));
    let sides = max(v.jwildfire_or(nearest_whole(sides), sides), 2.0);
    let corner = v.jwildfire_or(round(corner), corner);
    let w = v.weight;
    let spun = rotate(p, spin) * w;
    let (was_in, is_in, flipped_scale) = if sides.value() == 2.0 {
        (abs(p.x).lt(w), abs(spun.x).lt(w), w)
    } else {
        let edge = |angle: Num| {
            let offset = fmod((angle / TAU + 1.0) * sides + 0.5, 1.0) - 0.5;
            w * SQRT_2 * cos_turns(0.5 / sides) / cos_turns(offset / sides)
        };
        let is_in = (p.length() * abs(w)).lt(edge(angle(p) + spin));
        (p.length().lt(edge(angle(p))), is_in, w * w)
    };
    let flipped = complex_mul(p, cos_sin_turns((corner - 1.0) / sides) * flipped_scale);
    let inside = select(is_in, spun, vec2(flipped.x, -flipped.y));
    v.add_flat(select(was_in, inside, p * ((1.0 + space / p.length()) * w)));
}

fn loonie2(v: &mut Step, p: Vec2) {
    let count = v.choice("sides", 4).clamp(1, 50);
    let star = clamp(v.parameter("star", v.jwildfire_or(0.15, 0.0)), -1.0, 1.0) / 4.0;
    let circle = clamp(v.parameter("circle", v.jwildfire_or(0.25, 0.0)), -1.0, 1.0) / 4.0;
    let power = v.parameter("power", 4.0);
    if v.dialect == Dialect::Fractorium {
        let (side, r2) = (Side::facing(p, power), p.length_squared());
        let on_polygon = complex_mul(vec2(1.0, side.even_place()), cos_sin_turns(side.middle));
        return v.add_flat(on_polygon * (sqrt(select(r2.lt(1.0), 1.0 - r2, r2)) * v.weight));
    }
    // Each side is two half-lines, whose normals `star` tilts. The nearest normal gives the size.
    let (sides, turn) = (argument(count.into()), angle(p) / TAU);
    let to_side = |turn: Num| abs(turn * sides - round(turn * sides)) / sides;
    let to_normal = if star.value() > 0.0 {
        min(to_side(turn) + star, to_side(turn + 0.5) + (0.5 - star))
    } else {
        min(to_side(turn + star), to_side(turn - star))
    };
    let size = p.length() * (cos_turns(to_normal) * cos_turns(circle) + sin_turns(circle));
    let excess = squared(v.weight / size) - 1.0;
    let is_behind = size.lt(0.0) & (count <= 2);
    let scale = select(is_behind, 1.0 / sqrt(excess), select(excess.gt(0.0), sqrt(excess), 1.0));
    v.add_flat(p * (scale * v.weight));
    v.fail_if(is_behind & excess.lt(0.0));
}

fn asteria(v: &mut Step, p: Vec2) {
    let axis = cos_sin_turns(0.5 * v.parameter("alpha", 0.0));
    let p = p * v.weight;
    let is_past_star = (p.map(abs) - 1.0).length_squared().lt(1.0);
    let is_pinched = p.length_squared().lt(1.0) & (!is_past_star | random().lt(0.35));
    let mut turned = complex_mul(p, axis);
    if v.dialect == Dialect::Fractorium {
        turned.x = p.dot(axis);
    }
    let height = abs(turned.y);
    // The star's width over the disc's, at this height.
    let narrowing = (1.0 - sqrt(height * (2.0 - height))) / sqrt(1.0 - squared(height));
    let pinched = complex_mul(vec2(turned.x * narrowing, turned.y), vec2(axis.x, -axis.y));
    v.add_flat(select(is_pinched, pinched, p));
    v.fail_if(is_pinched & height.gt(1.0));
}
