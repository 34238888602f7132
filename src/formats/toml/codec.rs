//! How each kind of value is read from a scene file and written to one. Numbers read back exactly.

use super::field::Field;
use crate::error::Result;
use crate::scene::MAX_MAGNITUDE;
use crate::words::{self, exact};
use num_traits::AsPrimitive;
use std::fmt::Display;
use std::str::FromStr;

type ValueReader<T> = Box<dyn Fn(Field) -> Result<T>>;

/// Converts one kind of value from and to TOML.
pub struct Codec<T> {
    pub read: ValueReader<T>,
    /// Gives a TOML value, or an empty string if there is nothing to write.
    pub write: Box<dyn Fn(&T) -> String>,
    /// True if even the default value is written.
    pub is_always_written: bool,
}

impl<T: 'static> Codec<T> {
    pub fn new(
        read: impl Fn(Field) -> Result<T> + 'static,
        write: impl Fn(&T) -> String + 'static,
    ) -> Self {
        Self { read: Box::new(read), write: Box::new(write), is_always_written: false }
    }

    pub fn always_written(self) -> Self {
        Self { is_always_written: true, ..self }
    }

    pub fn optional(self) -> Codec<Option<T>> {
        Codec::new(
            move |field| (self.read)(field).map(Some),
            move |value| value.as_ref().map(&self.write).unwrap_or_default(),
        )
    }

    pub fn list(self) -> Codec<Vec<T>> {
        Codec::new(
            move |field| field.list(&self.read),
            move |all| list(all.iter().map(&self.write)),
        )
    }

    pub fn pair(self) -> Codec<[T; 2]> {
        Codec::new(
            move |field| field.array(&self.read),
            move |both| list(both.iter().map(&self.write)),
        )
    }
}

pub fn flag() -> Codec<bool> {
    Codec::new(|field| field.flag(), bool::to_string)
}

pub fn text() -> Codec<String> {
    Codec::new(|field| field.text(), quoted)
}

pub fn number() -> Codec<f64> {
    Codec::new(|field| field.number(), |&value| exact(value))
}

pub fn within([low, high]: [f64; 2]) -> Codec<f64> {
    Codec::new(move |field| field.number_in(low, high), |&value| exact(value))
}

pub fn coefficient() -> Codec<f64> {
    within([-MAX_MAGNITUDE, MAX_MAGNITUDE])
}

pub fn whole<T: AsPrimitive<u64>>(least: u64, most: T) -> Codec<T>
where
    u64: AsPrimitive<T>,
{
    Codec::new(
        move |field| field.whole(least..=most.as_()).map(u64::as_),
        // TOML's integers are signed, so larger ones are quoted.
        |value| i64::try_from(value.as_()).map_or_else(|_| quoted(&value.as_()), |n| n.to_string()),
    )
}

/// A value that is spelt as its command-line flag spells it.
pub fn word<T: FromStr<Err = String> + Display + 'static>() -> Codec<T> {
    Codec::new(|field| field.parsed(), quoted)
}

/// One of `choices`, by name. Messages call it a `what`.
pub fn choice<T: Copy + PartialEq>(what: &'static str, choices: &'static [(&str, T)]) -> Codec<T> {
    Codec::new(
        move |field| field.blame(words::choose(what, &field.text()?, choices)),
        |value| quoted(&words::name_of(value, choices)),
    )
}

pub fn quoted(value: &impl Display) -> String {
    toml::Value::String(value.to_string()).to_string()
}

fn joined(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}

pub fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", joined(items))
}

/// A list that is written on several lines, with `per_line` items on each.
pub fn tall_list<T>(items: &[T], per_line: usize, write: impl Fn(&T) -> String) -> String {
    let line = |items: &[T]| format!("    {},\n", joined(items.iter().map(&write)));
    format!("[\n{}]", items.chunks(per_line).map(line).collect::<String>())
}

pub fn numbers(values: &[f64]) -> String {
    list(values.iter().copied().map(exact))
}

pub fn inline_table<'a>(keys: impl IntoIterator<Item = (&'a str, String)>) -> String {
    format!("{{ {} }}", joined(keys.into_iter().map(|(key, value)| format!("{key} = {value}"))))
}
