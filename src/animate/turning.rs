//! Interpolates between two matrices.

use crate::scene::{MapPath, parted, with_z_part};
use glam::{DAffine2, DAffine3, DMat2, DMat3, DMat4, DQuat, DVec2, DVec3, DVec4, FloatExt};
use std::f64::consts::{PI, TAU};

pub fn between(from: DAffine2, to: DAffine2, share: f64, path: MapPath) -> DAffine2 {
    let (a, b) = (from.matrix2, to.matrix2);
    let matrix = match path {
        _ if a == b => a,
        MapPath::Polar => DMat2::from_mat3(polar(with_z(&from), with_z(&to), share)),
        MapPath::Log => by_columns(a, b, share),
        MapPath::Linear => a + (b - a) * share,
    };
    let translation = from.translation + (to.translation - from.translation) * share;
    DAffine2::from_mat2_translation(matrix, translation)
}

pub fn between_3d(from: DAffine3, to: DAffine3, share: f64, path: MapPath) -> DAffine3 {
    if path == MapPath::Polar && from.matrix3 != to.matrix3 {
        let matrix = polar(from.matrix3, to.matrix3, share);
        let translation = from.translation.lerp(to.translation, share);
        return DAffine3::from_mat3_translation(matrix, translation);
    }
    let ((a, a_z_part), (b, b_z_part)) = (parted(&from), parted(&to));
    let z_part = std::array::from_fn(|i| a_z_part[i].lerp(b_z_part[i], share));
    with_z_part(&between(a, b, share, path), z_part)
}

pub fn with_z(flat: &DAffine2) -> DMat3 {
    DMat3::from_mat2(flat.matrix2)
}

/// Whether exactly one matrix mirrors, so that every path between them is singular somewhere.
pub fn are_mirrored(a: DMat3, b: DMat3) -> bool {
    orientation(a) * orientation(b) < 0.0
}

/// The sign of the determinant, or 0 for a nearly singular matrix.
fn orientation(matrix: DMat3) -> f64 {
    let most = matrix.x_axis.length() * matrix.y_axis.length() * matrix.z_axis.length();
    let determinant = matrix.determinant();
    if determinant.abs() > 1e-9 * most { determinant.signum() } else { 0.0 }
}

/// Interpolates by polar decomposition into a stretch and a rotation. A mix of two stretches is
/// never flatter or longer than both, so a mix of two contractions is a contraction.
fn polar(from: DMat3, to: DMat3, share: f64) -> DMat3 {
    let mirrors = orientation(from) + orientation(to) < 0.0;
    let flip = DMat3::from_diagonal(DVec3::new(1.0, if mirrors { -1.0 } else { 1.0 }, 1.0));
    let [(a_turn, a_stretch), (b_turn, b_stretch)] = [from * flip, to * flip].map(|matrix| {
        let turn = nearest_rotation(matrix);
        (turn, DMat3::from_quat(turn.inverse()) * matrix)
    });
    let way = b_turn * a_turn.inverse();
    let way = if way.w < 0.0 { -way } else { way };
    let turn = DQuat::from_scaled_axis(way.to_scaled_axis() * share) * a_turn;
    DMat3::from_quat(turn) * (a_stretch + (b_stretch - a_stretch) * share) * flip
}

/// Davenport's method: the quaternion is the leading eigenvector of a symmetric matrix, found by
/// repeated squaring.
fn nearest_rotation(matrix: DMat3) -> DQuat {
    let trace = matrix.x_axis.x + matrix.y_axis.y + matrix.z_axis.z;
    let skew = matrix - matrix.transpose();
    let axis = DVec3::new(skew.y_axis.z, skew.z_axis.x, skew.x_axis.y);
    let block = matrix + matrix.transpose() - DMat3::IDENTITY * trace;
    let [x, y, z] = [0, 1, 2].map(|column| block.col(column).extend(axis[column]));
    // The shift leaves no eigenvalue below zero.
    let shift = matrix.abs().to_cols_array().iter().sum::<f64>().max(f64::MIN_POSITIVE);
    let mut power = DMat4::from_cols(x, y, z, axis.extend(trace)) / shift + DMat4::IDENTITY;
    for _ in 0..44 {
        power *= power;
        power /= power.diagonal().max_element();
    }
    let columns = [0, 1, 2, 3].map(|column| power.col(column));
    let longest = columns.into_iter().max_by(|a, b| a.length().total_cmp(&b.length()));
    DQuat::from_vec4(longest.unwrap_or(DVec4::W).normalize())
}

fn by_columns(from: DMat2, to: DMat2, share: f64) -> DMat2 {
    // A column of no length points the way that the other does.
    let angle = |matrix: DMat2, column: usize| {
        matrix.col(if matrix.col(column) == DVec2::ZERO { 1 - column } else { column }).to_angle()
    };
    let [x, y] = [0, 1].map(|column| {
        let (first, last) = (from.col(column).length(), to.col(column).length());
        let length = match first.min(last).ln() < -10.0 {
            true => first.lerp(last, share),
            false => first * (last / first).powf(share),
        };
        // A half turn goes the positive way.
        let turn =
            PI + 1e-10 - (PI + 1e-10 + angle(from, column) - angle(to, column)).rem_euclid(TAU);
        DVec2::from_angle(angle(from, column) + turn * share) * length
    });
    DMat2::from_cols(x, y)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::singular_values_3d;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(500))]

        #[test]
        fn like_maps_neither_collapse_nor_stretch_on_the_way(
            numbers in prop::array::uniform2(prop::array::uniform9(-1.0..1.0f64)),
            is_flat: bool,
            share in 0.0..1.0f64,
        ) {
            let [a, mut b] = numbers.map(|entries| DMat3::from_cols_array(&entries)).map(|matrix| {
                if is_flat { DMat3::from_mat2(DMat2::from_mat3(matrix)) } else { matrix }
            });
            b.x_axis *= if are_mirrored(a, b) { -1.0 } else { 1.0 };
            prop_assert!(polar(a, b, 0.0).abs_diff_eq(a, 1e-9) && polar(a, b, 1.0).abs_diff_eq(b, 1e-9));
            let [first, last, mixed] = [a, b, polar(a, b, share)].map(|matrix| singular_values_3d(&matrix));
            prop_assert!(mixed.0 <= first.0.max(last.0) + 1e-9 && mixed.1 >= first.1.min(last.1) - 1e-9);
            prop_assert!(!is_flat || polar(a, b, share).z_axis.abs_diff_eq(DVec3::Z, 1e-9));
        }

        #[test]
        fn a_turn_goes_the_short_way(start in -7.0..7.0f64, turn in -3.1..3.1f64) {
            let map = |angle| DAffine2::from_scale_angle_translation(DVec2::new(0.5, 0.3), angle, DVec2::X);
            for path in [MapPath::Polar, MapPath::Log] {
                let mixed = between(map(start), map(start + turn), 0.25, path);
                prop_assert!(mixed.abs_diff_eq(map(start + turn / 4.0), 1e-9));
            }
        }
    }
}
