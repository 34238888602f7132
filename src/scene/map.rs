//! A scene's maps and their default weights.

use super::oscillation::coefficient;
use super::{
    Color, MAX_MAGNITUDE, Oscillation, Recolor, ZPart, affine, affine_3d, check_range,
    coefficients, coefficients_3d, parted, singular_values_3d, with_z_part,
};
use crate::error::{Error, Result};
use crate::variation::{Dialect, Phase, Variation};
use glam::{DAffine2, DAffine3, DMat2, DVec2};
use std::f64::consts::TAU;

/// The most maps in a game: a walker's history packs each map's number into ten bits.
pub const MAX_MAPS: usize = 1024;

pub const MAX_VARIATIONS: usize = 512;

/// The largest magnitude of a colour speed, or of a share of direct colour.
const MAX_COLOR_FACTOR: f64 = 10.0;

/// The least default weight, as a share of the mean, so that a map of no area is still picked.
const AREA_FLOOR: f64 = 0.04;

/// One move of a game: an affine part, then the sum of the variations if there are any, then the
/// post transform.
#[derive(Clone, Debug)]
pub struct Map {
    /// A label for people, which may be empty.
    pub(crate) name: String,
    pub(crate) affine: DAffine2,
    /// If present, extends `affine` to a 3D map.
    pub(crate) z_part: Option<ZPart>,
    /// Within each phase, variations act in this order.
    pub(crate) variations: Vec<Variation>,
    pub(crate) post: DAffine2,
    /// Affine maps of (y, z) and of (x, z) that follow `affine`, and two more that follow `post`.
    /// All three offsets are added last.
    pub(crate) planes: [[DAffine2; 2]; 2],
    /// Relative chance. Either every map has a weight, or all are weighted by area.
    pub(crate) weight: Option<f64>,
    /// Overrides the map's colour from the palette.
    pub(crate) color: Option<Color>,
    /// Under palette colouring, each step moves a point's index `color_speed` of the way to this.
    pub(crate) palette_index: Option<f64>,
    pub(crate) color_speed: f64,
    pub(crate) recolor: Recolor,
    /// The share that is kept of any change that the variations make to the palette index.
    pub(crate) direct_color: f64,
    /// Fades the points that the map makes. For a final map, the chance that it is applied.
    pub(crate) opacity: f64,
    /// The opacity to go back to, while the studio's Mute or Solo has set another.
    pub(crate) unmuted_opacity: Option<f64>,
    pub(crate) layer: usize,
    /// Turns made in one animation loop: 1 or 0, except in maps interpolated between keyframes.
    pub(crate) spin: f64,
    pub(crate) oscillations: Vec<Oscillation>,
}

/// The order of the variations counts only where it can change the result.
impl PartialEq for Map {
    fn eq(&self, other: &Self) -> bool {
        let plain = |map: &Self| {
            let Self { affine, z_part, post, planes, weight, opacity, layer, .. } = *map;
            let Self { color, palette_index, color_speed, recolor, direct_color, .. } = *map;
            let colors = (color, palette_index, color_speed, recolor, direct_color);
            (affine, z_part, post, planes, weight, opacity, layer, colors)
        };
        plain(self) == plain(other)
            && (&self.name, self.unmuted_opacity) == (&other.name, other.unmuted_opacity)
            && (self.spin, &self.oscillations) == (other.spin, &other.oscillations)
            && Phase::PARTS
                .iter()
                .all(|&part| self.variations_in(part) == other.variations_in(part))
    }
}

impl Map {
    /// The map x' = ax + by + e, y' = cx + dy + f, from `[a, b, c, d, e, f]`.
    pub fn from_coefficients(coefficients: [f64; 6]) -> Self {
        Self::new(affine(coefficients))
    }

    /// A 3D map, from the rows of its matrix and its offset. A game's maps must be all 3D or all
    /// 2D.
    pub fn from_matrix_3d(rows: [[f64; 3]; 3], offset: [f64; 3]) -> Self {
        Self::in_space(affine_3d(bytemuck::cast([rows[0], rows[1], rows[2], offset])))
    }

    /// Scales about the origin, turns counter-clockwise, and then moves by `offset`.
    pub fn similarity(scale: f64, rotate_degrees: f64, offset: [f64; 2]) -> Self {
        let matrix = DMat2::from_scale_angle(DVec2::splat(scale), rotate_degrees.to_radians());
        Self::new(DAffine2::from_mat2_translation(matrix, offset.into()))
    }

    /// The identity map, as a starting point for adding variations.
    pub fn identity() -> Self {
        Self::new(DAffine2::IDENTITY)
    }

    /// Adds `amount` times a variation, such as `"julian"` with `&[("power", 5.0)]`. Names are as
    /// in a scene file, and a parameter that is left out has its default.
    ///
    /// Fails if a name is unknown.
    pub fn with_variation(
        mut self,
        name: &str,
        amount: f64,
        parameters: &[(&str, f64)],
    ) -> Result<Self> {
        let variation = Variation::with_parameters((name, Dialect::Flam3), amount, parameters);
        self.variations.push(variation.map_err(Error::Scene)?);
        Ok(self)
    }

    /// A map that is a formula: real, with `x'` and `y'`, or complex, with `z'` alone. A name that
    /// is given a plain number is a parameter of variation 0. `docs/formulas.md` has the language.
    ///
    /// ```
    /// use chaosgame::Map;
    ///
    /// let henon = Map::formula("a = 1.4; x' = 1 - a*x^2 + y; y' = 0.3x")?;
    /// let changed = henon.with_parameter(0, "a", 1.25)?;
    /// assert_eq!(changed.formula_text(0).unwrap(), "a = 1.25; x' = 1 - a*x^2 + y; y' = 0.3x");
    /// # Ok::<(), chaosgame::Error>(())
    /// ```
    ///
    /// Fails with an [`Error::Formula`], which has the place of the fault.
    pub fn formula(text: &str) -> Result<Self> {
        Self::identity().with_formula(text, 1.0)
    }

    /// Adds `amount` times a [formula](Map::formula), as one more variation.
    pub fn with_formula(mut self, text: &str, amount: f64) -> Result<Self> {
        self.variations.push(Variation::from_formula(text, amount).map_err(Error::Formula)?);
        Ok(self)
    }

    /// Replaces variation number `index` with a [formula](Map::formula) of the same amount.
    pub fn with_formula_text(mut self, index: usize, text: &str) -> Result<Self> {
        let missing = || Error::Scene(format!("the map has no variation {index}"));
        self.variations
            .get_mut(index)
            .ok_or_else(missing)?
            .set_formula(text)
            .map_err(Error::Formula)?;
        Ok(self)
    }

    /// The text of variation number `index` if it is a formula, with its parameters' present values.
    pub fn formula_text(&self, index: usize) -> Option<String> {
        self.variations.get(index)?.formula_text()
    }

    /// Replaces the affine part, as [`Map::from_coefficients`] takes it, and keeps the rest.
    #[must_use]
    pub fn with_coefficients(self, coefficients: [f64; 6]) -> Self {
        Self { affine: affine(coefficients), ..self }
    }

    /// Sets a parameter of variation number `index`, from 0. Fails if there is no such parameter.
    pub fn with_parameter(mut self, index: usize, name: &str, value: f64) -> Result<Self> {
        let found = self.variations.get_mut(index).and_then(|each| each.parameter_mut(name));
        let cause = || format!("the map's variation {index} has no parameter `{name}`");
        *found.ok_or_else(|| Error::Scene(cause()))? = value;
        Ok(self)
    }

    /// Removes every variation, which leaves an affine map.
    #[must_use]
    pub fn without_variations(self) -> Self {
        Self { variations: Vec::new(), ..self }
    }

    /// The affine map that follows the variations, as [`Map::from_coefficients`] takes it.
    #[must_use]
    pub fn with_post(self, coefficients: [f64; 6]) -> Self {
        Self { post: affine(coefficients), ..self }
    }

    /// Gives the map a label, which changes no picture.
    #[must_use]
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Sets the map's relative chance. Give every map a weight, or none to weight them by area.
    #[must_use]
    pub fn with_weight(self, weight: f64) -> Self {
        Self { weight: Some(weight), ..self }
    }

    /// Sets the map's colour, in place of its colour from the palette.
    #[must_use]
    pub fn with_color(self, color: Color) -> Self {
        Self { color: Some(color), ..self }
    }

    /// The place in the palette, from 0 to 1, that the map pulls a walker's colour toward under
    /// [`Coloring::Palette`](super::Coloring::Palette). By default the maps are spread evenly.
    #[must_use]
    pub fn with_palette_index(self, index: f64) -> Self {
        Self { palette_index: Some(index), ..self }
    }

    /// The palette index of map `number`, of `count`, if it has none of its own.
    pub(crate) fn spaced_palette_index(number: usize, count: usize) -> f64 {
        number as f64 / count.saturating_sub(1).max(1) as f64
    }

    /// The share of the way to the map's palette index that one step moves a walker's colour: from
    /// -10 to 10, and 0.5 by default.
    #[must_use]
    pub fn with_color_speed(self, color_speed: f64) -> Self {
        Self { color_speed, ..self }
    }

    /// Sets the opacity, from 0 to 1, which fades the points that the map makes. For a final map,
    /// opacity is the chance that the map is applied.
    #[must_use]
    pub fn with_opacity(self, opacity: f64) -> Self {
        Self { opacity, ..self }
    }

    pub(crate) fn new(affine: DAffine2) -> Self {
        Self {
            name: String::new(),
            affine,
            z_part: None,
            variations: Vec::new(),
            post: DAffine2::IDENTITY,
            planes: [[DAffine2::IDENTITY; 2]; 2],
            weight: None,
            color: None,
            palette_index: None,
            color_speed: 0.5,
            recolor: Recolor::Blend,
            direct_color: 1.0,
            opacity: 1.0,
            unmuted_opacity: None,
            layer: 0,
            spin: 1.0,
            oscillations: Vec::new(),
        }
    }

    /// The map without its labels, colour, idle variations and animation, for comparing games.
    pub(super) fn as_played(&self) -> Self {
        let mut map = Self { color: None, spin: 1.0, oscillations: Vec::new(), ..self.clone() };
        (map.name, map.unmuted_opacity) = Default::default();
        if self.color_speed == 0.0 && self.recolor == Recolor::Blend {
            map.palette_index = None;
        }
        if map.variations.iter().any(Variation::acts) {
            map.variations.retain(Variation::acts);
        }
        map
    }

    pub(crate) fn in_space(map: DAffine3) -> Self {
        let (affine, z_part) = parted(&map);
        Self { z_part: Some(z_part), ..Self::new(affine) }
    }

    /// The affine part that comes before the variations. A 2D map takes z to 0.
    pub(crate) fn affine_3d(&self) -> DAffine3 {
        with_z_part(&self.affine, self.z_part.unwrap_or_default())
    }

    /// The affine part: six numbers as [`Map::from_coefficients`] takes them or, for a map of
    /// space, its 3x3 matrix row by row and then its offset.
    pub fn coefficients(&self) -> Vec<f64> {
        self.z_part.map_or_else(
            || coefficients(&self.affine).into(),
            |_| coefficients_3d(&self.affine_3d()).into(),
        )
    }

    /// The whole step, if it is affine.
    pub(crate) fn as_affine_3d(&self) -> Option<DAffine3> {
        match self.z_part {
            None => self.as_affine().map(|flat| with_z_part(&flat, [0.0; 6])),
            Some(_) => (self.variations.is_empty() && !self.has_planes()).then(|| {
                with_z_part(&self.post, [0.0, 0.0, 0.0, 0.0, 1.0, 0.0]) * self.affine_3d()
            }),
        }
    }

    /// The whole step of a point with no z, if it is affine and leaves z at 0.
    pub(crate) fn as_affine(&self) -> Option<DAffine2> {
        let mut scale = f64::from(self.variations.is_empty());
        for variation in self.variations.iter().filter(|variation| variation.acts()) {
            match (variation.kind.name, variation.phase) {
                ("linear" | "linear3D", Phase::Sum) => scale += variation.weight,
                ("flatten", _) => {}
                _ => return None,
            }
        }
        (!self.has_planes() && self.z_part.is_none())
            .then(|| self.post * DAffine2::from_scale(DVec2::splat(scale)) * self.affine)
    }

    /// The variations of phase `part`, in order. Neighbours that commute are sorted.
    pub(crate) fn variations_in(&self, part: Phase) -> Vec<&Variation> {
        let mut all: Vec<_> =
            self.variations.iter().filter(|each| each.phase.includes(part)).collect();
        for run in all.chunk_by_mut(|one, next| one.commutes() && next.commutes()) {
            run.sort_by_key(|each| each.kind.flam3_number);
        }
        all
    }

    pub(crate) fn has_formula(&self) -> bool {
        self.variations.iter().any(|term| term.formula.is_some())
    }

    pub(crate) fn has_planes(&self) -> bool {
        self.planes != [[DAffine2::IDENTITY; 2]; 2]
    }

    /// Whether the map uses no flame-only feature: variations, opacity or planes.
    pub(crate) fn is_plain(&self) -> bool {
        self.variations.is_empty() && self.opacity == 1.0 && !self.has_planes()
    }

    /// The share of the way to this map's palette index that a step moves a point's index.
    pub(crate) fn index_speed(&self) -> f64 {
        let moves_index = matches!(self.recolor, Recolor::Blend | Recolor::TowardIndex);
        if moves_index { self.color_speed } else { 0.0 }
    }

    /// Whether the map only ever moves a point's palette index part of the way to the map's.
    pub(crate) fn blends_plainly(&self) -> bool {
        matches!(self.recolor, Recolor::Blend | Recolor::Keep)
            && (0.0..=1.0).contains(&self.index_speed())
    }

    /// The share of the map's points that are drawn: a tenth at half opacity, as in flam3.
    pub(crate) fn visibility(&self) -> f64 {
        self.opacity.min(1.0).powf(std::f64::consts::LOG2_10)
    }

    /// Looks up a number by name: `a` to `f`, `post_a` to `post_f`, `weight`, `palette_index`,
    /// `color_speed`, `opacity`, a variation such as `julian`, or a parameter such as
    /// `julian_power`.
    pub(crate) fn number(&mut self, name: &str) -> Option<&mut f64> {
        let Self { affine, post, variations, .. } = self;
        match name {
            "weight" => self.weight.as_mut(),
            "palette_index" => self.palette_index.as_mut(),
            "color_speed" => Some(&mut self.color_speed),
            "opacity" => Some(&mut self.opacity),
            _ => coefficient(affine, name)
                .or_else(|| coefficient(post, name.strip_prefix("post_")?))
                .or_else(|| {
                    variations.iter_mut().find_map(|variation| {
                        match name.strip_prefix(&variation.name())? {
                            "" => Some(&mut variation.weight),
                            rest => variation.parameter_mut(rest.strip_prefix('_')?),
                        }
                    })
                }),
        }
    }

    /// Applies the oscillations as they are `turns` of the way through a loop, and removes them.
    pub(crate) fn oscillate(&mut self, turns: f64) {
        for Oscillation { wave, frequency, amplitudes } in std::mem::take(&mut self.oscillations) {
            for (name, amplitude) in amplitudes {
                let swing = amplitude * wave.at(frequency * turns);
                self.number(&name).into_iter().for_each(|number| *number += swing);
            }
        }
        self.hold_in_range();
    }

    /// Clamps the weight, colour settings and opacity to their valid ranges.
    pub(crate) fn hold_in_range(&mut self) {
        self.weight = self.weight.map(|weight| weight.max(0.0));
        self.palette_index = self.palette_index.map(|index| index.clamp(0.0, 1.0));
        self.color_speed = self.color_speed.clamp(-MAX_COLOR_FACTOR, MAX_COLOR_FACTOR);
        self.direct_color = self.direct_color.clamp(-MAX_COLOR_FACTOR, MAX_COLOR_FACTOR);
        self.opacity = self.opacity.clamp(0.0, 1.0);
    }

    pub(crate) fn validate(&self, name: &str) -> Result<(), String> {
        let check = |what: &str, value, [low, high]: [f64; 2]| {
            check_range(&format_args!("{what} of {name}"), value, low, high)
        };
        let any = [-MAX_MAGNITUDE, MAX_MAGNITUDE];
        let letters = ["a", "b", "c", "d", "e", "f"];
        for (letter, value) in letters.into_iter().zip(coefficients(&self.affine)) {
            check(letter, value, any)?;
        }
        for value in coefficients(&self.post) {
            check("the post transform", value, any)?;
        }
        let planes = self.planes.iter().flatten().map(coefficients);
        for value in planes.chain(self.z_part).flatten() {
            check("a transform with z", value, any)?;
        }
        let count = self.variations.len() as f64;
        check("the number of variations", count, [0.0, MAX_VARIATIONS as f64])?;
        for variation in &self.variations {
            check(variation.kind.name, variation.weight, any)?;
            for (parameter, value) in variation.named_parameters() {
                let what =
                    if variation.formula.is_some() { parameter } else { variation.kind.name };
                check(what, value, any)?;
            }
        }
        let color_factors = [-MAX_COLOR_FACTOR, MAX_COLOR_FACTOR];
        check("the palette index", self.palette_index.unwrap_or(0.0), [0.0, 1.0])?;
        check("the colour speed", self.color_speed, color_factors)?;
        check("the direct colour", self.direct_color, color_factors)?;
        check("the opacity", self.opacity, [0.0, 1.0])
    }
}

/// The maps that give `order`-fold symmetry about the origin, with a mirror if it is negative.
/// Each has a weight of 1, leaves colour alone, and stays still in a loop.
pub fn symmetry_maps(order: i32) -> impl Iterator<Item = Map> {
    let mirror = (order < 0).then(|| DAffine2::from_scale(DVec2::new(-1.0, 1.0)));
    let turns = (1..order.unsigned_abs()).map(move |turn| {
        DAffine2::from_angle(TAU * f64::from(turn) / f64::from(order.unsigned_abs()))
    });
    mirror.into_iter().chain(turns).map(|affine| Map {
        weight: Some(1.0),
        color_speed: 0.0,
        spin: 0.0,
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
    let area = |map: &Map| match map.z_part {
        None => map.as_affine().unwrap_or(map.affine).matrix2.determinant().abs(),
        // For a 3D map, the largest factor by which it scales an area.
        Some(_) => {
            let [x, y, z] = map.affine_3d().matrix3.to_cols_array_2d().map(glam::DVec3::from);
            let normals = glam::DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
            singular_values_3d(&normals).0
        }
    };
    let mean = maps.iter().map(area).sum::<f64>() / maps.len() as f64;
    let weight = |map| if mean > 0.0 { (area(map) / mean).max(AREA_FLOOR) } else { 1.0 };
    Ok(maps.iter().map(weight).collect())
}

pub(super) fn validate(maps: &[Map]) -> Result<(), String> {
    maps.iter().enumerate().try_for_each(|(index, map)| map.validate(&format!("map {index}")))
}
