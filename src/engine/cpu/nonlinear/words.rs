//! Plays a round of words: settled walkers go through each word's steps, and are then plotted.
//! `shaders/words.wgsl` is its twin.

use super::FlameWalkers;
use super::columns::{BLOCKS, HIDDEN, SAMPLING_STRIDE, STATE, load, store, vectors};
use crate::engine::cpu::lanes;
use crate::engine::cpu::map_rows::MapRows;
use crate::engine::cpu::plotter::Plotter;
use crate::plan::{Plan, StepProgram, Task, WalkerKind, Word, Words};
use crate::program::BATCH_STEP;
use fearless_simd::prelude::*;

/// Finds the task's round among `words`, and plays it. `rows` has each layer's. Returns how many
/// samples were played.
#[inline(always)]
pub fn play<S: Simd>(
    simd: S,
    (plan, words): (&Plan, &Words),
    rows: &[MapRows],
    task: &Task,
    plotter: &mut Plotter,
) -> u64 {
    let round = words.round(task.seed, task.samples, task.equivalent_samples);
    // Under motion blur, the round says which moment's walkers its words need.
    let layer = round.first().map_or(0, |(word, _)| word.walkers.layer);
    let task = &Task { walkers: WalkerKind { layer, ..task.walkers }, ..task.clone() };
    let nonlinear = plan.tables.nonlinear_maps_of(layer as usize).expect("words are a flame's");
    let (mut workgroup, mut picker) =
        FlameWalkers::new(simd, plan, nonlinear, &rows[layer as usize], task);
    let (Some((first, _)), route) = (round.first(), plotter.route(false)) else { return 0 };
    // Every word's patch is the whole image.
    let mut run_plotter = plotter.run_plotter(first.piece(plan.frame).patch).expecting_misses();
    let (mut next_block, mut blocks_left) = (0, 0);
    for (word, samples) in &round {
        let (piece, mut remaining) = (word.piece(plan.frame), *samples as usize);
        while remaining > 0 {
            if blocks_left == 0 {
                workgroup.settled_step(&mut picker, task);
                (next_block, blocks_left) =
                    ((workgroup.rng.word()[0] >> 8) as usize % BLOCKS, BLOCKS);
            }
            let count = remaining.min(blocks_left * BATCH_STEP);
            let blocks = count.div_ceil(BATCH_STEP);
            workgroup.gather(next_block, blocks);
            let kept = if word.keep.is_empty() { count } else { workgroup.keep(&word.keep, count) };
            workgroup.set_cell_size(&piece);
            workgroup.apply_word(&words.programs, word, kept.next_multiple_of(BATCH_STEP));
            workgroup.drop_hidden(kept);
            workgroup.plot(&piece, (false, kept), (&mut run_plotter, route));
            next_block += blocks * SAMPLING_STRIDE;
            (blocks_left, remaining) = (blocks_left - blocks, remaining - count);
        }
    }
    run_plotter.finish(simd, route);
    round.iter().map(|&(_, samples)| u64::from(samples)).sum()
}

impl<S: Simd> FlameWalkers<'_, S> {
    /// Copies `blocks` blocks of walkers to the start of the spare columns.
    #[inline(always)]
    fn gather(&mut self, first_block: usize, blocks: usize) {
        self.spare[HIDDEN][..blocks * BATCH_STEP].fill(0);
        for &(from, to) in self.plotted.iter().chain(&[(STATE, STATE)]) {
            let from = self.walkers[from].as_chunks::<BATCH_STEP>().0;
            for (block, to) in self.spare[to].as_chunks_mut().0[..blocks].iter_mut().enumerate() {
                *to = from[(first_block + block * SAMPLING_STRIDE) % BLOCKS];
            }
        }
    }

    /// Keeps each of the first `count` points in the spare columns by the chance for its state, and
    /// closes the gaps. Gives how many are left.
    #[inline(always)]
    fn keep(&mut self, chances: &[f32], count: usize) -> usize {
        let (simd, mut end) = (self.simd, 0);
        for first in vectors::<S>(0..count) {
            let states = &self.spare[STATE][first..][..S::u32s::LEN];
            let chance = S::f32s::from_fn(simd, |lane| chances[states[lane] as usize]);
            let kept = lanes::numbers(simd).simd_lt((count - first) as u32)
                & self.rng.unit().simd_lt(chance);
            for &(_, column) in &self.plotted {
                let values = load(simd, &self.spare[column], first);
                store::<S>(values.compress(kept), &mut self.spare[column], end);
            }
            end += kept.to_bitmask().count_ones() as usize;
        }
        end
    }

    /// Sends the first `count` points in the spare columns through the word.
    #[inline(always)]
    fn apply_word(&mut self, programs: &[StepProgram], word: &Word, count: usize) {
        for step in &word.steps {
            self.machine.parameters.clear();
            self.machine.parameters.extend_from_slice(&word.parameters[step.parameters.clone()]);
            let (program, channels) =
                (&programs[step.program].program, self.spare.channels_from(0));
            self.machine.run(self.simd.level(), (0, program), channels, &mut self.seeds.0[..count]);
        }
    }
}
