//! A xoshiro128+ generator in each lane.

use super::lanes::{from_bits, leaf};
use fearless_simd::prelude::*;
use rand::Rng;

#[derive(Clone, Copy)]
pub struct VectorRng<S: Simd>([S::u32s; 4]);

impl<S: Simd> VectorRng<S> {
    #[inline(always)]
    pub fn seeded(simd: S, seeds: &mut impl Rng) -> Self {
        Self(std::array::from_fn(|_| S::u32s::from_fn(simd, |_| seeds.next_u32())))
    }

    #[inline(always)]
    pub fn word(&mut self) -> S::u32s {
        let [s0, s1, s2, s3] = self.0;
        let word;
        (word, self.0) = leaf!(s0.token(), {
            let (mixed_2, mixed_3) = (s2 ^ s0, s3 ^ s1);
            let turned = (mixed_3 << 11) | (mixed_3 >> 21);
            (s0 + s3, [s0 ^ mixed_3, s1 ^ mixed_2, mixed_2 ^ (s1 << 9), turned])
        });
        word
    }

    /// A second random word, with no extra step: a part of the state that `word` does not add in.
    #[inline(always)]
    pub fn side_word(&self) -> S::u32s {
        self.0[1]
    }

    /// A random number in [0, 1), with no extra step, from a different part than `side_word`.
    #[inline(always)]
    pub fn side_unit(&self) -> S::f32s {
        unit_of::<S>(self.0[2])
    }

    #[inline(always)]
    pub fn unit(&mut self) -> S::f32s {
        unit_of::<S>(self.word())
    }
}

/// Turns a random word into a float in [0, 1).
#[inline(always)]
pub fn unit_of<S: Simd>(word: S::u32s) -> S::f32s {
    leaf!(word.token(), from_bits::<S>((word >> 9) | 1f32.to_bits()) - 1.0)
}
