//! Changes to a scene that have to keep its weights and its rule in step.

use crate::scene::{Corners, Cut, Game, MAX_MAPS, Map, Polygon, Rule, Scene};
use glam::{DAffine2, DVec2};

/// A cut this near a kissing one snaps to it.
const SNAP_DISTANCE: f64 = 0.015;

/// Adds a map that shrinks by `scale` about the middle of `square`. Gives its number.
pub fn add_map(scene: &mut Scene, scale: f64, square: &DAffine2) -> Option<usize> {
    let Game::Maps(maps) = &scene.game else { return None };
    let middle = square.transform_point2(DVec2::splat(0.5));
    let affine =
        DAffine2::from_scale_angle_translation(DVec2::splat(scale), 0.0, middle * (1.0 - scale));
    let total: Option<f64> = maps.iter().map(|map| map.weight).sum();
    // Among weighted maps it gets about the share that its area would.
    let weight = total
        .filter(|_| !maps.is_empty())
        .map(|total| if total > 0.0 { total * scale * scale } else { 1.0 });
    let lift = scene.game.is_in_space().then_some([0.0, 0.0, 0.0, 0.0, scale, 0.0]);
    push(scene, Map { weight, lift, ..Map::new(affine) }, None)
}

/// The copy stands a little to one side, so that it can be seen.
pub fn duplicate_map(scene: &mut Scene, index: usize, square: &DAffine2) -> Option<usize> {
    let Game::Maps(maps) = &scene.game else { return None };
    let mut copy = maps.get(index)?.clone();
    copy.affine.translation += square.transform_vector2(DVec2::splat(0.06));
    push(scene, copy, Some(index))
}

/// `like` is the map whose row and column of the rule the new one takes.
fn push(scene: &mut Scene, map: Map, like: Option<usize>) -> Option<usize> {
    let Game::Maps(maps) = &mut scene.game else { return None };
    if maps.len() >= MAX_MAPS {
        return None;
    }
    maps.push(map);
    let matrix = &mut scene.rule.matrix;
    if let Some(like) = like.filter(|_| !matrix.is_empty()) {
        matrix.iter_mut().for_each(|row| row.push(row[like]));
        matrix.push(matrix[like].clone());
    }
    scene.rule.grow(maps.len());
    Some(maps.len() - 1)
}

pub fn delete_map(scene: &mut Scene, index: usize) {
    if let Game::Maps(maps) = &mut scene.game
        && index < maps.len()
    {
        maps.remove(index);
        if index < scene.rule.matrix.len() {
            scene.rule.matrix.remove(index);
            scene.rule.matrix.iter_mut().for_each(|row| _ = row.remove(index));
        }
    }
}

pub fn clear_maps(scene: &mut Scene) {
    (scene.game, scene.rule) = (Game::Maps(Vec::new()), Rule::default());
    (scene.final_maps, scene.layers, scene.projection) = Default::default();
}

/// Turns a polygon game of one cut into the same game as free maps.
pub fn free_the_maps(scene: &mut Scene) {
    if let Some(maps) = scene.free_maps() {
        scene.game = Game::Maps(maps);
    }
}

/// Drops the weights and the rule's matrix if they were for another number of targets.
pub fn fit_to_targets(scene: &mut Scene) {
    let count = scene.game.map_count();
    if let Game::Polygon(polygon) = &mut scene.game {
        polygon.weights.take_if(|weights| weights.len() != count);
    }
    if scene.rule.matrix.len() != count {
        scene.rule.matrix.clear();
    }
}

pub fn move_vertex(polygon: &mut Polygon, index: usize, to: DVec2) {
    let mut vertices = polygon.corners.flat();
    if let Some(vertex) = vertices.get_mut(index) {
        *vertex = to;
        polygon.corners = Corners::Free(vertices);
    }
}

/// `value`, or the kissing cut that it is near.
pub fn snapped_cut(polygon: &Polygon, value: f64) -> Cut {
    let is_near = |&cut: &Cut| (polygon.cut_value(cut) - value).abs() < SNAP_DISTANCE;
    [Cut::Kiss, Cut::KissOuter].into_iter().find(is_near).unwrap_or(Cut::Value(value))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::system::System;

    #[test]
    fn the_rule_follows_maps_that_come_and_go() {
        let mut scene = Scene::preset("pinwheel").unwrap();
        free_the_maps(&mut scene);
        let before = scene.clone();
        assert_eq!(duplicate_map(&mut scene, 1, &DAffine2::IDENTITY), Some(5));
        assert_eq!(scene.rule.matrix[5], scene.rule.matrix[1]);
        assert_eq!(add_map(&mut scene, 0.5, &DAffine2::IDENTITY), Some(6));
        scene.validate().unwrap();
        delete_map(&mut scene, 5);
        delete_map(&mut scene, 5);
        assert_eq!(scene, before);
    }

    #[test]
    fn freed_maps_have_the_polygon_s_measure() {
        let mut scene = Scene::preset("gasket-weighted").unwrap();
        let moments = |scene: &Scene| System::lower(scene).unwrap().moments().unwrap();
        let before = moments(&scene);
        free_the_maps(&mut scene);
        assert!(matches!(scene.game, Game::Maps(_)));
        assert!(
            moments(&scene).mean.abs_diff_eq(before.mean, 1e-12)
                && moments(&scene).variance.abs_diff_eq(before.variance, 1e-12)
        );
    }

    #[test]
    fn a_cut_snaps_to_both_kisses() {
        let pentagon = Polygon::new(Corners::Regular(5));
        assert_eq!(
            [0.61, 1.39, 0.7].map(|value| snapped_cut(&pentagon, value)),
            [Cut::Kiss, Cut::KissOuter, Cut::Value(0.7)]
        );
    }
}
