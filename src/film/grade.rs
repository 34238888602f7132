//! A flame's background, colour curves and saturation. `shaders/flame.wgsl` has the twin.

use crate::plan::Size;
use crate::scene::{Background, Curve, Look};
use bytemuck::{Pod, Zeroable};
use fearless_simd::{f32x16, prelude::*};

/// Curves are tabulated at the squares of this many equal steps, since they bend most near black.
pub const CURVE_STEPS: usize = 63;

#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Grade {
    /// A gradient's colours, in three rows of three.
    pub backdrop: [[f32; 4]; 9],
    pub curves: [[f32; 4]; CURVE_STEPS + 1],
    pub image_pixels: [f32; 2],
    pub cover: f32,
    pub saturation: f32,
    pub has_backdrop: u32,
    pub has_curves: u32,
    pub padding: [u32; 2],
}

impl Grade {
    pub fn new(look: &Look, size: Size) -> Self {
        let mut grade = Self {
            image_pixels: size.as_dvec2().as_vec2().into(),
            cover: look.tone.flame.cover as f32,
            saturation: look.tone.flame.saturation as f32,
            ..Self::zeroed()
        };
        if let Background::Gradient(colors) = look.background {
            let [a, b, c, d, middle] = colors.map(|color| color.encoded().extend(1.0));
            let [top, left, right, bottom] = [a + b, a + c, b + d, c + d].map(|sum| sum / 2.0);
            grade.backdrop = [a, top, b, left, middle, right, c, bottom, d].map(Into::into);
            grade.has_backdrop = 1;
        }
        if look.tone.curve == Curve::Flame && !look.curves.is_empty() {
            grade.curves = std::array::from_fn(|step| {
                let [red, green, blue] = look.curves.at((step as f64 / CURVE_STEPS as f64).powi(2));
                [red, green, blue, 0.0].map(|level| level as f32)
            });
            grade.has_curves = 1;
        }
        grade
    }

    /// Whether a pixel with no hits may differ from the plain background.
    pub fn changes_background(&self) -> bool {
        self.has_backdrop != 0 || self.has_curves != 0 || self.saturation != 0.0
    }

    /// The background of the strand that starts at this column and row of the image.
    #[inline(always)]
    pub fn background<S: Simd>(
        &self,
        simd: S,
        plain: [f32; 4],
        [left, row]: [usize; 2],
    ) -> [f32x16<S>; 3] {
        let mut colors = [f32x16::splat(simd, 0.0); 3];
        for (channel, color) in colors.iter_mut().enumerate() {
            *color = f32x16::splat(simd, plain[channel]);
            if self.has_backdrop != 0 {
                let halves = |pixel: usize, axis: usize| {
                    2.0 * (pixel as f32 + 0.5) / self.image_pixels[axis]
                };
                let across = f32x16::from_fn(simd, |lane| halves(left + lane, 0)) - 1.0;
                let (down, at) =
                    (halves(row, 1) - 1.0, |place: usize| self.backdrop[place][channel]);
                let edge = if down < 0.0 { 0 } else { 6 };
                let [first, middle, last] = [0, 1, 2].map(|column| {
                    at(3 + column) + (at(edge + column) - at(3 + column)) * down.abs()
                });
                *color =
                    across.min(0.0) * (middle - first) + across.max(0.0) * (last - middle) + middle;
            }
        }
        colors
    }

    #[inline(always)]
    pub fn apply<S: Simd>(&self, colors: &mut [f32x16<S>; 3]) {
        if self.has_curves != 0 {
            for (channel, color) in colors.iter_mut().enumerate() {
                let places = color.sqrt() * CURVE_STEPS as f32;
                *color = f32x16::from_fn(color.simd, |lane| {
                    let left = (places[lane] as usize).min(CURVE_STEPS - 1);
                    let [low, high] = [left, left + 1].map(|step| self.curves[step][channel]);
                    low + (high - low) * (places[lane] - left as f32)
                });
            }
        }
        if self.saturation != 0.0 {
            let [red, green, blue] = *colors;
            let (high, low) = (red.max(green).max(blue), red.min(green).min(blue));
            let (lightness, chroma) = ((high + low) * 0.5, high - low);
            let most = -(high + low - 1.0).abs() + 1.0;
            let gain = most.mul_add(self.saturation, chroma).min(most).max(0.0) / chroma.max(1e-3);
            for color in colors {
                *color = (*color - lightness).mul_add(gain, lightness);
            }
        }
    }
}
