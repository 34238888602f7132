//! Motions of hyperbolic space, seen in Poincaré's disc or ball.

use super::parameters::{whole, whole_in_jwildfire};
use super::roots::any_branch;
use super::*;

pub const KINDS: &[Kind] = &[
    Kind::new("hypertile", "Steps to one neighbour in a hyperbolic tiling.", |v, p| {
        let (sides, stride) = disc_tiling(v);
        let side = whole_in_jwildfire(v, "n", v.jwildfire_or(1.0, 0.0));
        let side = v.jwildfire_or(max(side, 0.0), side);
        v.add_flat(slide_disc(p, cos_sin_turns(-side / sides) * stride) * v.weight);
    }),
    Kind::new("hypertile1", "Steps to a random neighbour in a hyperbolic tiling.", |v, p| {
        let (sides, stride) = disc_tiling(v);
        let turn = match v.dialect {
            Dialect::Fractorium => random_below(trunc(sides)) / sides,
            _ => any_branch(v, sides),
        };
        v.add_flat(slide_disc(p, cos_sin_turns(-turn) * stride) * v.weight);
    }),
    Kind::new("hypertile2", "Steps along a hyperbolic tiling, then turns at random.", |v, p| {
        let (sides, stride) = disc_tiling(v);
        let turned = cos_sin_turns(-any_branch(v, sides));
        v.add_flat(complex_mul(slide_disc(p, vec2(stride, 0.0)), turned) * v.weight);
    }),
    Kind::new("hypertile3D", "Steps to one neighbour in a tiling of the ball.", |v, p| {
        let (sides, stride) = ball_tiling(v);
        let side = whole(v, "n", 0.0);
        let to = cos_sin_turns(-v.jwildfire_or(max(side, 0.0), side) / sides) * stride;
        // Fractorium does not square the depth here, and its flames are made for that.
        let square = p.length_squared() + v.jwildfire_or(squared(v.z), v.z);
        v.add_3d(slide_ball(p.extend(v.z), square, to.extend(0.0)) * v.weight);
    }),
    Kind::new("hypertile3D1", "Steps to a random neighbour in a tiling of the ball.", |v, p| {
        let (sides, stride) = ball_tiling(v);
        let (p, to) = (p.extend(v.z), cos_sin_turns(random_below(sides) / sides) * stride);
        v.add_3d(slide_ball(p, p.length_squared(), to.extend(0.0)) * v.weight);
    }),
    Kind::new("hypertile3D2", "Steps along a tiling of the ball, then turns at random.", |v, p| {
        let (sides, stride) = ball_tiling(v);
        let p = p.extend(v.z);
        let q = slide_ball(p, p.length_squared(), vec3(stride, 0.0, 0.0)) * v.weight;
        v.add_3d(complex_mul(q.xy(), cos_sin_turns(random_below(sides) / sides)).extend(q.z));
    }),
    Kind::new("hypershift", "Slides the unit disc along itself, toward one side.", |v, p| {
        let shift = v.parameter("shift", v.jwildfire_or(2.0, 0.01));
        let scale = vec2(1.0, v.parameter("stretch", 1.0)) * (v.weight * (1.0 - squared(shift)));
        if v.phase == Phase::Sum && matches!(v.dialect, Dialect::Flam3 | Dialect::Apophysis) {
            v.sum = 0.0.into();
        }
        v.add_flat(complex_div(p, p * shift + vec2(1.0, 0.0)) * scale + vec2(shift, 0.0));
    }),
    Kind::new("poincare3D", "Slides the unit ball along itself, in any direction.", |v, p| {
        let distance = v.parameter("r", 0.0);
        let around = cos_sin_turns(v.parameter("a", 0.0) / -4.0);
        let up = cos_sin_turns(v.parameter("b", 0.0) / 4.0);
        let (p, to) = (p.extend(v.z), (around * up.x).extend(up.y) * distance);
        v.add_3d(slide_ball(p, p.length_squared(), to) * v.weight);
    }),
];

/// The inverse square of the distance from the middle tile's centre to a neighbour's, in the
/// tiling by polygons with `sides`, of which `meeting` share a corner.
fn closeness(sides: Num, meeting: Num) -> Num {
    let corner = cos_turns(1.0 / meeting);
    (1.0 + corner) / (cos_turns(1.0 / sides) + corner)
}

/// The number of a tile's sides, and the distance to its neighbours.
fn disc_tiling(v: &mut Step) -> (Num, Num) {
    let [sides, meeting] = [("p", 3.0), ("q", 7.0)].map(|(name, default)| {
        let count = whole_in_jwildfire(v, name, default);
        v.jwildfire_or(max(count, 3.0), count)
    });
    let closeness = closeness(sides, meeting);
    (sides, select(closeness.gt(0.0), 1.0 / sqrt(closeness), 1.0))
}

fn ball_tiling(v: &mut Step) -> (Num, Num) {
    let (sides, meeting) = (max(whole(v, "p", 3.0), 3.0), max(whole(v, "q", 7.0), 3.0));
    (sides, 1.0 / sqrt(max(closeness(sides, meeting), 1.0)))
}

/// Applies to `p` the hyperbolic translation that takes the disc's centre to `to`.
fn slide_disc(p: Vec2, to: Vec2) -> Vec2 {
    complex_div(p + to, complex_mul(p, vec2(to.x, -to.y)) + vec2(1.0, 0.0))
}

/// As `slide_disc`, in the ball, for a point whose squared length is `square`.
fn slide_ball(p: Vec3, square: Num, to: Vec3) -> Vec3 {
    let (shared, reach) = (1.0 + 2.0 * p.dot(to), to.length_squared());
    (p * (1.0 - reach) + to * (shared + square)) / (shared + reach * square)
}
