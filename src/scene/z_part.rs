//! Affine maps of space, as maps of the plane with six more numbers.

use super::singular_values;
use glam::{DAffine2, DAffine3, DMat2, DMat3, DVec2, DVec3};

/// The six numbers that extend a 2D affine map to 3D: what z adds to x and to y; then what x, y, z
/// and 1 add to z.
pub type ZPart = [f64; 6];

pub fn with_z_part(flat: &DAffine2, [xz, yz, zx, zy, zz, z]: ZPart) -> DAffine3 {
    let DMat2 { x_axis, y_axis } = flat.matrix2;
    DAffine3::from_cols(
        x_axis.extend(zx),
        y_axis.extend(zy),
        DVec3::new(xz, yz, zz),
        flat.translation.extend(z),
    )
}

/// The inverse of [`with_z_part`].
pub fn parted(map: &DAffine3) -> (DAffine2, ZPart) {
    let [x, y, z, offset] = map.to_cols_array_2d().map(DVec3::from);
    let flat = DAffine2::from_cols(x.truncate(), y.truncate(), offset.truncate());
    (flat, [z.x, z.y, x.z, y.z, z.z, offset.z])
}

/// Makes a 3D map from its matrix, row by row, and then its offset.
pub fn affine_3d(numbers: [f64; 12]) -> DAffine3 {
    DAffine3::from_mat3_translation(
        DMat3::from_cols_slice(&numbers).transpose(),
        DVec3::from_slice(&numbers[9..]),
    )
}

/// The inverse of [`affine_3d`].
pub fn coefficients_3d(map: &DAffine3) -> [f64; 12] {
    DAffine3::from_mat3_translation(map.matrix3.transpose(), map.translation).to_cols_array()
}

/// The most and the least by which `matrix` scales a length: in the plane, if it ignores z.
pub fn singular_values_3d(matrix: &DMat3) -> (f64, f64) {
    if matrix.z_axis == DVec3::ZERO && matrix.row(2) == DVec3::ZERO {
        return singular_values(&DMat2::from_mat3(*matrix));
    }
    // Jacobi's method: rotate the columns, two at a time, until they are at right angles.
    let mut columns = [matrix.x_axis, matrix.y_axis, matrix.z_axis];
    for (i, j) in [(0, 1), (0, 2), (1, 2)].repeat(6) {
        let (a, b) = (columns[i], columns[j]);
        if a.dot(b).abs() > 1e-16 * a.length() * b.length() {
            let turn = DVec2::from_angle(
                (2.0 * a.dot(b)).atan2(a.length_squared() - b.length_squared()) / 2.0,
            );
            (columns[i], columns[j]) = (a * turn.x + b * turn.y, b * turn.x - a * turn.y);
        }
    }
    let lengths = DVec3::from(columns.map(DVec3::length));
    (lengths.max_element(), lengths.min_element())
}

#[cfg(test)]
proptest::proptest! {
    #![proptest_config(crate::testing::seeded(200))]

    #[test]
    fn singular_values_are_the_scales_between_two_rotations(
        scales in proptest::array::uniform3(-3.0..3.0f64),
        turns in proptest::array::uniform6(-3.0..3.0f64),
    ) {
        let turn = |axis| DMat3::from_quat(glam::DQuat::from_scaled_axis(DVec3::from_slice(axis)));
        let scales = DVec3::from(scales);
        let (most, least) = singular_values_3d(&(turn(&turns[..3]) * DMat3::from_diagonal(scales) * turn(&turns[3..])));
        assert!((most - scales.abs().max_element()).abs() < 1e-12);
        assert!((least - scales.abs().min_element()).abs() < 1e-12);
    }
}
