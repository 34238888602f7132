//! The names of what is built in.

use chaosgame::{Look, Map, Scene, Style};
use pyo3::prelude::*;

/// Return the names that `Scene.preset` takes.
#[pyfunction]
pub fn presets() -> Vec<&'static str> {
    Scene::preset_names().collect()
}

/// Return the names that the `palette` keyword takes.
#[pyfunction]
pub fn palettes() -> Vec<&'static str> {
    Look::palette_names().collect()
}

/// Return the styles that `Scene.random` takes.
#[pyfunction]
pub fn styles() -> Vec<&'static str> {
    Style::NAMED.iter().map(|&(name, _)| name).collect()
}

/// Return the names that a `Map`'s `variations` may have.
#[pyfunction]
pub fn variations() -> Vec<&'static str> {
    Map::variation_names().map(|(name, _)| name).collect()
}
