//! What keys, panels and dialogs ask of the studio.

use super::keys::Command;
use super::messages::Message;
use super::purpose::{Product, Purpose, ReadAs};
use crate::formats::{Loaded, ReadOptions, Remedy};
use crate::scene::Scene;
use crate::viewer::editor::WorkId;
use glam::DVec2;
use std::path::{Path, PathBuf};
use std::rc::Rc;

const PASTED: &str = "pasted";

pub enum Action {
    /// Anything that has a label and a key.
    Run(Command),
    /// Pans by this many heights of the view.
    Pan(DVec2),
    /// Dismisses a failure, or else leaves full screen, or else selects nothing.
    Escape,
    Tell(Message),
    /// Removes the news message, which no longer holds.
    WithdrawNews,
    Paste(String),
    Browse(Purpose),
    Read(ReadAs, File),
    /// Reads a scene with other options than the document's.
    ReadWith(ReadOptions, File),
    AskForColumns(File),
    Load {
        loaded: crate::Result<Box<Loaded>>,
        file: Option<File>,
        entry: Option<String>,
        remedy: Option<Remedy>,
    },
    /// Opens a scene that was found by exploring.
    Take {
        scene: Box<Scene>,
        is_mutation: bool,
    },
    /// Saves to `path`; with none, to the document's own file, or else to one that the user picks.
    Save {
        path: Option<PathBuf>,
        then_quit: bool,
    },
    Export(Product, PathBuf),
    /// Exports with a solid background in place of a transparent one.
    ExportOpaque(Product, PathBuf),
    Resume(WorkId),
    QuitWithoutAsking,
}

#[derive(Clone)]
pub enum File {
    At(PathBuf),
    /// A file's name and contents, since a web page is given no path.
    Given {
        name: String,
        bytes: Rc<[u8]>,
    },
}

impl File {
    pub fn pasted(text: &str) -> Self {
        Self::Given { name: PASTED.to_owned(), bytes: text.as_bytes().into() }
    }

    pub fn path(&self) -> Option<&Path> {
        if let Self::At(path) = self { Some(path) } else { None }
    }

    /// The name of a file that a page was given.
    pub fn given_name(&self) -> Option<&str> {
        if let Self::Given { name, .. } = self
            && name != PASTED
        {
            Some(name)
        } else {
            None
        }
    }
}
