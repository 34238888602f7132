//! Colouring and background.

use super::{Color, Palette, Tone};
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
    /// Palette colouring takes the nearest of a list's colours instead of mixing two.
    pub stepped_palette: bool,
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
    /// As in a flame: each map pulls an index toward its own, and the index picks from the palette.
    Palette,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Background {
    Solid(Color),
    Transparent,
}

impl Look {
    pub fn ink(&self) -> Color {
        self.ink.unwrap_or(match self.background {
            Background::Solid(color) if color.is_light() => Color::BLACK,
            _ => Color::WHITE,
        })
    }

    pub fn is_transparent(&self) -> bool {
        self.background == Background::Transparent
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
            ("palette", Self::Palette),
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
            Self::Palette => f.write_str("palette"),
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
