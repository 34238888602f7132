//! Palettes in files: lists of colours, gradients, flames and pictures.

mod cpt;
mod ggr;
mod list;
mod picture;
mod segments;
#[cfg(test)]
mod tests;
mod ugr;

use super::collection::{Entry, Fault, MAX_ENTRIES, ReadOptions, find_entry};
use super::read::{read_rest, read_start};
use super::{flame, photo, text, toml, zip};
use crate::error::{Error, Result};
use crate::scene::{Color, Palette};
use std::fs::File;
use std::io::{self, BufRead, Seek};
use std::path::Path;

const MAX_COLORS: usize = 1 << 16;
/// Extensions to read in a zip. Flames count only if the zip has no palette file.
const IN_ZIPS: [&[&str]; 2] =
    [&["ugr", "gradient", "ggr", "cpt", "map", "gpl", "pal"], &["flame", "flam3"]];

/// The palettes in one file.
pub struct Gradients {
    /// What messages call the file.
    origin: String,
    /// Never empty.
    pub entries: Vec<NamedGradient>,
    pub is_picture: bool,
}

pub struct NamedGradient {
    pub name: String,
    pub palette: Result<Palette, Fault>,
    /// What was assumed or changed in reading the palette.
    pub notes: Vec<String>,
}

impl NamedGradient {
    fn new(name: &str, colors: Result<Vec<Color>, Fault>) -> Self {
        Self { name: name.to_owned(), palette: colors.map(Palette::Own), notes: Vec::new() }
    }

    fn of_flame(entry: Entry) -> Self {
        let colors_of = |scene: Box<crate::Scene>| match scene.look.palette {
            Palette::Own(colors) => Ok(colors),
            Palette::Named(_) => {
                let missing = entry.notes.iter().find(|note| note.starts_with("palette "));
                let cause = missing.and_then(|note| note.split(", so ").next());
                Err(Fault::at(entry.line, cause.unwrap_or("this flame has no palette")))
            }
        };
        Self::new(&entry.name, entry.scene.and_then(colors_of))
    }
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
        source.rewind().map_err(Error::reading(path))?;
        match photo::read(&mut source, path) {
            Ok(photo) => {
                let colors = picture::read(&photo.into_rgba8());
                let colors = colors.ok_or_else(|| refuse("it is all transparent".to_owned()))?;
                let entries = vec![NamedGradient::new(&stem, Ok(colors))];
                return Ok(Gradients { origin, entries, is_picture: true });
            }
            Err(cause) if !start.starts_with(b"P") && !start.starts_with(b"BM") => {
                return Err(cause);
            }
            Err(cause) if start.contains(&0) => return Err(cause),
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

/// Reads the palettes in a text of any format. A palette with no name is called `stem`.
fn in_text(text: &str, stem: &str) -> Result<Vec<NamedGradient>, Fault> {
    let mut found = if flame::is_in(text) {
        let options = ReadOptions { skip_unsupported: true, ..ReadOptions::default() };
        flame::read(text, &options)?.into_iter().map(NamedGradient::of_flame).collect()
    } else if ggr::is_in(text) {
        vec![ggr::read(text)]
    } else if ugr::is_in(text) {
        ugr::read(text)
    } else if cpt::is_in(text) {
        vec![NamedGradient::new("", cpt::read(text))]
    } else {
        vec![NamedGradient::new("", list::read(&text::plain(text)))]
    };
    for gradient in found.iter_mut().filter(|gradient| gradient.name.is_empty()) {
        stem.clone_into(&mut gradient.name);
    }
    Ok(found)
}

/// Whether `text` is in a format that can only be a palette's.
pub(super) fn is_surely_in(text: &str) -> bool {
    let is_ugr = || ugr::is_in(text) && ugr::read(text).iter().any(|each| each.palette.is_ok());
    list::has_heading(text) || ggr::is_in(text) || is_ugr() || cpt::is_in(text)
}

/// Whether `text` is a list of colours. Rows of over four numbers are taken for a table of maps.
pub(super) fn is_list_of_colors(text: &str) -> bool {
    let numbers =
        |line: &str| line.split([' ', '\t', ',', ';']).flat_map(str::parse::<f32>).count();
    text.lines().all(|line| numbers(line) <= 4)
        && list::read(text).is_ok_and(|colors| colors.len() > 1)
}
