//! Variations that usually look good in random flames, and good ranges for their parameters.

use super::rng::Random;
use crate::error::{Error, Result};
use crate::variation::{Dialect, Variation};

/// A variation's name, and the least and the greatest value of each parameter that is drawn.
pub type Bend = (&'static str, &'static [(&'static str, f64, f64)]);

/// Variations for any map.
pub const GENERAL: &[Bend] = &[
    ("spherical", &[]),
    ("swirl", &[]),
    ("horseshoe", &[]),
    ("polar", &[]),
    ("handkerchief", &[]),
    ("heart", &[]),
    ("disc", &[]),
    ("diamond", &[]),
    ("ex", &[]),
    ("julia", &[]),
    ("eyefish", &[]),
    ("bubble", &[]),
    ("cylinder", &[]),
    ("sinusoidal", &[]),
    ("exponential", &[]),
    ("elliptic", &[]),
    ("loonie", &[]),
    ("scry", &[]),
    ("edisc", &[]),
    ("hemisphere", &[]),
    ("butterfly", &[]),
    ("glynnia", &[]),
    ("wdisc", &[]),
    ("idisc", &[]),
    ("tanh", &[]),
    ("sech", &[]),
    ("petal", &[]),
    ("julian", &[("power", 2.0, 6.0), ("dist", 0.6, 1.6)]),
    ("juliascope", &[("power", 2.0, 6.0), ("dist", 0.6, 1.6)]),
    ("curl", &[("c1", -0.8, 0.8), ("c2", -0.5, 0.5)]),
    ("rings2", &[("val", 0.4, 1.0)]),
    ("bipolar", &[("shift", -0.5, 0.5)]),
    ("cpow", &[("r", 0.7, 1.3), ("i", -0.6, 0.6), ("power", 1.0, 4.0)]),
    ("pdj", &[("a", -2.5, 2.5), ("b", -2.5, 2.5), ("c", -2.5, 2.5), ("d", -2.5, 2.5)]),
    ("blob", &[("low", 0.3, 0.7), ("high", 0.9, 1.2), ("waves", 3.0, 7.0)]),
    ("escher", &[("beta", -1.0, 1.0)]),
    ("flux", &[("spread", -1.2, -0.6)]),
    ("lazysusan", &[("spin", 0.5, 3.0), ("twist", -2.0, 2.0), ("space", 0.0, 0.3)]),
    ("murl", &[("c", 0.1, 0.6), ("power", 2.0, 5.0)]),
    ("eJulia", &[("power", 2.0, 4.0)]),
];

/// Variations that fill a shape of about unit radius, whatever point they are given.
pub const SHAPES: &[Bend] = &[
    ("blur", &[]),
    ("circleblur", &[]),
    ("sineblur", &[("power", 0.6, 3.0)]),
    ("starblur", &[("power", 4.0, 8.0), ("range", 0.35, 0.7)]),
    ("pie", &[("slices", 5.0, 12.0), ("thickness", 0.4, 0.7)]),
    ("nBlur", &[("numedges", 4.0, 8.0), ("ratiohole", 0.0, 0.7)]),
];

/// Variations that gather the whole plane into about the unit disc.
pub const LENSES: &[Bend] = &[("bubble", &[]), ("hemisphere", &[]), ("scry", &[])];

/// Variations that keep small shapes, and so bend a whole picture without smearing it.
pub const CONFORMAL: &[Bend] = &[
    ("spherical", &[]),
    ("julian", &[("power", 2.0, 5.0), ("dist", 1.0, 1.0)]),
    ("juliascope", &[("power", 2.0, 6.0), ("dist", 1.0, 1.0)]),
    ("juliaq", &[("power", 3.0, 5.0), ("divisor", 2.0, 2.0)]),
    ("curl", &[("c1", 0.3, 0.9), ("c2", 0.0, 0.3)]),
    ("murl", &[("c", 0.1, 0.5), ("power", 2.0, 4.0)]),
    ("eJulia", &[("power", 2.0, 3.0)]),
];

/// Variations that draw a pattern of cells in an even haze.
pub const CELLS: &[Bend] = &[
    ("bwraps", &[("cellsize", 0.5, 1.0), ("space", 0.0, 0.1), ("gain", 2.0, 3.5)]),
    (
        "hexes",
        &[("cellsize", 0.25, 0.5), ("power", 0.2, 0.6), ("rotate", 0.0, 0.0), ("scale", 0.8, 0.95)],
    ),
    ("boarders2", &[("c", 0.3, 0.6), ("left", 0.4, 0.7), ("right", 0.3, 0.7)]),
    ("Truchet", &[("exponent", 1.0, 2.0), ("arc_width", 0.2, 0.5), ("seed", 2.0, 90.0)]),
    (
        "sinusgrid",
        &[("ampx", 0.2, 0.5), ("ampy", 0.2, 0.5), ("freqx", 1.0, 2.0), ("freqy", 1.0, 2.0)],
    ),
];

pub fn variation(name: &str, amount: f64, parameters: &[(&str, f64)]) -> Result<Variation> {
    Variation::with_parameters((name, Dialect::Flam3), amount, parameters).map_err(Error::Scene)
}

pub fn plain(name: &str, amount: f64) -> Result<Variation> {
    variation(name, amount, &[])
}

/// `julian`, or another variation that has a power and a distance.
pub fn root(name: &str, amount: f64, power: u32, dist: f64) -> Result<Variation> {
    variation(name, amount, &[("power", power.into()), ("dist", dist)])
}

/// Whether a parameter should stay whole: a fraction tears the picture, even if it is allowed.
pub fn is_count(parameter: &str) -> bool {
    ["power", "divisor", "sides", "count", "p", "q", "waves", "slices", "numedges"]
        .contains(&parameter)
}

/// One of `bends`, with random parameters.
pub fn one_of(bends: &[Bend], rng: &mut Random, amount: f64) -> Result<Variation> {
    let (name, ranges) = rng.pick(bends);
    let draw = |&(name, low, high): &(&'static str, f64, f64)| {
        let value = if low < high { rng.within(low..high) } else { low };
        (name, if is_count(name) { value.round() } else { value })
    };
    variation(name, amount, &ranges.iter().map(draw).collect::<Vec<_>>())
}

pub fn bend(rng: &mut Random, amount: f64) -> Result<Variation> {
    one_of(GENERAL, rng, amount)
}
