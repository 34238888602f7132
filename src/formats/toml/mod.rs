//! The project's own scene files; docs/scenes.md describes them.
//!
//! A plain key is one line in a list that both reads and writes it; `tables.rs` has most lists.

mod codec;
mod field;
mod keyframe;
mod keys;
mod map;
mod polygon;
mod read;
mod tables;
mod variations;
mod write;

pub use read::read;
#[cfg(feature = "studio")]
pub use read::read_unchecked;
pub use write::write;

use keys::KEYS;

/// Whether `text` is a scene file with no comment, so that writing its scene again loses nothing.
#[cfg(feature = "cli")]
pub fn is_only_a_scene(text: &str) -> bool {
    let mut tokens = toml_parser::Source::new(text).lex();
    tokens.all(|token| token.kind() != toml_parser::lexer::TokenKind::Comment)
        && read(text, "").is_ok()
}

/// The first name on a line such as `[camera]` or `polygon.n = 5`.
fn first_key(line: &str) -> &str {
    let line = line.trim_start_matches(|c: char| c.is_whitespace() || c == '[' || c == '"');
    line.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default()
}

pub fn is_scene_key(line: &str) -> bool {
    KEYS.contains(&first_key(line)) || line.starts_with('[') && is_opening(line)
}

/// Whether `text` is surely a scene file, and no program that merely starts with `name = ...`.
pub fn has_scene_keys(text: &str) -> bool {
    text.lines().map(str::trim).filter(|line| is_opening(line)).any(|line| match first_key(line) {
        key if line.starts_with('[') => key == "maps" || KEYS.contains(&key),
        "map" => text.contains('{'),
        key => ["version", "polygon", "polyhedron", "julia"].contains(&key),
    })
}

/// Whether a file that starts with this line is TOML: `key = ...`, `[table]` or `[[table]]`.
pub fn is_opening(line: &str) -> bool {
    let is_key = |key: &str| {
        key.starts_with(char::is_alphabetic)
            && key.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c))
    };
    let heading =
        line.strip_prefix('[').and_then(|rest| rest.trim_start_matches('[').split_once(']'));
    heading
        .or_else(|| line.split_once('='))
        .is_some_and(|(key, _)| is_key(key.trim().trim_matches('"')))
}
