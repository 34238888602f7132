//! Scenes that can be drawn, but show next to nothing.

use super::{Effort, System, bounding_box};
use crate::scene::{Background, Coloring, Game, Scene};

impl Scene {
    /// The reasons, if any, why the scene's picture shows next to nothing: its attractor is one
    /// point, or its ink is the colour of its background.
    pub fn reasons_for_blank_picture(&self) -> Vec<String> {
        one_point(self).into_iter().chain(unseen_ink(self)).collect()
    }
}

/// A warning if all of the attractor is in one place. That often means a misread file.
pub fn one_point(scene: &Scene) -> Option<String> {
    // The renderer itself warns of a formula's fixed point.
    if matches!(scene.game, Game::Julia(_)) || scene.is_single_formula() {
        return None;
    }
    let (low, high) = bounding_box(System::lower_with(scene, Effort::Quick).ok()?.outline());
    let [x, y] = low.midpoint(high).to_array().map(|value| (value * 1e6).round() / 1e6 + 0.0);
    let why =
        if scene.game.map_count() == 1 { "there is only one map" } else { "every map leads there" };
    ((high - low).max_element() <= 1e-11 * low.length().max(1e-20))
        .then(|| format!("the whole scene is one point, ({x}, {y}): {why}"))
}

pub fn unseen_ink(scene: &Scene) -> Option<String> {
    let is_unseen = scene.coloring() == Coloring::None
        && scene.look.background == Background::Solid(scene.look.ink());
    is_unseen.then(|| "the ink is the colour of the background, so nothing shows".to_owned())
}
