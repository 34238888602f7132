//! Where a render's rows go, and the report on them.

use super::Watch;
use crate::accumulator::{Outputs, Rows};
use crate::error::Result;
use crate::film::Depth;
use crate::plan::Accuracy;
use crate::scene::Sampler;
use crate::trace;
use std::time::Duration;
use web_time::Instant;

/// Takes an image's rows from the top, a tile at a time.
pub type Sink<'a, T> = &'a mut dyn FnMut(&[T]) -> Result<()>;

#[derive(Default)]
pub struct Sinks<'a> {
    /// sRGB with straight alpha: four channels a pixel, each of `depth`.
    pub pixels: Option<Sink<'a, u8>>,
    pub depth: Depth,
    pub pixel_hits: Option<Sink<'a, u64>>,
    pub watch: Watch<'a>,
}

#[derive(Clone, Debug, Default)]
pub struct Report {
    pub points: u64,
    pub hits: u64,
    pub pieces: usize,
    pub tiles: usize,
    pub accuracy: Accuracy,
    pub sampler: Sampler,
    pub setup: Duration,
    pub iterate: Duration,
    pub tone: Duration,
    pub write: Duration,
}

impl Sinks<'_> {
    pub(super) fn outputs(&self) -> Outputs {
        let depth = self.pixels.is_some().then_some(self.depth);
        Outputs { depth, density: self.pixel_hits.is_some(), ..Outputs::default() }
    }

    pub fn write(&mut self, rows: &Rows, report: &mut Report) -> Result<()> {
        (report.points, report.hits) = (report.points + rows.points, report.hits + rows.hits);
        report.tiles += 1;
        let _span = trace::span("write rows");
        timed(&mut report.write, || {
            self.pixels.as_mut().map_or(Ok(()), |sink| sink(&rows.pixels))?;
            self.pixel_hits.as_mut().map_or(Ok(()), |sink| sink(&rows.density))
        })
    }
}

/// Runs `work` and adds the time that it takes to `total`.
pub fn timed<T>(total: &mut Duration, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *total += start.elapsed();
    result
}
