//! The window's own frame: its title, and whether it fills the screen.

use crate::viewer::editor::Document;
use egui::{Context, ViewportCommand};
use std::path::Path;

#[derive(Default)]
pub struct TitleBar {
    title: String,
    pub is_full_screen: bool,
}

impl TitleBar {
    pub fn update(&mut self, context: &Context, document: &Document) {
        let file = document.own_path().and_then(Path::file_name).map(|name| name.to_string_lossy());
        let name =
            file.unwrap_or(document.scene.name.as_str().into()).replace(char::is_control, " ");
        let mark = if document.has_unsaved_edits() { "*" } else { "" };
        let title =
            format!("{}{mark} - chaosgame", if name.is_empty() { "Untitled" } else { &name });
        if title != self.title {
            context.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }

    pub fn toggle_full_screen(&mut self, context: &Context) {
        self.is_full_screen ^= true;
        context.send_viewport_cmd(ViewportCommand::Fullscreen(self.is_full_screen));
    }
}
