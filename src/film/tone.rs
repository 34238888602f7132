//! The curve from hits to light. `shaders/develop.wgsl` is its twin.

use crate::plan::Frame;
use crate::scene::{Background, Curve, Look};
use bytemuck::{Pod, Zeroable};
use glam::Vec3;

/// The logarithm bends at this share of the typical density; below it, light is linear in density.
const LOG_KNEE: f64 = 1.0 / 6.0;
/// Full light comes at this many times the typical density.
const LOG_WHITE: f64 = 3.0;
const LINEAR_WHITE: f64 = 2.0;

/// The bits in each channel of a developed pixel. Sixteen are in the machine's own byte order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Depth {
    #[default]
    Eight,
    Sixteen,
}

impl Depth {
    pub fn pixel_bytes(self) -> usize {
        if self == Self::Eight { 4 } else { 8 }
    }
}

/// A look's tone, worked out for one film.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct ToneCurve {
    /// sRGB-encoded, with an opacity of 0 or 1.
    pub background: [f32; 4],
    /// A [`Curve`], by number.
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
    pub padding: u32,
}

impl ToneCurve {
    /// `typical_hits` is what a cell at the picture's typical density has gathered.
    pub fn new(look: &Look, typical_hits: f64, dot_radius_cells: f32, depth: Depth) -> Self {
        let tone = &look.tone;
        let (gain, scale) = match tone.curve {
            Curve::Log => (1.0 / LOG_KNEE, 1.0 / (LOG_WHITE / LOG_KNEE).ln_1p()),
            Curve::Linear | Curve::Binary => (1.0 / LINEAR_WHITE, 1.0),
        };
        Self {
            background: match look.background {
                Background::Solid(color) => color.encoded().extend(1.0).to_array(),
                Background::Transparent => [0.0; 4],
            },
            curve: tone.curve as u32,
            gain: (gain * tone.exposure_stops.exp2() / typical_hits).clamp(1e-30, 1e20) as f32,
            scale: scale as f32,
            inverse_gamma: (1.0 / tone.gamma) as f32,
            vibrancy: tone.vibrancy as f32,
            dot_radius_cells,
            words_per_pixel: depth.pixel_bytes() as u32 / 4,
            padding: 0,
        }
    }

    /// The look's dot size or, where `points` are too few to see one by one, a size that shows them.
    pub fn dot_radius_cells(look: &Look, frame: &Frame, points: u64) -> f32 {
        const LARGEST_PIXELS: f64 = 6.0;
        let spacing_pixels = (frame.size.pixels() as f64 / points.max(1) as f64).sqrt();
        let pixels = look.tone.dot_pixels.unwrap_or((spacing_pixels / 7.0).min(LARGEST_PIXELS));
        (pixels * f64::from(frame.supersample) / 2.0) as f32
    }

    /// How many rows of cells beyond a band can light its pixels.
    pub fn apron_cells(_look: &Look, _frame: &Frame, dot_radius_cells: f32) -> u32 {
        dot_radius_cells as u32
    }

    /// From 0 for no hits up to 1.
    #[inline]
    pub fn light(&self, hits: f32) -> f32 {
        const LOG: u32 = Curve::Log as u32;
        const LINEAR: u32 = Curve::Linear as u32;
        let level = match self.curve {
            LOG => (self.gain * hits).ln_1p() * self.scale,
            LINEAR => self.gain * hits,
            _ => f32::from(hits > 0.0),
        };
        if self.inverse_gamma == 1.0 {
            level.min(1.0)
        } else {
            level.min(1.0).powf(self.inverse_gamma)
        }
    }

    /// The light in each channel of a cell whose hits give `light` and have the mean `color`.
    #[inline]
    pub fn shade(&self, hits: f32, light: f32, color: Vec3) -> Vec3 {
        if self.vibrancy == 1.0 {
            return color * light;
        }
        color.map(|channel| self.light(hits * channel)).lerp(color * light, self.vibrancy)
    }
}
