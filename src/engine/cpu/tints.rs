//! What walkers carry to colour their points.

use super::color_codes::{FIRST_INDEXED, on_ladder};
use super::lanes::{self, Row, from_bits, look_up, whole};
use super::map_rows::Group;
use crate::plan::{FULL_LEVEL, HISTORY_BITS, TintKind, WordTint};
use fearless_simd::prelude::*;

/// A blend's three channels or a palette index, as bits; or the latest maps, newest lowest.
pub type Tint<S> = [<S as Simd>::u32s; 4];

/// How many of a tint's words are in use.
#[inline(always)]
pub fn words_of(kind: Option<TintKind>) -> usize {
    match kind {
        None => 0,
        Some(TintKind::Palette) => 1,
        Some(TintKind::Blend) => 3,
        Some(TintKind::History) => 4,
    }
}

/// Moves one channel toward `color`, keeping the share `keep` of what it was.
#[inline(always)]
pub fn blend<S: Simd>(channel: S::u32s, color: S::f32s, keep: S::f32s) -> S::u32s {
    (from_bits::<S>(channel) - color).mul_add(keep, color).bitcast::<S::u32s>()
}

#[inline(always)]
pub fn remember<S: Simd>(tint: &mut Tint<S>, map: S::u32s) {
    let mut carried = map;
    for word in tint {
        let oldest = (*word >> (2 * HISTORY_BITS)) & ((1 << HISTORY_BITS) - 1);
        (*word, carried) = ((*word << HISTORY_BITS) | carried, oldest);
    }
}

/// A level as a solid stores it: its tint, in eight bits.
#[inline(always)]
pub fn tint_byte<S: Simd>(level: S::u32s) -> S::u32s {
    whole::<S>((level.to_float::<S::f32s>() / FULL_LEVEL).sqrt().mul_add(255.0, 0.5))
}

/// Turns walkers' tints into the levels that their points add through one piece.
#[derive(Clone, Copy)]
pub struct Painter<'a> {
    pub kind: Option<TintKind>,
    pub word: WordTint,
    pub groups: &'a [Group],
    pub palette: &'a [u32],
}

impl Painter<'_> {
    #[inline(always)]
    pub fn levels<S: Simd>(&self, simd: S, tint: &Tint<S>) -> [S::u32s; 3] {
        if self.kind == Some(TintKind::Palette) {
            let mut colors = Row::default();
            for (color, &index) in colors.0.iter_mut().zip(self.index::<S>(tint).as_slice()) {
                *color = self.palette[index as usize];
            }
            let colors = lanes::load(simd, &colors.0);
            return [(colors & 0xff) * 257, ((colors >> 8) & 0xff) * 257, (colors >> 16) * 257];
        }
        let mut levels = [tint[0]; 3];
        for (level, mixed) in levels.iter_mut().zip(self.mixed(simd, tint)) {
            *level = whole::<S>((mixed * mixed).min(1.0).mul_add(FULL_LEVEL, 0.5));
        }
        levels
    }

    /// The same colours, for compact cells. `uniform` is a random share.
    #[inline(always)]
    pub fn code<S: Simd>(&self, simd: S, tint: &Tint<S>, uniform: S::f32s) -> S::u32s {
        if self.kind == Some(TintKind::Palette) {
            return self.index::<S>(tint) + FIRST_INDEXED;
        }
        on_ladder::<S>(self.mixed(simd, tint), uniform)
    }

    #[inline(always)]
    fn index<S: Simd>(&self, tint: &Tint<S>) -> S::u32s {
        let (WordTint { base, share, .. }, length) = (self.word, self.palette.len() as f32);
        let place = from_bits::<S>(tint[0]).mul_add(share * length, base.x * length);
        whole::<S>(place.clamp(0.0, length - 1.0)).min(self.palette.len() as u32 - 1)
    }

    /// The tints of the points, where there is no palette.
    #[inline(always)]
    fn mixed<S: Simd>(&self, simd: S, tint: &Tint<S>) -> [S::f32s; 3] {
        let WordTint { base, share, depth } = self.word;
        let mut mixed = [S::f32s::splat(simd, 0.0); 3];
        for (channel, mixed) in mixed.iter_mut().enumerate() {
            *mixed = match self.kind {
                None => S::f32s::splat(simd, base[channel]),
                Some(TintKind::History) => {
                    let map = (tint[depth as usize / 3] >> (depth % 3 * HISTORY_BITS))
                        & ((1 << HISTORY_BITS) - 1);
                    from_bits::<S>(look_up(simd, self.groups, |group| &group.color[channel], map))
                }
                Some(_) => from_bits::<S>(tint[channel]).mul_add(share, base[channel]),
            };
        }
        mixed
    }
}
