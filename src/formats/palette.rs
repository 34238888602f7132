//! Palettes in files: lists of colours, gradients, flames and pictures.

use super::collection::{Fault, ReadOptions};
use super::read::{MAX_FILE_BYTES, read_start};
use super::text::{self, excerpt};
use super::{flame, photo, toml};
use crate::error::{Error, Result};
use crate::scene::{Color, Palette};
use color_quant::NeuQuant;
use glam::Vec3;
use image::RgbaImage;
use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufRead, Seek};
use std::path::Path;

const GRADIENT_LENGTH: usize = Palette::GRADIENT_LENGTH;
const MAX_COLORS: usize = 1 << 16;
/// Ultra Fractal's gradients go round in this many steps.
const UGR_STEPS: i64 = 400;
/// A picture of no more colours than this is a set of swatches; any other is reduced to as many.
const PICTURE_COLORS: usize = 16;
const PICTURE_SAMPLES: usize = 1 << 16;

/// The palette in a file of any kind that holds one, and what was assumed in reading it.
pub fn open(path: &Path) -> Result<(Palette, Vec<String>)> {
    read(io::BufReader::new(File::open(path).map_err(Error::reading(path))?), path)
}

/// The same from a stream that messages call `path`.
pub fn read(mut source: impl BufRead + Seek, path: &Path) -> Result<(Palette, Vec<String>)> {
    let refuse = |cause: String| Error::reading(path)(io::Error::other(cause));
    let bytes = read_start(&mut source).map_err(Error::reading(path))?;
    let text = text::decode(&bytes);
    // Some pictures start like text, and some texts like a picture.
    if image::guess_format(&bytes).is_ok() {
        match source.rewind().map_err(Error::reading(path)).and_then(|()| photo::read(source, path))
        {
            Ok(picture) => {
                let colors = of_picture(&picture.into_rgba8());
                return Ok((
                    Palette::Own(colors.ok_or_else(|| refuse("it is all transparent".to_owned()))?),
                    Vec::new(),
                ));
            }
            Err(cause)
                if text.is_err() || str::from_utf8(&bytes[..4.min(bytes.len())]).is_err() =>
            {
                return Err(cause);
            }
            Err(_) => {}
        }
    }
    if bytes.len() > MAX_FILE_BYTES {
        return Err(refuse(format!("it is over the limit of {} MiB", MAX_FILE_BYTES >> 20)));
    }
    let origin = path.display().to_string();
    let text = text.map_err(|_| {
        refuse("it is neither text nor a picture of a kind that is read".to_owned())
    })?;
    if toml::has_scene_keys(&text) {
        return Ok((toml::read(&text, &origin)?.look.palette, Vec::new()));
    }
    let mut notes = Vec::new();
    let colors = if flame::is_in(&text) {
        of_flame(&text, &mut notes)
    } else if text.contains("gradient:") {
        of_gradient(&text, &mut notes)
    } else {
        of_list(&text::plain(&text))
    };
    Ok((Palette::Own(colors.map_err(|fault| fault.in_file(&origin))?), notes))
}

fn of_flame(text: &str, notes: &mut Vec<String>) -> Result<Vec<Color>, Fault> {
    let entries =
        flame::read(text, &ReadOptions { skip_unsupported: true, ..ReadOptions::default() })?;
    let colors = |entry: &super::collection::Entry| match &entry.scene.as_ref().ok()?.look.palette {
        Palette::Own(colors) => Some((entry.name.clone(), colors.clone())),
        Palette::Named(_) => None,
    };
    let Some((name, colors)) = entries.iter().find_map(colors) else {
        let missing = entries[0].notes.iter().find(|note| note.starts_with("palette "));
        let cause = missing
            .map_or("this flame has no palette", |note| note.split(", so ").next().unwrap_or(note));
        return Err(entries[0]
            .scene
            .as_ref()
            .err()
            .cloned()
            .unwrap_or(Fault::at(entries[0].line, cause)));
    };
    if entries.len() > 1 {
        notes.push(format!("of the {} flames, the palette of `{name}` is used", entries.len()));
    }
    Ok(colors)
}

/// A colour on each line: Fractint's `.map`, GIMP's `.gpl`, JASC's `.pal`, or as CSS writes them.
fn of_list(text: &str) -> Result<Vec<Color>, Fault> {
    let mut colors = Vec::new();
    let first = text.trim_start();
    let heading_lines = if first.starts_with("JASC-PAL") {
        3
    } else {
        usize::from(first.starts_with("GIMP Palette"))
    };
    let lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty());
    for (number, line) in lines.skip(heading_lines) {
        let mut words = line.split([' ', '\t', ',', ';']).filter(|word| !word.is_empty());
        let channels = [(); 3].map(|()| words.next().and_then(|word| word.parse::<u8>().ok()));
        let is_remark = line.starts_with(['#', ';'])
            || ["Name:", "Columns:", "//"].iter().any(|start| line.starts_with(start));
        match (channels, line.parse()) {
            ([Some(red), Some(green), Some(blue)], _) if !is_remark => {
                colors.push(Color::rgb(red, green, blue))
            }
            (_, Ok(color)) if heading_lines == 0 && line.len() > 5 => colors.push(color),
            _ if is_remark => {}
            _ => {
                let cause = "is not a colour: a palette has red, green and blue on each line, from 0 to 255";
                return Err(Fault::at(number, format!("`{}` {cause}", excerpt(line))));
            }
        }
        if colors.len() > MAX_COLORS {
            return Err(Fault::at(number, format!("a palette has at most {MAX_COLORS} colours")));
        }
    }
    if colors.is_empty() { Err(Fault::at(1, "the file holds no colour")) } else { Ok(colors) }
}

/// Ultra Fractal's `.ugr` and Apophysis's `.gradient`: `index=0 color=255`, with red the lowest byte.
fn of_gradient(text: &str, notes: &mut Vec<String>) -> Result<Vec<Color>, Fault> {
    let start = text.find("gradient:").unwrap_or(0);
    let first_line = text::line_of(text, start);
    let (mut stops, mut index, mut in_quotes) = (Vec::new(), None, false);
    'lines: for (number, line) in (first_line..).zip(text[start..].lines()) {
        for word in line.replace(" =", "=").replace("= ", "=").split_whitespace() {
            let is_title = in_quotes || word.contains('"');
            in_quotes ^= word.matches('"').count() % 2 == 1;
            let whole = |digits: &str| {
                digits.trim_end_matches('}').parse::<i64>().map_err(|_| {
                    Fault::at(number, format!("`{}` is not a whole number", excerpt(digits)))
                })
            };
            match word.split_once('=') {
                _ if is_title => continue,
                Some(("index", digits)) => index = Some(whole(digits)?.rem_euclid(UGR_STEPS)),
                Some(("color", digits)) => {
                    let [red, green, blue, ..] = whole(digits)?.to_le_bytes();
                    let index =
                        index.take().ok_or(Fault::at(number, "this colour has no index"))?;
                    stops.push((index, Color::rgb(red, green, blue)));
                }
                Some(("smooth", "yes")) => {
                    notes.push("the gradient's curves are drawn as straight blends".to_owned())
                }
                _ => {}
            }
            if word.ends_with('}') || word == "opacity:" {
                break 'lines;
            }
        }
        in_quotes = false;
    }
    notes.dedup();
    let count = text.matches("gradient:").count();
    if count > 1 {
        notes.push(format!("of the {count} gradients, the first is used"));
    }
    stops.sort_by_key(|stop| stop.0);
    stops.dedup_by_key(|stop| stop.0);
    let (Some(&first), Some(&last)) = (stops.first(), stops.last()) else {
        return Err(Fault::at(first_line, "this gradient has no colour"));
    };
    // Stops that are evenly spread from end to end are just a list of colours.
    let spacing = (UGR_STEPS - 1) as f64 / (stops.len() - 1).max(1) as f64;
    if (0..)
        .zip(&stops)
        .all(|(place, stop)| (stop.0 as f64 - f64::from(place) * spacing).abs() <= 1.0)
    {
        return Ok(stops.into_iter().map(|stop| stop.1).collect());
    }
    stops.insert(0, (last.0 - UGR_STEPS, last.1));
    stops.push((first.0 + UGR_STEPS, first.1));
    let color = |entry: usize| {
        let place = (entry as i64 * UGR_STEPS) as f32 / GRADIENT_LENGTH as f32;
        let after = stops.partition_point(|stop| stop.0 as f32 <= place);
        let [(from, one), (to, other)] = [stops[after - 1], stops[after]];
        one.mix(other, (place - from as f32) / (to - from) as f32)
    };
    Ok((0..GRADIENT_LENGTH).map(color).collect())
}

/// A strip's colours from end to end, or any other picture's main ones from dark to light.
fn of_picture(picture: &RgbaImage) -> Option<Vec<Color>> {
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
    let rgba = samples
        .iter()
        .cycle()
        .take(PICTURE_SAMPLES.max(samples.len()))
        .flat_map(|color| color.0.into_iter().chain([u8::MAX]));
    let quantizer = NeuQuant::new(1, PICTURE_COLORS, &rgba.collect::<Vec<u8>>());
    // The mean of the pixels that each entry stands for is truer than the entry.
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
    match (is_across, is_down) {
        (true, true)
            if width.min(height) > 1
                && across.iter().chain(&down).all(|pixel| *pixel == across[0]) =>
        {
            None
        }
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
