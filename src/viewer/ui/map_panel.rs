//! The list of free maps, and the numbers of the selected one.

use super::keys::Command;
use super::overlays::Overlays;
use super::widgets::{self, number};
use crate::scene::{Coloring, Game, MAX_MAGNITUDE, Map, affine, coefficients, map_weights};
use crate::variation::{KINDS, Variation};
use crate::viewer::editor::{Editor, edits};
use egui::{Button, ComboBox, Grid, ScrollArea, Ui};
use glam::DAffine2;
use std::ops::RangeInclusive;

const ANY: RangeInclusive<f64> = -MAX_MAGNITUDE..=MAX_MAGNITUDE;
const SIZES: [(&str, f64); 5] =
    [("1/4", 0.25), ("1/3", 1.0 / 3.0), ("1/2", 0.5), ("2/3", 2.0 / 3.0), ("3/4", 0.75)];

pub struct MapPanel {
    new_map_scale: f64,
}

impl Default for MapPanel {
    fn default() -> Self {
        Self { new_map_scale: 0.5 }
    }
}

impl MapPanel {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        editor: &mut Editor,
        overlays: &mut Overlays,
    ) -> Option<Command> {
        let mut clicked = None;
        map_list(ui, editor);
        ui.horizontal(|ui| {
            if ui.button("Add map").clicked() {
                editor.add_map(self.new_map_scale);
                overlays.outlines_hidden = false;
            }
            ui.label("of size");
            widgets::choice(ui, "new map size", &mut self.new_map_scale, &SIZES);
        });
        ui.horizontal(|ui| {
            for (label, command) in [("Duplicate", Command::Duplicate), ("Delete", Command::Delete)]
            {
                if ui.add_enabled(editor.selected.is_some(), Button::new(label)).clicked() {
                    clicked = Some(command);
                }
            }
            if ui.button("Clear").clicked() {
                edits::clear_maps(&mut editor.document.scene);
            }
        });
        let scene = &mut editor.document.scene;
        let by_palette = scene.coloring() == Coloring::Palette;
        let Game::Maps(maps) = &mut scene.game else { return clicked };
        match editor.selected.and_then(|index| maps.get_mut(index)) {
            Some(map) => {
                ui.add_space(4.0);
                map_numbers(ui, map, by_palette);
            }
            None => _ = ui.weak("Click a map to edit it, or just drag it."),
        }
        if let Some(last) = &mut scene.final_map {
            ui.collapsing("Final map", |ui| map_numbers(ui, last, by_palette));
        }
        ui.collapsing("Rule", |ui| {
            super::game_panel::rule_controls(ui, &mut scene.rule, maps.len())
        });
        clicked
    }
}

fn map_list(ui: &mut Ui, editor: &mut Editor) {
    let scene = &mut editor.document.scene;
    let (colors, own_colors) = (scene.map_colors(), scene.coloring() != Coloring::Palette);
    let Game::Maps(maps) = &mut scene.game else { return };
    let mut weights = map_weights(maps).unwrap_or_else(|_| vec![1.0; maps.len()]);
    let (total, mut reweighted) = (weights.iter().sum::<f64>().max(f64::MIN_POSITIVE), false);
    ScrollArea::vertical().id_salt("maps").max_height(140.0).auto_shrink([false, true]).show_rows(
        ui,
        ui.spacing().interact_size.y,
        maps.len(),
        |ui, rows| {
            for index in rows {
                ui.horizontal(|ui| {
                    if own_colors {
                        maps[index].color =
                            widgets::color_button(ui, colors[index]).or(maps[index].color);
                    }
                    if ui
                        .add_sized(
                            [64.0, 18.0],
                            Button::selectable(
                                editor.selected == Some(index),
                                format!("Map {index}"),
                            ),
                        )
                        .clicked()
                    {
                        editor.selected = Some(index);
                    }
                    reweighted |=
                        number(ui, &mut weights[index], total / 400.0, 0.0..=MAX_MAGNITUDE)
                            .on_hover_text("Relative weight")
                            .changed();
                    ui.weak(format!("{:.0}%", 100.0 * weights[index] / total));
                });
            }
        },
    );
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

fn map_numbers(ui: &mut Ui, map: &mut Map, by_palette: bool) {
    matrix(ui, "affine", &mut map.affine);
    let mut removed = None;
    Grid::new("variations").min_col_width(0.0).show(ui, |ui| {
        for (place, variation) in map.variations.iter_mut().enumerate() {
            let name = ui.label(variation.kind().name);
            number(ui, &mut variation.weight, 0.005, ANY).labelled_by(name.id);
            removed = ui.small_button("Remove").clicked().then_some(place).or(removed);
            ui.end_row();
            for ((name, _), value) in
                variation.kind().parameters.iter().zip(&mut variation.parameters)
            {
                ui.weak(format!("    {name}"));
                number(ui, value, 0.01, ANY);
                ui.end_row();
            }
        }
    });
    removed.map(|place| map.variations.remove(place));
    ComboBox::from_id_salt("add variation").selected_text("Add a variation").width(140.0).show_ui(
        ui,
        |ui| {
            let unused =
                |index: &usize| map.variations.iter().all(|variation| variation.index != *index);
            let picked = (0..KINDS.len())
                .filter(unused)
                .filter(|&index| ui.selectable_label(false, KINDS[index].name).clicked())
                .last();
            if let Some(index) = picked {
                // The first one joins the plain map, so that the picture bends and does not jump.
                if map.variations.is_empty() && KINDS[index].name != "linear" {
                    map.variations.push(Variation::linear(0.7));
                }
                map.variations
                    .push(Variation::new(index, if map.variations.is_empty() { 1.0 } else { 0.3 }));
                map.variations.sort_by_key(|variation| variation.index);
            }
        },
    );
    if by_palette || !map.is_plain() {
        widgets::form(ui, "shade", |ui| {
            let mut index = map.palette_index.unwrap_or(0.0);
            if by_palette && widgets::slider(ui, "Colour", &mut index, 0.0..=1.0).changed() {
                map.palette_index = Some(index);
            }
            by_palette.then(|| widgets::slider(ui, "Speed", &mut map.color_speed, 0.0..=1.0));
            widgets::slider(ui, "Opacity", &mut map.opacity, 0.0..=1.0);
        });
        ui.collapsing("Post transform", |ui| matrix(ui, "post", &mut map.post));
    }
}
