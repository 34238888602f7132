//! The definition of a variation.

use super::dialect::Dialect;
use super::step::{Phase, Step};
use crate::program::Vec2;

#[derive(Debug)]
pub struct Kind {
    /// A name that starts `pre_`, `post_` or `prepost_` gives the variation that phase, and its
    /// formula then changes [`Step::sum`] in place.
    pub name: &'static str,
    /// A one-line description of what the variation does to the plane.
    pub about: &'static str,
    /// Other names for the variation, apart from changes of case.
    pub aliases: &'static [&'static str],
    /// Prefixes that flame files may put before a parameter's name, besides `<name or alias>_`.
    pub(super) prefixes: &'static [&'static str],
    pub flam3_number: Option<usize>,
    /// True if the `pre_` and `post_` forms add to the point, and do not replace it.
    pub(super) is_blur: bool,
    /// True if JWildfire runs the variation after the sum, though its name does not say so.
    pub(super) is_post_in_jwildfire: bool,
    pub(super) formula: fn(&mut Step, Vec2),
}

impl PartialEq for Kind {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Kind {
    pub(super) const fn new(
        name: &'static str,
        about: &'static str,
        formula: fn(&mut Step, Vec2),
    ) -> Self {
        Self {
            name,
            about,
            aliases: &[],
            prefixes: &[],
            flam3_number: None,
            is_blur: false,
            is_post_in_jwildfire: false,
            formula,
        }
    }

    pub(super) const fn flam3(self, number: usize) -> Self {
        Self { flam3_number: Some(number), ..self }
    }

    pub(super) const fn aliases(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    pub(super) const fn prefixes(self, prefixes: &'static [&'static str]) -> Self {
        Self { prefixes, ..self }
    }

    pub(super) const fn blur(self) -> Self {
        Self { is_blur: true, ..self }
    }

    pub(super) const fn post_in_jwildfire(self) -> Self {
        Self { is_post_in_jwildfire: true, ..self }
    }

    pub(super) fn phase_in(&self, dialect: Dialect) -> Phase {
        let is_post = self.is_post_in_jwildfire && dialect == Dialect::JWildfire;
        if is_post { Phase::Post } else { self.phase() }
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> + Clone + use<> {
        std::iter::once(self.name).chain(self.aliases.iter().copied())
    }

    /// The phase that the name's prefix implies.
    pub fn phase(&self) -> Phase {
        match self.name.split_once('_') {
            Some(("pre", _)) => Phase::Pre,
            Some(("post", _)) => Phase::Post,
            Some(("prepost", _)) => Phase::Around,
            _ => Phase::Sum,
        }
    }
}
