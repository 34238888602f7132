//! Plays one task of a game with no variations, a sample range at a time.

use super::context::TaskContext;
use super::lanes::{Row, into_rows};
use super::map_rows::MapRows;
use super::patches::PATCH_CAPACITY;
use super::plotter::Plotter;
use super::walkers::{Rules, Shape, WalkerVectors};
use super::{count, features, scatter, spilling};
use crate::plan::{MotionKind, Plan, SampleRange, Task, levels};
use crate::scene::Shading;
use fearless_simd::prelude::*;

/// Returns how many steps were plotted.
#[inline(always)]
pub fn play<S: Simd>(
    simd: S,
    plan: &Plan,
    rows: &MapRows,
    (task, ranges): (&Task, &[SampleRange]),
    plotter: &mut Plotter,
) -> u64 {
    let (tables, layer) = (&plan.tables, plan.tables.layer(task.walkers));
    let shape = Shape {
        motion: tables.motion(),
        memory: layer.chooser.memory,
        color_state: task.walkers.colored.then_some(tables.color_kind()),
        keeps_color: layer.color_rule.keeps.iter().all(|&keep| keep == 1.0),
        many_maps: rows.groups.len() > 1,
        shared_matrix: layer.shared_matrix,
        bounded: tables.system.layers[task.walkers.layer as usize].is_bounded(),
        is_even: false,
        has_z: tables.perspective.is_some(),
        is_solid: plan.frame.shading == Shading::Solid,
    };
    let rules = Rules::new(shape, rows, tables.steering());
    let rules =
        task.points.as_deref().map_or(rules, |stratified| rules.with_stratified(stratified));
    let mut workgroup = WalkerVectors::seeded(simd, layer, task.seed, task.phases);
    if let Some(slice) = task.walkers.slice {
        workgroup.place_in_slice(simd, slice, 0.0);
    }
    for _ in 0..plan.warm_up_steps(task.walkers) {
        workgroup.step::<{ features::ALL }>(simd, rules);
    }
    let states = tables.system.chooser.state_count();
    let (mut thresholds, mut converted, mut plotted) = (Vec::new(), Vec::new(), 0);
    for range in ranges {
        let piece = &plan.pieces[range.piece as usize];
        let keep_row =
            &plan.keep_rows[piece.keep_row as usize * states..][..layer.chooser.state_count()];
        thresholds.clear();
        thresholds.extend(into_rows(keep_row, S::u32s::LEN));
        thresholds.resize(thresholds.len().max(2), Row::default());
        let context = TaskContext {
            rules,
            piece,
            twin: (shape.motion == MotionKind::SquareRoot)
                .then(|| &plan.pieces[range.piece as usize ^ 1]),
            thresholds: &thresholds,
            palette: &layer.color_rule.palette,
            convergence: tables.convergence(),
            samples: range.samples,
        };
        workgroup.stratified_place = range.first as usize;
        let is_local = piece.suits_patch(range.samples, PATCH_CAPACITY);
        if piece.spills && !task.walkers.colored {
            plotted += spilling::play(simd, &mut workgroup, (context, layer), plotter);
        } else if piece.spills && !is_local {
            let context = TaskContext { piece: &piece.on_whole_image(plan.frame), ..context };
            plotted += scatter::play(simd, &mut workgroup, context, plotter.route(false), plotter);
        } else if is_local && !task.walkers.colored {
            let patches = &mut plotter.scratch.patches;
            plotted +=
                count::play(simd, &mut workgroup, context, &mut converted, &mut patches.plain);
            if shape.is_solid {
                patches.flush_depths(plotter.film, piece.patch, levels(piece.color_state.base));
            } else {
                patches.flush_counts(
                    simd,
                    plotter.film,
                    piece.patch,
                    levels(piece.color_state.base),
                );
            }
        } else {
            plotted +=
                scatter::play(simd, &mut workgroup, context, plotter.route(is_local), plotter);
        }
    }
    plotted
}
