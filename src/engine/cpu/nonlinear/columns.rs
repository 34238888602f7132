//! A flame's walkers, as a column of bits for each thing that they carry.

use crate::engine::cpu::color_states::ColorState;
use crate::engine::cpu::lanes::{self, MAX_LANES, from_bits};
use crate::engine::cpu::random::VectorRng;
use crate::program::BATCH_STEP;
use crate::system::FARTHEST_GOOD;
use crate::variation::Channel;
use fearless_simd::prelude::*;
use std::ops::{Index, IndexMut, Range};

/// Enough that batches fill their vectors, and few enough to stay in the first-level cache.
pub const WALKERS: usize = 768;
pub const BLOCKS: usize = WALKERS / BATCH_STEP;
/// Walkers lie in the order of their last maps. A fair sample of them is taken from blocks or
/// vectors that lie this far apart, from a random one on. It has no factor in common with `WALKERS`.
pub const SAMPLING_STRIDE: usize = 29;
/// A batch is padded past its last walker.
pub const SLOTS: usize = WALKERS + BATCH_STEP + MAX_LANES;

pub const X: usize = Channel::X as usize;
pub const Y: usize = Channel::Y as usize;
pub const Z: usize = Channel::Z as usize;
pub const INDEX: usize = Channel::Index as usize;
pub const HIDDEN: usize = Channel::Hidden as usize;
pub const STATE: usize = Channel::LASTING;
/// The column of how many bad steps each walker has just taken in a row.
pub const BAD_STEPS: usize = STATE + 1;
pub const COLOR_STATE: usize = STATE + 2;

pub type WalkerColumn = [u32; SLOTS];

/// Every walker's channels, rule state and colour state. A vector that straddles two cache lines
/// takes twice as long to load, so the columns are aligned.
#[repr(align(64))]
pub struct WalkerColumns([WalkerColumn; COLOR_STATE + 4]);

#[repr(align(64))]
pub struct AlignedColumn(pub WalkerColumn);

impl Index<usize> for WalkerColumns {
    type Output = WalkerColumn;

    #[inline(always)]
    fn index(&self, column: usize) -> &WalkerColumn {
        &self.0[column]
    }
}

impl IndexMut<usize> for WalkerColumns {
    #[inline(always)]
    fn index_mut(&mut self, column: usize) -> &mut WalkerColumn {
        &mut self.0[column]
    }
}

/// The first walker of each vector that holds any of `walkers`, which must start a vector.
#[inline(always)]
pub fn vectors<S: Simd>(walkers: Range<usize>) -> impl Iterator<Item = usize> {
    (0..walkers.len().div_ceil(S::u32s::LEN)).map(move |at| walkers.start + at * S::u32s::LEN)
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, column: &WalkerColumn, first: usize) -> S::u32s {
    lanes::load(simd, &column[first..first + S::u32s::LEN])
}

#[inline(always)]
pub fn store<S: Simd>(values: S::u32s, column: &mut WalkerColumn, first: usize) {
    values.store_slice(&mut column[first..first + S::u32s::LEN]);
}

/// A column of one set of walkers, and the column of another that it is copied to.
pub type ColumnPair = (usize, usize);

/// The walkers among `searched` that have `mark` in `marks`.
#[derive(Clone)]
pub struct Marked<'a> {
    pub marks: &'a WalkerColumn,
    pub mark: u32,
    /// This must start with a vector's first walker.
    pub searched: Range<usize>,
    /// Whether most vectors have no such walker.
    pub are_few: bool,
}

impl WalkerColumns {
    pub fn zeroed() -> Box<Self> {
        Box::new(Self([[0; SLOTS]; _]))
    }

    /// The channels from walker `first` on, in the form that a machine takes.
    #[inline(always)]
    pub fn channels_from(&mut self, first: usize) -> (&mut [u32], usize) {
        (&mut self.0.as_flattened_mut()[first..], SLOTS)
    }

    #[inline(always)]
    pub fn position<S: Simd>(&self, simd: S, first: usize) -> (S::f32s, S::f32s) {
        (from_bits::<S>(load(simd, &self[X], first)), from_bits::<S>(load(simd, &self[Y], first)))
    }

    /// The colour state whose first word is in `column`.
    #[inline(always)]
    pub fn color_state<S: Simd>(&self, simd: S, column: usize, first: usize) -> ColorState<S> {
        let [a, b, c, d] = self.0[column..].first_chunk().expect("the columns end with four words");
        [load(simd, a, first), load(simd, b, first), load(simd, c, first), load(simd, d, first)]
    }

    /// Copies some columns of the `marked` walkers to `to`, side by side from `start` on. Returns
    /// where they end. Up to a vector of what lies beyond is overwritten.
    #[inline(always)]
    pub fn copy_marked<S: Simd>(
        &self,
        simd: S,
        (marked, pairs): (Marked, &[ColumnPair]),
        (to, start): (&mut Self, usize),
    ) -> usize {
        let mut end = start;
        for pairs in pairs.chunks(4) {
            let (marked, to) = (marked.clone(), (&mut *to, start));
            end = match *pairs {
                [a, b, c, d] => self.copy_columns(simd, (marked, [a, b, c, d]), to),
                [a, b, c] => self.copy_columns(simd, (marked, [a, b, c]), to),
                _ => self.copy_columns(simd, (marked, [pairs[0], pairs[pairs.len() - 1]]), to),
            };
        }
        end
    }

    #[inline(always)]
    fn copy_columns<S: Simd, const N: usize>(
        &self,
        simd: S,
        (marked, pairs): (Marked, [ColumnPair; N]),
        (to, mut end): (&mut Self, usize),
    ) -> usize {
        for first in vectors::<S>(marked.searched.start..marked.searched.end.min(WALKERS)) {
            let chosen = load(simd, marked.marks, first).simd_eq(marked.mark);
            if marked.are_few && chosen.all_false() {
                continue;
            }
            // The loads come first, since a load may have to wait for the stores before it.
            let mut values = [S::u32s::splat(simd, 0); N];
            for column in 0..N {
                values[column] = load(simd, &self[pairs[column].0], first).compress(chosen);
            }
            for column in 0..N {
                store::<S>(values[column], &mut to[pairs[column].1], end.min(WALKERS));
            }
            end += chosen.to_bitmask().count_ones() as usize;
        }
        end
    }

    /// Whether any point may have diverged, in the vectors that hold the first `count`.
    #[inline(always)]
    pub fn has_bad<S: Simd>(&self, simd: S, count: usize) -> bool {
        // Without their signs, bits are ordered like magnitudes, with NaN above all.
        let mut farthest = S::u32s::splat(simd, 0);
        for first in vectors::<S>(0..count.min(WALKERS)) {
            let (x, y) = (load(simd, &self[X], first), load(simd, &self[Y], first));
            farthest = farthest.max((x << 1).max(y << 1));
        }
        farthest.simd_gt(FARTHEST_GOOD.to_bits() << 1).any_true()
    }

    /// Moves the diverged points of one vector to random places; returns which lanes were good.
    #[inline(always)]
    pub fn replace_bad<S: Simd>(
        &mut self,
        simd: S,
        first: usize,
        rng: &mut VectorRng<S>,
    ) -> S::mask32s {
        let (x, y) = self.position(simd, first);
        let good = x.abs().simd_le(FARTHEST_GOOD) & y.abs().simd_le(FARTHEST_GOOD);
        if good.any_false() {
            for (column, old) in [(X, x), (Y, y)] {
                let new = good.select(old, rng.unit().mul_add(2.0, -1.0));
                store::<S>(new.bitcast::<S::u32s>(), &mut self[column], first);
            }
            let z = good.select(load(simd, &self[Z], first), S::u32s::splat(simd, 0));
            store::<S>(z, &mut self[Z], first);
        }
        good
    }
}
