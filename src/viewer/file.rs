//! A file to read, on a desktop or in a web page.

use crate::error::{Error, Result};
use crate::formats::{self, Collection, ReadOptions, Refusal};
use std::path::{Path, PathBuf};
use std::sync::Arc;

const PASTED: &str = "pasted";

#[derive(Clone)]
pub enum File {
    At(PathBuf),
    /// A file's name and contents, since a web page is given no path.
    Given {
        name: String,
        bytes: Arc<[u8]>,
    },
}

impl File {
    pub fn pasted(text: &str) -> Self {
        Self::Given { name: PASTED.to_owned(), bytes: text.as_bytes().into() }
    }

    pub fn path(&self) -> Option<&Path> {
        if let Self::At(path) = self { Some(path) } else { None }
    }

    /// The path or, failing that, the name.
    pub fn name(&self) -> &Path {
        match self {
            Self::At(path) => path,
            Self::Given { name, .. } => name.as_ref(),
        }
    }

    /// The name of a file that a page was given.
    pub fn given_name(&self) -> Option<&str> {
        match self {
            Self::Given { name, .. } if name != PASTED => Some(name),
            _ => None,
        }
    }

    pub fn bytes(&self) -> Result<Arc<[u8]>> {
        match self {
            Self::At(path) => std::fs::read(path).map(Arc::from).map_err(Error::reading(path)),
            Self::Given { bytes, .. } => Ok(bytes.clone()),
        }
    }

    pub fn entries(&self, options: &ReadOptions) -> Result<Collection, Refusal> {
        match self {
            Self::At(path) => formats::open(path, options),
            Self::Given { name, bytes } => formats::read(&bytes[..], name.as_ref(), options),
        }
    }
}
