//! From a scene to its system.

use super::geometry::in_plane;
use super::{Chooser, Effort, Eye, Layer, NonlinearMaps, System, settling};
use crate::error::{Error, Result};
use crate::scene::{Curve, Cuts, Game, Map, Projection, Rule, Scene, singular_values, with_z_part};
use glam::{DAffine2, DAffine3};

/// How many points are sampled to estimate a flame's size.
const FLAME_SAMPLES: usize = 4000;

impl System {
    pub fn lower(scene: &Scene) -> Result<Self> {
        Self::lower_with(scene, Effort::Full)
    }

    pub fn lower_with(scene: &Scene, effort: Effort) -> Result<Self> {
        scene.validate()?;
        let chooser = chooser_of(scene)?;
        let (mut visibilities, mut finish) = (vec![1.0; chooser.map_count()], DAffine2::IDENTITY);
        let in_space = scene.is_affine_in_space();
        let affine = |maps: Vec<DAffine3>| Layer::affine(&maps, &chooser, in_space, effort);
        let layers = match &scene.game {
            Game::Maps(maps) if in_space => {
                vec![affine(maps.iter().filter_map(Map::as_affine_3d).collect())?]
            }
            Game::Maps(maps) => {
                let of_layer =
                    |map: &Map| scene.layers.get(map.layer).map_or(1.0, |layer| layer.visibility);
                visibilities = maps.iter().map(|map| map.visibility() * of_layer(map)).collect();
                if let Some((layer, final_map)) = flatten(scene, maps, &chooser, effort)? {
                    finish = final_map;
                    vec![layer]
                } else {
                    let eye = eye_of_flame(scene, maps, &chooser, &visibilities);
                    let nonlinear = NonlinearMaps::checked(scene, maps, eye, &chooser, effort)?;
                    vec![Layer::nonlinear(nonlinear, maps, &chooser, &visibilities, effort)]
                }
            }
            Game::Polygon(polygon) => match &polygon.cuts {
                Cuts::Each(cuts) => {
                    let maps = cuts.iter().map(|&cut| polygon.maps(polygon.cut_value(cut)));
                    maps.map(affine).collect::<Result<_>>()?
                }
                &Cuts::Sweep(from, to) => {
                    let ends = [from, to].map(|cut| polygon.cut_value(cut));
                    vec![Layer::sweep(polygon, ends, &chooser, in_space)?]
                }
            },
            Game::Julia(julia) => vec![Layer::julia(*julia, effort)],
        };
        let system = Self { chooser, layers, visibilities, finish, eye: None };
        let eye = in_space.then(|| Eye::new(&scene.projection, system.outline_3d()));
        Ok(Self { eye, ..system })
    }
}

/// The scene's chooser. Walkers stay in the layer that they start in, and layers get equal shares.
fn chooser_of(scene: &Scene) -> Result<Chooser> {
    let weights = scene.game.weights().map_err(Error::Scene)?;
    let (Game::Maps(maps), 2..) = (&scene.game, scene.layers.len()) else {
        return Chooser::new(weights, &scene.rule);
    };
    let mut totals = vec![f64::MIN_POSITIVE; scene.layers.len()];
    maps.iter().zip(&weights).for_each(|(map, weight)| totals[map.layer] += weight);
    let played = totals.iter().filter(|&&total| total > f64::MIN_POSITIVE).count() as f64;
    let row = |(last, from): (usize, &Map)| {
        let factors = scene.rule.factors(maps.len(), last, false).into_iter();
        factors.zip(maps).map(|(factor, to)| factor * f64::from(to.layer == from.layer)).collect()
    };
    let matrix = maps.iter().enumerate().map(row).collect();
    let shares = maps.iter().zip(weights).map(|(map, weight)| weight / totals[map.layer] / played);
    Chooser::new(shares.collect(), &Rule { forbid: Vec::new(), matrix, ..scene.rule.clone() })
}

/// A flame's eye, fitted to its bulk from the front and the side; `None` without perspective.
fn eye_of_flame(
    scene: &Scene,
    maps: &[Map],
    chooser: &Chooser,
    visibilities: &[f64],
) -> Option<Eye> {
    let bulk = |yaw_degrees| {
        let projection = Projection { yaw_degrees, ..Projection::default() };
        let turned = NonlinearMaps::new(&Scene { projection, ..scene.clone() }, maps, None);
        settling::bulk(&in_plane(turned.sample(chooser, visibilities, FLAME_SAMPLES)))
    };
    (scene.projection.perspective > 0.0).then(|| {
        let (front, side) = (bulk(0.0), bulk(90.0));
        Eye::new(&scene.projection, [0, 1].map(|end| front[end].with_z(side[end].x)).into_iter())
    })
}

/// The scene's `maps` as an affine layer and an affine final map, if they can be played so.
fn flatten(
    scene: &Scene,
    maps: &[Map],
    chooser: &Chooser,
    effort: Effort,
) -> Result<Option<(Layer, DAffine2)>> {
    if !scene.layers.is_empty()
        || scene.projection.moves_points()
        || !maps.iter().chain(&scene.final_maps).all(Map::blends_plainly)
    {
        return Ok(None);
    }
    let then = |before, map: &Map| Some(map.as_affine().filter(|_| map.opacity == 1.0)? * before);
    let finish = scene.final_maps.iter().try_fold(DAffine2::IDENTITY, then);
    let maps: Option<Vec<_>> =
        maps.iter().map(|map| Some(with_z_part(&map.as_affine()?, [0.0; 6]))).collect();
    let (Some(maps), Some(finish)) = (maps, finish) else { return Ok(None) };
    let layer = Layer::affine(&maps, chooser, false, effort);
    if !scene.is_flame() {
        return Ok(Some((layer?, finish)));
    }
    // Where some map does not shrink, flam3's restarts are part of the picture.
    let shrinks = |layer: &Layer| {
        chooser.used_maps().all(|map| singular_values(&layer.maps[map].matrix2).0 < 1.0 - 1e-6)
    };
    let suits = |layer: &Layer| {
        layer.hull.is_some() && (scene.look.tone.curve != Curve::Flame || shrinks(layer))
    };
    Ok(layer.ok().filter(suits).map(|layer| (layer, finish)))
}
