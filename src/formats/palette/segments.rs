//! A gradient given as stretches that each blend two colours, which is how GIMP and GMT store one.

use crate::scene::{Color, Palette};
use glam::Vec3;

#[derive(Clone, Copy)]
pub struct Segment {
    pub from: f64,
    pub to: f64,
    pub colors: Blend,
    /// How far through the segment the colours are evenly mixed.
    pub middle: f32,
    pub shape: SegmentShape,
}

#[derive(Clone, Copy)]
pub enum Blend {
    /// Encoded channels, from 0 to 1.
    Rgb([Vec3; 2]),
    /// Hue in degrees, which may pass 360; saturation and value from 0 to 1.
    Hsv([Vec3; 2]),
}

/// The curve of a segment's blend, in the order in which GIMP numbers them.
#[derive(Clone, Copy)]
pub enum SegmentShape {
    Linear,
    Power,
    Sine,
    RisingArc,
    FallingArc,
    Step,
}

impl Segment {
    pub fn straight(from: f64, to: f64, colors: Blend) -> Self {
        Self { from, to, colors, middle: 0.5, shape: SegmentShape::Linear }
    }

    fn is_flat(&self) -> bool {
        let (Blend::Rgb([one, other]) | Blend::Hsv([one, other])) = self.colors;
        one == other
    }

    fn at(&self, place: f64) -> Color {
        let along = ((place - self.from) / (self.to - self.from).max(f64::MIN_POSITIVE)) as f32;
        let (along, middle) = (along.clamp(0.0, 1.0), self.middle.clamp(1e-6, 1.0 - 1e-6));
        let linear = match along <= middle {
            true => 0.5 * along / middle,
            false => 0.5 + 0.5 * (along - middle) / (1.0 - middle),
        };
        let share = match self.shape {
            SegmentShape::Linear => linear,
            SegmentShape::Power => along.powf(0.5f32.ln() / middle.ln()),
            SegmentShape::Sine => 0.5 - 0.5 * (std::f32::consts::PI * linear).cos(),
            SegmentShape::RisingArc => (linear * (2.0 - linear)).max(0.0).sqrt(),
            SegmentShape::FallingArc => 1.0 - (1.0 - linear * linear).max(0.0).sqrt(),
            SegmentShape::Step => f32::from(along >= middle),
        };
        Color::of_encoded(match self.colors {
            Blend::Rgb([one, other]) => one.lerp(other, share),
            Blend::Hsv([one, other]) => {
                let Vec3 { x: hue, y: saturation, z: value } = one.lerp(other, share);
                let rgb = csscolorparser::Color::from_hsva(hue, saturation, value, 1.0);
                Vec3::new(rgb.r, rgb.g, rgb.b)
            }
        })
    }
}

/// One colour per segment if all are flat and equally wide; otherwise samples of the whole
/// gradient. `segments` must be in order, and not empty.
pub fn colors(segments: &[Segment]) -> Vec<Color> {
    let (start, end) = (segments[0].from, segments[segments.len() - 1].to);
    let width = (end - start) / segments.len() as f64;
    let is_band =
        |each: &Segment| each.is_flat() && (each.to - each.from - width).abs() <= width / 50.0;
    if segments.iter().all(is_band) {
        return segments.iter().map(|segment| segment.at(segment.from)).collect();
    }
    let color = |entry: usize| {
        let place = start + (end - start) * entry as f64 / (Palette::GRADIENT_LENGTH - 1) as f64;
        let index = segments.partition_point(|segment| segment.to < place);
        segments[index.min(segments.len() - 1)].at(place)
    };
    (0..Palette::GRADIENT_LENGTH).map(color).collect()
}
