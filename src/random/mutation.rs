//! Random changes to a scene.

use super::bends::{bend, is_count};
use super::rng::{Random, rounded, similarity};
use super::{palettes, polygons};
use crate::error::{Error, Result};
use crate::scene::{
    Coloring, Cut, Cuts, Game, MAX_VARIATIONS, Map, Palette, Polygon, Rule, Scene, check_range,
    map_weights, parted, with_z_part,
};
use crate::system::attracting_fixed_point;
use crate::variation::Variation;
use glam::{DAffine2, DAffine3, DQuat, DVec2, DVec3};
use std::iter::repeat;

/// A part of a scene that a mutation may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// Matrices and offsets; a polygon's cut and turn; a Julia set's c.
    Shape,
    /// A flame's variations and their parameters.
    Variations,
    /// Weights, and a polygon's rule.
    Odds,
    /// The palette, and the colours of the maps.
    Colors,
}

/// How [`Scene::mutated`] changes a scene.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mutation {
    /// How far the changes go, from 0.01 to 1; 0.35 by default.
    pub strength: f64,
    /// What may change; by default, everything.
    pub parts: Vec<Part>,
}

impl Part {
    pub(crate) const NAMED: [(&str, Self); 4] = [
        ("shape", Self::Shape),
        ("variations", Self::Variations),
        ("odds", Self::Odds),
        ("colors", Self::Colors),
    ];

    pub(crate) fn is_in(self, scene: &Scene) -> bool {
        match (self, &scene.game) {
            (Self::Variations, Game::Maps(maps)) => {
                maps.iter().any(|map| !map.variations.is_empty())
            }
            (Self::Variations, _) | (Self::Odds, Game::Julia(_)) => false,
            (Self::Colors, _) => scene.coloring() != Coloring::None,
            _ => true,
        }
    }
}

impl Default for Mutation {
    fn default() -> Self {
        Self { strength: 0.35, parts: Part::NAMED.map(|named| named.1).into() }
    }
}

impl Mutation {
    pub(super) fn check(&self, parent: &Scene) -> Result<()> {
        parent.validate()?;
        check_range("the strength", self.strength, 0.01, 1.0).map_err(Error::Settings)?;
        if self.parts.iter().any(|part| part.is_in(parent)) {
            return Ok(());
        }
        Err(Error::Scene("this scene has none of the parts that may change".to_owned()))
    }

    pub(super) fn apply(&self, parent: &Scene, rng: &mut Random) -> Result<Scene> {
        let mut scene =
            Scene { description: String::new(), keyframes: Vec::new(), ..parent.clone() };
        let mut mutator = Mutator { rng, strength: self.strength };
        for (_, part) in Part::NAMED {
            if !self.parts.contains(&part) || !part.is_in(parent) {
                continue;
            }
            match (part, &mut scene.game) {
                (Part::Colors, _) => mutator.colors(&mut scene),
                (Part::Shape, Game::Maps(maps)) => mutator.shapes(maps),
                (Part::Shape, Game::Polygon(polygon)) => mutator.cuts_and_turn(polygon),
                (Part::Shape, Game::Julia(julia)) => julia.c += mutator.shift(0.25),
                (Part::Variations, Game::Maps(maps)) => mutator.variations(maps)?,
                (Part::Odds, Game::Maps(maps)) => mutator.weights(maps)?,
                (Part::Odds, Game::Polygon(polygon)) => mutator.odds(polygon, &mut scene.rule),
                (Part::Variations | Part::Odds, _) => {}
            }
        }
        Ok(scene)
    }
}

/// Restores the parent's shape and variations in all but one of a mutant's changed maps. A tiling,
/// for example, turns to fog if the maps that repeat it change at all.
pub(super) fn confine_to_one_map(mutant: &mut Scene, parent: &Scene, rng: &mut Random) {
    let (Game::Maps(maps), Game::Maps(parents)) = (&mut mutant.game, &parent.game) else { return };
    let restored = |map: &Map, parent: &Map| Map {
        weight: map.weight,
        color: map.color,
        palette_index: map.palette_index,
        ..parent.clone()
    };
    let pairs = maps.iter_mut().zip(parents);
    let mut changed = Vec::from_iter(pairs.filter(|(map, parent)| **map != restored(map, parent)));
    if !changed.is_empty() {
        changed.swap_remove(rng.place(changed.len()));
    }
    changed.into_iter().for_each(|(map, parent)| *map = restored(map, parent));
}

struct Mutator<'a> {
    rng: &'a mut Random,
    strength: f64,
}

/// Whether the map only turns or mirrors about the origin, or is a tiling's step: a rigid motion
/// that stays still in a loop.
pub(super) fn is_symmetry(map: &Map) -> bool {
    map.as_affine().is_some_and(|affine| {
        let squared = affine.matrix2 * affine.matrix2.transpose();
        (affine.translation == DVec2::ZERO || map.spin == 0.0)
            && squared.abs_diff_eq(glam::DMat2::IDENTITY, 1e-4)
    })
}

/// The maps that may be mutated: all but the symmetry maps.
fn movable(maps: &mut [Map]) -> impl Iterator<Item = &mut Map> {
    maps.iter_mut().filter(|map| !is_symmetry(map))
}

/// Gives the factor that scales each map's mutations. It is small for a heavy map, which is applied
/// many times running, so that its changes compound.
fn ease_among(maps: &[Map]) -> impl Fn(&Map) -> f64 + use<> {
    let total: f64 = maps.iter().filter_map(|map| map.weight).sum();
    move |map| {
        let by_area = || map.as_affine().map_or(0.0, |affine| affine.matrix2.determinant().abs());
        let share = map.weight.map_or_else(by_area, |weight| weight / total);
        (1.8 * (1.0 - share)).clamp(0.08, 1.0)
    }
}

impl Mutator<'_> {
    /// A random number within ±`most` × the strength.
    fn nudge(&mut self, most: f64) -> f64 {
        self.rng.around(most * self.strength)
    }

    fn shift(&mut self, most: f64) -> DVec2 {
        DVec2::new(self.nudge(most), self.nudge(most))
    }

    fn shapes(&mut self, maps: &mut [Map]) {
        // Offsets move in proportion to the figure, wherever it lies.
        let fixed: Vec<DVec2> =
            maps.iter().filter_map(|map| attracting_fixed_point(&map.affine)).collect();
        let is_affine = maps.iter().all(|map| map.as_affine_3d().is_some());
        let reach = fixed.iter().map(|point| point.distance(fixed[0])).fold(0.0, f64::max);
        let size = if is_affine && reach > 0.0 { reach } else { 5.0 };
        let ease_of = ease_among(maps);
        for map in movable(maps) {
            let ease = ease_of(map);
            let (scale, turn) = (self.nudge(0.15 * ease).exp(), self.nudge(0.9 * ease));
            let stretch = self.rng.stretch(0.2 * ease * self.strength).matrix2;
            let change =
                DAffine2::from_scale_angle_translation(DVec2::splat(scale), turn, DVec2::ZERO);
            let matrix2 = change.matrix2 * stretch * map.affine.matrix2;
            // Pivot on the map's fixed point, so that a figure far from the origin changes alike.
            let pivot =
                attracting_fixed_point(&map.affine).filter(|_| is_affine).unwrap_or_default();
            let moved = map.affine.transform_point2(pivot) + self.shift(0.12 * size * ease);
            if map.post != DAffine2::IDENTITY {
                map.post *= similarity(self.nudge(0.25).exp(), self.nudge(50.0), self.shift(0.25));
            }
            match &mut map.z_part {
                None => {
                    map.affine = DAffine2::from_mat2_translation(matrix2, moved - matrix2 * pivot)
                }
                Some(z_part) => {
                    let axis = DVec3::from([0.6 * ease; 3].map(|most| self.nudge(most)));
                    let change = DAffine3::from_scale_rotation_translation(
                        DVec3::splat(scale),
                        DQuat::from_scaled_axis(axis),
                        DVec3::ZERO,
                    );
                    (map.affine, *z_part) = parted(&(with_z_part(&map.affine, *z_part) * change));
                }
            }
        }
    }

    fn cuts_and_turn(&mut self, polygon: &mut Polygon) {
        let (before, factor) = (polygon.clone(), self.nudge(0.25).exp());
        let cut = |cut: &mut Cut| {
            *cut = Cut::Value(rounded(1.0 - (1.0 - before.cut_value(*cut)) * factor).max(0.0))
        };
        match &mut polygon.cuts {
            Cuts::Each(cuts) => cuts.iter_mut().for_each(cut),
            Cuts::Sweep(from, to) => [from, to].into_iter().for_each(cut),
        }
        polygon.turn_degrees = rounded(polygon.turn_degrees + self.nudge(60.0));
    }

    fn variations(&mut self, maps: &mut [Map]) -> Result<()> {
        let ease_of = ease_among(maps);
        let eased = movable(maps).flat_map(|map| repeat(ease_of(map)).zip(&mut map.variations));
        for (ease, variation) in eased {
            variation.weight *= self.nudge(0.15 * ease).exp();
            for (parameter, value) in &mut variation.parameters {
                let is_order =
                    variation.formula.is_some() && matches!(parameter.name(), "n" | "m" | "k");
                let is_count = (is_order || is_count(parameter.name())) && value.fract() == 0.0;
                if is_count && self.rng.chance(self.strength) {
                    *value += if value.abs() <= 2.0 { value.signum() } else { self.rng.sign() };
                } else if !is_count && !parameter.is_whole {
                    *value *= self.nudge(0.3).exp();
                }
            }
        }
        let mut bent: Vec<_> = movable(maps).filter(|map| !map.variations.is_empty()).collect();
        if bent.is_empty() || !self.rng.chance(0.25 + self.strength) {
            return Ok(());
        }
        let place = self.rng.place(bent.len());
        let amount = rounded(0.01 + 0.4 * ease_of(bent[place]) * self.strength * self.strength);
        let variations = &mut bent[place].variations;
        let first = &variations[0];
        let new = bend(self.rng, amount)?;
        // A map's variations share one dialect.
        let new = match Variation::named(new.kind.name, first.dialect, amount) {
            Some(converted) if converted.dialect != new.dialect => {
                Variation { preserves_z: first.preserves_z, ..converted }
            }
            _ => new,
        };
        let is_new = variations.iter().all(|variation| variation.kind != new.kind);
        if is_new && variations.len() < MAX_VARIATIONS {
            variations.push(new);
        }
        Ok(())
    }

    fn weights(&mut self, maps: &mut [Map]) -> Result<()> {
        let weights = map_weights(maps).map_err(Error::Scene)?;
        maps.iter_mut().zip(weights).for_each(|(map, weight)| map.weight = Some(weight));
        for map in movable(maps) {
            map.weight = map.weight.map(|weight| weight * self.nudge(0.6).exp());
        }
        Ok(())
    }

    /// Mutates a polygon's weights and rule. Default weights stay equal, to keep its symmetry.
    fn odds(&mut self, polygon: &mut Polygon, rule: &mut Rule) {
        polygon.weights.iter_mut().flatten().for_each(|weight| *weight *= self.nudge(0.6).exp());
        if self.rng.chance(self.strength) {
            let offsets = polygons::offsets(self.rng, polygon.target_count().max(1) as u32);
            let is_after_repeat = self.rng.chance(0.3);
            *(if is_after_repeat { &mut rule.forbid_after_repeat } else { &mut rule.forbid }) =
                offsets;
        }
    }

    fn colors(&mut self, scene: &mut Scene) {
        let (old, new) = (scene.look.palette.clone(), palettes::palette(self.rng));
        // Halfway between two palettes is often grey, so a change is either slight or whole.
        let share = if self.rng.chance(self.strength) { 1.0 } else { 0.3 * self.strength as f32 };
        let count = old.stop_count().max(new.stop_count());
        let mixed = |number: usize| {
            let position = number as f32 / (count - 1) as f32;
            old.at(position).mix(new.at(position), share)
        };
        let own_colors = scene.map_colors();
        scene.look.palette = Palette::Own((0..count).map(mixed).collect());
        let Game::Maps(maps) = &mut scene.game else { return };
        for (number, (map, color)) in maps.iter_mut().zip(&own_colors).enumerate() {
            map.color = map.color.map(|_| color.mix(new.pick(number, own_colors.len()), share));
            map.palette_index =
                map.palette_index.map(|index| (index + self.nudge(0.5)).clamp(0.0, 1.0));
        }
    }
}
