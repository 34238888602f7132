//! The panel beside the picture, with a section for each part of the scene.

use super::keys::Command;
use super::map_panel::MapPanel;
use super::overlays::Overlays;
use super::playback::Playback;
use super::widgets::{PANEL_WIDTH, section};
use super::{game_panel, lesson, look_panel, space_panel};
use crate::scene::Game;
use crate::viewer::editor::Editor;
use egui::{Panel, ScrollArea, Ui};

/// On an upright phone it lies beneath the picture, and takes this share of the height.
const SHEET_SHARE: f32 = 0.36;

#[derive(Default)]
pub struct SidePanel {
    pub is_hidden: bool,
    maps: MapPanel,
}

impl SidePanel {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        editor: &mut Editor,
        playback: &mut Playback,
        overlays: &mut Overlays,
    ) -> Option<Command> {
        if self.is_hidden {
            return None;
        }
        let mut command = None;
        let sections = |ui: &mut Ui| {
            if playback.is_stepping {
                section(ui, "Step by step", |ui| {
                    lesson::controls(ui, &mut playback.lesson, &editor.lowered)
                });
            }
            let is_in_space = editor.document.scene.is_affine_in_space();
            if is_in_space {
                section(ui, "View", |ui| space_panel::view_controls(ui, editor));
            }
            match editor.document.scene.game {
                Game::Maps(_) => {
                    section(ui, "Maps", |ui| command = self.maps.show(ui, editor, overlays))
                }
                Game::Polygon(_) => {
                    let title = if editor.document.scene.game.is_in_space() {
                        "Polyhedron"
                    } else {
                        "Polygon"
                    };
                    section(ui, title, |ui| game_panel::polygon_controls(ui, editor))
                }
                Game::Julia(_) => {
                    section(ui, "Julia set", |ui| game_panel::julia_controls(ui, editor))
                }
            }
            section(ui, "Look", |ui| look_panel::controls(ui, &mut editor.document.scene));
            if !is_in_space {
                section(ui, "Overlays", |ui| overlays.controls(ui, &editor.lowered));
            }
        };
        let room = ui.available_size();
        let panel = match room.x < 2.2 * PANEL_WIDTH && room.y > room.x {
            true => Panel::bottom("controls").exact_size(SHEET_SHARE * room.y),
            false => Panel::right("controls").exact_size(PANEL_WIDTH),
        };
        panel.resizable(false).show(ui, |ui| {
            ScrollArea::vertical().auto_shrink(false).show(ui, sections);
        });
        command
    }
}
