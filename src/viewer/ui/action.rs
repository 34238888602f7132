//! What keys, panels and dialogs ask of the studio.

use super::keys::Command;
use super::purpose::{Product, Purpose, Reading};
use crate::formats::Loaded;
use crate::scene::Scene;
use glam::DVec2;
use std::path::PathBuf;

pub enum Action {
    /// Anything that has a label and a key.
    Run(Command),
    /// By this many heights of the view.
    Pan(DVec2),
    /// Leaves full screen, or else selects nothing.
    Escape,
    Tell(String),
    Paste(String),
    Browse(Purpose),
    Read(Reading, File),
    Load {
        loaded: crate::Result<Box<Loaded>>,
        path: Option<PathBuf>,
        entry: Option<String>,
    },
    /// A scene that has been found by exploring.
    Take {
        scene: Box<Scene>,
        is_mutation: bool,
    },
    /// With no path, to the document's own file, or else to one that the user picks.
    Save {
        path: Option<PathBuf>,
        then_quit: bool,
    },
    Export(Product, PathBuf),
    QuitWithoutAsking,
}

pub enum File {
    At(PathBuf),
    /// A page is given no path.
    Given {
        name: String,
        bytes: Vec<u8>,
    },
}
