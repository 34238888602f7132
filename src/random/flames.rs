//! Recipes for flames. Wholly random maps mostly make fog, so each recipe fixes a structure.

use super::bends::{bend, variation};
use super::rng::{Random, Recipe, rounded, similarity};
use crate::error::Result;
use crate::scene::{Coloring, Curve, Game, Map, Scene, Tone, symmetry_maps};
use crate::variation::Variation;
use glam::{DAffine2, DVec2};

pub const RECIPES: &[Recipe] =
    &[free, free, spiral, spiral, mandala, mandala, julian, julia_set, gasket, splits, veil];

fn map(affine: DAffine2, weight: f64, color_speed: f64, variations: Vec<Variation>) -> Map {
    Map { weight: Some(weight), color_speed, variations, ..Map::new(affine) }
}

/// A final map, which leaves colour alone.
fn final_map(variation: Variation, affine: DAffine2) -> Map {
    Map { variations: vec![variation], color_speed: 0.0, ..Map::new(affine) }
}

fn plain(name: &str, amount: f64) -> Result<Variation> {
    variation(name, amount, &[])
}

fn root(name: &str, amount: f64, power: u32, dist: f64) -> Result<Variation> {
    variation(name, amount, &[("power", power.into()), ("dist", dist)])
}

/// A soft ball, which the other maps string into beads.
fn pearl(radius: f64, weight: f64) -> Result<Map> {
    let variations = vec![plain("pre_blur", 4.0)?, plain("bubble", radius)?];
    Ok(map(DAffine2::IDENTITY, weight, 0.9, variations))
}

/// A final map that brings the whole plane into view.
fn lens(rng: &mut Random) -> Result<Map> {
    let variation = plain(rng.pick(&["bubble", "eyefish", "hemisphere"]), 1.0)?;
    Ok(final_map(variation, similarity(rng.within(0.7..1.4), 0.0, [0.0; 2])))
}

/// Spreads the maps over the palette. A negative order of `symmetry` adds a mirror.
fn flame(mut maps: Vec<Map>, symmetry: i32, last: Option<Map>) -> Scene {
    let count = maps.len();
    for (number, map) in maps.iter_mut().enumerate() {
        // The first two maps weigh most, so they get the two ends of the palette.
        let place = [0, count - 1].get(number).copied().unwrap_or_else(|| number - 1);
        map.palette_index = Some(rounded(place as f64 / (count - 1) as f64));
    }
    maps.extend(symmetry_maps(symmetry));
    let mut scene =
        Scene { final_maps: last.into_iter().collect(), ..Scene::new(Game::Maps(maps)) };
    scene.look.coloring = Some(Coloring::Palette);
    scene.look.tone = Tone::new(Curve::Flame)
        .with_gamma(2.6)
        .with_gamma_threshold(0.02)
        .with_highlight_power(0.6);
    scene
}

fn bent(rng: &mut Random, scale: std::ops::Range<f64>) -> Result<Map> {
    let amount = rng.within(0.4..1.0);
    let mut variations = vec![bend(rng, amount)?];
    if rng.chance(0.5) {
        variations.push(Variation::linear(rounded(1.0 - amount)));
    }
    let affine = rng.similarity(scale, 0.1..1.0) * rng.stretch(0.2);
    Ok(map(affine, rng.within(0.5..1.0), rng.within(0.4..0.7), variations))
}

fn free(rng: &mut Random) -> Result<Scene> {
    let maps = (0..rng.count(2..=3)).map(|_| bent(rng, 0.5..1.0)).collect::<Result<_>>()?;
    let (power, is_folded) = (rng.count(2..=5), rng.chance(0.35));
    let fold = root(rng.pick(&["julian", "juliascope"]), 1.0, power, 1.0)?;
    let last = final_map(fold, rng.similarity(0.9..1.1, 0.0..0.5));
    Ok(flame(maps, if rng.chance(0.3) { -1 } else { 1 }, is_folded.then_some(last)))
}

/// One heavy map turns and barely shrinks, and so winds what a light one makes into arms.
fn spiral(rng: &mut Random) -> Result<Scene> {
    let degrees = 360.0 / f64::from(rng.count(2..=7)) + rng.sign() * rng.within(3.0..14.0);
    let (scale, amount) = (rng.within(0.88..0.96), rng.within(0.005..0.04));
    let variations = vec![Variation::linear(scale), bend(rng, amount)?];
    let weight = rounded(0.85 / (1.0 - scale * scale));
    let turning =
        map(similarity(1.0, degrees, [0.0; 2]), weight, rng.within(0.06..0.14), variations);
    let post = similarity(rng.within(0.25..0.55), rng.degrees(), [1.0, 0.0]);
    let seed = Map { post, weight: Some(1.0), color_speed: 0.85, ..bent(rng, 0.7..1.5)? };
    Ok(flame(vec![turning, seed], 1, None))
}

fn mandala(rng: &mut Random) -> Result<Scene> {
    let order = rng.count(3..=8) as i32;
    let post = similarity(rng.within(0.3..0.6), rng.degrees(), [rng.within(0.5..0.9), 0.0]);
    let petal = Map { post, ..bent(rng, 0.7..1.3)? };
    let post = similarity(rng.within(0.35..0.7), 0.0, [0.0; 2]);
    let middle = Map { post, weight: Some(rng.within(0.3..0.6)), ..bent(rng, 0.7..1.3)? };
    Ok(flame(vec![petal, middle], if rng.chance(0.65) { -order } else { order }, None))
}

/// Rings of roots around a pearl.
pub fn julian(rng: &mut Random) -> Result<Scene> {
    let affine = similarity(rng.within(0.6..1.0), rng.degrees(), [rng.within(0.35..0.75), 0.0]);
    let main = root("julian", 1.0, rng.count(2..=4), -1.0)?;
    let mut maps = vec![map(affine, rng.within(3.0..6.0), 0.3, vec![main])];
    maps.push(pearl(rng.within(0.15..0.35), 0.4)?);
    for _ in 0..rng.count(1..=2) {
        let ring = root("julian", rng.within(0.3..0.7), rng.count(4..=14), -1.0)?;
        maps.push(map(rng.similarity(0.8..1.2, 0.0..0.4), 0.6, 0.8, vec![ring]));
    }
    Ok(flame(maps, 1, rng.chance(0.5).then_some(lens(rng)?)))
}

/// A Julia set, with copies of a figure set into its inlets.
fn julia_set(rng: &mut Random) -> Result<Scene> {
    let power = rng.count(2..=4);
    let main = root(rng.pick(&["julian", "julian", "juliascope"]), 1.0, power, 1.0)?;
    let turning =
        map(rng.similarity(1.0..1.001, 0.4..0.85), rng.within(6.0..14.0), 0.15, vec![main]);
    let post = similarity(rng.within(0.2..0.5), 0.0, [0.0; 2]);
    let figure = Map { post, weight: Some(1.0), color_speed: 0.9, ..bent(rng, 0.7..1.5)? };
    Ok(flame(vec![turning, figure], 1, None))
}

/// Two inversions that nearly make a group, so that circles pack.
fn gasket(rng: &mut Random) -> Result<Scene> {
    let (reach, degrees) = (rng.within(0.85..1.25), 90.0 + rng.around(12.0).round());
    let inversion = |offset: DVec2| -> Result<Map> {
        Ok(map(similarity(1.0, degrees, offset), 1.0, 0.25, vec![plain("spherical", 1.0)?]))
    };
    let mut maps = vec![inversion(DVec2::X * reach)?, inversion(DVec2::NEG_X * reach)?];
    let post = similarity(rng.within(0.15..0.35), 0.0, [0.0; 2]);
    maps.push(match rng.chance(0.5) {
        true => pearl(rng.within(0.15..0.35), 0.12)?,
        false => Map { post, weight: Some(0.2), color_speed: 0.9, ..bent(rng, 0.7..1.3)? },
    });
    Ok(flame(maps, 1, Some(lens(rng)?)))
}

/// A split opens a gap, a column fills it, and an elliptic map folds the whole back.
pub fn splits(rng: &mut Random) -> Result<Scene> {
    let gap = rng.within(0.6..1.1);
    let split = variation("splits", 1.0, &[("x", gap), ("y", rng.pick(&[0.0, 0.0, 0.15]))])?;
    let column = vec![plain("pre_blur", 6.0)?, plain("cylinder", rounded(0.9 * gap))?];
    let (tilt, shift) = (rng.pick(&[0.0, 0.0, 15.0, 30.0, 45.0]), rng.pick(&[0.0, 0.0, 0.3]));
    let folded = similarity(rng.within(0.7..1.4), tilt, [shift, 0.0]);
    let maps = vec![
        map(folded, 1.0, 0.3, vec![plain("elliptic", 1.0)?]),
        map(similarity(rng.within(0.9..1.4), 90.0, [0.0; 2]), 1.0, 0.3, vec![split]),
        map(DAffine2::IDENTITY, 0.06, 1.0, column),
    ];
    let fold = match rng.count(0..=1) {
        0 => root("julian", 1.0, rng.count(2..=4), 1.0)?,
        _ => bend(rng, 1.0)?,
    };
    Ok(flame(maps, 1, Some(final_map(fold, rng.similarity(0.6..1.2, 0.0..0.6)))))
}

/// Sines fold the plane over itself.
fn veil(rng: &mut Random) -> Result<Scene> {
    let waves = ["a", "b", "c", "d"].map(|name| (name, rng.sign() * rng.within(1.5..5.0)));
    let folding =
        map(DAffine2::IDENTITY, rng.within(4.0..9.0), 0.35, vec![variation("pdj", 0.5, &waves)?]);
    let other = Map { color_speed: 0.8, ..bent(rng, 0.8..1.5)? };
    let mut scene = flame(vec![folding, other], 1, None);
    scene.look.tone.gamma = 1.9;
    Ok(scene)
}
