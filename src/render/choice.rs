//! The choice of engine, and how it is opened.

use crate::accumulator::{Engines, Reopen};
use crate::engine::cpu::{CpuEngine, InstructionSet};
use crate::engine::gpu::{Gpu, adapters};
use crate::engine::{Backend, Hardware};
use crate::error::{Error, Result};
use crate::{memory, trace};
use rayon::ThreadPool;
use std::sync::Arc;

/// False in a browser, whose one thread must yield before it can hear from the device.
pub const CAN_BLOCK: bool = !cfg!(target_family = "wasm");
/// The address space that a driver needs to load, and to compile. Drivers crash when their own
/// allocations fail.
const DRIVER_ROOM_BYTES: [u64; 2] = [384 << 20, 160 << 20];

#[derive(Clone, Debug, Default)]
pub struct EngineChoice {
    pub backend: Backend,
    /// Part of an adapter's name. Under `Auto`, naming one selects the GPU engine.
    pub adapter: Option<String>,
    pub threads: Option<usize>,
    pub instructions: InstructionSet,
    /// Use the textbook GPU kernel, which the tuned one is measured against.
    pub textbook: bool,
}

/// A pool of `threads` threads, or one for each core. A browser has none.
pub fn thread_pool(threads: Option<usize>) -> Result<Option<Arc<ThreadPool>>> {
    if !CAN_BLOCK {
        return Ok(None);
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).build();
    pool.map(|pool| Some(Arc::new(pool))).map_err(Error::no_thread)
}

fn require_room(bytes: u64) -> Result<()> {
    let Some(left) = memory::address_space_left().filter(|&left| left < bytes) else {
        return Ok(());
    };
    Err(Error::Resources {
        what: format!("{} MiB for the graphics driver", bytes >> 20),
        cause: format!("the limit on address space leaves {} MiB", left >> 20),
    })
}

impl EngineChoice {
    /// Whether the GPU engine is required: a software adapter will do, and having none is an error.
    fn requires_gpu(&self) -> bool {
        self.backend == Backend::Gpu
            || self.backend == Backend::Auto && (self.adapter.is_some() || self.textbook)
    }

    /// Whether the GPU engine should run on this adapter.
    pub fn accepts(&self, adapter: &Hardware) -> bool {
        self.requires_gpu() || self.backend == Backend::Auto && !adapter.is_software_adapter
    }

    /// Switches to the CPU unless a GPU is required, for a job shorter than opening a GPU.
    #[cfg(feature = "cli")]
    pub fn for_brief_job(self) -> Self {
        if self.requires_gpu() { self } else { Self { backend: Backend::Cpu, ..self } }
    }

    async fn open_gpu(self) -> Result<Gpu> {
        let _span = trace::span("open the device");
        require_room(DRIVER_ROOM_BYTES[0])?;
        let mut found = adapters::list(&adapters::instance()).await;
        found.retain(|adapter| self.accepts(&adapters::describe(adapter)));
        let gpu = Gpu::open(&adapters::pick(found, self.adapter.as_deref())?).await?;
        require_room(DRIVER_ROOM_BYTES[1]).map(|()| gpu)
    }

    fn host(&self) -> Result<CpuEngine> {
        CpuEngine::new(thread_pool(self.threads)?, self.instructions)
    }

    /// Opens the engines. If `Auto` fell back to the CPU engine, also gives the reason.
    pub(super) async fn open(&self) -> Result<(Engines, Option<String>)> {
        let host = self.host()?;
        if self.backend == Backend::Cpu {
            return Ok((Engines::on_cpu(host), None));
        }
        let choice = self.clone();
        let mut reopen: Reopen = Box::new(move || Box::pin(choice.clone().open_gpu()));
        let gpu = reopen().await;
        let reason =
            match gpu.and_then(|gpu| Engines::on_gpu(host.sibling(), gpu, reopen, self.textbook)) {
                Ok(mut engines) => {
                    engines.may_fall_back = self.backend == Backend::Auto;
                    return Ok((engines, None));
                }
                Err(error) if self.requires_gpu() => return Err(error),
                Err(Error::NoAdapter(_)) => "no hardware GPU was found".to_owned(),
                Err(error) => error.to_string(),
            };
        Ok((Engines::on_cpu(host), Some(reason)))
    }

    /// Opens the engines beside a window that draws with `gpu`. Only the window can replace `gpu`.
    pub(super) fn open_beside(&self, gpu: &Gpu) -> Result<Engines> {
        if !self.accepts(&gpu.hardware) {
            return self.host().map(Engines::on_cpu);
        }
        let same = gpu.clone();
        let reopen: Reopen =
            Box::new(move || Box::pin(std::future::ready(same.check().map(|()| same.clone()))));
        Engines::on_gpu(self.host()?, gpu.clone(), reopen, false)
    }
}
