//! Everything that can go wrong in the library.

use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

/// The library's result type.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a scene could not be read, drawn or saved.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file's text is malformed.
    #[error("{origin}:{line}: {cause}")]
    Syntax {
        /// The file's name.
        origin: String,
        /// The line at fault, from 1.
        line: usize,
        /// What is wrong there.
        cause: String,
    },
    /// A formula's text is malformed, or over a limit.
    #[error(transparent)]
    Formula(FormulaError),
    /// There is no scene by that name.
    #[error("{0}")]
    NotFound(String),
    /// The scene's values do not make a game.
    #[error("{0}")]
    Scene(String),
    /// Walkers never settle on an attractor.
    #[error("the system has no attractor: {cause}")]
    Diverges {
        /// The maps that do not shrink, numbered from 0.
        maps: Vec<usize>,
        /// What those maps do.
        cause: String,
    },
    /// A size, count or other setting is out of range.
    #[error("{0}")]
    Settings(String),
    /// The picture is transparent, and the file's format has no alpha channel.
    #[error("{format} cannot be transparent; give a --background, or write {instead}")]
    NoAlpha {
        /// The format that was asked for, such as "a JPEG".
        format: &'static str,
        /// The formats that have an alpha channel.
        instead: &'static str,
    },
    /// No graphics adapter fits the request.
    #[error("{0}")]
    NoAdapter(String),
    /// The graphics device failed or ran out of memory.
    #[error("the GPU failed: {0}")]
    Gpu(String),
    /// The system refused memory or threads.
    #[error("cannot get {what}: {cause}")]
    Resources {
        /// What was asked for.
        what: String,
        /// The operating system's error message.
        cause: String,
    },
    /// A checkpoint is damaged, unfinished, or of another render.
    #[error("cannot use the checkpoint {}: {cause}", path.display())]
    Checkpoint {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// The render was asked to stop before it had a whole image.
    #[error("stopped before there was a whole image to save")]
    Stopped,
    /// A render of several tiles was stopped, and the rows that it had finished were saved.
    #[error(
        "interrupted after {rows} of the {height} rows{}",
        kept.iter().map(|kept| format!("; those are saved in {}", kept.display())).collect::<String>()
    )]
    Unfinished {
        /// The number of finished rows, from the top.
        rows: u32,
        /// The number of rows in the whole image.
        height: u32,
        /// The files that hold the finished rows.
        kept: Vec<PathBuf>,
    },
    /// The window could not be opened or drawn.
    #[error("{0}")]
    Window(String),
    /// A file could not be read or written.
    #[error("cannot {action} {}: {cause}", path.display())]
    File {
        /// "read" or "write".
        action: &'static str,
        /// The file.
        path: PathBuf,
        /// The operating system's error.
        cause: io::Error,
    },
    /// A file was written to its end, but could not take its target's place.
    #[error(
        "cannot save {}: {cause}{}{}",
        path.display(),
        kept.iter().map(|kept| format!("; it is kept as {}", kept.display())).collect::<String>(),
        others.iter().map(|other| format!("\n{other}")).collect::<String>()
    )]
    NotSaved {
        /// The target file, which is unchanged.
        path: PathBuf,
        /// Where the new file is, unless something else has removed it.
        kept: Option<PathBuf>,
        /// The operating system's error.
        cause: io::Error,
        /// The same failure for each later file that was saved along with this one.
        others: Vec<Error>,
    },
}

/// What is wrong with a formula's text, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message} (at line {line}, column {column} of the formula)")]
#[non_exhaustive]
pub struct FormulaError {
    /// What is wrong, without its place.
    pub message: String,
    /// The bytes at fault, on character boundaries. Empty where something is missing.
    pub range: Range<usize>,
    /// The line on which `range` starts, from 1.
    pub line: usize,
    /// The character of that line at which `range` starts, from 1.
    pub column: usize,
}

impl FormulaError {
    pub(crate) fn new(text: &str, range: Range<usize>, message: impl Into<String>) -> Self {
        let lines = text[..range.start].split('\n');
        let column = lines.clone().next_back().unwrap_or_default().chars().count() + 1;
        Self { message: message.into(), range, line: lines.count(), column }
    }
}

impl Error {
    pub(crate) fn no_thread(cause: impl ToString) -> Self {
        Self::Resources { what: "threads".to_owned(), cause: cause.to_string() }
    }

    pub(crate) fn reading(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::File { action: "read", path: path.to_owned(), cause }
    }

    pub(crate) fn writing(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::File { action: "write", path: path.to_owned(), cause }
    }
}
