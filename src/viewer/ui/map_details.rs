//! The selected map: its name, shape, colour and variations.

use super::color_picker::edit_color;
use super::variation_panel;
use super::widgets::{self, ANY, number};
use crate::scene::{Coloring, Map, Recolor, affine, coefficients, parted, with_z_part};
use crate::viewer::editor::{Editor, MapIndex, MapTransform, map_list};
use egui::{Grid, Ui};
use glam::{DAffine2, DAffine3, DMat2, DVec2};

pub struct MapDetails {
    turn_degrees: f64,
    scale_percent: f64,
    /// The copied map, and the transform of it that was being edited. It outlasts the scene.
    copied: Option<(Map, DAffine2)>,
}

impl Default for MapDetails {
    fn default() -> Self {
        Self { turn_degrees: 15.0, scale_percent: 125.0, copied: None }
    }
}

impl MapDetails {
    /// Controls of a fixed height come first, so that none moves as variations are added. A scene
    /// that is one formula has little use for them, so there the formula comes first.
    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor, index: MapIndex) {
        if editor.document.scene.is_single_formula() && !editor.builds_flame() {
            variations(ui, editor, index);
            ui.separator();
            self.shape_and_color(ui, editor, index);
        } else {
            self.shape_and_color(ui, editor, index);
            ui.separator();
            variations(ui, editor, index);
        }
        let scene = &mut editor.document.scene;
        let (by_palette, layers) = (scene.coloring() == Coloring::Palette, scene.layers.len());
        if let Some(map) = index.get_mut(scene).filter(|map| by_palette || !map.is_plain()) {
            ui.collapsing("Depth and colour", |ui| rare_numbers(ui, map, layers));
        }
    }

    fn shape_and_color(&mut self, ui: &mut Ui, editor: &mut Editor, index: MapIndex) {
        ui.horizontal(|ui| self.name_and_clipboard(ui, editor, index));
        self.shape(ui, editor, index);
        let scene = &mut editor.document.scene;
        let by_palette = scene.coloring() == Coloring::Palette;
        let default_index = matches!(index, MapIndex::Main(_))
            .then(|| Map::spaced_palette_index(index.place(), scene.game.map_count()));
        let Some(map) = index.get_mut(scene) else { return };
        ui.separator();
        widgets::form(ui, "shade", |ui| {
            if by_palette {
                palette_rows(ui, map, default_index);
            }
            if (map.z_part.is_none() || !map.is_plain())
                && widgets::slider(ui, "Opacity", &mut map.opacity, 0.0..=1.0).changed()
            {
                map.unmuted_opacity = None;
            }
        });
    }

    fn name_and_clipboard(&mut self, ui: &mut Ui, editor: &mut Editor, index: MapIndex) {
        let (transform, scene) =
            (MapTransform { map: index, is_post: editor.edits_post }, &mut editor.document.scene);
        let Some((edited, map)) = transform.get(scene).zip(index.get_mut(scene)) else { return };
        widgets::name_field(ui, "Name of the map", &mut map.name, 190.0);
        if ui.button("Copy").on_hover_text("Copies the map, for this scene or another.").clicked() {
            self.copied = Some((map.clone(), edited));
        }
        // A map of space and a map of the plane cannot share a scene.
        let copied =
            self.copied.as_ref().filter(|copied| copied.0.z_part.is_some() == map.z_part.is_some());
        let menu = ui.add_enabled_ui(copied.is_some(), |ui| {
            ui.menu_button("Paste", |ui| {
                ["Its shape", "As a new map"].map(|label| ui.button(label).clicked())
            })
        });
        let pastes = menu.inner.inner.unwrap_or_default();
        match (copied, pastes) {
            (Some((copied, shape)), [true, _]) => {
                map.z_part = copied.z_part;
                transform.get_mut(scene).into_iter().for_each(|affine| *affine = *shape);
            }
            (Some((copied, _)), [_, true]) => editor.change_maps(|scene| match index {
                MapIndex::Main(_) => map_list::add(scene, copied.clone()),
                MapIndex::Final(_) => map_list::add_final(scene, copied.clone()),
            }),
            _ => {}
        }
    }

    fn shape(&mut self, ui: &mut Ui, editor: &mut Editor, index: MapIndex) {
        let Some(map) = index.get_mut(&mut editor.document.scene) else { return };
        if let Some(z_part) = &mut map.z_part {
            let mut whole = with_z_part(&map.affine, *z_part);
            matrix_3d(ui, &mut whole);
            (map.affine, *z_part) = parted(&whole);
            if map.post != DAffine2::IDENTITY || !map.is_plain() {
                ui.collapsing("Post transform", |ui| matrix(ui, "post", &mut map.post));
            }
            return;
        }
        let post_label = if map.post == DAffine2::IDENTITY { "Post" } else { "Post •" };
        ui.horizontal_top(|ui| {
            ui.vertical(|ui| {
                ui.set_width(66.0);
                ui.selectable_value(&mut editor.edits_post, false, "Affine")
                    .on_hover_text("The transform that comes before the variations.");
                ui.selectable_value(&mut editor.edits_post, true, post_label)
                    .accessible_name("Post")
                    .on_hover_text("The transform that comes after the variations.");
            });
            let edited = if editor.edits_post { &mut map.post } else { &mut map.affine };
            ui.push_id(editor.edits_post, |ui| matrix(ui, "affine", edited));
        });
        let mut change = None;
        let mut button = |ui: &mut Ui, name: &str, label: &str, matrix: DMat2| {
            change = ui.button(label).accessible_name(name).clicked().then_some(matrix).or(change);
        };
        let is_reset = ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            caption(ui, "Turn");
            number(ui, &mut self.turn_degrees, 0.5, -360.0..=360.0)
                .accessible_name("Degrees to turn by");
            ui.label("°");
            button(ui, "Turn left", "Left", DMat2::from_angle(self.turn_degrees.to_radians()));
            button(ui, "Turn right", "Right", DMat2::from_angle(-self.turn_degrees.to_radians()));
            ui.button("Reset").clicked()
        });
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            caption(ui, "Scale");
            number(ui, &mut self.scale_percent, 0.5, 0.01..=1e5)
                .accessible_name("Percent to scale by");
            ui.label("%");
            button(ui, "Scale up", "Grow", DMat2::IDENTITY * (self.scale_percent / 100.0));
            button(ui, "Scale down", "Shrink", DMat2::IDENTITY * (100.0 / self.scale_percent));
            ui.label("Flip");
            button(ui, "Flip x", "x", DMat2::from_diagonal(DVec2::new(-1.0, 1.0)));
            button(ui, "Flip y", "y", DMat2::from_diagonal(DVec2::new(1.0, -1.0)));
        });
        change.into_iter().for_each(|change| editor.reshape_selected(change));
        if is_reset.inner {
            editor.reset_selected();
        }
    }
}

fn variations(ui: &mut Ui, editor: &mut Editor, index: MapIndex) {
    let builds_flame = editor.builds_flame();
    let Some(map) = index.get_mut(&mut editor.document.scene) else { return };
    let before = map.has_formula().then(|| map.variations.clone());
    variation_panel::controls(ui, map, builds_flame);
    // A formula's attractor may go anywhere, so a fitted view follows it.
    editor.refit |= before.is_some_and(|before| before != map.variations);
}

fn caption(ui: &mut Ui, text: &str) {
    ui.horizontal(|ui| {
        ui.set_width(30.0);
        ui.label(text);
    });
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
fn palette_rows(ui: &mut Ui, map: &mut Map, default_index: Option<f64>) {
    // A final map with no palette index leaves the colour alone, as a speed of 0 does.
    let (mut index, mut speed) =
        map.palette_index.or(default_index).map_or((0.0, 0.0), |index| (index, map.color_speed));
    let colour = widgets::slider(ui, "Colour", &mut index, 0.0..=1.0);
    let scale = widgets::Scale::with_limits(0.0..=1.0, -10.0..=10.0);
    let hint = "How far each step moves a point's colour toward this map's.";
    if (colour | widgets::slider(ui, "Speed", &mut speed, scale).on_hover_text(hint)).changed() {
        (map.palette_index, map.color_speed) = (Some(index), speed);
    }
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
