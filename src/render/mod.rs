//! For programs that can block: opens an engine, waits on the accumulator, and writes files.

mod choice;
mod files;
mod image;
mod renderer;
mod sinks;
mod watch;

pub use self::image::Image;
pub use choice::{CAN_BLOCK, EngineChoice, thread_pool};
pub use files::Files;
pub use renderer::Renderer;
pub use sinks::{Played, Report, Sinks, timed};
pub use watch::{Stop, Told, Watch, with_warnings};
