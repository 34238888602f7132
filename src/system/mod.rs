//! The one form that every game lowers to: lists of maps and a state machine of weights.

mod chooser;
mod dimension;
mod effort;
mod eye;
mod geometry;
mod hop;
mod hull;
mod layer;
mod moments;
mod reach;
mod settling;
mod steering;
mod symmetry;
mod warping;

pub use chooser::{Chooser, Memory};
pub use dimension::Dimension;
pub use effort::Effort;
pub use eye::Eye;
pub use geometry::{bounding_box, bounding_box_3d, distance_to_polygon};
pub use hull::{Hull, attracting_fixed_point};
pub use layer::{Layer, Motion};
pub use moments::Moments;
pub use reach::Reach;
pub use settling::picks;
pub use steering::Steering;
pub use symmetry::turn;
pub use warping::{FARTHEST_GOOD, Paint, Stage, Transform, Warping};

use crate::error::{Error, Result};
use crate::scene::{Curve, Cuts, Game, Map, Projection, Rule, Scene, lifted, singular_values};
use glam::{DAffine2, DAffine3, DVec2, DVec3};

/// A game known to settle, with what the planner needs to know about its attractor.
#[derive(Clone, Debug)]
pub struct System {
    pub chooser: Chooser,
    /// Overlaid cuts, which share the points equally. Other games have one layer.
    pub layers: Vec<Layer>,
    /// For each map, the share of its points that are drawn.
    pub visibilities: Vec<f64>,
    /// An affine final map, which pieces take care of.
    pub finish: DAffine2,
    /// How an affine game in space is seen.
    pub eye: Option<Eye>,
}

impl System {
    pub fn lower(scene: &Scene) -> Result<Self> {
        Self::lower_with(scene, Effort::Full)
    }

    pub fn lower_with(scene: &Scene, effort: Effort) -> Result<Self> {
        scene.validate()?;
        let chooser = chooser_of(scene)?;
        let (mut visibilities, mut finish) = (vec![1.0; chooser.map_count()], DAffine2::IDENTITY);
        let in_space = scene.is_affine_in_space();
        let layers = match &scene.game {
            Game::Maps(maps) if in_space => {
                let maps: Vec<DAffine3> = maps.iter().filter_map(Map::as_affine_3d).collect();
                vec![Layer::affine(&maps, &chooser, true, effort)?]
            }
            Game::Maps(maps) => {
                let of_layer =
                    |map: &Map| scene.layers.get(map.layer).map_or(1.0, |own| own.visibility);
                visibilities = maps.iter().map(|map| map.visibility() * of_layer(map)).collect();
                let flat = flatten(scene, maps, &chooser, effort)?;
                finish = flat.as_ref().map_or(finish, |(_, finish)| *finish);
                let warped = || {
                    let eye = Eye::of_flame(scene, maps, &chooser, &visibilities);
                    Layer::warped(
                        Warping::new(scene, maps, eye),
                        maps,
                        &chooser,
                        &visibilities,
                        effort,
                    )
                };
                vec![flat.map_or_else(warped, |(layer, _)| layer)]
            }
            Game::Polygon(polygon) => match &polygon.cuts {
                Cuts::Each(cuts) => cuts
                    .iter()
                    .map(|&cut| {
                        Layer::affine(
                            &polygon.maps(polygon.cut_value(cut)),
                            &chooser,
                            in_space,
                            effort,
                        )
                    })
                    .collect::<Result<_>>()?,
                &Cuts::Sweep(from, to) => {
                    vec![Layer::sweep(
                        polygon,
                        [from, to].map(|c| polygon.cut_value(c)),
                        &chooser,
                        in_space,
                    )?]
                }
            },
            Game::Julia(julia) => vec![Layer::julia(*julia, effort)],
        };
        let system = Self { chooser, layers, visibilities, finish, eye: None };
        let eye = in_space.then(|| Eye::new(&scene.projection, system.outline_3d()));
        Ok(Self { eye, ..system })
    }

    /// The same game, with `projection` in place of its scene's, if it is affine and in space.
    pub fn seen_through(&self, projection: &Projection) -> Self {
        Self { eye: self.eye.map(|_| Eye::new(projection, self.outline_3d())), ..self.clone() }
    }

    /// Whether both have the same affine maps.
    pub fn moves_like(&self, other: &Self) -> bool {
        let is_same = |(a, b): (&Layer, &Layer)| {
            matches!((&a.motion, &b.motion), (Motion::Affine, Motion::Affine))
                && a.maps_3d() == b.maps_3d()
        };
        self.layers.iter().zip(&other.layers).all(is_same)
    }

    /// Whether every point is drawn, and just where its walker is.
    pub fn is_drawn_as_played(&self) -> bool {
        self.finish == DAffine2::IDENTITY && self.visibilities.iter().all(|&share| share == 1.0)
    }

    /// Points that a fitted view must hold, in the picture's plane.
    pub fn outline(&self) -> impl Iterator<Item = DVec2> {
        self.outline_3d().map(|point| self.seen(point))
    }

    /// The same where walkers play.
    pub fn outline_3d(&self) -> impl Iterator<Item = DVec3> + Clone {
        self.layers.iter().flat_map(|layer| layer.outline.iter().copied())
    }

    /// x and y, and z for a game in space.
    pub fn coordinates(&self, point: DVec3) -> Vec<f64> {
        point.to_array()[..if self.eye.is_some() { 3 } else { 2 }].to_vec()
    }

    /// Where an affine game's point is in the picture's plane.
    pub fn seen(&self, point: DVec3) -> DVec2 {
        self.eye
            .map_or_else(|| self.finish.transform_point2(point.truncate()), |eye| eye.flat(point))
    }

    /// A point of the attractor, as near to `place` as a short game comes.
    pub fn point_near(&self, place: DVec2) -> DVec2 {
        let layer = &self.layers[0];
        let nearer = |a: &DVec2, b: &DVec2| a.distance(place).total_cmp(&b.distance(place));
        match layer.motion {
            Motion::Affine => {
                let maps = layer.maps_3d();
                let orbit = settling::orbit(&maps, &self.chooser, layer.warm_up_steps);
                orbit.take(256).map(|point| self.seen(point)).min_by(nearer).unwrap_or(place)
            }
            _ => self.seen(layer.start),
        }
    }

    /// The measure's exact mean and spread, where the game is affine and they are finite.
    pub fn moments(&self) -> Option<Moments> {
        let each = self.layers.iter().map(|layer| match layer.motion {
            Motion::Affine if self.is_drawn_as_played() => {
                Moments::solve(&layer.maps_3d(), &self.chooser, layer.start)
            }
            _ => None,
        });
        each.collect::<Option<Vec<_>>>().map(|each| Moments::of_equal_mix(&each))
    }
}

/// Walkers keep to the layer that they start in, and each layer gets as many.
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

/// The scene's `maps` as an affine layer and an affine final map, if they can be played so.
fn flatten(
    scene: &Scene,
    maps: &[Map],
    chooser: &Chooser,
    effort: Effort,
) -> Result<Option<(Layer, DAffine2)>> {
    if scene.has_layers_or_projection()
        || !maps.iter().chain(&scene.final_maps).all(Map::blends_plainly)
    {
        return Ok(None);
    }
    let then = |before, map: &Map| Some(map.as_affine().filter(|_| map.opacity == 1.0)? * before);
    let finish = scene.final_maps.iter().try_fold(DAffine2::IDENTITY, then);
    let maps: Option<Vec<_>> =
        maps.iter().map(|map| Some(lifted(&map.as_affine()?, [0.0; 6]))).collect();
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
