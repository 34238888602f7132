//! Editing logic, apart from drawing.

mod copies;
mod document;
pub mod edits;
mod gradient;
mod keyframes;
mod lesson;
mod lowered;
pub mod map_list;
pub mod muting;
mod new_scenes;
mod origin;
pub mod outlines;
mod parallelogram;
mod preview;
mod saving;
mod selection;
mod state;

pub use copies::{MAX_COPIES, MAX_LEVEL, copies, is_flat_and_affine};
pub use document::{Document, DocumentState, SceneSource};
pub use gradient::Gradient;
pub use lesson::{Lesson, MAX_HOPS};
pub use lowered::Lowered;
pub use new_scenes::{NewScene, new_scene};
pub use origin::{FileStamp, WorkId, WorkOrigin};
pub use outlines::MapTransform;
pub use parallelogram::{DragOptions, Handle, Parallelogram, reference_square};
pub use preview::Preview;
pub use saving::Saved;
pub use selection::MapIndex;
pub use state::{Editor, Framing};
