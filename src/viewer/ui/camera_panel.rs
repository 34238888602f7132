//! The camera as numbers, and the output frame.

use super::action::Action;
use super::keys::Command;
use super::style::FAILURE;
use super::widgets::{self, choice_row, form, heading, number, row, slider};
use super::{flame_panel, space_panel};
use crate::plan::{Size, View};
use crate::scene::{Camera, Decimal, MAX_SIDE_PIXELS, MAX_SPAN, MIN_SPAN, Print, Shading};
use crate::viewer::editor::Editor;
use egui::{TextEdit, Ui};

const FRAMES: [(&str, Option<[u32; 2]>); 8] = [
    ("the window", None),
    ("16:9", Some([1920, 1080])),
    ("3:2", Some([1800, 1200])),
    ("4:3", Some([1600, 1200])),
    ("square", Some([1200, 1200])),
    ("2:3", Some([1200, 1800])),
    ("9:16", Some([1080, 1920])),
    ("A4 upright", Some([2480, 3508])),
];

/// `size` is the output frame's size on the screen.
pub fn show(ui: &mut Ui, editor: &mut Editor, size: Size) -> Option<Action> {
    form(ui, "camera", |ui| view_rows(ui, editor, size));
    let centering = ui
        .button("Centre on the attractor")
        .on_hover_text("Moves to the nearest point, so that a zoom finds it.");
    heading(ui, "Output");
    let scene = &mut editor.document.scene;
    form(ui, "output", |ui| {
        row(ui, "Name", |ui| widgets::name_field(ui, "Name of the scene", &mut scene.name, 220.0));
        frame_rows(ui, &mut scene.print, size);
    });
    // Solid shading does not go with a variation, and it must be possible to turn it off.
    if scene.is_affine_in_space() || scene.look.shading == Shading::Solid {
        heading(ui, "Space");
        space_panel::view_controls(ui, editor);
    } else if scene.is_flame() && scene.maps().is_some() {
        ui.separator();
        ui.collapsing("Projection", |ui| flame_panel::projection(ui, &mut scene.projection));
    }
    centering.clicked().then_some(Action::Run(Command::Center))
}

fn view_rows(ui: &mut Ui, editor: &mut Editor, size: Size) {
    let before = editor.view(size);
    let fitting = Camera { rotate_degrees: 0.0, ..editor.document.scene.camera.reset_to_fit() };
    let fitted_span = View::fit(&fitting, editor.fitted.iter().copied(), size).span;
    let mut view = before.clone();
    let shown = view.center.rounded(1e-4 * view.span);
    for (axis, label) in ["Centre x", "Centre y"].into_iter().enumerate() {
        if let Some(typed) = decimal_row(ui, label, &shown.0[axis]) {
            view.center.0[axis] = typed;
        }
    }
    row(ui, "Zoom", |ui| {
        let (mut zoom, limits) = (fitted_span / view.span, fitted_span / MAX_SPAN..=1e300);
        let speed = 0.005 * zoom;
        if number(ui, &mut zoom, speed, limits)
            .accessible_name("Zoom")
            .on_hover_text("1 shows the whole.")
            .changed()
        {
            view.span = (fitted_span / zoom).clamp(MIN_SPAN, MAX_SPAN);
        }
        let (label, speed) = (ui.label("Span"), 0.005 * view.span);
        number(ui, &mut view.span, speed, MIN_SPAN..=MAX_SPAN)
            .labelled_by(label.id)
            .on_hover_text("The picture's height, in the plane's units.");
    });
    let degrees = widgets::Scale::with_limits(-180.0..=180.0, -1e6..=1e6);
    slider(ui, "Rotation", &mut view.rotate_degrees, degrees);
    row(ui, "", |ui| ui.checkbox(&mut view.y_down, "y points down"));
    if view != before {
        editor.document.scene.camera = view.camera();
    }
}

/// A row whose field keeps every digit, as a deep zoom needs. Gives what is typed, if that is a number.
fn decimal_row(ui: &mut Ui, name: &str, value: &Decimal) -> Option<Decimal> {
    let (id, label) = (ui.scope_id().with(name), ui.label(name));
    let typed = ui
        .data(|data| data.get_temp::<String>(id))
        .filter(|_| ui.memory(|memory| memory.has_focus(id)));
    let mut text = typed.unwrap_or_else(|| value.to_string());
    let read = |text: &str| {
        text.replace(',', ".")
            .parse()
            .ok()
            .filter(|number: &Decimal| number.to_f64().abs() <= MAX_SPAN)
    };
    let color = read(&text).is_none().then_some(FAILURE);
    let field = TextEdit::singleline(&mut text).id(id).text_color_opt(color).desired_width(220.0);
    let number = ui.add(field).labelled_by(label.id).changed().then(|| read(&text)).flatten();
    ui.end_row();
    ui.data_mut(|data| data.insert_temp(id, text));
    number
}

fn frame_rows(ui: &mut Ui, print: &mut Print, on_screen: Size) {
    let mut size = print.size;
    choice_row(ui, "Frame", "Output frame", &mut size, &FRAMES);
    row(ui, "Pixels", |ui| {
        let mut sides = size.unwrap_or([on_screen.width, on_screen.height]);
        let before = sides;
        for (side, name) in sides.iter_mut().zip(["Frame width", "Frame height"]) {
            number(ui, side, 4.0, 1.0..=MAX_SIDE_PIXELS.into()).accessible_name(name);
        }
        if sides != before {
            size = Some(sides);
        }
    });
    if size != print.size {
        print.resize(size);
    }
}
