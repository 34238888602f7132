//! The walk kernels compiled so far, one for each structure of game.

use super::compiler::Compiler;
use super::device::{Access, Gpu};
use super::kernel::{Kernel, TRIAL_AFTER};
use super::source::{self, Structure};
use super::target::Target;
use super::upload::Loaded;
use crate::plan::{Plan, WalkerKind};
use std::collections::HashMap;
use std::sync::{Arc, Weak};
use std::time::Duration;

pub struct Kernels {
    /// As `shaders/records.wgsl` binds its buffers.
    pub layout: wgpu::BindGroupLayout,
    pub trial_after: Duration,
    pub compiled: HashMap<Structure, Kernel>,
    is_textbook: bool,
    target: Target,
    last_plan: Weak<Plan>,
}

impl Kernels {
    pub fn new(gpu: &Gpu, is_textbook: bool) -> Self {
        use Access::{Read, Uniform, Write};
        let accesses =
            [Read, Uniform, Read, Read, Read, Write, Write, Write, Write, Uniform, Uniform];
        Self {
            layout: gpu.bind_layout(&accesses),
            trial_after: TRIAL_AFTER,
            compiled: HashMap::new(),
            is_textbook,
            target: gpu.target,
            last_plan: Weak::new(),
        }
    }

    pub fn expect(&mut self, plan: &Arc<Plan>) {
        if !std::mem::replace(&mut self.last_plan, Arc::downgrade(plan)).ptr_eq(&self.last_plan) {
            self.compiled.values_mut().for_each(Kernel::expect_new_plan);
        }
    }

    pub fn kernel(&mut self, structure: Structure) -> Option<&mut Kernel> {
        self.compiled.get_mut(&structure)
    }

    /// The kernel for these walkers of the loaded plan. If its trial is due, that starts.
    pub fn get(
        &mut self,
        compiler: &Compiler,
        loaded: &Loaded,
        walkers: WalkerKind,
    ) -> (Structure, &mut Kernel) {
        let layers = loaded.plan.tables.layers_like(walkers);
        self.get_form(compiler, loaded, walkers, layers.iter().all(|layer| layer.shared_matrix))
    }

    /// Starts to compile every kernel that a scene of the loaded plan's structure can need.
    pub fn prepare(&mut self, compiler: &Compiler, loaded: &Loaded) {
        let turning = !loaded.plan.tables.turning_layers.is_empty();
        for (turning, tinted) in [(false, false), (false, true), (turning, false)] {
            for shared_matrix in [false, true] {
                let walkers = WalkerKind { turning, tinted, layer: 0 };
                self.get_form(compiler, loaded, walkers, shared_matrix);
            }
        }
    }

    fn get_form(
        &mut self,
        compiler: &Compiler,
        loaded: &Loaded,
        walkers: WalkerKind,
        shared_matrix: bool,
    ) -> (Structure, &mut Kernel) {
        let form = |in_uniforms| {
            let general = Structure::of(
                &loaded.plan.tables,
                walkers,
                self.target,
                in_uniforms,
                self.is_textbook,
            );
            if shared_matrix { general.with_shared_matrix() } else { general }
        };
        let compile = |structure| compiler.start(source::walk(structure), "walk", &self.layout);
        let in_uniforms = loaded.fits_uniforms && !self.target.is_hardware;
        let first = form(in_uniforms);
        let kernel = self.compiled.entry(first).or_insert_with(|| Kernel::new(compile(first)));
        if loaded.fits_uniforms && !self.is_textbook && kernel.is_due_for_trial(self.trial_after) {
            kernel.start_trial(compile(form(!in_uniforms)));
        }
        (first, kernel)
    }
}
