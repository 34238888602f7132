//! Panics as errors: winit panics when a system library is missing, and wgpu and egui when a
//! device is lost. What is printed of them is for the program's panic hook to decide.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Gives the message if `work` panics.
pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(message)
}

pub fn message(panic: Box<dyn Any + Send>) -> String {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no reason was given");
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
