//! A flame's background, colour curves and saturation.

use crate::plan::Size;
use crate::scene::{Background, Curve, Look};
use bytemuck::{Pod, Zeroable};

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
}
