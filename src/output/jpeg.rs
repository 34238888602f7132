//! Baseline JPEG.

use super::picture::Picture;
use super::rows::RowSource;
use crate::error::{Error, Result};
use crate::plan::Size;
use jpeg_encoder::{
    Encoder, ImageBuffer, JpegColorType, PixelDensity, SamplingFactor, rgb_to_ycbcr,
};
use std::cell::RefCell;
use std::fs::File;
use std::io::{self, BufWriter, Write};

/// APP15, which no standard has claimed.
const PROVENANCE_SEGMENT: u8 = 15;

pub fn check(picture: &Picture) -> Result<()> {
    if picture.transparent {
        return Err(Error::NoAlpha { format: "a JPEG", instead: "a PNG" });
    }
    if picture.size.width.max(picture.size.height) > u16::MAX.into() {
        return Err(Error::Settings(format!("a JPEG has at most {} pixels on a side", u16::MAX)));
    }
    Ok(())
}

pub fn encode(file: File, picture: Picture, quality: u8, rows: RowSource) -> io::Result<()> {
    let mut file = BufWriter::new(file);
    let mut encoder = Encoder::new(&mut file, quality);
    // Colour at half resolution would smear lines that are one pixel wide.
    encoder.set_sampling_factor(SamplingFactor::F_1_1);
    if let Some(dots) = picture.dots_per_inch {
        encoder.set_density(PixelDensity::dpi(dots.round() as u16));
    }
    if let Some(provenance) = picture.provenance {
        let mark = provenance.text().into_bytes();
        encoder.add_app_segment(PROVENANCE_SEGMENT, mark).map_err(io::Error::other)?;
    }
    let source = JpegSource { size: picture.size, rows: RefCell::new(rows) };
    encoder.encode_image(source).map_err(io::Error::other)?;
    file.flush()
}

struct JpegSource {
    size: Size,
    rows: RefCell<RowSource>,
}

impl ImageBuffer for JpegSource {
    fn get_jpeg_color_type(&self) -> JpegColorType {
        JpegColorType::Ycbcr
    }

    fn width(&self) -> u16 {
        self.size.width as u16
    }

    fn height(&self) -> u16 {
        self.size.height as u16
    }

    fn fill_buffers(&self, y: u16, buffers: &mut [Vec<u8>; 4]) {
        let mut rows = self.rows.borrow_mut();
        // The encoder cannot be told to stop, so an abandoned image is padded, and then discarded.
        let row = rows.row(y.into()).unwrap_or_default();
        let pixels = row.as_chunks().0.iter().chain(std::iter::repeat(&[0; 4]));
        for &[red, green, blue, _] in pixels.take(self.size.width as usize) {
            let channels: [u8; 3] = rgb_to_ycbcr(red, green, blue).into();
            buffers.iter_mut().zip(channels).for_each(|(buffer, value)| buffer.push(value));
        }
    }
}
