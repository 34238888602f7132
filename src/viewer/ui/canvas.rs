//! The picture, and what the pointer does on it.

use super::lens::Lens;
use super::{MESSAGE_SECONDS, MOVING_SECONDS, Studio, overlays};
use crate::plan::{Size, View, locate};
use crate::scene::{Background, Game, Place};
use crate::system::distance_to_polygon;
use crate::viewer::editor::{DragOptions, Handle, Parallelogram, edits};
use crate::viewer::live::{Readout, Wanted};
use egui::emath::GuiRounding;
use egui::{
    Align2, Color32, CursorIcon, PointerButton, Pos2, Rect, Response, Sense, TextureId, Ui, pos2,
};
use glam::DVec2;

/// How near the pointer, and a finger, must come to take hold of something.
const REACH_POINTS: f64 = 8.0;
const TOUCH_REACH_POINTS: f64 = 18.0;
const SCROLL_POINTS_PER_DOUBLING: f64 = 160.0;
const MAX_ADDRESS_MAPS: usize = 4000;

/// Something that can be dragged.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Grip {
    Map {
        index: usize,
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
    Edit { grip: Grip, from: DVec2 },
}

/// The place under the pointer and its address, worked out again only when something moves.
#[derive(Default)]
pub struct Hover {
    key: Option<(Place, usize)>,
    pub text: String,
}

impl Studio {
    pub(super) fn canvas(&mut self, ui: &mut Ui, picture: TextureId, readout: &Readout) {
        let rect = ui.available_rect_before_wrap().round_to_pixels(ui.pixels_per_point());
        let pixels = rect.size() * ui.pixels_per_point();
        let Ok(size) = Size::new(pixels.x.round() as u32, pixels.y.round() as u32) else { return };
        let response = ui.allocate_rect(rect, Sense::click_and_drag());
        response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Image, true, "Picture"));
        if self.wanted.as_ref().is_some_and(|wanted| wanted.size != size) {
            self.keep_moving(ui);
        }
        self.respond(ui, &response, &self.lens(rect, size));
        self.refresh(ui);
        let lens = self.lens(rect, size);
        let (view, restarts, hurried) = (lens.view.clone(), self.restarts, self.is_hurried(ui));
        self.wanted = self.lowered.tables.clone().map(|tables| Wanted {
            tables,
            view,
            size,
            restarts,
            hurried,
        });

        let painter = ui.painter_at(rect);
        let backdrop = match self.document.scene.look.background {
            Background::Solid(color) => super::widgets::color32(color),
            Background::Transparent => Color32::BLACK,
        };
        // The last good picture stays as a ghost, and so does the goal of a lesson.
        let is_ghost = self.switches.stepping || self.lowered.problem.is_some();
        let has_picture = self.wanted.is_some() && self.document.scene.game.map_count() > 0;
        if is_ghost || !has_picture {
            painter.rect_filled(rect, 0.0, backdrop);
        }
        if has_picture {
            let tint = Color32::WHITE.gamma_multiply(if is_ghost { 0.16 } else { 1.0 });
            painter.image(picture, rect, Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)), tint);
        }
        self.draw_overlays(ui, &painter, &lens);
        self.describe(response.hover_pos().filter(|_| self.drag.is_none() && !hurried), &lens);

        let prompt = (self.switches.stepping && self.lesson.start.is_none())
            .then(|| "click anywhere to choose a start".to_owned());
        if let Some(hint) = self.lowered.hint().or(prompt).or(readout.warning.map(str::to_owned)) {
            overlays::banner(&painter, Align2::CENTER_TOP, &hint);
        }
        let now = ui.input(|input| input.time);
        self.message.take_if(|(text, until)| {
            now > *until.get_or_insert(now + MESSAGE_SECONDS + text.len() as f64 / 30.0)
        });
        if let Some((text, Some(until))) = &self.message {
            overlays::banner(&painter, Align2::CENTER_BOTTOM, text);
            ui.request_repaint_after_secs((until - now) as f32 + 0.05);
        }
    }

    fn lens(&self, rect: Rect, size: Size) -> Lens {
        Lens::new(rect, View::fit(&self.document.scene.camera, self.fitted.iter().copied(), size))
    }

    pub(super) fn keep_moving(&mut self, ui: &Ui) {
        self.moving_until = ui.input(|input| input.time) + MOVING_SECONDS;
        ui.request_repaint_after_secs(MOVING_SECONDS as f32 + 0.02);
    }

    fn respond(&mut self, ui: &Ui, response: &Response, lens: &Lens) {
        let input = ui.input(Clone::clone);
        let reach =
            lens.length(if input.any_touches() { TOUCH_REACH_POINTS } else { REACH_POINTS });
        let (pointer, touch) = (
            response.interact_pointer_pos(),
            input.multi_touch().filter(|touch| lens.rect.contains(touch.start_pos)),
        );
        if let Some(press) = input.pointer.press_origin().filter(|_| response.drag_started()) {
            let grip = self
                .grip_at(lens, lens.world(press), reach)
                .filter(|_| response.drag_started_by(PointerButton::Primary));
            if let Some(Grip::Map { index, .. }) = grip {
                self.selected = Some(index);
            }
            self.drag =
                Some(grip.map_or(Drag::Pan, |grip| Drag::Edit { grip, from: lens.world(press) }));
        }
        let mut view = lens.view.clone();
        match (&self.drag, pointer) {
            // A second finger turns any drag into a pinch.
            (Some(_), _) if touch.is_some() => self.drag = Some(Drag::Pan),
            (Some(Drag::Pan), Some(pointer)) => {
                let before = input.pointer.press_origin().filter(|_| response.drag_started());
                view = view.panned(
                    lens.shift(before.map_or(response.drag_delta(), |press| pointer - press)),
                );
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
        if view != lens.view {
            self.document.scene.camera = view.camera();
            self.keep_moving(ui);
        }

        if let Some(click) = pointer.filter(|_| response.clicked()).map(|click| lens.world(click)) {
            if self.switches.stepping {
                self.lesson.restart(Some(click));
            } else {
                self.selected = self.map_to_select(lens, click, reach);
            }
            ui.request_repaint();
        }
        let hovered =
            response.hover_pos().map(|hover| self.grip_at(lens, lens.world(hover), reach));
        match (&self.drag, hovered) {
            (Some(Drag::Pan), _) => ui.set_cursor_icon(CursorIcon::Grabbing),
            (&Some(Drag::Edit { grip, .. }), _) | (None, Some(Some(grip))) => {
                ui.set_cursor_icon(cursor(grip, lens))
            }
            (None, Some(None)) => ui.set_cursor_icon(if self.switches.stepping {
                CursorIcon::Crosshair
            } else {
                CursorIcon::Grab
            }),
            (None, None) => {}
        }
    }

    fn drag_to(&mut self, grip: Grip, from: DVec2, to: DVec2, constrained: bool) {
        let options = DragOptions { symmetric: self.switches.symmetric, constrained };
        let shifted = |place: DVec2| {
            Parallelogram(glam::DAffine2::from_translation(place))
                .dragged(Handle::Body, from, to, options)
                .0
                .translation
        };
        match (&mut self.document.scene.game, grip) {
            (Game::Maps(maps), Grip::Map { index, handle, shape }) if index < maps.len() => {
                let moved = shape.dragged(handle, from, to, options).0;
                // A plain move leaves the matrix as it was typed, to the last digit.
                let matrix2 = if handle == Handle::Body {
                    maps[index].affine.matrix2
                } else {
                    (moved * self.square.inverse()).matrix2
                };
                maps[index].affine = glam::DAffine2 {
                    matrix2,
                    translation: moved.translation - matrix2 * self.square.translation,
                };
            }
            (Game::Polygon(polygon), Grip::Point { index, place }) => {
                edits::move_vertex(polygon, index, shifted(place))
            }
            (Game::Julia(julia), Grip::Point { place, .. }) => julia.c = shifted(place),
            _ => {}
        }
    }

    /// The maps whose shapes are at `place`, the smallest first.
    fn maps_at(&self, lens: &Lens, place: DVec2, reach: f64) -> Vec<(usize, Parallelogram)> {
        let shapes = overlays::shapes(&self.document.scene, &self.square).into_iter().enumerate();
        let is_here = |shape: &Parallelogram| {
            lens.path(shape.corners()).is_some()
                && distance_to_polygon(&shape.corners(), place) <= reach
        };
        let mut found: Vec<_> =
            shapes.filter(|(_, shape)| self.shows_outlines() && is_here(shape)).collect();
        found.sort_by(|a, b| {
            a.1.0.matrix2.determinant().abs().total_cmp(&b.1.0.matrix2.determinant().abs())
        });
        found
    }

    /// Clicking again where maps overlap goes on to the next.
    fn map_to_select(&self, lens: &Lens, place: DVec2, reach: f64) -> Option<usize> {
        let here = self.maps_at(lens, place, reach);
        let next = here
            .iter()
            .position(|(index, _)| Some(*index) == self.selected)
            .map_or(0, |current| (current + 1) % here.len());
        match self.grip_at(lens, place, reach) {
            Some(Grip::Map { index, handle, .. }) if handle != Handle::Body => Some(index),
            _ => here.get(next).map(|&(index, _)| index),
        }
    }

    pub(super) fn shows_outlines(&self) -> bool {
        !self.switches.outlines_hidden && !self.switches.stepping
    }

    fn grip_at(&self, lens: &Lens, place: DVec2, reach: f64) -> Option<Grip> {
        let scene = &self.document.scene;
        let points = overlays::points(scene)
            .into_iter()
            .enumerate()
            .map(|(index, place)| (Grip::Point { index, place }, place));
        let selected = self
            .selected
            .and_then(|index| Some((index, *overlays::shapes(scene, &self.square).get(index)?)));
        let handles = selected.into_iter().flat_map(|(index, shape)| {
            let handles = shape.handles(lens.length(overlays::ROTATE_POINTS)).into_iter();
            handles.map(move |(handle, place)| (Grip::Map { index, handle, shape }, place))
        });
        let near = points
            .chain(handles)
            .filter(|(_, at)| self.shows_outlines() && at.distance(place) <= reach);
        near.min_by(|a, b| a.1.distance(place).total_cmp(&b.1.distance(place)))
            .map(|(grip, _)| grip)
            .or_else(|| {
                let here = self.maps_at(lens, place, reach);
                let &(index, shape) =
                    here.iter().find(|(index, _)| Some(*index) == self.selected).or(here.first())?;
                Some(Grip::Map { index, handle: Handle::Body, shape })
            })
    }

    fn describe(&mut self, pointer: Option<Pos2>, lens: &Lens) {
        let place =
            pointer.map(|pointer| lens.view.place_at(lens.spot(pointer)).rounded(lens.length(0.3)));
        let system = self.lowered.system();
        let key = place.zip(system.map(|system| std::sync::Arc::as_ptr(system).addr()));
        if key == self.hover.key {
            return;
        }
        let text = key.as_ref().zip(system).map_or(String::new(), |((place, _), system)| {
            let by_roots =
                system.roots_before(place.approximate()).map(|roots| roots.take(12).collect());
            let located = || {
                locate(system, place, lens.length(0.7).log2(), MAX_ADDRESS_MAPS)
                    .ok()
                    .map(|located| located.maps)
            };
            let maps: Vec<usize> = by_roots.or_else(located).unwrap_or_default();
            let address = maps.iter().map(usize::to_string).collect::<Vec<_>>().join(" ");
            let [x, y] = place.0.each_ref().map(|part| shortened(&part.to_string(), 22));
            if maps.is_empty() {
                format!("({x}, {y})")
            } else {
                format!("({x}, {y})   address {}", shortened(&address, 48))
            }
        });
        self.hover = Hover { key, text };
        self.context.request_repaint();
    }
}

/// Keeps the two ends of ASCII `text`.
fn shortened(text: &str, most: usize) -> String {
    if text.len() <= most {
        text.to_owned()
    } else {
        format!("{}…{}", &text[..most / 2], &text[text.len() - most / 2..])
    }
}

fn cursor(grip: Grip, lens: &Lens) -> CursorIcon {
    use CursorIcon::{ResizeHorizontal, ResizeNeSw, ResizeNwSe, ResizeVertical};
    let Grip::Map { handle, shape, .. } = grip else { return CursorIcon::Move };
    let Some(way) = shape.way_of(handle) else {
        return if handle == Handle::Rotate { CursorIcon::Alias } else { CursorIcon::Move };
    };
    let eighths =
        ((lens.view.turn() * way).to_angle() / std::f64::consts::FRAC_PI_4).round().rem_euclid(4.0);
    [ResizeHorizontal, ResizeNeSw, ResizeVertical, ResizeNwSe][eighths as usize % 4]
}
