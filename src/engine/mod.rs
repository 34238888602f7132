//! The two engines that play a plan, and how one is chosen.

pub mod cpu;
pub mod gpu;

use crate::error::Result;
use crate::film::{Film, ToneCurve};
use crate::plan::{Pass, Plan, Tile, Workgroup};
use std::ops::ControlFlow;
use std::sync::Arc;

/// Walkers beyond this distance are pulled back, so that a system with long tails stays finite.
const FARTHEST: f32 = 1e15;
/// As in flam3, a flame's walker gives up on a step after this many bad tries.
const MAX_BAD_STEPS: u32 = 5;
/// A walker's history packs three maps of this many bits into each of four words.
const HISTORY_BITS: u32 = 10;

/// Told of trials as they are finished, from any thread. A break abandons the pass.
pub type Progress<'a> = &'a (dyn Fn(u64) -> ControlFlow<()> + Sync);

/// For a pass that nobody follows.
pub const UNWATCHED: Progress = &|_| ControlFlow::Continue(());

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
    /// A graphics adapter that is emulated on the CPU.
    pub is_software_adapter: bool,
}

/// Plays passes into the totals of one tile at a time.
pub trait Engine {
    fn hardware(&self) -> Hardware;

    fn workgroup(&self) -> Workgroup;

    /// The most cells in a tile.
    fn max_cells(&self) -> u64;

    /// Empties the totals and turns to `tile` of `plan`.
    fn begin(&mut self, plan: &Arc<Plan>, tile: &Tile) -> Result<()>;

    /// Goes on with another plan of the same frame, keeping the totals.
    fn replan(&mut self, plan: &Arc<Plan>) -> Result<()>;

    fn tile(&self) -> &Tile;

    /// Puts the tile's totals in `film`. The engine's own are undefined until the next `begin`.
    fn take_totals(&mut self, film: &mut Film) -> Result<()>;

    /// Adds the part of `pass` that falls in the tile, and waits until that is done.
    fn play(&mut self, pass: &Pass, progress: Progress) -> Result<()>;

    /// The steps plotted by the chains that count in this tile, as the walkers counted them.
    fn points(&mut self) -> Result<u64>;

    /// The hits in each pixel of the tile, row by row.
    fn pixel_hits(&mut self) -> Result<Vec<u64>>;

    /// The hits in all of the tile's pixels.
    fn hits(&mut self) -> Result<u64>;

    /// The tile's pixels as sRGB with straight alpha, at the tone's depth.
    fn develop(&mut self, tone: &ToneCurve) -> Result<Vec<u8>>;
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
