//! The GPU engine: WGSL walkers that add atomically into storage buffers.

pub mod adapters;
mod buffer_pool;
mod card_memory;
mod compiler;
mod developer;
mod device;
#[cfg(any(test, feature = "cli"))]
pub mod evaluator;
#[cfg(test)]
pub mod faults;
mod film_reader;
#[cfg(test)]
mod formula_tests;
mod gate;
mod kernels;
mod pacer;
mod pages;
#[cfg(not(target_family = "wasm"))]
mod pruning;
mod records;
mod sequence;
mod snapshot;
mod source;
mod span;
mod stopwatch;
mod submission;
mod tables;
mod tally;
mod target;
mod task_list;
#[cfg(test)]
mod tests;
mod totals;
mod variations;
mod walk_queue;
mod words;

pub use device::{Awaited, Gpu, poll_once};

use super::workers::{Workers, lock};
use super::{Engine, Hardware, Pace, Polled, Request, Room};
use crate::error::{Error, Result};
use crate::film::{Developed, Wanted};
use crate::plan::{Batches, Frame, Plan, Tile};
use crate::trace;
use compiler::Compiler;
use developer::{Developer, Output};
use film_reader::FilmReader;
use rayon::ThreadPool;
use sequence::{Advance, Sequence};
use snapshot::Snapshot;
use std::sync::Arc;
use std::time::Duration;
use stopwatch::Stopwatch;
use submission::Receipt;
use target::ShaderTarget;
use totals::DeviceTotals;
use walk_queue::WalkQueue;

/// A cell's totals take 40 bytes, and developing them takes some more.
pub const CELL_BYTES: u64 = 56;
/// The memory assumed for a card whose driver does not report it.
const ASSUMED_CARD_BYTES: u64 = 2 << 30;
/// Walkers, tasks, pipelines and the driver take about this much of a card besides the film.
const OTHER_CARD_BYTES: u64 = 256 << 20;
/// Submissions take tens of milliseconds, so one that takes this long has hung.
const LONGEST_WAIT: Duration = Duration::from_secs(120);
/// A wait on the device does not end when a worker finishes, and the pacer needs to know when a
/// submission was last seen running. So while walks are in flight, a wait is this short.
const WALKING_WAIT: Duration = Duration::from_millis(1);
/// Submissions in the window are this short, since a new picture waits behind two of them.
const INTERACTIVE_SUBMISSION_TIME: Duration = Duration::from_millis(5);

pub struct GpuEngine {
    gpu: Gpu,
    compiler: Compiler,
    /// Workers that list tasks and unpack films, to keep that work off the thread that submits.
    workers: Workers,
    /// Snapshots of the tile are read from this copy, where there is room for one.
    spare_totals: Option<DeviceTotals>,
    walks: WalkQueue,
    developer: Developer,
    reading: Option<Readback>,
    snapshot: Option<Snapshot>,
    last_news: Duration,
}

enum Readback {
    /// The request is waiting for earlier walks to be submitted, and for its kernels to compile.
    Requested(Request),
    Developing(Request, Sequence<Output>, Developed),
    Totals(FilmReader),
}

impl GpuEngine {
    /// Kernels are compiled on `pool`. The textbook kernel is for benchmarks: its totals can wrap.
    pub fn new(mut gpu: Gpu, pool: Option<Arc<ThreadPool>>, is_textbook: bool) -> Result<Self> {
        gpu.target.is_textbook = is_textbook;
        gpu.guarded(|| {
            if trace::now().is_some() {
                gpu.start_stopwatch();
            }
            let compiler = Compiler::new(&gpu, pool.clone());
            Ok(Self {
                gpu: gpu.clone(),
                workers: Workers::new(pool),
                spare_totals: None,
                walks: WalkQueue::new(&compiler),
                compiler,
                developer: Developer::new(&gpu),
                reading: None,
                snapshot: None,
                last_news: Duration::ZERO,
            })
        })
    }

    /// Quarters the submission time for each of the `failures` of earlier devices, which a driver
    /// may have reset for running too long.
    pub fn shorten_submissions(&mut self, failures: u32) {
        self.walks.pacer.limit_to(self.gpu.target.tuning.submission_time / 4u32.pow(failures));
    }

    /// The bytes that films may take on the device.
    fn film_bytes(&self, room: Room) -> u64 {
        let is_card = self.gpu.device.adapter_info().device_type == wgpu::DeviceType::DiscreteGpu;
        match (room, self.gpu.card_bytes) {
            // The host must still be able to hold the tile, for a snapshot or a checkpoint.
            (Room::Free(host), Some(card)) if is_card => {
                (card - OTHER_CARD_BYTES.min(card / 2)).min(host.max(ASSUMED_CARD_BYTES))
            }
            (Room::Free(_), None) if is_card => ASSUMED_CARD_BYTES,
            (Room::Free(bytes) | Room::Given(bytes), _) => bytes,
        }
    }

    /// The oldest submission that the engine is waiting for.
    fn awaited(&self) -> Option<&Receipt> {
        self.walks.awaited().or_else(|| match &self.reading {
            Some(Readback::Developing(_, sequence, _)) => sequence.awaited(),
            Some(Readback::Totals(reader)) => reader.awaited(),
            _ => self.snapshot.as_ref()?.awaited(),
        })
    }

    fn advance(&mut self, now: Duration) -> Result<Polled> {
        let Gpu { device, queue, stopwatch, .. } = &self.gpu;
        device.poll(wgpu::PollType::Poll).map_err(|cause| Error::Gpu(cause.to_string()))?;
        lock(stopwatch).iter_mut().for_each(|stopwatch| stopwatch.poll(device, queue));
        let walked = self.walks.poll(now)?;
        match walked {
            Polled::Busy | Polled::Waiting | Polled::Idle => {}
            Polled::Retried => {
                // A picture that was submitted behind the dropped walks lacks their points.
                self.reading = self.reading.take().map(|reading| match reading {
                    Readback::Developing(request, ..) => Readback::Requested(request),
                    reading => reading,
                });
                return Ok(walked);
            }
            _ => return Ok(walked),
        }
        let polled = match (self.reading.take(), &mut self.snapshot) {
            (Some(reading), _) => self.advance_reading(reading)?,
            (None, Some(snapshot)) => snapshot.poll(
                &self.gpu,
                &mut self.walks,
                self.spare_totals.as_mut(),
                &self.workers,
            )?,
            (None, None) => Polled::Waiting,
        };
        self.snapshot.take_if(|_| matches!(polled, Polled::Snapshot(..)));
        Ok(match (polled, walked) {
            (Polled::Waiting, Polled::Idle) if self.reading.is_some() => Polled::Waiting,
            // The caller need not wait for a snapshot before it queues more, or reads.
            (Polled::Waiting, walked) => walked,
            (polled, _) => polled,
        })
    }

    fn advance_reading(&mut self, mut reading: Readback) -> Result<Polled> {
        let polled = match &mut reading {
            Readback::Requested(Request::Totals) if self.walks.is_played() => {
                reading = Readback::Totals(FilmReader::start(&self.gpu, &self.walks.totals)?);
                Polled::Busy
            }
            Readback::Requested(request) => match self.start_developing(request)? {
                Some(developing) => {
                    reading = developing;
                    Polled::Busy
                }
                None => Polled::Waiting,
            },
            Readback::Developing(..) if !self.walks.is_played() => Polled::Waiting,
            Readback::Developing(_, sequence, developed) => match sequence.advance(&self.gpu)? {
                Advance::Done => return Ok(Polled::Developed(std::mem::take(developed))),
                Advance::Waiting => Polled::Waiting,
                Advance::Retried => Polled::Retried,
                Advance::Ran(output, read) => {
                    output.add_to(developed, read.bytes());
                    read.recycle(&self.gpu);
                    Polled::Busy
                }
            },
            Readback::Totals(reader) => match reader.poll(&self.gpu, &self.workers)? {
                Polled::Totals(film) => return film.check().map(|()| Polled::Totals(film)),
                polled => polled,
            },
        };
        self.reading = Some(reading);
        Ok(polled)
    }

    /// Starts developing right behind the last walk, without waiting for proof that the walk ran.
    fn start_developing(&mut self, request: &Request) -> Result<Option<Readback>> {
        let (wanted, texture) = match request {
            Request::Develop(wanted) => (wanted, None),
            Request::Draw(wanted, texture) => (wanted, Some(texture)),
            Request::Totals => return Ok(None),
        };
        if !self.developer.is_ready(&self.compiler, wanted) || !self.walks.is_submitted() {
            return Ok(None);
        }
        let steps = self.developer.steps(&self.walks.totals, wanted, texture);
        let DeviceTotals { frame, tile, .. } = &self.walks.totals;
        let on_host = Wanted { tone: wanted.tone.filter(|_| texture.is_none()), ..wanted.clone() };
        let blank = Developed::blank(&on_host, frame.size.width as usize * tile.pixel_rows.len())?;
        Ok(Some(Readback::Developing(request.clone(), Sequence::start(&self.gpu, steps)?, blank)))
    }

    /// Waits for the timestamps of all finished work, and gives the time spent on walks since the last call.
    fn flush_stopwatch(&self) -> Option<Duration> {
        let Gpu { device, queue, stopwatch, .. } = &self.gpu;
        let flush = |stopwatch: &mut Stopwatch| {
            stopwatch.flush(device, queue);
            std::mem::take(&mut stopwatch.walk_time)
        };
        self.gpu.guarded(|| Ok(lock(stopwatch).as_mut().map(flush))).ok()?
    }
}

impl Drop for GpuEngine {
    fn drop(&mut self) {
        if trace::now().is_some() {
            self.flush_stopwatch();
        }
    }
}

impl Engine for GpuEngine {
    fn hardware(&self) -> Hardware {
        self.gpu.hardware.clone()
    }

    fn is_out_of_memory(&self) -> bool {
        self.gpu.is_out_of_memory()
    }

    fn max_cells(&self, room: Room, _: Option<&Plan>) -> u64 {
        let ShaderTarget { page_cells, max_pages, .. } = self.gpu.target;
        (page_cells * u64::from(max_pages)).min(self.film_bytes(room) / CELL_BYTES)
    }

    fn begin(&mut self, frame: &Frame, tile: &Tile) -> Result<()> {
        if tile.cell_count(frame) > self.max_cells(Room::Given(u64::MAX), None) {
            let cause = format!("one row of {} is too large for this adapter", frame.size);
            return Err(Error::Settings(cause));
        }
        self.spare_totals = None;
        self.gpu.guarded(|| {
            self.walks.begin(frame, tile);
            Ok(())
        })
    }

    fn queue(&mut self, batches: Batches) -> Result<()> {
        self.gpu.guarded(|| {
            self.walks.queue(batches, &self.workers);
            Ok(())
        })
    }

    fn read(&mut self, request: Request) -> Result<()> {
        self.walks.release();
        (self.reading, self.snapshot) = (Some(Readback::Requested(request)), None);
        Ok(())
    }

    fn snapshot(&mut self, room: Room) -> bool {
        let totals = &self.walks.totals;
        let has_room = 2 * totals.cell_count() * CELL_BYTES <= self.film_bytes(room);
        if has_room && self.spare_totals.is_none() {
            self.spare_totals = self.gpu.if_memory_allows(|| totals.blank_copy(&self.gpu));
        }
        self.snapshot = Some(Snapshot::start(&mut self.walks));
        true
    }

    fn abandon(&mut self) {
        (self.reading, self.snapshot) = (None, None);
        self.workers.clear();
        self.walks.abandon();
    }

    fn poll(&mut self, now: Duration) -> Result<Polled> {
        let polled = self.gpu.clone().guarded(|| self.advance(now))?;
        let is_waiting = matches!(polled, Polled::Waiting);
        if !is_waiting || self.awaited().is_none() {
            self.last_news = now;
        } else if now.saturating_sub(self.last_news) > LONGEST_WAIT {
            return Err(Error::Gpu("the device does not answer".to_owned()));
        }
        // With no pool, the workers' tasks run here, one at each poll.
        let run_one = |workers: &Workers| !workers.is_idle() && workers.run_one();
        let worked = is_waiting && (run_one(&self.workers) || run_one(&self.compiler.workers));
        Ok(if worked { Polled::Busy } else { polled })
    }

    fn wait(&self, timeout: Duration) {
        let is_walking = self.walks.awaited().is_some() || self.walks.is_preparing();
        let timeout = if is_walking { timeout.min(WALKING_WAIT) } else { timeout };
        let Some(receipt) = self.awaited() else {
            let is_working = !self.workers.is_idle() || self.walks.is_preparing();
            return if is_working { &self.workers } else { &self.compiler.workers }.wait(timeout);
        };
        let (submission_index, timeout) = (Some(receipt.index.clone()), Some(timeout));
        let wait = || Ok(self.gpu.device.poll(wgpu::PollType::Wait { submission_index, timeout }));
        // The next poll finds what went wrong.
        if let Err(Error::Gpu(cause)) = self.gpu.guarded(wait) {
            self.gpu.fail(device::Failure::Other(cause));
        }
    }

    fn points(&self) -> u64 {
        self.walks.points()
    }

    fn pace(&self) -> Option<Pace> {
        Some(self.walks.pace())
    }

    fn take_walk_time(&mut self) -> Option<Duration> {
        self.gpu.start_stopwatch();
        self.flush_stopwatch()
    }

    fn expect_interruptions(&mut self) {
        self.walks.pacer.limit_to(INTERACTIVE_SUBMISSION_TIME);
    }

    fn expect_developing(&mut self, wanted: &Wanted) {
        self.developer.is_ready(&self.compiler, wanted);
    }

    fn expect_edits(&mut self) {
        self.walks.prepare_for_edits();
    }
}
