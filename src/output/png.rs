//! A PNG written a tile at a time, and compressed on all cores.
//!
//! Slices of rows are deflated independently. Each ends on a byte boundary with no final block, so
//! they join into one zlib stream.

use super::Picture;
use super::provenance::PROVENANCE_KEYWORD;
use super::stamp::STAMP_KEYWORD;
use crate::film::Depth;
use crate::formats::PNG_SCENE_KEYWORD;
use crate::plan::Size;
use rayon::prelude::*;
use std::io::{self, Write};
use zlib_rs::adler32::{adler32, adler32_combine};
use zlib_rs::{Deflate, DeflateConfig, DeflateFlush, Strategy, compress_bound};

const SLICE_BYTES: usize = 1 << 18;
/// The deflate level. Higher levels take several times as long, to save a few per cent.
const LEVEL: i32 = 2;
/// One byte in this many is read to tell whether a slice is noise.
const SAMPLED_BYTES: usize = 61;
const ZLIB_HEADER: [u8; 2] = [0x78, 0x5e];
const EMPTY_FINAL_BLOCK: [u8; 2] = [0x03, 0x00];
const FILTER_SUB: u8 = 1;
const RUN_PIXELS: usize = 64;

pub struct PngWriter<W: Write> {
    writer: png::Writer<W>,
    picture: Picture,
    checksum: u32,
}

struct Slice {
    deflated: Vec<u8>,
    checksum: u32,
    filtered_bytes: u64,
}

/// An sRGB encoder of eight bits a channel, with alpha only if it is needed.
pub(super) fn encoder<W: Write>(
    file: W,
    size: Size,
    transparent: bool,
) -> png::Encoder<'static, W> {
    let mut encoder = png::Encoder::new(file, size.width, size.height);
    encoder.set_color(if transparent { png::ColorType::Rgba } else { png::ColorType::Rgb });
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    encoder
}

impl<W: Write> PngWriter<W> {
    pub fn new(file: W, picture: &Picture) -> io::Result<Self> {
        let mut encoder = encoder(file, picture.size, picture.transparent);
        if picture.format.depth() == Depth::Sixteen {
            encoder.set_depth(png::BitDepth::Sixteen);
        }
        let per_metre = picture.dots_per_inch.map(|dots| (dots / 0.0254).round() as u32);
        encoder.set_pixel_dims(per_metre.map(|n| png::PixelDimensions {
            xppu: n,
            yppu: n,
            unit: png::Unit::Meter,
        }));
        if let Some(provenance) = picture.provenance {
            encoder.add_text_chunk(PROVENANCE_KEYWORD.to_owned(), provenance.text())?;
        }
        if let Some(scene) = &picture.scene {
            encoder.add_itxt_chunk(PNG_SCENE_KEYWORD.to_owned(), scene.to_toml())?;
        }
        if let Some(stamp) = picture.stamp {
            encoder.add_text_chunk(STAMP_KEYWORD.to_owned(), stamp.text())?;
        }
        let writer = encoder.write_header()?;
        let mut png = Self { writer, picture: picture.clone(), checksum: 1 };
        png.write_data(&ZLIB_HEADER)?;
        Ok(png)
    }

    /// Takes whole rows at the picture's depth.
    pub fn write_rows(&mut self, rows: &[u8]) -> io::Result<()> {
        let (width, depth) = (self.picture.size.width as usize, self.picture.format.depth());
        let filter = match (depth, self.picture.transparent) {
            (Depth::Eight, false) => filter::<4, 3>,
            (Depth::Eight, true) => filter::<4, 4>,
            (Depth::Sixteen, false) => filter::<8, 6>,
            (Depth::Sixteen, true) => filter::<8, 8>,
        };
        let row_bytes = self.picture.row_bytes();
        let slices = rows
            .par_chunks(row_bytes * SLICE_BYTES.div_ceil(row_bytes))
            .map(|rows| compress(&filter(rows, width)));
        for slice in slices.collect::<io::Result<Vec<_>>>()? {
            self.checksum = adler32_combine(self.checksum, slice.checksum, slice.filtered_bytes);
            self.write_data(&slice.deflated)?;
        }
        Ok(())
    }

    pub fn finish(mut self, points: u64) -> io::Result<()> {
        self.write_data(&[&EMPTY_FINAL_BLOCK[..], &self.checksum.to_be_bytes()].concat())?;
        if self.picture.scene.is_some() {
            let chunk = png::text_metadata::TEXtChunk::new("chaosgame points", points.to_string());
            self.writer.write_text_chunk(&chunk)?;
        }
        Ok(self.writer.finish()?)
    }

    fn write_data(&mut self, bytes: &[u8]) -> io::Result<()> {
        Ok(self.writer.write_chunk(png::chunk::IDAT, bytes)?)
    }
}

/// Stores the first `KEPT` of each pixel's `BYTES` as differences from the pixel to its left.
fn filter<const BYTES: usize, const KEPT: usize>(rows: &[u8], width: usize) -> Vec<u8> {
    let row_bytes = 1 + KEPT * width;
    // PNG's sixteen-bit channels are big-endian.
    let swap = usize::from(BYTES == 8 && cfg!(target_endian = "little"));
    let mut filtered = vec![0; rows.len() / (BYTES * width) * row_bytes];
    for (row, pixels) in
        filtered.chunks_mut(row_bytes).zip(rows.as_chunks::<BYTES>().0.chunks(width))
    {
        row[0] = FILTER_SUB;
        let mut left = [0; BYTES];
        for (stored, pixels) in
            row[1..].as_chunks_mut::<KEPT>().0.chunks_mut(RUN_PIXELS).zip(pixels.chunks(RUN_PIXELS))
        {
            // Skip flat runs, such as background: `filtered` already holds their zeros.
            if pixels.iter().fold(true, |all, pixel| all & (*pixel == left)) {
                continue;
            }
            for (stored, pixel) in stored.iter_mut().zip(pixels) {
                *stored =
                    std::array::from_fn(|byte| pixel[byte ^ swap].wrapping_sub(left[byte ^ swap]));
                left = *pixel;
            }
        }
    }
    filtered
}

fn compress(filtered: &[u8]) -> io::Result<Slice> {
    // Noise has nothing to match. Looking only for runs, or for nothing, packs it as well, and sooner.
    let zeros = filtered.iter().step_by(SAMPLED_BYTES).filter(|&&byte| byte == 0).count();
    let strategy = match 4 * zeros * SAMPLED_BYTES / filtered.len().max(1) {
        0 => Strategy::HuffmanOnly,
        1 => Strategy::Rle,
        _ => Strategy::Default,
    };
    // A negative size of window asks for no header.
    let config = DeflateConfig { level: LEVEL, window_bits: -15, strategy, ..Default::default() };
    let mut deflate = Deflate::new_with_config(config);
    // The bound leaves room for a header and a checksum, which is more than a flush takes.
    let mut deflated = vec![0; compress_bound(filtered.len())];
    (deflate.compress(filtered, &mut deflated, DeflateFlush::SyncFlush))
        .map_err(|error| io::Error::other(error.as_str()))?;
    deflated.truncate(deflate.total_out() as usize);
    deflated.shrink_to_fit();
    Ok(Slice { deflated, checksum: adler32(1, filtered), filtered_bytes: filtered.len() as u64 })
}

#[cfg(test)]
#[test]
fn slices_of_noise_and_of_patterns_join_into_one_stream() {
    use rand::{RngExt, SeedableRng};
    let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(0);
    let noise = Vec::from_iter((0..SLICE_BYTES).map(|_| rng.random::<u8>()));
    let pattern = [&noise[..100], &[0; 300]].concat().repeat(SLICE_BYTES / 400);
    let slices = [&noise[..], &pattern, &[7]];
    let deflated = slices.map(|slice| compress(slice).unwrap().deflated);
    assert!(deflated[1].len() < pattern.len() / 20);
    let (stream, mut read) = ([&deflated.concat()[..], &EMPTY_FINAL_BLOCK].concat(), Vec::new());
    io::copy(&mut flate2::read::DeflateDecoder::new(&stream[..]), &mut read).unwrap();
    assert!(read == slices.concat());
}
