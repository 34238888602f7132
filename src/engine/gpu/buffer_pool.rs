//! Reuses the buffers that submissions go through, since a large one costs a driver allocation.

use crate::engine::workers::lock;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock};
use wgpu::{Buffer, BufferUsages};

const MIN_BYTES: u64 = 4 << 10;
/// The oldest buffers are freed while the pool holds more than this.
const MAX_POOLED_BYTES: u64 = 256 << 20;

/// Empty while a buffer's mapping is pending; then whether the mapping succeeded.
pub type Mapped = Arc<OnceLock<bool>>;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// A buffer that the host writes. It comes from the pool already mapped.
    Upload,
    /// A buffer that the host reads.
    Download,
    Storage,
}

#[derive(Default)]
pub struct BufferPool(Mutex<VecDeque<Pooled>>);

struct Pooled {
    buffer: Buffer,
    /// An upload buffer is free once it is mapped again.
    mapped: Option<Mapped>,
}

impl Role {
    fn usage(self) -> BufferUsages {
        match self {
            Self::Upload => BufferUsages::MAP_WRITE | BufferUsages::COPY_SRC,
            Self::Download => BufferUsages::MAP_READ | BufferUsages::COPY_DST,
            Self::Storage => BufferUsages::STORAGE | BufferUsages::COPY_DST,
        }
    }
}

pub fn map(buffer: &Buffer, mode: wgpu::MapMode) -> Mapped {
    let mapped = Mapped::default();
    let on_map = mapped.clone();
    buffer.map_async(mode, .., move |result| _ = on_map.set(result.is_ok()));
    mapped
}

impl BufferPool {
    /// A buffer of at least `bytes`, which is not cleared.
    pub fn take(&self, device: &wgpu::Device, role: Role, bytes: u64) -> Buffer {
        let rounded = bytes.max(MIN_BYTES).next_power_of_two();
        let size = rounded.min(device.limits().max_buffer_size).max(bytes);
        let is_free = |Pooled { buffer, mapped }: &Pooled| {
            (buffer.size(), buffer.usage()) == (size, role.usage())
                && mapped.as_ref().is_none_or(|mapped| mapped.get() == Some(&true))
        };
        let mut pool = lock(&self.0);
        let found = pool.iter().rposition(is_free).and_then(|index| pool.remove(index));
        found.map(|pooled| pooled.buffer).unwrap_or_else(|| {
            device.create_buffer(&wgpu::BufferDescriptor {
                label: None,
                size,
                usage: role.usage(),
                mapped_at_creation: role == Role::Upload,
            })
        })
    }

    /// `buffer` must be unmapped. Submissions that use it may still be running.
    pub fn give_back(&self, buffer: Buffer) {
        let is_upload = buffer.usage() == Role::Upload.usage();
        let mapped = is_upload.then(|| map(&buffer, wgpu::MapMode::Write));
        let mut pool = lock(&self.0);
        pool.push_back(Pooled { buffer, mapped });
        while pool.iter().map(|pooled| pooled.buffer.size()).sum::<u64>() > MAX_POOLED_BYTES {
            pool.pop_front();
        }
    }
}
