//! The layouts of two university courses, which start with the number of maps.

use super::cells::Line;
use super::table::{Found, MapTable};

/// `None` unless the numbers fit one of the layouts exactly.
pub(super) fn read(lines: &[&Line]) -> Option<Found> {
    let numbers: Vec<f64> =
        lines.iter().filter(|line| line.is_all_numbers()).flat_map(|line| line.values()).collect();
    let (&count, rest) = numbers.split_first()?;
    if count < 1.0 || count.fract() != 0.0 || count > rest.len() as f64 {
        return None;
    }
    let table = sedgewick(count as usize, rest).or_else(|| mit(count as usize, rest))?;
    let (line, count) = (lines[0].number, table.maps.len());
    Some(Found { title: String::new(), is_named: false, line, count, table: Ok(table) })
}

/// Sedgewick's layout: the weights; `n 3` and the rows `a b e`; `n 3` and the rows `c d f`.
fn sedgewick(count: usize, numbers: &[f64]) -> Option<MapTable> {
    let shape = [count as f64, 3.0];
    let (weights, rest) = numbers.split_at(count);
    let (top, rest) = rest.strip_prefix(&shape)?.split_at_checked(3 * count)?;
    let bottom = rest.strip_prefix(&shape).filter(|rest| rest.len() == 3 * count)?;
    let halves = top.as_chunks().0.iter().zip(bottom.as_chunks().0);
    let rows = halves.map(|(&[a, b, e], &[c, d, f])| [a, b, c, d, e, f]);
    Some(MapTable { maps: rows.collect(), weights: Some(weights.to_vec()), ..MapTable::default() })
}

/// MIT's layout: each map's weight, then its matrix `a b e / c d f / 0 0 1`.
fn mit(count: usize, numbers: &[f64]) -> Option<MapTable> {
    let maps = numbers.as_chunks::<10>().0;
    let fits =
        numbers.len() == 10 * count && maps.iter().all(|map| map.ends_with(&[0.0, 0.0, 1.0]));
    fits.then(|| MapTable {
        maps: maps.iter().map(|&[_, a, b, e, c, d, f, ..]| [a, b, c, d, e, f]).collect(),
        weights: Some(maps.iter().map(|map| map[0]).collect()),
        ..MapTable::default()
    })
}
