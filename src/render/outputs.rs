//! Where a render's results go, and how it is watched and stopped.

use crate::error::{Error, Result};
use crate::film::Depth;
use crate::plan::Accuracy;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU8, Ordering};
use std::time::{Duration, Instant};

/// Takes an image's rows from the top, a tile at a time.
pub type Rows<'a, T> = &'a mut dyn FnMut(&[T]) -> Result<()>;

#[derive(Default)]
pub struct Outputs<'a> {
    /// sRGB with straight alpha: four channels a pixel, each of `depth`.
    pub pixels: Option<Rows<'a, u8>>,
    pub depth: Depth,
    pub pixel_hits: Option<Rows<'a, u64>>,
    pub watch: Watch<'a>,
}

#[derive(Clone, Copy, Default)]
pub struct Watch<'a> {
    pub status: Option<&'a (dyn Fn(Status) + Sync)>,
    pub warning: Option<&'a (dyn Fn(&str) + Sync)>,
    pub stop: Option<&'a Stop>,
}

#[derive(Clone, Copy, Debug)]
pub struct Status {
    /// From 0 to 1.
    pub done: f64,
    pub points: f64,
}

/// Asked once, a render ends its pass and keeps what it has. Asked again, it gives up at once.
#[derive(Debug, Default)]
pub struct Stop(AtomicU8);

#[derive(Clone, Debug, Default)]
pub struct Report {
    pub points: u64,
    pub hits: u64,
    pub pieces: usize,
    pub tiles: usize,
    pub accuracy: Accuracy,
    pub setup: Duration,
    pub iterate: Duration,
    pub tone: Duration,
    pub write: Duration,
}

/// One tile, ready to write. What no output wants is left empty.
#[derive(Default)]
pub struct Developed {
    pub pixels: Vec<u8>,
    pub pixel_hits: Vec<u64>,
    pub points: u64,
    pub hits: u64,
}

impl Outputs<'_> {
    pub fn write(&mut self, tile: &Developed, report: &mut Report) -> Result<()> {
        (report.points, report.hits) = (report.points + tile.points, report.hits + tile.hits);
        report.tiles += 1;
        timed(&mut report.write, || {
            self.pixels.as_mut().map_or(Ok(()), |rows| rows(&tile.pixels))?;
            self.pixel_hits.as_mut().map_or(Ok(()), |rows| rows(&tile.pixel_hits))
        })
    }
}

impl Watch<'_> {
    pub fn warn(&self, text: &str) {
        self.warning.inspect(|warn| warn(text));
    }

    pub fn should_stop(&self) -> bool {
        self.stop.is_some_and(Stop::is_requested)
    }

    /// Passes on `status`, and says whether the engine should go on with its pass.
    pub fn report(&self, status: Status) -> ControlFlow<()> {
        self.status.inspect(|show| show(status));
        let given_up = self.stop.is_some_and(|stop| stop.0.load(Ordering::Relaxed) > 1);
        if given_up { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl Stop {
    pub const fn new() -> Self {
        Self(AtomicU8::new(0))
    }

    pub fn request(&self) {
        self.0.store(1 + u8::from(self.is_requested()), Ordering::Relaxed);
    }

    pub fn cancel(&self) {
        self.0.store(2, Ordering::Relaxed);
    }

    pub fn is_requested(&self) -> bool {
        self.0.load(Ordering::Relaxed) > 0
    }
}

/// Runs `work` and adds the time that it takes to `total`.
pub fn timed<T>(total: &mut Duration, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *total += start.elapsed();
    result
}

/// Extends `all`, with an error in place of an abort if memory runs out.
pub fn append<T: Copy>(all: &mut Vec<T>, rows: &[T]) -> Result<()> {
    all.try_reserve(rows.len()).map_err(|cause| Error::Resources {
        what: "memory for the image".to_owned(),
        cause: cause.to_string(),
    })?;
    all.extend_from_slice(rows);
    Ok(())
}
