//! Blurs of space and colour that grow with the distance from a point.

use super::parameters::triple;
use super::*;
use std::f64::consts::E;

pub const KINDS: &[Kind] = &[
    Kind::new("falloff", "Scatters space more and more away from a point.", falloff),
    Kind::new("falloff2", "Scatters space and colour more and more away from a point.", falloff2),
    Kind::new("post_falloff2", "Adds a copy of the sum, scattered away from a point.", falloff2),
    Kind::new("falloff3", "Scatters space and colour outside a ball or a cube.", |v, p| {
        let scattered = falloff3(v, p);
        v.add_3d(scattered);
    }),
    Kind::new("pre_falloff3", "Scatters the input outside a ball or a cube.", |v, p| {
        v.sum = falloff3(v, p);
    }),
    Kind::new("post_falloff3", "Scatters the sum outside a ball or a cube.", |v, p| {
        v.sum = falloff3(v, p);
    }),
];

/// The spread for each unit of distance, at a strength of 1.
const RATE: f64 = 0.04;
const SHARES: [&str; 3] = ["mul_x", "mul_y", "mul_z"];

fn falloff(v: &mut Step, p: Vec2) {
    let (strength, sharp) = (v.parameter("scatter", 1.0), v.parameter("mindist", 0.5));
    let shares = triple(v, SHARES, [1.0, 1.0, 0.0]).map(as_share);
    let point = p.extend(v.z);
    let distance = (point - triple(v, ["x0", "y0", "z0"], [0.0; 3])).length();
    let is_inverted = v.parameter("invert", 0.0).ge(0.5);
    let spread = spread(distance, is_inverted, max(sharp, 0.0), max(strength, 0.0));
    let (mode, power) = (v.choice("type", 0), v.choice("boxpow", 2).clamp(2, 32));
    let (noise, reach) = (in_cube() - 0.5, shares * spread);
    match mode {
        ..=0 => v.add_3d((point + noise * reach) * v.weight),
        1 => {
            // The radius is taken from the centre, though the angles are about the origin.
            let moved = vec3(distance, angle(p), asin(v.z / distance)) + noise * reach;
            v.add_3d(from_angles(moved.y, moved.z) * (moved.x * v.weight));
            v.fail_if(abs(v.z).gt(distance * 1.000_001));
        }
        _ => {
            let side = min(spread, 0.9) + 0.1;
            let in_box = (point / side).map(floor) + noise * side;
            let raised = (1..power).fold(noise, |product, _| product * noise);
            v.add_3d((point + (in_box - point) * reach) * v.weight + raised * reach / side);
        }
    }
}

fn falloff2(v: &mut Step, p: Vec2) {
    let is_jwildfire = v.is_jwildfire();
    // Only JWildfire limits the parameters, and its noise is all to one side.
    let limit = |x, most: f64| if is_jwildfire { clamp(x, 0.0, most) } else { x };
    let middle = v.jwildfire_or(0.0, 0.5);
    let [strength, sharp] = [("scatter", 1.0), ("mindist", 0.5)]
        .map(|(name, default)| limit(v.parameter(name, default), 1e30));
    let shares = triple(v, SHARES, [1.0, 1.0, 0.0]).map(|share| limit(share, 1.0));
    let color_share = limit(v.parameter("mul_c", 0.0), 1.0);
    let point = p.extend(v.z);
    let distance = (point - triple(v, ["x0", "y0", "z0"], [0.0; 3])).length();
    let invert = v.parameter("invert", 0.0);
    let spread = spread(distance, v.jwildfire_or(invert.ge(0.5), invert.gt(0.0)), sharp, strength);
    let noise = (in_cube() - middle) * spread;
    let scattered = match v.choice("type", 0) {
        ..=0 => point + noise * shares,
        1 => {
            let (radius, direction) = moved_on_sphere(point, noise * shares);
            direction * vec3(radius, radius, v.jwildfire_or(num(1.0), radius))
        }
        _ => point + puff(noise) * shares,
    };
    v.add_3d(scattered * v.weight);
    v.index = wrapped(v.index + color_share * (random() - middle) * spread);
}

/// Sets the colour, and gives the weighted point.
fn falloff3(v: &mut Step, p: Vec2) -> Vec3 {
    let (mode, is_cube) = (v.choice("blur_type", 0), v.choice("blur_shape", 0) > 0);
    let strength = max(v.parameter("blur_strength", 1.0), 1e-6);
    let sharp = max(v.parameter("min_distance", 0.5), 0.0);
    let is_inverted = v.parameter("invert_distance", 0.0).ge(0.5);
    let shares = triple(v, SHARES, [1.0, 1.0, 0.0]).map(as_share);
    let color_share = as_share(v.parameter("mul_c", 0.0));
    let point = p.extend(v.z);
    let away = point - triple(v, ["center_x", "center_y", "center_z"], [0.0; 3]);
    let alpha = v.parameter("alpha", 0.0);
    let distance =
        if is_cube { max(abs(away.x), max(abs(away.y), abs(away.z))) } else { away.length() };
    let spread = spread(distance, is_inverted, sharp, strength);
    let (noise, color_noise) = (in_cube() - 0.5, random() - 0.5);
    let tint = color_share * color_noise * spread;
    let (scattered, tint) = match mode {
        ..=0 => (point + puff(noise * spread) * shares, tint),
        1 => {
            let swirl = v.jwildfire_or(alpha / sqrt(RATE * strength), num(0.0));
            let shares = shares + vec3(0.0, swirl, 0.0);
            let (radius, direction) = moved_on_sphere(point, noise * shares * spread);
            (direction * radius, tint)
        }
        _ => {
            let level = |x: Num| select(x.gt(0.0), (E + 1.0 + log(x)) * 0.25, 0.0);
            let spread = lerp(spread, level(spread), alpha);
            let jump = |noise, share| {
                mul_sign(1.0 + log(1.0 + abs(noise)), noise) * (level(share) / E) * spread
            };
            (point + noise.zip(shares, jump), jump(color_noise, color_share))
        }
    };
    // JWildfire forgets a change of colour made before the sum, and within it starts afresh.
    v.index = match (v.is_jwildfire(), v.phase) {
        (true, Phase::Pre) => v.index,
        (true, Phase::Sum) => wrapped(v.blended_index + tint),
        _ => wrapped(v.index + tint),
    };
    scattered * v.weight
}

fn as_share(x: Num) -> Num {
    clamp(x, 0.0, 1.0)
}

fn wrapped(index: Num) -> Num {
    fract(abs(index))
}

pub(super) fn in_cube() -> Vec3 {
    vec3(random(), random(), random())
}

/// The blur's size at `distance`: 0 within `sharp`. If inverted, distance is counted inward from 1.
fn spread(distance: Num, is_inverted: Mask, sharp: Num, strength: Num) -> Num {
    let distance = select(is_inverted, max(1.0 - distance, 0.0), distance);
    max((distance - sharp) * (RATE * strength), 0.0)
}

pub(super) fn from_angles(longitude: Num, latitude: Num) -> Vec3 {
    let meridian = cos_sin(latitude);
    (cos_sin(longitude) * meridian.x).extend(meridian.y)
}

/// The radius and direction of `point`, after a change to its radius, longitude and latitude.
fn moved_on_sphere(point: Vec3, by: Vec3) -> (Num, Vec3) {
    let latitude = atan2(point.z, point.xy().length());
    (point.length() + by.x, from_angles(angle(point.xy()) + by.y, latitude + by.z))
}

/// A step along x for slight noise, which fans out into a ball as the noise grows.
fn puff(noise: Vec3) -> Vec3 {
    from_angles(noise.z * PI, noise.y * TAU) * noise.x
}
