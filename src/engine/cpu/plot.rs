//! Plays one chain: the loops that step a crew and plot its points.

use super::canvas::{Canvas, Counts, Hits, SPARE_CELLS, WINDOW_CAPACITY};
use super::lanes::{self, Row, into_rows, whole};
use super::map_rows::MapRows;
use super::tints::Painter;
use super::walkers::{Crew, Rules, Shape, VECTORS};
use crate::plan::{Chain, MotionKind, Piece, Plan, Run, levels};
use crate::system::Memory;
use fearless_simd::prelude::*;

/// Counts are added this many steps after their cells are worked out, so that the scalar adds
/// overlap the vector arithmetic without waiting for it.
const DELAY_STEPS: usize = 4;

/// One run, ready to play.
#[derive(Clone, Copy)]
struct Task<'a> {
    rules: Rules<'a>,
    piece: &'a Piece,
    thresholds: &'a [Row],
    palette: &'a [u32],
    trials: u32,
}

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
    let rules = Rules::new(shape, layer, rows, tables.steering());
    let mut crew = Crew::seeded(simd, layer, chain.seed, chain.phases);
    for _ in 0..layer.warm_up_steps {
        crew.step(simd, rules);
    }
    let states = tables.system.chooser.state_count();
    let (mut thresholds, mut plotted) = (Vec::new(), 0);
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
            plotted += count_by_shape(simd, &mut crew, task, canvas.counts());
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

/// Calls a copy of [`count`] compiled for the task's shape.
#[inline(always)]
fn count_by_shape<S: Simd>(simd: S, crew: &mut Crew<S>, task: Task, counts: &mut Counts) -> u64 {
    let shape = task.rules.shape;
    macro_rules! copies {
        ($(($memory:ident, $many_maps:literal, $shared_matrix:literal, $alias_rows:literal)),+) => {
            match (shape.memory, shape.many_maps, shape.shared_matrix, task.rules.state_alias.len()) {
                $((Memory::$memory, $many_maps, $shared_matrix, $alias_rows) => {
                    count_as(simd, crew, task, counts, #[inline(always)] |task| {
                        task.fixed(Memory::$memory, $many_maps, $shared_matrix, $alias_rows)
                    })
                })+
                _ => count_as(simd, crew, task, counts, |task| task),
            }
        };
    }
    // The memory; many maps; a shared matrix; the rows of the rule's table.
    copies!(
        (Nothing, false, true, 1),
        (Nothing, false, false, 1),
        (Nothing, true, true, 1),
        (Nothing, true, false, 1),
        (WasMapZero, false, false, 1),
        (WasMapZero, false, false, 2),
        (LastMap, false, false, 1),
        (LastMap, false, true, 1),
        (LastMap, false, true, 4),
        (LastMapAndRepeat, false, true, 2)
    )
}

impl Task<'_> {
    /// The same task, with its structure spelled out as constants.
    #[inline(always)]
    fn fixed(
        mut self,
        memory: Memory,
        many_maps: bool,
        shared_matrix: bool,
        alias_rows: usize,
    ) -> Self {
        self.rules.shape = Shape { memory, many_maps, shared_matrix, ..self.rules.shape };
        self.rules.state_alias = &self.rules.state_alias[..alias_rows];
        self.thresholds =
            &self.thresholds[..if memory == Memory::LastMapAndRepeat { 2 } else { 1 }];
        self
    }
}

/// Each `fix` closure is a type of its own, and so gets a function of its own.
#[inline(never)]
fn count_as<'a, S: Simd>(
    simd: S,
    crew: &mut Crew<S>,
    task: Task<'a>,
    counts: &mut Counts,
    fix: impl Fn(Task<'a>) -> Task<'a>,
) -> u64 {
    simd.vectorize(
        #[inline(always)]
        || {
            let mut task = fix(task);
            task.rules.shape =
                Shape { motion: MotionKind::Affine, tint: None, bounded: true, ..task.rules.shape };
            count(simd, crew, task, counts)
        },
    )
}

/// The fast path: every point lands in the window and has the same colour, so it only counts.
#[inline(always)]
fn count<S: Simd>(simd: S, home: &mut Crew<S>, task: Task, counts: &mut Counts) -> u64 {
    let lanes = S::u32s::LEN;
    let crew_size = (VECTORS * lanes) as u32;
    let to_window = splat_all(simd, task.piece.to_window);
    let width = S::u32s::splat(simd, task.piece.window.width);
    // Points that are not plotted go to spare cells, one for each lane so that none waits.
    let spare = lanes::numbers(simd) + (counts.len() - SPARE_CELLS) as u32;
    let mut delayed = [[Row::default(); VECTORS]; DELAY_STEPS];
    for row in delayed.as_flattened_mut() {
        spare.store_slice(&mut row.0[..lanes]);
    }
    let ruled = task.rules.shape.memory != Memory::Nothing;
    let mut kept_counts = S::u32s::splat(simd, 0);
    let mut crew = home.clone();
    macro_rules! step {
        ($slot:expr, $active:expr) => {
            crew.step(simd, task.rules);
            for vector in 0..VECTORS {
                let (walkers, row) = (&crew.vectors[vector], &mut delayed[$slot][vector]);
                add_counts(counts, &row.0[..lanes]);
                let (x, y) = walkers.through(to_window);
                let mut cells = whole::<S>(y) * width + whole::<S>(x);
                let mut plotted = ruled.then(
                    #[inline(always)]
                    || walkers.kept(simd, task.thresholds),
                );
                if let Some::<u32>(active) = $active {
                    let active = (lanes::numbers(simd) + (vector * lanes) as u32).simd_lt(active);
                    plotted = Some(if let Some(kept) = plotted { kept & active } else { active });
                }
                if let Some(plotted) = plotted {
                    cells = plotted.select(cells, spare);
                    kept_counts = plotted.select(kept_counts + 1, kept_counts);
                }
                cells.store_slice(&mut row.0[..lanes]);
            }
        };
    }
    for step in 0..(task.trials / crew_size) as usize {
        step!(step % DELAY_STEPS, None);
    }
    if !task.trials.is_multiple_of(crew_size) {
        step!(0, Some(task.trials % crew_size));
    }
    for row in delayed.as_flattened() {
        add_counts(counts, &row.0[..lanes]);
    }
    *home = crew;
    u64::from(if ruled { kept_counts.reduce_sum() } else { task.trials })
}

#[inline(always)]
fn add_counts(counts: &mut Counts, cells: &[u32]) {
    for &cell in cells {
        let count = &mut counts[usize::from(cell as u16)];
        // Only the spare cells, which nothing reads, can wrap.
        *count = count.wrapping_add(1);
    }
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
    let to_window = splat_all(simd, piece.to_window);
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

#[inline(always)]
fn splat_all<S: Simd>(simd: S, values: [f32; 6]) -> [S::f32s; 6] {
    let mut vectors = [S::f32s::splat(simd, 0.0); 6];
    for (vector, value) in vectors.iter_mut().zip(values) {
        *vector = S::f32s::splat(simd, value);
    }
    vectors
}
