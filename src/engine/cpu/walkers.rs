//! A workgroup of walkers in vector registers, and its step. `shaders/step.wgsl` is its twin.

use super::color_states::{self, ColorState};
use super::features::{COLOR_STATE, GROUPS, PLANE, ROOT, RULE, SPACE, STEPPED, STRATIFIED, has};
use super::lanes::{self, Row, from_bits, leaf, look_up, permute};
use super::map_rows::{Group, MapRows};
use super::random::{VectorRng, unit_of};
use crate::engine::FARTHEST;
use crate::plan::{
    ColorKind, LayerTables, MotionKind, SWEEP_SLICES, StratifiedPoints, phases_after,
};
use crate::system::{Memory, Steering};
use fearless_simd::prelude::*;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// Two vectors of walkers hide each other's latency and still fit the registers.
pub const VECTORS: usize = 2;
/// Stratified points are prefetched this far ahead, since hardware prefetch stops at each page.
const PREFETCH_POINTS: usize = 384;

/// A game's structure. Where a caller passes constants, the branches on it compile away.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Shape {
    pub motion: MotionKind,
    pub memory: Memory,
    pub color_state: Option<ColorKind>,
    /// No map changes a walker's colour state, as in a sweep that is coloured by its cut.
    pub keeps_color: bool,
    /// There are more maps than lanes.
    pub many_maps: bool,
    pub shared_matrix: bool,
    pub bounded: bool,
    /// Walkers are loaded from stratified points, and not stepped.
    pub is_even: bool,
    pub has_z: bool,
    /// Points are plotted with their depth.
    pub is_solid: bool,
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
    /// The stratified points' columns, their number, and the index of the z column.
    stratified: (&'a [u32], usize, usize),
}

#[derive(Clone, Copy)]
pub struct Walkers<S: Simd> {
    pub x: S::f32s,
    pub y: S::f32s,
    pub z: S::f32s,
    pub rng: VectorRng<S>,
    state: S::u32s,
    /// The random word that decides whether a piece keeps the walker's point under a rule.
    keep_word: S::u32s,
    pub color_state: ColorState<S>,
    /// The place in the sweep, from 0 to 1.
    pub place: S::f32s,
}

#[derive(Clone)]
pub struct WalkerVectors<S: Simd> {
    pub vectors: [Walkers<S>; VECTORS],
    group_rng: Xoshiro256PlusPlus,
    /// The index of the next stratified point to load, before wrapping around.
    pub stratified_place: usize,
}

impl<'a> Rules<'a> {
    #[inline(always)]
    pub fn new(shape: Shape, rows: &'a MapRows, steering: Option<&'a Steering>) -> Self {
        let MapRows { groups, group_alias, state_alias, map_bits } = rows;
        let (map_bits, matrix) = (*map_bits, first_matrix(groups));
        Self {
            shape,
            groups,
            group_alias,
            state_alias,
            map_bits,
            matrix,
            steering,
            stratified: (&[], 0, 0),
        }
    }

    #[inline(always)]
    pub fn with_stratified(self, stratified: &'a StratifiedPoints) -> Self {
        Self {
            shape: Shape { is_even: true, ..self.shape },
            stratified: (stratified.columns(), stratified.length, stratified.z_column),
            ..self
        }
    }

    /// The same game with other numbers for its maps.
    #[inline(always)]
    pub fn with_groups(self, groups: &'a [Group]) -> Self {
        Self { groups, matrix: first_matrix(groups), ..self }
    }
}

fn first_matrix(groups: &[Group]) -> [f32; 4] {
    std::array::from_fn(|i| f32::from_bits(groups[0].coefficients[i].0[0]))
}

impl<S: Simd> WalkerVectors<S> {
    #[inline(always)]
    pub fn seeded(simd: S, layer: &LayerTables, seed: u64, first_phases: [u32; 2]) -> Self {
        let mut seeds = Xoshiro256PlusPlus::seed_from_u64(seed);
        let vectors = std::array::from_fn(|vector| {
            let phases = |lane| phases_after(first_phases, (vector * S::u32s::LEN + lane) as u32);
            let first = |lane| layer.first_state_and_color(phases(lane));
            Walkers {
                x: S::f32s::splat(simd, layer.start[0]),
                y: S::f32s::splat(simd, layer.start[1]),
                z: S::f32s::splat(simd, 0.0),
                rng: VectorRng::seeded(simd, &mut seeds),
                state: S::u32s::from_fn(simd, |lane| first(lane).0),
                keep_word: S::u32s::splat(simd, 0),
                color_state: std::array::from_fn(|word| {
                    S::u32s::from_fn(simd, |lane| first(lane).1[word])
                }),
                place: unit_of::<S>(S::u32s::from_fn(simd, |lane| phases(lane)[0])),
            }
        });
        Self { vectors, group_rng: seeds, stratified_place: 0 }
    }

    #[inline(always)]
    pub fn step<const FEATURES: u8>(&mut self, simd: S, rules: Rules) {
        if const { has(FEATURES, STRATIFIED) } && rules.shape.is_even {
            let place = self.stratified_place & (rules.stratified.1 - 1);
            self.stratified_place = place + VECTORS * S::u32s::LEN;
            let [first, second] = &mut self.vectors;
            first.load(simd, rules, place);
            return second.load(simd, rules, place + S::u32s::LEN);
        }
        if const { !has(FEATURES, STEPPED) } {
            return;
        }
        let mut group = 0;
        if rules.shape.many_maps && rules.shape.memory == Memory::Nothing {
            let table = rules.group_alias;
            let word = self.group_rng.next_u32() | table.len() as u32;
            group = word.min(table[word as usize & (table.len() - 1)]) as usize & (table.len() - 1);
        }
        let [first, second] = &mut self.vectors;
        // Both vectors look their odds up first, so that the two memory waits overlap.
        let mut odds = [first.x; VECTORS];
        if const { has(FEATURES, ROOT) }
            && let (MotionKind::SquareRoot, Some(steering)) = (rules.shape.motion, rules.steering)
        {
            odds = [first.odds_of_root(simd, steering), second.odds_of_root(simd, steering)];
        }
        first.step::<FEATURES>(simd, rules, (group, odds[0]));
        second.step::<FEATURES>(simd, rules, (group, odds[1]));
    }

    /// Gives each walker its own part of a slice of the sweep, and puts it this `share` of the way
    /// through that.
    #[inline(always)]
    pub fn place_in_slice(&mut self, simd: S, slice: u32, share: f32) {
        let lanes = S::u32s::LEN;
        for (vector, walkers) in self.vectors.iter_mut().enumerate() {
            let part =
                lanes::numbers(simd).to_float::<S::f32s>() + ((vector * lanes) as f32 + share);
            walkers.place = (part / (VECTORS * lanes) as f32 + slice as f32) / SWEEP_SLICES as f32;
        }
    }

    #[inline(always)]
    pub fn move_by(&mut self, map: [S::f32s; 6]) {
        for walkers in &mut self.vectors {
            (walkers.x, walkers.y) = walkers.through(map);
        }
    }
}

/// The maps that a vector of walkers has picked.
struct Pick<'a, S: Simd, const FEATURES: u8> {
    simd: S,
    /// One group, or all of them if the lanes may differ.
    groups: &'a [Group],
    index: S::u32s,
}

impl<S: Simd, const FEATURES: u8> Pick<'_, S, FEATURES> {
    #[inline(always)]
    fn fetch(&self, row_of: impl Fn(&Group) -> &Row) -> S::f32s {
        let bits = if const { has(FEATURES, GROUPS) } {
            look_up(self.simd, self.groups, row_of, self.index)
        } else {
            permute(self.simd, row_of(&self.groups[0]), self.index)
        };
        leaf!(self.simd, from_bits::<S>(bits))
    }

    /// The picked maps' six numbers, at `place` if in a sweep. They are unrolled: in a loop, the
    /// compiler does not see that a game's shape is constant, and the code is ten times slower.
    #[inline(always)]
    fn numbers(
        &self,
        rows_of: impl Fn(&Group) -> [&[Row; 6]; 2],
        place: Option<S::f32s>,
    ) -> [S::f32s; 6] {
        macro_rules! numbers {
            ($($index:literal),+) => {[$({
                let start = self.fetch(|group| &rows_of(group)[0][$index]);
                match place {
                    Some(place) => {
                        let change = self.fetch(|group| &rows_of(group)[1][$index]);
                        leaf!(self.simd, change.mul_add(place, start))
                    }
                    None => start,
                }
            }),+]};
        }
        numbers!(0, 1, 2, 3, 4, 5)
    }
}

impl<S: Simd> Walkers<S> {
    #[inline(always)]
    fn step<const FEATURES: u8>(&mut self, simd: S, rules: Rules, (group, odds): (usize, S::f32s)) {
        let Rules { shape, groups, .. } = rules;
        let (word, lanes) = (self.rng.word(), S::u32s::LEN as u32);
        let mut pick = Pick::<S, FEATURES> { simd, groups: &groups[group..=group], index: word };
        if const { !has(FEATURES, RULE) } || shape.memory == Memory::Nothing {
            let word = word | lanes;
            pick.index = word.min(permute(simd, &pick.groups[0].alias, word));
        } else {
            pick.index = follow_rule(
                simd,
                &mut self.state,
                word,
                (shape.memory, rules.state_alias, rules.map_bits),
            );
            self.keep_word = self.rng.side_word();
            if shape.many_maps {
                pick.groups = groups;
            }
        }
        if const { has(FEATURES, ROOT) } && shape.motion == MotionKind::SquareRoot {
            pick.index = self.choose_sign(simd, odds, word);
            // Both maps are the same shift.
            let [.., e, f] = &groups[0].coefficients;
            (self.x, self.y) = (self.x + f32::from_bits(e.0[0]), self.y + f32::from_bits(f.0[0]));
            self.take_root();
        } else if const { has(FEATURES, SPACE) } && shape.has_z {
            self.apply_map_3d(rules, &pick);
        } else if const { has(FEATURES, PLANE) } {
            self.apply_map(simd, rules, &pick);
        }
        if const { !has(FEATURES, COLOR_STATE) } {
            return;
        }
        match shape.color_state {
            None => {}
            Some(ColorKind::Blend) if shape.keeps_color => {}
            Some(ColorKind::Blend | ColorKind::Palette) => {
                let keep = pick.fetch(|group| &group.keep);
                for channel in 0..3 {
                    self.color_state[channel] = color_states::blend::<S>(
                        self.color_state[channel],
                        pick.fetch(|group| &group.color[channel]),
                        keep,
                    );
                }
            }
            Some(ColorKind::History) if shape.memory == Memory::Nothing => {
                color_states::remember::<S>(
                    &mut self.color_state,
                    (pick.index & (lanes - 1)) + group as u32 * lanes,
                );
            }
            Some(ColorKind::History) => {
                color_states::remember::<S>(&mut self.color_state, pick.index)
            }
        }
    }

    /// Loads the walkers from stratified points. The even sampler does this in place of a step.
    #[inline(always)]
    fn load(
        &mut self,
        simd: S,
        Rules { shape, stratified: (columns, length, z_column), .. }: Rules,
        place: usize,
    ) {
        macro_rules! column {
            ($number:expr) => {{
                let column = &columns[$number * (length + StratifiedPoints::OVERLAP) + place..];
                lanes::expect(column, PREFETCH_POINTS);
                lanes::load(simd, column)
            }};
        }
        (self.x, self.y) = (from_bits::<S>(column!(0)), from_bits::<S>(column!(1)));
        if shape.has_z {
            self.z = from_bits::<S>(column!(z_column));
        }
        if shape.memory != Memory::Nothing {
            (self.state, self.keep_word) =
                (column!(StratifiedPoints::STATE), column!(StratifiedPoints::KEEP_WORD));
        }
        for word in 0..4 {
            if word < color_states::words_of(shape.color_state) {
                self.color_state[word] = column!(StratifiedPoints::COLOR_STATE + word);
            }
        }
    }

    #[inline(always)]
    fn apply_map<const FEATURES: u8>(&mut self, simd: S, rules: Rules, pick: &Pick<S, FEATURES>) {
        let place = if rules.shape.motion == MotionKind::Sweep { Some(self.place) } else { None };
        let map = if rules.shape.shared_matrix && place.is_none() {
            let [a, b, c, d] = rules.matrix;
            let [a, b, c, d, ..] = splat_map(simd, [a, b, c, d, 0.0, 0.0]);
            [
                a,
                b,
                c,
                d,
                pick.fetch(|group| &group.coefficients[4]),
                pick.fetch(|group| &group.coefficients[5]),
            ]
        } else {
            pick.numbers(|group| [&group.coefficients, &group.sweep], place)
        };
        (self.x, self.y) = self.through(map);
        if !rules.shape.bounded {
            (self.x, self.y) = (held::<S>(self.x), held::<S>(self.y));
        }
    }

    #[inline(always)]
    fn apply_map_3d<const FEATURES: u8>(
        &mut self,
        Rules { shape, matrix, .. }: Rules,
        pick: &Pick<S, FEATURES>,
    ) {
        let place = if shape.motion == MotionKind::Sweep { Some(self.place) } else { None };
        if shape.shared_matrix && place.is_none() {
            self.x = self.x.mul_add(matrix[0], pick.fetch(|group| &group.coefficients[4]));
            self.y = self.y.mul_add(matrix[0], pick.fetch(|group| &group.coefficients[5]));
            self.z = self.z.mul_add(matrix[0], pick.fetch(|group| &group.z_part[5]));
            return;
        }
        let map = pick.numbers(|group| [&group.coefficients, &group.sweep], place);
        let [x, y, z] =
            self.through_3d(map, pick.numbers(|group| [&group.z_part, &group.z_part_sweep], place));
        (self.x, self.y, self.z) = (x, y, z);
        if !shape.bounded {
            (self.x, self.y, self.z) = (held::<S>(x), held::<S>(y), held::<S>(z));
        }
    }

    #[inline(always)]
    pub fn through_3d(
        &self,
        [a, b, c, d, e, f]: [S::f32s; 6],
        [xz, yz, zx, zy, zz, z]: [S::f32s; 6],
    ) -> [S::f32s; 3] {
        let (x, y) = self.through([a, b, c, d, self.z.mul_add(xz, e), self.z.mul_add(yz, f)]);
        [x, y, self.x.mul_add(zx, self.y.mul_add(zy, self.z.mul_add(zz, z)))]
    }

    #[inline(always)]
    pub fn through(&self, map: [S::f32s; 6]) -> (S::f32s, S::f32s) {
        through::<S>(map, self.x, self.y)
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

    /// The chance that a Julia set's walker keeps the root that it is at.
    #[inline(always)]
    fn odds_of_root(&self, simd: S, steering: &Steering) -> S::f32s {
        let (scale, side) = (steering.cells_per_unit, steering.side as f32);
        let column = lanes::whole::<S>(self.x.mul_add(scale, side / 2.0).clamp(0.0, side - 1.0));
        let row = lanes::whole::<S>(self.y.mul_add(scale, side / 2.0).clamp(0.0, side - 1.0));
        from_bits::<S>(lanes::gather(
            simd,
            bytemuck::cast_slice(&steering.chances),
            row * steering.side as u32 + column,
        ))
    }

    /// Keeps the root, with the chance `odds`, and returns 0; or negates it and returns 1.
    #[inline(always)]
    fn choose_sign(&mut self, simd: S, odds: S::f32s, word: S::u32s) -> S::u32s {
        let (x, y, principal) = (self.x, self.y, unit_of::<S>(word).simd_lt(odds));
        (self.x, self.y) = (principal.select(x, -x), principal.select(y, -y));
        principal.select(S::u32s::splat(simd, 0), S::u32s::splat(simd, 1))
    }

    /// Which walkers a piece with these thresholds may plot.
    #[inline(always)]
    pub fn kept(&self, simd: S, thresholds: &[Row]) -> S::mask32s {
        (self.keep_word >> 1).simd_lt(look_up(simd, thresholds, |row| row, self.state))
    }
}

/// Picks a map by the odds of each walker's `state`, and updates the state. The rule is given as
/// its memory, its alias tables, and the number of bits that index a column of them.
#[inline(always)]
pub fn follow_rule<S: Simd>(
    simd: S,
    state: &mut S::u32s,
    word: S::u32s,
    (memory, alias, map_bits): (Memory, &[Row], u32),
) -> S::u32s {
    let columns = 1 << map_bits;
    let word = word | columns;
    let place = (*state << map_bits) | (word & (columns - 1));
    let map = word.min(look_up(simd, alias, |row| row, place)) & (columns - 1);
    *state = match memory {
        Memory::LastMapAndRepeat => map.simd_eq(*state >> 1).select(map + map + 1, map + map),
        Memory::WasMapZero => map.min(1) ^ 1,
        Memory::LastMap | Memory::Nothing => map,
    };
    map
}

#[inline(always)]
fn held<S: Simd>(coordinate: S::f32s) -> S::f32s {
    leaf!(coordinate.token(), coordinate.clamp(-FARTHEST, FARTHEST))
}

/// The images of points under `[a, b, c, d, e, f]`.
#[inline(always)]
pub fn through<S: Simd>(
    [a, b, c, d, e, f]: [S::f32s; 6],
    x: S::f32s,
    y: S::f32s,
) -> (S::f32s, S::f32s) {
    leaf!(x.token(), (x.mul_add(a, y.mul_add(b, e)), x.mul_add(c, y.mul_add(d, f))))
}

#[inline(always)]
pub fn splat_map<S: Simd>(simd: S, map: [f32; 6]) -> [S::f32s; 6] {
    let mut vectors = [S::f32s::splat(simd, 0.0); 6];
    for (vector, number) in vectors.iter_mut().zip(map) {
        *vector = leaf!(simd, S::f32s::splat(simd, number));
    }
    vectors
}
