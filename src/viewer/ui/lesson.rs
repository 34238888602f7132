//! Step mode's controls, and its hops drawn on the picture.

use super::pen::Pen;
use super::widgets::{self, ACCENT, Scale};
use crate::scene::{Game, Scene};
use crate::system::{System, attracting_fixed_point};
use crate::viewer::editor::{Lesson, Lowered, is_flat_and_affine};
use egui::{Mesh, Rect, Shape, Stroke, Ui, Vec2};
use glam::DVec3;

/// This many of a lesson's last hops are joined up and numbered.
const PATH_HOPS: usize = 10;

pub fn controls(ui: &mut Ui, lesson: &mut Lesson, lowered: &Lowered) {
    ui.add_enabled_ui(lesson.start.is_some(), |ui| {
        ui.horizontal(|ui| {
            if let (true, Some(system)) = (ui.button("One hop").clicked(), lowered.system()) {
                lesson.hop(system);
            }
            ui.toggle_value(&mut lesson.playing, "Play");
            if ui.button("Start again").clicked() {
                lesson.restart(lesson.start);
            }
        });
    });
    widgets::form(ui, "lesson", |ui| {
        let scale = Scale::logarithmic(1.0..=5000.0);
        widgets::slider(ui, "Hops a second", &mut lesson.hops_per_second, scale);
    });
    ui.label(match lesson.hops.last() {
        Some(hop) => format!("Hop {} used map {}.", lesson.hops.len(), hop.map),
        None => "Each hop applies one map, picked at random.".to_owned(),
    });
}

pub fn draw(pen: &Pen, lesson: &Lesson, scene: &Scene, system: &System) {
    let (hops, lens) = (&lesson.hops, pen.lens);
    let flat = |point: DVec3| system.eye.map_or(point.truncate(), |eye| eye.flat(point));
    let radius = (3.5 - (hops.len().max(1) as f32).log10() * 0.65).max(0.8);
    let mut dots = Mesh::default();
    for (at, hop) in hops.iter().filter_map(|hop| Some((lens.screen(flat(hop.to))?, hop))) {
        if hops.len() < 2000 {
            pen.painter.circle_filled(at, radius, pen.colors[hop.map]);
        } else {
            let dot = Rect::from_center_size(at, Vec2::splat(2.0 * radius));
            dots.add_colored_rect(dot, pen.colors[hop.map]);
        }
    }
    pen.painter.add(dots);
    if let Some(at) = lesson.start.and_then(|start| lens.screen(flat(start))) {
        pen.hop_badge(at, 0, ACCENT);
    }
    let Some(last) = hops.last().filter(|_| !lesson.playing || lesson.hops_per_second <= 30.0)
    else {
        return;
    };
    let target = match &scene.game {
        Game::Polygon(polygon) if polygon.corners.are_in_space() => {
            polygon.target_points().get(last.map).copied()
        }
        Game::Polygon(polygon) => {
            Some(polygon.target_maps()[last.map].transform_point2(last.from.truncate()).extend(0.0))
        }
        _ if is_flat_and_affine(system) => {
            attracting_fixed_point(&system.layers[0].maps[last.map]).map(|point| point.extend(0.0))
        }
        _ => None,
    };
    if let Some(line) = target.and_then(|target| lens.path([last.from, target].map(flat))) {
        let color = pen.colors[last.map];
        pen.painter.extend(Shape::dashed_line(&line, Stroke::new(1.5, color), 6.0, 5.0));
        pen.painter.circle_stroke(line[1], 15.0, Stroke::new(2.5, color));
    }
    let recent = || hops.iter().enumerate().skip(hops.len().saturating_sub(PATH_HOPS));
    for (index, hop) in recent() {
        let faded = pen.ink.gamma_multiply(0.7 - 0.06 * (hops.len() - index) as f32);
        pen.outline([hop.from, hop.to].map(flat), 1.0, faded);
    }
    for (index, hop) in recent() {
        lens.screen(flat(hop.to)).inspect(|&at| pen.hop_badge(at, index + 1, pen.colors[hop.map]));
    }
}
