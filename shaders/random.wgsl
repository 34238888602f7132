// Each walker's own xoshiro128+ generator.

fn scramble(words: vec4<u32>) -> vec4<u32> {
    var mixed = (words ^ (words >> vec4(16u))) * 0x7feb352du;
    mixed = (mixed ^ (mixed >> vec4(15u))) * 0x846ca68bu;
    return mixed ^ (mixed >> vec4(16u));
}

fn scramble_word(word: u32) -> u32 {
    return scramble(vec4(word)).x;
}

// `scramble` is one to one, so no two walkers of a workgroup share a state.
fn seeded_rng(seed: vec4<u32>, walker: u32) -> vec4<u32> {
    return scramble(seed + walker * vec4(0x9e3779b9u, 0x85ebca6bu, 0xc2b2ae35u, 0x27d4eb2fu));
}

fn random_word(rng: ptr<function, vec4<u32>>) -> u32 {
    let s = *rng;
    let mixed_2 = s.z ^ s.x;
    let mixed_3 = s.w ^ s.y;
    *rng = vec4(s.x ^ mixed_3, s.y ^ mixed_2, mixed_2 ^ (s.y << 9u), (mixed_3 << 11u) | (mixed_3 >> 21u));
    return s.x + s.w;
}

// Turns a random word into a float in [0, 1).
fn unit_float(word: u32) -> f32 {
    return bitcast<f32>((word >> 9u) | 0x3f800000u) - 1.0;
}
