//! The project's own scene files; docs/scenes.md describes them.

mod field;
mod read;
mod write;

pub use read::read;
pub use write::write;

const VERSION: u64 = 1;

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
