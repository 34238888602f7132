//! Whether walkers settle, how soon, and roughly where: found by playing the game in f64.

use super::Chooser;
use crate::error::{Error, Result};
use crate::scene::singular_values_3d;
use glam::{DAffine3, DMat3, DVec3};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// A start is forgotten when its effect has shrunk to about the resolution of an f32.
const FORGOTTEN: f64 = 1e-6;
/// The shortest warm-up: enough to fill the history that colouring reads.
const MIN_STEPS: u32 = 16;
const MAX_STEPS: u32 = 1 << 19;

/// The endless sequence of maps that one settled walker picks.
pub fn picks(chooser: &Chooser, seed: u64) -> impl Iterator<Item = usize> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut state = draw(&chooser.state_shares, rng.random());
    std::iter::repeat_with(move || {
        let map = draw(chooser.row(state), rng.random());
        state = chooser.next_state(state, map);
        map
    })
}

pub(super) fn draw(shares: &[f64], mut uniform: f64) -> usize {
    let crossed = shares.iter().position(|share| {
        uniform -= share;
        uniform < 0.0
    });
    crossed.or_else(|| shares.iter().rposition(|&share| share > 0.0)).unwrap_or_default()
}

/// The steps that a walker needs to forget its start, or the maps that keep it from doing so.
///
/// Random products are followed, not single maps, since a system may contract only on average.
pub fn warm_up_steps(maps: &[DAffine3], chooser: &Chooser) -> Result<u32> {
    const WALKS: u64 = 48;
    let stretch = |index: usize| singular_values_3d(&maps[index].matrix3).0;
    let (mut slowest, mut total) = (0, 0);
    for seed in 0..WALKS {
        let Some(steps) = steps_to_forget(maps, picks(chooser, seed)) else {
            return Err(divergence(chooser, stretch));
        };
        (slowest, total) = (slowest.max(steps), total + steps);
        if total > MAX_STEPS {
            break;
        }
    }
    let worst = chooser.used_maps().map(stretch).fold(0.0, f64::max);
    let certain = if worst < 1.0 { (FORGOTTEN.ln() / worst.ln()).ceil() as u32 } else { u32::MAX };
    Ok((slowest + slowest / 2).min(certain).max(MIN_STEPS))
}

fn steps_to_forget(maps: &[DAffine3], picks: impl Iterator<Item = usize>) -> Option<u32> {
    let mut product = DMat3::IDENTITY;
    for (step, map) in (1..MAX_STEPS).zip(picks) {
        product = maps[map].matrix3 * product;
        let size_squared = product.x_axis.length_squared()
            + product.y_axis.length_squared()
            + product.z_axis.length_squared();
        if size_squared < FORGOTTEN * FORGOTTEN {
            return Some(step);
        }
        if size_squared > 1e200 {
            break;
        }
    }
    None
}

fn divergence(chooser: &Chooser, stretch: impl Fn(usize) -> f64) -> Error {
    const MAX_NAMED: usize = 8;
    let worst = chooser.used_maps().map(&stretch).fold(0.0, f64::max);
    let at_fault = |&index: &usize| stretch(index) >= worst.min(1.0) - 1e-9;
    let maps: Vec<usize> = chooser.used_maps().filter(at_fault).collect();
    let describe = |&index: &usize| format!("map {index} scales by {:.6}", stretch(index));
    let mut named: Vec<String> = maps.iter().take(MAX_NAMED).map(describe).collect();
    if maps.len() > MAX_NAMED {
        named.push(format!("and so do {} more", maps.len() - MAX_NAMED));
    }
    let cause = format!("{}; on average the maps must shrink distances", named.join(", "));
    Error::Diverges { maps, cause }
}

/// The points of one settled walker.
pub fn orbit(maps: &[DAffine3], chooser: &Chooser, warm_up: u32) -> impl Iterator<Item = DVec3> {
    const FAR: DVec3 = DVec3::splat(1e100);
    let mut point = DVec3::ZERO;
    let step = move |map: usize| {
        point = maps[map].transform_point3(point).clamp(-FAR, FAR);
        point
    };
    // Three times the warm-up forgets the start to the resolution of an f64.
    picks(chooser, 0).map(step).skip(3 * warm_up as usize)
}

/// The least and greatest corners of a box around the bulk of `points`, and their median.
pub fn bulk(points: &[DVec3]) -> [DVec3; 3] {
    let [x, y, z] = [0, 1, 2].map(|axis| {
        let mut values: Vec<f64> = points.iter().map(|point| point[axis]).collect();
        values.sort_unstable_by(f64::total_cmp);
        values
    });
    let at = |share: f64| {
        let rank = (share * (points.len() - 1) as f64) as usize;
        DVec3::new(x[rank], y[rank], z[rank])
    };
    // Long tails are cropped where they would shrink the bulk to a speck.
    let reach = DVec3::splat(1.5 * (at(0.95) - at(0.05)).max_element());
    let (low, high) = if reach.x > 0.0 {
        (at(0.0).max(at(0.05) - reach), at(1.0).min(at(0.95) + reach))
    } else {
        (at(0.0), at(1.0))
    };
    [low, high, at(0.5)]
}
