//! The live window: a studio for looking at a scene, editing it and learning from it.
//!
//! `editor/` is the editing logic, with no drawing in it; `ui/` is egui on top of that, with no
//! wgpu in it; `desktop/` and `web` are the two ways in; the rest is the window, and the
//! picture that accumulates in it.

#[cfg(not(target_family = "wasm"))]
mod desktop;
mod display;
mod editor;
mod errand;
mod exchange;
mod export_job;
mod export_settings;
mod failover;
mod file;
mod graphics;
mod input;
mod keeper;
mod library;
mod live;
mod page;
mod painter;
mod panics;
mod picker;
mod picture;
mod preferences;
mod recent;
mod reduction;
mod screen;
mod storage;
mod ui;
#[cfg(target_family = "wasm")]
mod web;
mod window;
mod work;

#[cfg(not(target_family = "wasm"))]
pub use desktop::{FirstSize, Start, run};
#[cfg(feature = "window")]
pub use display::Display;
#[cfg(feature = "window")]
pub use editor::Document;
