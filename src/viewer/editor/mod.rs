//! Editing logic, apart from drawing.

mod copies;
mod document;
pub mod edits;
mod gradient;
mod keyframes;
mod lesson;
mod lowered;
pub mod outlines;
mod parallelogram;
mod preview;
mod state;

pub use copies::{MAX_COPIES, MAX_LEVEL, copies, is_flat_and_affine};
pub use document::{Document, Provenance};
pub use gradient::Gradient;
pub use lesson::Lesson;
pub use lowered::Lowered;
pub use parallelogram::{DragOptions, Handle, Parallelogram, reference_square};
pub use preview::Preview;
pub use state::Editor;
