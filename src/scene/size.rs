//! An image's size in pixels.

use super::MAX_SIDE_PIXELS;
use crate::error::{Error, Result};
use crate::words;
use glam::DVec2;
use std::fmt;
use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    pub width: u32,
    pub height: u32,
}

impl Size {
    pub fn new(width: u32, height: u32) -> Result<Self> {
        if [width, height].iter().all(|side| (1..=MAX_SIDE_PIXELS).contains(side)) {
            return Ok(Self { width, height });
        }
        Err(Error::Settings(format!(
            "an image has 1 to {MAX_SIDE_PIXELS} pixels on a side, not {width}x{height}"
        )))
    }

    pub fn pixels(self) -> u64 {
        u64::from(self.width) * u64::from(self.height)
    }

    /// The ratio of width to height.
    #[cfg(feature = "studio")]
    pub fn shape(self) -> f64 {
        f64::from(self.width) / f64::from(self.height)
    }

    pub fn as_dvec2(self) -> DVec2 {
        DVec2::new(self.width.into(), self.height.into())
    }
}

impl FromStr for Size {
    type Err = String;

    /// `WxH`, or one number for a square.
    fn from_str(text: &str) -> Result<Self, String> {
        let (width, height) = text.split_once(['x', 'X', '×']).unwrap_or((text, text));
        let side = |text| words::parse_whole(text, 1..=MAX_SIDE_PIXELS.into()).map(|n| n as u32);
        Ok(Self { width: side(width)?, height: side(height)? })
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.width, self.height)
    }
}
