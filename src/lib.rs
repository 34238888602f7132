//! A GPU and SIMD renderer for the chaos game and iterated function systems.
//!
//! ```
//! use chaosgame::{Backend, Renderer, Scene, Settings};
//!
//! let scene = Scene::from_toml("[polygon]\nn = 5")?;
//! let mut settings = Settings::new(320, 240);
//! settings.points = Some(5_000_000);
//! let image = Renderer::new(Backend::Auto)?.render(&scene, &settings)?;
//! assert_eq!(image.hits, 5_000_000);
//! # let folder = tempfile::tempdir().unwrap();
//! # let path = folder.path().join("pentagon.png");
//! image.save_png(path)?;
//! # Ok::<(), chaosgame::Error>(())
//! ```

#![warn(missing_docs)]

mod animate;
mod bench;
mod checkpoint;
mod cli;
mod engine;
mod error;
mod film;
mod formats;
#[cfg(any(test, fuzzing))]
pub mod fuzzing;
mod output;
mod plan;
mod render;
mod scene;
mod system;
#[cfg(test)]
mod testing;
mod variation;
mod viewer;
mod words;

#[doc(hidden)]
pub use cli::main as run_command_line;
pub use engine::Backend;
pub use error::{Error, Result};
pub use render::{Image, Renderer, Settings};
pub use scene::{
    Background, Camera, Color, Coloring, Curve, Cut, Julia, Look, Map, Polygon, Rule, Scene,
    SceneBuilder, Target, Tone,
};
