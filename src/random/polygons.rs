//! Recipes for polygon games.

use super::rng::{Random, Recipe, rounded};
use crate::error::Result;
use crate::scene::{Coloring, Game, Polygon, Rule, Scene, Target};

pub const RECIPES: &[Recipe] = &[ruled, ruled, after_repeat, turned, turned, more_targets];

/// The cut is such that a game of this many choices at each step has a dimension of nearly 2.
fn game(rng: &mut Random, polygon: Polygon, choices: f64, rule: Rule) -> Result<Scene> {
    let ratio = choices.max(2.0).powf(-1.0 / rng.within(1.7..2.05));
    let cut = rounded(if rng.chance(0.3) { 1.0 + ratio } else { 1.0 - ratio });
    let mut scene = Scene { rule, ..Scene::new(Game::Polygon(polygon.with_cut(cut))) };
    scene.look.coloring = rng.chance(0.3).then_some(Coloring::History(1));
    Ok(scene)
}

/// Random offsets for a rule to forbid. They are usually symmetric, to keep the polygon's mirrors.
pub fn offsets(rng: &mut Random, corners: u32) -> Vec<i32> {
    let is_mirrored = rng.chance(0.7);
    let mut offsets = Vec::new();
    for _ in 0..rng.count(1..=corners.div_ceil(4).min(3)) {
        let offset = rng.count(0..=corners - 1);
        offsets.extend([offset, if is_mirrored { (corners - offset) % corners } else { offset }]);
    }
    offsets.sort_unstable();
    offsets.dedup();
    offsets.into_iter().map(u32::cast_signed).collect()
}

fn ruled(rng: &mut Random) -> Result<Scene> {
    let corners = rng.pick(&[4, 4, 5, 5, 5, 6, 6, 7, 8]);
    let offsets = offsets(rng, corners);
    let choices = f64::from(corners) - offsets.len() as f64;
    game(rng, Polygon::regular(corners as usize), choices, Rule::default().with_forbidden(offsets))
}

fn after_repeat(rng: &mut Random) -> Result<Scene> {
    let corners = rng.count(4..=6);
    let rule = Rule::default().with_forbidden_after_repeat(offsets(rng, corners));
    game(rng, Polygon::regular(corners as usize), corners.into(), rule)
}

fn turned(rng: &mut Random) -> Result<Scene> {
    let corners = rng.count(3..=6);
    let offsets = if corners > 3 && rng.chance(0.5) { offsets(rng, corners) } else { Vec::new() };
    let (polygon, choices) =
        (Polygon::regular(corners as usize), f64::from(corners) - offsets.len() as f64);
    let polygon = polygon.with_turn_degrees(rng.around(90.0).round());
    game(rng, polygon, choices, Rule::default().with_forbidden(offsets))
}

fn more_targets(rng: &mut Random) -> Result<Scene> {
    use Target::{Center, Midpoints, Vertices};
    let targets = rng.pick(&[
        &[Vertices, Center][..],
        &[Vertices, Midpoints],
        &[Vertices, Midpoints, Center],
    ]);
    let turn_degrees = if rng.chance(0.5) { rng.around(45.0).round() } else { 0.0 };
    let polygon = Polygon::regular(rng.count(3..=5) as usize)
        .with_targets(targets.iter().copied())
        .with_turn_degrees(turn_degrees);
    let choices = polygon.target_count() as f64;
    game(rng, polygon, choices, Rule::default())
}
