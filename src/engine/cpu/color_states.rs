//! What walkers carry to colour their points.

use super::color_codes::{FIRST_INDEXED, on_ladder};
use super::lanes::{self, Row, from_bits, look_up, whole};
use super::map_rows::Group;
use crate::plan::{ColorKind, FULL_LEVEL, HISTORY_BITS, WordColor};
use fearless_simd::prelude::*;

/// A blend's three channels or a palette index, as bits; or the latest maps, newest lowest.
pub type ColorState<S> = [<S as Simd>::u32s; 4];

/// How many of a colour state's words are in use.
#[inline(always)]
pub fn words_of(kind: Option<ColorKind>) -> usize {
    match kind {
        None => 0,
        Some(ColorKind::Palette) => 1,
        Some(ColorKind::Blend) => 3,
        Some(ColorKind::History) => 4,
    }
}

/// Moves one channel toward `color`, keeping the share `keep` of what it was.
#[inline(always)]
pub fn blend<S: Simd>(channel: S::u32s, color: S::f32s, keep: S::f32s) -> S::u32s {
    (from_bits::<S>(channel) - color).mul_add(keep, color).bitcast::<S::u32s>()
}

#[inline(always)]
pub fn remember<S: Simd>(color_state: &mut ColorState<S>, map: S::u32s) {
    let mut carried = map;
    for word in color_state {
        let oldest = (*word >> (2 * HISTORY_BITS)) & ((1 << HISTORY_BITS) - 1);
        (*word, carried) = ((*word << HISTORY_BITS) | carried, oldest);
    }
}

/// A colour level as a solid stores it: the square root of its share of full, in eight bits.
#[inline(always)]
pub fn color_byte<S: Simd>(level: S::u32s) -> S::u32s {
    whole::<S>((level.to_float::<S::f32s>() / FULL_LEVEL).sqrt().mul_add(255.0, 0.5))
}

/// Turns walkers' colour states into the levels that their points add through one piece.
#[derive(Clone, Copy)]
pub struct LevelMaker<'a> {
    pub kind: Option<ColorKind>,
    pub word: WordColor,
    pub groups: &'a [Group],
    pub palette: &'a [u32],
}

impl LevelMaker<'_> {
    #[inline(always)]
    pub fn levels<S: Simd>(&self, simd: S, color_state: &ColorState<S>) -> [S::u32s; 3] {
        if self.kind == Some(ColorKind::Palette) {
            let mut colors = Row::default();
            for (color, &index) in colors.0.iter_mut().zip(self.index::<S>(color_state).as_slice())
            {
                *color = self.palette[index as usize];
            }
            let colors = lanes::load(simd, &colors.0);
            return [(colors & 0xff) * 257, ((colors >> 8) & 0xff) * 257, (colors >> 16) * 257];
        }
        let mut levels = [color_state[0]; 3];
        for (level, mixed) in levels.iter_mut().zip(self.mixed(simd, color_state)) {
            *level = whole::<S>((mixed * mixed).min(1.0).mul_add(FULL_LEVEL, 0.5));
        }
        levels
    }

    /// The points' colours as codes for compact cells. `uniform` is a random number in [0, 1).
    #[inline(always)]
    pub fn code<S: Simd>(&self, simd: S, color_state: &ColorState<S>, uniform: S::f32s) -> S::u32s {
        if self.kind == Some(ColorKind::Palette) {
            return self.index::<S>(color_state) + FIRST_INDEXED;
        }
        on_ladder::<S>(self.mixed(simd, color_state), uniform)
    }

    #[inline(always)]
    fn index<S: Simd>(&self, color_state: &ColorState<S>) -> S::u32s {
        let (WordColor { base, share, .. }, length) = (self.word, self.palette.len() as f32);
        let place = from_bits::<S>(color_state[0]).mul_add(share * length, base.x * length);
        whole::<S>(place.clamp(0.0, length - 1.0)).min(self.palette.len() as u32 - 1)
    }

    /// The square roots of the points' colour channels, where there is no palette.
    #[inline(always)]
    fn mixed<S: Simd>(&self, simd: S, color_state: &ColorState<S>) -> [S::f32s; 3] {
        let WordColor { base, share, depth } = self.word;
        let mut mixed = [S::f32s::splat(simd, 0.0); 3];
        for (channel, mixed) in mixed.iter_mut().enumerate() {
            *mixed = match self.kind {
                None => S::f32s::splat(simd, base[channel]),
                Some(ColorKind::History) => {
                    let map = (color_state[depth as usize / 3] >> (depth % 3 * HISTORY_BITS))
                        & ((1 << HISTORY_BITS) - 1);
                    from_bits::<S>(look_up(simd, self.groups, |group| &group.color[channel], map))
                }
                Some(_) => from_bits::<S>(color_state[channel]).mul_add(share, base[channel]),
            };
        }
        mixed
    }
}
