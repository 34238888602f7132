//! An animated GIF with one palette for all frames, so that colours do not flicker.

use super::gif_palette::{BACKGROUND_INDEX, GifPalette, Samples};
use super::movie::{FrameWriter, Movie};
use crate::error::{Error, Result};
use std::io::{self, Write};
use std::path::Path;

pub struct GifWriter<'a, W: Write> {
    /// The output, until the first frame moves it into the encoder.
    file: Option<W>,
    name: &'a Path,
    movie: &'a Movie,
    pub samples: Samples,
    /// The encoder and the palette, from the first frame on.
    started: Option<(gif::Encoder<W>, GifPalette)>,
    frames_written: u32,
}

impl<'a, W: Write> GifWriter<'a, W> {
    pub fn new(file: W, name: &'a Path, movie: &'a Movie) -> Result<Self> {
        if movie.size.width.max(movie.size.height) > u16::MAX.into() {
            let cause = format!("a GIF has at most {} pixels on a side", u16::MAX);
            return Err(Error::Settings(cause));
        }
        if movie.frames_per_second > 50.0 {
            return Err(Error::Settings(
                "a GIF plays at most 50 frames a second; use .webm or .mp4".to_owned(),
            ));
        }
        let samples = Samples::new(movie.transparent);
        Ok(Self { file: Some(file), name, movie, samples, started: None, frames_written: 0 })
    }

    fn start(&mut self) -> Result<(gif::Encoder<W>, GifPalette), gif::EncodingError> {
        let palette = GifPalette::new(std::mem::replace(&mut self.samples, Samples::new(false)));
        let (width, height) = (self.movie.size.width as u16, self.movie.size.height as u16);
        let file = self.file.take().ok_or(io::Error::from(io::ErrorKind::BrokenPipe))?;
        let mut encoder = gif::Encoder::new(file, width, height, &palette.bytes)?;
        encoder.set_repeat(gif::Repeat::Infinite)?;
        Ok((encoder, palette))
    }

    fn encode(&mut self, rgba: &[u8]) -> Result<(), gif::EncodingError> {
        let (mut encoder, palette) = self.started.take().map_or_else(|| self.start(), Ok)?;
        // Delays are in hundredths of a second; rounding the running time keeps the mean rate.
        let time = |frame: u32| (f64::from(frame) * 100.0 / self.movie.frames_per_second).round();
        encoder.write_frame(&gif::Frame {
            width: self.movie.size.width as u16,
            height: self.movie.size.height as u16,
            delay: (time(self.frames_written + 1) - time(self.frames_written)) as u16,
            transparent: self.movie.transparent.then_some(BACKGROUND_INDEX),
            dispose: if self.movie.transparent {
                gif::DisposalMethod::Background
            } else {
                gif::DisposalMethod::Keep
            },
            buffer: palette.indices(rgba, self.movie.size.width as usize).into(),
            ..gif::Frame::default()
        })?;
        self.frames_written += 1;
        self.started = Some((encoder, palette));
        Ok(())
    }
}

impl<W: Write + Send> FrameWriter for GifWriter<'_, W> {
    fn finish(self: Box<Self>) -> Result<()> {
        let finished = self.started.map(|(encoder, _)| encoder.into_inner()).transpose();
        finished.map(drop).map_err(|cause| Error::writing(self.name)(io::Error::other(cause)))
    }

    fn write_frame(&mut self, _: u32, rgba: &[u8]) -> Result<()> {
        self.encode(rgba).map_err(|cause| Error::writing(self.name)(io::Error::other(cause)))
    }
}
