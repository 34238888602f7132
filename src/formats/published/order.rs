//! Decides the order of numbers that carry no names. An ambiguous order gets a note.

use super::columns::{Column, Columns, Weighting};
use super::space;
use super::stated::{Formula, Stated};
use super::table::{
    FORMULA, MapRow, MapTable, are_chances, are_running_totals, column, same_lengths, transposed,
};
use crate::formats::collection::{Fault, Remedy, has_attractor};
use crate::scene::{affine, singular_values};

/// The evidence for the order of a map's numbers: `--columns`, and what the text states.
#[derive(Clone, Copy)]
pub struct Hints<'a> {
    /// What `--columns` says.
    pub given: Option<&'a Columns>,
    pub stated: &'a Stated<'a>,
}

pub fn not_understood(line: usize, what: &str, names: &str) -> Fault {
    let names = Vec::from_iter(names.split_whitespace()).join(" ");
    let how =
        format!("say what the numbers are with --columns, such as a,b,c,d,e,f,p for {FORMULA}");
    Fault::at(line, format!("the {what} `{names:.120}` cannot be understood; {how}"))
        .with_remedy(Remedy::Columns)
}

/// A note that tells the user how named columns were read.
pub fn note_on(columns: &Columns) -> String {
    const POLAR: &str = "x' = r cos θ x − s sin φ y + e, y' = r sin θ x + s cos φ y + f";
    let (order, formula) =
        (columns.spelled_out(), if columns.is_polar() { POLAR } else { FORMULA });
    format!("the numbers are read as {order} in {formula}; --columns gives another order")
}

/// The maps of `rows`, with a note on how `columns` were read.
pub fn noted_table(rows: &[MapRow], columns: &Columns) -> Result<MapTable, Fault> {
    let mut table = MapTable::of(rows, columns)?;
    table.notes.push(note_on(columns));
    Ok(table)
}

impl Hints<'_> {
    /// Whether a lone list of so many numbers could be a map.
    pub fn is_width(&self, width: usize, line: usize) -> bool {
        let stated = self.given.or(self.stated.header(line));
        matches!(width, 6 | 7) || stated.is_some_and(|columns| columns.0.len() == width)
    }

    /// Reads the maps in `rows`, which must not be empty.
    pub fn read(&self, mut rows: Vec<MapRow>) -> Result<MapTable, Fault> {
        same_lengths(&rows)?;
        let (line, width) = (rows[0].line, rows[0].numbers.len());
        if let Some(columns) = self.given {
            let unweighted = columns.without_weight();
            let count = columns.0.len();
            if count != width && count == rows.len() {
                return MapTable::of(&transposed(&rows), columns);
            }
            let lacks_weights = count != width && unweighted.0.len() == width;
            return MapTable::of(&rows, if lacks_weights { &unweighted } else { columns });
        }
        let has_weights_below = rows.len() == 7
            && width > 1
            && are_chances(&rows[6].values())
            && !are_chances(&column(&rows, width - 1));
        if has_weights_below {
            rows = transposed(&rows);
        } else if let Some((line, header)) = self.stated.strange_header(line, width) {
            return Err(not_understood(line, "header", header));
        }
        if let Some(table) = homogeneous(&rows) {
            return Ok(table);
        }
        if let Some(Formula::Indexes(indexes)) = self.stated.formula(line) {
            return noted_table(&rows, &by_indexes(&rows, indexes)?);
        }
        let labels = || rows.iter().map(|row| row.numbers[0].value.abs());
        let is_counted = |first: u32| labels().zip(first..).all(|(label, n)| label == f64::from(n));
        let (header, are_several) =
            (self.stated.header(line), rows.len() > 1 && !has_weights_below);
        let least = header.map_or(6, |header| header.0.len());
        if are_several && width > least && (is_counted(0) || is_counted(1)) {
            rows.iter_mut().for_each(|row| _ = row.numbers.remove(0));
        }
        let stated = header.cloned().or_else(|| self.in_alphabet(line));
        if let Some(columns) = stated.and_then(|columns| fitted(&columns, &rows)) {
            return noted_table(&rows, &columns);
        }
        guessed(&rows, if has_weights_below { "column" } else { "row" })
    }

    /// Under a formula that uses a to f, the numbers come in the order of the alphabet.
    fn in_alphabet(&self, line: usize) -> Option<Columns> {
        let letters = self.stated.letters(line)?;
        let is_lettered = letters.iter().all(|letter| letter.len() == 1);
        let stem = |letter: &str| letter.trim_end_matches(char::is_numeric).to_owned();
        let is_numbered =
            letters.iter().all(|letter| letter.len() == 2 && stem(letter) == stem(&letters[0]));
        let mut order = [0, 1, 2, 3, 4, 5];
        order.sort_by_key(|&index| &letters[index]);
        (is_lettered || is_numbered).then(|| Columns::ordered(order, 6))
    }
}

fn could_be_weights(rows: &[MapRow], place: usize) -> bool {
    let values = column(rows, place);
    rows.len() > 1 && (are_chances(&values) || are_running_totals(&values))
}

/// Whether the first column could be probabilities and the last could not. The first alone proves
/// nothing: three thirds or two halves could be the coefficient a.
fn has_weights_first(rows: &[MapRow]) -> bool {
    let (first, last) = (column(rows, 0), rows[0].numbers.len() - 1);
    let could_be_last =
        could_be_weights(rows, last) || column(rows, last).iter().all(|&weight| weight > 0.0);
    could_be_weights(rows, 0) && first.iter().all(|&weight| weight > 0.0) && !could_be_last
}

/// `columns`, with a weight column added or removed to fit the width of `rows`.
fn fitted(columns: &Columns, rows: &[MapRow]) -> Option<Columns> {
    let width = rows[0].numbers.len();
    let mut adjusted = columns.without_weight();
    if columns.0.len() == width {
        return Some(columns.clone());
    }
    let place = if has_weights_first(rows) { 0 } else { adjusted.0.len() };
    if adjusted.0.len() + 1 == width && (!columns.is_polar() || could_be_weights(rows, place)) {
        adjusted.0.insert(place, Some(Column::Weight(Weighting::Either)));
    }
    (adjusted.0.len() == width).then_some(adjusted)
}

/// The columns for a formula such as `m[0]*x + m[1]*y + m[4]`, which may count from 0 or from 1.
fn by_indexes(rows: &[MapRow], indexes: &[usize; 6]) -> Result<Columns, Fault> {
    let (width, last) = (rows[0].numbers.len(), indexes.iter().copied().max().unwrap_or(0));
    let from_zero =
        indexes.contains(&0) || last < width && indexes.contains(&1) && has_weights_first(rows);
    let mut columns = Columns(vec![None; width]);
    for (coefficient, index) in indexes.iter().enumerate() {
        let Some(column) = columns.0.get_mut(index - usize::from(!from_zero)) else {
            let cause = format!("the file's formula needs more than these {width} numbers");
            return Err(Fault::at(rows[0].line, cause));
        };
        *column = Some(Column::Coefficient(coefficient));
    }
    let is_weight = |&place: &usize| {
        columns.0[place].is_none() && (width == 7 || could_be_weights(rows, place))
    };
    if let Some(place) = (0..width).find(is_weight) {
        columns.0[place] = Some(Column::Weight(Weighting::Either));
    }
    Ok(columns)
}

/// 3×3 matrices that end in `0 0 1`: one above another, or each on a line with perhaps a weight.
fn homogeneous(rows: &[MapRow]) -> Option<MapTable> {
    let width = rows[0].numbers.len();
    let numbers: Vec<f64> = rows.iter().flat_map(MapRow::values).collect();
    let maps = numbers.chunks(width.max(9));
    let fits = matches!(width, 3 | 9 | 10)
        && maps.clone().all(|map| map.get(6..9) == Some(&[0.0, 0.0, 1.0]));
    let maps = fits.then(|| maps.map(|map| [0, 1, 3, 4, 2, 5].map(|place| map[place])))?;
    let mut table = MapTable { maps: maps.collect(), ..MapTable::default() };
    if width == 10 {
        table.set_weights(column(rows, 9), Weighting::Either);
    }
    Some(table)
}

/// Reads rows with no stated order as a b c d e f, unless only a b e c d f has an attractor.
fn guessed(rows: &[MapRow], each: &str) -> Result<MapTable, Fault> {
    let (line, count) = (rows[0].line, rows[0].numbers.len());
    if matches!(count, 12 | 13) && rows.len() > 1 {
        return space::guessed(rows);
    }
    if !matches!(count, 6 | 7) {
        let plural = if count == 1 { "" } else { "s" };
        let cause =
            format!("this layout, of {count} number{plural} a line, is not one that is read");
        return Err(Fault::at(line, cause));
    }
    let is_first = count == 7 && has_weights_first(rows);
    let read = |indexes: [usize; 6], why: &str| {
        let mut columns = Columns::ordered(indexes, count);
        columns.0.rotate_right(usize::from(is_first));
        let (mut table, order) = (MapTable::of(rows, &columns)?, columns.spelled_out());
        table.notes.insert(0, format!("with no header, each {each} is read as {order} in {FORMULA}{why}; --columns gives another order"));
        Ok::<_, Fault>(table)
    };
    let usual = read([0, 1, 2, 3, 4, 5], "")?;
    let by_rows = read([0, 1, 4, 2, 3, 5], ", since a b c d e f has no attractor")?;
    let all_shrink = by_rows.maps.iter().all(|&map| singular_values(&affine(map).matrix2).0 < 1.0);
    let is_by_rows =
        all_shrink && rows.len() > 1 && !has_attractor(&usual.maps, usual.weights.as_deref());
    Ok(if is_by_rows { by_rows } else { usual })
}
