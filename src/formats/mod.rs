//! Bytes to scenes and back, a file for each format.

mod collection;
mod csv;
mod eck;
mod export;
mod fault;
mod flame;
mod formula;
mod fractint;
mod limits;
pub mod link;
mod notebook;
#[cfg(feature = "studio")]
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

#[cfg(feature = "studio")]
pub use collection::Entry;
pub use collection::{Collection, Loaded, ReadOptions};
pub use export::{Exported, SceneFormat};
#[cfg(feature = "studio")]
pub use fault::Refusal;
#[cfg(any(feature = "cli", feature = "studio"))]
pub use fault::Remedy;
#[cfg(feature = "cli")]
pub use flame::{DEFAULT_FLAME_SIZE, is_for_jwildfire};
pub use png::PNG_SCENE_KEYWORD;
pub use published::Columns;
#[cfg(feature = "studio")]
pub use published::evaluate_number;
#[cfg(feature = "cli")]
pub use read::scene_in_png;
pub use read::{CHECKPOINT_MAGIC, open, read};
#[cfg(feature = "cli")]
pub use toml::is_only_a_scene;
#[cfg(feature = "studio")]
pub use toml::read_unchecked;

use crate::error::{Error, Result};
use crate::scene::{Look, Scene};
use std::io::Read;
use std::path::Path;

impl Collection {
    /// Reads a file in any format that the program reads, which is told by its content.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        open(path.as_ref(), options).map_err(|refusal| refusal.error)
    }

    /// As [`Collection::open`], from a stream that error messages call `name`.
    pub fn read(source: impl Read, name: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        read(source, name.as_ref(), options).map_err(|refusal| refusal.error)
    }
}

impl Look {
    /// Takes the palette from a gradient file, a flame, a scene or a picture. `entry` picks one of
    /// several gradients, by its name or its number from 1.
    pub fn with_palette_file(self, path: impl AsRef<Path>, entry: Option<&str>) -> Result<Self> {
        Ok(Self { palette: palette::open(path.as_ref())?.pick(entry)?.0, ..self })
    }
}

impl Scene {
    /// The names that [`Scene::preset`] takes.
    pub fn preset_names() -> impl Iterator<Item = &'static str> {
        presets::names()
    }

    /// One of the built-in scenes, such as `fern`.
    pub fn preset(name: &str) -> Result<Self> {
        presets::find(name).ok_or_else(|| {
            Error::NotFound(format!("there is no preset `{name}`{}", presets::hint(name)))
        })?
    }

    /// Reads a file in any format that the program reads. Of several entries, it takes the first
    /// that can be drawn.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Collection::open(path, &ReadOptions::default())?.pick(None)?.scene)
    }

    /// As [`Scene::open`], from a file's content.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Ok(Collection::read(bytes, "scene", &ReadOptions::default())?.pick(None)?.scene)
    }

    /// Reads the text of a scene file.
    pub fn from_toml(text: &str) -> Result<Self> {
        toml::read(text, "scene")
    }

    /// The text of a scene file that reads back as this scene.
    pub fn to_toml(&self) -> String {
        toml::write(self)
    }

    /// The `#scene=…` fragment that opens this scene in the web page. [`Scene::from_bytes`] reads
    /// it back.
    pub fn to_link_fragment(&self) -> String {
        link::fragment(self)
    }

    /// The scene as text in `format`. Fails if the format cannot hold this kind of game.
    pub fn export(&self, format: SceneFormat) -> Result<Exported> {
        export::export(self, format)
    }
}

#[cfg(test)]
mod tests;
