//! The live window: a studio for looking at a scene, editing it and learning from it.
//!
//! `editor/` is the editing logic, with no drawing in it; `ui/` is egui on top of that, with no
//! wgpu in it; the rest is the window, and the picture that accumulates in it.

mod display;
mod editor;
mod errand;
mod exchange;
mod graphics;
mod live;
mod page;
mod panics;
mod recovery;
mod rescue;
mod screen;
mod ui;
mod underlay;
#[cfg(target_family = "wasm")]
mod web;
mod window;

pub use display::Display;
pub use editor::Document;
#[cfg(not(target_family = "wasm"))]
pub use window::run;
