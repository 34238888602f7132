//! Arithmetic that is written once, as ordinary Rust on [`Num`]s, and recorded.
//!
//! A recording runs on the CPU as a sequence of vector loops, or is printed as WGSL. Whatever does
//! not depend on the point is worked out while recording, in f64.

mod draws;
mod fusion;
mod instructions;
mod machine;
mod number;
mod precise;
mod primitives;
mod recorder;
mod recording;
#[cfg(test)]
mod tests;
mod vector;
mod wgsl;

pub use instructions::Program;
pub use machine::{BATCH_STEP, Machine};
pub use number::*;
pub use precise::{PRECISE_LANES, PreciseLanes, PreciseMachine};
pub use primitives::polynomial;
pub use recorder::Numbers;
pub use recording::Recording;
pub use vector::{Vec2, Vec3, vec2, vec3};
pub use wgsl::Wgsl;
