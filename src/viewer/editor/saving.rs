//! A document's file: writing it, and reading it again when it changes.

use super::origin::{WorkOrigin, stamp_of};
use super::{Document, SceneSource};
use crate::error::{Error, Result};
use crate::formats::{Collection, Remedy, SceneFormat, pack};
use crate::output::save_file;
use crate::scene::Scene;
use std::path::Path;

pub struct Saved {
    /// The name of the entry that was updated, if the file is a pack.
    pub entry: Option<String>,
    /// What the format cannot hold.
    pub losses: Vec<String>,
}

impl Document {
    /// The file that saving may replace unasked. An imported one may hold more than this scene.
    pub fn own_path(&self) -> Option<&Path> {
        self.path().filter(|path| SceneFormat::of(path) == Ok(SceneFormat::Toml))
    }

    /// The whole scene, checked to parse again. Only such a scene is saved, copied or linked to.
    pub fn checked(&self) -> Result<Scene> {
        let whole = self.whole();
        whole.validate_keyframes()?;
        Scene::from_toml(&whole.to_toml()).map(|_| whole)
    }

    /// Records that the scene has been saved by other means, such as a download.
    pub fn mark_saved(&mut self) {
        self.origin.saved = Some(self.whole());
    }

    /// Writes the format that `path` names. The scene counts as saved only if nothing was lost.
    pub fn save(&mut self, path: &Path) -> Result<Saved> {
        let (format, whole) = (SceneFormat::of(path).map_err(Error::Settings)?, self.checked()?);
        let is_own = self
            .path()
            .is_some_and(|current| same_file::is_same_file(current, path).unwrap_or(false));
        let earlier = path.is_file().then(|| Collection::open(path, &self.options).ok()).flatten();
        if is_own && let Some(file) = &earlier {
            self.check_nothing_was_left_out(file)?;
        }
        let saved = match earlier {
            // Even a pack of one entry has credits and comments, which a scene does not hold.
            Some(pack) if is_own && format.is_pack() => {
                self.save_entry(whole.clone(), &pack, (path, format))?
            }
            Some(pack) if pack.entries.len() > 1 => return Err(would_replace(&pack)),
            _ => {
                let exported = whole.export(format)?;
                save_file(path, &exported.text)?;
                Saved { entry: None, losses: exported.losses }
            }
        };
        if format == SceneFormat::Toml {
            self.origin =
                WorkOrigin { id: self.id(), ..WorkOrigin::saved(&whole, Some(path), None) };
        } else if is_own {
            self.origin.stamp = stamp_of(path);
            if saved.losses.is_empty() {
                self.mark_saved();
            }
        }
        Ok(saved)
    }

    fn check_nothing_was_left_out(&self, file: &Collection) -> Result<()> {
        let index = file.index_of(self.origin.entry.as_deref());
        if index.is_ok_and(|index| file.entries[index].remedy == Some(Remedy::SkipUnsupported)) {
            return Err(Error::Settings(format!(
                "{} has parts that cannot be drawn, which would be lost; choose another name",
                file.origin
            )));
        }
        Ok(())
    }

    fn save_entry(
        &self,
        whole: Scene,
        pack: &Collection,
        (path, format): (&Path, SceneFormat),
    ) -> Result<Saved> {
        let (index, name) = match self.origin.entry.as_deref() {
            None if pack.entries.len() == 1 => (0, None),
            None => return Err(would_replace(pack)),
            // The name is how the entry is found again.
            key => {
                pack.index_of(key).map(|index| (index, Some(pack.entries[index].name.clone())))?
            }
        };
        let exported =
            Scene { name: name.clone().unwrap_or(whole.name), ..whole }.export(format)?;
        let bytes = std::fs::read(path).map_err(Error::reading(path))?;
        let edit = pack::PackEdit::Replace(&exported.text);
        let bytes =
            pack::edited((&bytes, format), index, edit, &self.options).ok_or_else(|| {
                let cause =
                    "cannot take this scene and keep the rest of its text; choose another name";
                Error::Settings(format!("{} {cause}", pack.origin))
            })?;
        save_file(path, bytes).map(|()| Saved { entry: name, losses: exported.losses })
    }

    /// The index of the document's entry in `file`, if the document came from that file, at `path`.
    pub fn index_in(&self, path: &Path, file: &Collection) -> Option<usize> {
        self.path().filter(|own| std::path::absolute(path).is_ok_and(|path| path == *own))?;
        file.index_of(self.origin.entry.as_deref()).ok()
    }

    /// Follows the document's entry to this path and key, after the studio has changed its file.
    /// With `None` the entry is gone, and the document is unsaved.
    pub fn follow_entry(&mut self, place: Option<(&Path, Option<String>)>) {
        let (path, entry) = place.unzip();
        let origin = &mut self.origin;
        origin.saved.take_if(|_| path.is_none());
        origin.path = path.and_then(|path| std::path::absolute(path).ok());
        (origin.entry, origin.stamp) = (entry.flatten(), path.and_then(stamp_of));
    }

    pub fn has_changed_file(&self) -> bool {
        self.path().and_then(stamp_of).is_some_and(|now| Some(now) != self.origin.stamp)
    }

    /// Detaches resumed work with unsaved edits from its file, if that file has changed since.
    ///
    /// The edits are then not reloaded over, and Save asks for a name. Returns whether it detached.
    pub fn leave_changed_file(&mut self) -> bool {
        if !(self.has_changed_file() && self.has_unsaved_edits()) {
            return false;
        }
        self.origin.stamp = self.path().and_then(stamp_of);
        let differs = |path| Scene::open(path).ok() != self.origin.saved;
        // An entry that is known only by its number may now be another.
        let is_numbered = self.origin.entry.as_ref().is_some_and(|key| key.starts_with('#'));
        let leaves = is_numbered || self.own_path().is_some_and(differs);
        self.origin.path.take_if(|_| leaves).is_some()
    }

    /// Reads the file again, as an undo step so that no edit is lost. Returns the reader's notes.
    pub fn reload(&mut self) -> Result<Vec<String>> {
        let WorkOrigin { path: Some(path), entry, saved, .. } = self.origin.clone() else {
            return Ok(Vec::new());
        };
        self.origin.stamp = stamp_of(&path);
        let (loaded, entry) =
            Collection::open(&path, &self.options)?.pick_with_key(entry.as_deref())?;
        let has_same_camera = saved.is_some_and(|saved| saved.camera == loaded.scene.camera);
        let view = (has_same_camera && !self.has_keyframes()).then(|| self.scene.camera.clone());
        // Unsaved edits keep the old id, and so stay among the recent work.
        let id = (!self.has_unsaved_edits()).then(|| self.id());
        self.load(loaded.scene, SceneSource::Stored(Some(&path), entry.as_deref()));
        self.origin.id = id.unwrap_or(self.id());
        self.scene.camera = view.unwrap_or(self.scene.camera.clone());
        Ok(loaded.notes)
    }
}

fn would_replace(pack: &Collection) -> Error {
    let (file, count) = (&pack.origin, pack.entries.len());
    Error::Settings(format!("{file} has {count} entries, which would be lost; choose another name"))
}
