//! A scene, lowered and framed.

use super::Settings;
use crate::error::Result;
use crate::plan::{Moment, Tables, View};
use crate::scene::{Curve, Scene};
use crate::system::{Effort, System};
use crate::trace;
use std::sync::Arc;

pub struct Subject {
    pub tables: Arc<Tables>,
    pub view: View,
    pub effort: Effort,
    /// For motion blur, the other moments of the frame, which share its points.
    pub moments: Vec<Moment>,
}

impl Subject {
    pub fn of(scene: &Scene, settings: &Settings) -> Result<Self> {
        let _span = trace::span("lower the scene");
        let tables = Tables::new(scene)?;
        let view = View::of(&scene.camera, &tables.system, settings.checked_size()?);
        Ok(Self { tables, view, effort: Effort::Full, moments: Vec::new() })
    }

    /// As `of`, for a scene whose camera is set. Under the flame tone curve, a flame then needs
    /// neither its bounds found nor its exposure metered.
    pub fn of_framed(scene: &Scene, settings: &Settings) -> Result<Self> {
        if !scene.has_flame_parts() || scene.look.tone.curve != Curve::Flame {
            return Self::of(scene, settings);
        }
        let system = System::lower_with(scene, Effort::Quick)?;
        let view = View::of(&scene.camera, &system, settings.checked_size()?);
        let tables = Tables::with_system(scene, Arc::new(system));
        let effort = if tables.has_pieces() { Effort::Full } else { Effort::Least };
        Ok(Self { tables, view, effort, moments: Vec::new() })
    }
}
