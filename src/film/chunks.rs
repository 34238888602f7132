//! A buffer, such as an image, that threads fill in parallel with no lock.

use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering};

/// Items cut into chunks of equal length but for the last, each of which can be taken once.
pub struct DisjointChunks<T> {
    /// The items are accessed only through `start` until `into_items`.
    items: Vec<T>,
    start: AtomicPtr<T>,
    chunk_length: usize,
    is_taken: Vec<AtomicBool>,
}

impl<T: Send> DisjointChunks<T> {
    pub fn new(mut items: Vec<T>, chunk_length: usize) -> Self {
        let count = items.len().div_ceil(chunk_length.max(1));
        let is_taken = (0..count).map(|_| AtomicBool::new(false)).collect();
        Self { start: AtomicPtr::new(items.as_mut_ptr()), items, chunk_length, is_taken }
    }

    /// `None` if there is no such chunk, or it has been taken.
    #[expect(clippy::mut_from_ref, reason = "each chunk is given out once")]
    pub fn take(&self, number: usize) -> Option<&mut [T]> {
        if self.is_taken.get(number)?.swap(true, Ordering::Relaxed) {
            return None;
        }
        let first = number * self.chunk_length;
        let length = self.chunk_length.min(self.items.len() - first);
        // SAFETY: the chunk lies within `items`, which outlives the borrow and is not touched
        // meanwhile. Chunks do not overlap, and the flag lets just one caller have this one.
        Some(unsafe {
            std::slice::from_raw_parts_mut(self.start.load(Ordering::Relaxed).add(first), length)
        })
    }

    pub fn into_items(self) -> Vec<T> {
        self.items
    }
}
