//! The scene being edited, its keyframes, and its history.

use super::keyframes::Neighbours;
use super::origin::{WorkId, WorkOrigin, stamp_of};
use crate::formats::ReadOptions;
use crate::scene::{Camera, Scene, Timing};
use std::path::Path;

const MAX_UNDO_STEPS: usize = 500;

pub struct Document {
    /// The keyframe being edited. Change it and `timing` freely; `settle` then makes an undo step.
    pub scene: Scene,
    pub timing: Timing,
    pub options: ReadOptions,
    pub(super) origin: WorkOrigin,
    neighbours: Neighbours,
    settled: (Scene, Timing),
    undo: Vec<HistoryStep>,
    redo: Vec<HistoryStep>,
    /// The scene that last took another's place within this work, before any edit.
    replacement: Option<Scene>,
    set_aside: Vec<DocumentState>,
    /// True if the change that is going on is already part of the last undo step.
    is_step_open: bool,
}

struct HistoryStep {
    scene: Scene,
    timing: Timing,
    /// Set if the step goes to another scene, and not just across edits.
    neighbours: Option<Neighbours>,
    /// Set if the step goes to another piece of work.
    origin: Option<WorkOrigin>,
}

/// All of a document but its history.
#[derive(Clone, PartialEq)]
pub struct DocumentState {
    /// The scene with every keyframe, even one that has just been added and does not count yet.
    pub scene: Scene,
    /// The index of the keyframe being edited.
    pub edited: usize,
    pub is_just_added: bool,
    pub origin: WorkOrigin,
}

/// Where a newly loaded scene comes from.
#[derive(Clone, Copy)]
pub enum SceneSource<'a> {
    /// A scene that can be reopened: from this path and entry, or from its preset, link or text.
    Stored(Option<&'a Path>, Option<&'a str>),
    /// A scene that was found by exploring, and is in no file.
    Unsaved,
    /// An edit of the current document, which keeps its file.
    Edit,
}

/// Whether two scenes, each with its keyframes, differ in more than where they are seen from.
/// The view of a keyframe counts, since it is part of the animation.
fn differ(a: &Scene, b: &Scene) -> bool {
    if !a.keyframes.is_empty() {
        return a != b;
    }
    let mut b = with_camera(b, &a.camera);
    if a.is_affine_in_space() && b.is_affine_in_space() {
        b.projection.yaw_degrees = a.projection.yaw_degrees;
        b.projection.pitch_degrees = a.projection.pitch_degrees;
    }
    *a != b
}

fn is_unsaved(whole: &Scene, origin: &WorkOrigin) -> bool {
    origin.saved.as_ref().is_none_or(|saved| differ(whole, saved))
}

fn with_camera(scene: &Scene, camera: &Camera) -> Scene {
    Scene { camera: camera.clone(), ..scene.clone() }
}

impl DocumentState {
    /// As [`Document::whole`].
    pub fn whole(&self) -> Scene {
        let (scene, neighbours) = self.parts();
        Scene { timing: self.scene.timing, ..neighbours.join(&scene) }
    }

    pub fn has_unsaved_edits(&self) -> bool {
        is_unsaved(&self.whole(), &self.origin)
    }

    /// Whether the document has edits that exist nowhere else.
    pub fn is_only_copy(&self) -> bool {
        let is_changed = |earlier: &Scene| differ(&self.whole(), earlier);
        self.has_unsaved_edits() && self.origin.replaceable.as_ref().is_none_or(is_changed)
    }

    pub fn is_same_work_as(&self, other: &Self) -> bool {
        self.origin.path == other.origin.path && !differ(&self.scene, &other.scene)
    }

    fn parts(&self) -> (Scene, Neighbours) {
        Neighbours::part(self.scene.clone(), self.edited, self.is_just_added)
    }
}

impl Document {
    pub fn new(whole: Scene, path: Option<&Path>, entry: Option<&str>) -> Self {
        let (origin, timing) = (WorkOrigin::saved(&whole, path, entry), whole.timing);
        let (scene, neighbours) = Neighbours::part(whole, 0, false);
        let settled = (scene.clone(), timing);
        let (options, undo, redo, replacement, set_aside) = Default::default();
        Self {
            scene,
            timing,
            options,
            origin,
            neighbours,
            settled,
            undo,
            redo,
            replacement,
            set_aside,
            is_step_open: false,
        }
    }

    /// The scene as a file holds it: the first keyframe, with the others inside.
    pub fn whole(&self) -> Scene {
        Scene { timing: self.timing, ..self.neighbours.join(&self.scene) }
    }

    pub fn snapshot(&self) -> DocumentState {
        let (scene, edited, is_just_added) = self.neighbours.join_all(&self.scene);
        let (scene, origin) = (Scene { timing: self.timing, ..scene }, self.origin.clone());
        DocumentState { scene, edited, is_just_added, origin }
    }

    /// Switches to other work, as one undo step.
    pub fn resume(&mut self, snapshot: DocumentState) {
        let (parts, timing) = (snapshot.parts(), snapshot.scene.timing);
        self.go_to(parts, timing, Some(snapshot.origin));
    }

    pub fn id(&self) -> WorkId {
        self.origin.id
    }

    /// Gives the document a new id, so that it is stored apart from the work under the old one.
    pub fn take_fresh_id(&mut self) {
        self.origin.id = WorkId::fresh();
    }

    /// All the keyframes, and the index of the one that is being edited.
    pub fn keyframes(&self) -> (Vec<&Scene>, usize) {
        self.neighbours.around(&self.scene)
    }

    /// Whether there are keyframes besides the scene.
    pub fn has_keyframes(&self) -> bool {
        self.neighbours != Neighbours::default()
    }

    /// Whether there is anything to animate.
    pub fn moves(&self) -> bool {
        self.keyframes().0.len() > 1 || self.timing.spins
    }

    pub fn path(&self) -> Option<&Path> {
        self.origin.path.as_deref()
    }

    pub fn has_unsaved_edits(&self) -> bool {
        is_unsaved(&self.whole(), &self.origin)
    }

    /// The scene before the drag or the typing that is going on.
    pub fn settled_scene(&self) -> &Scene {
        &self.settled.0
    }

    /// Whether there is an edit that `settle` would record. Panning and zooming do not count.
    pub fn is_changing(&self) -> bool {
        let (scene, timing) = &self.settled;
        *timing != self.timing || with_camera(scene, &self.scene.camera) != self.scene
    }

    /// Makes one undo step of all changes since the last call. Not called during a drag.
    pub fn settle(&mut self) {
        if std::mem::take(&mut self.is_step_open) {
            self.settled = (self.scene.clone(), self.timing);
        } else if self.is_changing() {
            let now = (self.scene.clone(), self.timing);
            let (scene, timing) = std::mem::replace(&mut self.settled, now);
            self.push(HistoryStep { scene, timing, neighbours: None, origin: None });
        }
        self.settled.0.camera.clone_from(&self.scene.camera);
    }

    /// Drops all changes since the last `settle`.
    pub(super) fn revert(&mut self) {
        (self.scene, self.timing) = self.settled.clone();
        if std::mem::take(&mut self.is_step_open) {
            self.undo.pop().map(|step| self.take(step));
        }
    }

    /// Replaces the scene and all keyframes, as one undo step.
    pub fn load(&mut self, whole: Scene, source: SceneSource) {
        let (origin, timing) = match source {
            SceneSource::Stored(path, entry) => {
                (Some(WorkOrigin::saved(&whole, path, entry)), whole.timing)
            }
            SceneSource::Unsaved => (Some(WorkOrigin::unsaved(&whole)), whole.timing),
            SceneSource::Edit => {
                self.set_aside_for(&whole);
                (None, self.timing)
            }
        };
        self.go_to(Neighbours::part(whole, 0, false), timing, origin);
    }

    /// Replaces the scene but not the keyframes around it, as one undo step.
    pub fn replace_keyframe(&mut self, scene: Scene) {
        let scene = Scene { time: self.scene.time, timing: Timing::default(), ..scene };
        self.set_aside_for(&scene);
        self.go_to((scene, self.neighbours.clone()), self.timing, None);
    }

    /// Sets aside unsaved edits that `next` replaces as separate work, since undo is not stored.
    fn set_aside_for(&mut self, next: &Scene) {
        let (mut left, earlier) = (self.snapshot(), self.replacement.replace(next.clone()));
        if left.has_unsaved_edits() && !left.is_just_added {
            if earlier.is_some_and(|earlier| !differ(&earlier, &self.scene)) {
                left.origin.replaceable = Some(left.whole());
            }
            left.origin.id = WorkId::fresh();
            self.set_aside.push(left);
        }
    }

    /// Takes the work replaced by Clear, a mutation or a keyframe's new scene since the last call.
    pub fn take_set_aside(&mut self) -> Vec<DocumentState> {
        std::mem::take(&mut self.set_aside)
    }

    /// Keeps the scene as it is now. Later edits make the next keyframe.
    pub fn add_keyframe(&mut self) {
        self.go_to(self.neighbours.with_copy_of(&self.scene), self.timing, None);
    }

    /// Switches to editing the keyframe at index `place`.
    pub fn select_keyframe(&mut self, place: usize) {
        let keyframes = self.keyframes().0.into_iter().cloned().collect();
        self.go_to(Neighbours::part_at(keyframes, place), self.timing, None);
    }

    /// Removes the keyframe that is being edited, unless it is the only one.
    pub fn remove_keyframe(&mut self) {
        let (mut keyframes, place) = self.keyframes();
        if keyframes.len() > 1 {
            keyframes.remove(place);
        }
        let keyframes = keyframes.into_iter().cloned().collect();
        self.go_to(Neighbours::part_at(keyframes, place.saturating_sub(1)), self.timing, None);
    }

    /// Moves the keyframe that is being edited to `share` of the way through the animation, and
    /// leaves the others where they are. `shares` are all the keyframes' places, of `frames` in all.
    pub fn move_keyframe(&mut self, share: f64, (shares, frames): (&[f64], u32)) {
        // A time is a frame's number, which also keeps an animation's default length.
        let time_at = |share: f64| Some(share * f64::from(frames.max(2) - 1));
        if !self.is_step_open {
            let mut neighbours = self.neighbours.clone();
            let [before, after] = neighbours.others_mut();
            let others = before.iter_mut().zip(shares);
            let others = others.chain(after.iter_mut().rev().zip(shares.iter().rev()));
            others.for_each(|(keyframe, &share)| keyframe.time = time_at(share));
            self.go_to((self.scene.clone(), neighbours), self.timing, None);
            self.is_step_open = true;
        }
        self.scene.time = time_at(share);
    }

    /// Gives the scene the name that its entry now has on disk, which is no edit.
    pub fn follow_name(&mut self, name: &str) {
        let saved = self.origin.saved.iter_mut();
        let all = [&mut self.scene, &mut self.settled.0].into_iter().chain(saved);
        all.for_each(|scene| name.clone_into(&mut scene.name));
    }

    fn go_to(&mut self, parts: (Scene, Neighbours), timing: Timing, origin: Option<WorkOrigin>) {
        self.settle();
        let back =
            self.take(HistoryStep { scene: parts.0, timing, neighbours: Some(parts.1), origin });
        self.push(back);
    }

    pub fn forget_history(&mut self) {
        (self.undo, self.redo) = Default::default();
    }

    fn push(&mut self, step: HistoryStep) {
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

    /// Returns whether the step went to another scene.
    pub fn undo(&mut self) -> bool {
        self.settle();
        let Some(step) = self.undo.pop() else { return false };
        let back = self.take_from_history(step);
        self.redo.push_mut(back).neighbours.is_some()
    }

    pub fn redo(&mut self) -> bool {
        self.settle();
        let Some(step) = self.redo.pop() else { return false };
        let back = self.take_from_history(step);
        self.undo.push_mut(back).neighbours.is_some()
    }

    /// Goes to `step`, and gives the step that leads back.
    fn take(
        &mut self,
        HistoryStep { mut scene, timing, mut neighbours, mut origin }: HistoryStep,
    ) -> HistoryStep {
        match &mut neighbours {
            Some(neighbours) => std::mem::swap(neighbours, &mut self.neighbours),
            None => scene.camera.clone_from(&self.scene.camera),
        }
        origin.iter_mut().for_each(|origin| std::mem::swap(origin, &mut self.origin));
        self.settled = (scene.clone(), timing);
        let timing = std::mem::replace(&mut self.timing, timing);
        HistoryStep { scene: std::mem::replace(&mut self.scene, scene), timing, neighbours, origin }
    }

    /// Like `take`, but updates the file stamp, or reloading a changed file would cancel the step.
    fn take_from_history(&mut self, step: HistoryStep) -> HistoryStep {
        let back = self.take(step);
        if back.origin.is_some() {
            self.origin.stamp = self.path().and_then(stamp_of);
        }
        back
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
        assert_eq!(document.scene.look.tone.exposure_stops, 0.0);
        assert_eq!(document.scene.camera.zoom, 3.0);
        assert!(!document.can_undo());
        document.redo();
        assert_eq!(document.scene.look.tone.exposure_stops, 4.0);
    }

    #[test]
    fn clearing_and_loading_can_be_undone_with_their_file() {
        let mut document = Document::new(fern(), Some(Path::new("mine.toml")), None);
        document.scene = edits::cleared(&document.scene);
        document.load(Scene::preset("carpet").unwrap(), SceneSource::Stored(None, None));
        assert!(!document.has_unsaved_edits() && document.path().is_none());
        assert!(document.undo());
        assert_eq!(document.scene.game.map_count(), 0);
        assert_eq!(document.path(), Some(&*std::path::absolute("mine.toml").unwrap()));
        assert!(document.has_unsaved_edits());
        assert!(!document.undo());
        assert_eq!(document.scene, fern());
    }

    #[test]
    fn keyframes_are_added_edited_and_removed_and_a_file_holds_them_all() {
        let exposures = |document: &Document| {
            let whole = Scene::from_toml(&document.whole().to_toml()).unwrap();
            let all = [&whole].into_iter().chain(&whole.keyframes);
            all.map(|scene| scene.look.tone.exposure_stops).collect::<Vec<_>>()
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
        document.load(Scene::preset("tree").unwrap(), SceneSource::Edit);
        document.save(&path).unwrap();
        document.undo();
        assert!(document.has_unsaved_edits() && document.path() == Some(&path));
    }

    #[test]
    fn saving_replaces_neither_another_entry_nor_what_was_left_out_in_reading() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("pack.flame");
        let flame = |name: &str, variation: &str| {
            format!("<flame name='{name}'><xform weight='1' blur='1' {variation}='1'/></flame>")
        };
        let pack = flame("plain", "swirl") + &flame("odd", "no_such_variation");
        std::fs::write(&path, &pack).unwrap();
        for (entry, cause) in [(None, "2 entries"), (Some("odd"), "cannot be drawn")] {
            let mut document = Document::new(fern(), Some(&path), entry);
            let refusal = document.save(&path).err().unwrap().to_string();
            assert!(refusal.contains(cause), "{refusal}");
            assert_eq!(std::fs::read_to_string(&path).unwrap(), pack);
        }
        let mut document = Document::new(fern(), Some(&path), None);
        document.reload().unwrap();
        std::fs::write(&path, flame("new", "linear") + &pack).unwrap();
        document.reload().unwrap();
        assert_eq!(document.save(&path).unwrap().entry.unwrap(), "plain");
    }

    #[test]
    fn saving_over_a_file_of_one_entry_keeps_its_credits_and_comments() {
        let folder = tempfile::tempdir().unwrap();
        let log = "<edit nick='parent'><edit id='7'/></edit>";
        let flame = format!(
            "<!-- CC BY --><flame name='a' nick='me'><xform weight='1' blur='1'/>{log}</flame>"
        );
        let files = [
            ("one.flame", &flame[..], &["<!-- CC BY -->", "nick='me'", log][..]),
            ("one.ifs", "; by me\na { ; a line\n.5 0 0 .5 0 0 1\n}\n", &["; by me", "; a line"]),
        ];
        for (name, text, kept) in files {
            let path = folder.path().join(name);
            std::fs::write(&path, text).unwrap();
            Document::new(fern(), Some(&path), None).save(&path).unwrap();
            let saved = std::fs::read_to_string(&path).unwrap();
            assert!(kept.iter().all(|part| saved.contains(part)), "{saved}");
            assert_eq!(Scene::open(&path).unwrap().game.map_count(), 4);
        }
    }

    #[test]
    fn a_changed_file_is_read_again_and_a_broken_one_leaves_the_scene() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("scene.toml");
        let mut document = Document::new(fern(), None, None);
        document.save(&path).unwrap();
        assert!(!document.has_changed_file());
        std::fs::write(&path, "[polygon]\nn = 7").unwrap();
        assert!(document.has_changed_file());
        document.reload().unwrap();
        std::fs::write(&path, "[polygon]\nn = ").unwrap();
        assert!(document.reload().is_err());
        assert_eq!(document.scene.game.map_count(), 7);
        assert!(!document.has_changed_file());
        std::fs::write(&path, "<flame sparkle='1'><xform weight='1' blur='1'/></flame>").unwrap();
        assert!(document.reload().unwrap().concat().contains("sparkle"));
    }
}
