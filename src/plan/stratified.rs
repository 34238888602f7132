//! Settled walkers, so arranged that any run of them covers the measure evenly.
//!
//! A number from 0 to 1 is read as a word, outermost map first, each map owning a stretch as long as
//! its chance. A set has one number at random in each of its equal strata. They lie in the order of
//! their reversed bits, scrambled, so any n in a row have one number in about each n-th of the line.

use super::origins::{Origin, Origins};
use super::{ColorKind, HISTORY_BITS, LayerTables};
use crate::scene::parted;
use crate::system::Memory;
use glam::{DAffine2, DAffine3, DMat3, Vec2, Vec3};
use rand::{Rng, RngExt};

/// A word's history holds this many maps.
const REMEMBERED_MAPS: u32 = 12;
/// How many plain-game walkers supply the maps past a word's end: a base count, and more per state.
const INNER_WALKERS: [usize; 2] = [2048, 8];
/// The least and greatest length of the stratified table, one per state, that replaces those
/// walkers in a long set. Many points then share a word, and each costs a look-up and one map.
const TABLE_LENGTHS: [usize; 2] = [256, 4096];
/// A table has this many entries for each point that shares a word, and a set this many points for
/// each entry. So the tables add only a few percent to a set's error, and to its cost.
const TABLE_RATIO: usize = 16;
/// An f64 has too few digits left to subdivide a stretch narrower than this.
const MIN_WIDTH: f64 = 1e-12;

#[derive(Debug)]
pub struct StratifiedPoints {
    lines: Vec<CacheLine>,
    /// A power of two.
    pub length: usize,
    /// The column that holds z, for a game in space.
    pub z_column: usize,
}

/// Aligned storage, since a vector loads fastest from a single cache line.
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
struct CacheLine([u32; 16]);

/// A 2D or 3D affine map. 2D maps are much quicker to compose.
trait Affine: Copy + std::ops::Mul<Output = Self> {
    const AXES: usize;
    fn of(map: DAffine3) -> Self;
    fn apply(&self, point: Vec3) -> Vec3;
}

impl Affine for DAffine2 {
    const AXES: usize = 2;

    fn of(map: DAffine3) -> Self {
        parted(&map).0
    }

    #[inline(always)]
    fn apply(&self, point: Vec3) -> Vec3 {
        self.transform_point2(point.truncate().as_dvec2()).as_vec2().extend(0.0)
    }
}

impl Affine for DAffine3 {
    const AXES: usize = 3;

    fn of(map: DAffine3) -> Self {
        map
    }

    #[inline(always)]
    fn apply(&self, point: Vec3) -> Vec3 {
        self.transform_point3(point.as_dvec3()).as_vec3()
    }
}

/// A composition of maps, with its effect on a colour state.
#[derive(Clone, Copy)]
struct ColoredWord<M> {
    /// Kept in f64, since f32 rounding would accumulate along a word.
    map: M,
    base: Vec3,
    share: f32,
    /// The outermost map is in the lowest bits.
    history: u128,
    depth: u32,
}

/// A word, the state before its innermost map, and the stretch of the line that it owns.
#[derive(Clone, Copy)]
struct Branch<M> {
    word: ColoredWord<M>,
    state: usize,
    start: f64,
    width: f64,
}

/// Turns numbers from 0 to 1 into settled walkers.
struct Decoder<'a, M> {
    origins: &'a Origins,
    maps: Vec<ColoredWord<M>>,
    max_depth: u32,
    /// The word that sends every point to where walkers start.
    start: ColoredWord<M>,
    /// For each state, settled walkers that stand for the digits past a word's end.
    inner: Vec<Vec<ColoredWord<M>>>,
    /// The positions of `inner` again, packed so that they stay in the cache.
    inner_positions: Vec<Vec<Vec3>>,
    /// A word ends once it owns at most this many strata.
    strata_per_word: usize,
}

/// One settled walker: the image of `inner` under `outer`.
struct Decoded<'a, M> {
    stratum: usize,
    state: usize,
    outer: &'a ColoredWord<M>,
    inner: &'a ColoredWord<M>,
    inner_position: Vec3,
    /// Random bits that nothing has used.
    random: u32,
}

impl<M: Affine> ColoredWord<M> {
    /// A word that applies `map`, but contains none of the game's maps and keeps the colour.
    fn empty(map: DAffine3) -> Self {
        Self { map: M::of(map), base: Vec3::ZERO, share: 1.0, history: 0, depth: 0 }
    }

    fn of(layer: &LayerTables, map: usize) -> Self {
        let share = layer.color_rule.keeps[map];
        let base = layer.color_rule.colors[map] * (1.0 - share);
        Self { map: M::of(layer.map_3d(map)), base, share, history: map as u128, depth: 1 }
    }

    #[inline(always)]
    fn around(&self, inner: &Self) -> Self {
        let share = self.share * inner.share;
        Self {
            map: self.map * inner.map,
            base: self.base + inner.base * self.share,
            // Denormal numbers are slow.
            share: if share.abs() < 1e-9 { 0.0 } else { share },
            history: self.history
                | inner.history << (HISTORY_BITS * self.depth.min(REMEMBERED_MAPS)),
            depth: self.depth + inner.depth,
        }
    }
}

impl<M: Affine> Branch<M> {
    fn extended(&self, maps: &[ColoredWord<M>], Origin { map, state, start, end }: Origin) -> Self {
        let (start, width) = (self.start + start * self.width, (end - start) * self.width);
        Self { word: self.word.around(&maps[map]), state, start, width }
    }
}

impl<'a, M: Affine> Decoder<'a, M> {
    /// `length` is the number of points in the set to be decoded.
    fn new(layer: &LayerTables, origins: &'a Origins, length: usize, rng: &mut impl Rng) -> Self {
        let maps: Vec<ColoredWord<M>> =
            (0..layer.maps.len()).map(|map| ColoredWord::of(layer, map)).collect();
        let start = Vec2::from(layer.start).as_dvec2().extend(0.0);
        let start = ColoredWord::empty(DAffine3::from_mat3_translation(DMat3::ZERO, start));
        let inner = inner_walkers(layer, origins, (&maps, start), rng);
        let table_length = (length / (TABLE_RATIO * inner.len())).min(TABLE_LENGTHS[1]);
        let max_depth = layer.warm_up_steps;
        let positions = |inner: &[Vec<ColoredWord<M>>]| -> Vec<Vec<Vec3>> {
            let position = |walker: &ColoredWord<M>| walker.map.apply(Vec3::ZERO);
            inner.iter().map(|walkers| walkers.iter().map(position).collect()).collect()
        };
        let inner_positions = positions(&inner);
        let plain =
            Self { origins, maps, max_depth, start, inner, inner_positions, strata_per_word: 1 };
        if table_length < TABLE_LENGTHS[0] {
            return plain;
        }
        let table_of = |state: usize| {
            let mut table = Vec::new();
            if !plain.inner[state].is_empty() {
                let origin = |_| Origin { map: 0, state, start: 0.0, end: 1.0 };
                plain.decode(table_length, origin, rng, |point| {
                    table.push(point.outer.around(point.inner));
                });
            }
            table
        };
        let inner = Vec::from_iter((0..plain.inner.len()).map(table_of));
        let (inner_positions, strata_per_word) = (positions(&inner), table_length / TABLE_RATIO);
        Self { inner, inner_positions, strata_per_word, ..plain }
    }

    /// Decodes a random number from each of `length` strata, in order. `state_at` gives the walker's
    /// state for a number, and the stretch that this state owns.
    #[inline(always)]
    fn decode(
        &self,
        length: usize,
        state_at: impl Fn(f64) -> Origin,
        rng: &mut impl Rng,
        mut take: impl FnMut(Decoded<M>),
    ) {
        let stratum_width = (length as f64).recip();
        let max_width = self.strata_per_word as f64 * stratum_width;
        let (mut path, mut outer) = (Vec::<Branch<M>>::new(), self.start);
        let start_position = [self.start.map.apply(Vec3::ZERO)];
        let (mut inner, mut positions): (&[ColoredWord<M>], &[Vec3]) = (&[], &[]);
        let mut entries_per_width = 0.0;
        let (mut start, mut end, mut state) = (0.0, 0.0, 0);
        for stratum in 0..length {
            let random = rng.next_u64();
            let jitter = f64::from((random >> 32) as u32) / (1u64 << 32) as f64;
            let number = (stratum as f64 + jitter) * stratum_width;
            if number >= end {
                let branch = self.branch_at(number, max_width, &mut path, &state_at, rng);
                (outer, state) = (branch.word, path[0].state);
                (start, end) = (branch.start, branch.start + branch.width);
                (inner, positions) = match &self.inner[branch.state][..] {
                    [] => (std::slice::from_ref(&self.start), &start_position[..]),
                    walkers => (walkers, &self.inner_positions[branch.state][..]),
                };
                entries_per_width = inner.len() as f64 / branch.width;
                if branch.width <= MIN_WIDTH {
                    let only = rng.random_range(..inner.len());
                    (inner, positions) = (&inner[only..], &positions[only..]);
                    entries_per_width = 0.0;
                }
            }
            let entry =
                (((number - start) * entries_per_width) as u32 as usize).min(inner.len() - 1);
            take(Decoded {
                stratum,
                state,
                outer: &outer,
                inner: &inner[entry],
                inner_position: positions[entry],
                random: random as u32,
            });
        }
    }

    /// The word that owns `number`. `path` caches the previous such word and its prefixes.
    fn branch_at(
        &self,
        number: f64,
        max_width: f64,
        path: &mut Vec<Branch<M>>,
        state_at: impl Fn(f64) -> Origin,
        rng: &mut impl Rng,
    ) -> Branch<M> {
        while path.pop_if(|branch| branch.start + branch.width <= number).is_some() {}
        if path.is_empty() {
            let Origin { state, start, end, .. } = state_at(number);
            let word = ColoredWord::empty(DAffine3::IDENTITY);
            path.push(Branch { word, state, start, width: end - start });
        }
        let mut branch = path[path.len() - 1];
        while branch.word.depth < self.max_depth
            && (branch.width > max_width || self.inner[branch.state].is_empty())
        {
            let has_digits = branch.width > MIN_WIDTH;
            let place =
                if has_digits { (number - branch.start) / branch.width } else { rng.random() };
            branch = branch.extended(&self.maps, self.origins.move_at(branch.state, place));
            path.extend((branch.width > MIN_WIDTH).then_some(branch));
        }
        branch
    }
}

impl AsRef<[u8]> for StratifiedPoints {
    fn as_ref(&self) -> &[u8] {
        bytemuck::cast_slice(&self.lines)
    }
}

impl StratifiedPoints {
    pub const STATE: usize = 2;
    pub const KEEP_WORD: usize = 3;
    pub const COLOR_STATE: usize = 4;
    /// Each column ends with a copy of this many of its first words, for loads that wrap around.
    pub const OVERLAP: usize = 32;

    /// The raw columns: x and y; then, where needed, the state, the random word for the rule's keep
    /// test, the colour state, and z.
    pub fn columns(&self) -> &[u32] {
        bytemuck::cast_slice(&self.lines)
    }

    /// Makes a set in which each walker, taken alone, has exactly a settled walker's distribution.
    pub fn new(
        layer: &LayerTables,
        origins: &Origins,
        (length, is_colored, has_z): (usize, bool, bool),
        rng: &mut impl Rng,
    ) -> Self {
        if has_z {
            Self::of::<DAffine3>(layer, origins, (length, is_colored), rng)
        } else {
            Self::of::<DAffine2>(layer, origins, (length, is_colored), rng)
        }
    }

    pub fn z_column(is_colored: bool, memory: Memory) -> usize {
        match memory {
            _ if is_colored => Self::COLOR_STATE + 4,
            Memory::Nothing => Self::STATE,
            _ => Self::COLOR_STATE,
        }
    }

    fn of<M: Affine>(
        layer: &LayerTables,
        origins: &Origins,
        (length, is_colored): (usize, bool),
        rng: &mut impl Rng,
    ) -> Self {
        let decoder = Decoder::<M>::new(layer, origins, length, rng);
        let has_rule = layer.chooser.memory != Memory::Nothing;
        let z_column = Self::z_column(is_colored, layer.chooser.memory);
        let stride = length + Self::OVERLAP;
        let mut lines = vec![CacheLine([0; 16]); (z_column + M::AXES - 2) * stride / 16];
        let columns: &mut [u32] = bytemuck::cast_slice_mut(&mut lines);
        if has_rule {
            fill_with_sobol(&mut columns[Self::KEEP_WORD * stride..][..length], rng);
        }
        let places = scrambled_places(length, rng);
        decoder.decode(
            length,
            |number| origins.state_at(number),
            rng,
            |point| {
                let place = places[point.stratum] as usize;
                let mut put = |column: usize, bits: u32| columns[column * stride + place] = bits;
                let position = point.outer.map.apply(point.inner_position);
                for (axis, &column) in [0, 1, z_column][..M::AXES].iter().enumerate() {
                    put(column, position[axis].to_bits());
                }
                if has_rule {
                    put(Self::STATE, point.state as u32);
                }
                if is_colored {
                    (Self::COLOR_STATE..)
                        .zip(color_state_of(layer, &point))
                        .for_each(|(column, bits)| put(column, bits));
                }
            },
        );
        for &column in &[0, 1, z_column][..M::AXES] {
            draw_in(&mut columns[column * stride..][..length]);
        }
        columns.chunks_mut(stride).for_each(|column| column.copy_within(..Self::OVERLAP, length));
        Self { lines, length, z_column }
    }
}

/// The four words of a walker's colour state.
fn color_state_of<M: Affine>(layer: &LayerTables, point: &Decoded<M>) -> [u32; 4] {
    let (word, ramp) = (point.outer.around(point.inner), &layer.color_rule.ramp);
    let first = ramp[((u64::from(point.random) * ramp.len() as u64) >> 32) as usize];
    match layer.color_rule.kind {
        ColorKind::History => [0, 1, 2, 3].map(|n| (word.history >> (3 * HISTORY_BITS * n)) as u32),
        _ => (word.base + first * word.share).extend(0.0).to_array().map(f32::to_bits),
    }
}

/// Clamps one coordinate just inside its extremes, so that rounding cannot move a point into the
/// next pixel. A piece's edge is often a pixel's too, and much of a measure can lie that close.
fn draw_in(column: &mut [u32]) {
    let values: &mut [f32] = bytemuck::cast_slice_mut(column);
    // Eight running extremes, and plain comparisons, let the compiler use vectors.
    let (mut lows, mut highs) = ([f32::INFINITY; 8], [f32::NEG_INFINITY; 8]);
    for eight in values.as_chunks::<8>().0 {
        lows = std::array::from_fn(|i| if eight[i] < lows[i] { eight[i] } else { lows[i] });
        highs = std::array::from_fn(|i| if eight[i] > highs[i] { eight[i] } else { highs[i] });
    }
    let low = lows.into_iter().fold(f32::INFINITY, f32::min);
    let high = highs.into_iter().fold(f32::NEG_INFINITY, f32::max);
    let margin = 2.0 * f32::EPSILON * (high - low);
    let (low, high) = (low + margin, high - margin);
    for value in values {
        *value = if *value > low { *value } else { low };
        *value = if *value < high { *value } else { high };
    }
}

/// The walkers along one long walk, grouped by their state.
fn inner_walkers<M: Affine>(
    layer: &LayerTables,
    origins: &Origins,
    (maps, start): (&[ColoredWord<M>], ColoredWord<M>),
    rng: &mut impl Rng,
) -> Vec<Vec<ColoredWord<M>>> {
    let states = layer.chooser.state_count();
    let (count, mut state) =
        (INNER_WALKERS[0] + INNER_WALKERS[1] * states, origins.state_at(rng.random()).state);
    let step_back = |_| {
        let origin = origins.move_at(state, rng.random());
        (origin.map, std::mem::replace(&mut state, origin.state))
    };
    let moves: Vec<(usize, usize)> =
        (0..count + layer.warm_up_steps as usize).map(step_back).collect();
    let (mut by_state, mut walker) = (vec![Vec::new(); states], start);
    for (steps_left, &(map, state)) in moves.iter().enumerate().rev() {
        walker = maps[map].around(&walker);
        by_state[state].extend((steps_left < count).then_some(walker));
    }
    by_state
}

/// Each stratum's place in the set, by Owen's scrambling of its reversed bits.
fn scrambled_places(length: usize, rng: &mut impl Rng) -> Vec<u32> {
    let (mut places, mut coins) = (vec![0; length], 0);
    for level in 0..length.ilog2() {
        // Each stratum splits in two. Going backward, no parent is overwritten before it is read.
        for (count, parent) in (0..1usize << level).rev().enumerate() {
            coins = if count % 64 == 0 { rng.next_u64() } else { coins >> 1 };
            let first = places[parent] | (coins as u32 & 1) << level;
            (places[2 * parent], places[2 * parent + 1]) = (first, first ^ 1 << level);
        }
    }
    places
}

/// The second coordinate of Sobol's sequence, so that the walkers that a rule keeps are even too.
fn fill_with_sobol(column: &mut [u32], rng: &mut impl Rng) {
    let mut direction = 1 << 31;
    column[0] = rng.next_u32();
    for level in 0..column.len().ilog2() {
        let (earlier, later) = column.split_at_mut(1 << level);
        later.iter_mut().zip(earlier).for_each(|(later, earlier)| *later = *earlier ^ direction);
        direction ^= direction >> 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Scene;
    use crate::plan::Tables;
    use proptest::prelude::*;
    use rand::SeedableRng;

    proptest! {
        #![proptest_config(crate::testing::seeded(60))]
        /// These maps keep the order of the line from 0 to 1, and only reweight its parts.
        #[test]
        fn any_run_of_walkers_gives_each_map_its_share(
            (weight, seed) in (0.05..0.95f64, any::<u64>()),
            (first, count) in (0..4096usize, 1..=4096usize),
            // The shortest is decoded without tables, and the others with.
            length in prop::sample::select(vec![2048, 4096, 1 << 16]),
        ) {
            let count = count.min(length);
            let text = format!(
                "[[map]]\nscale = 0.4\nweight = {weight}\n[[map]]\nscale = 0.4\noffset = [0.6, 0]\nweight = {}",
                1.0 - weight
            );
            let tables = Tables::new(&Scene::from_toml(&text).unwrap()).unwrap();
            let (layer, rng) = (&tables.layers[0], &mut rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed));
            let set = StratifiedPoints::new(layer, &Origins::new(&layer.chooser), (length, false, false), rng);
            let x = |index: usize| f32::from_bits(set.columns()[index % length]);
            let x = |index| layer.walker_to_world.transform_point2(Vec2::new(x(index), 0.0).as_dvec2()).x;
            // The random sampler's counts would have a standard deviation of up to 32.
            for (edge, share) in [(0.5, weight), (0.2, weight * weight)] {
                let found = (first..first + count).filter(|&index| x(index) < edge).count() as f64;
                prop_assert!((found - share * count as f64).abs() < 5.0, "{found} of {count}");
            }
        }
    }
}
