//! The commands, with their labels and keys.

use egui::{Key, KeyboardShortcut, Modifiers};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Presets,
    Explore,
    Mutate,
    Timeline,
    NewFlame,
    Open,
    OpenFolder,
    Favourites,
    Favourite,
    Next,
    Previous,
    RecentWork,
    OpenPalette,
    Trace,
    Save,
    SaveAs,
    Export,
    ExportMovie,
    Quit,
    Undo,
    Redo,
    Copy,
    CopyLink,
    Paste,
    Duplicate,
    Delete,
    Pause,
    Restart,
    Even,
    Fit,
    Center,
    SuitExposure,
    ZoomIn,
    ZoomOut,
    Outlines,
    StepMode,
    Hop,
    Panel,
    FullScreen,
    ResetDevice,
    Benchmark,
    Help,
}

const PLAIN: Modifiers = Modifiers::NONE;
const CONTROL: Modifiers = Modifiers::COMMAND;
const CONTROL_SHIFT: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

/// Each command with its label and key. If two share a key, the one with more modifiers is first.
pub const COMMANDS: [(Command, &str, Modifiers, Key); 42] = [
    (Command::Presets, "Presets", PLAIN, Key::P),
    (Command::Explore, "Explore", PLAIN, Key::X),
    (Command::Mutate, "Mutate", PLAIN, Key::M),
    (Command::Timeline, "Timeline", PLAIN, Key::K),
    (Command::OpenPalette, "Open a palette…", PLAIN, Key::G),
    (Command::Trace, "Trace a picture…", PLAIN, Key::I),
    (Command::RecentWork, "Recent work…", PLAIN, Key::W),
    (Command::NewFlame, "New flame", CONTROL, Key::N),
    (Command::Favourites, "Favourites", PLAIN, Key::V),
    (Command::Favourite, "Add to favourites", PLAIN, Key::A),
    (Command::Next, "Next in the library", PLAIN, Key::PageDown),
    (Command::Previous, "Previous in the library", PLAIN, Key::PageUp),
    (Command::OpenFolder, "Open a folder…", CONTROL_SHIFT, Key::O),
    (Command::Open, "Open…", CONTROL, Key::O),
    (Command::SaveAs, "Save as…", CONTROL_SHIFT, Key::S),
    (Command::Save, "Save", CONTROL, Key::S),
    (Command::ExportMovie, "Export movie…", CONTROL_SHIFT, Key::E),
    (Command::Export, "Export picture…", CONTROL, Key::E),
    (Command::Quit, "Quit", CONTROL, Key::Q),
    (Command::Redo, "Redo", CONTROL_SHIFT, Key::Z),
    (Command::Undo, "Undo", CONTROL, Key::Z),
    (Command::Copy, "Copy scene as text", CONTROL, Key::C),
    (Command::CopyLink, "Copy link", PLAIN, Key::L),
    (Command::Paste, "Paste scene", CONTROL, Key::V),
    (Command::Duplicate, "Duplicate map", CONTROL, Key::D),
    (Command::Delete, "Delete map", PLAIN, Key::Delete),
    (Command::ResetDevice, "Reset graphics device", CONTROL_SHIFT, Key::R),
    (Command::Pause, "Pause", PLAIN, Key::Space),
    (Command::Restart, "Restart", PLAIN, Key::R),
    (Command::Even, "Deal the maps evenly", PLAIN, Key::E),
    (Command::Fit, "Fit", PLAIN, Key::F),
    (Command::Center, "Centre on the attractor", PLAIN, Key::C),
    (Command::SuitExposure, "Suit the exposure to the view", PLAIN, Key::U),
    (Command::ZoomIn, "Zoom in", PLAIN, Key::Plus),
    (Command::ZoomOut, "Zoom out", PLAIN, Key::Minus),
    (Command::Outlines, "Show or hide outlines", PLAIN, Key::O),
    (Command::StepMode, "Step mode", PLAIN, Key::S),
    (Command::Hop, "One hop, in step mode", PLAIN, Key::N),
    (Command::Panel, "Show or hide the panel", PLAIN, Key::T),
    (Command::FullScreen, "Full screen", PLAIN, Key::F11),
    (Command::Benchmark, "Benchmark", PLAIN, Key::B),
    (Command::Help, "Help", PLAIN, Key::F1),
];

/// Alternative shortcuts that people are likely to try.
pub const SECOND_KEYS: [(Command, Modifiers, Key); 5] = [
    (Command::Redo, CONTROL, Key::Y),
    (Command::Delete, PLAIN, Key::Backspace),
    (Command::ZoomIn, PLAIN, Key::Equals),
    (Command::Help, PLAIN, Key::H),
    (Command::Help, PLAIN, Key::Questionmark),
];

impl Command {
    pub fn label_and_shortcut(self) -> (&'static str, KeyboardShortcut) {
        let &(_, label, modifiers, key) =
            COMMANDS.iter().find(|row| row.0 == self).unwrap_or(&COMMANDS[0]);
        (label, KeyboardShortcut::new(modifiers, key))
    }
}
