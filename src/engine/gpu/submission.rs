//! Submissions that prove on the device that they ran.
//!
//! A driver may kill a command buffer and report it finished, and wgpu gives each run of copies and
//! each compute pass a command buffer of its own. So each run of copies ends by copying a unique
//! number, the stamp, and each workgroup signs, by adding 1 to a counter, when it is done. Uploads
//! go through our own staging buffer, since no stamp could follow the copy behind `write_buffer`.

use super::buffer_pool::{Mapped, Role, map};
use super::device::{Gpu, lost};
use super::stopwatch::{Finished, Stopwatch};
use crate::engine::workers::lock;
use crate::error::Result;
use crate::trace::{self, Track};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;
use wgpu::Buffer;

const STAMP_BYTES: u64 = 8;
/// A receipt holds the two stamps, then the signatures, then what was read.
const SIGNATURES_AT: u64 = 2 * STAMP_BYTES;
const READS_AT: u64 = 3 * STAMP_BYTES;
/// Longer reads are cut into parts, so that the host can work on one while the next is copied. A
/// part and its receipt's header together fit a pooled buffer of 8 MiB.
pub const MAX_READ_BYTES: u64 = (8 << 20) - 256;

/// Stamps do not start at a small number, which recycled memory might hold by chance.
static NEXT_STAMP: AtomicU64 = AtomicU64::new(0x9e37_79b9_7f4a_7c15);

pub type Bytes = Arc<dyn AsRef<[u8]> + Send + Sync>;

/// One submission's commands, in the order in which they run.
#[derive(Clone, Default)]
pub struct Commands {
    /// What a trace calls the submission.
    pub name: &'static str,
    /// Buffers to clear, each with the number of leading bytes to zero.
    pub clears: Vec<(Buffer, u64)>,
    pub uploads: Vec<Upload>,
    pub copies: Vec<BufferCopy>,
    pub launches: Vec<Launch>,
    /// A counter to which each finished workgroup adds 1. Without one, the caller must check by
    /// other means that the dispatches ran.
    pub signatures: Option<Buffer>,
    pub fill: Option<Fill>,
    pub reads: Vec<(Buffer, Range<u64>)>,
}

#[derive(Clone)]
pub struct Upload {
    pub bytes: Bytes,
    pub to: Buffer,
    pub at: u64,
}

#[derive(Clone)]
pub struct BufferCopy {
    pub from: Buffer,
    pub bytes: Range<u64>,
    pub to: Buffer,
    pub at: u64,
}

/// A copy to some whole rows of a texture.
#[derive(Clone)]
pub struct Fill {
    pub from: Buffer,
    pub row_bytes: u32,
    pub texture: wgpu::Texture,
    pub rows: Range<u32>,
}

/// One dispatch of a kernel.
#[derive(Clone)]
pub struct Launch {
    pub pipeline: wgpu::ComputePipeline,
    pub bindings: wgpu::BindGroup,
    /// The number of workgroups in x and in y.
    pub workgroups: [u32; 2],
}

pub struct Receipt {
    pub index: wgpu::SubmissionIndex,
    download: Buffer,
    mapped: Mapped,
    read_bytes: u64,
    stamp: u64,
    signatures: Option<u32>,
    name: &'static str,
    /// The time of submission on the trace's clock, if there is a trace.
    submitted: Option<Duration>,
    timestamp_pair: Option<u32>,
}

/// The bytes of a submission's reads, end to end.
pub struct ReadBack {
    view: wgpu::BufferView,
    buffer: Buffer,
    length: u64,
}

struct Items<T>(Vec<T>);

impl<T: bytemuck::Pod> AsRef<[u8]> for Items<T> {
    fn as_ref(&self) -> &[u8] {
        bytemuck::cast_slice(&self.0)
    }
}

pub fn bytes_of<T: bytemuck::Pod + Send + Sync>(items: Vec<T>) -> Bytes {
    Arc::new(Items(items))
}

/// A number that no other call gives.
pub fn unique_stamp() -> u64 {
    NEXT_STAMP.fetch_add(1, Ordering::Relaxed)
}

impl Upload {
    fn bytes(&self) -> &[u8] {
        (*self.bytes).as_ref()
    }
}

impl Commands {
    pub fn named(name: &'static str) -> Self {
        Self { name, ..Self::default() }
    }

    pub fn upload(&mut self, to: &Buffer, at: u64, bytes: Bytes) {
        self.uploads.push(Upload { bytes, to: to.clone(), at });
    }

    /// A new storage buffer that these commands fill with `items`.
    pub fn upload_storage<T: bytemuck::Pod + Send + Sync>(
        &mut self,
        gpu: &Gpu,
        items: Vec<T>,
    ) -> Buffer {
        let buffer = gpu.storage(size_of_val(&items[..]) as u64);
        self.upload(&buffer, 0, bytes_of(items));
        buffer
    }

    /// Adds the clears and the uploads of `later` after these.
    pub fn append_transfers(&mut self, mut later: Self) {
        self.clears.append(&mut later.clears);
        self.uploads.append(&mut later.uploads);
    }

    pub fn read_bytes(&self) -> u64 {
        self.reads.iter().map(|(_, bytes)| bytes.end - bytes.start).sum()
    }

    pub fn submit(&self, gpu: &Gpu) -> Result<Receipt> {
        let _span = trace::span("submit");
        let (stamp, read_bytes) = (unique_stamp(), self.read_bytes());
        let staging = self.staged(gpu, stamp)?;
        let download = gpu.pool.take(&gpu.device, Role::Download, READS_AT + read_bytes);
        let workgroups = |launch: &Launch| launch.workgroups[0] * launch.workgroups[1];
        let signatures =
            self.signatures.as_ref().map(|_| self.launches.iter().map(workgroups).sum());
        gpu.check()?;

        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        #[cfg(not(test))]
        let (before, launches, after) = (true, self.launches.clone(), true);
        #[cfg(test)]
        let (before, launches, after) = gpu.faults.on_submit(gpu, self);
        if before {
            self.record_before(&mut encoder, &staging);
            encoder.copy_buffer_to_buffer(&staging, 0, &download, 0, STAMP_BYTES);
        }
        let pair = (!launches.is_empty()).then(|| record_pass(gpu, &mut encoder, &launches));
        if after {
            self.record_after(&mut encoder, &download);
            encoder.copy_buffer_to_buffer(&staging, 0, &download, STAMP_BYTES, STAMP_BYTES);
        }
        let (commands, submitted) = (encoder.finish(), trace::now());
        let index = gpu.queue.submit([commands]);
        gpu.pool.give_back(staging);
        Ok(Receipt {
            index,
            mapped: map(&download, wgpu::MapMode::Read),
            download,
            read_bytes,
            stamp,
            signatures,
            name: self.name,
            submitted,
            timestamp_pair: pair.flatten(),
        })
    }

    /// A staging buffer that holds the stamp and then the uploads.
    fn staged(&self, gpu: &Gpu, stamp: u64) -> Result<Buffer> {
        let stamp = stamp.to_ne_bytes();
        let parts = || [&stamp[..]].into_iter().chain(self.uploads.iter().map(Upload::bytes));
        let length = parts().map(|part| part.len() as u64).sum();
        let buffer = gpu.pool.take(&gpu.device, Role::Upload, length);
        let (mut view, mut at) = (buffer.get_mapped_range_mut(..length).map_err(|_| lost())?, 0);
        for part in parts() {
            view.slice(at..at + part.len()).copy_from_slice(part);
            at += part.len();
        }
        drop(view);
        buffer.unmap();
        Ok(buffer)
    }

    fn record_before(&self, encoder: &mut wgpu::CommandEncoder, staging: &Buffer) {
        for (buffer, bytes) in &self.clears {
            encoder.clear_buffer(buffer, 0, Some(*bytes));
        }
        if let Some(signatures) = &self.signatures {
            encoder.clear_buffer(signatures, 0, None);
        }
        let mut from = STAMP_BYTES;
        for upload in &self.uploads {
            let length = upload.bytes().len() as u64;
            encoder.copy_buffer_to_buffer(staging, from, &upload.to, upload.at, length);
            from += length;
        }
        for BufferCopy { from, bytes, to, at } in &self.copies {
            encoder.copy_buffer_to_buffer(from, bytes.start, to, *at, bytes.end - bytes.start);
        }
    }

    fn record_after(&self, encoder: &mut wgpu::CommandEncoder, download: &Buffer) {
        if let Some(Fill { from, row_bytes, texture, rows }) = &self.fill {
            let bytes_per_row = Some(*row_bytes);
            let layout = wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() };
            let origin = wgpu::Origin3d { y: rows.start, ..wgpu::Origin3d::ZERO };
            encoder.copy_buffer_to_texture(
                wgpu::TexelCopyBufferInfo { buffer: from, layout },
                wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() },
                wgpu::Extent3d { height: rows.len() as u32, ..texture.size() },
            );
        }
        if let Some(signatures) = &self.signatures {
            encoder.copy_buffer_to_buffer(signatures, 0, download, SIGNATURES_AT, 4);
        }
        let mut at = READS_AT;
        for (buffer, bytes) in &self.reads {
            let length = bytes.end - bytes.start;
            encoder.copy_buffer_to_buffer(buffer, bytes.start, download, at, length);
            at += length;
        }
    }
}

/// Gives the pair of timestamps that the pass writes, if it is timed.
fn record_pass(gpu: &Gpu, encoder: &mut wgpu::CommandEncoder, launches: &[Launch]) -> Option<u32> {
    let mut stopwatch = lock(&gpu.stopwatch);
    let (pair, timestamp_writes) = stopwatch.as_mut().map(Stopwatch::next_pair).unzip();
    let mut pass =
        encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes });
    for Launch { pipeline, bindings, workgroups: [across, down] } in launches {
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, bindings, &[]);
        pass.dispatch_workgroups(*across, *down, 1);
    }
    pair
}

impl Receipt {
    /// Whether the device had reported the end of the submission by its last poll.
    pub fn is_reported(&self) -> bool {
        self.mapped.get().is_some()
    }

    /// Call only once `is_reported` is true. `None` if the driver dropped any of the submission.
    pub fn open(self, gpu: &Gpu) -> Result<Option<ReadBack>> {
        let is_mapped = self.mapped.get() == Some(&true);
        let view =
            is_mapped.then(|| self.download.get_mapped_range(..READS_AT + self.read_bytes).ok());
        let view = view.flatten().ok_or_else(lost)?;
        if let Some((submitted, now)) = self.submitted.zip(trace::now()) {
            trace::record(Track::InFlight, self.name, submitted, now);
        }
        let is_stamped =
            view[..SIGNATURES_AT as usize] == *[self.stamp.to_ne_bytes(); 2].as_flattened();
        let signed = bytemuck::pod_read_unaligned::<u32>(&view[SIGNATURES_AT as usize..][..4]);
        if !is_stamped || self.signatures.is_some_and(|due| due != signed) {
            return Ok(None);
        }
        if let Some((stopwatch, pair)) = lock(&gpu.stopwatch).as_mut().zip(self.timestamp_pair) {
            stopwatch.note_finished(Finished { pair, name: self.name, submitted: self.submitted });
        }
        Ok(Some(ReadBack { view, buffer: self.download, length: self.read_bytes }))
    }
}

impl ReadBack {
    pub fn bytes(&self) -> &[u8] {
        &self.view[READS_AT as usize..][..self.length as usize]
    }

    /// Lets a later submission use the buffer.
    pub fn recycle(self, gpu: &Gpu) {
        drop(self.view);
        self.buffer.unmap();
        gpu.pool.give_back(self.buffer);
    }
}

pub fn items<T: bytemuck::Pod>(bytes: &[u8]) -> impl Iterator<Item = T> {
    bytes.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned)
}
