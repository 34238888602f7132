//! From a scene to an image: plans the view, meters it, and drives an engine.

mod exposure;
mod files;
mod job;
mod outputs;
mod renderer;
mod rig;
mod settings;
mod shot;

pub use exposure::Exposure;
pub use files::Files;
pub use outputs::{Developed, Outputs, Report, Status, Stop, Watch, append, timed};
pub use renderer::{Image, Renderer};
pub use rig::{EngineChoice, PREFERRED_TILE_CELLS, Rig};
pub use settings::Settings;
pub use shot::Shot;
