//! A flame's tone and background.

use super::reading::Reading;
use super::xml::{Attributes, Element};
use super::{camera, curves};
use crate::formats::collection::Fault;
use crate::scene::{Background, Color, Coloring, Copies, Curve, Filter, FlameTone, Scene, Tone};
use crate::variation::Dialect;
use std::f64::consts::LN_10;

/// flam3 multiplies its `brightness` by this factor.
const FLAM3_GAIN: f64 = 268.0 / 256.0;
/// JWildfire's colours are 200/256 of the palette's, over its white level.
const FULL_WHITE_LEVEL: f64 = 255.0 * 200.0 / 256.0;
const DEFAULT_WHITE_LEVEL: f64 = 220.0;
const BALANCES: [&str; 3] = ["balancing_red", "balancing_green", "balancing_blue"];
const CORNERS: [&str; 5] =
    ["background_ul", "background_ur", "background_ll", "background_lr", "background_cc"];

/// How many symmetry copies of a point JWildfire plots, and the factor by which it dims them. We
/// plot only one of the copies.
fn copies(scene: &Scene) -> [f64; 2] {
    match scene.projection.copies {
        Copies::None => [1.0, 1.0],
        Copies::Around => [1.0, 0.0].map(|more| scene.projection.copy_count.floor() + more),
        Copies::LeftAndRight | Copies::UpAndDown => [2.0, 2.0],
    }
}

/// Fractorium's `logscale_k2` at an exposure of 0.
fn usual_k2(scene: &Scene, pixels_per_unit: f64, points: f64) -> f64 {
    (camera::supersample(scene) * pixels_per_unit).powi(2) / points
}

/// Reads the tone, background and colour curves. Call after `camera::read`.
pub fn read(
    reading: &mut Reading,
    flame: &Element,
    scene: &mut Scene,
    layer_weight: f64,
) -> Result<(), Fault> {
    let mut tone = Tone::new(Curve::Flame);
    for (name, value, _) in tone.flame.settings().into_iter().take(FlameTone::SHARED_WITH_FLAM3) {
        *value = flame.number_or(name, *value)?;
    }
    tone.gamma = reading.within("gamma", flame.number_or("gamma", tone.gamma)?, [0.1, 100.0]);
    let max_vibrancy = if reading.is_jwildfire() { 1.0 } else { 100.0 };
    tone.vibrancy =
        reading.within("vibrancy", flame.number_or("vibrancy", 1.0)?, [0.0, max_vibrancy]);
    let mut background = Background::Solid(flame.color("background")?.unwrap_or(Color::BLACK));
    if reading.is_jwildfire() {
        read_jwildfires(reading, flame, (scene, layer_weight), &mut tone)?;
        background = gradient(flame)?.unwrap_or(background);
    } else if reading.dialect == Dialect::Fractorium {
        tone.flame.brightness /= FLAM3_GAIN;
    }
    if let Some(k2) = flame.number("logscale_k2")?.filter(|&k2| k2 > 0.0) {
        let (height, points) =
            (scene.print.size.unwrap_or_default()[1], scene.print.points.unwrap_or(1));
        let pixels_per_unit = f64::from(height) / scene.camera.span.unwrap_or(1.0);
        tone.exposure_stops = (k2 / usual_k2(scene, pixels_per_unit, points as f64)).log2();
    }
    if flame.number("enable_de")? == Some(0.0) {
        tone.flame.estimator_radius = 0.0;
    }
    if let Some(shape) =
        flame.get("filter_shape").filter(|shape| !shape.eq_ignore_ascii_case("gaussian"))
    {
        reading.note(format!("the {shape} filter is drawn as a Gaussian one"));
    }
    for (name, value, range) in tone.flame.settings() {
        *value = reading.within(name, *value, range);
    }
    tone.exposure_stops = reading.within("the exposure", tone.exposure_stops, [-30.0, 30.0]);
    let look = &mut scene.look;
    (look.coloring, look.background, look.tone) = (Some(Coloring::Palette), background, tone);
    look.wraps_below_zero = reading.dialect == Dialect::Fractorium;
    look.curves = curves::read(flame)?;
    Ok(())
}

fn read_jwildfires(
    reading: &mut Reading,
    flame: &Element,
    (scene, layer_weight): (&Scene, f64),
    tone: &mut Tone,
) -> Result<(), Fault> {
    let number = |key, default| flame.number_or(key, default);
    let (cells, [plotted, dimming]) = (camera::supersample(scene), copies(scene));
    let contrast = number("contrast", 1.0)?.max(1e-9);
    if number("bg_transparency", 0.0).is_ok_and(|asked| asked != 0.0) {
        let note = "JWildfire would save it with no background (bg_transparency)";
        reading.note(format!("{note}; so will --background transparent"));
    }
    // Under motion blur JWildfire shares the points among several moments, dims the later ones, and
    // tone-maps the sum as that many pictures. It also omits the glow, even where nothing moves.
    let length = number("motion_blur_length", 0.0)?.clamp(0.0, 1000.0).floor();
    let (moments, decay) =
        (length + 1.0, 0.07 * number("motion_blur_decay", 0.03)? / length.max(1.0));
    let fade = |moment: u32| (1.0 - f64::from(moment).powi(2) * decay).max(0.01);
    let layer_weight = layer_weight * (0..moments as u32).map(fade).sum::<f64>() / moments;
    let flame_tone = &mut tone.flame;
    flame_tone.brightness *= 2.0 * contrast * cells * moments / (LN_10 * FLAM3_GAIN * dimming);
    tone.exposure_stops = (plotted / (contrast * cells * moments)).log2();
    let glow = number("low_density_brightness", 0.24)?;
    flame_tone.glow = if length > 0.0 { 0.0 } else { glow * cells * cells / contrast };
    let white =
        layer_weight * FULL_WHITE_LEVEL / number("white_level", DEFAULT_WHITE_LEVEL)?.max(1e-3);
    for (gain, key) in flame_tone.balance.iter_mut().zip(BALANCES) {
        *gain = white * number(key, 1.0)?;
    }
    flame_tone.cover = (1.0 - (3.0 * (number("fg_opacity", 1.0)? - 1.0)).atan() / 1.25).max(0.0);
    flame_tone.saturation = (number("saturation", 1.0)? - 1.0).clamp(-1.0, 1.0);
    // JWildfire's first releases, whose `version` is only a number, wrote settings for a density
    // estimator that they never had.
    let is_named =
        flame.get("version").is_some_and(|version| version.to_lowercase().contains("jwildfire"));
    if !(is_named && flame.has("estimator_radius")) {
        flame_tone.estimator_radius = 0.0;
    }

    let kernel = flame.get("filter_kernel").unwrap_or("MITCHELL_SMOOTH");
    // The support of JWildfire's kernel, and the radius of our filter that is most like it.
    let (support, radius);
    (flame_tone.filter, support, radius) = match kernel {
        "MITCHELL_SMOOTH" | "MITCHELL" | "MITCHELL_SINEPOW" | "CATROM" | "LANCZOS2" => {
            (Filter::Mitchell, 2.0, 1.0)
        }
        "LANCZOS3" => (Filter::Mitchell, 3.0, 1.0),
        "BLACKMAN" | "HAMMING" | "HANNING" => (Filter::Mitchell, 1.0, 0.9),
        "GAUSSIAN" | "BELL" | "QUADRATIC" => (Filter::Gaussian, 1.5, 1.0),
        "BSPLINE" => (Filter::Gaussian, 2.0, 1.15),
        "BOX" => (Filter::Gaussian, 0.5, 0.5),
        _ => (Filter::Gaussian, 1.0, 0.75),
    };
    // JWildfire's filter covers a whole number of cells.
    let width_cells = (2.0 * support * cells * number("filter", 0.75)? + 1e-9).floor();
    flame_tone.filter_pixels = radius * width_cells / (2.0 * support * cells);
    if width_cells < 1.0 {
        flame_tone.filter = Filter::Gaussian;
    } else if !["MITCHELL_SMOOTH", "GAUSSIAN"].contains(&kernel) {
        let shape = if flame_tone.filter == Filter::Mitchell { "Mitchell" } else { "Gaussian" };
        reading.note(format!("the {kernel} filter is drawn as a {shape} one of like width"));
    }
    Ok(())
}

fn gradient(flame: &Element) -> Result<Option<Background>, Fault> {
    let kind = flame.get("background_type").unwrap_or_default();
    let mut colors = [Color::BLACK; 5];
    for (color, key) in colors.iter_mut().zip(CORNERS) {
        *color = flame.color(key)?.unwrap_or(*color);
    }
    if kind == "GRADIENT_2X2" {
        let sum = |channel: usize| {
            colors[..4].iter().map(|color| u32::from(color.0[channel])).sum::<u32>()
        };
        colors[4] = Color([0, 1, 2].map(|channel| ((sum(channel) + 2) / 4) as u8));
    }
    let is_even = colors == [colors[0]; 5];
    let background =
        if is_even { Background::Solid(colors[0]) } else { Background::Gradient(colors) };
    Ok(kind.starts_with("GRADIENT").then_some(background))
}

/// Whether only JWildfire's dialect can express the scene's tone and background.
pub fn needs_jwildfire(scene: &Scene) -> bool {
    let FlameTone { filter, glow, balance, cover, saturation, .. } = scene.look.tone.flame;
    scene.look.tone.curve == Curve::Flame
        && (matches!(scene.look.background, Background::Gradient(_))
            || (filter, glow, balance, cover, saturation)
                != (Filter::Gaussian, 0.0, [1.0; 3], 1.0, 0.0))
}

/// `tone` is the scene's, or a stand-in if the scene's tone curve is not a flame's.
pub fn write(
    scene: &Scene,
    dialect: Dialect,
    (tone, pixels_per_unit): (Tone, f64),
    to: &mut Attributes,
) {
    let mut flame_tone = tone.flame;
    to.color("background", scene.look.background.color().unwrap_or(Color::BLACK));
    to.number("gamma", tone.gamma);
    to.number("vibrancy", tone.vibrancy);
    if dialect == Dialect::JWildfire {
        let (cells, [plotted, dimming]) = (camera::supersample(scene), copies(scene));
        let contrast = plotted / (tone.exposure_stops.exp2() * cells);
        flame_tone.brightness *= LN_10 * FLAM3_GAIN * dimming / (2.0 * contrast * cells);
        to.number("contrast", contrast);
        to.number("low_density_brightness", flame_tone.glow * contrast / (cells * cells));
        to.number("white_level", DEFAULT_WHITE_LEVEL);
        for (key, gain) in BALANCES.into_iter().zip(flame_tone.balance) {
            to.number(key, gain * DEFAULT_WHITE_LEVEL / FULL_WHITE_LEVEL);
        }
        let angle = ((1.0 - flame_tone.cover) * 1.25).clamp(-1.57, 1.57);
        to.number("fg_opacity", 1.0 + angle.tan() / 3.0);
        to.number("saturation", 1.0 + flame_tone.saturation);
        let is_mitchell = flame_tone.filter == Filter::Mitchell;
        to.text("filter_kernel", if is_mitchell { "MITCHELL_SMOOTH" } else { "GAUSSIAN" });
        if let Background::Gradient(colors) = scene.look.background {
            to.text("background_type", "GRADIENT_2X2_C");
            CORNERS.into_iter().zip(colors).for_each(|(key, color)| to.color(key, color));
        }
    } else if dialect == Dialect::Fractorium {
        flame_tone.brightness *= FLAM3_GAIN;
    }
    if let Some(points) = scene.print.points.filter(|_| says_exposure_as_k2(scene, dialect)) {
        let usual = usual_k2(scene, pixels_per_unit, points as f64);
        to.number("logscale_k2", tone.exposure_stops.exp2() * usual);
    }
    for (name, value, _) in flame_tone.settings().into_iter().take(FlameTone::SHARED_WITH_FLAM3) {
        to.number(name, *value);
    }
    curves::write(&scene.look.curves, to);
}

pub fn says_exposure_as_k2(scene: &Scene, dialect: Dialect) -> bool {
    matches!(dialect, Dialect::Apophysis | Dialect::Fractorium)
        && scene.look.tone.exposure_stops != 0.0
        && scene.print.points.is_some()
}
