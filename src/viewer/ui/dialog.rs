//! The dialog that is open, with what has been entered in it.

use super::action::File;
use super::benchmark::Benchmark;
use super::browser::Browser;
use super::purpose::Product;
use super::recent_work::RecentWork;
use crate::formats::{Collection, ReadOptions};
use crate::plan::Size;

/// The side of a square with as many pixels as a movie has by default.
const MOVIE_PIXELS: f64 = 540.0;

pub enum Dialog {
    Presets,
    Help,
    Benchmark(Benchmark),
    ConfirmClose(AtStake),
    RecentWork(RecentWork),
    Browse(Browser),
    Entries { collection: Collection, file: File, options: ReadOptions, filter: String },
    Columns { file: File, options: ReadOptions, typed: String },
    Export { product: Product, keep_shape: bool, shape: f64 },
}

/// What quitting now would lose.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AtStake {
    Changes,
    /// Changes to another scene, which could not be stored.
    EarlierWork,
    Export,
}

impl Dialog {
    /// The export dialog. A picture defaults to twice the view's size, and a movie to a small size.
    pub fn export_for(view: Size, is_movie: bool) -> Self {
        let shape = f64::from(view.width) / f64::from(view.height);
        let even = |pixels: f64| 2 * (pixels / 2.0).max(1.0) as u32;
        let size = match is_movie {
            true => Size {
                width: even(MOVIE_PIXELS * shape.sqrt()),
                height: even(MOVIE_PIXELS / shape.sqrt()),
            },
            false => Size { width: 2 * view.width, height: 2 * view.height },
        };
        Self::Export { product: Product { is_movie, size }, keep_shape: true, shape }
    }
}
