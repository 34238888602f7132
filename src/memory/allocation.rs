//! Large allocations that fail with an error instead of an abort.

use super::limits::free_bytes;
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
