//! Interpolates two scenes of the same structure. `share` may lie a little outside 0 to 1.

use super::mix_look::{mix_looks, mix_settings, mix_tables};
use super::turning::{between, between_3d};
use crate::scene::{
    Camera, Corners, Cut, Cuts, FlameLayer, Game, Julia, MAX_SPAN, MIN_SPAN, Map, MapPath,
    Oscillation, Polygon, Print, Recolor, Rule, Scene, parted,
};
use crate::variation::Variation;
use glam::FloatExt;

/// Up to this ratio of spans, the centre moves evenly.
const EVEN_PAN_ZOOM: f64 = 4.0;

/// Interpolates from one scene to the other. Both cameras must have a centre and a span.
pub fn mix([from, to]: &[Scene; 2], share: f64) -> Scene {
    let path = from.transition.maps;
    let maps = |a: &[Map], b: &[Map]| -> Vec<Map> {
        a.iter().zip(b).map(|(a, b)| mix_maps(a, b, share, path)).collect()
    };
    let mut game = match (&from.game, &to.game) {
        (Game::Julia(a), Game::Julia(b)) => {
            Game::Julia(Julia { c: a.c + (b.c - a.c) * share, ..*a })
        }
        (Game::Polygon(a), Game::Polygon(b)) => Game::Polygon(mix_polygons(a, b, share)),
        (Game::Maps(a), Game::Maps(b)) => Game::Maps(maps(a, b)),
        (game, _) => game.clone(),
    };
    // flam3 mixes weights as they are written. Our paths normalise them first.
    if let (Ok(a), Ok(b)) = (from.game.weights(), to.game.weights())
        && a != b
        && (path == MapPath::Polar || !matches!(game, Game::Maps(_)))
    {
        let total = match &game {
            Game::Maps(maps) => maps.iter().filter_map(|map| map.weight).sum(),
            _ => 1.0,
        };
        let weights: Vec<f64> =
            mix_shares(&a, &b, share).iter().map(|fraction| fraction * total).collect();
        game.set_weights(&weights).ok();
    }
    let (mut projection, mut last) = (from.projection, to.projection);
    mix_settings(projection.settings(), last.settings(), share);
    projection.haze_color = projection.haze_color.mix(last.haze_color, share as f32);
    let layer = |(a, b): (&FlameLayer, &FlameLayer)| FlameLayer {
        palette: (a.palette.is_some() || b.palette.is_some()).then(|| {
            let palettes = [(a, from), (b, to)].map(|(layer, scene)| {
                (layer.palette.as_ref().unwrap_or(&scene.look.palette), scene.look.stepped_palette)
            });
            mix_tables(palettes, &from.transition, share)
        }),
        weight: a.weight.lerp(b.weight, share).clamp(0.0, 1.0),
        visibility: a.visibility.lerp(b.visibility, share).clamp(0.0, 1.0),
    };
    let nearest = if share < 0.5 { from } else { to };
    Scene {
        rule: mix_rules(&from.rule, &to.rule, game.map_count(), share),
        game,
        final_maps: maps(&from.final_maps, &to.final_maps),
        layers: from.layers.iter().zip(&to.layers).map(layer).collect(),
        fuse: f64::from(from.fuse).lerp(to.fuse.into(), share.clamp(0.0, 1.0)).round() as u32,
        projection,
        camera: mix_cameras(&from.camera, &to.camera, share),
        look: mix_looks([from, to], share),
        print: Print {
            points: mix_points([from.print.points, to.print.points], share),
            ..nearest.print
        },
        transition: from.transition,
        ..Scene::new(Game::Maps(Vec::new()))
    }
}

fn mix_shares(from: &[f64], to: &[f64], share: f64) -> Vec<f64> {
    from.iter().zip(to).map(|(from, to)| from.lerp(*to, share).max(0.0)).collect()
}

fn mix_points([from, to]: [Option<u64>; 2], share: f64) -> Option<u64> {
    match (from, to) {
        _ if share <= 0.0 => from,
        _ if share >= 1.0 => to,
        (Some(a), Some(b)) => Some((a as f64).lerp(b as f64, share).round() as u64),
        _ => from.or(to),
    }
}

/// Zooms at a steady rate. In a deep zoom, the narrow view's centre reaches the middle early.
fn mix_cameras(from: &Camera, to: &Camera, share: f64) -> Camera {
    let log_span = |camera: &Camera| camera.span.unwrap_or(1.0).ln();
    let (wide, narrow, way_in) =
        if from.span >= to.span { (from, to, share) } else { (to, from, 1.0 - share) };
    let span = match from.span == to.span {
        true => from.span.unwrap_or(1.0),
        false => log_span(from).lerp(log_span(to), share).exp().clamp(MIN_SPAN, MAX_SPAN),
    };
    let depth = (log_span(wide) - log_span(narrow) - EVEN_PAN_ZOOM.ln()).max(0.0);
    let left_to_pan = (1.0 - way_in) * (-2.0 * depth * way_in.max(0.0)).exp();
    let center = (wide.center.as_ref().zip(narrow.center.as_ref()))
        .map(|(far, near)| near.moved(far.offset_from(near) * left_to_pan, span * 1e-9));
    let rotate_degrees = from.rotate_degrees.lerp(to.rotate_degrees, share);
    Camera { center, span: Some(span), rotate_degrees, ..from.clone() }
}

fn mix_maps(from: &Map, to: &Map, share: f64, path: MapPath) -> Map {
    if from == to {
        return from.clone();
    }
    let (flat, number) = (|a, b| between(a, b, share, path), |a: f64, b| a.lerp(b, share));
    let variation = |(a, b): (&Variation, &Variation)| {
        let mut mixed = Variation { weight: number(a.weight, b.weight), ..a.clone() };
        mixed.parameters.iter_mut().zip(&b.parameters).for_each(|(a, b)| a.1 = number(a.1, b.1));
        mixed
    };
    let scaled = |(oscillation, scale): (&Oscillation, f64)| {
        let amplitudes =
            oscillation.amplitudes.iter().map(|(name, size)| (name.clone(), size * scale));
        Oscillation { amplitudes: amplitudes.collect(), ..oscillation.clone() }
    };
    let oscillations = [(from, 1.0 - share), (to, share)].into_iter().flat_map(|(map, scale)| {
        map.oscillations.iter().map(move |oscillation| (oscillation, scale))
    });
    let (affine, z_part) = match from.z_part.and(to.z_part) {
        None => (flat(from.affine, to.affine), None),
        Some(_) => {
            let (affine, z_part) =
                parted(&between_3d(from.affine_3d(), to.affine_3d(), share, path));
            (affine, Some(z_part))
        }
    };
    let mut map = Map {
        name: from.name.clone(),
        unmuted_opacity: None,
        affine,
        z_part,
        variations: from.variations.iter().zip(&to.variations).map(variation).collect(),
        post: flat(from.post, to.post),
        planes: [0, 1]
            .map(|side| [0, 1].map(|plane| flat(from.planes[side][plane], to.planes[side][plane]))),
        weight: from.weight.zip(to.weight).map(|(a, b)| number(a, b)),
        color: from.color.zip(to.color).map(|(a, b)| a.mix(b, share as f32)),
        palette_index: from.palette_index.zip(to.palette_index).map(|(a, b)| number(a, b)),
        color_speed: number(from.color_speed, to.color_speed),
        recolor: match (from.recolor, to.recolor) {
            (Recolor::Toward(a), Recolor::Toward(b)) => Recolor::Toward(a.mix(b, share as f32)),
            (first, _) if share < 0.5 => first,
            (_, last) => last,
        },
        direct_color: number(from.direct_color, to.direct_color),
        opacity: number(from.opacity, to.opacity),
        layer: from.layer,
        spin: number(from.spin, to.spin),
        oscillations: oscillations.map(scaled).collect(),
    };
    map.hold_in_range();
    map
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
    let vertices = from.corners.in_space().into_iter().zip(to.corners.in_space());
    let vertices = vertices.map(|(a, b)| a.lerp(b, share));
    let corners = match from.corners.are_in_space() {
        _ if from.corners == to.corners => from.corners.clone(),
        true => Corners::InSpace(vertices.collect()),
        false => Corners::Free(vertices.map(|vertex| vertex.truncate()).collect()),
    };
    let turn = 180.0 - (180.0 + from.turn_degrees - to.turn_degrees).rem_euclid(360.0);
    Polygon { corners, cuts, turn_degrees: from.turn_degrees + turn * share, ..from.clone() }
}

fn mix_rules(from: &Rule, to: &Rule, count: usize, share: f64) -> Rule {
    if from == to {
        return from.clone();
    }
    let row = |last| {
        mix_shares(&from.factors(count, last, false), &to.factors(count, last, false), share)
    };
    Rule { forbid: Vec::new(), matrix: (0..count).map(row).collect(), ..from.clone() }
}
