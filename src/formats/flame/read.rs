//! A flame file to scenes.

use super::xml::{self, Element};
use super::{animation, camera, game, leftovers, look, motion_curves};
use crate::formats::collection::{Entry, Fault, ReadOptions, Remedy};
use crate::scene::Scene;
use crate::variation::Dialect;
use crate::words::exact;
use std::borrow::Cow;
use std::collections::BTreeSet;

/// Appears in the `version` attribute of a flame that chaosgame wrote.
pub const OUR_MARK: &str = "chaosgame";

/// The state of reading one flame: its dialect, and what to tell the user.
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

/// Whether `text` holds a flame's tag, other than in a name or a remark of some other format.
pub fn is_in(text: &str) -> bool {
    let starts_xml = text.trim_start().starts_with('<');
    is_chaotica(text)
        || ["<flame", "<xform", "</flame>"].iter().all(|tag| text.contains(tag))
        || text.lines().filter_map(|line| line.split_once("<flame")).any(|(before, _)| {
            let before = before.trim_start();
            starts_xml
                || !before.contains([';', '"', '#'])
                    && !before.starts_with(|c: char| c.is_ascii_digit() || c == '-')
        })
}

fn is_chaotica(text: &str) -> bool {
    text.trim_start().starts_with('<')
        && text.contains("<IFS")
        && ["<iterator", "<imaging", "<camera", "<node"].iter().any(|tag| text.contains(tag))
}

/// Blanks each `<` in the prose around the flames, as in a post or an email, since it opens no tag.
fn without_prose(text: &str) -> Cow<'_, str> {
    if text.trim_start().starts_with('<') {
        return text.into();
    }
    let cleaned = |part: &str| {
        let (prose, flame) = part.split_at(part.find("<flame").unwrap_or(0));
        prose.replace('<', " ") + flame
    };
    text.split_inclusive("</flame>").map(cleaned).collect()
}

pub fn read(text: &str, options: &ReadOptions) -> Result<Vec<Entry>, Fault> {
    if is_chaotica(text) {
        let cause = "this is a Chaotica world (.chaos), which cannot be read; open the .flame that it came from";
        return Err(Fault::at(1, cause));
    }
    let mut entries = Vec::new();
    xml::flames(&without_prose(text), |mut flame, inside| {
        let mut reading = Reading::new(&flame, inside.as_deref().unwrap_or_default());
        let scene = inside.and_then(|mut inside| {
            motion_curves::apply(&mut reading, &mut flame, &mut inside)?;
            reading.scene(&flame, &inside, options)
        });
        let skips = !(reading.unknown.is_empty() && reading.unsupported.is_empty());
        let entry =
            Entry::new(flame.get("name").unwrap_or_default(), flame.line, scene, reading.notes);
        entries.push(Entry { remedy: skips.then_some(Remedy::SkipUnsupported), ..entry });
    })?;
    if entries.is_empty() { Err(Fault::at(1, "this XML holds no <flame>")) } else { Ok(entries) }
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

fn listed<'a>(names: impl IntoIterator<Item = &'a String>) -> String {
    const MOST: usize = 12;
    let names: Vec<&str> = names.into_iter().map(String::as_str).collect();
    let more = names.len().saturating_sub(MOST);
    let rest = if more > 0 { format!(" and {more} more") } else { String::new() };
    names[..names.len() - more].join(", ") + &rest
}

impl Reading {
    fn new(flame: &Element, inside: &[Element]) -> Self {
        let version = flame.get("version").unwrap_or_default().to_lowercase();
        Self {
            dialect: dialect_of(flame, inside, &version),
            is_ours: version.contains(OUR_MARK),
            notes: Vec::new(),
            unknown: BTreeSet::new(),
            unsupported: BTreeSet::new(),
            ignored: BTreeSet::new(),
        }
    }

    pub fn is_jwildfire(&self) -> bool {
        self.dialect == Dialect::JWildfire
    }

    pub fn note(&mut self, note: String) {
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

    fn scene(
        &mut self,
        flame: &Element,
        inside: &[Element],
        options: &ReadOptions,
    ) -> Result<Scene, Fault> {
        let (mut scene, layer_weight) = game::read(self, flame, inside)?;
        camera::read(self, flame, &mut scene)?;
        look::read(self, flame, &mut scene, layer_weight)?;
        animation::read(self, flame, &mut scene);
        leftovers::check(self, flame, inside);
        let plural = if self.unknown.len() > 1 { "s" } else { "" };
        let variations = format!("the variation{plural} {}", listed(&self.unknown));
        let unsupported = (!self.unknown.is_empty()).then_some(&variations).into_iter();
        let unsupported: Vec<&str> =
            unsupported.chain(&self.unsupported).map(String::as_str).collect();
        if !unsupported.is_empty() {
            let listed = unsupported.join("; ");
            if !options.skip_unsupported {
                return Err(flame.fault(format!(
                    "it uses what cannot be drawn: {listed}. --skip-unsupported draws it without"
                )).with_remedy(Remedy::SkipUnsupported));
            }
            self.notes.push(format!("drawn without {listed}"));
        }
        if !self.ignored.is_empty() {
            self.notes.push(format!(
                "these are not known, and are passed over: {}",
                listed(&self.ignored)
            ));
        }
        Ok(scene)
    }
}
