//! A map's variations.
//!
//! In a table, each is `name = weight` or `name = { amount = weight, parameter = value, ... }`.
//! In a list, where a variation may come twice, each is `{ name = "...", amount = weight, ... }`.
//! A user's formula is the variation `formula`, with its `text` in place of parameters. The map's
//! own `formula` key is short for a first variation of amount 1.

use super::codec::{Codec, choice, coefficient, flag, inline_table, list, quoted};
use super::field::Field;
use super::keys::{self, Keys, Written};
use crate::error::Result;
use crate::variation::{Dialect, Phase, Variation};

/// The `dialect` and `preserve_z` that variations inherit from their map, unless they set their own.
type SharedKeys = (Dialect, bool);

fn dialect() -> Codec<Dialect> {
    choice("dialect", &Dialect::NAMES)
}

fn shared_keys(keys: &mut Keys, shared: &mut SharedKeys) {
    keys.add("dialect", &mut shared.0, dialect());
    keys.add("preserve_z", &mut shared.1, flag());
}

fn variation_keys(keys: &mut Keys, variation: &mut Variation) {
    keys.add("amount", &mut variation.weight, coefficient().always_written());
    keys.add("stage", &mut variation.phase, choice("stage", &Phase::NAMES));
    keys.add("dialect", &mut variation.dialect, dialect());
    keys.add("preserve_z", &mut variation.preserves_z, flag());
    for (parameter, value) in &mut variation.parameters {
        if let Some(name) = parameter.built_in_name() {
            keys.add(name, value, coefficient().always_written());
        }
    }
}

fn read_formula(text: Field) -> Result<Variation> {
    text.blame(Variation::from_formula(&text.text()?, 1.0).map_err(|error| error.to_string()))
}

pub fn read(map: Field) -> Result<Vec<Variation>> {
    let maps_dialect = map.read("dialect", dialect().read)?.unwrap_or_default();
    let preserves_z = map.read("preserve_z", Field::flag)?.unwrap_or_default();
    let read = |name: &str, entry: Field, other_keys: &[&str]| {
        // The dialect decides which parameters there are.
        let dialect = entry.read("dialect", dialect().read)?.unwrap_or(maps_dialect);
        let mut other_keys = other_keys.to_vec();
        let found = if name == "formula" {
            other_keys.push("text");
            let missing = || entry.error("give the formula as { amount = 1, text = \"...\" }");
            Variation { dialect, ..read_formula(entry.get("text").ok_or_else(missing)?)? }
        } else {
            entry.blame(Variation::with_parameters((name, dialect), 1.0, &[]))?
        };
        let mut variation = Variation { preserves_z, ..found };
        match entry.is_table() {
            true => keys::read(entry, variation_keys, &mut variation, &other_keys)?,
            false => variation.weight = entry.coefficient()?,
        }
        Ok(variation)
    };
    let first = map.read("formula", read_formula)?;
    let listed = match map.get("variations") {
        None => Ok(Vec::new()),
        Some(all) if all.is_list() => all.list(|entry| {
            let name = entry.get("name").ok_or_else(|| entry.error("each needs a `name`"))?;
            read(&name.text()?, entry, &["name"])
        }),
        Some(all) => all.entries()?.into_iter().map(|entry| read(entry.key, entry, &[])).collect(),
    };
    Ok(first.into_iter().chain(listed?).collect())
}

pub fn write(variations: &mut [Variation]) -> Written {
    let is_plain = |term: &&Variation| {
        (term.weight, term.phase, (term.dialect, term.preserves_z))
            == (1.0, Phase::Sum, SharedKeys::default())
    };
    match variations.first().filter(is_plain).and_then(Variation::formula_text) {
        Some(text) => [vec![("formula", quoted(&text))], listed(&mut variations[1..])].concat(),
        None => listed(variations),
    }
}

fn listed(variations: &mut [Variation]) -> Written {
    let Some(&Variation { dialect, preserves_z, .. }) = variations.first() else {
        return Vec::new();
    };
    let names: Vec<String> = variations.iter().map(Variation::name).collect();
    let all = names.iter().zip(variations).map(|(name, variation)| {
        let phase = Variation::look_up(name, variation.dialect).map_or(Phase::Sum, |found| found.1);
        let mut default = Variation { phase, dialect, preserves_z, ..variation.clone() };
        let mut keys = keys::write(variation_keys, variation, &mut default);
        keys.extend(variation.formula_text().map(|text| ("text", quoted(&text))));
        (name, keys)
    });
    let text = if names.iter().enumerate().any(|(place, name)| names[..place].contains(name)) {
        list(all.map(|(name, keys)| inline_table([("name", quoted(name))].into_iter().chain(keys))))
    } else {
        let value =
            |mut keys: Written| if keys.len() == 1 { keys.remove(0).1 } else { inline_table(keys) };
        inline_table(all.map(|(name, keys)| (name.as_str(), value(keys))))
    };
    let shared = keys::write(shared_keys, &mut (dialect, preserves_z), &mut SharedKeys::default());
    [shared, vec![("variations", text)]].concat()
}
