//! Gives two lists of maps the same structure, without changing what either draws.

use super::turning::{are_mirrored, with_z};
use crate::error::{Error, Result};
use crate::scene::{Game, Map, MapPath, Recolor, Rule, Scene, map_weights};
use crate::variation::{Dialect, Phase, Variation};
use glam::{DAffine2, DMat2};
use std::mem::discriminant;

/// Variations, and the parameters that make each an identity. flam3 pads a missing map with those
/// of them that the other keyframe's map has.
const NEUTRAL: [(&str, &[(&str, f64)]); 7] = [
    ("rectangles", &[("x", 0.0), ("y", 0.0)]),
    ("rings2", &[("val", 0.0)]),
    ("fan2", &[("x", 0.0), ("y", 0.0)]),
    ("blob", &[("low", 1.0), ("high", 1.0), ("waves", 1.0)]),
    ("perspective", &[("angle", 0.0)]),
    ("curl", &[("c1", 0.0), ("c2", 0.0)]),
    ("super_shape", &[("n1", 2.0), ("n2", 2.0), ("n3", 2.0), ("rnd", 0.0), ("holes", 0.0)]),
];
/// If the other map has one of these, flam3 pads with a half turn undone by a negative `linear`.
const HALF_TURNED: [&str; 7] =
    ["spherical", "ngon", "julian", "juliascope", "polar", "wedge_sph", "wedge_julia"];

/// A map of one scene, with the number that its rule knows it by.
type Slot = (Map, Option<usize>);

/// Gives two scenes, both lists of maps, matching maps and variations. Their `forbid_after_repeat`
/// rules must be empty, unless `keeps_numbers` holds.
pub fn align(scenes: [&Scene; 2]) -> Result<[Scene; 2]> {
    let (path, [first, last]) = (scenes[0].transition.maps, scenes.map(spelled_out));
    let (first, last) = (first?, last?);
    let count = first.len().max(last.len());
    let mut pairs: Vec<[Slot; 2]> = Vec::new();
    for number in 0..count {
        let slot = |maps: &[Map], other: &[Map]| match maps.get(number) {
            _ if path == MapPath::Polar => spread(maps, number, count),
            Some(map) => (map.clone(), Some(number)),
            None => (padding(&other[number], number, path), None),
        };
        let [a, b] = [slot(&first, &last), slot(&last, &first)];
        // Padding has no weight, so what it does at its own end cannot show.
        if a.1.and(b.1).is_none() || can_mix(&a.0, &b.0, path) {
            pairs.push([a, b]);
        } else {
            let gone = |source: &Slot, place: &Slot| {
                (Map { weight: Some(0.0), ..source.0.clone() }, place.1)
            };
            pairs.extend([[a.clone(), gone(&a, &b)], [gone(&b, &a), b]]);
        }
    }
    pairs.iter_mut().for_each(|[a, b]| share_variations([&mut a.0, &mut b.0]));
    let mut finals = paired_finals(scenes);
    finals.iter_mut().for_each(|pair| share_variations(pair.each_mut()));
    // A kernel omits a final map's idle variations. A tiny weight lets all frames share one kernel.
    let variations = finals.iter_mut().flatten().flat_map(|map| &mut map.variations);
    variations
        .filter(|variation| variation.weight == 0.0 && variation.commutes())
        .for_each(|variation| variation.weight = 1e-12);
    Ok([0, 1].map(|end| {
        let (maps, numbers): (_, Vec<_>) = pairs.iter().map(|pair| pair[end].clone()).unzip();
        let final_maps = finals.iter().map(|pair| pair[end].clone()).collect();
        let rule = renumbered(scenes[end], &numbers);
        Scene { game: Game::Maps(maps), final_maps, rule, ..scenes[end].clone() }
    }))
}

/// Whether aligning leaves every map where it is.
pub fn keeps_numbers([first, last]: [&[Map]; 2], path: MapPath) -> bool {
    first.len() == last.len() && first.iter().zip(last).all(|(a, b)| can_mix(a, b, path))
}

/// Whether the final maps can be interpolated. They have no weights, so cannot cross-fade.
pub fn finals_can_mix(scenes: [&Scene; 2]) -> bool {
    paired_finals(scenes).iter().all(|[a, b]| can_mix(a, b, scenes[0].transition.maps))
}

/// The scene's maps with explicit weights and colours, since the defaults depend on the other maps.
fn spelled_out(scene: &Scene) -> Result<Vec<Map>> {
    let (maps, colors) = (scene.free_maps().unwrap_or_default(), scene.map_colors());
    let weights = map_weights(&maps).map_err(Error::Scene)?;
    let spell = |(number, map): (usize, &Map)| Map {
        weight: Some(weights[number]),
        color: Some(colors[number]),
        palette_index: map.palette_index.or(Some(Map::spaced_palette_index(number, maps.len()))),
        ..map.clone()
    };
    Ok(maps.iter().enumerate().map(spell).collect())
}

/// Slot `number` when `maps` are repeated to fill `count` slots. Copies share their map's weight.
fn spread(maps: &[Map], number: usize, count: usize) -> Slot {
    let source = |number: usize| number * maps.len() / count;
    let copies = (0..count).filter(|&other| source(other) == source(number)).count();
    let map = &maps[source(number)];
    let weight = map.weight.map(|weight| weight / copies as f64);
    (Map { weight, ..map.clone() }, Some(source(number)))
}

fn paired_finals(scenes: [&Scene; 2]) -> Vec<[Map; 2]> {
    let (path, [first, last]) = (scenes[0].transition.maps, scenes.map(|scene| &scene.final_maps));
    let map_count = scenes[0].game.map_count().max(scenes[1].game.map_count());
    let padded = |number: usize, maps: &[Map], other: &[Map]| match maps.get(number) {
        Some(map) if map.palette_index.is_some() => map.clone(),
        Some(map) => Map { palette_index: Some(0.0), color_speed: 0.0, ..map.clone() },
        None => Map { weight: None, color_speed: 0.0, ..padding(&other[number], map_count, path) },
    };
    let pair = |number| [padded(number, first, last), padded(number, last, first)];
    (0..first.len().max(last.len())).map(pair).collect()
}

/// The zero-weight counterpart of `other`, map `number`, in a scene that has no such map.
fn padding(other: &Map, number: usize, path: MapPath) -> Map {
    let among = |names: &[&str]| {
        let mut variations = other.variations.clone();
        variations.retain(|each| {
            each.phase == Phase::Sum && each.weight > 0.0 && names.contains(&each.kind.name)
        });
        variations
    };
    let (mut neutral, swapped) = (among(&NEUTRAL.map(|each| each.0)), among(&["fan", "rings"]));
    for variation in &mut neutral {
        let entry = NEUTRAL.iter().find(|each| each.0 == variation.kind.name);
        for &(name, neutral) in entry.into_iter().flat_map(|each| each.1) {
            variation.parameter_mut(name).into_iter().for_each(|value| *value = neutral);
        }
    }
    let (matrix, sign, mut variations) = match path {
        MapPath::Polar => (DMat2::IDENTITY, 1.0, Vec::new()),
        MapPath::Log if !among(&HALF_TURNED).is_empty() => {
            (-DMat2::IDENTITY, -1.0, vec![Variation::linear(1.0)])
        }
        _ if neutral.is_empty() && !swapped.is_empty() => {
            (DMat2::from_cols_array(&[0.0, 1.0, 1.0, 0.0]), 1.0, swapped)
        }
        _ => (DMat2::IDENTITY, 1.0, neutral),
    };
    let share = sign / variations.len().max(1) as f64;
    variations.iter_mut().for_each(|variation| variation.weight = share);
    Map {
        variations,
        z_part: other.z_part.map(|_| [0.0, 0.0, 0.0, 0.0, 1.0, 0.0]),
        weight: Some(0.0),
        color: other.color,
        palette_index: Some((number % 2) as f64),
        recolor: if path == MapPath::Polar { other.recolor } else { Recolor::Blend },
        layer: other.layer,
        spin: other.spin,
        ..Map::new(DAffine2::from_mat2(matrix))
    }
}

/// Whether `a` can be interpolated to `b` with no jump and no collapse. As in flam3, its paths may
/// collapse, and always mix its own variations.
fn can_mix(a: &Map, b: &Map, path: MapPath) -> bool {
    let is_as_in_flam3 = path != MapPath::Polar;
    let parts = |map: &Map| {
        let first = map.z_part.map_or(with_z(&map.affine), |_| map.affine_3d().matrix3);
        let planes = map.planes.as_flattened().iter().chain([&map.post]).map(with_z);
        planes.chain([first]).collect::<Vec<_>>()
    };
    let (mut first, mut last) = (a.clone(), b.clone());
    share_variations([&mut first, &mut last]);
    let fades = |(a, b): (&Variation, &Variation)| {
        (a.weight == 0.0) == (b.weight == 0.0)
            || is_as_in_flam3 && a.commutes() && a.dialect != Dialect::JWildfire
            || a.fades_out() && b.fades_out()
    };
    let acting = |map: &Map| -> Vec<String> {
        let is_ordered = |each: &&Variation| each.weight != 0.0 && each.phase != Phase::Sum;
        map.variations.iter().filter(is_ordered).map(Variation::name).collect()
    };
    let is_smooth = || {
        discriminant(&a.recolor) == discriminant(&b.recolor)
            && !parts(a).into_iter().zip(parts(b)).any(|(a, b)| are_mirrored(a, b))
    };
    (is_as_in_flam3 || is_smooth())
        && first.variations.iter().zip(&last.variations).all(fades)
        && acting(&last) == acting(b)
}

/// Gives each map, at zero weight, the other's variations that it lacks, so that the lists match.
fn share_variations([first, last]: [&mut Map; 2]) {
    if first.variations.is_empty() && last.variations.is_empty() {
        return;
    }
    for map in [&mut *first, &mut *last].into_iter().filter(|map| map.variations.is_empty()) {
        let name = if map.z_part.is_some() { "linear3D" } else { "linear" };
        map.variations.extend(Variation::named(name, Default::default(), 1.0));
    }
    let idle = |variation: &Variation| Variation { weight: 0.0, ..variation.clone() };
    let mut unmatched = std::mem::take(&mut last.variations);
    for variation in &first.variations {
        let found = unmatched.iter().position(|other| other.is_like(variation));
        last.variations
            .push(found.map_or_else(|| idle(variation), |place| unmatched.remove(place)));
    }
    first.variations.extend(unmatched.iter().map(idle));
    last.variations.append(&mut unmatched);
}

/// The scene's rule for the aligned maps, given their old `numbers`. New maps are not restricted.
fn renumbered(scene: &Scene, numbers: &[Option<usize>]) -> Rule {
    let (rule, count) = (&scene.rule, scene.game.map_count());
    if rule.is_free() || numbers.iter().copied().eq((0..count).map(Some)) {
        return rule.clone();
    }
    let row = |last: &Option<usize>| {
        let factors = last.map(|last| rule.factors(count, last, false));
        let factor = |next: &Option<usize>| Some(factors.as_ref()?[(*next)?]);
        numbers.iter().map(|next| factor(next).unwrap_or(1.0)).collect()
    };
    Rule { matrix: numbers.iter().map(row).collect(), ..Rule::default() }
}
