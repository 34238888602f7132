//! One thread's way onto the shared film: a private window for a small piece; for a large one, a
//! private sheet where that pays, and queues where it does not.

use super::lanes::{self, MAX_LANES};
use super::sheet::Sheet;
use crate::film::{BLOCK_COLUMNS, Cell, STRIPE_ROWS, Stripe, add_cell};
use crate::plan::{Band, Window};
use fearless_simd::{prelude::*, u64x4};
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A `u16` indexes all of it, so the hot loop needs no bounds checks.
pub type Counts = [u32; 1 << 16];
/// The last counts take the points that are not plotted.
pub const FIRST_SPARE_CELL: usize = (1 << 16) - MAX_LANES;
/// A flush reads a block's width from the last cell on.
pub const WINDOW_CAPACITY: u32 = (FIRST_SPARE_CELL - BLOCK_COLUMNS) as u32;
/// Hits wait for their stripe's lock in batches of this many. It is no power of two, so that the
/// queues do not crowd into a few cache sets.
const QUEUE_LENGTH: usize = 520;
/// A queue serves this many columns of a stripe, so that 16 bits say where a hit goes.
const QUEUE_COLUMN_BITS: u32 = 16 - STRIPE_ROWS.ilog2();

/// Points that have landed, on their way to a window or to the queues.
pub struct Hits {
    /// Each one's cell of the window or the sheet, or its queue.
    targets: [u32; Self::CAPACITY],
    /// Its place in the queue's part of the film and its red; then its green and blue.
    words: [[u32; Self::CAPACITY]; 2],
    count: usize,
}

/// Memory that a thread keeps between passes. All of it is zero or empty between runs.
pub struct Scratch {
    counts: Box<Counts>,
    sums: Vec<Cell>,
    sheet: Sheet,
    queues: Vec<[u64; QUEUE_LENGTH]>,
    queue_lengths: Vec<u16>,
}

pub struct Canvas<'a, 'film> {
    stripes: &'a [Mutex<&'film mut Stripe>],
    columns: Range<i32>,
    rows: Range<i32>,
    queues_per_stripe: usize,
    scratch: &'a mut Scratch,
}

impl Hits {
    const CAPACITY: usize = 256;

    pub fn new() -> Self {
        Self { targets: [0; Self::CAPACITY], words: [[0; Self::CAPACITY]; 2], count: 0 }
    }

    /// Whether two more vectors might not fit.
    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.count > Self::CAPACITY - 2 * MAX_LANES
    }

    #[inline(always)]
    fn push<S: Simd>(
        &mut self,
        landed: S::mask32s,
        targets: S::u32s,
        places: S::u32s,
        [r, g, b]: [S::u32s; 3],
    ) {
        let landed_count = landed.to_bitmask().count_ones() as usize;
        let [low, high] = &mut self.words;
        for (field, mut values) in
            [(&mut self.targets, targets), (low, places | (r << 16)), (high, g | (b << 16))]
        {
            if landed_count < S::u32s::LEN {
                values = values.compress(landed);
            }
            values.store_slice(&mut field[self.count..][..S::u32s::LEN]);
        }
        self.count += landed_count;
    }

    /// Empties the list; each hit comes with its target.
    #[inline(always)]
    fn take(&mut self) -> impl Iterator<Item = (usize, u64)> {
        let hit = |i: usize| {
            (
                self.targets[i] as usize,
                u64::from(self.words[0][i]) | u64::from(self.words[1][i]) << 32,
            )
        };
        (0..std::mem::take(&mut self.count).min(Self::CAPACITY)).map(hit)
    }
}

#[inline(always)]
fn sums_of(hit: u64) -> Cell {
    [1, hit >> 16 & 0xffff, hit >> 32 & 0xffff, hit >> 48]
}

impl Default for Scratch {
    fn default() -> Self {
        Self {
            counts: bytemuck::zeroed_box(),
            sums: Vec::new(),
            sheet: Sheet::default(),
            queues: Vec::new(),
            queue_lengths: Vec::new(),
        }
    }
}

impl<'a, 'film> Canvas<'a, 'film> {
    pub fn new(
        stripes: &'a [Mutex<&'film mut Stripe>],
        band: &Band,
        width_cells: u32,
        with_sheet: bool,
        scratch: &'a mut Scratch,
    ) -> Self {
        scratch.sheet.resize(usize::from(with_sheet) * width_cells as usize * band.cell_rows.len());
        let queues_per_stripe = width_cells.div_ceil(1 << QUEUE_COLUMN_BITS) as usize;
        let rows = band.cell_rows.start as i32..band.cell_rows.end as i32;
        Self { stripes, columns: 0..width_cells as i32, rows, queues_per_stripe, scratch }
    }

    pub fn counts(&mut self) -> &mut Counts {
        &mut self.scratch.counts
    }

    /// The window's columns and rows, from its own corner, that lie on the film.
    fn overlap(&self, window: Window) -> (Range<usize>, Range<usize>) {
        let clip = |film: &Range<i32>, corner: i32, length: u32| {
            let [start, end] =
                [film.start, film.end].map(|at| (at - corner).clamp(0, length as i32));
            start as usize..end as usize
        };
        (
            clip(&self.columns, window.left, window.width),
            clip(&self.rows, window.top, window.height),
        )
    }

    /// Readies the window or else the queues, and gives the coordinates in it that can land.
    pub fn open_part(&mut self, window: Window, windowed: bool) -> (Range<f32>, Range<f32>) {
        if windowed && self.scratch.sums.len() < window.area() as usize {
            self.scratch.sums.resize(window.area() as usize, [0; 4]);
        }
        let queues = self.stripes.len() * self.queues_per_stripe;
        if !windowed && self.scratch.queues.len() < queues {
            self.scratch.queues.resize(queues, [0; QUEUE_LENGTH]);
            self.scratch.queue_lengths.resize(queues, 0);
        }
        let (columns, rows) = self.overlap(window);
        (columns.start as f32..columns.end as f32, rows.start as f32..rows.end as f32)
    }

    /// Calls `add` with each of the window's rows on the film: the stripe, the row in it, the
    /// film's columns, and the index in the window of the first of them.
    #[inline(always)]
    fn for_rows(
        &self,
        window: Window,
        mut add: impl FnMut(&mut Stripe, usize, Range<usize>, usize),
    ) {
        let (columns, mut rows) = self.overlap(window);
        let on_film = |column: usize| (column as i32 + window.left) as usize;
        while !rows.is_empty() && !columns.is_empty() {
            let film_row = (rows.start as i32 + window.top - self.rows.start) as usize;
            let mut stripe = lock(&self.stripes[film_row / STRIPE_ROWS]);
            for (row_in_stripe, row) in (film_row % STRIPE_ROWS..STRIPE_ROWS).zip(&mut rows) {
                let first = row * window.width as usize + columns.start;
                add(
                    &mut stripe,
                    row_in_stripe,
                    on_film(columns.start)..on_film(columns.end),
                    first,
                );
            }
        }
    }

    /// Moves the window's counts onto the film, all in one colour.
    #[inline(always)]
    pub fn flush_counts<S: Simd>(&mut self, simd: S, window: Window, [r, g, b]: [u32; 3]) {
        let (counts, each) =
            (&self.scratch.counts, u64x4::from_slice(simd, &[1, r, g, b].map(u64::from)));
        self.for_rows(
            window,
            #[inline(always)]
            |stripe, row, mut columns, mut first| {
                while !columns.is_empty() {
                    let width = columns.len().min(BLOCK_COLUMNS - columns.start % BLOCK_COLUMNS);
                    let counts = &counts[first..first + BLOCK_COLUMNS];
                    let mut lit = 0;
                    for lane in (0..BLOCK_COLUMNS).step_by(S::u32s::LEN) {
                        lit |= lanes::load(simd, &counts[lane..]).simd_gt(0).to_bitmask() << lane;
                    }
                    lit &= (1 << width) - 1;
                    if lit != 0 {
                        let cells = stripe.cells_from(columns.start, row);
                        while lit != 0 {
                            let index = lit.trailing_zeros() as usize;
                            let sums = u64x4::from_slice(simd, &cells[index])
                                + each * u64::from(counts[index]);
                            sums.store_slice(&mut cells[index]);
                            lit &= lit - 1;
                        }
                    }
                    (columns.start, first) = (columns.start + width, first + width);
                }
            },
        );
        self.scratch.counts[..window.area() as usize].fill(0);
    }

    /// Lists the points that `landed`, at these columns and rows of `window`.
    #[inline(always)]
    pub fn list<S: Simd>(
        &self,
        hits: &mut Hits,
        (window, windowed): (Window, bool),
        landed: S::mask32s,
        [columns, rows]: [S::u32s; 2],
        levels: [S::u32s; 3],
    ) {
        if windowed {
            return hits.push::<S>(
                landed,
                rows * window.width + columns,
                S::u32s::splat(columns.token(), 0),
                levels,
            );
        }
        let (columns, rows) =
            (columns + window.left as u32, rows + (window.top - self.rows.start) as u32);
        if self.scratch.sheet.is_in_use() {
            let cells = rows * self.columns.end as u32 + columns;
            return hits.push::<S>(landed, cells, S::u32s::splat(columns.token(), 0), levels);
        }
        let queues = (rows >> STRIPE_ROWS.ilog2()) * self.queues_per_stripe as u32
            + (columns >> QUEUE_COLUMN_BITS);
        let places = (columns << STRIPE_ROWS.ilog2()) | (rows & (STRIPE_ROWS as u32 - 1));
        hits.push::<S>(landed, queues, places & 0xffff, levels);
    }

    /// Adds the listed hits to the window's sums.
    #[inline(always)]
    pub fn gather(&mut self, hits: &mut Hits) {
        let sums = &mut self.scratch.sums[..];
        for (cell, hit) in hits.take() {
            add_cell(&mut sums[cell], sums_of(hit));
        }
    }

    /// Moves the window's sums onto the film.
    #[inline(always)]
    pub fn flush_sums(&mut self, window: Window) {
        self.for_rows(window, |stripe, row, columns, first| {
            for (column, &sums) in
                columns.zip(&self.scratch.sums[first..]).filter(|(_, sums)| sums[0] > 0)
            {
                add_cell(&mut stripe.cells_from(column, row)[0], sums);
            }
        });
        self.scratch.sums[..window.area() as usize].fill([0; 4]);
    }

    /// Sends the listed hits to the film by way of the sheet or their queues.
    #[inline(always)]
    pub fn queue(&mut self, hits: &mut Hits) {
        if self.scratch.sheet.is_in_use() {
            let width = self.columns.len();
            for (index, hit) in hits.take() {
                if let Some(full) = self.scratch.sheet.add(index, sums_of(hit)) {
                    let (column, row) = (index % width, index / width);
                    let mut stripe = lock(&self.stripes[row / STRIPE_ROWS]);
                    add_cell(&mut stripe.cells_from(column, row % STRIPE_ROWS)[0], full);
                }
            }
            return;
        }
        let (queues, lengths) = (&mut self.scratch.queues[..], &mut self.scratch.queue_lengths[..]);
        for (queue, hit) in hits.take() {
            let length = usize::from(lengths[queue]);
            (queues[queue][length], lengths[queue]) = (hit, length as u16 + 1);
            if length + 1 == QUEUE_LENGTH {
                drain(&queues[queue], queue, self.stripes, self.queues_per_stripe);
                lengths[queue] = 0;
            }
        }
    }

    /// Moves whatever is still in the sheet or the queues onto the film.
    pub fn finish(&mut self) {
        let width = self.columns.len();
        for (stripe, cells) in
            self.stripes.iter().zip(self.scratch.sheet.take_runs(width * STRIPE_ROWS))
        {
            let mut stripe = lock(stripe);
            for (index, sums) in cells {
                add_cell(&mut stripe.cells_from(index % width, index / width)[0], sums);
            }
        }
        for (queue, length) in
            self.scratch.queue_lengths.iter_mut().enumerate().filter(|(_, n)| **n > 0)
        {
            let hits = &self.scratch.queues[queue][..std::mem::take(length).into()];
            drain(hits, queue, self.stripes, self.queues_per_stripe);
        }
    }
}

fn drain(hits: &[u64], queue: usize, stripes: &[Mutex<&mut Stripe>], queues_per_stripe: usize) {
    let first_column = (queue % queues_per_stripe) << QUEUE_COLUMN_BITS;
    let place = |hit: u64| {
        (first_column + usize::from(hit as u16) / STRIPE_ROWS, hit as usize % STRIPE_ROWS)
    };
    let mut stripe = lock(&stripes[queue / queues_per_stripe]);
    // Reading every cell first lets the cache misses overlap, which they do not between adds.
    let peek = |&hit: &u64| stripe.cell(place(hit).0, place(hit).1)[0];
    std::hint::black_box(hits.iter().map(peek).fold(0, u64::wrapping_add));
    for &hit in hits {
        let (column, row) = place(hit);
        add_cell(&mut stripe.cells_from(column, row)[0], sums_of(hit));
    }
}

fn lock<'a, 'film>(stripe: &'a Mutex<&'film mut Stripe>) -> MutexGuard<'a, &'film mut Stripe> {
    stripe.lock().unwrap_or_else(PoisonError::into_inner)
}
