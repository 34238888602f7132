//! How a picture is to be stored, apart from its file's name.

use super::{Format, Picture};
use crate::film::Depth;
use crate::plan::Size;
use crate::scene::Scene;
use crate::words;
use serde::{Deserialize, Serialize};
use std::path::Path;

/// A checkpoint keeps these, so that `merge` stores its picture as the render was told to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct PictureOptions {
    pub sixteen_bits: bool,
    pub jpeg_quality: Option<u8>,
    pub dots_per_inch: Option<f64>,
    pub no_metadata: bool,
}

impl PictureOptions {
    /// The format that the extension of `path` names; PNG if it has none.
    pub fn format(self, path: &Path) -> Result<Format, String> {
        let depth = if self.sixteen_bits { Depth::Sixteen } else { Depth::Eight };
        let jpeg =
            Format::Jpeg { quality: self.jpeg_quality.unwrap_or(Format::DEFAULT_JPEG_QUALITY) };
        let formats =
            [("png", Format::Png(depth)), ("jpg", jpeg), ("jpeg", jpeg), ("exr", Format::Exr)];
        let extension = path.extension().unwrap_or("png".as_ref()).to_string_lossy();
        words::choose("kind of image", &extension, &formats)
            .map_err(|cause| format!("{}: {cause}", path.display()))
    }

    pub fn picture(self, scene: &Scene, size: Size, format: Format) -> Picture {
        let mut picture = Picture::of(scene, size, format);
        picture.dots_per_inch = self.dots_per_inch;
        picture.scene.take_if(|_| self.no_metadata);
        picture
    }
}
