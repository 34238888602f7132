//! A flame's colour curves, with knots to drag.

use super::widgets::{ACCENT, clicked_if, number};
use crate::scene::Curves;
use egui::{Color32, Pos2, Rect, Role, Sense, Shape, Stroke, Ui, Vec2, WidgetInfo, pos2, vec2};

const CHANNELS: [(&str, Color32); 4] = [
    ("All", Color32::WHITE),
    ("Red", Color32::from_rgb(255, 90, 80)),
    ("Green", Color32::from_rgb(90, 220, 110)),
    ("Blue", Color32::from_rgb(100, 150, 255)),
];
const STRAIGHT: [[f64; 2]; 2] = [[0.0, 0.0], [1.0, 1.0]];
const HEIGHT_POINTS: f32 = 170.0;
const MAX_KNOTS: usize = 16;
/// The least distance between two knots' levels.
const MIN_GAP: f64 = 0.01;

#[derive(Default)]
pub struct CurvePanel {
    channel: usize,
    selected: usize,
}

/// Moves a knot as near to `to` as its neighbours allow.
fn move_knot(knots: &mut [[f64; 2]], place: usize, [level, result]: [f64; 2]) {
    let low = place.checked_sub(1).map_or(0.0, |before| knots[before][0] + MIN_GAP);
    let high = knots.get(place + 1).map_or(1.0, |after| after[0] - MIN_GAP);
    let level = if low <= high { level.clamp(low, high) } else { knots[place][0] };
    knots[place] = [level, result.clamp(0.0, 1.0)];
}

impl CurvePanel {
    pub fn show(&mut self, ui: &mut Ui, curves: &mut Curves) {
        ui.horizontal(|ui| {
            for (channel, (name, _)) in CHANNELS.into_iter().enumerate() {
                ui.selectable_value(&mut self.channel, channel, name);
            }
            if clicked_if(ui, !curves.0[self.channel].is_empty(), "Straighten") {
                curves.0[self.channel].clear();
            }
        });
        let own = &curves.0[self.channel];
        let before = if own.is_empty() { STRAIGHT.to_vec() } else { own.clone() };
        let mut knots = before.clone();
        self.graph(ui, curves, &mut knots);
        self.selected = self.selected.min(knots.len() - 1);
        ui.horizontal(|ui| {
            let mut knot = knots[self.selected];
            for (part, name) in knot.iter_mut().zip(["In", "Out"]) {
                let label = ui.label(name);
                number(ui, part, 0.002, 0.0..=1.0).labelled_by(label.id);
            }
            if knot != knots[self.selected] {
                move_knot(&mut knots, self.selected, knot);
            }
            if clicked_if(ui, knots.len() > 2, "Remove knot") {
                knots.remove(self.selected);
            }
        });
        if knots != before {
            curves.0[self.channel] = knots;
        }
    }

    fn graph(&mut self, ui: &mut Ui, curves: &Curves, knots: &mut Vec<[f64; 2]>) {
        let (area, response) =
            ui.allocate_exact_size(vec2(ui.available_width(), HEIGHT_POINTS), Sense::click());
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, "Add a knot"));
        let rect = area.shrink(7.0);
        let on_screen =
            |[level, result]: [f64; 2]| rect.lerp_inside(vec2(level as f32, 1.0 - result as f32));
        let knot_at = |at: Pos2| {
            let share = (rect.clamp(at) - rect.min) / rect.size();
            [share.x, 1.0 - share.y].map(f64::from)
        };
        if response.clicked() && knots.len() < MAX_KNOTS {
            let knot = knot_at(response.interact_pointer_pos().unwrap_or(rect.center()));
            if knots.iter().all(|other| (other[0] - knot[0]).abs() >= MIN_GAP) {
                self.selected = knots.partition_point(|other| other[0] < knot[0]);
                knots.insert(self.selected, knot);
            }
        }
        let painter = ui.painter();
        painter.rect_filled(rect, 0.0, ui.visuals().extreme_bg_color);
        let faint = Stroke::new(1.0, Color32::from_gray(45));
        for share in [0.25, 0.5, 0.75] {
            let at = rect.lerp_inside(Vec2::splat(share));
            painter.line_segment([pos2(at.x, rect.top()), pos2(at.x, rect.bottom())], faint);
            painter.line_segment([pos2(rect.left(), at.y), pos2(rect.right(), at.y)], faint);
        }
        for (channel, (knots, (_, color))) in curves.0.iter().zip(CHANNELS).enumerate() {
            if channel == self.channel || !knots.is_empty() {
                let levels = (0..=96).map(|step| f64::from(step) / 96.0);
                let path = levels.map(|level| on_screen([level, Curves::through(knots, level)]));
                let strength = if channel == self.channel { 1.0 } else { 0.35 };
                painter.add(Shape::line(
                    path.collect(),
                    Stroke::new(1.5, color.gamma_multiply(strength)),
                ));
            }
        }
        for place in 0..knots.len() {
            let grip = Rect::from_center_size(
                on_screen(knots[place]),
                Vec2::splat(ui.spacing().interact_size.y),
            );
            let response =
                ui.interact(grip, ui.scope_id().with(("knot", place)), Sense::click_and_drag());
            response
                .widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Knot {place}")));
            if response.clicked() || response.dragged() {
                self.selected = place;
            }
            if let Some(at) = response.interact_pointer_pos().filter(|_| response.dragged()) {
                move_knot(knots, place, knot_at(at));
            }
            let fill =
                if place == self.selected || response.has_focus() { ACCENT } else { Color32::GRAY };
            painter.circle(on_screen(knots[place]), 4.5, fill, Stroke::new(1.0, Color32::BLACK));
        }
    }
}
