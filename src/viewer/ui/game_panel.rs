//! Controls for polygon games, Julia sets and rules.

use super::action::{Action, Message};
use super::space_panel;
use super::widgets::{ANY, Scale, choice_row, form, number, slider};
use crate::scene::{Corners, Cut, Cuts, Game, MAX_MAGNITUDE, Polygon, Rule, Targets};
use crate::viewer::editor::{Editor, edits};
use egui::{Button, Ui};

/// An offset beyond this many is listed only if a file or a flag has forbidden it.
const MAX_LISTED_OFFSETS: i32 = 24;

#[derive(Clone, Copy, PartialEq)]
enum CutMode {
    One,
    Overlay,
    Sweep,
}

pub fn polygon_controls(ui: &mut Ui, editor: &mut Editor) -> Option<Action> {
    let settled = editor.document.settled_scene().clone();
    let scene = &mut editor.document.scene;
    let Game::Polygon(polygon) = &mut scene.game else { return None };
    let before = polygon.clone();
    let is_in_space = polygon.corners.are_in_space();
    form(ui, "polygon", |ui| {
        if is_in_space {
            space_panel::solid_row(ui, polygon)
        } else {
            vertex_count_row(ui, polygon)
        }
        cut_controls(ui, polygon);
        let scale = Scale::with_limits(-180.0..=180.0, -360.0..=360.0);
        slider(ui, "Turn", &mut polygon.turn_degrees, scale);
        if is_in_space { space_panel::target_rows(ui, polygon) } else { target_row(ui, polygon) }
    });
    if is_in_space {
        ui.collapsing("Corners", |ui| space_panel::vertex_numbers(ui, polygon));
    }
    editor.refit |= *polygon != before;
    let (count, single) = (polygon.target_count(), polygon.cuts.single().is_some());
    ui.collapsing("Weights", |ui| {
        let given = polygon.weights.clone().filter(|weights| weights.len() == count);
        let mut weights = given.unwrap_or(vec![1.0; count]);
        let mut has_changed = false;
        ui.horizontal_wrapped(|ui| {
            for (index, weight) in weights.iter_mut().enumerate() {
                has_changed |= number(ui, weight, 0.01, 0.0..=MAX_MAGNITUDE)
                    .accessible_name(format!("Weight of target {index}"))
                    .on_hover_text(format!("Target {index}"))
                    .changed();
            }
        });
        if has_changed {
            polygon.weights = Some(weights);
        }
    });
    // Starting from the settled scene lets a slider pass through a smaller count without loss.
    let lost = (count != before.target_count()).then(|| edits::fit_to_targets(scene, &settled));
    rule_controls(ui, &mut scene.rule, count);
    let free = ui.add_enabled(single, Button::new("Turn into free maps"));
    if free.on_disabled_hover_text("It needs a single cut.").clicked() {
        edits::free_the_maps(scene);
        editor.refit = true;
    }
    Some(match lost?.join(", and ") {
        lost if lost.is_empty() => Action::WithdrawNews,
        lost => Action::Tell(Message::news(format!(
            "With {count} targets there is no place for {lost}. Undo goes back."
        ))),
    })
}

fn vertex_count_row(ui: &mut Ui, polygon: &mut Polygon) {
    let mut count = polygon.corners.count();
    if slider(ui, "Vertices", &mut count, Scale::logarithmic(3.0..=256.0)).changed() {
        polygon.corners = Corners::Regular(count);
    }
}

fn target_row(ui: &mut Ui, polygon: &mut Polygon) {
    let points =
        |vertices, midpoints, center| Targets::Points { vertices, midpoints, faces: false, center };
    let targets = [
        ("vertices", Targets::VERTICES),
        ("vertices, midpoints", points(true, true, false)),
        ("vertices, centre", points(true, false, true)),
        ("all three", points(true, true, true)),
        ("midpoints", points(false, true, false)),
        ("midpoints, centre", points(false, true, true)),
        ("sides", Targets::Sides),
    ];
    choice_row(ui, "Targets", "Kinds of target", &mut polygon.targets, &targets);
}

pub fn julia_controls(ui: &mut Ui, editor: &mut Editor) {
    let Game::Julia(julia) = &mut editor.document.scene.game else { return };
    form(ui, "julia", |ui| {
        editor.refit |=
            slider(ui, "Real part", &mut julia.c.x, Scale::with_limits(-2.0..=1.0, ANY)).changed();
        editor.refit |=
            slider(ui, "Imaginary", &mut julia.c.y, Scale::with_limits(-1.5..=1.5, ANY)).changed();
    });
    ui.checkbox(&mut julia.steered, "Steer into the inlets")
        .on_hover_text("A fair coin leaves parts of the set dark.");
    ui.weak("Drag the point c in the picture.");
}

fn cut_controls(ui: &mut Ui, polygon: &mut Polygon) {
    let (mut mode, mut cuts) = match polygon.cuts.clone() {
        Cuts::Each(cuts) => (if cuts.len() == 1 { CutMode::One } else { CutMode::Overlay }, cuts),
        Cuts::Sweep(from, to) => (CutMode::Sweep, vec![from, to]),
    };
    let modes =
        [("one cut", CutMode::One), ("overlay", CutMode::Overlay), ("sweep", CutMode::Sweep)];
    if choice_row(ui, "Cuts", "Number of cuts", &mut mode, &modes) {
        let first = Some(cuts[0]).filter(|&cut| polygon.cut_value(cut) > 0.0).unwrap_or(Cut::Kiss);
        cuts = if mode == CutMode::One { vec![first] } else { vec![first, Cut::KissOuter] };
    }
    for (index, cut) in cuts.iter_mut().enumerate() {
        let label = match (mode, *cut) {
            (CutMode::Sweep, _) => ["From", "To"][index],
            (_, Cut::Kiss | Cut::KissOuter) if edits::can_kiss(&polygon.corners) => "Cut (kiss)",
            _ => "Cut",
        };
        let mut value = polygon.cut_value(*cut);
        let range = if mode == CutMode::Sweep { 0.0 } else { 0.05 }..=1.9;
        if slider(ui, label, &mut value, Scale::with_limits(range, 0.0..=2.0)).changed() {
            // Only the pointer snaps; a typed number or an arrow key is meant exactly.
            *cut = if ui.input(|input| input.pointer.any_down() || input.pointer.any_released()) {
                edits::snapped_cut(polygon, value)
            } else {
                Cut::Value(value)
            };
        }
    }
    polygon.cuts =
        if mode == CutMode::Sweep { Cuts::Sweep(cuts[0], cuts[1]) } else { Cuts::Each(cuts) };
}

pub fn rule_controls(ui: &mut Ui, rule: &mut Rule, count: usize) {
    let lists = [
        ("Never this many places on", &mut rule.forbid),
        ("Nor, after a repeat", &mut rule.forbid_after_repeat),
    ];
    for (label, offsets) in lists {
        ui.label(label).on_hover_text("0 is the same target again, 1 the next one, and so on.");
        ui.horizontal_wrapped(|ui| {
            for offset in 0..count as i32 {
                let is_this = |other: &i32| other.rem_euclid(count as i32) == offset;
                let forbidden = offsets.iter().any(is_this);
                let button = Button::new(offset.to_string())
                    .selected(forbidden)
                    .min_size([24.0, 0.0].into());
                if (forbidden || offset < MAX_LISTED_OFFSETS) && ui.add(button).clicked() {
                    offsets.retain(|other| !is_this(other));
                    offsets.extend((!forbidden).then_some(offset));
                }
            }
        });
    }
}
