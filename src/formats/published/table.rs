//! The result of every layout: rows of numbers in a known order, and the maps that they make.

use super::columns::{Column, Columns, Weighting};
use super::value::{Number, Unit};
use crate::formats::collection::Fault;
use std::f64::consts::TAU;

pub const FORMULA: &str = "x' = ax + by + e, y' = cx + dy + f";
pub const LAYOUT: &str = "a layout that works is a line for each map, such as \
    `0.5 0 0 0.5 1 0 0.25` for a b c d e f and an optional weight; --columns gives another order";
const MAX_MAPS_SHOWN: usize = 8;

/// The numbers of one map, and the line where they start.
#[derive(Clone, Debug)]
pub struct MapRow {
    pub line: usize,
    pub numbers: Vec<Number>,
}

/// The maps of one system.
#[derive(Clone, Debug, Default)]
pub struct MapTable {
    pub maps: Vec<[f64; 6]>,
    /// Each map's z part; empty unless the maps are 3D.
    pub z_parts: Vec<crate::scene::ZPart>,
    pub weights: Option<Vec<f64>>,
    pub notes: Vec<String>,
    /// Whether `--columns` can set the order of the table's numbers.
    pub takes_columns: bool,
    pub is_from_code: bool,
}

/// A system that was found in a text, whether or not it could be read.
pub struct Found {
    /// The system's name, used if the text has several systems.
    pub title: String,
    /// Whether `title` is used even if this is the only system.
    pub is_named: bool,
    pub line: usize,
    /// How many maps the system seems to have.
    pub count: usize,
    pub table: Result<MapTable, Fault>,
}

impl MapRow {
    pub fn values(&self) -> Vec<f64> {
        self.numbers.iter().map(|number| number.value).collect()
    }
}

impl Found {
    /// Whether the table could be read, and has more than one map.
    pub fn is_system(&self) -> bool {
        self.count > 1 && self.table.is_ok()
    }
}

/// The fault for a number of weights that differs from the number of maps.
pub fn misfit(line: usize, found: usize, what: &str, maps: usize) -> Fault {
    Fault::at(line, format!("there are {found} {what} here, but {maps} maps were found"))
}

pub fn column(rows: &[MapRow], place: usize) -> Vec<f64> {
    rows.iter().map(|row| row.numbers[place].value).collect()
}

/// Whether `values` could be probabilities or percentages, allowing for rounding.
pub fn are_chances(values: &[f64]) -> bool {
    let sum: f64 = values.iter().sum();
    values.iter().all(|&p| p >= 0.0)
        && [1.0, 100.0].iter().any(|all| (sum / all - 1.0).abs() < 0.021)
}

pub fn are_running_totals(values: &[f64]) -> bool {
    let rise = values.len() > 1 && values[0] > 0.0 && values.is_sorted_by(|a, b| a < b);
    rise && are_chances(&values[values.len() - 1..]) && !are_chances(values)
}

pub fn same_lengths(rows: &[MapRow]) -> Result<(), Fault> {
    let usual = rows.iter().map(|row| row.numbers.len()).max().unwrap_or_default();
    rows.iter().find(|row| row.numbers.len() != usual).map_or(Ok(()), |odd| {
        let count = odd.numbers.len();
        let cause = format!("this line has {count} numbers in a row where another has {usual}");
        Err(Fault::at(odd.line, cause))
    })
}

/// Swaps rows and columns. `rows` must be non-empty and of equal length.
pub fn transposed(rows: &[MapRow]) -> Vec<MapRow> {
    let numbers = |map: usize| rows.iter().map(|row| row.numbers[map]).collect();
    (0..rows[0].numbers.len())
        .map(|map| MapRow { line: rows[0].line, numbers: numbers(map) })
        .collect()
}

impl MapTable {
    /// Builds the maps from `rows`. `columns` must define a complete map (`is_whole`).
    pub fn of(rows: &[MapRow], columns: &Columns) -> Result<Self, Fault> {
        if let Some(row) = rows.iter().find(|row| row.numbers.len() != columns.0.len()) {
            let (count, wanted) = (row.numbers.len(), columns.0.len());
            let cause = format!("a map here has {count} numbers, for {wanted} columns");
            return Err(Fault::at(row.line, cause));
        }
        let mut table = Self { takes_columns: true, ..Self::default() };
        let place = |kind| columns.find(kind).map(|(place, _)| place);
        let either = |kind: fn(usize) -> Column, axis: usize| {
            columns.find(kind(axis)).or(columns.find(kind(1 - axis)))
        };
        let scales = [0, 1].map(|axis| either(Column::Scale, axis));
        let angles = [0, 1].map(|axis| either(|axis| Column::Angle(axis, Unit::None), axis));
        let unit = table.angle_unit(rows, angles);
        let map = |row: &MapRow| {
            let value =
                |index| place(Column::Coefficient(index)).map_or(0.0, |at| row.numbers[at].value);
            let mut map: [f64; 6] = std::array::from_fn(value);
            if let [Some((r, _)), Some((s, _))] = scales {
                let turn = |angle: Option<(usize, _)>| {
                    sin_cos(angle.map_or(Number::default(), |(at, _)| row.numbers[at]), unit)
                };
                let ([theta, phi], r, s) =
                    (angles.map(turn), row.numbers[r].value, row.numbers[s].value);
                map[..4].copy_from_slice(&[r * theta.1, 0.0 - s * phi.0, r * theta.0, s * phi.1]);
            }
            map
        };
        table.maps = rows.iter().map(map).collect();
        if let Some((place, weighting)) = columns.weight() {
            table.take_weights(rows, place, weighting)?;
        }
        Ok(table)
    }

    pub fn take_weights(
        &mut self,
        rows: &[MapRow],
        place: usize,
        how: Weighting,
    ) -> Result<(), Fault> {
        self.set_weights(column(rows, place), how);
        let mut weights = rows.iter().map(|row| (row.line, row.numbers[place].value));
        let negative = |(line, weight)| Fault::at(line, format!("the weight {weight} is negative"));
        weights.find(|weight| weight.1 < 0.0).map(negative).map_or(Ok(()), Err)
    }

    /// A note that shows the first maps, for a reader to compare with the source.
    pub fn shown(&self) -> String {
        let line = |(index, map): (usize, &[f64; 6])| {
            let numbers = map.iter().chain(self.weights.iter().map(|weights| &weights[index]));
            let rounded = |&value: &f64| format!(" {:>7}", (value * 1e4).round() / 1e4 + 0.0);
            numbers.map(rounded).fold("\n".to_owned(), |line, number| line + &number)
        };
        let lines: String = self.maps.iter().enumerate().take(MAX_MAPS_SHOWN).map(line).collect();
        let more = if self.maps.len() > MAX_MAPS_SHOWN { "\n ... `info` shows all" } else { "" };
        format!("{} maps were read, as a b c d e f and any weight:{lines}{more}", self.maps.len())
    }

    /// The unit of the angles that have none of their own.
    fn angle_unit(&mut self, rows: &[MapRow], angles: [Option<(usize, Column)>; 2]) -> Unit {
        let places = || angles.into_iter().flatten().map(|(place, _)| place);
        let all = || places().flat_map(|place| rows.iter().map(move |row| row.numbers[place]));
        let headed = angles.iter().flatten().filter_map(|(_, column)| match column {
            Column::Angle(_, unit) => Some(*unit),
            _ => None,
        });
        let is_angle = |unit: &Unit| *unit >= Unit::Radians;
        let written = all().map(|angle| angle.unit).filter(is_angle).max();
        if let Some(unit) = headed.filter(is_angle).max().or(written) {
            return unit;
        }
        let are_degrees = all().any(|angle| angle.value.abs() > TAU)
            || all().all(|angle| angle.value.fract() == 0.0);
        let (taken, other) = if are_degrees { ("degrees", "rad") } else { ("radians", "deg") };
        if all().any(|angle| angle.value != 0.0) {
            self.notes.push(format!(
                "the angles are read as {taken}; if they are not, call them theta_{other} and phi_{other}, in the header or with --columns"
            ));
        }
        if are_degrees { Unit::Degrees } else { Unit::Radians }
    }

    pub fn set_weights(&mut self, mut weights: Vec<f64>, weighting: Weighting) {
        let are_totals = match weighting {
            Weighting::Relative => false,
            Weighting::RunningTotals => weights.is_sorted() && !are_chances(&weights),
            Weighting::Either => are_running_totals(&weights),
        };
        if are_totals {
            (1..weights.len()).rev().for_each(|index| weights[index] -= weights[index - 1]);
            let note = "the weights rise to a whole, so they are read as running totals";
            self.notes.push(format!("{note}; if they are not, call them `weight`"));
        }
        let sum: f64 = weights.iter().sum();
        if weighting == Weighting::Either && sum < 0.975 && weights.len() > 1 {
            self.notes.push(format!("the probabilities add up to {sum:.3}, so a map may be missing; they are scaled to 1"));
        }
        self.weights = Some(weights);
    }
}

/// The sine and cosine, exact at right angles in degrees. `unit` applies if `angle` has none.
fn sin_cos(angle: Number, unit: Unit) -> (f64, f64) {
    let is_plain_degrees = angle.unit < Unit::Radians && unit == Unit::Degrees;
    let (sin, cos) =
        if is_plain_degrees { angle.value.to_radians() } else { angle.value }.sin_cos();
    let tidy = |value: f64| if value.abs() < 1e-15 { 0.0 } else { value };
    (tidy(sin), tidy(cos))
}
