//! Times compute passes on the device itself, where it has timestamps.
//!
//! Metal gives stale timestamps if they are resolved in the submission that writes them. So a pass's
//! timestamps are resolved by a later submission, made once the pass is known to have finished.

use super::buffer_pool::{Mapped, map};
use crate::trace::{self, Track};
use std::collections::VecDeque;
use std::time::Duration;
use wgpu::{Buffer, BufferUsages, Device, QUERY_RESOLVE_BUFFER_ALIGNMENT, QuerySet, Queue};

/// The size of the ring of timestamp pairs: more than can be in flight or unresolved at once.
const QUERY_PAIRS: u32 = 512;
/// Timestamps are resolved this many pairs at a time, to save submissions.
const PAIRS_PER_RESOLVE: usize = 32;
/// The name of the submissions whose time is summed.
pub const WALK: &str = "walk";

pub struct Stopwatch {
    queries: QuerySet,
    next_pair: u32,
    finished: Vec<Finished>,
    resolving: VecDeque<(Buffer, Mapped, Vec<Finished>)>,
    /// The trace's clock less the device's, in nanoseconds. No pass starts before it is submitted,
    /// so this is the least offset that allows for every pass so far.
    clock_offset: f64,
    last_end_nanoseconds: f64,
    pub walk_time: Duration,
}

/// A compute pass that is known to have finished.
pub struct Finished {
    /// The pair of timestamps that the pass wrote.
    pub pair: u32,
    pub name: &'static str,
    /// The time of submission on the trace's clock, if there is a trace.
    pub submitted: Option<Duration>,
}

impl Stopwatch {
    pub fn new(device: &Device) -> Option<Self> {
        let (ty, count) = (wgpu::QueryType::Timestamp, 2 * QUERY_PAIRS);
        device.features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| Self {
            queries: device.create_query_set(&wgpu::QuerySetDescriptor { label: None, ty, count }),
            next_pair: 0,
            finished: Vec::new(),
            resolving: VecDeque::new(),
            clock_offset: f64::MIN,
            last_end_nanoseconds: 0.0,
            walk_time: Duration::ZERO,
        })
    }

    /// The pair of timestamps for the next compute pass, and how the pass writes them.
    pub fn next_pair(&mut self) -> (u32, wgpu::ComputePassTimestampWrites<'_>) {
        self.next_pair = (self.next_pair + 1) % QUERY_PAIRS;
        let writes = wgpu::ComputePassTimestampWrites {
            query_set: &self.queries,
            beginning_of_pass_write_index: Some(2 * self.next_pair),
            end_of_pass_write_index: Some(2 * self.next_pair + 1),
        };
        (self.next_pair, writes)
    }

    pub fn note_finished(&mut self, pass: Finished) {
        self.finished.push(pass);
    }

    /// Records the timestamps that have come back, and asks for more if enough are waiting.
    pub fn poll(&mut self, device: &Device, queue: &Queue) {
        if self.finished.len() >= PAIRS_PER_RESOLVE {
            self.resolve(device, queue);
        }
        while let Some((buffer, _, passes)) =
            self.resolving.pop_front_if(|(_, mapped, _)| mapped.get().is_some())
        {
            let Ok(view) = buffer.get_mapped_range(..) else { continue };
            let pairs = view.chunks(QUERY_RESOLVE_BUFFER_ALIGNMENT as usize);
            let tick_nanoseconds = f64::from(queue.get_timestamp_period());
            for (pass, bytes) in passes.iter().zip(pairs) {
                let ticks: [u64; 2] = bytemuck::pod_read_unaligned(&bytes[..16]);
                self.record(pass, ticks.map(|ticks| ticks as f64 * tick_nanoseconds));
            }
        }
    }

    /// Waits for the device, and records every pass that is known to have finished.
    pub fn flush(&mut self, device: &Device, queue: &Queue) {
        if !self.finished.is_empty() {
            self.resolve(device, queue);
        }
        let timeout = Some(Duration::from_secs(5));
        // Timestamps that do not come in time are left for a later call.
        device.poll(wgpu::PollType::Wait { submission_index: None, timeout }).ok();
        self.poll(device, queue);
    }

    fn resolve(&mut self, device: &Device, queue: &Queue) {
        let size = QUERY_RESOLVE_BUFFER_ALIGNMENT * self.finished.len() as u64;
        let [resolved, download] = [
            BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC,
            BufferUsages::MAP_READ | BufferUsages::COPY_DST,
        ]
        .map(|usage| {
            let descriptor =
                wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false };
            device.create_buffer(&descriptor)
        });
        let mut encoder = device.create_command_encoder(&Default::default());
        for (place, Finished { pair, .. }) in (0..).zip(&self.finished) {
            let at = place * QUERY_RESOLVE_BUFFER_ALIGNMENT;
            encoder.resolve_query_set(&self.queries, 2 * pair..2 * pair + 2, &resolved, at);
        }
        encoder.copy_buffer_to_buffer(&resolved, 0, &download, 0, size);
        queue.submit([encoder.finish()]);
        let mapped = map(&download, wgpu::MapMode::Read);
        self.resolving.push_back((download, mapped, std::mem::take(&mut self.finished)));
    }

    /// `start` and `end` are in nanoseconds on the device's clock.
    fn record(&mut self, pass: &Finished, [start, end]: [f64; 2]) {
        // Some drivers take a pass's first timestamp before the previous pass has ended.
        let start = start.max(self.last_end_nanoseconds);
        // Some drivers offer timestamps, but leave them at zero.
        if end <= start {
            return;
        }
        self.last_end_nanoseconds = end;
        if pass.name == WALK {
            self.walk_time += Duration::from_nanos((end - start) as u64);
        }
        if let Some(submitted) = pass.submitted {
            self.clock_offset = self.clock_offset.max(submitted.as_nanos() as f64 - start);
            let on_trace = |time: f64| Duration::from_nanos((time + self.clock_offset) as u64);
            trace::record(Track::Gpu, pass.name, on_trace(start), on_trace(end));
        }
    }
}
