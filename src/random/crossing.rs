//! Children of two scenes, made in the three ways that flam3 has.

use super::framing::fitted;
use super::links::{groups, links, xaos};
use super::rng::{Random, rounded, similarity};
use crate::animate::{align, finals_can_mix, is_movable, mix, move_into_view, stand_ins};
use crate::error::{Error, Result};
use crate::plan::View;
use crate::scene::{Coloring, Game, Map, Palette, Rule, Scene, Transition};
use glam::{DAffine2, DVec2};

/// Affine parents are moved to the origin and given this size, at which most variations act.
const COMMON_SPAN: f64 = 2.5;
/// The colours that each parent gives to a joined palette.
const STOPS_PER_PARENT: usize = 25;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Crossover {
    /// All maps of both parents.
    Union,
    /// Each map from one parent or the other.
    Alternation,
    /// Each number between the parents' numbers.
    Interpolation,
}

impl Crossover {
    const ALL: [Self; 3] = [Self::Union, Self::Alternation, Self::Interpolation];
}

/// Two scenes as lists of maps, with explicit weights that sum to 1, and explicit colours.
pub struct Parents(pub [Scene; 2]);

/// A map of one of the parents.
#[derive(Clone, Copy)]
struct InheritedMap {
    parent: usize,
    number: usize,
}

impl Parents {
    pub fn new(scenes: &[Scene; 2]) -> Result<Self> {
        scenes.iter().try_for_each(Scene::validate)?;
        let refused = |cause: &str| Error::Scene(format!("these cannot be crossed: {cause}"));
        if scenes[0].plays_like(&scenes[1]) {
            return Err(refused("both have the same maps; mutate one instead"));
        }
        let lists = stand_ins(scenes.each_ref()).ok_or_else(|| {
            refused("a flame with layers needs a partner with as many maps in each layer")
        })?;
        let [first, second] = lists.map(|list| spelled_out(list.scene));
        Ok(Self([first?, second?]))
    }

    /// Each crossover with each parent that may be the base. Only a flame is the base of a
    /// flame's child, since variations need its tone.
    pub fn recipes(&self) -> Vec<(Crossover, usize)> {
        let can_be_base = |&base: &usize| self.0[base].is_flame() || !self.0[1 - base].is_flame();
        let bases = [0, 1].into_iter().filter(can_be_base);
        bases.flat_map(|base| Crossover::ALL.map(|crossover| (crossover, base))).collect()
    }

    /// A child with the camera, final maps and tone of parent number `base`.
    pub fn child(&self, (crossover, base): (Crossover, usize), rng: &mut Random) -> Result<Scene> {
        let inherited = match crossover {
            Crossover::Union => [self.maps_of(0), self.maps_of(1)].concat(),
            Crossover::Alternation => self.alternation(base, rng),
            Crossover::Interpolation => return self.interpolated(base, rng),
        };
        Ok(self.assembled(&inherited, base, rng))
    }

    fn maps_of(&self, parent: usize) -> Vec<InheritedMap> {
        (0..self.0[parent].game.map_count()).map(|number| InheritedMap { parent, number }).collect()
    }

    /// The base parent's maps, with some of its groups replaced by groups of the other parent.
    fn alternation(&self, base: usize, rng: &mut Random) -> Vec<InheritedMap> {
        let groups = self.0.each_ref().map(groups);
        let (ours, theirs) = (&groups[base], &groups[1 - base]);
        let (kept, shift) = (rng.place(ours.len()), rng.place(theirs.len()));
        // Each parent gives at least one group, so a parent of one group gets a second place.
        let count = ours.len().max(2);
        let replaced = (kept + 1 + rng.place(count - 1)) % count;
        let (mut maps, mut offered) =
            (Vec::new(), theirs.iter().cycle().skip(shift).take(theirs.len()));
        for (place, own) in ours.iter().cycle().take(count).enumerate() {
            let is_replaced = place == replaced || place != kept && rng.chance(0.3);
            let (parent, group) = match is_replaced.then(|| offered.next()).flatten() {
                Some(group) => (1 - base, group),
                None => (base, own),
            };
            maps.extend(group.iter().map(|&number| InheritedMap { parent, number }));
        }
        maps
    }

    fn assembled(&self, inherited: &[InheritedMap], base: usize, rng: &mut Random) -> Scene {
        let mut child = self.0[base].clone();
        let lists = self.0.each_ref().map(|parent| parent.maps().unwrap_or_default());
        // The base parent mostly outweighs the other, since two games of equal weight make fog.
        let other_weight = rng.within(-1.8..0.0).exp();
        // Turned and resized, the other parent's maps give many children in place of one.
        let placing = match rng.chance(0.8) {
            true => similarity(rng.within(0.4..1.3), 15.0 * f64::from(rng.count(0..=23)), [0.0; 2]),
            false => DAffine2::IDENTITY,
        };
        let is_indexed = child.coloring() == Coloring::Palette;
        let joins_palettes = is_indexed && child.layers.is_empty() && rng.chance(0.5);
        let half = (STOPS_PER_PARENT - 1) as f64 / (2 * STOPS_PER_PARENT - 1) as f64;
        let map = |&InheritedMap { parent, number }: &InheritedMap| {
            let map = &lists[parent][number];
            let (weight, offset) =
                if parent == base { (1.0, 0.0) } else { (other_weight, 1.0 - half) };
            let moved = |index| if joins_palettes { rounded(offset + index * half) } else { index };
            let placing = if parent == base { DAffine2::IDENTITY } else { placing };
            Map {
                weight: map.weight.map(|own| own * weight),
                palette_index: map.palette_index.filter(|_| is_indexed).map(moved),
                color: map.color.filter(|_| !is_indexed),
                ..conjugated(map, placing)
            }
        };
        child.game = Game::Maps(inherited.iter().map(map).collect());
        child.rule = self.rule_among(inherited);
        if joins_palettes {
            child.look.palette =
                joined([base, 1 - base].map(|parent| &self.0[parent].look.palette));
            child.look.stepped_palette = false;
        } else if is_indexed {
            self.give_either_palette(&mut child, rng);
        }
        child
    }

    /// Each parent's xaos among its own maps. Between the parents any step is allowed that does
    /// not part a map from its linked transform.
    fn rule_among(&self, inherited: &[InheritedMap]) -> Rule {
        let (rows, links) = (self.0.each_ref().map(xaos), self.0.each_ref().map(links));
        let is_link = links.each_ref().map(|links| {
            Vec::from_iter((0..links.len()).map(|number| links.contains(&Some(number))))
        });
        let factor = |from: &InheritedMap, to: &InheritedMap| {
            if from.parent == to.parent {
                return rows[from.parent][from.number][to.number];
            }
            let parts_a_link =
                links[from.parent][from.number].is_some() || is_link[to.parent][to.number];
            f64::from(!parts_a_link)
        };
        let row = |from| inherited.iter().map(|to| factor(from, to)).collect();
        let matrix: Vec<Vec<f64>> = inherited.iter().map(row).collect();
        match matrix.iter().flatten().all(|&factor| factor == 1.0) {
            true => Rule::default(),
            false => Rule { matrix, ..Rule::default() },
        }
    }

    fn interpolated(&self, base: usize, rng: &mut Random) -> Result<Scene> {
        let (near, far) = (&self.0[base], &self.0[1 - base]);
        let mixes_finals = finals_can_mix([near, far]) && rng.chance(0.5);
        let final_maps = if mixes_finals { &far.final_maps } else { &near.final_maps }.clone();
        // Which maps are paired is left to chance, since their order means nothing.
        let mut order = self.maps_of(1 - base);
        (1..order.len()).for_each(|place| order.swap(place, rng.place(place + 1)));
        let maps = far.maps().unwrap_or_default();
        let game = Game::Maps(order.iter().map(|map| maps[map.number].clone()).collect());
        let far = Scene { game, rule: self.rule_among(&order), final_maps, ..near.clone() };
        // Most pairs are fog halfway, so a child often stays near one parent.
        let share = 0.5 * rng.within(0.45..1.0).powi(2);
        let Scene { game, final_maps, rule, .. } = mix(&align([near, &far])?, share);
        let mut child = Scene { game, final_maps, rule, ..near.clone() };
        if child.coloring() == Coloring::Palette {
            if let Game::Maps(maps) = &mut child.game {
                maps.iter_mut().for_each(|map| map.color = None);
            }
            self.give_either_palette(&mut child, rng);
        }
        Ok(child)
    }

    /// Palettes are not mixed, since halfway between two is often grey.
    fn give_either_palette(&self, child: &mut Scene, rng: &mut Random) {
        let giver = &self.0[rng.place(2)].look;
        child.look.palette = giver.palette.clone();
        child.look.stepped_palette = giver.stepped_palette;
    }
}

/// Makes explicit what depends on a scene's other maps, and drops what a child does not inherit.
fn spelled_out(mut scene: Scene) -> Result<Scene> {
    (scene.description, scene.keyframes) = (String::new(), Vec::new());
    (scene.time, scene.transition) = (None, Transition::default());
    scene.rule.forbid_after_repeat.clear();
    let (weights, colors) = (scene.game.weights().map_err(Error::Scene)?, scene.map_colors());
    if is_movable(&scene) {
        let from = fitted(&scene)?;
        let to = View { center: DVec2::ZERO.into(), span: COMMON_SPAN, ..from.clone() };
        move_into_view(&mut scene, &from, &to);
    }
    if let Game::Maps(maps) = &mut scene.game {
        for (number, map) in maps.iter_mut().enumerate() {
            (map.weight, map.color) = (Some(weights[number]), Some(colors[number]));
            map.palette_index.get_or_insert(Map::spaced_palette_index(number, weights.len()));
        }
    }
    Ok(scene)
}

/// The map that does to a figure moved by `placing` what `map` does to the figure itself.
fn conjugated(map: &Map, placing: DAffine2) -> Map {
    let (affine, post) = (map.affine * placing.inverse(), placing * map.post);
    match map.as_affine() {
        Some(_) if map.variations.is_empty() => {
            Map { affine: post * affine, post: DAffine2::IDENTITY, ..map.clone() }
        }
        _ => Map { affine, post, ..map.clone() },
    }
}

/// One palette, and then the other.
fn joined(palettes: [&Palette; 2]) -> Palette {
    let colors = palettes.into_iter().flat_map(|palette| {
        (0..STOPS_PER_PARENT).map(|stop| palette.at(stop as f32 / (STOPS_PER_PARENT - 1) as f32))
    });
    Palette::Own(colors.collect())
}
