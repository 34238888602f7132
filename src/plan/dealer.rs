//! Deals batches out to an engine's workgroups, as chains.
//!
//! A pass's trials lie on a line, where each piece owns a stretch as long as its mass. A batch is
//! a stretch too, and the same one for every engine; only its chains differ. Chains are seeded
//! independently and their hits are whole numbers, so neither threads, tiles, shards nor the amount
//! dealt at a time can change the result.

use super::schedule::{Pass, share_trials};
use super::{
    Chain, Cloud, Plan, Run, Schedule, Shard, Tile, Work, Workgroup, phases_after, version_1,
};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};
use std::ops::Range;
use std::sync::Arc;

/// One call looks at no more batches than this, however few of them are ours.
const MOST_BATCHES_AT_ONCE: u64 = 1 << 16;

/// Which of a render's trials to play, and with what dice.
#[derive(Clone, Copy, Debug)]
pub struct Hand {
    pub seed: u64,
    pub shard: Shard,
    /// For shards begun under checkpoint version 1, the size of their engine's workgroups.
    pub version_1_walkers: Option<u32>,
}

/// For one tile of one plan.
pub struct Dealer {
    pub plan: Arc<Plan>,
    /// The share of all trials that go through pieces which reach the tile.
    pub load: f64,
    hand: Hand,
    cell_rows: Range<u32>,
    /// Those pieces, by number.
    reaching: Vec<Range<usize>>,
}

/// The line of one pass's trials.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub plan: &'a Plan,
    pub trials: u64,
    /// One random offset for all pieces rounds each share without bias, to an exact total.
    offset: f64,
}

/// The independent uses of a render's seed.
#[derive(Clone, Copy)]
enum Stream {
    Pass,
    Phases,
    Batch,
    ThinnedBatch,
    Cloud,
    CloudPlaces,
}

impl Line<'_> {
    fn end_at(&self, share: f64) -> u64 {
        ((share * self.trials as f64 + self.offset) as u64).min(self.trials)
    }

    /// Where the stretch of piece number `piece` ends.
    pub fn end_of(&self, piece: usize) -> u64 {
        self.end_at(self.plan.shares_so_far[piece])
    }

    fn piece_at(&self, trial: u64) -> usize {
        self.plan.shares_so_far.partition_point(|&share| self.end_at(share) <= trial)
    }
}

impl Hand {
    /// For pilots, which must come out the same in every render.
    pub const FIXED: Self = Self { seed: 0, shard: Shard::WHOLE, version_1_walkers: None };

    fn rng(&self, stream: Stream, index: u64) -> Xoshiro256PlusPlus {
        let bases: [u64; 6] = Xoshiro256PlusPlus::seed_from_u64(self.seed).random();
        Xoshiro256PlusPlus::seed_from_u64(bases[stream as usize] ^ index)
    }
}

impl Dealer {
    pub fn new(plan: &Arc<Plan>, hand: Hand, tile: &Tile) -> Self {
        let (mut reaching, mut load): (Vec<Range<usize>>, f64) = (Vec::new(), 0.0);
        for (index, (rows, share)) in plan.rows_and_shares().enumerate() {
            if overlap(rows, &tile.cell_rows) {
                load += share;
                match reaching.last_mut().filter(|last| last.end == index) {
                    Some(last) => last.end += 1,
                    None => reaching.push(index..index + 1),
                }
            }
        }
        Self { plan: plan.clone(), load, hand, cell_rows: tile.cell_rows.clone(), reaching }
    }

    /// About how many trials `batches` hold for this tile and shard.
    pub fn trials_in(&self, schedule: &Schedule, batches: Range<u64>) -> u64 {
        let all = schedule.trials_in(batches.end).saturating_sub(schedule.trials_in(batches.start));
        (all as f64 * self.load / f64::from(self.hand.shard.count)) as u64
    }

    /// Deals the first of `batches`, until they hold `wanted_trials` or their stage ends, and takes
    /// those out of the range. Even points are dealt from one pass, since each has its own clouds.
    /// Each trial that is dealt stands for `thinning` of the schedule's.
    pub fn deal(
        &self,
        schedule: &Schedule,
        workgroup: Workgroup,
        batches: &mut Range<u64>,
        wanted_trials: u64,
        thinning: u64,
    ) -> Work {
        let (plan, chains, runs) = (self.plan.clone(), Vec::new(), Vec::new());
        let mut work = Work { plan, chains, runs, trials: 0 };
        let workgroup = workgroup.for_plan(&self.plan);
        let mut end = batches.end.min(batches.start + MOST_BATCHES_AT_ONCE);
        while let Some(pass) = schedule.pass_of(batches.start).filter(|_| batches.start < end) {
            end = end.min(if self.plan.even.is_some() {
                pass.batches.end
            } else {
                pass.stage_batches.end
            });
            let offset = self.hand.rng(Stream::Pass, pass.number).random();
            let line = Line { plan: &self.plan, trials: pass.trials, offset };
            let old_chains = (self.hand.version_1_walkers)
                .map(|walkers| version_1::chains_of(self.hand.shard, walkers, line, pass.number));
            while batches.start < end.min(pass.batches.end) {
                let (batch, span) = (batches.start, pass.span(batches.start));
                let spans: Vec<Range<u64>> = match &old_chains {
                    Some(own) => {
                        own.iter().filter(|own| span.contains(&own.start)).cloned().collect()
                    }
                    None => self.hand.shard.owns(batch).then_some(span).into_iter().collect(),
                };
                let thinned = |trials: u64| trials / thinning;
                let spans = spans.iter().map(|span| thinned(span.start)..thinned(span.end));
                let line = Line { trials: thinned(line.trials), ..line };
                let stream = if thinning == 1 { Stream::Batch } else { Stream::ThinnedBatch };
                self.deal_batch(&mut work, workgroup, (&pass, line), (batch, stream), spans);
                batches.start += 1;
                if work.trials >= wanted_trials {
                    return work;
                }
            }
        }
        work
    }

    fn deal_batch(
        &self,
        work: &mut Work,
        workgroup: Workgroup,
        (pass, line): (&Pass, Line),
        (batch, stream): (u64, Stream),
        spans: impl Iterator<Item = Range<u64>>,
    ) {
        let share = share_trials(&self.plan, pass.stage.trials);
        let chains_in = |trials: u64, piece: usize| {
            let warm_up_steps = self.plan.warm_up_steps(self.plan.pieces[piece].walkers);
            (trials / workgroup.chain_trials(share, warm_up_steps)).max(1)
        };
        let [cloud_seed, places_seed]: [u64; 2] = [Stream::Cloud, Stream::CloudPlaces]
            .map(|stream| self.hand.rng(stream, pass.number).random());
        let mut rng = self.hand.rng(stream, batch);
        // Phases go on from batch to batch, which spreads a sweep's walkers evenly.
        let mut chain_number = None;
        for span in spans.filter(|span| !span.is_empty()) {
            // Drawn even for a span that misses the tile, so that later ones keep their dice.
            let mut seeds = Xoshiro256PlusPlus::seed_from_u64(rng.random());
            let pieces = line.piece_at(span.start)..line.piece_at(span.end - 1) + 1;
            let earlier_batches = batch - pass.stage_batches.start;
            let number = chain_number
                .get_or_insert(earlier_batches * chains_in(pass.stage.batch_trials, pieces.start));
            let (first_number, length) = (*number, span.end - span.start);
            *number += chains_in(length, pieces.start);
            let nearest = self.reaching.partition_point(|range| range.end <= pieces.start);
            if self.reaching.get(nearest).is_none_or(|range| range.start >= pieces.end) {
                continue;
            }
            let phases = self.hand.rng(Stream::Phases, pass.stage_batches.start).random();
            let (mut chains, mut dealt): (Vec<Chain>, _) = (Vec::new(), span.start);
            for index in pieces {
                let (piece, due) = (&self.plan.pieces[index], line.end_of(index).min(span.end));
                let chain_trials = (length.div_ceil(chains_in(length, index)))
                    .next_multiple_of(workgroup.walkers.into());
                let (walkers, rows) = (piece.walkers, piece.rows());
                // A piece's runs follow on from one another in the cloud, whoever plays them.
                let place = SplitMix64::seed_from_u64(places_seed ^ index as u64).random::<u32>()
                    & !(Cloud::OVERLAP as u32 - 1);
                let start = index.checked_sub(1).map_or(0, |before| line.end_of(before));
                while dealt < due {
                    let has_room =
                        |chain: &Chain| chain.walkers == walkers && chain.trials < chain_trials;
                    if !chains.last().is_some_and(has_room) {
                        let number = (first_number + chains.len() as u64) as u32;
                        chains.push(Chain {
                            walkers,
                            seed: seeds.random(),
                            cloud: (self.plan.even.as_ref())
                                .map(|even| even.cloud(&self.plan.tables, piece, cloud_seed)),
                            phases: phases_after(phases, number.wrapping_mul(workgroup.walkers)),
                            runs: work.runs.len()..work.runs.len(),
                            trials: 0,
                            rows: rows.clone(),
                        });
                    }
                    let newest = chains.len() - 1;
                    let chain = &mut chains[newest];
                    let taken = (due - dealt).min(chain_trials - chain.trials);
                    work.runs.push(Run {
                        piece: index as u32,
                        trials: taken as u32,
                        first: place.wrapping_add((dealt - start) as u32),
                    });
                    chain.runs.end += 1;
                    chain.trials += taken;
                    chain.rows = chain.rows.start.min(rows.start)..chain.rows.end.max(rows.end);
                    dealt += taken;
                }
            }
            chains.retain(|chain| overlap(&chain.rows, &self.cell_rows));
            work.trials += chains.iter().map(|chain| chain.trials).sum::<u64>();
            work.chains.append(&mut chains);
        }
    }
}

fn overlap(a: &Range<u32>, b: &Range<u32>) -> bool {
    a.start < b.end && b.start < a.end
}
