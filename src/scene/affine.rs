//! Affine maps by their six numbers, and how they stretch.

use glam::{DAffine2, DMat2};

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
