//! Deals one batch of trials out to workgroups of walkers.
//!
//! A pass covers the whole picture, so stopping between passes leaves it unbiased. Its chains are
//! seeded independently and their hits are whole numbers, so neither threads, nor tiles, nor the
//! size of a GPU submission can change the result.

use super::{Plan, Tile, WalkerKind, Workgroup, phases_after};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use std::ops::Range;
use std::sync::Arc;

/// flam3 restarts its walkers this often, and plots them after this few steps. The dust of those
/// that have not settled is part of many flames, so we restart as many, however long our chains.
const FLAME_STEPS: u32 = 10_000;
pub const YOUNG_STEPS: u32 = 15;

#[derive(Debug)]
pub struct Pass {
    pub chains: Vec<Chain>,
    pub runs: Arc<[Run]>,
    /// Those of all shards.
    pub trials: u64,
}

/// The life of one workgroup: a warm-up, then its runs in order.
#[derive(Clone, Debug)]
pub struct Chain {
    pub walkers: WalkerKind,
    pub seed: u64,
    /// Those of its first walker; see [`phases_after`].
    pub phases: [u32; 2],
    pub runs: Range<usize>,
    pub trials: u64,
    /// The rows of cells that it can hit.
    pub rows: Range<u32>,
}

/// Consecutive steps of a workgroup, all plotted through one piece.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    pub piece: u32,
    pub trials: u32,
}

impl Pass {
    /// Pass number `index` of the render with this `seed`.
    pub fn new(plan: &Plan, workgroup: Workgroup, seed: u64, index: u64, trials: u64) -> Self {
        let flame_workgroup =
            Workgroup { walkers: workgroup.flame_walkers, max_steps: FLAME_STEPS, ..workgroup };
        let workgroup = if plan.tables.warping().is_some() { flame_workgroup } else { workgroup };
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        rng = Xoshiro256PlusPlus::seed_from_u64(rng.random::<u64>() ^ index);
        // One random offset for all pieces rounds each share without bias, to an exact total.
        let offset: f64 = rng.random();
        let mut phases: [u32; 2] = rng.random();
        let (mut chains, mut runs) = (Vec::new(), Vec::new());
        let (mut mass_so_far, mut dealt) = (0.0, 0);
        for (piece_index, piece) in plan.pieces.iter().enumerate() {
            mass_so_far += piece.mass;
            let due = ((mass_so_far / plan.trial_mass * trials as f64 + offset) as u64).min(trials);
            let walkers = piece.walkers;
            let warm_up = plan.tables.layer(walkers).warm_up_steps;
            let chain_trials = workgroup.chain_trials(trials, warm_up);
            let top = piece.patch.top.max(0) as u32;
            let bottom = piece.patch.top.saturating_add_unsigned(piece.patch.height) as u32;
            while dealt < due {
                let has_room =
                    |chain: &Chain| chain.walkers == walkers && chain.trials < chain_trials;
                if !chains.last().is_some_and(has_room) {
                    let (runs, rows, seed) = (runs.len()..runs.len(), top..bottom, rng.random());
                    chains.push(Chain { walkers, seed, phases, runs, trials: 0, rows });
                    phases = phases_after(phases, workgroup.walkers);
                }
                let newest = chains.len() - 1;
                let chain = &mut chains[newest];
                let taken = (due - dealt).min(chain_trials - chain.trials);
                runs.push(Run { piece: piece_index as u32, trials: taken as u32 });
                chain.runs.end += 1;
                chain.trials += taken;
                chain.rows = chain.rows.start.min(top)..chain.rows.end.max(bottom);
                dealt += taken;
            }
        }
        Self { chains, runs: runs.into(), trials }
    }

    /// Takes away the first chains, until they hold `trials`, to be played apart from the rest.
    pub fn take_first(&mut self, trials: u64) -> Self {
        let mut taken = 0;
        let is_wanted = |chain: &&Chain| {
            taken += chain.trials;
            taken - chain.trials < trials
        };
        let count = self.chains.iter().take_while(is_wanted).count();
        let chains = self.chains.drain(..count).collect();
        Self { chains, runs: self.runs.clone(), trials: self.trials }
    }

    /// The chains that can hit `tile`.
    pub fn chains_in<'a>(&'a self, tile: &'a Tile) -> impl Iterator<Item = &'a Chain> {
        let rows = &tile.cell_rows;
        self.chains
            .iter()
            .filter(|chain| chain.rows.start < rows.end && chain.rows.end > rows.start)
    }
}

impl Chain {
    /// The share of a flame's `walkers` that restart, [`YOUNG_STEPS`] before the warm-up ends.
    pub fn young_share(&self, walkers: u32) -> f32 {
        self.trials as f32 / (walkers * FLAME_STEPS) as f32
    }

    /// A chain may be played in several tiles; its points count in the one where it starts.
    pub fn counts_in(&self, tile: &Tile, supersample: u32) -> bool {
        tile.pixel_rows.contains(&(self.rows.start / supersample))
    }
}
