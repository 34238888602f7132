//! Pictures read back, and ways to compare them.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

#[derive(Clone, PartialEq)]
pub struct Picture {
    pub width: usize,
    /// Red, green, blue and alpha, from 0 to 255 at any depth.
    pub pixels: Vec<[f64; 4]>,
}

impl Picture {
    pub fn open(path: &Path) -> Self {
        Self::frames(path).remove(0)
    }

    pub fn of_rgba(width: usize, bytes: &[u8]) -> Self {
        let pixels = bytes.as_chunks().0.iter().map(|pixel| pixel.map(f64::from)).collect();
        Self { width, pixels }
    }

    /// Those of a PNG or an APNG.
    pub fn frames(path: &Path) -> Vec<Self> {
        let mut reader =
            png::Decoder::new(BufReader::new(File::open(path).unwrap())).read_info().unwrap();
        let count = reader.info().animation_control.map_or(1, |animation| animation.num_frames);
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let mut frame = |_| {
            let info = reader.next_frame(&mut bytes).unwrap();
            let samples: Vec<f64> = match info.bit_depth {
                png::BitDepth::Sixteen => bytes
                    .as_chunks()
                    .0
                    .iter()
                    .map(|&pair| f64::from(u16::from_be_bytes(pair)) / 257.0)
                    .collect(),
                _ => bytes.iter().copied().map(f64::from).collect(),
            };
            let pixel = |samples: &[f64]| {
                std::array::from_fn(|channel| samples.get(channel).copied().unwrap_or(255.0))
            };
            Self {
                width: info.width as usize,
                pixels: samples.chunks(info.color_type.samples()).map(pixel).collect(),
            }
        };
        (0..count).map(&mut frame).collect()
    }

    pub fn at(&self, column: usize, row: usize) -> [f64; 3] {
        let [red, green, blue, _] = self.pixels[row * self.width + column];
        [red, green, blue]
    }

    /// The level of pixels that the fractal covers well: the top fifth of those that are lit.
    pub fn covered_level(&self) -> f64 {
        let levels = self.pixels.iter().map(|pixel| pixel[0].max(pixel[1]).max(pixel[2]));
        let mut lit: Vec<f64> = levels.filter(|&level| level > 0.0).collect();
        lit.sort_by(f64::total_cmp);
        lit[lit.len() * 4 / 5]
    }

    pub fn mean(&self) -> f64 {
        self.pixels.iter().flat_map(|pixel| &pixel[..3]).sum::<f64>()
            / (3 * self.pixels.len()) as f64
    }

    /// Whether each pixel stands out from black.
    pub fn lit(&self) -> Vec<bool> {
        self.pixels.iter().map(|pixel| pixel[..3].iter().any(|&level| level > 24.0)).collect()
    }

    pub fn differences(&self, other: &Self) -> impl Iterator<Item = f64> {
        assert_eq!((self.width, self.pixels.len()), (other.width, other.pixels.len()));
        self.pixels
            .as_flattened()
            .iter()
            .zip(other.pixels.as_flattened())
            .map(|(a, b)| (a - b).abs())
    }

    pub fn largest_difference(&self, other: &Self) -> f64 {
        self.differences(other).fold(0.0, f64::max)
    }

    pub fn mean_difference(&self, other: &Self) -> f64 {
        self.differences(other).sum::<f64>() / (3 * self.pixels.len()) as f64
    }

    /// The mean of each channel in each block of 8 by 8 pixels.
    pub fn blocks(&self) -> Vec<f64> {
        let mut means = vec![0.0; self.pixels.len() / 64 * 3];
        for (index, pixel) in self.pixels.iter().enumerate() {
            let block = index / self.width / 8 * (self.width / 8) + index % self.width / 8;
            (0..3).for_each(|channel| means[3 * block + channel] += pixel[channel] / 64.0);
        }
        means
    }

    /// The correlation of block means with `reference`, and the ratio of the mean levels.
    pub fn likeness(&self, reference: &Self) -> (f64, f64) {
        let [a, b] = [self, reference].map(|picture| {
            let whole = picture.mean();
            picture.blocks().iter().map(|mean| mean - whole).collect::<Vec<_>>()
        });
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        (dot(&a, &b) / (dot(&a, &a) * dot(&b, &b)).sqrt(), self.mean() / reference.mean())
    }
}
