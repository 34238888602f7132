//! Spreads each lit cell into a disc. Where discs meet, the cell with the most hits wins.

use super::cell::as_floats;
use super::light::Channels;
use super::{Film, STRAND};
use fearless_simd::Simd;

/// A claim holds the offset to its source in its low bits: this many for x, then for y.
pub const DOT_OFFSET_BITS: u32 = 7;
const OFFSET_MASK: u32 = (1 << DOT_OFFSET_BITS) - 1;
const ZERO_OFFSET: i32 = 1 << (DOT_OFFSET_BITS - 1);

/// For each cell of `row`, the strongest claim on it; zero where no dot reaches.
pub(super) fn claim_row(film: &Film, row: usize, radius_cells: f32, claims: &mut [u32]) {
    claims.fill(0);
    let reach = radius_cells as usize;
    let sources = row.saturating_sub(reach)..(row + reach + 1).min(film.tile.cell_rows.len());
    for source_row in sources {
        let down = source_row as i32 - row as i32;
        let across = (radius_cells * radius_cells - (down * down) as f32).sqrt() as usize;
        film.for_lit(source_row, |source, hits| {
            // The leading bits of a float keep the order of counts of any size.
            let strength = (hits as f32).to_bits() & (u32::MAX << (2 * DOT_OFFSET_BITS));
            let columns = source.saturating_sub(across)..(source + across + 1).min(film.width);
            for (column, claim) in columns.clone().zip(&mut claims[columns]) {
                let right = source as i32 - column as i32;
                let offset = (down + ZERO_OFFSET) << DOT_OFFSET_BITS | (right + ZERO_OFFSET);
                *claim = (*claim).max(strength | offset as u32);
            }
        });
    }
}

/// As [`Film::read`], where each cell of the row stands for the one whose dot has claimed it.
#[inline(always)]
pub(super) fn read<S: Simd>(
    simd: S,
    (film, claims): (&Film, &[u32]),
    strand: usize,
    row: usize,
) -> Option<Channels<S>> {
    let first = strand * STRAND;
    let claims = &claims[first..claims.len().min(first + STRAND)];
    if claims.iter().all(|&claim| claim == 0) {
        return None;
    }
    let mut cells = [[0; 4]; STRAND];
    for (place, &claim) in claims.iter().enumerate().filter(|(_, claim)| **claim > 0) {
        let (column, row) = source(claim, first + place, row);
        cells[place] = film.cell(column, row);
    }
    as_floats(simd, &cells)
}

/// The column and row of the cell whose dot made `claim` on the given one.
fn source(claim: u32, column: usize, row: usize) -> (usize, usize) {
    let offset = |bits: u32| ((bits & OFFSET_MASK) as i32 - ZERO_OFFSET) as isize;
    (
        column.wrapping_add_signed(offset(claim)),
        row.wrapping_add_signed(offset(claim >> DOT_OFFSET_BITS)),
    )
}
