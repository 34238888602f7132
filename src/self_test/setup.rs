//! The renderer, picture size and point counts that the checks share.

use crate::accumulator::Settings;
use crate::engine::Backend;
use crate::engine::gpu::Gpu;
use crate::error::Result;
use crate::render::{EngineChoice, Renderer};
use crate::scene::MAX_POINTS;

/// Each picture is this many pixels each way.
pub const SIDE: u32 = 64;
pub const POINTS: u64 = 8_000_000;

/// Whether a check passed, and what it found.
pub type Outcome = Result<(bool, String)>;

pub fn settings(points: u64) -> Settings {
    Settings { points: Some(points), ..Settings::new(SIDE, SIDE) }
}

pub fn renderer(gpu: &Gpu) -> Result<Renderer> {
    Renderer::beside(gpu, &EngineChoice { backend: Backend::Gpu, ..EngineChoice::default() })
}

/// Ever more points, for a check that needs a render to last a while on any device.
pub fn growing_points() -> impl Iterator<Item = u64> {
    std::iter::successors(Some(POINTS), |points| {
        Some(4 * points).filter(|&more| more <= MAX_POINTS)
    })
}
