//! Children of two scenes, made in the three ways that flam3 has.

use super::framing::fitted;
use super::mutation::is_symmetry;
use super::rng::{Random, rounded};
use crate::animate::{align, finals_can_mix, is_movable, mix, move_into_view, stand_ins};
use crate::error::{Error, Result};
use crate::plan::View;
use crate::scene::{Coloring, Game, Map, Palette, Rule, Scene, Transition};
use glam::DVec2;

/// Affine parents are moved to the origin and given this size, at which most variations act.
const COMMON_SPAN: f64 = 2.5;
/// The colours that each parent gives to a joined palette.
const STOPS_PER_PARENT: usize = 12;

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
    pub const ALL: [Self; 3] = [Self::Union, Self::Alternation, Self::Interpolation];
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

    /// A child, and the number of the parent whose camera, final maps and tone it has.
    pub fn child(&self, crossover: Crossover, rng: &mut Random) -> Result<(Scene, usize)> {
        // Variations need a flame's tone.
        let base = match self.0.each_ref().map(Scene::is_flame) {
            [true, false] => 0,
            [false, true] => 1,
            _ => rng.place(2),
        };
        let child = match crossover {
            Crossover::Union => self.assembled(&self.union(), base, rng),
            Crossover::Alternation => self.assembled(&self.alternation(base, rng), base, rng),
            Crossover::Interpolation => self.interpolated(base, rng)?,
        };
        Ok((child, base))
    }

    fn union(&self) -> Vec<InheritedMap> {
        let all_of = |parent: usize| {
            (0..self.0[parent].game.map_count()).map(move |number| InheritedMap { parent, number })
        };
        all_of(0).chain(all_of(1)).collect()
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
        for place in 0..count {
            let is_replaced = place == replaced || place != kept && rng.chance(0.3);
            let (parent, group) = match is_replaced.then(|| offered.next()).flatten() {
                Some(group) => (1 - base, group),
                None => (base, &ours[place]),
            };
            maps.extend(group.iter().map(|&number| InheritedMap { parent, number }));
        }
        maps
    }

    fn assembled(&self, inherited: &[InheritedMap], base: usize, rng: &mut Random) -> Scene {
        let mut child = self.0[base].clone();
        let lists = self.0.each_ref().map(|parent| parent.maps().unwrap_or_default());
        // The base parent mostly outweighs the other, since two games of equal weight make fog.
        let other_weight = rng.within(-3.0..0.0).exp();
        let is_indexed = child.coloring() == Coloring::Palette;
        let joins_palettes = is_indexed && child.layers.is_empty() && rng.chance(0.5);
        let map = |&InheritedMap { parent, number }: &InheritedMap| {
            let map = &lists[parent][number];
            let (weight, offset) = if parent == base { (1.0, 0.0) } else { (other_weight, 0.5) };
            let placed = |index| if joins_palettes { rounded(offset + index / 2.0) } else { index };
            Map {
                weight: map.weight.map(|own| own * weight),
                palette_index: map.palette_index.filter(|_| is_indexed).map(placed),
                color: map.color.filter(|_| !is_indexed),
                ..map.clone()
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
        let factor = |from: &InheritedMap, to: &InheritedMap| {
            if from.parent == to.parent {
                return rows[from.parent][from.number][to.number];
            }
            let parts_a_link = links[from.parent][from.number].is_some()
                || links[to.parent].contains(&Some(to.number));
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
        let far =
            Scene { game: far.game.clone(), rule: far.rule.clone(), final_maps, ..near.clone() };
        // Most pairs are fog halfway, so a child often stays near one parent.
        let share = 0.5 * rng.within(0.3..1.0).powi(2);
        let Scene { game, final_maps, rule, .. } = mix(&align([near, &far])?, share);
        let mut child = Scene { game, final_maps, rule, ..near.clone() };
        if child.coloring() == Coloring::Palette {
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

/// The scene's rule as a full matrix.
fn xaos(scene: &Scene) -> Vec<Vec<f64>> {
    let count = scene.game.map_count();
    (0..count).map(|last| scene.rule.factors(count, last, false)).collect()
}

/// Each map's linked transform, if it has one: another map that alone may follow it, and that
/// follows only maps that have no other choice.
pub fn links(scene: &Scene) -> Vec<Option<usize>> {
    let rows = xaos(scene);
    let only_next = |row: &Vec<f64>| {
        let mut allowed = (0..row.len()).filter(|&next| row[next] > 0.0);
        allowed.next().filter(|_| allowed.next().is_none())
    };
    let forced: Vec<_> = rows.iter().map(only_next).collect();
    let is_link = |next: usize| {
        forced[next] != Some(next)
            && rows.iter().zip(&forced).all(|(row, forced)| row[next] == 0.0 || forced.is_some())
    };
    let mut links: Vec<_> = forced.iter().map(|next| next.filter(|&next| is_link(next))).collect();
    // In a ring of maps that each have one successor, the step back to an earlier map is no link.
    for first in 0..links.len() {
        let chain = std::iter::successors(Some(first), |&map| links[map]).take(links.len());
        if let Some(last) = chain.into_iter().find(|&map| links[map] == Some(first)) {
            links[last] = None;
        }
    }
    links
}

/// The sets of maps that are inherited whole: a map with its linked transforms, or all the maps of
/// a symmetry.
fn groups(scene: &Scene) -> Vec<Vec<usize>> {
    let (links, maps) = (links(scene), scene.maps().unwrap_or_default());
    let last_of = |first| std::iter::successors(Some(first), |&map| links[map]).last();
    let key = |number: usize| {
        let is_linked = links[number].is_some() || links.contains(&Some(number));
        last_of(number).filter(|_| is_linked || !is_symmetry(&maps[number]))
    };
    let mut keyed: Vec<_> = (0..maps.len()).map(|number| (key(number), number)).collect();
    keyed.sort_by_key(|&(key, _)| key.unwrap_or(usize::MAX));
    let runs = keyed.chunk_by(|one, next| one.0 == next.0);
    runs.map(|run| run.iter().map(|&(_, number)| number).collect()).collect()
}

/// One palette, and then the other.
fn joined(palettes: [&Palette; 2]) -> Palette {
    let colors = palettes.into_iter().flat_map(|palette| {
        (0..STOPS_PER_PARENT).map(|stop| palette.at(stop as f32 / (STOPS_PER_PARENT - 1) as f32))
    });
    Palette::Own(colors.collect())
}
