//! What a web page does for the studio, in place of a desktop and its files.

use super::editor::WorkId;
use super::storage::Storage;

pub trait Page: Storage {
    /// Whether the main pointer is a touch screen.
    fn is_touched(&self) -> bool;

    fn user_agent(&self) -> String;

    /// Opens the file picker. The file comes later, as an `Arrival`. With `is_for_pixels`, a
    /// picture is converted to PNG.
    fn pick_file(&self, is_for_pixels: bool);

    /// Opens the folder picker. Each of the folder's files comes later, as an `Arrival`.
    fn pick_folder(&self);

    fn download(&self, name: &str, bytes: &[u8]);

    /// Puts `fragment` in the address bar, and gives the whole address.
    fn link_to(&self, fragment: &str) -> String;

    /// Notes in the tab's history which work it shows, for a reload and for Back.
    fn show_work(&self, id: WorkId, entry: HistoryEntry);

    /// Copies `text` to the clipboard, and then sends `success` back as a message, unless empty.
    fn copy(&self, text: &str, success: &str);

    /// Asks for the clipboard's text, which comes later.
    fn paste(&self);

    fn set_title(&self, title: &str);

    /// Tells the page that `engine` has opened, and the first picture is on its way.
    fn ready(&self, engine: &str);

    fn fail(&self, error: &crate::Error);
}

/// The entry of a tab's history in which a piece of work is noted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HistoryEntry {
    /// The current entry, whose address led to the work.
    Current,
    /// The current entry, with the link removed from its address.
    Replaced,
    New,
}

/// How the user arrived at the page.
#[derive(Default)]
pub struct Visit {
    /// An embedded page shows the picture alone, and stores nothing.
    pub is_embedded: bool,
    /// The work that this entry of the tab's history showed before.
    pub work: Option<WorkId>,
    pub is_reload: bool,
    /// The address's fragment, if it is a link to a scene.
    pub link: Option<String>,
}

/// What comes to the studio from outside its window.
#[cfg_attr(not(target_family = "wasm"), allow(dead_code, reason = "a desktop sends only text"))]
pub enum Arrival {
    File {
        name: String,
        bytes: Vec<u8>,
        /// True if the file came from the file picker, and was not dropped or pasted.
        is_picked: bool,
    },
    /// What was pasted: a scene in any format, a link, or text for a field.
    Text(String),
    /// The address has changed to one with this fragment.
    Link(String),
    /// Back or Forward has led to this work.
    Work(WorkId),
    Message(String),
    Failure(String),
}
