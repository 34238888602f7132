//! Cuts a part out of an image, and reduces it, as the image's rows come.

use crate::scene::{Size, decode_srgb, encode_srgb};
use std::ops::Range;

/// A part of an image, in which each square of `step` by `step` pixels becomes one pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Crop {
    /// The left column and the top row.
    pub corner: [u32; 2],
    /// The size in the image's pixels.
    pub size: Size,
    pub step: u32,
}

pub struct Reduction {
    crop: Crop,
    image_width: usize,
    /// The rows of the crop that have come so far.
    rows: u32,
    /// For each pixel of the unfinished reduced row, its sums of light and its count of pixels.
    sums: Vec<[f32; 4]>,
    light: [f32; 256],
}

impl Crop {
    pub fn rows(self) -> Range<u32> {
        self.corner[1]..self.corner[1] + self.size.height
    }

    pub fn reduced_size(self) -> [usize; 2] {
        [self.size.width, self.size.height].map(|side| side.div_ceil(self.step) as usize)
    }
}

impl Reduction {
    pub fn new(crop: Crop, image_width: u32) -> Self {
        let light = std::array::from_fn(|code| decode_srgb(code as f32 / 255.0));
        let sums = vec![[0.0; 4]; crop.reduced_size()[0]];
        Self { crop, image_width: image_width as usize, rows: 0, sums, light }
    }

    /// Takes the image's next whole rows among [`Crop::rows`], as 8-bit RGBA. Gives the number of the
    /// first reduced row that they finish, and those rows as RGB, laid on black.
    pub fn add(&mut self, rgba: &[u8]) -> (usize, Vec<u8>) {
        let Crop { corner: [left, _], size, step } = self.crop;
        let (first, mut rgb) = ((self.rows / step) as usize, Vec::new());
        for row in rgba.as_chunks::<4>().0.chunks(self.image_width) {
            let squares = row[left as usize..][..size.width as usize].chunks(step as usize);
            for (sum, pixels) in self.sums.iter_mut().zip(squares) {
                for pixel in pixels {
                    let on_black = |code: u8| usize::from(code) * usize::from(pixel[3]) / 255;
                    // Averaging light, and not codes, keeps thin lines as bright as they look.
                    (0..3).for_each(|channel| sum[channel] += self.light[on_black(pixel[channel])]);
                    sum[3] += 1.0;
                }
            }
            self.rows += 1;
            if self.rows.is_multiple_of(step) || self.rows == size.height {
                for [channels @ .., count] in self.sums.iter_mut().map(std::mem::take) {
                    rgb.extend(
                        channels.map(|sum| (255.0 * encode_srgb(sum / count)).round() as u8),
                    );
                }
            }
        }
        (first, rgb)
    }
}

#[cfg(test)]
#[test]
fn half_white_is_half_the_light_however_the_rows_come() {
    let pixel = |index: usize| if index.is_multiple_of(2) { [255; 4] } else { [0, 0, 0, 255] };
    let image = Vec::from_iter((0..6 * 3).flat_map(pixel));
    let crop = Crop { corner: [2, 0], size: Size { width: 3, height: 3 }, step: 2 };
    let mut reduction = Reduction::new(crop, 6);
    assert_eq!(reduction.add(&image[..24]), (0, vec![]));
    assert_eq!(reduction.add(&image[24..]), (0, [[188; 3], [255; 3]].concat().repeat(2)));
}
