//! A GPU with one queue, which keeps time and moves only the bytes that the host's logic depends on.

use crate::walk::WalkKernel;
use std::ops::Range;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use wgpu::BufferUsages;

const LATENCY: Duration = Duration::from_micros(100);
/// Copies within the device are charged as much as those across the bus.
const COPIED_BYTES_PER_SECOND: f64 = 12e9;
const CLEARED_BYTES_PER_SECOND: f64 = 500e9;
/// The rate of every kernel but the walk.
const WORKGROUPS_PER_SECOND: f64 = 1e8;
/// The workgroups that an H100 runs at once. Fewer take as long as this many.
const RESIDENT_WORKGROUPS: u64 = 1056;
/// The counters that the host reads lie within these first bytes of their buffers.
const COUNTER_BYTES: usize = 4096;

#[derive(Clone, Copy, Debug)]
pub struct Speeds {
    pub points_per_second: f64,
    /// If there is one, the ends of submissions are reported only at its multiples.
    pub report_interval: Option<Duration>,
}

#[derive(Debug)]
pub struct Memory {
    pub bytes: Mutex<Vec<u8>>,
    usage: BufferUsages,
    /// When the host can know that the last submission to use it has ended.
    free_at: Mutex<Instant>,
}

/// A buffer from some byte on.
pub type Binding = (Arc<Memory>, usize);

#[derive(Clone, Debug)]
pub enum Kernel {
    Walk(Arc<WalkKernel>),
    Other,
}

#[derive(Debug)]
pub enum Command {
    Clear(Arc<Memory>, Range<usize>),
    Copy { from: Binding, to: Binding, length: usize },
    Dispatch { kernel: Kernel, bindings: Vec<Binding>, workgroups: u32 },
}

pub struct Simulator {
    speeds: Speeds,
    epoch: Instant,
    /// When all that has been submitted will have ended.
    idle_at: Instant,
    /// When each submission is reported.
    reports: Vec<Instant>,
    mappings: Vec<(Instant, Box<dyn FnOnce() + Send>)>,
}

impl std::fmt::Debug for Simulator {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.speeds.fmt(f)
    }
}

impl Memory {
    /// Whatever large part of a film is read back has hits in every cell, so that the host pays in
    /// full for unpacking it.
    pub fn new(size: usize, usage: BufferUsages) -> Arc<Self> {
        let is_for_film = usage.contains(BufferUsages::MAP_READ) && size > 1 << 20;
        let bytes = if is_for_film { [1, 0, 0, 0].repeat(size / 4) } else { vec![0; size] };
        Arc::new(Self { bytes: Mutex::new(bytes), usage, free_at: Mutex::new(Instant::now()) })
    }

    pub fn add_to_word(&self, word: usize, amount: u32) -> bool {
        let mut bytes = self.bytes.lock().unwrap();
        let word = &mut bytes.as_chunks_mut().0[word];
        let (sum, has_wrapped) = u32::from_ne_bytes(*word).overflowing_add(amount);
        *word = sum.to_ne_bytes();
        has_wrapped
    }
}

impl Simulator {
    pub fn new(speeds: Speeds) -> Self {
        let now = Instant::now();
        Self { speeds, epoch: now, idle_at: now, reports: Vec::new(), mappings: Vec::new() }
    }

    /// Gives the submission's index.
    pub fn submit(&mut self, commands: &[Command]) -> u64 {
        let seconds: f64 = commands.iter().map(|command| self.run(command)).sum();
        self.idle_at =
            self.idle_at.max(Instant::now() + LATENCY) + Duration::from_secs_f64(seconds);
        let reported = self.speeds.report_interval.map_or(self.idle_at, |interval| {
            let ticks = (self.idle_at - self.epoch).div_duration_f64(interval).ceil();
            self.epoch + interval.mul_f64(ticks)
        });
        for command in commands {
            if let Command::Copy { from, to, .. } = command {
                [from, to]
                    .iter()
                    .for_each(|(memory, _)| *memory.free_at.lock().unwrap() = reported);
            }
        }
        self.reports.push(reported);
        self.reports.len() as u64 - 1
    }

    /// Has the command's effect at once, and gives the seconds that it would take.
    fn run(&self, command: &Command) -> f64 {
        match command {
            Command::Clear(memory, bytes) => {
                memory.bytes.lock().unwrap()[bytes.clone()]
                    .iter_mut()
                    .take(COUNTER_BYTES)
                    .for_each(|byte| *byte = 0);
                bytes.len() as f64 / CLEARED_BYTES_PER_SECOND
            }
            &Command::Copy { from: (ref from, start), to: (ref to, at), length } => {
                if from.usage.contains(BufferUsages::MAP_WRITE) || length <= COUNTER_BYTES {
                    let source = from.bytes.lock().unwrap();
                    to.bytes.lock().unwrap()[at..][..length]
                        .copy_from_slice(&source[start..][..length]);
                }
                length as f64 / COPIED_BYTES_PER_SECOND
            }
            Command::Dispatch { kernel: Kernel::Walk(walk), bindings, workgroups } => {
                let (points, longest) = walk.run(bindings, *workgroups);
                points.max(longest * RESIDENT_WORKGROUPS) as f64 / self.speeds.points_per_second
            }
            Command::Dispatch { kernel: Kernel::Other, bindings, workgroups } => {
                // The last binding of a kernel that develops counts its finished workgroups.
                bindings[bindings.len() - 1].0.add_to_word(0, *workgroups);
                f64::from(*workgroups) / WORKGROUPS_PER_SECOND
            }
        }
    }

    pub fn map(&mut self, memory: &Memory, on_mapped: Box<dyn FnOnce() + Send>) {
        self.mappings.push((*memory.free_at.lock().unwrap(), on_mapped));
    }

    /// When the submission of this index, or else the last, is reported.
    pub fn report_time(&self, index: Option<u64>) -> Instant {
        let reported = index.map_or(self.reports.last(), |index| self.reports.get(index as usize));
        reported.copied().unwrap_or(self.epoch)
    }

    pub fn report(&mut self) {
        let now = Instant::now();
        self.mappings
            .extract_if(.., |(time, _)| *time <= now)
            .for_each(|(_, on_mapped)| on_mapped());
    }
}
