//! The menus and buttons above the picture.

use super::action::Action;
use super::keys::Command;
use super::playback::Playback;
use super::purpose::ReadAs;
use crate::scene::Sampler;
use crate::viewer::editor::{Editor, NewScene};
use crate::viewer::file::File;
use crate::viewer::keeper::Keeper;
use egui::{Button, Ui};

/// Narrower than this, the toolbar leaves export, undo and redo to its menus.
const WIDE_POINTS: f32 = 800.0;

/// From this width, a page has room for its link and its benchmark too.
const WIDER_POINTS: f32 = 1040.0;

/// What decides which buttons are enabled or lit.
pub struct Toolbar<'a> {
    pub editor: &'a Editor,
    pub playback: &'a Playback,
    pub keeper: &'a Keeper,
    pub in_page: bool,
    pub has_timeline: bool,
}

fn new_scenes(ui: &mut Ui) -> Option<Action> {
    let kinds = [
        ("Flame", NewScene::Flame),
        ("Affine system", NewScene::Affine),
        ("Polygon game", NewScene::Polygon),
        ("Formula", NewScene::Formula),
    ];
    let clicks = kinds.map(|(label, kind)| ui.button(label).clicked().then_some(kind));
    clicks.into_iter().flatten().next().map(Action::New)
}

impl Toolbar<'_> {
    pub fn show(&self, ui: &mut Ui) -> Option<Action> {
        use Command::*;
        let (mut clicked, mut opened) = (None, None);
        ui.add_space(3.0);
        let is_wide = ui.available_width() > WIDE_POINTS;
        let is_wider = self.in_page && ui.available_width() > WIDER_POINTS;
        ui.horizontal_wrapped(|ui| {
            let file: &[Command] = if self.in_page {
                &[
                    Open,
                    OpenFolder,
                    Favourites,
                    RecentWork,
                    OpenPalette,
                    Trace,
                    Save,
                    Export,
                    ExportMovie,
                    CopyLink,
                ]
            } else {
                &[
                    Open,
                    OpenFolder,
                    Favourites,
                    RecentWork,
                    OpenPalette,
                    Trace,
                    Save,
                    SaveAs,
                    Export,
                    ExportMovie,
                    Quit,
                ]
            };
            let edit = &[Undo, Redo, Copy, Paste, Duplicate, Delete, Mutate, Favourite];
            let view = &[
                ZoomIn,
                ZoomOut,
                Center,
                SuitExposure,
                Even,
                Outlines,
                Panel,
                Timeline,
                FullScreen,
                ResetDevice,
                Benchmark,
            ];
            for (title, commands) in [("File", file), ("Edit", edit), ("View", view)] {
                ui.menu_button(title, |ui| {
                    if commands.contains(&Open) {
                        opened = ui.menu_button("New", new_scenes).inner.flatten();
                    }
                    clicked = self.buttons(ui, commands, true).or(clicked);
                    if commands.contains(&Open) {
                        opened = self.recent_files(ui).or(opened.take());
                    }
                });
            }
            let groups: [&[Command]; 5] = [
                if is_wide { &[Presets, Export] } else { &[Presets] },
                if is_wide { &[Undo, Redo] } else { &[] },
                &[Pause, Restart, Fit],
                if is_wider { &[CopyLink, Benchmark] } else { &[] },
                &[StepMode, Help],
            ];
            for group in groups.into_iter().filter(|group| !group.is_empty()) {
                is_wide.then(|| ui.separator());
                clicked = self.buttons(ui, group, false).or(clicked);
            }
        });
        ui.add_space(1.0);
        clicked.map(Action::Run).or(opened)
    }

    fn recent_files(&self, ui: &mut Ui) -> Option<Action> {
        let recent = self.keeper.recent_files();
        recent.first().map(|_| ui.separator());
        let mut clicked = None;
        for file in &recent {
            let button = ui.add(Button::new(&file.name).truncate());
            let button = if self.in_page { button } else { button.on_hover_text(&file.address) };
            clicked = button.clicked().then(|| file.address.clone()).or(clicked);
        }
        clicked.map(|address| match self.in_page {
            true => Action::paste(&address),
            false => Action::Read(ReadAs::Scene, File::At(address.into())),
        })
    }

    fn buttons(&self, ui: &mut Ui, commands: &[Command], in_menu: bool) -> Option<Command> {
        let mut clicked = None;
        for &command in commands {
            clicked = self.button(ui, command, in_menu).then_some(command).or(clicked);
        }
        clicked
    }

    fn button(&self, ui: &mut Ui, command: Command, in_menu: bool) -> bool {
        let Playback { is_paused, is_stepping, sampler, .. } = *self.playback;
        let (label, shortcut) = command.label_and_shortcut();
        let keys = ui.format_shortcut(&shortcut);
        let (label, enabled, selected) = match command {
            Command::Undo => (label, self.editor.document.can_undo(), false),
            Command::Redo => (label, self.editor.document.can_redo(), false),
            Command::Duplicate | Command::Delete => (label, self.editor.selected.is_some(), false),
            Command::Pause if is_paused => ("Resume", !is_stepping, true),
            Command::Pause => (label, !is_stepping, false),
            Command::Even => {
                let is_possible =
                    self.editor.lowered.tables.as_ref().is_some_and(|tables| tables.has_pieces());
                (label, is_possible, is_possible && sampler == Sampler::Even)
            }
            Command::Timeline => (label, true, self.has_timeline),
            Command::StepMode => (label, true, is_stepping),
            _ => (label, true, false),
        };
        let button = if selected { Button::new(label).selected(true) } else { Button::new(label) };
        let response = if in_menu {
            ui.add_enabled(enabled, button.shortcut_text(keys))
        } else {
            ui.add_enabled(enabled, button).on_hover_text(keys)
        };
        response.clicked()
    }
}
