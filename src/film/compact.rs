//! A band's totals in eight bytes a cell, for points that land all over the image.
//!
//! A cell is one word: its hits in the top ten bits, then 18 bits each of blue, green and red, in
//! steps of 1/255. A cell that fills up is carried to a short list, so no total is ever lost.

use super::light::Channels;
use super::{BAND_ROWS, BLOCK_COLUMNS, Cell, STRAND, add_cell};
use crate::memory::{Buffer, HugePages};
use fearless_simd::{f32x16, i32x16, prelude::*, u32x16, u64x8};

/// The 16-bit colour levels in one 8-bit step.
const STEP_LEVELS: u32 = 257;
/// A cell is carried at this many hits.
pub const FULL_HITS: u64 = 1 << (64 - HITS_SHIFT);
/// The bytes that a carried cell takes, with the slack in its list.
pub const CARRY_BYTES: u64 = 64;
/// The cells in a bin. Hits are added a bin at a time, since a bin fits a second-level cache.
pub const BIN_CELLS: usize = 1 << 16;
pub const COLOR_CODES: usize = 1 << 13;

const FIELD_BITS: u32 = 18;
const HITS_SHIFT: u32 = 3 * FIELD_BITS;
const CELLS_PER_CACHE_LINE: usize = 8;
/// From this many hits for each cache line, prefetching the lines saves too little.
const DENSE_HITS_PER_LINE: usize = 16;

/// A cell of a bin in the low 16 bits, and a colour's code above them.
pub type CodedHit = u32;
/// What a hit of each code adds to its cell.
pub type Increments = [u64; COLOR_CODES];

pub struct Compact {
    /// Row by row, each a whole number of spans long.
    cells: Buffer,
    /// For each span of [`BLOCK_COLUMNS`] cells, whether it has hits. If not, its words mean nothing.
    is_lit: Vec<bool>,
    carries: Carries,
}

struct Carries(Vec<Option<Box<SpanCarries>>>);

/// A bit for each cell of a span that has been carried, and those cells' sums in order.
type SpanCarries = (u32, Vec<Cell>);

/// The word that one hit adds to a cell, for a colour of 8-bit red, green and blue.
pub fn increment([red, green, blue]: [u8; 3]) -> u64 {
    [blue, green, red].into_iter().fold(1, |word, steps| word << FIELD_BITS | u64::from(steps))
}

/// The hits, and the steps of each colour.
#[inline(always)]
pub(super) fn fields(word: u64) -> [u32; 4] {
    let steps = |channel: u32| (word >> (channel * FIELD_BITS)) as u32 & ((1 << FIELD_BITS) - 1);
    [(word >> HITS_SHIFT) as u32, steps(0), steps(1), steps(2)]
}

#[inline(always)]
pub(super) fn widened(word: u64) -> Cell {
    let [hits, red, green, blue] = fields(word);
    [hits, red * STEP_LEVELS, green * STEP_LEVELS, blue * STEP_LEVELS].map(u64::from)
}

impl Compact {
    /// The row stride, in cells, of a band this wide.
    pub fn stride(width_cells: usize) -> usize {
        width_cells.next_multiple_of(BLOCK_COLUMNS)
    }

    pub(super) fn new(width_cells: usize, pages: &HugePages) -> Option<Self> {
        let cells = Self::stride(width_cells) * BAND_ROWS;
        let (is_lit, carries) =
            (vec![false; cells / BLOCK_COLUMNS], Carries(vec![None; cells / BLOCK_COLUMNS]));
        Some(Self { cells: pages.take(cells)?, is_lit, carries })
    }

    pub(super) fn clear(&mut self) {
        self.is_lit.fill(false);
        self.carries.0.fill(None);
    }

    /// Adds hits to bin number `bin`.
    pub fn add(&mut self, bin: usize, hits: &[CodedHit], increments: &Increments) {
        let first = bin * BIN_CELLS;
        let end = self.cells.len().min(first + BIN_CELLS);
        let cells = &mut self.cells[first..end];
        // A full-length copy of the flags needs no bounds checks.
        let (own_lit, mut is_lit) = (
            &mut self.is_lit[first / BLOCK_COLUMNS..end / BLOCK_COLUMNS],
            [false; BIN_CELLS / BLOCK_COLUMNS],
        );
        is_lit[..own_lit.len()].copy_from_slice(own_lit);
        let lines = is_lit.iter().map(|&is_lit| usize::from(is_lit)).sum::<usize>()
            * (BLOCK_COLUMNS / CELLS_PER_CACHE_LINE);
        // Prefetch the cache lines in order, several times as fast as in the order of the hits.
        if (lines / 2..lines * DENSE_HITS_PER_LINE).contains(&hits.len()) {
            let lit = cells.chunks(BLOCK_COLUMNS).zip(&is_lit).filter(|(_, is_lit)| **is_lit);
            let starts = lit.flat_map(|(cells, _)| cells.iter().step_by(CELLS_PER_CACHE_LINE));
            std::hint::black_box(starts.fold(0, |all, word| all | word));
        }
        macro_rules! add {
            ($hit:expr) => {
                let hit: CodedHit = $hit;
                let place = usize::from(hit as u16);
                if !is_lit[place / BLOCK_COLUMNS] {
                    light(cells, &mut is_lit, place / BLOCK_COLUMNS);
                }
                // SAFETY: only spans that lie in `cells` are ever lit, since `light` checks that.
                let word = unsafe { cells.get_unchecked_mut(place) };
                let is_full;
                (*word, is_full) =
                    word.overflowing_add(increments[(hit >> 16) as usize % COLOR_CODES]);
                if is_full {
                    self.carries.add_full(first + place, word);
                }
            };
        }
        // Hits that are loaded ahead of the adds need not wait for them.
        let (fours, rest) = hits.as_chunks::<4>();
        for &four in fours {
            for hit in four {
                add!(hit);
            }
        }
        for &hit in rest {
            add!(hit);
        }
        own_lit.copy_from_slice(&is_lit[..own_lit.len()]);
    }

    /// Adds hits of one colour to a span, where `increment` is what one of them adds.
    #[inline(always)]
    pub fn add_counts<S: Simd>(
        &mut self,
        simd: S,
        (span, row): (usize, usize),
        counts: &[u8; BLOCK_COLUMNS],
        increment: u64,
    ) {
        let number = self.span_number(span, row);
        if !self.is_lit[number] {
            light(&mut self.cells, &mut self.is_lit, number);
        }
        let cells = &mut self.cells.as_chunks_mut::<BLOCK_COLUMNS>().0[number];
        let hits_after = |(word, count): (&u64, &u8)| (word >> HITS_SHIFT) + u64::from(*count);
        if cells.iter().zip(counts).map(hits_after).fold(0, |all, hits| all | hits) >= FULL_HITS {
            // Carry all the nearly full cells, since neighbours fill up at about the same time.
            for (place, word) in cells
                .iter_mut()
                .enumerate()
                .filter(|(_, word)| **word >> HITS_SHIFT >= FULL_HITS * 3 / 4)
            {
                self.carries.add(number * BLOCK_COLUMNS + place, widened(std::mem::take(word)));
            }
        }
        for (words, counts) in
            cells.as_chunks_mut::<8>().0.iter_mut().zip(counts.as_chunks::<8>().0)
        {
            let counts = u64x8::from_slice(simd, &counts.map(u64::from));
            (u64x8::from_slice(simd, words) + counts * increment).store_slice(words);
        }
    }

    /// Adds `sums` straight to the carries, bypassing the cell's word.
    pub fn add_apart(&mut self, (column, row): (usize, usize), sums: Cell) {
        let number = self.span_number(column / BLOCK_COLUMNS, row);
        if !self.is_lit[number] {
            light(&mut self.cells, &mut self.is_lit, number);
        }
        self.carries.add(number * BLOCK_COLUMNS + column % BLOCK_COLUMNS, sums);
    }

    fn span_number(&self, span: usize, row: usize) -> usize {
        row * (self.is_lit.len() / BAND_ROWS) + span
    }

    /// The words of a span that has hits, less what was carried.
    #[inline(always)]
    pub(super) fn span(&self, span: usize, row: usize) -> Option<&[u64; BLOCK_COLUMNS]> {
        let number = self.span_number(span, row);
        self.is_lit[number].then(|| &self.cells.as_chunks().0[number])
    }

    #[inline(always)]
    pub(super) fn has_carries(&self, span: usize, row: usize) -> bool {
        self.carries.0[self.span_number(span, row)].is_some()
    }

    /// The totals of the strand that starts at this place in a span, less what was carried, if it
    /// has hits.
    #[inline(always)]
    pub(super) fn read<S: Simd>(
        &self,
        simd: S,
        (span, first): (usize, usize),
        row: usize,
    ) -> Option<Channels<S>> {
        let halves: &[u32] = bytemuck::cast_slice(&self.span(span, row)?[first..first + STRAND]);
        let (low, high) = u32x16::from_slice(simd, &halves[..16])
            .deinterleave(u32x16::from_slice(simd, &halves[16..]));
        let green = low >> FIELD_BITS | high << (32 - FIELD_BITS);
        let (mut totals, fields) = (
            [f32x16::splat(simd, 0.0); 4],
            [low, green, high >> (2 * FIELD_BITS - 32), high >> (HITS_SHIFT - 32)],
        );
        for channel in 0..4 {
            let steps: i32x16<S> = (fields[channel] & ((1 << FIELD_BITS) - 1)).bitcast();
            totals[channel] =
                steps.to_float::<f32x16<S>>() * if channel == 3 { 1.0 } else { STEP_LEVELS as f32 };
        }
        totals[3].simd_gt(0.0).any_true().then_some(totals)
    }

    /// Calls `take` with the place in the span and the carried sums of each cell that has any.
    #[inline(always)]
    pub(super) fn for_carries(&self, span: usize, row: usize, mut take: impl FnMut(usize, &Cell)) {
        if let Some((places, all)) = self.carries.0[self.span_number(span, row)].as_deref() {
            let places = (0..BLOCK_COLUMNS).filter(|place| places >> place & 1 == 1);
            places.zip(all).for_each(|(place, sums)| take(place, sums));
        }
    }
}

/// Empties a span for its first hit. A new page is then written before it is read, which costs one
/// page fault and not two.
#[cold]
#[inline(never)]
fn light(cells: &mut [u64], is_lit: &mut [bool], span: usize) {
    cells[span * BLOCK_COLUMNS..][..BLOCK_COLUMNS].fill(0);
    is_lit[span] = true;
}

impl Carries {
    /// Empties `word`, whose count of hits has just wrapped around.
    #[cold]
    #[inline(never)]
    fn add_full(&mut self, cell: usize, word: &mut u64) {
        let [_, red, green, blue] = widened(std::mem::take(word));
        self.add(cell, [FULL_HITS, red, green, blue]);
    }

    #[cold]
    #[inline(never)]
    fn add(&mut self, cell: usize, sums: Cell) {
        let (places, all) = &mut **self.0[cell / BLOCK_COLUMNS].get_or_insert_default();
        let bit = 1 << (cell % BLOCK_COLUMNS);
        let index = (*places & (bit - 1)).count_ones() as usize;
        if *places & bit == 0 {
            all.insert(index, [0; 4]);
        }
        *places |= bit;
        add_cell(&mut all[index], sums);
    }
}

#[cfg(test)]
mod tests {
    use super::super::Film;
    use super::*;
    use crate::plan::{Frame, Size};
    use proptest::prelude::*;

    #[cfg(target_os = "linux")]
    #[test]
    fn a_band_that_is_lit_now_and_then_keeps_its_place_in_huge_pages() {
        let (frame, mut film) = (Frame::xray(Size::new(1000, 1000).unwrap(), 1), Film::default());
        let places = [true, false, true].map(|is_lit| {
            film.reset(&frame, &frame.whole());
            is_lit.then(|| film.bands[0].compact().unwrap().cells.as_ptr())
        });
        assert_eq!(places[0], places[2]);
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(60))]
        #[test]
        fn cells_that_fill_up_lose_nothing(
            colors in prop::array::uniform2(prop::array::uniform3(prop_oneof![Just(255u8), any::<u8>()])),
            bursts in prop::collection::vec((0..40u32, 0..2u32, 1..3000usize), 1..30),
        ) {
            let (frame, mut film) = (Frame::xray(Size::new(40, 1).unwrap(), 1), Film::default());
            film.reset(&frame, &frame.whole());
            let mut increments = Box::new([0; COLOR_CODES]);
            increments[..2].copy_from_slice(&colors.map(increment));
            let mut sums = [[0; 4]; 40];
            for &(cell, code, count) in &bursts {
                film.bands[0].compact().unwrap().add(0, &vec![cell | code << 16; count], &increments);
                let [red, green, blue] = colors[code as usize].map(|steps| 257 * u64::from(steps));
                add_cell(&mut sums[cell as usize], [1, red, green, blue].map(|each| each * count as u64));
            }
            prop_assert_eq!(std::array::from_fn(|column| film.cell(column, 0)), sums);
            // However a total was split, it is rounded once.
            let simd = fearless_simd::Level::new();
            let reds: [f32; STRAND] = fearless_simd::dispatch!(simd, simd => {
                film.read(simd, 0, 0).map_or([0.0; STRAND], |totals| totals[0].into())
            });
            prop_assert_eq!(reds, std::array::from_fn(|column| sums[column][1] as f32));
            prop_assert_eq!(film.hits(0..1), sums.iter().map(|sums| sums[0]).sum::<u64>());
            film.scale(1);
            prop_assert_eq!(std::array::from_fn(|column| film.cell(column, 0)), sums);
        }
    }
}
