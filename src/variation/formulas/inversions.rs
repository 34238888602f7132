//! Formulas that turn the plane inside out through a circle or another outline.

use super::*;

pub const KINDS: &[Kind] = &[
    Kind::new("twoface", "Turns the right half of the plane inside out.", |v, p| {
        v.add_flat(p * (v.weight / select(p.x.gt(0.0), p.length_squared(), 1.0)));
    }),
    Kind::new("d_spherical", "Turns a random share of the points inside out.", |v, p| {
        let inverts = random().lt(v.parameter("weight|d_spher_weight", 0.5));
        v.add_flat(p * (v.weight / select(inverts, p.length_squared(), 1.0)));
    })
    .prefixes(&["d_spher_"]),
    Kind::new("roundspher", "Folds the plane softly into a disc.", |v, p| {
        v.add_flat(p * (squared(v.weight) / (1.0 + p.length_squared() / FRAC_PI_2.powi(2))));
    }),
    Kind::new("x", "Pushes the plane outward, to leave a hole of a chosen shape.", |v, p| {
        let distance = vec2(p.length(), blended_outline(v, angle(p))).length();
        v.add_flat(cos_sin(angle(p)) * (distance * v.weight));
    }),
    Kind::new("y", "Turns the plane inside out through a blend of shapes.", |v, p| {
        let reach = blended_outline(v, angle(p));
        v.add_flat(p * (squared(reach) * v.weight / p.length_squared()));
    }),
    Kind::new("inversion", "Turns the plane inside out through one of seven curves.", inversion),
];

/// Johan Gielis's superformula, at a point of its ellipse.
fn supershape(on_ellipse: Vec2, [root, x_power, y_power]: [Num; 3]) -> Num {
    pow(pow(abs(on_ellipse.x), x_power) + pow(abs(on_ellipse.y), y_power), -1.0 / root)
}

/// The weighted sum of the distances to a hyperbolic polygon, a star, a spiral and a supershape.
fn blended_outline(v: &mut Step, angle: Num) -> Num {
    // JWildfire draws the first two weights at random, from 0 to 1.
    let usual = v.jwildfire_or(0.5, 0.0);
    let from_middle = |v: &mut Step, name, default| {
        let sides = argument(v.choice(name, default).max(3).into());
        abs(fract(abs(angle) * (sides / TAU)) - 0.5) / sides
    };

    let polygon_weight = v.parameter("hypergon", usual);
    let turn = from_middle(v, "hypergon_n", 4);
    let to_centre = vec2(1.0, v.parameter("hypergon_r", 1.0)).length();
    let along = max(to_centre * cos_turns(turn), 1.0);
    let polygon = 1.0 / (along + sqrt(squared(along) - 1.0));

    let star_weight = v.parameter("star", usual);
    let turn = from_middle(v, "star_n", 5);
    let slope = v.parameter("star_slope", v.jwildfire_or(2.0, FRAC_PI_2));
    let acute = select(slope.gt(FRAC_PI_2 - 1e-6), FRAC_PI_2 - 0.05, max(slope, TINY));
    let slope = v.jwildfire_or(slope, acute) / TAU;
    let star = abs(sin_turns(slope) / sin_turns(turn + slope));

    let spiral_weight = v.parameter("lituus", 0.0);
    let spiral = pow(angle / PI + 1.0, -v.parameter("lituus_a", 1.0));

    let super_weight = v.parameter("super", 0.0);
    let on_circle = cos_sin(angle * (0.25 * v.parameter("super_m", 1.0)));
    let powers = [("super_n1", 1.0), ("super_n2", 1.0), ("super_n3", v.jwildfire_or(0.0, 1.0))];
    let shape = supershape(on_circle, powers.map(|(name, default)| v.parameter(name, default)));

    [(polygon_weight, polygon), (star_weight, star), (spiral_weight, spiral), (super_weight, shape)]
        .into_iter()
        .filter(|(weight, _)| weight.value() != 0.0)
        .fold(num(0.0), |sum, (weight, reach)| sum + weight * reach)
}

/// The curve that `inversion` reflects in.
struct MirrorCurve {
    shape: i32,
    scale: Num,
    rotation: Num,
    coefficients: [Num; 6],
}

impl MirrorCurve {
    const ELLIPSE: i32 = 1;
    const HYPERBOLA: i32 = 2;
    const POLYGON: i32 = 3;
    const ROSE: i32 = 4;
    const SUPERELLIPSE: i32 = 5;
    const SUPERSHAPE: i32 = 6;
    const MAX_LAPS: f64 = 256.0;

    fn new(v: &mut Step) -> Self {
        Self {
            scale: v.parameter("scale", 1.0),
            rotation: PI * v.parameter("rotation", 0.0),
            shape: v.choice("shape", 0),
            coefficients: [("a", 1.0), ("b", 1.0), ("c", 0.0), ("d", 0.0), ("e", 0.0), ("f", 0.0)]
                .map(|(name, default)| v.parameter(name, default)),
        }
    }

    /// The number of turns that the curve takes to close.
    fn laps(&self) -> f64 {
        let [a, b, offset, ..] = self.coefficients.map(Num::value);
        let is_odd = |x: f64| (x % 2.0).abs() == 1.0;
        if self.shape != Self::ROSE || b == 0.0 {
            1.0
        } else if (a / b).fract() == 0.0 {
            if is_odd(a / b) && offset == 0.0 { 0.5 } else { 1.0 }
        } else if a.fract() == 0.0 && b.fract() == 0.0 {
            let (mut divisor, mut rest) = (a.abs(), b.abs());
            while rest > 0.0 {
                (divisor, rest) = (rest, divisor % rest);
            }
            b / divisor * if is_odd(a / divisor) && is_odd(b / divisor) { 0.5 } else { 1.0 }
        } else {
            1.0
        }
    }

    /// The curve's signed distance from the origin at `angle`, and whether it has no point there.
    fn reach(&self, angle: Num) -> (Num, Mask) {
        let [a, b, c, d, e, f] = self.coefficients;
        let angle = angle - self.rotation;
        let axes = cos_sin(angle) * vec2(b, a);
        let spread = squared(axes.x) - squared(axes.y);
        let reach = match self.shape {
            Self::ELLIPSE => a * b / axes.length(),
            Self::HYPERBOLA => abs(a * b) / sqrt(spread),
            Self::POLYGON => {
                let half_side = 0.5 / floor(a);
                let turn = fmod(abs(angle) / TAU, 2.0 * half_side) - half_side;
                cos_turns(half_side) / cos_turns(turn)
            }
            Self::ROSE => cos(angle * (a / b)) + c,
            Self::SUPERELLIPSE => a * b * supershape(axes, [c; 3]),
            Self::SUPERSHAPE => supershape(cos_sin(angle * (0.25 * c)) / vec2(a, b), [d, e, f]),
            _ => num(1.0),
        };
        let is_missing = match self.shape {
            Self::HYPERBOLA => spread.lt(0.0),
            Self::POLYGON => floor(a).equals(0.0),
            Self::ROSE => b.equals(0.0),
            _ => false.into(),
        };
        (reach * self.scale, is_missing)
    }

    /// The signed distance to the farthest petal of a rose that JWildfire finds along a line.
    fn farthest_petal(&self, angle: Num) -> Num {
        let count = self.laps().clamp(0.0, Self::MAX_LAPS) as u32;
        let [farthest, ..] =
            repeat(count, [num(0.0), angle, num(1.0)], |[farthest, angle, side]| {
                let reach = self.reach(angle).0 * side;
                let farthest = select(abs(reach).gt(abs(farthest)), reach, farthest);
                ([farthest, angle + PI, -side], false.into())
            });
        farthest
    }
}

/// Whether `inversion` acts at `distance` from the origin, where the curve is at `reach`.
fn is_inverted(v: &mut Step, scale: Num, distance: Num, (reach, is_missing): (Num, Mask)) -> Mask {
    let is_on_side = match v.choice("imode", 0) {
        1 => distance.gt(reach) & !is_missing,
        2 => distance.lt(reach) & !is_missing,
        _ => true.into(),
    };
    let (ring_mode, ratio) = (v.choice("ring_mode", 0), v.parameter("ring_scale", 1.0));
    let edges = vec2(scale * ratio, scale / ratio);
    let edges = select(ratio.le(scale), edges, edges.yx());
    let is_in_ring = distance.ge(edges.x) & distance.le(edges.y);
    match ring_mode {
        1 => is_on_side & (is_in_ring | ratio.equals(1.0)),
        2 => is_on_side & (!is_in_ring | ratio.equals(1.0)),
        _ => is_on_side,
    }
}

fn norm_squared(p: Vec2, order: Num, root: Num) -> Num {
    if (order.value(), root.value()) == (2.0, 1.0) {
        return p.length_squared();
    }
    pow(pow(abs(p.x), order) + pow(abs(p.y), order), 2.0 / (order * root))
}

fn inversion(v: &mut Step, p: Vec2) {
    let curve = MirrorCurve::new(v);
    let hides = v.choice("hide_uninverted", 0) == 1;
    let orders = [v.parameter("pnorm_point", 2.0), v.parameter("pnorm_shape", 2.0)];
    let roots = [v.parameter("pnorm_pmod", 1.0), v.parameter("pnorm_smod", 1.0)];
    let chance = |share: Num| if share.value() > 0.0 { random().lt(share) } else { false.into() };
    let draws = chance(v.parameter("draw_shape", 0.0));
    let thickness = 0.01 * v.parameter("shape_thickness", 0.0);
    let is_skipped = draws | chance(v.parameter("passthrough", 0.0));
    // Guides show only in JWildfire's editor.
    v.choice("guides_enabled", 1);

    let angle = select(draws, random() * argument(TAU * curve.laps()), angle(p));
    let (reach, is_missing) = curve.reach(angle);
    let drawn = cos_sin(angle) * reach + (vec2(random(), random()) - 0.5) * thickness;
    let is_rose = curve.shape == MirrorCurve::ROSE;
    let reach = if is_rose { curve.farthest_petal(angle) } else { reach };
    let on_curve = p.normalize() * reach;
    let limit = (if is_rose { abs(reach) } else { reach }, is_missing);
    let inverts = is_inverted(v, curve.scale, p.length(), limit) & !is_skipped;

    let ratio = norm_squared(on_curve, orders[1], roots[1]) / norm_squared(p, orders[0], roots[0]);
    let z = v.z * v.jwildfire_or(f64::from(v.preserves_z), 1.0);
    let plain = select(draws, drawn, p).extend(select(is_skipped, 0.0, z));
    v.add_3d(select(inverts, (p * ratio).extend(z) * v.weight, plain));
    v.hidden = select(is_skipped, v.hidden, select(inverts, 0.0, f64::from(hides)));
    v.index = select(inverts, inversion_index(v, p, on_curve, curve.scale), v.index);
    v.fail_if(is_missing & (inverts | draws));
}

fn inversion_index(v: &mut Step, p: Vec2, on_curve: Vec2, scale: Num) -> Num {
    let (measure, wraps) = (v.choice("color_measure", 0), v.choice("color_gradient", 1) == 2);
    let ends = [v.parameter("color_low_threshold", 0.0), v.parameter("color_high_threshold", 1.0)];
    let result = v.sum.xy();
    let value = match measure {
        1 => (result - on_curve).length(),
        2 => (p - on_curve).length(),
        3 => (result - p).length(),
        4 => result.length() * p.length() / abs(squared(scale) * v.weight),
        _ => return v.index,
    };
    let share = (value - min(ends[0], ends[1])) / abs(ends[1] - ends[0]);
    if wraps { fract(share) } else { clamp(share, 0.0, 1.0) }
}
