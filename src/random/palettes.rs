//! Random palettes that glow on black.

use super::rng::{Random, rounded};
use crate::scene::{Color, Game, Palette, Scene};
use glam::FloatExt;

const STOPS: u32 = 5;

/// Colours a recipe's scene. Most flames get a stretch of one of the built-in gradients.
pub fn color(scene: &mut Scene, rng: &mut Random) {
    if !scene.is_flame() || rng.chance(0.1) {
        scene.look.palette = palette(rng);
        return;
    }
    let gradients = Palette::for_flames();
    scene.look.palette = Palette::Named(&gradients[rng.place(gradients.len())]);
    // A gradient's ends are mostly dark, and the heaviest maps would otherwise get just those.
    let mut ends = [rng.within(0.0..0.25), rng.within(0.7..1.0)];
    if rng.chance(0.5) {
        ends.reverse();
    }
    if let Game::Maps(maps) = &mut scene.game {
        let indices = maps.iter_mut().filter_map(|map| map.palette_index.as_mut());
        indices.for_each(|index| *index = rounded(ends[0].lerp(ends[1], *index)));
    }
    if rng.chance(0.3) {
        let palette = &scene.look.palette;
        let stops = (0..palette.stop_count()).map(|stop| palette.stop(stop).0);
        // Green carries most of a colour's lightness.
        let deepest = stops.min_by_key(|&[_, green, _]| green).unwrap_or_default();
        scene.look.background = Color(deepest.map(|channel| channel / 5)).into();
    }
}

/// Hue wanders as lightness rises, in Oklch, where equal steps look equal.
pub fn palette(rng: &mut Random) -> Palette {
    // Dark yellows and greens are muddy, so the dark end lies from teal through blue to red.
    let (first_hue, turn) = (rng.within(190.0..390.0), rng.sign() * rng.within(70.0..210.0));
    let stop = |number: u32| {
        let share = f64::from(number) / f64::from(STOPS - 1);
        let hue = (first_hue + turn * share).rem_euclid(360.0);
        let yellowness = (1.0 - (hue - 105.0).abs() / 75.0).max(0.0);
        let lightness = (0.56 + 0.38 * share).max(0.56 + 0.33 * yellowness);
        most_vivid(lightness, if number + 1 == STOPS { 0.08 } else { 0.24 }, hue)
    };
    let mut colors: Vec<Color> = (0..STOPS).map(stop).collect();
    if rng.chance(0.35) {
        colors.swap(2, 4);
    }
    if rng.chance(0.5) {
        colors.reverse();
    }
    Palette::Own(colors)
}

/// The Oklch colour with as much of `chroma` as sRGB can show.
fn most_vivid(lightness: f64, chroma: f64, hue_degrees: f64) -> Color {
    let with = |step: u32| {
        let (chroma, hue) = (chroma * f64::from(step) / 24.0, hue_degrees.to_radians());
        csscolorparser::Color::from_oklcha(lightness as f32, chroma as f32, hue as f32, 1.0)
    };
    let fits = |color: &csscolorparser::Color| {
        color.to_array().iter().all(|channel| (0.0..=1.0).contains(channel))
    };
    let [red, green, blue, _] = (1..=24).rev().map(with).find(fits).unwrap_or(with(0)).to_rgba8();
    Color::rgb(red, green, blue)
}
