//! The scene being edited, its file, and its history.

use super::keyframes::Neighbours;
use crate::error::Result;
use crate::formats::{self, ReadOptions, SceneFormat, export};
use crate::output::save_text;
use crate::scene::{Game, Scene};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

const MAX_UNDO_STEPS: usize = 500;

pub struct Document {
    /// Change it freely; `settle` turns the changes into a step of history.
    pub scene: Scene,
    pub options: ReadOptions,
    neighbours: Neighbours,
    settled: Scene,
    origin: Origin,
    undo: Vec<Step>,
    redo: Vec<Step>,
}

/// Where the scene came from, or last went.
#[derive(Clone)]
struct Origin {
    path: Option<PathBuf>,
    entry: Option<String>,
    saved: Scene,
    stamp: Option<(SystemTime, u64)>,
}

struct Step {
    scene: Scene,
    /// For a step to another scene, and not just across edits.
    neighbours: Option<Neighbours>,
    /// For a step to another file, or to none.
    origin: Option<Origin>,
}

/// What a scene that takes another's place has to do with files.
#[derive(Clone, Copy)]
pub enum Provenance<'a> {
    /// It can be had again: from this path and entry, or as it was had this time.
    Stored(Option<&'a Path>, Option<&'a str>),
    /// It is nowhere else.
    Unsaved,
    /// It is an edit of the document's own file.
    Edit,
}

fn stamp(path: &Path) -> Option<(SystemTime, u64)> {
    let metadata = path.metadata().ok().filter(|metadata| metadata.is_file())?;
    Some((metadata.modified().ok()?, metadata.len()))
}

/// Looking around is no edit.
fn differ(a: &Scene, b: &Scene) -> bool {
    *a != seen_like(b.clone(), a)
}

fn seen_like(mut scene: Scene, other: &Scene) -> Scene {
    if scene.is_affine_in_space() && other.is_affine_in_space() {
        scene.projection.yaw_degrees = other.projection.yaw_degrees;
        scene.projection.pitch_degrees = other.projection.pitch_degrees;
    }
    Scene { camera: other.camera.clone(), ..scene }
}

impl Origin {
    fn new(saved: &Scene, path: Option<&Path>, entry: Option<&str>) -> Self {
        let (stamp, entry) = (path.and_then(stamp), entry.map(str::to_owned));
        Self { path: path.map(Path::to_owned), entry, saved: saved.clone(), stamp }
    }
}

impl Document {
    pub fn new(scene: Scene, path: Option<&Path>, entry: Option<&str>) -> Self {
        let origin = Origin::new(&scene, path, entry);
        let (scene, neighbours) = Neighbours::part(scene);
        let (settled, options) = (scene.clone(), ReadOptions::default());
        Self { scene, options, neighbours, settled, origin, undo: Vec::new(), redo: Vec::new() }
    }

    /// As a file holds it: the first keyframe, with the others inside.
    pub fn whole(&self) -> Scene {
        self.neighbours.join(&self.scene)
    }

    /// All of them, and the place of the one that is being edited.
    pub fn keyframes(&self) -> (Vec<&Scene>, usize) {
        self.neighbours.around(&self.scene)
    }

    /// Whether there are keyframes besides the scene.
    pub fn has_keyframes(&self) -> bool {
        self.neighbours != Neighbours::default()
    }

    pub fn path(&self) -> Option<&Path> {
        self.origin.path.as_deref()
    }

    /// The file that saving may replace unasked. An imported one may hold more than this scene.
    pub fn own_path(&self) -> Option<&Path> {
        self.path().filter(|path| SceneFormat::of(path) == Ok(SceneFormat::Toml))
    }

    pub fn has_unsaved_edits(&self) -> bool {
        match self.keyframes().0[..] {
            [only] => differ(only, &self.origin.saved),
            // A keyframe's view is part of the animation.
            _ => self.whole() != self.origin.saved,
        }
    }

    /// Makes one step of all changes since the last call. It is not called during a drag.
    pub fn settle(&mut self) {
        if differ(&self.scene, &self.settled) {
            let before = std::mem::replace(&mut self.settled, self.scene.clone());
            self.push(Step { scene: before, neighbours: None, origin: None });
        }
    }

    /// Replaces the scene and all keyframes, as one step.
    pub fn load(&mut self, scene: Scene, provenance: Provenance) {
        let origin = match provenance {
            Provenance::Stored(path, entry) => Some(Origin::new(&scene, path, entry)),
            Provenance::Unsaved => {
                Some(Origin::new(&Scene::new(Game::Maps(Vec::new())), None, None))
            }
            Provenance::Edit => None,
        };
        self.go_to(Neighbours::part(scene), origin);
    }

    /// Replaces the scene but not the keyframes around it, as one step.
    pub fn replace_keyframe(&mut self, scene: Scene) {
        let scene = Scene { time: self.scene.time, ..scene };
        self.go_to((scene, self.neighbours.clone()), None);
    }

    /// Keeps the scene as it is now. Later edits make the next keyframe.
    pub fn add_keyframe(&mut self) {
        self.go_to(self.neighbours.with_copy_of(&self.scene), None);
    }

    /// Turns to editing the keyframe in this place.
    pub fn select_keyframe(&mut self, place: usize) {
        let keyframes = self.keyframes().0.into_iter().cloned().collect();
        self.go_to(Neighbours::part_at(keyframes, place), None);
    }

    /// The last one stays.
    pub fn remove_keyframe(&mut self) {
        let (mut keyframes, place) = self.keyframes();
        if keyframes.len() > 1 {
            keyframes.remove(place);
        }
        let keyframes = keyframes.into_iter().cloned().collect();
        self.go_to(Neighbours::part_at(keyframes, place.saturating_sub(1)), None);
    }

    fn go_to(&mut self, (scene, neighbours): (Scene, Neighbours), origin: Option<Origin>) {
        self.settle();
        let back = self.take(Step { scene, neighbours: Some(neighbours), origin });
        self.push(back);
    }

    fn push(&mut self, step: Step) {
        self.undo.drain(..(self.undo.len() + 1).saturating_sub(MAX_UNDO_STEPS));
        self.undo.push(step);
        self.redo.clear();
    }

    pub fn can_undo(&self) -> bool {
        !self.undo.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.redo.is_empty()
    }

    /// Says whether the step was to another scene.
    pub fn undo(&mut self) -> bool {
        self.settle();
        let Some(step) = self.undo.pop() else { return false };
        let back = self.take(step);
        self.redo.push(back);
        self.redo.last().is_some_and(|step| step.neighbours.is_some())
    }

    pub fn redo(&mut self) -> bool {
        self.settle();
        let Some(step) = self.redo.pop() else { return false };
        let back = self.take(step);
        self.undo.push(back);
        self.undo.last().is_some_and(|step| step.neighbours.is_some())
    }

    /// Goes to `step`, and gives the step that leads back.
    fn take(&mut self, Step { mut scene, mut neighbours, mut origin }: Step) -> Step {
        match &mut neighbours {
            Some(neighbours) => std::mem::swap(neighbours, &mut self.neighbours),
            None => scene = seen_like(scene, &self.scene),
        }
        if let Some(origin) = &mut origin {
            std::mem::swap(origin, &mut self.origin);
            self.origin.stamp = self.path().and_then(stamp);
        }
        self.settled = scene.clone();
        Step { scene: std::mem::replace(&mut self.scene, scene), neighbours, origin }
    }

    /// For a scene that has been saved by other means.
    pub fn mark_saved(&mut self) {
        self.origin.saved = self.whole();
    }

    /// Writes the format that `path` names, and gives what it cannot hold. Only TOML counts as saved.
    pub fn save(&mut self, path: &Path) -> Result<Vec<String>> {
        let format = SceneFormat::of(path).map_err(crate::Error::Settings)?;
        let exported = export(&self.whole(), format)?;
        save_text(path, &exported.text)?;
        if format == SceneFormat::Toml {
            self.origin = Origin::new(&self.whole(), Some(path), None);
        } else if self.path() == Some(path) {
            self.origin.stamp = stamp(path);
        }
        Ok(exported.losses)
    }

    /// Reads the file again if it has changed. That is a step too, so no edit is lost to it.
    /// Gives the reader's notes.
    pub fn reload_if_changed(&mut self) -> Option<Result<Vec<String>>> {
        let (path, entry) = (self.origin.path.clone()?, self.origin.entry.clone());
        let now = stamp(&path).filter(|&now| Some(now) != self.origin.stamp)?;
        self.origin.stamp = Some(now);
        let loaded =
            formats::open(&path, &self.options).and_then(|file| file.pick(entry.as_deref()));
        Some(loaded.map(|loaded| {
            let kept = (loaded.scene.camera == self.origin.saved.camera && !self.has_keyframes())
                .then(|| self.scene.camera.clone());
            self.load(loaded.scene, Provenance::Stored(Some(&path), entry.as_deref()));
            self.scene.camera = kept.unwrap_or(self.scene.camera.clone());
            loaded.notes
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::viewer::editor::edits;

    fn fern() -> Scene {
        Scene::preset("fern").unwrap()
    }

    #[test]
    fn many_changes_before_settling_are_one_step_and_the_camera_is_none() {
        let mut document = Document::new(fern(), None, None);
        document.scene.camera.zoom = 3.0;
        document.settle();
        assert!(!document.can_undo() && !document.has_unsaved_edits());
        for stops in 1..5 {
            document.scene.look.tone.exposure_stops = stops.into();
        }
        document.undo();
        assert_eq!(
            (document.scene.look.tone.exposure_stops, document.scene.camera.zoom),
            (0.0, 3.0)
        );
        assert!(!document.can_undo());
        document.redo();
        assert_eq!(document.scene.look.tone.exposure_stops, 4.0);
    }

    #[test]
    fn clearing_and_loading_can_be_undone_with_their_file() {
        let mut document = Document::new(fern(), Some(Path::new("mine.toml")), None);
        edits::clear_maps(&mut document.scene);
        document.load(Scene::preset("carpet").unwrap(), Provenance::Stored(None, None));
        assert!(!document.has_unsaved_edits() && document.path().is_none());
        assert!(document.undo());
        assert_eq!(
            (document.scene.game.map_count(), document.path()),
            (0, Some(Path::new("mine.toml")))
        );
        assert!(document.has_unsaved_edits());
        assert!(!document.undo());
        assert_eq!(document.scene, fern());
    }

    #[test]
    fn keyframes_are_added_edited_and_removed_and_a_file_holds_them_all() {
        let exposures = |document: &Document| {
            let whole = Scene::from_toml(&document.whole().to_toml()).unwrap();
            let all = [&whole].into_iter().chain(&whole.keyframes);
            all.map(|own| own.look.tone.exposure_stops).collect::<Vec<_>>()
        };
        let mut document = Document::new(fern(), None, None);
        document.add_keyframe();
        assert!(exposures(&document) == [0.0] && !document.has_unsaved_edits());
        document.scene.look.tone.exposure_stops = 1.0;
        document.add_keyframe();
        document.add_keyframe();
        document.select_keyframe(2);
        assert_eq!(exposures(&document), [0.0, 1.0, 1.0], "a hold stays");
        document.select_keyframe(0);
        document.scene.look.tone.exposure_stops = 2.0;
        document.select_keyframe(1);
        document.remove_keyframe();
        assert_eq!(exposures(&document), [2.0, 1.0]);
        document.undo();
        assert_eq!((exposures(&document), document.keyframes().1), (vec![2.0, 1.0, 1.0], 1));
        let reopened = Document::new(document.whole(), None, None);
        assert!(reopened.whole() == document.whole() && !reopened.has_unsaved_edits());
    }

    #[test]
    fn undoing_a_mutation_that_was_saved_keeps_the_file_and_leaves_an_edit() {
        let folder = tempfile::tempdir().unwrap();
        let (mut document, path) =
            (Document::new(fern(), None, None), folder.path().join("a.toml"));
        document.load(Scene::preset("tree").unwrap(), Provenance::Edit);
        document.save(&path).unwrap();
        document.undo();
        assert!(document.has_unsaved_edits() && document.path() == Some(&path));
    }

    #[test]
    fn a_changed_file_is_read_again_and_a_broken_one_leaves_the_scene() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("scene.toml");
        let mut document = Document::new(fern(), None, None);
        document.save(&path).unwrap();
        assert!(document.reload_if_changed().is_none());
        std::fs::write(&path, "[polygon]\nn = 7").unwrap();
        document.reload_if_changed().unwrap().unwrap();
        std::fs::write(&path, "[polygon]\nn = ").unwrap();
        assert!(document.reload_if_changed().unwrap().is_err());
        assert_eq!(document.scene.game.map_count(), 7);
        assert!(document.reload_if_changed().is_none());
        std::fs::write(&path, "<flame sparkle='1'><xform weight='1' blur='1'/></flame>").unwrap();
        assert!(document.reload_if_changed().unwrap().unwrap().concat().contains("sparkle"));
    }
}
