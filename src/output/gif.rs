//! An animated GIF with one palette for all frames, so that colours do not flicker.

use super::Draft;
use super::movie::{FrameWriter, Movie};
use crate::error::{Error, Result};
use color_quant::NeuQuant;
use std::fs::File;
use std::io;

const SAMPLES_PER_FRAME: usize = 60_000;
/// Colours that agree in this many leading bits of each channel share a palette entry.
const LOOKUP_BITS: u32 = 6;
/// The background has an entry to itself, so that it stays exact.
const BACKGROUND_INDEX: u8 = 255;

pub struct GifWriter<'a> {
    draft: &'a Draft,
    movie: &'a Movie,
    samples: Vec<[u8; 4]>,
    background: Option<[u8; 4]>,
    /// From the first frame on: the encoder, and each colour's palette entry.
    started: Option<(gif::Encoder<&'a File>, Vec<u8>)>,
    frames_written: u32,
}

impl<'a> GifWriter<'a> {
    pub fn new(draft: &'a Draft, movie: &'a Movie) -> Result<Self> {
        if movie.size.width.max(movie.size.height) > u16::MAX.into() {
            return Err(Error::Settings(format!(
                "a GIF has at most {} pixels on a side",
                u16::MAX
            )));
        }
        if movie.frames_per_second > 50.0 {
            return Err(Error::Settings(
                "a GIF plays at most 50 frames a second; use .apng".to_owned(),
            ));
        }
        Ok(Self {
            draft,
            movie,
            samples: Vec::new(),
            background: None,
            started: None,
            frames_written: 0,
        })
    }

    /// Takes one of a few typical frames, before the first.
    pub fn sample(&mut self, rgba: &[u8]) {
        let pixels = rgba.as_chunks::<4>().0;
        self.background.get_or_insert_with(|| commonest(pixels));
        let drawn: Vec<_> = pixels.iter().filter(|pixel| !self.is_background(pixel)).collect();
        let spaced = drawn.iter().step_by(drawn.len() / SAMPLES_PER_FRAME + 1);
        self.samples.extend(spaced.map(|&&[red, green, blue, _]| [red, green, blue, u8::MAX]));
    }

    fn is_background(&self, pixel: &[u8; 4]) -> bool {
        if self.movie.transparent { pixel[3] < 128 } else { Some(*pixel) == self.background }
    }

    fn start(&self) -> Result<(gif::Encoder<&'a File>, Vec<u8>), gif::EncodingError> {
        let background = self.background.unwrap_or_default();
        let samples = if self.samples.is_empty() { &[background][..] } else { &self.samples };
        let quantizer = NeuQuant::new(1, BACKGROUND_INDEX.into(), samples.as_flattened());
        let palette = [&quantizer.color_map_rgb()[..], &background[..3]].concat();
        let entry = |key: u32| {
            let channel =
                |place: u32| ((key >> (place * LOOKUP_BITS)) << (8 - LOOKUP_BITS)) as u8 | 2;
            quantizer.index_of(&[channel(2), channel(1), channel(0), u8::MAX]) as u8
        };
        let (width, height) = (self.movie.size.width as u16, self.movie.size.height as u16);
        let mut encoder = gif::Encoder::new(self.draft.file(), width, height, &palette)?;
        encoder.set_repeat(gif::Repeat::Infinite)?;
        Ok((encoder, (0..1 << (3 * LOOKUP_BITS)).map(entry).collect()))
    }

    fn encode(&mut self, rgba: &[u8]) -> Result<(), gif::EncodingError> {
        let (mut encoder, entries) = self.started.take().map_or_else(|| self.start(), Ok)?;
        let index = |pixel: &[u8; 4]| {
            let key = pixel[..3]
                .iter()
                .fold(0, |key, &c| key << LOOKUP_BITS | usize::from(c >> (8 - LOOKUP_BITS)));
            if self.is_background(pixel) { BACKGROUND_INDEX } else { entries[key] }
        };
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
            buffer: rgba.as_chunks().0.iter().map(index).collect(),
            ..gif::Frame::default()
        })?;
        self.frames_written += 1;
        self.started = Some((encoder, entries));
        Ok(())
    }
}

impl FrameWriter for GifWriter<'_> {
    fn finish(self: Box<Self>) -> Result<()> {
        let finished = self.started.map(|(encoder, _)| encoder.into_inner()).transpose();
        finished.map(drop).map_err(|cause| self.draft.error(io::Error::other(cause)))
    }

    fn write_frame(&mut self, _: u32, rgba: &[u8]) -> Result<()> {
        self.encode(rgba).map_err(|cause| self.draft.error(io::Error::other(cause)))
    }
}

fn commonest(pixels: &[[u8; 4]]) -> [u8; 4] {
    let mut sorted = pixels.to_vec();
    sorted.sort_unstable();
    sorted.chunk_by(PartialEq::eq).max_by_key(|same| same.len()).map_or([0; 4], |same| same[0])
}
