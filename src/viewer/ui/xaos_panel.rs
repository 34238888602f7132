//! The rule as a grid: how much each map favours each other as the next.

use super::game_panel;
use super::number::NumberField;
use super::pen::swatches;
use super::widgets::{clicked_if, color32};
use crate::scene::{Color, Game, MAX_MAGNITUDE, Scene};
use egui::{Align2, FontId, Rect, ScrollArea, Ui, UiBuilder, Vec2, pos2, vec2};

const CELL_POINTS: f32 = 41.0;
const HEADER_POINTS: f32 = 30.0;

pub fn show(ui: &mut Ui, scene: &mut Scene) {
    if matches!(scene.game, Game::Julia(_)) {
        ui.weak("A Julia set takes no rule.");
        return;
    }
    ui.label("Each number multiplies the weight of its column's map, after a step by its row's. 0 forbids that order.");
    if clicked_if(ui, !scene.rule.matrix.is_empty(), "Set all to 1") {
        scene.rule.matrix.clear();
    }
    let colors = swatches(scene);
    let cell = vec2(CELL_POINTS, ui.spacing().interact_size.y + 3.0);
    let area = ScrollArea::both().id_salt("xaos").max_height(0.6 * ui.clip_rect().height());
    area.auto_shrink([false, true])
        .show_viewport(ui, |ui, seen| grid(ui, scene, &colors, (cell, seen)));
    if scene.maps().is_some() {
        let count = scene.game.map_count();
        ui.collapsing("By places", |ui| game_panel::rule_controls(ui, &mut scene.rule, count));
    }
}

/// Shows only the cells within `seen`, since there may be a million. The headers do not scroll.
fn grid(ui: &mut Ui, scene: &mut Scene, colors: &[Color], (cell, seen): (Vec2, Rect)) {
    let (count, header) = (colors.len(), vec2(HEADER_POINTS, cell.y));
    let (_, whole) = ui.allocate_space(header + cell * count as f32 + Vec2::splat(10.0));
    let places = |axis: usize| {
        let [first, end] = [seen.min[axis], seen.max[axis]].map(|at| (at / cell[axis]) as usize);
        first..count.min(end + 1)
    };
    let corner =
        |row: usize, column: usize| whole.min + header + cell * vec2(column as f32, row as f32);
    let edges = whole.min + seen.min.to_vec2();
    let label = |at, place: usize| {
        let swatch = Rect::from_center_size(at - vec2(8.0, 0.0), Vec2::splat(8.0));
        ui.painter().rect_filled(swatch, 2.0, color32(colors[place]));
        let (font, ink) = (FontId::proportional(12.0), ui.visuals().text_color());
        ui.painter().text(at, Align2::LEFT_CENTER, place.to_string(), font, ink);
    };
    places(0).for_each(|column| label(pos2(corner(0, column).x, edges.y) + cell / 2.0, column));
    places(1).for_each(|row| label(pos2(edges.x + 12.0, corner(row, 0).y + cell.y / 2.0), row));
    let clip = ui.clip_rect().intersect(Rect::from_min_max(edges + header, whole.max));
    for (row, column) in places(1).flat_map(|row| places(0).map(move |column| (row, column))) {
        let rect = Rect::from_min_size(corner(row, column), cell - Vec2::splat(3.0));
        let ui = &mut ui.new_child(UiBuilder::new().id_salt((row, column)).max_rect(rect));
        ui.set_clip_rect(clip);
        let matrix = &mut scene.rule.matrix;
        let mut factor = matrix.get(row).and_then(|row| row.get(column)).copied().unwrap_or(1.0);
        ui.set_opacity(if factor == 0.0 { 0.4 } else { 1.0 });
        let mut field = NumberField::new(&mut factor, 0.01, 0.0..=MAX_MAGNITUDE);
        field.width = rect.width();
        let name = format!("From {row} to {column}");
        if ui.add(field).accessible_name(&name).on_hover_text(name).changed() {
            matrix.resize(count, Vec::new());
            scene.rule.grow(count);
            scene.rule.matrix[row][column] = factor;
        }
    }
}
