//! Where a render's rows go, and the report on them.

use super::Watch;
use crate::accumulator::{Outputs, Rows};
use crate::error::Result;
use crate::film::Depth;
use crate::plan::Accuracy;
use crate::scene::Sampler;
use crate::trace;
use std::cell::Cell;
use std::path::PathBuf;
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
    pub played: Option<&'a Played>,
    pub watch: Watch<'a>,
}

/// The state of the render behind the rows that a sink is given; set before the sink is called.
#[derive(Default)]
pub struct Played {
    /// The points in the latest rows and all earlier ones.
    pub points: Cell<u64>,
    /// True if a stop has left the rows with fewer points than were asked for.
    pub is_cut_short: Cell<bool>,
}

#[derive(Clone, Debug, Default)]
pub struct Report {
    pub points: u64,
    pub hits: u64,
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "for the command line"))]
    pub pieces: usize,
    pub tiles: usize,
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "for the command line"))]
    pub accuracy: Accuracy,
    pub sampler: Sampler,
    pub setup: Duration,
    pub iterate: Duration,
    pub tone: Duration,
    pub write: Duration,
    /// Where a stopped render was saved, so that it would not replace earlier files.
    pub partial_files: Vec<PathBuf>,
}

impl Sinks<'_> {
    pub(super) fn outputs(&self) -> Outputs {
        let depth = self.pixels.is_some().then_some(self.depth);
        Outputs { depth, density: self.pixel_hits.is_some(), ..Outputs::default() }
    }

    pub fn note_cut_short(&self) {
        self.played.inspect(|played| played.is_cut_short.set(true));
    }

    pub fn write(&mut self, rows: &Rows, report: &mut Report) -> Result<()> {
        (report.points, report.hits) = (report.points + rows.points, report.hits + rows.hits);
        report.tiles += 1;
        self.played.inspect(|played| played.points.set(report.points));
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
