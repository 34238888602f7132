//! How a flame's map changes the colour of a point.

use super::Color;
use crate::words;
use std::fmt;
use std::str::FromStr;

/// How a map uses its palette index and colour speed. All modes but the first are JWildfire's.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Recolor {
    /// The index moves toward the map's, and gives the colour.
    #[default]
    Blend,
    /// The point's index and colour are unchanged.
    Keep,
    /// The index steps round the palette by 1 − 2 × speed, and gives the colour.
    Cycle,
    /// The index stays, and the colour moves toward this one.
    Toward(Color),
    /// The index moves toward the map's, and the colour toward the palette's colour at the map's.
    TowardIndex,
    /// The colour is the palette's, further on from the map's index the further the point has moved.
    Distance,
}

impl Recolor {
    pub const NAMED: [(&str, Self); 5] = [
        ("blend", Self::Blend),
        ("keep", Self::Keep),
        ("cycle", Self::Cycle),
        ("toward-index", Self::TowardIndex),
        ("distance", Self::Distance),
    ];
}

impl FromStr for Recolor {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        words::choose("way to recolour", text, &Self::NAMED)
            .or_else(|cause| text.parse().map(Self::Toward).map_err(|_| cause))
    }
}

impl fmt::Display for Recolor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Toward(color) => color.fmt(f),
            _ => f.write_str(words::name_of(self, &Self::NAMED)),
        }
    }
}
