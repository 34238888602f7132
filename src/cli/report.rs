//! What `render` and `merge` say while they work and when they are done.

use super::console::{self, Progress};
use crate::engine::Hardware;
use crate::plan::{Accuracy, Size};
use crate::render::{Report, Status, Stop, Watch};
use crate::words::metric;
use serde_json::json;
use std::path::Path;
use std::time::Instant;

/// Under this share of hits, a nonlinear zoom is mostly wasted work.
const FEW_HITS: f64 = 1e-3;

pub static STOP: Stop = Stop::new();

pub fn stop_on_interrupt() {
    if let Err(cause) = ctrlc::set_handler(|| STOP.request()) {
        console::warn(format_args!("Ctrl-C will not save anything: {cause}"));
    }
}

/// Runs `work` with a progress bar, and with Ctrl-C as a request to stop.
pub fn watched<T>(work: impl FnOnce(Watch) -> T) -> T {
    stop_on_interrupt();
    let progress = Progress::new();
    let status = |Status { done, points }| {
        progress.show(done, |seconds| {
            if points > 0.0 {
                format!("{} points/s", metric(points / seconds))
            } else {
                String::new()
            }
        });
    };
    work(Watch {
        status: Some(&status),
        warning: Some(&|text| console::warn(text)),
        stop: Some(&STOP),
    })
}

pub struct Summary<'a> {
    pub report: Report,
    /// `None` where no engine played.
    pub hardware: Option<Hardware>,
    pub file: &'a Path,
    pub size: Size,
    pub seed: u64,
    pub start: Instant,
}

impl Summary<'_> {
    pub fn print(&self, as_json: bool) -> anyhow::Result<()> {
        let Self { report, hardware, size, .. } = self;
        let (total, points) = (self.start.elapsed().as_secs_f64(), metric(report.points as f64));
        self.warn();
        if as_json {
            console::print(json!({
                "backend": hardware.as_ref().map(|hardware| hardware.backend.name()),
                "adapter": hardware.as_ref().map(|hardware| &hardware.name),
                "software_adapter": hardware.as_ref().map(|hardware| hardware.is_software_adapter),
                "width": size.width,
                "height": size.height,
                "seed": self.seed,
                "points": report.points,
                "hits": report.hits,
                "pieces": report.pieces,
                "tiles": report.tiles,
                "exact": report.accuracy == Accuracy::Exact,
                "seconds": {
                    "setup": report.setup.as_secs_f64(),
                    "iterate": report.iterate.as_secs_f64(),
                    "tone": report.tone.as_secs_f64(),
                    "write": report.write.as_secs_f64(),
                    "total": total,
                },
            }))?;
        } else {
            let on = hardware.as_ref().map_or(String::new(), |hardware| format!(" on {hardware}"));
            console::note(format_args!(
                "wrote {}: {size}, {points} points in {total:.2} s{on}",
                self.file.display()
            ));
        }
        anyhow::ensure!(!STOP.is_requested(), "interrupted; the {points} points so far are saved");
        Ok(())
    }

    fn warn(&self) {
        let Report { points, hits, tiles, accuracy, .. } = self.report;
        if let Some(warning) = accuracy.warning() {
            console::warn(warning);
        }
        if hits == 0 && tiles > 0 {
            console::warn("the view is empty: no point landed in it");
        } else if tiles > 0 && (hits as f64) < FEW_HITS * points as f64 {
            console::warn(format_args!(
                "only {hits} of {points} points landed in the view; zoom out, or add points"
            ));
        }
    }
}
