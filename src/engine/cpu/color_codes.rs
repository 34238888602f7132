//! A point's colour in 13 bits, so that a scattered hit fits in four bytes.
//!
//! A palette's colours are coded by their index, exactly. Any other colour is rounded at random,
//! keeping its mean, to one of 17 values (rungs) a channel: the squares to 225, and 255.

use crate::film::{COLOR_CODES, Increments, increment};
use fearless_simd::prelude::*;

const RUNGS: usize = 17;
const TOP_STEP: f32 = 255.0;
/// The gap between the top rung and the last square below it.
const TOP_GAP: f32 = TOP_STEP - 15.0 * 15.0;
/// The code of a palette's first colour.
pub const FIRST_INDEXED: u32 = (RUNGS * RUNGS * RUNGS) as u32;

pub fn increments(palette: &[u32]) -> Box<Increments> {
    let step = |rung: usize| (rung % RUNGS).pow(2).min(TOP_STEP as usize) as u8;
    let ladder =
        (0..FIRST_INDEXED as usize).map(|code| [1, RUNGS, RUNGS * RUNGS].map(|n| step(code / n)));
    let indexed = palette.iter().map(|color| [0, 8, 16].map(|shift| (color >> shift) as u8));
    let mut table = Box::new([0; COLOR_CODES]);
    table.iter_mut().zip(ladder.chain(indexed)).for_each(|(word, steps)| *word = increment(steps));
    table
}

/// Codes a colour, given as its channels' square roots. `uniform` is a random number in [0, 1).
#[inline(always)]
pub fn on_ladder<S: Simd>(color_states: [S::f32s; 3], uniform: S::f32s) -> S::u32s {
    let mut code = S::f32s::splat(uniform.token(), 0.0);
    for color_state in color_states.into_iter().rev() {
        let root = color_state.abs().min(1.0) * TOP_STEP.sqrt();
        let (below, above) = (root.floor(), root.floor() + 1.0);
        let gap = below.mul_add(2.0, 1.0).min(TOP_GAP);
        let goes_up = uniform.mul_add(gap, below * below).simd_lt(root * root);
        code = code.mul_add(RUNGS as f32, goes_up.select(above, below));
    }
    super::lanes::whole::<S>(code)
}

#[cfg(test)]
mod tests {
    use super::*;
    use fearless_simd::{Level, dispatch};
    use proptest::prelude::*;

    fn code<S: Simd>(simd: S, color_states: [f32; 3], uniform: f32) -> usize {
        let color_states = color_states.map(|color_state| S::f32s::splat(simd, color_state));
        on_ladder::<S>(color_states, S::f32s::splat(simd, uniform))[0] as usize
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(100))]
        #[test]
        fn rounding_keeps_the_mean_colour(
            color_states in prop::array::uniform3(prop_oneof![Just(0.0), Just(1.0), 0.0..1.0f32]),
        ) {
            const HITS: u16 = 1000;
            let table = increments(&[]);
            let added = |hit| {
                let uniform = (f32::from(hit) + 0.5) / f32::from(HITS);
                table[dispatch!(Level::new(), simd => code(simd, color_states, uniform))]
            };
            let sum: u64 = (0..HITS).map(added).sum();
            for (channel, color_state) in color_states.into_iter().enumerate() {
                let mean = ((sum >> (18 * channel)) & 0x3ffff) as f32 / f32::from(HITS);
                prop_assert!((mean - 255.0 * color_state * color_state).abs() < 0.02, "{mean} for {color_state}");
            }
        }
    }
}
