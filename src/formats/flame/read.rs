//! A flame file to scenes.

use super::reading::Reading;
use super::xml::{self, Element};
use super::{animation, camera, game, leftovers, look, motion_curves};
use crate::formats::collection::{Entry, Fault, ReadOptions, Remedy};
use crate::scene::Scene;
use std::borrow::Cow;
use std::collections::BTreeSet;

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
            read_scene(&mut reading, &flame, &inside, options)
        });
        let skips = !(reading.unknown.is_empty() && reading.unsupported.is_empty());
        let entry =
            Entry::new(flame.get("name").unwrap_or_default(), flame.line, scene, reading.notes);
        entries.push(Entry { remedy: skips.then_some(Remedy::SkipUnsupported), ..entry });
    })?;
    if entries.is_empty() { Err(Fault::at(1, "this XML holds no <flame>")) } else { Ok(entries) }
}

fn read_scene(
    reading: &mut Reading,
    flame: &Element,
    inside: &[Element],
    options: &ReadOptions,
) -> Result<Scene, Fault> {
    let (mut scene, layer_weight) = game::read(reading, flame, inside)?;
    camera::read(reading, flame, &mut scene)?;
    look::read(reading, flame, &mut scene, layer_weight)?;
    animation::read(reading, flame, &mut scene);
    leftovers::check(reading, flame, inside);
    let plural = if reading.unknown.len() > 1 { "s" } else { "" };
    let variations = format!("the variation{plural} {}", listed(&reading.unknown));
    let unsupported = (!reading.unknown.is_empty()).then_some(&variations).into_iter();
    let unsupported: Vec<&str> =
        unsupported.chain(&reading.unsupported).map(String::as_str).collect();
    if !unsupported.is_empty() {
        let listed = unsupported.join("; ");
        if !options.skip_unsupported {
            let cause = format!(
                "it uses what cannot be drawn: {listed}. --skip-unsupported draws it without"
            );
            return Err(flame.fault(cause).with_remedy(Remedy::SkipUnsupported));
        }
        reading.notes.push(format!("drawn without {listed}"));
    }
    if !reading.ignored.is_empty() {
        let ignored = listed(&reading.ignored);
        reading.notes.push(format!("these are not known, and are passed over: {ignored}"));
    }
    Ok(scene)
}

fn listed(names: &BTreeSet<String>) -> String {
    const MOST: usize = 12;
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let more = names.len().saturating_sub(MOST);
    let rest = if more > 0 { format!(" and {more} more") } else { String::new() };
    names[..names.len() - more].join(", ") + &rest
}
