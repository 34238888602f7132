//! The general path: each point has its own colour, and may miss.

use super::context::Context;
use super::features::{ALL, CLOUD, DICE, PLANE, ROOT, RULE, TINT, has};
use super::lanes::{self, apart};
use super::lens::Lens;
use super::plotter::{Plotter, Route};
use super::tints::Painter;
use super::walkers::{Shape, VECTORS, Workgroup};
use crate::plan::{MotionKind, TintKind};
use crate::system::Memory;
use fearless_simd::prelude::*;

/// Plays `context`, and returns how many steps were plotted.
#[inline(always)]
pub fn play<S: Simd>(
    simd: S,
    workgroup: &mut Workgroup<S>,
    context: Context,
    route: Route,
    plotter: &mut Plotter,
) -> u64 {
    // The commonest games get loops of their own, in their default colours.
    const PLAIN: Shape = Shape {
        motion: MotionKind::Affine,
        memory: Memory::Nothing,
        tint: Some(TintKind::Blend),
        keeps_tint: false,
        many_maps: false,
        shared_matrix: false,
        bounded: false,
        is_even: false,
        has_z: false,
        is_solid: false,
    };
    let shape = context.rules.shape;
    // A cloud's walkers look no map up.
    let many_maps = shape.many_maps && !shape.is_even;
    let shape = Shape { many_maps, shared_matrix: false, bounded: false, ..shape };
    macro_rules! shapes {
        ($(($features:expr, $route:ident $(, $field:ident: $value:expr)*)),+) => {$({
            const SHAPE: Shape = Shape { $($field: $value,)* ..PLAIN };
            if route == Route::$route && shape == SHAPE {
                return apart(simd, #[inline(always)] || {
                    // The compiler would read the table again after every hit that is stored.
                    let (mut context, only_group) = (context, [context.rules.groups[0].clone()]);
                    context.rules.shape = SHAPE;
                    if !SHAPE.many_maps {
                        context.rules.groups = &only_group;
                    }
                    scatter::<S, { TINT | $features }>(simd, workgroup, context, Route::$route, plotter)
                });
            }
        })+};
    }
    shapes!(
        (DICE | PLANE, Patch),
        (DICE | PLANE, Patch, many_maps: true),
        (CLOUD | PLANE, Patch, is_even: true),
        (DICE | PLANE, CompactCells),
        (DICE | PLANE, CompactCells, motion: MotionKind::Sweep, keeps_tint: true),
        (DICE | ROOT, CompactCells, motion: MotionKind::SquareRoot)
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
    home: &mut Workgroup<S>,
    context: Context,
    route: Route,
    plotter: &mut Plotter,
) -> u64 {
    let Context { rules, piece, palette, .. } = context;
    let to_patch = Lens::new(simd, piece, context.convergence);
    let painter =
        Painter { kind: rules.shape.tint, word: piece.tint, groups: rules.groups, palette };
    let twin = match context.twin {
        Some(twin) if rules.shape.motion == MotionKind::SquareRoot => {
            Some((Lens::new(simd, twin, 0.0), Painter { word: twin.tint, ..painter }))
        }
        _ => None,
    };
    let mut run_plotter = plotter.run_plotter(piece.patch);
    if route == Route::Patch && piece.spills {
        run_plotter.let_spill();
    }
    let (mut remaining, mut plotted) = (context.trials, 0);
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
            let paint = (&$painter, &$walkers.tint, $walkers.rng.side_unit());
            let (place, depth) = $to_patch.look_at::<FEATURES>($walkers, rules.shape);
            run_plotter.plot::<S>(route, (kept, place, depth), paint);
        };
    }
    while remaining > 0 {
        let mut before = workgroup.vectors;
        workgroup.step::<FEATURES>(simd, rules);
        let [first, second] = if const { FEATURES == DICE | TINT | ROOT } {
            // Roots are slow to come. They are started here, and the last ones plotted meanwhile.
            for walkers in &mut workgroup.vectors {
                (walkers.x, walkers.y) = std::hint::black_box((walkers.x, walkers.y));
            }
            &mut before
        } else {
            &mut workgroup.vectors
        };
        plot!(first, to_patch, painter);
        plot!(second, to_patch, painter);
        // What is left over goes to the run's own piece, whose twin has as much left over.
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
    if rules.shape.memory == Memory::Nothing { context.trials.into() } else { plotted }
}
