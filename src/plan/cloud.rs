//! Settled walkers, so arranged that any run of them covers the measure evenly.
//!
//! A number from 0 to 1 is read as a word, outermost map first, each map owning a stretch as long as
//! its chance. A cloud has one number at random in each of its equal strata. They lie in the order of
//! their reversed bits, scrambled, so any n in a row have one number in about each n-th of the line.

use super::origins::{Origin, Origins};
use super::{HISTORY_BITS, LayerTables, TintKind};
use crate::scene::parted;
use crate::system::Memory;
use glam::{DAffine2, DAffine3, DMat3, DVec3, Vec2, Vec3};
use rand::{Rng, RngExt};

/// A word's history holds this many maps.
const REMEMBERED_MAPS: u32 = 12;
/// Walkers of the plain game that fill in the digits past a word's end, and how many more there
/// are for each state.
const INNER_WALKERS: [usize; 2] = [2048, 8];

#[derive(Debug)]
pub struct Cloud {
    lines: Vec<Line>,
    /// A power of two.
    pub length: usize,
    /// For a game in space.
    pub z_column: usize,
}

/// Whole vectors are loaded fastest from one cache line.
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
struct Line([u32; 16]);

/// A map of the plane or of space. The first is much quicker to compose.
trait Affine: Copy + std::ops::Mul<Output = Self> {
    const AXES: usize;
    fn of(map: DAffine3) -> Self;
    fn offset(&self) -> DVec3;
}

impl Affine for DAffine2 {
    const AXES: usize = 2;

    fn of(map: DAffine3) -> Self {
        parted(&map).0
    }

    fn offset(&self) -> DVec3 {
        self.translation.extend(0.0)
    }
}

impl Affine for DAffine3 {
    const AXES: usize = 3;

    fn of(map: DAffine3) -> Self {
        map
    }

    fn offset(&self) -> DVec3 {
        self.translation
    }
}

/// Some maps composed, with what they do to a tint.
#[derive(Clone, Copy)]
struct Word<M> {
    /// In f32, rounding would gather along a word.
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
    word: Word<M>,
    state: usize,
    start: f64,
    width: f64,
}

impl<M: Affine> Word<M> {
    /// It has no maps of the game in it.
    fn empty(map: DAffine3) -> Self {
        Self { map: M::of(map), base: Vec3::ZERO, share: 1.0, history: 0, depth: 0 }
    }

    fn of(layer: &LayerTables, map: usize) -> Self {
        let share = layer.tinting.keeps[map];
        let base = layer.tinting.colors[map] * (1.0 - share);
        Self { map: M::of(layer.map_3d(map)), base, share, history: map as u128, depth: 1 }
    }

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
    fn extended(&self, maps: &[Word<M>], Origin { map, state, start, end }: Origin) -> Self {
        let (start, width) = (self.start + start * self.width, (end - start) * self.width);
        Self { word: self.word.around(&maps[map]), state, start, width }
    }
}

impl Cloud {
    pub const STATE: usize = 2;
    pub const KEEP_WORD: usize = 3;
    pub const TINT: usize = 4;
    /// Each column goes on with this many of its first words again, for vectors that wrap around.
    pub const OVERLAP: usize = 32;

    /// Columns of bits: x and y; then, if they are needed, the state and a word for the rule to keep
    /// the walker by; then its tint; then z.
    pub fn columns(&self) -> &[u32] {
        bytemuck::cast_slice(&self.lines)
    }

    /// Each of its walkers, taken alone, has exactly the odds of a settled one.
    pub fn new(
        layer: &LayerTables,
        origins: &Origins,
        (length, is_tinted, has_z): (usize, bool, bool),
        rng: &mut impl Rng,
    ) -> Self {
        if has_z {
            Self::of::<DAffine3>(layer, origins, (length, is_tinted), rng)
        } else {
            Self::of::<DAffine2>(layer, origins, (length, is_tinted), rng)
        }
    }

    pub fn z_column(is_tinted: bool, memory: Memory) -> usize {
        match memory {
            _ if is_tinted => Self::TINT + 4,
            Memory::Nothing => Self::STATE,
            _ => Self::TINT,
        }
    }

    fn of<M: Affine>(
        layer: &LayerTables,
        origins: &Origins,
        (length, is_tinted): (usize, bool),
        rng: &mut impl Rng,
    ) -> Self {
        let maps: Vec<Word<M>> = (0..layer.maps.len()).map(|map| Word::of(layer, map)).collect();
        let start = Vec2::from(layer.start).as_dvec2().extend(0.0);
        let start = Word::empty(DAffine3::from_mat3_translation(DMat3::ZERO, start));
        let inner = inner_walkers(layer, origins, (&maps, start), rng);
        let z_column = Self::z_column(is_tinted, layer.chooser.memory);
        let count = z_column + M::AXES - 2;
        let stride = length + Self::OVERLAP;
        let (mut lines, mut path) =
            (vec![Line([0; 16]); count * stride / 16], Vec::<Branch<M>>::new());
        let columns: &mut [u32] = bytemuck::cast_slice_mut(&mut lines);
        for (stratum, (place, keep_word)) in shuffled(length, rng).into_iter().enumerate() {
            let number = (stratum as f64 + rng.random::<f64>()) / length as f64;
            while path.pop_if(|branch| branch.start + branch.width <= number).is_some() {}
            if path.is_empty() {
                let Origin { state, start, end, .. } = origins.state_at(number);
                path.push(Branch {
                    word: Word::empty(DAffine3::IDENTITY),
                    state,
                    start,
                    width: end - start,
                });
            }
            let mut branch = path[path.len() - 1];
            while branch.word.depth < layer.warm_up_steps
                && (branch.width * length as f64 > 1.0 || inner[branch.state].is_empty())
            {
                // Far down a word, the number has no digits left.
                let place = if branch.width > 1e-12 {
                    (number - branch.start) / branch.width
                } else {
                    rng.random()
                };
                branch = branch.extended(&maps, origins.move_at(branch.state, place));
                path.extend((branch.width > 1e-12).then_some(branch));
            }
            let walkers = &inner[branch.state];
            let (some, other) = (rng.next_u64(), |count: usize, bits: u32| {
                ((u64::from(bits) * count as u64) >> 32) as usize
            });
            let word = branch
                .word
                .around(walkers.get(other(walkers.len(), some as u32)).unwrap_or(&start));
            let [x, y, z] = word.map.offset().as_vec3().to_array();
            let mut walker =
                [x.to_bits(), y.to_bits(), path[0].state as u32, keep_word, 0, 0, 0, 0, 0];
            if is_tinted {
                let first =
                    layer.tinting.ramp[other(layer.tinting.ramp.len(), (some >> 32) as u32)];
                walker[Self::TINT..][..4].copy_from_slice(&match layer.tinting.kind {
                    TintKind::History => {
                        [0, 1, 2, 3].map(|n| (word.history >> (3 * HISTORY_BITS * n)) as u32)
                    }
                    _ => (word.base + first * word.share).extend(0.0).to_array().map(f32::to_bits),
                });
            }
            walker[z_column] = z.to_bits();
            columns[place as usize..]
                .iter_mut()
                .step_by(stride)
                .zip(walker)
                .for_each(|(word, own)| *word = own);
        }
        for &column in &[0, 1, z_column][..M::AXES] {
            draw_in(&mut columns[column * stride..][..length]);
        }
        columns.chunks_mut(stride).for_each(|column| column.copy_within(..Self::OVERLAP, length));
        Self { lines, length, z_column }
    }
}

/// Keeps one coordinate a hair inside its extremes. A piece's edge is often a pixel's too, and much of
/// a measure can lie within rounding of it.
fn draw_in(column: &mut [u32]) {
    let values: &mut [f32] = bytemuck::cast_slice_mut(column);
    let low = values.iter().copied().fold(f32::INFINITY, f32::min);
    let high = values.iter().copied().fold(f32::NEG_INFINITY, f32::max);
    let margin = 2.0 * f32::EPSILON * (high - low);
    values.iter_mut().for_each(|value| *value = value.max(low + margin).min(high - margin));
}

/// For each state, the places where one long walk was in it.
fn inner_walkers<M: Affine>(
    layer: &LayerTables,
    origins: &Origins,
    (maps, start): (&[Word<M>], Word<M>),
    rng: &mut impl Rng,
) -> Vec<Vec<Word<M>>> {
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

/// For each stratum: its place in the cloud, by Owen's scrambling of the reversed bits; and the
/// second coordinate of Sobol's sequence there, so that the walkers that a rule keeps are even too.
fn shuffled(length: usize, rng: &mut impl Rng) -> Vec<(u32, u32)> {
    let (mut strata, mut direction) = (vec![(0, rng.next_u32())], 1 << 31);
    while strata.len() < length {
        let count = strata.len() as u32;
        let halves = |(place, word): (u32, u32)| {
            let later = (place + count, word ^ direction);
            if rng.random() { [(place, word), later] } else { [later, (place, word)] }
        };
        strata = strata.into_iter().flat_map(halves).collect();
        direction ^= direction >> 1;
    }
    strata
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
        /// These maps lay the line from 0 to 1 out as it is, but for the weight.
        #[test]
        fn any_run_of_walkers_gives_each_map_its_share(
            (weight, seed) in (0.05..0.95f64, any::<u64>()),
            (first, count) in (0..4096usize, 1..=4096usize),
        ) {
            let text = format!(
                "[[map]]\nscale = 0.4\nweight = {weight}\n[[map]]\nscale = 0.4\noffset = [0.6, 0]\nweight = {}",
                1.0 - weight
            );
            let tables = Tables::new(&Scene::from_toml(&text).unwrap()).unwrap();
            let (layer, rng) = (&tables.layers[0], &mut rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed));
            let cloud = Cloud::new(layer, &Origins::new(&layer.chooser), (4096, false, false), rng);
            let x = |index: usize| f32::from_bits(cloud.columns()[index % 4096]);
            let x = |index| layer.walker_to_world.transform_point2(Vec2::new(x(index), 0.0).as_dvec2()).x;
            // Dice would stray by up to 32 either way, as one standard deviation.
            for (edge, share) in [(0.5, weight), (0.2, weight * weight)] {
                let found = (first..first + count).filter(|&index| x(index) < edge).count() as f64;
                prop_assert!((found - share * count as f64).abs() < 5.0, "{found} of {count}");
            }
        }
    }
}
