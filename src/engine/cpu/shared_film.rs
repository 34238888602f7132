//! The tile's film as all threads see it, with a lock on each band.

use crate::film::{BAND_ROWS, BIN_CELLS, Band, Compact, Film};
use crate::plan::Patch;
use crate::scene::Shading;
use fearless_simd::prelude::*;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

pub struct SharedFilm {
    bands: Vec<Mutex<Band>>,
    pub shading: Shading,
    width_cells: usize,
    /// The image's rows of cells that the film holds.
    rows: Range<i32>,
    /// A band's cells lie row after row, this far apart, and are cut into bins.
    stride: u32,
    bins_per_band: usize,
}

impl SharedFilm {
    /// Takes the bands out of `film`.
    pub fn new(film: &mut Film) -> Self {
        let rows = &film.tile().cell_rows;
        let (rows, width_cells) = (rows.start as i32..rows.end as i32, film.width_cells());
        let shading = film.shading();
        let (bands, stride) = (film.bands_mut().drain(..), Compact::stride(width_cells));
        let bins_per_band = (stride * BAND_ROWS).div_ceil(BIN_CELLS);
        let (bands, stride) = (bands.map(Mutex::new).collect(), stride as u32);
        Self { bands, shading, width_cells, rows, stride, bins_per_band }
    }

    pub fn give_back(self, film: &mut Film) {
        let bands = self.bands.into_iter().map(Mutex::into_inner);
        film.bands_mut().extend(bands.map(|band| band.unwrap_or_else(PoisonError::into_inner)));
    }

    /// A patch from the image's top left corner to the tile's bottom right.
    pub fn whole(&self) -> Patch {
        Patch { left: 0, top: 0, width: self.width_cells as u32, height: self.rows.end as u32 }
    }

    pub fn cell_count(&self) -> usize {
        self.rows.len().saturating_mul(self.width_cells)
    }

    pub fn bin_count(&self) -> usize {
        self.bands.len() * self.bins_per_band
    }

    pub fn bins_of(&self, band: usize) -> Range<usize> {
        band * self.bins_per_band..(band + 1) * self.bins_per_band
    }

    /// The bins of these cells of the image, and the cells' places in them.
    #[inline(always)]
    pub fn address<S: Simd>(&self, columns: S::u32s, rows: S::u32s) -> [S::u32s; 2] {
        let rows = rows - self.rows.start as u32;
        let in_band = (rows & (BAND_ROWS as u32 - 1)) * self.stride + columns;
        let first_bins = (rows >> BAND_ROWS.ilog2()) * self.bins_per_band as u32;
        [first_bins + (in_band >> BIN_CELLS.ilog2()), in_band & (BIN_CELLS as u32 - 1)]
    }

    /// The column and row in a band of `place` in bin `bin`, which is numbered within the band.
    pub fn place_in_band(&self, bin: usize, place: u16) -> (usize, usize) {
        let in_band = (bin * BIN_CELLS) as u32 + u32::from(place);
        ((in_band % self.stride) as usize, (in_band / self.stride) as usize)
    }

    /// Locks the bin's band, and returns it with the bin's number within that band.
    pub fn lock_bin(&self, bin: usize) -> (MutexGuard<'_, Band>, usize) {
        (self.lock(bin / self.bins_per_band), bin % self.bins_per_band)
    }

    pub fn band_count(&self) -> usize {
        self.bands.len()
    }

    fn lock(&self, band: usize) -> MutexGuard<'_, Band> {
        self.bands[band].lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The patch's columns and rows, from its own corner, that lie on the film.
    pub fn overlap(&self, patch: Patch) -> (Range<usize>, Range<usize>) {
        let clip = |film: Range<i32>, corner: i32, length: u32| {
            let [start, end] =
                [film.start, film.end].map(|at| (at - corner).clamp(0, length as i32));
            start as usize..end as usize
        };
        (
            clip(0..self.width_cells as i32, patch.left, patch.width),
            clip(self.rows.clone(), patch.top, patch.height),
        )
    }

    /// Calls `add` with each of the patch's rows on the film: the band, the row in it, the
    /// film's columns, and the index in the patch of the first of them.
    #[inline(always)]
    pub fn for_rows(
        &self,
        patch: Patch,
        mut add: impl FnMut(&mut Band, usize, Range<usize>, usize),
    ) {
        let (columns, mut rows) = self.overlap(patch);
        let [left, right] = [columns.start, columns.end].map(|x| (x as i32 + patch.left) as usize);
        while !rows.is_empty() && !columns.is_empty() {
            let film_row = (rows.start as i32 + patch.top - self.rows.start) as usize;
            let mut band = self.lock(film_row / BAND_ROWS);
            for (row_in_band, row) in (film_row % BAND_ROWS..BAND_ROWS).zip(&mut rows) {
                let first = row * patch.width as usize + columns.start;
                add(&mut band, row_in_band, left..right, first);
            }
        }
    }
}
