//! The two engines that play a plan, and how one is chosen.

pub mod cpu;
pub mod gpu;
pub mod workers;

use crate::error::Result;
use crate::film::{Developed, Film, Wanted};
use crate::plan::{Batches, Frame, Plan, Tile};
use std::time::Duration;

/// Coordinates are clamped to this, so that a system with long tails stays finite.
const FARTHEST: f32 = 1e15;
/// As in flam3, a flame's step that diverges puts the walker at a random place and is retried. The
/// last of this many in a row is accepted, and plotted at that place.
const MAX_BAD_STEPS: u32 = 5;

/// Which engine to render on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// A hardware GPU if there is one, else the CPU engine.
    #[default]
    Auto,
    /// Any graphics adapter, software ones too, and never the CPU engine.
    Gpu,
    /// SIMD walkers on all cores.
    Cpu,
}

/// What an engine runs on.
#[derive(Clone, Debug)]
pub struct Hardware {
    /// `Gpu` or `Cpu`.
    pub backend: Backend,
    pub name: String,
    /// The driver, with its API and version; empty for the CPU.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "for the command line"))]
    pub driver: String,
    /// True for a graphics adapter that is emulated on the CPU.
    pub is_software_adapter: bool,
}

/// How an engine that measures its own device wants to be given batches.
#[derive(Clone, Copy, Debug)]
pub struct Pace {
    pub samples_per_second: f64,
    /// The samples to give the engine in one call.
    pub samples_at_once: u64,
    /// The samples to keep queued.
    pub samples_queued: u64,
    /// How long after the end of some work the device may report it.
    #[cfg_attr(not(feature = "studio"), expect(dead_code, reason = "for the studio"))]
    pub report_delay: Duration,
}

/// A tile's memory budget, in bytes.
#[derive(Clone, Copy, Debug)]
pub enum Room {
    /// A limit that the user has set.
    Given(u64),
    /// The memory that the host can spare.
    Free(u64),
}

/// What to read from a tile's totals.
#[derive(Clone)]
pub enum Request {
    Develop(Wanted),
    /// Develops into an `Rgba8Unorm` texture of the tile's size on the engine's own device.
    Draw(Wanted, wgpu::Texture),
    /// Takes the totals. The engine's own totals are undefined until the next `begin`.
    Totals,
}

/// What has happened in an engine.
pub enum Polled {
    /// The engine did some work in this poll, and has more.
    Busy,
    /// The device or the pool is at work.
    Waiting,
    /// The oldest work in the engine's queue is proven to be in the totals.
    Played,
    /// The device dropped a submission, which has been submitted again.
    Retried,
    Developed(Developed),
    Totals(Film),
    /// A copy of the totals, and how many points they hold. The engine keeps its own totals.
    Snapshot(Film, u64),
    Idle,
}

/// Plays work into the totals of one tile at a time. Only `wait` blocks.
pub trait Engine: wgpu::WasmNotSend {
    fn hardware(&self) -> Hardware;

    /// The most cells that a tile may have under `plan`, or under any plan if that is `None`.
    fn max_cells(&self, room: Room, plan: Option<&Plan>) -> u64;

    /// Empties the totals and starts on `tile`. The engine must be idle.
    fn begin(&mut self, frame: &Frame, tile: &Tile) -> Result<()>;

    fn queue(&mut self, batches: Batches) -> Result<()>;

    /// Starts on `request`. The engine must be idle, unless it has a [`Pace`]: then the request
    /// follows the queued batches. No more may be queued until it is met.
    fn read(&mut self, request: Request) -> Result<()>;

    /// Gives up whatever is under way. The totals are undefined until the next `begin`.
    fn abandon(&mut self);

    /// Advances the work and reports what has happened. `now` is from any monotonic clock.
    fn poll(&mut self, now: Duration) -> Result<Polled>;

    /// Blocks until a poll may find something new, or for about `timeout`.
    fn wait(&self, timeout: Duration);

    /// The steps plotted by the tasks that count in this tile, as the walkers counted them.
    fn points(&self) -> u64;

    /// Whether the engine's device has failed for want of memory, which smaller tiles may cure.
    fn is_out_of_memory(&self) -> bool {
        false
    }

    fn pace(&self) -> Option<Pace> {
        None
    }

    /// Starts to copy the totals as they will be after the batches queued so far; false if the
    /// engine cannot. More batches may be queued straight away. A `read` cancels the copy.
    fn snapshot(&mut self, _: Room) -> bool {
        false
    }

    /// The time that the device has spent walking since the last call, where there are timestamps.
    /// The first call starts the timing. It waits for the device, so it is only for benchmarks.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "for the command line"))]
    fn take_walk_time(&mut self) -> Option<Duration> {
        None
    }

    /// Keeps little work in flight, since it may be abandoned for a new picture at any moment.
    fn expect_interruptions(&mut self) {}

    /// Compiles ahead what developing will need, while the engine plays.
    fn expect_developing(&mut self, _: &Wanted) {}

    /// Compiles ahead what an edit to the current game's numbers may need.
    fn expect_edits(&mut self) {}
}

impl Backend {
    pub(crate) const NAMED: [(&str, Self); 3] =
        [("auto", Self::Auto), ("gpu", Self::Gpu), ("cpu", Self::Cpu)];

    /// `auto`, `gpu` or `cpu`.
    pub fn name(self) -> &'static str {
        crate::words::name_of(&self, &Self::NAMED)
    }
}

impl std::fmt::Display for Hardware {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let note = if self.is_software_adapter { ", a software adapter" } else { "" };
        write!(f, "{}{note}", self.name)
    }
}
