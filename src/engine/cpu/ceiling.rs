//! Walkers that step without plotting, to show how much of the engine's time plotting takes.

use super::features::{PLANE, STEPPED};
use super::map_rows::MapRows;
use super::walkers::{Rules, Shape, WalkerVectors};
use super::{CpuEngine, lanes};
use crate::plan::{LayerTables, MotionKind, Tables};
use crate::system::Memory;
use fearless_simd::{dispatch, prelude::*};

impl CpuEngine {
    /// Takes at least `steps` steps of an affine game with no rule, blocking; returns how many.
    pub fn step_only(&self, tables: &Tables, steps: u64) -> u64 {
        let layer = &tables.layers[0];
        let rows = MapRows::new(layer, lanes::count(self.level), MotionKind::Affine);
        let walkers = u64::from(self.workgroup().walkers) * self.workers.threads() as u64;
        let (each, level) = (steps.div_ceil(walkers), self.level);
        let walk = || {
            dispatch!(level, simd => match (rows.groups.len() > 1, layer.shared_matrix) {
                (false, false) => walk::<_, false, false>(simd, layer, &rows, each),
                (false, true) => walk::<_, false, true>(simd, layer, &rows, each),
                (true, false) => walk::<_, true, false>(simd, layer, &rows, each),
                (true, true) => walk::<_, true, true>(simd, layer, &rows, each),
            });
        };
        self.workers.pool().map_or_else(walk, |pool| drop(pool.broadcast(|_| walk())));
        each * walkers
    }
}

#[inline(always)]
fn walk<S: Simd, const MANY_MAPS: bool, const SHARED_MATRIX: bool>(
    simd: S,
    layer: &LayerTables,
    rows: &MapRows,
    steps: u64,
) {
    let (motion, memory) = (MotionKind::Affine, Memory::Nothing);
    let shape = Shape {
        motion,
        memory,
        color_state: None,
        keeps_color: false,
        many_maps: MANY_MAPS,
        shared_matrix: SHARED_MATRIX,
        bounded: true,
        is_even: false,
        has_z: false,
        is_solid: false,
    };
    let (rules, mut workgroup) =
        (Rules::new(shape, rows, None), WalkerVectors::seeded(simd, layer, 0, [0; 2]));
    for _ in 0..steps {
        workgroup.step::<{ STEPPED | PLANE }>(simd, rules);
    }
    let [first, second] = workgroup.vectors;
    std::hint::black_box(first.x + first.y + second.x + second.y);
}
