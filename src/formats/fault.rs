//! Why a file cannot be read, and what else the user might try.

use crate::error::Error;

/// What is wrong, and on which line.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    pub line: usize,
    pub cause: String,
    pub remedy: Option<Remedy>,
}

/// Another way to read a file. Messages name its command-line flag, and the studio offers a button.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Remedy {
    Columns,
    SkipUnsupported,
    AsPalette,
    AsCheckpoint,
}

/// An error, with another way to read the file that may get past it.
#[derive(Debug, thiserror::Error)]
#[error("{error}")]
pub struct Refusal {
    pub error: Error,
    pub remedy: Option<Remedy>,
}

impl Fault {
    pub fn at(line: usize, cause: impl ToString) -> Self {
        Self { line, cause: cause.to_string(), remedy: None }
    }

    pub(super) fn with_remedy(self, remedy: Remedy) -> Self {
        Self { remedy: Some(remedy), ..self }
    }

    /// Adds to the cause that the fault is in the file `name` of a zip.
    pub(super) fn in_member(self, name: &str) -> Self {
        Self { cause: format!("in {name}, {}", self.cause), ..self }
    }

    pub(super) fn in_file(self, origin: &str) -> Error {
        Error::Syntax { origin: origin.to_owned(), line: self.line, cause: self.cause }
    }

    pub(super) fn refusing(self, origin: &str) -> Refusal {
        Refusal { remedy: self.remedy, error: self.in_file(origin) }
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self { error, remedy: None }
    }
}
