//! How much of a graphics card's own memory this process may use. wgpu does not say, so the driver
//! is asked directly. A card that is asked for more may crawl instead of failing.

use wgpu::Adapter;

/// The memory budget in bytes; `None` if the driver does not report one.
pub fn budget(adapter: &Adapter) -> Option<u64> {
    vulkan_budget(adapter).or_else(|| directx_budget(adapter))
}

#[cfg(any(windows, target_os = "linux"))]
fn vulkan_budget(adapter: &Adapter) -> Option<u64> {
    use ash::vk;
    // SAFETY: the handles are only queried, and only while `adapter` is borrowed.
    let adapter = unsafe { adapter.as_hal::<wgpu::hal::api::Vulkan>() }?;
    let (shared, device) = (adapter.shared_instance(), adapter.raw_physical_device());
    let has_budget = shared.instance_api_version() >= vk::API_VERSION_1_1
        && adapter.physical_device_capabilities().supports_extension(ash::ext::memory_budget::NAME);
    // SAFETY: `device` belongs to this instance.
    let memory = unsafe { shared.raw_instance().get_physical_device_memory_properties(device) };
    let heaps = memory.memory_heaps_as_slice().iter().enumerate();
    let on_card = heaps.filter(|(_, heap)| heap.flags.contains(vk::MemoryHeapFlags::DEVICE_LOCAL));
    let (index, heap) = on_card.max_by_key(|(_, heap)| heap.size)?;
    if !has_budget {
        // The desktop and other programs hold an unknown part of the heap.
        return Some(heap.size / 4 * 3);
    }
    let mut budget = vk::PhysicalDeviceMemoryBudgetPropertiesEXT::default();
    let mut properties = vk::PhysicalDeviceMemoryProperties2::default().push_next(&mut budget);
    // SAFETY: the call is part of Vulkan 1.1, and the chained struct of the extension; both were checked.
    unsafe {
        shared.raw_instance().get_physical_device_memory_properties2(device, &mut properties)
    };
    Some(budget.heap_budget[index].saturating_sub(budget.heap_usage[index]))
}

#[cfg(not(any(windows, target_os = "linux")))]
fn vulkan_budget(_: &Adapter) -> Option<u64> {
    None
}

#[cfg(windows)]
fn directx_budget(adapter: &Adapter) -> Option<u64> {
    // SAFETY: the handle is only queried, and only while `adapter` is borrowed.
    let adapter = unsafe { adapter.as_hal::<wgpu::hal::api::Dx12>() }?;
    // The default group, 0, is DXGI_MEMORY_SEGMENT_GROUP_LOCAL: the card's own memory.
    let memory = adapter.raw_adapter().query_video_memory_info(Default::default()).ok()?;
    Some(memory.Budget.saturating_sub(memory.CurrentUsage))
}

#[cfg(not(windows))]
fn directx_budget(_: &Adapter) -> Option<u64> {
    None
}
