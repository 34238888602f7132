//! Why a file is being chosen.

use crate::viewer::export_settings::ExportSettings;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    Read(ReadAs),
    Save { then_quit: bool },
    Export(ExportSettings),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReadAs {
    Scene,
    Palette,
    Tracing,
    /// A folder of scenes or, in a web page, one of its files.
    Folder,
}

impl Purpose {
    pub fn title(self) -> &'static str {
        match self {
            Self::Read(ReadAs::Scene) => "Open a scene, flame, pack, table, PNG or checkpoint",
            Self::Read(ReadAs::Folder) => "Open a folder of scenes",
            Self::Read(ReadAs::Palette) => "Open a palette, a flame or a photograph",
            Self::Read(ReadAs::Tracing) => "Open a picture to trace",
            Self::Save { .. } => "Save the scene",
            Self::Export(settings) if settings.format.is_movie() => "Export the movie",
            Self::Export(_) => "Export the picture",
        }
    }

    pub fn verb(self) -> &'static str {
        match self {
            Self::Read(_) => "Open",
            Self::Save { .. } => "Save",
            Self::Export(_) => "Export",
        }
    }

    /// The extension that a bare name gets, if a file is to be written.
    fn extension(self) -> Option<&'static str> {
        match self {
            Self::Read(_) => None,
            Self::Save { .. } => Some("toml"),
            Self::Export(settings) => Some(settings.format.extension()),
        }
    }

    /// The file name to suggest for a scene with this title, if a file is to be written.
    pub fn file_name(self, title: &str) -> Option<String> {
        let words = title.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        let stem = words.collect::<Vec<_>>().join("-").to_lowercase();
        Some(format!("{}.{}", if stem.is_empty() { "untitled" } else { &stem }, self.extension()?))
    }

    pub fn completed(self, path: &Path) -> PathBuf {
        match self.extension() {
            Some(ending) if path.extension().is_none() && !path.is_dir() => {
                path.with_extension(ending)
            }
            _ => path.to_owned(),
        }
    }
}
