//! The project's own scene files; docs/scenes.md describes them.

mod field;
mod read;
mod write;

pub use read::read;
pub use write::write;

const VERSION: u64 = 1;
