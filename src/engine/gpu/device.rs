//! A wgpu device whose failures come back as errors.

use super::buffer_pool::BufferPool;
use super::stopwatch::Stopwatch;
use super::target::{ATOMIC_64, ShaderTarget};
use super::{adapters, card_memory};
use crate::engine::Hardware;
use crate::engine::workers::lock;
use crate::error::{Error, Result};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::pin::Pin;
use std::sync::{Arc, Mutex, OnceLock};
use std::task::{Context, Poll, Waker};
use wgpu::{BindingResource, BindingType, Buffer, BufferBindingType, BufferUsages, ErrorFilter};

/// A wgpu future. A browser resolves it later; a native driver, at once.
pub trait Later<T>: Future<Output = T> + wgpu::WasmNotSend {}
impl<T, F: Future<Output = T> + wgpu::WasmNotSend> Later<T> for F {}

pub type Awaited<T> = Pin<Box<dyn Later<T>>>;

/// Polls with no waker, so the caller must poll again if the future is pending.
pub fn poll_once<T>(future: &mut Awaited<T>) -> Poll<T> {
    future.as_mut().poll(&mut Context::from_waker(Waker::noop()))
}

#[derive(Clone)]
pub struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub hardware: Hardware,
    pub(super) target: ShaderTarget,
    /// What this process may use of the device's own memory, if the driver says.
    pub(super) card_bytes: Option<u64>,
    pub(super) pool: Arc<BufferPool>,
    /// While this holds a stopwatch, every compute pass is timed.
    pub(super) stopwatch: Arc<Mutex<Option<Stopwatch>>>,
    /// The device's first failure; later ones are ignored.
    failure: Arc<OnceLock<Failure>>,
    /// Error scopes that have not answered yet.
    scopes: Arc<Mutex<Vec<Awaited<Option<wgpu::Error>>>>>,
    #[cfg(test)]
    pub faults: Arc<super::faults::Faults>,
}

pub(super) enum Failure {
    OutOfMemory,
    Other(String),
}

/// How a kernel uses a buffer.
#[derive(Clone, Copy)]
pub enum Access {
    Uniform,
    Read,
    Write,
}

const LOST: &str = "the device was lost";

impl From<wgpu::Error> for Failure {
    fn from(error: wgpu::Error) -> Self {
        match error {
            wgpu::Error::OutOfMemory { .. } => Self::OutOfMemory,
            // Only the first failure is kept, and with none before it only a loss makes objects
            // invalid. The loss itself may not be reported until the next poll.
            _ if error.to_string().contains("label is invalid") => Self::Other(LOST.to_owned()),
            _ => Self::Other(error.to_string().trim().to_owned()),
        }
    }
}

impl Gpu {
    /// Requests only the features and limits that are used. If the adapter cannot run the kernels,
    /// the device is only for drawing.
    pub async fn open(adapter: &wgpu::Adapter) -> Result<Self> {
        // A 64-bit integer is of use only with its atomics, so each set comes whole or not at all.
        let used = [ATOMIC_64, wgpu::Features::TIMESTAMP_QUERY].into_iter().filter(|&features| {
            adapters::can_play(adapter) && adapter.features().contains(features)
        });
        let descriptor = wgpu::DeviceDescriptor {
            required_features: used.fold(wgpu::Features::empty(), wgpu::Features::union),
            required_limits: adapters::used_limits(adapter),
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let (device, queue) = (adapter.request_device(&descriptor).await)
            .map_err(|cause| Error::Gpu(format!("{}: {cause}", adapter.get_info().name)))?;
        let gpu =
            Self { card_bytes: card_memory::budget(adapter), ..Self::borrow(&device, &queue)? };
        let (on_error, on_loss) = (gpu.failure.clone(), gpu.failure.clone());
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            on_error.get_or_init(|| error.into());
        }));
        device.set_device_lost_callback(move |_, message| {
            let cause = format!("{LOST}. {message}");
            on_loss.get_or_init(|| Failure::Other(cause.trim().to_owned()));
        });
        Ok(gpu)
    }

    /// Wraps the caller's device, and leaves its error and loss handlers as they are.
    pub fn borrow(device: &wgpu::Device, queue: &wgpu::Queue) -> Result<Self> {
        Ok(Self {
            target: ShaderTarget::of(device)?,
            device: device.clone(),
            queue: queue.clone(),
            hardware: adapters::describe_info(device.adapter_info()),
            card_bytes: None,
            pool: Arc::default(),
            stopwatch: Arc::default(),
            failure: Arc::default(),
            scopes: Arc::default(),
            #[cfg(test)]
            faults: Arc::default(),
        })
    }

    /// This device with pages so small that `cells` take several; `None` if it binds only one.
    #[cfg(feature = "cli")]
    pub fn with_pages_for(&self, cells: u64) -> Option<Self> {
        let pages = self.target.max_pages.min(4);
        let page_cells = cells.div_ceil(pages.into()).next_power_of_two();
        (page_cells < cells)
            .then(|| Self { target: ShaderTarget { page_cells, ..self.target }, ..self.clone() })
    }

    pub(super) fn fail(&self, failure: Failure) {
        self.failure.get_or_init(|| failure);
    }

    pub(super) fn is_out_of_memory(&self) -> bool {
        matches!(self.failure.get(), Some(Failure::OutOfMemory))
    }

    pub fn check(&self) -> Result<()> {
        lock(&self.scopes).retain_mut(|scope| {
            let answer = poll_once(scope).map(|error| error.map(|error| self.fail(error.into())));
            answer.is_pending()
        });
        match self.failure.get() {
            None => Ok(()),
            Some(Failure::OutOfMemory) => Err(Error::Gpu("it is out of memory".to_owned())),
            Some(Failure::Other(cause)) => Err(Error::Gpu(cause.clone())),
        }
    }

    /// Runs `work` so that its errors reach neither the device's handlers nor a panic.
    pub fn guarded<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.check()?;
        let [outer, middle, inner] =
            [ErrorFilter::Validation, ErrorFilter::Internal, ErrorFilter::OutOfMemory]
                .map(|filter| self.device.push_error_scope(filter));
        let done = catch_unwind(AssertUnwindSafe(work));
        let answers = [inner, middle, outer].map(|scope| Box::pin(scope.pop()) as Awaited<_>);
        lock(&self.scopes).extend(answers);
        self.check()?;
        // wgpu panics if the driver reports a lost device during a poll or a submission.
        done.unwrap_or_else(|panic| match panic.downcast_ref::<String>() {
            Some(text) if text.contains("lost") => Err(lost()),
            _ => resume_unwind(panic),
        })
    }

    /// Runs `allocate`, and gives `None` if memory is refused, without failing the device. A
    /// browser reports errors too late to tell, so there the result is always `None`.
    pub(super) fn if_memory_allows<T>(&self, allocate: impl FnOnce() -> T) -> Option<T> {
        let scope = self.device.push_error_scope(ErrorFilter::OutOfMemory);
        let made = allocate();
        let mut answer: Awaited<_> = Box::pin(scope.pop());
        matches!(poll_once(&mut answer), Poll::Ready(None)).then_some(made)
    }

    /// Times every later compute pass, if the device has timestamps.
    pub(super) fn start_stopwatch(&self) {
        let mut stopwatch = lock(&self.stopwatch);
        *stopwatch = stopwatch.take().or_else(|| Stopwatch::new(&self.device));
    }

    pub fn buffer(&self, bytes: u64, usage: BufferUsages) -> Buffer {
        #[cfg(test)]
        self.faults.on_buffer(self, bytes);
        // wgpu cannot bind an empty buffer, and an array holds at least one item.
        let (size, usage) = (bytes.max(256), usage | BufferUsages::COPY_DST);
        let descriptor =
            wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false };
        self.device.create_buffer(&descriptor)
    }

    pub fn storage(&self, bytes: u64) -> Buffer {
        self.buffer(bytes, BufferUsages::STORAGE | BufferUsages::COPY_SRC)
    }

    /// Replaces `buffer` if it holds fewer than `bytes`. Work that uses the old one keeps it.
    pub fn reserve(&self, buffer: &mut Buffer, bytes: u64) {
        if buffer.size() < bytes {
            // Drop the old buffer first, so that the two need not fit in memory at once.
            *buffer = self.storage(0);
            *buffer = self.storage(bytes);
        }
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

    pub fn bind<'a>(
        &self,
        layout: &wgpu::BindGroupLayout,
        resources: impl IntoIterator<Item = BindingResource<'a>>,
    ) -> wgpu::BindGroup {
        let entry = |(binding, resource)| wgpu::BindGroupEntry { binding, resource };
        let entries: Vec<_> = (0..).zip(resources).map(entry).collect();
        let descriptor = wgpu::BindGroupDescriptor { label: None, layout, entries: &entries };
        self.device.create_bind_group(&descriptor)
    }

    pub fn compile(
        &self,
        source: &str,
        entry_point: &str,
        layout: &wgpu::BindGroupLayout,
    ) -> wgpu::ComputePipeline {
        #[cfg(test)]
        let source = &self.faults.patched(source);
        let label = Some(entry_point);
        let descriptor =
            wgpu::ShaderModuleDescriptor { label, source: shader_source(source, entry_point) };
        let pipeline_layout = self.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label,
            bind_group_layouts: &[Some(layout)],
            immediate_size: 0,
        });
        let pipeline = self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label,
            layout: Some(&pipeline_layout),
            module: &self.device.create_shader_module(descriptor),
            entry_point: Some(entry_point),
            // Kernels clear their own workgroup memory, with all invocations at once.
            compilation_options: wgpu::PipelineCompilationOptions {
                zero_initialize_workgroup_memory: false,
                ..Default::default()
            },
            cache: None,
        });
        #[cfg(test)]
        self.faults.on_compile(&pipeline, source, entry_point, layout);
        pipeline
    }
}

/// The pruned module where possible. A browser takes only text, and source that does not parse
/// stays text so that wgpu reports the error.
fn shader_source<'a>(text: &'a str, _entry_point: &str) -> wgpu::ShaderSource<'a> {
    #[cfg(not(target_family = "wasm"))]
    if let Some(module) = super::pruning::pruned(text, _entry_point) {
        return wgpu::ShaderSource::Naga(std::borrow::Cow::Owned(module));
    }
    wgpu::ShaderSource::Wgsl(text.into())
}

pub(super) fn lost() -> Error {
    Error::Gpu(LOST.to_owned())
}
