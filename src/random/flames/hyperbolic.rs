//! Tilings of the hyperbolic plane, and packings of circles.

use super::parts::{UNMOVED, bead, close_up, final_map, flame, map, scaling, shift};
use crate::error::Result;
use crate::random::bends::{plain, root, variation};
use crate::random::rng::{Random, Recipe, rounded, similarity};
use crate::scene::{Map, Scene};
use crate::variation::Variation;
use glam::{DAffine2, DVec2};

use std::f64::consts::PI;

pub const RECIPES: &[Recipe] = &[disc, band, packing];

/// (p, q): q polygons of p sides meet at each corner.
const TILINGS: [(f64, f64); 9] = [
    (3.0, 7.0),
    (3.0, 8.0),
    (4.0, 5.0),
    (4.0, 6.0),
    (5.0, 4.0),
    (5.0, 5.0),
    (6.0, 4.0),
    (7.0, 3.0),
    (8.0, 3.0),
];

/// The maps of a tiling of the Poincaré disc, with a bead in each tile.
fn tiles(rng: &mut Random) -> Result<Vec<Map>> {
    let (p, q) = rng.pick(&TILINGS);
    let step = variation(rng.pick(&["hypertile1", "hypertile2"]), 1.0, &[("p", p), ("q", q)])?;
    let inradius = (((PI / q).cos() / (PI / p).sin()).acosh() / 2.0).tanh();
    let turned = similarity(1.0, 180.0, [0.0; 2]);
    let mut maps = vec![map(turned, rng.within(4.0..7.0), rng.within(0.15..0.35), vec![step])];
    let radius = rounded(inradius * rng.within(0.6..1.0));
    maps.push(bead(rng, radius, 0.5)?);
    let ring = root(
        "julian",
        rounded(inradius * rng.within(1.0..1.3)),
        p as u32 * rng.count(1..=2),
        rng.pick(&[1.0, 1.0, -1.0]),
    )?;
    maps.push(match rng.chance(0.6) {
        true => map(UNMOVED, 0.6, 0.6, vec![ring]),
        false => map(scaling(rounded(inradius)), 0.6, 0.6, Vec::new()),
    });
    Ok(maps)
}

/// A final map that keeps the unit disc, and moves its middle aside.
fn slide(rng: &mut Random) -> Result<Map> {
    let distance = rng.within(0.15..0.5);
    let moved = mobius([[1.0, 0.0], [distance, 0.0], [distance, 0.0], [1.0, 0.0]])?;
    Ok(final_map(moved, similarity(1.0, rng.degrees(), [0.0; 2])))
}

fn disc(rng: &mut Random) -> Result<Scene> {
    Ok(flame(tiles(rng)?, 1, rng.chance(0.4).then_some(slide(rng)?)))
}

/// The disc is unrolled into a band or a half plane, and seen from close by.
fn band(rng: &mut Random) -> Result<Scene> {
    let maps = tiles(rng)?;
    if rng.chance(0.5) {
        let last = final_map(variation("bipolar", 1.0, &[("shift", 1.0)])?, UNMOVED);
        return Ok(close_up(flame(maps, 1, Some(last)), DVec2::ZERO, 1.0));
    }
    let half_plane = mobius([[0.0, -1.0], [1.0, 0.0], [1.0, 0.0], [0.0, -1.0]])?;
    let last = final_map(half_plane, similarity(1.0, rng.pick(&[0.0, 90.0]), [0.0; 2]));
    Ok(close_up(flame(maps, 1, Some(last)), [0.0, 1.0], 2.0))
}

/// (az + b) / (cz + d), from the real and imaginary parts of a, b, c and d.
fn mobius(coefficients: [[f64; 2]; 4]) -> Result<Variation> {
    let names = ["re_a", "im_a", "re_b", "im_b", "re_c", "im_c", "re_d", "im_d"];
    let values = coefficients.into_iter().flatten();
    variation("mobius", 1.0, &names.into_iter().zip(values).collect::<Vec<_>>())
}

/// Apollonian packings. A ring of circles lies between a middle one and the unit circle, and an
/// inversion in each gap between three of those fills that gap.
fn packing(rng: &mut Random) -> Result<Scene> {
    let count = rng.count(3..=7);
    let half_turn = PI / f64::from(count);
    let ring_radius = half_turn.sin() / (1.0 + half_turn.sin());
    let middle_radius = 1.0 - 2.0 * ring_radius;
    let gap_beside = |radius: f64| -> Result<Map> {
        let center = DVec2::from_angle(half_turn) * radius / half_turn.cos();
        let inversion = vec![plain("spherical", (radius * half_turn.tan()).powi(2))?];
        let post = DAffine2::from_translation(center);
        Ok(Map { post, ..map(post.inverse(), 1.5, 0.35, inversion) })
    };
    let maps = vec![
        gap_beside(1.0)?,
        gap_beside(middle_radius)?,
        Map { post: shift(1.0 - ring_radius, 0.0), ..bead(rng, ring_radius, 0.4)? },
        bead(rng, middle_radius, 0.15)?,
    ];
    let mut scene = flame(maps, count as i32, rng.chance(0.5).then_some(slide(rng)?));
    // An inversion undoes itself, so xaos keeps it from coming twice running.
    let total = scene.game.map_count();
    let row = |from: usize| (0..total).map(|to| f64::from(from >= 2 || to != from)).collect();
    scene.rule.matrix = (0..total).map(row).collect();
    Ok(if rng.chance(0.4) { close_up(scene, DVec2::ZERO, 1.41) } else { scene })
}
