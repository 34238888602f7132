//! The image that words are found for.

use crate::program::{PRECISE_LANES, PreciseLanes};
use crate::scene::Size;
use glam::{DAffine2, DVec2};

#[derive(Clone, Copy, Debug)]
pub struct Viewport {
    /// Half of the image's width and height, in view units.
    pub half_size: DVec2,
    /// A pixel's side in view units.
    pub pixel: f64,
    /// The attractor's size in view units.
    pub extent: f64,
}

impl Viewport {
    /// `span` is the view's height and `extent` the attractor's size, both in the world.
    pub fn new(size: Size, span: f64, extent: f64) -> Self {
        // A flame's extent is sampled in f32, and differs a little between processors. It is rounded
        // to a power of 4, so that shards from different machines have the same pilot.
        let extent = (2.0 * (extent.max(1e-30).log2() / 2.0).round()).exp2() / span;
        let pixel = f64::from(size.height).recip();
        Self { half_size: size.as_dvec2() * pixel / 2.0, pixel, extent }
    }

    /// How many times as large the view must be to hold `point`, which is in view units.
    #[inline]
    pub fn radius_of(&self, point: DVec2) -> f64 {
        let scaled = point.abs() / self.half_size;
        if scaled.is_finite() { scaled.max_element() } else { f64::INFINITY }
    }

    /// As `radius_of`, for the points with these coordinates once they are sent through `to_view`.
    pub fn radii_of(&self, to_view: DAffine2, [xs, ys]: [&PreciseLanes; 2]) -> PreciseLanes {
        let [a, c, b, d, e, f] =
            (DAffine2::from_scale(self.half_size.recip()) * to_view).to_cols_array();
        let mut radii = [0.0; PRECISE_LANES];
        for (lane, radius) in radii.iter_mut().enumerate() {
            let (x, y) = (xs[lane], ys[lane]);
            let (across, up) = ((a * x + b * y + e).abs(), (c * x + d * y + f).abs());
            let larger = if across > up { across } else { up };
            *radius = if across + up < f64::INFINITY { larger } else { f64::INFINITY };
        }
        radii
    }

    /// Whether numbers that are exact to this share of the attractor's size can tell pixels apart.
    pub fn is_resolved_by(&self, precision: f64) -> bool {
        self.pixel >= precision * self.extent
    }
}
