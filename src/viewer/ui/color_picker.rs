//! A swatch that opens a picker for its colour.

use super::widgets::{color32, number};
use crate::scene::Color;
use egui::ecolor::HsvaGamma;
use egui::{
    Color32, Mesh, Popup, PopupCloseBehavior, Role, Sense, Stroke, StrokeKind, Ui, Vec2,
    WidgetInfo, vec2,
};

const WIDTH_POINTS: f32 = 236.0;
/// A multiple of six, so that the bar of hues has a corner at each primary and secondary colour.
const MESH_STEPS: u32 = 12;

/// Gives the new colour, if one is picked.
pub fn color_button(ui: &mut Ui, name: &str, color: Color) -> Option<Color> {
    let (rect, response) = ui.allocate_exact_size(ui.spacing().interact_size, Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::ColorWell, true, name));
    let edge = Stroke::new(1.0, ui.style().interact(&response).fg_stroke.color.gamma_multiply(0.5));
    ui.painter().rect(rect, 2.0, color32(color), edge, StrokeKind::Inside);
    let popup = Popup::menu(&response).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    popup.show(|ui| picker(ui, color)).map(|shown| shown.inner).filter(|&picked| picked != color)
}

/// A [`color_button`] that changes `color` in place.
pub fn edit_color(ui: &mut Ui, name: &str, color: &mut Color) {
    *color = color_button(ui, name, *color).unwrap_or(*color);
}

fn picker(ui: &mut Ui, color: Color) -> Color {
    let to_color = |hsv: HsvaGamma| {
        let [red, green, blue, _] = Color32::from(hsv).to_array();
        Color([red, green, blue])
    };
    // A grey has no hue, so the hue that was last picked is remembered.
    let id = ui.scope_id().with("hue, saturation and value");
    let remembered = ui.data(|data| data.get_temp(id)).filter(|&hsv| to_color(hsv) == color);
    let before = remembered.unwrap_or_else(|| HsvaGamma::from(color32(color)));
    let mut hsv = before;
    let shade = |at: Vec2| HsvaGamma { s: at.x, v: 1.0 - at.y, ..before };
    if let Some(at) = field(ui, ("Saturation and value", 150.0), vec2(hsv.s, 1.0 - hsv.v), shade) {
        hsv = shade(at);
    }
    let hue = |at: Vec2| HsvaGamma { h: at.x, s: 1.0, v: 1.0, a: 1.0 };
    hsv.h = field(ui, ("Hue", 20.0), vec2(hsv.h, 0.5), hue).map_or(hsv.h, |at| at.x);
    ui.data_mut(|data| data.insert_temp(id, hsv));

    let mut picked = if hsv == before { color } else { to_color(hsv) };
    ui.horizontal(|ui| {
        for (name, level) in ["R", "G", "B"].into_iter().zip(&mut picked.0) {
            let label = ui.weak(name);
            number(ui, level, 0.5, 0.0..=255.0).labelled_by(label.id);
        }
    });
    picked
}

/// A rectangle of colours with a ring at `marked`. Gives the place that is pressed. Places go from
/// 0 to 1 along each side.
fn field(
    ui: &mut Ui,
    (name, height): (&str, f32),
    marked: Vec2,
    color_at: impl Fn(Vec2) -> HsvaGamma,
) -> Option<Vec2> {
    let (rect, response) =
        ui.allocate_exact_size(vec2(WIDTH_POINTS, height), Sense::DRAG | Sense::CLICK);
    response.widget_info(|| WidgetInfo::labeled(Role::ColorWell, true, name));
    let (mut mesh, across) = (Mesh::default(), MESH_STEPS + 1);
    for corner in 0..across * across {
        let (column, row) = (corner % across, corner / across);
        let at = vec2(column as f32, row as f32) / MESH_STEPS as f32;
        mesh.colored_vertex(rect.lerp_inside(at), color_at(at).into());
        if column < MESH_STEPS && row < MESH_STEPS {
            mesh.add_triangle(corner, corner + 1, corner + across);
            mesh.add_triangle(corner + 1, corner + across, corner + across + 1);
        }
    }
    ui.painter().add(mesh);
    for (radius, ink) in [(6.5, Color32::BLACK), (5.0, Color32::WHITE)] {
        ui.painter().circle_stroke(rect.lerp_inside(marked), radius, Stroke::new(1.5, ink));
    }
    response.interact_pointer_pos().map(|at| (rect.clamp(at) - rect.min) / rect.size())
}
