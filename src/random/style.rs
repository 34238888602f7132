//! The styles of random flames.

use super::flames;
use super::rng::Recipe;
use crate::words::name_of;

/// A kind of flame that artists make, for [`Scene::random_flame`](crate::Scene::random_flame).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// Spirals, mandalas and other figures of a few maps.
    Classic,
    /// Grand julians: rings of beads and rosettes.
    Julian,
    /// Elliptic splits: lace and arches between columns.
    Splits,
    /// Wallpapers and quilts that repeat a figure.
    Tiling,
    /// Hyperbolic tilings, and circles packed by Möbius maps.
    Hyperbolic,
    /// Flowing strands, like wood grain or smoke.
    Gnarl,
    /// Smooth and glossy balls, horns and sheets.
    Plastic,
    /// Cells, cracks and marbling that fill the frame.
    Texture,
    /// Flowers, domes and julians in three dimensions.
    Space,
}

impl Style {
    /// Every style, with the name that `chaosgame random --style` knows it by.
    pub const NAMED: &[(&str, Self)] = &[
        ("classic", Self::Classic),
        ("julian", Self::Julian),
        ("splits", Self::Splits),
        ("tiling", Self::Tiling),
        ("hyperbolic", Self::Hyperbolic),
        ("gnarl", Self::Gnarl),
        ("plastic", Self::Plastic),
        ("texture", Self::Texture),
        ("3d", Self::Space),
    ];

    /// The style's name in [`Style::NAMED`].
    pub fn name(self) -> &'static str {
        name_of(&self, Self::NAMED)
    }

    /// What flames of this style look like, in one line.
    pub fn description(self) -> &'static str {
        match self {
            Self::Classic => "Spirals, mandalas and other figures of a few maps",
            Self::Julian => "Grand julians: rings of beads and rosettes",
            Self::Splits => "Elliptic splits: lace and arches between columns",
            Self::Tiling => "Wallpapers and quilts that repeat a figure",
            Self::Hyperbolic => "Hyperbolic tilings, and circles packed by Möbius maps",
            Self::Gnarl => "Flowing strands, like wood grain or smoke",
            Self::Plastic => "Smooth and glossy balls, horns and sheets",
            Self::Texture => "Cells, cracks and marbling that fill the frame",
            Self::Space => "Flowers, domes and julians in three dimensions",
        }
    }

    pub(super) fn recipes(self) -> &'static [Recipe] {
        match self {
            Self::Classic => flames::classic::RECIPES,
            Self::Julian => flames::julians::RECIPES,
            Self::Splits => flames::splits::RECIPES,
            Self::Tiling => flames::tilings::RECIPES,
            Self::Hyperbolic => flames::hyperbolic::RECIPES,
            Self::Gnarl => flames::gnarls::RECIPES,
            Self::Plastic => flames::plastics::RECIPES,
            Self::Texture => flames::textures::RECIPES,
            Self::Space => flames::space::RECIPES,
        }
    }
}
