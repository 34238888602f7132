//! The program's allocator: the system's, but running out of memory is an error and not an abort.

use crate::memory;
use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;

/// A `#[global_allocator]` that prints an error and exits when an infallible allocation fails.
pub struct Allocator;

// SAFETY: every C library has `_exit`, with this signature.
unsafe extern "C" {
    safe fn _exit(code: i32) -> !;
}

/// Keeps glibc to one malloc arena if address space is limited, since each thread's arena would
/// reserve 64 MiB of it.
pub fn fit_address_space() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if memory::address_space_left().is_some_and(|bytes| bytes < 64 << 30) {
        const M_ARENA_MAX: i32 = -8;
        // SAFETY: glibc has `mallopt`, with this signature, and it takes any values.
        unsafe extern "C" {
            safe fn mallopt(parameter: i32, value: i32) -> i32;
        }
        mallopt(M_ARENA_MAX, 1);
    }
}

#[inline]
fn checked(address: *mut u8) -> *mut u8 {
    if address.is_null() && !memory::is_fallible() {
        // Nothing here allocates, and no exit handler runs while other threads still do.
        std::io::stderr().write_all(b"error: out of memory; try a smaller --size\n").ok();
        _exit(1);
    }
    address
}

// SAFETY: each call goes to the system's allocator as it came, and its answer is returned as it is.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        checked(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, address: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        checked(unsafe { System.realloc(address, layout, bytes) })
    }

    unsafe fn dealloc(&self, address: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(address, layout) }
    }
}
