//! A band's totals as compact bytes.
//!
//! For each block from the left: a byte that says whether it exists and, if so, its cells row by
//! row. A cell is its hits and, unless they are 0, its three colour sums, each in LEB128.

use super::{BAND_ROWS, BLOCK_COLUMNS, Band, Cell, join_cells};

impl Band {
    /// The most bytes that a band this many cells wide packs into.
    pub fn max_packed_bytes(width: usize) -> u64 {
        (width.div_ceil(BLOCK_COLUMNS) * (1 + 40 * BLOCK_COLUMNS * BAND_ROWS)) as u64
    }

    pub fn pack(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        for span in 0..self.span_count() {
            let rows: Vec<_> = (0..BAND_ROWS).map(|row| self.span(span, row)).collect();
            let exists = rows.iter().any(Option::is_some);
            bytes.push(exists.into());
            for cell in rows.into_iter().filter(|_| exists).flat_map(Option::unwrap_or_default) {
                for mut sum in cell.iter().copied().take(if cell[0] == 0 { 1 } else { 4 }) {
                    while sum >= 0x80 {
                        bytes.push(sum as u8 | 0x80);
                        sum >>= 7;
                    }
                    bytes.push(sum as u8);
                }
            }
        }
        bytes
    }

    /// Adds packed totals to a band `width` by `rows` cells. `None` on bad bytes or no memory.
    pub fn add_packed(&mut self, bytes: &[u8], width: usize, rows: usize) -> Option<()> {
        self.widen();
        let mut bytes = bytes.iter().copied();
        for first_column in (0..width).step_by(BLOCK_COLUMNS) {
            let cells = if bytes.next()? == 0 { 0 } else { BLOCK_COLUMNS * BAND_ROWS };
            for (column, row) in
                (0..cells).map(|i| (first_column + i % BLOCK_COLUMNS, i / BLOCK_COLUMNS))
            {
                let hits = read_number(&mut bytes)?;
                if hits == 0 {
                    continue;
                }
                let sums: Cell = [
                    hits,
                    read_number(&mut bytes)?,
                    read_number(&mut bytes)?,
                    read_number(&mut bytes)?,
                ];
                if column >= width || row >= rows {
                    return None;
                }
                let (shading, cell) = (self.shading, &mut self.cells_from(column, row)?[0]);
                cell.iter()
                    .zip(sums)
                    .try_for_each(|(total, sum)| total.checked_add(sum).map(drop))?;
                join_cells(cell, sums, shading);
            }
        }
        bytes.next().is_none().then_some(())
    }
}

fn read_number(bytes: &mut impl Iterator<Item = u8>) -> Option<u64> {
    let mut number = 0;
    for shift in (0..64).step_by(7) {
        let byte = bytes.next()?;
        number |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(number);
        }
    }
    None
}
