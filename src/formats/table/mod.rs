//! Tables of coefficients, as people type, paste and save them.

mod cells;
mod columns;
mod counted;
mod layout;

pub use columns::Columns;

use super::collection::{Entry, Fault, scene_of};
use super::text::plain;
use crate::scene::{Map, coefficients};
use crate::words::exact;
use cells::Separator;

const MAX_BYTES: usize = 2 << 20;
/// A spreadsheet takes text that starts with one of these for a formula.
const FORMULA_STARTS: [char; 5] = ['=', '+', '-', '@', '\''];

/// The maps that a table holds.
#[derive(Default)]
struct Table {
    name: String,
    rows: Vec<[f64; 6]>,
    weights: Option<Vec<f64>>,
    notes: Vec<String>,
}

/// Whether `line` is a row of numbers, as in `a = 0 0.85 0.2` or `[0, 0.5, ...]`, and no TOML.
pub fn is_row(line: &str) -> bool {
    let (key, _) = line.split_once('=').unwrap_or_default();
    columns::Column::named(key).is_some()
        || key.trim() == "sep"
        || key.trim().len() <= 2 && !key.is_empty()
}

pub fn read(text: &str, columns: Option<&Columns>) -> Result<Vec<Entry>, Fault> {
    if text.len() > MAX_BYTES {
        return Err(Fault::at(1, format!("a table is read up to {} MiB", MAX_BYTES >> 20)));
    }
    let separator = Separator::of(&plain(text));
    let read = |separator| {
        let lines = cells::split(text, separator);
        counted::read(&lines).map_or_else(|| layout::read(&lines, columns), Ok)
    };
    // Tabs that only line columns up leave empty cells.
    let retry = |fault| {
        if separator == Separator::Mark('\t') {
            read(Separator::Space).map_err(|_| fault)
        } else {
            Err(fault)
        }
    };
    let Table { name, rows, weights, notes } = read(separator).or_else(retry)?;
    let name =
        name.strip_prefix('\'').filter(|rest| rest.starts_with(FORMULA_STARTS)).unwrap_or(&name);
    Ok(vec![Entry::new(name, 1, Ok(scene_of(rows, weights.as_deref())), notes)])
}

/// CSV with a header. The first row also holds the scene's name.
pub fn write(name: &str, maps: &[Map], weights: &[f64]) -> String {
    let name = name.replace(char::is_control, " ");
    let guard = if name.starts_with(FORMULA_STARTS) { "'" } else { "" };
    let mut name = format!("\"{guard}{}\"", name.replace('"', "\"\""));
    let row = |(map, &weight): (&Map, &f64)| {
        format!(
            "{},{},{}\n",
            coefficients(&map.affine).map(exact).join(","),
            exact(weight),
            std::mem::take(&mut name)
        )
    };
    format!("a,b,c,d,e,f,weight,scene\n{}", maps.iter().zip(weights).map(row).collect::<String>())
}
