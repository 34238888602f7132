//! What keys, panels and dialogs ask of the studio, and the messages that they have it show.

use super::keys::Command;
use super::purpose::{Purpose, ReadAs};
use super::tab::PanelTab;
use crate::checkpoint::StoredTotals;
use crate::formats::{ReadOptions, Remedy};
use crate::scene::Scene;
use crate::viewer::editor::{NewScene, WorkId};
use crate::viewer::export_job::ExportJob;
use crate::viewer::export_settings::ExportSettings;
use crate::viewer::file::File;
use crate::viewer::library::LibraryChange;
use glam::DVec2;
use std::path::PathBuf;
use std::sync::Arc;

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
    Show(PanelTab),
    New(NewScene),
    Preset(&'static str),
    Library(LibraryRequest),
    AddFavourite(Box<Scene>),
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
    /// Exports what is shown.
    Export(ExportSettings, PathBuf),
    /// Queues an export again.
    Retry(Box<ExportJob>),
    /// Shows totals, so that their tone can be changed.
    Finish(Arc<StoredTotals>),
    EndFinishing,
    Resume(WorkId),
    QuitWithoutAsking,
}

pub enum LibraryRequest {
    /// Opens the item with this index.
    Open(usize),
    /// Reads the current item's file again without what cannot be drawn, and opens the item.
    OpenWithoutUnsupported,
    Change(LibraryChange),
    Download,
    Close,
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
        Self::Read(ReadAs::Scene, File::pasted(text))
    }

    /// What to do with the file that the user has chosen for `purpose`.
    pub fn for_chosen_file(purpose: Purpose, path: PathBuf) -> Self {
        match purpose {
            Purpose::Read(reading) => Self::Read(reading, File::At(path)),
            Purpose::Save { then_quit } => Self::Save { path: Some(path), then_quit },
            Purpose::Export(settings) => Self::Export(settings, path),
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
                self.with_button("Open without it", Action::ReadWith(options.skipping(), file))
            }
            Remedy::Columns => self.with_button("Name the columns…", Action::AskForColumns(file)),
            Remedy::AsPalette => {
                self.with_button("Take its colours", Action::Read(ReadAs::Palette, file))
            }
            Remedy::AsCheckpoint => {
                self.with_button("Finish it", Action::Read(ReadAs::Scene, file))
            }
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
