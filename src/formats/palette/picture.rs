//! The palette in a picture.

use crate::scene::{Color, Palette};
use color_quant::NeuQuant;
use glam::Vec3;
use image::RgbaImage;
use std::collections::HashMap;

const GRADIENT_LENGTH: usize = Palette::GRADIENT_LENGTH;
/// A picture with at most this many colours is a set of swatches; others are reduced to as many.
const PICTURE_COLORS: usize = 16;
const PICTURE_SAMPLES: usize = 1 << 16;

/// The colours of a gradient strip from end to end, or any other picture's main colours from dark
/// to light. `None` if the picture is all transparent.
pub fn read(picture: &RgbaImage) -> Option<Vec<Color>> {
    let opaque = |pixel: &image::Rgba<u8>| {
        (pixel[3] >= 128).then(|| Color::rgb(pixel[0], pixel[1], pixel[2]))
    };
    if let Some(strip) = strip(picture) {
        let mut colors: Vec<Color> = strip.into_iter().filter_map(opaque).collect();
        let bands: Vec<Color> = colors.chunk_by(|a, b| a == b).map(|band| band[0]).collect();
        if bands.len() <= PICTURE_COLORS {
            colors = bands;
        } else if colors.len() != GRADIENT_LENGTH {
            colors = gradient(colors);
        }
        return (!colors.is_empty()).then_some(colors);
    }
    let count = picture.width() as usize * picture.height() as usize;
    let step = (count / PICTURE_SAMPLES) | 1;
    let mut samples: Vec<Color> = picture.pixels().step_by(step).filter_map(opaque).collect();
    let mut counts = HashMap::<[u8; 3], usize>::new();
    let mut distinct = samples.clone();
    distinct
        .retain(|color| *counts.entry(color.0).and_modify(|count| *count += 1).or_insert(1) == 1);
    if distinct.len() <= PICTURE_COLORS {
        return (!distinct.is_empty()).then_some(distinct);
    }
    // A colour that fills a third of a picture is its background.
    let all = samples.len();
    samples.retain(|color| 3 * counts[&color.0] < all);
    let repeated = samples.iter().cycle().take(PICTURE_SAMPLES.max(samples.len()));
    let rgba = repeated.flat_map(|color| color.0.into_iter().chain([u8::MAX]));
    let quantizer = NeuQuant::new(1, PICTURE_COLORS, &rgba.collect::<Vec<u8>>());
    // The mean of the pixels nearest to each of the quantiser's colours is more accurate than it.
    let mut sums = [(Vec3::ZERO, 0.0); PICTURE_COLORS];
    for color @ Color([red, green, blue]) in samples {
        let sum = &mut sums[quantizer.index_of(&[red, green, blue, u8::MAX])];
        *sum = (sum.0 + color.encoded(), sum.1 + 1.0);
    }
    let mut means: Vec<Vec3> =
        sums.iter().filter(|sum| sum.1 > 0.0).map(|sum| sum.0 / sum.1).collect();
    let lightness = |color: &Vec3| color.dot(Vec3::new(0.2126, 0.7152, 0.0722));
    means.sort_by(|a, b| lightness(a).total_cmp(&lightness(b)));
    Some(gradient(means.into_iter().map(Color::of_encoded).collect()))
}

/// The pixels along a picture that changes in one direction only, give or take a JPEG's noise.
fn strip(picture: &RgbaImage) -> Option<Vec<&image::Rgba<u8>>> {
    const NOISE: u8 = 12;
    let (width, height) = picture.dimensions();
    let row = |y: u32| (0..width).map(|x| &picture[(x, y)]).collect::<Vec<_>>();
    let column = |x: u32| (0..height).map(|y| &picture[(x, y)]).collect::<Vec<_>>();
    let are_alike = |one: &[&image::Rgba<u8>], other: &[&image::Rgba<u8>]| {
        one.iter().zip(other).all(|(a, b)| a.0.iter().zip(b.0).all(|(a, b)| a.abs_diff(b) <= NOISE))
    };
    if width == 0 || height == 0 {
        return None;
    }
    let (across, down) = (row(height / 2), column(width / 2));
    let is_across =
        (1..8).all(|eighth| are_alike(&across, &row((u64::from(height) * eighth / 8) as u32)));
    let is_down =
        (1..8).all(|eighth| are_alike(&down, &column((u64::from(width) * eighth / 8) as u32)));
    let is_one_color = across.iter().chain(&down).all(|pixel| *pixel == across[0]);
    match (is_across, is_down) {
        (true, true) if width.min(height) > 1 && is_one_color => None,
        (true, _) if !is_down || width >= height => Some(across),
        (_, true) => Some(down),
        _ => None,
    }
}

fn gradient(colors: Vec<Color>) -> Vec<Color> {
    let palette = Palette::Own(colors);
    (0..GRADIENT_LENGTH)
        .map(|entry| palette.at(entry as f32 / (GRADIENT_LENGTH - 1) as f32))
        .collect()
}
