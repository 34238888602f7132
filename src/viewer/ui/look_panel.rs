//! Controls for colour and tone.

use super::gradient_panel::GradientPanel;
use super::keys::Command;
use super::widgets::{choice, color_button, form, row, slider};
use crate::scene::{
    Background, Color, Coloring, Curve, MAX_HISTORY_DEPTH, Palette, Scene, Shading, Tone,
    palette_names,
};
use egui::{Slider, Ui};

pub fn controls(ui: &mut Ui, scene: &mut Scene, gradient: &mut GradientPanel) -> Option<Command> {
    form(ui, "look", |ui| {
        color_rows(ui, scene);
        let look = &mut scene.look;
        row(ui, "Background", |ui| {
            let (color, mut clear) =
                (look.background.color().unwrap_or(Color::BLACK), look.is_transparent());
            let picked = color_button(ui, "Background colour", color);
            if ui.checkbox(&mut clear, "Transparent").changed() || picked.is_some() {
                look.background = if clear && picked.is_none() {
                    Background::Transparent
                } else {
                    Background::Solid(picked.unwrap_or(color))
                };
            }
        });
        tone_rows(ui, &mut look.tone, look.shading);
    });
    let has_palette = scene.coloring() != Coloring::None;
    let command = has_palette.then(|| ui.collapsing("Gradient", |ui| gradient.show(ui, scene)));
    if scene.look.tone.curve == Curve::Flame {
        ui.collapsing("More tone", |ui| super::flame_panel::tone(ui, &mut scene.look));
    }
    command?.body_returned?
}

fn color_rows(ui: &mut Ui, scene: &mut Scene) {
    let mut coloring = scene.coloring();
    let mut depth = if let Coloring::History(depth) = coloring { depth } else { 0 };
    let modes = [
        ("blend", Coloring::Blend),
        ("history", Coloring::History(depth)),
        ("by cut", Coloring::Cut),
        ("flame palette", Coloring::Palette),
        ("one colour", Coloring::None),
    ];
    if row(ui, "Colour", |ui| choice(ui, "Colouring", &mut coloring, &modes)) {
        scene.look.coloring = Some(coloring);
    }
    if matches!(coloring, Coloring::History(_))
        && row(ui, "Depth", |ui| {
            ui.add(Slider::new(&mut depth, 0..=MAX_HISTORY_DEPTH))
                .accessible_name("Depth of history")
                .changed()
        })
    {
        scene.look.coloring = Some(Coloring::History(depth));
    }
    if coloring == Coloring::None {
        scene.look.ink = row(ui, "Ink", |ui| color_button(ui, "Ink colour", scene.look.ink()))
            .or(scene.look.ink);
        return;
    }
    let palettes: Vec<(&str, Option<Palette>)> =
        palette_names().map(|name| (name, name.parse().ok())).collect();
    let mut recolored = scene.clone();
    recolored.recolor(scene.look.palette.clone());
    // Maps with colours of their own are in none of the palettes.
    let mut palette = (recolored == *scene).then_some(recolored.look.palette);
    if let (true, Some(palette)) =
        (row(ui, "Palette", |ui| choice(ui, "Named palette", &mut palette, &palettes)), palette)
    {
        scene.recolor(palette);
    }
}

fn tone_rows(ui: &mut Ui, tone: &mut Tone, shading: Shading) {
    let mut curve = tone.curve;
    if shading == Shading::Xray {
        row(ui, "Tone", |ui| choice(ui, "Tone curve", &mut curve, &Curve::NAMED));
    }
    tone.set_curve(curve);
    slider(ui, "Exposure", &mut tone.exposure_stops, -6.0..=6.0);
    slider(ui, "Gamma", &mut tone.gamma, 0.3..=5.0);
    if shading == Shading::Solid {
        return;
    }
    slider(ui, "Vibrancy", &mut tone.vibrancy, 0.0..=1.0);
    if curve == Curve::Flame {
        slider(ui, "Brightness", &mut tone.flame.brightness, 0.0..=40.0);
        slider(ui, "Smoothing", &mut tone.flame.estimator_radius, 0.0..=16.0)
            .on_hover_text("How far lone points are spread, in pixels.");
        return;
    }
    let mut pixels = tone.dot_pixels.unwrap_or(0.0);
    if slider(ui, "Dot size", &mut pixels, 0.0..=8.0).changed() {
        tone.dot_pixels = (pixels > 0.0).then_some(pixels);
    }
}
