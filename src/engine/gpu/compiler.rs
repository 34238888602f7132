//! Compiles kernels on the caller's pool, since some drivers take many seconds over one.

use super::device::{Failure, Gpu};
use crate::engine::workers::Workers;
use crate::trace;
use rayon::ThreadPool;
use std::sync::{Arc, OnceLock};
use wgpu::ComputePipeline;

/// Clones share one queue of compilations.
#[derive(Clone)]
pub struct Compiler {
    pub gpu: Gpu,
    pub workers: Arc<Workers>,
}

/// A kernel's pipeline, empty until compiled. A failed compilation marks the device as failed.
pub type Compiled = Arc<OnceLock<ComputePipeline>>;

impl Compiler {
    pub fn new(gpu: &Gpu, pool: Option<Arc<ThreadPool>>) -> Self {
        Self { gpu: gpu.clone(), workers: Arc::new(Workers::in_background(pool)) }
    }

    pub fn start(
        &self,
        source: String,
        entry: &'static str,
        layout: &wgpu::BindGroupLayout,
    ) -> Compiled {
        #[cfg(test)]
        self.gpu.faults.on_compile_asked();
        let compiled = Compiled::default();
        let (gpu, layout, place) = (self.gpu.clone(), layout.clone(), compiled.clone());
        self.workers.spawn(move || {
            let _span = trace::span("compile");
            match gpu.guarded(|| Ok(gpu.compile(&source, entry, &layout))) {
                Ok(pipeline) => _ = place.set(pipeline),
                Err(error) => gpu.fail(Failure::Other(error.to_string())),
            }
        });
        compiled
    }
}
