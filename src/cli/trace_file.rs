//! `--trace FILE`.

use super::usage;
use crate::output::Draft;
use crate::trace;
use anyhow::Result;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

#[derive(clap::Args, Default)]
pub struct TraceArgs {
    /// Write a timeline of host and GPU work, for ui.perfetto.dev or chrome://tracing
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
}

/// A trace that is being recorded.
pub struct TraceFile(Draft, PathBuf);

impl TraceArgs {
    /// Starts to record, if a trace is wanted. A file that cannot be written is found out now.
    pub fn start(&self) -> Result<Option<TraceFile>> {
        let Some(path) = &self.trace else { return Ok(None) };
        check_replaceable(path)?;
        let file = TraceFile(Draft::create(path)?, path.clone());
        trace::start();
        Ok(Some(file))
    }
}

/// Runs `command`, and then saves the trace: even after a failure, when it is most wanted.
pub fn traced(file: Option<TraceFile>, command: impl FnOnce() -> Result<()>) -> Result<()> {
    let result = command();
    result.and(file.map_or(Ok(()), save))
}

fn save(TraceFile(draft, path): TraceFile) -> Result<()> {
    // The command itself may have written a picture there.
    check_replaceable(&path)?;
    draft.write_all(trace::to_json().as_bytes())?;
    Ok(draft.commit()?)
}

/// A trace replaces only an earlier trace, so that a slip in its name cannot cost a scene or a picture.
fn check_replaceable(path: &Path) -> Result<()> {
    let mut start = Vec::new();
    if path.is_file() {
        let read = |file: File| file.take(trace::SIGNATURE.len() as u64).read_to_end(&mut start);
        File::open(path).and_then(read).map_err(crate::Error::reading(path))?;
    }
    if start.is_empty() || start == trace::SIGNATURE.as_bytes() {
        return Ok(());
    }
    Err(usage(format_args!("{} is not a trace; give --trace another name", path.display())))
}
