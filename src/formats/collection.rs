//! What a file holds: one entry or many, each of which may be broken by itself.

use super::Columns;
pub(super) use super::fault::{Fault, Remedy};
use crate::error::{Error, Result};
use crate::scene::{Game, Map, Scene, ZPart, affine, singular_values};
use crate::system::{Effort, System};
use crate::words;

pub(super) const MAX_ENTRIES: usize = 100_000;

/// How to read a file that is ambiguous, or that holds more than can be drawn.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The order of a table's columns, such as `"a,b,e,c,d,f,p".parse()` gives.
    pub columns: Option<Columns>,
    /// Open a flame without the parts that cannot be drawn.
    pub skip_unsupported: bool,
}

#[cfg(feature = "studio")]
impl ReadOptions {
    /// These options, but leaving out what cannot be drawn.
    pub(crate) fn skipping(&self) -> Self {
        Self { skip_unsupported: true, ..self.clone() }
    }
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub name: String,
    pub line: usize,
    pub scene: Result<Box<Scene>, Fault>,
    /// What was assumed or changed in reading the entry.
    pub notes: Vec<String>,
    /// The option, if any, that changes how the entry is read.
    #[cfg_attr(
        not(any(feature = "cli", feature = "studio")),
        expect(dead_code, reason = "for the program")
    )]
    pub remedy: Option<Remedy>,
}

/// The entries of a file, such as a pack of flames. A broken entry does not spoil the others.
#[derive(Clone, Debug)]
pub struct Collection {
    /// What messages call the file.
    pub(crate) origin: String,
    /// Never empty.
    pub(crate) entries: Vec<Entry>,
}

/// One entry of a [`Collection`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The entry's scene.
    pub scene: Scene,
    /// What was assumed or changed in reading the entry, to show to the user.
    pub notes: Vec<String>,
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
        Self { name: name.to_owned(), line, scene, notes, remedy: None }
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
    pub(crate) fn of_one(origin: String, scene: Scene) -> Self {
        let (name, scene) = (scene.name.clone(), Ok(Box::new(scene)));
        let entry = Entry { name, line: 1, scene, notes: Vec::new(), remedy: None };
        Self { origin, entries: vec![entry] }
    }

    /// The entries' names, in order. There is at least one.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.entries.iter().map(|entry| entry.name.as_str())
    }

    /// Loads the entry that `wanted` names (ignoring case) or numbers (from 1). With `None`, loads
    /// the first entry that can be drawn.
    pub fn pick(&self, wanted: Option<&str>) -> Result<Loaded> {
        self.pick_with_key(wanted).map(|(loaded, _)| loaded)
    }

    /// As [`Self::pick`], with the [`Self::key_of`] the entry that was picked.
    pub(crate) fn pick_with_key(&self, wanted: Option<&str>) -> Result<(Loaded, Option<String>)> {
        let (index, count) = (self.index_of(wanted)?, self.entries.len());
        let mut loaded = self.load(index)?;
        if wanted.is_none() && count > 1 {
            let (name, number) = (&self.entries[index].name, index + 1);
            let note = format!("using `{name}`, entry {number} of {count}; --entry picks another");
            loaded.notes.insert(0, note);
        }
        Ok((loaded, self.key_of(index)))
    }

    /// The index, from 0, of the entry that [`Self::pick`] takes.
    pub(crate) fn index_of(&self, wanted: Option<&str>) -> Result<usize> {
        if let Some(wanted) = wanted {
            return find_entry(self.names(), wanted, &self.origin);
        }
        let count = self.entries.len();
        if let Some(index) = (0..count).find(|&index| self.check(index).is_ok()) {
            return Ok(index);
        }
        // A lone entry that diverges is reported by whoever draws it; an editor can mend it.
        let Some(error) = self.check(0).err().filter(|_| count > 1) else { return Ok(0) };
        Err(Error::Scene(format!("none of the {count} entries can be drawn; the first is {error}")))
    }

    /// The text that picks entry number `index`: its name or, if that would pick another entry, its
    /// number. `None` if the file has only one entry.
    pub(crate) fn key_of(&self, index: usize) -> Option<String> {
        let name = &self.entries[index].name;
        let is_found = self.index_of(Some(name)).is_ok_and(|found| found == index);
        let key = if is_found { name.clone() } else { format!("#{}", index + 1) };
        (self.entries.len() > 1).then_some(key)
    }

    /// Why entry number `index`, from 0, cannot be drawn, if it cannot.
    pub fn check(&self, index: usize) -> Result<()> {
        let entry = self.entry(index)?;
        let scene = entry.scene.as_ref().map_err(|fault| self.error(entry, fault.clone()))?;
        let lowered = System::lower_with(scene, Effort::Quick);
        lowered.map(drop).map_err(|cause| self.error(entry, Fault::at(entry.line, cause)))
    }

    /// Loads entry number `index`, from 0.
    pub fn load(&self, index: usize) -> Result<Loaded> {
        let entry = self.entry(index)?;
        let scene = entry.scene.clone().map_err(|fault| self.error(entry, fault))?;
        Ok(Loaded { scene: *scene, notes: entry.notes.clone() })
    }

    fn entry(&self, index: usize) -> Result<&Entry> {
        self.entries.get(index).ok_or_else(|| {
            let (origin, count) = (&self.origin, self.entries.len());
            Error::NotFound(format!("{origin} has {count} entries, and none with index {index}"))
        })
    }

    fn error(&self, entry: &Entry, mut fault: Fault) -> Error {
        if self.entries.len() > 1 {
            fault.cause = format!("entry `{}`: {}", entry.name, fault.cause);
        }
        fault.in_file(&self.origin)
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
    let is_cut = |name: &str| {
        let name = name.to_lowercase();
        name.chars().take_while(|c| !c.is_whitespace()).take(FRACTINT_NAME_LENGTH).eq(lower.chars())
    };
    let number = lower.trim_start_matches('#').parse().ok().filter(|n| (1..=count).contains(n));
    let by_name = names().position(|name| name.to_lowercase() == lower);
    let found = by_name.or(number.map(|n: usize| n - 1)).or_else(|| names().position(is_cut));
    found.ok_or_else(|| {
        let hint = words::did_you_mean(wanted, names());
        Error::NotFound(format!(
            "{origin} has no entry `{wanted}`{hint} (`chaosgame list` shows its {count})"
        ))
    })
}
