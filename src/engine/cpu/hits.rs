//! Points that have landed, on their way to a patch, a histogram or the queues.

use super::lanes::MAX_LANES;
use crate::film::Cell;
use fearless_simd::prelude::*;

/// From the lowest 16 bits up: the place in a queue's part of the film; red; green; blue.
pub type Hit = u64;

pub struct Hits {
    /// Each one's cell of the patch or the histogram, or its queue.
    targets: [u32; Self::CAPACITY],
    /// The low and the high words of each [`Hit`].
    words: [[u32; Self::CAPACITY]; 2],
    count: usize,
}

impl Hits {
    const CAPACITY: usize = 256;

    pub fn new() -> Self {
        Self { targets: [0; Self::CAPACITY], words: [[0; Self::CAPACITY]; 2], count: 0 }
    }

    /// Whether another vector might not fit.
    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.count > Self::CAPACITY - MAX_LANES
    }

    /// Adds the lanes that `landed`, and gives their targets.
    #[inline(always)]
    pub fn push<S: Simd>(
        &mut self,
        landed: S::mask32s,
        targets: S::u32s,
        places: S::u32s,
        [r, g, b]: [S::u32s; 3],
    ) -> &[u32] {
        let landed_count = landed.to_bitmask().count_ones() as usize;
        let [low, high] = &mut self.words;
        for (field, mut values) in
            [(&mut self.targets, targets), (low, places | (r << 16)), (high, g | (b << 16))]
        {
            if landed_count < S::u32s::LEN {
                values = values.compress(landed);
            }
            values.store_slice(&mut field[self.count..][..S::u32s::LEN]);
        }
        self.count += landed_count;
        &self.targets[self.count - landed_count..self.count]
    }

    /// Empties the list; each hit comes with its target.
    #[inline(always)]
    pub fn take(&mut self) -> impl Iterator<Item = (usize, Hit)> {
        let count = std::mem::take(&mut self.count).min(Self::CAPACITY);
        let (targets, [low, high]) = (&self.targets, &self.words);
        (0..count).map(|i| (targets[i] as usize, u64::from(low[i]) | u64::from(high[i]) << 32))
    }
}

/// What one hit adds to its cell.
#[inline(always)]
pub fn sums_of(hit: Hit) -> Cell {
    [1, hit >> 16 & 0xffff, hit >> 32 & 0xffff, hit >> 48]
}
