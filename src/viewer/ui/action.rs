//! What keys, panels and dialogs ask of the studio.

use super::browser::Purpose;
use super::keys::Command;
use crate::formats::Loaded;
use crate::plan::Size;
use glam::DVec2;
use std::path::PathBuf;

pub enum Action {
    /// Anything that has a label and a key.
    Run(Command),
    /// By this many heights of the view.
    Pan(DVec2),
    /// Leaves full screen, or else selects nothing.
    Escape,
    Paste(String),
    /// A file that comes with no path.
    Read {
        name: String,
        bytes: Vec<u8>,
    },
    Browse(Purpose),
    Open(PathBuf),
    Load {
        loaded: crate::Result<Box<Loaded>>,
        path: Option<PathBuf>,
        entry: Option<String>,
    },
    /// With no path, to the document's own file, or else to one that the user picks.
    Save {
        path: Option<PathBuf>,
        then_quit: bool,
    },
    Export(Size, PathBuf),
    QuitWithoutAsking,
}
