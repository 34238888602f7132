//! The presets as a grid of thumbnails, which are rendered in the background.

use crate::formats::presets;
use crate::memory::append;
use crate::render::Sinks;
use crate::render::Watch;
use crate::viewer::errand::{Errand, pause};
use crate::{Backend, Renderer, Scene, Settings};
use egui::{
    Align2, Color32, ColorImage, FontId, Pos2, Rect, Role, ScrollArea, Sense, Stroke, StrokeKind,
    TextureHandle, Ui, Vec2, WidgetInfo, pos2, vec2,
};

const SIDE_POINTS: f32 = 108.0;
const CAPTION_POINTS: f32 = 20.0;
const POINTS_PER_PIXEL: u64 = 100;

#[derive(Default)]
pub struct Thumbnails {
    arriving: Option<Errand<ColorImage>>,
    /// In the presets' order, as far as they have come.
    textures: Vec<TextureHandle>,
}

fn render_all(context: egui::Context) -> Errand<ColorImage> {
    let side = (SIDE_POINTS * context.pixels_per_point()).round() as u32;
    let settings = Settings {
        points: Some(POINTS_PER_PIXEL * u64::from(side * side)),
        ..Settings::new(side, side)
    };
    // A thumbnail that fails leaves an empty square, and its preset still opens.
    Errand::start(async move |shared, thumbnails| {
        let Ok(mut renderer) = Renderer::new(Backend::Cpu) else { return };
        for name in presets::names() {
            let (mut rgba, watch) =
                (Vec::new(), Watch { stop: Some(&shared.stop), ..Watch::default() });
            let sinks = Sinks {
                pixels: Some(&mut |rows| append(&mut rgba, rows)),
                watch,
                ..Sinks::default()
            };
            let started =
                Scene::preset(name).and_then(|own| renderer.accumulator().start(&own, &settings));
            if started.is_err() || renderer.finish_in_turns(sinks, pause).await.is_err() {
                return;
            }
            thumbnails.send(ColorImage::from_rgba_unmultiplied([side as usize; 2], &rgba)).ok();
            context.request_repaint();
            pause().await;
        }
    })
}

impl Thumbnails {
    /// Gives the name of the preset that is clicked.
    pub fn show(&mut self, ui: &mut Ui, room: Vec2) -> Option<&'static str> {
        let arriving = self.arriving.get_or_insert_with(|| render_all(ui.ctx().clone()));
        while let Some(Ok(pixels)) = arriving.take() {
            self.textures.push(ui.load_texture("thumbnail", pixels, egui::TextureOptions::LINEAR));
        }
        let names: Vec<_> = presets::names().enumerate().collect();
        let columns = ((room.x / (SIDE_POINTS + ui.spacing().item_spacing.x)) as usize).clamp(1, 9);
        let mut picked = None;
        ScrollArea::vertical().max_height(room.y).min_scrolled_height(room.y.min(780.0)).show(
            ui,
            |ui| {
                for row in names.chunks(columns) {
                    ui.horizontal(|ui| {
                        picked = row
                            .iter()
                            .filter(|&&(index, name)| self.card(ui, index, name))
                            .last()
                            .map(|card| card.1)
                            .or(picked)
                    });
                }
            },
        );
        picked
    }

    fn card(&self, ui: &mut Ui, index: usize, name: &str) -> bool {
        let (rect, response) =
            ui.allocate_exact_size(vec2(SIDE_POINTS, SIDE_POINTS + CAPTION_POINTS), Sense::click());
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, name));
        let (square, painter) =
            (Rect::from_min_size(rect.min, Vec2::splat(SIDE_POINTS)), ui.painter());
        match self.textures.get(index) {
            Some(texture) => painter.image(
                texture.id(),
                square,
                Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)),
                Color32::WHITE,
            ),
            None => painter.rect_filled(square, 0.0, Color32::BLACK),
        };
        if response.hovered() || response.has_focus() {
            painter.rect_stroke(
                square,
                0.0,
                Stroke::new(1.5, super::widgets::ACCENT),
                StrokeKind::Inside,
            );
        }
        painter.text(
            square.center_bottom() + vec2(0.0, 3.0),
            Align2::CENTER_TOP,
            name,
            FontId::proportional(12.0),
            ui.visuals().text_color(),
        );
        response
            .on_hover_ui(|ui| {
                _ = ui.label(Scene::preset(name).map(|scene| scene.description).unwrap_or_default())
            })
            .clicked()
    }
}
