//! A finished picture in memory.

use crate::accumulator::Warning;
use crate::error::{Error, Result};
use crate::output::{Format, Picture, PictureOptions, PngWriter};
use crate::plan::Size;
use crate::scene::Scene;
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
    /// The scene, with the settings that render this picture again.
    pub(super) scene: Option<Box<Scene>>,
}

impl Image {
    fn checked_size(&self) -> Result<Size> {
        let (size, bytes) = (Size::new(self.width, self.height)?, self.rgba.len());
        let fault = || Error::Settings(format!("{bytes} bytes are not a {size} image"));
        (bytes as u64 == 4 * size.pixels()).then_some(size).ok_or_else(fault)
    }

    fn plain_picture(&self) -> Result<Picture> {
        let transparent = self.rgba.iter().skip(3).step_by(4).any(|&alpha| alpha < u8::MAX);
        Ok(Picture::plain(self.checked_size()?, transparent))
    }

    /// Writes a PNG that carries its scene, or a JPEG, as the extension of `path` says. An earlier
    /// file is replaced only once the new one is whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let format = PictureOptions::default().format(path.as_ref()).map_err(Error::Settings)?;
        if format == Format::Exr {
            let cause = "OpenEXR needs more than this image's eight bits; use `render_to_file`";
            return Err(Error::Settings(cause.to_owned()));
        }
        let picture = Picture { format, scene: self.scene.clone(), ..self.plain_picture()? };
        picture.save_with_points(path.as_ref(), &self.rgba, self.points)
    }

    /// Writes a PNG of the pixels alone. An earlier file at `path` is replaced only once the new
    /// one is whole.
    pub fn save_png(&self, path: impl AsRef<Path>) -> Result<()> {
        self.plain_picture()?.save(path.as_ref(), &self.rgba)
    }

    /// The bytes of a PNG that carries its scene.
    pub fn to_png(&self) -> Result<Vec<u8>> {
        let picture = Picture { scene: self.scene.clone(), ..self.plain_picture()? };
        let mut bytes = Vec::new();
        let written = PngWriter::new(&mut bytes, &picture).and_then(|mut writer| {
            writer.write_rows(&self.rgba)?;
            writer.finish(self.points)
        });
        written.map_err(Error::writing("the PNG".as_ref())).map(|()| bytes)
    }

    /// Converts to the `image` crate's type without copying. Fails only if `width`, `height` and
    /// `rgba` have been changed so that they disagree.
    pub fn into_rgba8(self) -> Result<RgbaImage> {
        let Size { width, height } = self.checked_size()?;
        Ok(RgbaImage::from_raw(width, height, self.rgba).unwrap_or_default())
    }
}

/// An image with no scene and no count of points, such as an animation's frame.
impl From<RgbaImage> for Image {
    fn from(pixels: RgbaImage) -> Self {
        let ((width, height), rgba) = (pixels.dimensions(), pixels.into_raw());
        Self { width, height, rgba, points: 0, hits: 0, warnings: Vec::new(), scene: None }
    }
}
