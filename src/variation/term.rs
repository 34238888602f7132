//! A variation as a map uses it, with its weight and parameters.

use super::table::{KINDS, Kind};

/// Names that other programs give to the same formula.
const ALIASES: [(&str, &str); 3] =
    [("linear3D", "linear"), ("Mobius", "mobius"), ("pre_gaussian_blur", "pre_blur")];

/// One term of a map's nonlinear step.
#[derive(Clone, Debug, PartialEq)]
pub struct Variation {
    /// Its place in [`KINDS`].
    pub index: usize,
    pub weight: f64,
    pub parameters: Vec<f64>,
}

impl Variation {
    /// With the default parameters.
    pub fn new(index: usize, weight: f64) -> Self {
        Self {
            index,
            weight,
            parameters: KINDS[index].parameters.iter().map(|&(_, default)| default).collect(),
        }
    }

    pub fn named(name: &str, weight: f64) -> Option<Self> {
        let name = ALIASES.iter().find(|alias| alias.0 == name).map_or(name, |alias| alias.1);
        KINDS.iter().position(|kind| kind.name == name).map(|index| Self::new(index, weight))
    }

    pub fn linear(weight: f64) -> Self {
        Self::new(KINDS.iter().position(|kind| kind.name == "linear").unwrap_or_default(), weight)
    }

    pub fn kind(&self) -> &'static Kind {
        &KINDS[self.index]
    }
}
