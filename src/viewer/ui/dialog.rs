//! The dialog that is open, with what has been entered in it.

use super::benchmark::Benchmark;
use super::browser::Browser;
use crate::formats::Collection;
use crate::plan::Size;
use std::path::PathBuf;

pub enum Dialog {
    Presets,
    Help,
    Benchmark(Benchmark),
    ConfirmClose,
    Browse(Browser),
    Entries { collection: Collection, path: Option<PathBuf>, filter: String },
    Export { size: Size, keep_shape: bool, shape: f64 },
}

impl Dialog {
    pub fn export_for(view: Size) -> Self {
        let size = Size { width: 2 * view.width, height: 2 * view.height };
        Self::Export {
            size,
            keep_shape: true,
            shape: f64::from(view.width) / f64::from(view.height),
        }
    }
}
