//! The one field for numbers. It can be dragged, or typed into with fractions and expressions.
//!
//! What is typed takes effect at once, so it cannot land on whatever is selected next. While the
//! text is no number, the value is the one from before the typing.

use super::style::FAILURE;
use crate::formats::evaluate_number;
use crate::words::exact;
use egui::emath::Numeric;
use egui::{
    Context, DragValue, Id, Key, Modifiers, Response, Stroke, StrokeKind, Ui, Widget, vec2,
};
use std::cell::RefCell;
use std::ops::RangeInclusive;

pub struct NumberField<'a, T> {
    value: &'a mut T,
    /// The change in value for each screen point dragged.
    pub speed: f64,
    pub limits: RangeInclusive<f64>,
    pub is_whole: bool,
    pub width: f32,
}

/// What the number fields did in one frame.
#[derive(Clone, Default)]
pub struct FieldReport {
    pub has_focus: bool,
    /// The focused field has changed its value, and may change it again.
    pub is_unfinished: bool,
    /// A field has gone back to its value from before the typing. Any side effects should go too.
    pub is_cancelled: bool,
    /// Why the text that was left in a field is not used.
    pub refusal: Option<String>,
}

/// The state of the focused field.
#[derive(Clone)]
struct Typing {
    before: f64,
    refusal: Option<String>,
}

impl FieldReport {
    pub fn take(context: &Context) -> Self {
        context.data_mut(|data| data.remove_temp(Id::NULL)).unwrap_or_default()
    }

    /// Keeps the undo step open, for a text field that has the focus.
    pub fn note_typing(ui: &Ui) {
        Self::edit(ui, |report| report.is_unfinished = true);
    }

    fn edit(ui: &Ui, change: impl FnOnce(&mut Self)) {
        ui.data_mut(|data| change(data.get_temp_mut_or_default(Id::NULL)));
    }
}

fn shown(value: f64) -> String {
    match value.abs() {
        // Rounding leaves such tiny numbers in a matrix that has been rotated.
        ..1e-12 => "0".to_owned(),
        0.001..1e7 => format!("{value:.3}").trim_end_matches('0').trim_end_matches('.').to_owned(),
        _ => format!("{value:.1e}"),
    }
}

fn parse(text: &str, limits: &RangeInclusive<f64>, is_whole: bool) -> Result<f64, String> {
    let text = text.trim();
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let may_be_thousands = text.split_once(',').is_some_and(|(first, rest)| {
        matches!(first.trim_start_matches('-').parse(), Ok(1..=999))
            && rest.len() == 3
            && is_digits(rest)
    });
    let (low, high) = (exact(*limits.start()), exact(*limits.end()));
    let cause = match evaluate_number(text).or_else(|| evaluate_number(&text.replace(',', "."))) {
        _ if may_be_thousands => {
            "could be a decimal or thousands; write a point, or no comma".to_owned()
        }
        None => "is not a number; write one like 0.6, 2/3 or sqrt(2)".to_owned(),
        Some(value) if is_whole && value.fract() != 0.0 => "is not a whole number".to_owned(),
        Some(value) if !limits.contains(&value) => format!("is not from {low} to {high}"),
        Some(value) => return Ok(value),
    };
    Err(format!("“{text}” {cause}"))
}

/// Restores `value` when Escape ends a drag. `previous` is the value before this frame.
pub fn cancel_drag_on_escape(ui: &Ui, response: &mut Response, value: &mut f64, previous: f64) {
    let id = response.id.with("before the drag");
    if response.drag_started() {
        ui.data_mut(|data| data.insert_temp(id, previous));
    } else if response.drag_stopped() && ui.input(|input| input.key_pressed(Key::Escape)) {
        *value = ui.data(|data| data.get_temp(id)).unwrap_or(previous);
        response.mark_changed();
    }
}

impl<'a, T: Numeric> NumberField<'a, T> {
    pub fn new(value: &'a mut T, speed: f64, limits: RangeInclusive<f64>) -> Self {
        Self { value, speed, limits, is_whole: T::INTEGRAL, width: 58.0 }
    }
}

impl<T: Numeric> Widget for NumberField<'_, T> {
    fn ui(self, ui: &mut Ui) -> Response {
        let Self { value: target, speed, limits, is_whole, width } = self;
        let mut value = target.to_f64();
        let response = show(ui, &mut value, (speed, width), (&limits, is_whole));
        if response.changed() {
            *target = T::from_f64(value);
        }
        response
    }
}

fn show(
    ui: &mut Ui,
    value: &mut f64,
    (speed, width): (f64, f32),
    (limits, is_whole): (&RangeInclusive<f64>, bool),
) -> Response {
    let (id, previous) = (ui.next_auto_id(), *value);
    let typing = RefCell::new(ui.data(|data| data.get_temp::<Typing>(id)));
    let read = |text: &str| {
        let mut typing = typing.borrow_mut();
        let Typing { before, refusal } = typing.as_mut()?;
        // The text that was shown is rounded, and stands for the whole value.
        let typed =
            if text == shown(*before) { Ok(*before) } else { parse(text, limits, is_whole) };
        *refusal = typed.clone().err();
        Some(typed.unwrap_or(*before))
    };
    // A file may have given a value beyond the limits, and it must be possible to go back to that.
    let before = typing.borrow().as_ref().map_or(previous, |typing| typing.before);
    let field = DragValue::new(value)
        .speed(if is_whole && typing.borrow().is_some() { 1.0 } else { speed })
        .range(limits.start().min(before)..=limits.end().max(before))
        .clamp_existing_to_range(false)
        .max_decimals_opt(is_whole.then_some(0))
        .custom_formatter(|value, _| shown(value))
        .custom_parser(read)
        .min_size(vec2(width, ui.spacing().interact_size.y));
    let mut response = ui.add(field);
    cancel_drag_on_escape(ui, &mut response, value, previous);

    let has_focus = ui.memory(|memory| memory.has_focus(id));
    let fresh = Typing { before: previous, refusal: None };
    let typing = if response.gained_focus() { Some(fresh) } else { typing.into_inner() };
    let Some(mut typing) = typing else { return response };
    // A field that went out of sight while it had the focus has nothing to finish.
    if !has_focus && !response.lost_focus() {
        ui.data_mut(|data| data.remove::<Typing>(id));
        return response;
    }
    if !has_focus && ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Escape)) {
        (*value, typing.refusal) = (typing.before, None);
        if *value != previous {
            response.mark_changed();
        }
    }
    if typing.refusal.is_some() {
        let edge = Stroke::new(2.0, FAILURE);
        ui.painter().rect_stroke(response.rect, 2.0, edge, StrokeKind::Outside);
    }
    FieldReport::edit(ui, |report| {
        report.has_focus |= has_focus;
        report.is_unfinished |= has_focus && *value != typing.before;
        report.is_cancelled |= *value == typing.before && previous != typing.before;
        report.refusal = typing.refusal.clone().filter(|_| !has_focus).or(report.refusal.take());
    });
    ui.data_mut(|data| {
        if has_focus { _ = data.insert_temp(id, typing) } else { data.remove::<Typing>(id) }
    });
    response
}

#[cfg(test)]
#[test]
fn fractions_expressions_and_decimal_commas_are_read_and_nothing_else() {
    let read = |text| parse(text, &(-2000.0..=2000.0), false).ok();
    let sound = [
        ("2/3", 2.0 / 3.0),
        ("0,6", 0.6),
        ("-0,125", -0.125),
        ("1,5/3", 0.5),
        (" −1e-3 ", -0.001),
        ("(sqrt(5) - 1)/2", (5f64.sqrt() - 1.0) / 2.0),
        ("2pi", std::f64::consts::TAU),
        ("2^-2", 0.25),
        ("25%", 0.25),
    ];
    sound.into_iter().for_each(|(text, value)| assert_eq!(read(text), Some(value), "{text}"));
    for text in [
        "", "nan", "inf", "1/0", "x", "2i", "1 2", "1,2,3", "0.1.2", "2/", "1,250", "30°", "3e3",
        "(1",
    ] {
        assert_eq!(read(text), None, "{text}");
    }
    assert!(parse("2.5", &(0.0..=9.0), true).unwrap_err().contains("whole"));
}
