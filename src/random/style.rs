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
    /// Elliptic splits: lace between columns.
    Splits,
}

impl Style {
    /// Every style, with the name that `chaosgame random --style` knows it by.
    pub const NAMED: &[(&str, Self)] =
        &[("classic", Self::Classic), ("julian", Self::Julian), ("splits", Self::Splits)];

    /// The style's name in [`Style::NAMED`].
    pub fn name(self) -> &'static str {
        name_of(&self, Self::NAMED)
    }

    /// What flames of this style look like, in one line.
    pub fn description(self) -> &'static str {
        match self {
            Self::Classic => "Spirals, mandalas and other figures of a few maps",
            Self::Julian => "Grand julians: rings of beads and rosettes",
            Self::Splits => "Elliptic splits: lace between columns",
        }
    }

    pub(super) fn recipes(self) -> &'static [Recipe] {
        match self {
            Self::Classic => flames::RECIPES,
            Self::Julian => &[flames::julian],
            Self::Splits => &[flames::splits],
        }
    }
}
