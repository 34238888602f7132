//! What can be worked out about an attractor without rendering it.

use crate::arrays::array;
use crate::values::Object;
use chaosgame::Attractor;
use pyo3::prelude::*;

/// Facts about a scene's attractor. A point has x and y, and z if the game is in space.
#[pyclass(frozen, name = "Attractor", module = "chaosgame")]
pub struct PyAttractor(pub Attractor);

#[pymethods]
impl PyAttractor {
    /// The lowest and the highest corner of a box around the attractor, as two rows.
    #[getter]
    fn bounds<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        array(py, self.0.bounds.concat(), &[2, self.0.bounds[0].len()])
    }

    /// The exact mean of the points; None unless the game is affine.
    #[getter]
    fn mean<'py>(&self, py: Python<'py>) -> PyResult<Option<Object<'py>>> {
        self.0.mean.as_ref().map(|mean| array(py, mean.clone(), &[mean.len()])).transpose()
    }

    /// The exact standard deviation along each axis; None unless the game is affine.
    #[getter]
    fn std<'py>(&self, py: Python<'py>) -> PyResult<Option<Object<'py>>> {
        self.0.std.as_ref().map(|std| array(py, std.clone(), &[std.len()])).transpose()
    }

    /// The similarity dimension; None unless every map is affine and shrinks.
    #[getter]
    fn dimension(&self) -> Option<f64> {
        self.0.dimension.map(|dimension| dimension.value)
    }

    /// True if the copies may overlap or are not all similar, so the true dimension may be less.
    #[getter]
    fn dimension_is_upper_bound(&self) -> bool {
        self.0.dimension.is_some_and(|dimension| dimension.is_upper_bound)
    }

    fn __repr__(&self) -> String {
        let [low, high] = &self.0.bounds;
        let limit = if self.dimension_is_upper_bound() { "at most " } else { "" };
        let dimension = self.dimension().map(|value| format!(", of dimension {limit}{value:.4}"));
        format!(
            "<chaosgame.Attractor from {low:.4?} to {high:.4?}{}>",
            dimension.unwrap_or_default()
        )
    }
}
