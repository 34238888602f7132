//! Colouring and background.

use super::named::read_and_write_by_name;
use super::{Color, Curves, Palette, Tone, check_range};
use crate::error::{Error, Result};
use crate::words;
use std::fmt;
use std::str::FromStr;

/// A walker remembers its last twelve maps.
pub const MAX_HISTORY_DEPTH: u32 = 11;

/// A scene's colours, background and tone.
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Look {
    /// `None` leaves the choice to the kind of game.
    pub(crate) coloring: Option<Coloring>,
    pub(crate) palette: Palette,
    /// Palette colouring takes the nearest of a list's colours instead of mixing two.
    pub(crate) stepped_palette: bool,
    /// Whether a palette index below 0 takes the last colour, as in Fractorium, or the first.
    pub(crate) wraps_below_zero: bool,
    /// The one colour of [`Coloring::None`]; by default, black or white to suit the background.
    pub(crate) ink: Option<Color>,
    pub(crate) background: Background,
    pub(crate) shading: Shading,
    pub(crate) tone: Tone,
    /// Colour curves, used only by [`Curve::Flame`](super::Curve::Flame).
    pub(crate) curves: Curves,
}

/// What gives a point its colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Coloring {
    /// Every point has the colour of the ink.
    None,
    /// A mix of the colours of the recent maps, the latest counting most.
    Blend,
    /// The colour of the map applied this many steps before the last, up to 11.
    History(u32),
    /// A colour for each cut of an overlay, or a gradient along a sweep.
    Cut,
    /// As in a flame: each map pulls an index toward its own, and the index picks from the palette.
    Palette,
}

/// How depth shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shading {
    /// The density through the whole depth.
    #[default]
    Xray,
    /// The nearest surface, lit. Needs affine maps, and uses only the [`Tone`]'s exposure and
    /// gamma.
    Solid,
}

impl Shading {
    pub(crate) const NAMED: [(&str, Self); 2] = [("xray", Self::Xray), ("solid", Self::Solid)];
}

/// What shows where no point lands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Background {
    /// One opaque colour.
    Solid(Color),
    /// A gradient between colours at the top left, top right, bottom left, bottom right and middle.
    /// Only [`Curve::Flame`](super::Curve::Flame) draws it; other curves use the middle colour.
    Gradient([Color; 5]),
    /// No background: the image has an alpha channel.
    Transparent,
}

impl Look {
    /// Sets what gives a point its colour. The default is [`Coloring::Cut`] for an overlay or a
    /// sweep, and otherwise [`Coloring::Blend`].
    pub fn with_coloring(self, coloring: Coloring) -> Self {
        Self { coloring: Some(coloring), ..self }
    }

    /// One colour for each map, in order, or a gradient through them if there are more maps.
    pub fn with_palette(self, colors: impl IntoIterator<Item = Color>) -> Self {
        Self { palette: Palette::Own(colors.into_iter().collect()), ..self }
    }

    /// A built-in palette, such as `"ember"`; the default is `"prism"`. Fails if the name is
    /// not one of [`Look::palette_names`].
    pub fn with_named_palette(self, name: &str) -> Result<Self> {
        Ok(Self { palette: Palette::named(name).map_err(Error::Scene)?, ..self })
    }

    /// A palette as people type it: a built-in one's name, or CSS colours with commas between them.
    pub fn with_palette_text(self, text: &str) -> Result<Self> {
        Ok(Self { palette: text.parse().map_err(Error::Scene)?, ..self })
    }

    /// Whether [`Coloring::Palette`] takes the nearest of the palette's colours, and never a mix.
    pub fn with_stepped_palette(self, stepped_palette: bool) -> Self {
        Self { stepped_palette, ..self }
    }

    /// The one colour of [`Coloring::None`]; by default white, or black on a light background.
    pub fn with_ink(self, ink: Color) -> Self {
        Self { ink: Some(ink), ..self }
    }

    /// Sets the background to a [`Color`] or a [`Background`]; black by default.
    pub fn with_background(self, background: impl Into<Background>) -> Self {
        Self { background: background.into(), ..self }
    }

    /// Sets how depth shows; [`Shading::Xray`] by default.
    pub fn with_shading(self, shading: Shading) -> Self {
        Self { shading, ..self }
    }

    /// How density becomes light.
    pub fn with_tone(self, tone: Tone) -> Self {
        Self { tone, ..self }
    }

    pub(crate) fn ink(&self) -> Color {
        self.ink.unwrap_or(match self.background.color() {
            // A black surface reflects no light, and so would show no shape.
            Some(color) if color.is_light() && self.shading == Shading::Solid => {
                Color::hex(0xd0d0d0)
            }
            Some(color) if color.is_light() => Color::BLACK,
            _ => Color::WHITE,
        })
    }

    pub(crate) fn is_transparent(&self) -> bool {
        self.background == Background::Transparent
    }

    pub(crate) fn validate(&self) -> Result<(), String> {
        if matches!(&self.palette, Palette::Own(colors) if colors.is_empty()) {
            return Err("a palette needs at least one colour".to_owned());
        }
        if let Some(Coloring::History(depth)) = self.coloring {
            check_range("the history's depth", depth.into(), 0.0, MAX_HISTORY_DEPTH.into())?;
        }
        self.curves.validate()?;
        self.tone.validate()
    }

    /// Switches to black ink on a white background.
    #[cfg(feature = "cli")]
    pub(crate) fn set_for_print(&mut self) {
        self.coloring = Some(Coloring::None);
        self.ink = None;
        self.background = Background::Solid(Color::WHITE);
    }
}

impl Background {
    /// The background's colour in the middle of the image; `None` if it is transparent.
    pub(crate) fn color(self) -> Option<Color> {
        match self {
            Self::Solid(color) | Self::Gradient([.., color]) => Some(color),
            Self::Transparent => None,
        }
    }
}

impl From<Color> for Background {
    fn from(color: Color) -> Self {
        Self::Solid(color)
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

read_and_write_by_name!(Shading, "shading");

impl FromStr for Background {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text.trim().eq_ignore_ascii_case("transparent") {
            return Ok(Self::Transparent);
        }
        text.parse().map(Self::Solid).or_else(|cause| match text.parse() {
            Ok(Palette::Own(colors)) => colors.try_into().map(Self::Gradient).map_err(|_| {
                "a background has one colour, or five: its corners and its middle".to_owned()
            }),
            _ => Err(cause),
        })
    }
}

impl fmt::Display for Background {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Solid(color) => color.fmt(f),
            Self::Gradient(colors) => f.write_str(&colors.map(|color| color.to_string()).join(",")),
            Self::Transparent => f.write_str("transparent"),
        }
    }
}
