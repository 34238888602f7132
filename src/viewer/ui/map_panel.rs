//! The list of free maps, and the numbers of the selected one.

use super::color_picker::{color_button, edit_color};
use super::keys::Command;
use super::overlays::Overlays;
use super::widgets::{self, ANY, number};
use super::{flame_panel, variation_panel};
use crate::scene::{
    Coloring, Game, MAX_MAGNITUDE, Map, Recolor, affine, coefficients, map_weights, parted,
    with_z_part,
};
use crate::viewer::editor::Editor;
use egui::{Button, Grid, ScrollArea, Ui};
use glam::{DAffine2, DAffine3};

const SIZES: [(&str, f64); 5] =
    [("1/4", 0.25), ("1/3", 1.0 / 3.0), ("1/2", 0.5), ("2/3", 2.0 / 3.0), ("3/4", 0.75)];

pub fn show(
    ui: &mut Ui,
    editor: &mut Editor,
    overlays: &mut Overlays,
    new_map_scale: &mut f64,
) -> Option<Command> {
    let mut clicked = None;
    map_list(ui, editor);
    ui.horizontal(|ui| {
        if ui.button("Add map").clicked() {
            editor.add_map(*new_map_scale);
            overlays.outlines_hidden = false;
        }
        ui.label("of size");
        widgets::choice(ui, "Size of a new map", new_map_scale, &SIZES);
    });
    ui.horizontal(|ui| {
        for (label, command) in [("Duplicate", Command::Duplicate), ("Delete", Command::Delete)] {
            if ui.add_enabled(editor.selected.is_some(), Button::new(label)).clicked() {
                clicked = Some(command);
            }
        }
        if ui.button("Clear").clicked() {
            editor.clear();
        }
    });
    let scene = &mut editor.document.scene;
    let (by_palette, is_flame) = (scene.coloring() == Coloring::Palette, scene.is_flame());
    let (layers, is_in_space) = (scene.layers.len(), scene.is_affine_in_space());
    let Game::Maps(maps) = &mut scene.game else { return clicked };
    let count = maps.len();
    match editor.selected.and_then(|index| Some((index, maps.get_mut(index)?))) {
        Some((index, map)) => {
            ui.add_space(4.0);
            let spaced = Map::spaced_palette_index(index, count);
            map_numbers(ui, map, Some(spaced), (by_palette, layers));
        }
        None if is_in_space => _ = ui.weak("Click a map in the list to edit it."),
        None => _ = ui.weak("Click a map to edit it, or just drag it."),
    }
    for (place, last) in scene.final_maps.iter_mut().enumerate() {
        let title = match place {
            0 => "Final map".to_owned(),
            _ => format!("Final map {}", place + 1),
        };
        ui.collapsing(title, |ui| map_numbers(ui, last, None, (by_palette, layers)));
    }
    if layers > 0 {
        ui.collapsing("Layers", |ui| flame_panel::layers(ui, &mut scene.layers));
    }
    if is_flame {
        ui.collapsing("Projection", |ui| flame_panel::projection(ui, &mut scene.projection));
    }
    ui.collapsing("Rule", |ui| super::game_panel::rule_controls(ui, &mut scene.rule, maps.len()));
    clicked
}

fn map_list(ui: &mut Ui, editor: &mut Editor) {
    let scene = &mut editor.document.scene;
    let (colors, own_colors) = (scene.map_colors(), scene.coloring() != Coloring::Palette);
    let Game::Maps(maps) = &mut scene.game else { return };
    let mut weights = map_weights(maps).unwrap_or_else(|_| vec![1.0; maps.len()]);
    let (total, mut reweighted) = (weights.iter().sum::<f64>().max(f64::MIN_POSITIVE), false);
    let area = ScrollArea::vertical().id_salt("maps").max_height(140.0).auto_shrink([false, true]);
    let row_height = ui.spacing().interact_size.y;
    area.show_rows(ui, row_height, maps.len(), |ui, rows| {
        for index in rows {
            ui.horizontal(|ui| {
                if own_colors {
                    let picked = color_button(ui, &format!("Colour of map {index}"), colors[index]);
                    maps[index].color = picked.or(maps[index].color);
                }
                let button =
                    Button::selectable(editor.selected == Some(index), format!("Map {index}"));
                if ui.add_sized([64.0, row_height], button).clicked() {
                    editor.selected = Some(index);
                }
                reweighted |= number(ui, &mut weights[index], total / 400.0, 0.0..=MAX_MAGNITUDE)
                    .accessible_name(format!("Weight of map {index}"))
                    .on_hover_text("Relative weight")
                    .changed();
                ui.weak(format!("{:.0}%", 100.0 * weights[index] / total));
            });
        }
    });
    let mut by_area = maps.iter().all(|map| map.weight.is_none());
    if ui.checkbox(&mut by_area, "Weights by area").changed() || reweighted {
        maps.iter_mut()
            .zip(weights)
            .for_each(|(map, weight)| map.weight = (reweighted || !by_area).then_some(weight));
    }
}

fn matrix(ui: &mut Ui, id: &str, map: &mut DAffine2) {
    let mut values = coefficients(map);
    Grid::new(id).min_col_width(0.0).spacing([3.0, 3.0]).show(ui, |ui| {
        for row in [[0, 1, 4], [2, 3, 5]] {
            for index in row {
                let letter = ui.weak(["a", "b", "c", "d", "e", "f"][index]);
                number(ui, &mut values[index], 0.002, ANY).labelled_by(letter.id);
            }
            ui.end_row();
        }
    });
    *map = affine(values);
}

/// A row for each of x, y and z: what x, y and z add to it, and its offset.
fn matrix_3d(ui: &mut Ui, map: &mut DAffine3) {
    let mut columns = map.to_cols_array_2d();
    Grid::new("in space").min_col_width(0.0).spacing([2.0, 3.0]).show(ui, |ui| {
        for (row, name) in ["x", "y", "z"].into_iter().enumerate() {
            let label = ui.weak(name);
            columns.iter_mut().for_each(|column| {
                _ = number(ui, &mut column[row], 0.002, ANY).labelled_by(label.id)
            });
            ui.end_row();
        }
    });
    *map = DAffine3::from_cols_array_2d(&columns);
}

/// `default_index` is the map's palette index if it names none, and is `None` for a final map.
fn map_numbers(
    ui: &mut Ui,
    map: &mut Map,
    default_index: Option<f64>,
    (by_palette, layers): (bool, usize),
) {
    match &mut map.z_part {
        None => matrix(ui, "affine", &mut map.affine),
        Some(z_part) => {
            let mut whole = with_z_part(&map.affine, *z_part);
            matrix_3d(ui, &mut whole);
            (map.affine, *z_part) = parted(&whole);
        }
    }
    variation_panel::controls(ui, map);
    if by_palette || !map.is_plain() {
        widgets::form(ui, "shade", |ui| {
            if by_palette {
                palette_rows(ui, map, default_index);
            }
            widgets::slider(ui, "Opacity", &mut map.opacity, 0.0..=1.0);
        });
        ui.collapsing("Post transform", |ui| matrix(ui, "post", &mut map.post));
        ui.collapsing("Depth and colour", |ui| rare_numbers(ui, map, layers));
    }
}

fn palette_rows(ui: &mut Ui, map: &mut Map, default_index: Option<f64>) {
    if default_index.is_none() {
        let mut recolors = map.palette_index.is_some();
        if widgets::row(ui, "", |ui| ui.checkbox(&mut recolors, "Changes the colour")).changed() {
            map.palette_index = recolors.then_some(0.0);
        }
    }
    let Some(mut index) = map.palette_index.or(default_index) else { return };
    if widgets::slider(ui, "Colour", &mut index, 0.0..=1.0).changed() {
        map.palette_index = Some(index);
    }
    widgets::slider(ui, "Speed", &mut map.color_speed, 0.0..=1.0);
}

fn rare_numbers(ui: &mut Ui, map: &mut Map, layers: usize) {
    widgets::form(ui, "rare", |ui| {
        widgets::row(ui, "Recolour", |ui| {
            widgets::choice(ui, "Way to recolour", &mut map.recolor, &Recolor::NAMED);
            if let Recolor::Toward(color) = &mut map.recolor {
                edit_color(ui, "Colour to move toward", color);
            }
        });
        widgets::slider(ui, "Direct", &mut map.direct_color, 0.0..=1.0);
        if layers > 1 {
            widgets::slider(ui, "Layer", &mut map.layer, 0.0..=(layers - 1) as f64);
        }
    });
    let titles = ["y and z", "x and z", "y and z, post", "x and z, post"];
    for (title, plane) in titles.into_iter().zip(map.planes.as_flattened_mut()) {
        ui.weak(title);
        matrix(ui, title, plane);
    }
}
