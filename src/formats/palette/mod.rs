//! Palettes in files: lists of colours, gradients, flames and pictures.

mod cpt;
mod detect;
mod ggr;
mod gradient;
mod list;
mod picture;
mod segments;
#[cfg(test)]
mod tests;
mod ugr;

pub(super) use detect::{is_list_of_colors, is_surely_in};
pub use gradient::NamedGradient;

use super::collection::{MAX_ENTRIES, find_entry};
use super::limits::read_start;
use super::read::read_rest;
use super::{photo, text, toml, zip};
use crate::error::{Error, Result};
use crate::scene::Palette;
use detect::in_text;
use std::fs::File;
use std::io::{self, BufRead, Seek};
use std::path::Path;

/// Extensions to read in a zip. Flames count only if the zip has no palette file.
const IN_ZIPS: [&[&str]; 2] =
    [&["ugr", "gradient", "ggr", "cpt", "map", "gpl", "pal"], &["flame", "flam3"]];

/// The palettes in one file.
pub struct Gradients {
    /// What messages call the file.
    origin: String,
    /// Never empty.
    pub entries: Vec<NamedGradient>,
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "for the command line"))]
    pub is_picture: bool,
}

impl Gradients {
    /// The palette that `wanted` names (ignoring case) or numbers (from 1), and notes on what was
    /// assumed. With `None`, the first palette that can be read.
    pub fn pick(&self, wanted: Option<&str>) -> Result<(Palette, Vec<String>)> {
        let names = self.entries.iter().map(|entry| entry.name.as_str());
        let index = match wanted {
            Some(wanted) => find_entry(names, wanted, &self.origin)?,
            None => self.entries.iter().position(|entry| entry.palette.is_ok()).unwrap_or(0),
        };
        let (NamedGradient { name, palette, notes }, count) =
            (&self.entries[index], self.entries.len());
        let choice = (wanted.is_none() && count > 1).then(|| {
            format!("of the {count} palettes, `{name}` is used; --palette-entry picks another")
        });
        let palette = palette.clone().map_err(|fault| fault.in_file(&self.origin))?;
        Ok((palette, choice.into_iter().chain(notes.iter().cloned()).collect()))
    }
}

pub fn open(path: &Path) -> Result<Gradients> {
    read(io::BufReader::new(File::open(path).map_err(Error::reading(path))?), path)
}

/// Reads a stream that messages call `path`.
pub fn read(mut source: impl BufRead + Seek, path: &Path) -> Result<Gradients> {
    let refuse = |cause: String| Error::reading(path)(io::Error::other(cause));
    let origin = path.display().to_string();
    let start = read_start(&mut source).map_err(Error::reading(path))?;
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    // Text may start like a PNM or BMP file, so it is read as text if decoding fails.
    if image::guess_format(&start).is_ok() {
        let may_be_text = start.starts_with(b"P") || start.starts_with(b"BM");
        source.rewind().map_err(Error::reading(path))?;
        match photo::read(&mut source, path) {
            Ok(photo) => {
                let colors = picture::read(&photo.into_rgba8());
                let colors = colors.ok_or_else(|| refuse("it is all transparent".to_owned()))?;
                let entries = vec![NamedGradient::new(&stem, Ok(colors))];
                return Ok(Gradients { origin, entries, is_picture: true });
            }
            Err(cause) if !may_be_text || start.contains(&0) => return Err(cause),
            Err(_) => _ = source.seek(io::SeekFrom::Start(start.len() as u64)),
        }
    }
    let bytes = read_rest(start, source).map_err(Error::reading(path))?;
    let mut entries = Vec::new();
    if zip::is_in(&bytes) {
        for (name, bytes) in zip::members(&bytes, &IN_ZIPS).map_err(refuse)? {
            let stem = Path::new(&name).file_stem().unwrap_or_default().to_string_lossy();
            let found = text::decode(&bytes).and_then(|text| in_text(&text, &stem));
            let found = found.unwrap_or_else(|fault| vec![NamedGradient::new(&stem, Err(fault))]);
            entries.extend(found.into_iter().map(|gradient| NamedGradient {
                palette: gradient.palette.map_err(|fault| fault.in_member(&name)),
                ..gradient
            }));
        }
    } else {
        let text = text::decode(&bytes).map_err(|_| {
            refuse("it is neither text nor a picture of a kind that is read".to_owned())
        })?;
        entries = if toml::has_scene_keys(&text) {
            let palette = Ok(toml::read(&text, &origin)?.look.palette);
            vec![NamedGradient { name: stem.into_owned(), palette, notes: Vec::new() }]
        } else {
            in_text(&text, &stem).map_err(|fault| fault.in_file(&origin))?
        };
    }
    if entries.len() > MAX_ENTRIES {
        return Err(refuse(format!("it has over {MAX_ENTRIES} palettes")));
    }
    Ok(Gradients { origin, entries, is_picture: false })
}
