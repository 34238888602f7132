//! GMT's `.cpt`. Each line is a segment: a position and a colour, and then another of each.

use super::gradient::MAX_COLORS;
use super::segments::{self, Blend, Segment};
use crate::formats::collection::Fault;
use crate::formats::text::excerpt;
use crate::scene::Color;
use glam::Vec3;

/// Whether `text` is a `.cpt`: it has a `COLOR_MODEL`, or segments that join end to end.
pub fn is_in(text: &str) -> bool {
    let are_joined = |all: Vec<Segment>| {
        let is_joined = |pair: &[Segment]| pair[0].to == pair[1].from;
        all.len() > 1 && all.windows(2).all(is_joined) && all.iter().all(|each| each.from < each.to)
    };
    // A row of a table of maps has as many numbers, but seldom one as large as a bright channel.
    let is_bright = |word: &str| word.parse::<u8>().is_ok_and(|level| level > 100);
    let has_colors = || text.contains(['/', '#']) || text.split_whitespace().any(is_bright);
    model(text).is_some() || segments_of(text).is_ok_and(are_joined) && has_colors()
}

fn model(text: &str) -> Option<&str> {
    let comments = text.lines().filter_map(|line| line.trim().strip_prefix('#'));
    let mut named = comments.filter_map(|comment| comment.trim().strip_prefix("COLOR_MODEL"));
    named.next().map(|rest| rest.trim_matches([' ', '\t', '=', '+']))
}

pub fn read(text: &str) -> Result<Vec<Color>, Fault> {
    match segments_of(text)? {
        all if all.is_empty() => Err(Fault::at(1, "the file holds no colour")),
        all => Ok(segments::colors(&all)),
    }
}

fn segments_of(text: &str) -> Result<Vec<Segment>, Fault> {
    let is_hsv = match model(text).map(str::to_ascii_lowercase).as_deref() {
        None | Some("rgb") => false,
        Some("hsv") => true,
        Some(other) => {
            let cause =
                format!("its colours are {}, and only RGB and HSV are read", excerpt(other));
            return Err(Fault::at(1, cause));
        }
    };
    let mut all: Vec<Segment> = Vec::new();
    for (number, line) in (1..).zip(text.lines().map(str::trim)) {
        // B, F and N give the colours of data that is too low, too high or missing.
        if line.is_empty() || line.starts_with(['#', 'B', 'F', 'N']) {
            continue;
        }
        let rises = |next: &Segment| {
            next.from <= next.to && all.last().is_none_or(|last| last.from <= next.from)
        };
        let found = segment(line, is_hsv).filter(|next| rises(next) && all.len() < MAX_COLORS);
        let cause = "is not a rising position and a colour, followed by another of each";
        all.push(found.ok_or_else(|| Fault::at(number, format!("`{}` {cause}", excerpt(line))))?);
    }
    Ok(all)
}

fn segment(line: &str, is_hsv: bool) -> Option<Segment> {
    let mut words: Vec<&str> = line.split(';').next()?.split_whitespace().collect();
    // This letter says which end gets a label in a legend.
    words.pop_if(|last| matches!(*last, "L" | "U" | "B"));
    let (start, end) = words.split_at(words.len() / 2);
    let [(from, one), (to, other)] = [stop(start, is_hsv)?, stop(end, is_hsv)?];
    let colors = if is_hsv { Blend::Hsv([one, other]) } else { Blend::Rgb([one, other]) };
    Some(Segment::straight(from, to, colors))
}

/// Parses a position and a colour. The colour is three numbers, apart or joined by `/` or `-`; a
/// grey level; or a CSS colour.
fn stop(words: &[&str], is_hsv: bool) -> Option<(f64, Vec3)> {
    let (position, color) = words.split_first()?;
    let parts = color.iter().flat_map(|word| word.split(['/', '-']));
    let numbers: Option<Vec<f32>> = parts.map(|part| part.parse().ok()).collect();
    let (channels, most) = match (numbers.as_deref(), color) {
        (Some(&[hue, saturation, value]), _) if is_hsv => {
            (Vec3::new(hue, saturation, value), Vec3::new(360.0, 1.0, 1.0))
        }
        (Some(&[red, green, blue]), _) => (Vec3::new(red, green, blue) / 255.0, Vec3::ONE),
        (Some(&[grey]), _) if !is_hsv => (Vec3::splat(grey / 255.0), Vec3::ONE),
        (None, [name]) if !is_hsv => (name.parse::<Color>().ok()?.encoded(), Vec3::ONE),
        _ => return None,
    };
    let position = position.parse().ok().filter(|position: &f64| position.is_finite())?;
    (channels.cmpge(Vec3::ZERO) & channels.cmple(most)).all().then_some((position, channels))
}
