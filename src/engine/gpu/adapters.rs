//! Finds graphics adapters and picks one.

use super::pages::{MAX_PAGE_CELLS, PART_BYTES, buffers_for, pages_within};
use super::target::{GROUP_SIDE, WORKGROUP_SIZE};
use crate::engine::{Backend, Hardware};
use crate::error::{Error, Result};
use crate::plan::PATCH_CELLS;
use wgpu::{Adapter, DeviceType, Limits};

/// An instance for the graphics APIs that the kernels are written for.
pub fn instance() -> wgpu::Instance {
    instance_of(wgpu::InstanceDescriptor::new_without_display_handle(), wgpu::Backends::PRIMARY)
}

pub fn instance_of(
    mut descriptor: wgpu::InstanceDescriptor,
    backends: wgpu::Backends,
) -> wgpu::Instance {
    // Debug builds would otherwise load validation layers, and run differently from releases.
    (descriptor.flags, descriptor.backends) = (wgpu::InstanceFlags::empty(), backends);
    wgpu::Instance::new(descriptor.with_env())
}

/// What drawing a window needs.
fn drawing_limits() -> Limits {
    Limits::downlevel_webgl2_defaults()
}

/// The limits for drawing and for the kernels, all within WebGPU's defaults.
fn playing_limits() -> Limits {
    let defaults = Limits::default();
    Limits {
        max_storage_buffers_per_shader_stage: buffers_for(1),
        max_storage_buffer_binding_size: defaults.max_storage_buffer_binding_size,
        max_compute_workgroup_storage_size: 4 * PATCH_CELLS,
        max_compute_invocations_per_workgroup: WORKGROUP_SIZE,
        max_compute_workgroup_size_x: WORKGROUP_SIZE,
        max_compute_workgroup_size_y: GROUP_SIDE,
        max_compute_workgroup_size_z: 1,
        max_compute_workgroups_per_dimension: defaults.max_compute_workgroups_per_dimension,
        ..drawing_limits()
    }
}

/// Whether `adapter` can run the kernels. They are untested on OpenGL, so that is only for drawing.
pub fn can_play(adapter: &Adapter) -> bool {
    adapter.get_downlevel_capabilities().flags.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS)
        && adapter.get_info().backend != wgpu::Backend::Gl
        && playing_limits().check_limits(&adapter.limits())
}

/// The limits to request: buffers and textures as large as the adapter allows, up to what the
/// largest tile needs.
pub(super) fn used_limits(adapter: &Adapter) -> Limits {
    let offered = adapter.limits();
    let drawing =
        Limits { max_texture_dimension_2d: offered.max_texture_dimension_2d, ..drawing_limits() };
    if !can_play(adapter) {
        return drawing;
    }
    let (page_bytes, pages) = (MAX_PAGE_CELLS * PART_BYTES[0], pages_within(&offered));
    Limits {
        max_storage_buffer_binding_size: offered.max_storage_buffer_binding_size.min(page_bytes),
        max_buffer_size: offered.max_buffer_size.min(page_bytes),
        max_storage_buffers_per_shader_stage: buffers_for(pages),
        max_buffers_and_acceleration_structures_per_shader_stage: offered
            .max_buffers_and_acceleration_structures_per_shader_stage,
        max_texture_dimension_2d: drawing.max_texture_dimension_2d,
        ..playing_limits()
    }
}

/// The adapters that can run the kernels, the likeliest to be fast first.
pub async fn list(instance: &wgpu::Instance) -> Vec<Adapter> {
    list_all(instance).await.into_iter().filter(can_play).collect()
}

pub async fn list_all(instance: &wgpu::Instance) -> Vec<Adapter> {
    if cfg!(target_family = "wasm") {
        return Vec::from_iter(the_browsers(instance, None).await);
    }
    let mut adapters = instance.enumerate_adapters(wgpu::Backends::all()).await;
    adapters.sort_by_key(|adapter| match adapter.get_info().device_type {
        DeviceType::DiscreteGpu => 0,
        DeviceType::IntegratedGpu => 1,
        DeviceType::VirtualGpu | DeviceType::Other => 2,
        DeviceType::Cpu => 3,
    });
    adapters
}

/// The adapter that a browser chooses, since it cannot list them. WebGL needs the surface.
pub async fn the_browsers(
    instance: &wgpu::Instance,
    compatible_surface: Option<&wgpu::Surface<'_>>,
) -> Option<Adapter> {
    let power_preference = wgpu::PowerPreference::HighPerformance;
    let options =
        wgpu::RequestAdapterOptions { power_preference, compatible_surface, ..Default::default() };
    instance.request_adapter(&options).await.ok()
}

/// The first of `adapters` whose name contains `name`, ignoring case.
pub fn pick(adapters: Vec<Adapter>, name: Option<&str>) -> Result<Adapter> {
    let names: Vec<String> = adapters.iter().map(|adapter| adapter.get_info().name).collect();
    let wanted = name.unwrap_or_default();
    let index = names.iter().position(|name| name.to_lowercase().contains(&wanted.to_lowercase()));
    index.and_then(|index| adapters.into_iter().nth(index)).ok_or_else(|| {
        Error::NoAdapter(if cfg!(target_family = "wasm") {
            "this browser offers no WebGPU".to_owned()
        } else if names.is_empty() {
            "no graphics adapter was found; install a Vulkan, Metal or DirectX 12 driver \
             (on Debian, mesa-vulkan-drivers), or render with `--backend cpu`"
                .to_owned()
        } else {
            format!("no adapter is named like `{wanted}`; there are: {}", names.join("; "))
        })
    })
}

pub fn describe(adapter: &Adapter) -> Hardware {
    describe_info(adapter.get_info())
}

pub(super) fn describe_info(info: wgpu::AdapterInfo) -> Hardware {
    let is_software_adapter = info.device_type == DeviceType::Cpu;
    let driver =
        format!("{:?}, {} {}", info.backend, info.driver, info.driver_info).trim().to_owned();
    // A browser may hide the adapter's name.
    let name = if info.name.is_empty() { "WebGPU".to_owned() } else { info.name };
    Hardware { backend: Backend::Gpu, name, driver, is_software_adapter }
}
