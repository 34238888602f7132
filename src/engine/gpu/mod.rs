//! WGSL walkers that add atomically into storage buffers.

pub mod adapters;
mod compiler;
mod developer;
mod device;
#[cfg(test)]
pub mod faults;
mod gathered;
mod kernel;
mod kernels;
mod pacer;
mod player;
#[cfg(not(target_family = "wasm"))]
mod pruning;
mod records;
mod segments;
mod sequence;
mod slabs;
mod source;
mod stopwatch;
mod submission;
mod target;
#[cfg(test)]
mod tests;
mod totals;
mod upload;
mod variations;

pub use device::{Awaited, Gpu, OUT_OF_MEMORY, poll_once};

use super::{DeviceTime, Engine, Hardware, Polled, Request, Room};
use crate::error::{Error, Result};
use crate::film::{Developed, Film, Wanted};
use crate::plan::{Frame, Plan, Tile, Work, Workgroup};
use compiler::Compiler;
use developer::Developer;
use gathered::{Gathered, Purpose};
use kernels::Kernels;
use player::Player;
use rayon::ThreadPool;
use segments::WORKGROUP_SIZE;
use sequence::{Advance, Sequence, Step};
use std::sync::Arc;
use std::time::Duration;
use stopwatch::Stopwatch;
use submission::{Commands, Receipt};
use target::Target;
use totals::Totals;

/// A cell's totals take up to 40 bytes, and developing them takes some more.
const CELL_BYTES: f64 = 56.0;
/// A card does not say how much memory it has, and may crawl without an error when that runs out.
const ASSUMED_CARD_BYTES: u64 = 2 << 30;
/// Submissions take tens of milliseconds, so one that takes this long has hung.
const LONGEST_WAIT: Duration = Duration::from_secs(120);

pub struct GpuEngine {
    gpu: Gpu,
    compiler: Compiler,
    totals: Totals,
    /// They empty the tile, and go with whatever is submitted first.
    opening: Commands,
    player: Player,
    developer: Developer,
    reading: Option<Reading>,
    last_news: Duration,
}

#[expect(clippy::large_enum_variant, reason = "an engine has only one")]
enum Reading {
    Compiling(Wanted, Option<wgpu::Texture>),
    Running(Sequence<Purpose>, Gathered),
}

impl GpuEngine {
    /// Kernels are compiled on `pool`. The textbook one is for comparison: its totals can wrap.
    pub fn new(gpu: Gpu, pool: Option<Arc<ThreadPool>>, is_textbook: bool) -> Result<Self> {
        gpu.guarded(|| {
            Ok(Self {
                gpu: gpu.clone(),
                compiler: Compiler::new(&gpu, pool),
                totals: Totals::new(&gpu),
                opening: Commands::default(),
                player: Player::new(&gpu, Kernels::new(&gpu, is_textbook)),
                developer: Developer::new(&gpu),
                reading: None,
                last_news: Duration::ZERO,
            })
        })
    }

    fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.gpu.clone().guarded(|| work(self))
    }

    fn awaited(&self) -> Option<&Receipt> {
        match &self.reading {
            Some(Reading::Running(sequence, _)) => sequence.awaited(),
            _ => self.player.awaited(),
        }
    }

    fn start_reading(&mut self, mut steps: Vec<Step<Purpose>>, gathered: Gathered) -> Result<()> {
        let opening = std::mem::take(&mut self.opening);
        if !opening.clears.is_empty() {
            steps.insert(0, Step { commands: opening, purpose: Purpose::Nothing });
        }
        self.reading = Some(Reading::Running(Sequence::start(&self.gpu, steps)?, gathered));
        Ok(())
    }

    fn advance(&mut self, now: Duration) -> Result<Polled> {
        self.gpu
            .device
            .poll(wgpu::PollType::Poll)
            .map_err(|cause| Error::Gpu(cause.to_string()))?;
        let polled = match self.reading.take() {
            None => self.player.poll(&self.totals, &self.compiler, now)?,
            Some(Reading::Compiling(wanted, texture)) => {
                if !self.developer.is_ready(&self.compiler, &wanted) {
                    self.reading = Some(Reading::Compiling(wanted, texture));
                    return Ok(Polled::Waiting);
                }
                let steps = self.developer.steps(&self.totals, &wanted, texture.as_ref());
                let Totals { frame, tile, .. } = &self.totals;
                let on_host = Wanted { tone: wanted.tone.filter(|_| texture.is_none()), ..wanted };
                let blank =
                    Developed::blank(&on_host, frame.size.width as usize * tile.pixel_rows.len())?;
                self.start_reading(steps, Gathered::Developed(blank))?;
                Polled::Busy
            }
            Some(Reading::Running(mut sequence, mut gathered)) => {
                let polled = match sequence.advance(&self.gpu)? {
                    Advance::Done => return gathered.finish(),
                    Advance::Waiting => Polled::Waiting,
                    Advance::Retried => Polled::Retried,
                    Advance::Ran(purpose, read) => {
                        gathered.add(purpose, &read);
                        Polled::Busy
                    }
                };
                self.reading = Some(Reading::Running(sequence, gathered));
                polled
            }
        };
        Ok(polled)
    }
}

impl Engine for GpuEngine {
    fn hardware(&self) -> Hardware {
        self.gpu.hardware.clone()
    }

    fn workgroup(&self) -> Workgroup {
        let walkers = WORKGROUP_SIZE;
        Workgroup {
            walkers,
            flame_walkers: walkers,
            shares: 1,
            max_steps: self.gpu.target.max_chain_steps(),
        }
    }

    fn max_cells(&self, room: Room, _: Option<&Plan>) -> u64 {
        let is_card = self.gpu.device.adapter_info().device_type == wgpu::DeviceType::DiscreteGpu;
        let bytes = match room {
            Room::Free(_) if is_card => ASSUMED_CARD_BYTES,
            Room::Free(bytes) | Room::Given(bytes) => bytes,
        };
        let Target { slab_cells, most_slabs, .. } = self.gpu.target;
        (slab_cells * u64::from(most_slabs)).min((bytes as f64 / CELL_BYTES) as u64)
    }

    fn begin(&mut self, frame: &Frame, tile: &Tile) -> Result<()> {
        if tile.cell_count(frame) > self.max_cells(Room::Given(u64::MAX), None) {
            return Err(Error::Settings(format!(
                "one row of {} is too large for this adapter",
                frame.size
            )));
        }
        self.guarded(|Self { gpu, totals, opening, player, .. }| {
            // An earlier one that never went out is of no use now.
            *opening = Commands::default();
            totals.begin(gpu, frame, tile, opening);
            player.begin(opening);
            Ok(())
        })
    }

    fn queue(&mut self, work: Work) -> Result<()> {
        self.guarded(|Self { totals, opening, player, .. }| {
            player.queue(&work, totals, std::mem::take(opening))
        })
    }

    fn read(&mut self, request: Request) -> Result<()> {
        self.reading = Some(match request {
            Request::Develop(wanted) => Reading::Compiling(wanted, None),
            Request::Draw(wanted, texture) => Reading::Compiling(wanted, Some(texture)),
            Request::Totals => {
                let mut film = Film::default();
                film.reset(&self.totals.frame, &self.totals.tile);
                let steps = self.totals.read();
                return self.guarded(|engine| engine.start_reading(steps, Gathered::Totals(film)));
            }
        });
        Ok(())
    }

    fn abandon(&mut self) {
        // The device runs submissions in order, so what is left of these cannot harm later ones.
        self.reading = None;
        self.player.abandon();
    }

    fn poll(&mut self, now: Duration) -> Result<Polled> {
        let polled = self.guarded(|engine| engine.advance(now))?;
        let is_waiting = matches!(polled, Polled::Waiting);
        if !is_waiting || self.awaited().is_none() {
            self.last_news = now;
        } else if now.saturating_sub(self.last_news) > LONGEST_WAIT {
            return Err(Error::Gpu("the device does not answer".to_owned()));
        }
        let compiled =
            is_waiting && !self.compiler.workers.is_idle() && self.compiler.workers.run_one();
        Ok(if compiled { Polled::Busy } else { polled })
    }

    fn wait(&self, timeout: Duration) {
        let Some(receipt) = self.awaited() else { return self.compiler.workers.wait(timeout) };
        let (submission_index, timeout) = (Some(receipt.index.clone()), Some(timeout));
        let wait = || Ok(self.gpu.device.poll(wgpu::PollType::Wait { submission_index, timeout }));
        // The next poll finds what went wrong.
        if let Err(Error::Gpu(cause)) = self.gpu.guarded(wait) {
            self.gpu.fail(device::Failure::Other(cause));
        }
    }

    fn points(&self) -> u64 {
        self.player.points
    }

    fn take_device_time(&mut self) -> Option<DeviceTime> {
        let stopwatch = &mut self.player.stopwatch;
        *stopwatch = stopwatch.take().or_else(|| Stopwatch::new(&self.gpu));
        stopwatch.as_mut().map(|stopwatch| std::mem::take(&mut stopwatch.total))
    }

    fn expect_developing(&mut self, wanted: &Wanted) {
        self.developer.is_ready(&self.compiler, wanted);
    }

    fn expect_edits(&mut self) {
        self.player.prepare(&self.compiler);
    }
}
