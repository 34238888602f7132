//! The shapes and points of a scene that the user can drag.

use super::{MapIndex, Parallelogram};
use crate::scene::{Game, Scene};
use glam::{DAffine2, DVec2};

/// One of a map's two affine transforms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MapTransform {
    pub map: MapIndex,
    pub is_post: bool,
}

impl MapTransform {
    pub fn get(self, scene: &Scene) -> Option<DAffine2> {
        self.map.get(scene).map(|map| if self.is_post { map.post } else { map.affine })
    }

    pub fn get_mut(self, scene: &mut Scene) -> Option<&mut DAffine2> {
        self.map
            .get_mut(scene)
            .map(|map| if self.is_post { &mut map.post } else { &mut map.affine })
    }
}

/// The shape of each free map and final map, and of `selected` if that is a post transform. In
/// space there are none.
pub fn shapes(
    scene: &Scene,
    square: &DAffine2,
    selected: Option<MapTransform>,
) -> Vec<(MapTransform, Parallelogram)> {
    if scene.is_affine_in_space() {
        return Vec::new();
    }
    let all = MapIndex::all(scene).map(|map| MapTransform { map, is_post: false });
    let shape = |each: MapTransform| Some((each, Parallelogram(each.get(scene)? * *square)));
    all.chain(selected.filter(|selected| selected.is_post)).filter_map(shape).collect()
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
    let shapes = if scene.is_flame() { Vec::new() } else { shapes(scene, square, None) };
    shapes.iter().flat_map(|(_, shape)| shape.corners()).chain(points(scene)).collect()
}
