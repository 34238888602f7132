//! A piece's map from walkers to its patch. See [`Perspective`](crate::plan::Perspective).

use super::features::{SPACE, has};
use super::lanes::whole;
use super::walkers::{Shape, Walkers, splat_map};
use crate::plan::{MIDDLE_DEPTH, Piece};
use fearless_simd::prelude::*;

/// Columns and rows.
pub type Places<S> = (<S as Simd>::f32s, <S as Simd>::f32s);

#[derive(Clone, Copy)]
pub struct PieceMap<S: Simd> {
    map: [S::f32s; 6],
    z_part: [S::f32s; 6],
    convergence: f32,
}

impl<S: Simd> PieceMap<S> {
    #[inline(always)]
    pub fn new(simd: S, piece: &Piece, convergence: f32) -> Self {
        Self {
            map: splat_map(simd, piece.to_patch),
            z_part: splat_map(simd, piece.z_part),
            convergence,
        }
    }

    /// The walkers' columns and rows in the patch, and a solid's depths as cells store them.
    #[inline(always)]
    pub fn look_at<const FEATURES: u8>(
        &self,
        walkers: &Walkers<S>,
        shape: Shape,
    ) -> (Places<S>, Option<S::u32s>) {
        if const { !has(FEATURES, SPACE) } || !shape.has_z {
            return (walkers.through(self.map), None);
        }
        let [mut x, mut y, mut depth] = walkers.through_3d(self.map, self.z_part);
        if self.convergence != 0.0 {
            // A point behind the eye lands far outside any image.
            let scale =
                S::f32s::splat(x.token(), 1.0) / depth.mul_add(-self.convergence, 1.0).max(1e-20);
            (x, y, depth) = (x * scale, y * scale, depth * scale);
        }
        let stored = whole::<S>((depth + MIDDLE_DEPTH).clamp(1.0, 2.0 * MIDDLE_DEPTH - 1.0));
        ((x, y), if shape.is_solid { Some(stored) } else { None })
    }
}
