//! GIMP's `.ggr`. Each line is a segment: its start, middle and end; red, green, blue and alpha at
//! each end; the shape of its blend; and whether it blends in RGB or either way round the hues.

use super::gradient::{MAX_COLORS, NamedGradient};
use super::segments::{self, Blend, Segment, SegmentShape};
use crate::formats::collection::Fault;
use crate::formats::text::excerpt;
use glam::Vec3;

pub fn is_in(text: &str) -> bool {
    text.trim_start().starts_with("GIMP Gradient")
}

pub fn read(text: &str) -> NamedGradient {
    let lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty());
    let mut lines = lines.skip(1).peekable();
    let name =
        lines.next_if(|(_, line)| line.starts_with("Name:")).map_or("", |(_, line)| &line[5..]);
    let (count_line, count) = lines.next().unwrap_or((1, ""));
    let mut has_alpha = false;
    let read_all = || {
        let count = count.parse().ok().filter(|count| (1..=MAX_COLORS).contains(count));
        let count = count.ok_or(Fault::at(count_line, "the number of segments should be here"))?;
        let read_one = |(number, line): (usize, &str)| {
            let fault = || Fault::at(number, format!("`{}` is not a segment", excerpt(line)));
            let (segment, is_opaque) = segment(line).ok_or_else(fault)?;
            has_alpha |= !is_opaque;
            Ok(segment)
        };
        let all = lines.take(count).map(read_one).collect::<Result<Vec<_>, Fault>>()?;
        if all.len() < count {
            let cause = format!("the file ends after {} of its {count} segments", all.len());
            return Err(Fault::at(count_line, cause));
        }
        Ok(segments::colors(&all))
    };
    let mut gradient = NamedGradient::new(name.trim(), { read_all }());
    if has_alpha {
        gradient.notes.push("a palette is opaque, so the gradient's alpha is left out".to_owned());
    }
    gradient
}

/// Parses one line into a segment, and whether that segment is opaque.
fn segment(line: &str) -> Option<(Segment, bool)> {
    const SHAPES: [SegmentShape; 6] = [
        SegmentShape::Linear,
        SegmentShape::Power,
        SegmentShape::Sine,
        SegmentShape::RisingArc,
        SegmentShape::FallingArc,
        SegmentShape::Step,
    ];
    let number = |word: &str| word.replace(',', ".").parse().ok().filter(|x: &f32| x.is_finite());
    let numbers: Vec<f32> = line.split_whitespace().map(number).collect::<Option<_>>()?;
    let &[from, middle, to, r0, g0, b0, alpha0, r1, g1, b1, alpha1, shape, way, ..] = &numbers[..]
    else {
        return None;
    };
    let ends = [Vec3::new(r0, g0, b0), Vec3::new(r1, g1, b1)];
    let [one, other] = ends.map(|rgb| {
        Vec3::from_slice(&csscolorparser::Color::new(rgb.x, rgb.y, rgb.z, 1.0).to_hsva())
    });
    // With the same hue at both ends, the blend goes once round the colour wheel.
    let turned = |degrees: f32| Blend::Hsv([one, other + Vec3::X * degrees]);
    let colors = match way as u8 {
        0 => Blend::Rgb(ends),
        1 => turned(if other.x > one.x { 0.0 } else { 360.0 }),
        2 => turned(if other.x < one.x { 0.0 } else { -360.0 }),
        _ => return None,
    };
    let middle = if to > from { (middle - from) / (to - from) } else { 0.5 };
    let shape = *SHAPES.get(shape as usize)?;
    let segment = Segment { from: from.into(), to: to.into(), colors, middle, shape };
    (from <= to).then_some((segment, alpha0.min(alpha1) >= 1.0))
}
