//! Keeps two renders from adding to one checkpoint.
//!
//! Each save replaces the checkpoint's file, so the lock is on a hidden file beside it.

use crate::error::{Error, Result};
use crate::output::lock_path_of;
use same_file::Handle;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

/// A held lock. The system releases that of a killed run, and the next run removes its file.
pub struct Lock {
    path: PathBuf,
    _file: Handle,
}

impl Lock {
    /// `None` where no lock can be had: in a read-only folder, or on a file system without locks.
    pub fn take(checkpoint: &Path) -> Result<Option<Self>> {
        let Ok(path) = lock_path_of(checkpoint) else { return Ok(None) };
        loop {
            let opened = File::options().create(true).append(true).open(&path);
            let Ok(file) = opened.and_then(Handle::from_file) else { return Ok(None) };
            match file.as_file().try_lock() {
                Ok(()) => {}
                Err(TryLockError::WouldBlock) => {
                    let cause = "another run is adding to it; wait for that to end".to_owned();
                    return Err(Error::Checkpoint { path: checkpoint.to_owned(), cause });
                }
                Err(TryLockError::Error(_)) => {
                    fs::remove_file(&path).ok();
                    return Ok(None);
                }
            }
            // The last holder may have removed the file since it was opened here.
            let is_current = match Handle::from_path(&path) {
                Ok(current) => current == file,
                Err(cause) => cause.kind() != std::io::ErrorKind::NotFound,
            };
            if is_current {
                return Ok(Some(Self { path, _file: file }));
            }
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        fs::remove_file(&self.path).ok();
    }
}
