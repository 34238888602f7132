//! The walk kernels compiled so far, one for each structure of game.

use super::device::{Access, Gpu};
use super::kernel::{Kernel, TRIAL_AFTER};
use super::source::{self, Structure};
use super::upload::Loaded;
use crate::plan::WalkerKind;
use std::collections::HashMap;
use std::time::Duration;

pub struct Kernels {
    /// As `shaders/records.wgsl` binds its buffers.
    pub layout: wgpu::BindGroupLayout,
    pub is_textbook: bool,
    pub trial_after: Duration,
    pub compiled: HashMap<Structure, Kernel>,
}

impl Kernels {
    pub fn new(gpu: &Gpu) -> Self {
        use Access::{Read, Uniform, Write};
        let accesses =
            [Uniform, Read, Read, Read, Read, Write, Write, Write, Write, Uniform, Uniform];
        Self {
            layout: gpu.bind_layout(&accesses),
            is_textbook: false,
            trial_after: TRIAL_AFTER,
            compiled: HashMap::new(),
        }
    }

    /// The kernel for these walkers of the loaded plan. If its trial is due, that starts.
    pub fn get(&mut self, gpu: &Gpu, loaded: &Loaded, walkers: WalkerKind) -> &mut Kernel {
        let layers = loaded.plan.tables.layers_like(walkers);
        self.get_form(gpu, loaded, walkers, layers.iter().all(|layer| layer.shared_matrix))
    }

    /// Compiles every kernel that a scene of the loaded plan's structure can need.
    pub fn prepare(&mut self, gpu: &Gpu, loaded: &Loaded) {
        let turning = !loaded.plan.tables.turning_layers.is_empty();
        for (turning, tinted) in [(false, false), (false, true), (turning, false)] {
            for shared_matrix in [false, true] {
                self.get_form(gpu, loaded, WalkerKind { turning, tinted, layer: 0 }, shared_matrix);
            }
        }
    }

    fn get_form(
        &mut self,
        gpu: &Gpu,
        loaded: &Loaded,
        walkers: WalkerKind,
        shared_matrix: bool,
    ) -> &mut Kernel {
        let form = |in_uniforms| {
            let general =
                Structure::of(&loaded.plan.tables, walkers, in_uniforms, self.is_textbook);
            if shared_matrix { general.with_shared_matrix() } else { general }
        };
        let compile = |structure| gpu.compile(source::walk(structure), "walk", &self.layout);
        let in_uniforms = loaded.fits_uniforms && gpu.hardware.is_software_adapter;
        let first = form(in_uniforms);
        let kernel = self.compiled.entry(first).or_insert_with(|| Kernel::new(compile(first)));
        if loaded.fits_uniforms && !self.is_textbook && kernel.is_due_for_trial(self.trial_after) {
            kernel.start_trial(compile(form(!in_uniforms)));
        }
        kernel
    }
}
