//! How many stratified points leave no more noise in a picture than a given number of random ones.
//!
//! Each of N stratified points stands for a word of mass 1/N. Noise remains only where such a
//! word's image crosses a pixel's edge, so the saving depends on the size of those images in
//! pixels. Some words are drawn at random to find that size. docs/performance.md has the
//! measurements behind the constants.

use super::{Frame, Plan, VisibleSet};
use crate::scene::{Sampler, affine, with_z_part};
use crate::system::bounding_box_3d;
use glam::DVec2;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The words are drawn from pieces that are cut for this many points.
const SURVEY_POINTS: u64 = 1 << 18;
const WORDS: usize = 512;
const MAX_MAPS: usize = 2000;
/// Cap on the factor of points saved. Tone mapping brings out the faint pixels at an attractor's
/// edge, which gain the least, however small the words are.
const MAX_SAVING: f64 = 6.5;

pub fn even_points(visible: &VisibleSet, frame: Frame, random_points: f64) -> f64 {
    let plan = Plan::new(visible, frame, SURVEY_POINTS, Sampler::Even);
    let (Some(even), Some(last)) = (&plan.even, plan.pieces.len().checked_sub(1)) else {
        return random_points;
    };
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(0);
    let chance_left = |word: usize| {
        let share = (word as f64 + 0.5) / WORDS as f64;
        let piece = &plan.pieces[plan.shares_so_far.partition_point(|&end| end < share).min(last)];
        let (layer, origins) = (plan.tables.layer(piece.walkers), even.origins(piece.walkers));
        let to_patch =
            with_z_part(&affine(piece.to_patch.map(f64::from)), piece.z_part.map(f64::from));
        let mut to_pixels = to_patch.matrix3 / f64::from(frame.supersample);
        let mut state = origins.state_at(rng.random()).state;
        let mut points =
            random_points / MAX_SAVING / plan.keep_rate * piece.mass / plan.sample_mass;
        // Stopping at a random count smooths over the steps from word to word.
        let min_points = rng.random_range(1.0..3.0);
        for _ in 0..MAX_MAPS {
            if points <= min_points {
                break;
            }
            let origin = origins.move_at(state, rng.random());
            to_pixels *= layer.map_3d(origin.map).matrix3;
            (state, points) = (origin.state, points * (origin.end - origin.start));
        }
        let (low, high) = match &layer.hull {
            Some(hull) => bounding_box_3d(hull.corners.iter().map(|corner| corner.extend(0.0))),
            None => bounding_box_3d(plan.tables.system.outline_3d()),
        };
        let extent = (high - low) / layer.walker_to_world.matrix2.x_axis.x;
        let sides = DVec2::from([0, 1].map(|axis| (to_pixels.row(axis) * extent).length()));
        (sides.element_sum() / 2.0).min(1.0).powi(2)
    };
    let left = ((0..WORDS).map(chance_left).sum::<f64>() / WORDS as f64).sqrt();
    let saving = (2.4 / left.cbrt()).min(MAX_SAVING).min(left.powi(-2)) * plan.keep_rate.sqrt();
    // The saving is rounded down to a half, so that machines seldom disagree on it.
    random_points / ((2.0 * saving).floor() / 2.0).max(1.0)
}
