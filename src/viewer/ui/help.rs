//! The list of gestures and keys.

use super::keys::COMMANDS;
use super::widgets::{close_button, list_area};
use egui::{Grid, Ui, Vec2};

/// Narrower than this, the keys are in one column.
const WIDE_POINTS: f32 = 560.0;

const GESTURES: [(&str, &str); 11] = [
    ("Drag a map or a vertex", "Move it"),
    ("Click a map", "Select it; again for the one beneath"),
    ("Square or round handle", "Stretch; go through to flip"),
    ("Diamond handle, ring", "Shear, rotate"),
    ("Shift while dragging", "One axis, or steps of 15°"),
    ("Drag elsewhere, right-drag, arrows", "Pan"),
    ("Drag a scene in space", "Turn it; with Shift, pan"),
    ("Wheel or pinch", "Zoom about the pointer"),
    ("Escape while dragging or typing", "Cancel it"),
    ("Drop a file", "Open it, except under Wayland"),
    ("1 to 6", "Show one of the panel's tabs"),
];

pub fn show(ui: &mut Ui, room: Vec2) {
    ui.set_width(room.x.min(WIDE_POINTS));
    let columns = if room.x < WIDE_POINTS { 1 } else { 2 };
    ui.heading("Mouse and keys");
    let keys: Vec<(String, &str)> = COMMANDS
        .iter()
        .map(|row| (ui.format_shortcut(&row.0.label_and_shortcut().1), row.1.trim_end_matches('…')))
        .collect();
    list_area(room.y).min_scrolled_height(room.y.min(480.0)).show(ui, |ui| {
        let width = (ui.available_width() - 30.0).max(20.0) / 2.0;
        Grid::new("gestures").spacing([18.0, 3.0]).max_col_width(width).show(ui, |ui| {
            for (gesture, effect) in GESTURES {
                ui.strong(gesture);
                ui.label(effect);
                ui.end_row();
            }
        });
        ui.add_space(10.0);
        Grid::new("keys").spacing([14.0, 3.0]).show(ui, |ui| {
            let (left, right) = keys.split_at(keys.len().div_ceil(columns));
            for (row, first) in left.iter().enumerate() {
                for (key, effect) in [first].into_iter().chain(right.get(row)) {
                    ui.strong(key);
                    ui.label(*effect);
                }
                ui.end_row();
            }
        });
    });
    close_button(ui, "Close");
}
