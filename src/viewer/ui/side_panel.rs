//! The panel beside the picture, with a section for each part of the scene.

use super::action::Action;
use super::explore::{self, Explore};
use super::look_panel::LookPanel;
use super::overlays::Overlays;
use super::playback::Playback;
use super::widgets::{PANEL_WIDTH, section};
use super::{game_panel, lesson, map_panel, space_panel};
use crate::scene::{Game, Shading};
use crate::viewer::editor::Editor;
use egui::{Panel, ScrollArea, Ui};

/// On an upright phone the panel lies beneath the picture, and takes this share of the height.
const SHEET_SHARE: f32 = 0.36;

pub struct SidePanel {
    pub is_hidden: bool,
    /// True if the panel shows the Explore grid in place of its sections.
    pub is_exploring: bool,
    pub explore: Explore,
    new_map_scale: f64,
    pub look: LookPanel,
}

impl SidePanel {
    pub fn new(first_seed: u64) -> Self {
        let (explore, look) = (Explore::new(first_seed), LookPanel::default());
        Self { is_hidden: false, is_exploring: false, explore, new_map_scale: 0.5, look }
    }

    /// Resets the state that belongs to one scene, on a switch to other work.
    pub fn forget_scene(&mut self) {
        self.look = LookPanel::default();
    }

    pub fn shows_grid(&self) -> bool {
        self.is_exploring && !self.is_hidden
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        editor: &mut Editor,
        playback: &mut Playback,
        overlays: &mut Overlays,
    ) -> Option<Action> {
        overlays.is_exploring = self.shows_grid();
        if self.is_hidden {
            return None;
        }
        if self.is_exploring {
            let (panel, scene) =
                (panel(ui, "explore", explore::WIDTH_POINTS), &editor.document.scene);
            return panel.show(ui, |ui| self.explore.show(ui, scene)).inner;
        }
        let mut action = None;
        let sections = |ui: &mut Ui| {
            if playback.is_stepping {
                section(ui, "Step by step", |ui| {
                    lesson::controls(ui, &mut playback.lesson, &editor.lowered)
                });
            }
            if let Some(tracing) = &mut overlays.tracing
                && section(ui, "Tracing", |ui| tracing.controls(ui)) == Some(true)
            {
                overlays.stop_tracing(editor);
            }
            let is_in_space = editor.document.scene.is_affine_in_space();
            // Solid shading does not go with a variation, and it must be possible to turn it off.
            if is_in_space || editor.document.scene.look.shading == Shading::Solid {
                section(ui, "View", |ui| space_panel::view_controls(ui, editor));
            }
            let title = match &editor.document.scene.game {
                Game::Maps(_) => "Maps",
                Game::Julia(_) => "Julia set",
                polygon if polygon.is_in_space() => "Polyhedron",
                _ => "Polygon",
            };
            section(ui, title, |ui| match editor.document.scene.game {
                Game::Maps(_) => {
                    action = map_panel::show(ui, editor, overlays, &mut self.new_map_scale)
                        .map(Action::Run)
                }
                Game::Polygon(_) => action = game_panel::polygon_controls(ui, editor),
                Game::Julia(_) => game_panel::julia_controls(ui, editor),
            });
            section(ui, "Look", |ui| {
                action = self.look.show(ui, &mut editor.document.scene).or(action.take())
            });
            if !is_in_space {
                section(ui, "Overlays", |ui| overlays.controls(ui, &editor.lowered));
            }
        };
        panel(ui, "controls", PANEL_WIDTH).show(ui, |ui| {
            ScrollArea::vertical().auto_shrink(false).show(ui, sections);
        });
        action
    }
}

fn panel(ui: &Ui, id: &'static str, width_points: f32) -> Panel {
    let room = ui.available_size();
    let panel = match room.x < 1.5 * width_points || room.x < 2.2 * PANEL_WIDTH && room.y > room.x {
        true => Panel::bottom(id).exact_size(SHEET_SHARE * room.y),
        false => Panel::right(id).exact_size(width_points),
    };
    panel.resizable(false)
}
