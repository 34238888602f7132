//! The general path: each point has its own colour, and may miss the patch.

use super::color_states::LevelMaker;
use super::context::TaskContext;
use super::features::{ALL, COLOR_STATE, PLANE, ROOT, RULE, STEPPED, STRATIFIED, has};
use super::lanes::{self, apart};
use super::lens::PieceMap;
use super::plotter::{Plotter, Route};
use super::walkers::{Shape, VECTORS, WalkerVectors};
use crate::plan::{ColorKind, MotionKind};
use crate::system::Memory;
use fearless_simd::prelude::*;

/// Plays `context`, and returns how many steps were plotted.
#[inline(always)]
pub fn play<S: Simd>(
    simd: S,
    workgroup: &mut WalkerVectors<S>,
    context: TaskContext,
    route: Route,
    plotter: &mut Plotter,
) -> u64 {
    // The commonest games get loops of their own, in their default colours.
    const PLAIN: Shape = Shape {
        motion: MotionKind::Affine,
        memory: Memory::Nothing,
        color_state: Some(ColorKind::Blend),
        keeps_color: false,
        many_maps: false,
        shared_matrix: false,
        bounded: false,
        is_even: false,
        has_z: false,
        is_solid: false,
    };
    let shape = context.rules.shape;
    // Stratified points are loaded, not stepped, so the number of maps does not matter.
    let many_maps = shape.many_maps && !shape.is_even;
    let shape = Shape { many_maps, shared_matrix: false, bounded: false, ..shape };
    macro_rules! shapes {
        ($(($features:expr, $route:ident $(, $field:ident: $value:expr)*)),+) => {$({
            const SHAPE: Shape = Shape { $($field: $value,)* ..PLAIN };
            if route == Route::$route && shape == SHAPE {
                return apart(simd, #[inline(always)] || {
                    // Copy the maps, or the compiler would reload them after every stored hit.
                    let (mut context, only_group) = (context, [context.rules.groups[0].clone()]);
                    context.rules.shape = SHAPE;
                    if !SHAPE.many_maps {
                        context.rules.groups = &only_group;
                    }
                    scatter::<S, { COLOR_STATE | $features }>(simd, workgroup, context, Route::$route, plotter)
                });
            }
        })+};
    }
    shapes!(
        (STEPPED | PLANE, Patch),
        (STEPPED | PLANE, Patch, many_maps: true),
        (STRATIFIED | PLANE, Patch, is_even: true),
        (STEPPED | PLANE, CompactCells),
        (STEPPED | PLANE, CompactCells, motion: MotionKind::Sweep, keeps_color: true),
        (STEPPED | ROOT, CompactCells, motion: MotionKind::SquareRoot)
    );
    apart(
        simd,
        #[inline(always)]
        || scatter::<S, ALL>(simd, workgroup, context, route, plotter),
    )
}

#[inline(always)]
fn scatter<S: Simd, const FEATURES: u8>(
    simd: S,
    home: &mut WalkerVectors<S>,
    context: TaskContext,
    route: Route,
    plotter: &mut Plotter,
) -> u64 {
    let TaskContext { rules, piece, palette, .. } = context;
    let to_patch = PieceMap::new(simd, piece, context.convergence);
    let painter = LevelMaker {
        kind: rules.shape.color_state,
        word: piece.color_state,
        groups: rules.groups,
        palette,
    };
    let twin = match context.twin {
        Some(twin) if rules.shape.motion == MotionKind::SquareRoot => {
            Some((PieceMap::new(simd, twin, 0.0), LevelMaker { word: twin.color_state, ..painter }))
        }
        _ => None,
    };
    let mut run_plotter = plotter.run_plotter(piece.patch);
    if route == Route::Patch && piece.spills {
        run_plotter.let_spill();
    }
    let (mut remaining, mut plotted) = (context.samples, 0);
    let mut workgroup = home.clone();
    macro_rules! plot {
        ($walkers:expr, $to_patch:expr, $painter:expr) => {
            let mut kept = lanes::numbers(simd).simd_lt(remaining);
            remaining = remaining.saturating_sub(S::u32s::LEN as u32);
            if const { has(FEATURES, RULE) } && rules.shape.memory != Memory::Nothing {
                kept &= $walkers.kept(simd, context.thresholds);
                plotted += u64::from(kept.to_bitmask().count_ones());
            }
            if rules.shape.is_even {
                $walkers.rng.word();
            }
            let paint = (&$painter, &$walkers.color_state, $walkers.rng.side_unit());
            let (place, depth) = $to_patch.look_at::<FEATURES>($walkers, rules.shape);
            run_plotter.plot::<S>(route, (kept, place, depth), paint);
        };
    }
    while remaining > 0 {
        let mut before = workgroup.vectors;
        workgroup.step::<FEATURES>(simd, rules);
        let [first, second] = if const { FEATURES == STEPPED | COLOR_STATE | ROOT } {
            // Square roots are slow, so start this step's now and plot the last step's meanwhile.
            for walkers in &mut workgroup.vectors {
                (walkers.x, walkers.y) = std::hint::black_box((walkers.x, walkers.y));
            }
            &mut before
        } else {
            &mut workgroup.vectors
        };
        plot!(first, to_patch, painter);
        plot!(second, to_patch, painter);
        // Leftover samples go to the run's own piece; the twin's run has as many left over.
        if const { has(FEATURES, ROOT) }
            && let Some((to_patch, painter)) =
                twin.filter(|_| remaining >= (VECTORS * S::u32s::LEN) as u32)
        {
            plot!(first, to_patch, painter);
            plot!(second, to_patch, painter);
        }
    }
    run_plotter.finish(simd, route);
    *home = workgroup;
    if rules.shape.memory == Memory::Nothing { context.samples.into() } else { plotted }
}
