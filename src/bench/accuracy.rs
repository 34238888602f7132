//! Quality per second: how long each contender takes to come within a fixed error of the truth.

use crate::error::Result;
use crate::plan::Size;
use crate::scene::{Sampler, Scene};
use std::time::Duration;

/// The error to reach, as a total variation distance from the exact measure.
pub const TARGET_ERROR: f64 = 0.01;
const LEVELS: u32 = 9;
pub const SIZE: Size = Size { width: 1 << LEVELS, height: 1 << LEVELS };

#[derive(Clone, Copy, Debug)]
pub struct Reached {
    pub sampler: Sampler,
    pub points: u64,
    pub error: f64,
    pub time: Duration,
}

/// A gasket whose pixels are whole copies of it, so that its measure is known exactly.
pub fn scene() -> Result<Scene> {
    Scene::from_toml(
        "[polygon]\nvertices = [[0, 1], [1, 1], [0, 0]]\n[camera]\ncenter = [0.5, 0.5]\nspan = 1",
    )
}

fn error(hits: &[u64]) -> f64 {
    let (total, share) = (hits.iter().sum::<u64>() as f64, 3f64.powi(-(LEVELS as i32)));
    let exact = |pixel: usize| {
        if (pixel % SIZE.width as usize) & (pixel / SIZE.width as usize) == 0 { share } else { 0.0 }
    };
    let off = |(pixel, &hits): (usize, &u64)| (hits as f64 / total - exact(pixel)).abs();
    hits.iter().enumerate().map(off).sum::<f64>() / 2.0
}

/// Raises the point count until the error meets the target, or the tries run out. `run` takes a
/// point count, and gives each pixel's hits and the time spent iterating.
pub fn reach(
    sampler: Sampler,
    mut run: impl FnMut(u64) -> Result<(Vec<u64>, Duration)>,
) -> Result<Reached> {
    const MAX_TRIES: u32 = 8;
    // Error falls as 1/√points with the random sampler, and at best as 1/points with the even.
    let (mut points, power) = if sampler == Sampler::Even { (1 << 16, 1) } else { (1 << 20, 2) };
    let mut reached = Reached { sampler, points, error: f64::MAX, time: Duration::ZERO };
    for _ in 0..MAX_TRIES {
        let (hits, time) = run(points)?;
        reached = Reached { sampler, points, error: error(&hits), time };
        if reached.error <= TARGET_ERROR {
            break;
        }
        let growth = (1.02 * reached.error / TARGET_ERROR).powi(power).min(64.0);
        points = (points as f64 * growth) as u64;
    }
    Ok(reached)
}
