//! How one thread's points reach the shared film: through a private patch for a small piece, and
//! through queues for a large one.

use super::backlog::{Backlog, HitList};
use super::byte_patch::BytePatch;
use super::color_states::{ColorState, LevelMaker, color_byte};
use super::hits::{ExactHit, Hits, keys_of, sums_of};
use super::lanes::{apart, whole};
use super::lens::Places;
use super::patches::Patches;
use super::queues::Queues;
use super::shared_film::SharedFilm;
use crate::film::CodedHit;
use crate::plan::Patch;
use crate::scene::Shading;
use fearless_simd::prelude::*;
use std::ops::Range;

/// A thread's buffers for plotting. All are zero or empty once they have been flushed.
#[derive(Default)]
pub struct Scratch {
    pub patches: Patches,
    pub byte_patch: Option<BytePatch>,
    exact: Queues<ExactHit>,
    coded: Queues<CodedHit>,
    spare_list: HitList,
}

pub struct Plotter<'a> {
    pub film: &'a SharedFilm,
    /// Where scattered points go, if the plan has compact cells.
    pub backlog: Option<&'a Backlog>,
    pub scratch: &'a mut Scratch,
}

/// Where a run's points go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Route {
    Patch,
    WideCells,
    CompactCells,
}

/// Which lanes to plot, their columns and rows in the patch, and for a solid their depths.
type Points<S> = (<S as Simd>::mask32s, Places<S>, Option<<S as Simd>::u32s>);

/// Takes the points of one run, each with a colour of its own, and sends them on.
pub struct RunPlotter<'a> {
    plotter: Plotter<'a>,
    target: PatchTarget,
    /// The target for points that miss the patch; `None` if such points are dropped.
    spilled: Option<PatchTarget>,
}

struct PatchTarget {
    patch: Patch,
    /// The patch's columns and rows that lie on the film.
    columns: Range<f32>,
    rows: Range<f32>,
    hits: Hits,
}

impl Plotter<'_> {
    /// With `is_local`, the points gather in a patch before they go to the film.
    pub fn route(&self, is_local: bool) -> Route {
        match self.backlog {
            _ if is_local => Route::Patch,
            Some(_) => Route::CompactCells,
            None => Route::WideCells,
        }
    }

    #[inline(always)]
    pub fn run_plotter(&mut self, patch: Patch) -> RunPlotter<'_> {
        let (target, spilled) = (PatchTarget::new(self.film, patch), None);
        RunPlotter { plotter: Plotter { scratch: self.scratch, ..*self }, target, spilled }
    }

    /// Passes on whatever is still in the queues.
    pub fn flush(&mut self) {
        let (film, Scratch { exact, coded, spare_list, .. }) = (self.film, &mut *self.scratch);
        exact.flush(|bin, hits| add_to_wide_cells(film, bin, hits));
        if let Some(backlog) = self.backlog {
            coded.flush(|bin, hits| backlog.add(film, bin, hits, spare_list));
        }
        // The list would keep all of this backlog's huge pages alive.
        *spare_list = HitList::default();
    }

    #[inline(always)]
    fn pass_on<S: Simd>(&mut self, simd: S, route: Route, patch: Patch, hits: [&[u32]; 3]) {
        match route {
            Route::Patch if self.film.shading == Shading::Solid => {
                self.scratch.patches.gather_keys(patch, hits)
            }
            Route::Patch => apart(
                simd,
                #[inline(always)]
                || self.scratch.patches.gather(simd, (self.film, patch), hits),
            ),
            _ => self.queue(hits),
        }
    }

    /// Not inlined: the code suits every instruction set, and runs faster with all the registers.
    #[inline(never)]
    fn queue(&mut self, [targets, low, high]: [&[u32]; 3]) {
        let (film, Scratch { exact, coded, spare_list, .. }) = (self.film, &mut *self.scratch);
        match self.backlog {
            Some(backlog) => {
                coded.fit(film.bin_count());
                coded.add(targets, low, |bin, hits| backlog.add(film, bin, hits, spare_list));
            }
            None => {
                exact.fit(film.bin_count());
                let hits: Vec<ExactHit> =
                    low.iter().zip(high).map(|(&low, &high)| [low, high]).collect();
                exact.add(targets, &hits, |bin, hits| add_to_wide_cells(film, bin, hits));
            }
        }
    }
}

#[inline(never)]
fn add_to_wide_cells(film: &SharedFilm, bin: usize, hits: &[ExactHit]) {
    let (mut band, bin_in_band) = film.lock_bin(bin);
    let place = |hit: &ExactHit| film.place_in_band(bin_in_band, hit[0] as u16);
    // Reading every cell first lets the cache misses overlap, which they do not between adds.
    let peek = |(column, row)| band.cell(column, row)[0];
    std::hint::black_box(hits.iter().map(place).map(peek).fold(0, u64::wrapping_add));
    for hit in hits {
        let (column, row) = place(hit);
        band.add(
            column,
            row,
            if film.shading == Shading::Solid {
                keys_of(*hit).map(u64::from)
            } else {
                sums_of(*hit)
            },
        );
    }
}

impl RunPlotter<'_> {
    #[inline(always)]
    pub fn let_spill(&mut self) {
        self.spilled = Some(PatchTarget::new(self.plotter.film, self.plotter.film.whole()));
    }

    /// Call this where a good share of the points may lie outside the view.
    #[inline(always)]
    pub fn expecting_misses(mut self) -> Self {
        self.target.hits.expects_misses = true;
        self
    }

    /// The last item of `paint` is a random number in [0, 1), for rounding colours.
    #[inline(always)]
    pub fn plot<S: Simd>(
        &mut self,
        route: Route,
        (wanted, (x, y), depth): Points<S>,
        paint: (&LevelMaker, &ColorState<S>, S::f32s),
    ) {
        let missed = wanted
            & !self.target.plot::<S>(&mut self.plotter, route, (wanted, (x, y), depth), paint);
        if let Some(spilled) = self.spilled.as_mut().filter(|_| route == Route::Patch)
            && missed.any_true()
        {
            let at = (x + self.target.patch.left as f32, y + self.target.patch.top as f32);
            spilled.plot::<S>(&mut self.plotter, Route::CompactCells, (missed, at, None), paint);
        }
    }

    #[inline(always)]
    pub fn finish<S: Simd>(&mut self, simd: S, route: Route) {
        let Self { plotter, target: PatchTarget { patch, hits, .. }, spilled } = self;
        plotter.pass_on(simd, route, *patch, hits.take());
        if route == Route::Patch {
            plotter.scratch.patches.flush_sums(plotter.film, *patch);
        }
        if let Some(spilled) = spilled {
            plotter.queue(spilled.hits.take());
        }
    }
}

impl PatchTarget {
    #[inline(always)]
    fn new(film: &SharedFilm, patch: Patch) -> Self {
        let (columns, rows) = film.overlap(patch);
        let [columns, rows] = [columns, rows].map(|range| range.start as f32..range.end as f32);
        Self { patch, columns, rows, hits: Hits::new() }
    }

    /// Returns the wanted lanes whose points were inside the target.
    #[inline(always)]
    fn plot<S: Simd>(
        &mut self,
        plotter: &mut Plotter,
        route: Route,
        (wanted, (x, y), depth): Points<S>,
        (painter, color_state, uniform): (&LevelMaker, &ColorState<S>, S::f32s),
    ) -> S::mask32s {
        let landed = wanted
            & x.simd_ge(self.columns.start)
            & x.simd_lt(self.columns.end)
            & y.simd_ge(self.rows.start)
            & y.simd_lt(self.rows.end);
        let (Self { patch, hits, .. }, simd) = (self, x.token());
        let (columns, rows) = (whole::<S>(x), whole::<S>(y));
        let [targets, places] = if route == Route::Patch {
            [rows * patch.width + columns, S::u32s::splat(simd, 1)]
        } else {
            plotter.film.address::<S>(columns + patch.left as u32, rows + patch.top as u32)
        };
        if route == Route::CompactCells {
            hits.push::<S, 2>(
                landed,
                [targets, places | (painter.code(simd, color_state, uniform) << 16)],
            );
        } else {
            let [red, green, blue] = painter.levels(simd, color_state);
            let (low, high) = match depth {
                None => (red << 16, green | (blue << 16)),
                Some(depth) => (
                    (color_byte::<S>(red) << 16) | (color_byte::<S>(green) << 24),
                    color_byte::<S>(blue) | (depth << 8),
                ),
            };
            hits.push::<S, 3>(landed, [targets, places | low, high]);
        }
        if hits.is_full() {
            plotter.pass_on(simd, route, *patch, hits.take());
        }
        landed
    }
}
