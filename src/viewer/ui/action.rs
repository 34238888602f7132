//! What keys, panels and dialogs ask of the studio, and the messages that they have it show.

use super::keys::Command;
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

/// News or a failure, with buttons that each ask for an action.
pub struct Message {
    /// What has failed, such as "Not saved". News has none.
    pub failure: Option<&'static str>,
    pub text: String,
    pub buttons: Vec<(&'static str, Action)>,
}

impl Action {
    pub fn paste(text: &str) -> Self {
        let file = File::Given { name: PASTED.to_owned(), bytes: text.as_bytes().into() };
        Self::Read(ReadAs::Scene, file)
    }

    /// What to do with the file that the user has chosen for `purpose`.
    pub fn for_chosen_file(purpose: Purpose, path: PathBuf) -> Self {
        match purpose {
            Purpose::Read(reading) => Self::Read(reading, File::At(path)),
            Purpose::Save { then_quit } => Self::Save { path: Some(path), then_quit },
            Purpose::Export(product) => Self::Export(product, path),
        }
    }
}

impl Message {
    pub fn news(text: impl ToString) -> Self {
        Self { failure: None, text: text.to_string(), buttons: Vec::new() }
    }

    /// News of what a reader or a render had to assume.
    pub fn notes(notes: &[String]) -> Option<Self> {
        let text = notes.iter().map(|note| without_flags(note)).collect::<Vec<_>>().join("; ");
        (!notes.is_empty()).then(|| Self::news(format!("Note: {text}.")))
    }

    pub fn failure(what: &'static str, cause: &str) -> Self {
        Self { failure: Some(what), ..Self::news(format!("{}.", without_flags(cause))) }
    }

    pub fn with_button(mut self, label: &'static str, action: Action) -> Self {
        self.buttons.push((label, action));
        self
    }

    /// Adds a button that reads `file`, which was read with `options`, another way.
    pub fn with_remedy(self, remedy: Remedy, file: File, options: ReadOptions) -> Self {
        match remedy {
            Remedy::SkipUnsupported => {
                let skipping = ReadOptions { skip_unsupported: true, ..options };
                self.with_button("Open without it", Action::ReadWith(skipping, file))
            }
            Remedy::Columns => self.with_button("Name the columns…", Action::AskForColumns(file)),
            Remedy::AsPalette => {
                self.with_button("Take its colours", Action::Read(ReadAs::Palette, file))
            }
        }
    }
}

impl File {
    pub fn path(&self) -> Option<&Path> {
        if let Self::At(path) = self { Some(path) } else { None }
    }

    /// The name of a file that a page was given.
    pub fn given_name(&self) -> Option<&str> {
        match self {
            Self::Given { name, .. } if name != PASTED => Some(name),
            _ => None,
        }
    }
}

/// Removes the command-line flags that errors suggest, since the studio offers buttons instead.
pub fn without_flags(text: &str) -> String {
    let sentences = text.split_inclusive(". ").flat_map(|sentence| sentence.split_inclusive("; "));
    let names_flag = |clause: &str| clause.split(' ').any(|word| word.starts_with("--"));
    let kept = sentences.enumerate().filter(|(index, clause)| *index == 0 || !names_flag(clause));
    kept.map(|(_, clause)| clause).collect::<String>().trim_end_matches([' ', ';', '.']).to_owned()
}
