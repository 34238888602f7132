//! Cuts chains into legs short enough for one dispatch.
//!
//! A chain's walkers wait in a buffer between its legs, so the legs of one chain go in successive
//! stages, and the legs within a stage may run in any order or all at once.

use super::records::{Leg, Run};
use crate::plan::{Band, Chain, Pass, Piece, Plan, WINDOW_CELLS, WalkerKind};
use bytemuck::Zeroable;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::SplitMix64;
use std::ops::Range;

/// The invocations in a workgroup: the most that WebGPU promises.
pub const CREW_WALKERS: u32 = 256;
/// The most crews alive at once.
pub const MAX_CREWS: usize = 2048;
/// A leg's loops turn about this often. Mesa's software driver silently ends them at 65,535.
const LEG_TURNS: u32 = 1024;
/// A window's 32-bit colour sums hold this many hits of 16 bits.
const MAX_TINTED_WINDOW_TRIALS: u32 = 1 << 16;

#[derive(Default)]
pub struct Schedule {
    pub legs: Vec<Leg>,
    /// For each leg, the trials that it plays and the turns that it takes.
    pub costs: Vec<Cost>,
    pub runs: Vec<Run>,
    pub stages: Vec<Stage>,
    pub crews: usize,
}

#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub trials: u32,
    pub turns: u32,
}

pub struct Stage {
    pub legs: Range<usize>,
    /// Its layer does not matter, since each leg names its own.
    pub walkers: WalkerKind,
}

impl Schedule {
    pub fn new(plan: &Plan, pass: &Pass, band: &Band) -> Self {
        let mut schedule = Self::default();
        let chains: Vec<&Chain> = pass.chains_in(band).collect();
        let kind = |chain: &Chain| WalkerKind { layer: 0, ..chain.walkers };
        for chains in chains.chunk_by(|a, b| kind(a) == kind(b)) {
            for wave in chains.chunks(MAX_CREWS) {
                schedule.crews = schedule.crews.max(wave.len());
                let cut = |(crew, chain): (u32, &&Chain)| {
                    let leg = first_leg(plan, band, chain, crew);
                    cut_chain(plan, pass, chain, leg, &mut schedule.runs)
                };
                let legs_by_chain: Vec<_> = (0..).zip(wave).map(cut).collect();
                for depth in 0..legs_by_chain.iter().map(Vec::len).max().unwrap_or_default() {
                    let first = schedule.legs.len();
                    for &(leg, cost) in legs_by_chain.iter().filter_map(|legs| legs.get(depth)) {
                        schedule.legs.push(leg);
                        schedule.costs.push(cost);
                    }
                    schedule
                        .stages
                        .push(Stage { legs: first..schedule.legs.len(), walkers: kind(wave[0]) });
                }
            }
        }
        schedule
    }
}

fn first_leg(plan: &Plan, band: &Band, chain: &Chain, crew: u32) -> Leg {
    let layer = plan.tables.layer(chain.walkers);
    Leg {
        seed: SplitMix64::seed_from_u64(chain.seed).random(),
        phases: chain.phases,
        start: layer.start,
        crew,
        is_first: 1,
        young_share: chain.young_share(CREW_WALKERS),
        is_counted: chain.counts_in(band, plan.frame.supersample).into(),
        layer: chain.walkers.layer
            + u32::from(chain.walkers.turning) * plan.tables.layers.len() as u32,
        ..Leg::zeroed()
    }
}

fn cut_chain(
    plan: &Plan,
    pass: &Pass,
    chain: &Chain,
    first: Leg,
    runs: &mut Vec<Run>,
) -> Vec<(Leg, Cost)> {
    let mut legs: Vec<(Leg, Cost)> = Vec::new();
    // Gives the index of a leg that has turns to spare.
    let open_leg = |legs: &mut Vec<(Leg, Cost)>, next_run: usize| {
        if legs.last().is_none_or(|(_, cost)| cost.turns >= LEG_TURNS) {
            let (first_run, is_first) = (next_run as u32, legs.is_empty().into());
            legs.push((Leg { first_run, end_run: first_run, is_first, ..first }, Cost::default()));
        }
        legs.len() - 1
    };
    let mut warm_up = plan.tables.layer(chain.walkers).warm_up_steps;
    while warm_up > 0 {
        let index = open_leg(&mut legs, runs.len());
        let (leg, cost) = &mut legs[index];
        leg.warm_up_steps = warm_up.min(LEG_TURNS);
        cost.turns = leg.warm_up_steps;
        warm_up -= leg.warm_up_steps;
    }
    for run in &pass.runs[chain.runs.clone()] {
        let piece = &plan.pieces[run.piece as usize];
        let capacity = if chain.walkers.tinted { WINDOW_CELLS / 4 } else { WINDOW_CELLS };
        let windowed = piece.suits_window(run.trials, capacity);
        let flush_turns =
            if windowed { (piece.window.area() as u32).div_ceil(CREW_WALKERS) } else { 0 };
        let most_trials =
            if windowed && chain.walkers.tinted { MAX_TINTED_WINDOW_TRIALS } else { u32::MAX };
        let mut remaining = run.trials;
        while remaining > 0 {
            let index = open_leg(&mut legs, runs.len());
            let (leg, cost) = &mut legs[index];
            // A leg may run a little over, so that a run is not split for the sake of a few steps.
            let room = (LEG_TURNS + LEG_TURNS / 8 - cost.turns) * CREW_WALKERS;
            let trials = remaining.min(room).min(most_trials);
            runs.push(record(piece, trials, windowed));
            leg.end_run += 1;
            cost.trials += trials;
            cost.turns += trials.div_ceil(CREW_WALKERS) + flush_turns + 2;
            remaining -= trials;
        }
    }
    legs
}

fn record(piece: &Piece, trials: u32, windowed: bool) -> Run {
    let [a, b, c, d, e, f] = piece.to_window;
    Run {
        matrix: [a, b, c, d],
        offset: [e, f],
        corner: [piece.window.left, piece.window.top],
        tint_base: piece.tint.base.to_array(),
        tint_share: piece.tint.share,
        size: [piece.window.width, piece.window.height],
        trials,
        is_windowed: windowed.into(),
        keep_row: piece.keep_row,
        history_depth: piece.tint.depth,
        padding: [0; 2],
    }
}
