//! One thread's way onto the shared film: a private window for a small piece; for a large one, a
//! private sheet where that pays, and queues where it does not.

use super::hits::Hits;
use super::lanes::whole;
use super::queues::{self, Queues};
use super::shared_film::SharedFilm;
use super::sheet::Sheet;
use super::windows::Windows;
use crate::plan::Window;
use fearless_simd::prelude::*;
use std::ops::Range;

/// Memory that a thread keeps between passes, when all of it is zero or empty.
#[derive(Default)]
pub struct Scratch {
    pub windows: Windows,
    sheet: Option<Sheet>,
    queues: Queues,
}

pub struct Canvas<'a, 'film> {
    pub film: &'a SharedFilm<'film>,
    pub scratch: &'a mut Scratch,
}

/// Takes the points of one run, each with a colour of its own, and drops those that miss.
pub struct Brush<'a, 'film> {
    canvas: Canvas<'a, 'film>,
    window: Window,
    windowed: bool,
    /// The coordinates in the window that can land.
    columns: Range<f32>,
    rows: Range<f32>,
    hits: Hits,
}

impl<'a, 'film> Canvas<'a, 'film> {
    pub fn new(film: &'a SharedFilm<'film>, with_sheet: bool, scratch: &'a mut Scratch) -> Self {
        scratch.sheet.take_if(|sheet| !with_sheet || sheet.cell_count() != film.cell_count());
        if with_sheet && scratch.sheet.is_none() {
            scratch.sheet = Sheet::new(film.cell_count());
        }
        Self { film, scratch }
    }

    /// With `windowed`, the points gather in a window before they go to the film.
    #[inline(always)]
    pub fn brush(&mut self, window: Window, windowed: bool) -> Brush<'_, 'film> {
        let (columns, rows) = self.film.overlap(window);
        let [columns, rows] = [columns, rows].map(|range| range.start as f32..range.end as f32);
        let canvas = Canvas { film: self.film, scratch: self.scratch };
        Brush { canvas, window, windowed, columns, rows, hits: Hits::new() }
    }

    /// Moves whatever is still in the sheet or the queues onto the film.
    pub fn finish(self) {
        self.scratch.sheet.iter_mut().for_each(|sheet| sheet.flush(self.film));
        self.scratch.queues.flush(self.film);
    }
}

impl Brush<'_, '_> {
    /// Plots the `wanted` lanes, at these coordinates of the window.
    #[inline(always)]
    pub fn plot<S: Simd>(
        &mut self,
        wanted: S::mask32s,
        (x, y): (S::f32s, S::f32s),
        levels: [S::u32s; 3],
    ) {
        let Self { canvas: Canvas { film, scratch }, window, hits, .. } = self;
        let landed = wanted
            & x.simd_ge(self.columns.start)
            & x.simd_lt(self.columns.end)
            & y.simd_ge(self.rows.start)
            & y.simd_lt(self.rows.end);
        let (columns, rows) = (whole::<S>(x), whole::<S>(y));
        let nowhere = S::u32s::splat(columns.token(), 0);
        if self.windowed {
            hits.push::<S>(landed, rows * window.width + columns, nowhere, levels);
        } else {
            let columns = columns + window.left as u32;
            let rows = rows + (window.top - film.rows.start) as u32;
            if let Some(sheet) = &scratch.sheet {
                let cells = rows * film.width_cells as u32 + columns;
                sheet.expect(hits.push::<S>(landed, cells, nowhere, levels));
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
        let Self { canvas: Canvas { film, scratch }, hits, .. } = self;
        match &mut scratch.sheet {
            _ if self.windowed => scratch.windows.gather(self.window, hits),
            Some(sheet) => sheet.add(film, hits),
            None => scratch.queues.add(film, hits),
        }
    }

    #[inline(always)]
    pub fn finish(&mut self) {
        self.pass_on();
        if self.windowed {
            self.canvas.scratch.windows.flush_sums(self.canvas.film, self.window);
        }
    }
}
