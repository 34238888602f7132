//! A picture to trace, and its copy under each map.

use super::lens::Lens;
use super::widgets::{form, slider};
use crate::plan::View;
use crate::scene::{Color, Game, Map};
use crate::viewer::editor::{Editor, Parallelogram};
use egui::epaint::Vertex;
use egui::{Color32, ColorImage, Mesh, Painter, TextureHandle, TextureOptions, Ui, pos2};
use glam::{DAffine2, DMat2, DVec2, Vec3};
use image::{DynamicImage, RgbaImage};

const LONGEST_SIDE_PIXELS: u32 = 1024;
/// The share of the view that the traced picture fills at first.
const FILL: f64 = 0.8;
/// Pixels this near the paper (background) colour are transparent; at twice as far, opaque.
const PAPER_TOLERANCE: f32 = 0.12;
const MAX_COPIES: usize = 64;

pub struct Tracing {
    /// The picture, and its silhouette in white.
    pictures: [ColorImage; 2],
    textures: Option<[TextureHandle; 2]>,
    opacity: f64,
    copy_opacity: f64,
    pub fractal_opacity: f64,
}

/// The colour that most of the border has, if there is one.
fn paper_of(picture: &RgbaImage) -> Option<Vec3> {
    let (width, height) = picture.dimensions();
    let border = picture
        .enumerate_pixels()
        .filter(|(x, y, _)| *x == 0 || *y == 0 || x + 1 == width || y + 1 == height);
    let mut colors: Vec<Vec3> =
        border.filter(|pixel| pixel.2[3] == u8::MAX).map(|pixel| encoded(pixel.2)).collect();
    colors.sort_by(|a, b| a.element_sum().total_cmp(&b.element_sum()));
    let median = *colors.get(colors.len() / 2)?;
    let alike =
        colors.iter().filter(|color| color.distance(median) < 2.0 * PAPER_TOLERANCE).count();
    (alike as u32 > (width + height) * 3 / 2).then_some(median)
}

fn encoded(pixel: &image::Rgba<u8>) -> Vec3 {
    Color::rgb(pixel[0], pixel[1], pixel[2]).encoded()
}

impl Tracing {
    /// Lays `picture` in the middle of `view`, which has this ratio of width to height.
    pub fn new(picture: DynamicImage, (view, shape): (&View, f64), editor: &mut Editor) -> Self {
        let is_large = picture.width().max(picture.height()) > LONGEST_SIDE_PIXELS;
        let mut picture = picture.into_rgba8();
        if is_large {
            let scale =
                f64::from(LONGEST_SIDE_PIXELS) / f64::from(picture.width().max(picture.height()));
            let [width, height] = [picture.width(), picture.height()]
                .map(|side| (f64::from(side) * scale).max(1.0) as u32);
            picture = image::imageops::thumbnail(&picture, width, height);
        }
        // The paper is made transparent, so that the picture's copies do not hide one another.
        if let Some(paper) = paper_of(&picture) {
            for pixel in picture.pixels_mut() {
                let share =
                    (encoded(pixel).distance(paper) / PAPER_TOLERANCE - 1.0).clamp(0.0, 1.0);
                pixel[3] = (f32::from(pixel[3]) * share) as u8;
            }
        }
        let sides = DVec2::new(picture.width().into(), picture.height().into());
        let sides = sides * FILL * view.span / sides.y.max(sides.x / shape);
        let axes = view.turn().transpose() * DMat2::from_diagonal(sides);
        let frame = DAffine2::from_mat2_translation(
            axes,
            view.center.approximate() - axes * DVec2::splat(0.5),
        );
        (editor.traced, editor.square) = (Some(frame), frame);

        let size = [picture.width() as usize, picture.height() as usize];
        let shape = picture.pixels().map(|pixel| Color32::from_white_alpha(pixel[3])).collect();
        let pictures =
            [ColorImage::from_rgba_unmultiplied(size, &picture), ColorImage::new(size, shape)];
        Self { pictures, textures: None, opacity: 0.7, copy_opacity: 0.25, fractal_opacity: 0.35 }
    }

    /// Drops the textures, which belong to the old egui context.
    pub fn forget_context(&mut self) {
        self.textures = None;
    }

    /// Returns whether the user has asked to stop tracing.
    pub fn controls(&mut self, ui: &mut Ui) -> bool {
        form(ui, "tracing", |ui| {
            slider(ui, "Original", &mut self.opacity, 0.0..=1.0);
            slider(ui, "Copies", &mut self.copy_opacity, 0.0..=1.0);
            slider(ui, "Fractal", &mut self.fractal_opacity, 0.0..=1.0);
        });
        ui.weak("Drag the maps until the copies cover the picture.");
        ui.button("Stop tracing").clicked()
    }

    pub fn draw(&mut self, painter: &Painter, lens: &Lens, editor: &Editor) {
        let (Some(frame), scene) = (editor.traced, &editor.document.scene) else { return };
        let load = |image: &ColorImage| {
            painter.ctx().load_texture("traced", image.clone(), TextureOptions::LINEAR)
        };
        let [picture, shape] =
            self.textures.get_or_insert_with(|| self.pictures.each_ref().map(load));
        // On a dark background blending is additive, so that the fractal stays visible.
        let is_light = scene.look.background.color().is_some_and(Color::is_light);
        let draw = |texture: &TextureHandle, place: DAffine2, color: Color, opacity: f64| {
            let Some(corners) = lens.path(Parallelogram(place).corners()) else { return };
            let tint = super::widgets::color32(color).gamma_multiply(opacity as f32);
            let color = if is_light { tint } else { tint.additive() };
            let in_texture = [pos2(0.0, 1.0), pos2(1.0, 1.0), pos2(1.0, 0.0), pos2(0.0, 0.0)];
            let vertices =
                corners.into_iter().zip(in_texture).map(|(pos, uv)| Vertex { pos, uv, color });
            let indices = vec![0, 1, 2, 0, 2, 3];
            painter.add(Mesh { vertices: vertices.collect(), indices, texture_id: texture.id() });
        };
        draw(picture, frame, Color::WHITE, self.opacity);
        let maps = match &scene.game {
            Game::Maps(_) | Game::Polygon(_) if !scene.is_affine_in_space() => scene.free_maps(),
            _ => None,
        };
        for (map, color) in maps.iter().flatten().zip(scene.map_colors()).take(MAX_COPIES) {
            Map::as_affine(map)
                .inspect(|&affine| draw(shape, affine * frame, color, self.copy_opacity));
        }
    }
}
