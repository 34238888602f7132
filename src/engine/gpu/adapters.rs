//! Finds graphics adapters and picks one.

use crate::engine::{Backend, Hardware};
use crate::error::{Error, Result};
use wgpu::{Adapter, DeviceType};

pub fn instance() -> wgpu::Instance {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    // Debug builds would otherwise load validation layers, and run differently from releases.
    descriptor.flags = wgpu::InstanceFlags::empty();
    descriptor.backends = wgpu::Backends::PRIMARY;
    wgpu::Instance::new(descriptor.with_env())
}

/// The adapters that can run compute shaders, the likeliest to be fast first.
pub async fn list(instance: &wgpu::Instance) -> Vec<Adapter> {
    let mut adapters = instance.enumerate_adapters(wgpu::Backends::all()).await;
    adapters.retain(|adapter| {
        adapter.get_downlevel_capabilities().flags.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS)
    });
    adapters.sort_by_key(|adapter| match adapter.get_info().device_type {
        DeviceType::DiscreteGpu => 0,
        DeviceType::IntegratedGpu => 1,
        DeviceType::VirtualGpu | DeviceType::Other => 2,
        DeviceType::Cpu => 3,
    });
    adapters
}

/// The first of `adapters` whose name contains `name`, in any case.
pub fn pick(adapters: Vec<Adapter>, name: Option<&str>) -> Result<Adapter> {
    let names: Vec<String> = adapters.iter().map(|adapter| adapter.get_info().name).collect();
    let wanted = name.unwrap_or_default();
    let index = names.iter().position(|name| name.to_lowercase().contains(&wanted.to_lowercase()));
    index.and_then(|index| adapters.into_iter().nth(index)).ok_or_else(|| {
        Error::NoAdapter(if names.is_empty() {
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
    Hardware { backend: Backend::Gpu, name: info.name, is_software_adapter }
}
