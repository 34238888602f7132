//! Recipes for polygon games.

use super::Recipe;
use super::dice::{Dice, rounded};
use crate::error::Result;
use crate::scene::{Coloring, Game, Polygon, Rule, Scene, Target};

pub const RECIPES: &[Recipe] = &[ruled, ruled, after_repeat, turned, turned, more_targets];

/// The cut is such that a game of this many choices at each step has a dimension of nearly 2.
fn game(dice: &mut Dice, polygon: Polygon, choices: f64, rule: Rule) -> Result<Scene> {
    let ratio = choices.max(2.0).powf(-1.0 / dice.within(1.7..2.05));
    let cut = rounded(if dice.chance(0.3) { 1.0 + ratio } else { 1.0 - ratio });
    let mut scene = Scene { rule, ..Scene::new(Game::Polygon(polygon.with_cut(cut))) };
    scene.look.coloring = dice.chance(0.3).then_some(Coloring::History(1));
    Ok(scene)
}

/// Mostly the same both ways round, which keeps the polygon's mirrors.
pub fn offsets(dice: &mut Dice, corners: u32) -> Vec<i32> {
    let is_mirrored = dice.chance(0.7);
    let mut offsets = Vec::new();
    for _ in 0..dice.count(1..=corners.div_ceil(4).min(3)) {
        let offset = dice.count(0..=corners - 1);
        offsets.extend([offset, if is_mirrored { (corners - offset) % corners } else { offset }]);
    }
    offsets.sort_unstable();
    offsets.dedup();
    offsets.into_iter().map(u32::cast_signed).collect()
}

fn ruled(dice: &mut Dice) -> Result<Scene> {
    let corners = dice.pick(&[4, 4, 5, 5, 5, 6, 6, 7, 8]);
    let offsets = offsets(dice, corners);
    let choices = f64::from(corners) - offsets.len() as f64;
    game(dice, Polygon::regular(corners as usize), choices, Rule::default().with_forbidden(offsets))
}

fn after_repeat(dice: &mut Dice) -> Result<Scene> {
    let corners = dice.count(4..=6);
    let rule = Rule::default().with_forbidden_after_repeat(offsets(dice, corners));
    game(dice, Polygon::regular(corners as usize), corners.into(), rule)
}

fn turned(dice: &mut Dice) -> Result<Scene> {
    let corners = dice.count(3..=6);
    let offsets = if corners > 3 && dice.chance(0.5) { offsets(dice, corners) } else { Vec::new() };
    let (polygon, choices) =
        (Polygon::regular(corners as usize), f64::from(corners) - offsets.len() as f64);
    let polygon = polygon.with_turn_degrees(dice.around(90.0).round());
    game(dice, polygon, choices, Rule::default().with_forbidden(offsets))
}

fn more_targets(dice: &mut Dice) -> Result<Scene> {
    use Target::{Center, Midpoints, Vertices};
    let targets = dice.pick(&[
        &[Vertices, Center][..],
        &[Vertices, Midpoints],
        &[Vertices, Midpoints, Center],
    ]);
    let turn_degrees = if dice.chance(0.5) { dice.around(45.0).round() } else { 0.0 };
    let polygon = Polygon::regular(dice.count(3..=5) as usize)
        .with_targets(targets.iter().copied())
        .with_turn_degrees(turn_degrees);
    let choices = polygon.target_count() as f64;
    game(dice, polygon, choices, Rule::default())
}
