//! Checks that the device computes every variation as the CPU engine does.

use super::setup::Outcome;
use crate::engine::gpu::Gpu;
use crate::engine::gpu::evaluator::{Evaluator, PointChannels};
use crate::program::{Numbers, Program, Wgsl};
use crate::variation::probe::{self, INPUTS};
use crate::variation::{Dialect, Kind, Variation, kinds};

/// Each input is tried with this many seeds, for the variations that draw random numbers.
const DRAWS: usize = 256;
/// Variations share a kernel, since a compilation's fixed cost exceeds that of one variation.
const VARIATIONS_PER_KERNEL: usize = 12;
/// The largest gap allowed between two samples' cumulative distributions. By chance it is this wide
/// once in a billion.
const MAX_GAP: f64 = 0.3;

/// Whether two samples of one number could come from the same distribution, allowing for rounding.
/// A reference that is not finite proves nothing.
fn are_alike(found: &[f32], reference: &[f32]) -> bool {
    let share = |sample: &[f32], holds: &dyn Fn(f32) -> bool| {
        sample.iter().filter(|&&value| holds(value)).count() as f64 / sample.len() as f64
    };
    let has_no_gap = |&value: &f32| {
        let slack = 1e-3 * value.abs().max(0.2);
        share(reference, &|x| x <= value) - share(found, &|x| x <= value + slack) < MAX_GAP
            && share(reference, &|x| x >= value) - share(found, &|x| x >= value - slack) < MAX_GAP
    };
    reference.iter().any(|value| !value.is_finite()) || reference.iter().step_by(8).all(has_no_gap)
}

/// One input may differ, since it may lie on a discontinuity where rounding decides the side.
fn agrees_with_cpu(variation: &Variation, found: &[PointChannels], seeds: &[u32]) -> bool {
    let program = Program::new(probe::record_alone(variation, Numbers::Fixed));
    let differs = |((&input, found), seeds): ((&PointChannels, &[PointChannels]), &[u32])| {
        let reference = probe::on_cpu(&program, &[input; DRAWS], seeds);
        (0..4).any(|channel| {
            let column = |points: &[PointChannels]| {
                Vec::from_iter(points.iter().map(|point| point[channel]))
            };
            !are_alike(&column(found), &column(&reference))
        })
    };
    let inputs = INPUTS.iter().zip(found.chunks(DRAWS)).zip(seeds.chunks(DRAWS));
    inputs.filter(|&each| differs(each)).count() <= 1
}

fn with_defaults(kind: &'static Kind) -> Variation {
    Variation::new(kind, Dialect::JWildfire, 0.8)
}

pub fn check(gpu: &Gpu) -> Outcome {
    let inputs: Vec<PointChannels> = INPUTS.iter().flat_map(|&input| [input; DRAWS]).collect();
    let (seeds, mut evaluator) = (probe::seeds(inputs.len()), Evaluator::new(gpu));
    let (all, mut wrong) = (Vec::from_iter(kinds().map(with_defaults)), Vec::new());
    for variations in all.chunks(VARIATIONS_PER_KERNEL) {
        let wgsl = |variation| Wgsl::new(&probe::record_alone(variation, Numbers::Variable));
        let results =
            evaluator.run(&Vec::from_iter(variations.iter().map(wgsl)), (&inputs, &seeds), 1)?;
        for (variation, found) in variations.iter().zip(results) {
            wrong.extend(
                (!agrees_with_cpu(variation, &found, &seeds)).then_some(variation.kind.name),
            );
        }
    }
    Ok(match &wrong[..] {
        [] => (true, format!("all {} agree with the CPU engine", all.len())),
        _ => (false, format!("these differ from the CPU engine's: {}", wrong.join(", "))),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn other_seeds_agree_and_a_result_that_is_a_little_off_does_not() {
        let inputs: Vec<PointChannels> = INPUTS.iter().flat_map(|&input| [input; DRAWS]).collect();
        let seeds = probe::seeds(2 * inputs.len());
        let (seeds, other_seeds) = seeds.split_at(inputs.len());
        for (name, factor) in
            [("swirl", 1.01), ("julian", 1.01), ("blur", 5.0), ("swirl", f32::NAN)]
        {
            let variation = with_defaults(kinds().find(|kind| kind.name == name).unwrap());
            let program = Program::new(probe::record_alone(&variation, Numbers::Fixed));
            let mut found = probe::on_cpu(&program, &inputs, other_seeds);
            assert!(agrees_with_cpu(&variation, &found, seeds), "{name}");
            found.iter_mut().for_each(|point| point[1] *= factor);
            assert!(!agrees_with_cpu(&variation, &found, seeds), "{name}");
        }
    }
}
