//! Reads a tile's totals back a part at a time, and unpacks them into a film on a worker thread.

use super::device::Gpu;
use super::pages::PART_BYTES;
use super::sequence::{Advance, Sequence};
use super::submission::{ReadBack, Receipt, items};
use super::totals::{DeviceTotals, PACKED_HIT_BITS};
use crate::engine::Polled;
use crate::engine::workers::{Pending, Workers};
use crate::error::Result;
use crate::film::{BAND_ROWS, Film};
use crate::trace;
use std::ops::Range;

pub struct FilmReader {
    /// Each step reads the low words, the high words and any packed words of some cells.
    sequence: Sequence<Range<u64>>,
    level_unit: u32,
    film: Film,
    /// While a part is being unpacked, its worker has the film.
    unpacking: Option<Pending<(Film, ReadBack)>>,
}

impl FilmReader {
    /// Nothing may be added to `totals` until the film has come.
    pub fn start(gpu: &Gpu, totals: &DeviceTotals) -> Result<Self> {
        let mut film = Film::default();
        film.reset(&totals.frame, &totals.tile);
        let sequence = Sequence::start(gpu, totals.read())?;
        Ok(Self { sequence, level_unit: totals.level_unit, film, unpacking: None })
    }

    /// The submission that the reader is waiting for; `None` while it waits for a worker.
    pub fn awaited(&self) -> Option<&Receipt> {
        self.sequence.awaited().filter(|_| self.unpacking.is_none())
    }

    /// Gives [`Polled::Totals`] once the whole film has been read.
    pub fn poll(&mut self, gpu: &Gpu, workers: &Workers) -> Result<Polled> {
        if let Some(unpacking) = &self.unpacking {
            let Some((film, read)) = unpacking.take() else { return Ok(Polled::Waiting) };
            read.recycle(gpu);
            (self.film, self.unpacking) = (film, None);
        }
        Ok(match self.sequence.advance(gpu)? {
            Advance::Waiting => Polled::Waiting,
            Advance::Retried => Polled::Retried,
            Advance::Done => Polled::Totals(std::mem::take(&mut self.film)),
            Advance::Ran(cells, read) => {
                let (mut film, cells) = (std::mem::take(&mut self.film), cells.clone());
                let level_unit = self.level_unit;
                self.unpacking = Some(workers.spawn(move || {
                    unpack(&mut film, cells, read.bytes(), level_unit);
                    (film, read)
                }));
                Polled::Busy
            }
        })
    }
}

fn unpack(film: &mut Film, cells: Range<u64>, bytes: &[u8], level_unit: u32) {
    let _span = trace::span("unpack the film");
    let (width, part_bytes) =
        (film.width_cells(), ((cells.end - cells.start) * PART_BYTES[0]) as usize);
    let (low, rest) = bytes.split_at(part_bytes);
    let (high, packed) = rest.split_at(part_bytes);
    let mut packed = items::<[u32; 2]>(packed);
    let (mut column, mut row) = (cells.start as usize % width, cells.start as usize / width);
    for (low, high) in items::<[u32; 4]>(low).zip(items::<[u32; 4]>(high)) {
        let packed = packed_sums(packed.next().unwrap_or_default(), level_unit);
        // A wide total may be below zero, to make up for a carry into a packed field.
        let sum = |i: usize| (u64::from(high[i]) << 32 | u64::from(low[i])).wrapping_add(packed[i]);
        if sum(0) != 0 {
            film.bands_mut()[row / BAND_ROWS].add(column, row, std::array::from_fn(sum));
        }
        (column, row) = if column + 1 == width { (0, row + 1) } else { (column + 1, row) };
    }
}

fn packed_sums([first, second]: [u32; 2], level_unit: u32) -> [u64; 4] {
    let [red, green, blue] =
        [first >> PACKED_HIT_BITS, second & 0xffff, second >> 16].map(|steps| steps * level_unit);
    [first & ((1 << PACKED_HIT_BITS) - 1), red, green, blue].map(u64::from)
}
