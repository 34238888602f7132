//! The keywords that change a scene's camera and look. Each does what the flag of its name does.

use crate::errors::OrRaise;
use crate::keywords::Keywords;
use crate::values::{Object, color, flag, list, number, pair, parsed, text};
use chaosgame::{Background, Coloring, Look, Scene, SceneBuilder};
use pyo3::prelude::*;
use pyo3::types::PyString;
use std::path::PathBuf;

/// A flame's palette has this many colours. A shorter one would show as bands if it were stepped.
const GRADIENT_LENGTH: usize = 256;

/// The keywords' change to one scene.
pub type Change = fn(&Scene, &mut Keywords) -> PyResult<SceneBuilder>;

/// Makes `change` to every keyframe of `scene`.
pub fn changed(scene: &Scene, keywords: &mut Keywords, change: Change) -> PyResult<Scene> {
    let later = scene.keyframes().iter().map(|each| change(each, keywords)?.build().or_raise());
    let later: Vec<Scene> = later.collect::<PyResult<_>>()?;
    change(scene, keywords)?.with_keyframes(later).build().or_raise()
}

pub fn camera(scene: &Scene, keywords: &mut Keywords) -> PyResult<SceneBuilder> {
    let mut camera = scene.camera().clone();
    // Text keeps every digit of a Decimal or a Fraction, which a deep zoom needs.
    let digits = |name: &str, part: &Object| match part.is_instance_of::<PyString>() {
        true => text(name, part),
        false => number(name, part).and_then(|_| part.str()?.extract()),
    };
    if let Some([x, y]) = keywords.read("center", |name, value| pair(name, value, digits))? {
        camera = camera.with_exact_center([&x, &y]).or_raise()?;
    }
    if let Some(span) = keywords.read("span", number)? {
        camera = camera.with_span(span).with_zoom(1.0);
    }
    let zoom = camera.zoom() * keywords.read("zoom", number)?.unwrap_or(1.0);
    let rotation = camera.rotation_degrees() + keywords.read("rotate", number)?.unwrap_or(0.0);
    let is_y_down = keywords.read("y_down", flag)?.unwrap_or(camera.is_y_down());
    let [yaw, pitch] = scene.yaw_and_pitch_degrees();
    Ok(SceneBuilder::from(scene.clone())
        .with_camera(camera.with_zoom(zoom).with_rotation_degrees(rotation).with_y_down(is_y_down))
        .with_yaw_and_pitch_degrees(
            keywords.read("yaw", number)?.unwrap_or(yaw),
            keywords.read("pitch", number)?.unwrap_or(pitch),
        )
        .with_perspective(keywords.read("perspective", number)?.unwrap_or(scene.perspective())))
}

pub fn look(scene: &Scene, keywords: &mut Keywords) -> PyResult<SceneBuilder> {
    let (mut look, mut builder) = (scene.look().clone(), SceneBuilder::from(scene.clone()));
    if let Some(recolored) = keywords.read("palette", |name, value| palette(&look, name, value))? {
        (look, builder) = (recolored, builder.without_map_colors());
    }
    if let Some(ink) = keywords.read("ink", color)? {
        look = look.with_ink(ink).with_coloring(Coloring::None);
    }
    if let Some(coloring) = keywords.read("color", parsed)? {
        look = look.with_coloring(coloring);
    }
    if let Some(background) = keywords.read("background", parsed::<Background>)? {
        look = look.with_background(background);
    }
    if let Some(shading) = keywords.read("shading", parsed)? {
        look = look.with_shading(shading);
    }
    let mut tone = look.tone();
    tone = keywords.read("tone", parsed)?.map_or(tone, |curve| tone.with_curve(curve));
    tone = keywords.read("exposure", number)?.map_or(tone, |stops| tone.with_exposure_stops(stops));
    tone = keywords.read("gamma", number)?.map_or(tone, |gamma| tone.with_gamma(gamma));
    tone = keywords.read("vibrancy", number)?.map_or(tone, |share| tone.with_vibrancy(share));
    tone = keywords.read("brightness", number)?.map_or(tone, |level| tone.with_brightness(level));
    tone = keywords.read("dot_size", number)?.map_or(tone, |pixels| tone.with_dot_pixels(pixels));
    Ok(builder.with_look(look.with_tone(tone)))
}

/// `look` with a palette from a name, a list of colours, or a file.
fn palette(look: &Look, name: &str, value: &Object) -> PyResult<Look> {
    let Ok(path) = value.extract::<PathBuf>() else {
        return Ok(look.clone().with_palette(list(name, value, color)?));
    };
    if let Ok(text) = value.extract::<String>() {
        let named = look.clone().with_palette_text(&text);
        let is_path = path.exists() || path.extension().is_some() && !text.contains([',', '(']);
        if named.is_ok() || !is_path {
            return named.or_raise();
        }
    }
    let look = look.clone().with_palette_file(path, None).or_raise()?;
    let is_short = look.palette().len() < GRADIENT_LENGTH;
    Ok(if is_short { look.with_stepped_palette(false) } else { look })
}
