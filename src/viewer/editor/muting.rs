//! Mute and Solo, which set opacities and remember what those were.

use super::MapIndex;
use crate::scene::{Game, Map, Scene};

pub fn is_muted(map: &Map) -> bool {
    map.opacity == 0.0
}

fn set_opacity_for_now(map: &mut Map, opacity: f64) {
    let usual = map.unmuted_opacity.unwrap_or(map.opacity);
    (map.opacity, map.unmuted_opacity) = (opacity, (usual != opacity).then_some(usual));
}

fn visible_opacity(map: &Map) -> f64 {
    [map.unmuted_opacity, Some(map.opacity)].into_iter().flatten().find(|&o| o > 0.0).unwrap_or(1.0)
}

/// A muted main map still moves the walker, but its points are not drawn. A muted final map is
/// passed over.
pub fn toggle_mute(map: &mut Map) {
    set_opacity_for_now(map, if is_muted(map) { visible_opacity(map) } else { 0.0 });
}

/// Whether Solo or Mute has left `index` as the only main map that is drawn.
pub fn is_solo(scene: &Scene, index: MapIndex) -> bool {
    let maps = scene.maps().unwrap_or_default();
    let is_as_solo = |(place, map)| is_muted(map) != (MapIndex::Main(place) == index);
    maps.iter().enumerate().all(is_as_solo) && maps.iter().any(|map| map.unmuted_opacity.is_some())
}

/// Draws only the main map `index` or, if it is solo already, gives every map its opacity back.
pub fn toggle_solo(scene: &mut Scene, index: MapIndex) {
    let was_solo = is_solo(scene, index);
    let Game::Maps(maps) = &mut scene.game else { return };
    for (place, map) in maps.iter_mut().enumerate() {
        let opacity = match () {
            _ if was_solo => map.unmuted_opacity.unwrap_or(map.opacity),
            _ if MapIndex::Main(place) == index => visible_opacity(map),
            _ => 0.0,
        };
        set_opacity_for_now(map, opacity);
    }
}

#[cfg(test)]
#[test]
fn solo_and_mute_give_back_every_opacity_even_through_a_file() {
    let maps = [0.7, 0.0, 1.0].map(|opacity| Map::identity().with_opacity(opacity));
    let before = Scene::new(Game::Maps(maps.into()));
    let opacities = |scene: &Scene| Vec::from_iter(scene.maps().unwrap().iter().map(Map::opacity));
    let mut scene = before.clone();
    toggle_solo(&mut scene, MapIndex::Main(0));
    assert_eq!(opacities(&scene), [0.7, 0.0, 0.0]);
    toggle_solo(&mut scene, MapIndex::Main(1));
    assert_eq!(opacities(&scene), [0.0, 1.0, 0.0]);
    let mut scene = Scene::from_toml(&scene.to_toml()).unwrap();
    toggle_solo(&mut scene, MapIndex::Main(1));
    assert_eq!(scene, before);
    for muted in [[0.0, 0.0, 1.0], [0.7, 0.0, 1.0]] {
        toggle_mute(MapIndex::Main(0).get_mut(&mut scene).unwrap());
        assert_eq!(opacities(&scene), muted);
    }
    assert_eq!(scene, before);
}
