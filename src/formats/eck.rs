//! David Eck's Chaos Game: a JSON list of maps, each the images of (0,0), (1,0) and (0,1).

use super::collection::{Entry, Remedy, has_attractor, scene_of};
use super::published;
use super::text::{joined, plain, without_lines};
use crate::scene::{Map, coefficients};
use std::ops::RangeInclusive;

/// Eck's program refuses to import a number outside this range.
const RANGE: RangeInclusive<f64> = -1.0..=2.0;
const MIN_WEIGHT: f64 = 0.0001;

fn weight([a, b, c, d, ..]: [f64; 6]) -> f64 {
    (a * d - b * c).abs().max(MIN_WEIGHT)
}

/// `None` unless `text` is just a JSON list of six-number lists. The numbers are read as corner
/// points, or as coefficients a to f if only that reading has an attractor.
pub fn read(text: &str) -> Option<Entry> {
    if text.len() > published::MAX_BYTES {
        return None;
    }
    let written: Vec<[f64; 6]> = serde_json::from_str(&strict(text)).ok()?;
    if published::states_order(text) {
        return None;
    }
    let rows: Vec<[f64; 6]> = written
        .iter()
        .map(|&[x0, y0, x1, y1, x2, y2]| [x1 - x0, x2 - x0, y1 - y0, y2 - y0, x0, y0])
        .collect();
    let weights: Vec<f64> = rows.iter().copied().map(weight).collect();
    let (scene, note) = if !has_attractor(&rows, Some(&weights)) && has_attractor(&written, None) {
        let note = "each list is read as a b c d e f in x' = ax + by + e, y' = cx + dy + f, since \
                    as the Chaos Game's corner points they have no attractor; --columns gives \
                    another order";
        (scene_of(written, &[], None), note)
    } else {
        let note = "each list is read as the Chaos Game's three corner points; if they are \
                    coefficients, give --columns a,b,c,d,e,f";
        (scene_of(rows, &[], Some(&weights)), note)
    };
    let entry = Entry::new("", 1, Ok(scene), vec![note.to_owned()]);
    Some(Entry { remedy: Some(Remedy::Columns), ..entry })
}

/// Makes typed text strict JSON, by removing comment lines and a trailing comma.
fn strict(text: &str) -> String {
    let mut text = without_lines(&plain(text), |line| line.starts_with("//"));
    let inside = text.trim_end().strip_suffix(']').unwrap_or_default().trim_end();
    if inside.ends_with(',') {
        text.remove(inside.len() - 1);
    }
    text
}

fn corners(map: &Map) -> [f64; 6] {
    let [a, b, c, d, e, f] = coefficients(&map.affine);
    [e, f, a + e, c + f, b + e, d + f]
}

pub fn write(name: &str, maps: &[Map], weights: &[f64], lost: &mut Vec<(bool, &str)>) -> String {
    let areas: Vec<f64> = maps.iter().map(|map| weight(coefficients(&map.affine))).collect();
    let total: f64 = areas.iter().sum();
    let differs = |(area, weight): (&f64, &f64)| (area / total - weight).abs() > 1e-9;
    let in_range = maps.iter().flat_map(corners).all(|value| RANGE.contains(&value));
    lost.extend([
        (!name.is_empty(), "the name"),
        (areas.iter().zip(weights).any(differs), "the weights (they will go by area)"),
        (!in_range, "numbers outside -1 to 2, for the Chaos Game itself (all are written)"),
    ]);
    let rows: Vec<String> =
        maps.iter().map(|map| format!("  [{}]", joined(corners(map), ", "))).collect();
    format!("[\n{}\n]\n", rows.join(",\n"))
}
