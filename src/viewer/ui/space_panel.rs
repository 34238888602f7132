//! Controls for scenes in space: the view, and a polyhedron's corners and targets.

use super::widgets::{ANY, choice_row, form, number, row, slider};
use crate::scene::{Corners, Polygon, Polyhedron, Projection, Shading, Targets};
use crate::viewer::editor::{Editor, edits};
use egui::{Grid, Ui};

pub fn view_controls(ui: &mut Ui, editor: &mut Editor) {
    let scene = &mut editor.document.scene;
    let [mut yaw, mut pitch] = [scene.projection.yaw_degrees, scene.projection.pitch_degrees];
    form(ui, "view", |ui| {
        choice_row(ui, "Shading", "Kind of shading", &mut scene.look.shading, &Shading::NAMED);
        slider(ui, "Yaw", &mut yaw, -180.0..=180.0);
        slider(ui, "Pitch", &mut pitch, -90.0..=90.0);
        editor.refit |=
            slider(ui, "Perspective", &mut scene.projection.perspective, 0.0..=0.8).changed();
    });
    scene.projection.perspective = scene.projection.perspective.min(Projection::MAX_PERSPECTIVE);
    editor.orbit_to([yaw, pitch]);
    ui.weak("Drag the picture to turn it; right-drag to pan.");
}

/// The form row that chooses a regular solid.
pub fn solid_row(ui: &mut Ui, polygon: &mut Polygon) {
    let solids = Polyhedron::NAMED.map(|(name, solid)| (name, Corners::Solid(solid)));
    choice_row(ui, "Solid", "Regular solid", &mut polygon.corners, &solids);
}

/// The form rows that choose a polyhedron's targets.
pub fn target_rows(ui: &mut Ui, polygon: &mut Polygon) {
    let Targets::Points { vertices, midpoints, faces, center } = &mut polygon.targets else {
        return;
    };
    row(ui, "Targets", |ui| [ui.checkbox(vertices, "Vertices"), ui.checkbox(midpoints, "Edges")]);
    row(ui, "", |ui| [ui.checkbox(faces, "Faces"), ui.checkbox(center, "Centre")]);
}

pub fn vertex_numbers(ui: &mut Ui, polygon: &mut Polygon) {
    let mut vertices = polygon.corners.in_space();
    Grid::new("vertices").min_col_width(0.0).spacing([3.0, 3.0]).show(ui, |ui| {
        for (index, vertex) in vertices.iter_mut().enumerate() {
            let label = ui.weak(index.to_string());
            for axis in 0..3 {
                number(ui, &mut vertex[axis], 0.002, ANY).labelled_by(label.id);
            }
            ui.end_row();
        }
    });
    if vertices != polygon.corners.in_space() {
        edits::set_corners(polygon, Corners::InSpace(vertices));
    }
}
