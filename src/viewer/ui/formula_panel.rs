//! A user's formula: its text, with any fault marked in it, and a slider for each parameter.

use super::number::FieldReport;
use super::style::FAILURE;
use super::widgets::{ANY, Scale, form, slider};
use crate::error::FormulaError;
use crate::variation::Variation;
use egui::text::{LayoutJob, TextFormat};
use egui::{Color32, FontId, Stroke, TextBuffer, TextEdit, Ui};

/// The text in the field. While it has a fault, the term keeps its last sound formula.
#[derive(Clone)]
struct TypedFormula {
    text: String,
    /// The term's formula when `text` was last typed. If that changes, the field follows it.
    term_text: String,
    fault: Option<FormulaError>,
}

/// Does nothing unless `term` is a formula.
pub fn show(ui: &mut Ui, term: &mut Variation) {
    let Some(term_text) = term.formula_text() else { return };
    let id = ui.scope_id().with("formula");
    let typed = ui
        .data(|data| data.get_temp::<TypedFormula>(id))
        .filter(|typed| typed.term_text == term_text);
    let mut typed =
        typed.unwrap_or(TypedFormula { text: term_text.clone(), term_text, fault: None });
    let mut lay_out = |ui: &Ui, text: &dyn TextBuffer, width: f32| {
        let mut job = marked(text.as_str(), typed.fault.as_ref(), ui.visuals().strong_text_color());
        job.wrap.max_width = width;
        ui.fonts_mut(|fonts| fonts.layout_job(job))
    };
    let field = TextEdit::multiline(&mut typed.text)
        .desired_rows(4)
        .desired_width(ui.available_width() - 8.0);
    let field = ui.add(field.layouter(&mut lay_out)).accessible_name("Text of the formula");
    if field.has_focus() {
        FieldReport::note_typing(ui);
    }
    if field.changed() {
        typed.fault = term.set_formula(&typed.text).err();
        typed.term_text = term.formula_text().unwrap_or_default();
        ui.request_repaint();
    }
    // There is always a line here, so that the sliders keep their places and the focus.
    match &typed.fault {
        Some(FormulaError { message, line, column, .. }) => {
            ui.colored_label(FAILURE, format!("Line {line}, column {column}: {message}."))
        }
        None => ui.weak("Set x' and y', or z'. A plain number gets a slider."),
    };
    ui.data_mut(|data| data.insert_temp(id, typed));
    form(ui, "parameters", |ui| {
        for (parameter, value) in &mut term.parameters {
            // The range goes by the number that was typed, so it stays still during a drag.
            let reach = (2.0 * parameter.default.abs()).max(2.0).ceil();
            slider(ui, parameter.name(), value, Scale::with_limits(-reach..=reach, ANY));
        }
    });
}

/// `text`, with the place of `fault` underlined in red. Where something is missing, that is the
/// character before.
fn marked(text: &str, fault: Option<&FormulaError>, color: Color32) -> LayoutJob {
    // For one frame after a key, the fault is still that of the earlier text.
    let range =
        fault.map(|fault| fault.range.clone()).filter(|range| text.get(range.clone()).is_some());
    let (start, end) = range.map_or((0, 0), |range| match range.is_empty() {
        true => (
            text.floor_char_boundary(text[..range.start].trim_end().len().saturating_sub(1)),
            range.end,
        ),
        false => (range.start, range.end),
    });
    let plain = TextFormat::simple(FontId::proportional(14.0), color);
    let faulty =
        TextFormat { color: FAILURE, underline: Stroke::new(2.0, FAILURE), ..plain.clone() };
    let mut job = LayoutJob::default();
    for (part, format) in
        [(&text[..start], &plain), (&text[start..end], &faulty), (&text[end..], &plain)]
    {
        job.append(part, 0.0, format.clone());
    }
    job
}
