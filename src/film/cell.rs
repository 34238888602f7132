//! One cell's totals: how they add up, and how they are read as floats.

use super::light::{Channels, transposed};
use crate::scene::Shading;
use fearless_simd::{f32x16, prelude::*, u32x16};

/// The hits, then the sums of their red, green and blue levels; or in a solid, their greatest keys.
pub type Cell = [u64; 4];

/// No render makes this many hits: their colour sums would not fit.
pub const MAX_HITS: u64 = 1 << 48;

#[inline(always)]
pub fn add_cell(cell: &mut Cell, sums: Cell) {
    *cell = std::array::from_fn(|channel| cell[channel] + sums[channel]);
}

#[inline(always)]
pub fn join_cells(cell: &mut Cell, other: Cell, shading: Shading) {
    match shading {
        Shading::Xray => add_cell(cell, other),
        Shading::Solid => {
            *cell = [
                cell[0] + other[0],
                cell[1].max(other[1]),
                cell[2].max(other[2]),
                cell[3].max(other[3]),
            ]
        }
    }
}

/// A strand's totals as floats, if it has hits. Each is converted in 32-bit halves, since most
/// instruction sets cannot convert 64-bit numbers.
#[inline(always)]
pub(super) fn as_floats<S: Simd>(simd: S, cells: &[Cell]) -> Option<Channels<S>> {
    let halves: &[[u32; 16]] = bytemuck::cast_slice(cells);
    let (mut quads, mut any) = ([f32x16::splat(simd, 0.0); 4], u32x16::splat(simd, 0));
    for halves in halves {
        any |= u32x16::from_slice(simd, halves);
    }
    if any.simd_eq(0).all_true() {
        return None;
    }
    for (quad, [left, right]) in quads.iter_mut().zip(halves.as_chunks().0) {
        let (low, high) =
            u32x16::from_slice(simd, left).deinterleave(u32x16::from_slice(simd, right));
        *quad = high.to_float::<f32x16<S>>().mul_add(4_294_967_296.0, low.to_float::<f32x16<S>>());
    }
    let [hits, red, green, blue] = transposed(quads);
    Some([red, green, blue, hits])
}
