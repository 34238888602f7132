//! The walk kernels compiled so far, one for each structure of game.

use super::compiler::{Compiled, Compiler};
use super::device::Access;
use super::source::{self, Structure};
use super::tables::DeviceTables;
use crate::plan::{MotionKind, WalkerKind};
use std::collections::HashMap;

pub struct Kernels {
    compiler: Compiler,
    /// Bind group layouts, cached by the number of the film's pages.
    layouts: HashMap<u32, wgpu::BindGroupLayout>,
    compiled: HashMap<Structure, Compiled>,
}

impl Kernels {
    pub fn new(compiler: &Compiler) -> Self {
        Self { compiler: compiler.clone(), layouts: HashMap::new(), compiled: HashMap::new() }
    }

    /// The bind group layout that matches `shaders/records.wgsl` and `pages::source`.
    pub fn layout(&mut self, pages: u32) -> wgpu::BindGroupLayout {
        use Access::{Read, Uniform, Write};
        let tables = [Uniform, Uniform, Read, Read, Read, Read, Write];
        let accesses = || [&tables[..], &[Write; 3].repeat(pages as usize)].concat();
        let new = || self.compiler.gpu.bind_layout(&accesses());
        self.layouts.entry(pages).or_insert_with(new).clone()
    }

    /// The kernel for these walkers, on a film of `pages`. The first call starts to compile it.
    pub fn get(&mut self, tables: &DeviceTables, walkers: WalkerKind, pages: u32) -> Compiled {
        let structure = Structure::of(tables, walkers, self.compiler.gpu.target, pages);
        let layers = tables.plan.tables.layers_like(walkers);
        let shared_matrix = layers.iter().all(|layer| layer.shared_matrix);
        self.compile(tables, structure.with_shared_matrix(shared_matrix))
    }

    /// Starts to compile every kernel that an edit to the numbers of an affine game can call for.
    pub fn prepare_for_edits(&mut self, tables: &DeviceTables, pages: u32) {
        let plan = &tables.plan;
        let turning = !plan.tables.turning_layers.is_empty();
        // A drag can take away a game's bound, and with it the stratified points.
        let can_spill = matches!(plan.tables.motion(), MotionKind::Affine | MotionKind::Sweep);
        let forms = [(plan.even.is_some(), plan.spills()), (false, false), (false, can_spill)];
        for (is_even, spills) in forms {
            for (turning, colored) in [(false, false), (false, true), (turning, false)] {
                let walkers = WalkerKind { turning, colored, ..WalkerKind::default() };
                let general = Structure::of(tables, walkers, self.compiler.gpu.target, pages);
                for shared_matrix in [false, true] {
                    let structure = Structure { is_even, spills, ..general };
                    self.compile(tables, structure.with_shared_matrix(shared_matrix));
                }
            }
        }
    }

    fn compile(&mut self, tables: &DeviceTables, structure: Structure) -> Compiled {
        let layout = self.layout(structure.pages);
        let start =
            || self.compiler.start(source::walk(structure, tables.flame.as_ref()), "walk", &layout);
        self.compiled.entry(structure).or_insert_with(start).clone()
    }
}
