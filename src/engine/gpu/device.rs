//! A wgpu device whose failures come back as errors.

use super::adapters;
use crate::engine::Hardware;
use crate::error::{Error, Result};
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock};
use std::time::Duration;
use wgpu::{BindingType, Buffer, BufferBindingType, BufferUsages};

/// Submissions take tens of milliseconds, so one that takes this long has hung.
const LONGEST_WAIT: Duration = Duration::from_secs(120);

#[derive(Clone)]
pub struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub hardware: Hardware,
    /// The first failure that wgpu reported.
    failure: Arc<OnceLock<String>>,
    #[cfg(test)]
    fault: Arc<std::sync::Mutex<Option<Fault>>>,
}

/// A failure for tests to bring about.
#[cfg(test)]
#[derive(Clone, Copy)]
pub enum Fault {
    /// The device is destroyed when this many waits have passed.
    LossAtWait(u32),
    /// Buffers of more bytes than this are refused.
    MemoryOver(u64),
}

#[cfg(test)]
impl Gpu {
    pub fn inject(&self, fault: Fault) {
        *self.fault.lock().unwrap() = Some(fault);
    }

    /// Called before each wait, and with the size of each new buffer.
    fn strike(&self, buffer_bytes: Option<u64>) {
        match (&mut *self.fault.lock().unwrap(), buffer_bytes) {
            (Some(Fault::LossAtWait(0)), None) => self.device.destroy(),
            (Some(Fault::LossAtWait(waits)), None) => *waits -= 1,
            (Some(Fault::MemoryOver(most)), Some(bytes)) if bytes > *most => {
                self.failure.get_or_init(|| "out of memory".to_owned());
            }
            _ => {}
        }
    }
}

/// How a kernel uses a buffer.
#[derive(Clone, Copy)]
pub enum Access {
    Uniform,
    Read,
    Write,
}

impl Gpu {
    /// Asks for WebGPU's defaults, and for larger buffers and textures where the adapter has them.
    pub fn open(adapter: &wgpu::Adapter) -> Result<Self> {
        let offered = adapter.limits();
        let required_limits = wgpu::Limits {
            max_storage_buffer_binding_size: offered.max_storage_buffer_binding_size,
            max_buffer_size: offered.max_buffer_size,
            max_texture_dimension_2d: offered.max_texture_dimension_2d,
            ..wgpu::Limits::default()
        };
        let memory_hints = wgpu::MemoryHints::MemoryUsage;
        let descriptor =
            wgpu::DeviceDescriptor { required_limits, memory_hints, ..Default::default() };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))
            .map_err(|cause| Error::Gpu(format!("{}: {cause}", adapter.get_info().name)))?;
        let failure = Arc::new(OnceLock::new());
        let (on_error, on_loss) = (failure.clone(), failure.clone());
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            on_error.get_or_init(|| error.to_string());
        }));
        device.set_device_lost_callback(move |_, message| {
            on_loss.get_or_init(|| format!("the device was lost. {message}"));
        });
        Ok(Self {
            device,
            queue,
            hardware: adapters::describe(adapter),
            failure,
            #[cfg(test)]
            fault: Arc::default(),
        })
    }

    pub fn check(&self) -> Result<()> {
        self.failure.get().map_or(Ok(()), |cause| Err(Error::Gpu(cause.trim().to_owned())))
    }

    /// Waits for one submission, or for all.
    pub fn wait(&self, submission_index: Option<wgpu::SubmissionIndex>) -> Result<()> {
        #[cfg(test)]
        self.strike(None);
        self.check()?;
        let wait = wgpu::PollType::Wait { submission_index, timeout: Some(LONGEST_WAIT) };
        // wgpu panics if the driver reports a lost device during the wait.
        let polled = catch_unwind(AssertUnwindSafe(|| self.device.poll(wait)));
        self.check()?;
        match polled {
            Ok(Ok(_)) => Ok(()),
            Ok(Err(cause)) => Err(Error::Gpu(cause.to_string())),
            Err(_) => Err(Error::Gpu("the device was lost".to_owned())),
        }
    }

    pub fn submit(&self, record: impl FnOnce(&mut wgpu::CommandEncoder)) -> wgpu::SubmissionIndex {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        record(&mut encoder);
        self.queue.submit([encoder.finish()])
    }

    pub fn dispatch(
        &self,
        pipeline: &wgpu::ComputePipeline,
        bindings: &wgpu::BindGroup,
        [across, down]: [u32; 2],
    ) -> wgpu::SubmissionIndex {
        self.submit(|encoder| {
            let mut pass = encoder.begin_compute_pass(&Default::default());
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, bindings, &[]);
            pass.dispatch_workgroups(across, down, 1);
        })
    }

    pub fn buffer(&self, bytes: u64, usage: BufferUsages) -> Buffer {
        #[cfg(test)]
        self.strike(Some(bytes));
        let usage = usage | BufferUsages::COPY_DST;
        let descriptor =
            wgpu::BufferDescriptor { label: None, size: bytes, usage, mapped_at_creation: false };
        self.device.create_buffer(&descriptor)
    }

    pub fn storage(&self, bytes: u64) -> Buffer {
        self.buffer(bytes, BufferUsages::STORAGE | BufferUsages::COPY_SRC)
    }

    /// Replaces `buffer` with a zeroed one if it holds fewer than `bytes`; says whether it did.
    pub fn grow(&self, buffer: &mut Buffer, bytes: u64) -> bool {
        let too_small = buffer.size() < bytes;
        if too_small {
            buffer.destroy();
            *buffer = self.storage(bytes);
        }
        too_small
    }

    /// Makes the first `bytes` of `buffer` zero, growing it if need be.
    pub fn zero(&self, buffer: &mut Buffer, bytes: u64) {
        if !self.grow(buffer, bytes) {
            self.submit(|encoder| encoder.clear_buffer(buffer, 0, Some(bytes)));
        }
    }

    pub fn upload<T: bytemuck::Pod>(&self, items: &[T]) -> Result<Buffer> {
        // wgpu cannot bind an empty buffer.
        let one = [T::zeroed()];
        let contents = bytemuck::cast_slice(if items.is_empty() { &one } else { items });
        let buffer = self.storage(contents.len() as u64);
        self.check()?;
        self.queue.write_buffer(&buffer, 0, contents);
        Ok(buffer)
    }

    /// A uniform array of `length` items, which starts with as many of `items` as fit.
    pub fn upload_uniform<T: bytemuck::Pod>(&self, items: &[T], length: usize) -> Result<Buffer> {
        let buffer = self.buffer((length * size_of::<T>()) as u64, BufferUsages::UNIFORM);
        self.check()?;
        self.queue.write_buffer(
            &buffer,
            0,
            bytemuck::cast_slice(&items[..items.len().min(length)]),
        );
        Ok(buffer)
    }

    /// Copies some `items` of `source` to the host.
    pub fn read<T: bytemuck::Pod>(&self, source: &Buffer, items: Range<usize>) -> Result<Vec<T>> {
        let [offset, bytes] =
            [items.start, items.len()].map(|count| (count * size_of::<T>()) as u64);
        let staging = self.buffer(bytes, BufferUsages::MAP_READ);
        self.submit(|encoder| encoder.copy_buffer_to_buffer(source, offset, &staging, 0, bytes));
        // A failure to map shows below, as a range that cannot be had.
        staging.map_async(wgpu::MapMode::Read, .., |_| {});
        self.wait(None)?;
        let mapped = staging.get_mapped_range(..).map_err(|cause| Error::Gpu(cause.to_string()))?;
        Ok(bytemuck::pod_collect_to_vec(&mapped))
    }

    pub fn bind_layout(&self, accesses: &[Access]) -> wgpu::BindGroupLayout {
        let entry = |(binding, access): (u32, &Access)| {
            let ty = match access {
                Access::Uniform => BufferBindingType::Uniform,
                Access::Read => BufferBindingType::Storage { read_only: true },
                Access::Write => BufferBindingType::Storage { read_only: false },
            };
            wgpu::BindGroupLayoutEntry {
                binding,
                visibility: wgpu::ShaderStages::COMPUTE,
                ty: BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None },
                count: None,
            }
        };
        let entries: Vec<_> = (0..).zip(accesses).map(entry).collect();
        let descriptor = wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries };
        self.device.create_bind_group_layout(&descriptor)
    }

    pub fn bind(&self, layout: &wgpu::BindGroupLayout, buffers: &[&Buffer]) -> wgpu::BindGroup {
        let entries = (0..).zip(buffers).map(|(binding, buffer)| wgpu::BindGroupEntry {
            binding,
            resource: buffer.as_entire_binding(),
        });
        let entries: Vec<_> = entries.collect();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout,
            entries: &entries,
        })
    }

    pub fn compile(
        &self,
        source: String,
        entry_point: &str,
        layout: &wgpu::BindGroupLayout,
    ) -> wgpu::ComputePipeline {
        let label = Some(entry_point);
        let source = wgpu::ShaderSource::Wgsl(source.into());
        let module =
            self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label, source });
        let layout = self.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label,
            bind_group_layouts: &[Some(layout)],
            immediate_size: 0,
        });
        self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label,
            layout: Some(&layout),
            module: &module,
            entry_point: Some(entry_point),
            // The walk kernel clears its own patch, with all invocations at once.
            compilation_options: wgpu::PipelineCompilationOptions {
                zero_initialize_workgroup_memory: false,
                ..Default::default()
            },
            cache: None,
        })
    }
}
