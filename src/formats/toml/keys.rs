//! Reads or writes a table, given a function that lists its keys.

use super::codec::Codec;
use super::field::Field;
use crate::error::{Error, Result};

pub const VERSION: u64 = 1;
/// The keys at the top level of a scene file.
pub const KEYS: [&str; 20] = [
    "version",
    "name",
    "description",
    "map",
    "polygon",
    "polyhedron",
    "julia",
    "final",
    "layer",
    "projection",
    "fuse",
    "symmetry",
    "rule",
    "camera",
    "look",
    "tone",
    "render",
    "transition",
    "animation",
    "keyframe",
];

/// Calls [`Keys::add`] for each key of a table, in the order in which they are written.
pub type KeyList<T> = fn(&mut Keys, &mut T);

/// Keys, each with its value as TOML.
pub type Written = Vec<(&'static str, String)>;

#[derive(Default)]
pub struct Keys<'a> {
    /// The table that is being read; `None` when writing.
    table: Option<Field<'a>>,
    first_error: Option<Error>,
    names: Vec<&'static str>,
    /// When writing: each key's value as TOML, and whether to write it even if it is the default.
    texts: Vec<(String, bool)>,
}

impl Keys<'_> {
    pub fn add<T>(&mut self, name: &'static str, value: &mut T, codec: Codec<T>) {
        self.names.push(name);
        match self.table.map(|table| table.read(name, codec.read)) {
            None => self.texts.push(((codec.write)(value), codec.is_always_written)),
            Some(Ok(Some(given))) => *value = given,
            Some(Ok(None)) => {}
            Some(Err(error)) => _ = self.first_error.get_or_insert(error),
        }
    }
}

/// Sets the parts of `value` that `table` gives. Its only unlisted keys may be the `others`.
pub fn read<T>(table: Field, list: KeyList<T>, value: &mut T, others: &[&str]) -> Result<()> {
    let mut keys = Keys { table: Some(table), ..Keys::default() };
    list(&mut keys, value);
    table.table(&[others, &keys.names].concat())?;
    keys.first_error.map_or(Ok(()), Err)
}

/// The keys in which `value` differs from `default`.
pub fn write<T>(list: KeyList<T>, value: &mut T, default: &mut T) -> Written {
    let (mut keys, mut defaults) = (Keys::default(), Keys::default());
    list(&mut keys, value);
    list(&mut defaults, default);
    let texts = keys.texts.into_iter().zip(defaults.texts);
    let texts =
        texts.map(|((text, always), (default, _))| (always || text != default).then_some(text));
    keys.names.into_iter().zip(texts).filter_map(|(name, text)| Some((name, text?))).collect()
}
