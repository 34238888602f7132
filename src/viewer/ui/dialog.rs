//! The dialog that is open, with what has been entered in it.

use super::benchmark::Benchmark;
use super::browser::Browser;
use super::export_dialog::ExportDialog;
use super::recent_work::RecentWork;
use crate::formats::ReadOptions;
use crate::viewer::file::File;

pub enum Dialog {
    Presets,
    Help,
    Benchmark(Benchmark),
    ConfirmClose(AtStake),
    RecentWork(RecentWork),
    Browse(Browser),
    Columns { file: File, options: ReadOptions, typed: String },
    Export(Box<ExportDialog>),
}

/// What quitting now would lose.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AtStake {
    Changes,
    /// Changes to another scene, which could not be stored.
    EarlierWork,
    Export,
}
