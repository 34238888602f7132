//! The settings of the curve from hits to light, in the layout that the shaders read.

use super::real::Real;
use super::{FlameCurve, Grade};
use crate::plan::{Frame, Size};
use crate::scene::{Coloring, Curve, Scene, Shading};
use bytemuck::{Pod, Zeroable};

/// The logarithm bends at this share of the typical density; below it, light is linear in density.
const LOG_KNEE: f64 = 1.0 / 6.0;
/// Full light comes at this many times the typical density.
const LOG_WHITE: f64 = 3.0;
const LINEAR_WHITE: f64 = 2.0;
/// Shading a solid's cell reads no neighbour further away than this.
pub const SOLID_REACH_CELLS: u32 = 16;

/// The number that stands in place of a [`Curve`] for a solid, which is lit and not tone-mapped.
const SOLID: u32 = u32::MAX;

/// The bits in each channel of a developed pixel. 16-bit channels are in native byte order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Depth {
    /// One byte.
    #[default]
    Eight,
    /// Two bytes.
    Sixteen,
}

impl Depth {
    pub(crate) fn pixel_bytes(self) -> usize {
        if self == Self::Eight { 4 } else { 8 }
    }
}

/// A look's tone, worked out for one film.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct ToneCurve {
    /// sRGB-encoded, with an opacity of 0 or 1.
    pub background: [f32; 4],
    /// A [`Curve`], by number, or `SOLID`.
    pub curve: u32,
    /// Scales a cell's hits on the way into the curve.
    pub gain: f32,
    /// Scales what comes out of the curve.
    pub scale: f32,
    pub inverse_gamma: f32,
    pub vibrancy: f32,
    /// Below 1, each hit stays in its own cell.
    pub dot_radius_cells: f32,
    /// 1, or 2 for sixteen bits a channel.
    pub words_per_pixel: u32,
    /// 1 if cells sum sRGB-encoded colours, as under palette colouring, and 0 if linear light.
    pub sums_are_encoded: u32,
    pub flame: FlameCurve,
    pub grade: Grade,
}

/// What a film is developed for.
#[derive(Clone, Copy, Debug)]
pub struct Finish {
    /// About how many points the film holds, which sets the default size of a dot.
    pub points: u64,
    pub depth: Depth,
}

/// The default diameter of a dot, in pixels. It grows as points get fewer, so that each one shows.
pub fn default_dot_pixels(size: Size, points: u64) -> f64 {
    const LARGEST: f64 = 6.0;
    (spacing_pixels(size, points) / 7.0).min(LARGEST)
}

/// How far apart the points would lie if they covered the image evenly.
fn spacing_pixels(size: Size, points: u64) -> f64 {
    (size.pixels() as f64 / points.max(1) as f64).sqrt()
}

impl ToneCurve {
    /// `typical_hits` is what a cell at the picture's typical density has gathered.
    pub fn new(scene: &Scene, frame: &Frame, typical_hits: f64, finish: Finish) -> Self {
        let tone = &scene.look.tone;
        let exposure = tone.exposure_stops.exp2();
        let (gain, scale) = match tone.curve {
            Curve::Log => (exposure / LOG_KNEE, 1.0 / (LOG_WHITE / LOG_KNEE).ln_1p()),
            Curve::Linear | Curve::Binary => (exposure / LINEAR_WHITE, 1.0),
            Curve::Flame => (exposure, tone.flame.brightness * 268.0 / 256.0),
        };
        let spacing_pixels = spacing_pixels(frame.size, finish.points);
        let dot_pixels = tone.dot_pixels.unwrap_or(default_dot_pixels(frame.size, finish.points));
        let glow = tone.flame.glow * spacing_pixels * spacing_pixels / scale.max(1e-9);
        let xray = Self {
            background: scene
                .look
                .background
                .color()
                .map_or([0.0; 4], |color| color.encoded().extend(1.0).into()),
            curve: tone.curve as u32,
            gain: (gain / typical_hits).clamp(1e-30, 1e20) as f32,
            scale: scale as f32,
            inverse_gamma: (1.0 / tone.gamma) as f32,
            vibrancy: tone.vibrancy as f32,
            dot_radius_cells: (dot_pixels * f64::from(frame.supersample) / 2.0) as f32,
            words_per_pixel: finish.depth.pixel_bytes() as u32 / 4,
            sums_are_encoded: (scene.coloring() == Coloring::Palette).into(),
            flame: FlameCurve::new((&tone.flame, tone.gamma), frame.supersample, glow),
            grade: Grade::new(&scene.look, frame.size),
        };
        // A solid has no density to show, and its gamma is relative to its curve's default gamma.
        let inverse_gamma = (tone.curve.default_gamma() / tone.gamma) as f32;
        let solid = Self {
            curve: SOLID,
            gain: exposure as f32,
            inverse_gamma,
            dot_radius_cells: 0.0,
            ..xray
        };
        if frame.shading == Shading::Solid { solid } else { xray }
    }

    pub fn is_solid(&self) -> bool {
        self.curve == SOLID
    }

    pub fn is_flame(&self) -> bool {
        self.curve == Curve::Flame as u32
    }

    /// How many rows of cells beyond a tile can light its pixels.
    pub fn apron_cells(&self) -> u32 {
        match () {
            _ if self.is_flame() => self.flame.reach_cells(),
            _ if self.is_solid() => SOLID_REACH_CELLS,
            _ => self.dot_radius_cells as u32,
        }
    }

    /// The background's four channels, as [`Real`]s for the same cells as `like`.
    #[inline(always)]
    pub(super) fn background_like<R: Real>(&self, like: R) -> [R; 4] {
        let mut channels = [like; 4];
        for (index, channel) in channels.iter_mut().enumerate() {
            *channel =
                like.setting(format_args!("tone.background[{index}]"), self.background[index]);
        }
        channels
    }
}
