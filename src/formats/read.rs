//! Picks a reader by a file's content.

use super::collection::{Collection, Entry, Fault, ReadOptions};
use super::png::{self, Carried};
use super::{eck, flame, fractint, link, published, text, toml};
use crate::error::{Error, Result};
use std::io::Read;
use std::path::Path;

/// The first bytes of a checkpoint, which is no scene file but may be given as one.
pub const CHECKPOINT_MAGIC: &[u8; 16] = b"chaosgame totals";
/// Fifty times the largest collection known, and room for a full matrix of 1,024 maps.
pub(super) const MAX_FILE_BYTES: usize = 32 << 20;

/// Stops one byte past the limit, so that the caller can tell a stream that is over it.
pub(super) fn read_start(source: impl Read) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub fn open(path: &Path, options: &ReadOptions) -> Result<Collection> {
    read(std::fs::File::open(path).map_err(Error::reading(path))?, path, options)
}

/// Reads a stream that messages call `name`.
pub fn read(source: impl Read, name: &Path, options: &ReadOptions) -> Result<Collection> {
    let bytes = read_start(source).map_err(Error::reading(name))?;
    let refuse = |cause: String| Error::reading(name)(std::io::Error::other(cause));
    let origin = name.display().to_string();
    let collection_of = |scene| Collection::of_one(origin.clone(), scene);
    // A poster is larger than the limit, but its scene comes first.
    let entries = if bytes.starts_with(b"\x89PNG") {
        match png::read(&bytes, MAX_FILE_BYTES).map_err(refuse)? {
            Carried::Scene(text) => {
                return Ok(collection_of(png::with_default_points(toml::read(&text, &origin)?)));
            }
            Carried::Flame(text) => flame::read(&text, options),
        }
    } else if bytes.starts_with(CHECKPOINT_MAGIC) {
        return Err(refuse(
            "it is a checkpoint; `chaosgame merge` makes an image of it".to_owned(),
        ));
    } else if bytes.len() > MAX_FILE_BYTES {
        return Err(refuse(format!("it is over the limit of {} MiB", MAX_FILE_BYTES >> 20)));
    } else {
        let text = text::decode(&bytes).map_err(|fault| fault.in_file(&origin))?;
        if let Some(linked) = link::read(&text) {
            return linked.map(collection_of);
        }
        match entries(&text, options) {
            Some(entries) => entries,
            None => return toml::read(&text, &origin).map(collection_of),
        }
    };
    let mut entries = entries.map_err(|fault| fault.in_file(&origin))?;
    for entry in entries.iter_mut().filter(|entry| entry.name.is_empty()) {
        entry.name = name.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    }
    Ok(Collection { origin, entries })
}

/// `None` if `text` is a scene file, or was meant as one.
fn entries(text: &str, options: &ReadOptions) -> Option<Result<Vec<Entry>, Fault>> {
    let is_content =
        |line: &&str| !(line.is_empty() || line.starts_with('#') || line.starts_with("//"));
    let Some(first_line) = text.lines().map(str::trim).find(is_content) else {
        return Some(Err(Fault::at(1, "the file is empty, or holds only comments")));
    };
    if toml::is_opening(first_line) && toml::has_scene_keys(text) {
        return None;
    }
    if flame::is_in(text) || first_line.starts_with('<') && text.contains("<xform") {
        return Some(flame::read(text, options));
    }
    if fractint::has_entry(text) {
        return Some(fractint::read(text));
    }
    if let Some(entry) = eck::read(text).filter(|_| options.columns.is_none()) {
        return Some(Ok(vec![entry]));
    }
    let found = published::read(text, options.columns.as_ref());
    if found.as_ref().is_ok_and(|entries| !entries.is_empty()) {
        return Some(found);
    }
    // Nothing can be read, so the reason comes from the format that the file looks most like.
    Some(match found {
        _ if toml::is_opening(first_line) && toml::is_scene_key(first_line) => return None,
        Ok(_) if first_line.starts_with("<?xml") => flame::read(text, options),
        _ if fractint::has_heading(text) => fractint::read(text),
        Err(fault) => Err(fault),
        _ => Err(Fault::at(
            1,
            format!("no scene, entry, table or formula is here; {}", published::LAYOUTS),
        )),
    })
}
