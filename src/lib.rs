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
//!
//! [`Renderer`] blocks until a picture is done. [`Accumulator`] is the same renderer a step at a
//! time, with progress and stopping, and can draw into a texture on your own `wgpu::Device`.
//! With `default-features = false` the crate has no window or command line, and builds for wasm32.

#![warn(missing_docs)]

mod accumulator;
mod animate;
#[cfg(feature = "cli")]
mod bench;
mod checkpoint;
#[cfg(feature = "cli")]
mod cli;
mod engine;
mod error;
mod film;
mod formats;
#[cfg(any(test, fuzzing))]
pub mod fuzzing;
mod memory;
mod notation;
mod output;
mod plan;
mod program;
mod random;
mod render;
mod scene;
#[cfg(feature = "cli")]
mod self_test;
mod system;
#[cfg(test)]
mod testing;
pub mod trace;
mod variation;
#[cfg(any(feature = "window", all(feature = "web", target_family = "wasm")))]
mod viewer;
mod words;

pub use accumulator::{Accumulator, Event, Outputs, Progress, Rows, Settings, Warning};
pub use animate::Animation;
pub use checkpoint::StoredTotals;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{Allocator, main as run_command_line};
pub use engine::Backend;
pub use error::{Error, FormulaError, Result};
pub use film::Depth;
pub use formats::{Collection, Columns, Exported, Loaded, ReadOptions, SceneFormat};
pub use random::{Family, Mutation, Part, Style};
pub use render::{Image, Renderer};
pub use scene::{
    Background, Camera, Color, Coloring, Curve, Cut, Ease, Julia, Look, Map, Polygon, Polyhedron,
    Rule, Sampler, Scene, SceneBuilder, Shading, Target, Timing, Tone,
};
pub use system::{Attractor, Dimension};
// The versions of these crates whose types are in this one's API.
pub use {image, rayon, wgpu};
