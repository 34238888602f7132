//! The canvas's place in the window, and the output frame within it.

use crate::plan::{Size, View};
use egui::emath::GuiRounding;
use egui::{Color32, Painter, Rect, Response, Sense, Stroke, StrokeKind, Ui, Vec2, vec2};

/// The least room around the output frame.
const MARGIN_POINTS: f32 = 12.0;

#[derive(Clone, Copy, PartialEq)]
pub struct CanvasArea {
    pub rect: Rect,
    /// The size of `rect` in pixels.
    pub size: Size,
    /// The part of `rect` that is exported.
    pub frame: Rect,
    pub frame_size: Size,
    /// The output frame's ratio of width to height. With none, the frame is the whole canvas.
    shape: Option<f64>,
    window: Vec2,
}

impl CanvasArea {
    /// Allocates all the remaining space, in whole pixels. `None` if there is none.
    pub fn allocate(ui: &mut Ui, shape: Option<f64>) -> Option<(Self, Response)> {
        let scale = ui.pixels_per_point();
        let size_of = |rect: Rect| {
            let pixels = (rect.size() * scale).round();
            Size::new(pixels.x as u32, pixels.y as u32).ok()
        };
        let rect = ui.available_rect_before_wrap().round_to_pixels(scale);
        let size = size_of(rect)?;
        let response = ui.allocate_rect(rect, Sense::click_and_drag());
        response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Image, true, "Picture"));
        let framed = shape.and_then(|shape| {
            let room = rect.shrink(MARGIN_POINTS).size();
            let height = room.y.min(room.x / shape as f32);
            let frame = Rect::from_center_size(rect.center(), vec2(height * shape as f32, height));
            Some((frame, size_of(frame)?))
        });
        let (frame, frame_size) = framed.unwrap_or((rect, size));
        let window = ui.content_rect().size() * scale;
        Some((Self { rect, size, frame, frame_size, shape, window }, response))
    }

    /// The view of the whole canvas, when the frame shows `view`.
    pub fn widened(&self, view: &View) -> View {
        View {
            span: view.span * f64::from(self.rect.height() / self.frame.height()),
            ..view.clone()
        }
    }

    /// Whether this area differs from `old` only by panels that have opened since.
    pub fn is_within(&self, old: &Self) -> bool {
        (self.window, self.shape) == (old.window, old.shape)
            && self.size.width <= old.size.width
            && self.size.height <= old.size.height
    }

    /// Dims what will not be exported.
    pub fn draw_frame(&self, painter: &Painter) {
        if self.frame == self.rect {
            return;
        }
        let Self { rect, frame, .. } = *self;
        let beside = rect.with_min_y(frame.top()).with_max_y(frame.bottom());
        let outside = [
            rect.with_max_y(frame.top()),
            rect.with_min_y(frame.bottom()),
            beside.with_max_x(frame.left()),
            beside.with_min_x(frame.right()),
        ];
        for part in outside {
            painter.rect_filled(part, 0.0, Color32::from_rgba_unmultiplied(24, 25, 30, 190));
        }
        painter.rect_stroke(frame, 0.0, Stroke::new(1.0, Color32::GRAY), StrokeKind::Outside);
    }
}
