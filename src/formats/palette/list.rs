//! Colours line by line: Fractint's `.map`, GIMP's `.gpl`, JASC's `.pal`, paint.net's lists, tables
//! of channels, or colours as CSS writes them.

use super::gradient::MAX_COLORS;
use super::segments::{self, Blend, Segment};
use crate::formats::collection::Fault;
use crate::formats::text::excerpt;
use crate::scene::Color;
use glam::Vec3;

/// The text that starts each format's heading, and the number of lines in that heading.
const HEADINGS: [(&str, usize); 2] = [("JASC-PAL", 3), ("GIMP Palette", 1)];
const SEPARATORS: [char; 4] = [' ', '\t', ',', ';'];

/// A line that starts with three numbers or more.
struct ColorRow<'a> {
    number: usize,
    text: &'a str,
    values: Vec<f32>,
}

pub fn has_heading(text: &str) -> bool {
    heading_lines(text) > 0
}

fn heading_lines(text: &str) -> usize {
    let heading = HEADINGS.iter().find(|(start, _)| text.trim_start().starts_with(start));
    heading.map_or(0, |&(_, lines)| lines)
}

fn not_a_color(number: usize, line: &str) -> Fault {
    let cause = "a palette has red, green and blue on each line, from 0 to 255, or #rrggbb";
    Fault::at(number, format!("`{}` is not a colour: {cause}", excerpt(line)))
}

pub fn read(text: &str) -> Result<Vec<Color>, Fault> {
    let (mut rows, mut written, has_heading) = (Vec::new(), Vec::new(), has_heading(text));
    let mut columns = has_heading.then_some([0, 1, 2]);
    let lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty());
    for (number, line) in lines.skip(heading_lines(text)) {
        let values = leading_numbers(line);
        if values.len() >= 3 {
            rows.push(ColorRow { number, text: line, values });
        } else if let Some(named) = header(line).filter(|_| rows.is_empty() && !has_heading) {
            columns = Some(named);
        } else if !(is_remark(line) || has_heading && line.starts_with('#')) {
            let colors = written_colors(line).ok_or_else(|| not_a_color(number, line))?;
            written.extend(colors.into_iter().map(|color| (number, color)));
        }
        if rows.len() + written.len() > MAX_COLORS {
            return Err(Fault::at(number, format!("a palette has at most {MAX_COLORS} colours")));
        }
    }
    let Some(first) = rows.first() else {
        if written.is_empty() {
            return Err(Fault::at(1, "the file holds no colour"));
        }
        return Ok(written.into_iter().map(|(_, color)| color).collect());
    };
    let columns = columns.map_or_else(|| columns_of(&rows), Ok)?;
    let colors = channels(&rows, columns)?;
    let is_in_order = rows.is_sorted_by(|a, b| a.values[0] <= b.values[0]);
    let rises = is_in_order && first.values[0] < rows[rows.len() - 1].values[0];
    if !columns.contains(&0) && written.is_empty() && rises {
        return Ok(placed(&Vec::from_iter(rows.iter().map(|row| row.values[0].into())), &colors));
    }
    written.extend(rows.iter().zip(colors).map(|(row, rgb)| (row.number, Color::of_encoded(rgb))));
    written.sort_by_key(|&(number, _)| number);
    Ok(written.into_iter().map(|(_, color)| color).collect())
}

/// The numbers that start `line`. If spaces or semicolons separate them, a comma inside a number is
/// a decimal comma.
fn leading_numbers(line: &str) -> Vec<f32> {
    let line = line.trim_start_matches(['[', '(', '{']);
    let parted_by = |separators: &[char]| -> Vec<f32> {
        let words = line.split(separators).filter(|word| !word.is_empty());
        let number = |word: &str| {
            let digits = word.trim_end_matches([',', ']', ')', '}']).replace(',', ".");
            digits.parse().ok().filter(|value: &f32| value.is_finite())
        };
        words.map_while(number).collect()
    };
    let spaced = parted_by(&[' ', '\t', ';']);
    if spaced.len() >= 3 { spaced } else { parted_by(&SEPARATORS) }
}

/// The columns of red, green and blue, if `line` names them.
fn header(line: &str) -> Option<[usize; 3]> {
    let line = line.trim_start_matches('#').replace('"', "").to_lowercase();
    let words: Vec<&str> = line.split(SEPARATORS).filter(|word| !word.is_empty()).collect();
    let column = |name: &str| words.iter().position(|&word| word == name || word == &name[..1]);
    let [red, green, blue] = [column("red")?, column("green")?, column("blue")?];
    // A remark such as `# shades of red, green and blue` is no header.
    (words.len() <= 5 && red <= 2 && (green, blue) == (red + 1, red + 2))
        .then_some([red, green, blue])
}

fn is_remark(line: &str) -> bool {
    // A `#` with a digit in the word after it is a colour, or a mistyped one.
    let is_hex = |rest: &str| {
        let word = rest.split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
        let is_color = word.chars().all(|c| c.is_ascii_hexdigit())
            && (word.len() == 6 || word.len() == 3 && word == rest);
        is_color || word.len() >= 3 && word.contains(|c: char| c.is_ascii_digit())
    };
    line.strip_prefix('#').is_some_and(|rest| !is_hex(rest))
        || [";", "Name:", "Columns:", "//"].iter().any(|start| line.starts_with(start))
}

/// One CSS colour, paint.net's `AARRGGBB`, or every `#rrggbb` among other words such as a name.
fn written_colors(line: &str) -> Option<Vec<Color>> {
    let is_argb = line.len() == 8 && line.chars().all(|c| c.is_ascii_hexdigit());
    let whole = if is_argb { &line[2..] } else { line.trim_end_matches([',', ';']) };
    let is_number = whole.len() < 6 && whole.chars().all(|c| c.is_ascii_digit());
    if let Some(color) = whole.parse().ok().filter(|_| !is_number) {
        return Some(vec![color]);
    }
    let hex = |rest: &str| {
        let digits = rest.split(|c: char| !c.is_alphanumeric()).next()?;
        format!("#{digits}").parse().ok()
    };
    let colors: Vec<Color> = line.split('#').skip(1).map(hex).collect::<Option<_>>()?;
    (!colors.is_empty()).then_some(colors)
}

/// Guesses the columns of red, green and blue. If every row has a fourth number, either the first
/// is a position, or the last is an alpha or an index.
fn columns_of(rows: &[ColorRow]) -> Result<[usize; 3], Fault> {
    let [channels_first, position_first] = [[0, 1, 2], [1, 2, 3]];
    let width = rows.iter().map(|row| row.values.len()).min().unwrap_or(0);
    let steps = |column: usize| {
        rows.windows(2).map(move |pair| pair[1].values[column] - pair[0].values[column])
    };
    if width == 3 {
        return Ok(channels_first);
    }
    let first_rises =
        rows.len() > 1 && steps(0).all(|step| step >= 0.0) && steps(0).any(|step| step > 0.0);
    let is_alpha = steps(3).all(|step| step == 0.0) && matches!(rows[0].values[3], 1.0 | 255.0);
    let last_is_no_channel = is_alpha || steps(3).all(|step| step == 1.0);
    let [by_first, by_last] =
        [channels_first, position_first].map(|each| channels(rows, each).ok());
    match (first_rises, last_is_no_channel) {
        (false, _) if width == 4 || last_is_no_channel => Ok(channels_first),
        (true, false) if width == 4 || steps(4).all(|step| step == 0.0) => Ok(position_first),
        (true, true) if by_last.is_none() || by_first == by_last => Ok(channels_first),
        (true, true) if by_first.is_none() => Ok(position_first),
        _ => Err(Fault::at(
            rows[0].number,
            format!(
                "it is not clear which of these {width} numbers are red, green and blue; name the \
                 columns on a line above them, such as `index r g b` or `r g b alpha`"
            ),
        )),
    }
}

/// Each row's RGB, scaled to 0 to 1. A file's channels go up to 255, or to 1 if none is larger.
/// Some programs write 256 for a full channel.
fn channels(rows: &[ColorRow], columns: [usize; 3]) -> Result<Vec<Vec3>, Fault> {
    let levels = |row: &ColorRow| {
        let levels = Vec3::from(columns.map(|at| row.values.get(at).copied().unwrap_or(-1.0)));
        let is_in_range = levels.min_element() >= 0.0 && levels.max_element() <= 256.0;
        is_in_range.then_some(levels).ok_or_else(|| not_a_color(row.number, row.text))
    };
    let all = rows.iter().map(levels).collect::<Result<Vec<_>, _>>()?;
    let full = if all.iter().all(|levels| levels.max_element() <= 1.0) { 1.0 } else { 255.0 };
    Ok(all.into_iter().map(|levels| (levels / full).min(Vec3::ONE)).collect())
}

/// Colours at evenly spread `positions` are just a list; others are the stops of a gradient.
fn placed(positions: &[f64], colors: &[Vec3]) -> Vec<Color> {
    let spacing = (positions[positions.len() - 1] - positions[0]) / (positions.len() - 1) as f64;
    if positions.windows(2).all(|pair| (pair[1] - pair[0] - spacing).abs() <= spacing / 20.0) {
        return colors.iter().copied().map(Color::of_encoded).collect();
    }
    let segment = |(at, ends): (&[f64], &[Vec3])| {
        Segment::straight(at[0], at[1], Blend::Rgb([ends[0], ends[1]]))
    };
    segments::colors(&Vec::from_iter(positions.windows(2).zip(colors.windows(2)).map(segment)))
}
