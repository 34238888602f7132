//! The calls that some file systems refuse, behind a trait so that tests can refuse them too.

use std::fs::{self, File, Permissions, TryLockError};
use std::io::{self, ErrorKind};
use std::path::Path;

pub trait Disk {
    /// Fails if `call` is to be refused.
    fn permit(&self, call: Call) -> io::Result<()>;

    fn sync(&self, file: &File) -> io::Result<()> {
        self.permit(Call::Sync).and_then(|()| file.sync_data())
    }

    fn set_permissions(&self, file: &File, permissions: Permissions) -> io::Result<()> {
        self.permit(Call::SetPermissions).and_then(|()| file.set_permissions(permissions))
    }

    fn try_lock(&self, file: &File) -> Result<(), TryLockError> {
        self.permit(Call::Lock).map_err(TryLockError::Error).and_then(|()| file.try_lock())
    }

    fn truncate(&self, file: &File) -> io::Result<()> {
        self.permit(Call::Truncate).and_then(|()| file.set_len(0))
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        self.permit(Call::Rename).and_then(|()| fs::rename(from, to))
    }

    fn link(&self, from: &Path, to: &Path) -> io::Result<()> {
        self.permit(Call::Link).and_then(|()| fs::hard_link(from, to))
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        self.permit(Call::Remove).and_then(|()| fs::remove_file(path))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Call {
    Sync,
    SetPermissions,
    Lock,
    Truncate,
    Rename,
    Link,
    Remove,
}

pub struct RealDisk;

impl Disk for RealDisk {
    fn permit(&self, _: Call) -> io::Result<()> {
        Ok(())
    }
}

/// OS error codes for a call that a file system lacks, besides the kinds that std knows.
#[cfg(unix)]
const UNSUPPORTED_CODES: &[i32] =
    &[rustix::io::Errno::NOTSUP.raw_os_error(), rustix::io::Errno::NOTTY.raw_os_error()];
/// `ERROR_INVALID_FUNCTION` and `ERROR_NOT_SUPPORTED`.
#[cfg(windows)]
const UNSUPPORTED_CODES: &[i32] = &[1, 50];
#[cfg(not(any(unix, windows)))]
const UNSUPPORTED_CODES: &[i32] = &[];

pub fn is_unsupported(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
        || error.raw_os_error().is_some_and(|code| UNSUPPORTED_CODES.contains(&code))
}

/// Renames, but fails with `AlreadyExists` where that would replace something.
pub fn move_to_new(from: &Path, to: &Path, disk: &impl Disk) -> io::Result<()> {
    if disk.link(from, to).is_ok() {
        disk.remove(from).ok();
        return Ok(());
    }
    // Without hard links, an empty file takes the name first.
    File::create_new(to)?;
    disk.rename(from, to).inspect_err(|_| {
        // A network share can report a rename as failed after doing it.
        if fs::metadata(to).is_ok_and(|placeholder| placeholder.len() == 0) {
            disk.remove(to).ok();
        }
    })
}
