//! NumPy arrays in and out, through NumPy's Python interface, so that one wheel serves every NumPy.

use crate::values::Object;
use pyo3::exceptions::{PyMemoryError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

/// The largest array that a scene has a use for: a rule's matrix for 1,024 maps.
const MAX_NUMBERS: usize = 1 << 20;

/// Real numbers from an array of any type and layout, or from nested lists.
pub struct Numbers {
    pub shape: Vec<usize>,
    /// In row-major order.
    pub values: Vec<f64>,
}

impl Numbers {
    pub fn read(name: &str, value: &Object) -> PyResult<Self> {
        let py = value.py();
        let not_numbers = |cause: PyErr| {
            let message = format!("{name} must be an array of real numbers: {}", cause.value(py));
            PyValueError::new_err(message)
        };
        let array = py.import("numpy")?.call_method1("asarray", (value,)).map_err(not_numbers)?;
        let (dtype, size) = (array.getattr("dtype")?, array.getattr("size")?.extract::<usize>()?);
        // Objects are let through for the sake of fractions.
        if !"biufO".contains(dtype.getattr("kind")?.extract::<char>()?) {
            let found = dtype.getattr("type")?.getattr("__name__")?;
            return Err(PyTypeError::new_err(format!("{name} must be real numbers, not {found}")));
        }
        if size > MAX_NUMBERS {
            return Err(PyValueError::new_err(format!("{name} has too many numbers: {size}")));
        }
        let floats = array.call_method1("astype", ("float64",)).map_err(not_numbers)?;
        let values = floats.call_method0("ravel")?.call_method0("tolist")?.extract()?;
        Ok(Self { shape: array.getattr("shape")?.extract()?, values })
    }

    /// The rows, if this is a table of `N` columns.
    pub fn rows<const N: usize>(&self) -> Option<Vec<[f64; N]>> {
        matches!(self.shape[..], [_, width] if width == N)
            .then(|| self.values.as_chunks().0.to_vec())
    }

    pub fn wrong_shape(&self, name: &str, wanted: &str) -> PyErr {
        let sides = Vec::from_iter(self.shape.iter().map(usize::to_string)).join(", ");
        let comma = if self.shape.len() == 1 { "," } else { "" };
        PyValueError::new_err(format!("{name} must be {wanted}, not of shape ({sides}{comma})"))
    }
}

pub fn vector(name: &str, value: &Object) -> PyResult<Vec<f64>> {
    let numbers = Numbers::read(name, value)?;
    match numbers.shape.len() {
        1 => Ok(numbers.values),
        _ => Err(numbers.wrong_shape(name, "one row of numbers")),
    }
}

/// A type that an array can hold.
pub trait Element: Send + Sync + 'static {
    /// The type's name in NumPy's array interface.
    const TYPE: &str;
}

impl Element for u8 {
    const TYPE: &str = "|u1";
}

impl Element for f64 {
    const TYPE: &str = if cfg!(target_endian = "little") { "<f8" } else { ">f8" };
}

/// An `__array_interface__`, by which NumPy views memory without a copy. NumPy keeps the object
/// that gave it alive, so that object must own `shape` values at `address`, and never move them.
pub fn interface<'py, T: Element>(
    py: Python<'py>,
    address: *const T,
    shape: &[usize],
    is_read_only: bool,
) -> PyResult<Bound<'py, PyDict>> {
    let interface = PyDict::new(py);
    interface.set_item("version", 3)?;
    interface.set_item("typestr", T::TYPE)?;
    interface.set_item("shape", PyTuple::new(py, shape)?)?;
    interface.set_item("data", (address.expose_provenance(), is_read_only))?;
    Ok(interface)
}

/// Owns the memory of an array, which only NumPy then reads and writes.
#[pyclass(frozen, module = "chaosgame")]
struct Storage {
    _values: Box<dyn Send + Sync>,
    interface: Py<PyDict>,
}

#[pymethods]
impl Storage {
    #[getter]
    fn __array_interface__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        self.interface.bind(py).copy()
    }
}

/// Hands `values` to a new array of this shape.
pub fn array<'py, T: Element>(
    py: Python<'py>,
    mut values: Vec<T>,
    shape: &[usize],
) -> PyResult<Object<'py>> {
    assert_eq!(values.len(), shape.iter().product::<usize>(), "NumPy would read past the end");
    let interface = interface(py, values.as_mut_ptr(), shape, false)?.unbind();
    py.import("numpy")?.call_method1("asarray", (Storage { _values: Box::new(values), interface },))
}

/// An empty vector with room for an array of this shape.
pub fn room<T>(shape: &[usize]) -> PyResult<Vec<T>> {
    let length = shape.iter().fold(1, |length: usize, &side| length.saturating_mul(side));
    let mut values = Vec::new();
    values.try_reserve_exact(length).map(|()| values).map_err(|_| {
        PyMemoryError::new_err(format!("there is not enough memory for an array of {shape:?}"))
    })
}
