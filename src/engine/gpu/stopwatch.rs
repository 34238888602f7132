//! Times dispatches on the device itself, where it has timestamps.

use super::device::Gpu;
use crate::engine::DeviceTime;
use std::time::Duration;
use wgpu::{Buffer, BufferUsages, QuerySet};

/// The device runs submissions in order, so one pair of timestamps serves them all.
#[derive(Clone)]
pub struct Stopwatch {
    queries: QuerySet,
    /// When the last dispatch began and ended.
    pub ticks: Buffer,
    nanoseconds_per_tick: f64,
    last_end: Option<u64>,
    pub total: DeviceTime,
}

impl Stopwatch {
    pub const BYTES: u64 = 16;

    pub fn new(gpu: &Gpu) -> Option<Self> {
        let descriptor =
            wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count: 2 };
        gpu.device.features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| Self {
            queries: gpu.device.create_query_set(&descriptor),
            ticks: gpu.buffer(Self::BYTES, BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC),
            nanoseconds_per_tick: gpu.queue.get_timestamp_period().into(),
            last_end: None,
            total: DeviceTime::default(),
        })
    }

    pub fn writes(&self) -> wgpu::ComputePassTimestampWrites<'_> {
        wgpu::ComputePassTimestampWrites {
            query_set: &self.queries,
            beginning_of_pass_write_index: Some(0),
            end_of_pass_write_index: Some(1),
        }
    }

    pub fn resolve(&self, encoder: &mut wgpu::CommandEncoder) {
        encoder.resolve_query_set(&self.queries, 0..2, &self.ticks, 0);
    }

    /// The time until the next dispatch is not the walk's.
    pub fn pause(&mut self) {
        self.last_end = None;
    }

    pub fn record(&mut self, [start, end]: [u64; 2]) {
        let time =
            |ticks: u64| Duration::from_nanos((ticks as f64 * self.nanoseconds_per_tick) as u64);
        let last_end = self.last_end.replace(end).unwrap_or(start);
        self.total.busy += time(end.saturating_sub(start.max(last_end)));
        self.total.idle += time(start.saturating_sub(last_end));
    }
}
