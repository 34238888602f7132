//! What an expression stands for, and its arithmetic.
//!
//! Scalars are affine in x and y, with complex factors. So `0.5x + 1`, `A*z + b` and `(1 + i)z/2`
//! all work out by the same few rules.

use super::names::Key;
use glam::DVec2;
use std::ops::Range;

const NOT_AFFINE: &str = "it is not affine";
const MISFIT: &str = "the sizes of its parts do not fit";

/// The unit that a number was written with. Angles of either kind are held in radians.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Unit {
    #[default]
    None,
    Percent,
    Radians,
    Degrees,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Number {
    pub value: f64,
    pub unit: Unit,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scalar {
    /// The complex factors of x, y and 1.
    terms: [DVec2; 3],
    unit: Unit,
}

#[derive(Clone, Debug)]
pub enum Value {
    Scalar(Scalar),
    List(List),
    Text(String),
    /// A name that has no value.
    Word(String),
    /// An expression that could not be evaluated. `moves` is true if it depends on the point.
    Unknown {
        cause: String,
        moves: bool,
    },
}

/// How a list is delimited in the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Brackets,
    /// Items side by side, with no brackets.
    Bare,
    /// The arguments of an unknown function.
    Call,
}

#[derive(Clone, Debug)]
pub struct List {
    pub items: Vec<Item>,
    pub form: Form,
    /// The positions of the list's tokens.
    pub span: Range<usize>,
    /// If the list came from a variable, the position of the item that assigned the variable.
    pub source: Option<usize>,
    size: usize,
    depth: usize,
}

#[derive(Clone, Debug)]
pub struct Item {
    pub key: Option<Box<Key>>,
    pub value: Value,
    /// The position of the item's first token.
    pub position: usize,
    /// The position just after the item's last token.
    pub end: usize,
    /// Whether the item only copies a variable, as `x = next_x` does.
    pub is_copy: bool,
}

impl From<f64> for Number {
    fn from(value: f64) -> Self {
        Self { value, unit: Unit::None }
    }
}

impl Scalar {
    pub const I: Self = Self::of([DVec2::ZERO, DVec2::ZERO, DVec2::Y]);
    /// x + iy.
    pub const POINT: Self = Self::of([DVec2::X, DVec2::Y, DVec2::ZERO]);
    pub const AXES: [Self; 2] = [
        Self::of([DVec2::X, DVec2::ZERO, DVec2::ZERO]),
        Self::of([DVec2::ZERO, DVec2::X, DVec2::ZERO]),
    ];

    const fn of(terms: [DVec2; 3]) -> Self {
        Self { terms, unit: Unit::None }
    }

    fn complex(value: DVec2) -> Self {
        Self::of([DVec2::ZERO, DVec2::ZERO, value])
    }

    fn constant(&self) -> Option<DVec2> {
        (self.terms[..2] == [DVec2::ZERO; 2]).then_some(self.terms[2])
    }

    /// The factors of x, y and 1, if they are real.
    pub fn real(&self) -> Option<[f64; 3]> {
        self.terms.iter().all(|term| term.y == 0.0).then(|| self.terms.map(|term| term.x))
    }

    /// The real and imaginary parts.
    pub fn parts(&self) -> [Self; 2] {
        [0, 1].map(|part| Self::of(self.terms.map(|term| DVec2::X * term[part])))
    }

    pub fn conjugate(self) -> Self {
        Self::of(self.terms.map(|term| term.with_y(-term.y)))
    }

    fn plus(self, other: Self) -> Self {
        let terms = [0, 1, 2].map(|term| self.terms[term] + other.terms[term]);
        Self { terms, unit: self.unit.max(other.unit) }
    }

    fn times(self, other: Self) -> Option<Self> {
        let (factor, rest) = match self.constant() {
            Some(factor) => (factor, other),
            None => (other.constant()?, self),
        };
        let terms = rest.terms.map(|term| factor.rotate(term));
        Some(Self { terms, unit: self.unit.max(other.unit) })
    }

    fn over(self, other: Self) -> Option<Self> {
        let by = other.constant()?;
        let divide = |term: DVec2| match by.y {
            0.0 => term / by.x,
            _ => by.with_y(-by.y).rotate(term) / by.length_squared(),
        };
        // `x*180/pi` is in degrees, like a plain number.
        let unit = if other.unit == Unit::None { self.unit } else { Unit::None };
        Some(Self { terms: self.terms.map(divide), unit })
    }
}

impl List {
    pub fn new(items: Vec<Item>, form: Form, span: Range<usize>) -> Self {
        let size = 1 + items.iter().map(|item| item.value.size()).sum::<usize>();
        let depth = 1 + items.iter().map(|item| item.value.depth()).max().unwrap_or(0);
        Self { items, form, span, source: None, size, depth }
    }

    /// The items that have no key and are not quoted text.
    pub fn entries(&self) -> impl Iterator<Item = &Item> {
        self.items.iter().filter(|item| item.key.is_none() && !matches!(item.value, Value::Text(_)))
    }
}

impl Item {
    pub fn new(value: Value, position: usize) -> Self {
        Self { key: None, value, position, end: position, is_copy: false }
    }
}

impl From<Number> for Value {
    fn from(Number { value, unit }: Number) -> Self {
        Self::from(Scalar { unit, ..Scalar::complex(DVec2::new(value, 0.0)) })
    }
}

impl From<f64> for Value {
    fn from(value: f64) -> Self {
        Number::from(value).into()
    }
}

impl From<Scalar> for Value {
    fn from(scalar: Scalar) -> Self {
        if scalar.terms.iter().all(|term| term.is_finite()) {
            Self::Scalar(scalar)
        } else {
            Self::unknown("a value is not a finite number", &[])
        }
    }
}

impl Value {
    /// A value that could not be computed from `parts`. A part's own cause overrides `cause`.
    pub fn unknown(cause: &str, parts: &[&Self]) -> Self {
        let cause = parts.iter().find_map(|part| part.cause()).unwrap_or_else(|| cause.to_owned());
        Self::Unknown { cause, moves: parts.iter().any(|part| part.moves()) }
    }

    pub fn vector(values: impl IntoIterator<Item = Self>, position: usize) -> Self {
        let items = values.into_iter().map(|value| Item::new(value, position));
        Self::List(List::new(items.collect(), Form::Brackets, position..position))
    }

    pub fn matrix(rows: Vec<Vec<Self>>, position: usize) -> Self {
        let row = |mut row: Vec<Self>| match row.len() {
            1 => row.remove(0),
            _ => Self::vector(row, position),
        };
        row(rows.into_iter().map(row).collect())
    }

    /// Why a `Word` or an `Unknown` could not be evaluated; `None` for other values.
    pub fn cause(&self) -> Option<String> {
        match self {
            Self::Word(name) => Some(format!("`{name}` is not a finite number or a known name")),
            Self::Unknown { cause, .. } => Some(cause.clone()),
            _ => None,
        }
    }

    /// Whether the value depends on the point (x, y).
    pub fn moves(&self) -> bool {
        match self {
            Self::Scalar(scalar) => scalar.constant().is_none(),
            Self::List(list) => list.items.iter().any(|item| item.value.moves()),
            Self::Unknown { moves, .. } => *moves,
            Self::Text(_) | Self::Word(_) => false,
        }
    }

    pub fn size(&self) -> usize {
        match self {
            Self::List(list) => list.size,
            Self::Text(text) | Self::Word(text) | Self::Unknown { cause: text, .. } => {
                1 + text.len() / 64
            }
            Self::Scalar(_) => 1,
        }
    }

    pub fn depth(&self) -> usize {
        if let Self::List(list) = self { list.depth } else { 0 }
    }

    fn position(&self) -> usize {
        if let Self::List(list) = self { list.span.start } else { 0 }
    }

    pub fn number(&self) -> Option<Number> {
        let Self::Scalar(scalar) = self else { return None };
        let value = scalar.constant().filter(|value| value.y == 0.0)?.x;
        Some(Number { value, unit: scalar.unit })
    }

    /// A list's entries.
    pub fn values(&self) -> Option<Vec<&Self>> {
        let Self::List(list) = self else { return None };
        Some(list.entries().map(|item| &item.value).collect())
    }

    /// The rows, if the value is a matrix: a list of flat lists of equal length.
    fn rows(&self) -> Option<Vec<Vec<&Self>>> {
        let rows: Vec<_> = self.values()?.into_iter().map(Self::values).collect::<Option<_>>()?;
        let is_flat = |row: &Vec<&Self>| row.iter().all(|value| value.depth() == 0);
        let width = rows.first()?.len();
        (width > 0 && rows.iter().all(|row| row.len() == width && is_flat(row))).then_some(rows)
    }

    /// Whether the value is a matrix of at most 3×3, which could act on the point.
    pub fn is_linear_map(&self) -> bool {
        self.size() <= 16 && self.rows().is_some_and(|rows| rows.len() <= 3 && rows[0].len() <= 3)
    }

    pub fn transposed(&self) -> Self {
        let Some(rows) = self.rows() else { return self.clone() };
        let column = |index: usize| rows.iter().map(|row| row[index].clone()).collect();
        Self::matrix((0..rows[0].len()).map(column).collect(), self.position())
    }

    /// Expands a scalar that stands for a point into two coordinates: `z/2`, or `x/2` for vector x.
    fn as_vector(&self) -> Option<Self> {
        let Self::Scalar(scalar) = self else { return None };
        let point = match scalar.real() {
            None => *scalar,
            Some([factor, 0.0, 0.0]) if factor != 0.0 => {
                Scalar::POINT.times(Scalar::complex(DVec2::X * factor))?
            }
            Some(_) => return None,
        };
        Some(Self::vector(point.parts().map(Self::Scalar), 0))
    }

    /// Applies `operation` to the entries of two lists of one length, or of a list and a number.
    fn each(&self, other: &Self, operation: fn(&Self, &Self) -> Self) -> Self {
        let rebuilt = |list: &List, values: &mut dyn Iterator<Item = Self>| {
            let items = list.entries().zip(values).map(|(old, new)| Item::new(new, old.position));
            Self::List(List::new(items.collect(), Form::Brackets, list.span.clone()))
        };
        match (self, other) {
            (Self::List(left), Self::List(right))
                if left.entries().count() == right.entries().count() =>
            {
                let pairs = left.entries().zip(right.entries());
                rebuilt(right, &mut pairs.map(|(a, b)| operation(&a.value, &b.value)))
            }
            (Self::List(list), _) if other.number().is_some() => {
                rebuilt(list, &mut list.entries().map(|item| operation(&item.value, other)))
            }
            (_, Self::List(list)) if self.number().is_some() => {
                rebuilt(list, &mut list.entries().map(|item| operation(self, &item.value)))
            }
            _ => Self::unknown(MISFIT, &[self, other]),
        }
    }

    pub fn plus(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Scalar(left), Self::Scalar(right)) => left.plus(*right).into(),
            (Self::List(_), point) | (point, Self::List(_))
                if let Some(vector) = point.as_vector() =>
            {
                vector.plus(if self.depth() > 0 { self } else { other })
            }
            _ => self.each(other, Self::plus),
        }
    }

    pub fn negated(&self) -> Self {
        Self::from(-1.0).times(self)
    }

    /// Matrices multiply as matrices, and vectors entry by entry.
    pub fn times(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Scalar(left), Self::Scalar(right)) => left
                .times(*right)
                .map_or_else(|| Self::unknown(NOT_AFFINE, &[self, other]), Self::from),
            _ if self.number().is_some() || other.number().is_some() => {
                self.each(other, Self::times)
            }
            _ if self.is_linear_map() || other.is_linear_map() => self.dot(other),
            _ => self.each(other, Self::times),
        }
    }

    pub fn dot(&self, other: &Self) -> Self {
        let is_small = self.size().max(other.size()) <= 16;
        let product = match (self.rows(), other.rows()) {
            _ if !is_small => None,
            (Some(rows), Some(_)) => {
                let row =
                    |row: &Vec<&Self>| Self::vector(row.iter().copied().cloned(), 0).dot(other);
                Some(Self::vector(rows.iter().map(row), self.position()))
            }
            (Some(rows), None) => {
                let point = other.as_operand(rows[0].len());
                let entries = rows.iter().map(|row| inner_product(row, &point.values()?));
                entries.collect::<Option<Vec<_>>>().map(|row| Self::vector(row, self.position()))
            }
            (None, Some(_)) => Some(other.transposed().dot(self)),
            (None, None) => self
                .values()
                .and_then(|row| inner_product(&row, &other.as_operand(row.len()).values()?)),
        };
        product.unwrap_or_else(|| Self::unknown(MISFIT, &[self, other]))
    }

    /// The value as a vector for a matrix of `width` columns. An unknown is taken to be the point.
    fn as_operand(&self, width: usize) -> Self {
        let is_unknown = |value: &Self| value.cause().is_some() && !value.moves();
        let is_point = match self {
            Self::Scalar(scalar) => [Scalar::POINT, Scalar::AXES[0]].contains(scalar),
            Self::List(list) => list.entries().all(|item| is_unknown(&item.value)),
            _ => is_unknown(self),
        };
        if !is_point {
            return self.as_vector().unwrap_or_else(|| self.clone());
        }
        let coordinates = Scalar::AXES.map(Self::Scalar).into_iter().chain([1.0.into()]);
        Self::vector(coordinates.take(width), 0)
    }

    pub fn over(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Scalar(left), Self::Scalar(right)) => left
                .over(*right)
                .map_or_else(|| Self::unknown(NOT_AFFINE, &[self, other]), Self::from),
            _ => self.each(other, Self::over),
        }
    }

    pub fn power(&self, exponent: &Self) -> Self {
        match (self, self.number(), exponent.number()) {
            (Self::List(_), ..) if matches!(exponent, Self::Word(name) if name == "T") => {
                self.transposed()
            }
            (_, Some(base), Some(exponent)) => base.value.powf(exponent.value).into(),
            (Self::Word(name), ..) if name.eq_ignore_ascii_case("e") => exponent.exp(),
            _ => Self::unknown(NOT_AFFINE, &[self, exponent]),
        }
    }

    pub fn exp(&self) -> Self {
        match self {
            Self::Scalar(scalar) if let Some(power) = scalar.constant() => {
                Scalar::complex(DVec2::from_angle(power.y) * power.x.exp()).into()
            }
            _ => Self::unknown(NOT_AFFINE, &[self]),
        }
    }
}

fn inner_product(left: &[&Value], right: &[&Value]) -> Option<Value> {
    let terms = left.iter().zip(right).map(|(left, right)| left.times(right));
    let is_flat = left.iter().chain(right).all(|value| value.depth() == 0);
    (is_flat && left.len() == right.len()).then(|| terms.reduce(|sum, term| sum.plus(&term)))?
}
