//! Textures, which fill the frame and have no middle.

use super::parts::{UNMOVED, close_up, final_map, flame, linked, map, scaling};
use crate::error::Result;
use crate::random::bends::{CELLS, bend, one_of, plain, variation};
use crate::random::rng::{Random, Recipe, rounded, similarity};
use crate::scene::{Map, Scene};
use crate::variation::{Phase, Variation};
use glam::DVec2;

pub const RECIPES: &[Recipe] = &[crackle, cells, marble, fabric];

/// A hidden map that fills the square from −1 to 1, times `size`.
fn haze(size: f64, weight: f64) -> Result<Map> {
    Ok(Map { opacity: 0.0, ..map(UNMOVED, weight, 1.0, vec![plain("square", 2.0 * size)?]) })
}

/// Four maps that put a copy of the square from −1 to 1 in each of its quarters.
fn quarters(rng: &mut Random, weight: f64, color_speed: f64) -> [Map; 4] {
    [[-0.5, -0.5], [0.5, 0.5], [0.5, -0.5], [-0.5, 0.5]].map(|offset| {
        let degrees = 90.0 * f64::from(rng.count(0..=3));
        map(similarity(0.5, degrees, offset), weight, color_speed, Vec::new())
    })
}

/// A view from within the square, which a final map may ripple.
fn within_square(mut scene: Scene, rng: &mut Random) -> Result<Scene> {
    if rng.chance(0.6) {
        let frequency = rng.within(2.0..6.0);
        let height = rounded(rng.within(0.2..0.5) / frequency);
        scene.final_maps.push(final_map(ripples(frequency, height)?, UNMOVED));
    }
    scene.camera.rotate_degrees = rng.pick(&[0.0, 45.0, 20.0]);
    let mut scene = close_up(scene, DVec2::ZERO, rng.within(1.1..1.4));
    // Density varies little here, and a higher gamma would flatten it.
    scene.look.tone.gamma = 0.9;
    Ok(scene)
}

fn ripples(frequency: f64, height: f64) -> Result<Variation> {
    let waves = [
        ("freqx", frequency),
        ("freqy", rounded(frequency * 1.3)),
        ("scalex", height),
        ("scaley", height),
    ];
    variation("waves2", 1.0, &waves)
}

/// Cracked cells of three sizes lie over one another.
fn crackle(rng: &mut Random) -> Result<Scene> {
    let (size, distortion) = (rng.within(0.3..0.6), rng.pick(&[0.4, 0.7, 1.0]));
    let mut layer = |size: f64, weight: f64| -> Result<Map> {
        let parameters = [
            ("cellsize", rounded(size)),
            ("power", rng.pick(&[0.1, 0.2, 0.5, 1.0])),
            ("distort", distortion),
            ("scale", rng.within(0.8..1.0)),
            ("z", rng.within(0.0..9.0)),
        ];
        let colors =
            variation("dc_linear", 1.0, &[("angle", rng.within(0.0..3.0)), ("scale", 3.0)])?;
        let colors = Variation { phase: Phase::Post, ..colors };
        Ok(Map {
            direct_color: 0.5,
            ..map(UNMOVED, weight, 1.0, vec![variation("crackle", 1.3, &parameters)?, colors])
        })
    };
    let maps = vec![layer(size, 1.0)?, layer(size / 2.0, 0.3)?, layer(size / 4.0, 0.1)?];
    within_square(flame(maps, 1, None), rng)
}

/// A haze is cut into cells by its linked transform, and finer copies of those lie behind them.
fn cells(rng: &mut Random) -> Result<Scene> {
    let cells = map(scaling(2.0), 1.0, 0.0, vec![one_of(CELLS, rng, 0.5)?]);
    let mut maps = vec![Map { color_speed: 0.9, ..haze(1.0, 1.0)? }];
    maps.extend(quarters(rng, 0.18, 0.5));
    within_square(linked(flame(maps, 1, None), 0, cells), rng)
}

/// Stripes are folded again and again by waves.
fn marble(rng: &mut Random) -> Result<Scene> {
    let frequency = rng.within(2.5..6.0);
    let waves = vec![ripples(frequency, rounded(rng.within(0.6..1.3) / frequency))?];
    let folding = map(rng.similarity(0.95..1.05, 0.0..0.4), rng.within(2.0..4.0), 0.3, waves);
    let stripes = variation(
        "stripes",
        1.0,
        &[("space", rng.within(0.6..0.85)), ("warp", rng.within(0.0..2.0))],
    )?;
    let link =
        Map { post: scaling(0.5), opacity: 0.0, ..map(scaling(2.0), 1.0, 0.0, vec![stripes]) };
    let scene = linked(flame(vec![folding, haze(1.7, 1.0)?], 1, None), 1, link);
    Ok(close_up(scene, DVec2::ZERO, rng.within(1.8..2.6)))
}

/// Each quarter of a square is a slightly bent copy of it, so gaps and overlaps recur at every size.
fn fabric(rng: &mut Random) -> Result<Scene> {
    let amount = rng.within(0.1..0.3);
    let variations = vec![Variation::linear(rounded(1.0 - amount / 2.0)), bend(rng, amount)?];
    let bent = |quarter: Map| Map {
        post: quarter.affine,
        affine: UNMOVED,
        variations: variations.clone(),
        ..quarter
    };
    let maps = quarters(rng, 1.0, 0.45).map(bent);
    within_square(flame(maps.into(), 1, None), rng)
}
