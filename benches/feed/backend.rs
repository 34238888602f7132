//! The simulator as a wgpu device. It has just the calls that a render makes.

use crate::simulator::{Binding, Command, Kernel, Memory, Simulator, Speeds};
use crate::walk::WalkKernel;
use std::ops::Range;
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::time::Instant;
use wgpu::custom::*;
use wgpu::*;

/// Declares methods that a render never calls.
macro_rules! not_simulated {
    ($($($word:ident)+ $(<$life:lifetime>)? ($($parameters:tt)*) $(-> $result:ty)?;)+) => {
        $($($word)+ $(<$life>)? ($($parameters)*) $(-> $result)? {
            panic!("the simulator lacks `{}`", stringify!($($word)+))
        })+
    };
}

type Commands = Arc<Mutex<Vec<Command>>>;

/// The device, and its queue too.
#[derive(Clone, Debug)]
struct Simulated(Arc<Mutex<Simulator>>);

#[derive(Debug)]
struct SimulatedBuffer(Arc<Memory>, Simulated);

#[derive(Debug)]
struct Mapping(Arc<Memory>, Range<usize>);

#[derive(Debug)]
struct Bindings(Vec<Binding>);

#[derive(Debug)]
struct Layout;

/// An encoder, and then the command buffer that it gives.
#[derive(Clone, Debug, Default)]
struct Encoder(Commands);

#[derive(Debug)]
struct Pass(Commands, Kernel, Vec<Binding>);

pub fn open(speeds: Speeds) -> (Device, Queue) {
    let simulated = Simulated(Arc::new(Mutex::new(Simulator::new(speeds))));
    (Device::from_custom(simulated.clone()), Queue::from_custom(simulated))
}

fn memory(buffer: &DispatchBuffer) -> Arc<Memory> {
    buffer.as_custom::<SimulatedBuffer>().unwrap().0.clone()
}

impl DeviceInterface for Simulated {
    fn features(&self) -> Features {
        Features::empty()
    }

    fn limits(&self) -> Limits {
        let (max_storage_buffer_binding_size, max_buffer_size) = (512 << 20, 512 << 20);
        Limits { max_storage_buffer_binding_size, max_buffer_size, ..Limits::default() }
    }

    fn adapter_info(&self) -> AdapterInfo {
        AdapterInfo::new(DeviceType::DiscreteGpu, Backend::Noop)
    }

    fn create_shader_module(
        &self,
        descriptor: ShaderModuleDescriptor,
        _: ShaderRuntimeChecks,
    ) -> DispatchShaderModule {
        DispatchShaderModule::custom(match descriptor.source {
            ShaderSource::Naga(module) if module.entry_points[0].name == "walk" => {
                Kernel::Walk(Arc::new(WalkKernel::new(&module)))
            }
            _ => Kernel::Other,
        })
    }

    fn create_compute_pipeline(
        &self,
        descriptor: &ComputePipelineDescriptor,
    ) -> DispatchComputePipeline {
        DispatchComputePipeline::custom(descriptor.module.as_custom::<Kernel>().unwrap().clone())
    }

    fn create_bind_group_layout(&self, _: &BindGroupLayoutDescriptor) -> DispatchBindGroupLayout {
        DispatchBindGroupLayout::custom(Layout)
    }

    fn create_pipeline_layout(&self, _: &PipelineLayoutDescriptor) -> DispatchPipelineLayout {
        DispatchPipelineLayout::custom(Layout)
    }

    fn create_bind_group(&self, descriptor: &BindGroupDescriptor) -> DispatchBindGroup {
        let binding = |entry: &BindGroupEntry| {
            let BindingResource::Buffer(part) = &entry.resource else {
                panic!("only buffers are simulated")
            };
            (part.buffer.as_custom::<SimulatedBuffer>().unwrap().0.clone(), part.offset as usize)
        };
        DispatchBindGroup::custom(Bindings(descriptor.entries.iter().map(binding).collect()))
    }

    fn create_buffer(&self, descriptor: &BufferDescriptor) -> DispatchBuffer {
        let memory = Memory::new(descriptor.size as usize, descriptor.usage);
        DispatchBuffer::custom(SimulatedBuffer(memory, self.clone()))
    }

    fn create_command_encoder(&self, _: &CommandEncoderDescriptor) -> DispatchCommandEncoder {
        DispatchCommandEncoder::custom(Encoder::default())
    }

    fn push_error_scope(&self, _: ErrorFilter) -> u32 {
        0
    }

    fn pop_error_scope(&self, _: u32) -> Pin<Box<dyn PopErrorScopeFuture>> {
        Box::pin(std::future::ready(None))
    }

    fn poll(&self, how: wgt::PollType<u64>) -> Result<PollStatus, PollError> {
        if let wgt::PollType::Wait { submission_index, timeout } = how {
            let reported = self.0.lock().unwrap().report_time(submission_index);
            let left = reported.saturating_duration_since(Instant::now());
            std::thread::sleep(timeout.map_or(left, |timeout| timeout.min(left)));
        }
        self.0.lock().unwrap().report();
        Ok(PollStatus::Poll)
    }

    not_simulated! {
        unsafe fn create_shader_module_passthrough(&self, _: &ShaderModuleDescriptorPassthrough) -> DispatchShaderModule;
        fn create_render_pipeline(&self, _: &RenderPipelineDescriptor) -> DispatchRenderPipeline;
        fn create_mesh_pipeline(&self, _: &MeshPipelineDescriptor) -> DispatchRenderPipeline;
        unsafe fn create_pipeline_cache(&self, _: &PipelineCacheDescriptor) -> DispatchPipelineCache;
        fn create_texture(&self, _: &TextureDescriptor) -> DispatchTexture;
        fn create_external_texture(&self, _: &ExternalTextureDescriptor, _: &[&TextureView]) -> DispatchExternalTexture;
        fn create_blas(&self, _: &CreateBlasDescriptor, _: BlasGeometrySizeDescriptors) -> (Option<u64>, DispatchBlas);
        fn create_tlas(&self, _: &CreateTlasDescriptor) -> DispatchTlas;
        fn create_sampler(&self, _: &SamplerDescriptor) -> DispatchSampler;
        fn create_query_set(&self, _: &QuerySetDescriptor) -> DispatchQuerySet;
        fn create_render_bundle_encoder(&self, _: &RenderBundleEncoderDescriptor) -> DispatchRenderBundleEncoder;
        fn set_device_lost_callback(&self, _: BoxDeviceLostCallback);
        fn on_uncaptured_error(&self, _: Arc<dyn UncapturedErrorHandler>);
        unsafe fn start_graphics_debugger_capture(&self);
        unsafe fn stop_graphics_debugger_capture(&self);
        fn get_internal_counters(&self) -> InternalCounters;
        fn generate_allocator_report(&self) -> Option<AllocatorReport>;
        fn destroy(&self);
    }
}

impl QueueInterface for Simulated {
    fn submit(&self, buffers: &mut dyn Iterator<Item = DispatchCommandBuffer>) -> u64 {
        let take = |buffer: DispatchCommandBuffer| {
            std::mem::take(&mut *buffer.as_custom::<Encoder>().unwrap().0.lock().unwrap())
        };
        self.0.lock().unwrap().submit(&Vec::from_iter(buffers.flat_map(take)))
    }

    not_simulated! {
        fn write_buffer(&self, _: &DispatchBuffer, _: u64, _: &[u8]);
        fn create_staging_buffer(&self, _: BufferSize) -> Option<DispatchQueueWriteBuffer>;
        fn validate_write_buffer(&self, _: &DispatchBuffer, _: u64, _: BufferSize) -> Option<()>;
        fn write_staging_buffer(&self, _: &DispatchBuffer, _: u64, _: &DispatchQueueWriteBuffer);
        fn write_texture(&self, _: TexelCopyTextureInfo, _: &[u8], _: TexelCopyBufferLayout, _: Extent3d);
        fn get_timestamp_period(&self) -> f32;
        fn on_submitted_work_done(&self, _: BoxSubmittedWorkDoneCallback);
        fn compact_blas(&self, _: &DispatchBlas) -> (Option<u64>, DispatchBlas);
        fn present(&self, _: &DispatchSurfaceOutputDetail);
    }
}

impl BufferInterface for SimulatedBuffer {
    fn map_async(&self, _: MapMode, _: Range<u64>, callback: BufferMapCallback) {
        self.1.0.lock().unwrap().map(&self.0, Box::new(|| callback(Ok(()))));
    }

    fn get_mapped_range(
        &self,
        bytes: Range<u64>,
    ) -> Result<DispatchBufferMappedRange, MapRangeError> {
        let bytes = bytes.start as usize..bytes.end as usize;
        Ok(DispatchBufferMappedRange::custom(Mapping(self.0.clone(), bytes)))
    }

    fn unmap(&self) {}

    not_simulated! { fn destroy(&self); }
}

impl Mapping {
    fn bytes(&self) -> *mut [u8] {
        &raw mut self.0.bytes.lock().unwrap()[self.1.clone()]
    }
}

impl BufferMappedRangeInterface for Mapping {
    fn len(&self) -> usize {
        self.1.len()
    }

    unsafe fn read_slice(&self) -> &[u8] {
        // SAFETY: the bytes never move, `self` keeps them alive, and no submission uses a mapped buffer.
        unsafe { &*self.bytes() }
    }

    unsafe fn write_slice(&mut self) -> WriteOnly<'_, [u8]> {
        // SAFETY: as for reading; and wgpu lets no other view overlap one that is written.
        WriteOnly::from_mut(unsafe { &mut *self.bytes() })
    }
}

impl CommandEncoderInterface for Encoder {
    fn copy_buffer_to_buffer(
        &self,
        from: &DispatchBuffer,
        start: u64,
        to: &DispatchBuffer,
        at: u64,
        length: Option<u64>,
    ) {
        let (from, to) = ((memory(from), start as usize), (memory(to), at as usize));
        self.0.lock().unwrap().push(Command::Copy { from, to, length: length.unwrap() as usize });
    }

    fn clear_buffer(&self, buffer: &DispatchBuffer, start: u64, length: Option<u64>) {
        let memory = memory(buffer);
        let size = memory.bytes.lock().unwrap().len();
        let end = length.map_or(size, |length| (start + length) as usize);
        self.0.lock().unwrap().push(Command::Clear(memory, start as usize..end));
    }

    fn begin_compute_pass(&self, _: &ComputePassDescriptor) -> DispatchComputePass {
        DispatchComputePass::custom(Pass(self.0.clone(), Kernel::Other, Vec::new()))
    }

    fn finish(&mut self) -> DispatchCommandBuffer {
        DispatchCommandBuffer::custom(self.clone())
    }

    not_simulated! {
        fn copy_buffer_to_texture(&self, _: TexelCopyBufferInfo, _: TexelCopyTextureInfo, _: Extent3d);
        fn copy_texture_to_buffer(&self, _: TexelCopyTextureInfo, _: TexelCopyBufferInfo, _: Extent3d);
        fn copy_texture_to_texture(&self, _: TexelCopyTextureInfo, _: TexelCopyTextureInfo, _: Extent3d);
        fn begin_render_pass(&self, _: &RenderPassDescriptor) -> DispatchRenderPass;
        fn clear_texture(&self, _: &DispatchTexture, _: &ImageSubresourceRange);
        fn insert_debug_marker(&self, _: &str);
        fn push_debug_group(&self, _: &str);
        fn pop_debug_group(&self);
        fn write_timestamp(&self, _: &DispatchQuerySet, _: u32);
        fn resolve_query_set(&self, _: &DispatchQuerySet, _: u32, _: u32, _: &DispatchBuffer, _: u64);
        fn mark_acceleration_structures_built<'a>(&self, _: &mut dyn Iterator<Item = &'a Blas>, _: &mut dyn Iterator<Item = &'a Tlas>);
        fn build_acceleration_structures<'a>(&self, _: &mut dyn Iterator<Item = &'a BlasBuildEntry<'a>>, _: &mut dyn Iterator<Item = &'a Tlas>);
        fn transition_resources<'a>(
            &mut self,
            _: &mut dyn Iterator<Item = BufferTransition<&'a DispatchBuffer>>,
            _: &mut dyn Iterator<Item = TextureTransition<&'a DispatchTexture>>
        );
    }
}

impl ComputePassInterface for Pass {
    fn set_pipeline(&mut self, pipeline: &DispatchComputePipeline) {
        self.1 = pipeline.as_custom::<Kernel>().unwrap().clone();
    }

    fn set_bind_group(&mut self, _: u32, group: Option<&DispatchBindGroup>, _: &[DynamicOffset]) {
        self.2.clone_from(&group.unwrap().as_custom::<Bindings>().unwrap().0);
    }

    fn dispatch_workgroups(&mut self, x: u32, y: u32, z: u32) {
        let (kernel, bindings) = (self.1.clone(), self.2.clone());
        self.0.lock().unwrap().push(Command::Dispatch { kernel, bindings, workgroups: x * y * z });
    }

    not_simulated! {
        fn set_immediates(&mut self, _: u32, _: &[u8]);
        fn insert_debug_marker(&mut self, _: &str);
        fn push_debug_group(&mut self, _: &str);
        fn pop_debug_group(&mut self);
        fn write_timestamp(&mut self, _: &DispatchQuerySet, _: u32);
        fn begin_pipeline_statistics_query(&mut self, _: &DispatchQuerySet, _: u32);
        fn end_pipeline_statistics_query(&mut self);
        fn dispatch_workgroups_indirect(&mut self, _: &DispatchBuffer, _: u64);
        fn transition_resources<'a>(
            &mut self,
            _: &mut dyn Iterator<Item = BufferTransition<&'a DispatchBuffer>>,
            _: &mut dyn Iterator<Item = TextureTransition<&'a DispatchTextureView>>
        );
    }
}

/// wgpu asks for this, since its own passes end as they are dropped.
impl Drop for Pass {
    fn drop(&mut self) {}
}

impl ShaderModuleInterface for Kernel {
    not_simulated! { fn get_compilation_info(&self) -> Pin<Box<dyn ShaderCompilationInfoFuture>>; }
}

impl ComputePipelineInterface for Kernel {
    not_simulated! { fn get_bind_group_layout(&self, _: u32) -> DispatchBindGroupLayout; }
}

impl BindGroupLayoutInterface for Layout {}
impl PipelineLayoutInterface for Layout {}
impl BindGroupInterface for Bindings {}
impl CommandBufferInterface for Encoder {}
