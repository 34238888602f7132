//! Small controls that the panels share.

use super::number::{FieldReport, NumberField, cancel_drag_on_escape};
use crate::scene::{Color, MAX_MAGNITUDE};
use egui::emath::Numeric;
use egui::{Align2, FontId, Mesh, Painter, Pos2, Rect, Stroke, StrokeKind};
use egui::{
    Color32, ComboBox, Grid, Key, Response, RichText, ScrollArea, Slider, TextEdit, Ui, vec2,
};
use std::ops::RangeInclusive;

pub const ANY: RangeInclusive<f64> = -MAX_MAGNITUDE..=MAX_MAGNITUDE;
pub const PANEL_WIDTH: f32 = 336.0;
pub const WHOLE_TEXTURE: Rect = Rect::from_min_max(Pos2::ZERO, Pos2::new(1.0, 1.0));
pub const ACCENT: Color32 = Color32::from_rgb(255, 196, 80);

pub fn color32(Color([red, green, blue]): Color) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

/// Begins a group of controls, beneath others.
pub fn heading(ui: &mut Ui, title: &str) {
    ui.separator();
    ui.label(RichText::new(title).strong().size(14.0));
}

/// Fills `rect` with `colors`, from left to right.
pub fn color_strip(painter: &Painter, rect: Rect, colors: impl ExactSizeIterator<Item = Color>) {
    let (mut strip, width) = (Mesh::default(), rect.width() / colors.len() as f32);
    for (place, color) in colors.enumerate() {
        let left = rect.left() + width * place as f32;
        let part = Rect::from_x_y_ranges(left..=left + width, rect.y_range());
        strip.add_colored_rect(part, color32(color));
    }
    painter.add(strip);
}

/// A field for a name in the scene. All that is typed in one go is one undo step.
pub fn name_field(ui: &mut Ui, label: &str, name: &mut String, width: f32) {
    let field = TextEdit::singleline(name).hint_text("Name").char_limit(200).desired_width(width);
    if ui.add(field).accessible_name(label).has_focus() {
        FieldReport::note_typing(ui);
    }
}

pub fn search_field(ui: &mut Ui, label: &str, text: &mut String, width: f32) -> Response {
    ui.add(TextEdit::singleline(text).hint_text("Search").desired_width(width))
        .accessible_name(label)
}

/// Shows a button, and says whether it was clicked.
pub fn clicked_if(ui: &mut Ui, is_enabled: bool, label: &str) -> bool {
    ui.add_enabled(is_enabled, egui::Button::new(label)).clicked()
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

/// What a slider covers, and what may be typed beside it.
pub struct Scale {
    range: RangeInclusive<f64>,
    limits: RangeInclusive<f64>,
    is_logarithmic: bool,
}

impl From<RangeInclusive<f64>> for Scale {
    fn from(range: RangeInclusive<f64>) -> Self {
        Self::with_limits(range.clone(), range)
    }
}

impl Scale {
    pub fn with_limits(range: RangeInclusive<f64>, limits: RangeInclusive<f64>) -> Self {
        Self { range, limits, is_logarithmic: false }
    }

    pub fn logarithmic(range: RangeInclusive<f64>) -> Self {
        Self { is_logarithmic: true, ..range.into() }
    }
}

/// A row of a form, with a slider and a number field. `value` changes only when one is used.
pub fn slider<T: Numeric>(
    ui: &mut Ui,
    label: &str,
    value: &mut T,
    scale: impl Into<Scale>,
) -> Response {
    let mut number = value.to_f64();
    let response = slider_row(ui, label, &mut number, scale.into(), T::INTEGRAL);
    if response.changed() {
        *value = T::from_f64(number);
    }
    response
}

fn slider_row(ui: &mut Ui, label: &str, value: &mut f64, scale: Scale, is_whole: bool) -> Response {
    let (label, Scale { range, limits, is_logarithmic }) = (ui.label(label).id, scale);
    let controls = ui.horizontal(|ui| {
        let (speed, previous) = ((range.end() - range.start()) / 400.0, *value);
        let slider = Slider::new(&mut *value, range).clamping(egui::SliderClamping::Edits);
        let slider = slider.logarithmic(is_logarithmic).show_value(false);
        let mut rail = ui.add(if is_whole { slider.integer() } else { slider }).labelled_by(label);
        cancel_drag_on_escape(ui, &mut rail, value, previous);
        let mut field = NumberField::new(value, speed, limits);
        (field.is_whole, field.width) = (is_whole, 48.0);
        rail | ui.add(field).labelled_by(label)
    });
    ui.end_row();
    controls.inner
}

pub fn number<T: Numeric>(
    ui: &mut Ui,
    value: &mut T,
    speed: f64,
    limits: RangeInclusive<f64>,
) -> Response {
    ui.add(NumberField::new(value, speed, limits))
}

/// A drop-down list. Returns whether `value` changed. Only screen readers are told `name`.
pub fn choice<T: PartialEq + Clone>(
    ui: &mut Ui,
    name: &str,
    value: &mut T,
    options: &[(&str, T)],
) -> bool {
    let before = value.clone();
    let shown = options.iter().find(|option| option.1 == before).map_or("own", |option| option.0);
    let list = ComboBox::from_id_salt(name).selected_text(shown).show_ui(ui, |ui| {
        for (name, option) in options {
            ui.selectable_value(value, option.clone(), *name);
        }
    });
    list.response.accessible_name(name);
    *value != before
}

/// A row of a form, with a [`choice`].
pub fn choice_row<T: PartialEq + Clone>(
    ui: &mut Ui,
    label: &str,
    name: &str,
    value: &mut T,
    options: &[(&str, T)],
) -> bool {
    row(ui, label, |ui| choice(ui, name, value, options))
}

/// A list in a dialog, which scrolls once it is taller than `height`.
pub fn list_area(height: f32) -> ScrollArea {
    ScrollArea::vertical().max_height(height).min_scrolled_height(height).auto_shrink([false, true])
}

pub fn is_pressed(ui: &Ui, key: Key) -> bool {
    ui.input(|input| input.key_pressed(key))
}

pub fn close_button(ui: &mut Ui, label: &str) {
    if ui.button(label).clicked() {
        ui.close();
    }
}

/// A hint on a dark plate, at the top of the canvas.
pub fn banner(painter: &Painter, text: &str) {
    let (area, mut letters) = (painter.clip_rect().shrink(22.0), text.chars());
    let sentence: String =
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect();
    let width = area.width().clamp(40.0, 560.0);
    let galley =
        painter.layout(sentence, FontId::proportional(14.0), Color32::from_gray(235), width);
    let rect = Align2::CENTER_TOP.align_size_within_rect(galley.size(), area);
    let fill = Color32::from_rgba_unmultiplied(30, 31, 38, 240);
    let edge = Stroke::new(1.0, ACCENT);
    painter.rect(rect.expand2(vec2(12.0, 7.0)), 6.0, fill, edge, StrokeKind::Inside);
    painter.galley(rect.min, galley, Color32::WHITE);
}
