//! A variation as a map uses it, with its weight and parameters.

use super::table::{KINDS, Kind};
use crate::words::did_you_mean;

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

    /// With these parameters by name, and the defaults for the others.
    pub fn with_parameters(name: &str, weight: f64, given: &[(&str, f64)]) -> Result<Self, String> {
        let mut variation = Self::named(name, weight).ok_or_else(|| {
            let hint = did_you_mean(name, KINDS.iter().map(|kind| kind.name));
            format!("there is no variation `{name}`{hint}")
        })?;
        let known: Vec<&str> = variation.kind().parameters.iter().map(|known| known.0).collect();
        for (position, &(parameter, value)) in given.iter().enumerate() {
            let Some(slot) = known.iter().position(|&known| known == parameter) else {
                let hint = did_you_mean(parameter, known.iter().copied());
                let listed = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
                return Err(format!(
                    "{name} has no parameter `{parameter}`{hint} (it has {listed})"
                ));
            };
            if given[..position].iter().any(|earlier| earlier.0 == parameter) {
                return Err(format!("the parameter `{parameter}` of {name} is given twice"));
            }
            variation.parameters[slot] = value;
        }
        Ok(variation)
    }

    pub fn linear(weight: f64) -> Self {
        Self::new(KINDS.iter().position(|kind| kind.name == "linear").unwrap_or_default(), weight)
    }

    pub fn kind(&self) -> &'static Kind {
        &KINDS[self.index]
    }
}
