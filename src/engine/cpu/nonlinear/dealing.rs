//! Gives walkers their maps where there is no rule: they are shuffled, and each map gets its share.
//!
//! Every walker is equally likely to end in each block, whatever its past, and the shares are
//! rounded to whole blocks at random. So its picks are independent, and have their exact odds.

use super::columns::{BLOCKS, WALKERS, WalkerColumn, load, store};
use crate::engine::cpu::lanes::{self, MAX_LANES};
use crate::program::BATCH_STEP;
use fearless_simd::prelude::*;
use rand::RngExt;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;

/// With more maps, rounding their shares to blocks would add noise to small pictures.
pub const MAX_DEALT_MAPS: usize = 24;

pub struct Dealer {
    rng: Xoshiro256PlusPlus,
    /// The running total of the maps' odds, in blocks.
    totals: Vec<f64>,
    /// The first walker of each vector, in a random order, twice over.
    order: Vec<u16>,
}

/// One rearrangement of the walkers, which all their columns must follow.
#[derive(Clone, Copy)]
pub struct Shuffle<'a>(&'a [u16]);

impl Dealer {
    pub fn new(odds: &[f64], lanes: usize, mut rng: Xoshiro256PlusPlus) -> Self {
        let (whole, mut total) = (odds.iter().sum::<f64>(), 0.0);
        let running_total = |chance: &f64| {
            total += chance;
            total / whole * BLOCKS as f64
        };
        let mut order = Vec::from_iter((0..WALKERS as u16).step_by(lanes));
        order.shuffle(&mut rng);
        Self { rng, totals: odds.iter().map(running_total).collect(), order: order.repeat(2) }
    }

    /// Sets where each map's walkers end, once they have been shuffled.
    #[inline(always)]
    pub fn deal(&mut self, ends: &mut [usize]) -> Shuffle<'_> {
        // With few bits, the offset cannot round a sum up to the next whole number.
        let offset = f64::from(self.rng.random::<u32>()) / (1u64 << 32) as f64;
        for (end, total) in ends.iter_mut().zip(&self.totals) {
            *end = (total + offset) as usize * BATCH_STEP;
        }
        let vectors = self.order.len() / 2;
        Shuffle(&self.order[self.rng.random_range(0..vectors as u32) as usize..][..vectors])
    }
}

impl Shuffle<'_> {
    /// Takes as many vectors at a time as a vector has lanes. Lane `l` of number `i` goes to number
    /// `i ^ l`, and the results are stored evenly apart. Walkers that have just shared a vector
    /// are then spread over all the maps.
    #[inline(always)]
    pub fn apply<S: Simd>(self, simd: S, from: &WalkerColumn, to: &mut WalkerColumn) {
        let count = S::u32s::LEN;
        for (group, firsts) in self.0[..WALKERS / count].chunks_exact(count).enumerate() {
            let mut rows = [S::u32s::splat(simd, 0); MAX_LANES];
            for row in 0..count {
                rows[row] = load(simd, from, firsts[row].into());
            }
            exchange::<S, 1>(simd, &mut rows);
            exchange::<S, 2>(simd, &mut rows);
            exchange::<S, 4>(simd, &mut rows);
            exchange::<S, 8>(simd, &mut rows);
            for (row, &values) in rows[..count].iter().enumerate() {
                store::<S>(values, to, row * (WALKERS / count) + group * count);
            }
        }
    }
}

/// In the lanes whose numbers have `BIT`, swaps the rows whose numbers differ by just that bit.
#[inline(always)]
fn exchange<S: Simd, const BIT: usize>(simd: S, rows: &mut [S::u32s; MAX_LANES]) {
    if BIT >= S::u32s::LEN {
        return;
    }
    let stays = (lanes::numbers(simd) & BIT as u32).simd_eq(0);
    for pair in 0..S::u32s::LEN / 2 {
        let row = pair / BIT * 2 * BIT + pair % BIT;
        let (low, high) = (rows[row], rows[row + BIT]);
        (rows[row], rows[row + BIT]) = (stays.select(low, high), stays.select(high, low));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::cpu::nonlinear::columns::SLOTS;
    use fearless_simd::{Level, dispatch};
    use rand::SeedableRng;

    #[test]
    fn each_walkers_picks_are_independent_and_have_their_odds() {
        const STEPS: usize = 4000;
        let odds = [0.6, 0.0, 0.39, 0.01];
        for level in [Level::new(), Level::baseline()] {
            let rng = Xoshiro256PlusPlus::seed_from_u64(1);
            let mut dealer = Dealer::new(&odds, lanes::count(level), rng);
            let (mut names, mut ends): (WalkerColumn, _) =
                (std::array::from_fn(|at| at as u32), [0; 4]);
            // Each walker's last three maps as digits in base 4, and how often each such word came.
            let (mut words, mut counts) = ([0; WALKERS], [0.0f64; 64]);
            for _ in 0..STEPS {
                let (shuffle, from) =
                    (dealer.deal(&mut ends), std::mem::replace(&mut names, [0; SLOTS]));
                dispatch!(level, simd => shuffle.apply(simd, &from, &mut names));
                for (place, &name) in names[..WALKERS].iter().enumerate() {
                    let word = &mut words[name as usize];
                    *word = *word % 16 * 4 + ends.partition_point(|&end| end <= place);
                    counts[*word] += 1.0;
                }
            }
            names[..WALKERS].sort_unstable();
            assert!(names.into_iter().take(WALKERS).eq(0..WALKERS as u32));
            for (word, count) in counts.into_iter().enumerate() {
                let mean = odds[word / 16]
                    * odds[word / 4 % 4]
                    * odds[word % 4]
                    * (STEPS * WALKERS) as f64;
                // A rare map is dealt a block at a time, and the first two steps follow map 0.
                let allowed = if mean == 0.0 { 0.0 } else { 3.0 * (16.0 * mean).sqrt() };
                assert!((count - mean).abs() <= allowed, "{word}: {count} for {mean}");
            }
        }
    }
}
