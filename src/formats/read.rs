//! Picks a reader by a file's content.

use super::collection::{Collection, Entry, Fault, ReadOptions};
use super::{eck, flame, fractint, table, text, toml};
use crate::error::{Error, Result};
use crate::scene::Scene;
use std::io::{Cursor, Read};
use std::path::Path;

/// The keyword of the text chunk in which a PNG carries its scene.
pub const PNG_SCENE_KEYWORD: &str = "chaosgame scene";

/// The first bytes of a checkpoint, which is no scene file but may be given as one.
pub const CHECKPOINT_MAGIC: &[u8; 16] = b"chaosgame totals";
/// Fifty times the largest collection known, and room for a full matrix of 1,024 maps.
const MAX_FILE_BYTES: usize = 32 << 20;

pub fn open(path: &Path, options: &ReadOptions) -> Result<Collection> {
    read(std::fs::File::open(path).map_err(Error::reading(path))?, path, options)
}

/// Reads a stream that messages call `name`.
pub fn read(source: impl Read, name: &Path, options: &ReadOptions) -> Result<Collection> {
    let mut bytes = Vec::new();
    source.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(Error::reading(name))?;
    let refuse = |cause: String| Error::reading(name)(std::io::Error::other(cause));
    let origin = name.display().to_string();
    let single = |scene: Scene| Collection::of_one(origin.clone(), scene);
    // A poster is larger than the limit, but its scene comes first.
    if bytes.starts_with(b"\x89PNG") {
        return toml::read(&scene_in_png(&bytes).map_err(refuse)?, &origin).map(single);
    }
    if bytes.starts_with(CHECKPOINT_MAGIC) {
        return Err(refuse(
            "it is a checkpoint; `chaosgame merge` makes an image of it".to_owned(),
        ));
    }
    if bytes.len() > MAX_FILE_BYTES {
        return Err(refuse(format!("it is over the limit of {} MiB", MAX_FILE_BYTES >> 20)));
    }
    let text = text::decode(&bytes).map_err(|fault| fault.in_file(&origin))?;
    let first_line = text
        .lines()
        .map(str::trim)
        .find(|line| !(line.is_empty() || line.starts_with('#') || line.starts_with("//")));
    let entries = match first_line {
        None => Err(Fault::at(1, "the file is empty, or holds only comments")),
        Some(line) if toml::is_opening(line) && !table::is_row(line) => {
            return toml::read(&text, &origin).map(single);
        }
        Some(line) if line.starts_with('<') || text.contains("<flame") => {
            flame::read(&text, options)
        }
        Some(line) if eck::is_opening(line) && options.columns.is_none() => eck::read(&text),
        Some(_) => read_entries_or_table(&text, options),
    };
    let mut entries = entries.map_err(|fault| fault.in_file(&origin))?;
    for entry in entries.iter_mut().filter(|entry| entry.name.is_empty()) {
        entry.name = name.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    }
    Ok(Collection { origin, entries })
}

/// Braces make Fractint entries, unless they are just part of a table's prose.
fn read_entries_or_table(text: &str, options: &ReadOptions) -> Result<Vec<Entry>, Fault> {
    if !fractint::has_entries(text) {
        return table::read(text, options.columns.as_ref());
    }
    let entries = fractint::read(text);
    let any_numbers =
        entries.as_ref().is_ok_and(|entries| entries.iter().any(|entry| entry.scene.is_ok()));
    let in_braces = text
        .lines()
        .any(|line| line.trim_start().starts_with('}') || line.trim_end().ends_with('{'));
    if any_numbers || in_braces {
        entries
    } else {
        table::read(text, options.columns.as_ref()).or(entries)
    }
}

fn scene_in_png(bytes: &[u8]) -> Result<String, String> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    // Only the header is read, so the size of a row does not matter.
    decoder.set_limits(png::Limits { bytes: 4 * MAX_FILE_BYTES });
    let reader = decoder.read_info().map_err(|cause| format!("it is a damaged PNG: {cause}"))?;
    let chunk = reader.info().utf8_text.iter().find(|chunk| chunk.keyword == PNG_SCENE_KEYWORD);
    let mut chunk = chunk.ok_or("it is a PNG that carries no scene")?.clone();
    chunk
        .decompress_text_with_limit(MAX_FILE_BYTES)
        .and_then(|()| chunk.get_text())
        .map_err(|cause| cause.to_string())
}
