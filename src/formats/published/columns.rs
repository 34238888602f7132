//! What the names of columns and fields mean.

use super::names::{bare, is_among, is_probability};
use super::value::Unit;
use crate::words;
use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Column {
    /// 0 to 5 for a to f, in x' = ax + by + e, y' = cx + dy + f.
    Coefficient(usize),
    /// How much the x axis, 0, or the y axis, 1, is scaled. One alone stands for both.
    Scale(usize),
    /// How far the x axis, 0, or the y axis, 1, is turned, counter-clockwise.
    Angle(usize, Unit),
    Weight(Weighting),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Weighting {
    Relative,
    RunningTotals,
    /// Running totals if the weights rise to 1 or 100; otherwise relative.
    Either,
}

/// The meaning of each number in a map's row, in order. Parse one from `a,b,e,c,d,f,p`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Columns(pub(crate) Vec<Option<Column>>);

/// The names that a formula gives to a, b, c, d, e and f.
pub type Letters = [String; 6];

/// The names for each of a to f. Beside a column called `e` or `f`, its synonyms are ignored.
const COEFFICIENTS: [&str; 6] = [
    "a xx a11 m11 t11",
    "b xy a12 m12 t12",
    "c yx a21 m21 t21",
    "d yy a22 m22 t22",
    "e tx dx a13 m13 t13",
    "f ty dy a23 m23 t23",
];
/// Pairs of names that mean e and f only if no other column does.
const LAST_RESORTS: &str =
    "b0 b1,b1 b2,t0 t1,t1 t2,c1 c2,e1 e2,v1 v2,bx by,xc yc,x0 y0,h k,u v,x y";
const SCALES: &str = "s scale scaling scalefactor ratio lambda λ contraction";
const ANGLES: &str = "angle rotation rotate rot turn";
const SHIFTS: &str = "translation translate trans shift offset move o";

/// A heading's letters and digits, without its unit or a remark in brackets.
fn spelled(heading: &str) -> String {
    let lower = heading.to_lowercase().replace("horizontal", "x").replace("vertical", "y");
    let (before, after) = lower.split_once(['(', '[']).unwrap_or((&lower, ""));
    let is_subscript = !after.contains(char::is_alphabetic) || matches!(&*bare(after), "x" | "y");
    let name = bare(if is_subscript || before.trim().is_empty() { &lower } else { before });
    let units = ["degrees", "radians", "deg", "rad"];
    let without_unit = units.iter().find_map(|unit| name.strip_suffix(unit));
    without_unit.map_or(&*name, |rest| if rest.is_empty() { "angle" } else { rest }).to_owned()
}

impl Column {
    /// Reads a heading, with any emphasis, subscript or unit around it.
    pub fn named(heading: &str) -> Option<Self> {
        let lower = heading.to_lowercase();
        let unit = match () {
            () if lower.contains("deg") || lower.contains('°') => Unit::Degrees,
            () if lower.contains("rad") => Unit::Radians,
            () => Unit::None,
        };
        let name = spelled(heading);
        let subscripted = || Self::of(name.strip_suffix(['i', 'k', 'n'])?, unit);
        // `Scale r`, `Rotation θ`.
        let explained = || {
            let (word, symbol) = lower.trim().split_once(' ')?;
            [SCALES, ANGLES, SHIFTS].iter().any(|list| is_among(word, list)).then_some(())?;
            Self::of(&spelled(symbol), unit)
        };
        Self::of(&name, unit).or_else(subscripted).or_else(explained)
    }

    fn of(name: &str, unit: Unit) -> Option<Self> {
        if let Some(index) = COEFFICIENTS.iter().position(|names| is_among(name, names)) {
            return Some(Self::Coefficient(index));
        }
        let along = |list: &str| {
            let rests = |axis| name.strip_prefix(axis).into_iter().chain(name.strip_suffix(axis));
            ['x', 'y'].into_iter().position(|axis| rests(axis).any(|rest| is_among(rest, list)))
        };
        let is_total = name.starts_with("cum") || is_among(name, "cdf cp threshold thresholds");
        Some(match name {
            "r" => Self::Scale(0),
            "s" => Self::Scale(1),
            "theta" | "θ" => Self::Angle(0, unit),
            "phi" | "φ" | "ϕ" | "psi" | "ψ" => Self::Angle(1, unit),
            "weight" | "weights" => Self::Weight(Weighting::Relative),
            _ if is_total => Self::Weight(Weighting::RunningTotals),
            _ if name.len() < 20 && !name.contains(char::is_numeric) && is_probability(name) => {
                Self::Weight(Weighting::Either)
            }
            _ if is_among(name, SCALES) => Self::Scale(0),
            _ if is_among(name, ANGLES) => Self::Angle(0, unit),
            _ if let Some(axis) = along(SCALES) => Self::Scale(axis),
            _ if let Some(axis) = along(ANGLES) => Self::Angle(axis, unit),
            _ => Self::Coefficient(4 + along(SHIFTS)?),
        })
    }

    /// Whether `name` could be a column's name, given suitable other names beside it.
    pub fn may_be_named(name: &str) -> bool {
        let name = spelled(name);
        Self::named(&name).is_some()
            || LAST_RESORTS.split([' ', ',']).any(|each| each == name)
            || counted_from_one(&name).is_some_and(|name| Self::named(&name).is_some())
    }

    pub fn weighting(self) -> Option<Weighting> {
        if let Self::Weight(weighting) = self { Some(weighting) } else { None }
    }

    /// An index, 0 to 10, shared by columns that give the same quantity and so cannot both appear.
    fn slot(self) -> usize {
        match self {
            Self::Coefficient(index) => index,
            Self::Scale(axis) => 6 + axis,
            Self::Angle(axis, _) => 8 + axis,
            Self::Weight(_) => 10,
        }
    }
}

/// Converts a matrix entry's name from 0-based to 1-based: `m01` gives `m12`.
fn counted_from_one(name: &str) -> Option<String> {
    let &[letter, row @ b'0'..=b'2', column @ b'0'..=b'2'] = name.as_bytes() else { return None };
    Some([letter, row + 1, column + 1].map(char::from).iter().collect())
}

impl Columns {
    /// The coefficients in the order of `indexes` (0 is a), then the weight if `count` is 7.
    pub(crate) fn ordered(indexes: [usize; 6], count: usize) -> Self {
        let all =
            indexes.map(Column::Coefficient).into_iter().chain([Column::Weight(Weighting::Either)]);
        Self(all.take(count).map(Some).collect())
    }

    /// Interprets `names` together, as a header. `letters` come from a formula in the text.
    pub(crate) fn named(names: &[impl AsRef<str>], letters: Option<&Letters>) -> Self {
        let mut spelled: Vec<String> = names.iter().map(|name| spelled(name.as_ref())).collect();
        // `a_i` is a.
        let has_subscript = |name: &&mut String| name.len() == 2 && name.ends_with(['i', 'k', 'n']);
        spelled.iter_mut().filter(has_subscript).for_each(|name| name.truncate(1));
        let place = |wanted: &str| spelled.iter().position(|name| name == wanted);
        let letters =
            letters.filter(|letters| letters.iter().all(|letter| place(letter).is_some()));
        let from_zero = spelled.iter().any(|name| name.len() == 3 && name.ends_with("00"));
        let column = |(name, spelled): (&str, &String)| match letters {
            Some(letters) => {
                (letters.iter().position(|letter| letter == spelled).map(Column::Coefficient))
                    .or(Column::named(name).filter(|column| matches!(column, Column::Weight(_))))
            }
            None if from_zero && let Some(name) = counted_from_one(spelled) => Column::named(&name),
            None => Column::named(name),
        };
        let mut columns = Self(names.iter().map(AsRef::as_ref).zip(&spelled).map(column).collect());
        let has_matrix = (0..4).all(|index| columns.count(index) > 0);
        let [has_e, has_f] = ["e", "f"].map(|letter| letters.is_none() && place(letter).is_some());
        let mut has_weight = false;
        for (column, name) in columns.0.iter_mut().zip(&spelled) {
            // Skip a column that only repeats what other columns give.
            column.take_if(|column| match column {
                Column::Scale(_) | Column::Angle(..) => has_matrix,
                Column::Coefficient(4) => has_e && name != "e",
                Column::Coefficient(5) => has_f && name != "f",
                Column::Weight(_) => std::mem::replace(&mut has_weight, true),
                Column::Coefficient(_) => false,
            });
        }
        let pairs = LAST_RESORTS.split(',').filter_map(|pair| pair.split_once(' '));
        let pair = { pairs }.find_map(|(x, y)| place(x).zip(place(y)));
        if let (Some((x, y)), 0) = (pair, columns.count(4) + columns.count(5)) {
            [columns.0[x], columns.0[y]] = [4, 5].map(|index| Some(Column::Coefficient(index)));
        }
        // Reject names that imply a third dimension, or letters along the rows of a 3×3 matrix.
        let is_larger = spelled.iter().any(|name| is_among(name, "tz dz b3 t3 zz z0 a14 m14 m03"));
        if is_larger || letters.is_none() && place("g").and(place("h")).is_some() {
            columns.0.fill(None);
        }
        columns
    }

    fn count(&self, slot: usize) -> usize {
        self.0.iter().flatten().filter(|column| column.slot() == slot).count()
    }

    /// The index and value of the column that matches `kind`, ignoring its unit or weighting.
    pub(crate) fn find(&self, kind: Column) -> Option<(usize, Column)> {
        let place = self.0.iter().position(|each| each.map(Column::slot) == Some(kind.slot()))?;
        Some((place, self.0[place]?))
    }

    pub(crate) fn weight(&self) -> Option<(usize, Weighting)> {
        let (place, column) = self.find(Column::Weight(Weighting::Either))?;
        Some((place, column.weighting()?))
    }

    /// Whether the columns give scales and angles in place of a matrix.
    pub(crate) fn is_polar(&self) -> bool {
        self.count(6) + self.count(7) > 0
    }

    /// Whether the columns define a complete map, with no quantity given twice.
    pub(crate) fn is_whole(&self) -> bool {
        let matrix = usize::from(!self.is_polar());
        (0..4).all(|slot| self.count(slot) == matrix)
            && (4..6).all(|slot| self.count(slot) == 1)
            && (6..10).all(|slot| self.count(slot) <= 1 - matrix)
            && self.count(10) <= 1
    }

    /// The columns' names as `--columns` spells them, separated by spaces.
    pub(crate) fn spelled_out(&self) -> String {
        const NAMES: [&str; 11] = ["a", "b", "c", "d", "e", "f", "r", "s", "theta", "phi", "p"];
        let names = self.0.iter().map(|column| column.map_or("_", |column| NAMES[column.slot()]));
        names.collect::<Vec<_>>().join(" ")
    }

    /// The columns without the skipped ones.
    pub(crate) fn known(&self) -> Self {
        Self(self.0.iter().copied().filter(Option::is_some).collect())
    }

    pub(crate) fn without_weight(&self) -> Self {
        let is_kept = |column: &Option<Column>| !matches!(column, Some(Column::Weight(_)));
        Self(self.0.iter().copied().filter(is_kept).collect())
    }
}

impl FromStr for Columns {
    type Err = String;

    /// Parses `a,b,e,c,d,f,p`, with or without the commas. `_` skips a number.
    fn from_str(text: &str) -> Result<Self, String> {
        let names: Vec<String> = match text.contains(',') {
            true => words::parse_list(text, |name| Ok(name.to_owned()))?,
            false => text.chars().filter(|c| !c.is_whitespace()).map(String::from).collect(),
        };
        let is_skipped = |name: &str| is_among(name, "_ - skip");
        if let Some(name) =
            names.iter().find(|name| !is_skipped(name) && !Column::may_be_named(name))
        {
            return Err(format!("`{name}` is none of a, b, c, d, e, f, p, r, s, theta, phi and _"));
        }
        let columns = Self::named(&names, None);
        let all_count =
            columns.0.iter().zip(&names).all(|(column, name)| column.is_some() || is_skipped(name));
        if columns.is_whole() && all_count {
            return Ok(columns);
        }
        Err("name each of a, b, c, d, e and f once, and p at most once; r, s, theta and phi may \
             stand in place of a to d"
            .to_owned())
    }
}
