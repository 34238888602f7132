//! Lists whose numbers have no names: a list for each map, or one list for all.

use super::columns::Columns;
use super::leaves::{Leaf, LeafShape};
use super::names::holds_any;
use super::order::{Hints, not_understood, noted_table};
use super::systems::{self, MapPart};
use super::table::{MapRow, MapTable, are_chances, are_running_totals};
use super::value::Number;
use super::weights;
use crate::formats::collection::Fault;
use std::collections::HashSet;

/// Fewer numbers than this are more likely a matrix, a colour or a window.
const MIN_WIDTH: usize = 5;

/// Finds the lists that hold maps. `taken` holds the positions of leaves used by another layout.
pub fn parts<'a>(leaves: &'a [Leaf], taken: &HashSet<usize>, hints: Hints) -> Vec<MapPart<'a>> {
    let is_free =
        |leaf: &&Leaf| !taken.contains(&leaf.position) && weights::weighting(leaf).is_none();
    let free = || leaves.iter().filter(is_free);
    let family = |leaf: &Leaf| (leaf.key.split().0, leaf.scope, leaf.is_call);
    let is_map = |leaf: &&Leaf| matches!(&leaf.shape, LeafShape::Flat(numbers, _) if hints.is_width(numbers.len(), leaf.line));
    // A row with a number too few or too many must not just be passed over.
    let families: HashSet<_> = free().filter(is_map).map(family).collect();
    let rows = |leaf: &'a Leaf| {
        let row = |numbers: &[Number]| MapRow { line: leaf.line, numbers: numbers.to_vec() };
        match &leaf.shape {
            LeafShape::Flat(numbers, per_line) if numbers.len() >= 12 => {
                Some(numbers.chunks(width(numbers, *per_line, hints)?).map(row).collect())
            }
            LeafShape::Flat(numbers, _) if numbers.len() >= MIN_WIDTH => {
                families.contains(&family(leaf)).then(|| vec![row(numbers)])
            }
            LeafShape::Grid(rows) => {
                let widest = rows.iter().map(|row| row.numbers.len()).max().unwrap_or(0);
                let is_by_columns = rows.len() == 7 && are_chances(&rows[6].values())
                    || hints.given.is_some_and(|given| given.0.len() == rows.len());
                if rows.len() == 3 && widest == 2 && !leaf.has_own_key && leaf.scope.is_some() {
                    let numbers: Vec<_> = rows.iter().flat_map(|row| row.numbers.clone()).collect();
                    return Some(vec![row(&numbers)]);
                }
                (widest >= MIN_WIDTH || is_by_columns || hints.is_width(widest, leaf.line))
                    .then(|| rows.clone())
            }
            _ => None,
        }
    };
    free().filter_map(|leaf| Some(MapPart::new("row", leaf, rows(leaf)?))).collect()
}

/// How many numbers each map has in a list of them all.
fn width(numbers: &[Number], per_line: Option<usize>, hints: Hints) -> Option<usize> {
    let fits = |width: &usize| numbers.len().is_multiple_of(*width);
    let sevenths: Vec<f64> = numbers.iter().skip(6).step_by(7).map(|number| number.value).collect();
    let has_weights = are_chances(&sevenths) || are_running_totals(&sevenths);
    let has_fractions = numbers.iter().any(|number| number.value.fract() != 0.0);
    let choices = [
        hints.given.map(|given| given.0.len()),
        per_line.filter(|width| matches!(width, 6 | 7) && has_fractions),
        has_weights.then_some(7),
        (has_fractions && !fits(&7)).then_some(6),
    ];
    choices.into_iter().flatten().find(fits)
}

pub fn read(parts: &[MapPart], leaves: &[Leaf], hints: Hints) -> Result<MapTable, Fault> {
    systems::check(parts)?;
    let rows: Vec<MapRow> = parts.iter().flat_map(|part| part.rows.clone()).collect();
    let Some((line, names)) = header(parts[0].leaf, leaves).filter(|_| hints.given.is_none())
    else {
        return hints.read(rows);
    };
    let mut columns = Columns::named(names, hints.stated.letters(line));
    // Drop the heading of a first column of labels.
    if columns.0.len() == rows[0].numbers.len() + 1 && columns.0[0].is_none() {
        columns.0.remove(0);
    }
    if !columns.is_whole() || columns.0.len() != rows[0].numbers.len() {
        return Err(not_understood(line, "header", &names.join(" ")));
    }
    noted_table(&rows, &columns)
}

/// A list of the columns' names that stands next to `first`.
fn header<'a>(first: &Leaf, leaves: &'a [Leaf]) -> Option<(usize, &'a [String])> {
    let at = leaves.partition_point(|leaf| leaf.position < first.position);
    leaves[at.saturating_sub(3)..].iter().take(6).find_map(|leaf| match &leaf.shape {
        LeafShape::Names(names) if holds_any(&leaf.key.name, "col head field") => {
            Some((leaf.line, &names[..]))
        }
        _ => None,
    })
}
