//! Cuts chains into segments short enough for one dispatch.
//!
//! A chain's walkers wait in a buffer between its segments, so those go in successive rounds. The
//! segments within a round may run in any order or all at once.

use super::records::{Run, Segment};
use super::upload::Loaded;
use crate::plan::{Chain, Piece, Plan, SWEEP_SLICES, Tile, WalkerKind, Work, patch_capacity};
use crate::scene::LONGEST_FUSE;
use bytemuck::Zeroable;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::SplitMix64;
use std::ops::Range;

/// The invocations in a workgroup: the most that WebGPU promises.
pub const WORKGROUP_SIZE: u32 = 256;
/// A segment's loops turn about this often. Mesa's software driver silently ends them at 65,535.
const SEGMENT_TURNS: u32 = 1024;
/// What a flame's step may take of those, besides its variations' loops.
const TURNS_PER_STEP: u32 = 48;
/// A patch's 32-bit colour sums hold this many hits of 16 bits.
const MAX_TINTED_PATCH_TRIALS: u32 = 1 << 16;

/// A dispatch starts at a multiple of this many segments, which is WebGPU's alignment for bindings.
pub const SEGMENT_STEP: usize = 256 / size_of::<Segment>();
pub const IS_FIRST: u32 = 1;
pub const IS_COUNTED: u32 = 2;
pub const IS_SLICED: u32 = 4;

#[derive(Default)]
pub struct Segments {
    pub records: Vec<Segment>,
    /// What each of them costs.
    pub turns: Vec<u32>,
    pub runs: Vec<Run>,
    pub rounds: Vec<Round>,
}

pub struct Round {
    pub segments: Range<usize>,
    /// Its layer does not matter, since each segment names its own.
    pub walkers: WalkerKind,
}

impl Segments {
    /// `tickets` are those that each slot holds before this work, and afterwards.
    pub fn new(work: &Work, (loaded, tile): (&Loaded, &Tile), tickets: &mut [u32]) -> Self {
        let mut all = Self::default();
        let kind = |chain: &Chain| WalkerKind { layer: 0, slice: None, ..chain.walkers };
        let mut chains: Vec<&Chain> = work.chains.iter().collect();
        chains.sort_by_key(|chain| kind(chain));
        for alike in chains.chunk_by(|a, b| kind(a) == kind(b)) {
            for wave in alike.chunks(tickets.len()) {
                let cut = |(slot, chain): (u32, &&Chain)| {
                    cut_chain(
                        work,
                        (chain, loaded),
                        first_segment(&work.plan, tile, chain, slot),
                        &mut all.runs,
                    )
                };
                let by_chain: Vec<_> = (0..).zip(wave).map(cut).collect();
                for depth in 0..by_chain.iter().map(Vec::len).max().unwrap_or_default() {
                    let first = all.records.len().next_multiple_of(SEGMENT_STEP);
                    all.records.resize(first, Segment::zeroed());
                    all.turns.resize(first, 0);
                    for &(segment, turns) in by_chain.iter().filter_map(|own| own.get(depth)) {
                        let ticket = &mut tickets[segment.slot as usize];
                        all.records.push(Segment { ticket: *ticket, ..segment });
                        all.turns.push(turns);
                        *ticket = ticket.wrapping_add(2);
                    }
                    all.rounds
                        .push(Round { segments: first..all.records.len(), walkers: kind(wave[0]) });
                }
            }
        }
        all
    }

    /// The round and the segment that follow `count` segments from these on.
    pub fn after(&self, (round, first): (usize, usize), count: usize) -> (usize, usize) {
        let is_over = first + count == self.rounds[round].segments.end;
        (round + usize::from(is_over), (first + count).next_multiple_of(SEGMENT_STEP))
    }
}

/// Whether so many trials of `piece` are gathered in workgroup memory.
pub fn has_patch(plan: &Plan, piece: &Piece, trials: u32) -> bool {
    let capacity = patch_capacity(piece.walkers.tinted, plan.frame.shading);
    piece.swept_map.is_none() && piece.suits_patch(trials, capacity)
}

fn first_segment(plan: &Plan, tile: &Tile, chain: &Chain, slot: u32) -> Segment {
    let is_counted = chain.counts_in(tile, plan.frame.supersample);
    let sliced =
        chain.walkers.slice.map_or(0, |slice| IS_SLICED | slice << (32 - SWEEP_SLICES.ilog2()));
    Segment {
        seed: SplitMix64::seed_from_u64(chain.seed).random(),
        phases: chain.phases,
        start: plan.tables.layer(chain.walkers).start,
        slot,
        flags: sliced | if is_counted { IS_COUNTED } else { 0 },
        young_share: chain.young_share(WORKGROUP_SIZE),
        layer: chain.walkers.layer
            + u32::from(chain.walkers.turning) * plan.tables.layers.len() as u32,
        ..Segment::zeroed()
    }
}

/// Gives each segment with its turns.
fn cut_chain(
    work: &Work,
    (chain, loaded): (&Chain, &Loaded),
    first: Segment,
    runs: &mut Vec<Run>,
) -> Vec<(Segment, u32)> {
    let mut segments: Vec<(Segment, u32)> = Vec::new();
    let cloud_at = chain.cloud.as_ref().map_or(0, |cloud| loaded.place_of(cloud));
    let step_turns = 1 + loaded.flame.as_ref().map_or(0, |flame| flame.turns()) / TURNS_PER_STEP;
    let most_turns = (SEGMENT_TURNS / step_turns).max(1);
    // Gives the index of a segment that has turns to spare.
    let open = |segments: &mut Vec<(Segment, u32)>, next_run: usize| {
        if segments.last().is_none_or(|&(_, turns)| turns >= most_turns) {
            let flags = first.flags | if segments.is_empty() { IS_FIRST } else { 0 };
            let (first_run, mut seed) = (next_run as u32, first.seed);
            // Lanes in lockstep count their dice on from here.
            seed[0] = seed[0].wrapping_add((segments.len() as u32) << 16);
            let (end_run, young_share) = (first_run, 0.0);
            segments.push((Segment { seed, first_run, end_run, flags, young_share, ..first }, 0));
        }
        segments.len() - 1
    };
    let mut warm_up = work.plan.warm_up_steps(chain.walkers);
    let mut fuse =
        work.plan.tables.warping().map(|flame| flame.fuse).filter(|&fuse| fuse < LONGEST_FUSE);
    while warm_up > 0 {
        let index = open(&mut segments, runs.len());
        let (segment, turns) = &mut segments[index];
        *turns = warm_up.min(most_turns);
        segment.warm_up_steps = *turns;
        if let Some(old_steps) =
            fuse.and_then(|fuse| warm_up.checked_sub(fuse)).filter(|old| old <= turns)
        {
            segment.warm_up_steps |= old_steps << 16;
            (segment.young_share, fuse) = (first.young_share, None);
        }
        warm_up -= *turns;
    }
    for run in &work.runs[chain.runs.clone()] {
        let piece = &work.plan.pieces[run.piece as usize];
        let is_local = has_patch(&work.plan, piece, run.trials);
        let piece =
            if piece.spills && !is_local { &piece.on_whole_image(work.plan.frame) } else { piece };
        let flush_turns =
            if is_local { (piece.patch.area() as u32).div_ceil(WORKGROUP_SIZE) } else { 0 };
        let most_trials =
            if is_local && chain.walkers.tinted { MAX_TINTED_PATCH_TRIALS } else { u32::MAX };
        let mut remaining = run.trials;
        while remaining > 0 {
            let index = open(&mut segments, runs.len());
            let (segment, turns) = &mut segments[index];
            // It may run a little over, so that a run is not split for the sake of a few steps.
            let room = (most_turns + most_turns / 8 - *turns) * WORKGROUP_SIZE;
            let trials = remaining.min(room).min(most_trials);
            let first = run.first.wrapping_add(run.trials - remaining);
            runs.push(Run { cloud_at, first, ..record(piece, trials, is_local) });
            segment.end_run += 1;
            *turns += trials.div_ceil(WORKGROUP_SIZE) + flush_turns + 2;
            remaining -= trials;
        }
    }
    segments.iter_mut().for_each(|(_, turns)| *turns *= step_turns);
    segments
}

fn record(piece: &Piece, trials: u32, is_local: bool) -> Run {
    let ([a, b, c, d, e, f], [lift @ .., zz, z]) = (piece.to_patch, piece.lift);
    Run {
        lift,
        lift_end: [zz, z],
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
        swept_map: piece.swept_map.unwrap_or(u32::MAX),
        ..Run::zeroed()
    }
}
