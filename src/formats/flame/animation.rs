//! A flame's animation settings: the motion in its loop, and the transition to the next keyframe.

use super::reading::Reading;
use super::xml::{Attributes, Element};
use crate::formats::collection::Fault;
use crate::formats::text::excerpt;
use crate::scene::{MAX_VARIATIONS, Map, MapPath, Oscillation, PalettePath, Scene, Waveform};
use crate::variation::{Dialect, Variation};
use crate::words::{choose, name_of};

const MAP_PATHS: [(&str, MapPath); 4] = [
    ("log", MapPath::Log),
    ("linear", MapPath::Linear),
    ("old", MapPath::Linear),
    ("older", MapPath::Linear),
];
/// Attributes of six numbers, and what their names start with in a scene.
const MATRICES: [(&str, &str); 2] = [("coefs", ""), ("post", "post_")];

/// An unknown word is noted and not refused, since a still picture does not need it.
fn one_of<T: Copy>(
    reading: &mut Reading,
    element: &Element,
    key: &str,
    choices: &[(&str, T)],
) -> Option<T> {
    let word = element.get(key)?;
    let note = |_| reading.note(format!("animations pass over {key}=\"{}\"", excerpt(word)));
    choose(key, word, choices).map_err(note).ok()
}

pub fn read(reading: &mut Reading, flame: &Element, scene: &mut Scene) {
    let number = |key| flame.number(key).ok().flatten();
    let transition = &mut scene.transition;
    let curves = [("linear", false), ("smooth", true)];
    transition.is_spline = one_of(reading, flame, "interpolation", &curves).unwrap_or_default();
    transition.maps = one_of(reading, flame, "interpolation_type", &MAP_PATHS).unwrap_or_default();
    transition.palette = one_of(reading, flame, "palette_interpolation", &PalettePath::NAMED);
    transition.rgb_share = number("hsv_rgb_palette_blend").unwrap_or_default().clamp(0.0, 1.0);
    scene.time = number("time");
}

pub fn write(scene: &Scene, to: &mut Attributes) {
    let transition = scene.transition;
    scene.time.into_iter().for_each(|time| to.number("time", time));
    if transition.is_spline {
        to.text("interpolation", "smooth");
    }
    if transition.maps != MapPath::Polar {
        to.text("interpolation_type", name_of(&transition.maps, &MAP_PATHS));
    }
    if let Some(path) = transition.palette {
        to.text("palette_interpolation", name_of(&path, &PalettePath::NAMED));
    }
    to.unless("hsv_rgb_palette_blend", transition.rgb_share, 0.0);
}

/// Adds a `<motion>` to the map that it lies in.
pub fn read_motion(reading: &mut Reading, element: &Element, map: &mut Map) -> Result<(), Fault> {
    let frequency = element.number_or("motion_frequency", 0.0)?;
    let Some(wave) = one_of(reading, element, "motion_function", &Waveform::NAMED) else {
        return Ok(());
    };
    let mut amplitudes = Vec::new();
    for (key, start) in MATRICES {
        let names = Oscillation::COEFFICIENTS.map(|name| format!("{start}{name}"));
        amplitudes.extend(names.into_iter().zip(element.array::<6>(key)?.unwrap_or_default()));
    }
    for key in element.unread().map(|(key, _)| key).collect::<Vec<_>>() {
        let name = if key == "color" { "palette_index" } else { key };
        amplitudes.push((name.to_owned(), element.number_or(key, 0.0).unwrap_or(0.0)));
    }
    amplitudes.retain(|(_, amplitude)| *amplitude != 0.0);
    for (name, _) in &amplitudes {
        // A variation that only the motion names is added with weight 0, except in JWildfire's
        // dialect, where it would act even so.
        let has_room =
            map.variations.len() < MAX_VARIATIONS && reading.dialect != Dialect::JWildfire;
        if has_room && map.number(name).is_none() {
            map.variations.extend(Variation::named(name, reading.dialect, 0.0));
        }
    }
    for (name, _) in amplitudes.extract_if(.., |(name, _)| map.number(name).is_none()) {
        reading.note(format!("animations pass over the motion of {}", excerpt(&name)));
    }
    map.oscillations.push(Oscillation { wave, frequency, amplitudes });
    Ok(())
}

/// A map's whole element, from its attributes.
pub fn map_element(tag: &str, attributes: &Attributes, map: &Map) -> String {
    let motion = |oscillation: &Oscillation| {
        let (mut to, mut rest) = (Attributes::default(), oscillation.amplitudes.clone());
        to.number("motion_frequency", oscillation.frequency);
        to.text("motion_function", name_of(&oscillation.wave, &Waveform::NAMED));
        for (key, start) in MATRICES {
            let mut take = |letter: &str| -> f64 {
                let is_it = |each: &mut (String, f64)| each.0.strip_prefix(start) == Some(letter);
                rest.extract_if(.., is_it).fold(0.0, |sum, each| sum + each.1)
            };
            let numbers = Oscillation::COEFFICIENTS.map(&mut take);
            if numbers != [0.0; 6] {
                to.numbers(key, numbers);
            }
        }
        for (name, amplitude) in rest {
            to.number(if name == "palette_index" { "color" } else { &name }, amplitude);
        }
        format!("    {}/>\n", to.tag("motion"))
    };
    match map.oscillations.iter().map(motion).collect::<String>() {
        inside if inside.is_empty() => format!("  {}/>\n", attributes.tag(tag)),
        inside => format!("  {}>\n{inside}  </{tag}>\n", attributes.tag(tag)),
    }
}
