//! An animated PNG.

use super::Draft;
use super::movie::{FrameWriter, Movie};
use crate::error::{Error, Result};
use std::fs::File;

/// Browsers show a frame of under 11 ms for 100 ms instead.
const MAX_FRAMES_PER_SECOND: f64 = 90.0;

pub struct ApngWriter<'a> {
    draft: &'a Draft,
    writer: png::Writer<&'a File>,
    channels: usize,
}

impl<'a> ApngWriter<'a> {
    pub fn new(draft: &'a Draft, movie: &Movie) -> Result<Self> {
        if movie.frames_per_second > MAX_FRAMES_PER_SECOND {
            return Err(Error::Settings(format!(
                "browsers play an APNG at no more than {MAX_FRAMES_PER_SECOND} frames a second; \
                 use .webm or .mp4"
            )));
        }
        let start = || {
            let mut encoder = super::png::encoder(draft.file(), movie.size, movie.transparent);
            encoder.set_animated(movie.frames, 0)?;
            encoder.set_frame_delay(100, (100.0 * movie.frames_per_second).round() as u16)?;
            encoder.set_deflate_compression(png::DeflateCompression::Level(3));
            encoder.write_header()
        };
        let writer = start().map_err(|cause| draft.error(cause))?;
        Ok(Self { draft, writer, channels: if movie.transparent { 4 } else { 3 } })
    }
}

impl FrameWriter for ApngWriter<'_> {
    fn finish(self: Box<Self>) -> Result<()> {
        self.writer.finish().map_err(|cause| self.draft.error(cause))
    }

    fn write_frame(&mut self, _: u32, rgba: &[u8]) -> Result<()> {
        let bytes: Vec<u8> =
            rgba.chunks(4).flat_map(|pixel| &pixel[..self.channels]).copied().collect();
        self.writer.write_image_data(&bytes).map_err(|cause| self.draft.error(cause))
    }
}
