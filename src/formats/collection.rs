//! What a file holds: one entry or many, each of which may be broken by itself.

use super::Columns;
use crate::error::{Error, Result};
use crate::scene::{Game, Map, Scene, ZPart, affine, singular_values};
use crate::system::{Effort, System};
use crate::words;

pub(super) const MAX_ENTRIES: usize = 100_000;

#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// The order of a table's columns.
    pub columns: Option<Columns>,
    /// Open a flame without the parts that cannot be drawn.
    pub skip_unsupported: bool,
}

/// What is wrong, and on which line.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    pub line: usize,
    pub cause: String,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub name: String,
    pub line: usize,
    pub scene: Result<Box<Scene>, Fault>,
    /// What was assumed or changed in reading the entry.
    pub notes: Vec<String>,
    pub heeds: Heeds,
}

/// Which of the [`ReadOptions`], if any, affects how an entry is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Heeds {
    Nothing,
    Columns,
    SkipUnsupported,
}

#[derive(Clone, Debug)]
pub struct Collection {
    /// What messages call the file.
    pub origin: String,
    /// Never empty.
    pub entries: Vec<Entry>,
}

pub struct Loaded {
    pub scene: Scene,
    pub notes: Vec<String>,
}

impl Fault {
    pub fn at(line: usize, cause: impl ToString) -> Self {
        Self { line, cause: cause.to_string() }
    }

    /// Adds to the cause that the fault is in the file `name` of a zip.
    pub(super) fn in_member(self, name: &str) -> Self {
        Self { cause: format!("in {name}, {}", self.cause), ..self }
    }

    pub(super) fn in_file(self, origin: &str) -> Error {
        Error::Syntax { origin: origin.to_owned(), line: self.line, cause: self.cause }
    }
}

impl Entry {
    /// Names and checks `scene`.
    pub(super) fn new(
        name: &str,
        line: usize,
        scene: Result<Scene, Fault>,
        notes: Vec<String>,
    ) -> Self {
        let check = |scene: Scene| {
            scene.validate().map(|()| Box::new(Scene { name: name.to_owned(), ..scene }))
        };
        let scene = scene.and_then(|scene| check(scene).map_err(|cause| Fault::at(line, cause)));
        Self { name: name.to_owned(), line, scene, notes, heeds: Heeds::Nothing }
    }
}

/// A scene of maps from rows `[a, b, c, d, e, f]`. `z_parts` is empty unless the maps are 3D.
pub(super) fn scene_of(
    rows: impl IntoIterator<Item = [f64; 6]>,
    z_parts: &[ZPart],
    weights: Option<&[f64]>,
) -> Scene {
    let map = |(index, row)| Map {
        z_part: z_parts.get(index).copied(),
        weight: weights.map(|weights| weights[index]),
        ..Map::new(affine(row))
    };
    Scene::new(Game::Maps(rows.into_iter().enumerate().map(map).collect()))
}

/// Whether walkers settle under these maps.
pub(super) fn has_attractor(rows: &[[f64; 6]], weights: Option<&[f64]>) -> bool {
    let stretches = || rows.iter().map(|&row| singular_values(&affine(row).matrix2));
    // The singular values decide most systems, without playing them.
    stretches().all(|(most, _)| most < 1.0)
        || stretches().any(|(_, least)| least < 1.0 - 1e-9)
            && System::lower_with(&scene_of(rows.iter().copied(), &[], weights), Effort::Quick)
                .is_ok()
}

impl Collection {
    pub fn of_one(origin: String, scene: Scene) -> Self {
        let entry = Entry {
            name: scene.name.clone(),
            line: 1,
            scene: Ok(Box::new(scene)),
            notes: Vec::new(),
            heeds: Heeds::Nothing,
        };
        Self { origin, entries: vec![entry] }
    }

    /// Loads the entry that `wanted` names (ignoring case) or numbers (from 1). With `None`, loads
    /// the first entry that can be drawn.
    pub fn pick(&self, wanted: Option<&str>) -> Result<Loaded> {
        self.pick_with_key(wanted).map(|(loaded, _)| loaded)
    }

    /// As [`Self::pick`], with the [`Self::key_of`] the entry that was picked.
    pub fn pick_with_key(&self, wanted: Option<&str>) -> Result<(Loaded, Option<String>)> {
        let (index, count) = (self.index_of(wanted)?, self.entries.len());
        let mut loaded = self.load(index)?;
        if wanted.is_none() && count > 1 {
            let name = &self.entries[index].name;
            loaded.notes.insert(
                0,
                format!("using `{name}`, entry {} of {count}; --entry picks another", index + 1),
            );
        }
        Ok((loaded, self.key_of(index)))
    }

    /// The index, from 0, of the entry that [`Self::pick`] takes.
    pub fn index_of(&self, wanted: Option<&str>) -> Result<usize> {
        if let Some(wanted) = wanted {
            let names = self.entries.iter().map(|entry| entry.name.as_str());
            return find_entry(names, wanted, &self.origin);
        }
        let count = self.entries.len();
        let Some(index) = (0..count).find(|&index| self.check(index).is_ok()) else {
            // A lone entry that diverges is reported by whoever draws it; an editor can mend it.
            let Some(error) = self.check(0).err().filter(|_| count > 1) else {
                return Ok(0);
            };
            return Err(Error::Scene(format!(
                "none of the {count} entries can be drawn; the first is {error}"
            )));
        };
        Ok(index)
    }

    /// The text that picks entry number `index`: its name or, if that would pick another entry, its
    /// number. `None` if the file has only one entry.
    pub fn key_of(&self, index: usize) -> Option<String> {
        let name = &self.entries[index].name;
        let is_found = self.index_of(Some(name)).is_ok_and(|found| found == index);
        let key = if is_found { name.clone() } else { format!("#{}", index + 1) };
        (self.entries.len() > 1).then_some(key)
    }

    /// Why entry number `index`, from 0, cannot be drawn, if it cannot.
    pub fn check(&self, index: usize) -> Result<()> {
        let entry = &self.entries[index];
        let scene = entry.scene.as_ref().map_err(|fault| self.error(entry, fault.clone()))?;
        let lowered = System::lower_with(scene, Effort::Quick);
        lowered.map(drop).map_err(|cause| self.error(entry, Fault::at(entry.line, cause)))
    }

    pub fn load(&self, index: usize) -> Result<Loaded> {
        let entry = &self.entries[index];
        let scene = entry.scene.clone().map_err(|fault| self.error(entry, fault))?;
        Ok(Loaded { scene: *scene, notes: entry.notes.clone() })
    }

    fn error(&self, entry: &Entry, fault: Fault) -> Error {
        let cause = if self.entries.len() > 1 {
            format!("entry `{}`: {}", entry.name, fault.cause)
        } else {
            fault.cause
        };
        Fault { cause, ..fault }.in_file(&self.origin)
    }
}

/// The index of the entry that `wanted` names (ignoring case) or numbers (from 1).
pub(super) fn find_entry<'a>(
    names: impl ExactSizeIterator<Item = &'a str> + Clone,
    wanted: &str,
    origin: &str,
) -> Result<usize> {
    /// Fractint cuts names to this length, and parameter files quote them so.
    const FRACTINT_NAME_LENGTH: usize = 18;
    let lower = wanted.trim().to_lowercase();
    let (lower, count) = (lower.strip_prefix("ifs:").unwrap_or(&lower), names.len());
    let names = || names.clone();
    let cut = |name: &str| {
        name.to_lowercase()
            .chars()
            .take_while(|c| !c.is_whitespace())
            .take(FRACTINT_NAME_LENGTH)
            .eq(lower.chars())
    };
    let by_number = || {
        lower
            .trim_start_matches('#')
            .parse::<usize>()
            .ok()
            .filter(|n| (1..=count).contains(n))
            .map(|n| n - 1)
    };
    let found = names()
        .position(|name| name.to_lowercase() == lower)
        .or_else(by_number)
        .or_else(|| names().position(cut));
    found.ok_or_else(|| {
        let hint = words::did_you_mean(wanted, names());
        Error::NotFound(format!(
            "{origin} has no entry `{wanted}`{hint} (`chaosgame list` shows its {count})"
        ))
    })
}
