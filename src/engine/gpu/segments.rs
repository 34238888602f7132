//! Cuts chains into segments short enough for one dispatch.
//!
//! A chain's walkers wait in a buffer between its segments, so the segments of one chain go in successive
//! stages, and the segments within a stage may run in any order or all at once.

use super::records::{Run, Segment};
use crate::plan::{Chain, PATCH_CELLS, Pass, Piece, Plan, Tile, WalkerKind};
use bytemuck::Zeroable;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::SplitMix64;
use std::ops::Range;

/// The invocations in a workgroup: the most that WebGPU promises.
pub const WORKGROUP_SIZE: u32 = 256;
/// The most workgroups alive at once.
pub const MAX_WORKGROUPS: usize = 2048;
/// A segment's loops turn about this often. Mesa's software driver silently ends them at 65,535.
const SEGMENT_TURNS: u32 = 1024;
/// A patch's 32-bit colour sums hold this many hits of 16 bits.
const MAX_TINTED_PATCH_TRIALS: u32 = 1 << 16;

#[derive(Default)]
pub struct Schedule {
    pub segments: Vec<Segment>,
    /// For each segment, the trials that it plays and the turns that it takes.
    pub costs: Vec<Cost>,
    pub runs: Vec<Run>,
    pub stages: Vec<Stage>,
    pub workgroups: usize,
}

#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub trials: u32,
    pub turns: u32,
}

pub struct Stage {
    pub segments: Range<usize>,
    /// Its layer does not matter, since each segment names its own.
    pub walkers: WalkerKind,
}

impl Schedule {
    pub fn new(plan: &Plan, pass: &Pass, tile: &Tile) -> Self {
        let mut schedule = Self::default();
        let chains: Vec<&Chain> = pass.chains_in(tile).collect();
        let kind = |chain: &Chain| WalkerKind { layer: 0, ..chain.walkers };
        for chains in chains.chunk_by(|a, b| kind(a) == kind(b)) {
            for wave in chains.chunks(MAX_WORKGROUPS) {
                schedule.workgroups = schedule.workgroups.max(wave.len());
                let cut = |(workgroup, chain): (u32, &&Chain)| {
                    let segment = first_segment(plan, tile, chain, workgroup);
                    cut_chain(plan, pass, chain, segment, &mut schedule.runs)
                };
                let segments_by_chain: Vec<_> = (0..).zip(wave).map(cut).collect();
                for depth in 0..segments_by_chain.iter().map(Vec::len).max().unwrap_or_default() {
                    let first = schedule.segments.len();
                    for &(segment, cost) in
                        segments_by_chain.iter().filter_map(|segments| segments.get(depth))
                    {
                        schedule.segments.push(segment);
                        schedule.costs.push(cost);
                    }
                    schedule.stages.push(Stage {
                        segments: first..schedule.segments.len(),
                        walkers: kind(wave[0]),
                    });
                }
            }
        }
        schedule
    }
}

fn first_segment(plan: &Plan, tile: &Tile, chain: &Chain, workgroup: u32) -> Segment {
    let layer = plan.tables.layer(chain.walkers);
    Segment {
        seed: SplitMix64::seed_from_u64(chain.seed).random(),
        phases: chain.phases,
        start: layer.start,
        workgroup,
        is_first: 1,
        young_share: chain.young_share(WORKGROUP_SIZE),
        is_counted: chain.counts_in(tile, plan.frame.supersample).into(),
        layer: chain.walkers.layer
            + u32::from(chain.walkers.turning) * plan.tables.layers.len() as u32,
        ..Segment::zeroed()
    }
}

fn cut_chain(
    plan: &Plan,
    pass: &Pass,
    chain: &Chain,
    first: Segment,
    runs: &mut Vec<Run>,
) -> Vec<(Segment, Cost)> {
    let mut segments: Vec<(Segment, Cost)> = Vec::new();
    // Gives the index of a segment that has turns to spare.
    let open_segment = |segments: &mut Vec<(Segment, Cost)>, next_run: usize| {
        if segments.last().is_none_or(|(_, cost)| cost.turns >= SEGMENT_TURNS) {
            let (first_run, is_first) = (next_run as u32, segments.is_empty().into());
            segments.push((
                Segment { first_run, end_run: first_run, is_first, ..first },
                Cost::default(),
            ));
        }
        segments.len() - 1
    };
    let mut warm_up = plan.tables.layer(chain.walkers).warm_up_steps;
    while warm_up > 0 {
        let index = open_segment(&mut segments, runs.len());
        let (segment, cost) = &mut segments[index];
        segment.warm_up_steps = warm_up.min(SEGMENT_TURNS);
        cost.turns = segment.warm_up_steps;
        warm_up -= segment.warm_up_steps;
    }
    for run in &pass.runs[chain.runs.clone()] {
        let piece = &plan.pieces[run.piece as usize];
        let capacity = if chain.walkers.tinted { PATCH_CELLS / 4 } else { PATCH_CELLS };
        let is_local = piece.suits_patch(run.trials, capacity);
        let flush_turns =
            if is_local { (piece.patch.area() as u32).div_ceil(WORKGROUP_SIZE) } else { 0 };
        let most_trials =
            if is_local && chain.walkers.tinted { MAX_TINTED_PATCH_TRIALS } else { u32::MAX };
        let mut remaining = run.trials;
        while remaining > 0 {
            let index = open_segment(&mut segments, runs.len());
            let (segment, cost) = &mut segments[index];
            // A segment may run a little over, so that a run is not split for the sake of a few steps.
            let room = (SEGMENT_TURNS + SEGMENT_TURNS / 8 - cost.turns) * WORKGROUP_SIZE;
            let trials = remaining.min(room).min(most_trials);
            runs.push(record(piece, trials, is_local));
            segment.end_run += 1;
            cost.trials += trials;
            cost.turns += trials.div_ceil(WORKGROUP_SIZE) + flush_turns + 2;
            remaining -= trials;
        }
    }
    segments
}

fn record(piece: &Piece, trials: u32, is_local: bool) -> Run {
    let [a, b, c, d, e, f] = piece.to_patch;
    Run {
        matrix: [a, b, c, d],
        offset: [e, f],
        corner: [piece.patch.left, piece.patch.top],
        tint_base: piece.tint.base.to_array(),
        tint_share: piece.tint.share,
        size: [piece.patch.width, piece.patch.height],
        trials,
        is_local: is_local.into(),
        keep_row: piece.keep_row,
        history_depth: piece.tint.depth,
        padding: [0; 2],
    }
}
