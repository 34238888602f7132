//! What is drawn over the picture: outlines, handles, copies and the lesson.

use super::lens::Lens;
use super::widgets::{ACCENT, color32};
use super::{Studio, widgets};
use crate::scene::{Game, Scene};
use crate::system::{Motion, System};
use crate::viewer::editor::{Handle, MAX_COPIES, MAX_LEVEL, Parallelogram, copies};
use egui::{
    Align2, Color32, FontId, Mesh, Painter, Pos2, Rect, Shape, Slider, Stroke, StrokeKind, Ui,
    Vec2, vec2,
};
use glam::{DAffine2, DVec2};

/// How far the rotation handle stands from its side.
pub const ROTATE_POINTS: f64 = 28.0;
/// This many of a lesson's last hops are joined up and numbered.
const PATH_HOPS: usize = 10;

/// The shape of each free map.
pub fn shapes(scene: &Scene, square: &DAffine2) -> Vec<Parallelogram> {
    let Game::Maps(maps) = &scene.game else { return Vec::new() };
    maps.iter().map(|map| Parallelogram(map.affine * *square)).collect()
}

/// The points that can be dragged.
pub fn points(scene: &Scene) -> Vec<DVec2> {
    match &scene.game {
        Game::Maps(_) => Vec::new(),
        Game::Polygon(polygon) => polygon.vertices(),
        Game::Julia(julia) => vec![julia.c],
    }
}

/// What a fitted view should also hold. A flame's shapes may lie anywhere, so they are left out.
pub fn handle_places(scene: &Scene, square: &DAffine2) -> Vec<DVec2> {
    let corners = shapes(scene, square)
        .into_iter()
        .filter(|_| !scene.is_flame())
        .flat_map(|shape| shape.corners());
    corners.chain(points(scene)).collect()
}

/// A line of text on a dark plate, at the top or bottom of the canvas.
pub fn banner(painter: &Painter, anchor: Align2, text: &str) {
    let (area, mut letters) = (painter.clip_rect().shrink(22.0), text.chars());
    let sentence: String =
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect();
    let galley = painter.layout(
        sentence,
        FontId::proportional(14.0),
        Color32::from_gray(235),
        area.width().clamp(40.0, 560.0),
    );
    let rect = anchor.align_size_within_rect(galley.size(), area);
    painter.rect(
        rect.expand2(vec2(12.0, 7.0)),
        6.0,
        Color32::from_rgba_unmultiplied(30, 31, 38, 240),
        Stroke::new(1.0, ACCENT),
        StrokeKind::Inside,
    );
    painter.galley(rect.min, galley, Color32::WHITE);
}

/// Draws in the scene's colours, and in an ink that shows on its background.
struct Pen<'a> {
    painter: &'a Painter,
    lens: &'a Lens,
    colors: Vec<Color32>,
    ink: Color32,
    paper: Color32,
}

impl Pen<'_> {
    fn outline(&self, corners: impl IntoIterator<Item = DVec2>, width: f32, color: Color32) {
        let Some(path) = self.lens.path(corners) else { return };
        // Segments, since the mitres of a flat shape's path would shoot off.
        let sides = path.iter().zip(path.iter().cycle().skip(1));
        self.painter.extend(
            sides.map(|(&from, &to)| Shape::line_segment([from, to], Stroke::new(width, color))),
        );
    }

    fn badge(&self, at: Pos2, text: impl ToString, color: Color32) {
        let text = text.to_string();
        self.painter.circle(at, 5.5 + 2.2 * text.len() as f32, self.paper, Stroke::new(1.5, color));
        self.painter.text(at, Align2::CENTER_CENTER, text, FontId::proportional(11.0), self.ink);
    }

    fn handles(&self, shape: &Parallelogram) {
        let (handles, edge) =
            (shape.handles(self.lens.length(ROTATE_POINTS)), Stroke::new(1.0, self.paper));
        let stalk = handles
            .iter()
            .filter(|(handle, _)| matches!(handle, Handle::Rotate | Handle::Side(2)))
            .map(|&(_, place)| place);
        self.outline(stalk, 1.0, self.ink);
        for (handle, at) in
            handles.iter().filter_map(|&(handle, place)| Some((handle, self.lens.screen(place)?)))
        {
            let diamond = [Vec2::X, Vec2::Y, -Vec2::X, -Vec2::Y].map(|way| at + 5.5 * way);
            match handle {
                Handle::Corner(_) => self.painter.rect(
                    Rect::from_center_size(at, Vec2::splat(9.0)),
                    1.0,
                    self.ink,
                    edge,
                    StrokeKind::Middle,
                ),
                Handle::Side(_) => self.painter.circle(at, 4.5, self.ink, edge),
                Handle::Shear(_) => {
                    self.painter.add(Shape::convex_polygon(diamond.to_vec(), ACCENT, edge))
                }
                Handle::Rotate | Handle::Body => {
                    self.painter.circle(at, 6.0, self.paper, Stroke::new(2.0, ACCENT))
                }
            };
        }
    }
}

impl Studio {
    pub(super) fn overlay_controls(&mut self, ui: &mut Ui) {
        let mut shown = !self.switches.outlines_hidden;
        ui.checkbox(&mut shown, "Outlines");
        self.switches.outlines_hidden = !shown;
        ui.checkbox(&mut self.switches.symmetric, "Symmetric dragging");
        let system = self
            .lowered
            .system()
            .filter(|system| matches!(system.layers[0].motion, Motion::Affine));
        ui.add_enabled(
            system.is_some(),
            Slider::new(&mut self.copy_level, 0..=MAX_LEVEL).text("Copies of level"),
        );
        if let Some((_, reached)) = system
            .map(|system| copies(system, self.copy_level))
            .filter(|(_, reached)| *reached < self.copy_level)
        {
            ui.weak(format!("Showing level {reached}: the next has over {MAX_COPIES} copies."));
        }
    }

    pub(super) fn lesson_controls(&mut self, ui: &mut Ui) {
        let (lesson, system) = (&mut self.lesson, self.lowered.system());
        ui.add_enabled_ui(lesson.start.is_some(), |ui| {
            ui.horizontal(|ui| {
                if let (true, Some(system)) = (ui.button("One hop").clicked(), system) {
                    lesson.hop(system);
                }
                ui.toggle_value(&mut lesson.playing, "Play");
                if ui.button("Start again").clicked() {
                    lesson.restart(lesson.start);
                }
            });
        });
        widgets::form(ui, "lesson", |ui| {
            widgets::row(ui, "Hops a second", |ui| {
                ui.add(
                    Slider::new(&mut lesson.hops_per_second, 1.0..=5000.0)
                        .logarithmic(true)
                        .max_decimals(0),
                )
            });
        });
        ui.label(match lesson.hops.last() {
            Some(hop) => format!("Hop {} used map {}.", lesson.hops.len(), hop.map),
            None => "Each hop applies one map, picked at random.".to_owned(),
        });
    }

    pub(super) fn draw_overlays(&mut self, ui: &Ui, painter: &Painter, lens: &Lens) {
        let now = ui.input(|input| input.time);
        let elapsed = (now - std::mem::replace(&mut self.lesson_clock, now)).clamp(0.0, 1.1);
        let (scene, system) = (&self.document.scene, self.lowered.system());
        let is_light = matches!(scene.look.background, crate::scene::Background::Solid(color) if color.is_light());
        let (ink, paper) = if is_light {
            (Color32::BLACK, Color32::WHITE)
        } else {
            (Color32::WHITE, Color32::BLACK)
        };
        let pen = Pen {
            painter,
            lens,
            colors: scene.map_colors().into_iter().map(color32).collect(),
            ink,
            paper,
        };
        let outline = match &scene.game {
            Game::Maps(_) => Parallelogram(self.square).corners().to_vec(),
            _ => points(scene),
        };
        if let Some(system) = system.filter(|system| {
            self.copy_level > 0 && matches!(system.layers[0].motion, Motion::Affine)
        }) {
            for (word, _) in copies(system, self.copy_level).0 {
                pen.outline(
                    outline
                        .iter()
                        .step_by(outline.len().div_ceil(24))
                        .map(|&corner| word.transform_point2(corner)),
                    1.0,
                    ink.gamma_multiply(0.6),
                );
            }
        }
        if self.switches.outlines_hidden && !self.switches.stepping {
            return;
        }
        pen.outline(outline, 1.0, ink.gamma_multiply(0.18));
        let chosen = if self.switches.stepping {
            self.lesson.hops.last().map(|hop| hop.map)
        } else {
            self.selected
        };
        let shapes = shapes(scene, &self.square);
        for (index, shape) in shapes.iter().enumerate() {
            let (width, strength) = if chosen == Some(index) { (2.0, 1.0) } else { (1.0, 0.65) };
            pen.outline(shape.corners(), width, pen.colors[index].gamma_multiply(strength));
            // The number sits at the image of the square's first corner, which shows turns and flips.
            let inward = (shape.center() - shape.0.translation).clamp_length_max(lens.length(19.0));
            lens.screen(shape.0.translation + inward)
                .filter(|_| shapes.len() <= 64)
                .inspect(|&at| pen.badge(at, index, pen.colors[index]));
        }
        self.selected
            .filter(|_| self.shows_outlines())
            .and_then(|index| shapes.get(index))
            .inspect(|shape| pen.handles(shape));
        let places = points(scene);
        for (index, at) in places
            .iter()
            .enumerate()
            .filter_map(|(index, &place)| Some((index, lens.screen(place)?)))
        {
            match &scene.game {
                Game::Julia(_) => pen.badge(at, "c", ACCENT),
                _ if places.len() <= 40 => {
                    pen.badge(at, index, *pen.colors.get(index).unwrap_or(&ink))
                }
                _ => _ = painter.circle_filled(at, 2.5, ink),
            }
        }
        if let Some(system) = system.filter(|_| self.switches.stepping).cloned() {
            self.lesson
                .play(&system, elapsed)
                .inspect(|&wait| ui.request_repaint_after_secs(wait as f32));
            self.draw_lesson(&pen, &system);
        }
    }

    fn draw_lesson(&self, pen: &Pen, system: &System) {
        let (hops, lens) = (&self.lesson.hops, pen.lens);
        let radius = (3.5 - (hops.len().max(1) as f32).log10() * 0.65).max(0.8);
        let mut dots = Mesh::default();
        for (at, hop) in hops.iter().filter_map(|hop| Some((lens.screen(hop.to)?, hop))) {
            if hops.len() < 2000 {
                pen.painter.circle_filled(at, radius, pen.colors[hop.map]);
            } else {
                dots.add_colored_rect(
                    Rect::from_center_size(at, Vec2::splat(2.0 * radius)),
                    pen.colors[hop.map],
                );
            }
        }
        pen.painter.add(dots);
        self.lesson
            .start
            .and_then(|start| lens.screen(start))
            .inspect(|&at| pen.badge(at, "0", ACCENT));
        let Some(last) =
            hops.last().filter(|_| !self.lesson.playing || self.lesson.hops_per_second <= 30.0)
        else {
            return;
        };
        let target = match &self.document.scene.game {
            Game::Polygon(polygon) => {
                Some(polygon.target_maps()[last.map].transform_point2(last.from))
            }
            _ if matches!(system.layers[0].motion, Motion::Affine) => {
                crate::system::attracting_fixed_point(&system.layers[0].maps[last.map])
            }
            _ => None,
        };
        if let Some(line) = target.and_then(|target| lens.path([last.from, target])) {
            pen.painter.extend(Shape::dashed_line(
                &line,
                Stroke::new(1.5, pen.colors[last.map]),
                6.0,
                5.0,
            ));
            pen.painter.circle_stroke(line[1], 15.0, Stroke::new(2.5, pen.colors[last.map]));
        }
        let recent = || hops.iter().enumerate().skip(hops.len().saturating_sub(PATH_HOPS));
        for (index, hop) in recent() {
            pen.outline(
                [hop.from, hop.to],
                1.0,
                pen.ink.gamma_multiply(0.7 - 0.06 * (hops.len() - index) as f32),
            );
        }
        for (index, hop) in recent() {
            lens.screen(hop.to).inspect(|&at| pen.badge(at, index + 1, pen.colors[hop.map]));
        }
    }
}
