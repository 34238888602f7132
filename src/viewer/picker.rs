//! The system's own file dialog, as the studio sees it.

use std::path::PathBuf;
use std::sync::mpsc::Receiver;

#[cfg_attr(target_family = "wasm", expect(dead_code, reason = "a page has its browser's"))]
pub struct PickerRequest {
    pub title: &'static str,
    pub folder: PathBuf,
    /// The name to suggest, if a file is to be written.
    pub name: Option<String>,
    pub is_for_folder: bool,
}

#[cfg_attr(target_family = "wasm", expect(dead_code, reason = "a page has its browser's"))]
pub enum Answer {
    Chosen(PathBuf),
    Cancelled,
    /// The system turned out to have no dialog.
    Absent,
}

/// Opens the dialog, and has the context repaint once there is an answer.
pub type Picker = Box<dyn Fn(PickerRequest, &egui::Context) -> Receiver<Answer>>;
