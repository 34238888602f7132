//! A file that replaces its target only when it is whole.

use crate::error::{Error, Result};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tempfile::TempPath;

/// Dropped without `commit`, it leaves no trace.
pub struct Draft {
    file: File,
    /// As the user named it, for messages.
    name: PathBuf,
    /// The draft's own path and the one it will take. A device or pipe is written directly.
    rename: Option<(TempPath, PathBuf)>,
}

impl Draft {
    /// Fails at once if `path` could not be written.
    pub fn create(path: &Path) -> Result<Self> {
        Self::open(path).map_err(Error::writing(path))
    }

    fn open(path: &Path) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        if existing.is_some() {
            // This refuses a folder or a read-only file, and changes nothing.
            let file = File::options().append(true).open(path)?;
            if !file.metadata()?.is_file() {
                return Ok(Self { file, name: path.to_owned(), rename: None });
            }
        }
        // A link keeps pointing at the file that it did.
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = target.parent().ok_or(io::ErrorKind::InvalidFilename)?;
        let create =
            |draft: &Path| File::options().read(true).write(true).create_new(true).open(draft);
        let mut builder = tempfile::Builder::new();
        let (file, draft) =
            builder.prefix(".chaosgame-").suffix(".part").make_in(folder, create)?.into_parts();
        if let Some(existing) = existing {
            file.set_permissions(existing.permissions())?;
        }
        Ok(Self { file, name: path.to_owned(), rename: Some((draft, target)) })
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    /// Wraps a failure to write this file.
    pub fn error(&self, cause: impl Into<io::Error>) -> Error {
        Error::writing(&self.name)(cause.into())
    }

    pub fn write_all(&self, bytes: &[u8]) -> Result<()> {
        self.file().write_all(bytes).map_err(|cause| self.error(cause))
    }

    pub fn commit(self) -> Result<()> {
        let Some((draft, target)) = self.rename else { return Ok(()) };
        // Without this, a power cut could leave the new name on an empty file.
        let synced = self.file.sync_data();
        drop(self.file);
        synced.and_then(|()| Ok(draft.persist(target)?)).map_err(Error::writing(&self.name))
    }
}

pub fn save_text(path: &Path, text: &str) -> Result<()> {
    let draft = Draft::create(path)?;
    draft.write_all(text.as_bytes())?;
    draft.commit()
}
