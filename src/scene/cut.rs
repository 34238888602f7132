//! How far a polygon game moves toward its target.

use crate::words;
use std::fmt;
use std::str::FromStr;

/// How far a [`Polygon`](super::Polygon) game moves toward its target.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cut {
    /// The fraction of the distance to the target, between 0 and 2.
    Value(f64),
    /// The cut at which copies of the regular polygon or solid just touch.
    Kiss,
    /// The cut above 1 that gives copies of the kissing size, by jumping past the target.
    KissOuter,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Cuts {
    /// One cut, or several laid over each other with equal points.
    Each(Vec<Cut>),
    /// Every cut between the two ends. Each walker keeps one cut.
    Sweep(Cut, Cut),
}

impl Cuts {
    pub fn single(&self) -> Option<Cut> {
        match self {
            Self::Each(cuts) if cuts.len() == 1 => Some(cuts[0]),
            _ => None,
        }
    }

    /// Reads the numbers as ratios: each is one minus its cut.
    pub fn read_as_ratios(self) -> Self {
        let convert = |cut| match cut {
            Cut::Value(ratio) => Cut::Value(1.0 - ratio),
            named => named,
        };
        match self {
            Self::Each(cuts) => Self::Each(cuts.into_iter().map(convert).collect()),
            Self::Sweep(from, to) => Self::Sweep(convert(from), convert(to)),
        }
    }
}

impl From<f64> for Cut {
    fn from(share: f64) -> Self {
        Self::Value(share)
    }
}

impl FromStr for Cut {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.trim() {
            "kiss" => Ok(Self::Kiss),
            "kiss-outer" => Ok(Self::KissOuter),
            number => words::parse_number(number)
                .map(Self::Value)
                .map_err(|cause| format!("{cause}, or kiss or kiss-outer")),
        }
    }
}

impl fmt::Display for Cut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Value(value) => value.fmt(f),
            Self::Kiss => f.write_str("kiss"),
            Self::KissOuter => f.write_str("kiss-outer"),
        }
    }
}

impl FromStr for Cuts {
    type Err = String;

    /// `A`, `A,B,...` or `A..B`.
    fn from_str(text: &str) -> Result<Self, String> {
        match text.split_once("..") {
            Some((from, to)) => Ok(Self::Sweep(from.parse()?, to.parse()?)),
            None => words::parse_list(text, str::parse).map(Self::Each),
        }
    }
}

impl fmt::Display for Cuts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sweep(from, to) => write!(f, "{from}..{to}"),
            Self::Each(cuts) => {
                f.write_str(&cuts.iter().map(Cut::to_string).collect::<Vec<_>>().join(","))
            }
        }
    }
}
