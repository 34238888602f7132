//! A GIF's global palette, and the quantisation of frames to it.

use color_quant::NeuQuant;
use glam::IVec3;

const SAMPLES_PER_FRAME: usize = 60_000;
/// Colours that agree in this many leading bits of each channel share a palette entry.
const LOOKUP_BITS: u32 = 6;
/// The background has an entry to itself, so that it stays exact.
pub const BACKGROUND_INDEX: u8 = 255;
/// Error diffusion: a pixel further than this from its palette entry passes the error to the next
/// such pixel, which keeps the picture's brightness. Diffusing all errors would add noise and size.
const LARGEST_DROPPED_ERROR: i32 = 6;

/// The colours of a few typical frames.
pub struct Samples {
    colors: Vec<[u8; 4]>,
    background: Option<[u8; 4]>,
    is_transparent: bool,
}

pub struct GifPalette {
    /// Red, green and blue, entry by entry.
    pub bytes: Vec<u8>,
    entries: Vec<u8>,
    samples: Samples,
}

fn levels(color: &[u8]) -> IVec3 {
    IVec3::new(color[0].into(), color[1].into(), color[2].into())
}

impl Samples {
    pub fn new(is_transparent: bool) -> Self {
        Self { colors: Vec::new(), background: None, is_transparent }
    }

    pub fn add(&mut self, rgba: &[u8]) {
        let pixels = rgba.as_chunks::<4>().0;
        let background = levels(self.background.get_or_insert_with(|| commonest(pixels)));
        let drawn: Vec<_> = pixels.iter().filter(|pixel| !self.is_background(pixel)).collect();
        for (number, pixel) in (0..).zip(drawn.iter().step_by(drawn.len() / SAMPLES_PER_FRAME + 1))
        {
            // Fade some samples towards the background, to cover fades between sampled frames.
            let eighths =
                if number % 8 == 7 && !self.is_transparent { 1 + number / 8 % 6 } else { 8 };
            let color = background + (levels(*pixel) - background) * eighths / 8;
            self.colors.push(color.extend(255).to_array().map(|level| level as u8));
        }
    }

    fn is_background(&self, pixel: &[u8; 4]) -> bool {
        if self.is_transparent { pixel[3] == 0 } else { Some(*pixel) == self.background }
    }
}

impl GifPalette {
    pub fn new(samples: Samples) -> Self {
        let background = samples.background.unwrap_or_default();
        let colors = if samples.colors.is_empty() { &[background][..] } else { &samples.colors };
        let quantizer = NeuQuant::new(1, BACKGROUND_INDEX.into(), colors.as_flattened());
        let bytes = [&quantizer.color_map_rgb()[..], &background[..3]].concat();
        let entry = |key: u32| {
            let channel =
                |place: u32| ((key >> (place * LOOKUP_BITS)) << (8 - LOOKUP_BITS)) as u8 | 2;
            let color = [channel(2), channel(1), channel(0), u8::MAX];
            let found = quantizer.index_of(&color);
            let distance = |entry: &[u8]| levels(entry).distance_squared(levels(&color));
            let is_fainter = distance(&background) < distance(&bytes[3 * found..]);
            if is_fainter && !samples.is_transparent { BACKGROUND_INDEX } else { found as u8 }
        };
        Self { entries: (0..1 << (3 * LOOKUP_BITS)).map(entry).collect(), bytes, samples }
    }

    /// The palette index for `color`, and the quantisation error.
    fn nearest(&self, color: IVec3) -> (u8, IVec3) {
        let bits = (color.clamp(IVec3::ZERO, IVec3::splat(255)) >> (8 - LOOKUP_BITS)).to_array();
        let index = self.entries
            [bits.iter().fold(0, |key, &channel| key << LOOKUP_BITS | channel as usize)];
        (index, color - levels(&self.bytes[3 * usize::from(index)..]))
    }

    pub fn indices(&self, rgba: &[u8], width: usize) -> Vec<u8> {
        let mut owed = IVec3::ZERO;
        let is_clear = |place: usize, alpha: u8| {
            self.samples.is_transparent && alpha <= alpha_threshold(place % width, place / width)
        };
        let index = |(place, pixel): (usize, &[u8; 4])| match self.nearest(levels(pixel)) {
            _ if self.samples.is_background(pixel) || is_clear(place, pixel[3]) => BACKGROUND_INDEX,
            (index, error) if error.abs().max_element() <= LARGEST_DROPPED_ERROR => index,
            _ => {
                let (index, error) = self.nearest(levels(pixel) + owed);
                owed = error.clamp(IVec3::splat(-64), IVec3::splat(64));
                index
            }
        };
        rgba.as_chunks().0.iter().enumerate().map(index).collect()
    }
}

/// A GIF's pixel is opaque or clear, so alpha is dithered. The thresholds, from 0 to 254, follow the
/// R2 sequence, which spreads them evenly; they are the same in every frame, so nothing flickers.
fn alpha_threshold(column: usize, row: usize) -> u8 {
    (255.0 * (0.754_877_666 * column as f64 + 0.569_840_291 * row as f64).fract()) as u8
}

fn commonest(pixels: &[[u8; 4]]) -> [u8; 4] {
    let mut sorted = pixels.to_vec();
    sorted.sort_unstable();
    sorted.chunk_by(PartialEq::eq).max_by_key(|same| same.len()).map_or([0; 4], |same| same[0])
}
