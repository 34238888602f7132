//! Affine maps and their default weights.

use super::{Color, MAX_MAGNITUDE, check_range};
use glam::{DAffine2, DMat2};

/// The most maps in a game: a walker's history packs each map's number into ten bits.
pub const MAX_MAPS: usize = 1024;

/// A flat map still gets this share of the mean area as its default weight.
const AREA_FLOOR: f64 = 0.04;

#[derive(Clone, Debug, PartialEq)]
pub struct Map {
    pub affine: DAffine2,
    /// Relative. Either every map has one, or all go by area.
    pub weight: Option<f64>,
    /// In place of the palette's.
    pub color: Option<Color>,
}

/// The map x' = ax + by + e, y' = cx + dy + f.
pub fn affine([a, b, c, d, e, f]: [f64; 6]) -> DAffine2 {
    DAffine2::from_cols_array(&[a, c, b, d, e, f])
}

/// `[a, b, c, d, e, f]`, as [`affine`] takes them.
pub fn coefficients(map: &DAffine2) -> [f64; 6] {
    let [a, c, b, d, e, f] = map.to_cols_array();
    [a, b, c, d, e, f]
}

/// The most and the least by which `matrix` scales a length.
pub fn singular_values(matrix: &DMat2) -> (f64, f64) {
    let [a, c, b, d] = matrix.to_cols_array();
    let (turning, mirroring) = ((a + d).hypot(c - b), (a - d).hypot(c + b));
    ((turning + mirroring) / 2.0, (turning - mirroring).abs() / 2.0)
}

/// The maps' relative weights: their own, or by area.
pub fn map_weights(maps: &[Map]) -> Result<Vec<f64>, String> {
    let Some(unweighted) = maps.iter().position(|map| map.weight.is_none()) else {
        return Ok(maps.iter().filter_map(|map| map.weight).collect());
    };
    if maps.iter().any(|map| map.weight.is_some()) {
        return Err(format!("map {unweighted} has no weight; give one to every map or to none"));
    }
    validate(maps)?;
    let areas: Vec<f64> = maps.iter().map(|map| map.affine.matrix2.determinant().abs()).collect();
    let mean = areas.iter().sum::<f64>() / areas.len() as f64;
    Ok(areas
        .iter()
        .map(|area| if mean > 0.0 { (area / mean).max(AREA_FLOOR) } else { 1.0 })
        .collect())
}

pub(super) fn validate(maps: &[Map]) -> Result<(), String> {
    for (index, map) in maps.iter().enumerate() {
        for (letter, value) in "abcdef".chars().zip(coefficients(&map.affine)) {
            check_range(&format!("{letter} of map {index}"), value, -MAX_MAGNITUDE, MAX_MAGNITUDE)?;
        }
    }
    Ok(())
}
