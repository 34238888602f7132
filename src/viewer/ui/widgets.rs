//! Small controls that the panels share.

use crate::scene::{Color, MAX_MAGNITUDE};
use egui::{Align2, FontId, Painter, Pos2, Rect, Stroke, StrokeKind};
use egui::{Color32, ComboBox, DragValue, Grid, Response, RichText, Slider, Ui, vec2};
use std::ops::RangeInclusive;

pub const ANY: RangeInclusive<f64> = -MAX_MAGNITUDE..=MAX_MAGNITUDE;
pub const PANEL_WIDTH: f32 = 272.0;
pub const WHOLE_TEXTURE: Rect = Rect::from_min_max(Pos2::ZERO, Pos2::new(1.0, 1.0));
pub const ACCENT: Color32 = Color32::from_rgb(255, 196, 80);

pub fn color32(Color([red, green, blue]): Color) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

pub fn section(ui: &mut Ui, title: &str, body: impl FnOnce(&mut Ui)) {
    ui.add_space(4.0);
    egui::CollapsingHeader::new(RichText::new(title).strong().size(14.0))
        .default_open(true)
        .show_unindented(ui, body);
    ui.separator();
}

/// Rows of a label and a control.
pub fn form(ui: &mut Ui, id: &str, rows: impl FnOnce(&mut Ui)) {
    Grid::new(id).num_columns(2).min_col_width(70.0).show(ui, rows);
}

pub fn row<T>(ui: &mut Ui, label: &str, control: impl FnOnce(&mut Ui) -> T) -> T {
    ui.label(label);
    let result = ui.horizontal(control).inner;
    ui.end_row();
    result
}

/// It changes `value` only when it is moved, and then keeps it in `range`.
pub fn slider(ui: &mut Ui, label: &str, value: &mut f64, range: RangeInclusive<f64>) -> Response {
    let label = ui.label(label);
    let response = ui
        .add(Slider::new(value, range).clamping(egui::SliderClamping::Edits))
        .labelled_by(label.id);
    ui.end_row();
    response
}

pub fn number(ui: &mut Ui, value: &mut f64, speed: f64, range: RangeInclusive<f64>) -> Response {
    let size = vec2(58.0, ui.spacing().interact_size.y);
    let shown = |value: f64, _| {
        if value.abs() < 5e-4 {
            "0".to_owned()
        } else {
            format!("{value:.3}").trim_end_matches('0').trim_end_matches('.').to_owned()
        }
    };
    let parse = |text: &str| crate::words::parse_number(text).ok();
    ui.add_sized(
        size,
        DragValue::new(value)
            .speed(speed)
            .range(range)
            .clamp_existing_to_range(false)
            .custom_formatter(shown)
            .custom_parser(parse)
            .update_while_editing(false),
    )
}

/// Says whether another was chosen. Only screen readers are told its `name`.
pub fn choice<T: PartialEq + Clone>(
    ui: &mut Ui,
    name: &str,
    value: &mut T,
    options: &[(&str, T)],
) -> bool {
    let before = value.clone();
    let shown = options.iter().find(|option| option.1 == before).map_or("own", |option| option.0);
    let list = ComboBox::from_id_salt(name).selected_text(shown).show_ui(ui, |ui| {
        options
            .iter()
            .for_each(|(name, option)| _ = ui.selectable_value(value, option.clone(), *name));
    });
    list.response.accessible_name(name);
    *value != before
}

/// Gives the new colour, if one is picked.
pub fn color_button(ui: &mut Ui, name: &str, Color(mut rgb): Color) -> Option<Color> {
    ui.color_edit_button_srgb(&mut rgb).accessible_name(name).changed().then_some(Color(rgb))
}

pub fn close_button(ui: &mut Ui, label: &str) {
    if ui.button(label).clicked() {
        ui.close();
    }
}

/// A line of text on a dark plate, at the top or bottom of the canvas.
pub fn banner(painter: &Painter, anchor: Align2, text: &str) {
    let (area, mut letters) = (painter.clip_rect().shrink(22.0), text.chars());
    let sentence: String =
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect();
    let galley = painter.layout(
        sentence,
        FontId::proportional(14.0),
        Color32::from_gray(235),
        area.width().clamp(40.0, 560.0),
    );
    let rect = anchor.align_size_within_rect(galley.size(), area);
    painter.rect(
        rect.expand2(vec2(12.0, 7.0)),
        6.0,
        Color32::from_rgba_unmultiplied(30, 31, 38, 240),
        Stroke::new(1.0, ACCENT),
        StrokeKind::Inside,
    );
    painter.galley(rect.min, galley, Color32::WHITE);
}
