//! What the pointer and fingers do on the picture.

use super::grip::{Drag, Grip, cursor};
use super::lens::Lens;
use super::overlays::Overlays;
use super::pen::ROTATE_POINTS;
use crate::scene::Game;
use crate::system::distance_to_polygon;
use crate::viewer::editor::{
    DragOptions, Editor, Handle, Lesson, MapTransform, Parallelogram, edits, outlines,
};
use egui::{CursorIcon, PointerButton, Pos2, Response, Ui};
use glam::DVec2;

/// How near the pointer, and a finger, must come to take hold of something.
const REACH_POINTS: f64 = 8.0;
const TOUCH_REACH_POINTS: f64 = 18.0;
/// The rotation for a drag across the picture's whole height.
const ORBIT_DEGREES: f64 = 200.0;
const SCROLL_POINTS_PER_DOUBLING: f64 = 160.0;

/// The state that the pointer can change, borrowed for one frame.
pub struct Pointer<'a> {
    pub drag: &'a mut Option<Drag>,
    pub editor: &'a mut Editor,
    /// `Some` only in step mode.
    pub lesson: Option<&'a mut Lesson>,
    pub overlays: &'a Overlays,
}

impl Pointer<'_> {
    /// Says whether the view has moved.
    pub fn respond(&mut self, ui: &Ui, response: &Response, lens: &Lens) -> bool {
        let input = ui.input(Clone::clone);
        let reach =
            lens.length(if input.any_touches() { TOUCH_REACH_POINTS } else { REACH_POINTS });
        let pointer = response.interact_pointer_pos();
        let touch = input.multi_touch().filter(|touch| lens.canvas.contains(touch.start_pos));
        let drag_start = input.pointer.press_origin().filter(|_| response.drag_started());
        if let Some(press) = drag_start {
            let (from, is_primary) =
                (lens.world(press), response.drag_started_by(PointerButton::Primary));
            let grip = self.grip_at(lens, from, reach).filter(|_| is_primary);
            if let Some(Grip::Map { transform, .. }) = grip {
                self.editor.select(Some(transform));
            }
            let is_in_space = self.editor.document.scene.is_affine_in_space();
            *self.drag = Some(match grip {
                Some(grip) => Drag::Edit { grip, from },
                None if is_in_space && is_primary && !input.modifiers.shift => Drag::Orbit,
                None => Drag::Pan,
            });
        }
        let mut view = lens.view.clone();
        let shift = |pointer: Pos2| {
            lens.shift(drag_start.map_or(response.drag_delta(), |press| pointer - press))
        };
        match (&*self.drag, pointer) {
            // A second finger turns any drag into a pinch, and takes back what the first one did.
            (Some(Drag::Edit { .. } | Drag::Orbit), _) if touch.is_some() => {
                self.editor.revert();
                *self.drag = Some(Drag::Pan);
            }
            (Some(Drag::Pan), _) if touch.is_some() => {}
            (Some(Drag::Pan), Some(pointer)) => view = view.panned(shift(pointer)),
            (Some(Drag::Orbit), Some(pointer)) => {
                let projection = self.editor.document.scene.projection;
                let turn = view.turn().transpose() * shift(pointer) * ORBIT_DEGREES;
                let yaw = (projection.yaw_degrees + turn.x + 180.0).rem_euclid(360.0) - 180.0;
                self.editor.orbit_to([yaw, (projection.pitch_degrees - turn.y).clamp(-90.0, 90.0)]);
            }
            (&Some(Drag::Edit { grip, from }), Some(pointer)) => {
                self.drag_to(grip, from, lens.world(pointer), input.modifiers.shift)
            }
            _ => {}
        }
        self.drag.take_if(|_| !response.dragged());

        if let Some(touch) = touch {
            view = view
                .panned(lens.shift(touch.translation_delta))
                .zoomed(touch.zoom_delta.into(), lens.spot(touch.center_pos));
        } else if let Some(hover) = response.hover_pos() {
            let factor = f64::from(input.zoom_delta())
                * (f64::from(input.smooth_scroll_delta.y) / SCROLL_POINTS_PER_DOUBLING).exp2();
            view = view.zoomed(factor, lens.spot(hover));
        }
        let has_moved = view != lens.view;
        if has_moved {
            self.editor.document.scene.camera = view.camera();
        }

        if let Some(click) = pointer.filter(|_| response.clicked()).map(|click| lens.world(click)) {
            if let Some(lesson) = &mut self.lesson {
                let eye = self.editor.lowered.system().and_then(|system| system.eye);
                lesson.restart(Some(eye.map_or(click.extend(0.0), |eye| eye.behind(click))));
            } else {
                self.editor.select(self.map_to_select(lens, click, reach));
            }
            ui.request_repaint();
        }
        let hovered =
            response.hover_pos().map(|hover| self.grip_at(lens, lens.world(hover), reach));
        match (&*self.drag, hovered) {
            (Some(Drag::Pan | Drag::Orbit), _) => ui.set_cursor_icon(CursorIcon::Grabbing),
            (&Some(Drag::Edit { grip, .. }), _) | (None, Some(Some(grip))) => {
                ui.set_cursor_icon(cursor(grip, lens))
            }
            (None, Some(None)) if self.lesson.is_some() => {
                ui.set_cursor_icon(CursorIcon::Crosshair)
            }
            (None, Some(None)) => ui.set_cursor_icon(CursorIcon::Grab),
            (None, None) => {}
        }
        has_moved
    }

    /// Whether outlines can be dragged. Step mode shows them, but only to be looked at.
    fn may_grip(&self) -> bool {
        self.overlays.shows_outlines() && self.lesson.is_none()
    }

    fn drag_to(&mut self, grip: Grip, from: DVec2, to: DVec2, constrained: bool) {
        let (symmetric, turns_about_origin) = (self.overlays.symmetric, self.editor.builds_flame());
        let options = DragOptions { symmetric, constrained, turns_about_origin };
        let (shift, square) = (options.moved(to - from), self.editor.square);
        let scene = &mut self.editor.document.scene;
        match (&mut scene.game, grip) {
            (_, Grip::Map { transform, handle, shape }) => {
                let Some(affine) = transform.get_mut(scene) else { return };
                let moved = shape.dragged(handle, from, to, options).0;
                // A plain move leaves the matrix as it was typed, to the last digit.
                let matrix2 = if handle == Handle::Body {
                    affine.matrix2
                } else {
                    (moved * square.inverse()).matrix2
                };
                let translation = moved.translation - matrix2 * square.translation;
                if translation.is_finite() {
                    *affine = glam::DAffine2 { matrix2, translation };
                }
            }
            (Game::Polygon(polygon), Grip::Point { index, place }) => {
                edits::move_vertex(polygon, index, place + shift)
            }
            (Game::Julia(julia), Grip::Point { place, .. }) => julia.c = place + shift,
            _ => {}
        }
    }

    /// The maps whose shapes are at `place` and whose outlines are in sight, the smallest first.
    fn maps_at(&self, lens: &Lens, place: DVec2, reach: f64) -> Vec<(MapTransform, Parallelogram)> {
        let is_here = |shape: &Parallelogram| {
            lens.shows_outline(shape.corners())
                && distance_to_polygon(&shape.corners(), place) <= reach
        };
        let area = |shape: &Parallelogram| shape.0.matrix2.determinant().abs();
        let mut found = self.editor.shapes();
        found.retain(|(_, shape)| self.may_grip() && is_here(shape));
        found.sort_by(|(_, a), (_, b)| area(a).total_cmp(&area(b)));
        found
    }

    fn selected_among(&self, maps: &[(MapTransform, Parallelogram)]) -> Option<usize> {
        maps.iter().position(|&(each, _)| Some(each) == self.editor.selected_transform())
    }

    /// Clicking again where maps overlap goes on to the next.
    fn map_to_select(&self, lens: &Lens, place: DVec2, reach: f64) -> Option<MapTransform> {
        let here = self.maps_at(lens, place, reach);
        let next = self.selected_among(&here).map_or(0, |current| (current + 1) % here.len());
        match self.grip_at(lens, place, reach) {
            Some(Grip::Map { transform, handle, .. }) if handle != Handle::Body => Some(transform),
            _ => here.get(next).map(|&(transform, _)| transform),
        }
    }

    fn grip_at(&self, lens: &Lens, place: DVec2, reach: f64) -> Option<Grip> {
        let scene = &self.editor.document.scene;
        let points = outlines::points(scene)
            .into_iter()
            .enumerate()
            .map(|(index, place)| (Grip::Point { index, place }, place));
        let shapes = self.editor.shapes();
        let selected = self.selected_among(&shapes).map(|place| shapes[place]);
        let handles = selected.into_iter().flat_map(|(transform, shape)| {
            let handles = shape.handles(lens.length(ROTATE_POINTS)).into_iter();
            handles.map(move |(handle, place)| (Grip::Map { transform, handle, shape }, place))
        });
        let near =
            points.chain(handles).filter(|(_, at)| self.may_grip() && at.distance(place) <= reach);
        if let Some((grip, _)) =
            near.min_by(|a, b| a.1.distance(place).total_cmp(&b.1.distance(place)))
        {
            return Some(grip);
        }
        let here = self.maps_at(lens, place, reach);
        let &(transform, shape) = here.get(self.selected_among(&here).unwrap_or(0))?;
        Some(Grip::Map { transform, handle: Handle::Body, shape })
    }
}
