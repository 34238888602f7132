//! Coefficients as people publish them: in tables, in code and in formulas.
//!
//! `markup` converts HTML and LaTeX to plain text. `code` splits the text into `tokens`, has the
//! `parser` evaluate them, and tries four layouts on the resulting `leaves`: `fields`, `lists`,
//! `formulas` and `matrices`. `sections` finds the plain tables in the lines that are left, for
//! `grid`, `space` or `counted` to read. Every layout yields a `table`. A reading of code is kept
//! only if the program's own `step` agrees with it, and if `account` finds no number or operator
//! left over.

mod account;
mod branches;
mod calls;
mod cells;
mod code;
mod columns;
mod counted;
mod expression;
mod fields;
mod formulas;
mod functions;
mod grid;
mod leaves;
mod lists;
mod markup;
mod matrices;
mod names;
mod order;
mod parser;
mod sections;
mod space;
mod stated;
mod step;
mod systems;
mod table;
#[cfg(test)]
mod tests;
mod value;
mod weights;

pub use columns::Columns;
pub use table::LAYOUT;

use super::collection::{Entry, Fault, MAX_ENTRIES, Remedy, scene_of};
use super::csv;
use markup::PlainText;
use order::Hints;
use stated::Stated;
use std::collections::{HashMap, HashSet};
use table::{Found, MapTable};

pub const MAX_BYTES: usize = 2 << 20;
const MAX_LINES_NAMED: usize = 5;

/// Evaluates an expression such as `1 - sqrt(2)/3`. `None` if not finite, or marked as degrees.
#[cfg(feature = "studio")]
pub fn evaluate_number(text: &str) -> Option<f64> {
    let number = parser::evaluate(&PlainText::retyped(text).text, 0)?.number()?;
    (number.value.is_finite() && number.unit != value::Unit::Degrees).then_some(number.value)
}

/// `text` without its HTML, LaTeX and typeset signs.
pub fn plain_text(text: &str) -> String {
    PlainText::retyped(text).text
}

/// Whether `text` has a header or a formula that says what its numbers are.
pub fn states_order(text: &str) -> bool {
    let page = PlainText::retyped(text);
    let stated = Stated::new(&page.text);
    stated.header(1).is_some() || stated.formula(1).is_some()
}

/// Reads an entry for each system in `text`; there may be none. `given` comes from `--columns`.
pub fn read(text: &str, given: Option<&Columns>) -> Result<Vec<Entry>, Fault> {
    if text.len() > MAX_BYTES {
        let cause = format!("tables, code and JSON are read up to {} MiB", MAX_BYTES >> 20);
        return Err(Fault::at(1, cause));
    }
    // Our exported CSV is not searched for markup or code, which a scene's name could resemble.
    let is_own = csv::HEADERS.iter().any(|header| text.starts_with(header));
    let page = if is_own { PlainText::verbatim(text) } else { PlainText::retyped(text) };
    let in_file = |Fault { line, cause, remedy }| {
        let cause = if remedy.is_some() { cause } else { format!("{cause}; {LAYOUT}") };
        Fault::at(page.line_in_file(line), cause).with_remedy(Remedy::Columns)
    };
    let searched = if is_own { "" } else { &page.text };
    let stated = Stated::new(searched);
    let hints = Hints { given, stated: &stated };
    let code = code::read(searched, hints).map_err(in_file)?;
    let (found, mut left_out) = choose(code.found, sections::read(&page.text, &code.lines, hints));
    if found.len() > MAX_ENTRIES {
        return Err(Fault::at(1, format!("the file has over {MAX_ENTRIES} entries")));
    }
    left_out.extend(code.displays);
    left_out.sort_unstable();
    let lines =
        left_out.iter().take(MAX_LINES_NAMED).map(|&line| page.line_in_file(line).to_string());
    let lines = lines.collect::<Vec<_>>().join(", ");
    let aside = format!(
        "what looks like a map on line {lines} stands apart from the others, and is left out"
    );
    let aside = (!lines.is_empty()).then_some(aside);
    let several = found.len() > 1;
    let entry = |(place, found): (usize, Found)| {
        let name = match found.title {
            title if title.is_empty() && several => format!("system {}", place + 1),
            title if several || found.is_named => title,
            _ => String::new(),
        };
        let takes_columns = found.table.as_ref().map_or(true, |table| table.takes_columns);
        let (scene, notes) = match found.table {
            Ok(table) => {
                let shown = table.is_from_code.then(|| table.shown());
                let notes = table.notes.into_iter().chain(aside.clone()).chain(shown).collect();
                (Ok(scene_of(table.maps, &table.z_parts, table.weights.as_deref())), notes)
            }
            // If the only system cannot be read, the whole file fails.
            Err(fault) if !several => return Err(in_file(fault)),
            Err(fault) => (Err(in_file(fault)), Vec::new()),
        };
        let remedy = takes_columns.then_some(Remedy::Columns);
        Ok(Entry { remedy, ..Entry::new(&name, page.line_in_file(found.line), scene, notes) })
    };
    found.into_iter().enumerate().map(entry).collect()
}

/// Returns the systems without duplicates, and the line numbers of single maps that are left out.
fn choose(code: Vec<Found>, mut tables: Vec<Found>) -> (Vec<Found>, Vec<usize>) {
    let [in_code, in_tables] = [&code, &tables].map(|all| all.iter().any(Found::is_system));
    if !in_code && !in_tables {
        // Report an unreadable group of maps in preference to reading a single map.
        tables.extend(code);
        tables.sort_by_key(|found| (found.count <= 1, found.count <= 1 && found.table.is_err()));
        let several = tables.iter().filter(|found| found.count > 1).count();
        let other =
            tables.drain(several.max(1).min(tables.len())..).find(|found| found.table.is_ok());
        if let (Some(other), 0) = (other, several) {
            tables[0].table =
                Err(Fault::at(other.line, "the map here could not be joined with the others"));
        }
        return (tables, Vec::new());
    }
    let bits = |map: &[f64; 6]| map.map(|value| (value + 0.0).to_bits());
    let (mut systems, lone): (Vec<_>, Vec<_>) =
        code.into_iter().chain(tables).partition(|found| found.count > 1);
    systems.sort_by_key(|found| found.line);
    // A page may give the same maps as a table, as formulas and as code.
    let (mut kept, mut places) = (Vec::<Found>::new(), HashMap::<_, usize>::new());
    for found in systems {
        let Ok(table) = &found.table else {
            kept.push(found);
            continue;
        };
        let maps: Vec<_> = table.maps.iter().map(bits).collect();
        let place = *places
            .entry((maps, Vec::from_iter(table.z_parts.iter().map(bits))))
            .or_insert(kept.len());
        let is_same = |earlier: &&Found| earlier.title.is_empty() || found.title.is_empty();
        let earlier = kept.get(place).filter(is_same);
        match earlier.map(|earlier| earlier.table.as_ref().map(|earlier| &earlier.weights)) {
            Some(Ok(None)) if table.weights.is_some() => kept[place] = found,
            Some(Ok(weights)) if table.weights.is_none() || are_alike(weights, &table.weights) => {}
            _ => kept.push(found),
        }
    }
    let used: HashSet<_> = places.keys().flat_map(|(maps, _)| maps).collect();
    let has_new = |table: &MapTable| table.maps.iter().any(|map| !used.contains(&bits(map)));
    let is_new = |found: &&Found| found.table.as_ref().is_ok_and(has_new);
    (kept, lone.iter().filter(is_new).map(|found| found.line).collect())
}

fn are_alike(one: &Option<Vec<f64>>, other: &Option<Vec<f64>>) -> bool {
    let [one, other] = [one, other].map(|weights| weights.as_deref().unwrap_or_default());
    let [total, other_total] = [one, other].map(|weights| weights.iter().sum::<f64>());
    one.iter().zip(other).all(|(one, other)| (one / total - other / other_total).abs() < 1e-9)
}
