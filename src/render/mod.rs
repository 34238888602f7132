//! For programs that can block: opens an engine, waits on the accumulator, and writes files.

mod choice;
mod files;
mod image;
mod renderer;
mod sinks;
mod watch;
mod workload;

pub use self::image::Image;
pub use choice::EngineChoice;
#[cfg(feature = "studio")]
pub use choice::{CAN_BLOCK, thread_pool};
pub use files::Files;
pub use renderer::Renderer;
pub use sinks::{Played, Report, Sinks, timed};
#[cfg(any(feature = "cli", feature = "studio"))]
pub use watch::Told;
pub use watch::{Stop, Watch, with_warnings};
#[cfg(feature = "cli")]
pub use workload::is_brief;
