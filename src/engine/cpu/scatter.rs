//! The general path: each point has its own colour, and may miss.

use super::features::{ALL, DICE, PLANE, ROOT, RULE, TINT, has};
use super::lanes::{self, apart};
use super::lens::Lens;
use super::plotter::{Plotter, Route};
use super::task::Task;
use super::tints::Painter;
use super::walkers::{Shape, VECTORS, Workgroup};
use crate::plan::{MotionKind, TintKind};
use crate::system::Memory;
use fearless_simd::prelude::*;

/// Plays `task`, and returns how many steps were plotted.
#[inline(always)]
pub fn play<S: Simd>(
    simd: S,
    workgroup: &mut Workgroup<S>,
    task: Task,
    route: Route,
    plotter: &mut Plotter,
) -> u64 {
    // The games with no pieces get loops of their own, in their default colours.
    macro_rules! shapes {
        ($(($motion:ident, $features:ident, $keeps_tint:literal, $route:ident)),+) => {$({
            const SHAPE: Shape = Shape {
                motion: MotionKind::$motion,
                memory: Memory::Nothing,
                tint: Some(TintKind::Blend),
                keeps_tint: $keeps_tint,
                many_maps: false,
                shared_matrix: false,
                bounded: false,
                is_even: false,
                has_z: false,
                is_solid: false,
            };
            if route == Route::$route && SHAPE == (Shape { shared_matrix: false, ..task.rules.shape }) {
                return apart(simd, #[inline(always)] || {
                    // The compiler would read the table again after every hit that is stored.
                    let only_group = [task.rules.groups[0].clone()];
                    let mut task = task;
                    (task.rules.shape, task.rules.groups) = (SHAPE, &only_group);
                    scatter::<S, { DICE | TINT | $features }>(simd, workgroup, task, Route::$route, plotter)
                });
            }
        })+};
    }
    shapes!(
        (Affine, PLANE, false, Patch),
        (Affine, PLANE, false, CompactCells),
        (Sweep, PLANE, true, CompactCells),
        (SquareRoot, ROOT, false, CompactCells)
    );
    apart(
        simd,
        #[inline(always)]
        || scatter::<S, ALL>(simd, workgroup, task, route, plotter),
    )
}

#[inline(always)]
fn scatter<S: Simd, const FEATURES: u8>(
    simd: S,
    home: &mut Workgroup<S>,
    task: Task,
    route: Route,
    plotter: &mut Plotter,
) -> u64 {
    let Task { rules, piece, palette, .. } = task;
    let to_patch = Lens::new(simd, piece, task.convergence);
    let painter =
        Painter { kind: rules.shape.tint, word: piece.tint, groups: rules.groups, palette };
    let twin = match task.twin {
        Some(twin) if rules.shape.motion == MotionKind::SquareRoot => {
            Some((Lens::new(simd, twin, 0.0), Painter { word: twin.tint, ..painter }))
        }
        _ => None,
    };
    let mut run_plotter = plotter.run_plotter(piece.patch);
    if route == Route::Patch && piece.spills {
        run_plotter.let_spill();
    }
    let (mut remaining, mut plotted) = (task.trials, 0);
    let mut workgroup = home.clone();
    macro_rules! plot {
        ($walkers:expr, $to_patch:expr, $painter:expr) => {
            let mut kept = lanes::numbers(simd).simd_lt(remaining);
            remaining = remaining.saturating_sub(S::u32s::LEN as u32);
            if const { has(FEATURES, RULE) } && rules.shape.memory != Memory::Nothing {
                kept &= $walkers.kept(simd, task.thresholds);
                plotted += u64::from(kept.to_bitmask().count_ones());
            }
            if rules.shape.is_even {
                $walkers.rng.word();
            }
            let paint = (&$painter, &$walkers.tint, $walkers.rng.side_unit());
            let (place, depth) = $to_patch.look_at::<FEATURES>(&$walkers, rules.shape);
            run_plotter.plot::<S>(route, (kept, place, depth), paint);
        };
    }
    while remaining > 0 {
        workgroup.step::<FEATURES>(simd, rules);
        plot!(workgroup.vectors[0], to_patch, painter);
        plot!(workgroup.vectors[1], to_patch, painter);
        // What is left over goes to the run's own piece, whose twin has as much left over.
        if const { has(FEATURES, ROOT) }
            && let Some((to_patch, painter)) =
                twin.filter(|_| remaining >= (VECTORS * S::u32s::LEN) as u32)
        {
            plot!(workgroup.vectors[0], to_patch, painter);
            plot!(workgroup.vectors[1], to_patch, painter);
        }
    }
    run_plotter.finish(simd, route);
    *home = workgroup;
    if rules.shape.memory == Memory::Nothing { task.trials.into() } else { plotted }
}
