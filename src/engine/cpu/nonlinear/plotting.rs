//! From a flame's walkers to the points that are plotted.

use super::FlameWalkers;
use super::columns::{
    AlignedColumn, BAD_STEPS, COLOR_STATE, HIDDEN, INDEX, Marked, SAMPLING_STRIDE, SLOTS, WALKERS,
    WalkerColumns, X, load, store, vectors,
};
use crate::engine::cpu::color_states::LevelMaker;
use crate::engine::cpu::lanes::{self, apart, from_bits};
use crate::engine::cpu::plotter::{Route, RunPlotter};
use crate::engine::cpu::random::VectorRng;
use crate::engine::cpu::walkers::{splat_map, through};
use crate::plan::{ColorKind, Piece};
use crate::system::Paint;
use crate::variation::Channel;
use fearless_simd::prelude::*;

pub type PlotterAndRoute<'a, 'b> = (&'a mut RunPlotter<'b>, Route);

impl<S: Simd> FlameWalkers<'_, S> {
    /// Plots up to `remaining` good steps; gives how many remain.
    #[inline(always)]
    pub(super) fn plot_walkers(
        &mut self,
        piece: &Piece,
        mut remaining: u32,
        output: PlotterAndRoute,
    ) -> u32 {
        let (simd, nonlinear) = (self.simd, self.nonlinear);
        let counts_all = !self.has_bad_steps && remaining >= WALKERS as u32;
        let shares_are =
            |holds: fn(&f64) -> bool| counts_all && self.visibilities.iter().all(holds);
        let are_walkers = nonlinear.last.is_none() && shares_are(|&share| share == 1.0);
        let count = if shares_are(|&share| share == 0.0 || share == 1.0) {
            remaining -= WALKERS as u32;
            if are_walkers { WALKERS } else { self.copy_visible_maps() }
        } else {
            self.copy_shown(&mut remaining)
        };
        if let Some(last) = &nonlinear.last {
            self.set_cell_size(piece);
            self.apply((nonlinear.transforms.len(), &last.program), 0..count);
            if self.spare.has_bad(simd, count) {
                for first in vectors::<S>(0..count) {
                    self.spare.replace_bad(simd, first, &mut self.rng);
                }
            }
            if nonlinear.hides {
                self.drop_hidden(count);
            }
        }
        self.plot(piece, (are_walkers, count), output);
        remaining
    }

    /// Copies the walkers of every map that is not invisible to the start of the spare columns.
    /// Gives how many it copied.
    #[inline(always)]
    fn copy_visible_maps(&mut self) -> usize {
        let (mut count, mut next_map) = (0, 0);
        for run in self.visibilities.chunk_by(|a, b| a == b) {
            let start = if next_map == 0 { 0 } else { self.ends[next_map - 1] };
            next_map += run.len();
            let walkers = start..self.ends[next_map - 1];
            if run[0] > 0.0 {
                for &(from, to) in &self.plotted {
                    self.spare[to][count..][..walkers.len()]
                        .copy_from_slice(&self.walkers[from][walkers.clone()]);
                }
                count += walkers.len();
            }
        }
        count
    }

    /// Counts good steps off `remaining`, and copies those that are shown to the start of the spare
    /// columns. Gives how many it copied.
    #[inline(always)]
    fn copy_shown(&mut self, remaining: &mut u32) -> usize {
        let (simd, lanes) = (self.simd, S::u32s::LEN);
        // This holds each walker's chance of being shown, and then whether it is.
        let (AlignedColumn(marks), mut start) = (&mut AlignedColumn([0; SLOTS]), 0);
        for (&end, &visibility) in self.ends.iter().zip(self.visibilities) {
            let chance = S::u32s::splat(simd, (visibility as f32).to_bits());
            for first in vectors::<S>(std::mem::replace(&mut start, end)..end) {
                store::<S>(chance, marks, first);
            }
        }
        let (mut rng, mut left) = (self.rng, *remaining);
        let offset = (rng.word()[0] >> 8) as usize;
        for number in 0..WALKERS / lanes {
            let first = (offset + number * SAMPLING_STRIDE) % (WALKERS / lanes) * lanes;
            let mut counted = S::mask32s::splat(simd, true);
            // Each vector would wait for the count of the last, so that is done only near the end.
            if (*remaining as usize) < WALKERS {
                counted = lanes::numbers(simd).simd_lt(left);
            }
            if self.has_bad_steps {
                counted &= load(simd, &self.walkers[BAD_STEPS], first).simd_eq(0);
            }
            left -= counted.to_bitmask().count_ones();
            let shown = counted & rng.unit().simd_lt(from_bits::<S>(load(simd, marks, first)));
            store::<S>(
                shown.select(S::u32s::splat(simd, 1), S::u32s::splat(simd, 0)),
                marks,
                first,
            );
        }
        (self.rng, *remaining) = (rng, left);
        let shown = Marked { marks, mark: 1, searched: 0..WALKERS, are_few: false };
        self.walkers.copy_marked(simd, (shown, &self.plotted), (&mut self.spare, 0))
    }

    #[inline(always)]
    pub(super) fn set_cell_size(&mut self, piece: &Piece) {
        if self.nonlinear.jitters {
            let cell_size = piece.to_patch[0].hypot(piece.to_patch[1]).recip();
            self.spare[Channel::CellSize as usize].fill(cell_size.to_bits());
        }
    }

    /// Moves each of the first `count` spare points out of every view, by its chance of being hidden.
    #[inline(always)]
    pub(super) fn drop_hidden(&mut self, count: usize) {
        let (simd, mut rng) = (self.simd, self.rng);
        for first in vectors::<S>(0..count) {
            let is_hidden =
                rng.unit().simd_lt(from_bits::<S>(load(simd, &self.spare[HIDDEN], first)));
            let (nowhere, x) = (S::u32s::splat(simd, f32::NAN.to_bits()), &mut self.spare[X]);
            store::<S>(is_hidden.select(nowhere, load(simd, x, first)), x, first);
        }
        self.rng = rng;
    }

    /// Plots the first `count` points of the spare columns, or with `are_walkers` the walkers.
    #[inline(always)]
    pub(super) fn plot(
        &mut self,
        piece: &Piece,
        (are_walkers, count): (bool, usize),
        (run_plotter, route): PlotterAndRoute,
    ) {
        let (simd, color_rule, rng) = (self.simd, &self.layer.color_rule, &mut self.rng);
        let color_column = match self.nonlinear.paint {
            Paint::ColorState => COLOR_STATE,
            Paint::Index => INDEX,
            Paint::Color => Channel::Red as usize,
        };
        let points = (if are_walkers { &*self.walkers } else { &*self.spare }, color_column, count);
        let painter = LevelMaker {
            kind: piece.walkers.colored.then_some(color_rule.kind),
            word: piece.color_state,
            groups: &self.rows.groups,
            palette: &color_rule.palette,
        };
        macro_rules! plot {
            ($route:expr, $kind:expr) => {
                apart(
                    simd,
                    #[inline(always)]
                    || {
                        let painter = LevelMaker { kind: $kind, ..painter };
                        plot_points(simd, points, (piece, painter), rng, (run_plotter, $route))
                    },
                )
            };
        }
        // The commonest kinds of colour get loops of their own.
        match (route, painter.kind) {
            (Route::CompactCells, Some(ColorKind::Palette)) => {
                plot!(Route::CompactCells, Some(ColorKind::Palette))
            }
            (Route::CompactCells, Some(ColorKind::Blend)) => {
                plot!(Route::CompactCells, Some(ColorKind::Blend))
            }
            _ => plot!(route, painter.kind),
        }
    }
}

#[inline(always)]
fn plot_points<S: Simd>(
    simd: S,
    (points, color_column, count): (&WalkerColumns, usize, usize),
    (piece, painter): (&Piece, LevelMaker),
    rng: &mut VectorRng<S>,
    (run_plotter, route): PlotterAndRoute,
) {
    let (to_patch, mut local) = (splat_map(simd, piece.to_patch), *rng);
    for first in vectors::<S>(0..count.min(WALKERS)) {
        let (x, y) = points.position(simd, first);
        let wanted = lanes::numbers(simd).simd_lt((count - first) as u32);
        // A palette's colours are exact, and need no random number for rounding.
        let uniform = if painter.kind == Some(ColorKind::Palette) { x } else { local.unit() };
        let paint = (&painter, &points.color_state(simd, color_column, first), uniform);
        run_plotter.plot::<S>(route, (wanted, through::<S>(to_patch, x, y), None), paint);
    }
    *rng = local;
}
