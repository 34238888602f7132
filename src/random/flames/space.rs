//! Flames in space, seen at a slant.

use super::parts::{UNMOVED, close_up, final_map, flame, linked, map, scaling, shift};
use crate::error::Result;
use crate::random::bends::{plain, variation};
use crate::random::rng::{Random, Recipe, rounded, similarity};
use crate::scene::{Game, Map, Scene};
use crate::variation::{Dialect, Variation};
use glam::{DAffine2, DVec2};

pub const RECIPES: &[Recipe] = &[julian, flower, domes, tiled_floor, globe];

/// Tilts the view. flam3 has no depth, so the scene takes Apophysis's dialect and its y axis, which
/// lets a `.flame` file hold it whole.
fn seen_at_a_slant(mut scene: Scene, rng: &mut Random) -> Scene {
    scene.projection.spin_degrees = rng.degrees();
    scene.projection.pitch_degrees = rng.within(45.0..65.0).round();
    scene.projection.convergence = rng.within(0.1..0.25);
    scene.camera.y_down = true;
    if let Game::Maps(maps) = &mut scene.game {
        let variations =
            maps.iter_mut().chain(&mut scene.final_maps).flat_map(|map| &mut map.variations);
        variations.for_each(|variation| *variation = as_in_apophysis(variation));
    }
    scene
}

fn as_in_apophysis(variation: &Variation) -> Variation {
    let mut converted = Variation::new(variation.kind, Dialect::Apophysis, variation.weight);
    for (name, value) in variation.named_parameters() {
        converted.parameter_mut(name).into_iter().for_each(|slot| *slot = value);
    }
    converted
}

fn spatial_root(name: &str, amount: f64, power: f64) -> Result<Variation> {
    variation(name, amount, &[("power", power)])
}

/// A glossy half of a ball, which stands on the plane.
fn dome(radius: f64, weight: f64) -> Result<Map> {
    Ok(map(UNMOVED, weight, 0.9, vec![plain("pre_blur", 2.0)?, plain("hemisphere", radius)?]))
}

/// A grand julian whose rings lie at several heights.
fn julian(rng: &mut Random) -> Result<Scene> {
    let affine = similarity(rng.within(0.7..1.1), rng.degrees(), [rng.within(0.3..0.6), 0.0]);
    let main = spatial_root(rng.pick(&["julia3D", "julia3Dz"]), 1.0, -f64::from(rng.count(2..=3)))?;
    let mut radius = rng.within(0.2..0.35);
    let mut maps = vec![map(affine, rng.within(4.0..7.0), 0.25, vec![main]), dome(radius, 0.5)?];
    for _ in 0..2 {
        radius = rounded(radius * rng.within(1.2..1.5));
        let ring = spatial_root("julia3Dz", radius, -f64::from(rng.count(5..=14)))?;
        maps.push(map(UNMOVED, 0.6, 0.7, vec![ring, plain("ztranslate", rng.within(0.0..0.2))?]));
    }
    let scene = seen_at_a_slant(flame(maps, 1, None), rng);
    Ok(close_up(scene, DVec2::ZERO, rng.within(1.3..2.0)))
}

/// A heavy map turns a petal by the golden angle, and shrinks and lifts it.
fn flower(rng: &mut Random) -> Result<Scene> {
    let scale = rng.within(0.94..0.975);
    let weight = rounded(0.9 / (1.0 - scale * scale));
    let growth = vec![
        plain("linear3D", scale)?,
        plain("zscale", rng.within(0.0..0.02))?,
        plain("ztranslate", rng.within(0.0..0.012))?,
    ];
    let degrees = rng.pick(&[137.5, 137.5, 99.5, 77.9]);
    let turning = map(similarity(1.0, degrees, [0.0; 2]), weight, rounded(1.3 / weight), growth);
    let width = rng.within(0.2..0.4);
    let post = shift(0.6, 0.0) * DAffine2::from_scale(DVec2::new(0.5, width));
    let outline = vec![plain("pre_blur", rng.pick(&[0.0, 0.3, 3.0]))?, plain("bubble", 1.0)?];
    let petal = Map { post, ..map(scaling(rng.within(2.0..5.0)), 1.0, 0.9, outline) };
    let cup =
        vec![Variation::linear(1.0), plain("zscale", -1.0)?, plain("zcone", rng.within(0.1..0.6))?];
    let scene = linked(flame(vec![turning, petal], 1, None), 1, map(UNMOVED, 1.0, 0.0, cup));
    Ok(seen_at_a_slant(scene, rng))
}

/// Inversions of space pack domes of every size on the plane.
fn domes(rng: &mut Random) -> Result<Scene> {
    let (reach, degrees) = (rng.within(0.9..1.2), 90.0 + rng.around(12.0).round());
    let inversion = |x: f64| -> Result<Map> {
        Ok(map(similarity(1.0, degrees, [x, 0.0]), 1.0, 0.3, vec![plain("spherical3D", 1.0)?]))
    };
    let maps = vec![inversion(reach)?, inversion(-reach)?, dome(rng.within(0.25..0.45), 0.2)?];
    let mut scene = seen_at_a_slant(flame(maps, 1, None), rng);
    scene.projection.blur = rng.within(0.0..0.02);
    Ok(close_up(scene, DVec2::ZERO, rng.within(1.8..3.0)))
}

/// A tiling of the hyperbolic plane, with a dome on each tile.
fn tiled_floor(rng: &mut Random) -> Result<Scene> {
    let (p, q) = rng.pick(&[(4.0, 5.0), (5.0, 4.0), (4.0, 6.0), (6.0, 4.0), (3.0, 8.0)]);
    let step = variation(rng.pick(&["hypertile3D1", "hypertile3D2"]), 1.0, &[("p", p), ("q", q)])?;
    let tiling = map(similarity(1.0, 180.0, [0.0; 2]), rng.within(3.0..5.0), 0.3, vec![step]);
    let radius = rng.within(0.3..0.42);
    let copy = map(scaling(2.0), 0.7, 0.6, vec![plain("hemisphere", radius)?]);
    let mut scene = seen_at_a_slant(flame(vec![tiling, dome(radius, 0.3)?, copy], 1, None), rng);
    scene.projection.blur = rng.within(0.0..0.02);
    Ok(close_up(scene, [rng.pick(&[0.0, 0.3, -0.3]), 0.0], rng.within(1.0..1.3)))
}

/// A grand julian is draped over a dome.
fn globe(rng: &mut Random) -> Result<Scene> {
    let draping = final_map(plain("hemisphere", 1.0)?, scaling(rng.within(0.7..1.3)));
    let mut scene = seen_at_a_slant(flame(super::julians::grand_maps(rng)?, 1, Some(draping)), rng);
    scene.projection.pitch_degrees -= 20.0;
    Ok(scene)
}
