//! Lists of maps that stand in for two games of unlike kinds.

use super::align::keeps_numbers;
use crate::plan::View;
use crate::scene::{Coloring, Cut, Cuts, Game, Map, Polygon, Scene, Shading, Targets};
use crate::variation::{Dialect, Variation};
use glam::DAffine2;

/// A scene as a list of maps, and whether that draws the same picture.
pub struct StandIn {
    pub scene: Scene,
    pub is_exact: bool,
}

/// Whether the two games' numbers can be mixed one for one, with no alignment.
pub fn are_alike([first, last]: [&Scene; 2]) -> bool {
    let games = match (&first.game, &last.game) {
        (Game::Julia(a), Game::Julia(b)) => a.steered == b.steered,
        (Game::Polygon(a), Game::Polygon(b)) => {
            let shape = |polygon: &Polygon| {
                let cuts = if let Cuts::Each(cuts) = &polygon.cuts { cuts.len() } else { 0 };
                (polygon.corners.count(), polygon.corners.are_in_space(), polygon.targets, cuts)
            };
            // The edges and faces of corners that move in space come and go.
            let keeps_targets = !a.corners.are_in_space() || a.targets == Targets::VERTICES;
            shape(a) == shape(b) && (keeps_targets || a.corners == b.corners)
        }
        _ => false,
    };
    games && first.rule.forbid_after_repeat == last.rule.forbid_after_repeat
}

/// Both scenes as lists of maps; `None` if their maps lie in different layers, or if one is a
/// single formula that the other is not.
pub fn stand_ins(scenes: [&Scene; 2]) -> Option<[StandIn; 2]> {
    let mut both = scenes.map(as_maps);
    let in_space = both.iter().any(|stand_in| stand_in.scene.game.is_in_space());
    both.iter_mut().filter(|_| in_space).for_each(|stand_in| move_into_space(&mut stand_in.scene));
    let [first, last] = both.each_ref().map(|stand_in| &stand_in.scene);
    let maps = [first, last].map(|scene| scene.free_maps().unwrap_or_default());
    let layers = |scene: &Scene, maps: &[Map]| {
        let of = |maps: &[Map]| maps.iter().map(|map| map.layer).collect::<Vec<_>>();
        (!scene.layers.is_empty()).then(|| (scene.layers.len(), of(maps), of(&scene.final_maps)))
    };
    if layers(first, &maps[0]) != layers(last, &maps[1]) {
        return None;
    }
    // Between two unlike strange attractors lie mostly fixed points and escapes.
    let are_like_formulas = || {
        let [ours, theirs] = [first, last].map(|scene| Vec::from_iter(scene.formula_terms()));
        ours.len() == theirs.len()
            && ours.iter().zip(theirs).all(|(a, b)| a.is_like(b))
            && keeps_numbers([&maps[0], &maps[1]], first.transition.maps)
    };
    if scenes.iter().any(|scene| scene.is_single_formula()) && !are_like_formulas() {
        return None;
    }
    let keeps_repeats = first.rule.forbid_after_repeat == last.rule.forbid_after_repeat
        && keeps_numbers([&maps[0], &maps[1]], first.transition.maps);
    let can_be_solid = [first, last].iter().all(|scene| !scene.has_flame_parts())
        && maps.iter().flatten().all(Map::blends_plainly);
    let is_affine = |scene: &Scene, maps: &[Map]| {
        maps.iter().chain(&scene.final_maps).all(|map| map.as_affine_3d().is_some())
    };
    let are_affine = [is_affine(first, &maps[0]), is_affine(last, &maps[1])];
    for (end, StandIn { scene, is_exact }) in both.iter_mut().enumerate() {
        // Mixed with nonlinear maps, affine ones blend their colours differently, and even a faint
        // inversion tears their picture apart.
        if are_affine[end] && !are_affine[1 - end] && scene.coloring() != Coloring::Palette {
            *is_exact = false;
        }
        if !keeps_repeats && !std::mem::take(&mut scene.rule.forbid_after_repeat).is_empty() {
            *is_exact = false;
        }
        if !can_be_solid && std::mem::take(&mut scene.look.shading) == Shading::Solid {
            *is_exact = false;
        }
    }
    Some(both)
}

fn as_maps(original: &Scene) -> StandIn {
    let (mut scene, is_exact) = (original.clone(), original.free_maps().is_some());
    scene.look.coloring = Some(original.coloring());
    match &mut scene.game {
        _ if is_exact => {}
        Game::Polygon(polygon) => {
            let cut = if let Cuts::Each(cuts) = &polygon.cuts { cuts[0] } else { Cut::Kiss };
            polygon.cuts = Cuts::Each(vec![cut]);
            scene.look.coloring.take_if(|coloring| *coloring == Coloring::Cut);
        }
        Game::Julia(julia) => {
            let root =
                Variation::with_parameters(("julian", Dialect::Flam3), 1.0, &[("power", 2.0)]);
            let shift = Map::new(DAffine2::from_translation(-julia.c));
            scene.game = Game::Maps(vec![Map { variations: Vec::from_iter(root), ..shift }; 2]);
        }
        Game::Maps(_) => {}
    }
    scene.game = Game::Maps(scene.free_maps().unwrap_or_default());
    StandIn { scene, is_exact }
}

/// Gives maps of the plane a z, which stays 0.
fn move_into_space(scene: &mut Scene) {
    let (is_flame, weights) = (scene.has_flame_parts(), scene.game.weights());
    let Game::Maps(maps) = &mut scene.game else { return };
    // Default weights go by area, which a z part would change, so make them explicit first.
    if let (Ok(weights), true) = (weights, maps.iter().any(|map| map.weight.is_none())) {
        maps.iter_mut().zip(weights).for_each(|(map, weight)| map.weight = Some(weight));
    }
    for map in maps {
        let scale = map.affine.matrix2.determinant().abs().sqrt().min(0.9);
        map.z_part.get_or_insert([0.0, 0.0, 0.0, 0.0, if is_flame { 1.0 } else { scale }, 0.0]);
    }
}

/// Whether the scene can be put anywhere in the plane, at any size, and look the same.
pub fn is_movable(scene: &Scene) -> bool {
    !scene.is_flame() && !scene.is_affine_in_space() && !scene.game.is_in_space()
}

/// Moves a list of maps so that `to` shows what `from` did.
pub fn move_into_view(scene: &mut Scene, from: &View, to: &View) {
    let placing = |view: &View| {
        let turn = view.turn().transpose();
        DAffine2::from_mat2_translation(turn * view.span, view.center.approximate())
    };
    let moved = placing(to) * placing(from).inverse();
    if let Game::Maps(maps) = &mut scene.game {
        for map in maps {
            let whole = map.as_affine().unwrap_or(map.affine);
            (map.affine, map.post) = (moved * whole * moved.inverse(), DAffine2::IDENTITY);
        }
    }
    scene.camera = to.camera();
}
