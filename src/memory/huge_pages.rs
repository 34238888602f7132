//! Buffers that lie side by side in huge pages, where Linux gives those on request.
//!
//! Scattered hits touch tens of megabytes in no order. With pages of 4 KiB, much of the time of
//! adding them goes to page faults and to misses in the TLB.

use super::allocation::zeroed;
use super::limits::address_space_left;
use std::ops::{Deref, DerefMut, Range};
use std::sync::atomic::{AtomicPtr, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

const HUGE_PAGE_BYTES: usize = 2 << 20;
/// Large enough that the C library maps it afresh, and does not touch it.
const CHUNK_WORDS: usize = (32 << 20) / size_of::<u64>();
/// The cells of the films that get huge pages. A smaller film would not fill many. A huge page takes
/// all its memory at the first hit, which wastes much on a large film that is mostly empty; and a
/// virtual machine that returns free memory to its host takes a millisecond to get each one back.
const FILM_CELLS: Range<usize> = 500_000..12_000_000;

/// A source of buffers. By default, each is an ordinary allocation.
#[derive(Default)]
pub struct HugePages {
    /// What is left of the newest chunk of huge pages.
    rest: Option<Mutex<Buffer>>,
}

/// Zeroed words, whose pages cost nothing until they are written.
#[derive(Default)]
pub struct Buffer {
    /// Keeps the memory alive. Its words are reached only through buffers, which do not overlap.
    chunk: Option<Arc<Vec<u64>>>,
    start: AtomicPtr<u64>,
    length: usize,
}

impl HugePages {
    /// For the buffers of a film with this many cells.
    pub fn for_film(cells: usize) -> Self {
        let is_worthwhile = cfg!(target_os = "linux")
            && FILM_CELLS.contains(&cells)
            && address_space_left().is_none();
        Self { rest: is_worthwhile.then(Mutex::default) }
    }

    /// If so, a buffer that is dropped frees no memory until all those near it have been.
    pub fn is_in_use(&self) -> bool {
        self.rest.is_some()
    }

    /// `None` if memory runs out.
    pub fn take(&self, words: usize) -> Option<Buffer> {
        let Some(rest) = self.rest.as_ref().filter(|_| words <= CHUNK_WORDS / 4) else {
            return Buffer::new(words);
        };
        let mut rest = rest.lock().unwrap_or_else(PoisonError::into_inner);
        if rest.length < words {
            *rest = Buffer::new(CHUNK_WORDS)?;
            let skipped = rest.as_ptr().align_offset(HUGE_PAGE_BYTES);
            rest.split_front(skipped);
            #[cfg(target_os = "linux")]
            // SAFETY: the range is this buffer's own, and the advice changes none of its content.
            unsafe {
                libc::madvise(
                    rest.as_mut_ptr().cast(),
                    size_of_val(&rest[..]),
                    libc::MADV_HUGEPAGE,
                );
            }
        }
        Some(rest.split_front(words))
    }
}

impl Buffer {
    fn new(length: usize) -> Option<Self> {
        let mut words = zeroed(length, "").ok()?;
        Some(Self {
            start: AtomicPtr::new(words.as_mut_ptr()),
            chunk: Some(Arc::new(words)),
            length,
        })
    }

    /// Takes the first `length` words off this buffer, as another.
    fn split_front(&mut self, length: usize) -> Self {
        self.length = self.length.checked_sub(length).expect("a part is no longer than the whole");
        let start = *self.start.get_mut();
        *self.start.get_mut() = start.wrapping_add(length);
        Self { chunk: self.chunk.clone(), start: AtomicPtr::new(start), length }
    }
}

impl Deref for Buffer {
    type Target = [u64];

    #[inline(always)]
    fn deref(&self) -> &[u64] {
        if self.chunk.is_none() {
            return &[];
        }
        // SAFETY: the words lie in the chunk, which this buffer keeps alive, and no other has them.
        unsafe { std::slice::from_raw_parts(self.start.load(Ordering::Relaxed), self.length) }
    }
}

impl DerefMut for Buffer {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [u64] {
        if self.chunk.is_none() {
            return &mut [];
        }
        // SAFETY: as in `deref`, and this buffer is borrowed mutably.
        unsafe { std::slice::from_raw_parts_mut(*self.start.get_mut(), self.length) }
    }
}

#[cfg(test)]
#[test]
fn buffers_start_as_zeros_share_no_word_and_outlive_their_source() {
    for cells in [0, FILM_CELLS.start] {
        let pages = HugePages::for_film(cells);
        let lengths = [5, 0, CHUNK_WORDS / 4 + 1].into_iter().chain([CHUNK_WORDS / 4; 5]);
        let mut buffers = Vec::from_iter(lengths.clone().map(|words| pages.take(words).unwrap()));
        drop(pages);
        for (mark, buffer) in (1..).zip(&mut buffers) {
            assert!(buffer.iter().all(|&word| word == 0));
            buffer.fill(mark);
        }
        for ((mark, buffer), length) in (1..).zip(buffers).zip(lengths) {
            assert_eq!(buffer.iter().filter(|&&word| word == mark).count(), length);
        }
    }
}
