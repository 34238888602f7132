//! How a point gets its colour, and how much of that colour a piece's word already fixes.
//!
//! A colour state holds the square roots of what is summed: linear light or, as in flam3, a
//! palette's encoded values. Mixes look even there, and one multiplication converts back.

use crate::scene::{Color, Coloring, Game, Map, Scene, singular_values_3d};
use crate::system::{Motion, Paint, System};
use glam::Vec3;

/// The level that one hit adds to a channel at full brightness.
pub const FULL_LEVEL: f32 = 65535.0;

/// A walker's history packs three maps of this many bits into each of four words.
pub const HISTORY_BITS: u32 = 10;

/// A piece counts as one colour when no point's colour state is further than this from it.
const TOLERANCE: f32 = 3.0 / 255.0;
/// Cap on the share of the old colour that a map keeps, so that every map adds some of its own.
const MAX_KEPT: f64 = 0.9;
pub const RAMP_LENGTH: usize = 256;
const PALETTE_LENGTH: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ColorKind {
    /// Each step sets `color_state = keep * color_state + (1 - keep) * color`.
    Blend,
    /// Blends one number in the same way, and uses it as an index into a palette.
    Palette,
    /// The walker remembers its last maps.
    History,
}

/// One layer's colouring.
#[derive(Clone, Debug)]
pub struct ColorRule {
    pub kind: ColorKind,
    pub colors: Vec<Vec3>,
    pub keeps: Vec<f32>,
    /// Encoded red, green and blue, from the lowest byte up.
    pub palette: Vec<u32>,
    /// A walker's first colour state, indexed by its first phase.
    pub ramp: Vec<Vec3>,
    /// The colour of the empty word.
    pub root: WordColor,
    /// Steps after which a walker has forgotten its first colour state, if it ever does.
    pub warm_up_steps: u32,
    mean: Vec3,
    /// No walker's blend is further than this from `mean` in any channel.
    spread: f32,
}

/// A point's colour state, or its palette index, is `base + share * the walker's`.
#[derive(Clone, Copy, Debug)]
pub struct WordColor {
    pub base: Vec3,
    pub share: f32,
    /// For history: how far back in the walker's own maps to look.
    pub depth: u32,
}

/// The red, green and blue levels that one hit with this colour state adds.
pub fn levels(color_state: Vec3) -> [u32; 3] {
    (color_state * color_state * FULL_LEVEL + 0.5).as_uvec3().to_array()
}

fn color_state_of(color: Color) -> Vec3 {
    color.linear().map(f32::sqrt)
}

fn palette_entry(index: f32) -> usize {
    ((index * PALETTE_LENGTH as f32) as usize).min(PALETTE_LENGTH - 1)
}

fn evenly(count: usize) -> impl Iterator<Item = f32> {
    (0..count).map(move |index| (index as f32 + 0.5) / count as f32)
}

impl WordColor {
    pub(super) const WALKERS_OWN: Self = Self { base: Vec3::ZERO, share: 1.0, depth: 0 };

    pub(super) fn constant(base: Vec3) -> Self {
        Self { base, share: 0.0, depth: 0 }
    }

    pub fn is_constant(&self) -> bool {
        self.share == 0.0
    }
}

impl ColorRule {
    pub fn new(scene: &Scene, system: &System, layer_index: usize) -> Self {
        let blend = Self::blend(scene, system, layer_index);
        let (palette, root) = (&scene.look.palette, blend.root);
        match scene.coloring() {
            Coloring::Blend => Self { root: blend.settle(root), ..blend },
            Coloring::Palette => blend.into_palette(scene, system),
            Coloring::History(depth) => {
                Self { kind: ColorKind::History, root: WordColor { depth, ..root }, ..blend }
            }
            Coloring::None => {
                Self { root: WordColor::constant(color_state_of(scene.look.ink())), ..blend }
            }
            Coloring::Cut if matches!(system.layers[layer_index].motion, Motion::Sweep { .. }) => {
                let ramp =
                    evenly(RAMP_LENGTH).map(|place| color_state_of(palette.at(place))).collect();
                Self { keeps: vec![1.0; blend.keeps.len()], ramp, ..blend }
            }
            Coloring::Cut => {
                let color = palette.pick(layer_index, system.layers.len());
                Self { root: WordColor::constant(color_state_of(color)), ..blend }
            }
        }
    }

    fn blend(scene: &Scene, system: &System, layer_index: usize) -> Self {
        let layer = &system.layers[layer_index];
        let colors: Vec<Vec3> = scene.map_colors().into_iter().map(color_state_of).collect();
        // A map keeps as much of the old colour as it keeps of lengths, so that colour varies
        // smoothly over the picture, and a small piece has one colour.
        let keep = |map: &glam::DAffine3| {
            let (most, least) = singular_values_3d(&map.matrix3);
            let scale = ((most * most + least * least) / 2.0).sqrt();
            if matches!(layer.motion, Motion::Affine) { scale.min(MAX_KEPT) as f32 } else { 0.5 }
        };
        let keeps: Vec<f32> = layer.maps_3d().iter().map(keep).collect();
        let pull = |map: usize| system.chooser.map_shares[map] as f32 * (1.0 - keeps[map]);
        let used = || system.chooser.used_maps();
        let mean =
            used().map(|m| colors[m] * pull(m)).sum::<Vec3>() / used().map(pull).sum::<f32>();
        Self {
            kind: ColorKind::Blend,
            spread: used().map(|map| (colors[map] - mean).abs().max_element()).fold(0.0, f32::max),
            colors,
            keeps,
            palette: Vec::new(),
            ramp: vec![mean],
            root: WordColor::WALKERS_OWN,
            warm_up_steps: 0,
            mean,
        }
    }

    fn into_palette(self, scene: &Scene, system: &System) -> Self {
        const MAX_WARM_UP_STEPS: f32 = 400.0;
        let count = self.keeps.len();
        let pull = |map: Option<&Map>, number: usize| {
            let spaced = Map::spaced_palette_index(number, count);
            let index = map.and_then(|map| map.palette_index).unwrap_or(spaced);
            (Vec3::splat(index as f32), 1.0 - map.map_or(0.5, Map::index_speed) as f32)
        };
        let maps = if let Game::Maps(maps) = &scene.game { &maps[..] } else { &[] };
        let (colors, keeps): (Vec<_>, Vec<f32>) =
            (0..count).map(|number| pull(maps.get(number), number)).unzip();
        let speed: f32 = keeps
            .iter()
            .zip(&system.chooser.map_shares)
            .map(|(keep, &share)| (1.0 - keep) * share as f32)
            .sum();
        let pack = |place| {
            let [red, green, blue] =
                scene.look.palette.indexed(place, scene.look.stepped_palette).0;
            u32::from_le_bytes([red, green, blue, 0])
        };
        let mut color_rule = Self {
            kind: ColorKind::Palette,
            colors,
            keeps,
            palette: evenly(PALETTE_LENGTH).map(pack).collect(),
            ramp: evenly(RAMP_LENGTH).map(Vec3::splat).collect(),
            warm_up_steps: (6.0 / speed.abs()).min(MAX_WARM_UP_STEPS) as u32,
            ..self
        };
        match &system.layers[0].motion {
            // The maps compute the colour themselves, and output it in the form that `Blend` uses.
            Motion::Nonlinear(nonlinear) if nonlinear.paint == Paint::Color => {
                color_rule.kind = ColorKind::Blend
            }
            Motion::Nonlinear(_) => {}
            // Final maps are folded into the pieces. Those with no palette index keep the colour.
            _ => {
                for map in scene.final_maps.iter().rev().filter(|map| map.palette_index.is_some()) {
                    let (index, keep) = pull(Some(map), 0);
                    if !color_rule.root.is_constant() {
                        color_rule.root = color_rule.mix(color_rule.root, index, keep);
                    }
                }
            }
        }
        color_rule
    }

    /// This rule for maps that work out each point's colour themselves.
    pub(super) fn for_painted_points(&self) -> Self {
        Self { kind: ColorKind::Blend, root: WordColor::WALKERS_OWN, ..self.clone() }
    }

    /// The colour of `word` with `map` appended as its innermost map.
    pub fn extend(&self, word: WordColor, map: usize) -> WordColor {
        match self.kind {
            _ if word.is_constant() => word,
            ColorKind::History if word.depth == 0 => WordColor::constant(self.colors[map]),
            ColorKind::History => WordColor { depth: word.depth - 1, ..word },
            ColorKind::Blend | ColorKind::Palette => {
                self.mix(word, self.colors[map], self.keeps[map])
            }
        }
    }

    /// The encoded colour at this place in the palette.
    pub fn palette_color(&self, index: f32) -> Vec3 {
        self.entry_color(palette_entry(index))
    }

    fn entry_color(&self, entry: usize) -> Vec3 {
        Color(self.palette[entry].to_le_bytes()[..3].try_into().unwrap_or_default()).encoded()
    }

    /// A lower bound on how many more maps it takes to make the word's colour constant.
    pub fn maps_to_settle(&self, word: WordColor) -> u32 {
        if word.is_constant() { 0 } else { word.depth + 1 }
    }

    fn mix(&self, word: WordColor, color: Vec3, keep: f32) -> WordColor {
        self.settle(WordColor {
            base: word.base + color * word.share * (1.0 - keep),
            share: word.share * keep,
            depth: 0,
        })
    }

    fn settle(&self, word: WordColor) -> WordColor {
        if self.kind == ColorKind::Blend {
            let settled = word.share * self.spread <= TOLERANCE;
            let middle = word.base + self.mean * word.share;
            return if settled { WordColor::constant(middle) } else { word };
        }
        let entry = |share: f32| palette_entry(word.base.x + share * word.share);
        let color = |entry: usize| self.entry_color(entry);
        let middle = color(entry(0.5));
        let settled =
            (entry(0.0)..=entry(1.0)).all(|entry| color(entry).abs_diff_eq(middle, TOLERANCE));
        if settled { WordColor::constant(middle.map(f32::sqrt)) } else { word }
    }
}
