//! The engine in use, and how it is replaced when it fails.

use super::{Event, Warning};
use crate::engine::cpu::CpuEngine;
use crate::engine::gpu::{Awaited, Gpu, GpuEngine, poll_once};
use crate::engine::{Backend, Engine, Hardware, Room};
use crate::error::{Error, Result};
use crate::plan::Plan;
use std::task::Poll;
use std::time::Duration;

/// How often in a row a failed GPU is opened again.
const GPU_RETRIES: u32 = 2;
/// A GPU's totals are copied to the host this often, so that a failure costs no more work than that.
const SNAPSHOT_INTERVAL: Duration = Duration::from_secs(10);
/// The free memory that an accumulator assumes unless it is told.
const ASSUMED_FREE_BYTES: u64 = 2 << 30;

/// Gets a device in place of one that has failed.
pub trait Opener: FnMut() -> Awaited<Result<Gpu>> + wgpu::WasmNotSend {}
impl<F: FnMut() -> Awaited<Result<Gpu>> + wgpu::WasmNotSend> Opener for F {}

pub type Reopen = Box<dyn Opener>;

pub struct Engines {
    pub(super) main: Box<dyn Engine>,
    /// The CPU engine that meters views, and develops totals that have left the main engine.
    pub host: CpuEngine,
    pub hardware: Hardware,
    /// What the histograms may take, unless the settings say.
    pub memory_bytes: u64,
    /// Whether the CPU engine takes over from a GPU that keeps failing.
    pub may_fall_back: bool,
    /// Whether to compile ahead for a scene that is being edited.
    pub expects_edits: bool,
    pub snapshot_interval: Duration,
    expects_interruptions: bool,
    is_textbook: bool,
    reopen: Option<Reopen>,
    /// Set while a failed device is being replaced. `main` is then only a stand-in.
    outage: Option<Outage>,
    failures: u32,
}

#[derive(Default)]
struct Outage {
    opening: Option<Awaited<Result<Gpu>>>,
    /// The warning to give if the device opens.
    warning: Option<Warning>,
    cause: Option<String>,
}

impl Engines {
    pub fn on_cpu(host: CpuEngine) -> Self {
        Self {
            main: Box::new(host.sibling()),
            hardware: host.hardware(),
            host,
            memory_bytes: ASSUMED_FREE_BYTES,
            may_fall_back: false,
            expects_edits: false,
            snapshot_interval: SNAPSHOT_INTERVAL,
            expects_interruptions: false,
            is_textbook: false,
            reopen: None,
            outage: None,
            failures: 0,
        }
    }

    pub fn on_gpu(host: CpuEngine, gpu: Gpu, reopen: Reopen, is_textbook: bool) -> Result<Self> {
        let mut engines = Self { reopen: Some(reopen), is_textbook, ..Self::on_cpu(host) };
        engines.use_gpu(gpu).map(|()| engines)
    }

    fn use_gpu(&mut self, gpu: Gpu) -> Result<()> {
        let mut engine = GpuEngine::new(gpu, self.host.pool(), self.is_textbook)?;
        engine.shorten_submissions(self.failures);
        if self.expects_interruptions {
            engine.expect_interruptions();
        }
        self.main = Box::new(engine);
        self.hardware = self.main.hardware();
        Ok(())
    }

    /// False for the textbook kernel, which plays the plain game.
    pub fn has_pieces(&self) -> bool {
        !self.is_textbook
    }

    pub(super) fn room(&self, given_bytes: Option<u64>) -> Room {
        given_bytes.map_or(Room::Free(self.memory_bytes), Room::Given)
    }

    /// The most cells in a tile for `plan` or, with no plan, for any scene.
    pub fn max_cells(&self, given_bytes: Option<u64>, plan: Option<&Plan>) -> u64 {
        self.main.max_cells(self.room(given_bytes), plan)
    }

    /// See [`Engine::take_walk_time`].
    #[cfg(feature = "cli")]
    pub fn take_walk_time(&mut self) -> Option<Duration> {
        self.main.take_walk_time()
    }

    /// See [`Engine::expect_interruptions`].
    #[cfg(feature = "studio")]
    pub fn expect_interruptions(&mut self) {
        self.expects_interruptions = true;
        self.main.expect_interruptions();
    }

    /// How long after the end of some work the engine may learn of it.
    #[cfg(feature = "studio")]
    pub fn report_delay(&self) -> Duration {
        self.main.pace().map_or(Duration::ZERO, |pace| pace.report_delay)
    }

    pub(super) fn abandon(&mut self) {
        self.main.abandon();
        self.host.abandon();
    }

    pub(super) fn wait(&self, is_on_host: bool, timeout: Duration) {
        if is_on_host { self.host.wait(timeout) } else { self.main.wait(timeout) }
    }

    pub(super) fn has_failed(&self) -> bool {
        self.failures > 0
    }

    /// Work has come safely off the engine, so the next failure is a first one.
    pub(super) fn note_success(&mut self) {
        self.failures = 0;
    }

    /// Starts to recover from `error`, or gives it back if no retry can help.
    pub(super) fn recover(&mut self, error: Error, is_smaller: bool) -> Result<Event> {
        self.abandon();
        let warning = Warning::TryingAgain { cause: error.to_string(), is_smaller };
        if self.hardware.backend == Backend::Cpu {
            return if is_smaller { Ok(Event::Warning(warning)) } else { Err(error) };
        }
        // Letting go of the old device first frees its memory.
        self.main = Box::new(self.host.sibling());
        self.failures += 1;
        let cause = Some(error.to_string());
        self.outage = Some(Outage { opening: None, warning: Some(warning), cause });
        if self.failures > GPU_RETRIES { self.give_up(error) } else { Ok(Event::Working) }
    }

    /// Works on getting a device, if one is lacking.
    pub(super) fn reopen(&mut self) -> Result<Option<Event>> {
        let (Some(outage), Some(reopen)) = (&mut self.outage, &mut self.reopen) else {
            return Ok(None);
        };
        let Poll::Ready(opened) = poll_once(outage.opening.get_or_insert_with(reopen)) else {
            return Ok(Some(Event::Waiting));
        };
        let event = outage.warning.take().map_or(Event::Working, Event::Warning);
        match opened.and_then(|gpu| self.use_gpu(gpu)) {
            Ok(()) => self.outage = None,
            Err(error) => return self.give_up(error).map(Some),
        }
        Ok(Some(event))
    }

    fn give_up(&mut self, error: Error) -> Result<Event> {
        self.failures = 0;
        // The next scene tries for a device again.
        let first_cause = self.outage.replace(Outage::default()).and_then(|outage| outage.cause);
        if !self.may_fall_back {
            return Err(error);
        }
        (self.outage, self.hardware) = (None, self.main.hardware());
        Ok(Event::Warning(Warning::UsingCpu { cause: first_cause.unwrap_or(error.to_string()) }))
    }
}
