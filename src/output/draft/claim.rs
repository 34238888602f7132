//! Tells the draft of a killed run from every other file.
//!
//! Beside each `.part` file is a `.lock` file, which its writer locks and only then fills with
//! [`MARK`]. A draft is stale only if that file is marked and can be locked. So one that is just
//! starting, one written without locks, a finished one and a user's file are all safe, for none has
//! the mark. The lock is not on the draft itself, which must be closed before it is renamed, and
//! has no room for a mark.

use super::disk::Disk;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

const MARK: &[u8] = b"chaosgame has not finished the .part file of this name.\n";
const LOCK_SUFFIX: &str = ".lock";
/// Enough randomness that no name is used twice, so a path cannot come to mean another run's file.
const RANDOM_CHARACTERS: usize = 10;

/// Ownership of an unfinished draft, through its lock file. Dropping the claim removes the draft.
pub struct Claim {
    lock: File,
    lock_path: PathBuf,
    is_released: bool,
}

impl Claim {
    /// Makes an empty draft in `folder`, whose name starts with `prefix`.
    pub fn create(folder: &Path, prefix: &str, disk: &impl Disk) -> io::Result<(Self, File)> {
        let (lock, lock_path) = tempfile::Builder::new()
            .prefix(prefix)
            .rand_bytes(RANDOM_CHARACTERS)
            .suffix(LOCK_SUFFIX)
            .disable_cleanup(true)
            .make_in(folder, |path| File::create_new(path))?
            .into_parts();
        let claim = Self { lock, lock_path: lock_path.to_path_buf(), is_released: false };
        if disk.try_lock(&claim.lock).is_ok() {
            (&claim.lock).write_all(MARK)?;
        }
        let draft = File::create_new(draft_path(&claim.lock_path))?;
        Ok((claim, draft))
    }

    pub fn draft_path(&self) -> PathBuf {
        draft_path(&self.lock_path)
    }

    /// Declares the draft finished. Gives its path, and whether later runs can tell that it is.
    pub fn release(mut self, disk: &impl Disk) -> (PathBuf, bool) {
        self.is_released = true;
        // Truncating or removing the lock file is enough. Truncating works in a folder that no
        // longer allows renaming or removing.
        let outcomes = [disk.truncate(&self.lock), disk.remove(&self.lock_path)];
        (draft_path(&self.lock_path), outcomes.iter().any(Result::is_ok))
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        if !self.is_released {
            discard(&self.lock_path).ok();
        }
    }
}

fn draft_path(lock_path: &Path) -> PathBuf {
    lock_path.with_extension("part")
}

/// Removes the draft and then its lock file, so that a later run can finish what fails here.
fn discard(lock_path: &Path) -> io::Result<()> {
    match fs::remove_file(draft_path(lock_path)) {
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(cause),
        _ => fs::remove_file(lock_path),
    }
}

/// Removes the stale drafts whose names start with `prefix`. What cannot be checked stays.
pub fn clear_stale(folder: &Path, prefix: &str, disk: &impl Disk) {
    let is_lock_name = |name: &str| {
        let random = name.strip_prefix(prefix).and_then(|rest| rest.strip_suffix(LOCK_SUFFIX));
        random.is_some_and(|random| random.len() == RANDOM_CHARACTERS)
    };
    for entry in fs::read_dir(folder).into_iter().flatten().map_while(Result::ok) {
        if entry.file_name().to_str().is_some_and(is_lock_name) {
            clear_if_stale(&entry.path(), disk).ok();
        }
    }
}

fn clear_if_stale(lock_path: &Path, disk: &impl Disk) -> io::Result<()> {
    let may_be_marked = || {
        fs::symlink_metadata(lock_path)
            .is_ok_and(|file| file.is_file() && file.len() == MARK.len() as u64)
    };
    // Locking a lock file that is still empty could take the lock from under its writer.
    if !may_be_marked() {
        return Ok(());
    }
    // NFS locks only files that are open for writing.
    let mut lock = File::options().read(true).write(true).open(lock_path)?;
    disk.try_lock(&lock)?;
    let mut content = [0; MARK.len()];
    lock.read_exact(&mut content)?;
    // The writer may have finished, and removed the file, since it was opened.
    if content == MARK && may_be_marked() { discard(lock_path) } else { Ok(()) }
}
