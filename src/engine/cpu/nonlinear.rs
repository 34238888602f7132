//! Plays a task of a flame. `shaders/nonlinear.wgsl` is its twin.
//!
//! Lanes that picked different maps would each need every variation. So the workgroup is large, and
//! at each step it is sorted by pick: every formula then runs over walkers that want just it.

pub mod words;

use super::color_states::{self, ColorState, LevelMaker};
use super::lanes::{self, MAX_LANES, from_bits};
use super::map_rows::MapRows;
use super::plotter::{Plotter, Route};
use super::random::VectorRng;
use super::walkers::{follow_rule, splat_map, through};
use crate::engine::MAX_BAD_STEPS;
use crate::plan::{ColorKind, LayerTables, Piece, Plan, SampleRange, Task, phases_after};
use crate::program::{BATCH_STEP, Machine};
use crate::scene::LONGEST_FUSE;
use crate::system::{FARTHEST_GOOD, Memory, NonlinearMaps, Paint, Transform};
use crate::variation::Channel;
use fearless_simd::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use std::ops::Range;

/// Enough that batches fill their vectors, and few enough to stay in the first-level cache.
pub const WALKERS: usize = 768;
/// A batch is padded past its last walker.
const SLOTS: usize = WALKERS + BATCH_STEP + MAX_LANES;

const X: usize = Channel::X as usize;
const Y: usize = Channel::Y as usize;
const INDEX: usize = Channel::Index as usize;
const STATE: usize = Channel::LASTING;
/// The column of how many bad steps each walker has just taken in a row.
const BAD_STEPS: usize = STATE + 1;
const COLOR_STATE: usize = STATE + 2;

type WalkerColumn = [u32; SLOTS];
/// Every walker's channels, rule state and colour state, as bits.
type WalkerColumns = [WalkerColumn; COLOR_STATE + 4];

struct FlameWalkers<'a, S: Simd> {
    simd: S,
    layer: &'a LayerTables,
    warm_up_left: u32,
    rows: &'a MapRows,
    nonlinear: &'a NonlinearMaps,
    visibilities: &'a [f64],
    /// The kind of colour state that walkers keep; `None` if uncoloured or coloured by channels.
    kind: Option<ColorKind>,
    /// Whether any map's variations draw random numbers.
    is_random: bool,
    rng: VectorRng<S>,
    walkers: Box<WalkerColumns>,
    /// The walkers as they are sorted; between steps, the points as they are plotted.
    spare: Box<WalkerColumns>,
    picks: WalkerColumn,
    seeds: WalkerColumn,
    /// The chance that each walker's point is drawn; negative if its step is to be taken again.
    shown: [f32; SLOTS],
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
    let mut workgroup = FlameWalkers::new(simd, plan, nonlinear, rows, task);
    for range in ranges {
        let mut remaining = range.samples;
        while remaining > 0 {
            workgroup.settled_step(task);
            remaining = workgroup.plot(&plan.pieces[range.piece as usize], remaining, plotter);
        }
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
    ) -> Self {
        let layer = plan.tables.layer(task.walkers);
        let has_color_state = task.walkers.colored
            && !(nonlinear.paint != Paint::ColorState && nonlinear.carries(Channel::Index));
        let mut workgroup = Self {
            simd,
            layer,
            warm_up_left: layer.warm_up_steps,
            rows,
            nonlinear,
            visibilities: &plan.tables.system.visibilities,
            kind: has_color_state.then_some(layer.color_rule.kind),
            is_random: nonlinear.transforms.iter().any(|transform| transform.program.is_random()),
            rng: VectorRng::seeded(simd, &mut Xoshiro256PlusPlus::seed_from_u64(task.seed)),
            walkers: Box::new([[0; SLOTS]; _]),
            spare: Box::new([[0; SLOTS]; _]),
            picks: [0; SLOTS],
            seeds: [0; SLOTS],
            shown: [0.0; SLOTS],
            has_bad_steps: false,
            machine: Machine::default(),
        };
        workgroup.seed(task);
        workgroup
    }

    /// Takes a step, after whatever is left of the warm-up.
    #[inline(always)]
    fn settled_step(&mut self, task: &Task) {
        loop {
            self.step();
            let Some(left) = self.warm_up_left.checked_sub(1) else { return };
            self.warm_up_left = left;
            if left == self.nonlinear.fuse && left < LONGEST_FUSE {
                self.restart(task.young_share(WALKERS as u32));
            }
        }
    }

    #[inline(always)]
    fn vectors() -> impl Iterator<Item = usize> {
        (0..WALKERS).step_by(S::u32s::LEN)
    }

    /// Gives each walker, with the chance `share`, a random place and palette index.
    #[inline(always)]
    fn restart(&mut self, share: f32) {
        for first in Self::vectors() {
            let restarts = self.rng.unit().simd_lt(share);
            let index = if self.kind == Some(ColorKind::Palette) { COLOR_STATE } else { INDEX };
            let z = Channel::Z as usize;
            for (column, least, width) in
                [(X, -1.0, 2.0), (Y, -1.0, 2.0), (index, 0.0, 1.0), (z, 0.0, 0.0)]
            {
                let new = self.rng.unit().mul_add(width, least).bitcast::<S::u32s>();
                let old = lanes::load(self.simd, &self.walkers[column][first..]);
                store::<S>(restarts.select(new, old), &mut self.walkers[column], first);
            }
        }
    }

    #[inline(always)]
    fn seed(&mut self, task: &Task) {
        self.restart(1.0);
        let (starts, mut rng) =
            (&self.nonlinear.starts, Xoshiro256PlusPlus::seed_from_u64(!task.seed));
        for walker in 0..WALKERS {
            if !starts.is_empty() {
                let start = starts[rng.random_range(0..starts.len())].to_array();
                (0..3).for_each(|axis| self.walkers[axis][walker] = start[axis].to_bits());
            }
            let phases = phases_after(task.phases, walker as u32);
            let (state, color_state) = self.layer.first_state_and_color(phases);
            self.walkers[STATE][walker] = state;
            self.walkers[COLOR_STATE..]
                .iter_mut()
                .zip(color_state)
                .for_each(|(column, word)| column[walker] = word);
        }
    }

    #[inline(always)]
    fn step(&mut self) {
        let (simd, memory, rows) = (self.simd, self.layer.chooser.memory, self.rows);
        // A local copy of the RNG can stay in registers.
        let mut rng = self.rng;
        if let (Memory::Nothing, [odds]) = (memory, &rows.state_alias[..]) {
            let columns = 1 << rows.map_bits;
            for first in Self::vectors() {
                let word = rng.word() | columns;
                let map =
                    word.min(lanes::permute(simd, odds, word & (columns - 1))) & (columns - 1);
                store::<S>(map, &mut self.picks, first);
            }
        } else {
            for first in Self::vectors() {
                let mut state = lanes::load(simd, &self.walkers[STATE][first..]);
                if memory == Memory::Nothing {
                    state = S::u32s::splat(simd, 0);
                }
                let map = follow_rule(
                    simd,
                    &mut state,
                    rng.word(),
                    (memory, &rows.state_alias, rows.map_bits),
                );
                store::<S>(state, &mut self.walkers[STATE], first);
                store::<S>(map, &mut self.picks, first);
            }
        }
        self.rng = rng;
        if self.is_random {
            self.draw_seeds();
        }
        let mut start = 0;
        for (map, transform) in self.nonlinear.transforms.iter().enumerate() {
            let end = self.collect(map as u32, start);
            if end > start {
                self.apply((map, transform), start..end);
                self.shown[start..end].fill(self.visibilities[map] as f32);
            }
            start = end;
        }
        std::mem::swap(&mut self.walkers, &mut self.spare);
        let (had_bad_steps, zero) =
            (std::mem::take(&mut self.has_bad_steps), S::u32s::splat(simd, 0));
        for first in Self::vectors() {
            let good = replace_bad(simd, &mut self.walkers, first, &mut self.rng);
            let mut bad_steps = zero;
            if good.any_false() {
                self.has_bad_steps = true;
                if had_bad_steps {
                    bad_steps = lanes::load(simd, &self.walkers[BAD_STEPS][first..]);
                }
                let stands = good | bad_steps.simd_eq(MAX_BAD_STEPS - 1);
                bad_steps = stands.select(zero, bad_steps + 1);
                let shown = &mut self.shown[first..][..S::u32s::LEN];
                (stands.select(S::f32s::from_slice(simd, shown), S::f32s::splat(simd, -1.0)))
                    .store_slice(shown);
            }
            store::<S>(bad_steps, &mut self.walkers[BAD_STEPS], first);
        }
    }

    #[inline(always)]
    fn draw_seeds(&mut self) {
        let mut rng = self.rng;
        for first in Self::vectors() {
            store::<S>(rng.word(), &mut self.seeds, first);
        }
        self.rng = rng;
    }

    /// Applies `transform` to a batch of the walkers in the spare columns.
    #[inline(always)]
    fn apply(&mut self, (number, transform): (usize, &Transform), batch: Range<usize>) {
        let padded = batch.start..batch.start + batch.len().next_multiple_of(BATCH_STEP);
        // Padding lanes copy a real walker, since a variation may remember the points that it saw.
        for channel in
            [X, Y].into_iter().chain(self.nonlinear.carried.iter().map(|&channel| channel as usize))
        {
            let column = &mut self.spare[channel];
            let real = column[batch.start];
            column[batch.end..padded.end].fill(real);
        }
        let (channels, _) =
            self.spare.split_first_chunk_mut::<STATE>().expect("channels come first");
        let channels = &mut channels.each_mut().map(|column| &mut column[padded.clone()]);
        let program = (number, &transform.program);
        self.machine.run(self.simd.level(), program, channels, &mut self.seeds[padded]);
    }

    /// Copies the walkers that picked `map` to the spare columns from `end` on, and updates their
    /// colour states. Returns the new end.
    #[inline(always)]
    fn collect(&mut self, map: u32, mut end: usize) -> usize {
        let (simd, has_state) = (self.simd, self.layer.chooser.memory != Memory::Nothing);
        let (color_state_words, sparse) =
            (color_states::words_of(self.kind), self.nonlinear.transforms.len() > 4 * S::u32s::LEN);
        let is_bare = !has_state && !self.has_bad_steps && self.nonlinear.carried.is_empty();
        if is_bare && self.kind == Some(ColorKind::Palette) && !sparse {
            // The fast path, which most flames take: palette indices are blended during the copy.
            let (from, to, color_rule) = (&*self.walkers, &mut *self.spare, &self.layer.color_rule);
            let (color, keep) = (color_rule.colors[map as usize].x, color_rule.keeps[map as usize]);
            for first in Self::vectors() {
                let picked = lanes::load(simd, &self.picks[first..]).simd_eq(map);
                let color_state = lanes::load(simd, &from[COLOR_STATE][first..]);
                let color_state = color_states::blend::<S>(
                    color_state,
                    S::f32s::splat(simd, color),
                    S::f32s::splat(simd, keep),
                );
                let place = end.min(WALKERS);
                store::<S>(
                    lanes::load(simd, &from[X][first..]).compress(picked),
                    &mut to[X],
                    place,
                );
                store::<S>(
                    lanes::load(simd, &from[Y][first..]).compress(picked),
                    &mut to[Y],
                    place,
                );
                store::<S>(color_state.compress(picked), &mut to[COLOR_STATE], place);
                end += picked.to_bitmask().count_ones() as usize;
            }
            return end;
        }
        let (start, mut columns, mut count) = (end, [X; COLOR_STATE + 4], 0);
        let carried = self.nonlinear.carried.iter().map(|&channel| channel as usize);
        let optional = [has_state.then_some(STATE), self.has_bad_steps.then_some(BAD_STEPS)];
        for column in carried
            .chain(optional.into_iter().flatten())
            .chain(COLOR_STATE..COLOR_STATE + color_state_words)
        {
            (columns[count], count) = (column, count + 1);
        }
        let (from, to) = (&*self.walkers, &mut *self.spare);
        for first in Self::vectors() {
            let picked = lanes::load(simd, &self.picks[first..]).simd_eq(map);
            if sparse && picked.all_false() {
                continue;
            }
            let place = end.min(WALKERS);
            store::<S>(lanes::load(simd, &from[X][first..]).compress(picked), &mut to[X], place);
            store::<S>(lanes::load(simd, &from[Y][first..]).compress(picked), &mut to[Y], place);
            for &column in &columns[..count] {
                let values = lanes::load(simd, &from[column][first..]);
                store::<S>(values.compress(picked), &mut to[column], place);
            }
            end += picked.to_bitmask().count_ones() as usize;
        }
        self.color_state(map as usize, start, end);
        end
    }

    #[inline(always)]
    fn color_state(&mut self, map: usize, start: usize, end: usize) {
        let (simd, color_rule) = (self.simd, &self.layer.color_rule);
        for first in (start..end).step_by(S::u32s::LEN) {
            let mut color_state = load_color_state(simd, &self.spare[COLOR_STATE..], first);
            if self.kind == Some(ColorKind::History) {
                color_states::remember::<S>(&mut color_state, S::u32s::splat(simd, map as u32));
            }
            for (channel, &word) in
                color_state.iter().enumerate().take(color_states::words_of(self.kind))
            {
                let word = if self.kind == Some(ColorKind::History) {
                    word
                } else {
                    color_states::blend::<S>(
                        word,
                        S::f32s::splat(simd, color_rule.colors[map][channel]),
                        S::f32s::splat(simd, color_rule.keeps[map]),
                    )
                };
                store::<S>(word, &mut self.spare[COLOR_STATE + channel], first);
            }
        }
    }

    /// Copies the walkers to the spare columns, and applies `last` there to get the points to plot.
    #[inline(always)]
    fn finish(&mut self, last: &Transform, piece: &Piece) {
        let nonlinear = self.nonlinear;
        for channel in
            [X, Y].into_iter().chain(nonlinear.carried.iter().map(|&channel| channel as usize))
        {
            self.spare[channel] = self.walkers[channel];
        }
        if nonlinear.paint == Paint::Index && !nonlinear.carries(Channel::Index) {
            self.spare[INDEX] = self.walkers[COLOR_STATE];
        }
        self.set_cell_size(piece);
        if last.program.is_random() {
            self.draw_seeds();
        }
        self.apply((nonlinear.transforms.len(), last), 0..WALKERS);
    }

    #[inline(always)]
    fn set_cell_size(&mut self, piece: &Piece) {
        if self.nonlinear.jitters {
            let cell_size = piece.to_patch[0].hypot(piece.to_patch[1]).recip();
            self.spare[Channel::CellSize as usize].fill(cell_size.to_bits());
        }
    }

    /// Plots up to `remaining` good steps; gives how many remain.
    #[inline(always)]
    fn plot(&mut self, piece: &Piece, mut remaining: u32, plotter: &mut Plotter) -> u32 {
        let (simd, color_rule, nonlinear) = (self.simd, &self.layer.color_rule, self.nonlinear);
        if let Some(last) = &nonlinear.last {
            self.finish(last, piece);
            for first in Self::vectors() {
                replace_bad(simd, &mut self.spare, first, &mut self.rng);
            }
        }
        let points = if nonlinear.last.is_some() { &*self.spare } else { &*self.walkers };
        let color_states = match nonlinear.paint {
            Paint::ColorState => &self.walkers[COLOR_STATE..],
            Paint::Index => &points[INDEX..],
            Paint::Color => &points[Channel::Red as usize..],
        };
        let painter = LevelMaker {
            kind: piece.walkers.colored.then_some(color_rule.kind),
            word: piece.color_state,
            groups: &self.rows.groups,
            palette: &color_rule.palette,
        };
        let to_patch = splat_map(simd, piece.to_patch);
        let route = plotter.route(false);
        let mut run_plotter = plotter.run_plotter(piece.patch);
        let is_plain = route == Route::CompactCells
            && painter.kind == Some(ColorKind::Palette)
            && !nonlinear.hides
            && !self.has_bad_steps
            && remaining >= WALKERS as u32
            && self.visibilities.iter().all(|&share| share == 1.0);
        if is_plain {
            let (painter, all) = (
                LevelMaker { kind: Some(ColorKind::Palette), ..painter },
                S::mask32s::splat(simd, true),
            );
            for first in Self::vectors() {
                let (x, y) = load_position(simd, points, first);
                let paint = (&painter, &load_color_state(simd, color_states, first), x);
                run_plotter.plot::<S>(
                    Route::CompactCells,
                    (all, through::<S>(to_patch, x, y), None),
                    paint,
                );
            }
            run_plotter.finish(simd, route);
            return remaining - WALKERS as u32;
        }
        for first in Self::vectors() {
            let ((x, y), color_state) =
                (load_position(simd, points, first), load_color_state(simd, color_states, first));
            let mut shown = S::f32s::from_slice(simd, &self.shown[first..][..S::u32s::LEN]);
            let counted = shown.simd_ge(0.0) & lanes::numbers(simd).simd_lt(remaining);
            remaining -= counted.to_bitmask().count_ones();
            if nonlinear.hides {
                let hidden = lanes::load(simd, &points[Channel::Hidden as usize][first..]);
                shown -= shown * from_bits::<S>(hidden);
            }
            let drawn = counted & self.rng.unit().simd_lt(shown);
            let paint = (&painter, &color_state, self.rng.side_unit());
            run_plotter.plot::<S>(route, (drawn, through::<S>(to_patch, x, y), None), paint);
        }
        run_plotter.finish(simd, route);
        remaining
    }
}

#[inline(always)]
fn store<S: Simd>(values: S::u32s, column: &mut WalkerColumn, first: usize) {
    values.store_slice(&mut column[first..][..S::u32s::LEN]);
}

#[inline(always)]
fn load_position<S: Simd>(simd: S, columns: &WalkerColumns, first: usize) -> (S::f32s, S::f32s) {
    (
        from_bits::<S>(lanes::load(simd, &columns[X][first..])),
        from_bits::<S>(lanes::load(simd, &columns[Y][first..])),
    )
}

#[inline(always)]
fn load_color_state<S: Simd>(simd: S, columns: &[WalkerColumn], first: usize) -> ColorState<S> {
    let [a, b, c, d] = columns.first_chunk().expect("four columns follow any colour state's first");
    [
        lanes::load(simd, &a[first..]),
        lanes::load(simd, &b[first..]),
        lanes::load(simd, &c[first..]),
        lanes::load(simd, &d[first..]),
    ]
}

/// Moves the diverged points of one vector to random places; returns which lanes were good.
#[inline(always)]
fn replace_bad<S: Simd>(
    simd: S,
    columns: &mut WalkerColumns,
    first: usize,
    rng: &mut VectorRng<S>,
) -> S::mask32s {
    let (x, y) = load_position(simd, columns, first);
    let good = x.abs().simd_le(FARTHEST_GOOD) & y.abs().simd_le(FARTHEST_GOOD);
    if good.any_false() {
        store::<S>(
            good.select(x, rng.unit().mul_add(2.0, -1.0)).bitcast::<S::u32s>(),
            &mut columns[X],
            first,
        );
        store::<S>(
            good.select(y, rng.unit().mul_add(2.0, -1.0)).bitcast::<S::u32s>(),
            &mut columns[Y],
            first,
        );
        let z = &mut columns[Channel::Z as usize];
        store::<S>(good.select(lanes::load(simd, &z[first..]), S::u32s::splat(simd, 0)), z, first);
    }
    good
}
