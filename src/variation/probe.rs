//! Runs one variation alone on a few points, so that engines can be compared and checked.

use super::{Channel, Phase, Point, Setting, Variation};
use crate::program::{Numbers, Program, Recording, num, record};

/// x, y, z and the palette index of the points that are tried.
pub const INPUTS: [[f32; 4]; 8] = [
    [0.31, 0.47, 0.12, 0.25],
    [-0.62, 0.23, -0.35, 0.25],
    [-0.18, -0.83, 0.54, 0.25],
    [0.74, -0.41, 0.0, 0.25],
    [1.37, 0.92, -0.21, 0.25],
    [-1.71, -1.13, 0.8, 0.25],
    [0.07, -0.04, 0.03, 0.25],
    [-0.27, 2.43, -1.1, 0.25],
];

/// Records the variation alone, with channels 0 to 3 (x, y, z, index) as its input and output.
pub fn record_alone(variation: &Variation, numbers: Numbers) -> Recording {
    let phase = variation.phase.min(Phase::Post);
    let alone = |point: &mut Point| {
        let sum = if phase == Phase::Post { point.position } else { 0.0.into() };
        let (hidden, painted, color) = (num(0.0), num(0.0), 0.0.into());
        *point = Point { sum, blended_index: point.index, hidden, painted, color, ..*point };
        point.started = num(1.0);
        variation.apply(phase, Setting::default(), point);
        point.position = if phase == Phase::Pre { point.position } else { point.sum };
    };
    record(Channel::COUNT, numbers, |channels| {
        let before = channels.to_vec();
        Point::edit(channels, alone);
        channels[4..].copy_from_slice(&before[4..]);
    })
}

/// Well-mixed words, one to seed each point's random numbers.
pub fn seeds(count: usize) -> Vec<u32> {
    let word = |i: u64| ((i + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_pow(3) >> 32) as u32;
    (0..count as u64).map(word).collect()
}

/// Runs `program` on the CPU engine, and returns its result for each of `inputs`.
pub fn on_cpu(program: &Program, inputs: &[[f32; 4]], seeds: &[u32]) -> Vec<[f32; 4]> {
    let mut columns = [0, 1, 2, 3].map(|part| Vec::from_iter(inputs.iter().map(|at| at[part])));
    program.run_once(&mut columns, &mut seeds.to_vec());
    (0..inputs.len()).map(|i| [0, 1, 2, 3].map(|part| columns[part][i])).collect()
}
