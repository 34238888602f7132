//! Keyword arguments that several functions share.

use crate::values::Object;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// A call's `**keywords`. Each reader takes the ones it knows, and any that are left are an error.
pub struct Keywords<'py> {
    given: Bound<'py, PyDict>,
    known: Vec<&'static str>,
}

impl<'py> Keywords<'py> {
    pub fn new(py: Python<'py>, given: Option<Bound<'py, PyDict>>) -> Self {
        Self { given: given.unwrap_or_else(|| PyDict::new(py)), known: Vec::new() }
    }

    /// Adds arguments that may also be given by position.
    pub fn with<const N: usize>(self, named: [(&str, Option<Object<'py>>); N]) -> PyResult<Self> {
        named.into_iter().try_for_each(|(name, value)| self.given.set_item(name, value))?;
        Ok(self)
    }

    /// Reads the keyword `name`, unless it is absent or `None`.
    pub fn read<T>(
        &mut self,
        name: &'static str,
        read: impl FnOnce(&str, &Object<'py>) -> PyResult<T>,
    ) -> PyResult<Option<T>> {
        self.known.push(name);
        let value = self.given.get_item(name)?.filter(|value| !value.is_none());
        value.map(|value| read(name, &value)).transpose()
    }

    /// Fails if `function` was given a keyword that nothing has read.
    pub fn finish(self, function: &str) -> PyResult<()> {
        let names: Vec<String> = self.given.keys().extract()?;
        let Some(unknown) = names.iter().find(|name| !self.known.contains(&name.as_str())) else {
            return Ok(());
        };
        let difflib = self.given.py().import("difflib")?;
        let close: Vec<String> =
            difflib.call_method1("get_close_matches", (unknown, &self.known))?.extract()?;
        let hint = match close.first() {
            Some(name) => format!("did you mean '{name}'?"),
            None => format!("it takes {}", self.known.join(", ")),
        };
        Err(PyTypeError::new_err(format!(
            "{function}() got an unexpected keyword argument '{unknown}'; {hint}"
        )))
    }
}
