//! One map of a game, and a list of maps from a table.

use crate::arrays::{Numbers, array, vector};
use crate::errors::OrRaise;
use crate::keywords::Keywords;
use crate::values::{Object, color, items, list, number, text, wrong_type};
use chaosgame::Map;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyTuple};

/// One move of a game: an affine map, then any variations, then `post`.
///
/// coefficients: a b c d e f, for x' = ax + by + e and y' = cx + dy + f; or, in space, a 3x3 matrix
///     row by row and then an offset. By default, the identity.
/// formula: such as "z' = sqrt(z - 0.3)". It is added to any variations, as one more.
/// variations: such as {"swirl": 0.5, "julian": {"amount": 1, "power": 5}}.
/// post: six more coefficients.
/// weight: the map's relative chance. Give one to every map or to none.
/// color: a CSS colour, in place of the map's colour from the palette.
/// palette_index, color_speed, opacity: as in a flame.
#[pyclass(frozen, eq, name = "Map", module = "chaosgame")]
#[derive(PartialEq)]
pub struct PyMap(pub Map);

#[pymethods]
impl PyMap {
    #[new]
    #[pyo3(signature = (coefficients=None, **keywords))]
    fn new<'py>(
        py: Python<'py>,
        coefficients: Option<Object<'py>>,
        keywords: Option<Bound<'py, PyDict>>,
    ) -> PyResult<Self> {
        let mut keywords = Keywords::new(py, keywords);
        let mut map = match coefficients {
            Some(row) => affine(&vector("coefficients", &row)?)?,
            None => Map::identity(),
        };
        if let Some(formula) = keywords.read("formula", text)? {
            map = map.with_formula(&formula, 1.0).or_raise()?;
        }
        if let Some(variations) = keywords.read("variations", entries)? {
            map = variations.iter().try_fold(map, with_variation)?;
        }
        if let Some(post) = keywords.read("post", vector)? {
            let wrong_length = |_| PyValueError::new_err("post must be six numbers");
            map = map.with_post(post.try_into().map_err(wrong_length)?);
        }
        if let Some(color) = keywords.read("color", color)? {
            map = map.with_color(color);
        }
        for (name, set) in [
            ("weight", Map::with_weight as fn(Map, f64) -> Map),
            ("palette_index", Map::with_palette_index),
            ("color_speed", Map::with_color_speed),
            ("opacity", Map::with_opacity),
        ] {
            map = keywords.read(name, number)?.into_iter().fold(map, set);
        }
        keywords.finish("Map").map(|()| Self(map))
    }

    /// The six numbers of the affine part; twelve for a map of space.
    #[getter]
    fn coefficients<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let coefficients = self.0.coefficients();
        let shape = [coefficients.len()];
        array(py, coefficients, &shape)
    }

    /// The map's relative chance, or None if the maps are weighted by area.
    #[getter]
    fn weight(&self) -> Option<f64> {
        self.0.weight()
    }

    /// The text of the map's first formula, with its parameters' present values; or None.
    #[getter]
    fn formula(&self) -> Option<String> {
        (0..self.0.variations().count()).find_map(|index| self.0.formula_text(index))
    }

    /// Each variation's name, with its amount and parameters.
    #[getter]
    fn variations<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let variations = PyDict::new(py);
        for (index, (name, amount)) in self.0.variations().enumerate() {
            let numbers = PyDict::new(py);
            for (key, value) in [("amount", amount)].into_iter().chain(self.0.parameters(index)) {
                numbers.set_item(key, value)?;
            }
            variations.set_item(name, numbers)?;
        }
        Ok(variations)
    }

    fn __repr__(&self) -> String {
        let variations = self.0.variations().map(|(name, _)| format!(" {name}"));
        format!("<chaosgame.Map {:?}{}>", self.0.coefficients(), String::from_iter(variations))
    }
}

pub fn map(name: &str, value: &Object) -> PyResult<Map> {
    Ok(value.cast::<PyMap>().map_err(|_| wrong_type(name, "a Map", value))?.get().0.clone())
}

/// Reads a table of coefficients, or a list of `Map`s.
pub fn maps(name: &str, value: &Object) -> PyResult<Vec<Map>> {
    if value.is_instance_of::<PyList>() || value.is_instance_of::<PyTuple>() {
        let items = items(name, value)?;
        if items.iter().any(|item| item.is_instance_of::<PyMap>()) {
            return items.iter().map(|item| map("each map", item)).collect();
        }
    }
    let table = Numbers::read(name, value)?;
    match table.shape[..] {
        [_, width @ (6 | 12)] => table.values.chunks(width).map(affine).collect(),
        [_, 7] => Err(PyValueError::new_err(
            "a map has six numbers, not seven; if the last column holds the chances, \
             pass table[:, :6] and weights=table[:, 6]",
        )),
        _ => Err(table.wrong_shape(name, "rows of a b c d e f, of shape (n, 6)")),
    }
}

/// Reads a formula, or a list of them, as one map each.
pub fn formulas(name: &str, value: &Object) -> PyResult<Vec<Map>> {
    let texts = list(name, value, text)?;
    let map = |(index, text): (usize, &String)| {
        let place = if texts.len() > 1 { format!("{name}[{index}]: ") } else { String::new() };
        Map::formula(text).map_err(|error| format!("{place}{error}")).or_raise()
    };
    texts.iter().enumerate().map(map).collect()
}

fn affine(coefficients: &[f64]) -> PyResult<Map> {
    match coefficients.as_chunks() {
        (&[[a, b, c], [d, e, f]], []) => Ok(Map::from_coefficients([a, b, c, d, e, f])),
        (&[x, y, z, offset], []) => Ok(Map::from_matrix_3d([x, y, z], offset)),
        _ => Err(PyValueError::new_err(format!(
            "a map has 6 coefficients, or 12 in space, not {}",
            coefficients.len()
        ))),
    }
}

/// The entries of a dict whose keys are strings.
pub fn entries<'py>(name: &str, value: &Object<'py>) -> PyResult<Vec<(String, Object<'py>)>> {
    let dict = value.cast::<PyDict>().map_err(|_| wrong_type(name, "a dict", value))?;
    dict.iter().map(|(key, value)| Ok((text("a name", &key)?, value))).collect()
}

fn with_variation(map: Map, (name, value): &(String, Object)) -> PyResult<Map> {
    if !value.is_instance_of::<PyDict>() {
        return map.with_variation(name, number(name, value)?, &[]).or_raise();
    }
    let (entries, mut amount, mut parameters) = (entries(name, value)?, 1.0, Vec::new());
    for (key, value) in &entries {
        match key.as_str() {
            "amount" => amount = number(key, value)?,
            key => parameters.push((key, number(key, value)?)),
        }
    }
    map.with_variation(name, amount, &parameters).or_raise()
}
