//! Picks a reader by a file's content.

use super::collection::{Collection, Entry, Fault, MAX_ENTRIES, ReadOptions};
use super::fault::{Refusal, Remedy};
use super::limits::{MAX_FILE_BYTES, MAX_PACK_BYTES, read_start};
use super::png::{self, Carried};
use super::{eck, flame, formula, fractint, link, notebook, palette, published, text, toml, zip};
use crate::error::{Error, Result};
use crate::scene::Scene;
use std::io::{self, Read};
use std::path::Path;

/// The first bytes of a checkpoint, which is no scene file but may be given as one.
pub const CHECKPOINT_MAGIC: &[u8; 16] = b"chaosgame totals";
/// Extensions to read in a zip. A later group counts only if the zip has no file of an earlier one.
const IN_ZIPS: [&[&str]; 3] =
    [&["flame", "flam3", "ifs", "toml"], &["par", "csv", "json"], &["png"]];

/// Adds what follows [`read_start`]'s `bytes`, and fails if that passes the limit for their format.
pub(super) fn read_rest(mut bytes: Vec<u8>, source: impl Read) -> io::Result<Vec<u8>> {
    if bytes.len() <= MAX_FILE_BYTES {
        return Ok(bytes);
    }
    let is_flame = text::decode(&bytes[..1 << 16]).is_ok_and(|start| flame::is_in(&start));
    let limit = if is_flame || zip::is_in(&bytes) { MAX_PACK_BYTES } else { MAX_FILE_BYTES };
    source.take((limit + 1 - bytes.len()) as u64).read_to_end(&mut bytes)?;
    if bytes.len() > limit {
        return Err(io::Error::other(format!("it is over the limit of {} MiB", limit >> 20)));
    }
    Ok(bytes)
}

pub fn open(path: &Path, options: &ReadOptions) -> Result<Collection, Refusal> {
    read(std::fs::File::open(path).map_err(Error::reading(path))?, path, options)
}

/// The scene embedded in a PNG, as `render` writes it. An embedded flame does not count.
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "for the command line"))]
pub fn scene_in_png(path: &Path) -> Option<Scene> {
    let bytes = std::fs::File::open(path).and_then(read_start).ok()?;
    match png::read(&bytes, MAX_FILE_BYTES) {
        Ok(Carried::Scene(text)) => toml::read(&text, "").ok(),
        _ => None,
    }
}

/// Reads a stream that messages call `name`.
pub fn read(
    mut source: impl Read,
    name: &Path,
    options: &ReadOptions,
) -> Result<Collection, Refusal> {
    let bytes = read_start(&mut source).map_err(Error::reading(name))?;
    let refuse = |cause: String| Error::reading(name)(io::Error::other(cause));
    let mut origin = name.display().to_string();
    // A large PNG may be over the size limit, but its scene comes before its pixels.
    let entries = if bytes.starts_with(b"\x89PNG") {
        match png::read(&bytes, MAX_FILE_BYTES).map_err(refuse)? {
            Carried::Scene(text) => {
                let scene = png::with_default_points(toml::read(&text, &origin)?);
                return Ok(Collection::of_one(origin, scene));
            }
            Carried::Flame(text) => flame::read(&text, options),
        }
    } else if let Some(format) = picture_format(&bytes) {
        let format = format!("{format:?}").to_uppercase();
        let error = refuse(format!(
            "it is a {format} picture, and only a PNG can carry a scene; --palette takes its colours"
        ));
        return Err(Refusal { error, remedy: Some(Remedy::AsPalette) });
    } else if let Some(what) = foreign_kind(&bytes) {
        let remedy = bytes.starts_with(CHECKPOINT_MAGIC).then_some(Remedy::AsCheckpoint);
        return Err(Refusal { error: refuse(format!("it is {what}")), remedy });
    } else {
        let bytes = read_rest(bytes, source).map_err(Error::reading(name))?;
        if zip::is_in(&bytes) {
            return Ok(Collection { entries: zipped(&bytes, options).map_err(refuse)?, origin });
        }
        let mut text = text::decode(&bytes).map_err(|fault| fault.in_file(&origin))?;
        if let Some(linked) = link::read(&text) {
            return Ok(Collection::of_one(origin, linked?));
        }
        if let Some(code) = notebook::code(&text) {
            (text, origin) = (code, format!("the code cells of {origin}"));
        }
        let Some(entries) = entries(&text, options) else {
            let scene = toml::read(&text, &origin)?;
            return Ok(Collection::of_one(origin, scene));
        };
        entries
    };
    let mut entries = entries.map_err(|fault| fault.refusing(&origin))?;
    for entry in entries.iter_mut().filter(|entry| entry.name.is_empty()) {
        entry.name = name.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    }
    Ok(Collection { origin, entries })
}

fn picture_format(bytes: &[u8]) -> Option<image::ImageFormat> {
    // Some text files begin with an image format's magic bytes, but they have no NUL byte.
    image::guess_format(bytes).ok().filter(|_| bytes.contains(&0))
}

/// What a file is, if it is of a kind that people give for a scene by mistake.
fn foreign_kind(bytes: &[u8]) -> Option<&'static str> {
    const ARCHIVE: &str = "an archive, but no zip; unpack it first";
    const KINDS: [(&[u8], &str); 5] = [
        (CHECKPOINT_MAGIC, "a checkpoint; `chaosgame merge` makes an image of it"),
        (b"Rar!\x1a", ARCHIVE),
        (b"7z\xbc\xaf", ARCHIVE),
        (b"\x1f\x8b", ARCHIVE),
        (b"%PDF-", "a PDF; copy the maps out of it as text"),
    ];
    KINDS.into_iter().find(|(start, _)| bytes.starts_with(start)).map(|(_, kind)| kind)
}

/// The entries of all of a zip's scene files. A file that cannot be read is one broken entry.
fn zipped(bytes: &[u8], options: &ReadOptions) -> Result<Vec<Entry>, String> {
    let mut all = Vec::new();
    for (name, content) in zip::members(bytes, &IN_ZIPS)? {
        let stem = Path::new(&name).file_stem().unwrap_or_default().to_string_lossy();
        let broken = |fault: Fault| vec![Entry::new(&stem, fault.line, Err(fault), Vec::new())];
        let read = (!zip::is_in(&content)).then(|| read(&content[..], name.as_ref(), options));
        let entries = match read.map(|read| read.map_err(|refusal| refusal.error)) {
            Some(Ok(file)) => file.entries,
            Some(Err(Error::Syntax { line, cause, .. })) => broken(Fault::at(line, cause)),
            Some(Err(error)) => broken(Fault::at(1, error)),
            None => broken(Fault::at(1, "a zip inside a zip is not opened")),
        };
        all.extend(entries.into_iter().map(|entry| Entry {
            name: if entry.name.is_empty() { stem.to_string() } else { entry.name },
            scene: entry.scene.map_err(|fault| fault.in_member(&name)),
            ..entry
        }));
        if all.len() > MAX_ENTRIES {
            return Err(format!("it has over {MAX_ENTRIES} entries"));
        }
    }
    Ok(all)
}

/// Reads text in any format but TOML. `None` if `text` is a scene file, or was meant as one.
fn entries(text: &str, options: &ReadOptions) -> Option<Result<Vec<Entry>, Fault>> {
    let is_content =
        |line: &&str| !(line.is_empty() || line.starts_with('#') || line.starts_with("//"));
    let is_flame = |line: &&str| line.contains("<flame") && flame::is_in(text);
    let mut lines = text.lines().map(str::trim);
    let Some(first_line) = lines.clone().find(is_content).or_else(|| lines.find(is_flame)) else {
        return Some(Err(match palette::is_list_of_colors(text) {
            true => palette_as_scene(),
            false => Fault::at(1, "the file is empty, or holds only comments"),
        }));
    };
    if toml::is_opening(first_line) && toml::has_scene_keys(text) {
        return None;
    }
    if flame::is_in(text) || first_line.starts_with('<') && text.contains("<xform") {
        return Some(flame::read(text, options));
    }
    if palette::is_surely_in(text) {
        return Some(Err(palette_as_scene()));
    }
    if first_line.starts_with('{') && text.contains("\"Iterators\"") {
        let cause = "this is an IFSRenderer file (.ifsjson), which cannot be read";
        return Some(Err(Fault::at(1, cause)));
    }
    if fractint::has_entry(text) {
        return Some(fractint::read(text));
    }
    if let Some(entry) = eck::read(text).filter(|_| options.columns.is_none()) {
        return Some(Ok(vec![entry]));
    }
    let as_formula = match formula::read(text).filter(|_| options.columns.is_none()) {
        Some(Ok(entry)) => return Some(Ok(vec![entry])),
        other => other.and_then(Result::err),
    };
    let found = published::read(text, options.columns.as_ref());
    if found.as_ref().is_ok_and(|entries| !entries.is_empty()) {
        return Some(found);
    }
    let found = match (found, as_formula) {
        (Err(fault), Some(other)) => Err(Fault {
            cause: format!("as a formula, {}; as affine maps, {}", other.cause, fault.cause),
            ..fault
        }),
        (Ok(_), Some(fault)) => Err(fault),
        (found, None) => found,
    };
    // Nothing can be read, so the reason comes from the format that the file looks most like.
    Some(match found {
        _ if toml::is_opening(first_line) && toml::is_scene_key(first_line) => return None,
        Ok(_) if first_line.starts_with("<?xml") => flame::read(text, options),
        _ if fractint::has_heading(text) => fractint::read(text),
        _ if palette::is_list_of_colors(text) => Err(palette_as_scene()),
        Err(fault) => Err(fault),
        _ => {
            let cause = format!("no scene, entry, table or formula is here; {}", published::LAYOUT);
            Err(Fault::at(1, cause).with_remedy(Remedy::Columns))
        }
    })
}

fn palette_as_scene() -> Fault {
    Fault::at(1, "this is a palette, and not a scene; give it to --palette")
        .with_remedy(Remedy::AsPalette)
}
