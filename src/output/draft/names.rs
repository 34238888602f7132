//! The names of a target's drafts, and of a file that is saved beside it.

use std::ffi::OsStr;
use std::path::Path;

/// With prefix and suffix, a name stays within eCryptfs's 143 bytes; most file systems allow 255.
const MAX_STEM_BYTES: usize = 96;
const MAX_EXTENSION_BYTES: usize = 16;
const MAX_KEPT_FILES: u32 = 10_000;

fn shortened(name: &OsStr, max_bytes: usize) -> String {
    let name = name.to_string_lossy();
    name[..name.floor_char_boundary(max_bytes)].to_owned()
}

/// The prefix of every draft of `target`. The checksum tells apart names that shorten alike.
pub fn draft_prefix(target: &OsStr) -> String {
    let checksum = crc32fast::hash(target.as_encoded_bytes());
    format!(".{}.{checksum:08x}-", shortened(target, MAX_STEM_BYTES))
}

/// For `fern.png` and the label `kept`: `fern.kept.png`, `fern.kept-2.png` and so on. None is hidden.
pub fn labelled_names(target: &Path, label: &str) -> impl Iterator<Item = String> {
    let stem = shortened(target.file_stem().unwrap_or_default(), MAX_STEM_BYTES);
    let extension = (target.extension())
        .map(|extension| format!(".{}", shortened(extension, MAX_EXTENSION_BYTES)))
        .unwrap_or_default();
    (1..=MAX_KEPT_FILES).map(move |number| {
        let number = if number == 1 { String::new() } else { format!("-{number}") };
        format!("{stem}.{label}{number}{extension}").trim_start_matches('.').to_owned()
    })
}
