//! Cuts batches into tasks for an engine's workgroups.
//!
//! A pass's samples lie on a line, where each piece owns a stretch as long as its mass. A batch is
//! a stretch too, and the same one for every engine; only its tasks differ. Tasks are seeded
//! independently and their hits are whole numbers, so neither threads, tiles, shards nor the number
//! of batches scheduled at a time can change the result.

use super::schedule::{Pass, share_samples};
use super::{
    Plan, SampleRange, Schedule, Shard, StratifiedPoints, Task, Tile, WalkerKind, Work, Workgroup,
    phases_after,
};
use crate::trace;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};
use std::ops::Range;
use std::sync::Arc;

/// This and `MAX_RANGES_AT_ONCE` bound the memory that the tasks of one [`Batches`] take.
const MAX_BATCHES_AT_ONCE: u64 = 1 << 16;
const MAX_RANGES_AT_ONCE: u64 = 1 << 21;

/// Lists a shard's sample ranges in a pass, given the pass's line and its number.
pub type ShardRanges = Arc<dyn Fn(PassLine, u64) -> Vec<Range<u64>> + Send + Sync>;

/// Which of a render's samples to play, and with what seed.
#[derive(Clone)]
pub struct Sampling {
    pub seed: u64,
    pub shard: Shard,
    /// The shard's samples. With `None`, shards take turns at batches.
    pub ranges: Option<ShardRanges>,
}

/// Schedules one plan for one tile.
pub struct Scheduler {
    pub plan: Arc<Plan>,
    /// The share of all samples that go through pieces which reach the tile.
    pub load: f64,
    sampling: Sampling,
    /// One seed for each [`Stream`].
    stream_seeds: [u64; 6],
    cell_rows: Range<u32>,
    /// The numbers of the pieces that reach the tile.
    reaching: Vec<Range<usize>>,
}

/// Consecutive batches of one stage, not yet cut into tasks. Cutting them is the costly part of
/// scheduling, and any thread can do it.
pub struct Batches {
    scheduler: Arc<Scheduler>,
    passes: Vec<(Pass, Range<u64>)>,
    thinning: u64,
    /// About how many samples the tasks will hold.
    pub samples: u64,
}

/// The line of one pass's samples.
#[derive(Clone, Copy)]
pub struct PassLine<'a> {
    pub plan: &'a Plan,
    pub samples: u64,
    /// One random offset for all pieces rounds each share without bias, to an exact total.
    offset: f64,
}

/// The independent RNG streams that are derived from a render's seed.
#[derive(Clone, Copy)]
enum Stream {
    Pass,
    Phases,
    Batch,
    ThinnedBatch,
    StratifiedPoints,
    FirstPoints,
}

/// What all the batches of one pass share while they are cut into tasks.
struct PassCutter<'a> {
    scheduler: &'a Scheduler,
    pass: &'a Pass,
    line: PassLine<'a>,
    workgroup: Workgroup,
    share_samples: u64,
    phases: [u32; 2],
    points_seed: u64,
    first_points_seed: u64,
    /// How many earlier passes have used the same stratified points.
    earlier_uses: u32,
    /// The stratified points of the latest task, kept to spare the next one a look in the cache.
    latest_points: Option<(WalkerKind, Arc<StratifiedPoints>)>,
}

impl PassLine<'_> {
    fn end_at(&self, share: f64) -> u64 {
        ((share * self.samples as f64 + self.offset) as u64).min(self.samples)
    }

    /// Where the stretch of piece number `piece` ends.
    pub fn end_of(&self, piece: usize) -> u64 {
        self.end_at(self.plan.shares_so_far[piece])
    }

    /// The pieces that own a part of `span`, which must not be empty.
    fn pieces_in(&self, span: &Range<u64>) -> Range<usize> {
        let shares = &self.plan.shares_so_far;
        let piece_at = |sample| shares.partition_point(|&share| self.end_at(share) <= sample);
        piece_at(span.start)..piece_at(span.end - 1) + 1
    }
}

impl Sampling {
    /// The sampling for pilot renders, which must come out the same every time.
    pub const FIXED: Self = Self { seed: 0, shard: Shard::WHOLE, ranges: None };
}

impl Scheduler {
    pub fn new(plan: &Arc<Plan>, sampling: Sampling, tile: &Tile) -> Arc<Self> {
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
        Arc::new(Self {
            plan: plan.clone(),
            load,
            stream_seeds: Xoshiro256PlusPlus::seed_from_u64(sampling.seed).random(),
            sampling,
            cell_rows: tile.cell_rows.clone(),
            reaching,
        })
    }

    /// About how many samples `batches` hold for this tile and shard.
    pub fn samples_in(&self, schedule: &Schedule, batches: Range<u64>) -> u64 {
        let all =
            schedule.samples_in(batches.end).saturating_sub(schedule.samples_in(batches.start));
        (all as f64 * self.load / f64::from(self.sampling.shard.count)) as u64
    }

    /// Takes batches off the front of `batches` until they hold `wanted_samples`, their stage ends,
    /// or their tasks would take too much memory. Each sample will stand for `thinning` scheduled ones.
    pub fn take(
        self: &Arc<Self>,
        schedule: &Schedule,
        batches: &mut Range<u64>,
        wanted_samples: u64,
        thinning: u64,
    ) -> Batches {
        let mut taken =
            Batches { scheduler: self.clone(), passes: Vec::new(), thinning, samples: 0 };
        let Some(first) = schedule.pass_of(batches.start) else { return taken };
        let end = batches.end.min(batches.start + MAX_BATCHES_AT_ONCE).min(first.stage_batches.end);
        let max_passes = self.max_passes(&first);
        while batches.start < end
            && taken.samples < wanted_samples
            && (taken.passes.len() as u64) < max_passes
            && let Some(pass) = schedule.pass_of(batches.start)
        {
            let start = batches.start;
            while batches.start < end.min(pass.batches.end) && taken.samples < wanted_samples {
                taken.samples += self.samples_in_batch(&pass, batches.start) / thinning;
                batches.start += 1;
            }
            taken.passes.push((pass, start..batches.start));
        }
        taken
    }

    fn max_passes(&self, pass: &Pass) -> u64 {
        let pieces: usize = self.reaching.iter().map(ExactSizeIterator::len).sum();
        let by_points = self.plan.even.as_ref().map_or(u64::MAX, |even| {
            even.max_sets_at_once() * even.passes_per_set(pass.stage.pass_samples)
        });
        (MAX_RANGES_AT_ONCE / pieces.max(1) as u64).min(by_points).max(1)
    }

    /// About how many samples one batch holds for this tile and shard.
    fn samples_in_batch(&self, pass: &Pass, batch: u64) -> u64 {
        let (span, shard) = (pass.span(batch), self.sampling.shard);
        let line = PassLine { plan: &self.plan, samples: pass.samples, offset: 0.0 };
        let all_reach = self.reaching.first() == Some(&(0..self.plan.pieces.len()));
        let samples = span.end - span.start;
        match self.sampling.ranges {
            Some(_) => samples / u64::from(shard.count),
            None if shard.owns(batch) && (all_reach || self.reaches(&line.pieces_in(&span))) => {
                samples
            }
            None => 0,
        }
    }

    fn reaches(&self, pieces: &Range<usize>) -> bool {
        let nearest = self.reaching.partition_point(|range| range.end <= pieces.start);
        self.reaching.get(nearest).is_some_and(|range| range.start < pieces.end)
    }

    fn rng(&self, stream: Stream, index: u64) -> Xoshiro256PlusPlus {
        Xoshiro256PlusPlus::seed_from_u64(self.stream_seeds[stream as usize] ^ index)
    }
}

impl Batches {
    pub fn plan(&self) -> &Arc<Plan> {
        &self.scheduler.plan
    }

    /// Cuts the batches into tasks for workgroups of this shape.
    pub fn into_work(self, workgroup: Workgroup) -> Work {
        let _span = trace::span("schedule");
        let Self { scheduler, passes, thinning, .. } = &self;
        let Scheduler { plan, sampling, .. } = &**scheduler;
        let mut work = Work { plan: plan.clone(), tasks: Vec::new(), ranges: Vec::new() };
        let stream = if *thinning == 1 { Stream::Batch } else { Stream::ThinnedBatch };
        let thinned = |span: &Range<u64>| span.start / thinning..span.end / thinning;
        for (pass, batches) in passes {
            let mut cutter = PassCutter::new(scheduler, pass, workgroup.for_plan(plan));
            let listed = sampling.ranges.as_ref().map(|ranges| ranges(cutter.line, pass.number));
            cutter.line.samples /= thinning;
            for batch in batches.clone() {
                let (span, rng) = (pass.span(batch), || scheduler.rng(stream, batch));
                if let Some(spans) = &listed {
                    let spans = spans.iter().filter(|range| span.contains(&range.start));
                    cutter.cut_batch(&mut work, batch, rng(), spans.map(thinned));
                } else if sampling.shard.owns(batch) {
                    cutter.cut_batch(&mut work, batch, rng(), std::iter::once(thinned(&span)));
                }
            }
        }
        work
    }
}

impl<'a> PassCutter<'a> {
    fn new(scheduler: &'a Scheduler, pass: &'a Pass, workgroup: Workgroup) -> Self {
        let plan = &*scheduler.plan;
        let passes_per_set =
            plan.even.as_ref().map_or(1, |even| even.passes_per_set(pass.stage.pass_samples));
        let earlier_uses = pass.number_in_stage() % passes_per_set;
        let [points_seed, first_points_seed] = [Stream::StratifiedPoints, Stream::FirstPoints]
            .map(|stream| scheduler.rng(stream, pass.number - earlier_uses).random());
        let offset = scheduler.rng(Stream::Pass, pass.number).random();
        Self {
            scheduler,
            pass,
            line: PassLine { plan, samples: pass.samples, offset },
            workgroup,
            share_samples: share_samples(plan, pass.stage.samples),
            phases: scheduler.rng(Stream::Phases, pass.stage_batches.start).random(),
            points_seed,
            first_points_seed,
            earlier_uses: earlier_uses as u32,
            latest_points: None,
        }
    }

    /// How many tasks of this kind `samples` samples are cut into.
    fn task_count(&self, samples: u64, walkers: WalkerKind) -> u64 {
        // A batch of words is one round, which the engine finds and then cuts as it needs.
        if self.line.plan.words.is_some() {
            return 1;
        }
        let warm_up_steps = self.line.plan.warm_up_steps(walkers);
        (samples / self.workgroup.task_samples(self.share_samples, warm_up_steps)).max(1)
    }

    fn cut_batch(
        &mut self,
        work: &mut Work,
        batch: u64,
        mut rng: Xoshiro256PlusPlus,
        spans: impl Iterator<Item = Range<u64>>,
    ) {
        // Phases continue from batch to batch, which spreads a sweep's walkers evenly.
        let mut next_number = None;
        for span in spans.filter(|span| !span.is_empty()) {
            // A seed is drawn even if the span misses the tile, so that later spans keep theirs.
            let seeds = Xoshiro256PlusPlus::seed_from_u64(rng.random());
            let pieces = self.line.pieces_in(&span);
            let walkers = self.line.plan.pieces[pieces.start].walkers;
            let number = next_number.unwrap_or_else(|| {
                let earlier_batches = batch - self.pass.stage_batches.start;
                earlier_batches * self.task_count(self.pass.stage.batch_samples, walkers)
            });
            next_number = Some(number + self.task_count(span.end - span.start, walkers));
            if self.scheduler.reaches(&pieces) {
                let first = work.tasks.len();
                self.cut_span(work, (span, pieces), number, seeds);
                let tile_rows = &self.scheduler.cell_rows;
                work.tasks
                    .extract_if(first.., |task| !overlap(&task.rows, tile_rows))
                    .for_each(drop);
            }
        }
    }

    /// Cuts a span into tasks. `number` counts the stage's tasks before the span.
    fn cut_span(
        &mut self,
        work: &mut Work,
        (span, pieces): (Range<u64>, Range<usize>),
        mut number: u64,
        mut seeds: Xoshiro256PlusPlus,
    ) {
        let (plan, length) = (self.line.plan, span.end - span.start);
        let mut piece_start = pieces.start.checked_sub(1).map_or(0, |last| self.line.end_of(last));
        // The samples that the newest task has room for, and its kind.
        let (mut room, mut kind) = (0, None);
        for index in pieces {
            let (piece_end, rows) = (self.line.end_of(index), &plan.rows[index]);
            let (mut next, end) = (piece_start.max(span.start), piece_end.min(span.end));
            let (walkers, first_point) = (plan.pieces[index].walkers, self.first_point(index));
            while next < end {
                if room == 0 || kind != Some(walkers) {
                    let even_share = length.div_ceil(self.task_count(length, walkers));
                    room = even_share.next_multiple_of(self.workgroup.walkers.into());
                    kind = Some(walkers);
                    let first_walker = (number as u32).wrapping_mul(self.workgroup.walkers);
                    number += 1;
                    work.tasks.push(Task {
                        walkers,
                        seed: seeds.random(),
                        points: self.points_for(walkers),
                        phases: phases_after(self.phases, first_walker),
                        ranges: work.ranges.len()..work.ranges.len(),
                        samples: 0,
                        equivalent_samples: 0.0,
                        rows: rows.clone(),
                    });
                }
                let (newest, taken) = (work.tasks.len() - 1, (end - next).min(room));
                let task = &mut work.tasks[newest];
                work.ranges.push(SampleRange {
                    piece: index as u32,
                    samples: taken as u32,
                    first: first_point.wrapping_add((next - piece_start) as u32),
                });
                task.ranges.end += 1;
                task.samples += taken;
                task.equivalent_samples = task.samples as f64 * self.pass.stage.sample_weight;
                task.rows = task.rows.start.min(rows.start)..task.rows.end.max(rows.end);
                (next, room) = (next + taken, room - taken);
            }
            piece_start = piece_end;
        }
    }

    /// Where a piece starts in the stratified points. Each piece starts at a random place, so that
    /// no two have the same noise. A later pass over the same points goes on where the last ended.
    fn first_point(&self, piece: usize) -> u32 {
        const ALIGNMENT: u32 = StratifiedPoints::OVERLAP as u32;
        let Plan { even: Some(_), shares_so_far, .. } = self.line.plan else { return 0 };
        let share = shares_so_far[piece] - piece.checked_sub(1).map_or(0.0, |i| shares_so_far[i]);
        let per_pass = (share * self.pass.stage.pass_samples as f64) as u32 / ALIGNMENT + 1;
        let random: u32 = SplitMix64::seed_from_u64(self.first_points_seed ^ piece as u64).random();
        let skipped = per_pass.wrapping_mul(self.earlier_uses);
        (random / ALIGNMENT).wrapping_add(skipped).wrapping_mul(ALIGNMENT)
    }

    fn points_for(&mut self, walkers: WalkerKind) -> Option<Arc<StratifiedPoints>> {
        let (plan, seed) = (self.line.plan, self.points_seed);
        let even = plan.even.as_ref()?;
        self.latest_points.take_if(|(kind, _)| *kind != walkers);
        let look_up = || (walkers, even.points(&plan.tables, walkers, seed));
        Some(self.latest_points.get_or_insert_with(look_up).1.clone())
    }
}

fn overlap(a: &Range<u32>, b: &Range<u32>) -> bool {
    a.start < b.end && b.start < a.end
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::{Frame, Size, Stage};
    use crate::{Sampler, Scene};
    use std::collections::{HashMap, HashSet};

    #[test]
    fn passes_that_share_stratified_points_give_no_piece_a_point_twice() {
        let (scene, size) = (Scene::preset("sierpinski").unwrap(), Size::new(64, 64).unwrap());
        let plan = Plan::of_scene(&scene, Frame::xray(size, 1), 300_000, Sampler::Even);
        let stage = Stage { pass_samples: 300_000, ..Stage::new(&plan, 1, 30_000_000) };
        let schedule = Schedule::from_iter([stage]);
        let scheduler = Scheduler::new(&plan, Sampling::FIXED, &plan.frame.whole());
        let workgroup = Workgroup { walkers: 256, flame_walkers: 256, max_steps: 64, shares: 1 };
        let (mut batches, mut works) = (0..schedule.batches(), Vec::new());
        while !batches.is_empty() {
            works.push(scheduler.take(&schedule, &mut batches, u64::MAX, 1).into_work(workgroup));
        }
        let (mut used, mut sets) = (HashMap::new(), HashSet::new());
        for (work, task) in works.iter().flat_map(|w| w.tasks.iter().map(move |task| (w, task))) {
            let points = task.points.as_ref().unwrap();
            let set = points.columns()[..4].to_vec();
            sets.insert(set.clone());
            for range in &work.ranges[task.ranges.clone()] {
                let is_used =
                    used.entry((set.clone(), range.piece)).or_insert(vec![false; points.length]);
                for point in (range.first as usize..).take(range.samples as usize) {
                    assert!(!std::mem::replace(&mut is_used[point % points.length], true));
                }
            }
        }
        assert!((2..=50).contains(&sets.len()), "{} sets for 100 passes", sets.len());
    }
}
