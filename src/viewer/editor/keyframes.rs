//! The keyframes around the scene that is being edited, which is itself one of them.

use crate::scene::{Scene, Timing};

#[derive(Clone, Default, PartialEq)]
pub struct Neighbours {
    before: Vec<Scene>,
    after: Vec<Scene>,
    /// True if the scene was copied from the previous keyframe. It does not count until it differs.
    is_copy: bool,
}

impl Neighbours {
    /// Splits a scene as a file holds it into the keyframe at index `place` and its neighbours.
    pub fn part(mut whole: Scene, place: usize, is_copy: bool) -> (Scene, Self) {
        let mut keyframes = std::mem::take(&mut whole.keyframes);
        let place = place.min(keyframes.len());
        keyframes.insert(0, Scene { timing: Timing::default(), ..whole });
        let (scene, neighbours) = Self::part_at(keyframes, place);
        (scene, Self { is_copy, ..neighbours })
    }

    /// `place` must be a valid index into `keyframes`.
    pub fn part_at(mut keyframes: Vec<Scene>, place: usize) -> (Scene, Self) {
        let after = keyframes.split_off(place + 1);
        (keyframes.remove(place), Self { before: keyframes, after, is_copy: false })
    }

    pub fn join(&self, scene: &Scene) -> Scene {
        nested(self.around(scene).0)
    }

    /// The arguments that `part` takes to give these neighbours and `scene` back.
    pub fn join_all(&self, scene: &Scene) -> (Scene, usize, bool) {
        let all = self.before.iter().chain([scene]).chain(&self.after);
        (nested(all.collect()), self.before.len(), self.is_copy)
    }

    /// All the keyframes, and the place of `scene` among them.
    pub fn around<'a>(&'a self, scene: &'a Scene) -> (Vec<&'a Scene>, usize) {
        let is_same = |last: &Scene| *scene == Scene { time: scene.time, ..last.clone() };
        let counts = !(self.is_copy && self.before.last().is_some_and(is_same));
        let all = self.before.iter().chain(counts.then_some(scene)).chain(&self.after);
        (all.collect(), self.before.len() - usize::from(!counts))
    }

    /// The keyframes before the scene, and those after it.
    pub fn others_mut(&mut self) -> [&mut [Scene]; 2] {
        [&mut self.before, &mut self.after]
    }

    pub fn with_copy_of(&self, scene: &Scene) -> (Scene, Self) {
        let mut neighbours = Self { is_copy: true, ..self.clone() };
        neighbours.before.push(scene.clone());
        (Scene { time: None, ..scene.clone() }, neighbours)
    }
}

/// The first of `keyframes`, with the others inside.
fn nested(keyframes: Vec<&Scene>) -> Scene {
    Scene { keyframes: keyframes[1..].iter().copied().cloned().collect(), ..keyframes[0].clone() }
}
