//! How a point gets its colour, and how much of that colour a piece's word already fixes.
//!
//! Tints are the square roots of linear light. Mixes look even there, and a walker gets back to
//! light with one multiplication.

use crate::scene::{Color, Coloring, Scene, singular_values};
use crate::system::{Motion, System};
use glam::Vec3;

/// Full light in one channel of one hit.
pub const FULL_LEVEL: f32 = 65535.0;

/// A blend counts as one colour over a piece when no point is further than this from it.
const BLEND_TOLERANCE: f32 = 3.0 / 255.0;
/// Even a map that does not shrink leaves some of its colour.
const MOST_KEPT: f64 = 0.9;
const RAMP_LENGTH: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TintKind {
    /// Each step sets `tint = keep * tint + (1 - keep) * color`.
    Blend,
    /// The walker remembers its last maps.
    History,
}

/// One layer's colouring.
#[derive(Clone, Debug)]
pub struct Tinting {
    pub kind: TintKind,
    pub colors: Vec<Vec3>,
    pub keeps: Vec<f32>,
    /// A walker's first tint, by its place in the sweep.
    pub ramp: Vec<Vec3>,
    /// The tint of the empty word.
    pub root: WordTint,
    mean: Vec3,
    /// No walker's tint is further than this from `mean` in any channel.
    spread: f32,
}

/// A point's tint is `base + share * the walker's tint`.
#[derive(Clone, Copy, Debug)]
pub struct WordTint {
    pub base: Vec3,
    pub share: f32,
    /// For history: how far back in the walker's own maps to look.
    pub depth: u32,
}

/// The linear levels that one hit of this tint adds.
pub fn levels(tint: Vec3) -> [u32; 3] {
    (tint * tint * FULL_LEVEL + 0.5).as_uvec3().to_array()
}

fn tint_of(color: Color) -> Vec3 {
    color.linear().map(f32::sqrt)
}

impl WordTint {
    fn constant(base: Vec3) -> Self {
        Self { base, share: 0.0, depth: 0 }
    }

    pub fn is_constant(&self) -> bool {
        self.share == 0.0
    }
}

impl Tinting {
    pub fn new(scene: &Scene, system: &System, layer_index: usize) -> Self {
        let (layer, palette) = (&system.layers[layer_index], &scene.look.palette);
        let colors: Vec<Vec3> = scene.map_colors().into_iter().map(tint_of).collect();
        // A map keeps as much of the old tint as it keeps of lengths, so that colour varies
        // smoothly over the picture, and a small piece has one colour.
        let keep = |map: &glam::DAffine2| {
            let (most, least) = singular_values(&map.matrix2);
            let scale = ((most * most + least * least) / 2.0).sqrt();
            if matches!(layer.motion, Motion::Affine) { scale.min(MOST_KEPT) as f32 } else { 0.5 }
        };
        let keeps: Vec<f32> = layer.maps.iter().map(keep).collect();
        let pull = |map: usize| system.chooser.map_shares[map] as f32 * (1.0 - keeps[map]);
        let used = || system.chooser.used_maps();
        let mean =
            used().map(|m| colors[m] * pull(m)).sum::<Vec3>() / used().map(pull).sum::<f32>();
        let spread = used().map(|map| (colors[map] - mean).abs().max_element()).fold(0.0, f32::max);
        let root = WordTint { base: Vec3::ZERO, share: 1.0, depth: 0 };
        let blend =
            Self { kind: TintKind::Blend, colors, keeps, ramp: vec![mean], root, mean, spread };
        match scene.coloring() {
            Coloring::Blend => Self { root: blend.settle(root), ..blend },
            Coloring::History(depth) => {
                Self { kind: TintKind::History, root: WordTint { depth, ..root }, ..blend }
            }
            Coloring::None => Self { root: WordTint::constant(tint_of(scene.look.ink())), ..blend },
            Coloring::Cut if matches!(layer.motion, Motion::Sweep { .. }) => {
                let stop = |i| tint_of(palette.at((i as f32 + 0.5) / RAMP_LENGTH as f32));
                let ramp = (0..RAMP_LENGTH).map(stop).collect();
                Self { keeps: vec![1.0; layer.maps.len()], ramp, ..blend }
            }
            Coloring::Cut => {
                let color = palette.pick(layer_index, system.layers.len());
                Self { root: WordTint::constant(tint_of(color)), ..blend }
            }
        }
    }

    /// The tint of a word once `map` is put on its inside.
    pub fn extend(&self, word: WordTint, map: usize) -> WordTint {
        match self.kind {
            _ if word.is_constant() => word,
            TintKind::History if word.depth == 0 => WordTint::constant(self.colors[map]),
            TintKind::History => WordTint { depth: word.depth - 1, ..word },
            TintKind::Blend => self.settle(WordTint {
                base: word.base + self.colors[map] * word.share * (1.0 - self.keeps[map]),
                share: word.share * self.keeps[map],
                depth: 0,
            }),
        }
    }

    /// At least how many more maps it takes to make the tint constant.
    pub fn maps_to_settle(&self, word: WordTint) -> u32 {
        if word.is_constant() { 0 } else { word.depth + 1 }
    }

    fn settle(&self, word: WordTint) -> WordTint {
        if word.share * self.spread > BLEND_TOLERANCE {
            return word;
        }
        WordTint::constant(word.base + self.mean * word.share)
    }
}
