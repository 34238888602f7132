//! A scene's maps and their default weights.

use super::{Color, MAX_MAGNITUDE, check_range, coefficients};
use crate::variation::Variation;
use glam::{DAffine2, DVec2};
use std::f64::consts::TAU;

/// The most maps in a game: a walker's history packs each map's number into ten bits.
pub const MAX_MAPS: usize = 1024;

/// A flat map still gets this share of the mean area as its default weight.
const AREA_FLOOR: f64 = 0.04;

/// A step is `affine`, then the sum of the `variations` if there are any, then `post`.
#[derive(Clone, Debug, PartialEq)]
pub struct Map {
    pub affine: DAffine2,
    /// No two of one kind.
    pub variations: Vec<Variation>,
    pub post: DAffine2,
    /// Relative. Either every map has one, or all go by area.
    pub weight: Option<f64>,
    /// In place of the palette's.
    pub color: Option<Color>,
    /// Under palette colouring, each step moves `color_speed` of the way to this place in it.
    pub palette_index: Option<f64>,
    pub color_speed: f64,
    /// Fades the points that it makes. For a final map, the chance that it is applied.
    pub opacity: f64,
}

impl Map {
    pub fn new(affine: DAffine2) -> Self {
        Self {
            affine,
            variations: Vec::new(),
            post: DAffine2::IDENTITY,
            weight: None,
            color: None,
            palette_index: None,
            color_speed: 0.5,
            opacity: 1.0,
        }
    }

    /// The whole step, if it is affine.
    pub fn as_affine(&self) -> Option<DAffine2> {
        let (linear, others): (Vec<_>, Vec<_>) =
            self.variations.iter().partition(|v| v.kind().name == "linear");
        let scale = linear.first().map_or(f64::from(others.is_empty()), |linear| linear.weight);
        let is_affine = others.iter().all(|variation| variation.weight == 0.0);
        is_affine.then(|| self.post * DAffine2::from_scale(DVec2::splat(scale)) * self.affine)
    }

    /// Whether it uses nothing that only flames have.
    pub fn is_plain(&self) -> bool {
        self.variations.is_empty() && self.opacity == 1.0
    }

    /// The share of its points that are drawn: a tenth at half opacity, as in flam3.
    pub fn visibility(&self) -> f64 {
        self.opacity.min(1.0).powf(std::f64::consts::LOG2_10)
    }

    pub fn validate(&self, name: &str) -> Result<(), String> {
        let check = |what: &str, value| {
            check_range(&format!("{what} of {name}"), value, -MAX_MAGNITUDE, MAX_MAGNITUDE)
        };
        for (letter, value) in
            ["a", "b", "c", "d", "e", "f"].into_iter().zip(coefficients(&self.affine))
        {
            check(letter, value)?;
        }
        coefficients(&self.post)
            .into_iter()
            .try_for_each(|value| check("the post transform", value))?;
        for variation in &self.variations {
            variation
                .parameters
                .iter()
                .chain([&variation.weight])
                .try_for_each(|&value| check(variation.kind().name, value))?;
        }
        check_range(
            &format!("the palette index of {name}"),
            self.palette_index.unwrap_or(0.0),
            0.0,
            1.0,
        )?;
        check_range(&format!("the colour speed of {name}"), self.color_speed, 0.0, 1.0)?;
        check_range(&format!("the opacity of {name}"), self.opacity, 0.0, 1.0)
    }
}

/// The maps that give `order`-fold symmetry about the origin, with a mirror if it is negative.
/// Each has a weight of 1 and leaves colour alone.
pub fn symmetry_maps(order: i32) -> impl Iterator<Item = Map> {
    let mirror = (order < 0).then(|| DAffine2::from_scale(DVec2::new(-1.0, 1.0)));
    let turns = (1..order.unsigned_abs()).map(move |turn| {
        DAffine2::from_angle(TAU * f64::from(turn) / f64::from(order.unsigned_abs()))
    });
    mirror.into_iter().chain(turns).map(|affine| Map {
        weight: Some(1.0),
        color_speed: 0.0,
        ..Map::new(affine)
    })
}

/// The maps' relative weights: their own, or by area with a mean of about 1.
pub fn map_weights(maps: &[Map]) -> Result<Vec<f64>, String> {
    let Some(unweighted) = maps.iter().position(|map| map.weight.is_none()) else {
        return Ok(maps.iter().filter_map(|map| map.weight).collect());
    };
    if maps.iter().any(|map| map.weight.is_some()) {
        return Err(format!("map {unweighted} has no weight; give one to every map or to none"));
    }
    validate(maps)?;
    let area = |map: &Map| map.as_affine().unwrap_or(map.affine).matrix2.determinant().abs();
    let mean = maps.iter().map(area).sum::<f64>() / maps.len() as f64;
    Ok(maps
        .iter()
        .map(|map| if mean > 0.0 { (area(map) / mean).max(AREA_FLOOR) } else { 1.0 })
        .collect())
}

pub(super) fn validate(maps: &[Map]) -> Result<(), String> {
    maps.iter().enumerate().try_for_each(|(index, map)| map.validate(&format!("map {index}")))
}
