//! What the pointer is dragging.

use super::lens::Lens;
use crate::viewer::editor::{Handle, MapTransform, Parallelogram};
use egui::CursorIcon;
use glam::DVec2;

/// Something that can be dragged.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Grip {
    Map {
        transform: MapTransform,
        handle: Handle,
        shape: Parallelogram,
    },
    /// A polygon's vertex, or a Julia set's c.
    Point {
        index: usize,
        place: DVec2,
    },
}

pub enum Drag {
    Pan,
    Orbit,
    Edit { grip: Grip, from: DVec2 },
}

pub fn cursor(grip: Grip, lens: &Lens) -> CursorIcon {
    use CursorIcon::{ResizeHorizontal, ResizeNeSw, ResizeNwSe, ResizeVertical};
    let Grip::Map { handle, shape, .. } = grip else { return CursorIcon::Move };
    let Some(way) = shape.way_of(handle) else {
        return if handle == Handle::Rotate { CursorIcon::Alias } else { CursorIcon::Move };
    };
    let eighths =
        ((lens.view.turn() * way).to_angle() / std::f64::consts::FRAC_PI_4).round().rem_euclid(4.0);
    [ResizeHorizontal, ResizeNeSw, ResizeVertical, ResizeNwSe][eighths as usize % 4]
}
