//! Interpolates two scenes' colours and tone.

use crate::scene::{
    Background, Color, Coloring, Cuts, Game, Look, Palette, PalettePath, Polygon, Scene, Tone,
    Transition,
};
use glam::{FloatExt, Vec3};

/// Whether the two looks differ only in settings that can be interpolated.
pub fn looks_can_mix(scenes: [&Scene; 2]) -> bool {
    let [a, b] = scenes.map(|scene| {
        let Look { tone, shading, wraps_below_zero, curves, .. } = &scene.look;
        let tone = (tone.curve, tone.flame.filter, tone.dot_pixels.is_some());
        (scene.coloring(), tone, shading, wraps_below_zero, curves, scene.look.is_transparent())
    });
    a == b
}

pub fn mix_looks([first, last]: [&Scene; 2], share: f64) -> Look {
    let (from, to, color_share) = (&first.look, &last.look, share as f32);
    let (mut tone, mut last_tone) = (from.tone, to.tone);
    mix_settings(tone.common_settings(), last_tone.common_settings(), share);
    mix_settings(tone.flame.settings(), last_tone.flame.settings(), share);
    tone.dot_pixels = (tone.dot_pixels.zip(last_tone.dot_pixels))
        .map(|(a, b)| a.lerp(b, share).clamp(0.0, Tone::MAX_DOT_PIXELS));
    let shades = |background: Background| match background {
        Background::Gradient(colors) => colors,
        _ => [background.color().unwrap_or(Color::BLACK); 5],
    };
    let background = match (from.background, to.background) {
        (a, b) if a == b => a,
        (Background::Solid(a), Background::Solid(b)) => Background::Solid(a.mix(b, color_share)),
        (a, b) => Background::Gradient(std::array::from_fn(|place| {
            shades(a)[place].mix(shades(b)[place], color_share)
        })),
    };
    let is_same = (&from.palette, from.stepped_palette) == (&to.palette, to.stepped_palette);
    Look {
        palette: if is_same { from.palette.clone() } else { mix_palettes([first, last], share) },
        stepped_palette: from.stepped_palette && to.stepped_palette,
        coloring: Some(first.coloring()),
        ink: Some(from.ink().mix(to.ink(), color_share)),
        background,
        tone,
        ..from.clone()
    }
}

/// Moves each of `settings` toward its counterpart in `last`, clamped to its range.
pub fn mix_settings<const N: usize>(
    settings: [(&str, &mut f64, [f64; 2]); N],
    last: [(&str, &mut f64, [f64; 2]); N],
    share: f64,
) {
    for ((_, value, [low, high]), (_, last, _)) in settings.into_iter().zip(last) {
        *value = value.lerp(*last, share).clamp(low, high);
    }
}

/// Mixes the two palettes into as many colours as the game uses.
fn mix_palettes(scenes: [&Scene; 2], share: f64) -> Palette {
    let count = match (scenes[0].coloring(), &scenes[0].game) {
        (Coloring::Cut, Game::Polygon(Polygon { cuts: Cuts::Each(cuts), .. })) => cuts.len(),
        (Coloring::Cut, Game::Polygon(_)) => Palette::GRADIENT_LENGTH,
        (Coloring::Cut, _) => 1,
        (Coloring::Palette, _) => {
            let palettes = scenes.map(|scene| (&scene.look.palette, scene.look.stepped_palette));
            return mix_tables(palettes, &scenes[0].transition, share);
        }
        (_, game) => game.map_count(),
    };
    let [from, to] = scenes.map(|scene| &scene.look.palette);
    let color = |index| from.pick(index, count).mix(to.pick(index, count), share as f32);
    Palette::Own((0..count).map(color).collect())
}

/// Mixes two indexed palettes into a 256-colour table. Each comes with whether it is stepped.
pub fn mix_tables(palettes: [(&Palette, bool); 2], transition: &Transition, share: f64) -> Palette {
    let (share, length) = (share as f32, Palette::GRADIENT_LENGTH as f32);
    let entry = |entry: usize| {
        let place = (entry as f32 + 0.01) / length;
        let [a, b] = palettes.map(|(palette, is_stepped)| palette.indexed(place, is_stepped));
        let by_hue = |is_circular| {
            let mixed = mix_hues([a, b], share, is_circular);
            mixed.mix(a.mix(b, share), transition.rgb_share as f32)
        };
        match transition.palette_path() {
            PalettePath::Rgb => a.mix(b, share),
            PalettePath::Hsv => by_hue(false),
            PalettePath::HsvCircular => by_hue(true),
            PalettePath::Sweep if place < 1.0 - share => a,
            PalettePath::Sweep => b,
        }
    };
    Palette::Own((0..Palette::GRADIENT_LENGTH).map(entry).collect())
}

fn mix_hues(colors: [Color; 2], share: f32, is_circular: bool) -> Color {
    let [a, mut b] = colors.map(|Color([red, green, blue])| {
        let hsv =
            Vec3::from_slice(&csscolorparser::Color::from_rgba8(red, green, blue, 255).to_hsva());
        if hsv.y > 0.0 { hsv } else { hsv.with_x(0.0) }
    });
    if is_circular && (b.x - a.x).abs() > 180.0 {
        b.x -= 360f32.copysign(b.x - a.x);
    }
    let Vec3 { x: hue, y: saturation, z: value } = a.lerp(b, share);
    let [saturation, value] = [saturation, value].map(|level| level.clamp(0.0, 1.0));
    let [red, green, blue, _] =
        csscolorparser::Color::from_hsva(hue.rem_euclid(360.0), saturation, value, 1.0).to_rgba8();
    Color::rgb(red, green, blue)
}
