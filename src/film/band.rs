//! A few rows of the film, whose memory is taken only once something lands in it.
//!
//! Most of a fractal's image is empty, so this saves memory and the time to clear and scan it.
//! Patches go to blocks of wide cells, and scattered points to compact cells. A total is their sum.

use super::cell::{Cell, MAX_HITS, add_cell, as_floats, join_cells};
use super::compact::{self, Compact};
use super::layout::{BAND_ROWS, BLOCK_COLUMNS, STRAND};
use super::light::Channels;
use crate::memory::{self, HugePages};
use crate::scene::Shading;
use fearless_simd::Simd;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

/// A band's compact cells, and the packed words of one of their spans.
type CompactSpan<'a> = (&'a Compact, &'a [u64; BLOCK_COLUMNS]);

/// A band takes this many spare blocks at a time, so that threads seldom contend for the lock.
const SPARES_AT_ONCE: usize = 8;

#[derive(bytemuck::Zeroable)]
#[repr(align(64))]
struct CellBlock([[Cell; BLOCK_COLUMNS]; BAND_ROWS]);

/// A film's pool of blocks. Reusing the memory of earlier tiles is much cheaper than new pages.
#[derive(Default)]
pub(super) struct Spares {
    blocks: Mutex<Vec<Box<CellBlock>>>,
    /// Memory was refused, and hits were lost.
    pub(super) ran_out: AtomicBool,
}

pub struct Band {
    blocks: Vec<Option<Box<CellBlock>>>,
    compact: Option<Compact>,
    /// The spare blocks and compact cells may hold old totals, and are cleared as they are taken.
    spare_blocks: Vec<Box<CellBlock>>,
    spare_compact: Option<Compact>,
    spares: Arc<Spares>,
    /// Where compact cells come from.
    pages: Arc<HugePages>,
    pub(super) shading: Shading,
}

impl Band {
    pub(super) fn new(
        width: usize,
        shading: Shading,
        spares: Arc<Spares>,
        pages: Arc<HugePages>,
    ) -> Self {
        let blocks = (0..width.div_ceil(BLOCK_COLUMNS)).map(|_| None).collect();
        Self {
            blocks,
            compact: None,
            spare_blocks: Vec::new(),
            spare_compact: None,
            spares,
            pages,
            shading,
        }
    }

    /// Empties the band, and keeps its memory for a tile of the same width.
    pub(super) fn recycle(&mut self) {
        let blocks = self.blocks.iter_mut().filter_map(Option::take);
        let mut spare = self.spares.blocks.lock().unwrap_or_else(PoisonError::into_inner);
        spare.extend(blocks.chain(self.spare_blocks.drain(..)));
        // A band that is lit only now and then would use up huge pages, if it took new cells each time.
        let unused = self.spare_compact.take().filter(|_| self.pages.is_in_use());
        self.spare_compact = self.compact.take().or(unused);
    }

    /// The wide cells of the band's `row`, from `column` to the end of that column's block. `None`
    /// if memory runs out, which `Film::check` then reports.
    #[inline(always)]
    pub fn cells_from(&mut self, column: usize, row: usize) -> Option<&mut [Cell]> {
        let block = match &mut self.blocks[column / BLOCK_COLUMNS] {
            Some(block) => block,
            missing => missing.insert(self.spares.empty_block(&mut self.spare_blocks)?),
        };
        Some(&mut block.0[row % BAND_ROWS][column % BLOCK_COLUMNS..])
    }

    /// The compact cells, made on first use. `None` if memory runs out, as `Film::check` reports.
    pub fn compact(&mut self) -> Option<&mut Compact> {
        if self.compact.is_none() {
            self.spare_compact.iter_mut().for_each(Compact::clear);
            let new =
                || self.spares.ask(|| Compact::new(self.blocks.len() * BLOCK_COLUMNS, &self.pages));
            self.compact = self.spare_compact.take().or_else(new);
        }
        self.compact.as_mut()
    }

    #[inline(always)]
    pub fn add(&mut self, column: usize, row: usize, sums: Cell) {
        let shading = self.shading;
        if let Some(cells) = self.cells_from(column, row) {
            join_cells(&mut cells[0], sums, shading);
        }
    }

    /// Moves the compact totals into the wide ones.
    pub(super) fn widen(&mut self) {
        let Some(compact) = self.compact.take() else { return };
        for (span, row) in spans_and_rows(self.blocks.len()) {
            if compact.span(span, row).is_some()
                && let Some(cells) = self.cells_from(span * BLOCK_COLUMNS, row)
            {
                add_compact(cells, &compact, span, row);
            }
        }
    }

    pub(super) fn merge(&mut self, mut other: Self) {
        if self.compact.is_none() {
            self.compact = other.compact.take();
        }
        other.widen();
        for (block, other) in self.blocks.iter_mut().zip(other.blocks) {
            match (block, other) {
                (Some(block), Some(other)) => {
                    let cells = block.0.as_flattened_mut().iter_mut().zip(other.0.as_flattened());
                    cells.for_each(|(cell, &sums)| join_cells(cell, sums, self.shading));
                }
                (block @ None, other) => *block = other,
                (Some(_), None) => {}
            }
        }
        self.spares
            .ran_out
            .fetch_or(other.spares.ran_out.load(Ordering::Relaxed), Ordering::Relaxed);
    }

    pub(super) fn scale(&mut self, weight: u64) {
        self.widen();
        let sums = if self.shading == Shading::Solid { 1 } else { 4 };
        for cell in self.blocks.iter_mut().flatten().flat_map(|block| block.0.as_flattened_mut()) {
            cell[..sums].iter_mut().for_each(|sum| *sum *= weight);
        }
    }

    /// A span's wide cells; empty if its block has not been allocated.
    pub(super) fn wide_span(&self, span: usize, row: usize) -> &[Cell] {
        self.blocks[span].as_ref().map_or(&[], |block| &block.0[row])
    }

    pub(super) fn span_count(&self) -> usize {
        self.blocks.len()
    }

    #[inline(always)]
    fn parts(
        &self,
        span: usize,
        row: usize,
    ) -> (Option<&[Cell; BLOCK_COLUMNS]>, Option<CompactSpan<'_>>) {
        let compact = self.compact.as_ref();
        (
            self.blocks[span].as_ref().map(|block| &block.0[row]),
            compact.and_then(|compact| Some((compact, compact.span(span, row)?))),
        )
    }

    pub fn cell(&self, column: usize, row: usize) -> Cell {
        let (span, place) = (column / BLOCK_COLUMNS, column % BLOCK_COLUMNS);
        match self.parts(span, row) {
            (wide, None) => wide.map_or([0; 4], |cells| cells[place]),
            _ => self.span(span, row).map_or([0; 4], |cells| cells[place]),
        }
    }

    /// A span's wide and compact totals added up; `None` if it has neither.
    pub(super) fn span(&self, span: usize, row: usize) -> Option<[Cell; BLOCK_COLUMNS]> {
        let (wide, compact) = self.parts(span, row);
        let Some((compact, _)) = compact else { return wide.copied() };
        let mut cells = wide.copied().unwrap_or_default();
        add_compact(&mut cells, compact, span, row);
        Some(cells)
    }

    /// The totals of a strand, if it has hits.
    #[inline(always)]
    pub(super) fn read<S: Simd>(&self, simd: S, strand: usize, row: usize) -> Option<Channels<S>> {
        let (span, first) = (strand * STRAND / BLOCK_COLUMNS, strand * STRAND % BLOCK_COLUMNS);
        match self.parts(span, row) {
            (wide, None) => as_floats(simd, &wide?[first..first + STRAND]),
            (None, Some((compact, _))) if !compact.has_carries(span, row) => {
                compact.read(simd, (span, first), row)
            }
            // How a total is split among its parts depends on the order in which threads added to
            // it. So the parts are added as whole numbers, and rounded once.
            _ => as_floats(simd, &self.span(span, row)?[first..first + STRAND]),
        }
    }

    /// The hits in one row, as a saturating sum.
    #[inline(always)]
    pub(super) fn hits(&self, row: usize) -> u64 {
        let mut hits = 0u64;
        for span in 0..self.span_count() {
            let (wide, compact) = self.parts(span, row);
            let mut in_span = 0;
            for cell in wide.into_iter().flatten() {
                in_span += cell[0].min(MAX_HITS);
            }
            if let Some((compact, words)) = compact {
                in_span +=
                    words.iter().map(|&word| u64::from(compact::fields(word)[0])).sum::<u64>();
                compact.for_carries(span, row, |_, sums| in_span += sums[0]);
            }
            hits = hits.saturating_add(in_span);
        }
        hits
    }
}

fn spans_and_rows(spans: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..spans).flat_map(|span| (0..BAND_ROWS).map(move |row| (span, row)))
}

fn add_compact(cells: &mut [Cell], compact: &Compact, span: usize, row: usize) {
    let words = compact.span(span, row).into_iter().flatten();
    cells.iter_mut().zip(words).for_each(|(cell, &word)| add_cell(cell, compact::widened(word)));
    compact.for_carries(span, row, |place, &sums| add_cell(&mut cells[place], sums));
}

impl Spares {
    /// Tries an allocation. After one failure, no more are tried.
    fn ask<T>(&self, allocate: impl FnOnce() -> Option<T>) -> Option<T> {
        let given = (!self.ran_out.load(Ordering::Relaxed)).then(allocate).flatten();
        given.or_else(|| {
            self.ran_out.store(true, Ordering::Relaxed);
            None
        })
    }

    #[cold]
    fn empty_block(&self, at_hand: &mut Vec<Box<CellBlock>>) -> Option<Box<CellBlock>> {
        if at_hand.is_empty() {
            let mut spare = self.blocks.lock().unwrap_or_else(PoisonError::into_inner);
            let kept = spare.len().saturating_sub(SPARES_AT_ONCE);
            at_hand.extend(spare.drain(kept..));
        }
        let Some(mut block) = at_hand.pop() else {
            return self.ask(|| memory::fallibly(bytemuck::try_zeroed_box).ok());
        };
        block.0.as_flattened_mut().fill([0; 4]);
        Some(block)
    }
}
