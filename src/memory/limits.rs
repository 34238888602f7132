//! How much memory there is.

/// The default memory budget for histograms.
pub fn spare_bytes() -> u64 {
    free_bytes() / 2
}

/// The bytes this process can still get: the least of free memory and what its limits leave.
#[cfg(not(target_family = "wasm"))]
pub(super) fn free_bytes() -> u64 {
    let Ok(mut system) = sysinfo::System::new() else { return u64::MAX };
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
    // Cached files count against a cgroup, but can be evicted, so only RSS is subtracted.
    let in_cgroup = of_this_process(sysinfo::Process::cgroup_limits)
        .flatten()
        .map(|group| group.total_memory.saturating_sub(group.rss));
    let free = Some(system.available_memory()).filter(|&bytes| bytes > 0);
    [free, in_cgroup, address_space_left()].into_iter().flatten().fold(u64::MAX, u64::min)
}

#[cfg(not(target_family = "wasm"))]
fn of_this_process<T>(fact: impl FnOnce(&sysinfo::Process) -> T) -> Option<T> {
    use sysinfo::{ProcessRefreshKind, ProcessesToUpdate};
    let (mut system, id) = (sysinfo::System::new().ok()?, sysinfo::get_current_pid().ok()?);
    let facts = ProcessRefreshKind::nothing().with_memory();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[id]), false, facts);
    system.process(id).map(fact)
}

/// A browser does not report free memory, so assume half of wasm32's 4 GiB.
#[cfg(target_family = "wasm")]
pub(super) fn free_bytes() -> u64 {
    1 << 31
}

/// The bytes left under the address-space and data rlimits; `None` if neither is set.
#[cfg(unix)]
pub fn address_space_left() -> Option<u64> {
    use rustix::process::{Resource, getrlimit};
    let limit = [Resource::As, Resource::Data].map(|kind| getrlimit(kind).current);
    let limit = limit.into_iter().flatten().min()?;
    Some(limit.saturating_sub(of_this_process(sysinfo::Process::virtual_memory).unwrap_or(0)))
}

#[cfg(not(unix))]
pub fn address_space_left() -> Option<u64> {
    None
}
