//! Formulas that bend all three dimensions.

use super::parameters::triple;
use super::*;

pub const KINDS: &[Kind] = &[
    Kind::new("curl3D", "Curls space around a point off its centre.", |v, p| {
        let tilt = v.jwildfire_or(0.05, 0.0);
        let bend = vec3(v.parameter("cx", 0.0), -v.parameter("cy", tilt), v.parameter("cz", tilt));
        v.add_3d(curl(p.extend(v.z), bend, bend) * v.weight);
    }),
    Kind::new("post_curl3D", "Curls the result around a point off its centre.", |v, p| {
        let push = triple(v, ["cx", "cy", "cz"], [0.0; 3]) * v.weight;
        v.sum = curl(p.extend(v.z), push, push * vec3(1.0, -1.0, 1.0));
    }),
    Kind::new("blob3D", "Ruffles the plane into lobes that rise and fall.", |v, p| {
        let [low, high, waves] = v.jwildfire_or([0.3, 1.2, 6.0], [0.0, 1.0, 1.0]);
        let (low, high) = (v.parameter("low", low), v.parameter("high", high));
        let wave = sin(v.parameter("waves", waves) * angle(p.yx()));
        v.add_3d(p.extend(wave * p.length()) * (lerp(low, high, 0.5 + 0.5 * wave) * v.weight));
    }),
    Kind::new("foci_3D", "Wraps space around two focal points.", |v, p| {
        // In half angles, cosh x - cos y cos z loses nothing near its zeros.
        let x = cosh_sinh(clamp(p.x, -40.0, 40.0) * 0.5);
        let (y, z) = (cos_sin(p.y * 0.5), cos_sin(z_or(v, angle(p)) * 0.5));
        let gap = squared(x.y) + squared(y.y * z.x) + squared(y.x * z.y);
        v.add_3d(vec3(x.x * x.y, y.x * y.y, z.x * z.y) * (v.weight / gap));
    }),
    Kind::new("blade3D", "Smears space into a pair of fan blades.", |v, p| {
        let turn = cos_sin(random() * v.weight * p.length());
        let (across, height) = (turn.x - turn.y, v.jwildfire_or(p.y, v.z));
        v.add_3d(vec3(p.x * (turn.x + turn.y), p.x * across, -height * across) * v.weight);
    }),
    Kind::new("linearT3D", "Raises the distance along each axis to a power.", |v, p| {
        let [x, y, z] = v.jwildfire_or([1.35, 0.85, 1.15], [1.0; 3]);
        let powers = vec3(v.parameter("powx", x), v.parameter("powy", y), v.parameter("powz", z));
        let raise = |part: Num, power: Num| {
            // A flat point stays exactly flat, which other formulas test for.
            select(part.equals(0.0) & power.gt(0.0), 0.0, mul_sign(pow(abs(part), power), part))
        };
        v.add_3d(p.extend(v.z).zip(powers, raise) * v.weight);
    })
    .prefixes(&["lT_"]),
    Kind::new("disc3d", "Swaps angle and radius, and lifts the disc into a spiral.", |v, p| {
        let term = disc(v, p);
        v.add_3d(term);
    }),
    Kind::new("pre_disc3d", "Swaps the input's angle and radius, and lifts it.", |v, p| {
        v.sum = disc(v, p);
    }),
    Kind::new("cubic3D", "Copies space to the eight corners of a cube.", cubic),
    Kind::new("hexnix3D", "Copies space to the corners of a hexagon and a triangle.", hexnix),
    Kind::new("ho", "Folds space onto a surface like a pinched octahedron.", ho),
    Kind::new("loonie_3D", "Turns a ball at the centre inside out.", |v, p| {
        let point = p.extend(z_or(v, angle(p)));
        let excess = squared(v.weight) / point.length_squared() - 1.0;
        let scale = select(excess.gt(0.0), sqrt(excess), 1.0) * v.weight;
        v.add_3d(point * vec3(1.0, 1.0, 0.5) * scale);
    }),
    Kind::new(
        "popcorn2_3D",
        "Jitters the plane along a grid, and gives it a twist in z.",
        |v, p| {
            let (reach, frequency) = (triple(v, ["x", "y", "z"], [0.1; 3]), v.parameter("c", 3.0));
            let jitter = p.yx().map(|part| sin(tan(part * frequency))) * reach.xy();
            let gain = v.weight * min(abs(v.weight), 1.0) * sin(tan(frequency));
            let twist = gain * angle(p);
            let z = select(v.sum_or_input(p).z.equals(0.0), twist, 0.0)
                + gain * reach.z * z_or(v, twist);
            v.add_3d(((p + jitter) * (0.5 * v.weight)).extend(z));
        },
    ),
    Kind::new("taurus", "Wraps the plane around a wavy torus.", |v, p| {
        let (radius, lobes) = (v.parameter("r", 3.0), v.parameter("n", 5.0));
        let (evenness, roundness) = (v.parameter("inv", 1.5), v.parameter("sor", 1.0));
        let tube = cos_sin(p.y);
        let reach = radius * lerp(cos(lobes * p.x), 1.0, evenness) + tube.y;
        let z = lerp(p.y, v.weight * tube.x, roundness);
        v.add_3d((cos_sin(p.x) * (reach * v.weight)).extend(z));
    }),
    Kind::new("bubbleT3D", "Wraps the plane on a ball with stripes and holes cut out.", globe)
        .prefixes(&["", "_"]),
    Kind::new("octagon", "Turns space inside out through a rounded box, and splits it.", octagon)
        .prefixes(&["octa_"]),
    Kind::new("cone", "Spreads the plane over a cone, with the far parts at its tip.", |v, p| {
        let (winding, step) = (v.parameter("radius1", 0.5), v.parameter("radius2", 1.0));
        let (softness, size) = (v.parameter("size1", 0.5), v.parameter("size2", 2.0));
        let waves = vec2(v.parameter("xwave", 1.0), v.parameter("ywave", 1.0));
        let (height, warp) = (v.parameter("height", 1.0), v.parameter("warp", 1.0));
        let branch = trunc(random() * v.parameter("branches|weight", 2.0));
        let phases = waves * (angle(p.yx()) * winding + branch * (PI * step));
        let spread = p.dot(p * vec2(warp, 1.0)) + softness;
        v.add_3d(vec3(cos(phases.x), sin(phases.y), height) * (v.weight * size / sqrt(spread)));
        v.fail_if(spread.lt(0.0));
    }),
    Kind::new("sph3D", "Turns space inside out through an ellipsoid.", |v, p| {
        let (x, y) = (v.parameter("x", 0.75), v.parameter("y", 1.0));
        // JWildfire stretches z by the parameter `x`, and never reads the parameter `z`.
        v.parameter("z", 0.5);
        let point = p.extend(v.z);
        v.add_3d(point * (v.weight / (point * vec3(x, y, x)).length_squared()));
    }),
    Kind::new("butterfly3D", "Pinches the plane into four wings that curve upward.", |v, p| {
        let tall = p * vec2(1.0, 2.0);
        let wing = sqrt(abs(p.x * p.y) / (tall.length_squared() + TINY));
        let scale = wing * (v.weight * (4.0 / (3.0 * PI).sqrt()));
        v.add_3d(tall.extend(0.5 * abs(p.y) * p.length()) * scale);
    }),
    Kind::new("petal3D_apo", "Folds the plane into one curved petal.", petal),
];

/// The input's z, or `if_flat` where that is 0: some formulas make up a height for a flat point.
fn z_or(v: &Step, if_flat: Num) -> Num {
    select(v.z.equals(0.0), if_flat, v.z)
}

/// Inverts in the unit sphere, moves by `push`, and inverts again, provided that `bend` is `push`.
fn curl(point: Vec3, push: Vec3, bend: Vec3) -> Vec3 {
    let reach = point.length_squared();
    (point + push * reach) / (1.0 + (bend * 2.0).dot(point) + bend.length_squared() * reach)
}

fn disc(v: &mut Step, p: Vec2) -> Vec3 {
    let (half_turn, radius) = (v.parameter("pi", PI), p.length());
    let spiral = cos_sin(half_turn * radius).yx().extend(radius * cos(v.z));
    spiral * (angle(p.yx()) * (v.weight / half_turn))
}

/// How fully a lattice takes over the sum; a small weight fades it in.
fn grip(v: &Step) -> Num {
    select(abs(v.weight).le(0.5), 2.0 * v.weight, 1.0)
}

fn cubic(v: &mut Step, p: Vec2) {
    let size = v.parameter("xpand", 0.25);
    let style = v.parameter("style", v.jwildfire_or(1.0, 0.0));
    let fill = 0.5 * select(size.gt(1.0), sqrt(size), size);
    let style = lerp(clamp(style, -1.0, 1.0), style, num(0.25));
    let (front, side) = (vec2(p.x, v.z).length(), vec2(p.y, v.z).length());
    let slant = vec2(select(front.equals(0.0), 1.0, v.z / front), p.y / side);
    let warp = slant.map(|part| lerp(1.0, part, style));
    let warp = warp.extend(lerp(1.0, (warp.x + warp.y) * (0.5 * max(style, 1.0)), style));
    let (before, corner) = (v.sum_or_input(p), vec3(random_sign(), random_sign(), random_sign()));
    let pull = (p.extend(v.z) * fill - before * (1.0 - fill)) * warp * grip(v);
    let moved = before + pull + corner * (0.5 * v.weight);
    // Fractorium counts the sum so far twice.
    v.sum = v.jwildfire_or(moved, v.sum + moved);
    v.fail_if(size.lt(-1.0));
}

fn hexnix(v: &mut Step, p: Vec2) {
    let (planes, scale) = (v.parameter("majp", 1.0), v.parameter("scale", 0.25));
    let lift = v.z * (scale * v.parameter("zlift", 0.0));
    let triangle_size = v.parameter("3side", v.jwildfire_or(0.67, 0.667));
    let (before, grip) = (v.sum_or_input(p), grip(v));

    // This chance stands in for runs of six points on the hexagon and three on the triangle.
    let is_hexagon = random().lt(v.jwildfire_or(0.8, 2.0 / 3.0));
    let sixth = random_below(6.0);
    let corner = cos_sin_turns(select(is_hexagon, sixth / 6.0, sixth / 3.0 + 1.0 / 12.0));
    let offset = vec2(select(is_hexagon, 1.0, triangle_size) * v.weight, 0.0);
    let placed = complex_mul((before.xy() + p) * scale + offset, corner);

    let (side, boost) = (random_sign(), max(abs(planes) - 2.0, 0.0) * 0.5);
    let z = match planes.value() {
        ..=-2.0 => {
            let kept = select(side.lt(0.0), before.z * (1.0 - 2.0 * grip), v.sum.z);
            kept + side * grip * (lift + boost)
        }
        ..-1.0 => {
            let reflection = select(side.lt(0.0), before.z * (2.0 * (planes + 1.0)), 0.0);
            v.sum.z + reflection + lift * grip * v.jwildfire_or(1.0, 0.0)
        }
        ..=1.0 => v.sum.z + lift * grip * v.jwildfire_or(2.0, 1.0),
        _ => v.sum.z + grip * (lift + side * boost),
    };
    v.sum = (before.xy() * (1.0 - grip) + placed * grip).extend(z);
}

fn ho(v: &mut Step, p: Vec2) {
    let powers = triple(v, ["xpow", "ypow", "zpow"], [3.0; 3]);
    let latitude = cos_sin(p.y);
    let on_sphere = (cos_sin(p.x) * latitude.x).extend(latitude.y);
    let pinched = on_sphere.zip(powers, |part, power| {
        let raised = pow(abs(part), power);
        // JWildfire keeps the sign, so a negative part has no fractional power and is thrown out.
        let signed = select(fract(power).gt(0.0), 1e30, raised * select(is_odd(power), -1.0, 1.0));
        v.jwildfire_or(select(part.lt(0.0), signed, raised), raised) + part * power
    });
    let lean = p.yx().map(|part| 0.25 * atan2(squared(part), squared(v.z)));
    v.add_3d((pinched + lean.extend(0.0)) * v.weight);
}

fn globe(v: &mut Step, p: Vec2) {
    let stripes = v.choice("number_of_stripes", 0);
    let stripes = v.jwildfire_or(stripes.max(0), stripes);
    let ratio = clamp(v.parameter("ratio_of_stripes", 1.0), 0.01, 1.99);
    let hole = v.parameter("angle_of_hole", 0.0);
    let exponent = v.parameter("exponent_z|exponentZ", 1.0);
    let is_symmetric = v.choice("symmetry_z|symmetryZ", 0) > 0;
    // What is cut out goes to the centre, unless it is spread over what remains.
    let spreads = v.choice("modus_blur|modusBlur", 0) > 0;

    let shrink = 1.0 / (0.25 * p.length_squared() + 1.0);
    let is_round = exponent.value() == 1.0;
    let z = 2.0 * if is_round { shrink } else { pow(shrink, exponent) } - 1.0;
    let (mut flat, mut is_cut) = (p * shrink, p.length_squared().equals(0.0));
    if stripes != 0 {
        let (is_in_gap, turn) = gap_between_stripes(p, stripes, ratio);
        if spreads {
            flat = rotate(flat, select(is_in_gap, turn, 0.0));
        } else {
            is_cut = is_cut | is_in_gap;
        }
    }
    let mut point = flat.extend(z);
    if hole.value() != 0.0 {
        let (girth, height) = (flat.length_squared(), z / point.length_squared());
        let (from_south, has_angle) = match exponent.value() {
            1.0 => (atan2(sqrt(girth), -z), true.into()),
            ..=2.0 => (acos(-height), abs(height).le(1.0)),
            _ => (atan2(squared(girth), -z), true.into()),
        };
        let (is_in_hole, latitude) = polar_hole(v, from_south, hole, is_symmetric);
        if spreads && is_round {
            let moved = cos_sin(latitude);
            point = select(is_in_hole, (flat.normalize() * moved.x).extend(moved.y), point);
        } else {
            is_cut = is_cut | is_in_hole & has_angle;
        }
    }
    v.add_3d(point * select(is_cut, 0.0, v.weight));
}

/// Whether `p` is in a gap, and the angle that rotates it onto a stripe. A negative count swaps
/// stripes and gaps.
fn gap_between_stripes(p: Vec2, stripes: i32, ratio: Num) -> (Mask, Num) {
    let half = argument(PI / f64::from(stripes).abs());
    let (along, edge) = (modulo(angle(p.yx()), 2.0 * half), ratio * half);
    let (is_in_gap, stretch, is_even) = match stripes {
        0.. => (along.gt(edge), ratio / (2.0 - ratio), ratio.equals(1.0)),
        _ => (along.lt(edge), (2.0 - ratio) / ratio, (stripes == -1).into()),
    };
    (is_in_gap, select(is_even, half, along - (along - edge) * stretch))
}

/// Whether a point is in a hole so many `degrees` wide, and the latitude that it is spread to.
/// The hole is at the north pole, at the south if its width is negative, or at both.
fn polar_hole(v: &Step, from_south: Num, degrees: Num, is_symmetric: bool) -> (Mask, Num) {
    let (from_north, is_south) = (PI - from_south, degrees.value() < 0.0);
    let widest = match is_symmetric {
        true if v.is_jwildfire() || !is_south => 179.9,
        _ => v.jwildfire_or(1e9, 360.0),
    };
    let rim = min(abs(degrees), widest) * (PI / 360.0);
    if is_symmetric {
        let is_north = from_north.lt(rim);
        let depth = select(is_north, from_north, from_south);
        let latitude = (FRAC_PI_2 - rim) * (1.0 - depth * (2.0 / rim));
        return (depth.lt(rim), select(is_north, -latitude, latitude));
    }
    let skew = rim * (PI - rim) - FRAC_PI_2;
    if is_south {
        let latitude = FRAC_PI_2 - from_south * (rim / (PI - rim));
        (from_south.lt(rim), v.jwildfire_or(latitude, PI - from_south / skew))
    } else {
        let latitude = from_north * ((PI - rim) / rim) - FRAC_PI_2;
        (from_north.lt(rim), v.jwildfire_or(latitude, from_north / skew))
    }
}

fn octagon(v: &mut Step, p: Vec2) {
    let (point, gap) = (p.extend(v.z), triple(v, ["x", "y", "z"], [0.0; 3]));
    let mode = v.choice("mode", 1).clamp(0, 6);
    let split = point + gap.zip(point, mul_sign);
    let boxy = (p * p).length_squared() + 2.0 * squared(v.z);
    if !v.is_jwildfire() {
        let scale = v.weight / boxy;
        return v.add_3d(select(scale.lt(2.0), point * scale, split * v.weight));
    }
    let pointy = abs(p.x) + abs(p.y) + 2.0 * sqrt(abs(v.z));
    let is_inside = if mode >= 5 { pointy } else { boxy }.le(0.5 * v.weight);
    let (by_box, by_point, is_positive) = (1.0 / boxy, 1.0 / pointy, v.weight.ge(0.0));
    let (inside, outside) = match mode {
        0 => (1.0 + by_point, by_box),
        1 => (1.0 + by_point, by_box + select(is_positive, by_point, 1.0)),
        2 | 6 => (1.0 + by_point, 1.0 + by_box),
        4 => (by_box, by_box),
        _ => (by_point, by_box),
    };
    let split = if mode == 1 { split } else { select(is_inside, split, Vec3::from(0.0)) };
    v.add_3d((point * select(is_inside, inside, outside) + split) * v.weight);
    if mode <= 1 {
        // Modes 0 and 1 take the square root of z itself, so a negative z fails.
        v.fail_if(v.z.lt(0.0) & if mode == 0 { is_inside } else { is_positive });
    }
}

fn petal(v: &mut Step, p: Vec2) {
    let (width, height) = (v.parameter("width", 1.0), v.parameter("zshape", 0.25));
    let (along, across) = (v.parameter("scale1", 0.25), v.parameter("scale2", 0.25));
    let style = v.parameter("style", 0.0);
    let turn = cos_sin(p.x);
    let cubes = (turn * cos(p.y)).map(|part| part * squared(part));
    let flat = cubes * vec2(1.0, width) * (turn.x * v.weight);
    let spine = 0.5 * (p.x * max(abs(along) - 1.0, 0.0) - sin(p.x * (PI * along)));
    let (cupped, twisted) = (spine + sin(abs(p.y * (PI * across))), spine + 0.5 * across * flat.y);
    let z = lerp(cupped, twisted * mul_sign(1.0, style), min(2.0 * squared(style), 1.0));
    v.add_3d(flat.extend(z * (height * v.weight)));
}
