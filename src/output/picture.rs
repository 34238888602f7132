//! A still image's format, size and metadata.

use super::{Provenance, Stamp};
use crate::film::Depth;
use crate::plan::Size;
use crate::scene::{MAX_POINTS, Scene};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Png(Depth),
    Jpeg { quality: u8 },
    Exr,
}

#[derive(Clone, Debug)]
pub struct Picture {
    pub format: Format,
    pub size: Size,
    pub transparent: bool,
    pub dots_per_inch: Option<f64>,
    /// The scene to embed, if the format is PNG.
    pub scene: Option<Box<Scene>>,
    pub provenance: Option<Provenance>,
    pub stamp: Option<Stamp>,
}

impl Format {
    pub const DEFAULT_JPEG_QUALITY: u8 = 93;

    /// The bit depth of the rows that this format's encoder takes.
    pub fn depth(self) -> Depth {
        match self {
            Self::Png(depth) => depth,
            Self::Jpeg { .. } => Depth::Eight,
            Self::Exr => Depth::Sixteen,
        }
    }
}

impl Picture {
    /// A picture that embeds `scene`, if the format is PNG.
    pub fn of(scene: &Scene, size: Size, format: Format) -> Self {
        let plain = Self::plain(size, scene.look.is_transparent());
        Self { format, scene: Some(Box::new(scene.clone())), ..plain }
    }

    /// The bytes in a row, at the depth that the format's encoder takes.
    pub fn row_bytes(&self) -> usize {
        self.size.width as usize * self.format.depth().pixel_bytes()
    }

    /// A copy whose embedded scene has `points` as its point count.
    pub fn with_points(&self, points: u64) -> Self {
        let mut picture = self.clone();
        if let Some(scene) = &mut picture.scene {
            scene.print.points = Some(points.clamp(1, MAX_POINTS));
        }
        picture
    }

    /// An 8-bit PNG with no metadata.
    pub fn plain(size: Size, transparent: bool) -> Self {
        Self {
            format: Format::Png(Depth::Eight),
            size,
            transparent,
            dots_per_inch: None,
            scene: None,
            provenance: None,
            stamp: None,
        }
    }
}
