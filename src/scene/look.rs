//! Colouring, background and tone.

use super::{Color, Palette, check_range};
use crate::words;
use std::fmt;
use std::str::FromStr;

/// A walker remembers its last twelve maps.
pub const MAX_HISTORY_DEPTH: u32 = 11;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Look {
    /// `None` leaves the choice to the kind of game.
    pub coloring: Option<Coloring>,
    pub palette: Palette,
    /// The one colour of [`Coloring::None`]; by default, black or white to suit the background.
    pub ink: Option<Color>,
    pub background: Background,
    pub tone: Tone,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coloring {
    None,
    /// A mix of the colours of the recent maps, the latest counting most.
    Blend,
    /// The colour of the map applied this many steps before the last.
    History(u32),
    /// A colour for each cut of an overlay, or a gradient along a sweep.
    Cut,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Background {
    Solid(Color),
    Transparent,
}

/// How density becomes light. None of it affects the points.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tone {
    pub curve: Curve,
    /// Each stop doubles the density before the curve.
    pub exposure_stops: f64,
    /// Above 1 lifts the faint parts.
    pub gamma: f64,
    /// 1 keeps hues at any density; 0 curves each channel, so dense parts pale.
    pub vibrancy: f64,
    /// The diameter of a point; by default it grows as points get few.
    pub dot_pixels: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Curve {
    Log,
    Linear,
    Binary,
}

impl Look {
    pub fn ink(&self) -> Color {
        self.ink.unwrap_or(match self.background {
            Background::Solid(color) if color.is_light() => Color::BLACK,
            _ => Color::WHITE,
        })
    }

    /// Black on white.
    pub fn set_for_print(&mut self) {
        self.coloring = Some(Coloring::None);
        self.ink = None;
        self.background = Background::Solid(Color::WHITE);
    }
}

impl Default for Background {
    fn default() -> Self {
        Self::Solid(Color::BLACK)
    }
}

impl Default for Tone {
    fn default() -> Self {
        Self { curve: Curve::Log, exposure_stops: 0.0, gamma: 1.0, vibrancy: 1.0, dot_pixels: None }
    }
}

impl Tone {
    pub const MAX_DOT_PIXELS: f64 = 24.0;

    pub fn validate(&self) -> Result<(), String> {
        check_range("the exposure", self.exposure_stops, -30.0, 30.0)?;
        check_range("gamma", self.gamma, 0.1, 10.0)?;
        check_range("the vibrancy", self.vibrancy, 0.0, 1.0)?;
        check_range("the dot size", self.dot_pixels.unwrap_or(0.0), 0.0, Self::MAX_DOT_PIXELS)
    }
}

impl FromStr for Coloring {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if let Some(depth) = text.trim().strip_prefix("history:") {
            let depth = words::parse_whole(depth, 0..=MAX_HISTORY_DEPTH.into())?;
            return Ok(Self::History(depth as u32));
        }
        let choices = [
            ("none", Self::None),
            ("blend", Self::Blend),
            ("history", Self::History(0)),
            ("cut", Self::Cut),
        ];
        words::choose("colouring", text, &choices)
    }
}

impl fmt::Display for Coloring {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => f.write_str("none"),
            Self::Blend => f.write_str("blend"),
            Self::History(depth) => write!(f, "history:{depth}"),
            Self::Cut => f.write_str("cut"),
        }
    }
}

impl FromStr for Background {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text.trim().eq_ignore_ascii_case("transparent") {
            return Ok(Self::Transparent);
        }
        text.parse().map(Self::Solid)
    }
}

impl fmt::Display for Background {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Solid(color) => color.fmt(f),
            Self::Transparent => f.write_str("transparent"),
        }
    }
}

impl Curve {
    pub const NAMED: [(&str, Self); 3] =
        [("log", Self::Log), ("linear", Self::Linear), ("binary", Self::Binary)];
}

impl FromStr for Curve {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        words::choose("tone curve", text, &Self::NAMED)
    }
}

impl fmt::Display for Curve {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(words::name_of(self, &Self::NAMED))
    }
}
