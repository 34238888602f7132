//! Keeps the device supplied with walks, and submits again whatever it drops.
//!
//! Batches become a list of tasks on a worker thread. A list's waves are cut into dispatches as they
//! are submitted, and a submission takes as many as fit its time. A walker plays a step only if it
//! holds that step's ticket, so dispatches can be repeated, or cut shorter, and do just what was left
//! undone. `shaders/tickets.wgsl` is the device's half.
#![cfg_attr(
    target_family = "wasm",
    allow(clippy::arc_with_non_send_sync, reason = "buffers are `Send` on every other target")
)]

use super::buffer_pool::Role;
use super::compiler::Compiler;
use super::device::Gpu;
use super::gate::{Gate, MAX_DISPATCHES, Parameters};
use super::kernels::Kernels;
use super::pacer::{Completions, Pacer};
use super::records::Dispatch;
use super::sequence::Tries;
use super::span::Span;
use super::stopwatch::WALK;
use super::submission::{Commands, Launch, Receipt, bytes_of};
use super::tables::DeviceTables;
use super::tally::Tally;
use super::target::WORKGROUP_SIZE;
use super::task_list::TaskList;
use super::totals::DeviceTotals;
use crate::engine::workers::{Pending, Workers};
use crate::engine::{Pace, Polled};
use crate::error::Result;
use crate::plan::{Batches, Frame, Tile, WalkerKind};
use bytemuck::Zeroable;
use std::collections::VecDeque;
use std::num::NonZeroU64;
use std::sync::Arc;
use std::time::Duration;
use wgpu::{BindingResource, Buffer, BufferBinding};

/// WebGPU's alignment for binding a part of a storage buffer.
const BINDING_ALIGNMENT: u64 = 256;
/// A submission of few workgroups is slower than its steps suggest, since a GPU cannot hurry one
/// workgroup. So it ends once its dispatches have this many steps one after another.
const MAX_SERIAL_STEPS: f64 = 32_768.0;

pub struct WalkQueue {
    gpu: Gpu,
    kernels: Kernels,
    gate: Gate,
    tally: Tally,
    pub pacer: Pacer,
    /// The totals that the walks add to.
    pub totals: DeviceTotals,
    /// The tables of the latest plan.
    tables: Option<Arc<DeviceTables>>,
    /// The class of plan that the pacer's estimate holds for; see [`DeviceTables::speed_class`].
    speed_class: Option<u64>,
    /// In the latest list: the samples for each step, and the steps of its longest task.
    samples_per_step: f64,
    task_steps: f64,

    // Work moves through these three queues in order.
    preparing: VecDeque<Preparing>,
    ready: VecDeque<QueuedWalk>,
    in_flight: VecDeque<Submitted>,
    /// The clears and uploads that go with the next submission.
    transfers: Commands,
    /// How many more lists may be started before [`release`](Self::release), if that is limited.
    lists_before_hold: Option<usize>,
    /// The number of lists that are proven to have run, and that no poll has reported yet.
    played_lists: usize,
    tries: Tries,
}

struct Preparing {
    list: Pending<TaskList>,
    tables: Arc<DeviceTables>,
    /// Uploads that must be submitted with the list's first dispatch, or before it.
    transfers: Commands,
}

/// A wave of tasks whose list is on its way to the device.
struct UploadedWave {
    tables: Arc<DeviceTables>,
    walkers: WalkerKind,
    /// The list's tasks, and from `words_at` up to `end` their ranges and stratified points.
    buffer: Buffer,
    words_at: u64,
    end: u64,
    first_task: usize,
    /// Each task's steps.
    lengths: Vec<u32>,
}

enum QueuedWalk {
    Span(Arc<UploadedWave>, Span),
    /// Follows the last span of a list, with the list's buffer.
    EndOfList(Buffer),
}

struct Submitted {
    receipt: Receipt,
    serial: u32,
    transfers: Commands,
    entries: Vec<QueuedWalk>,
    workgroups: u32,
    steps: f64,
    serial_steps: f64,
}

impl WalkQueue {
    pub fn new(compiler: &Compiler) -> Self {
        let gpu = &compiler.gpu;
        Self {
            gpu: gpu.clone(),
            kernels: Kernels::new(compiler),
            gate: Gate::new(compiler),
            tally: Tally::new(gpu),
            pacer: Pacer::new(gpu.target.tuning.submission_time),
            totals: DeviceTotals::new(gpu),
            tables: None,
            speed_class: None,
            samples_per_step: WORKGROUP_SIZE.into(),
            task_steps: 0.0,
            preparing: VecDeque::new(),
            ready: VecDeque::new(),
            in_flight: VecDeque::new(),
            transfers: Commands::default(),
            lists_before_hold: None,
            played_lists: 0,
            tries: Tries::default(),
        }
    }

    /// Drops all queued work. Submissions run in order, so those in flight cannot harm later ones.
    pub fn abandon(&mut self) {
        self.preparing.clear();
        self.ready.clear();
        self.in_flight.clear();
        self.pacer.expect_new_picture();
        // The tables' upload may be among what is dropped here.
        (self.transfers, self.tables) = (Commands::default(), None);
        (self.lists_before_hold, self.played_lists) = (None, 0);
    }

    /// Empties the totals and starts on `tile`. The queue must be idle.
    pub fn begin(&mut self, frame: &Frame, tile: &Tile) {
        self.tally.reset();
        (self.transfers, self.tries) = (Commands::default(), Tries::default());
        self.totals.begin(&self.gpu, frame, tile, &mut self.transfers);
    }

    pub fn points(&self) -> u64 {
        self.tally.points
    }

    pub fn queue(&mut self, batches: Batches, workers: &Workers) {
        let mut transfers = Commands::default();
        let known = self.tables.take().filter(|tables| Arc::ptr_eq(&tables.plan, batches.plan()));
        let tables = known.unwrap_or_else(|| {
            let tables = DeviceTables::new(&self.gpu, batches.plan(), &mut transfers);
            if self.speed_class.replace(tables.speed_class()) != self.speed_class {
                self.pacer.expect_new_kernel();
                self.samples_per_step = f64::from(WORKGROUP_SIZE) / tables.step_cost;
            }
            self.pacer.expect_new_plan();
            // The kernels compile while the tasks are being listed.
            for &walkers in &tables.kinds {
                self.kernels.get(&tables, walkers, self.totals.page_count());
            }
            Arc::new(tables)
        });
        self.totals.expect(batches.samples, tables.level_unit);
        let slots = self.tally.prepare(&self.gpu, tables.walker_words, &mut self.transfers);
        let tile = self.totals.tile.clone();
        let list = workers.spawn(move || TaskList::new(batches, &tile, slots));
        self.preparing.push_back(Preparing { list, tables: tables.clone(), transfers });
        self.tables = Some(tables);
    }

    /// Precompiles kernels for edits, except for a flame, whose kernel depends on its variations.
    pub fn prepare_for_edits(&mut self) {
        if let Some(tables) = self.tables.as_ref().filter(|tables| tables.flame.is_none()) {
            self.kernels.prepare_for_edits(tables, self.totals.page_count());
        }
    }

    pub fn pace(&self) -> Pace {
        let in_samples = |steps: f64| steps * self.samples_per_step;
        Pace {
            samples_per_second: in_samples(self.pacer.throughput()),
            samples_at_once: in_samples(self.pacer.list_steps(self.task_steps)) as u64,
            samples_queued: in_samples(self.pacer.queued_steps()) as u64,
            report_delay: self.pacer.report_delay(),
        }
    }

    /// Batches that are queued from now on wait for [`release`](Self::release).
    pub fn hold(&mut self) {
        self.lists_before_hold = Some(self.preparing.len());
    }

    pub fn release(&mut self) {
        self.lists_before_hold = None;
    }

    /// Whether all work that is not held back has been submitted.
    pub fn is_submitted(&self) -> bool {
        self.lists_before_hold.unwrap_or(self.preparing.len()) == 0
            && self.ready.is_empty()
            && self.transfers.clears.is_empty()
    }

    /// Whether all work that is not held back is proven to be in the totals.
    pub fn is_played(&self) -> bool {
        self.is_submitted() && self.in_flight.is_empty() && self.played_lists == 0
    }

    /// Whether the next thing to submit is still on a worker thread.
    pub fn is_preparing(&self) -> bool {
        self.ready.is_empty() && self.lists_before_hold.unwrap_or(self.preparing.len()) > 0
    }

    /// The oldest submission in flight.
    pub fn awaited(&self) -> Option<&Receipt> {
        self.in_flight.front().map(|submitted| &submitted.receipt)
    }

    pub fn poll(&mut self, now: Duration) -> Result<Polled> {
        if !self.check_receipts(now)? {
            return Ok(Polled::Retried);
        }
        // Submit once a poll: a driver may block in the call, and the pacer needs the time after.
        let steps_in_flight = self.in_flight.iter().map(|submitted| submitted.steps).sum();
        if self.pacer.wants_more(self.in_flight.len(), steps_in_flight) && self.submit_next(now)? {
            return Ok(Polled::Busy);
        }
        if self.played_lists > 0 {
            self.played_lists -= 1;
            return Ok(Polled::Played);
        }
        let is_idle = self.is_played() && self.preparing.is_empty();
        Ok(if is_idle { Polled::Idle } else { Polled::Waiting })
    }

    /// Retires the submissions that have been reported. Says whether all of those ran.
    fn check_receipts(&mut self, now: Duration) -> Result<bool> {
        let mut report = Completions::default();
        while let Some(oldest) = self.in_flight.pop_front_if(|oldest| oldest.receipt.is_reported())
        {
            let Submitted { receipt, transfers, entries, workgroups, steps, serial_steps, .. } =
                oldest;
            let read = receipt.open(&self.gpu)?;
            let ran = read.as_ref().is_some_and(|read| self.tally.check(read.bytes(), workgroups));
            read.into_iter().for_each(|read| read.recycle(&self.gpu));
            if !ran {
                return self.take_back(transfers, entries).map(|()| false);
            }
            for entry in entries {
                if let QueuedWalk::EndOfList(buffer) = entry {
                    self.gpu.pool.give_back(buffer);
                    self.played_lists += 1;
                }
            }
            self.tries = Tries::default();
            report.submissions += 1;
            report.steps += steps;
            report.serial_steps += serial_steps;
        }
        report.is_drained = self.in_flight.is_empty();
        self.pacer.note_poll(now, report);
        Ok(true)
    }

    /// Puts the contents of a dropped submission, and of all after it, back at the head of the queue.
    fn take_back(&mut self, mut transfers: Commands, mut entries: Vec<QueuedWalk>) -> Result<()> {
        self.tries.another()?;
        self.pacer.note_dropped();
        for mut later in self.in_flight.drain(..) {
            transfers.append_transfers(later.transfers);
            entries.append(&mut later.entries);
        }
        transfers.append_transfers(std::mem::take(&mut self.transfers));
        self.transfers = transfers;
        entries.into_iter().rev().for_each(|entry| self.ready.push_front(entry));
        Ok(())
    }

    /// Makes the next list ready to submit, if it has been prepared and is not held back.
    fn start_list(&mut self) {
        let next = self.preparing.front().filter(|_| self.lists_before_hold != Some(0));
        let Some(mut list) = next.and_then(|next| next.list.take()) else { return };
        let Some(Preparing { tables, transfers, .. }) = self.preparing.pop_front() else { return };
        self.lists_before_hold = self.lists_before_hold.map(|lists| lists - 1);
        self.transfers.append_transfers(transfers);

        let words_at = (size_of_val(&list.tasks[..]) as u64).next_multiple_of(BINDING_ALIGNMENT);
        let points = list.point_sets.iter().map(|set| set.clone() as _);
        let mut end = words_at;
        let mut words = Vec::new();
        for bytes in [bytes_of(std::mem::take(&mut list.ranges))].into_iter().chain(points) {
            let length = (*bytes).as_ref().len() as u64;
            words.push((end, bytes));
            end += length;
        }
        let buffer = self.gpu.pool.take(&self.gpu.device, Role::Storage, end);
        let mut steps = 0;
        for wave in &list.waves {
            let tasks = &mut list.tasks[wave.tasks.clone()];
            self.tally.issue_tickets(tasks);
            let lengths: Vec<u32> = tasks.iter().map(|task| task.steps).collect();
            let Some(span) = Span::new(0..lengths.len(), 0..u32::MAX, &lengths) else { continue };
            steps += span.total_steps(&lengths);
            self.task_steps = f64::from(lengths[0]) * tables.step_cost;
            let (tables, buffer) = (tables.clone(), buffer.clone());
            let (walkers, first_task) = (wave.walkers, wave.tasks.start);
            let wave = UploadedWave { tables, walkers, buffer, words_at, end, first_task, lengths };
            self.ready.push_back(QueuedWalk::Span(Arc::new(wave), span));
        }
        if steps > 0 {
            self.samples_per_step = list.samples as f64 / (steps as f64 * tables.step_cost);
            self.transfers.upload(&buffer, 0, bytes_of(list.tasks));
            words.into_iter().for_each(|(at, bytes)| self.transfers.upload(&buffer, at, bytes));
        }
        self.ready.push_back(QueuedWalk::EndOfList(buffer));
    }

    /// Makes one submission; false if nothing could be submitted.
    fn submit_next(&mut self, now: Duration) -> Result<bool> {
        if !self.gate.is_compiled() {
            return Ok(false);
        }
        let mut parameters = self.gate.begin(self.in_flight.back().map(|last| last.serial));
        let (mut entries, mut launches) = (Vec::new(), Vec::<Launch>::new());
        let (budget, mut steps, mut serial_steps) = (self.pacer.submission_steps(), 0.0, 0.0);
        loop {
            if self.ready.is_empty() {
                self.start_list();
            }
            let (wave, span) = match self.ready.pop_front() {
                None => break,
                Some(QueuedWalk::Span(wave, span)) => (wave, span),
                Some(end) => {
                    entries.push(end);
                    continue;
                }
            };
            let DeviceTables { step_cost, limits, .. } = *wave.tables;
            let room = (budget - steps) / step_cost;
            let fits = launches.is_empty()
                || launches.len() < MAX_DISPATCHES
                    && serial_steps < MAX_SERIAL_STEPS
                    && span.fits_across(room, limits);
            let kernel = self.kernels.get(&wave.tables, wave.walkers, self.totals.page_count());
            let Some(pipeline) = kernel.get().filter(|_| fits) else {
                self.ready.push_front(QueuedWalk::Span(wave, span));
                break;
            };
            let (span, rest) = span.split(room, limits, &wave.lengths);
            rest.into_iter()
                .rev()
                .for_each(|rest| self.ready.push_front(QueuedWalk::Span(wave.clone(), rest)));
            steps += span.total_steps(&wave.lengths) as f64 * step_cost;
            serial_steps += span.steps.len() as f64 * step_cost;
            let bindings = self.bind(&wave, &span, &mut parameters);
            let workgroups = [span.tasks.len() as u32, 1];
            launches.push(Launch { pipeline: pipeline.clone(), bindings, workgroups });
            entries.push(QueuedWalk::Span(wave, span));
        }
        // Clears are submitted with the next walk, or alone if no walk is coming.
        let has_walks = !self.ready.is_empty() || self.is_preparing();
        if entries.is_empty() && (has_walks || self.transfers.clears.is_empty()) {
            return Ok(false);
        }
        let (transfers, serial) = (std::mem::take(&mut self.transfers), parameters.serial);
        let workgroups = launches.iter().map(|launch| launch.workgroups[0]).sum();
        let mut commands = Commands { name: WALK, launches, ..transfers.clone() };
        self.tally.add_proof(&mut commands);
        self.gate.finish(&self.gpu, parameters, &mut commands);
        #[cfg(test)]
        self.gpu.faults.on_walk(steps);
        if self.in_flight.is_empty() {
            self.pacer.note_started(now);
        }
        let receipt = commands.submit(&self.gpu)?;
        let submitted =
            Submitted { receipt, serial, transfers, entries, workgroups, steps, serial_steps };
        self.in_flight.push_back(submitted);
        Ok(true)
    }

    fn bind(
        &mut self,
        wave: &UploadedWave,
        span: &Span,
        parameters: &mut Parameters,
    ) -> wgpu::BindGroup {
        let dispatch = Dispatch {
            tables: wave.tables.layout(wave.walkers, &self.totals.tile, self.tally.walker_count()),
            first_task: (wave.first_task + span.tasks.start) as u32,
            first_slot: span.tasks.start as u32,
            first_step: span.steps.start,
            end_step: span.steps.end,
            ..Dispatch::zeroed()
        };
        let layout = self.kernels.layout(self.totals.page_count());
        let list = [0..wave.words_at, wave.words_at..wave.end].map(|bytes| {
            let (offset, size) = (bytes.start, NonZeroU64::new(bytes.end - bytes.start));
            BindingResource::Buffer(BufferBinding { buffer: &wave.buffer, offset, size })
        });
        let whole = [&wave.tables.maps, &wave.tables.words, &self.tally.buffer];
        let whole = whole.into_iter().chain(self.totals.pages.iter().flatten());
        let resources = self.gate.add(parameters, dispatch).into_iter().chain(list);
        self.gpu.bind(&layout, resources.chain(whole.map(Buffer::as_entire_binding)))
    }
}
