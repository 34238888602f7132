//! Tilings of the plane.

use super::parts::{UNMOVED, bead, bent, close_up, flame, map, scaling};
use crate::error::Result;
use crate::random::bends::{LENSES, one_of, plain, root};
use crate::random::rng::{Random, Recipe, rounded, similarity};
use crate::scene::{Game, Map, Scene};
use glam::{DAffine2, DVec2};
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

pub const RECIPES: &[Recipe] = &[wallpaper, wallpaper, rosettes, rosettes, quilt];

/// Repeats the `motif` on a square or a hexagonal lattice whose points are 2 apart.
fn on_lattice(mut motif: Vec<Map>, rng: &mut Random) -> Scene {
    let order = rng.pick(&[4, 6]);
    // Each step also turns, so that steps go in every direction of the lattice.
    let step = Map {
        spin: 0.0,
        ..map(
            similarity(1.0, 360.0 / f64::from(order), [2.0, 0.0]),
            0.9 * f64::from(order),
            0.0,
            Vec::new(),
        )
    };
    motif.iter_mut().for_each(|map| {
        map.weight = map.weight.map(|weight| rounded(weight * f64::from(order) / 4.0))
    });
    let mut scene = flame(motif, if rng.chance(0.6) { -order } else { order }, None);
    if let Game::Maps(maps) = &mut scene.game {
        maps.push(step);
    }
    scene.camera.rotate_degrees = rng.pick(&[0.0, 0.0, 180.0 / f64::from(order)]);
    close_up(scene, DVec2::ZERO, rng.within(3.8..5.2))
}

/// Each tile holds bent copies of the whole tiling.
fn wallpaper(rng: &mut Random) -> Result<Scene> {
    let radius = rng.within(0.6..1.1);
    let ball = map(scaling(rng.within(0.4..1.0)), 0.8, 0.6, vec![one_of(LENSES, rng, radius)?]);
    let post = similarity(
        rng.within(0.3..0.6),
        rng.pick(&[0.0, 45.0, 90.0]),
        [1.0, rng.pick(&[0.0, 1.0])],
    );
    let figure = Map { post, affine: scaling(rng.within(0.3..0.8)), ..bent(rng, 0.5..1.0)? };
    Ok(on_lattice(vec![ball, figure], rng))
}

/// Each tile holds rings around a bead.
fn rosettes(rng: &mut Random) -> Result<Scene> {
    let ring = root(
        rng.pick(&["julian", "juliascope"]),
        rng.within(0.7..1.1),
        rng.pick(&[2, 3, 4, 6]),
        -1.0,
    )?;
    let (radius, scale) = (rng.within(0.2..0.5), rng.within(0.6..1.4));
    let maps = vec![map(scaling(scale), 1.2, 0.5, vec![ring]), bead(rng, radius, 0.3)?];
    Ok(on_lattice(maps, rng))
}

/// A square of nine cells. The middle one holds a round figure, and the others the whole square.
fn quilt(rng: &mut Random) -> Result<Scene> {
    let middle = rng.within(0.2..0.45);
    let corner = rounded((1.0 - middle) / 2.0);
    let (place, turn) = (1.0 - corner, 90.0 * f64::from(rng.count(0..=3)));
    let side = DAffine2::from_translation(DVec2::X * place)
        * DAffine2::from_scale(DVec2::new(corner, middle));
    let mut side = map(side, 1.2, 0.5, Vec::new());
    if rng.chance(0.6) {
        side = Map {
            post: side.affine,
            ..map(scaling(rng.pick(&[FRAC_PI_2, PI])), 1.0, 0.5, vec![plain("sinusoidal", 1.0)?])
        };
    }
    let center = match rng.chance(0.5) {
        true => bead(rng, middle, 0.15)?,
        false => map(UNMOVED, 0.3, 0.6, vec![plain("circlize", rounded(middle * FRAC_PI_4))?]),
    };
    let maps = vec![map(similarity(corner, turn, [place; 2]), 0.8, 0.5, Vec::new()), side, center];
    Ok(close_up(flame(maps, 4, None), DVec2::ZERO, 2.0))
}
