//! Finds systems in code, data and formulas, by trying each layout on the same leaves.

use super::account::Account;
use super::calls::Functions;
use super::leaves::leaves;
use super::order::Hints;
use super::parser::parse;
use super::stated::Formula::Indexes;
use super::systems::{self, MapPart, SystemReading};
use super::table::{Found, MapTable};
use super::weights::WeightSources;
use super::{fields, formulas, lists, matrices, step};
use crate::formats::collection::Fault;
use crate::notation::tokens::{TokenStyle, has_decimal_commas, tokens};
use std::collections::HashSet;
use std::ops::RangeInclusive;

pub struct Code {
    pub found: Vec<Found>,
    /// The lines that hold bracketed rows or parts of systems. Plain tables are not sought there.
    pub lines: HashSet<usize>,
    /// The lines of formulas that are no maps: they put the picture on a screen, or are unlisted.
    pub displays: Vec<usize>,
}

pub fn read(text: &str, hints: Hints) -> Result<Code, Fault> {
    let decimal_commas = has_decimal_commas(text);
    let tokens =
        tokens(text, TokenStyle { with_remarks: false, decimal_commas, is_formula: false });
    if let Some(line) = tokens.unclosed {
        return Err(Fault::at(line, "a bracket here is never closed"));
    }
    let tokens = &tokens.list;
    let line_of =
        |position: usize| tokens.get(position).or(tokens.last()).map_or(1, |token| token.line);
    let tree = parse(tokens, None).map_err(|(at, cause)| Fault::at(line_of(at), cause))?;
    let (leaves, mut lines) = leaves(&tree, tokens);
    let (leaves, functions) = (&leaves, Functions::new(tokens, text));

    let mut systems: Vec<SystemReading> = Vec::new();
    let mut add = |parts, read: &dyn Fn(&[MapPart]) -> Result<MapTable, Fault>| {
        let mut has_system = false;
        for parts in systems::split(parts, hints.stated) {
            let table = read(&parts);
            let sound = parts.iter().filter(|part| part.fault.is_none()).count();
            has_system |= table
                .as_ref()
                .map_or(sound > 1 && parts[0].name == "map", |table| table.maps.len() > 1);
            systems.push(SystemReading { parts, table, weights: Vec::new() });
        }
        has_system
    };
    let entries = matrices::parts(leaves);
    let named = fields::parts(leaves, hints, matrices::are_several(&entries));
    let taken = named.iter().map(|part| part.leaf.position).collect();
    let (mut written, mut displays) = formulas::parts(leaves, &tree.tests);
    displays.extend(functions.drop_unlisted(&mut written));
    let has_system = add(named, &|parts| fields::read(parts, hints))
        | add(lists::parts(leaves, &taken, hints), &|parts| lists::read(parts, leaves, hints))
        | add(written, &formulas::read);
    // Where formulas use the matrices, the formulas say what the maps are.
    if !has_system {
        add(entries, &|parts| matrices::read(parts, hints));
    }
    systems.sort_by_key(|system| system.parts[0].leaf.position);

    let is_several = |system: &&mut SystemReading| systems::map_count(&system.parts) > 1;
    let mut several: Vec<&mut SystemReading> = systems.iter_mut().filter(is_several).collect();
    let has_order = hints.given.is_some() || matches!(hints.stated.formula(1), Some(Indexes(_)));
    if let [SystemReading { table: read, parts, .. }] = &mut several[..]
        && let Ok(table) = read
        && parts[0].name != "map"
        && !has_order
        && let Err(fault) = step::follow(table, tokens)
    {
        *read = Err(fault);
    }
    WeightSources::new(leaves, &tree.tests, &hints.stated.probabilities, tokens)
        .give(&mut several, &functions);
    let account = Account::new(tokens, leaves, &several, &tree);
    for system in several {
        let last = &system.parts[system.parts.len() - 1];
        if let Err(fault) = account.check(system).and_then(|()| functions.check_unchanged(last)) {
            system.table = Err(fault);
        }
    }

    let (mut found, mut last_line) = (Vec::new(), 0);
    for SystemReading { parts, mut table, .. } in systems {
        let (first, count) = (parts[0].leaf, systems::map_count(&parts));
        let used = parts.iter().filter(|_| count > 1).map(|part| part.leaf.line);
        lines.extend(used.map(|line| line..=line));
        if let Ok(table) = &mut table {
            let note = "commas between digits are read as decimal points";
            table.notes.extend(decimal_commas.then(|| note.to_owned()));
            table.is_from_code = true;
        }
        let above = hints.stated.title_between(last_line, first.line);
        let is_own = first.title.is_name
            || !first.title.text.is_empty()
                && (first.scope.is_some() || parts[0].rows.len() > 1 && parts.len() == 1);
        let title = if is_own { &first.title.text } else { above.unwrap_or_default() }.to_owned();
        found.push(Found { title, is_named: first.title.is_name, line: first.line, count, table });
        last_line = parts[parts.len() - 1].leaf.line;
    }
    Ok(Code { found, lines: union(lines), displays })
}

fn union(mut ranges: Vec<RangeInclusive<usize>>) -> HashSet<usize> {
    ranges.sort_by_key(|range| *range.start());
    let mut next = 0;
    let unseen = |range: RangeInclusive<usize>| {
        let first = next.max(*range.start());
        next = next.max(range.end() + 1);
        first..next
    };
    ranges.into_iter().flat_map(unseen).collect()
}
