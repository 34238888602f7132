//! The presets as a grid of thumbnails.

use super::action::Action;
use super::thumbnails::{Subjects, Thumbnails};
use super::widgets::close_button;
use crate::formats::presets;
use crate::scene::Scene;
use egui::{Align2, FontId, ScrollArea, Ui, Vec2, vec2};

const SIDE_POINTS: f32 = 108.0;
const CAPTION_POINTS: f32 = 15.0;

/// `thumbnails` are started if there are none yet.
pub fn show(ui: &mut Ui, thumbnails: &mut Option<Thumbnails>, room: Vec2) -> Option<Action> {
    ui.heading("Presets");
    let thumbnails = thumbnails.get_or_insert_with(|| {
        let scenes = presets::names().flat_map(Scene::preset).collect();
        Thumbnails::start(ui, Subjects::Given(scenes), SIDE_POINTS)
    });
    let names: Vec<_> = presets::names().enumerate().collect();
    let columns = ((room.x / (SIDE_POINTS + ui.spacing().item_spacing.x)) as usize).clamp(1, 9);
    let mut picked = None;
    let area = ScrollArea::vertical().max_height(room.y).min_scrolled_height(room.y.min(780.0));
    area.show(ui, |ui| {
        for row in names.chunks(columns) {
            ui.horizontal(|ui| {
                for &(place, name) in row {
                    picked = card(ui, thumbnails, place, name).then_some(name).or(picked);
                }
            });
            ui.add_space(CAPTION_POINTS + 5.0);
        }
    });
    close_button(ui, "Close");
    picked.map(Action::Preset)
}

fn card(ui: &mut Ui, thumbnails: &mut Thumbnails, place: usize, name: &str) -> bool {
    let response = thumbnails.button(ui, place, name, false);
    let (below, font) =
        (response.rect.center_bottom() + vec2(0.0, 3.0), FontId::proportional(12.0));
    ui.painter().text(below, Align2::CENTER_TOP, name, font, ui.visuals().text_color());
    let describe = |ui: &mut Ui| {
        _ = ui.label(Scene::preset(name).map(|scene| scene.description).unwrap_or_default())
    };
    response.on_hover_ui(describe).clicked()
}
