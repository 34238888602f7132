//! Recipes for affine systems. The maps' areas sum to about 1: less is dust, and more is a blot.

use super::rng::{Random, Recipe, similarity};
use crate::error::Result;
use crate::scene::{Game, Map, Scene};
use glam::{DAffine2, DMat2, DVec2};

pub const RECIPES: &[Recipe] = &[spiral, frond, tree, dragon, rosette, rosette, mirrored];

const MIRROR: DAffine2 = DAffine2::from_cols(DVec2::NEG_X, DVec2::Y, DVec2::ZERO);

fn system(maps: impl IntoIterator<Item = DAffine2>) -> Result<Scene> {
    Ok(Scene::new(Game::Maps(maps.into_iter().map(Map::new).collect())))
}

/// Scales all the maps alike, each about its offset, so that their areas sum to `area`.
fn covering(area: f64, mut maps: Vec<DAffine2>) -> Result<Scene> {
    let total_area: f64 = maps.iter().map(|map| map.matrix2.determinant().abs()).sum();
    maps.iter_mut().for_each(|map| map.matrix2 *= (area / total_area).sqrt());
    system(maps)
}

fn spiral(rng: &mut Random) -> Result<Scene> {
    let (scale, buds) = (rng.within(0.86..0.95), rng.count(1..=2));
    let degrees = 360.0 / f64::from(rng.count(1..=6)) + rng.sign() * rng.within(8.0..35.0);
    let bud_scale = ((1.0 - scale * scale) * rng.within(0.6..0.95) / f64::from(buds)).sqrt();
    let first = similarity(bud_scale, rng.degrees(), DVec2::X);
    let second = (buds == 2).then(|| similarity(1.0, 180.0, DVec2::ZERO) * first);
    system([similarity(scale, degrees, DVec2::ZERO), first].into_iter().chain(second))
}

/// A stalk from the origin up to `height`, as a flattened copy of a plant that is `tall`.
fn stalk(height: f64, tall: f64) -> DAffine2 {
    DAffine2::from_scale(DVec2::new(0.012, height / tall))
}

fn frond(rng: &mut Random) -> Result<Scene> {
    let (scale, curl) = (rng.within(0.76..0.89), rng.around(11.0));
    let (leaflet, spread) =
        (rng.within(0.5..0.62) * (1.0 - scale * scale).sqrt(), rng.within(35.0..80.0));
    let narrow = DAffine2::from_scale(DVec2::new(rng.within(0.8..1.25), 1.0));
    let left = similarity(leaflet, spread, [0.0, rng.within(0.6..1.0)]) * narrow;
    let right = similarity(leaflet, -spread, [0.0, rng.within(0.3..1.0)]) * narrow;
    let right = if rng.chance(0.6) { right * MIRROR } else { right };
    system([stalk(1.0, 1.0 / (1.0 - scale)), similarity(scale, curl, DVec2::Y), left, right])
}

fn tree(rng: &mut Random) -> Result<Scene> {
    let count = rng.count(2..=4);
    let (fan, scale) = (rng.within(25.0..60.0), (rng.within(0.8..1.0) / f64::from(count)).sqrt());
    let bough = |number: u32| {
        let side = 2.0 * f64::from(number) / f64::from(count - 1) - 1.0;
        let height = if number == 1 { 1.0 } else { rng.within(0.55..1.0) };
        similarity(scale * rng.within(0.88..1.12), side * fan + rng.around(12.0), [0.0, height])
    };
    let boughs: Vec<_> = (0..count).map(bough).collect();
    system([stalk(1.0, 0.9 / (1.0 - scale))].into_iter().chain(boughs))
}

fn dragon(rng: &mut Random) -> Result<Scene> {
    let count = rng.count(2..=3);
    let corner = |number: u32| {
        let offset =
            DVec2::from_angle(std::f64::consts::TAU * f64::from(number) / f64::from(count));
        let map = similarity(rng.within(0.5..1.0), rng.degrees(), offset);
        if rng.chance(0.15) { map * MIRROR } else { map }
    };
    let maps = (0..count).map(corner).collect();
    covering(rng.within(0.85..1.0), maps)
}

/// Turned copies of one map, around a middle one.
fn rosette(rng: &mut Random) -> Result<Scene> {
    let count = rng.count(3..=8);
    let petal = similarity(1.0, rng.degrees(), DVec2::Y) * rng.stretch(0.5);
    let turned =
        |number| similarity(1.0, 360.0 * f64::from(number) / f64::from(count), DVec2::ZERO) * petal;
    let mut maps: Vec<_> = (0..count).map(turned).collect();
    let middle = DMat2::from_angle(rng.degrees().to_radians()) * rng.within(1.0..4.0);
    maps.extend(rng.chance(0.75).then_some(DAffine2::from_mat2(middle)));
    covering(rng.within(0.8..1.0), maps)
}

/// Pairs of mirror images, and one map on the axis.
fn mirrored(rng: &mut Random) -> Result<Scene> {
    let mut maps = Vec::new();
    for _ in 0..rng.count(1..=2) {
        let wing = rng.similarity(0.6..1.0, 0.6..1.2) * rng.stretch(0.3);
        maps.extend([wing, MIRROR * wing]);
    }
    let scale = DVec2::new(rng.within(0.6..1.5), rng.sign() * rng.within(0.8..1.5));
    maps.push(DAffine2::from_scale_angle_translation(scale, 0.0, DVec2::Y * rng.within(0.0..1.0)));
    covering(rng.within(0.8..1.05), maps)
}
