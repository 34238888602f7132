//! How much memory there is, and large allocations that fail with an error instead of an abort.

use crate::error::{Error, Result};
use bytemuck::Zeroable;
use std::cell::Cell;

thread_local! {
    static IS_FALLIBLE: Cell<bool> = const { Cell::new(false) };
}

/// Runs `allocate`, which must handle allocation failure itself. Outside such a call, the
/// program's allocator exits on failure.
pub fn fallibly<T>(allocate: impl FnOnce() -> T) -> T {
    let before = IS_FALLIBLE.replace(true);
    let result = allocate();
    IS_FALLIBLE.set(before);
    result
}

/// Whether this thread is in [`fallibly`].
#[cfg(feature = "cli")]
pub fn is_fallible() -> bool {
    IS_FALLIBLE.get()
}

pub fn refused(what: &str) -> Error {
    Error::Resources { what: format!("memory for {what}"), cause: "out of memory".to_owned() }
}

/// Allocates a zeroed vector, whose pages cost nothing until they are written.
pub fn zeroed<T: Zeroable>(length: usize, what: &str) -> Result<Vec<T>> {
    fallibly(|| bytemuck::try_zeroed_vec(length)).map_err(|()| refused(what))
}

/// An empty vector with room for an image of `length` values. Fails at once if they would not fit
/// in the free memory, where the system might grant the room and later end the process.
pub fn room_for_image<T>(length: u64) -> Result<Vec<T>> {
    let (bytes, free) = (length.saturating_mul(size_of::<T>() as u64), free_bytes());
    if bytes > free {
        return Err(Error::Resources {
            what: format!("{} MiB for the image", bytes >> 20),
            cause: format!("{} MiB are free; a render to a file can be of any size", free >> 20),
        });
    }
    let mut image = Vec::new();
    fallibly(|| image.try_reserve_exact(length as usize)).map_err(|_| refused("the image"))?;
    Ok(image)
}

/// Extends an image by some rows.
pub fn append<T: Copy>(all: &mut Vec<T>, rows: &[T]) -> Result<()> {
    fallibly(|| all.try_reserve(rows.len())).map_err(|_| refused("the image"))?;
    all.extend_from_slice(rows);
    Ok(())
}

/// The default memory budget for histograms.
pub fn spare_bytes() -> u64 {
    free_bytes() / 2
}

/// The bytes this process can still get: the least of free memory and what its limits leave.
#[cfg(not(target_family = "wasm"))]
fn free_bytes() -> u64 {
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
fn free_bytes() -> u64 {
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
