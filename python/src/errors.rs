//! The library's errors and warnings, as Python's.

use chaosgame::Error;
use pyo3::exceptions::{PyMemoryError, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use std::fmt::Display;

/// The flags that the library's messages name, and the keywords that do the same.
const KEYWORDS_OF_FLAGS: [(&str, &str); 4] = [
    ("--background", "background="),
    ("--columns", "columns="),
    ("--entry", "entry="),
    ("--skip-unsupported", "skip_unsupported=True"),
];

fn reworded(message: impl Display) -> String {
    let replace = |text: String, (flag, keyword): &(&str, &str)| text.replace(flag, keyword);
    KEYWORDS_OF_FLAGS.iter().fold(message.to_string(), replace)
}

pub trait OrRaise<T> {
    /// Turns an error into the built-in exception that Python programs expect for it.
    fn or_raise(self) -> PyResult<T>;
}

impl<T> OrRaise<T> for chaosgame::Result<T> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(|error| {
            let message = reworded(&error);
            match error {
                Error::File { cause, .. } | Error::NotSaved { cause, .. } => {
                    // From an error number, OSError picks a subclass such as FileNotFoundError.
                    match cause.raw_os_error().filter(|_| cfg!(unix)) {
                        Some(number) => PyOSError::new_err((number, message)),
                        None => std::io::Error::new(cause.kind(), message).into(),
                    }
                }
                Error::Resources { .. } => PyMemoryError::new_err(message),
                Error::NoAdapter(_) | Error::Gpu(_) | Error::Stopped => {
                    PyRuntimeError::new_err(message)
                }
                _ => PyValueError::new_err(message),
            }
        })
    }
}

/// For the messages that the library's parsers give.
impl<T> OrRaise<T> for Result<T, String> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(PyValueError::new_err)
    }
}

/// Issues each message as a `ChaosGameWarning` from the caller's line. Fails if the warnings
/// filter makes it an error.
pub fn warn(py: Python, messages: impl IntoIterator<Item = impl Display>) -> PyResult<()> {
    messages.into_iter().try_for_each(|message| {
        let category = py.import("chaosgame._warning")?.getattr("ChaosGameWarning")?;
        py.import("warnings")?.call_method1("warn", (reworded(message), category)).map(drop)
    })
}
