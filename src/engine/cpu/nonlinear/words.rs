//! Plays a round of words: settled walkers go through each word's steps, and are then plotted.
//! `shaders/words.wgsl` is its twin.

use super::{
    COLOR_STATE, FlameWalkers, INDEX, STATE, WALKERS, X, Y, load_color_state, load_position, store,
};
use crate::engine::cpu::color_states::{self, LevelMaker};
use crate::engine::cpu::lanes::{self, from_bits};
use crate::engine::cpu::map_rows::MapRows;
use crate::engine::cpu::plotter::Plotter;
use crate::engine::cpu::walkers::{splat_map, through};
use crate::plan::{ColorKind, Piece, Plan, StepProgram, Task, WalkerKind, Word, Words};
use crate::program::BATCH_STEP;
use crate::system::{NonlinearMaps, Paint};
use crate::variation::Channel;
use fearless_simd::prelude::*;

const HIDDEN: usize = Channel::Hidden as usize;
const BLOCKS: usize = WALKERS / BATCH_STEP;
/// Walkers lie sorted by their last map. So a word takes blocks of them this far apart, from a random
/// one on, and gets a fair mix. The stride has no factor in common with `BLOCKS`.
const BLOCK_STRIDE: usize = 29;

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
    let mut workgroup = FlameWalkers::new(simd, plan, nonlinear, &rows[layer as usize], task);
    let (mut next_block, mut blocks_left) = (0, 0);
    for (word, samples) in &round {
        let (piece, mut remaining) = (word.piece(plan.frame), *samples as usize);
        while remaining > 0 {
            if blocks_left == 0 {
                workgroup.settled_step(task);
                (next_block, blocks_left) =
                    ((workgroup.rng.word()[0] >> 8) as usize % BLOCKS, BLOCKS);
            }
            let count = remaining.min(blocks_left * BATCH_STEP);
            let blocks = count.div_ceil(BATCH_STEP);
            workgroup.gather(next_block, blocks);
            let kept = if word.keep.is_empty() { count } else { workgroup.keep(&word.keep, count) };
            workgroup.apply_word(
                &words.programs,
                (word, &piece),
                kept.next_multiple_of(BATCH_STEP),
            );
            workgroup.plot_word(&piece, kept, plotter);
            next_block += blocks * BLOCK_STRIDE;
            (blocks_left, remaining) = (blocks_left - blocks, remaining - count);
        }
    }
    round.iter().map(|&(_, samples)| u64::from(samples)).sum()
}

/// The columns that a word reads, of walkers with this kind of colour state.
#[inline(always)]
fn columns(nonlinear: &NonlinearMaps, kind: Option<ColorKind>) -> impl Iterator<Item = usize> {
    let carried = nonlinear.carried.iter().map(|&channel| channel as usize);
    [X, Y].into_iter().chain(carried).chain(COLOR_STATE..COLOR_STATE + color_states::words_of(kind))
}

impl<S: Simd> FlameWalkers<'_, S> {
    /// Copies `blocks` blocks of walkers to the start of the spare columns.
    #[inline(always)]
    fn gather(&mut self, first_block: usize, blocks: usize) {
        self.spare[HIDDEN][..blocks * BATCH_STEP].fill(0);
        for column in columns(self.nonlinear, self.kind).chain([STATE]) {
            let from = self.walkers[column].as_chunks::<BATCH_STEP>().0;
            for (block, to) in self.spare[column].as_chunks_mut().0[..blocks].iter_mut().enumerate()
            {
                *to = from[(first_block + block * BLOCK_STRIDE) % BLOCKS];
            }
        }
    }

    /// Keeps each of the first `count` points in the spare columns by the chance for its state, and
    /// closes the gaps. Gives how many are left.
    #[inline(always)]
    fn keep(&mut self, chances: &[f32], count: usize) -> usize {
        let (simd, mut end) = (self.simd, 0);
        for first in (0..count).step_by(S::u32s::LEN) {
            let states = &self.spare[STATE][first..][..S::u32s::LEN];
            let chance = S::f32s::from_fn(simd, |lane| chances[states[lane] as usize]);
            let kept = lanes::numbers(simd).simd_lt((count - first) as u32)
                & self.rng.unit().simd_lt(chance);
            for column in columns(self.nonlinear, self.kind) {
                let values = lanes::load(simd, &self.spare[column][first..]);
                store::<S>(values.compress(kept), &mut self.spare[column], end);
            }
            end += kept.to_bitmask().count_ones() as usize;
        }
        end
    }

    /// Sends the first `count` points in the spare columns through the word.
    #[inline(always)]
    fn apply_word(
        &mut self,
        programs: &[StepProgram],
        (word, piece): (&Word, &Piece),
        count: usize,
    ) {
        if self.nonlinear.paint == Paint::Index && !self.nonlinear.carries(Channel::Index) {
            self.spare[INDEX] = self.spare[COLOR_STATE];
        }
        self.set_cell_size(piece);
        self.draw_seeds();
        let (channels, _) =
            self.spare.split_first_chunk_mut::<STATE>().expect("channels come first");
        let channels = &mut channels.each_mut().map(|column| &mut column[..count]);
        for step in &word.steps {
            self.machine.parameters.clear();
            self.machine.parameters.extend_from_slice(&word.parameters[step.parameters.clone()]);
            let program = (0, &programs[step.program].program);
            self.machine.run(self.simd.level(), program, channels, &mut self.seeds[..count]);
        }
    }

    /// Plots the first `count` points in the spare columns.
    #[inline(always)]
    fn plot_word(&mut self, piece: &Piece, count: usize, plotter: &mut Plotter) {
        let (simd, color_rule, points) = (self.simd, &self.layer.color_rule, &*self.spare);
        let color_states = match self.nonlinear.paint {
            Paint::ColorState => &points[COLOR_STATE..],
            Paint::Index => &points[INDEX..],
            Paint::Color => &points[Channel::Red as usize..],
        };
        let painter = LevelMaker {
            kind: piece.walkers.colored.then_some(color_rule.kind),
            word: piece.color_state,
            groups: &self.rows.groups,
            palette: &color_rule.palette,
        };
        let (to_patch, route) = (splat_map(simd, piece.to_patch), plotter.route(false));
        let mut run_plotter = plotter.run_plotter(piece.patch);
        for first in (0..count).step_by(S::u32s::LEN) {
            let (x, y) = load_position(simd, points, first);
            let shown = -from_bits::<S>(lanes::load(simd, &points[HIDDEN][first..])) + 1.0;
            let drawn = lanes::numbers(simd).simd_lt((count - first) as u32)
                & self.rng.unit().simd_lt(shown);
            let paint =
                (&painter, &load_color_state(simd, color_states, first), self.rng.side_unit());
            run_plotter.plot::<S>(route, (drawn, through::<S>(to_patch, x, y), None), paint);
        }
        run_plotter.finish(simd, route);
    }
}
