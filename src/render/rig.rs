//! The engine in use: how it is chosen, and how it is replaced when it fails.

use crate::engine::cpu::{CpuEngine, InstructionSet, thread_pool};
use crate::engine::gpu::{Gpu, GpuEngine, adapters};
use crate::engine::{Backend, Engine, Hardware};
use crate::error::{Error, Result};
use crate::plan::Plan;
use rayon::ThreadPool;
use std::sync::Arc;

/// Tiles of 256 MiB cost little in pieces that straddle two of them, and keep memory low.
pub const PREFERRED_TILE_CELLS: u64 = 1 << 23;
/// How often a failed GPU is opened again, each time with tiles a quarter the size.
const GPU_RETRIES: u32 = 2;

/// The choice of engine.
#[derive(Clone, Debug, Default)]
pub struct EngineChoice {
    pub backend: Backend,
    /// Part of an adapter's name. Under `Auto`, naming one selects the GPU engine.
    pub adapter: Option<String>,
    pub threads: Option<usize>,
    pub instructions: InstructionSet,
    /// The GPU kernel that the tuned one is measured against.
    pub textbook: bool,
}

pub struct Rig {
    pub engine: Box<dyn Engine>,
    /// Meters views.
    pub pilot: CpuEngine,
    pub choice: EngineChoice,
    /// Why `Auto` settled for the CPU engine.
    pub fallback_reason: Option<String>,
    pool: Arc<ThreadPool>,
    failures: u32,
}

impl EngineChoice {
    /// Whether a software adapter will do, and a missing one is an error.
    fn requires_gpu(&self) -> bool {
        self.backend == Backend::Gpu
            || self.backend == Backend::Auto && (self.adapter.is_some() || self.textbook)
    }

    /// Whether the GPU engine should run on this adapter.
    pub fn accepts(&self, adapter: &Hardware) -> bool {
        self.requires_gpu() || self.backend == Backend::Auto && !adapter.is_software_adapter
    }

    fn open_gpu(&self) -> Result<Box<dyn Engine>> {
        let mut found = adapters::list(&adapters::instance());
        found.retain(|adapter| self.accepts(&adapters::describe(adapter)));
        let gpu = Gpu::open(&adapters::pick(found, self.adapter.as_deref())?)?;
        Ok(Box::new(if self.textbook { GpuEngine::textbook(gpu) } else { GpuEngine::new(gpu) }))
    }
}

impl Rig {
    pub fn open(choice: EngineChoice) -> Result<Self> {
        let pool = thread_pool(choice.threads)?;
        let cpu = || CpuEngine::new(pool.clone(), choice.instructions);
        let (engine, fallback_reason): (Box<dyn Engine>, _) = match choice.backend {
            Backend::Cpu => (Box::new(cpu()?), None),
            Backend::Auto | Backend::Gpu => match choice.open_gpu() {
                Ok(engine) => (engine, None),
                Err(error) if choice.requires_gpu() => return Err(error),
                Err(Error::NoAdapter(_)) => {
                    (Box::new(cpu()?), Some("no hardware GPU was found".to_owned()))
                }
                Err(error) => (Box::new(cpu()?), Some(error.to_string())),
            },
        };
        Ok(Self { engine, pilot: cpu()?, choice, fallback_reason, pool, failures: 0 })
    }

    /// The most cells to put in a tile of `plan`, given a limit that the user may have set.
    pub fn tile_cells(&self, plan: &Plan, limit: Option<u64>) -> u64 {
        let width = u64::from(plan.frame.cells().x);
        let wanted = match limit {
            Some(cells) => cells,
            None if plan.replays_in_tiles() => u64::MAX,
            // Very wide tiles are kept tall enough that few pieces straddle them.
            None => PREFERRED_TILE_CELLS.max(256 * width),
        };
        let cells = wanted.min(self.engine.max_cells());
        if self.failures == 0 {
            cells
        } else {
            (cells.min(plan.frame.cell_count()) >> (2 * self.failures)).max(1)
        }
    }

    /// Replaces a GPU that has failed, and says how. Any other error, or a last one, comes back.
    pub fn recover(&mut self, error: Error) -> Result<String> {
        if !matches!(error, Error::Gpu(_)) || self.engine.hardware().backend != Backend::Gpu {
            return Err(error);
        }
        // Letting go of the old device first frees its memory.
        let cpu = Box::new(CpuEngine::new(self.pool.clone(), self.choice.instructions)?);
        drop(std::mem::replace(&mut self.engine, cpu));
        self.failures += 1;
        match self.choice.open_gpu() {
            Ok(engine) if self.failures <= GPU_RETRIES => {
                self.engine = engine;
                Ok(format!("{error}; trying again in smaller tiles"))
            }
            reopened if self.choice.backend == Backend::Gpu => {
                (self.engine, self.failures) = (reopened?, 0);
                Err(error)
            }
            _ => {
                self.failures = 0;
                Ok(format!("{error}; going on with the CPU engine"))
            }
        }
    }
}
