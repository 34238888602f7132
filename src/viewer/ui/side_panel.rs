//! The panel beside the picture, with a tab for each part of the scene.

use super::action::Action;
use super::canvas::Canvas;
use super::explore::Explore;
use super::gradient_list::GradientList;
use super::gradient_panel::GradientPanel;
use super::look_panel::LookPanel;
use super::map_panel::MapPanel;
use super::playback::Playback;
use super::tab::PanelTab;
use super::widgets::{PANEL_WIDTH, heading};
use super::{camera_panel, game_panel, lesson, xaos_panel};
use crate::scene::{Coloring, Game};
use crate::viewer::editor::Editor;
use egui::{Button, Panel, ScrollArea, Ui};

/// On an upright phone the panel lies beneath the picture, and takes this share of the height.
const SHEET_SHARE: f32 = 0.36;

pub struct SidePanel {
    pub is_hidden: bool,
    tab: PanelTab,
    /// The tab to go back to from Explore.
    last_editing_tab: PanelTab,
    pub explore: Explore,
    maps: MapPanel,
    pub look: LookPanel,
    gradient: GradientPanel,
    pub gradients: GradientList,
}

fn title(tab: PanelTab, editor: &Editor) -> &'static str {
    match (tab, &editor.document.scene.game) {
        (PanelTab::Game, Game::Maps(_)) => "Maps",
        (PanelTab::Game, Game::Julia(_)) => "Julia",
        (PanelTab::Game, _) => "Game",
        (PanelTab::Rule, _) if editor.builds_flame() => "Xaos",
        (PanelTab::Rule, _) => "Rule",
        (PanelTab::Look, _) => "Look",
        (PanelTab::Gradient, _) => "Gradient",
        (PanelTab::Camera, _) => "Camera",
        (PanelTab::Explore, _) => "Explore",
    }
}

/// The panel's place, which is the same whatever it shows.
pub fn panel(ui: &Ui) -> Panel {
    let room = ui.available_size();
    let panel = match room.x < 1.5 * PANEL_WIDTH || room.x < 2.0 * PANEL_WIDTH && room.y > room.x {
        true => Panel::bottom("controls").exact_size(SHEET_SHARE * room.y),
        false => Panel::right("controls").exact_size(PANEL_WIDTH),
    };
    panel.resizable(false)
}

impl SidePanel {
    pub fn new(first_seed: u64) -> Self {
        Self {
            is_hidden: false,
            tab: PanelTab::Game,
            last_editing_tab: PanelTab::Game,
            explore: Explore::new(first_seed),
            maps: MapPanel::default(),
            look: LookPanel::default(),
            gradient: GradientPanel::default(),
            gradients: GradientList::default(),
        }
    }

    /// Resets the state that belongs to one scene, on a switch to other work.
    pub fn forget_scene(&mut self) {
        (self.look, self.gradient) = Default::default();
    }

    pub fn shows_grid(&self) -> bool {
        self.tab == PanelTab::Explore && !self.is_hidden
    }

    pub fn open(&mut self, tab: PanelTab) {
        (self.tab, self.is_hidden) = (tab, false);
        if tab != PanelTab::Explore {
            self.last_editing_tab = tab;
        }
    }

    pub fn toggle_explore(&mut self) {
        self.open(if self.shows_grid() { self.last_editing_tab } else { PanelTab::Explore });
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        editor: &mut Editor,
        playback: &mut Playback,
        canvas: &mut Canvas,
    ) -> Option<Action> {
        canvas.overlays.is_exploring = self.shows_grid();
        if self.is_hidden {
            return None;
        }
        let contents = |ui: &mut Ui| {
            ui.add_space(5.0);
            ui.horizontal_wrapped(|ui| self.tab_row(ui, editor));
            ui.separator();
            // Controls that are too wide scroll, so that they cannot move the panel's edge.
            let area = ScrollArea::both().id_salt(self.tab).auto_shrink(false);
            area.show(ui, |ui| self.tab_contents(ui, editor, playback, canvas)).inner
        };
        panel(ui).show(ui, contents).inner
    }

    fn tab_row(&mut self, ui: &mut Ui, editor: &Editor) {
        (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (2.0, 3.0);
        for (tab, key) in PanelTab::ALL {
            // The first two titles go with the scene, and must not move the others.
            let button = Button::selectable(self.tab == tab, title(tab, editor))
                .min_size([45.0, 22.0].into());
            if ui.add(button).on_hover_text(key.symbol_or_name()).clicked() {
                self.open(tab);
            }
        }
    }

    fn tab_contents(
        &mut self,
        ui: &mut Ui,
        editor: &mut Editor,
        playback: &mut Playback,
        canvas: &mut Canvas,
    ) -> Option<Action> {
        let scene = &mut editor.document.scene;
        match self.tab {
            PanelTab::Game => return self.game(ui, editor, playback, canvas),
            PanelTab::Rule => xaos_panel::show(ui, scene),
            PanelTab::Look => return self.look.show(ui, scene),
            PanelTab::Gradient if scene.coloring() == Coloring::None => {
                ui.weak("The scene has one colour. Choose another colouring under Look.");
            }
            PanelTab::Gradient => {
                let action = self.gradient.show(ui, scene);
                ui.separator();
                self.gradients.show(ui, scene);
                return action;
            }
            PanelTab::Camera => {
                let action = camera_panel::show(ui, editor, canvas.size?);
                if !editor.document.scene.is_affine_in_space() {
                    heading(ui, "Overlays");
                    canvas.overlays.controls(ui, &editor.lowered);
                }
                return action;
            }
            PanelTab::Explore => return self.explore.show(ui, scene),
        }
        None
    }

    fn game(
        &mut self,
        ui: &mut Ui,
        editor: &mut Editor,
        playback: &mut Playback,
        canvas: &mut Canvas,
    ) -> Option<Action> {
        if playback.is_stepping {
            lesson::controls(ui, &mut playback.lesson, &editor.lowered);
            ui.separator();
        }
        if let Some(tracing) = &mut canvas.overlays.tracing {
            if tracing.controls(ui) {
                canvas.overlays.stop_tracing(editor);
            }
            ui.separator();
        }
        match editor.document.scene.game {
            Game::Maps(_) => self.maps.show(ui, editor, &mut canvas.overlays),
            Game::Polygon(_) => return game_panel::polygon_controls(ui, editor),
            Game::Julia(_) => game_panel::julia_controls(ui, editor),
        }
        None
    }
}
