//! The shapes and points of a scene that the user can drag.

use super::Parallelogram;
use crate::scene::{Game, Scene};
use glam::{DAffine2, DVec2};

/// The shape of each free map. In space there are none.
pub fn shapes(scene: &Scene, square: &DAffine2) -> Vec<Parallelogram> {
    let Game::Maps(maps) = &scene.game else { return Vec::new() };
    let flat = maps.iter().filter(|_| !scene.is_affine_in_space());
    flat.map(|map| Parallelogram(map.affine * *square)).collect()
}

/// The points that can be dragged.
pub fn points(scene: &Scene) -> Vec<DVec2> {
    match &scene.game {
        Game::Maps(_) => Vec::new(),
        Game::Polygon(_) if scene.is_affine_in_space() => Vec::new(),
        Game::Polygon(polygon) => polygon.corners.flat(),
        Game::Julia(julia) => vec![julia.c],
    }
}

/// What a fitted view should also hold. A flame's shapes may lie anywhere, so they are left out.
pub fn handle_places(scene: &Scene, square: &DAffine2) -> Vec<DVec2> {
    let shapes = if scene.is_flame() { Vec::new() } else { shapes(scene, square) };
    shapes.iter().flat_map(Parallelogram::corners).chain(points(scene)).collect()
}
