//! The arguments of `Scene.random`, `mutated` and `crossed`.

use crate::errors::OrRaise;
use crate::values::{self, Object, choice, list};
use crate::worker::run;
use chaosgame::{Family, Mutation, Part, Scene, Style};
use pyo3::prelude::*;

const FAMILIES: [(&str, Family); 3] =
    [("flame", Family::Flame), ("ifs", Family::Ifs), ("polygon", Family::Polygon)];
const PARTS: [(&str, Part); 4] = [
    ("shape", Part::Shape),
    ("variations", Part::Variations),
    ("odds", Part::Odds),
    ("colors", Part::Colors),
];

/// The given seed, or a new one that is short enough to type again.
pub fn seed(py: Python, given: Option<Object>) -> PyResult<u64> {
    match given {
        Some(seed) => values::seed("seed", &seed),
        None => py.import("random")?.call_method1("randrange", (1_000_000,))?.extract(),
    }
}

pub fn new_scene(
    py: Python,
    kind: Option<Object>,
    style: Option<Object>,
    seed: u64,
) -> PyResult<Scene> {
    let family = kind.map_or(Ok(Family::Flame), |kind| choice("kind", &kind, &FAMILIES))?;
    match style.map(|style| choice("style", &style, Style::NAMED)).transpose()? {
        None => run(py, || Scene::random(family, seed)),
        Some(style) if family == Family::Flame => run(py, || Scene::random_flame(style, seed)),
        Some(_) => Err("only flames have a style".to_owned()).or_raise(),
    }
}

pub fn mutation(strength: Option<f64>, change: Option<Object>) -> PyResult<Mutation> {
    let mut mutation = Mutation::default();
    mutation.strength = strength.unwrap_or(mutation.strength);
    if let Some(parts) = change {
        mutation.parts = list("change", &parts, |name, part| choice(name, part, &PARTS))?;
    }
    Ok(mutation)
}
