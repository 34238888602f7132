//! The panel beside the picture, with a section for each part of the scene.

use super::keys::Command;
use super::map_panel::MapPanel;
use super::overlays::Overlays;
use super::playback::Playback;
use super::widgets::{PANEL_WIDTH, section};
use super::{game_panel, lesson, look_panel};
use crate::scene::Game;
use crate::viewer::editor::Editor;
use egui::{Panel, ScrollArea, Ui};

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
            match editor.document.scene.game {
                Game::Maps(_) => {
                    section(ui, "Maps", |ui| command = self.maps.show(ui, editor, overlays))
                }
                Game::Polygon(_) => {
                    section(ui, "Polygon", |ui| game_panel::polygon_controls(ui, editor))
                }
                Game::Julia(_) => {
                    section(ui, "Julia set", |ui| game_panel::julia_controls(ui, editor))
                }
            }
            section(ui, "Look", |ui| look_panel::controls(ui, &mut editor.document.scene));
            section(ui, "Overlays", |ui| overlays.controls(ui, &editor.lowered));
        };
        Panel::right("controls").resizable(false).exact_size(PANEL_WIDTH).show(ui, |ui| {
            ScrollArea::vertical().auto_shrink(false).show(ui, sections);
        });
        command
    }
}
