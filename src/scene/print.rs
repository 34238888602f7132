//! The size and quality that a scene asks for, unless command-line flags override them.

use super::Game;
use super::named::read_and_write_by_name;

/// The most pixels on a side of an image.
pub const MAX_SIDE_PIXELS: u32 = 100_000;
pub const MAX_SUPERSAMPLE: u32 = 4;
/// The most points in one render: a cell's colour sums take 16 bits a hit and have 64.
pub const MAX_POINTS: u64 = 100_000_000_000_000;
/// Enough that noise does not show even where an attractor fills the image.
const POINTS_PER_PIXEL: f64 = 400.0;
/// Julia sets cover little of the image, and their points cost the most.
const JULIA_POINTS_PER_PIXEL: f64 = 80.0;
const MIN_DEFAULT_POINTS: f64 = 2e7;

/// The points for an image of this size, if no count is asked for. `game` is `None` where the
/// scene is not known.
pub fn default_points([width, height]: [u32; 2], game: Option<&Game>) -> f64 {
    let is_julia = matches!(game, Some(Game::Julia(_)));
    let per_pixel = if is_julia { JULIA_POINTS_PER_PIXEL } else { POINTS_PER_PIXEL };
    (per_pixel * f64::from(width) * f64::from(height)).max(MIN_DEFAULT_POINTS)
}

/// How the maps are picked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sampler {
    /// Independent random picks: the chaos game itself.
    #[default]
    Random,
    /// Stratified picks, which give the same picture from far fewer points. Needs affine maps with
    /// a bounded attractor.
    Even,
}

impl Sampler {
    const NAMED: [(&str, Self); 2] = [("random", Self::Random), ("even", Self::Even)];
}

read_and_write_by_name!(Sampler, "sampler");

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Print {
    /// Width and height, in pixels.
    pub size: Option<[u32; 2]>,
    /// The point count at `size`. At another size it is scaled by the number of pixels.
    pub points: Option<u64>,
    pub supersample: Option<u32>,
    pub seed: Option<u64>,
    pub sampler: Option<Sampler>,
}

impl Print {
    /// Sets the size, and keeps the points for each pixel as they were.
    #[cfg(feature = "studio")]
    pub fn resize(&mut self, size: Option<[u32; 2]>) {
        let pixels = |[width, height]: [u32; 2]| f64::from(width) * f64::from(height);
        self.points = match (self.points, self.size, size) {
            (Some(points), Some(old), Some(new)) => {
                let scaled = points as f64 * pixels(new) / pixels(old);
                Some((scaled.round() as u64).clamp(1, MAX_POINTS))
            }
            // Without its size, the count would stand for any size.
            (_, Some(_), None) => None,
            (points, ..) => points,
        };
        self.size = size;
    }
}
