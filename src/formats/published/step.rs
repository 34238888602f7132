//! Follows a program's own use of its table, as in `matrix(W[k, ], 2) %*% z + b[k, ]`.
//!
//! The text is read again for each map, with `k` standing for that map's row.

use super::formulas;
use super::leaves::leaves;
use super::parser::{PickedRow, parse};
use super::table::{FORMULA, MapTable};
use crate::formats::collection::Fault;
use crate::notation::tokens::Token;

/// The limit on maps × tokens, since the program is parsed again for each map.
const MAX_TOKENS_READ: usize = 2_000_000;

/// Rearranges `table` to match the program's formula. Fails if that yields different numbers.
pub fn follow(table: &mut MapTable, tokens: &[Token]) -> Result<(), Fault> {
    let (count, mut maps, mut line) = (table.maps.len(), Vec::new(), 0);
    for (row, written) in table.maps.iter().enumerate() {
        let tree = (count * tokens.len() <= MAX_TOKENS_READ)
            .then(|| parse(tokens, Some(PickedRow { row, count })).ok());
        let step = tree.flatten().and_then(|tree| formulas::step(&leaves(&tree, tokens).0, &tree));
        let Some((at, map)) = step else { return Ok(()) };
        let mut map = map?;
        // The translation may be added in a statement of its own.
        if map[4..] == [0.0; 2] {
            map[4..].copy_from_slice(&written[4..]);
        }
        let sorted = |map: &[f64; 6]| {
            let mut sizes = map.map(f64::abs);
            sizes.sort_by(f64::total_cmp);
            sizes
        };
        if sorted(&map).iter().zip(sorted(written)).any(|(a, b)| (a - b).abs() > 1e-9) {
            let cause = "this formula does not use the numbers of the maps as they were read";
            return Err(Fault::at(at, cause));
        }
        maps.push(map);
        line = at;
    }
    let mut pairs = maps.as_flattened().iter().zip(table.maps.as_flattened());
    if pairs.any(|(a, b)| (a - b).abs() > 1e-9) {
        table.maps = maps;
        table.notes.retain(|note| !note.contains(FORMULA));
        table.notes.push(format!("the numbers are arranged as line {line} uses them"));
    }
    Ok(())
}
