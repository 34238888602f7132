//! Scenes: how they are made, changed, inspected and saved.

use crate::arrays::{Numbers, array, room, vector};
use crate::attractor::PyAttractor;
use crate::errors::{OrRaise, warn};
use crate::keywords::Keywords;
use crate::map::{self, PyMap, entries, map, maps};
use crate::values::{self, Object, list, number, pair, whole, wrong_type};
use crate::worker::{run, run_with_progress};
use crate::{polygon, random, request, view};
use chaosgame::{Collection, Columns, Julia, Loaded, ReadOptions, Scene, SceneBuilder};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::collections::BTreeMap;
use std::path::PathBuf;

/// How many points are made between two looks for Ctrl-C.
const POINTS_BETWEEN_REPORTS: usize = 1 << 16;

/// A chaos game, with its camera and look. A scene never changes: each `with_` method returns
/// another.
#[pyclass(frozen, eq, name = "Scene", module = "chaosgame")]
#[derive(PartialEq)]
pub struct PyScene(pub Scene);

#[pymethods]
impl PyScene {
    /// Return one of the built-in scenes, which `presets()` lists.
    #[staticmethod]
    fn preset(name: &str) -> PyResult<Self> {
        Scene::preset(name).or_raise().map(Self)
    }

    /// Read a scene file, a flame, a Fractint file, a table of coefficients or one of our PNGs.
    ///
    /// entry: which of the file's entries, by its name or its number from 1.
    /// columns: the order of a table's numbers, such as "a,b,e,c,d,f,p".
    /// skip_unsupported: open a flame without the parts that cannot be drawn.
    #[staticmethod]
    #[pyo3(signature = (path, entry=None, *, columns=None, skip_unsupported=false))]
    fn open(
        py: Python,
        path: PathBuf,
        entry: Option<Object>,
        columns: Option<&str>,
        skip_unsupported: bool,
    ) -> PyResult<Self> {
        let options = read_options(columns, skip_unsupported)?;
        let entry = entry.map(|entry| entry.to_string());
        loaded(py, || Collection::open(path, &options)?.pick(entry.as_deref()))
    }

    /// Read the text of a scene file.
    #[staticmethod]
    fn from_toml(text: &str) -> PyResult<Self> {
        Scene::from_toml(text).or_raise().map(Self)
    }

    /// Read anything that `open` reads from a string, or a link that holds a scene.
    #[staticmethod]
    #[pyo3(signature = (text, entry=None, *, columns=None, skip_unsupported=false))]
    fn from_text(
        py: Python,
        text: &str,
        entry: Option<Object>,
        columns: Option<&str>,
        skip_unsupported: bool,
    ) -> PyResult<Self> {
        let options = read_options(columns, skip_unsupported)?;
        let entry = entry.map(|entry| entry.to_string());
        loaded(py, || Collection::read(text.as_bytes(), "text", &options)?.pick(entry.as_deref()))
    }

    /// Make a scene from rows of a b c d e f, for x' = ax + by + e and y' = cx + dy + f.
    ///
    /// array: of shape (n, 6); or (n, 12) in space, where a row is a 3x3 matrix and then an offset;
    ///     or a list of `Map`s.
    /// weights: each map's relative chance; by default, in proportion to its area.
    #[staticmethod]
    #[pyo3(signature = (array, weights=None))]
    fn from_maps(array: &Object, weights: Option<Object>) -> PyResult<Self> {
        weighted(SceneBuilder::maps(maps("the maps", array)?), weights.as_ref())
    }

    /// Make a scene with one map for each formula.
    ///
    /// formulas: such as "a = 1.4; x' = 1 - a*x^2 + y; y' = 0.3*x", or a list of them. With z'
    ///     alone, z is x + iy. A name that is given a plain number is a parameter.
    /// weights: each map's relative chance; by default, equal.
    #[staticmethod]
    #[pyo3(signature = (formulas, weights=None))]
    fn from_formulas(formulas: &Object, weights: Option<Object>) -> PyResult<Self> {
        weighted(SceneBuilder::maps(map::formulas("formulas", formulas)?), weights.as_ref())
    }

    /// Make the game of moving part of the way toward a random vertex.
    ///
    /// vertices: how many a regular polygon has; an array of shape (n, 2) or (n, 3); or
    ///     "tetrahedron", "cube", "octahedron", "dodecahedron" or "icosahedron".
    /// cut: the share of the way that is moved, or a list of shares to overlay. The default,
    ///     "kiss", makes the copies just touch; "kiss-outer" does so by jumping past the vertex.
    /// sweep: two cuts, to play every cut between them.
    /// targets: any of "vertices", "midpoints", "faces" and "center"; or "sides".
    /// weights: each target's relative chance.
    /// turn: degrees turned about the target at each step.
    #[staticmethod]
    #[pyo3(signature = (vertices, cut=None, **keywords))]
    fn polygon<'py>(
        vertices: &Object<'py>,
        cut: Option<Object<'py>>,
        keywords: Option<Bound<'py, PyDict>>,
    ) -> PyResult<Self> {
        let mut keywords = Keywords::new(vertices.py(), keywords).with([("cut", cut)])?;
        let polygon = polygon::read(vertices, &mut keywords)?;
        keywords.finish("polygon").and_then(|()| built(SceneBuilder::polygon(polygon)))
    }

    /// Make the Julia set of z² + c. Unless it is steered, a fair coin picks the roots.
    #[staticmethod]
    #[pyo3(signature = (c, *, steered=true))]
    fn julia(c: &Object, steered: bool) -> PyResult<Self> {
        let is_real = !values::is_complex(c) && c.try_iter().is_err();
        let c = if is_real { [number("c", c)?, 0.0] } else { pair("c", c, number)? };
        built(SceneBuilder::julia(Julia::new(c).with_steering(steered)))
    }

    /// Find a new "flame", "ifs" or "polygon". A flame may have one of the `styles()`.
    ///
    /// With no seed, each call finds another.
    #[staticmethod]
    #[pyo3(signature = (kind=None, seed=None, *, style=None))]
    fn random(
        py: Python,
        kind: Option<Object>,
        seed: Option<Object>,
        style: Option<Object>,
    ) -> PyResult<Self> {
        random::new_scene(py, kind, style, random::seed(py, seed)?).map(Self)
    }

    /// Find a random relative of the scene.
    ///
    /// strength: how far the changes go, from 0.01 to 1; by default 0.35.
    /// change: any of "shape", "variations", "odds" and "colors"; by default, all.
    #[pyo3(signature = (seed=None, *, strength=None, change=None))]
    fn mutated(
        &self,
        py: Python,
        seed: Option<Object>,
        strength: Option<f64>,
        change: Option<Object>,
    ) -> PyResult<Self> {
        let (mutation, seed) = (random::mutation(strength, change)?, random::seed(py, seed)?);
        run(py, || self.0.mutated(&mutation, seed)).map(Self)
    }

    /// Find a random child of this scene and another.
    #[pyo3(signature = (other, seed=None))]
    fn crossed(&self, py: Python, other: &Self, seed: Option<Object>) -> PyResult<Self> {
        let seed = random::seed(py, seed)?;
        run(py, || self.0.crossed(&other.0, seed)).map(Self)
    }

    /// Return the scene with new values for its formulas' parameters, such as a=1.4.
    ///
    /// Each is set in every formula that has it.
    #[pyo3(signature = (**values))]
    fn with_parameters(&self, values: Option<Bound<PyDict>>) -> PyResult<Self> {
        let mut builder = self.builder();
        for (name, value) in values.map_or(Ok(Vec::new()), |values| entries("values", &values))? {
            builder =
                builder.with_formula_parameter(&name, number(&name, &value)?).map_err(|_| {
                    let known = Vec::from_iter(self.parameters().into_keys()).join(", ");
                    let known = if known.is_empty() { "none" } else { &known };
                    PyTypeError::new_err(format!(
                        "no formula has a parameter '{name}'; there are: {known}"
                    ))
                })?;
        }
        built(builder)
    }

    /// Return the scene with a restriction on which map or vertex may follow which.
    ///
    /// forbid: never pick the one this many places on from the last; 0 is the same one.
    /// forbid_after_repeat: the same, but only when the last two picks were equal.
    /// matrix: row i, column j multiplies the weight of map j when the last map was i.
    #[pyo3(signature = (forbid=None, *, forbid_after_repeat=None, matrix=None))]
    fn with_rule(
        &self,
        forbid: Option<Object>,
        forbid_after_repeat: Option<Object>,
        matrix: Option<Object>,
    ) -> PyResult<Self> {
        let offset = |name: &str, value: &Object| whole(name, value, i32::MIN..=i32::MAX);
        let mut rule = self.0.rule().clone();
        if let Some(offsets) = forbid {
            rule = rule.with_forbidden(list("forbid", &offsets, offset)?);
        }
        if let Some(offsets) = forbid_after_repeat {
            rule = rule.with_forbidden_after_repeat(list("forbid_after_repeat", &offsets, offset)?);
        }
        if let Some(matrix) = matrix {
            let matrix = Numbers::read("matrix", &matrix)?;
            let [_, width @ (1..)] = matrix.shape[..] else {
                return Err(matrix.wrong_shape("matrix", "square"));
            };
            rule = rule.with_matrix(matrix.values.chunks(width));
        }
        built(self.builder().with_rule(rule))
    }

    /// Return the scene with these relative chances, one for each map or target.
    fn with_weights(&self, weights: &Object) -> PyResult<Self> {
        weighted(self.builder(), Some(weights))
    }

    /// Return the scene with a `Map` that moves each point as it is plotted.
    fn with_final_map(&self, final_map: &Object) -> PyResult<Self> {
        built(self.builder().with_final_map(map("the final map", final_map)?))
    }

    /// Return the scene with another view.
    ///
    /// center: (x, y) or a complex number. A string, Fraction or Decimal keeps all its digits.
    /// span: the height of the picture, in the scene's units.
    /// zoom: magnify the view.
    /// rotate: turn the picture counter-clockwise by this many degrees.
    /// y_down: whether y points down.
    /// yaw, pitch: turn space by this many degrees about y, and then about x.
    /// perspective: the attractor's radius over the eye's distance; 0 is a parallel projection.
    #[pyo3(signature = (**keywords))]
    fn with_camera(&self, py: Python, keywords: Option<Bound<PyDict>>) -> PyResult<Self> {
        let mut keywords = Keywords::new(py, keywords);
        let scene = view::changed(&self.0, &mut keywords, view::camera)?;
        keywords.finish("with_camera").map(|()| Self(scene))
    }

    /// Return the scene with other colours or tone.
    ///
    /// color: "none", "blend", "history:D", "cut" or "palette".
    /// palette: a name from `palettes()`, a list of CSS colours, or a gradient's or picture's file.
    /// ink: one CSS colour for every point.
    /// background: a CSS colour, or "transparent".
    /// shading: "xray" or "solid".
    /// tone: how density becomes light: "log", "linear", "binary" or "flame".
    /// exposure, gamma, vibrancy, brightness: the tone's settings, as in a scene file.
    /// dot_size: a point's diameter in pixels; by default, larger as points get few.
    #[pyo3(signature = (**keywords))]
    fn with_look(&self, py: Python, keywords: Option<Bound<PyDict>>) -> PyResult<Self> {
        let mut keywords = Keywords::new(py, keywords);
        let scene = view::changed(&self.0, &mut keywords, view::look)?;
        keywords.finish("with_look").map(|()| Self(scene))
    }

    /// Return the last keyframe of a zoom by `factor` into a picture of this size.
    ///
    /// The zoom ends at the camera's centre or, if there is none, at a point of the attractor.
    #[pyo3(signature = (factor, size=None))]
    fn zoomed(&self, py: Python, factor: f64, size: Option<Object>) -> PyResult<Self> {
        let size = size.map(|size| request::size("size", &size)).transpose()?;
        let [width, height] = size.or(self.0.size()).unwrap_or(request::DEFAULT_SIZE);
        run(py, || self.0.zoomed(factor, width, height)).map(Self)
    }

    /// The scene's title, which may be empty.
    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    /// The game as a list of maps; None for a Julia set, a sweep or overlaid cuts.
    #[getter]
    fn maps(&self) -> Option<Vec<PyMap>> {
        self.0.to_maps().map(|maps| maps.into_iter().map(PyMap).collect())
    }

    /// The formulas' parameters. Where several formulas have one name, this has the last's value.
    #[getter]
    fn parameters(&self) -> BTreeMap<&str, f64> {
        self.0.formula_parameters().collect()
    }

    /// The chance of each map or target, before any rule. The chances sum to 1.
    #[getter]
    fn weights<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let weights = self.0.weights();
        let shape = [weights.len()];
        array(py, weights, &shape)
    }

    /// A polygon's vertices, of shape (n, 2), or a polyhedron's, of shape (n, 3); otherwise None.
    #[getter]
    fn vertices<'py>(&self, py: Python<'py>) -> PyResult<Option<Object<'py>>> {
        let Some(vertices) = self.0.polygon().map(|polygon| polygon.vertices()) else {
            return Ok(None);
        };
        let axes = self.axes();
        let values = vertices.iter().flat_map(|vertex| &vertex[..axes]).copied().collect();
        array(py, values, &[vertices.len(), axes]).map(Some)
    }

    /// Work out the attractor's bounds, mean and dimension, without rendering it.
    fn attractor(&self, py: Python) -> PyResult<PyAttractor> {
        run(py, || self.0.attractor()).map(PyAttractor)
    }

    /// Return points of an affine game's attractor, of shape (count, 2), or (count, 3) in space.
    ///
    /// They come from many walkers, so they are not one orbit.
    #[pyo3(signature = (count, seed=None))]
    fn points<'py>(&self, count: &Object<'py>, seed: Option<Object>) -> PyResult<Object<'py>> {
        let (py, count) = (count.py(), whole("count", count, 0..=usize::MAX)?);
        let seed = seed.map_or(Ok(0), |seed| values::seed("seed", &seed))?;
        let shape = [count, self.axes()];
        let mut coordinates = room(&shape)?;
        run_with_progress(py, None, |monitor| {
            for (number, (point, _)) in self.0.points(count as u64, seed)?.enumerate() {
                if number % POINTS_BETWEEN_REPORTS == 0 {
                    monitor.report(number as f64 / count as f64)?;
                }
                coordinates.extend_from_slice(&point[..shape[1]]);
            }
            Ok(())
        })?;
        array(py, coordinates, &shape)
    }

    /// Return the text of a scene file.
    fn to_toml(&self) -> String {
        self.0.to_toml()
    }

    /// Return the "#scene=…" that opens the scene when it is added to the web page's address.
    fn to_link_fragment(&self) -> String {
        self.0.to_link_fragment()
    }

    /// Write a .toml, .flame, .ifs, .csv or .json file, and warn of what the format cannot hold.
    ///
    /// An earlier file is replaced only once the new one is whole.
    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        let losses = run(py, || self.0.save(path))?;
        warn(py, losses.iter().map(|loss| format!("this format cannot hold {loss}")))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Object<'py>, (String,))> {
        Ok((py.get_type::<Self>().getattr("from_toml")?, (self.0.to_toml(),)))
    }

    fn __repr__(&self) -> String {
        let name = Some(self.0.name()).filter(|name| !name.is_empty());
        let name = name.map(|name| format!(" {name:?}")).unwrap_or_default();
        format!("<chaosgame.Scene{name} of {} maps>", self.0.weights().len())
    }
}

impl PyScene {
    fn builder(&self) -> SceneBuilder {
        self.0.clone().into()
    }

    /// How many coordinates a point has.
    fn axes(&self) -> usize {
        if self.0.is_in_space() { 3 } else { 2 }
    }
}

pub fn scene(name: &str, value: &Object) -> PyResult<Scene> {
    Ok(value.cast::<PyScene>().map_err(|_| wrong_type(name, "a Scene", value))?.get().0.clone())
}

fn built(builder: SceneBuilder) -> PyResult<PyScene> {
    builder.build().or_raise().map(PyScene)
}

fn weighted(builder: SceneBuilder, weights: Option<&Object>) -> PyResult<PyScene> {
    let Some(weights) = weights else { return built(builder) };
    built(builder.with_weights(&vector("weights", weights)?).or_raise()?)
}

fn read_options(columns: Option<&str>, skip_unsupported: bool) -> PyResult<ReadOptions> {
    let mut options = ReadOptions::default();
    options.columns = columns.map(str::parse::<Columns>).transpose().or_raise()?;
    options.skip_unsupported = skip_unsupported;
    Ok(options)
}

/// The scene that `load` reads. What the reader assumed is given as warnings.
fn loaded(
    py: Python,
    load: impl FnOnce() -> chaosgame::Result<Loaded> + Send,
) -> PyResult<PyScene> {
    let Loaded { scene, notes, .. } = run(py, load)?;
    warn(py, notes).map(|()| PyScene(scene))
}
