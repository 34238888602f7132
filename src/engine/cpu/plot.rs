//! Plays one chain: the loops that step a crew and plot its points.

use super::canvas::{Canvas, Hits, WINDOW_CAPACITY};
use super::count;
use super::lanes::{self, Row, into_rows, whole};
use super::map_rows::MapRows;
use super::task::Task;
use super::tints::Painter;
use super::walkers::{Crew, Rules, Shape, splat_map};
use crate::plan::{Chain, Plan, Run, levels};
use crate::system::Memory;
use fearless_simd::prelude::*;

/// Returns how many steps were plotted.
#[inline(always)]
pub fn play<S: Simd>(
    simd: S,
    plan: &Plan,
    rows: &MapRows,
    chain: &Chain,
    runs: &[Run],
    canvas: &mut Canvas,
) -> u64 {
    let (tables, layer) = (&plan.tables, plan.tables.layer(chain.walkers));
    let shape = Shape {
        motion: tables.motion(),
        memory: layer.chooser.memory,
        tint: chain.walkers.tinted.then_some(tables.tint_kind()),
        many_maps: rows.groups.len() > 1,
        shared_matrix: rows.shared_matrix,
        bounded: layer.hull.is_some(),
    };
    let rules = Rules::new(shape, rows, tables.steering());
    let mut crew = Crew::seeded(simd, layer, chain.seed, chain.phases);
    for _ in 0..layer.warm_up_steps {
        crew.step(simd, rules);
    }
    let states = tables.system.chooser.state_count();
    let (mut thresholds, mut converted, mut plotted) = (Vec::new(), Vec::new(), 0);
    for run in runs {
        let piece = &plan.pieces[run.piece as usize];
        let keep_row =
            &plan.keep_rows[piece.keep_row as usize * states..][..layer.chooser.state_count()];
        thresholds.clear();
        thresholds.extend(into_rows(keep_row, S::u32s::LEN));
        thresholds.resize(thresholds.len().max(2), Row::default());
        let task = Task {
            rules,
            piece,
            thresholds: &thresholds,
            palette: &layer.tinting.palette,
            trials: run.trials,
        };
        let windowed = piece.suits_window(run.trials, WINDOW_CAPACITY);
        if windowed && !chain.walkers.tinted {
            plotted += count::play(simd, &mut crew, task, &mut converted, canvas.counts());
            canvas.flush_counts(simd, piece.window, levels(piece.tint.base));
        } else {
            plotted += simd.vectorize(
                #[inline(always)]
                || scatter(simd, &mut crew, task, windowed, canvas),
            );
        }
    }
    plotted
}

/// The general path: each point has its own colour, and may miss.
#[inline(always)]
fn scatter<S: Simd>(
    simd: S,
    home: &mut Crew<S>,
    task: Task,
    windowed: bool,
    canvas: &mut Canvas,
) -> u64 {
    let Task { rules, piece, .. } = task;
    let lanes = S::u32s::LEN;
    let to_window = splat_map(simd, piece.to_window);
    let (columns, rows) = canvas.open_part(piece.window, windowed);
    let painter = Painter {
        kind: rules.shape.tint,
        word: piece.tint,
        groups: rules.groups,
        palette: task.palette,
    };
    let mut hits = Hits::new();
    let (mut remaining, mut plotted) = (task.trials, 0);
    let mut crew = home.clone();
    while remaining > 0 {
        crew.step(simd, rules);
        for walkers in &crew.vectors {
            let mut kept = lanes::numbers(simd).simd_lt(remaining);
            remaining = remaining.saturating_sub(lanes as u32);
            if rules.shape.memory != Memory::Nothing {
                kept &= walkers.kept(simd, task.thresholds);
            }
            plotted += u64::from(kept.to_bitmask().count_ones());
            let (x, y) = walkers.through(to_window);
            let inside = x.simd_ge(columns.start) & x.simd_lt(columns.end);
            let landed = kept & inside & y.simd_ge(rows.start) & y.simd_lt(rows.end);
            let levels = painter.levels(simd, &walkers.tint);
            canvas.list::<S>(
                &mut hits,
                (piece.window, windowed),
                landed,
                [whole::<S>(x), whole::<S>(y)],
                levels,
            );
        }
        if remaining == 0 || hits.is_full() {
            if windowed { canvas.gather(&mut hits) } else { canvas.queue(&mut hits) }
        }
    }
    if windowed {
        canvas.flush_sums(piece.window);
    }
    *home = crew;
    plotted
}
