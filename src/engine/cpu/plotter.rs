//! One thread's way onto the shared film: a private patch for a small piece; for a large one, a
//! private histogram where that pays, and queues where it does not.

use super::histogram::Histogram;
use super::hits::Hits;
use super::lanes::whole;
use super::patches::Patches;
use super::queues::{self, Queues};
use super::shared_film::SharedFilm;
use crate::plan::Patch;
use fearless_simd::prelude::*;
use std::ops::Range;

/// Memory that a thread plots through. All of it is zero or empty once it has been flushed.
#[derive(Default)]
pub struct Scratch {
    pub patches: Patches,
    histogram: Option<Histogram>,
    queues: Queues,
}

pub struct Plotter<'a> {
    pub film: &'a SharedFilm,
    pub scratch: &'a mut Scratch,
    with_histogram: bool,
}

/// Takes the points of one run, each with a colour of its own, and drops those that miss.
pub struct RunPlotter<'a> {
    plotter: Plotter<'a>,
    patch: Patch,
    is_local: bool,
    /// The coordinates in the patch that can land.
    columns: Range<f32>,
    rows: Range<f32>,
    hits: Hits,
}

impl Scratch {
    /// Moves whatever is still in the histogram or the queues onto the film.
    pub fn flush(&mut self, film: &SharedFilm) {
        self.histogram.iter_mut().for_each(|histogram| histogram.flush(film));
        self.queues.flush(film);
    }

    /// Lets go of a histogram that does not fit a tile of `cells`. It must have been flushed.
    pub fn fit(&mut self, cells: usize) {
        self.histogram.take_if(|histogram| histogram.cell_count() != cells);
    }
}

impl<'a> Plotter<'a> {
    pub fn new(film: &'a SharedFilm, with_histogram: bool, scratch: &'a mut Scratch) -> Self {
        if with_histogram && scratch.histogram.is_none() {
            scratch.histogram = Histogram::new(film.cell_count());
        }
        Self { film, scratch, with_histogram }
    }

    /// With `is_local`, the points gather in a patch before they go to the film.
    #[inline(always)]
    pub fn run_plotter(&mut self, patch: Patch, is_local: bool) -> RunPlotter<'_> {
        let (columns, rows) = self.film.overlap(patch);
        let [columns, rows] = [columns, rows].map(|range| range.start as f32..range.end as f32);
        let plotter = Plotter { scratch: self.scratch, ..*self };
        RunPlotter { plotter, patch, is_local, columns, rows, hits: Hits::new() }
    }
}

impl RunPlotter<'_> {
    /// Plots the `wanted` lanes, at these coordinates of the patch.
    #[inline(always)]
    pub fn plot<S: Simd>(
        &mut self,
        wanted: S::mask32s,
        (x, y): (S::f32s, S::f32s),
        levels: [S::u32s; 3],
    ) {
        let Self { plotter: Plotter { film, scratch, with_histogram }, patch, hits, .. } = self;
        let landed = wanted
            & x.simd_ge(self.columns.start)
            & x.simd_lt(self.columns.end)
            & y.simd_ge(self.rows.start)
            & y.simd_lt(self.rows.end);
        let (columns, rows) = (whole::<S>(x), whole::<S>(y));
        let nowhere = S::u32s::splat(columns.token(), 0);
        if self.is_local {
            hits.push::<S>(landed, rows * patch.width + columns, nowhere, levels);
        } else {
            let columns = columns + patch.left as u32;
            let rows = rows + (patch.top - film.rows.start) as u32;
            if let Some(histogram) = scratch.histogram.as_ref().filter(|_| *with_histogram) {
                let cells = rows * film.width_cells as u32 + columns;
                histogram.expect(hits.push::<S>(landed, cells, nowhere, levels));
            } else {
                let [queues, places] = queues::address::<S>(film, columns, rows);
                hits.push::<S>(landed, queues, places, levels);
            }
        }
        if hits.is_full() {
            self.pass_on();
        }
    }

    #[inline(always)]
    fn pass_on(&mut self) {
        let Self { plotter: Plotter { film, scratch, with_histogram }, hits, .. } = self;
        match scratch.histogram.as_mut().filter(|_| *with_histogram) {
            _ if self.is_local => scratch.patches.gather(self.patch, hits),
            Some(histogram) => histogram.add(film, hits),
            None => scratch.queues.add(film, hits),
        }
    }

    #[inline(always)]
    pub fn finish(&mut self) {
        self.pass_on();
        if self.is_local {
            self.plotter.scratch.patches.flush_sums(self.plotter.film, self.patch);
        }
    }
}
