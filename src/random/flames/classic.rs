//! Figures of a few maps.

use super::parts::{bent, final_map, flame, lens, map, pearl};
use crate::error::Result;
use crate::random::bends::{bend, plain, root, variation};
use crate::random::rng::{Random, Recipe, rounded, similarity};
use crate::scene::{Map, Scene};
use crate::variation::Variation;
use glam::{DAffine2, DVec2};

pub const RECIPES: &[Recipe] =
    &[free, free, spiral, spiral, mandala, mandala, julia_set, gasket, veil];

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
