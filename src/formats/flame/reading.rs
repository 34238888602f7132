//! What every part of the reader shares: a flame's dialect, and the notes for the user.

use super::xml::Element;
use crate::variation::Dialect;
use crate::words::exact;
use std::collections::BTreeSet;

/// Appears in the `version` attribute of a flame that chaosgame wrote.
pub const OUR_MARK: &str = "chaosgame";

/// The state of reading one flame: its dialect, and what to tell the user.
#[derive(Default)]
pub struct Reading {
    pub dialect: Dialect,
    pub is_ours: bool,
    pub notes: Vec<String>,
    /// Variations that cannot be drawn. Other such features go in `unsupported`.
    pub unknown: BTreeSet<String>,
    pub unsupported: BTreeSet<String>,
    /// Attributes that may matter, and are passed over.
    pub ignored: BTreeSet<String>,
}

fn dialect_of(flame: &Element, inside: &[Element], version: &str) -> Dialect {
    let names = || inside.iter().chain([flame]).flat_map(|element| &element.attributes);
    let has = |end: &str| names().any(|(name, _)| name.ends_with(end));
    match () {
        _ if version.contains("ember") => Dialect::Fractorium,
        _ if ["apophysis", "flam3h", "chaotica"].iter().any(|name| version.contains(name)) => {
            Dialect::Apophysis
        }
        // JWildfire's first releases give only a number as `version`, so look at attributes too.
        _ if version.contains("jwildfire") || has("cam_zoom") || has("_fx_priority") => {
            Dialect::JWildfire
        }
        _ if flame.name == "jwf-flame" => Dialect::JWildfire,
        _ if version.is_empty() && ["new_linear", "plugins", "cam_pitch"].into_iter().any(has) => {
            Dialect::Apophysis
        }
        _ => Dialect::Flam3,
    }
}

impl Reading {
    pub fn new(flame: &Element, inside: &[Element]) -> Self {
        let version = flame.get("version").unwrap_or_default().to_lowercase();
        let dialect = dialect_of(flame, inside, &version);
        Self { dialect, is_ours: version.contains(OUR_MARK), ..Self::default() }
    }

    pub fn is_jwildfire(&self) -> bool {
        self.dialect == Dialect::JWildfire
    }

    pub fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.notes.contains(&note) && self.notes.len() < 100 {
            self.notes.push(note);
        }
    }

    pub fn within(&mut self, name: &str, value: f64, [low, high]: [f64; 2]) -> f64 {
        let held = value.max(low).min(high);
        if held != value {
            self.note(format!("{name} is taken as {}, not {}", exact(held), exact(value)));
        }
        held
    }
}
