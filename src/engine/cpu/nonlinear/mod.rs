//! Plays a task of a flame. `shaders/nonlinear.wgsl` is its twin.
//!
//! Lanes that took different maps would each need every variation. So the workgroup is large, and
//! at each step the walkers of each map are put together: every formula then runs over walkers that
//! want just it.

mod columns;
mod dealing;
mod plotting;
mod sorting;
pub mod words;

pub use columns::WALKERS;

use super::color_states;
use super::map_rows::MapRows;
use super::plotter::Plotter;
use super::random::VectorRng;
use crate::engine::MAX_BAD_STEPS;
use crate::plan::{ColorKind, LayerTables, Plan, SampleRange, Task, phases_after};
use crate::program::{BATCH_STEP, Machine, Program};
use crate::scene::LONGEST_FUSE;
use crate::system::{Memory, NonlinearMaps, Paint};
use crate::variation::Channel;
use columns::{
    AlignedColumn, BAD_STEPS, COLOR_STATE, ColumnPair, INDEX, SLOTS, STATE, WalkerColumns, X, Y, Z,
    load, store, vectors,
};
use dealing::{Dealer, MAX_DEALT_MAPS};
use fearless_simd::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use sorting::Sorter;
use std::ops::Range;

/// How walkers get their maps.
enum MapPicker {
    Dealt(Dealer),
    Sorted(Sorter),
}

struct FlameWalkers<'a, S: Simd> {
    simd: S,
    layer: &'a LayerTables,
    warm_up_left: u32,
    rows: &'a MapRows,
    nonlinear: &'a NonlinearMaps,
    visibilities: &'a [f64],
    /// The kind of colour state that walkers keep; `None` if uncoloured or coloured by channels.
    kind: Option<ColorKind>,
    rng: VectorRng<S>,
    walkers: Box<WalkerColumns>,
    /// The walkers as they are rearranged; between steps, the points as they are plotted.
    spare: Box<WalkerColumns>,
    /// The columns that move with a walker. The last is `BAD_STEPS`.
    moving: Vec<ColumnPair>,
    /// The columns that a plotted point takes from its walker.
    plotted: Vec<ColumnPair>,
    /// Walkers lie in the order of their last maps, and each map's end here.
    ends: Vec<usize>,
    /// The state of the variations' RNG at each place.
    seeds: Box<AlignedColumn>,
    /// When false, the `BAD_STEPS` column is stale and stands for zeros.
    has_bad_steps: bool,
    machine: Machine,
}

/// Returns how many steps were plotted.
#[inline(always)]
pub fn play<S: Simd>(
    simd: S,
    plan: &Plan,
    nonlinear: &NonlinearMaps,
    rows: &MapRows,
    (task, ranges): (&Task, &[SampleRange]),
    plotter: &mut Plotter,
) -> u64 {
    let (mut workgroup, mut picker) = FlameWalkers::new(simd, plan, nonlinear, rows, task);
    for range in ranges {
        let (piece, route) = (&plan.pieces[range.piece as usize], plotter.route(false));
        let (mut run_plotter, mut remaining) =
            (plotter.run_plotter(piece.patch).expecting_misses(), range.samples);
        while remaining > 0 {
            workgroup.settled_step(&mut picker, task);
            remaining = workgroup.plot_walkers(piece, remaining, (&mut run_plotter, route));
        }
        run_plotter.finish(simd, route);
    }
    task.samples
}

impl<'a, S: Simd> FlameWalkers<'a, S> {
    #[inline(always)]
    fn new(
        simd: S,
        plan: &'a Plan,
        nonlinear: &'a NonlinearMaps,
        rows: &'a MapRows,
        task: &Task,
    ) -> (Self, MapPicker) {
        let layer = plan.tables.layer(task.walkers);
        let has_color_state = task.walkers.colored
            && !(nonlinear.paint != Paint::ColorState && nonlinear.carries(Channel::Index));
        let (kind, chooser) = (has_color_state.then_some(layer.color_rule.kind), &layer.chooser);
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(task.seed);
        let (moving, plotted) = column_lists(nonlinear, kind, chooser.memory);
        let mut workgroup = Self {
            simd,
            layer,
            warm_up_left: layer.warm_up_steps,
            rows,
            nonlinear,
            visibilities: &plan.tables.system.visibilities,
            kind,
            rng: VectorRng::seeded(simd, &mut rng),
            walkers: WalkerColumns::zeroed(),
            spare: WalkerColumns::zeroed(),
            moving,
            plotted,
            ends: vec![0; chooser.map_count()],
            seeds: Box::new(AlignedColumn(std::array::from_fn::<_, SLOTS, _>(|_| rng.random()))),
            has_bad_steps: false,
            machine: Machine::default(),
        };
        workgroup.seed(task, &mut rng);
        let picker = if chooser.memory == Memory::Nothing && chooser.map_count() <= MAX_DEALT_MAPS {
            MapPicker::Dealt(Dealer::new(chooser.row(0), S::u32s::LEN, rng))
        } else {
            MapPicker::Sorted(Sorter::new(chooser))
        };
        (workgroup, picker)
    }

    #[inline(always)]
    fn seed(&mut self, task: &Task, rng: &mut Xoshiro256PlusPlus) {
        self.restart(1.0);
        let starts = &self.nonlinear.starts;
        for walker in 0..WALKERS {
            if !starts.is_empty() {
                let start = starts[rng.random_range(0..starts.len())].to_array();
                (0..3).for_each(|axis| self.walkers[axis][walker] = start[axis].to_bits());
            }
            let phases = phases_after(task.phases, walker as u32);
            let (state, color_state) = self.layer.first_state_and_color(phases);
            self.walkers[STATE][walker] = state;
            for (column, word) in (COLOR_STATE..).zip(color_state) {
                self.walkers[column][walker] = word;
            }
        }
    }

    /// Gives each walker, with the chance `share`, a random place and palette index.
    #[inline(always)]
    fn restart(&mut self, share: f32) {
        let index = if self.kind == Some(ColorKind::Palette) { COLOR_STATE } else { INDEX };
        for first in vectors::<S>(0..WALKERS) {
            let restarts = self.rng.unit().simd_lt(share);
            for (column, least, width) in
                [(X, -1.0, 2.0), (Y, -1.0, 2.0), (index, 0.0, 1.0), (Z, 0.0, 0.0)]
            {
                let new = self.rng.unit().mul_add(width, least).bitcast::<S::u32s>();
                let old = load(self.simd, &self.walkers[column], first);
                store::<S>(restarts.select(new, old), &mut self.walkers[column], first);
            }
        }
    }

    /// Takes a step, after whatever is left of the warm-up.
    #[inline(always)]
    fn settled_step(&mut self, picker: &mut MapPicker, task: &Task) {
        loop {
            self.step(picker);
            let Some(left) = self.warm_up_left.checked_sub(1) else { return };
            self.warm_up_left = left;
            if left == self.nonlinear.fuse && left < LONGEST_FUSE {
                self.restart(task.young_share(WALKERS as u32));
            }
        }
    }

    #[inline(always)]
    fn step(&mut self, picker: &mut MapPicker) {
        let (simd, moving) = (self.simd, self.moving.len() - usize::from(!self.has_bad_steps));
        match picker {
            MapPicker::Dealt(dealer) => {
                let shuffle = dealer.deal(&mut self.ends);
                for &(from, to) in &self.moving[..moving] {
                    shuffle.apply(simd, &self.walkers[from], &mut self.spare[to]);
                }
            }
            MapPicker::Sorted(sorter) => {
                sorter.pick(simd, self.rows, &mut self.walkers, &mut self.rng)
            }
        }
        let mut start = 0;
        for (map, transform) in self.nonlinear.transforms.iter().enumerate() {
            // A batch's padding is overwritten by the next map's walkers.
            if let MapPicker::Sorted(sorter) = picker {
                let from = (&*self.walkers, &self.moving[..moving]);
                self.ends[map] = sorter.collect(simd, map, from, (&mut self.spare, start));
            }
            let batch = start..self.ends[map];
            start = batch.end;
            if !batch.is_empty() {
                self.color(map, batch.clone());
                self.apply((map, &transform.program), batch);
            }
        }
        if let MapPicker::Sorted(sorter) = picker {
            sorter.note_order(&self.ends);
        }
        std::mem::swap(&mut self.walkers, &mut self.spare);
        self.replace_bad_walkers();
    }

    /// Runs `program` on a batch of the spare columns.
    #[inline(always)]
    fn apply(&mut self, program: (usize, &Program), batch: Range<usize>) {
        let padded = batch.len().next_multiple_of(BATCH_STEP);
        // Padding lanes copy a real walker, since a variation may remember the points that it saw.
        if padded > batch.len() {
            let carried = self.nonlinear.carried.iter().map(|&channel| channel as usize);
            for channel in [X, Y].into_iter().chain(carried) {
                let column = &mut self.spare[channel];
                let real = column[batch.start];
                column[batch.end..][..BATCH_STEP].fill(real);
            }
        }
        let (channels, seeds) =
            (self.spare.channels_from(batch.start), &mut self.seeds.0[..padded]);
        self.machine.run(self.simd.level(), program, channels, seeds);
    }

    /// Updates the colour states of a batch of the spare columns, which takes `map`.
    #[inline(always)]
    fn color(&mut self, map: usize, batch: Range<usize>) {
        let (simd, color_rule) = (self.simd, &self.layer.color_rule);
        if self.kind == Some(ColorKind::History) {
            for first in vectors::<S>(batch) {
                let mut color_state = self.spare.color_state(simd, COLOR_STATE, first);
                color_states::remember::<S>(&mut color_state, S::u32s::splat(simd, map as u32));
                for (column, word) in (COLOR_STATE..).zip(color_state) {
                    store::<S>(word, &mut self.spare[column], first);
                }
            }
            return;
        }
        for channel in 0..color_states::words_of(self.kind) {
            let color = S::f32s::splat(simd, color_rule.colors[map][channel]);
            let keep = S::f32s::splat(simd, color_rule.keeps[map]);
            let column = &mut self.spare[COLOR_STATE + channel];
            for first in vectors::<S>(batch.clone()) {
                store::<S>(
                    color_states::blend::<S>(load(simd, column, first), color, keep),
                    column,
                    first,
                );
            }
        }
    }

    /// Moves diverged walkers to random places, and counts their bad steps. The last of
    /// `MAX_BAD_STEPS` in a row is accepted.
    #[inline(always)]
    fn replace_bad_walkers(&mut self) {
        let (simd, zero) = (self.simd, S::u32s::splat(self.simd, 0));
        let had_bad_steps = self.has_bad_steps;
        self.has_bad_steps = self.walkers.has_bad(simd, WALKERS);
        if !self.has_bad_steps {
            return;
        }
        for first in vectors::<S>(0..WALKERS) {
            let good = self.walkers.replace_bad(simd, first, &mut self.rng);
            let column = &mut self.walkers[BAD_STEPS];
            let before = if had_bad_steps { load(simd, column, first) } else { zero };
            let stands = good | before.simd_eq(MAX_BAD_STEPS - 1);
            store::<S>(stands.select(zero, before + 1), column, first);
        }
    }
}

/// The lists for `FlameWalkers::moving` and `FlameWalkers::plotted`.
fn column_lists(
    nonlinear: &NonlinearMaps,
    kind: Option<ColorKind>,
    memory: Memory,
) -> (Vec<ColumnPair>, Vec<ColumnPair>) {
    let carried = nonlinear.carried.iter().map(|&channel| channel as usize);
    let of_points =
        [X, Y].into_iter().chain(carried).chain((COLOR_STATE..).take(color_states::words_of(kind)));
    // Where the state is the last map, it need not be moved, since it is the same in a whole batch.
    let state = (!matches!(memory, Memory::Nothing | Memory::LastMap)).then_some(STATE);
    let moving = of_points.clone().chain(state).chain([BAD_STEPS]).map(|column| (column, column));
    // The final map reads a palette index as a channel.
    let plotted = of_points.map(|column| match (column, nonlinear.paint) {
        (COLOR_STATE, Paint::Index) => (column, INDEX),
        _ => (column, column),
    });
    (moving.collect(), plotted.collect())
}
