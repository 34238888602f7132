//! What `render` and `merge` say when they are done.

use super::console;
use super::watch::STOP;
use crate::engine::Hardware;
use crate::plan::{Accuracy, Size};
use crate::render::Report;
use crate::words::metric;
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use std::time::Instant;

pub struct Summary<'a> {
    pub report: Report,
    /// `None` if no engine ran, as in `merge`.
    pub hardware: Option<Hardware>,
    pub file: &'a Path,
    pub size: Size,
    pub seed: u64,
    pub start: Instant,
}

impl Summary<'_> {
    pub fn json(&self) -> Value {
        let Self { report, hardware, size, .. } = self;
        let total = self.start.elapsed().as_secs_f64();
        json!({
            "backend": hardware.as_ref().map(|hardware| hardware.backend.name()),
            "adapter": hardware.as_ref().map(|hardware| &hardware.name),
            "software_adapter": hardware.as_ref().map(|hardware| hardware.is_software_adapter),
            "width": size.width,
            "height": size.height,
            "seed": self.seed,
            "sampler": report.sampler.to_string(),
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
        })
    }

    pub fn print(&self, as_json: bool) -> anyhow::Result<()> {
        let Self { report, hardware, size, .. } = self;
        let (total, points) = (self.start.elapsed().as_secs_f64(), metric(report.points as f64));
        if as_json {
            console::print(self.json())?;
        } else {
            let on = hardware.as_ref().map_or(String::new(), |hardware| format!(" on {hardware}"));
            let file = if self.file == "-" { "standard output".as_ref() } else { self.file };
            let file = report.partial_files.first().map_or(file, PathBuf::as_path).display();
            console::note(format!("wrote {file}: {size}, {points} points in {total:.2} s{on}"));
        }
        let names = Vec::from_iter(report.partial_files.iter().map(|path| path.to_string_lossy()));
        let place = if names.is_empty() { "" } else { " as " };
        anyhow::ensure!(
            !STOP.is_requested(),
            "interrupted; the {points} points so far are saved{place}{}",
            names.join(" and ")
        );
        Ok(())
    }
}
