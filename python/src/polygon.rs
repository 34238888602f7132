//! The arguments of `Scene.polygon`.

use crate::arrays::{Numbers, vector};
use crate::errors::OrRaise;
use crate::keywords::Keywords;
use crate::values::{Object, choice, list, number, pair, parsed, whole};
use chaosgame::{Cut, Polygon, Target};
use pyo3::prelude::*;
use pyo3::types::PyString;

/// `None` stands for the sides.
const TARGETS: [(&str, Option<Target>); 5] = [
    ("vertices", Some(Target::Vertices)),
    ("midpoints", Some(Target::Midpoints)),
    ("faces", Some(Target::Faces)),
    ("center", Some(Target::Center)),
    ("sides", None),
];

pub fn read(vertices: &Object, keywords: &mut Keywords) -> PyResult<Polygon> {
    let mut polygon = corners("vertices", vertices)?;
    let cuts = keywords.read("cut", |name, value| list(name, value, cut))?;
    polygon = match (cuts, keywords.read("sweep", |name, value| pair(name, value, cut))?) {
        (None, None) => polygon,
        (Some(cuts), None) => polygon.with_overlay(cuts),
        (None, Some([from, to])) => polygon.with_sweep(from, to),
        (Some(_), Some(_)) => return Err("give cut or sweep, not both".to_owned()).or_raise(),
    };
    let target = |name: &str, value: &Object| choice(name, value, &TARGETS);
    polygon = match keywords.read("targets", |name, value| list(name, value, target))?.as_deref() {
        None => polygon,
        Some([None]) => polygon.with_sides_as_targets(),
        Some(listed) if listed.contains(&None) => {
            return Err("sides cannot be listed with other targets".to_owned()).or_raise();
        }
        Some(listed) => polygon.with_targets(listed.iter().flatten().copied()),
    };
    if let Some(weights) = keywords.read("weights", vector)? {
        polygon = polygon.with_weights(weights);
    }
    Ok(polygon.with_turn_degrees(keywords.read("turn", number)?.unwrap_or(0.0)))
}

fn corners(name: &str, value: &Object) -> PyResult<Polygon> {
    if value.is_instance_of::<PyString>() {
        return parsed(name, value).map(Polygon::polyhedron);
    }
    if value.try_iter().is_err() {
        return whole("the number of vertices", value, 3..=1024).map(Polygon::regular);
    }
    let table = Numbers::read(name, value)?;
    (table.rows().map(Polygon::from_vertices))
        .or_else(|| table.rows().map(Polygon::from_vertices_3d))
        .ok_or_else(|| table.wrong_shape(name, "of shape (n, 2) or (n, 3)"))
}

fn cut(name: &str, value: &Object) -> PyResult<Cut> {
    match value.is_instance_of::<PyString>() {
        true => parsed(name, value),
        false => number(name, value).map(Cut::Value),
    }
}
