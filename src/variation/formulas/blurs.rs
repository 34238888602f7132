//! Formulas that scatter points at random.

use super::parameters::triple;
use super::*;

pub const KINDS: &[Kind] = &[
    Kind::new("circleblur", "Fills a disc evenly.", |v, _| v.add_flat(in_disc() * v.weight)).blur(),
    Kind::new("blur_circle", "Fills a disc evenly, and passes depth on.", |v, _| {
        v.add(in_disc() * v.weight);
    })
    .blur(),
    Kind::new("blur_square", "Fills a square evenly.", |v, _| {
        // In JWildfire `blur_square` is another name for `square`.
        v.add_flat(in_square() * (v.weight * v.jwildfire_or(1.0, 2.0)));
    })
    .blur(),
    Kind::new("sineblur", "Fills a disc that fades toward its rim.", |v, _| {
        let radius = sine_radius(v.parameter("power", 1.0));
        v.add_flat(random_direction() * (radius * v.weight));
    })
    .blur(),
    Kind::new("sphereblur", "Fills a ball that fades toward its surface.", |v, _| {
        let radius = pow(sine_radius(v.parameter("power", 1.0)), 2.0 / 3.0);
        let height = 2.0 * random() - 1.0;
        let direction = (random_direction() * sqrt(1.0 - squared(height))).extend(height);
        v.add_3d(direction * (radius * v.weight));
    })
    .blur(),
    Kind::new("starblur", "Fills a star evenly.", |v, _| {
        let (arms, waist) = (v.parameter("power", 5.0), v.parameter("range", 0.4016228317724546));
        let arms = v.jwildfire_or(nearest_whole(arms), arms);
        v.add_flat(in_star(arms, waist) * v.weight);
        v.fail_if(arms.equals(0.0));
    })
    .blur(),
    Kind::new("blur_heart", "Fills a heart, with a bright outline.", |v, _| {
        let power = v.parameter("p", 0.5);
        let (cleft, roundness) = (v.parameter("a", -0.6), v.parameter("b", 0.7));
        let Vec2 { x, y } = in_square() * 2.0;
        let arc = mul_sign(roundness, y) * sqrt(1.0 - squared(x));
        let edge = (cleft * (pow(abs(x), power) - 1.0) + arc) / (abs(cleft) + abs(roundness));
        v.add_flat(vec2(x, select(y.lt(0.0), max(y, edge), min(y, edge))) * v.weight);
    })
    .blur(),
    Kind::new("blur3D", "Makes a soft ball of haze.", |v, _| {
        v.add_3d(on_globe() * (random_gaussian() * v.weight));
    })
    .blur(),
    Kind::new("pre_blur3D", "Blurs space before the other variations.", |v, _| {
        let reach = random_gaussian() + random() + random() - 1.0;
        v.add_3d(on_globe() * (reach * v.weight));
    }),
    Kind::new("gaussian", "Blurs the plane softly, keeping its size.", |v, p| {
        let haze = random_direction() * (random_gaussian() * v.weight);
        // In JWildfire `gaussian` is another name for `gaussian_blur`.
        v.add_flat(v.jwildfire_or(haze, p + haze));
    }),
    Kind::new("blur_linear", "Smears the plane in one direction.", |v, p| {
        let length = v.parameter("length", v.jwildfire_or(1.0, 0.0));
        let heading = v.parameter("angle", v.jwildfire_or(0.5, 0.0));
        let heading = v.jwildfire_or(clamp(heading, 0.0, TAU), heading);
        v.add_flat((p + cos_sin(heading) * length * random()) * v.weight);
    }),
    Kind::new("blur_zoom", "Smears the plane away from a point.", |v, p| {
        let [length, x, y] = v.jwildfire_or([0.24, 0.2, -0.1], [0.0; 3]);
        let length = v.parameter("length", length);
        let center = vec2(v.parameter("x", x), -v.parameter("y", y));
        v.add((p + (p - center) * (length * random())) * v.weight);
    }),
    Kind::new("blur_pixelize", "Blurs the plane into square pixels.", |v, p| {
        let (size, scale) = (v.parameter("size", 0.1), v.parameter("scale", 1.0));
        let size = v.jwildfire_or(size, max(size, 1e-6));
        v.add(((p / size).map(floor) + 0.5 + in_square() * scale) * (size * v.weight));
    }),
    Kind::new("rblur", "Blurs the plane more and more outside a circle.", |v, p| {
        let (strength, radius) = (v.parameter("strength", 1.0), v.parameter("offset", 1.0));
        let center = vec2(v.parameter("center_x", 0.0), v.parameter("center_y", 0.0));
        let spread = max((p - center).length() - radius, 0.0) * (2.0 * strength);
        v.add_flat((p + in_square() * spread) * v.weight);
    }),
    Kind::new("farblur", "Adds a haze that grows with the distance from a point.", |v, p| {
        let stretch = triple(v, ["x", "y", "z"], [1.0; 3]);
        let from_origin = v.jwildfire_or(v.sum, p.extend(v.z)) - origin(v);
        let reach = from_origin.length_squared() * random_gaussian();
        v.add_3d(on_globe() * (stretch * v.weight) * reach);
    })
    .post_in_jwildfire(),
    Kind::new("exblur", "Bursts space into streaks through a point.", |v, p| {
        let (growth, width) = (v.parameter("dist", 0.5), v.parameter("r", 0.25));
        let ray = p.extend(v.z) - origin(v) * vec3(1.0, -1.0, 1.0);
        let reach = pow(ray.length_squared(), growth) * random_gaussian() * v.weight;
        v.add_3d((ray.normalize() + on_globe() * width) * reach);
    }),
    Kind::new("depth_blur2", "Blurs the plane into stars outside an ellipse.", |v, p| {
        let star = in_star(v.parameter("power", 5.0), v.parameter("range", 0.401623));
        defocus(v, p, star);
    }),
    Kind::new("depth_sine2", "Blurs the plane into soft discs outside an ellipse.", |v, p| {
        let disc = random_direction() * sine_radius(v.parameter("power", 1.0));
        defocus(v, p, disc);
    }),
    Kind::new(
        "pixel_flow",
        "Adds fading streaks, a different one to each small block.",
        pixel_flow,
    ),
];

fn origin(v: &mut Step) -> Vec3 {
    triple(v, ["x_origin", "y_origin", "z_origin"], [0.0; 3])
}

fn in_disc() -> Vec2 {
    random_direction() * sqrt(random())
}

/// A random point in the square of side 1 that is centred on the origin.
fn in_square() -> Vec2 {
    vec2(random(), random()) - 0.5
}

/// A random point on the unit sphere, uniform in longitude and latitude, so the poles are crowded.
fn on_globe() -> Vec3 {
    let meridian = random_direction();
    (random_direction() * meridian.x).extend(meridian.y)
}

/// A random radius from 0 to 1, rarely near either end. A higher power favours 1.
fn sine_radius(power: Num) -> Num {
    let share = if power.value() == 1.0 { random() } else { pow(random(), max(power, 0.0)) };
    acos(2.0 * share - 1.0) * (1.0 / PI)
}

/// A random point in a star whose tips are at a radius of 1, and its notches at `waist`.
fn in_star(arms: Num, waist: Num) -> Vec2 {
    let notch = cos_sin_turns(0.5 / arms) * waist;
    let place = random() * (2.0 * arms);
    let edge = trunc(place);
    let along = place - edge;
    let sideways = select(is_odd(edge), notch.y, -notch.y);
    let on_edge = vec2(abs(1.0 - along * abs(1.0 - notch.x)), along * sideways);
    complex_mul(on_edge, cos_sin_turns(trunc(edge * 0.5) / arms - 0.25)) * sqrt(random())
}

/// Moves `p` by `scatter`, scaled by how far it is outside an ellipse.
fn defocus(v: &mut Step, p: Vec2, scatter: Vec2) {
    let (strength, radius) = (v.parameter("blur", 1.0) / 10.0, v.parameter("radius", 1.0));
    let center = vec2(v.parameter("x0", 0.0), v.parameter("y0", 0.0));
    let axes = vec2(v.parameter("mulx", 1.0), v.parameter("muly", 1.0));
    let beyond = ((p - center) * axes.map(|axis| 1.0 / max(abs(axis), TINY))).length() - radius;
    let spread = select(beyond.gt(0.0), strength * pow(beyond, v.parameter("exp", 1.0)), 0.0);
    v.add_flat((p + scatter * spread) * v.weight);
}

/// Shifts right, keeping the sign.
fn signed_shift(word: Bits, bits: u32) -> Bits {
    (word >> bits) | ((word >> 31) * !(u32::MAX >> bits))
}

/// Thomas Wang's hash, on signed words; from 0 to 1.
fn wang_hash(key: Bits) -> Num {
    let stir = |word: Bits, bits| word ^ signed_shift(word, bits);
    let mixed = stir(stir((stir(key, 16) ^ 61) * 9, 4) * 0x27d4_eb2d, 15);
    mixed.to_num() * (1.0 / f64::from(i32::MAX))
}

fn pixel_flow(v: &mut Step, p: Vec2) {
    let flow = cos_sin_turns(v.parameter("angle", 90.0) / 360.0) * v.parameter("len", 0.1);
    let blocks = (p * v.parameter("width", 200.0)).map(floor);
    let seed = nearest_whole(v.parameter("seed", 42.0));
    let [column, row] = [blocks.x, blocks.y].map(|block| {
        let jog = 2.0 - 4.0 * wang_hash(block.to_word() * seed.to_word() + 1);
        (block + v.jwildfire_or(jog, trunc(jog))).to_word()
    });
    // The second key is column + row·seed/2. JWildfire truncates the half; others, the sum.
    let product = row * seed.to_word();
    let half = signed_shift(product, 1);
    let carry = product & (v.jwildfire_or(half, column + half) >> 31);
    let length = wang_hash(row + column * (-seed).to_word()) + wang_hash(column + half + carry);
    let along = random();
    v.add_flat(flow * (0.5 * v.weight) * (length * squared(squared(along))));
    if v.choice("enable_dc", 0) > 0 {
        v.index = along;
    }
}
