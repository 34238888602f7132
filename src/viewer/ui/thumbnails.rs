//! Small pictures of scenes, rendered in the background and shown as they come.

use super::widgets::{ACCENT, WHOLE_TEXTURE};
use crate::error::Result;
use crate::random::{Finder, Source};
use crate::render::Watch;
use crate::viewer::errand::{Errand, ErrandState, pause};
use crate::{Accumulator, Renderer, Scene, Settings};
use egui::{
    Color32, ColorImage, Context, Response, Role, Sense, Stroke, StrokeKind, TextureHandle,
    TextureOptions, Ui, Vec2, WidgetInfo,
};
use std::collections::HashMap;
use std::ops::Range;
use std::sync::mpsc::Sender;

/// The quality of a first, rough thumbnail, and of the clean one that found scenes get afterwards.
const POINTS_PER_PIXEL: [u64; 2] = [100, 500];
/// Limits a flame's density estimation radius, which is meant for a large picture.
const SPREAD_PIXELS: f64 = 2.0;
const MAX_JOBS: usize = 6;

#[derive(Clone)]
pub enum Subjects {
    Given(Vec<Scene>),
    /// One scene from the source for each seed.
    Found(Source, Range<u64>),
}

pub struct Thumbnails {
    side_points: f32,
    errands: Vec<Errand<Result<Thumbnail>>>,
    /// The thumbnails that have arrived so far, by index.
    pictures: HashMap<usize, (Scene, TextureHandle)>,
    pub failure: Option<String>,
}

/// A thumbnail's index, scene and pixels.
type Thumbnail = (usize, Scene, ColorImage);

/// A thumbnail keeps only one thread busy, so several jobs each render every `job_count`th one.
struct ThumbnailJob {
    subjects: Subjects,
    first_place: usize,
    job_count: usize,
    side_pixels: u32,
    context: Context,
}

impl ThumbnailJob {
    async fn run(&self, shared: &ErrandState, results: &Sender<Result<Thumbnail>>) -> Result<()> {
        let renderer = &mut Renderer::driving(Accumulator::on_cpu(None));
        let watch = Watch { stop: Some(&shared.stop), ..Watch::default() };
        let show = async |renderer: &mut Renderer, place: usize, scene: &Scene, quality: u64| {
            let pixels = self.render((renderer, watch), scene, quality).await?;
            results.send(Ok((place, scene.clone(), pixels))).ok();
            self.context.request_repaint();
            pause().await;
            Result::Ok(())
        };
        match &self.subjects {
            Subjects::Given(scenes) => {
                for (place, scene) in self.own(scenes.iter()) {
                    show(renderer, place, scene, POINTS_PER_PIXEL[0]).await?;
                }
            }
            Subjects::Found(source, seeds) => {
                let judge = &mut Renderer::driving(Accumulator::on_cpu(None));
                let (mut finder, mut found) =
                    (Finder::new(source, (judge, watch), pause).await?, Vec::new());
                for (place, seed) in self.own(seeds.clone()) {
                    let scene = finder.find(seed).await?;
                    show(renderer, place, &scene, POINTS_PER_PIXEL[0]).await?;
                    found.push((place, scene));
                }
                for (place, scene) in found {
                    show(renderer, place, &scene, POINTS_PER_PIXEL[1]).await?;
                }
            }
        }
        Ok(())
    }

    fn own<T>(&self, all: impl Iterator<Item = T>) -> impl Iterator<Item = (usize, T)> {
        all.enumerate().skip(self.first_place).step_by(self.job_count)
    }

    async fn render(
        &self,
        (renderer, watch): (&mut Renderer, Watch<'_>),
        scene: &Scene,
        quality: u64,
    ) -> Result<ColorImage> {
        let side = self.side_pixels;
        let settings = Settings {
            points: Some(quality * u64::from(side * side)),
            ..Settings::new(side, side)
        };
        let scene = scene.with_spread_up_to(SPREAD_PIXELS);
        // A scene that cannot be drawn has an empty square.
        let rgba = match renderer.accumulator().start(&scene, &settings) {
            Ok(()) => renderer.pixels_in_turns(watch, pause).await?.0,
            Err(_) => vec![0; 4 * (side * side) as usize],
        };
        Ok(ColorImage::from_rgba_unmultiplied([side as usize; 2], &rgba))
    }
}

impl Thumbnails {
    pub fn start(context: &Context, subjects: Subjects, side_points: f32) -> Self {
        let side_pixels = (side_points * context.pixels_per_point()).round().max(1.0) as u32;
        let job_count = std::thread::available_parallelism().map_or(1, usize::from).min(MAX_JOBS);
        let start = |first_place| {
            let (subjects, context) = (subjects.clone(), context.clone());
            let job = ThumbnailJob { subjects, first_place, job_count, side_pixels, context };
            Errand::start(async move |shared, results| {
                if let Err(error) = job.run(shared, &results).await {
                    results.send(Err(error)).ok();
                    job.context.request_repaint();
                }
            })
        };
        let errands = (0..job_count).map(start).collect();
        Self { side_points, errands, pictures: HashMap::new(), failure: None }
    }

    pub fn scene(&self, place: usize) -> Option<&Scene> {
        self.pictures.get(&place).map(|entry| &entry.0)
    }

    /// How many thumbnails have arrived.
    pub fn count(&self) -> usize {
        self.pictures.len()
    }

    fn catch_up(&mut self, context: &Context) {
        while let Some(news) = self.errands.iter_mut().find_map(Errand::take) {
            match news.and_then(|result| result.map_err(|error| error.to_string())) {
                Ok((place, scene, pixels)) => {
                    let texture = context.load_texture("thumbnail", pixels, TextureOptions::LINEAR);
                    self.pictures.insert(place, (scene, texture));
                }
                Err(cause) => self.failure = Some(cause),
            }
        }
    }

    /// A button that shows the thumbnail at index `place`, or is black until that arrives.
    pub fn button(&mut self, ui: &mut Ui, place: usize, name: &str, is_selected: bool) -> Response {
        self.catch_up(ui);
        let (square, response) =
            ui.allocate_exact_size(Vec2::splat(self.side_points), Sense::click());
        response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_selected, name));
        ui.painter().rect_filled(square, 0.0, Color32::BLACK);
        if let Some((_, texture)) = self.pictures.get(&place) {
            ui.painter().image(texture.id(), square, WHOLE_TEXTURE, Color32::WHITE);
        }
        if is_selected || response.hovered() || response.has_focus() {
            let edge = Stroke::new(if is_selected { 2.0 } else { 1.0 }, ACCENT);
            ui.painter().rect_stroke(square, 0.0, edge, StrokeKind::Inside);
        }
        response
    }
}

impl Drop for Thumbnails {
    /// Cancels all jobs before any is joined, so that they end in parallel.
    fn drop(&mut self) {
        self.errands.iter().for_each(Errand::cancel);
    }
}
