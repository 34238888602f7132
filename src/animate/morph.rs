//! The scenes between two scenes.

use crate::error::{Error, Result};
use crate::scene::{
    Background, Coloring, Corners, Cut, Cuts, Game, Julia, Look, Map, Palette, Polygon, Rule,
    Scene, Tone,
};
use crate::system::{System, bounding_box};
use crate::variation::Variation;
use glam::{DAffine2, DVec2, FloatExt};

/// Two scenes of the same structure, so that their numbers can be mixed one for one.
pub struct Morph {
    start: Scene,
    end: Scene,
}

impl Morph {
    pub fn new(start: &Scene, end: &Scene) -> Result<Self> {
        let mut morph = Self { start: start.clone(), end: end.clone() };
        let same_structure = match (&start.game, &end.game) {
            (Game::Julia(_), Game::Julia(_)) => true,
            (Game::Polygon(a), Game::Polygon(b)) => {
                let same_cuts = match (&a.cuts, &b.cuts) {
                    (Cuts::Each(a), Cuts::Each(b)) => a.len() == b.len(),
                    (a, b) => matches!((a, b), (Cuts::Sweep(..), Cuts::Sweep(..))),
                };
                same_cuts && (a.corners.count(), a.targets) == (b.corners.count(), b.targets)
            }
            _ => false,
        };
        if !same_structure {
            morph.match_as_maps()?;
        }
        if morph.start.rule.forbid_after_repeat != morph.end.rule.forbid_after_repeat {
            return Err(Error::Scene(
                "scenes morph only if they forbid the same after a repeat".to_owned(),
            ));
        }
        Ok(morph)
    }

    /// Makes both scenes lists of equally many maps, with attractors of one size and place.
    fn match_as_maps(&mut self) -> Result<()> {
        let count = self.start.game.map_count().max(self.end.game.map_count());
        let place = |scene: &Scene| -> Result<DAffine2> {
            let (low, high) = bounding_box(System::lower(scene)?.outline());
            let size = Some((high - low).max_element()).filter(|&size| size > 0.0).unwrap_or(1.0);
            Ok(DAffine2::from_scale_angle_translation(DVec2::splat(size), 0.0, low.midpoint(high)))
        };
        // Only plain affine maps can be moved without changing their shape.
        let is_bare = |map: &Map| {
            *map == Map { weight: map.weight, color: map.color, ..Map::new(map.affine) }
        };
        let movable = self.end.free_maps().is_some_and(|maps| maps.iter().all(is_bare));
        let end_to_start = if movable && self.end.final_maps.is_empty() {
            place(&self.start)? * place(&self.end)?.inverse()
        } else {
            DAffine2::IDENTITY
        };
        spread_maps(&mut self.start, count, DAffine2::IDENTITY)?;
        spread_maps(&mut self.end, count, end_to_start)
    }

    /// The scene `share` of the way from the start to the end.
    pub fn at(&self, share: f64) -> Result<Scene> {
        let Self { start, end } = self;
        let mut game = match (&start.game, &end.game) {
            (Game::Julia(a), Game::Julia(b)) => {
                Game::Julia(Julia { c: a.c.lerp(b.c, share), ..*a })
            }
            (Game::Polygon(a), Game::Polygon(b)) => Game::Polygon(mix_polygons(a, b, share)),
            (Game::Maps(a), Game::Maps(b)) => {
                Game::Maps(a.iter().zip(b).map(|(a, b)| mix_maps(a, b, share)).collect())
            }
            (game, _) => game.clone(),
        };
        if !matches!(game, Game::Julia(_)) {
            let weights = start
                .game
                .weights()
                .and_then(|from| Ok(mix_lists(&from, &end.game.weights()?, share)));
            weights.and_then(|weights| game.set_weights(&weights)).map_err(Error::Scene)?;
        }
        let rule = mix_rules(&start.rule, &end.rule, game.map_count(), share);
        let unmoved = Map { color_speed: 0.0, ..Map::new(DAffine2::IDENTITY) };
        let final_map = |place: usize| {
            let [first, last] =
                [start, end].map(|scene| scene.final_maps.get(place).unwrap_or(&unmoved));
            mix_maps(first, last, share)
        };
        let final_maps =
            (0..start.final_maps.len().max(end.final_maps.len())).map(final_map).collect();
        let (mut projection, mut last) = (start.projection, end.projection);
        for ((_, value, _), (_, last, _)) in projection.settings().into_iter().zip(last.settings())
        {
            *value = value.lerp(*last, share);
        }
        Ok(Scene {
            game,
            final_maps,
            rule,
            projection,
            look: mix_looks(start, end, share),
            ..start.clone()
        })
    }
}

/// Rewrites `scene` as `count` maps, moved by `moved`. A map that stands several times shares its
/// weight among its copies, which leaves the measure as it was.
fn spread_maps(scene: &mut Scene, count: usize, moved: DAffine2) -> Result<()> {
    let cannot = |why: &str| Error::Scene(format!("these scenes cannot morph: {why}"));
    let maps = scene.free_maps().ok_or_else(|| {
        cannot("a Julia set, sweep or overlay morphs only into another of its own kind and shape")
    })?;
    let (weights, colors) = (scene.game.weights().map_err(Error::Scene)?, scene.map_colors());
    let source = |index: usize| index * maps.len() / count;
    let copies = |original: usize| (0..count).filter(|&index| source(index) == original).count();
    if maps.len() != count && !scene.rule.is_free() {
        if !scene.rule.forbid_after_repeat.is_empty() {
            return Err(cannot("a rule about repeats needs the same number of maps in both"));
        }
        let row = |last: usize| {
            let factors = scene.rule.factors(maps.len(), source(last), false);
            (0..count).map(|next| factors[source(next)]).collect()
        };
        scene.rule = Rule { matrix: (0..count).map(row).collect(), ..Rule::default() };
    }
    let copy = |original: usize| Map {
        affine: moved * maps[original].affine * moved.inverse(),
        weight: Some(weights[original] / copies(original) as f64),
        color: Some(colors[original]),
        ..maps[original].clone()
    };
    scene.game = Game::Maps((0..count).map(source).map(copy).collect());
    Ok(())
}

/// Leaves the weight and the colour to the caller.
fn mix_maps(from: &Map, to: &Map, share: f64) -> Map {
    let mix = |a: DAffine2, b: DAffine2| {
        DAffine2::from_cols_slice(&mix_lists(&a.to_cols_array(), &b.to_cols_array(), share))
    };
    let terms = |map: &Map| {
        if map.variations.is_empty() {
            vec![Variation::linear(1.0)]
        } else {
            map.variations.clone()
        }
    };
    let mut variations: Vec<Variation> = terms(from)
        .into_iter()
        .map(|v| Variation { weight: v.weight * (1.0 - share), ..v })
        .collect();
    for added in terms(to) {
        let is_like = |own: &&mut Variation| {
            (own.kind, own.phase, own.dialect) == (added.kind, added.phase, added.dialect)
        };
        match variations.iter_mut().find(is_like) {
            Some(both) => {
                both.weight += added.weight * share;
                let values = both.parameters.iter_mut().zip(&added.parameters);
                values.for_each(|(own, other)| own.1 = own.1.lerp(other.1, share));
            }
            None => variations.push(Variation { weight: added.weight * share, ..added }),
        }
    }
    variations.retain(|_| !from.variations.is_empty() || !to.variations.is_empty());
    let mix_share = |a: f64, b: f64| a.lerp(b, share).clamp(0.0, 1.0);
    Map {
        variations,
        post: mix(from.post, to.post),
        palette_index: from
            .palette_index
            .zip(to.palette_index)
            .map(|(a, b)| mix_share(a, b))
            .or(from.palette_index)
            .or(to.palette_index),
        planes: [0, 1]
            .map(|side| [0, 1].map(|plane| mix(from.planes[side][plane], to.planes[side][plane]))),
        color_speed: from.color_speed.lerp(to.color_speed, share),
        recolor: from.recolor,
        direct_color: from.direct_color.lerp(to.direct_color, share),
        layer: from.layer,
        opacity: mix_share(from.opacity, to.opacity),
        ..Map::new(mix(from.affine, to.affine))
    }
}

fn mix_lists(from: &[f64], to: &[f64], share: f64) -> Vec<f64> {
    from.iter().zip(to).map(|(from, to)| from * (1.0 - share) + to * share).collect()
}

fn mix_polygons(from: &Polygon, to: &Polygon, share: f64) -> Polygon {
    let cut = |a: &Cut, b: &Cut| Cut::Value(from.cut_value(*a).lerp(to.cut_value(*b), share));
    let cuts = match (&from.cuts, &to.cuts) {
        (Cuts::Each(a), Cuts::Each(b)) => {
            Cuts::Each(a.iter().zip(b).map(|(a, b)| cut(a, b)).collect())
        }
        (Cuts::Sweep(a, a_end), Cuts::Sweep(b, b_end)) => Cuts::Sweep(cut(a, b), cut(a_end, b_end)),
        (cuts, _) => cuts.clone(),
    };
    let vertices =
        from.corners.flat().into_iter().zip(to.corners.flat()).map(|(a, b)| a.lerp(b, share));
    let turn_degrees = from.turn_degrees.lerp(to.turn_degrees, share);
    Polygon { corners: Corners::Free(vertices.collect()), cuts, turn_degrees, ..from.clone() }
}

fn mix_rules(from: &Rule, to: &Rule, count: usize, share: f64) -> Rule {
    if from == to {
        return from.clone();
    }
    let row =
        |last| mix_lists(&from.factors(count, last, false), &to.factors(count, last, false), share);
    Rule { forbid: Vec::new(), matrix: (0..count).map(row).collect(), ..from.clone() }
}

/// Modes cannot be mixed, so the first scene's hold throughout.
fn mix_looks(start: &Scene, end: &Scene, share: f64) -> Look {
    let (from, to, color_share) = (&start.look, &end.look, share as f32);
    let (first_colors, last_colors) = (start.map_colors(), end.map_colors());
    let palette = if start.coloring() == Coloring::Palette {
        let stop = |stop: u8| {
            from.palette
                .at(f32::from(stop) / 255.0)
                .mix(to.palette.at(f32::from(stop) / 255.0), color_share)
        };
        Palette::Own((0..=u8::MAX).map(stop).collect())
    } else if from.palette == to.palette && !matches!(start.game, Game::Maps(_)) {
        from.palette.clone()
    } else {
        Palette::Own(
            first_colors.iter().zip(last_colors).map(|(a, b)| a.mix(b, color_share)).collect(),
        )
    };
    let background = match (from.background, to.background) {
        (Background::Solid(a), Background::Solid(b)) => Background::Solid(a.mix(b, color_share)),
        (background, _) => background,
    };
    let tone = Tone {
        exposure_stops: from.tone.exposure_stops.lerp(to.tone.exposure_stops, share),
        gamma: from.tone.gamma.lerp(to.tone.gamma, share),
        vibrancy: from.tone.vibrancy.lerp(to.tone.vibrancy, share).clamp(0.0, 1.0),
        ..from.tone
    };
    Look {
        coloring: from.coloring,
        stepped_palette: from.stepped_palette,
        wraps_below_zero: from.wraps_below_zero,
        palette,
        shading: from.shading,
        ink: Some(from.ink().mix(to.ink(), color_share)),
        background,
        tone,
        curves: from.curves.clone(),
    }
}
