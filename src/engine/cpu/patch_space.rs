//! Lets walkers play directly in the coordinates of a piece's patch.
//!
//! If W takes walkers to the patch, then walkers that live there and step by W·f·W⁻¹ play the same
//! game, and their positions are already cells. That saves a transform for every point.

use super::lanes::{self, Row, from_bits};
use super::walkers::{WalkerVectors, splat_map, through};
use crate::plan::Piece;
use crate::scene::{affine, coefficients, singular_values};
use fearless_simd::prelude::*;

/// The most rounding error accepted, as a multiple of walker space's. A hull's slack allows for it.
const MAX_ROUNDING: f64 = 24.0;

#[derive(Clone, Copy)]
pub struct PatchSpace {
    inward: [f32; 6],
    outward: [f32; 6],
}

impl PatchSpace {
    /// `None` if the piece is so thin or small that walkers would lose precision in its patch.
    pub fn of(piece: &Piece) -> Option<Self> {
        let inward = affine(piece.to_patch.map(f64::from));
        let (widest, narrowest) = singular_values(&inward.matrix2);
        // Rounding error grows with the coordinates, and the maps' numbers with thinness.
        let side = f64::from(piece.patch.width.max(piece.patch.height));
        let rounding = side / narrowest * (widest / narrowest);
        let outward = || coefficients(&inward.inverse()).map(|number| number as f32);
        (rounding <= MAX_ROUNDING).then(|| Self { inward: piece.to_patch, outward: outward() })
    }

    #[inline(always)]
    pub fn enter<S: Simd>(&self, simd: S, workgroup: &mut WalkerVectors<S>) {
        workgroup.move_by(splat_map(simd, self.inward));
    }

    #[inline(always)]
    pub fn leave<S: Simd>(&self, simd: S, workgroup: &mut WalkerVectors<S>) {
        workgroup.move_by(splat_map(simd, self.outward));
    }

    /// Rewrites a vector of maps, given as rows of `a` to `f`, for walkers in this space.
    #[inline(always)]
    pub fn convert<S: Simd>(&self, simd: S, maps: &[Row; 6], converted: &mut [Row; 6]) {
        let mut numbers = splat_map(simd, [0.0; 6]);
        for (number, row) in numbers.iter_mut().zip(maps) {
            *number = from_bits::<S>(lanes::load(simd, &row.0));
        }
        let inner = compose::<S>(numbers, splat_map(simd, self.outward));
        for (number, row) in compose::<S>(splat_map(simd, self.inward), inner).iter().zip(converted)
        {
            number.bitcast::<S::u32s>().store_slice(&mut row.0[..S::u32s::LEN]);
        }
    }
}

#[inline(always)]
pub fn compose<S: Simd>(outer: [S::f32s; 6], [a, b, c, d, e, f]: [S::f32s; 6]) -> [S::f32s; 6] {
    let [p, q, r, s, ..] = outer;
    let (e, f) = through::<S>(outer, e, f);
    [p.mul_add(a, q * c), p.mul_add(b, q * d), r.mul_add(a, s * c), r.mul_add(b, s * d), e, f]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::{Patch, WalkerKind, WordColor};
    use fearless_simd::{Level, dispatch};
    use glam::{DAffine2, DVec2, Vec3};
    use proptest::prelude::*;

    /// A piece whose patch just holds the square from -1 to 1, stretched and then turned.
    fn piece(scale: DVec2, angle: f64) -> Piece {
        let mut map = DAffine2::from_scale_angle_translation(scale, angle, DVec2::ZERO);
        map.translation = map.matrix2.x_axis.abs() + map.matrix2.y_axis.abs() + 0.3;
        let size = (2.0 * map.translation).ceil().as_uvec2();
        Piece {
            z_part: [0.0; 6],
            walkers: WalkerKind::default(),
            to_patch: coefficients(&map).map(|number| number as f32),
            patch: Patch { left: 0, top: 0, width: size.x, height: size.y },
            swept_map: None,
            enclosed: true,
            spills: false,
            is_speck: false,
            mass: 1.0,
            color_state: WordColor { base: Vec3::ONE, share: 0.0, depth: 0 },
            keep_row: 0,
        }
    }

    #[test]
    fn flat_thin_and_tiny_pieces_have_no_space_of_their_own() {
        let has_space = |x, y| PatchSpace::of(&piece(DVec2::new(x, y), 0.4)).is_some();
        assert!(has_space(30.0, 30.0) && has_space(-2.0, 3.0));
        assert!(!has_space(30.0, 0.0) && !has_space(30.0, 3.0));
        assert!(!has_space(0.01, 0.01) && !has_space(0.0, 0.0));
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(2000))]
        #[test]
        fn a_step_in_the_patch_is_the_same_step(
            (side, squash, angle) in (0.5..32.0f64, 0.4..1.0f64, 0.0..7.0f64),
            map in prop::array::uniform6(-0.5..0.5f32),
            point in prop::array::uniform2(-1.0..1.0f64),
        ) {
            let piece = piece(DVec2::new(side, -side * squash), angle);
            let space = PatchSpace::of(&piece);
            prop_assume!(space.is_some());
            let (rows, mut converted) = (map.map(|v| Row([v.to_bits(); _])), [Row::default(); 6]);
            dispatch!(Level::new(), simd => space.unwrap().convert(simd, &rows, &mut converted));
            let converted = converted.map(|row| f32::from_bits(row.0[1]));
            let [inward, map, converted] =
                [piece.to_patch, map, converted].map(|numbers| affine(numbers.map(f64::from)));
            let wanted = (inward * map).transform_point2(point.into());
            let found = (converted * inward).transform_point2(point.into());
            prop_assert!(found.distance(wanted) < 5e-5, "{found} for {wanted}");
        }
    }
}
