//! How much memory there is, and large allocations that fail with an error instead of an abort.

mod allocation;
mod huge_pages;
mod limits;

pub use allocation::*;
pub use huge_pages::{Buffer, HugePages};
pub use limits::*;
