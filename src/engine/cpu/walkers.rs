//! A crew of walkers in vector registers, and its step. `shaders/step.wgsl` is its twin.

use super::lanes::{self, Row, look_up, permute};
use super::map_rows::Group;
use crate::engine::{FARTHEST, HISTORY_BITS};
use crate::plan::{Chain, LayerTables, MotionKind, PHASE_STEPS, TintKind};
use crate::system::{Memory, Steering};
use fearless_simd::prelude::*;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// Two vectors of walkers hide each other's latency and still fit the registers.
pub const VECTORS: usize = 2;

/// A game's structure. Where a caller passes constants, the branches on it compile away.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Shape {
    pub motion: MotionKind,
    pub memory: Memory,
    pub tint: Option<TintKind>,
    /// There are more maps than lanes.
    pub many_maps: bool,
    pub shared_matrix: bool,
    pub bounded: bool,
}

/// What a step reads, by value, so that the compiler can keep it in registers.
#[derive(Clone, Copy)]
pub struct Rules<'a> {
    pub shape: Shape,
    pub groups: &'a [Group],
    pub group_alias: &'a [u32],
    pub state_alias: &'a [Row],
    pub map_bits: u32,
    /// The first map's `[a, b, c, d]`.
    pub matrix: [f32; 4],
    pub steering: Option<&'a Steering>,
}

#[derive(Clone, Copy)]
pub struct Walkers<S: Simd> {
    pub x: S::f32s,
    pub y: S::f32s,
    /// Each lane's own xoshiro128+.
    rng: [S::u32s; 4],
    state: S::u32s,
    /// A blend's three channels as bits, or the latest maps, newest in the lowest bits.
    tint: [S::u32s; 4],
    /// The place in the sweep, from 0 to 1.
    place: S::f32s,
}

#[derive(Clone)]
pub struct Crew<S: Simd> {
    pub vectors: [Walkers<S>; VECTORS],
    group_rng: Xoshiro256PlusPlus,
}

impl<S: Simd> Crew<S> {
    #[inline(always)]
    pub fn seeded(simd: S, layer: &LayerTables, chain: &Chain) -> Self {
        let mut seeds = Xoshiro256PlusPlus::seed_from_u64(chain.seed);
        let vectors = std::array::from_fn(|vector| {
            let phase = |lane: usize, which: usize| {
                let number = (vector * S::u32s::LEN + lane) as u32;
                chain.phases[which].wrapping_add(PHASE_STEPS[which].wrapping_mul(number))
            };
            let place = S::f32s::from_fn(simd, |lane| (phase(lane, 0) >> 8) as f32 / 16_777_216.0);
            let ramp = &layer.tinting.ramp;
            let first_tint = |lane: usize, channel: usize| match layer.tinting.kind {
                TintKind::Blend if channel < 3 => {
                    ramp[(place[lane] * ramp.len() as f32) as usize][channel].to_bits()
                }
                _ => 0,
            };
            let first_state = |lane| {
                layer.state_limits.partition_point(|&limit| limit <= phase(lane, 1) >> 1) as u32
            };
            Walkers {
                x: S::f32s::splat(simd, layer.start[0]),
                y: S::f32s::splat(simd, layer.start[1]),
                rng: std::array::from_fn(|_| S::u32s::from_fn(simd, |_| seeds.next_u32())),
                state: S::u32s::from_fn(simd, first_state),
                tint: std::array::from_fn(|i| S::u32s::from_fn(simd, |lane| first_tint(lane, i))),
                place,
            }
        });
        Self { vectors, group_rng: seeds }
    }

    #[inline(always)]
    pub fn step(&mut self, simd: S, rules: Rules) {
        let mut group = 0;
        if rules.shape.many_maps && rules.shape.memory == Memory::Nothing {
            let table = rules.group_alias;
            let word = self.group_rng.next_u32() | table.len() as u32;
            group = word.min(table[word as usize & (table.len() - 1)]) as usize & (table.len() - 1);
        }
        let [first, second] = &mut self.vectors;
        first.step(simd, rules, group);
        second.step(simd, rules, group);
    }
}

/// The maps that a vector of walkers has picked.
struct Pick<'a, S: Simd> {
    simd: S,
    /// One group, or all of them if the lanes may differ.
    groups: &'a [Group],
    index: S::u32s,
}

impl<S: Simd> Pick<'_, S> {
    #[inline(always)]
    fn fetch(&self, row_of: impl Fn(&Group) -> &Row) -> S::f32s {
        S::f32s::from_bits(look_up(self.simd, self.groups, row_of, self.index))
    }
}

impl<S: Simd> Walkers<S> {
    #[inline(always)]
    fn step(&mut self, simd: S, rules: Rules, group: usize) {
        let Rules { shape, groups, .. } = rules;
        let (word, lanes) = (self.random_word(), S::u32s::LEN as u32);
        let mut pick = Pick { simd, groups: &groups[group..=group], index: word };
        if shape.memory == Memory::Nothing {
            let word = word | lanes;
            pick.index = word.min(permute(simd, &pick.groups[0].alias, word));
        } else {
            pick.index = self.follow_rule(simd, rules, word);
            if shape.many_maps {
                pick.groups = groups;
            }
        }
        if let (MotionKind::SquareRoot, Some(steering)) = (shape.motion, rules.steering) {
            pick.index = self.choose_sign(simd, steering, word);
            self.apply_map(simd, rules, &pick);
            self.take_root();
        } else {
            self.apply_map(simd, rules, &pick);
        }
        match shape.tint {
            None => {}
            Some(TintKind::Blend) => {
                let keep = pick.fetch(|group| &group.keep);
                for channel in 0..3 {
                    let color = pick.fetch(|group| &group.color[channel]);
                    let tint = S::f32s::from_bits(self.tint[channel]);
                    self.tint[channel] = (tint - color).mul_add(keep, color).to_bits();
                }
            }
            Some(TintKind::History) if shape.memory == Memory::Nothing => {
                self.remember((pick.index & (lanes - 1)) + group as u32 * lanes);
            }
            Some(TintKind::History) => self.remember(pick.index),
        }
    }

    #[inline(always)]
    fn random_word(&mut self) -> S::u32s {
        let [s0, s1, s2, s3] = self.rng;
        let (mixed_2, mixed_3) = (s2 ^ s0, s3 ^ s1);
        self.rng =
            [s0 ^ mixed_3, s1 ^ mixed_2, mixed_2 ^ (s1 << 9), (mixed_3 << 11) | (mixed_3 >> 21)];
        s0 + s3
    }

    /// Picks by the odds of each walker's state, and moves on to the next state.
    #[inline(always)]
    fn follow_rule(&mut self, simd: S, rules: Rules, word: S::u32s) -> S::u32s {
        let columns = 1 << rules.map_bits;
        let word = word | columns;
        let place = (self.state << rules.map_bits) | (word & (columns - 1));
        let map = word.min(look_up(simd, rules.state_alias, |row| row, place)) & (columns - 1);
        self.state = match rules.shape.memory {
            Memory::LastMapAndRepeat => {
                map.simd_eq(self.state >> 1).select(map + map + 1, map + map)
            }
            Memory::WasMapZero => map.min(1) ^ 1,
            Memory::LastMap | Memory::Nothing => map,
        };
        map
    }

    #[inline(always)]
    fn apply_map(&mut self, simd: S, rules: Rules, pick: &Pick<S>) {
        let mut map = [self.x; 6];
        for (i, value) in map.iter_mut().enumerate() {
            *value = match rules.matrix.get(i) {
                Some(&shared) if rules.shape.shared_matrix => S::f32s::splat(simd, shared),
                _ => pick.fetch(|group| &group.coefficients[i]),
            };
            if rules.shape.motion == MotionKind::Sweep {
                *value = pick.fetch(|group| &group.sweep[i]).mul_add(self.place, *value);
            }
        }
        (self.x, self.y) = self.through(map);
        if !rules.shape.bounded {
            (self.x, self.y) =
                (self.x.clamp(-FARTHEST, FARTHEST), self.y.clamp(-FARTHEST, FARTHEST));
        }
    }

    /// The walkers' images under `[a, b, c, d, e, f]`.
    #[inline(always)]
    pub fn through(&self, [a, b, c, d, e, f]: [S::f32s; 6]) -> (S::f32s, S::f32s) {
        (self.x.mul_add(a, self.y.mul_add(b, e)), self.x.mul_add(c, self.y.mul_add(d, f)))
    }

    /// Moves to the principal square root.
    #[inline(always)]
    fn take_root(&mut self) {
        let (x, y) = (self.x, self.y);
        let larger = ((x.mul_add(x, y * y).sqrt() + x.abs()) * 0.5).sqrt();
        let smaller = y.abs() / (larger + larger).max(1e-30);
        let right = x.simd_ge(0.0);
        (self.x, self.y) =
            (right.select(larger, smaller), right.select(smaller, larger).copysign(y));
    }

    /// Keeps the root and gives 0, or negates it and gives 1.
    #[inline(always)]
    fn choose_sign(&mut self, simd: S, steering: &Steering, word: S::u32s) -> S::u32s {
        let (x, y) = (self.x, self.y);
        let (radius, side) = (steering.radius as f32, steering.side as f32);
        let column: S::i32s =
            ((x + radius) * (side / 2.0 / radius)).clamp(0.0, side - 1.0).to_int();
        let row: S::i32s = ((y + radius) * (side / 2.0 / radius)).clamp(0.0, side - 1.0).to_int();
        let mut chances = Row::default();
        let cells = row * steering.side as i32 + column;
        for (chance, &cell) in chances.0.iter_mut().zip(cells.as_slice()) {
            *chance = steering.chances[cell as usize].to_bits();
        }
        let uniform = S::f32s::from_bits((word >> 9) | 1f32.to_bits()) - 1.0;
        let principal = uniform.simd_lt(S::f32s::from_bits(lanes::load(simd, &chances.0)));
        (self.x, self.y) = (principal.select(x, -x), principal.select(y, -y));
        principal.select(S::u32s::splat(simd, 0), S::u32s::splat(simd, 1))
    }

    #[inline(always)]
    fn remember(&mut self, map: S::u32s) {
        let mut carried = map;
        for word in &mut self.tint {
            let oldest = (*word >> (2 * HISTORY_BITS)) & ((1 << HISTORY_BITS) - 1);
            (*word, carried) = ((*word << HISTORY_BITS) | carried, oldest);
        }
    }

    /// The walkers' own tint: their blend, or the colour of the map `depth` steps before the last.
    #[inline(always)]
    pub fn tint(&self, simd: S, rules: Rules, depth: u32) -> [S::f32s; 3] {
        let [mut red, mut green, mut blue, oldest] = self.tint;
        if rules.shape.tint == Some(TintKind::History) {
            let word = [red, green, blue, oldest][depth as usize / 3];
            let map = (word >> (depth % 3 * HISTORY_BITS)) & ((1 << HISTORY_BITS) - 1);
            red = look_up(simd, rules.groups, |group| &group.color[0], map);
            green = look_up(simd, rules.groups, |group| &group.color[1], map);
            blue = look_up(simd, rules.groups, |group| &group.color[2], map);
        }
        [S::f32s::from_bits(red), S::f32s::from_bits(green), S::f32s::from_bits(blue)]
    }

    /// Which walkers a piece with these thresholds may plot.
    #[inline(always)]
    pub fn kept(&self, simd: S, thresholds: &[Row]) -> S::mask32s {
        // This word of the generator's state plays no direct part in picks.
        let draw = self.rng[1] >> 1;
        draw.simd_lt(look_up(simd, thresholds, |row| row, self.state))
    }
}
