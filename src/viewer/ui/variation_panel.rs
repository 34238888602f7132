//! A map's variations, and the list that more are picked from.

use super::formula_panel;
use super::number::NumberField;
use super::widgets::{self, ANY, is_pressed, number};
use crate::scene::{MAX_VARIATIONS, Map};
use crate::variation::{Kind, Phase, Variation, kinds};
use crate::viewer::editor::edits;
use egui::{ComboBox, Grid, Key, PopupCloseBehavior, ScrollArea, TextEdit, Ui};

const NAME_POINTS: f32 = 164.0;

pub fn controls(ui: &mut Ui, map: &mut Map, builds_flame: bool) {
    ui.add_enabled_ui(map.variations.len() < MAX_VARIATIONS, |ui| {
        ui.horizontal(|ui| {
            match pick(ui) {
                Some(kind) if builds_flame => edits::add_variation_to_flame(map, kind),
                Some(kind) => edits::add_variation(map, kind),
                None => {}
            }
            if ui.button("Add a formula").clicked() {
                edits::add_formula(map);
            }
        });
    });
    let mut removed = None;
    for (place, variation) in map.variations.iter_mut().enumerate() {
        let is_removed = ui.push_id(place, |ui| {
            let is_removed = numbers(ui, variation);
            formula_panel::show(ui, variation);
            is_removed
        });
        removed = is_removed.inner.then_some(place).or(removed);
    }
    removed.into_iter().for_each(|place| edits::remove_variation(map, place));
}

/// A variation's amount and a built-in one's parameters. Returns whether it is to be removed.
fn numbers(ui: &mut Ui, variation: &mut Variation) -> bool {
    let grid = Grid::new("variation").min_col_width(0.0).show(ui, |ui| {
        let name = ui.horizontal(|ui| {
            ui.set_min_width(NAME_POINTS);
            ui.menu_button(variation.name(), |ui| {
                for (label, phase) in Phase::NAMES.into_iter().take(3) {
                    ui.radio_value(&mut variation.phase, phase, label);
                }
            })
        });
        let name = name.inner.response.on_hover_text(variation.kind.about);
        number(ui, &mut variation.weight, 0.005, ANY).labelled_by(name.id);
        let is_removed = ui
            .small_button("Remove")
            .accessible_name(format!("Remove {}", variation.name()))
            .clicked();
        ui.end_row();
        for (parameter, value) in
            variation.parameters.iter_mut().filter(|_| variation.formula.is_none())
        {
            ui.weak(format!("    {}", parameter.name()));
            let mut field =
                NumberField::new(value, if parameter.is_whole { 0.05 } else { 0.01 }, ANY);
            field.is_whole = parameter.is_whole;
            ui.add(field).accessible_name(parameter.name());
            ui.end_row();
        }
        is_removed
    });
    grid.inner
}

/// The variation called `typed`, those with it in a name, then in the description. flam3's come
/// first in each group.
fn matching(typed: &str) -> Vec<&'static Kind> {
    let holds = |text: &str| text.to_lowercase().contains(&typed.trim().to_lowercase());
    let mut found: Vec<_> =
        kinds().filter(|kind| kind.names().any(holds) || holds(kind.about)).collect();
    found.sort_by_cached_key(|kind| {
        let number = kind.flam3_number.unwrap_or(usize::MAX);
        let is_exact = kind.name.eq_ignore_ascii_case(typed.trim());
        (!is_exact, !kind.names().any(holds), number, kind.name.to_lowercase())
    });
    found
}

fn pick(ui: &mut Ui) -> Option<&'static Kind> {
    let id = ui.scope_id().with("variation search");
    let mut typed: String = ui.data_mut(|data| data.remove_temp(id)).unwrap_or_default();
    let list =
        ComboBox::from_id_salt("add variation").selected_text("Add a variation").width(170.0);
    let list = list
        .height(widgets::PANEL_WIDTH + 40.0)
        .close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    let picked = list.show_ui(ui, |ui| {
        let search = ui.add(TextEdit::singleline(&mut typed).hint_text("Search"));
        let is_entered = search.lost_focus() && is_pressed(ui, Key::Enter);
        search.request_focus();
        let found = matching(&typed);
        let mut picked = found.first().copied().filter(|_| is_entered);
        ScrollArea::vertical().max_height(260.0).show(ui, |ui| {
            for &kind in &found {
                if ui.selectable_label(false, kind.name).on_hover_text(kind.about).clicked() {
                    picked = Some(kind);
                }
            }
            found.is_empty().then(|| ui.weak("None matches."));
        });
        match picked {
            Some(_) => ui.close(),
            None => ui.data_mut(|data| _ = data.insert_temp(id, typed)),
        }
        picked
    });
    picked.response.accessible_name("Variation to add");
    picked.inner.flatten()
}
