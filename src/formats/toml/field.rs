//! Values of a parsed TOML file that know their key and line, for messages.

use crate::error::{Error, Result};
use crate::formats::text::line_of;
use crate::scene::{MAX_MAGNITUDE, check_range};
use crate::words;
use glam::DVec2;
use std::str::FromStr;
use toml::Spanned;
use toml::de::DeValue;

/// A file's text and the name that messages call it by.
#[derive(Clone, Copy)]
pub struct TomlSource<'a> {
    pub text: &'a str,
    pub origin: &'a str,
    /// False for the studio's unfinished work, which need not be a game that can be played.
    pub is_checked: bool,
}

#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub source: TomlSource<'a>,
    pub key: &'a str,
    pub value: &'a Spanned<DeValue<'a>>,
}

impl TomlSource<'_> {
    pub fn error(self, offset: usize, cause: String) -> Error {
        let line = line_of(self.text, offset);
        Error::Syntax { origin: self.origin.to_owned(), line, cause }
    }
}

impl<'a> Field<'a> {
    pub fn error(self, cause: impl AsRef<str>) -> Error {
        let key = if self.key.is_empty() { String::new() } else { format!("{}: ", self.key) };
        self.source.error(self.value.span().start, key + cause.as_ref())
    }

    /// Places the failure of a check at this field.
    pub fn blame<T>(self, checked: Result<T, String>) -> Result<T> {
        checked.map_err(|cause| self.error(cause))
    }

    /// As [`Self::blame`], for a check that unfinished work need not pass.
    pub fn check(self, checked: Result<(), String>) -> Result<()> {
        if self.source.is_checked { self.blame(checked) } else { Ok(()) }
    }

    fn expected(self, what: &str) -> Error {
        self.error(format!("expected {what}, found {}", self.value.get_ref().type_str()))
    }

    /// Requires a table with no keys but `known`.
    pub fn table(self, known: &[&str]) -> Result<Self> {
        let table = self.value.get_ref().as_table().ok_or_else(|| self.expected("a table"))?;
        let Some(key) = table.keys().find(|key| !known.contains(&key.get_ref().as_ref())) else {
            return Ok(self);
        };
        let (name, hint) =
            (key.get_ref(), words::did_you_mean(key.get_ref(), known.iter().copied()));
        let listed = if known.len() < 20 {
            format!(" (the keys here are: {})", known.join(", "))
        } else {
            String::new()
        };
        let cause = format!("unknown key `{name}`{hint}{listed}");
        Err(self.source.error(key.span().start, cause))
    }

    /// A table's values, in the order in which they are written.
    pub fn entries(self) -> Result<Vec<Self>> {
        let table = self.value.get_ref().as_table().ok_or_else(|| self.expected("a table"))?;
        let mut all: Vec<_> =
            table.iter().map(|(key, value)| Self { key: key.get_ref(), value, ..self }).collect();
        all.sort_by_key(|field| field.value.span().start);
        Ok(all)
    }

    pub fn get(self, key: &'a str) -> Option<Self> {
        self.value.get_ref().get(key).map(|value| Self { key, value, ..self })
    }

    /// Reads `key` if it is there.
    pub fn read<T>(self, key: &'a str, read: impl FnOnce(Self) -> Result<T>) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    pub fn is_table(self) -> bool {
        self.value.get_ref().is_table()
    }

    pub fn is_list(self) -> bool {
        self.value.get_ref().is_array()
    }

    pub fn list<T>(self, read: impl Fn(Self) -> Result<T>) -> Result<Vec<T>> {
        let items = self.value.get_ref().as_array().ok_or_else(|| self.expected("a list"))?;
        items.iter().map(|value| read(Self { value, ..self })).collect()
    }

    pub fn array<T, const N: usize>(self, read: impl Fn(Self) -> Result<T>) -> Result<[T; N]> {
        let wrong =
            |items: Vec<T>| self.error(format!("expected {N} items, found {}", items.len()));
        self.list(read)?.try_into().map_err(wrong)
    }

    /// The number of items in a list, or 0 for any other value.
    pub fn length(self) -> usize {
        self.value.get_ref().as_array().map_or(0, |items| items.len())
    }

    /// A string, or a number with all the digits that it was written with.
    pub fn text(self) -> Result<String> {
        match self.value.get_ref() {
            DeValue::String(text) => Ok(text.to_string()),
            DeValue::Float(number) => Ok(number.as_str().to_owned()),
            DeValue::Integer(number) if number.radix() == 10 => Ok(number.as_str().to_owned()),
            _ => Err(self.expected("a decimal number or text")),
        }
    }

    /// Parses the field as its command-line flag is parsed. A list's items are joined by commas.
    pub fn parsed<T: FromStr<Err = String>>(self) -> Result<T> {
        let text = if self.is_list() { self.list(Self::text)?.join(",") } else { self.text()? };
        self.blame(text.parse())
    }

    pub fn number(self) -> Result<f64> {
        self.blame(words::parse_number(&self.text()?))
    }

    pub fn number_in(self, low: f64, high: f64) -> Result<f64> {
        let value = self.number()?;
        self.check(check_range("it", value, low, high)).map(|()| value)
    }

    pub fn coefficient(self) -> Result<f64> {
        self.number_in(-MAX_MAGNITUDE, MAX_MAGNITUDE)
    }

    pub fn point(self) -> Result<DVec2> {
        self.array(Self::coefficient).map(DVec2::from_array)
    }

    pub fn whole(self, range: std::ops::RangeInclusive<u64>) -> Result<u64> {
        self.blame(words::parse_whole(&self.text()?, range))
    }

    pub fn flag(self) -> Result<bool> {
        self.value.get_ref().as_bool().ok_or_else(|| self.expected("true or false"))
    }
}
