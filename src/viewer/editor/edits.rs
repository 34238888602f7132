//! Changes to a map's variations and to a polygon.

use crate::scene::{Corners, Cut, Cuts, Game, Look, Map, Polygon, Scene, Shading};
use crate::variation::{Kind, Variation};
use glam::DVec2;

/// A cut this near a kissing cut snaps to it: about two screen points of the slider each way.
const SNAP_DISTANCE: f64 = 0.035;
const ADDED_WEIGHT: f64 = 0.3;

/// A scene with no maps, which keeps only the look of `scene`.
pub fn cleared(scene: &Scene) -> Scene {
    let look = Look { shading: Shading::default(), ..scene.look.clone() };
    Scene { look, ..Scene::new(Game::Maps(Vec::new())) }
}

/// Adds a variation. A plain map also gets `linear`, so that the picture bends and does not jump.
pub fn add_variation(map: &mut Map, kind: &'static Kind) {
    if map.variations.is_empty() {
        map.variations.push(Variation::linear(1.0));
        if kind.name == "linear" {
            return;
        }
    }
    // The variation is looked up by name, which in some dialects means the general form of another.
    let Variation { dialect, preserves_z, .. } = map.variations[0];
    let added = Variation::named(kind.name, dialect, ADDED_WEIGHT);
    map.variations
        .extend(added.map(|added| Variation { preserves_z, ..added.with_usable_defaults() }));
}

/// As [`add_variation`], but a plain map gets the variation alone, as flames are usually built.
pub fn add_variation_to_flame(map: &mut Map, kind: &'static Kind) {
    let was_plain = map.variations.is_empty();
    add_variation(map, kind);
    if was_plain {
        map.variations.drain(..map.variations.len() - 1);
        map.variations[0].weight = 1.0;
    }
}

/// Adds a formula to type over. A plain map gets it alone, and it bends that map only a little.
pub fn add_formula(map: &mut Map) {
    let weight = if map.variations.is_empty() { 1.0 } else { ADDED_WEIGHT };
    let text = "a = 0.1\nx' = x + a*sin(3y)\ny' = y + a*sin(3x)";
    map.variations.extend(Variation::from_formula(text, weight));
}

pub fn remove_variation(map: &mut Map, place: usize) {
    map.variations.remove(place);
    if map.variations == [Variation::linear(1.0)] {
        map.variations.clear();
    }
}

/// Turns a polygon game of one cut into the same game as free maps.
pub fn free_the_maps(scene: &mut Scene) {
    if let Some(maps) = scene.free_maps() {
        scene.game = Game::Maps(maps);
    }
}

/// Gives a polygon the weights and the rule that it had `before`, as far as they fit its number of
/// targets. Lists what does not fit.
pub fn fit_to_targets(scene: &mut Scene, before: &Scene) -> Vec<String> {
    let (count, earlier_count) = (scene.game.map_count(), before.game.map_count());
    let (Game::Polygon(polygon), Game::Polygon(earlier)) = (&mut scene.game, &before.game) else {
        return Vec::new();
    };
    (polygon.weights, scene.rule) = (earlier.weights.clone(), before.rule.clone());
    let mut lost = Vec::new();
    if count == earlier_count {
        return lost;
    }
    lost.extend(polygon.weights.take().map(|_| "the weights".to_owned()));
    if !std::mem::take(&mut scene.rule.matrix).is_empty() {
        lost.push("the rule's matrix".to_owned());
    }
    for offsets in [&mut scene.rule.forbid, &mut scene.rule.forbid_after_repeat] {
        offsets.iter_mut().for_each(|offset| *offset %= earlier_count.max(1) as i32);
        let too_far = offsets.extract_if(.., |offset| offset.unsigned_abs() as usize >= count);
        lost.extend(too_far.map(|offset| format!("the rule against {offset} places on")));
    }
    lost
}

/// Whether the copies just touch at a kissing cut. That holds for any triangle, regular or not.
pub fn can_kiss(corners: &Corners) -> bool {
    matches!(corners, Corners::Regular(_) | Corners::Solid(_)) || corners.count() == 3
}

/// Sets the corners. If their copies cannot kiss, a kissing cut becomes its former numeric value.
pub fn set_corners(polygon: &mut Polygon, corners: Corners) {
    if !can_kiss(&corners) {
        let value = |&cut: &Cut| Cut::Value(polygon.cut_value(cut));
        polygon.cuts = match &polygon.cuts {
            Cuts::Each(cuts) => Cuts::Each(cuts.iter().map(value).collect()),
            Cuts::Sweep(from, to) => Cuts::Sweep(value(from), value(to)),
        };
    }
    polygon.corners = corners;
}

pub fn move_vertex(polygon: &mut Polygon, index: usize, to: DVec2) {
    let mut vertices = polygon.corners.flat();
    if let Some(vertex) = vertices.get_mut(index) {
        *vertex = to;
        set_corners(polygon, Corners::Free(vertices));
    }
}

/// `value`, or the kissing cut that it is near.
pub fn snapped_cut(polygon: &Polygon, value: f64) -> Cut {
    let is_near = |&cut: &Cut| {
        can_kiss(&polygon.corners) && (polygon.cut_value(cut) - value).abs() < SNAP_DISTANCE
    };
    [Cut::Kiss, Cut::KissOuter].into_iter().find(is_near).unwrap_or(Cut::Value(value))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::system::System;
    use glam::DAffine2;

    #[test]
    fn freed_maps_have_the_polygon_s_measure() {
        let mut scene = Scene::preset("gasket-weighted").unwrap();
        let moments = |scene: &Scene| System::lower(scene).unwrap().moments().unwrap();
        let before = moments(&scene);
        free_the_maps(&mut scene);
        assert!(matches!(scene.game, Game::Maps(_)));
        assert!(moments(&scene).mean.abs_diff_eq(before.mean, 1e-12));
        assert!(moments(&scene).variance.abs_diff_eq(before.variance, 1e-12));
    }

    #[test]
    fn every_variation_starts_with_a_shape_and_leaves_no_trace() {
        use crate::program::{Numbers, Program};
        use crate::variation::{kinds, probe};
        let plain = Map::new(DAffine2::from_scale(DVec2::splat(0.5)));
        let mut shapeless = Vec::new();
        for kind in kinds() {
            let mut map = plain.clone();
            add_variation(&mut map, kind);
            let added = map.variations.last().unwrap();
            let program = Program::new(probe::record_alone(added, Numbers::Fixed));
            let results = probe::on_cpu(&program, &probe::INPUTS.repeat(2), &probe::seeds(16));
            let finite: Vec<_> =
                results.iter().filter(|at| at.iter().all(|x| x.is_finite())).collect();
            if finite.len() < 3 || finite.iter().all(|at| *at == finite[0]) {
                shapeless.push(kind.name);
            }
            let last = map.variations.len() - 1;
            remove_variation(&mut map, last);
            assert_eq!(map, plain, "{}", kind.name);
        }
        // These only set or shift z, whatever the point, and leave the shape to other variations.
        assert_eq!(shapeless, ["flatten", "zscale_wf", "ztranslate"]);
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
