//! A piece's window as the space that walkers play in.
//!
//! If W takes walkers to the window, then walkers that live there and step by W·f·W⁻¹ play the same
//! game, and their positions are already cells. That saves a transform for every point.

use super::lanes::{self, Row};
use super::walkers::{Crew, splat_map, through};
use crate::plan::Piece;
use crate::scene::{affine, coefficients, singular_values};
use fearless_simd::prelude::*;

/// How many times the rounding of walker space we accept. The slack of a hull allows for this.
const MOST_ROUNDING: f64 = 24.0;

#[derive(Clone, Copy)]
pub struct WindowSpace {
    inward: [f32; 6],
    outward: [f32; 6],
}

impl WindowSpace {
    /// `None` if the piece is so thin or small that walkers would lose their digits in it.
    pub fn of(piece: &Piece) -> Option<Self> {
        let inward = affine(piece.to_window.map(f64::from));
        let (widest, narrowest) = singular_values(&inward.matrix2);
        // Rounding grows with the coordinates, and the maps' numbers grow with the squash.
        let side = f64::from(piece.window.width.max(piece.window.height));
        let rounding = side / narrowest * (widest / narrowest);
        let outward = || coefficients(&inward.inverse()).map(|number| number as f32);
        (rounding <= MOST_ROUNDING).then(|| Self { inward: piece.to_window, outward: outward() })
    }

    #[inline(always)]
    pub fn enter<S: Simd>(&self, simd: S, crew: &mut Crew<S>) {
        crew.move_by(splat_map(simd, self.inward));
    }

    #[inline(always)]
    pub fn leave<S: Simd>(&self, simd: S, crew: &mut Crew<S>) {
        crew.move_by(splat_map(simd, self.outward));
    }

    /// Rewrites a vector of maps, given as rows of `a` to `f`, for walkers in this space.
    #[inline(always)]
    pub fn convert<S: Simd>(&self, simd: S, maps: &[Row; 6], converted: &mut [Row; 6]) {
        let mut numbers = splat_map(simd, [0.0; 6]);
        for (number, row) in numbers.iter_mut().zip(maps) {
            *number = S::f32s::from_bits(lanes::load(simd, &row.0));
        }
        let inner = compose::<S>(numbers, splat_map(simd, self.outward));
        for (number, row) in compose::<S>(splat_map(simd, self.inward), inner).iter().zip(converted)
        {
            number.to_bits().store_slice(&mut row.0[..S::u32s::LEN]);
        }
    }
}

#[inline(always)]
fn compose<S: Simd>(outer: [S::f32s; 6], [a, b, c, d, e, f]: [S::f32s; 6]) -> [S::f32s; 6] {
    let [p, q, r, s, ..] = outer;
    let (e, f) = through::<S>(outer, e, f);
    [p.mul_add(a, q * c), p.mul_add(b, q * d), r.mul_add(a, s * c), r.mul_add(b, s * d), e, f]
}
