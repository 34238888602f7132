//! What to render, apart from the scene, and what to render it on.

use crate::engine::Backend;
use crate::engine::cpu::InstructionSet;
use crate::error::{Error, Result};
use crate::film::MAX_POINTS;
use crate::plan::{MAX_SUPERSAMPLE, Size};
use crate::scene::check_range;
use std::time::Duration;

/// Enough that noise does not show even where an attractor fills the image.
const DEFAULT_POINTS_PER_PIXEL: u64 = 400;
const LEAST_DEFAULT_POINTS: u64 = 20_000_000;

/// An image's size and how long to work on it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// In pixels, up to 100,000.
    pub width: u32,
    /// In pixels, up to 100,000.
    pub height: u32,
    /// Cells to a pixel each way, from 1 to 4. The default, 2, anti-aliases.
    pub supersample: u32,
    /// Stop after this many points. With no `time` either, 400 for each pixel.
    pub points: Option<u64>,
    /// Stop after about this long.
    pub time: Option<Duration>,
    /// The same seed, scene, points, engine and machine give the same image.
    pub seed: u64,
    /// Forces smaller bands than the engine could hold.
    pub(crate) max_band_cells: Option<u64>,
}

impl Settings {
    /// The default quality at this size.
    pub fn new(width: u32, height: u32) -> Self {
        Self {
            width,
            height,
            supersample: 2,
            points: None,
            time: None,
            seed: 0,
            max_band_cells: None,
        }
    }

    /// The size, once every setting is known to be in range.
    pub(crate) fn checked_size(&self) -> Result<Size> {
        check_range("supersampling", self.supersample.into(), 1.0, MAX_SUPERSAMPLE.into())
            .and(check_range("points", self.points.unwrap_or(1) as f64, 1.0, MAX_POINTS as f64))
            .map_err(Error::Settings)?;
        Size::new(self.width, self.height)
    }

    /// The most points to plot.
    pub(crate) fn point_limit(&self) -> u64 {
        let pixels = u64::from(self.width) * u64::from(self.height);
        self.points.unwrap_or(match self.time {
            Some(_) => MAX_POINTS,
            None => (DEFAULT_POINTS_PER_PIXEL * pixels).max(LEAST_DEFAULT_POINTS),
        })
    }
}

/// The choice of engine.
#[derive(Clone, Debug, Default)]
pub struct EngineChoice {
    pub backend: Backend,
    /// Part of an adapter's name. Under `Auto`, naming one selects the GPU engine.
    pub adapter: Option<String>,
    pub threads: Option<usize>,
    pub instructions: InstructionSet,
    /// The GPU kernel that the tuned one is measured against.
    pub textbook: bool,
}
