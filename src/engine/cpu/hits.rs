//! A buffer of points that are in bounds, on their way to a patch or the queues.

use super::lanes::MAX_LANES;
use crate::film::Cell;
use fearless_simd::prelude::*;

/// A hit with its exact colour. From the lowest 16 bits up: the place in a bin; red; green; blue.
/// In a solid, after the place: a byte each of red, green and blue, and 24 bits of depth.
pub type ExactHit = [u32; 2];

pub struct Hits {
    /// Each hit's cell of the patch, or its bin; then the hit's one or two words.
    columns: [[u32; Self::CAPACITY]; 3],
    count: usize,
    /// Whether lanes miss too irregularly for a test of them to be predicted.
    pub expects_misses: bool,
}

impl Hits {
    const CAPACITY: usize = 784;

    pub fn new() -> Self {
        Self { columns: [[0; Self::CAPACITY]; 3], count: 0, expects_misses: false }
    }

    /// Whether another vector might not fit.
    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.count > Self::CAPACITY - MAX_LANES
    }

    /// Adds the lanes that `landed`.
    #[inline(always)]
    pub fn push<S: Simd, const N: usize>(&mut self, landed: S::mask32s, mut values: [S::u32s; N]) {
        let mut count = S::u32s::LEN;
        if self.expects_misses || landed.any_false() {
            count = landed.to_bitmask().count_ones() as usize;
            for values in &mut values {
                *values = values.compress(landed);
            }
        }
        for (column, values) in self.columns.iter_mut().zip(values) {
            values.store_slice(&mut column[self.count..][..S::u32s::LEN]);
        }
        self.count += count;
    }

    /// Empties the list, and gives its columns.
    #[inline(always)]
    pub fn take(&mut self) -> [&[u32]; 3] {
        let count = std::mem::take(&mut self.count);
        self.columns.each_ref().map(|column| &column[..count])
    }
}

/// A solid's hit as a cell.
#[inline(always)]
pub fn keys_of([low, high]: ExactHit) -> [u32; 4] {
    let depth = high & !0xff;
    [1, depth | (low >> 16) & 0xff, depth | low >> 24, high]
}

/// What one hit adds to its cell.
#[inline(always)]
pub fn sums_of([low, high]: ExactHit) -> Cell {
    [1, low >> 16, high & 0xffff, high >> 16].map(u64::from)
}
