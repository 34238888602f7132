//! What a web page does for the studio, in place of a desktop and its files.

pub trait Page {
    /// Whether it is worked by fingers.
    fn is_touched(&self) -> bool;

    /// Asks for a file, which comes later. One that `is_for_pixels` comes as a PNG, if it is a picture.
    fn pick_file(&self, is_for_pixels: bool);

    fn download(&self, name: &str, bytes: &[u8]);

    /// Puts `fragment` in the address bar, and gives the whole address.
    fn link_to(&self, fragment: &str) -> String;

    /// Keeps a scene file for the next visit.
    fn remember(&self, scene: &str);

    /// What was last given to `set_recent`, on any visit.
    fn recent(&self) -> String;

    fn set_recent(&self, text: &str);

    fn copy(&self, text: &str);

    /// Asks for the clipboard's text, which comes later.
    fn paste(&self);

    fn set_title(&self, title: &str);

    /// The first picture is on its way, from this engine.
    fn ready(&self, engine: &str);

    fn fail(&self, cause: &str);
}

/// What comes to the studio from outside its window.
#[cfg_attr(not(target_family = "wasm"), allow(dead_code, reason = "a desktop sends only text"))]
pub enum Arrival {
    File {
        name: String,
        bytes: Vec<u8>,
        /// It was asked for, and not dropped or pasted.
        is_picked: bool,
    },
    /// A scene in any format, or a link.
    Text(String),
    Message(String),
}
