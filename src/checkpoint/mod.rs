//! Totals kept on disk: to resume a render, to add to it, and to merge shards.
//!
//! A checkpointed render first plays its points into the file, and then develops the image from
//! the file, just as `merge` does. docs/files.md describes the format.

mod accumulate;
mod develop;
mod file;
mod header;
mod lock;
mod record;
mod version_1;

#[cfg(feature = "studio")]
pub use accumulate::accumulate_temporarily;
#[cfg(feature = "cli")]
pub use accumulate::{DEFAULT_INTERVAL, accumulate};
pub use develop::StoredTotals;
#[cfg(feature = "cli")]
pub use file::sampler_of;
