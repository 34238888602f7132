//! Pictures that are read for their pixels, and not for a scene.

use crate::error::{Error, Result};
use image::{DynamicImage, ImageDecoder, ImageReader, ImageResult, Limits};
use std::io::{self, BufRead, Seek};
use std::path::Path;

/// Decodes an image and applies its stored orientation. Messages call the stream `path`.
pub fn read(source: impl BufRead + Seek, path: &Path) -> Result<DynamicImage> {
    let decode = || -> ImageResult<_> {
        let mut decoder = ImageReader::new(source).with_guessed_format()?.into_decoder()?;
        Limits::default().reserve(decoder.total_bytes())?;
        let orientation = decoder.orientation()?;
        let mut picture = DynamicImage::from_decoder(decoder)?;
        picture.apply_orientation(orientation);
        Ok(picture)
    };
    decode().map_err(|cause| Error::reading(path)(io::Error::other(cause)))
}
