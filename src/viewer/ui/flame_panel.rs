//! The settings that few flames have. All start folded away.

use super::color_picker::edit_color;
use super::widgets::{choice_row, form, number, row, slider};
use crate::scene::{Background, Copies, Filter, FlameLayer, Focus, Look, Projection};
use egui::Ui;

/// A row for each number, labelled as in scene files.
fn numbers<'a>(
    ui: &mut Ui,
    settings: impl IntoIterator<Item = (&'static str, &'a mut f64, [f64; 2])>,
) {
    for (name, value, [low, high]) in settings {
        let label = ui.label(name.replace('_', " "));
        let is_angle = ["spin", "yaw", "pitch", "copy_turn"].contains(&name);
        number(ui, value, if is_angle { 0.3 } else { 0.005 }, low..=high).labelled_by(label.id);
        ui.end_row();
    }
}

pub fn projection(ui: &mut Ui, projection: &mut Projection) {
    const MAIN: [&str; 5] = ["spin", "yaw", "pitch", "convergence", "blur"];
    form(ui, "projection", |ui| {
        numbers(ui, projection.settings().into_iter().filter(|each| MAIN.contains(&each.0)))
    });
    ui.collapsing("More", |ui| {
        form(ui, "more projection", |ui| {
            choice_row(ui, "copies", "Kind of copies", &mut projection.copies, &Copies::NAMED);
            choice_row(ui, "focus", "Kind of focus", &mut projection.focus, &Focus::NAMED);
            row(ui, "behind", |ui| ui.checkbox(&mut projection.clips, "Hide"));
            row(ui, "haze colour", |ui| {
                edit_color(ui, "Colour of haze", &mut projection.haze_color)
            });
            numbers(ui, projection.settings().into_iter().filter(|each| !MAIN.contains(&each.0)));
        });
    });
}

pub fn layers(ui: &mut Ui, layers: &mut [FlameLayer]) {
    form(ui, "layers", |ui| {
        for (number, layer) in layers.iter_mut().enumerate() {
            slider(ui, &format!("Weight {number}"), &mut layer.weight, 0.0..=1.0);
            slider(ui, &format!("Points {number}"), &mut layer.visibility, 0.0..=1.0);
        }
    });
}

pub fn tone(ui: &mut Ui, look: &mut Look) {
    form(ui, "more tone", |ui| {
        let flame = &mut look.tone.flame;
        choice_row(ui, "filter shape", "Shape of the filter", &mut flame.filter, &Filter::NAMED);
        const MAIN: [&str; 2] = ["brightness", "estimator_radius"];
        numbers(ui, flame.settings().into_iter().filter(|each| !MAIN.contains(&each.0)));
        if let Background::Gradient(colors) = &mut look.background {
            row(ui, "gradient", |ui| {
                for color in colors {
                    edit_color(ui, "Colour of the background's gradient", color);
                }
            });
        }
    });
}
