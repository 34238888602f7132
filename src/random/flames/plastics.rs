//! Plastics: smooth blurs, which inversions bend into glossy surfaces.

use super::parts::{close_up, flame, map, pearl, shift, warp};
use crate::error::Result;
use crate::random::bends::{bend, plain, root};
use crate::random::rng::{Random, Recipe, rounded, similarity};
use crate::scene::{Map, Scene};
use crate::variation::Variation;
use glam::{DAffine2, DVec2};

pub const RECIPES: &[Recipe] = &[molten, molten, horns, bubbles];

/// Inversions with a little `linear` stretch a glossy ball or tube into sheets.
fn molten(rng: &mut Random) -> Result<Scene> {
    let inversion = |rng: &mut Random, side: f64| -> Result<Map> {
        let degrees = rng.pick(&[90.0, 90.0, 180.0, -90.0]) + rng.around(20.0).round();
        let affine = similarity(1.0, degrees, [side * rng.within(0.7..1.3), 0.0]);
        let variations =
            vec![plain("spherical", 1.0)?, Variation::linear(rounded(rng.around(0.08)))];
        Ok(map(affine, 1.0, 0.35, variations))
    };
    let mut gloss = pearl(rng.within(0.35..0.6), 0.25)?;
    if rng.chance(0.6) {
        gloss.variations[1] = plain("cylinder", rng.within(0.12..0.3))?;
        gloss.post =
            similarity(1.0, rng.degrees(), [0.0; 2]) * DAffine2::from_scale(DVec2::new(1.0, 3.0));
        // The straight tube is hidden, and only its bent copies show.
        gloss.opacity = 0.0;
    }
    let maps = vec![inversion(rng, 1.0)?, inversion(rng, -1.0)?, gloss];
    Ok(close_up(flame(maps, 1, None), rng.offset(0.0..0.5), rng.within(1.6..3.0)))
}

/// A heavy map winds a ball into a horn, and a light one sprouts smaller horns from it.
fn horns(rng: &mut Random) -> Result<Scene> {
    let (scale, amount) = (rng.within(0.93..0.975), rng.within(0.0..0.015));
    let degrees = rng.pick(&[0.0, 0.0, 180.0]) + rng.sign() * rng.within(5.0..14.0);
    let weight = rounded(0.9 / (1.0 - scale * scale));
    let winding = map(
        similarity(1.0, degrees, [0.0; 2]),
        weight,
        rounded(1.2 / weight),
        vec![Variation::linear(scale), bend(rng, amount)?],
    );
    let ball = Map { post: shift(1.0, 0.0), ..pearl(rng.within(0.15..0.35), 0.7)? };
    let sprout = map(
        similarity(rng.within(0.25..0.45), rng.degrees(), [rng.within(1.1..1.5), 0.0]),
        0.5,
        0.5,
        Vec::new(),
    );
    let last = if rng.chance(0.5) { Some(warp(rng, 0.8..1.5)?) } else { None };
    Ok(flame(vec![winding, ball, sprout], 1, last))
}

/// A root packs a large glossy ball into the bulbs of a Julia set.
fn bubbles(rng: &mut Random) -> Result<Scene> {
    let name = rng.pick(&["julian", "juliascope"]);
    let main = root(name, 1.0, rng.count(2..=3), -1.0)?;
    let packing = map(rng.similarity(0.8..1.1, 0.4..0.9), rng.within(4.0..7.0), 0.25, vec![main]);
    let maps = vec![packing, pearl(rng.within(0.3..0.55), 0.7)?];
    Ok(close_up(flame(maps, 1, None), rng.offset(0.0..0.5), rng.within(2.2..3.2)))
}
