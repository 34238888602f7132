//! Shows a checkpoint or a kept export under the document's tone. No point is played.

use super::widgets::{WHOLE_TEXTURE, banner};
use crate::checkpoint::StoredTotals;
use crate::error::{Error, Result};
use crate::render::{Report, Sinks, Watch};
use crate::scene::{Look, Scene, Size};
use crate::viewer::editor::{Document, WorkId};
use crate::viewer::errand::{Errand, pause};
use crate::viewer::reduction::{Crop, Reduction};
use egui::emath::GuiRounding;
use egui::{
    Color32, ColorImage, Context, CursorIcon, Rect, Sense, TextureHandle, TextureOptions, Ui, Vec2,
    vec2,
};
use std::sync::Arc;

/// Tiles this small let the picture appear from the top, and a page draw between them.
const TILE_BYTES: u64 = 96 << 20;
/// A developing that is out of date gets this long to finish, so that a drag shows whole pictures.
const PATIENCE_SECONDS: f64 = 0.7;

pub struct Finishing {
    pub totals: Arc<StoredTotals>,
    played: Scene,
    work: WorkId,
    /// The middle of the part that is shown pixel for pixel, in the image's pixels.
    detail: Option<Vec2>,
    /// What the texture shows, or soon will.
    shown: Option<(Look, Crop)>,
    texture: Option<TextureHandle>,
    /// The developing under way, and when it began. It gives reduced rows, and then `None`.
    developing: Option<(Errand<Result<Option<ReducedRows>>>, f64)>,
    failure: Option<String>,
}

/// The number of the first row, and the rows as RGB.
type ReducedRows = (usize, Vec<u8>);

/// Whether the scenes give their points the same places and colours, wherever they are seen from.
pub fn has_same_points(a: &Scene, b: &Scene) -> bool {
    (&a.game, &a.final_maps, &a.rule, &a.look.palette, a.projection)
        == (&b.game, &b.final_maps, &b.rule, &b.look.palette, b.projection)
}

impl Finishing {
    pub fn new(totals: Arc<StoredTotals>, work: WorkId) -> Self {
        let (detail, shown, texture, developing, failure) = Default::default();
        Self { played: totals.scene(), totals, work, detail, shown, texture, developing, failure }
    }

    /// Drops the texture, which belongs to the old egui context.
    pub fn forget_context(&mut self) {
        (self.shown, self.texture, self.developing) = Default::default();
    }

    /// False once the document has become other work, or has changed in more than its finish.
    pub fn goes_with(&self, document: &Document) -> bool {
        self.work == document.id() && has_same_points(&self.played, &document.scene)
    }

    /// The scene that was played, with the tone, curves and background of `look`.
    pub fn scene(&self, look: &Look) -> Scene {
        let Look { tone, background, curves, .. } = look.clone();
        Scene {
            look: Look { tone, background, curves, ..self.played.look.clone() },
            ..self.played.clone()
        }
    }

    #[cfg(test)]
    pub fn is_developing(&self) -> bool {
        self.developing.is_some()
    }

    pub fn show(&mut self, ui: &mut Ui, look: &Look) {
        let (area, response) = ui.allocate_exact_size(ui.available_size(), Sense::click_and_drag());
        response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Image, true, "Picture"));
        let scale = ui.pixels_per_point();
        let room = (area.size() * scale).max(Vec2::splat(1.0));
        let crop = self.crop(room, ui.input(|input| input.max_texture_side));
        self.catch_up(ui, (self.scene(look).look, crop));
        let (Some(texture), Some((_, shown))) = (&self.texture, &self.shown) else { return };
        let (pixels, corner) =
            (sides(shown.size), vec2(shown.corner[0] as f32, shown.corner[1] as f32));
        let points_per_pixel = (room / pixels).min_elem().min(1.0) / scale;
        // While a detail is dragged, the part that has been developed moves with the pointer.
        let lag = corner - vec2(crop.corner[0] as f32, crop.corner[1] as f32);
        let lag = if crop.size == shown.size { lag } else { Vec2::ZERO };
        let rect = Rect::from_center_size(
            area.center() + lag * points_per_pixel,
            pixels * points_per_pixel,
        );
        let painter = ui.painter_at(area);
        painter.image(texture.id(), rect.round_to_pixels(scale), WHOLE_TEXTURE, Color32::WHITE);
        self.failure.iter().for_each(|cause| banner(&painter, cause));
        if let Some(at) = response.interact_pointer_pos().filter(|_| response.clicked()) {
            self.detail =
                self.detail.is_none().then(|| corner + (at - rect.min) / points_per_pixel);
            ui.request_repaint();
        } else if let Some(middle) = &mut self.detail {
            let (half, whole) = (sides(crop.size) / 2.0, sides(self.totals.frame().size));
            *middle = (*middle - response.drag_delta() * scale).clamp(half, whole - half);
        }
        response.on_hover_cursor(if self.detail.is_some() {
            CursorIcon::ZoomOut
        } else {
            CursorIcon::ZoomIn
        });
    }

    /// The part of the image to show in `room` pixels.
    fn crop(&self, room: Vec2, max_texture_side: usize) -> Crop {
        let image = self.totals.frame().size;
        let (whole, longest) = (sides(image), max_texture_side as f32);
        let Some(middle) = self.detail else {
            // The texture is up to twice as fine as the screen, and is filtered the rest of the way.
            let step = (whole / room).max_elem().floor().max((whole.max_elem() / longest).ceil());
            return Crop { corner: [0; 2], size: image, step: step as u32 };
        };
        let part = whole.min(room.floor()).min(Vec2::splat(longest));
        let corner = (middle - part / 2.0).clamp(Vec2::ZERO, whole - part);
        let size = Size { width: part.x as u32, height: part.y as u32 };
        Crop { corner: [corner.x as u32, corner.y as u32], size, step: 1 }
    }

    /// Takes the rows that have been developed, and starts again if `wanted` is something else.
    fn catch_up(&mut self, context: &Context, wanted: (Look, Crop)) {
        while let Some(news) = self.developing.as_mut().and_then(|(errand, _)| errand.take()) {
            match (
                news.and_then(|result| result.map_err(|error| error.to_string())),
                &mut self.texture,
            ) {
                (Ok(Some((top, rgb))), Some(texture)) => {
                    let width = texture.size()[0];
                    let rows = ColorImage::from_rgb([width, rgb.len() / (3 * width)], &rgb);
                    texture.set_partial([0, top], rows, TextureOptions::LINEAR);
                }
                (ended, _) => (self.failure, self.developing) = (ended.err(), None),
            }
        }
        let now = context.input(|input| input.time);
        let is_patient =
            self.developing.as_ref().is_some_and(|(_, start)| now < start + PATIENCE_SECONDS);
        if self.shown.as_ref() == Some(&wanted) || is_patient {
            return;
        }
        let (scene, crop) = (self.scene(&wanted.0), wanted.1);
        self.developing = None;
        if self.shown.replace(wanted).is_none_or(|(_, old)| old != crop) {
            let blank = ColorImage::filled(crop.reduced_size(), Color32::BLACK);
            self.texture = Some(context.load_texture("finishing", blank, TextureOptions::LINEAR));
        }
        let (totals, context) = (self.totals.clone(), context.clone());
        let errand = Errand::start(async move |shared, results| {
            let mut reduction = Reduction::new(crop, totals.frame().size.width);
            let pixels = &mut |rows: &[u8]| {
                let reduced = Some(reduction.add(rows)).filter(|(_, rgb)| !rgb.is_empty());
                let sent = reduced.map_or(Ok(()), |reduced| results.send(Ok(Some(reduced))));
                context.request_repaint();
                sent.map_err(|_| Error::Stopped)
            };
            let watch = Watch { stop: Some(&shared.stop), ..Watch::default() };
            let (sinks, report) =
                (Sinks { pixels: Some(pixels), watch, ..Sinks::default() }, &mut Report::default());
            let developed = match scene.validate() {
                Ok(()) => {
                    totals
                        .develop_in_turns(
                            &scene,
                            (crop.rows(), Some(TILE_BYTES)),
                            sinks,
                            report,
                            pause,
                        )
                        .await
                }
                Err(error) => Err(error),
            };
            results.send(developed.map(|()| None)).ok();
            context.request_repaint();
        });
        self.developing = Some((errand, now));
    }
}

fn sides(size: Size) -> Vec2 {
    vec2(size.width as f32, size.height as f32)
}
