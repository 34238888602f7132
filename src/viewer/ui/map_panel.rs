//! The list of free maps and final maps, with the buttons that add, order and remove them.

use super::color_picker::color_button;
use super::map_details::MapDetails;
use super::overlays::Overlays;
use super::pen::swatches;
use super::widgets::{self, clicked_if, color32, number};
use crate::scene::{Color, Coloring, MAX_MAGNITUDE, Map, Scene, map_weights};
use crate::viewer::editor::{Editor, MapIndex, MapTransform, map_list, muting};
use egui::{Align, Button, Layout, RichText, Sense, Ui, vec2};

const SIZES: [(&str, f64); 5] =
    [("1/4", 0.25), ("1/3", 1.0 / 3.0), ("1/2", 0.5), ("2/3", 2.0 / 3.0), ("3/4", 0.75)];
/// The list has this share of the panel's height whatever its length, so that nothing beneath moves.
const LIST_SHARE: f32 = 0.24;

pub struct MapPanel {
    new_map_scale: f64,
    details: MapDetails,
    /// The selection in the last frame. The list scrolls to a new one.
    last_selected: Option<MapIndex>,
}

impl Default for MapPanel {
    fn default() -> Self {
        Self { new_map_scale: 0.5, details: MapDetails::default(), last_selected: None }
    }
}

impl MapPanel {
    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor, overlays: &mut Overlays) {
        self.list(ui, editor);
        let count = MapIndex::all(&editor.document.scene).count();
        ui.horizontal(|ui| self.adding_buttons(ui, editor));
        ui.horizontal(|ui| selection_buttons(ui, editor));
        overlays.outlines_hidden &= MapIndex::all(&editor.document.scene).count() <= count;
        if !editor.builds_flame() {
            weighting(ui, &mut editor.document.scene);
        }
        ui.separator();
        match editor.selected {
            Some(index) => _ = ui.push_id(index, |ui| self.details.show(ui, editor, index)),
            None if editor.document.scene.is_affine_in_space() => {
                ui.weak("Click a map in the list to edit it.");
            }
            None => _ = ui.weak("Click a map to edit it, or just drag it."),
        }
    }

    fn list(&mut self, ui: &mut Ui, editor: &mut Editor) {
        let scene = &editor.document.scene;
        let (all, colors) = (Vec::from_iter(MapIndex::all(scene)), swatches(scene));
        let maps = scene.maps().unwrap_or_default();
        let weights = map_weights(maps).unwrap_or_else(|_| vec![1.0; maps.len()]);
        let row_height = ui.spacing().interact_size.y;
        let pitch = row_height + ui.spacing().item_spacing.y;
        let rows = (LIST_SHARE * ui.clip_rect().height() / pitch).round().clamp(3.0, 14.0);
        let area = widgets::list_area(rows * pitch).id_salt("maps").auto_shrink(false);
        let is_new = std::mem::replace(&mut self.last_selected, editor.selected) != editor.selected;
        let sought = all.iter().position(|&index| is_new && Some(index) == editor.selected);
        area.show_rows(ui, row_height, all.len(), |ui, rows| {
            if let Some(row) = sought {
                let top = ui.max_rect().top() + (row as f32 - rows.start as f32) * pitch;
                ui.scroll_to_rect(ui.max_rect().with_min_y(top).with_max_y(top + row_height), None);
            }
            for &index in &all[rows] {
                ui.push_id(index, |ui| {
                    ui.horizontal(|ui| row(ui, editor, index, (&colors, &weights)))
                });
            }
        });
    }

    fn adding_buttons(&mut self, ui: &mut Ui, editor: &mut Editor) {
        let is_added = ui.button("Add map").clicked();
        if editor.builds_flame() {
            if is_added {
                let map = Map::identity().with_weight(map_list::NEW_FLAME_WEIGHT);
                editor.change_maps(|scene| map_list::add(scene, map));
            }
            return flame_buttons(ui, editor);
        }
        if is_added {
            let square = editor.square;
            editor.change_maps(|scene| map_list::add_shrinking(scene, self.new_map_scale, &square));
        }
        ui.label("of size");
        widgets::choice(ui, "Size of a new map", &mut self.new_map_scale, &SIZES);
        ui.menu_button("Other kinds", |ui| flame_buttons(ui, editor));
    }
}

fn flame_buttons(ui: &mut Ui, editor: &mut Editor) {
    let is_flat = !editor.document.scene.is_affine_in_space();
    let parent = editor.selected.filter(|index| is_flat && matches!(index, MapIndex::Main(_)));
    let may_link = map_list::may_rearrange(&editor.document.scene);
    let linked = ui.add_enabled(parent.is_some() && may_link, Button::new("Add linked"));
    let linked = linked
        .on_hover_text("A map that always follows the selected one, and is drawn in its place.");
    let need = match may_link {
        true => "Select the map that it is to follow.",
        false => "Maps cannot be linked under a rule about repeats.",
    };
    if linked.on_disabled_hover_text(need).clicked() {
        editor.change_maps(|scene| map_list::add_linked(scene, parent?.place()));
    }
    let last = ui.add_enabled(is_flat, Button::new("Add final"));
    if last
        .on_hover_text("A map that bends the whole picture, and does not move the walker.")
        .clicked()
    {
        editor.change_maps(|scene| map_list::add_final(scene, Map::identity()));
    }
}

fn selection_buttons(ui: &mut Ui, editor: &mut Editor) {
    let selected = editor.selected;
    if clicked_if(ui, selected.is_some(), "Duplicate") {
        editor.duplicate_selected();
    }
    if clicked_if(ui, selected.is_some(), "Delete") {
        editor.delete_selected();
    }
    for (label, step) in [("Up", -1), ("Down", 1)] {
        let other =
            selected.and_then(|index| Some(index.at(index.place().checked_add_signed(step)?)));
        let scene = &editor.document.scene;
        let other = other.filter(|other| {
            let is_final = matches!(other, MapIndex::Final(_));
            other.get(scene).is_some() && (is_final || map_list::may_rearrange(scene))
        });
        if clicked_if(ui, other.is_some(), label) {
            editor.change_maps(|scene| map_list::swap(scene, selected?, other?.place()));
        }
    }
    if ui.button("Clear").clicked() {
        editor.clear();
    }
}

fn weighting(ui: &mut Ui, scene: &mut Scene) {
    let Some(maps) = MapIndex::Main(0).list_mut(scene) else { return };
    let mut by_area = maps.iter().all(|map| map.weight.is_none());
    if ui.checkbox(&mut by_area, "Weights by area").changed() {
        let weights = map_weights(maps).unwrap_or_else(|_| vec![1.0; maps.len()]);
        maps.iter_mut()
            .zip(weights)
            .for_each(|(map, weight)| map.weight = (!by_area).then_some(weight));
    }
}

/// A map's name and variations, as the list shows them.
fn summary(map: &Map) -> String {
    let acting = map.variations.iter().filter(|variation| variation.acts());
    let variations = Vec::from_iter(acting.map(|variation| variation.name())).join(", ");
    match (map.name.replace(char::is_control, " "), variations) {
        (name, variations) if name.is_empty() || variations.is_empty() => name + &variations,
        (name, variations) => format!("{name}: {variations}"),
    }
}

/// `colors` and `weights` are those of the main maps.
fn row(ui: &mut Ui, editor: &mut Editor, index: MapIndex, (colors, weights): (&[Color], &[f64])) {
    let (is_selected, scene) = (editor.selected == Some(index), &mut editor.document.scene);
    let (place, is_main) = (index.place(), matches!(index, MapIndex::Main(_)));
    let has_own_color = is_main && scene.coloring() != Coloring::Palette;
    // A teacher's first screen has no Solo or Mute.
    let has_switches = (scene.is_flame() || is_selected) && !scene.is_affine_in_space();
    let Some(map) = index.get_mut(scene) else { return };
    let height = ui.spacing().interact_size.y;
    ui.spacing_mut().interact_size.x = 24.0;
    ui.spacing_mut().item_spacing.x = 4.0;
    if has_own_color {
        map.color =
            color_button(ui, &format!("Colour of map {place}"), colors[place]).or(map.color);
    } else {
        let (rect, _) = ui.allocate_exact_size(ui.spacing().interact_size, Sense::hover());
        is_main.then(|| ui.painter().rect_filled(rect, 2.0, color32(colors[place])));
    }
    let summary = summary(map);
    let mut is_clicked = false;
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        // The scroll bar floats over the end of the row.
        ui.add_space(8.0);
        ui.scope(|ui| {
            if !has_switches {
                ui.set_invisible();
            }
            switches(ui, scene, index);
        });
        if is_main {
            weight(ui, scene, place, weights);
        }
        let text = match index {
            _ if summary.is_empty() => index.to_string(),
            MapIndex::Main(_) => format!("{place}  {summary}"),
            MapIndex::Final(_) => format!("F{place}  {summary}"),
        };
        let button = Button::selectable(is_selected, text).truncate();
        let room = vec2(ui.available_width(), height);
        let shown =
            ui.allocate_ui_with_layout(room, Layout::top_down_justified(Align::Min), |ui| {
                ui.add(button)
            });
        let button = shown.inner.accessible_name(index.to_string());
        is_clicked =
            if summary.is_empty() { button } else { button.on_hover_text(&summary) }.clicked();
    });
    if is_clicked {
        editor.select(Some(MapTransform { map: index, is_post: false }));
    }
}

/// Solo and Mute, from right to left.
fn switches(ui: &mut Ui, scene: &mut Scene, index: MapIndex) {
    let switch = |ui: &mut Ui, (letter, name, hint): (&str, &str, &str), is_on: bool| {
        let button = ui.add(Button::new(letter).selected(is_on).min_size(vec2(22.0, 0.0)));
        button.accessible_name(format!("{name} {index}")).on_hover_text(hint).clicked()
    };
    let Some(map) = index.get_mut(scene) else { return };
    let is_main = matches!(index, MapIndex::Main(_));
    let hint =
        if is_main { "Mute: hides this map's points." } else { "Mute: passes over this map." };
    if switch(ui, ("M", "Mute", hint), muting::is_muted(map)) {
        muting::toggle_mute(map);
    }
    if is_main
        && switch(
            ui,
            ("S", "Solo", "Solo: shows only this map's points."),
            muting::is_solo(scene, index),
        )
    {
        muting::toggle_solo(scene, index);
    }
}

/// The share and the weight of main map `place`, from right to left.
fn weight(ui: &mut Ui, scene: &mut Scene, place: usize, weights: &[f64]) {
    let (mut weight, total) = (weights[place], weights.iter().sum::<f64>().max(f64::MIN_POSITIVE));
    let share = RichText::new(format!("{:.0}%", 100.0 * weight / total)).weak();
    ui.add_sized([30.0, ui.spacing().interact_size.y], egui::Label::new(share));
    let field = number(ui, &mut weight, total / 400.0, 0.0..=MAX_MAGNITUDE);
    if field
        .accessible_name(format!("Weight of map {place}"))
        .on_hover_text("Relative weight")
        .changed()
    {
        let mut weights = weights.to_vec();
        weights[place] = weight;
        // There is a weight for each map, so this cannot fail.
        scene.game.set_weights(&weights).ok();
    }
}
