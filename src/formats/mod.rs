//! Bytes to a scene and back.

pub mod presets;
mod toml;

use crate::error::{Error, Result};
use crate::scene::Scene;
use std::io::Read;
use std::path::Path;

/// The keyword of the text chunk in which a PNG carries its scene.
pub const PNG_SCENE_KEYWORD: &str = "chaosgame scene";

/// Far above any real scene file.
const MAX_FILE_BYTES: u64 = 64 << 20;

impl Scene {
    /// One of the built-in scenes, such as `fern`.
    pub fn preset(name: &str) -> Result<Self> {
        presets::find(name).ok_or_else(|| {
            Error::NotFound(format!("there is no preset `{name}`{}", presets::hint(name)))
        })?
    }

    /// Reads a scene file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        read(std::fs::File::open(path).map_err(Error::reading(path))?, path)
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

/// Reads a scene from a stream that messages call `name`.
pub fn read(source: impl Read, name: &Path) -> Result<Scene> {
    let mut bytes = Vec::new();
    source.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(Error::reading(name))?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        let cause = format!("it is over the limit of {} MiB", MAX_FILE_BYTES >> 20);
        return Err(Error::reading(name)(std::io::Error::other(cause)));
    }
    toml::read(&String::from_utf8_lossy(&bytes), &name.display().to_string())
}
