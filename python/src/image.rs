//! A finished picture.

use crate::arrays::interface;
use crate::values::Object;
use crate::worker::run;
use chaosgame::Image;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::path::PathBuf;

/// A picture, which shows itself in a notebook.
///
/// `numpy.asarray(image)` is a read-only view of its pixels: uint8 of shape (height, width, 4), in
/// sRGB with straight alpha, with the top row first. `numpy.array(image)` is a copy.
#[pyclass(frozen, name = "Image", module = "chaosgame")]
pub struct PyImage(pub Image);

#[pymethods]
impl PyImage {
    /// The width and height, in pixels.
    #[getter]
    fn size(&self) -> (u32, u32) {
        (self.0.width, self.0.height)
    }

    /// The number of points that were plotted; 0 for an animation's frame.
    #[getter]
    fn points(&self) -> u64 {
        self.0.points
    }

    /// The number of those points that landed in the picture.
    #[getter]
    fn hits(&self) -> u64 {
        self.0.hits
    }

    /// Write a .png, from which `Scene.open` reads the scene back, or a .jpg.
    ///
    /// An earlier file is replaced only once the new one is whole.
    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        run(py, || self.0.save(path))
    }

    fn _repr_png_(&self, py: Python) -> PyResult<Vec<u8>> {
        run(py, || self.0.to_png())
    }

    #[getter]
    fn __array_interface__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let shape = [self.0.height as usize, self.0.width as usize, 4];
        interface(py, self.0.rgba.as_ptr(), &shape, true)
    }

    /// NumPy itself prefers `__array_interface__`. Type checkers and other libraries look for this.
    #[pyo3(signature = (dtype=None, copy=None))]
    fn __array__<'py>(
        this: &Bound<'py, Self>,
        dtype: Option<Object<'py>>,
        copy: Option<bool>,
    ) -> PyResult<Object<'py>> {
        let function = if copy == Some(true) { "array" } else { "asarray" };
        this.py().import("numpy")?.call_method1(function, (this, dtype))
    }

    fn __repr__(&self) -> String {
        format!("<chaosgame.Image of {}x{} pixels>", self.0.width, self.0.height)
    }
}
