//! The scenes that File > New starts from.

use super::map_list::NEW_FLAME_WEIGHT;
use crate::scene::{Camera, Coloring, Corners, Curve, Game, Map, Palette, Polygon, Scene, Tone};

/// Clifford Pickover's attractor, whose every parameter changes the picture.
const FORMULA: &str =
    "a = -1.4; b = 1.6; c = 1; d = 0.7\nx' = sin(a*y) + c*cos(a*x)\ny' = sin(b*x) + d*cos(b*y)";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NewScene {
    Flame,
    Affine,
    Polygon,
    Formula,
}

pub fn new_scene(kind: NewScene) -> Scene {
    match kind {
        NewScene::Flame => flame(),
        NewScene::Formula => Scene::new(Game::Maps(Vec::from_iter(Map::formula(FORMULA)))),
        NewScene::Affine => {
            let maps = [[0.0, 0.0], [0.5, 0.0], [0.0, 0.5]].map(|at| Map::similarity(0.5, 0.0, at));
            Scene::new(Game::Maps(maps.into()))
        }
        NewScene::Polygon => Scene::new(Game::Polygon(Polygon::new(Corners::Regular(3)))),
    }
}

/// Two plain maps that make a spiral, so that there is a picture before the first variation.
fn flame() -> Scene {
    let arm = Map::similarity(0.9, 40.0, [0.0, 0.0]).with_weight(6.0 * NEW_FLAME_WEIGHT);
    let bud = Map::similarity(0.3, 0.0, [1.1, 0.0]).with_weight(NEW_FLAME_WEIGHT);
    let maps =
        vec![arm.with_palette_index(0.0).with_color_speed(0.12), bud.with_palette_index(1.0)];
    let mut scene = Scene::new(Game::Maps(maps));
    scene.camera = Camera { center: Some(Default::default()), span: Some(3.2), ..scene.camera };
    scene.look.coloring = Some(Coloring::Palette);
    scene.look.palette = Palette::named("dusk").unwrap_or_default();
    scene.look.tone = Tone::new(Curve::Flame).with_brightness(8.0).with_gamma(3.0);
    scene
}
