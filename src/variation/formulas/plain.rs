//! Formulas that bend each axis by itself, or scale the point.

use super::parameters::{declare, follows_fractorium};
use super::*;

pub const KINDS: &[Kind] = &[
    Kind::new("linear", "Leaves the plane as it is.", |v, p| v.add(p * v.weight)).flam3(0),
    Kind::new("linear3D", "Leaves space as it is.", |v, p| v.add_3d(p.extend(v.z) * v.weight)),
    Kind::new("sinusoidal", "Folds the plane into a square, by the sine of each axis.", |v, p| {
        v.add(p.map(sin) * v.weight);
    })
    .flam3(1),
    Kind::new("spherical", "Turns the plane inside out through the unit circle.", |v, p| {
        v.add(p * (v.weight / (p.length_squared() + TINY)));
    })
    .flam3(2),
    Kind::new("spherical3D", "Turns space inside out through the unit sphere.", |v, p| {
        let p = p.extend(v.z);
        v.add_3d(p * (v.weight / (p.length_squared() + TINY)));
    }),
    Kind::new("spherical3D_wf", "Divides each point by a power of its distance.", |v, p| {
        let sign = if v.choice("invert", 0) == 0 { 1.0 } else { -1.0 };
        let (p, exponent) = (p.extend(v.z), v.parameter("exponent", 2.0));
        v.add_3d(p * (v.weight * sign * pow(p.length_squared(), -0.5 * exponent)));
    }),
    Kind::new("hemisphere", "Drapes the plane over a dome.", |v, p| {
        v.add_3d(p.extend(1.0) * (v.weight / sqrt(p.length_squared() + 1.0)));
    }),
    Kind::new(
        "bent",
        "Doubles the left half in width, and squashes the negative y half.",
        |v, p| {
            bend(v, p, vec2(2.0, 0.5));
        },
    )
    .flam3(14),
    Kind::new("bent2", "Stretches the negative half of each axis.", |v, p| {
        let stretch = vec2(v.parameter("x", 1.0), v.parameter("y", 1.0));
        bend(v, p, stretch);
    })
    .flam3(54),
    Kind::new("fisheye", "Bulges the plane like a wide lens, and swaps the axes.", |v, p| {
        v.add_flat(p.yx() * (2.0 * v.weight / (p.length() + 1.0)));
    })
    .flam3(16),
    Kind::new("eyefish", "Bulges the plane like a wide lens.", |v, p| {
        v.add(p * (2.0 * v.weight / (p.length() + 1.0)));
    })
    .flam3(27),
    Kind::new("bubble", "Wraps the plane around a ball.", |v, p| {
        let ball = on_ball(p, v.weight);
        match v.dialect {
            Dialect::Flam3 => v.add(ball.xy()),
            Dialect::JWildfire => v.add_3d(ball),
            // Fractorium's height is not the ball's: it has a spike at the middle.
            _ => v.add_3d(ball.xy().extend(8.0 * v.weight / (p.length_squared() + TINY))),
        }
    })
    .flam3(28),
    Kind::new("bubble_wf", "Wraps the plane around a ball, from both poles.", |v, p| {
        v.add_3d(on_ball(p, v.weight) * vec3(1.0, 1.0, random_sign()));
    }),
    Kind::new("bubble2", "Wraps space into a ball that can be stretched and parted.", |v, p| {
        let stretch = vec3(v.parameter("x", 1.0), v.parameter("y", 1.0), v.parameter("z", 0.0));
        let p = p.extend(v.z);
        let ball = p * stretch * (4.0 * v.weight / (p.length_squared() + 4.0));
        v.add_3d(ball + vec3(0.0, 0.0, (p.z + mul_sign(stretch.z, p.z)) * v.weight));
    })
    .prefixes(&["bubble_"]),
    Kind::new("cylinder", "Rolls the plane around an upright tube.", |v, p| {
        let tube = on_tube(p) * v.weight;
        if follows_fractorium(v) { v.add_3d(tube) } else { v.add(tube.xy()) }
    })
    .flam3(29),
    Kind::new("cylinder_apo", "Rolls the plane around an upright tube, with depth.", |v, p| {
        v.add_3d(on_tube(p) * v.weight);
    }),
    Kind::new("cylinder2", "Squeezes the plane into an upright band.", |v, p| {
        v.add_flat(vec2(p.x / sqrt(squared(p.x) + 1.0), p.y) * v.weight);
    }),
    Kind::new("horseshoe", "Doubles each point's angle, and keeps its distance.", |v, p| {
        let doubled = vec2((p.x - p.y) * (p.x + p.y), 2.0 * p.x * p.y);
        v.add(doubled * (v.weight / (p.length() + TINY)));
    })
    .flam3(4),
    Kind::new("perspective", "Tilts the plane away from the eye.", |v, p| {
        let tilt = cos_sin(declare(v, "angle", [0.0, 0.0, 0.62]) * FRAC_PI_2);
        let distance = declare(v, "dist", [0.0, 0.0, 2.2]);
        v.add_flat(vec2(p.x, p.y * tilt.x) * (v.weight * distance / (distance - p.y * tilt.y)));
    })
    .flam3(30),
    Kind::new("cross", "Flings points outward along the two diagonals.", |v, p| {
        let gap = (p.x - p.y) * (p.x + p.y);
        let divisor = match v.dialect {
            Dialect::Flam3 => sqrt(squared(gap) + TINY),
            Dialect::Fractorium => gap,
            _ => abs(gap),
        };
        v.add(p * (v.weight / divisor));
    })
    .aliases(&["cross2"])
    .flam3(48),
    Kind::new("butterfly", "Pinches the plane along the axes, into four wings.", |v, p| {
        let tall = p * vec2(1.0, 2.0);
        let reach = sqrt(abs(p.x * p.y) / (tall.length_squared() + TINY));
        v.add_flat(tall * (v.weight * (4.0 / (3.0 * PI).sqrt()) * reach));
    })
    .flam3(57),
    Kind::new("loonie", "Turns a disc inside out, and leaves the rest.", |v, p| {
        let excess = squared(v.weight) / p.length_squared() - 1.0;
        v.add(p * (v.weight * select(excess.gt(0.0), sqrt(excess), 1.0)));
    })
    .flam3(66),
    Kind::new("scry", "Turns the plane inside out into a disc, like a crystal ball.", |v, p| {
        v.add_flat(p / (p.length() * (p.length_squared() + 1.0 / (v.weight + TINY))));
    })
    .flam3(72),
    Kind::new("tangent", "Spreads the plane into an hourglass, by the tangent of y.", |v, p| {
        v.add_flat(p.map(sin) * (v.weight / cos(p.y)));
    })
    .flam3(42),
    Kind::new("secant2", "Keeps x, and takes y from the secant of the distance.", |v, p| {
        let cosine = cos(v.weight * p.length());
        v.add_flat(vec2(p.x, 1.0 / cosine - mul_sign(1.0, cosine)) * v.weight);
    })
    .flam3(46),
];

fn bend(v: &mut Step, p: Vec2, stretch: Vec2) {
    v.add_flat(p.zip(stretch, |part, by| part * select(part.lt(0.0), v.weight * by, v.weight)));
}

/// The stereographic projection that takes the circle of radius 2 to the equator.
fn on_ball(p: Vec2, radius: Num) -> Vec3 {
    let scale = 4.0 * radius / (p.length_squared() + 4.0);
    (p * scale).extend(2.0 * scale - radius)
}

fn on_tube(p: Vec2) -> Vec3 {
    vec3(sin(p.x), p.y, cos(p.x))
}
