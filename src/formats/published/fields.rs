//! Numbers that have names: the fields of objects, variables, and an array for each coefficient.

use super::columns::{Column, Columns};
use super::leaves::{Leaf, LeafShape};
use super::names::{bare, is_among, is_translation};
use super::order::{Hints, not_understood, note_on};
use super::systems::{self, MapPart};
use super::table::{MapRow, MapTable};
use super::weights;
use crate::formats::collection::Fault;
use std::collections::HashSet;

/// The limit on distinct field names: more than any map needs, even with extra fields.
const MAX_NAMES: usize = 40;

/// Finds the named numbers of maps. If `has_matrices`, scales and angles are not taken as maps.
pub fn parts<'a>(leaves: &'a [Leaf], hints: Hints, has_matrices: bool) -> Vec<MapPart<'a>> {
    let letters = hints.stated.letters(1).map_or(&[][..], |letters| letters);
    let is_known =
        |name: &str| Column::may_be_named(name) || letters.iter().any(|each| each == name);
    let keyed =
        || leaves.iter().filter(|leaf| leaf.has_own_key && weights::weighting(leaf).is_none());
    // `a11` is a name by itself, and `a1` is the first map's a.
    for is_numbered in [false, true] {
        let mut parts: Vec<MapPart> = keyed().flat_map(|leaf| of_leaf(leaf, is_numbered)).collect();
        parts.retain(|part| {
            is_known(&part.name) || part.scope.is_some() && is_among(&part.name, "g h tz dz")
        });
        let names = systems::names(&parts);
        let line = parts.first().map_or(1, |part| part.leaf.line);
        let columns = Columns::named(&names, hints.stated.letters(line));
        if columns.is_whole() {
            let used =
                names.iter().zip(&columns.0).filter_map(|(name, column)| column.and(Some(name)));
            let used: HashSet<&String> = used.collect();
            parts.retain(|part| used.contains(&part.name));
            // A single scale, x and y are more likely ordinary variables than a map.
            if !columns.is_polar() || systems::map_count(&parts) > 1 && !has_matrices {
                return parts;
            }
        }
    }
    // Objects of many numbers are maps, though their names may mean nothing here.
    let is_field =
        |leaf: &&Leaf| leaf.scope.is_some() && matches!(leaf.shape, LeafShape::Number(_));
    let parts: Vec<MapPart> =
        keyed().filter(is_field).flat_map(|leaf| of_leaf(leaf, false)).collect();
    let (count, names) = (systems::map_count(&parts), systems::names(&parts).len());
    if names >= 5 && 2 * parts.len() > count * names { parts } else { Vec::new() }
}

fn of_leaf(leaf: &Leaf, is_numbered: bool) -> Vec<MapPart<'_>> {
    let (stem, number) = leaf.key.split();
    let name = if is_numbered { stem } else { bare(&leaf.key.name) };
    let column = |name: &str, numbers: Vec<_>| {
        let part = MapPart::column(name, leaf, numbers);
        MapPart { number: if is_numbered { part.number } else { leaf.key.subscript }, ..part }
    };
    // A part for each of `names`, from rows that have a number for each.
    let spread = |names: &[&str], rows: &[MapRow]| {
        let part = |(at, name): (usize, &&str)| {
            column(name, rows.iter().map(|row| row.numbers[at]).collect())
        };
        let fits = rows.iter().all(|row| row.numbers.len() == names.len());
        names.iter().enumerate().filter(|_| fits).map(part).collect()
    };
    let names: &[&str] = match &*name {
        _ if is_translation(&name) && Column::named(&name).is_none() => &["tx", "ty"],
        "scale" if leaf.scope.is_some() => &["sx", "sy"],
        "cx" => &["xx", "xy", "tx"],
        "cy" => &["yx", "yy", "ty"],
        _ => &[],
    };
    match &leaf.shape {
        LeafShape::Number(number) => vec![column(&name, vec![*number])],
        LeafShape::Other if leaf.scope.is_some() => vec![column(&name, vec![0.0.into()])],
        LeafShape::Flat(numbers, _) if numbers.len() == 2 && names.len() == 2 => {
            spread(names, &[MapRow { line: leaf.line, numbers: numbers.clone() }])
        }
        LeafShape::Flat(numbers, _) if !is_numbered || number.is_none() => {
            vec![column(&name, numbers.clone())]
        }
        LeafShape::Grid(rows) => spread(names, rows),
        _ => Vec::new(),
    }
}

/// Builds the maps from named parts. `given`, if any, overrides the meaning of the names, in order.
pub fn table(
    parts: &[MapPart],
    given: Option<&Columns>,
    hints: Hints,
) -> Result<(MapTable, Columns), Fault> {
    systems::check(parts)?;
    let (names, line) = (systems::names(parts), parts[0].leaf.line);
    let columns = match given {
        Some(given) if given.0.len() == names.len() => given.clone(),
        Some(given) => given.without_weight(),
        None => Columns::named(&names, hints.stated.letters(line)),
    };
    if !columns.is_whole() || names.len() > MAX_NAMES {
        return Err(not_understood(line, "fields", &names.join(" ")));
    }
    let (mut rows, mut is_short) = (Vec::new(), false);
    for (line, numbers) in systems::lined_up(parts, &names)? {
        let may_lack = |column: &Option<Column>| {
            matches!(column, None | Some(Column::Coefficient(4..) | Column::Angle(..)))
        };
        let mut lacking =
            numbers.iter().zip(&columns.0).zip(&names).filter(|((number, _), _)| number.is_none());
        if let Some((_, name)) = lacking.clone().find(|((_, column), _)| !may_lack(column)) {
            return Err(Fault::at(line, format!("the map here has no `{name}`")));
        }
        is_short |= lacking.next().is_some();
        let numbers = numbers.into_iter().map(Option::unwrap_or_default).collect();
        rows.push(MapRow { line, numbers });
    }
    let mut table = MapTable::of(&rows, &columns)?;
    if is_short {
        table.notes.push("a translation or angle that a map lacks is taken as 0".to_owned());
    }
    Ok((table, columns))
}

/// Calls [`table`], and adds a note on how the names were read unless `--columns` was given.
pub fn read(parts: &[MapPart], hints: Hints) -> Result<MapTable, Fault> {
    let (mut table, columns) = table(parts, hints.given, hints)?;
    table.notes.extend(hints.given.is_none().then(|| note_on(&columns)));
    Ok(table)
}
