//! Noise and seeded numbers that several families share.

use super::*;

/// Ken Perlin's simplex noise, with gradients that are hashed and not looked up. Its features are
/// about a unit across, and it lies within -1 and 1.
pub(super) fn simplex_noise(point: Vec3) -> Num {
    let total = |p: Vec3| p.x + p.y + p.z;
    let unskew = |corner: Vec3| corner - total(corner) * (1.0 / 6.0);
    let cube = (point + total(point) * (1.0 / 3.0)).map(floor);
    let within = point - unskew(cube);
    // The simplex's corners are a walk across the cube, along the longest part first.
    let beats = |a: Num, b: Num| select(a.ge(b), 1.0, 0.0);
    let (xy, yz, xz) =
        (beats(within.x, within.y), beats(within.y, within.z), beats(within.x, within.z));
    let (of_x, of_y, of_z) = (vec2(xy, xz), vec2(1.0 - xy, yz), 1.0 - vec2(xz, yz));
    let step = |join: fn(Num, Num) -> Num| {
        vec3(join(of_x.x, of_x.y), join(of_y.x, of_y.y), join(of_z.x, of_z.y))
    };
    let share = |corner: Vec3| {
        let offset = within - unskew(corner);
        let falloff = squared(squared(max(0.6 - offset.length_squared(), 0.0)));
        falloff * gradient(cube + corner).dot(offset)
    };
    32.0 * (share(0.0.into()) + share(step(min)) + share(step(max)) + share(1.0.into()))
}

/// A unit vector for each point of the lattice.
fn gradient(corner: Vec3) -> Vec3 {
    let [x, y, z] = [corner.x, corner.y, corner.z].map(Num::to_word);
    let bits = x * 0x8da6_b343 + y * 0xd816_3841 + z * 0xcb1a_b31f + 0x9e37_79b9;
    let bits = (bits ^ (bits >> 16)) * 0x7feb_352d;
    let bits = (bits ^ (bits >> 15)) * 0x846c_a68b;
    let part = |shift: u32| ((bits >> shift) & 1023).to_num() - 511.5;
    vec3(part(2), part(12), part(22)).normalize()
}

/// Hugo Elias's hash, from 0 to 1.
pub(super) fn whole_noise(key: Bits) -> Num {
    let n = (key << 13) ^ key;
    ((n * (n * n * 15_731 + 789_221) + 1_376_312_589) & 0x7fff_ffff).to_num() / f64::from(i32::MAX)
}

/// The numbers from 0 to 1 that Java's specification requires of `Random.nextDouble`.
pub(super) fn java_random(seed: i32) -> impl FnMut() -> f64 {
    const MULTIPLIER: u64 = 0x5_deec_e66d;
    let mut state = i64::from(seed) as u64 ^ MULTIPLIER;
    let mut bits = move |count: u32| {
        state = state.wrapping_mul(MULTIPLIER).wrapping_add(11) % (1 << 48);
        state >> (48 - count)
    };
    move || ((bits(26) << 27) + bits(27)) as f64 / (1u64 << 53) as f64
}
