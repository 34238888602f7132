//! Elliptic splits: a split opens a gap, and `elliptic` folds the whole plane into that gap.

use super::parts::{UNMOVED, bead, close_up, final_map, flame, linked, map, scaling, warp};
use crate::error::Result;
use crate::random::bends::{plain, variation};
use crate::random::rng::{Random, Recipe, rounded, similarity};
use crate::scene::{Map, Scene};
use crate::variation::Variation;
use glam::{DAffine2, DVec2};

pub const RECIPES: &[Recipe] = &[lace, lace, lace, arcades];

fn split(x: f64, y: f64) -> Result<Vec<Variation>> {
    Ok(vec![variation("splits", 1.0, &[("x", x), ("y", y)])?])
}

/// An upright, glossy column of this half width.
fn column(rng: &mut Random, width: f64, weight: f64) -> Result<Map> {
    let shape = plain(rng.pick(&["cylinder", "cylinder2"]), rounded(width))?;
    let post = DAffine2::from_scale(DVec2::new(1.0, rounded(1.0 / width)));
    Ok(Map { post, ..map(UNMOVED, weight, 1.0, vec![plain("pre_blur", 4.0)?, shape]) })
}

fn viewed(mut scene: Scene, rng: &mut Random) -> Result<Scene> {
    let (last, center, span) = match rng.count(0..=5) {
        0 => (None, DVec2::ZERO, rng.within(2.5..5.0)),
        1 => (None, DVec2::new(rng.within(0.8..1.6), 0.0), rng.within(1.2..2.2)),
        2 => {
            let turned = similarity(rng.within(0.5..1.0), rng.pick(&[0.0, 90.0]), [0.0; 2]);
            (Some(final_map(plain("bipolar", 1.0)?, turned)), DVec2::ZERO, rng.within(1.2..2.0))
        }
        _ => (Some(warp(rng, 0.5..1.1)?), DVec2::ZERO, rng.within(2.0..3.2)),
    };
    scene.final_maps.extend(last);
    scene.camera.rotate_degrees = rng.pick(&[0.0, 0.0, 90.0, 45.0]);
    Ok(close_up(scene, center, span))
}

/// The elliptic map has a linked split, whose narrow gap a column fills.
fn lace(rng: &mut Random) -> Result<Scene> {
    let (gap, tilt) = (rng.within(0.05..0.22), rng.pick(&[0.0, 0.0, 0.0, 15.0, 45.0, 90.0]));
    let folding = similarity(rng.within(0.8..1.5), tilt, [rng.pick(&[0.0, 0.0, 0.3]), 0.0]);
    let opening = similarity(rng.within(0.8..1.3), 90.0, [0.0; 2]);
    let maps = vec![
        map(folding, 1.0, 0.35, vec![plain("elliptic", 1.0)?]),
        map(opening, 0.8, 0.35, split(rounded(1.0 + gap), rng.pick(&[0.0, 0.0, 0.15]))?),
        column(rng, gap, 0.12)?,
    ];
    let link = map(UNMOVED, 1.0, 0.0, split(gap, 0.0)?);
    viewed(linked(flame(maps, 1, None), 0, link), rng)
}

/// One elliptic map and its linked split nest a column or a bead in arches.
fn arcades(rng: &mut Random) -> Result<Scene> {
    let gap = rng.within(0.15..0.4);
    let degrees = 90.0 + rng.pick(&[0.0, 0.0, 1.0]) * rng.around(35.0).round();
    let folding = similarity(rng.within(1.3..2.6), degrees, [0.0, rng.pick(&[0.0, 0.0, 0.4])]);
    let maps = vec![
        map(folding, rng.within(4.0..8.0), 0.25, vec![plain("elliptic", 1.0)?]),
        if rng.chance(0.35) { column(rng, gap, 0.6)? } else { bead(rng, gap, 0.6)? },
        map(scaling(rng.within(0.9..1.3)), 1.5, 0.4, split(rng.within(0.6..1.2), 0.0)?),
    ];
    let link = map(UNMOVED, 1.0, 0.0, split(gap, rng.pick(&[0.0, 0.0, 0.1]))?);
    viewed(linked(flame(maps, 1, None), 0, link), rng)
}
