//! The maps, links and views that recipes share.

use crate::error::Result;
use crate::random::bends::{CONFORMAL, LENSES, SHAPES, bend, one_of, plain};
use crate::random::rng::{Random, rounded, similarity};
use crate::scene::{Coloring, Curve, Game, Map, Scene, Tone, symmetry_maps};
use crate::variation::Variation;
use glam::{DAffine2, DVec2};
use std::ops::Range;

pub const UNMOVED: DAffine2 = DAffine2::IDENTITY;

pub fn map(affine: DAffine2, weight: f64, color_speed: f64, variations: Vec<Variation>) -> Map {
    Map { weight: Some(weight), color_speed, variations, ..Map::new(affine) }
}

/// A final map, which leaves colour alone.
pub fn final_map(variation: Variation, affine: DAffine2) -> Map {
    Map { variations: vec![variation], color_speed: 0.0, ..Map::new(affine) }
}

pub fn scaling(scale: f64) -> DAffine2 {
    similarity(scale, 0.0, [0.0; 2])
}

pub fn shift(x: f64, y: f64) -> DAffine2 {
    similarity(1.0, 0.0, [x, y])
}

/// A soft ball, which the other maps string into beads.
pub fn pearl(radius: f64, weight: f64) -> Result<Map> {
    let variations = vec![plain("pre_blur", 4.0)?, plain("bubble", radius)?];
    Ok(map(UNMOVED, weight, 0.9, variations))
}

/// Something round for the other maps to repeat: a pearl, a shape, or the whole flame in a ball.
pub fn bead(rng: &mut Random, radius: f64, weight: f64) -> Result<Map> {
    match rng.count(0..=4) {
        0 | 1 => pearl(radius, weight),
        2 => Ok(map(UNMOVED, weight, 0.9, vec![one_of(SHAPES, rng, radius)?])),
        _ => {
            let affine = scaling(rng.within(1.0..2.5));
            Ok(map(affine, rounded(1.5 * weight), 0.6, vec![one_of(LENSES, rng, radius)?]))
        }
    }
}

/// A map with a random variation, and often some `linear`.
pub fn bent(rng: &mut Random, scale: Range<f64>) -> Result<Map> {
    let amount = rng.within(0.4..1.0);
    let mut variations = vec![bend(rng, amount)?];
    if rng.chance(0.5) {
        variations.push(Variation::linear(rounded(1.0 - amount)));
    }
    let affine = rng.similarity(scale, 0.1..1.0) * rng.stretch(0.2);
    Ok(map(affine, rng.within(0.5..1.0), rng.within(0.4..0.7), variations))
}

/// A final map that brings the whole plane into view.
pub fn lens(rng: &mut Random) -> Result<Map> {
    let variation = plain(rng.pick(&["bubble", "eyefish", "hemisphere"]), 1.0)?;
    Ok(final_map(variation, scaling(rng.within(0.7..1.4))))
}

/// A final map that bends the picture, and keeps its small shapes.
pub fn warp(rng: &mut Random, scale: Range<f64>) -> Result<Map> {
    let (degrees, offset) = (rng.pick(&[0.0, 90.0, 45.0]), rng.pick(&[0.0, 0.0, 0.5, 1.0]));
    let affine = similarity(rng.within(scale), degrees, [offset, 0.0]);
    Ok(final_map(one_of(CONFORMAL, rng, 1.0)?, affine))
}

/// Spreads the maps over the palette. A negative order of `symmetry` adds a mirror.
pub fn flame(mut maps: Vec<Map>, symmetry: i32, last: Option<Map>) -> Scene {
    let count = maps.len();
    for (number, map) in maps.iter_mut().enumerate() {
        // The first two maps weigh most, so they get the two ends of the palette.
        let place = [0, count - 1].get(number).copied().unwrap_or_else(|| number - 1);
        map.palette_index = Some(rounded(Map::spaced_palette_index(place, count)));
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

/// Adds `link` as the linked transform of map `number`: that map is hidden and always followed by
/// the link, which follows no other map.
pub fn linked(mut scene: Scene, number: usize, link: Map) -> Scene {
    let Game::Maps(maps) = &mut scene.game else { return scene };
    let (last, rule) = (maps.len(), &mut scene.rule);
    maps[number].opacity = 0.0;
    maps.push(Map { color_speed: 0.0, palette_index: maps[number].palette_index, ..link });
    let mut rows: Vec<_> = (0..last).map(|from| rule.factors(last, from, false)).collect();
    rows.push(rows[number].clone());
    rows[number].fill(0.0);
    for (from, row) in rows.iter_mut().enumerate() {
        row.push(f64::from(from == number));
    }
    rule.matrix = rows;
    scene
}

/// Shows only the part of the flame about `center`, which should fill the frame.
pub fn close_up(mut scene: Scene, center: impl Into<DVec2>, span: f64) -> Scene {
    (scene.camera.center, scene.camera.span) = (Some(center.into().into()), Some(rounded(span)));
    // With no empty background, the contrast has to come from the flame's own density.
    scene.look.tone.gamma = 1.7;
    scene
}
