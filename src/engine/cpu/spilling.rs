//! Counts a piece of one colour that may spill, in a byte for each cell of its patch.

use super::byte_patch::{BytePatch, FIRST_SPARE_CELL, stride};
use super::color_states::LevelMaker;
use super::context::TaskContext;
use super::features::{GROUPS, PLANE, RULE, STEPPED};
use super::lanes::{self, MAX_LANES, apart, whole};
use super::patch_space::compose;
use super::plotter::{Plotter, Route};
use super::walkers::{Shape, VECTORS, WalkerVectors, splat_map};
use crate::plan::{LayerTables, MotionKind, levels};
use crate::system::Memory;
use fearless_simd::prelude::*;

/// Cells are worked out for this many steps, and then counted.
const STEPS: usize = 16;

/// Plays `context`, and returns how many steps were plotted.
#[inline(always)]
pub fn play<S: Simd>(
    simd: S,
    workgroup: &mut WalkerVectors<S>,
    (context, layer): (TaskContext, &LayerTables),
    plotter: &mut Plotter,
) -> u64 {
    let mut counts = plotter.scratch.byte_patch.take().unwrap_or_default();
    let plotted = apart(
        simd,
        #[inline(always)]
        || {
            let mut context = context;
            context.rules.shape =
                Shape { color_state: None, is_even: false, has_z: false, ..context.rules.shape };
            count(simd, workgroup, (context, layer), &mut counts, plotter)
        },
    );
    let dither = workgroup.vectors[0].rng.side_unit()[0];
    apart(
        simd,
        #[inline(always)]
        || {
            counts.flush(
                simd,
                plotter.film,
                context.piece.patch,
                levels(context.piece.color_state.base),
                dither,
            )
        },
    );
    plotter.scratch.byte_patch = Some(counts);
    plotted
}

#[inline(always)]
fn count<S: Simd>(
    simd: S,
    home: &mut WalkerVectors<S>,
    (context, layer): (TaskContext, &LayerTables),
    counts: &mut BytePatch,
    plotter: &mut Plotter,
) -> u64 {
    let TaskContext { rules, piece, palette, .. } = context;
    let (film, patch, lanes) = (plotter.film, piece.patch, S::u32s::LEN);
    let painter = LevelMaker { kind: None, word: piece.color_state, groups: rules.groups, palette };
    let mut spill = plotter.run_plotter(film.whole());
    let (mut workgroup, mut to_patch) = (home.clone(), [splat_map(simd, piece.to_patch); VECTORS]);
    let rounds = context.samples.div_ceil((STEPS * VECTORS * lanes) as u32);
    let (mut remaining, mut plotted, offset) =
        (context.samples, 0, workgroup.vectors[0].rng.unit()[0]);
    // Points that are not counted go to spare cells, one a lane, so that no add waits for another.
    let spare = lanes::numbers(simd) + FIRST_SPARE_CELL as u32;
    let mut cells = [0; STEPS * VECTORS * MAX_LANES];
    for round in 0..rounds {
        if let (MotionKind::Sweep, Some(slice), Some(map)) =
            (rules.shape.motion, piece.walkers.slice, piece.swept_map)
        {
            // Each walker crosses its part of the slice so slowly that it keeps up with its cut.
            let (start, end) = (layer.maps[map as usize], layer.end_maps[map as usize]);
            workgroup.place_in_slice(simd, slice, (round as f32 + offset) / rounds as f32);
            for (walkers, to_patch) in workgroup.vectors.iter().zip(&mut to_patch) {
                let mut swept = splat_map(simd, start);
                for (number, (start, end)) in swept.iter_mut().zip(start.into_iter().zip(end)) {
                    *number = walkers.place.mul_add(end - start, start);
                }
                *to_patch = compose::<S>(splat_map(simd, piece.to_patch), swept);
            }
        }
        macro_rules! place {
            ($vector:literal, $cells:expr) => {
                let walkers = &workgroup.vectors[$vector];
                let mut kept = lanes::numbers(simd).simd_lt(remaining);
                remaining = remaining.saturating_sub(lanes as u32);
                if rules.shape.memory != Memory::Nothing {
                    kept &= walkers.kept(simd, context.thresholds);
                    plotted += u64::from(kept.to_bitmask().count_ones());
                }
                let (x, y) = walkers.through(to_patch[$vector]);
                // As bits, negative floats are above all others, so one test checks both ends.
                let is_inside = x.bitcast::<S::u32s>().simd_lt((patch.width as f32).to_bits())
                    & y.bitcast::<S::u32s>().simd_lt((patch.height as f32).to_bits());
                let cell = whole::<S>(y) * stride(patch) as u32 + whole::<S>(x);
                (kept & is_inside)
                    .select(cell, spare)
                    .store_slice(&mut $cells[$vector * lanes..][..lanes]);
                if (kept & !is_inside).any_true() {
                    let (at, paint) = (
                        (x + patch.left as f32, y + patch.top as f32),
                        (&painter, &walkers.color_state, walkers.rng.side_unit()),
                    );
                    spill.plot::<S>(Route::CompactCells, (kept & !is_inside, at, None), paint);
                }
            };
        }
        for cells in cells.chunks_exact_mut(VECTORS * lanes).take(STEPS) {
            workgroup.step::<{ STEPPED | PLANE | RULE | GROUPS }>(simd, rules);
            place!(0, cells);
            place!(1, cells);
        }
        counts.add(
            &cells[..STEPS * VECTORS * lanes],
            (film, patch),
            levels(piece.color_state.base),
        );
    }
    spill.finish(simd, Route::CompactCells);
    *home = workgroup;
    if rules.shape.memory == Memory::Nothing { context.samples.into() } else { plotted }
}
