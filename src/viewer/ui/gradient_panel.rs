//! The palette as a bar, with stops to drag.

use super::action::{Action, Message};
use super::color_picker::color_button;
use super::keys::Command;
use super::widgets::{ACCENT, color_strip, color32, form, number, slider};
use crate::scene::{Color, Coloring, Game, Palette, Scene};
use crate::viewer::editor::Gradient;
use egui::{Button, Color32, Pos2, Rect, Role, Sense, Shape, Stroke, Ui, WidgetInfo, pos2, vec2};

const BAR_POINTS: f32 = 26.0;
const STOP_POINTS: f32 = 7.0;
const LAST_PLACE: f32 = u8::MAX as f32;

#[derive(Default)]
pub struct GradientPanel {
    /// The gradient being edited, and its palette. If the scene's differs, stops are fitted afresh.
    edited: Option<(Gradient, Palette)>,
    selected: usize,
    rotation: i16,
}

/// The palette to edit. Maps' own colours take precedence over the scene's palette.
pub fn shown_palette(scene: &Scene) -> Palette {
    let has_own =
        matches!(&scene.game, Game::Maps(maps) if maps.iter().any(|map| map.color.is_some()));
    match has_own && scene.coloring() != Coloring::Palette {
        true => Palette::Own(scene.map_colors()),
        false => scene.look.palette.clone(),
    }
}

/// Whether `stop` affects the picture. Blend and history use only one gradient colour for each map.
fn shows_stop(scene: &Scene, gradient: &Gradient, stop: usize) -> bool {
    let with_stop_in = |color: Color| {
        let (mut scene, mut gradient) = (scene.clone(), gradient.clone());
        gradient.paint(stop, color);
        scene.recolor(Palette::Own(gradient.colors()));
        scene.map_colors()
    };
    matches!(scene.coloring(), Coloring::Palette | Coloring::Cut)
        || with_stop_in(Color::BLACK) != with_stop_in(Color::WHITE)
}

impl GradientPanel {
    pub fn show(&mut self, ui: &mut Ui, scene: &mut Scene) -> Option<Action> {
        let mut palette = shown_palette(scene);
        let mut gradient = match self.edited.take() {
            Some(edited) if edited.1 == palette => edited.0,
            _ => {
                (self.selected, self.rotation) = (0, 0);
                Gradient::of(&palette, scene.look.stepped_palette)
            }
        };
        let before = gradient.clone();
        self.bar(ui, &mut gradient);
        let is_painted = self.stop_row(ui, &mut gradient);
        form(ui, "gradient", |ui| {
            let was = self.rotation;
            slider(ui, "Rotate", &mut self.rotation, -128.0..=128.0);
            gradient.rotate((self.rotation - was).rem_euclid(256) as u8);
        });
        let buttons = ui.horizontal(|ui| {
            if ui.button("Reverse").clicked() {
                gradient.reverse();
                self.rotation = -self.rotation;
            }
            ui.button("From a file or photo…")
                .clicked()
                .then_some(Action::Run(Command::OpenPalette))
        });
        // A stop that changes no colour is no edit.
        if gradient != before && gradient.colors() != before.colors() {
            palette = Palette::Own(gradient.colors());
            scene.recolor(palette.clone());
        }
        let mut action = buttons.inner;
        if is_painted && !shows_stop(scene, &gradient, self.selected) {
            scene.look.coloring = Some(Coloring::Palette);
            let news = "No map takes its colour from near this stop, so Colour is now “flame palette”, which uses the whole gradient.";
            action = Some(Action::Tell(Message::news(news)));
        }
        self.edited = Some((gradient, palette));
        action
    }

    fn bar(&mut self, ui: &mut Ui, gradient: &mut Gradient) {
        let grip = vec2(2.0 * STOP_POINTS + 2.0, ui.spacing().interact_size.y);
        let (area, _) =
            ui.allocate_exact_size(vec2(ui.available_width(), BAR_POINTS + grip.y), Sense::hover());
        let bar = Rect::from_min_size(area.min, vec2(area.width(), BAR_POINTS))
            .shrink2(vec2(STOP_POINTS + 2.0, 0.0));
        let across = |place: f32| bar.left() + bar.width() * place / LAST_PLACE;
        let place_at = |at: Pos2| ((at.x - bar.left()) / bar.width() * LAST_PLACE).round() as u8;

        let response = ui.interact(bar, ui.scope_id().with("gradient"), Sense::click());
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, "Add a stop"));
        if response.clicked() {
            let place = place_at(response.interact_pointer_pos().unwrap_or(bar.center()));
            self.selected = gradient.add(place).unwrap_or(self.selected);
        }
        let mut markers = Vec::new();
        for number in 0..gradient.stops().len() {
            let middle =
                pos2(across(gradient.stops()[number].place.into()), bar.bottom() + grip.y / 2.0);
            let id = ui.scope_id().with(("stop", number));
            let response =
                ui.interact(Rect::from_center_size(middle, grip), id, Sense::click_and_drag());
            response
                .widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Stop {number}")));
            if response.clicked() || response.dragged() {
                self.selected = number;
            }
            if let Some(at) = response.interact_pointer_pos().filter(|_| response.dragged()) {
                gradient.move_to(number, place_at(at));
            }
            let stop = gradient.stops()[number];
            let tip = pos2(across(stop.place.into()), bar.bottom() + 1.0);
            let corners = [(0.0, 0.0), (1.0, 1.0), (1.0, 2.2), (-1.0, 2.2), (-1.0, 1.0)];
            let corners = corners.map(|(x, y)| tip + STOP_POINTS * vec2(0.85 * x, y));
            let is_lit = number == self.selected || response.has_focus();
            let edge =
                if is_lit { Stroke::new(2.0, ACCENT) } else { Stroke::new(1.0, Color32::GRAY) };
            markers.push(Shape::convex_polygon(corners.into(), color32(stop.color), edge));
        }
        color_strip(ui.painter(), bar, gradient.colors().into_iter());
        ui.painter().extend(markers);
    }

    /// Says whether the selected stop has been given another colour.
    fn stop_row(&mut self, ui: &mut Ui, gradient: &mut Gradient) -> bool {
        let (index, stop) = (self.selected, gradient.stops()[self.selected]);
        let row = ui.horizontal(|ui| {
            let picked = color_button(ui, "Colour of the stop", stop.color);
            picked.into_iter().for_each(|color| gradient.paint(index, color));
            let mut place = stop.place;
            number(ui, &mut place, 0.5, 0.0..=LAST_PLACE.into())
                .accessible_name("Place of the stop");
            gradient.move_to(index, place);
            if ui.add_enabled(gradient.stops().len() > 1, Button::new("Remove stop")).clicked() {
                gradient.remove(index);
                self.selected = 0;
            }
            picked.is_some()
        });
        ui.weak("Click the bar to add a stop.");
        row.inner
    }
}
