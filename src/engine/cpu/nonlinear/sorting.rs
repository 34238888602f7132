//! Gives walkers their maps under a rule, or where there are many: each picks its own, and they are
//! then sorted by pick.

use super::columns::{
    AlignedColumn, ColumnPair, Marked, SLOTS, STATE, WALKERS, WalkerColumns, load, store, vectors,
};
use crate::engine::cpu::map_rows::MapRows;
use crate::engine::cpu::random::VectorRng;
use crate::engine::cpu::walkers::follow_rule;
use crate::system::{Chooser, Memory};
use fearless_simd::prelude::*;
use std::ops::Range;

pub struct Sorter {
    memory: Memory,
    picks: Box<AlignedColumn>,
    /// For each map, the span of maps that it may follow.
    follows: Vec<Range<usize>>,
    /// Where the walkers of each last map begin, and then where they all end. Empty at first, when
    /// walkers are in no order.
    starts: Vec<usize>,
}

impl Sorter {
    pub fn new(chooser: &Chooser) -> Self {
        let (memory, count) = (chooser.memory, chooser.map_count());
        let follows = |map: usize| {
            if memory != Memory::LastMap {
                return 0..count;
            }
            let mut lasts = (0..count).filter(|&last| chooser.row(last)[map] > 0.0);
            lasts.next().map_or(0..0, |first| first..lasts.next_back().unwrap_or(first) + 1)
        };
        let (picks, follows) = (Box::new(AlignedColumn([0; SLOTS])), (0..count).map(follows));
        Self { memory, picks, follows: follows.collect(), starts: Vec::new() }
    }

    /// Draws each walker's next map, and updates its state.
    #[inline(always)]
    pub fn pick<S: Simd>(
        &mut self,
        simd: S,
        rows: &MapRows,
        walkers: &mut WalkerColumns,
        rng: &mut VectorRng<S>,
    ) {
        // A local copy of the RNG can stay in registers.
        let (mut local, memory) = (*rng, self.memory);
        for first in vectors::<S>(0..WALKERS) {
            let mut state = load(simd, &walkers[STATE], first);
            if memory == Memory::Nothing {
                state = S::u32s::splat(simd, 0);
            }
            let rule = (memory, &rows.state_alias[..], rows.map_bits);
            let map = follow_rule(simd, &mut state, local.word(), rule);
            store::<S>(state, &mut walkers[STATE], first);
            store::<S>(map, &mut self.picks.0, first);
        }
        *rng = local;
    }

    /// Notes where each map's walkers end, once all have been collected.
    pub fn note_order(&mut self, ends: &[usize]) {
        self.starts.clear();
        self.starts.extend([0].iter().chain(ends));
    }

    /// Copies some columns of the walkers that picked `map`, to `to` from `start` on. Returns where
    /// they end.
    #[inline(always)]
    pub fn collect<S: Simd>(
        &self,
        simd: S,
        map: usize,
        (from, pairs): (&WalkerColumns, &[ColumnPair]),
        (to, start): (&mut WalkerColumns, usize),
    ) -> usize {
        let searched = match (&self.starts[..], &self.follows[map]) {
            ([], _) => 0..WALKERS,
            (starts, lasts) => starts[lasts.start] / S::u32s::LEN * S::u32s::LEN..starts[lasts.end],
        };
        let are_few = self.follows.len() > 4 * S::u32s::LEN;
        let picked = Marked { marks: &self.picks.0, mark: map as u32, searched, are_few };
        let end = from.copy_marked(simd, (picked, pairs), (to, start));
        if self.memory == Memory::LastMap {
            for first in vectors::<S>(start..end) {
                store::<S>(S::u32s::splat(simd, map as u32), &mut to[STATE], first);
            }
        }
        end
    }
}
