//! Writes a scene as a flame, in the plainest dialect that can express it.

use super::reading::OUR_MARK;
use super::xml::Attributes;
use super::{animation, camera, look, palette, xform};
use crate::error::{Error, Result};
use crate::scene::{
    Coloring, Curve, DEFAULT_FUSE, FlameLayer, FlameTone, LONGEST_FUSE, Map, Recolor, Scene,
    Shading, Size, Tone, map_weights,
};
use crate::system::{System, View};
use crate::variation::{Dialect, Variation};
use glam::{DAffine2, DVec2};
use std::collections::HashSet;

/// The width and height, in pixels, that a flame is written with if its scene gives no size.
pub const DEFAULT_FLAME_SIZE: [u32; 2] = [1024, 768];

fn dialect_for(scene: &Scene, maps: &[Map]) -> Dialect {
    let all = || maps.iter().chain(&scene.final_maps);
    let dialects = || all().flat_map(|map| &map.variations).map(|variation| variation.dialect);
    let needs_jwildfire = dialects().any(|dialect| dialect == Dialect::JWildfire)
        || !scene.layers.is_empty()
        || all().any(|map| map.has_planes() || map.recolor != Recolor::Blend)
        || camera::needs_jwildfire(&scene.projection)
        || look::needs_jwildfire(scene);
    if needs_jwildfire { Dialect::JWildfire } else { dialects().next().unwrap_or_default() }
}

/// Whether `scene` would be written in JWildfire's dialect.
#[cfg(feature = "cli")]
pub fn is_for_jwildfire(scene: &Scene) -> bool {
    scene.free_maps().is_some_and(|maps| dialect_for(scene, &maps) == Dialect::JWildfire)
}

/// `maps` are the scene's own, or its polygon's.
pub fn write(scene: &Scene, maps: &[Map], lost: &mut Vec<(bool, &str)>) -> Result<String> {
    let (all, dialect) = (|| maps.iter().chain(&scene.final_maps), dialect_for(scene, maps));
    // A flame's y points down. Where ours points up, a final map turns it over.
    let flip = DAffine2::from_scale(DVec2::new(1.0, if scene.camera.y_down { 1.0 } else { -1.0 }));
    let is_affine = all().all(|map| map.variations.is_empty() && !map.has_planes());
    let turns_over = !is_affine && flip != DAffine2::IDENTITY;
    let placed = |map: &Map| {
        let flip = if is_affine { flip } else { DAffine2::IDENTITY };
        Map { affine: flip * map.affine * flip, post: flip * map.post * flip, ..map.clone() }
    };
    let (tone, variations) = (scene.look.tone, || all().flat_map(|map| &map.variations));
    let is_flam3s = scene.final_maps.len() < 2
        && !scene.projection.moves_points()
        && scene.look.curves.is_empty()
        && variations()
            .all(|each| each.kind.flam3_number.is_some() && each.phase == each.kind.phase());
    let is_jwildfire = dialect == Dialect::JWildfire;
    if let Some(name) = all().find_map(repeated_variation).filter(|_| !is_jwildfire) {
        let cause = format!("a flame's map cannot hold `{name}` twice; write .toml");
        return Err(Error::Scene(cause));
    }
    // Whoever has a flame from JWildfire expects it to be written for JWildfire.
    let turns_jwildfire = is_jwildfire && !variations().any(|each| each.dialect == dialect);
    lost.extend([
        (
            turns_jwildfire && !scene.layers.is_empty(),
            "layers in a form that flam3, Apophysis or Fractorium can open (JWildfire and chaosgame can)",
        ),
        (
            turns_jwildfire && scene.layers.is_empty(),
            "all of this scene in terms that flam3 knows (it is written for JWildfire, and other \
             programs will draw it otherwise)",
        ),
        (
            !scene.rule.forbid_after_repeat.is_empty(),
            "a rule about repeats, so the fractal will differ",
        ),
        (scene.coloring() != Coloring::Palette, "this colouring (a palette stands in)"),
        (tone.curve != Curve::Flame, "this tone curve (flam3's stands in)"),
        (
            tone.curve == Curve::Flame
                && tone.exposure_stops != 0.0
                && !is_jwildfire
                && !look::says_exposure_as_k2(scene, dialect),
            "the exposure",
        ),
        (tone.dot_pixels.is_some(), "the dot size"),
        (scene.look.shading == Shading::Solid, "solid shading"),
        (scene.look.is_transparent(), "a transparent background"),
        (
            turns_over && scene.final_maps.iter().any(|map| map.opacity < 1.0)
                || !scene.camera.y_down && scene.projection.moves_points(),
            "y pointing up, where the final map is not applied or there is a projection",
        ),
        (
            dialect == Dialect::Flam3 && !is_flam3s,
            "what came after flam3, for flam3 itself (all is written)",
        ),
        (
            variations().any(|each| each.dialect != dialect && each.kind.name != "linear"),
            "variations of several dialects (all are written in one)",
        ),
    ]);

    let mut flame = Attributes::default();
    let is_whole = flame_attributes(scene, dialect, flip, &mut flame)?;
    lost.push((!is_whole || scene.projection.perspective != 0.0, "some of the projection"));
    flame.unless("preserve_z", variations().any(|each| each.preserves_z).into(), 0.0);
    let tag = if scene.layers.is_empty() { "flame" } else { "jwf-flame" };
    let (mut text, weights) = (flame.tag(tag) + ">\n", map_weights(maps).map_err(Error::Scene)?);
    for layer in 0..scene.layers.len().max(1) {
        if let Some(FlameLayer { weight, visibility, .. }) = scene.layers.get(layer) {
            let mut attributes = Attributes::default();
            attributes.number("weight", *weight);
            attributes.number("density", visibility.sqrt());
            attributes.number("smooth_gradient", f64::from(!scene.look.stepped_palette));
            text += &(attributes.tag("layer") + ">\n");
        }
        let numbers: Vec<usize> =
            (0..maps.len()).filter(|&number| maps[number].layer == layer).collect();
        for &number in &numbers {
            let (mut attributes, spaced) =
                (Attributes::default(), Map::spaced_palette_index(number, maps.len()));
            attributes.number("weight", weights[number]);
            xform::write(&placed(&maps[number]), dialect, Some(spaced), &mut attributes);
            let factors = scene.rule.factors(maps.len(), number, false);
            if numbers.iter().any(|&next| factors[next] != 1.0) {
                attributes.numbers("chaos", numbers.iter().map(|&next| factors[next]));
            }
            text += &animation::map_element("xform", &attributes, &maps[number]);
        }
        let mut finals: Vec<Map> =
            scene.final_maps.iter().filter(|map| map.layer == layer).map(placed).collect();
        if turns_over {
            let last = finals.pop().unwrap_or_else(Map::identity);
            finals.push(Map { post: flip * last.post, ..last });
        }
        for map in &finals {
            let mut attributes = Attributes::default();
            xform::write(map, dialect, None, &mut attributes);
            text += &animation::map_element("finalxform", &attributes, map);
        }
        text += &palette::write(scene, layer, dialect);
        text += if scene.layers.is_empty() { "" } else { "</layer>\n" };
    }
    Ok(format!("{text}</{tag}>\n"))
}

/// An XML element has each attribute once. Only JWildfire has a way round that.
fn repeated_variation(map: &Map) -> Option<String> {
    let mut seen = HashSet::new();
    map.variations.iter().map(Variation::name).find(|name| !seen.insert(name.clone()))
}

/// Writes the attributes of `<flame>`. Returns whether they hold all of the projection.
fn flame_attributes(
    scene: &Scene,
    dialect: Dialect,
    flip: DAffine2,
    to: &mut Attributes,
) -> Result<bool> {
    let [width, height] = scene.print.size.unwrap_or(DEFAULT_FLAME_SIZE);
    let size = Size::new(width, height)?;
    let view = View::of(&scene.camera, &System::lower(scene)?, size);
    let scene_tone = scene.look.tone;
    // flam3's tone depends on the world's scale, so a brightness is chosen that suits this view.
    let brightness = (0.6 / (8.0 / (view.span * view.span)).ln_1p()).clamp(1e-3, 1e6);
    let stand_in = Tone {
        gamma: 2.5,
        exposure_stops: 0.0,
        flame: FlameTone { brightness, ..scene_tone.flame },
        ..scene_tone
    };
    let tone = if scene_tone.curve == Curve::Flame { scene_tone } else { stand_in };
    let (program, usual_fuse) = match dialect {
        Dialect::Flam3 => ("", DEFAULT_FUSE),
        Dialect::Apophysis => ("Apophysis 7x, by ", DEFAULT_FUSE),
        Dialect::Fractorium => ("EMBER, by ", DEFAULT_FUSE),
        Dialect::JWildfire => ("JWildfire, by ", LONGEST_FUSE),
    };
    to.text("name", scene.name.replace(char::is_control, " "));
    to.text("version", format!("{program}{OUR_MARK}"));
    let center = flip.transform_point2(view.center.approximate());
    let is_whole = camera::write(scene, dialect, (&view, center, size), to);
    look::write(scene, dialect, (tone, f64::from(height) / view.span), to);
    animation::write(scene, to);
    to.unless("fuse", scene.fuse.into(), usual_fuse.into());
    if matches!(dialect, Dialect::Apophysis | Dialect::Fractorium) {
        to.number("new_linear", 1.0);
    }
    if dialect == Dialect::JWildfire {
        to.number("smooth_gradient", f64::from(!scene.look.stepped_palette));
    } else {
        to.text("palette_mode", if scene.look.stepped_palette { "step" } else { "linear" });
    }
    Ok(is_whole)
}
