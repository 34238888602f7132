//! The dialog that is open, with what has been entered in it.

use super::benchmark::Benchmark;
use super::browser::Browser;
use super::purpose::Product;
use crate::formats::Collection;
use crate::plan::Size;
use std::path::PathBuf;

/// The side of a square with as many pixels as a movie has by default.
const MOVIE_PIXELS: f64 = 540.0;

pub enum Dialog {
    Presets,
    Help,
    Benchmark(Benchmark),
    ConfirmClose,
    Browse(Browser),
    Entries { collection: Collection, path: Option<PathBuf>, filter: String },
    Export { product: Product, keep_shape: bool, shape: f64 },
}

impl Dialog {
    /// A picture is twice the size of the view at first, and a movie small enough to be quick.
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
