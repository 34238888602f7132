//! The fast path: every point lands in the patch and has the same colour, so only hits are counted.

use super::context::TaskContext;
use super::features::{GROUPS, PLANE, RULE, SPACE, STEPPED, STRATIFIED, has};
use super::lanes::{self, MAX_LANES, Row, apart, whole};
use super::lens::PieceMap;
use super::map_rows::Group;
use super::patch_space::PatchSpace;
use super::patches::{Counts, FIRST_SPARE_CELL, Tallies};
use super::walkers::{Shape, VECTORS, WalkerVectors};
use crate::plan::{MotionKind, PATCH_CELLS};
use crate::system::Memory;
use fearless_simd::prelude::*;

/// Counts are added this many steps after their cells are worked out, so that the scalar adds
/// overlap the vector arithmetic without waiting for it.
const DELAY_STEPS: usize = 8;
/// A patch's copies need this many samples for each cell, or merging the copies costs too much.
const SAMPLES_PER_COPIED_CELL: u32 = 8;
/// A run with fewer steps than this for each group of maps would not repay converting them.
const STEPS_PER_CONVERTED_GROUP: usize = 16;

/// Plays `context` into `tallies`, and returns how many steps were plotted. `converted` is room for
/// the maps as they are in the patch's space.
#[inline(always)]
pub fn play<S: Simd>(
    simd: S,
    workgroup: &mut WalkerVectors<S>,
    context: TaskContext,
    converted: &mut Vec<Group>,
    tallies: &mut Tallies,
) -> u64 {
    match context.rules.shape {
        Shape { is_solid: true, .. } => {
            return in_space::<S, true>(simd, workgroup, context, tallies);
        }
        Shape { has_z: true, .. } => {
            return in_space::<S, false>(simd, workgroup, context, tallies);
        }
        _ => {}
    }
    if context.rules.shape.is_even {
        return evenly(simd, workgroup, context, tallies);
    }
    let groups = context.rules.groups;
    let pays = context.samples as usize
        >= STEPS_PER_CONVERTED_GROUP * groups.len() * VECTORS * S::u32s::LEN;
    let Some(space) = pays.then_some(context.piece).and_then(PatchSpace::of) else {
        return by_shape::<S, false>(simd, workgroup, context, tallies);
    };
    if converted.is_empty() {
        converted.extend_from_slice(groups);
    }
    for (group, converted) in groups.iter().zip(converted.iter_mut()) {
        space.convert(simd, &group.coefficients, &mut converted.coefficients);
    }
    let context = TaskContext { rules: context.rules.with_groups(converted), ..context };
    space.enter(simd, workgroup);
    let plotted = by_shape::<S, true>(simd, workgroup, context, tallies);
    space.leave(simd, workgroup);
    plotted
}

#[inline(always)]
fn evenly<S: Simd>(
    simd: S,
    workgroup: &mut WalkerVectors<S>,
    context: TaskContext,
    tallies: &mut Tallies,
) -> u64 {
    macro_rules! count_with {
        ($memory:expr, $has_few_states:literal) => {
            apart(
                simd,
                #[inline(always)]
                || {
                    let (mut context, thresholds) = (context, [context.thresholds[0]]);
                    context.rules.shape =
                        Shape { memory: $memory, ..flat(context.rules.shape, true) };
                    if $has_few_states {
                        context.thresholds = &thresholds;
                    }
                    count::<S, false, { STRATIFIED | PLANE | RULE }>(
                        simd, workgroup, context, tallies,
                    )
                },
            )
        };
    }
    // Stratified points are kept or rejected in the same way under any rule.
    match context.rules.shape.memory {
        Memory::Nothing => count_with!(Memory::Nothing, true),
        Memory::WasMapZero => count_with!(Memory::LastMap, true),
        _ => count_with!(Memory::LastMap, false),
    }
}

/// Calls [`count`] as compiled for the shape of a game in space.
#[inline(always)]
fn in_space<S: Simd, const IS_SOLID: bool>(
    simd: S,
    workgroup: &mut WalkerVectors<S>,
    context: TaskContext,
    tallies: &mut Tallies,
) -> u64 {
    macro_rules! count_with {
        ($features:expr $(, $field:ident: $value:expr)*) => {
            apart(simd, #[inline(always)] || {
                let (mut context, only_group) = (context, [context.rules.groups[0].clone()]);
                context.rules.shape = Shape { has_z: true, is_solid: IS_SOLID, $($field: $value,)* ..context.rules.shape };
                if !context.rules.shape.many_maps {
                    context.rules.groups = &only_group;
                }
                count::<S, false, { SPACE | $features }>(simd, workgroup, context, tallies)
            })
        };
    }
    match context.rules.shape {
        Shape { memory: Memory::Nothing, is_even: true, .. } => {
            count_with!(STRATIFIED, memory: Memory::Nothing, is_even: true, many_maps: true)
        }
        Shape { memory: Memory::Nothing, .. } => {
            count_with!(STEPPED, memory: Memory::Nothing, is_even: false)
        }
        _ => count_with!(STEPPED | STRATIFIED | RULE | GROUPS),
    }
}

/// Calls [`count`] as compiled for the context's shape.
#[inline(always)]
fn by_shape<S: Simd, const IN_PATCH: bool>(
    simd: S,
    workgroup: &mut WalkerVectors<S>,
    context: TaskContext,
    tallies: &mut Tallies,
) -> u64 {
    let Shape { memory, many_maps, shared_matrix, .. } = context.rules.shape;
    let alias_rows = context.rules.state_alias.len();
    macro_rules! try_shapes {
        ($(($memory:ident, $many_maps:literal, $shared_matrix:literal, $alias_rows:literal)),+) => {$(
            if (memory, many_maps, alias_rows) == (Memory::$memory, $many_maps, $alias_rows)
                && (shared_matrix || !$shared_matrix)
            {
                return apart(simd, #[inline(always)] || {
                    let shape = (Memory::$memory, $many_maps, $shared_matrix);
                    const FEATURES: u8 = STEPPED | PLANE | if matches!(Memory::$memory, Memory::Nothing) { 0 } else { RULE };
                    count_as::<S, IN_PATCH, FEATURES, $alias_rows>(simd, workgroup, context, shape, tallies)
                });
            }
        )+};
    }
    // Each entry: the memory, many maps, a shared matrix, the rows of the rule's alias table.
    if const { IN_PATCH } {
        try_shapes!(
            (Nothing, false, true, 1),
            (Nothing, true, true, 1),
            (Nothing, true, false, 1),
            (WasMapZero, false, false, 1),
            (WasMapZero, false, false, 2),
            (LastMap, false, false, 1),
            (LastMap, false, true, 4),
            (LastMapAndRepeat, false, true, 2)
        );
    }
    // Flat pieces, such as a tree's trunk, are the only ones that are often played outside the
    // patch's space.
    try_shapes!((Nothing, false, false, 1));
    apart(
        simd,
        #[inline(always)]
        || {
            let mut context = context;
            context.rules.shape = flat(context.rules.shape, false);
            count::<S, IN_PATCH, { STEPPED | PLANE | RULE | GROUPS }>(
                simd, workgroup, context, tallies,
            )
        },
    )
}

/// Counts with the game's shape given as constants. Small tables are copied, since the compiler
/// would otherwise reload them after every write to `counts`.
#[inline(always)]
fn count_as<S: Simd, const IN_PATCH: bool, const FEATURES: u8, const ALIAS_ROWS: usize>(
    simd: S,
    workgroup: &mut WalkerVectors<S>,
    context: TaskContext,
    (memory, many_maps, shared_matrix): (Memory, bool, bool),
    tallies: &mut Tallies,
) -> u64 {
    let only_group = [context.rules.groups[0].clone()];
    let state_alias: [Row; ALIAS_ROWS] = std::array::from_fn(|row| context.rules.state_alias[row]);
    let thresholds = [context.thresholds[0], context.thresholds[1]];
    let mut context = context;
    context.rules.shape =
        Shape { memory, many_maps, shared_matrix, ..flat(context.rules.shape, false) };
    if !many_maps {
        context.rules.groups = &only_group;
    }
    context.rules.state_alias = &state_alias;
    context.thresholds = &thresholds[..if memory == Memory::LastMapAndRepeat { 2 } else { 1 }];
    count::<S, IN_PATCH, FEATURES>(simd, workgroup, context, tallies)
}

/// Marks the game as 2D with constants, so that the branches for 3D compile away.
#[inline(always)]
fn flat(shape: Shape, is_even: bool) -> Shape {
    Shape { has_z: false, is_solid: false, is_even, ..shape }
}

#[inline(always)]
fn count<S: Simd, const IN_PATCH: bool, const FEATURES: u8>(
    simd: S,
    home: &mut WalkerVectors<S>,
    mut context: TaskContext,
    tallies: &mut Tallies,
) -> u64 {
    context.rules.shape = Shape {
        motion: MotionKind::Affine,
        color_state: None,
        bounded: true,
        ..context.rules.shape
    };
    let lanes = S::u32s::LEN;
    let workgroup_size = (VECTORS * lanes) as u32;
    let (lens, is_solid) =
        (PieceMap::new(simd, context.piece, context.convergence), context.rules.shape.is_solid);
    let width = S::u32s::splat(simd, context.piece.patch.width);
    let copies = copies_for(context, lanes);
    let numbers = lanes::numbers(simd);
    let starts = (numbers & (copies - 1)) * context.piece.patch.area() as u32;
    let paired_starts = starts | starts << 16;
    // Points that are not plotted go to spare cells, one a lane, so that no add waits for another.
    let spare = numbers + FIRST_SPARE_CELL as u32;
    tallies.counts[FIRST_SPARE_CELL..].fill(0);
    let mut delayed = [Row::default(); DELAY_STEPS];
    let mut delayed_depths = [[Row::default(); VECTORS]; DELAY_STEPS];
    for row in &mut delayed {
        (spare | spare << 16).store_slice(&mut row.0[..lanes]);
    }
    let spare = spare - starts;
    let mut workgroup = home.clone();
    macro_rules! step {
        ($slot:expr, $active:expr) => {
            workgroup.step::<FEATURES>(simd, context.rules);
            let (mut cells, mut depths) = ([spare; VECTORS], [spare; VECTORS]);
            for (vector, (walkers, cells)) in workgroup.vectors.iter().zip(&mut cells).enumerate() {
                let ((x, y), depth) = if IN_PATCH {
                    ((walkers.x, walkers.y), None)
                } else {
                    lens.look_at::<FEATURES>(walkers, context.rules.shape)
                };
                depths[vector] = depth.unwrap_or(spare);
                *cells = whole::<S>(y) * width + whole::<S>(x);
                if const { has(FEATURES, RULE) } && context.rules.shape.memory != Memory::Nothing {
                    *cells = walkers.kept(simd, context.thresholds).select(*cells, spare);
                }
                if let Some::<u32>(active) = $active {
                    let numbers = numbers + (vector * lanes) as u32;
                    *cells = numbers.simd_lt(active).select(*cells, spare);
                }
            }
            let pairs = &mut delayed[$slot].0[..lanes];
            add_counts(&mut tallies.counts, pairs);
            if const { has(FEATURES, SPACE) } && is_solid {
                keep_nearest(&mut tallies.depths, pairs, &delayed_depths[$slot]);
                for (depths, row) in depths.iter().zip(&mut delayed_depths[$slot]) {
                    depths.store_slice(&mut row.0[..lanes]);
                }
            }
            ((cells[0] | cells[1] << 16) + paired_starts).store_slice(pairs);
        };
    }
    for step in 0..(context.samples / workgroup_size) as usize {
        step!(step % DELAY_STEPS, None);
    }
    if !context.samples.is_multiple_of(workgroup_size) {
        step!(0, Some(context.samples % workgroup_size));
    }
    for (row, depths) in delayed.iter().zip(&delayed_depths) {
        add_counts(&mut tallies.counts, &row.0[..lanes]);
        if const { has(FEATURES, SPACE) } && is_solid {
            keep_nearest(&mut tallies.depths, &row.0[..lanes], depths);
        }
    }
    *home = workgroup;
    let area = context.piece.patch.area() as usize;
    fold(&mut tallies.counts, area, copies as usize, u32::wrapping_add);
    if const { has(FEATURES, SPACE) } && is_solid {
        fold(&mut tallies.depths, area, copies as usize, u32::max);
    }
    let added = (context.samples.div_ceil(workgroup_size) + DELAY_STEPS as u32) * workgroup_size;
    u64::from(added - tallies.counts[FIRST_SPARE_CELL..][..MAX_LANES].iter().sum::<u32>())
}

/// Each of `pairs` packs two 16-bit cell indices, so that one load serves two points.
#[inline(always)]
fn add_counts(counts: &mut Counts, pairs: &[u32]) {
    for &pair in pairs {
        for cell in [pair & 0xffff, pair >> 16] {
            // A run's samples fit 32 bits, so nothing wraps.
            counts[cell as usize] = counts[cell as usize].wrapping_add(1);
        }
    }
}

/// Keeps each cell's nearest depth. `first` and `second` hold the depths of each pair's two cells.
#[inline(always)]
fn keep_nearest(nearest: &mut Counts, pairs: &[u32], [first, second]: &[Row; VECTORS]) {
    for (lane, &pair) in pairs.iter().enumerate() {
        for (cell, depth) in [(pair & 0xffff, first.0[lane]), (pair >> 16, second.0[lane])] {
            let before = nearest[cell as usize];
            nearest[cell as usize] = std::hint::select_unpredictable(depth > before, depth, before);
        }
    }
}

/// How many copies of a small patch the lanes share out, since adds to one cell are serial.
#[inline(always)]
fn copies_for(context: TaskContext, lanes: usize) -> u32 {
    let cells = (PATCH_CELLS >> u32::from(context.rules.shape.is_solid))
        .min(context.samples / SAMPLES_PER_COPIED_CELL);
    1 << (cells / context.piece.patch.area() as u32).clamp(1, lanes as u32).ilog2()
}

/// Moves the counts of all `copies`, a power of two, into the first.
#[inline(always)]
fn fold(counts: &mut Counts, area: usize, mut copies: usize, join: impl Fn(u32, u32) -> u32) {
    while copies > 1 {
        copies /= 2;
        let (kept, folded) = counts[..2 * copies * area].split_at_mut(copies * area);
        for (kept, folded) in kept.iter_mut().zip(folded) {
            *kept = join(*kept, std::mem::take(folded));
        }
    }
}
