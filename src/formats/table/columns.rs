//! What a table's columns mean.

use crate::words;
use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Column {
    /// 0 to 5 for a to f, in x' = ax + by + e, y' = cx + dy + f.
    Coefficient(usize),
    Weight,
}

/// One for each number of a map, in order. `None` is a number to pass over.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Columns(pub Vec<Option<Column>>);

impl Column {
    /// Reads a heading, with any emphasis, subscript or unit around it.
    pub fn named(heading: &str) -> Option<Self> {
        let heading = heading.split(['(', '[']).next()?.to_lowercase();
        let heading = heading.trim_matches(|c: char| !c.is_alphanumeric());
        let heading = ["_i", "_k", "_n"]
            .iter()
            .find_map(|subscript| heading.strip_suffix(subscript))
            .unwrap_or(heading);
        Some(match heading {
            "a" | "a11" => Self::Coefficient(0),
            "b" | "a12" => Self::Coefficient(1),
            "c" | "a21" => Self::Coefficient(2),
            "d" | "a22" => Self::Coefficient(3),
            "e" | "tx" | "dx" => Self::Coefficient(4),
            "f" | "ty" | "dy" => Self::Coefficient(5),
            "p" | "pr" | "prob" | "probability" | "probabilities" | "weight" | "weights"
            | "chance" => Self::Weight,
            _ => return None,
        })
    }
}

impl Columns {
    /// a, b, c, d, e, f and, if there are seven, the weight.
    pub fn usual(count: usize) -> Self {
        Self(
            (0..6).map(Column::Coefficient).chain([Column::Weight]).take(count).map(Some).collect(),
        )
    }

    pub fn position(&self, column: Column) -> Option<usize> {
        self.0.iter().position(|&each| each == Some(column))
    }

    /// Whether each of a to f stands exactly once, and the weight at most once.
    pub fn is_whole(&self) -> bool {
        let count = |column| self.0.iter().filter(|&&each| each == Some(column)).count();
        (0..6).all(|index| count(Column::Coefficient(index)) == 1) && count(Column::Weight) <= 1
    }
}

impl FromStr for Columns {
    type Err = String;

    /// `a,b,e,c,d,f,p`, or the same without commas. `_` passes over a number.
    fn from_str(text: &str) -> Result<Self, String> {
        let spaced = if text.contains(',') {
            text.to_owned()
        } else {
            text.split("").filter(|c| !c.trim().is_empty()).collect::<Vec<_>>().join(",")
        };
        let column = |name: &str| match name {
            "_" | "-" | "skip" => Ok(None),
            _ => Column::named(name)
                .map(Some)
                .ok_or(format!("`{name}` is none of a, b, c, d, e, f, p and _")),
        };
        let columns = Self(words::parse_list(&spaced, column)?);
        if columns.is_whole() {
            Ok(columns)
        } else {
            Err("name each of a, b, c, d, e and f once, and p at most once".to_owned())
        }
    }
}
