//! Variations that usually look good in random flames, and good ranges for their parameters.

use super::rng::Random;
use crate::error::{Error, Result};
use crate::variation::{Dialect, Variation};

type Bend = (&'static str, &'static [(&'static str, f64, f64)]);

const PLAIN: &[&str] = &[
    "spherical",
    "swirl",
    "horseshoe",
    "polar",
    "handkerchief",
    "heart",
    "disc",
    "diamond",
    "ex",
    "julia",
    "eyefish",
    "bubble",
    "cylinder",
    "sinusoidal",
    "exponential",
    "elliptic",
    "loonie",
    "scry",
    "edisc",
    "hemisphere",
];

const TUNED: &[Bend] = &[
    ("julian", &[("power", 2.0, 6.0), ("dist", 0.6, 1.6)]),
    ("juliascope", &[("power", 2.0, 6.0), ("dist", 0.6, 1.6)]),
    ("curl", &[("c1", -0.8, 0.8), ("c2", -0.5, 0.5)]),
    ("rings2", &[("val", 0.4, 1.0)]),
    ("bipolar", &[("shift", -0.5, 0.5)]),
    ("cpow", &[("r", 0.7, 1.3), ("i", -0.6, 0.6), ("power", 1.0, 4.0)]),
    ("pdj", &[("a", -2.5, 2.5), ("b", -2.5, 2.5), ("c", -2.5, 2.5), ("d", -2.5, 2.5)]),
];

pub fn variation(name: &str, amount: f64, parameters: &[(&str, f64)]) -> Result<Variation> {
    Variation::with_parameters((name, Dialect::Flam3), amount, parameters).map_err(Error::Scene)
}

/// Whether a parameter should stay whole: a fraction tears the picture, even if it is allowed.
pub fn is_count(parameter: &str) -> bool {
    ["power", "sides", "count", "p", "q"].contains(&parameter)
}

pub fn bend(rng: &mut Random, amount: f64) -> Result<Variation> {
    let place = rng.place(PLAIN.len() + TUNED.len());
    let (name, ranges) =
        PLAIN.get(place).map_or_else(|| TUNED[place - PLAIN.len()], |&name| (name, &[][..]));
    let draw = |&(name, low, high): &(&'static str, f64, f64)| {
        let value = rng.within(low..high);
        (name, if is_count(name) { value.round() } else { value })
    };
    variation(name, amount, &ranges.iter().map(draw).collect::<Vec<_>>())
}
