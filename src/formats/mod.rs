//! Bytes to scenes and back, a file for each format.

mod collection;
mod csv;
mod eck;
mod export;
mod flame;
mod fractint;
pub mod link;
mod notebook;
pub mod pack;
pub mod palette;
pub mod photo;
mod png;
pub mod presets;
mod published;
mod read;
mod text;
mod toml;
mod zip;

pub use collection::{Collection, Entry, Heeds, Loaded, ReadOptions};
pub use export::{SceneFormat, export};
#[cfg(feature = "cli")]
pub use flame::{DEFAULT_FLAME_SIZE, is_for_jwildfire};
pub use png::PNG_SCENE_KEYWORD;
pub use published::{Columns, evaluate_number};
pub use read::{CHECKPOINT_MAGIC, open, read, scene_in_png};
pub use toml::{is_only_a_scene, read_unchecked};

use crate::error::{Error, Result};
use crate::scene::Scene;
use std::path::Path;

impl Scene {
    /// One of the built-in scenes, such as `fern`.
    pub fn preset(name: &str) -> Result<Self> {
        presets::find(name).ok_or_else(|| {
            Error::NotFound(format!("there is no preset `{name}`{}", presets::hint(name)))
        })?
    }

    /// Reads a file in any format that the program reads. Of several entries, it takes the first
    /// that can be drawn.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Ok(open(path.as_ref(), &ReadOptions::default())?.pick(None)?.scene)
    }

    /// As [`Scene::open`], from a file's content.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Ok(read(bytes, Path::new("scene"), &ReadOptions::default())?.pick(None)?.scene)
    }

    /// Reads the text of a scene file.
    pub fn from_toml(text: &str) -> Result<Self> {
        toml::read(text, "scene")
    }

    /// The text of a scene file that reads back as this scene.
    pub fn to_toml(&self) -> String {
        toml::write(self)
    }
}

#[cfg(test)]
mod tests;
