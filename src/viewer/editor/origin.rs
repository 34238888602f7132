//! Which piece of work a document is, and which file it came from or last went to.

use crate::scene::Scene;
use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// Tells a piece of work from all others, in any window or tab.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct WorkId(u64);

/// A file's time of change and its length.
pub type FileStamp = (SystemTime, u64);

#[derive(Clone, PartialEq)]
pub struct WorkOrigin {
    pub id: WorkId,
    /// Absolute, since stored work may be resumed from another folder.
    pub path: Option<PathBuf>,
    pub entry: Option<String>,
    /// What the file, preset or link holds. `None` for a scene that has never been saved.
    pub saved: Option<Scene>,
    /// The unedited scene, if it needs no saving since its seed or other stored work gives it.
    pub replaceable: Option<Scene>,
    pub stamp: Option<FileStamp>,
}

impl WorkId {
    pub fn fresh() -> Self {
        // In a browser the hasher's keys are not random, so both clocks go in.
        Self(RandomState::new().hash_one((web_time::SystemTime::now(), web_time::Instant::now())))
    }

    pub fn parse(text: &str) -> Option<Self> {
        u64::from_str_radix(text, 16).ok().map(Self)
    }
}

impl std::fmt::Display for WorkId {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

impl WorkOrigin {
    pub fn saved(scene: &Scene, path: Option<&Path>, entry: Option<&str>) -> Self {
        Self {
            id: WorkId::fresh(),
            path: path.map(|path| std::path::absolute(path).unwrap_or_else(|_| path.to_owned())),
            entry: entry.map(str::to_owned),
            saved: Some(scene.clone()),
            replaceable: None,
            stamp: path.and_then(stamp_of),
        }
    }

    pub fn unsaved(scene: &Scene) -> Self {
        Self { saved: None, replaceable: Some(scene.clone()), ..Self::saved(scene, None, None) }
    }
}

pub fn stamp_of(path: &Path) -> Option<FileStamp> {
    let metadata = path.metadata().ok().filter(|metadata| metadata.is_file())?;
    Some((metadata.modified().ok()?, metadata.len()))
}
