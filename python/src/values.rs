//! Single values as Python programs write them. Each reader takes the argument's name, for messages.

use crate::errors::OrRaise;
use chaosgame::Color;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyComplex, PyString};
use std::ops::RangeInclusive;
use std::str::FromStr;

pub type Object<'py> = Bound<'py, PyAny>;

/// The most items that are read from an iterable, which may have no end.
const MAX_ITEMS: usize = 1 << 20;

pub fn wrong_type(name: &str, wanted: &str, value: &Object) -> PyErr {
    let found = value.get_type().name().map(|name| name.to_string()).unwrap_or_default();
    PyTypeError::new_err(format!("{name} must be {wanted}, not {found}"))
}

/// Whether `value` is a complex number. NumPy's shorter ones are not Python's `complex`.
pub fn is_complex(value: &Object) -> bool {
    let numpy_type = value.py().import("numpy").and_then(|numpy| numpy.getattr("complexfloating"));
    value.is_instance_of::<PyComplex>()
        || numpy_type.and_then(|numpy_type| value.is_instance(&numpy_type)).unwrap_or(false)
}

pub fn number(name: &str, value: &Object) -> PyResult<f64> {
    let number = if is_complex(value) { None } else { value.extract().ok() };
    number.ok_or_else(|| wrong_type(name, "a real number", value))
}

pub fn flag(name: &str, value: &Object) -> PyResult<bool> {
    value.extract().map_err(|_| wrong_type(name, "True or False", value))
}

pub fn text(name: &str, value: &Object) -> PyResult<String> {
    value.cast::<PyString>().map_err(|_| wrong_type(name, "a string", value))?.extract()
}

/// Reads a string as the command line's flag of the same name does.
pub fn parsed<T: FromStr<Err = String>>(name: &str, value: &Object) -> PyResult<T> {
    text(name, value)?.parse::<T>().or_raise()
}

/// Reads an integer, or a float with no fraction such as `1e9`.
pub fn whole<T>(name: &str, value: &Object, range: RangeInclusive<T>) -> PyResult<T>
where
    T: TryFrom<i128> + PartialOrd + std::fmt::Display,
{
    let exact = match value.extract::<i128>() {
        _ if value.is_instance_of::<PyBool>() => return Err(wrong_type(name, "a number", value)),
        Ok(integer) => Some(integer),
        Err(_) => Some(number(name, value)?).filter(|n| n.fract() == 0.0).map(|n| n as i128),
    };
    exact.and_then(|n| T::try_from(n).ok()).filter(|n| range.contains(n)).ok_or_else(|| {
        let (low, high) = range.into_inner();
        PyValueError::new_err(format!(
            "{name} must be a whole number from {low} to {high}, not {value}"
        ))
    })
}

pub fn seed(name: &str, value: &Object) -> PyResult<u64> {
    whole(name, value, 0..=u64::MAX)
}

/// Reads one of the names in `choices`, in any case.
pub fn choice<T: Copy>(name: &str, value: &Object, choices: &[(&str, T)]) -> PyResult<T> {
    let given = text(name, value)?;
    let found = choices.iter().find(|(choice, _)| choice.eq_ignore_ascii_case(given.trim()));
    found.map(|&(_, choice)| choice).ok_or_else(|| {
        let names = Vec::from_iter(choices.iter().map(|&(choice, _)| choice)).join(", ");
        PyValueError::new_err(format!("{name} must be one of {names}; not {value:?}"))
    })
}

/// The items of an iterable. A string, or any value that cannot be iterated, is one item.
pub fn items<'py>(name: &str, value: &Object<'py>) -> PyResult<Vec<Object<'py>>> {
    let iterator = value.try_iter().ok().filter(|_| !value.is_instance_of::<PyString>());
    let Some(iterator) = iterator else { return Ok(vec![value.clone()]) };
    let items: Vec<_> = iterator.take(MAX_ITEMS + 1).collect::<PyResult<_>>()?;
    if items.len() > MAX_ITEMS {
        return Err(PyValueError::new_err(format!("{name} has too many items")));
    }
    Ok(items)
}

/// Reads each of [`items`] with `read`.
pub fn list<'py, T>(
    name: &str,
    value: &Object<'py>,
    read: impl Fn(&str, &Object<'py>) -> PyResult<T>,
) -> PyResult<Vec<T>> {
    items(name, value)?.iter().map(|item| read(&format!("each of {name}"), item)).collect()
}

/// Reads two items, or the two parts of a complex number.
pub fn pair<'py, T>(
    name: &str,
    value: &Object<'py>,
    read: impl Fn(&str, &Object<'py>) -> PyResult<T>,
) -> PyResult<[T; 2]> {
    if is_complex(value) {
        return Ok([read(name, &value.getattr("real")?)?, read(name, &value.getattr("imag")?)?]);
    }
    list(name, value, read)?.try_into().map_err(|found: Vec<T>| {
        PyValueError::new_err(format!("{name} must be two numbers, not {}", found.len()))
    })
}

pub fn color(name: &str, value: &Object) -> PyResult<Color> {
    let css = text(name, value).map_err(|_| wrong_type(name, "a CSS colour as a string", value))?;
    Color::from_css(&css).or_raise()
}
