//! Sorts the parts of maps into systems, and lines them up into rows.

use super::leaves::Leaf;
use super::stated::Stated;
use super::table::{MapRow, MapTable};
use super::value::Number;
use crate::formats::collection::Fault;
use std::collections::{BTreeMap, HashMap, HashSet};

/// Some numbers of one map, or the same numbers of several.
#[derive(Clone)]
pub struct MapPart<'a> {
    /// Which numbers the part holds: `a11`, `row` or `map`, say. A map has each name once.
    pub name: String,
    /// A row for each map.
    pub rows: Vec<MapRow>,
    /// The map's own number, as in `A2`.
    pub number: Option<u32>,
    pub scope: Option<usize>,
    pub fault: Option<Fault>,
    pub leaf: &'a Leaf,
    /// The formula for y, where `leaf` is that for x.
    pub other: Option<&'a Leaf>,
}

/// One system's parts, and the result of reading them.
pub struct SystemReading<'a> {
    pub parts: Vec<MapPart<'a>>,
    pub table: Result<MapTable, Fault>,
    /// The leaves that the system's weights were taken from, apart from `parts`.
    pub weights: Vec<&'a Leaf>,
}

impl<'a> MapPart<'a> {
    pub fn new(name: &str, leaf: &'a Leaf, rows: Vec<MapRow>) -> Self {
        let number = leaf.key.split().1.filter(|_| rows.len() == 1);
        let (name, fault) = (name.to_owned(), leaf.fault.clone());
        Self { name, rows, number, scope: leaf.scope, fault, leaf, other: None }
    }

    /// A part that holds one number for each map.
    pub fn column(name: &str, leaf: &'a Leaf, numbers: impl IntoIterator<Item = Number>) -> Self {
        let row = |number| MapRow { line: leaf.line, numbers: vec![number] };
        Self::new(name, leaf, numbers.into_iter().map(row).collect())
    }
}

pub fn map_count(parts: &[MapPart]) -> usize {
    let mut counts = HashMap::<&str, usize>::new();
    parts.iter().for_each(|part| *counts.entry(&part.name).or_default() += part.rows.len());
    counts.into_values().max().unwrap_or(0)
}

pub fn check(parts: &[MapPart]) -> Result<(), Fault> {
    parts.iter().find_map(|part| part.fault.clone()).map_or(Ok(()), Err)
}

/// Splits `parts` into systems: at the end of a list, where the numbering restarts, or at a title.
pub fn split<'a>(parts: Vec<MapPart<'a>>, stated: &Stated) -> Vec<Vec<MapPart<'a>>> {
    let (mut systems, mut system) = (Vec::new(), Vec::new());
    let (mut last, mut numbers) = (HashMap::new(), HashSet::new());
    for part in parts {
        let place = (part.scope, part.rows.len() > 1);
        let is_elsewhere = last.get(&part.name).is_some_and(|&before| before != place || place.1);
        let numbered = part.number.map(|number| (part.name.clone(), number));
        let is_again = numbered.as_ref().is_some_and(|each| numbers.contains(each));
        if is_elsewhere || is_again {
            (last, numbers) = (HashMap::new(), HashSet::new());
            systems.push(std::mem::take(&mut system));
        }
        last.insert(part.name.clone(), place);
        numbers.extend(numbered);
        system.push(part);
    }
    systems.extend((!system.is_empty()).then_some(system));
    systems.into_iter().flat_map(|system| at_titles(system, stated)).collect()
}

/// Splits a system at titles, but only if each result has several maps; else the titles name maps.
fn at_titles<'a>(system: Vec<MapPart<'a>>, stated: &Stated) -> Vec<Vec<MapPart<'a>>> {
    let goes_on = |before: &MapPart, part: &MapPart| {
        part.name != system[0].name
            || part.scope.is_some()
            || part.number.is_some()
            || stated.title_between(before.leaf.line, part.leaf.line).is_none()
    };
    let (pieces, all) = (system.chunk_by(goes_on), names(&system).len());
    if pieces.clone().all(|piece| map_count(piece) > 1 && names(piece).len() == all) {
        pieces.map(<[_]>::to_vec).collect()
    } else {
        vec![system]
    }
}

/// The names of a system's parts, in the order in which they first come.
pub fn names(parts: &[MapPart]) -> Vec<String> {
    let mut seen = HashSet::new();
    parts.iter().filter(|part| seen.insert(&part.name)).map(|part| part.name.clone()).collect()
}

/// A line number, and the numbers that were found for one map.
type SparseRow = (usize, Vec<Option<Number>>);

/// A row for each map, with `None` where it lacks one of `names`. Each part has one number a map.
pub fn lined_up(parts: &[MapPart], names: &[String]) -> Result<Vec<SparseRow>, Fault> {
    let places: HashMap<&String, usize> = names.iter().zip(0..).collect();
    let mut columns: Vec<Vec<&MapPart>> = vec![Vec::new(); names.len()];
    parts.iter().for_each(|part| columns[places[&part.name]].push(part));
    let count = map_count(parts);
    let length = |column: &Vec<&MapPart>| column.iter().map(|part| part.rows.len()).sum::<usize>();
    // One matrix or scale that is written apart holds for every map.
    let is_shared = |column: &Vec<&MapPart>| match column[..] {
        [MapPart { rows, name, scope: None, number: None, .. }] => {
            rows.len() == 1 && !matches!(&**name, "tx" | "ty" | "e" | "f")
        }
        _ => false,
    };
    let unshared =
        || parts.iter().filter(|part| count == 1 || !is_shared(&columns[places[&part.name]]));
    let are_numbered = unshared().all(|part| part.number.is_some());
    let are_even = columns.iter().all(|column| length(column) == count || is_shared(column));
    let (mut rows, mut next, mut map) = (BTreeMap::new(), vec![0; names.len()], 0);
    let first = unshared().next().map(|part| &part.name);
    for part in unshared() {
        let place = places[&part.name];
        map += usize::from(Some(&part.name) == first);
        for row in &part.rows {
            next[place] += 1;
            let key = match part.number {
                Some(number) if are_numbered => number as usize,
                _ if are_even => next[place],
                _ => map,
            };
            let (_, numbers) =
                rows.entry(key).or_insert_with(|| (row.line, vec![None; names.len()]));
            if numbers[place].replace(row.numbers[0]).is_some() {
                let (name, found) = (&part.leaf.key.name, length(&columns[place]));
                let fewest = columns.iter().map(length).min().unwrap_or(0);
                let cause = format!(
                    "the parts of the maps do not pair up: `{name}` is given for {found}, and another for {}",
                    if found == count { fewest } else { count }
                );
                return Err(Fault::at(row.line, cause));
            }
        }
    }
    for place in (0..names.len()).filter(|&place| count > 1 && is_shared(&columns[place])) {
        let shared = Some(columns[place][0].rows[0].numbers[0]);
        rows.values_mut().for_each(|(_, numbers)| numbers[place] = shared);
    }
    Ok(rows.into_values().collect())
}
