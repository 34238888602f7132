//! Formulas that fill a shape with a coloured texture.

use super::noise::{java_random, simplex_noise};
use super::*;

pub const KINDS: &[Kind] = &[
    Kind::new("dc_booleans", "Fills a square with a pattern of bitwise logic.", |v, p| {
        textured(v, p, booleans);
    }),
    Kind::new("dc_vortex", "Fills a square with smoke stirred by two rows of eddies.", |v, p| {
        textured(v, p, vortex);
    }),
    Kind::new("dc_worley", "Fills a square with cells like cobblestones.", |v, p| {
        textured(v, p, worley);
    }),
    Kind::new("dc_perlin", "Fills a square or a disc with cloudy noise.", perlin),
];

/// A lookup table for a function of whole numbers that needs an f64. The table is exact around
/// zero, and repeats beyond.
pub(super) struct Tabulated {
    table: Table,
    period: f64,
}

impl Tabulated {
    /// `period` is a power of two.
    pub(super) fn new(period: i32, function: impl Fn(f64) -> f64) -> Self {
        let table = Table::new((-period / 2..period / 2).map(|whole| function(whole.into())));
        Self { table, period: period.into() }
    }

    pub(super) fn wrap(&self, whole: Num) -> Num {
        whole - self.period * floor(whole / self.period + 0.5)
    }

    pub(super) fn at(&self, whole: Num) -> Num {
        self.table.at(modulo(whole + self.period / 2.0, self.period))
    }
}

/// Colours a random point of the unit square, or the point itself, and raises it by its brightness.
fn textured(v: &mut Step, p: Vec2, texture: fn(&mut Step, Vec2) -> Vec3) {
    let place = if v.choice("coloronly", 0) > 0 { p } else { vec2(random(), random()) - 0.5 };
    let bytes = texture(v, place).map(|part| clamp(floor(part * 256.0), 0.0, 255.0));
    let brightness = (bytes * vec3(0.299, 0.587, 0.114)).map(floor).dot(1.0.into()) / 255.0;
    match v.choice("gradient", 0) {
        ..=0 => v.paint(bytes / 255.0),
        1 => v.paint(nearest_in_palette(v, bytes / 255.0)),
        _ => v.index = brightness,
    }
    let height = brightness * v.parameter("scale_z", 0.0) + v.parameter("offset_z", 0.0);
    if v.choice("reset_z", 1) > 0 {
        v.sum.z = num(0.0);
    }
    v.add_3d((place * v.weight).extend(height));
}

fn nearest_in_palette(v: &Step, color: Vec3) -> Vec3 {
    let [_, best, _] = repeat(256, [0.5 / 256.0, 0.0, 4.0].map(num), |[index, best, least]| {
        let miss = (v.setting.color_at(index) - color).length_squared();
        ([index + 1.0 / 256.0, select(miss.lt(least), index, best), min(miss, least)], false.into())
    });
    v.setting.color_at(best)
}

fn booleans(v: &mut Step, place: Vec2) -> Vec3 {
    let seed = v.choice("randomize", 1000);
    let mut next = java_random(seed);
    let [left, top] = [next(), next()].map(|share| argument(share * f64::from(seed)));
    let cell = place * v.parameter("zoom", 1000.0) + vec2(left, top);
    let (column, row) = (cell.x.to_word(), cell.y.to_word());
    let bits = match v.choice("type", 1) {
        ..=0 => column ^ row,
        1 => column & row,
        _ => column | row,
    };
    let Vec2 { x: value, y: hue } = cos_sin(bits.to_num());
    let from_primary = (vec3(0.0, 2.0 / 3.0, 1.0 / 3.0) + hue).map(fract);
    from_primary.map(|turn| clamp(abs(6.0 * turn - 3.0) - 1.0, 0.0, 1.0)) * value
}

fn vortex(v: &mut Step, place: Vec2) -> Vec3 {
    v.choice("randomize", 0);
    let time = v.parameter("time", 0.0);
    let steps = v.choice("flowstrength", 10).clamp(1, 15) as u32;
    let fineness = clamp(v.parameter("blending", 5.0), 1.0, 5.0);
    let start = place * v.parameter("zoom", 1.0);
    let [x, y] = repeat(steps, [start.x, start.y], |[x, y]| {
        // Each row has fifteen eddies, and the rows spin opposite ways.
        let [upper, lower] = [(20.0, 0.6), (19.0, -0.6)].map(|(lead, level)| {
            let from_first = vec2(x, y) * 4.0 + vec2(lead - modulo(time, 10.0), -level);
            let core = squared(from_first.y) + 0.05;
            let pulls = (0..15).fold(Vec2::from(0.0), |sum, eddy| {
                let along = from_first.x - f64::from(2 * eddy);
                sum + vec2(1.0, along) / (squared(along) + core)
            });
            pulls * vec2(from_first.y, -1.0)
        });
        let moved = vec2(x, y) + (upper - lower) * 0.0075;
        ([moved.x, moved.y], false.into())
    });
    let heights = Tabulated::new(8192, |corner| (corner.sin() * 43758.54).rem_euclid(1.0));
    let stirred = vec2(x * fineness - 0.1 * time, y * fineness);
    let octave = |scale: f64| {
        let cell = (stirred * scale).map(floor);
        let ease = (stirred * scale - cell).map(|t| t * t * (3.0 - 2.0 * t));
        let edge = |corner: Num| lerp(heights.at(corner), heights.at(corner + 1.0), ease.x);
        let corner = cell.x + 57.0 * cell.y;
        lerp(edge(corner), edge(corner + 57.0), ease.y) * (0.5 / scale)
    };
    (0..6).fold(num(0.0), |sum, level| sum + octave(f64::from(1 << level))).into()
}

fn worley(v: &mut Step, place: Vec2) -> Vec3 {
    const SIDE: i32 = 64;
    let place = place * clamp(v.parameter("zoom", 7.0), 0.1, 50.0);
    let slant = 100.0 / v.parameter("pattern", 70.0).value().clamp(0.1, 100.0);
    let jitter = 0.75 * clamp(v.parameter("distort", 1.0), 0.0, 1.0);
    let side = f64::from(SIDE);
    let hashes = Tabulated::new(SIDE * SIDE, |cell| {
        let row = (cell / side).round();
        (1e4 * (cell - row * side + row * slant).sin()).rem_euclid(1.0)
    });
    let home = place.map(floor);
    // Squared distances to the nearest three nodes.
    let mut least = Vec3::from(1e9);
    for (column, row) in (0..9).map(|near| (near % 3 - 1, near / 3 - 1)) {
        let cell = home + vec2(f64::from(column), f64::from(row));
        let hash = hashes.at(cell.x + cell.y * side);
        let new = (cell - place + vec2(hash, fract(hash + 0.34)) * jitter + 0.3).length_squared();
        // In JWildfire a node that loses first place takes both second and third.
        let behind = vec3(least.x, min(new, least.y), clamp(new, least.y, least.z));
        least = select(new.lt(least.x), vec3(new, least.x, least.x), behind);
    }
    let gaps = least.map(sqrt) - sqrt(least.x);
    (20.0 * gaps.y * gaps.z / (gaps.y + gaps.z) - 2.0).into()
}

fn perlin(v: &mut Step, p: Vec2) {
    let (shape, map) = (v.choice("shape", 0), v.choice("map", 0));
    let middle = clamp(v.parameter("select_centre", 0.0), -1.0, 1.0);
    let leeway = clamp(v.parameter("select_range", 1.0), 0.1, 2.0);
    let (center, range) = (v.parameter("centre", 0.25), v.parameter("range", 0.25));
    let (edge, scale) = (v.parameter("edge", 0.0), v.parameter("scale", 1.0));
    let octaves = v.choice("octaves", 2).clamp(1, 5);
    let (fading, pitch) = (v.parameter("amps", 2.0), v.parameter("freqs", 2.0));
    let depth = v.parameter("z", 0.0);
    let retries = v.choice("select_bailout", 10).clamp(2, 1000) as u32;
    let follows_point = v.choice("color_only", 0) > 0 && shape <= 0;
    let only_colors = v.is_jwildfire() && v.weight.value() == 0.0;

    // A point of the shape, and how far it is into the frayed edge.
    let draw = || {
        if only_colors {
            return (p, num(0.0));
        }
        let (place, reach) = if shape <= 0 {
            let place = (if follows_point { p } else { vec2(random(), random()) }) - 0.5;
            let place = place * (1.0 + edge);
            let longer = select(abs(place.x).gt(abs(place.y)), place.x, place.y);
            (place, v.jwildfire_or(longer, abs(longer)))
        } else {
            let reach = (1.0 + edge) * if shape == 1 { sqrt(random()) } else { random() };
            (random_direction() * (0.5 * reach), reach)
        };
        (place, max(reach - (1.0 - edge), 0.0) * (0.5 / edge))
    };
    let clouds = |place: Vec2| {
        let inverted = |core: f64| (place / (place.length_squared() + core)).extend(depth);
        let dome = sqrt(abs(0.25 - place.length_squared()));
        let mapped = match map {
            ..=0 => place.extend(depth),
            1 => inverted(TINY),
            2 => inverted(0.5),
            3 => inverted(0.25),
            4 => place.extend(depth + dome),
            _ => place.extend(depth + 2.0 * dome),
        };
        let finer = v.jwildfire_or(pitch.into(), vec3(squared(pitch), pitch, 1.0));
        let (mut at, mut strength, mut sum) = (mapped * scale, num(1.0), num(0.0));
        for _ in 0..octaves {
            sum += simplex_noise(at) * strength;
            (at, strength) = (at * finer, strength / fading);
        }
        sum
    };
    let low = select((middle - leeway).lt(-2.0), -3.0, min(middle - leeway, 0.75));
    let high = max(middle + leeway, -0.75);
    let tries = if only_colors || follows_point { 1 } else { retries + 1 };
    let [x, y, noise] = repeat(tries, [num(0.0); 3], |_| {
        let (place, fray) = draw();
        let noise = clouds(place);
        let level = noise * (1.0 + 20.0 * squared(fray)) + mul_sign(2.0 * fray, noise);
        ([place.x, place.y, noise], level.ge(low) & level.le(high))
    });
    v.index = fract(center + range * noise);
    v.add_flat(vec2(x, y) * v.weight);
}
