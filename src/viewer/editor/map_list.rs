//! Adds, removes, orders and links maps, with their weights and the rule kept in step.

use super::MapIndex;
use crate::scene::{FlameLayer, Game, MAX_MAPS, Map, Scene, map_weights};
use glam::{DAffine2, DVec2};

/// The weight that flame programs give a new map.
pub const NEW_FLAME_WEIGHT: f64 = 0.5;

/// A map that shrinks by `scale` about the middle of `square`.
pub fn shrinking(scale: f64, square: &DAffine2) -> DAffine2 {
    let middle = square.transform_point2(DVec2::splat(0.5));
    DAffine2::from_scale_angle_translation(DVec2::splat(scale), 0.0, middle * (1.0 - scale))
}

/// Adds a [`shrinking`] map.
pub fn add_shrinking(scene: &mut Scene, scale: f64, square: &DAffine2) -> Option<MapIndex> {
    let total: f64 = scene.maps()?.iter().filter_map(|map| map.weight).sum();
    // Among weighted maps, the new one gets about the share that its area would give it.
    let weight = (total > 0.0).then_some(total * scale * scale);
    let z_part = scene.game.is_in_space().then_some([0.0, 0.0, 0.0, 0.0, scale, 0.0]);
    let map = Map { weight, z_part, ..Map::new(shrinking(scale, square)) };
    add(scene, map)
}

/// Adds `map`, which may come from another scene. It has a weight only if the others have.
pub fn add(scene: &mut Scene, mut map: Map) -> Option<MapIndex> {
    let (maps, last_layer) = (scene.maps()?, scene.layers.len().saturating_sub(1));
    if maps.len() >= MAX_MAPS {
        return None;
    }
    if let Some(first) = maps.first() {
        map.weight = first.weight.and(map.weight.or(Some(NEW_FLAME_WEIGHT)));
    }
    map.layer = map.layer.min(last_layer);
    let place = maps.len();
    MapIndex::Main(place).list_mut(scene)?.push(map);
    scene.rule.grow(place + 1);
    Some(MapIndex::Main(place))
}

pub fn add_final(scene: &mut Scene, map: Map) -> Option<MapIndex> {
    let place = scene.final_maps.len();
    if place >= FlameLayer::MOST {
        return None;
    }
    let layer = map.layer.min(scene.layers.len().saturating_sub(1));
    MapIndex::Final(place).list_mut(scene)?.push(Map { weight: None, layer, ..map });
    Some(MapIndex::Final(place))
}

/// The copy of a main map takes the original's row and column of the rule.
pub fn duplicate(scene: &mut Scene, index: MapIndex) -> Option<MapIndex> {
    let map = index.get(scene)?.clone();
    let MapIndex::Main(original) = index else { return add_final(scene, map) };
    let copy = add(scene, map)?.place();
    let matrix = &mut scene.rule.matrix;
    if !matrix.is_empty() {
        matrix.iter_mut().for_each(|row| row[copy] = row[original]);
        matrix[copy] = matrix[original].clone();
    }
    Some(MapIndex::Main(copy))
}

pub fn delete(scene: &mut Scene, index: MapIndex) {
    let place = index.place();
    let Some(maps) = index.list_mut(scene).filter(|maps| place < maps.len()) else { return };
    maps.remove(place);
    if index == MapIndex::Main(place) && place < scene.rule.matrix.len() {
        scene.rule.matrix.remove(place);
        scene.rule.matrix.iter_mut().for_each(|row| _ = row.remove(place));
    }
}

/// Whether the main maps can be reordered or linked with no change to the picture. A rule about
/// repeats goes by their order and number, and no matrix can take its place.
pub fn may_rearrange(scene: &Scene) -> bool {
    scene.rule.forbid_after_repeat.is_empty()
}

/// Swaps a map with the one at `other` in its list. Main maps keep their colours and their rule,
/// so the picture stays as it was.
pub fn swap(scene: &mut Scene, index: MapIndex, other: usize) -> Option<MapIndex> {
    let place = index.place();
    index.get(scene).and(index.at(other).get(scene))?;
    if index == MapIndex::Main(place) {
        may_rearrange(scene).then_some(())?;
        pin_colors(scene);
        if !scene.rule.forbid.is_empty() {
            write_rule_as_matrix(scene);
        }
        let matrix = &mut scene.rule.matrix;
        if !matrix.is_empty() {
            matrix.swap(place, other);
            matrix.iter_mut().for_each(|row| row.swap(place, other));
        }
    }
    index.list_mut(scene)?.swap(place, other);
    Some(index.at(other))
}

/// Adds a map that always follows map `parent`, follows no other, and is drawn in its place. The
/// new map does nothing yet, so the picture stays as it was.
pub fn add_linked(scene: &mut Scene, parent: usize) -> Option<MapIndex> {
    let maps = scene.maps().filter(|maps| maps.len() < MAX_MAPS && may_rearrange(scene))?;
    let (weights, &Map { opacity, unmuted_opacity, layer, .. }) =
        (map_weights(maps).ok()?, maps.get(parent)?);
    scene.game.set_weights(&weights).ok()?;
    pin_colors(scene);
    write_rule_as_matrix(scene);
    let color = scene.map_colors()[parent];
    let original = MapIndex::Main(parent).get_mut(scene)?;
    (original.opacity, original.unmuted_opacity) = (0.0, None);
    let (color, palette_index) = (original.color.and(Some(color)), original.palette_index);
    let still = Map { color, palette_index, color_speed: 0.0, spin: 0.0, ..Map::identity() };
    let child = add(scene, Map { opacity, unmuted_opacity, layer, ..still })?.place();
    let matrix = &mut scene.rule.matrix;
    matrix.iter_mut().for_each(|row| row[child] = 0.0);
    matrix[child] = std::mem::replace(&mut matrix[parent], vec![0.0; child + 1]);
    matrix[parent][child] = 1.0;
    Some(MapIndex::Main(child))
}

/// Gives each map the colour that it now has by its place in the list.
fn pin_colors(scene: &mut Scene) {
    let (colors, by_palette) = (scene.map_colors(), scene.coloring() == crate::Coloring::Palette);
    let Game::Maps(maps) = &mut scene.game else { return };
    for (place, (map, &color)) in maps.iter_mut().zip(&colors).enumerate() {
        match by_palette {
            true => {
                _ = map.palette_index.get_or_insert(Map::spaced_palette_index(place, colors.len()))
            }
            false => map.color = Some(color),
        }
    }
}

/// Turns forbidden offsets, which go by the maps' order, into a full matrix.
fn write_rule_as_matrix(scene: &mut Scene) {
    scene.rule.matrix = scene.rule.full_matrix(scene.game.map_count());
    scene.rule.forbid.clear();
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::viewer::editor::edits::free_the_maps;
    use crate::{Backend, Renderer, Settings};

    fn pinwheel() -> Scene {
        let mut scene = Scene::preset("pinwheel").unwrap();
        free_the_maps(&mut scene);
        scene
    }

    #[test]
    fn the_rule_follows_maps_that_come_and_go() {
        let mut scene = pinwheel();
        assert_eq!(duplicate(&mut scene, MapIndex::Main(1)), Some(MapIndex::Main(5)));
        assert_eq!(scene.rule.matrix[5], scene.rule.matrix[1]);
        assert_eq!(add_shrinking(&mut scene, 0.5, &DAffine2::IDENTITY), Some(MapIndex::Main(6)));
        let last = add_final(&mut scene, Map::identity().with_weight(1.0)).unwrap();
        assert_eq!(Scene::from_toml(&scene.to_toml()).unwrap(), scene);
        for index in [last, MapIndex::Main(5), MapIndex::Main(5)] {
            delete(&mut scene, index);
        }
        assert_eq!(scene, pinwheel());
    }

    #[test]
    fn reordering_and_linking_leave_the_measure_as_it_was() {
        let shares = |scene: &Scene| {
            let settings = Settings { points: Some(400_000), ..Settings::new(12, 12) };
            let hits = Renderer::new(Backend::Cpu).unwrap().count(scene, &settings).unwrap();
            let total = hits.iter().sum::<u64>() as f64;
            Vec::from_iter(hits.into_iter().map(|hits| hits as f64 / total))
        };
        let mut scene = pinwheel();
        scene.rule.forbid = vec![2];
        scene.game.set_weights(&[1.0, 2.0, 3.0, 1.0, 5.0]).unwrap();
        scene.camera = scene.camera.with_center([0.0; 2]).unwrap().with_span(2.2);
        let (before, colors) = (shares(&scene), scene.map_colors());
        let distance = |scene: &Scene| {
            shares(scene).iter().zip(&before).map(|(a, b)| (a - b).abs()).sum::<f64>() / 2.0
        };
        swap(&mut scene, MapIndex::Main(1), 2).unwrap();
        assert!(distance(&scene) < 0.02 && scene.map_colors()[2] == colors[1]);
        let child = add_linked(&mut scene, 4).unwrap();
        assert!(distance(&scene) < 0.02, "{}", distance(&scene));
        child.get_mut(&mut scene).unwrap().affine.translation.x = 0.3;
        assert!(distance(&scene) > 0.1);
        scene.rule.forbid_after_repeat = vec![1];
        let before = scene.clone();
        assert_eq!(
            (swap(&mut scene, MapIndex::Main(1), 2), add_linked(&mut scene, 0)),
            (None, None)
        );
        assert_eq!(scene, before);
    }
}
