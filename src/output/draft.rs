//! Atomic writes: a draft replaces its target only when complete, and is then never discarded.

mod claim;
mod disk;
mod names;
#[cfg(test)]
mod tests;

use crate::error::{Error, Result};
use claim::Claim;
use disk::{Disk, RealDisk};
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

/// A temporary file beside its target. Dropping it without `commit` removes it.
pub struct Draft {
    file: File,
    /// The target's path as the user gave it, for messages.
    name: PathBuf,
    /// The claim on the temporary file, and the path to rename it to. `None` for a device or pipe,
    /// which is written directly.
    rename: Option<(Claim, PathBuf)>,
}

/// Where a picture goes.
#[derive(Clone, Copy)]
pub enum Destination<'a> {
    File(&'a Path),
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "for the command line"))]
    StandardOutput,
}

impl Destination<'_> {
    pub fn open(self) -> Result<Draft> {
        let Self::File(path) = self else {
            let name = PathBuf::from("standard output");
            let file = standard_output().map_err(Error::writing(&name))?;
            return Ok(Draft { file, name, rename: None });
        };
        Draft::create(path)
    }
}

fn standard_output() -> io::Result<File> {
    cfg_select! {
        unix => std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned().map(File::from),
        windows => {
            let output = io::stdout();
            std::os::windows::io::AsHandle::as_handle(&output).try_clone_to_owned().map(File::from)
        }
        _ => Err(ErrorKind::Unsupported.into()),
    }
}

impl Draft {
    /// Fails at once if `path` could not be written. Removes its stale drafts left by killed runs.
    pub fn create(path: &Path) -> Result<Self> {
        Self::open(path, &RealDisk).map_err(Error::writing(path))
    }

    fn open(path: &Path, disk: &impl Disk) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        if existing.is_some() {
            // This refuses a folder or a read-only file, and changes nothing.
            let file = File::options().append(true).open(path)?;
            if !file.metadata()?.is_file() {
                return Ok(Self { file, name: path.to_owned(), rename: None });
            }
        }
        let target = target_of(path)?;
        let (folder, name) =
            target.parent().zip(target.file_name()).ok_or(ErrorKind::InvalidFilename)?;
        let prefix = names::draft_prefix(name);
        claim::clear_stale(folder, &prefix, disk);
        let (claim, file) = Claim::create(folder, &prefix, disk)?;
        if let Some(existing) = existing {
            // Network shares that refuse this give every file the same permissions anyway.
            disk.set_permissions(&file, existing.permissions()).ok();
        }
        Ok(Self { file, name: path.to_owned(), rename: Some((claim, target)) })
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    /// The path at which another program can write the draft.
    pub fn path(&self) -> PathBuf {
        self.rename.as_ref().map_or_else(|| self.name.clone(), |(claim, _)| claim.draft_path())
    }

    /// False for a device or a pipe.
    pub fn is_file(&self) -> bool {
        self.rename.is_some()
    }

    /// Always false for a device or a pipe.
    pub fn is_empty(&self) -> bool {
        self.is_file() && fs::metadata(self.path()).is_ok_and(|metadata| metadata.len() == 0)
    }

    pub fn has_earlier_file(&self) -> bool {
        self.rename.as_ref().is_some_and(|(_, target)| target.exists())
    }

    /// Changes the target from `NAME.EXT` to the first free name such as `NAME.partial.EXT`, and
    /// gives that. A device or a pipe has been written already, and gives `None`.
    pub fn name_as_partial(&mut self) -> Option<PathBuf> {
        let (_, target) = self.rename.as_mut()?;
        // The draft is in the folder of the file that a link leads to, and may not be able to leave it.
        let named = if self.name.is_symlink() { target.clone() } else { self.name.clone() };
        let is_free = |name: &String| target.with_file_name(name).symlink_metadata().is_err();
        let name = names::labelled_names(&named, "partial").find(is_free);
        // With thousands of such names taken, any other is better than replacing a file.
        let name = name.unwrap_or_else(|| format!("{}.partial", std::process::id()));
        target.set_file_name(&name);
        self.name = named.with_file_name(name);
        Some(self.name.clone())
    }

    /// Wraps a failure to write this file.
    pub fn error(&self, cause: impl Into<io::Error>) -> Error {
        Error::writing(&self.name)(cause.into())
    }

    pub fn write_all(&self, bytes: &[u8]) -> Result<()> {
        self.file().write_all(bytes).map_err(|cause| self.error(cause))
    }

    /// Puts the file in its target's place. Failing that, [`Error::NotSaved`] says where it is.
    pub fn commit(self) -> Result<()> {
        Self::commit_all([self])
    }

    /// Commits every draft, whatever becomes of the others, and reports all failures in one error.
    pub fn commit_all(drafts: impl IntoIterator<Item = Self>) -> Result<()> {
        let mut failures: Vec<Error> =
            drafts.into_iter().filter_map(|draft| draft.commit_on(&RealDisk).err()).collect();
        if failures.is_empty() {
            return Ok(());
        }
        let mut first = failures.remove(0);
        if let Error::NotSaved { others, .. } = &mut first {
            *others = failures;
        }
        Err(first)
    }

    fn commit_on(self, disk: &impl Disk) -> Result<()> {
        let Self { file, name, rename } = self;
        let Some((claim, target)) = rename else { return Ok(()) };
        // Without this, a power cut could leave the new name on an empty file.
        let synced = match disk.sync(&file) {
            Err(cause) if !disk::is_unsupported(&cause) => {
                Err(explained(cause, "the disk did not confirm it, so it may be damaged"))
            }
            _ => Ok(()),
        };
        // Some network shares cannot rename an open file.
        drop(file);
        let (draft, released) = claim.release(disk);
        let Err(mut cause) = synced.and_then(|()| disk.rename(&draft, &target)) else {
            return Ok(());
        };
        let kept = keep(&draft, &name, disk);
        if !released && kept.as_ref() == Some(&draft) {
            cause = explained(cause, "move the new file, or the next run will take it for stale");
        }
        Err(Error::NotSaved { path: name, kept, cause, others: Vec::new() })
    }
}

/// The file that writing to `path` would replace or make. Links are followed, even to a file that
/// does not exist yet, so that a link stays a link.
pub fn target_of(path: &Path) -> io::Result<PathBuf> {
    /// As many as Linux follows.
    const MAX_LINKS: usize = 40;
    let mut target = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        let (folder, name) =
            target.parent().zip(target.file_name()).ok_or(ErrorKind::InvalidFilename)?;
        // Some network shares and virtual drives have no canonical names.
        let folder = fs::canonicalize(folder).unwrap_or_else(|_| folder.to_owned());
        match fs::read_link(&target) {
            Ok(link) => target = folder.join(link),
            Err(_) => return Ok(folder.join(name)),
        }
    }
    Err(io::Error::other("its links lead round in a circle"))
}

/// A hidden name beside the target of `path`, which is the same for every run that names that file.
pub fn lock_path_of(path: &Path) -> io::Result<PathBuf> {
    let target = target_of(path)?;
    let prefix = names::draft_prefix(target.file_name().unwrap_or_default());
    Ok(target.with_file_name(prefix + "in-use"))
}

fn explained(cause: io::Error, explanation: &str) -> io::Error {
    io::Error::new(cause.kind(), format!("{cause} ({explanation})"))
}

/// Gives a finished draft a visible name like `wanted` if it can, and says where it is now.
fn keep(draft: &Path, wanted: &Path, disk: &impl Disk) -> Option<PathBuf> {
    for path in names::labelled_names(wanted, "kept").map(|name| draft.with_file_name(name)) {
        match disk::move_to_new(draft, &path, disk) {
            Ok(()) => return Some(path),
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {}
            Err(_) => break,
        }
    }
    // A network share that does not answer may well still have the draft.
    draft.try_exists().unwrap_or(true).then(|| draft.to_owned())
}

/// Replaces the file at `path` with all of `content`, or leaves it as it was.
pub fn save_file(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    let draft = Draft::create(path)?;
    draft.write_all(content.as_ref())?;
    draft.commit()
}
