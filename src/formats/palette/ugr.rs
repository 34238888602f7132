//! Ultra Fractal's `.ugr` and Apophysis's `.gradient`: `index=0 color=255`, with red the lowest byte.

use super::gradient::NamedGradient;
use crate::formats::collection::Fault;
use crate::formats::text::excerpt;
use crate::scene::{Color, Palette};

const HEADING: &str = "gradient:";
const GRADIENT_LENGTH: usize = Palette::GRADIENT_LENGTH;
/// Ultra Fractal's gradients are cyclic, with this many positions.
const UGR_STEPS: i64 = 400;

pub fn is_in(text: &str) -> bool {
    text.contains(HEADING) && text.contains("index") && text.contains("color")
}

pub fn read(text: &str) -> Vec<NamedGradient> {
    let (sections, mut line) = (Vec::from_iter(text.split(HEADING)), 1);
    let gradient = |pair: &[&str]| {
        line += pair[0].matches('\n').count();
        // The name is what stands before the opening brace, on its line or the one above.
        let before = pair[0].rsplit_once('{').map_or("", |(before, _)| before.trim_end());
        let name = before.rsplit(['\n', '}']).next().unwrap_or_default().trim();
        let mut notes = Vec::new();
        let colors = stops(pair[1], line, &mut notes).and_then(|stops| colors(stops, line));
        NamedGradient { notes, ..NamedGradient::new(name, colors) }
    };
    sections.windows(2).map(gradient).collect()
}

fn stops(
    text: &str,
    first_line: usize,
    notes: &mut Vec<String>,
) -> Result<Vec<(i64, Color)>, Fault> {
    let (mut stops, mut index, mut in_quotes) = (Vec::new(), None, false);
    'lines: for (number, line) in (first_line..).zip(text.lines()) {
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
    Ok(stops)
}

fn colors(mut stops: Vec<(i64, Color)>, first_line: usize) -> Result<Vec<Color>, Fault> {
    stops.sort_by_key(|stop| stop.0);
    stops.dedup_by_key(|stop| stop.0);
    let (Some(&first), Some(&last)) = (stops.first(), stops.last()) else {
        return Err(Fault::at(first_line, "this gradient has no colour"));
    };
    // Stops that are evenly spread from end to end are just a list of colours.
    let spacing = (UGR_STEPS - 1) as f64 / (stops.len() - 1).max(1) as f64;
    let is_in_place = |place: usize| (stops[place].0 as f64 - place as f64 * spacing).abs() <= 1.0;
    if (0..stops.len()).all(is_in_place) {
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
