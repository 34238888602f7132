//! Grand julians: one heavy root repeats a bead, and rings of higher roots around it.

use super::parts::{UNMOVED, bead, close_up, final_map, flame, map, shift};
use crate::error::Result;
use crate::random::bends::{plain, root};
use crate::random::rng::{Random, Recipe, rounded, similarity};
use crate::scene::{Map, Scene};
use glam::DVec2;

pub const RECIPES: &[Recipe] = &[grand, grand, ring_of_medallions, disc];

/// The maps of a grand julian.
pub fn grand_maps(rng: &mut Random) -> Result<Vec<Map>> {
    let degrees = if rng.chance(0.6) { 45.0 * f64::from(rng.count(0..=7)) } else { rng.degrees() };
    let affine = similarity(rng.within(0.7..1.1), degrees, [rng.within(0.35..0.7), 0.0]);
    let main = root("julian", 1.0, rng.pick(&[2, 2, 2, 3, 4]), -1.0)?;
    let mut radius = rng.within(0.2..0.35);
    let mut maps = vec![
        map(affine, rng.within(4.0..8.0), rng.within(0.15..0.35), vec![main]),
        bead(rng, radius, 0.4)?,
    ];
    for _ in 0..rng.count(2..=3) {
        radius = rounded(radius * rng.within(1.15..1.45));
        let name = rng.pick(&["julian", "julian", "juliascope"]);
        let ring = root(name, radius, rng.count(4..=16), rng.pick(&[-1.0, -1.0, 1.0, -2.0]))?;
        maps.push(map(shift(rng.pick(&[0.0, 0.3, 0.6]), 0.0), 0.6, 0.7, vec![ring]));
    }
    Ok(maps)
}

fn grand(rng: &mut Random) -> Result<Scene> {
    let scene = flame(grand_maps(rng)?, 1, None);
    Ok(if rng.chance(0.25) { scene } else { close_up(scene, DVec2::ZERO, rng.within(2.4..3.8)) })
}

/// A final root sets copies of the medallion in a ring.
fn ring_of_medallions(rng: &mut Random) -> Result<Scene> {
    let fold =
        root(rng.pick(&["julian", "juliascope"]), 1.0, rng.count(2..=5), rng.pick(&[1.0, -1.0]))?;
    let last = final_map(
        fold,
        similarity(1.0, rng.pick(&[0.0, 90.0, 180.0]), [rng.within(0.5..1.1), 0.0]),
    );
    Ok(close_up(flame(grand_maps(rng)?, 1, Some(last)), DVec2::ZERO, rng.within(2.2..3.0)))
}

/// `disc` winds a thin ring of a high root into nested fans.
fn disc(rng: &mut Random) -> Result<Scene> {
    let affine = rng.similarity(0.8..1.2, 0.0..0.15);
    let fans = map(
        affine,
        rng.within(3.0..6.0),
        rng.within(0.15..0.3),
        vec![plain("disc", rng.within(0.8..1.1))?],
    );
    let ring = root("julian", rng.within(0.7..1.0), rng.count(8..=24), rng.pick(&[-1.0, -2.0]))?;
    let mut maps = vec![fans, map(rng.similarity(0.8..1.2, 0.0..0.3), 1.0, 0.9, vec![ring])];
    let radius = rng.within(0.2..0.5);
    maps.push(bead(rng, radius, 0.25)?);
    let fold = final_map(root("julian", 1.0, rng.count(2..=5), 1.0)?, UNMOVED);
    Ok(flame(maps, 1, rng.chance(0.5).then_some(fold)))
}
