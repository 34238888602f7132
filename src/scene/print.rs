//! The size and quality that a scene asks for, where flags do not say.

/// The most pixels on a side of an image.
pub const MAX_SIDE_PIXELS: u32 = 100_000;
pub const MAX_SUPERSAMPLE: u32 = 4;
/// The most points in one render: a cell's colour sums take 16 bits a hit and have 64.
pub const MAX_POINTS: u64 = 100_000_000_000_000;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Print {
    /// Width and height, in pixels.
    pub size: Option<[u32; 2]>,
    /// At the scene's own size. At another it is scaled by the number of pixels.
    pub points: Option<u64>,
    pub supersample: Option<u32>,
    pub seed: Option<u64>,
}
