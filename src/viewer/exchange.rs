//! What the controls and the live picture tell each other.

use crate::engine::Backend;
use crate::plan::{Size, Tables, View};
use crate::scene::Sampler;
use std::sync::Arc;

/// What the window should show.
#[derive(Clone)]
pub struct WantedView {
    pub tables: Arc<Tables>,
    pub view: View,
    pub size: Size,
    pub sampler: Sampler,
    /// Counts the times that the user has asked for a fresh start.
    pub restarts: u64,
    /// True during a drag or playback, when the picture will soon be replaced.
    pub hurried: bool,
}

/// What the status bar says.
#[derive(Clone, Debug, Default)]
pub struct Readout {
    pub engine: String,
    pub backend: Backend,
    pub points: f64,
    pub points_per_second: f64,
    pub finished: bool,
    pub warning: Option<String>,
}
