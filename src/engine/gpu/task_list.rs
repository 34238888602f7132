//! Some batches' tasks in the form that the walk kernels read. Any thread can prepare them.
//!
//! A task is measured in steps: its warm-up, and then for each sample range a step for every
//! workgroup's worth of samples, and a few for flushing its patch.

use super::records::{SampleRange, Task};
use super::target::WORKGROUP_SIZE;
use super::words;
use crate::plan::{
    self, Batches, Piece, Plan, SWEEP_SLICES, StratifiedPoints, Tile, WalkerKind, Work, Workgroup,
    patch_capacity,
};
use crate::scene::LONGEST_FUSE;
use crate::trace;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::SplitMix64;
use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Arc;

pub const IS_COUNTED: u32 = 1;
pub const IS_SLICED: u32 = 2;
/// Set in a sample range's piece number if its samples are gathered in workgroup memory.
pub const HAS_PATCH_BIT: u32 = 1 << 31;
/// A patch's 32-bit colour sums hold this many hits of 16 bits.
const MAX_COLORED_PATCH_SAMPLES: u32 = 1 << 16;
/// Loading a piece, and the barriers around its patch, cost about this many steps.
const STEPS_PER_PIECE: u32 = 2;

const WORKGROUP: Workgroup = Workgroup {
    walkers: WORKGROUP_SIZE,
    flame_walkers: WORKGROUP_SIZE,
    shares: 1,
    // Short tasks, so that one pass has enough of them to fill a large GPU.
    max_steps: 1 << 11,
};

#[derive(Default)]
pub struct TaskList {
    pub tasks: Vec<Task>,
    pub ranges: Vec<SampleRange>,
    /// The sets of stratified points, which follow the ranges in `task_words` in this order.
    pub point_sets: Vec<Arc<StratifiedPoints>>,
    pub waves: Vec<Wave>,
    pub samples: u64,
}

/// Tasks that one kernel plays side by side, in slots from 0 on. The longest come first.
pub struct Wave {
    pub tasks: Range<usize>,
    /// The kind of walker, with no layer or slice, since each task names its own.
    pub walkers: WalkerKind,
}

/// Whether a range of `samples` through `piece` is gathered in workgroup memory.
pub fn has_patch(plan: &Plan, piece: &Piece, samples: u32) -> bool {
    let capacity = patch_capacity(piece.walkers.colored, plan.frame.shading);
    piece.swept_map.is_none() && piece.suits_patch(samples, capacity)
}

/// The part of a kind of walker that decides its kernel.
pub fn kernel_kind(walkers: WalkerKind) -> WalkerKind {
    WalkerKind { layer: 0, slice: None, ..walkers }
}

impl TaskList {
    /// No wave has more than `slots` tasks. Their tickets are left for the caller to set.
    pub fn new(batches: Batches, tile: &Tile, slots: usize) -> Self {
        let mut work = batches.into_work(WORKGROUP);
        let all_words = work.plan.words.clone();
        let mut records = all_words.map_or(Vec::new(), |all| words::find_rounds(&mut work, &all));
        let _span = trace::span("list tasks");
        let mut list = Self { ranges: Vec::with_capacity(work.ranges.len()), ..Self::default() };
        let mut tasks: Vec<Task> =
            work.tasks.iter().map(|task| list.add(&work, task, tile)).collect();
        let ranges_words = (size_of_val(&list.ranges[..]) / 4) as u32;
        tasks.iter_mut().for_each(|task| task.points_at += ranges_words);
        // A plan with words has no stratified points, and the words' records take their place.
        records.resize(records.len().next_multiple_of(size_of::<SampleRange>() / 4), 0);
        list.ranges.extend_from_slice(bytemuck::cast_slice(&records));

        let key = |(index, task): (usize, &plan::Task)| {
            let WalkerKind { turning, colored, .. } = task.walkers;
            ((turning, colored), Reverse(tasks[index].steps), index as u32)
        };
        let mut order: Vec<_> = work.tasks.iter().enumerate().map(key).collect();
        order.sort_unstable();
        list.tasks.reserve_exact(tasks.len());
        for alike in order.chunk_by(|a, b| a.0 == b.0) {
            let walkers = kernel_kind(work.tasks[alike[0].2 as usize].walkers);
            // Waves of equal width leave no narrow one at the end, which could not fill the device.
            for wave in alike.chunks(alike.len().div_ceil(alike.len().div_ceil(slots))) {
                let first = list.tasks.len();
                list.tasks.extend(wave.iter().map(|&(.., index)| tasks[index as usize]));
                list.waves.push(Wave { tasks: first..list.tasks.len(), walkers });
            }
        }
        list
    }

    /// Adds the ranges and the points of `task`, and gives its record.
    fn add(&mut self, work: &Work, task: &plan::Task, tile: &Tile) -> Task {
        let (plan, walkers) = (&*work.plan, task.walkers);
        let (first_range, warm_up_steps) = (self.ranges.len() as u32, plan.warm_up_steps(walkers));
        let mut steps = warm_up_steps;
        for range in &work.ranges[task.ranges.clone()] {
            steps = self.add_range(plan, range, steps);
        }
        self.samples += task.samples;
        let fuse =
            plan.tables.nonlinear().map(|flame| flame.fuse).filter(|&fuse| fuse < LONGEST_FUSE);
        let counted = if task.counts_in(tile, plan.frame.supersample) { IS_COUNTED } else { 0 };
        let sliced =
            walkers.slice.map_or(0, |slice| IS_SLICED | slice << (32 - SWEEP_SLICES.ilog2()));
        Task {
            seed: SplitMix64::seed_from_u64(task.seed).random(),
            phases: task.phases,
            start: plan.tables.layer(walkers).start,
            ticket: 0,
            flags: counted | sliced,
            layer: walkers.layer + u32::from(walkers.turning) * plan.tables.layers.len() as u32,
            steps,
            warm_up_steps,
            restart_step: fuse.and_then(|fuse| warm_up_steps.checked_sub(fuse)).unwrap_or(u32::MAX),
            young_share: task.young_share(WORKGROUP_SIZE),
            points_at: task.points.as_ref().map_or(0, |points| self.place_of(points)),
            first_range,
            end_range: self.ranges.len() as u32,
            padding: [0; 2],
        }
    }

    /// Adds a range that starts at step `first_step` of its task, and gives the step after it.
    fn add_range(&mut self, plan: &Plan, range: &plan::SampleRange, mut first_step: u32) -> u32 {
        let piece = &plan.pieces[range.piece as usize];
        let (number, flush_steps, max_samples) = if has_patch(plan, piece, range.samples) {
            let flush_steps =
                (piece.patch.area() as u32).div_ceil(WORKGROUP_SIZE) + STEPS_PER_PIECE;
            let max = if piece.walkers.colored { MAX_COLORED_PATCH_SAMPLES } else { u32::MAX };
            (range.piece | HAS_PATCH_BIT, flush_steps, max)
        } else if piece.spills {
            // The table has each such piece again, with the whole image as its patch.
            (range.piece + plan.pieces.len() as u32, 0, u32::MAX)
        } else {
            (range.piece, 0, u32::MAX)
        };
        let mut done = 0;
        while done < range.samples {
            let (samples, first_point) =
                ((range.samples - done).min(max_samples), range.first.wrapping_add(done));
            self.ranges.push(SampleRange { piece: number, samples, first_step, first_point });
            first_step += samples.div_ceil(WORKGROUP_SIZE) + flush_steps;
            done += samples;
        }
        first_step
    }

    /// Where `points` start among the words of all the sets.
    fn place_of(&mut self, points: &Arc<StratifiedPoints>) -> u32 {
        let known = self.point_sets.iter().rposition(|set| Arc::ptr_eq(set, points));
        let index = known.unwrap_or_else(|| {
            self.point_sets.push(points.clone());
            self.point_sets.len() - 1
        });
        self.point_sets[..index].iter().map(|set| set.columns().len() as u32).sum()
    }
}
