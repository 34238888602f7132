//! David Eck's Chaos Game: a JSON list of maps, each the images of (0,0), (1,0) and (0,1).

use super::collection::{Entry, Fault, scene_of};
use super::text::{plain, without_lines};
use crate::scene::{Map, coefficients};
use crate::words::exact;
use std::ops::RangeInclusive;

/// That program refuses to import a number outside this.
pub const RANGE: RangeInclusive<f64> = -1.0..=2.0;
const LEAST_WEIGHT: f64 = 0.0001;
const MAX_BYTES: usize = 1 << 20;

/// Whether a file that starts with this line is JSON.
pub fn is_opening(line: &str) -> bool {
    let rest = line.get(1..).unwrap_or_default().trim_start();
    (line.starts_with('[') && (rest.is_empty() || rest.starts_with(['[', '{', ']'])))
        || (line.starts_with('{') && (rest.is_empty() || rest.starts_with('"')))
}

pub fn weight([a, b, c, d, ..]: [f64; 6]) -> f64 {
    (a * d - b * c).abs().max(LEAST_WEIGHT)
}

pub fn read(text: &str) -> Result<Vec<Entry>, Fault> {
    if text.len() > MAX_BYTES {
        return Err(Fault::at(1, format!("JSON is read up to {} MiB", MAX_BYTES >> 20)));
    }
    let corners: Vec<[f64; 6]> = serde_json::from_str(&strict(text)).map_err(|error| {
        let cause = error.to_string();
        let cause = cause.split(" at line").next().unwrap_or_default();
        let layout = "the JSON read here is the Chaos Game's, a list of [x0, y0, x1, y1, x2, y2]; \
             for lists of coefficients give --columns";
        Fault::at(error.line().max(1), format!("{cause}; {layout}"))
    })?;
    let mut notes = Vec::new();
    if !corners.as_flattened().iter().all(|value| RANGE.contains(value)) {
        let note = "read as the Chaos Game's corner points, though some lie outside its range; \
                    if they are coefficients, give --columns a,b,c,d,e,f";
        notes.push(note.to_owned());
    }
    let rows: Vec<[f64; 6]> = corners
        .iter()
        .map(|&[x0, y0, x1, y1, x2, y2]| [x1 - x0, x2 - x0, y1 - y0, y2 - y0, x0, y0])
        .collect();
    let weights: Vec<f64> = rows.iter().copied().map(weight).collect();
    Ok(vec![Entry::new("", 1, Ok(scene_of(rows, Some(&weights))), notes)])
}

/// Without the comment lines and the last comma that people type.
fn strict(text: &str) -> String {
    let mut text = without_lines(&plain(text), |line| line.starts_with("//"));
    let inside = text.trim_end().strip_suffix(']').unwrap_or_default().trim_end();
    if inside.ends_with(',') {
        text.remove(inside.len() - 1);
    }
    text
}

pub fn corners(map: &Map) -> [f64; 6] {
    let [a, b, c, d, e, f] = coefficients(&map.affine);
    [e, f, a + e, c + f, b + e, d + f]
}

pub fn write(maps: &[Map]) -> String {
    let rows: Vec<String> =
        maps.iter().map(|map| format!("  [{}]", corners(map).map(exact).join(", "))).collect();
    format!("[\n{}\n]\n", rows.join(",\n"))
}
