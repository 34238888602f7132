//! A piece of work, and the form in which it is stored. docs/window.md describes that form.

use super::editor::{DocumentState, FileStamp, Framing, WorkId, WorkOrigin};
use super::storage::Storage;
use crate::error::{Error, Result};
use crate::formats::read_unchecked;
use crate::scene::Scene;
use glam::{DAffine2, DVec2};
use serde::{Deserialize, Serialize};

const VERSION: u32 = 2;
pub const KEY_PREFIX: &str = "work-";

/// All that the studio needs to go on where it left off.
#[derive(Clone, PartialEq)]
pub struct KeptWork {
    pub document: DocumentState,
    pub framing: Option<Framing>,
    pub shows_timeline: bool,
    /// True if the user chose to quit without saving this work.
    pub is_discarded: bool,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct StoredWork {
    version: u32,
    /// Milliseconds since 1970.
    pub changed_at: u64,
    /// True if the edits exist nowhere else. Such work is removed only by the user.
    pub is_only_copy: bool,
    /// A scene file, which need not be valid.
    scene: String,
    edited_keyframe: usize,
    is_keyframe_just_added: bool,
    saved_scene: Option<String>,
    path: Option<String>,
    entry: Option<String>,
    file_stamp: Option<FileStamp>,
    /// The reference square's two axes and its corner, and then the two fitted corners.
    framing: Option<[f64; 10]>,
    shows_timeline: bool,
    is_discarded: bool,
}

pub fn key_of(id: WorkId) -> String {
    format!("{KEY_PREFIX}{id}")
}

/// Milliseconds since 1970.
pub fn now() -> u64 {
    web_time::SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis() as u64
}

impl StoredWork {
    pub fn of(work: &KeptWork, changed_at: u64) -> Self {
        let DocumentState { scene, edited, is_just_added, origin } = &work.document;
        let numbers = |Framing { square, corners: [low, high] }| {
            let [a, c, b, d, e, f] = square.to_cols_array();
            [a, c, b, d, e, f, low.x, low.y, high.x, high.y]
        };
        Self {
            version: VERSION,
            changed_at,
            is_only_copy: work.document.is_only_copy() && !work.is_discarded,
            scene: scene.to_toml(),
            edited_keyframe: *edited,
            is_keyframe_just_added: *is_just_added,
            saved_scene: origin.saved.as_ref().map(Scene::to_toml),
            path: origin.path.as_ref().and_then(|path| Some(path.to_str()?.to_owned())),
            entry: origin.entry.clone(),
            file_stamp: origin.stamp,
            // JSON has no infinity.
            framing: work.framing.map(numbers).filter(|all| all.iter().all(|x| x.is_finite())),
            shows_timeline: work.shows_timeline,
            is_discarded: work.is_discarded,
        }
    }

    /// Stores the bare scene file that version 1 kept, as unsaved work.
    pub fn migrate(scene: String, storage: &dyn Storage) -> Result<(), String> {
        let (version, changed_at) = (VERSION, now());
        let stored = Self { version, changed_at, is_only_copy: true, scene, ..Self::default() };
        storage.set(&key_of(WorkId::fresh()), &stored.to_json())
    }

    /// The scene in what a page of version 1 stored.
    pub fn scene_of_version_1(text: &str) -> Option<String> {
        Self::parse(text).filter(|stored| stored.version == 1).map(|stored| stored.scene)
    }

    /// `None` if the text is damaged, or from a later release.
    pub fn from_json(text: &str) -> Option<Self> {
        Self::parse(text).filter(|stored| stored.version == VERSION)
    }

    fn parse(text: &str) -> Option<Self> {
        serde_json::from_str(text).ok()
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string(self).unwrap_or_default()
    }

    pub fn work(&self, id: WorkId) -> Result<KeptWork> {
        let origin = WorkOrigin {
            id,
            path: self.path.as_ref().map(Into::into),
            entry: self.entry.clone(),
            saved: self.saved_scene.as_deref().map(read_unchecked).transpose()?,
            replaceable: None,
            stamp: self.file_stamp,
        };
        let (edited, is_just_added) = (self.edited_keyframe, self.is_keyframe_just_added);
        let scene = read_unchecked(&self.scene)?;
        let mut document = DocumentState { scene, edited, is_just_added, origin };
        document.origin.replaceable = (!self.is_only_copy).then(|| document.whole());
        let framing = self.framing.map(|numbers| Framing {
            square: DAffine2::from_cols_slice(&numbers),
            corners: [6, 8].map(|first| DVec2::from_slice(&numbers[first..])),
        });
        let Self { shows_timeline, is_discarded, .. } = *self;
        Ok(KeptWork { document, framing, shows_timeline, is_discarded })
    }
}

pub fn not_kept() -> Error {
    Error::NotFound("that work is no longer kept, or was stored by a later release".to_owned())
}
