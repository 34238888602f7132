//! A finished picture in memory.

use crate::accumulator::Warning;
use crate::error::{Error, Result};
use crate::output::Picture;
use crate::plan::Size;
use image::RgbaImage;
use std::path::Path;

/// A finished picture.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Image {
    /// In pixels.
    pub width: u32,
    /// In pixels.
    pub height: u32,
    /// sRGB with straight alpha, four bytes a pixel, top row first.
    pub rgba: Vec<u8>,
    /// The number of walker steps that were plotted.
    pub points: u64,
    /// The number of those points that landed in the image.
    pub hits: u64,
    /// Warnings from the render, to show to the user.
    pub warnings: Vec<Warning>,
}

impl Image {
    fn checked_size(&self) -> Result<Size> {
        let (size, bytes) = (Size::new(self.width, self.height)?, self.rgba.len());
        let fault = || Error::Settings(format!("{bytes} bytes are not a {size} image"));
        (bytes as u64 == 4 * size.pixels()).then_some(size).ok_or_else(fault)
    }

    /// Writes a PNG. An earlier file at `path` is replaced only once the new one is whole.
    pub fn save_png(&self, path: impl AsRef<Path>) -> Result<()> {
        let transparent = self.rgba.iter().skip(3).step_by(4).any(|&alpha| alpha < u8::MAX);
        Picture::plain(self.checked_size()?, transparent).save(path.as_ref(), &self.rgba)
    }

    /// Converts to the `image` crate's type without copying. Fails only if `width`, `height` and
    /// `rgba` have been changed so that they disagree.
    pub fn into_rgba8(self) -> Result<RgbaImage> {
        let Size { width, height } = self.checked_size()?;
        Ok(RgbaImage::from_raw(width, height, self.rgba).unwrap_or_default())
    }
}
