//! What a `[[keyframe]]` inherits from the scene before it.

use super::field::Field;
use crate::error::Result;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// Groups of mutually exclusive keys. A keyframe that sets one does not inherit the group's others.
const RIVALS: [&[&str]; 4] = [
    &["map", "polygon", "polyhedron", "julia"],
    &["cut", "ratio"],
    &["n", "vertices"],
    &["name", "vertices"],
];

/// The whole scene of `keyframe`, which says only what differs from the scene `before` it.
pub fn inherit<'a>(before: &DeValue<'a>, keyframe: Field<'a>) -> Result<Spanned<DeValue<'a>>> {
    let Some(changes) = keyframe.value.get_ref().as_table() else {
        return Err(keyframe.error("expected a table"));
    };
    if let Some(nested) = keyframe.get("keyframe") {
        return Err(nested.error("a keyframe has none of its own"));
    }
    if let Some(timing) = keyframe.get("animation") {
        return Err(timing.error("it is for the whole scene; write [animation]"));
    }
    let is_whole = keyframe.read("whole", Field::flag)?.unwrap_or_default();
    let mut table = before.as_table().filter(|_| !is_whole).cloned().unwrap_or_default();
    remove(&mut table, ["time", "keyframe", "animation"]);
    if changes.keys().any(|key| RIVALS[0].contains(&key.get_ref().as_ref())) {
        // Keys that depend on the maps are not inherited when the kind of game changes.
        let is_kept = |key: &&str| changes.contains_key(*key) && table.contains_key(*key);
        if !RIVALS[0].iter().any(is_kept) {
            remove(&mut table, ["final", "layer", "symmetry", "rule"]);
        }
    }
    overlay(&mut table, changes);
    table.remove("whole");
    Ok(Spanned::new(keyframe.value.span(), DeValue::Table(table)))
}

fn remove(table: &mut DeTable, keys: impl IntoIterator<Item = &'static str>) {
    keys.into_iter().for_each(|key| drop(table.remove(key)));
}

fn overlay<'a>(table: &mut DeTable<'a>, changes: &DeTable<'a>) {
    let is_given = |key: &str| changes.contains_key(key);
    for rivals in RIVALS.iter().filter(|rivals| rivals.iter().any(|key| is_given(key))) {
        remove(table, rivals.iter().copied().filter(|key| !is_given(key)));
    }
    for (key, change) in changes {
        // A final map is replaced and not merged, like the maps in a list.
        let merges = key.get_ref() != "final";
        match (table.get_mut(key).map(Spanned::get_mut), change.get_ref()) {
            (Some(DeValue::Table(inner)), DeValue::Table(changes)) if merges => {
                overlay(inner, changes)
            }
            _ => drop(table.insert(key.clone(), change.clone())),
        }
    }
}
