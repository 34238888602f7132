//! A PNG written a band at a time, and compressed on all cores.
//!
//! Slices of rows are deflated apart. Each ends on a byte boundary with no final block, so they
//! join into one zlib stream.

use super::Draft;
use crate::error::Result;
use crate::plan::Size;
use flate2::Compression;
use flate2::write::DeflateEncoder;
use rayon::prelude::*;
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use zlib_rs::adler32::{adler32, adler32_combine};

const SLICE_BYTES: usize = 1 << 18;
/// Higher levels take several times as long, for a few per cent.
const LEVEL: u32 = 2;
const ZLIB_HEADER: [u8; 2] = [0x78, 0x5e];
const EMPTY_FINAL_BLOCK: [u8; 2] = [0x03, 0x00];
const FILTER_SUB: u8 = 1;

pub struct PngWriter<'a> {
    draft: &'a Draft,
    writer: png::Writer<&'a File>,
    width: usize,
    transparent: bool,
    checksum: u32,
}

struct Slice {
    deflated: Vec<u8>,
    checksum: u32,
    filtered_bytes: u64,
}

/// An sRGB encoder of eight bits a channel, with alpha only if it is needed.
pub(super) fn encoder(file: &File, size: Size, transparent: bool) -> png::Encoder<'static, &File> {
    let mut encoder = png::Encoder::new(file, size.width, size.height);
    encoder.set_color(if transparent { png::ColorType::Rgba } else { png::ColorType::Rgb });
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    encoder
}

/// Writes a whole image of four bytes a pixel to `path`.
pub fn save_png(path: &Path, size: Size, transparent: bool, rgba: &[u8]) -> Result<()> {
    let draft = Draft::create(path)?;
    let mut writer = PngWriter::new(&draft, size, transparent)?;
    writer.write_rows(rgba)?;
    writer.finish()?;
    draft.commit()
}

impl<'a> PngWriter<'a> {
    pub fn new(draft: &'a Draft, size: Size, transparent: bool) -> Result<Self> {
        let header = encoder(draft.file(), size, transparent).write_header();
        let writer = header.map_err(|cause| draft.error(cause))?;
        let mut png = Self { draft, writer, width: size.width as usize, transparent, checksum: 1 };
        png.write_data(&ZLIB_HEADER)?;
        Ok(png)
    }

    /// Takes whole rows of four bytes a pixel.
    pub fn write_rows(&mut self, rgba: &[u8]) -> Result<()> {
        let (width, transparent) = (self.width, self.transparent);
        let slices = rgba.par_chunks(4 * width * SLICE_BYTES.div_ceil(4 * width)).map(|rows| {
            compress(&if transparent { filter::<4>(rows, width) } else { filter::<3>(rows, width) })
        });
        for slice in slices.collect::<io::Result<Vec<_>>>().map_err(|e| self.draft.error(e))? {
            self.checksum = adler32_combine(self.checksum, slice.checksum, slice.filtered_bytes);
            self.write_data(&slice.deflated)?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<()> {
        self.write_data(&[&EMPTY_FINAL_BLOCK[..], &self.checksum.to_be_bytes()].concat())?;
        self.writer.finish().map_err(|cause| self.draft.error(cause))
    }

    fn write_data(&mut self, bytes: &[u8]) -> Result<()> {
        self.writer.write_chunk(png::chunk::IDAT, bytes).map_err(|cause| self.draft.error(cause))
    }
}

/// Stores the first `CHANNELS` bytes of each pixel as differences from the pixel to its left.
fn filter<const CHANNELS: usize>(rgba: &[u8], width: usize) -> Vec<u8> {
    let row_bytes = 1 + CHANNELS * width;
    let mut filtered = vec![FILTER_SUB; rgba.len() / (4 * width) * row_bytes];
    for (row, pixels) in filtered.chunks_mut(row_bytes).zip(rgba.as_chunks::<4>().0.chunks(width)) {
        let mut left = [0; 4];
        for (stored, pixel) in row[1..].as_chunks_mut::<CHANNELS>().0.iter_mut().zip(pixels) {
            *stored = std::array::from_fn(|channel| pixel[channel].wrapping_sub(left[channel]));
            left = *pixel;
        }
    }
    filtered
}

fn compress(filtered: &[u8]) -> io::Result<Slice> {
    let mut encoder = DeflateEncoder::new(Vec::new(), Compression::new(LEVEL));
    encoder.write_all(filtered)?;
    let deflated = encoder.flush_finish()?;
    Ok(Slice { deflated, checksum: adler32(1, filtered), filtered_bytes: filtered.len() as u64 })
}
