//! Flames that are laid over one another.

use super::{Palette, check_range};

/// The maps that name one layer make a game of their own. Layers share the points equally.
#[derive(Clone, Debug, PartialEq)]
pub struct FlameLayer {
    /// Overrides the look's palette.
    pub palette: Option<Palette>,
    /// Dims the layer's colours, from 0 to 1.
    pub weight: f64,
    /// The share of the layer's points that are drawn.
    pub visibility: f64,
}

impl Default for FlameLayer {
    fn default() -> Self {
        Self { palette: None, weight: 1.0, visibility: 1.0 }
    }
}

impl FlameLayer {
    pub const MOST: usize = 64;

    pub fn validate(&self) -> Result<(), String> {
        check_range("a layer's weight", self.weight, 0.0, 1.0)?;
        check_range("a layer's visibility", self.visibility, 0.0, 1.0)
    }
}
