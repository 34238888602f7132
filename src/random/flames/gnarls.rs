//! Gnarls: one very heavy map ripples the plane a little, and so draws out what a light one seeds.

use super::parts::{UNMOVED, bent, close_up, flame, map, scaling};
use crate::error::Result;
use crate::random::bends::{SHAPES, bend, one_of, root, variation};
use crate::random::rng::{Random, Recipe, rounded, similarity};
use crate::scene::{Map, Scene};
use crate::variation::Variation;
use glam::{DAffine2, DVec2};

pub const RECIPES: &[Recipe] = &[waves, whirl, mixed, mixed];

/// Ripples that move a point by about `strength` of their wavelength over 2π.
fn ripples(rng: &mut Random, name: &str, strength: f64) -> Result<Variation> {
    let frequency = rng.within(2.5..7.0);
    let other = rounded(frequency * rng.pick(&[1.0, 1.0, 0.7, 1.5]));
    let heights = [rounded(strength / frequency), rounded(rng.sign() * strength / other)];
    let names = ["freqx", "freqy", "scalex", "scaley"];
    let values = [frequency, other, heights[0], heights[1]];
    variation(name, 1.0, &names.into_iter().zip(values).collect::<Vec<_>>())
}

fn gnarl(rng: &mut Random, affine: DAffine2, variations: Vec<Variation>) -> Result<Scene> {
    let steps = rng.within(25.0..60.0).round();
    let flow = map(affine, steps, rounded(rng.within(1.2..2.4) / steps), variations);
    let size = rng.within(1.2..2.4);
    let seed = match rng.count(0..=2) {
        0 => map(UNMOVED, 1.0, 1.0, vec![one_of(SHAPES, rng, size)?]),
        1 => map(UNMOVED, 1.0, 1.0, vec![root("julian", size, rng.count(8..=30), -1.0)?]),
        _ => {
            Map { weight: Some(1.0), color_speed: 1.0, post: scaling(size), ..bent(rng, 0.7..1.4)? }
        }
    };
    // The seed is hidden, so that only its wake shows.
    let maps = vec![flow, Map { opacity: 0.0, ..seed }];
    let mut scene = flame(maps, 1, None);
    scene.camera.rotate_degrees = rng.degrees();
    Ok(close_up(scene, DVec2::ZERO, size * rng.within(1.3..1.9)))
}

/// The plane drifts through the ripples.
fn waves(rng: &mut Random) -> Result<Scene> {
    let strength = rng.within(0.3..0.8);
    let affine =
        similarity(rng.within(0.99..1.012), rng.around(3.0).round(), rng.offset(0.01..0.08));
    let variations = vec![ripples(rng, "waves2", strength)?];
    gnarl(rng, affine, variations)
}

/// The plane turns by about a quarter or a half at each step, which gives the gnarl a symmetry.
fn whirl(rng: &mut Random) -> Result<Scene> {
    let strength = rng.within(0.25..0.7);
    let degrees = rng.pick(&[90.0, 180.0, 120.0, 60.0]) + rounded(rng.around(2.0));
    let affine = similarity(rng.within(0.995..1.02), degrees, rng.offset(0.0..0.3));
    let variations = vec![ripples(rng, "waves2", strength)?];
    gnarl(rng, affine, variations)
}

/// Other waves, with a trace of a second variation.
fn mixed(rng: &mut Random) -> Result<Scene> {
    let (strength, amount) = (rng.within(0.25..0.6), rng.within(0.005..0.03));
    let name = rng.pick(&["waves22", "waves23", "waves3", "waves4", "waves2_wf", "waves2b"]);
    let affine =
        similarity(rng.within(0.985..1.005), rng.around(5.0).round(), rng.offset(0.0..0.05));
    let variations = vec![ripples(rng, name, strength)?, bend(rng, amount)?];
    gnarl(rng, affine, variations)
}
