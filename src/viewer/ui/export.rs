//! Renders the view or the animation to a file or a download, in the background on its own engine.

use super::action::{Action, Message};
use super::purpose::Product;
use crate::accumulator::{Progress, Settings, Warning};
use crate::animate::{Animation, FramePace};
use crate::error::{Error, Result};
use crate::film::Depth;
use crate::output::{Format, MovieFormat, Picture, PictureOptions, PngWriter};
use crate::plan::Size;
use crate::render::{CAN_BLOCK, EngineChoice, Renderer, Sinks, Told, Watch};
use crate::scene::{Print, Scene, Timing};
use crate::viewer::errand::{Errand, ErrandState, pause};
use crate::viewer::page::Page;
use egui::{ProgressBar, Ui};
use std::cell::{Cell, RefCell};
use std::path::PathBuf;
use std::rc::Rc;

/// The eye averages a movie's frames, so each has this share of a picture's points.
const FRAME_QUALITY: f64 = 0.25;
pub const NOT_EXPORTED: &str = "Not exported";

pub enum ExportJob {
    Picture(Box<Scene>),
    Movie(Vec<Scene>, Timing),
}

/// One export at a time.
pub struct Exports {
    choice: EngineChoice,
    memory_bytes: Option<u64>,
    /// The web page, if any. Exports are then downloaded instead of written to files.
    pub page: Option<Rc<dyn Page>>,
    /// The export in progress. Dropping it cancels the render, and waits for its draft's removal.
    running: Option<(Product, PathBuf, Errand<Result<FinishedExport>>)>,
}

struct FinishedExport {
    /// The encoded bytes; empty if they were written to a file.
    bytes: Vec<u8>,
    warnings: Vec<Warning>,
}

struct Export {
    size: Size,
    memory_bytes: Option<u64>,
    /// The file to write. If `None`, the bytes are returned for a download.
    file: Option<PathBuf>,
}

impl Export {
    async fn run(
        &self,
        job: ExportJob,
        choice: &EngineChoice,
        shared: &ErrandState,
    ) -> Result<FinishedExport> {
        let (warnings, frames_done) = (RefCell::new(Vec::<Warning>::new()), Cell::new(0));
        let frames = match &job {
            ExportJob::Picture(_) => 1,
            ExportJob::Movie(keyframes, timing) => FramePace::of(*timing, keyframes).frames,
        };
        let show = |progress: Progress| {
            shared.note((f64::from(frames_done.get()) + progress.done) / f64::from(frames))
        };
        let told = Told::default();
        let warn =
            |warning| warnings.borrow_mut().extend(told.is_news(&warning).then_some(warning));
        let watch = Watch { progress: Some(&show), warning: Some(&warn), stop: Some(&shared.stop) };
        let engine = (&mut Renderer::open_later(choice).await?, watch);
        let bytes = match job {
            ExportJob::Picture(scene) => self.picture(&scene, engine).await?,
            ExportJob::Movie(keyframes, timing) => {
                self.movie((keyframes, timing), engine, &|| frames_done.update(|count| count + 1))
                    .await?
            }
        };
        Ok(FinishedExport { bytes, warnings: warnings.take() })
    }

    /// The view has converged, so an export gets the default points, or the scene's if more.
    fn settings(&self, scene: &Scene) -> Settings {
        let with = |points: Option<u64>| {
            let print = Print { points, seed: None, sampler: None, ..scene.print };
            let Size { width, height } = self.size;
            Settings::for_scene(&Scene { print, ..scene.clone() }, width, height)
        };
        let (default, asked) = (with(None), with(scene.print.points));
        let better = if asked.default_points > default.default_points { asked } else { default };
        Settings { memory_bytes: self.memory_bytes, takes_either_sampler: true, ..better }
    }

    async fn picture(
        &self,
        scene: &Scene,
        (renderer, watch): (&mut Renderer, Watch<'_>),
    ) -> Result<Vec<u8>> {
        // `CAN_BLOCK` is a constant, so testing it keeps the other encoders out of the wasm build.
        if let Some(path) = self.file.as_deref().filter(|_| CAN_BLOCK) {
            let file = (path, PictureOptions::default().format(path).map_err(Error::Settings)?);
            return renderer
                .save((scene, &self.settings(scene)), file, None, watch)
                .map(|_| Vec::new());
        }
        let (settings, format) =
            (self.settings(scene).settled_for(scene)?, Format::Png(Depth::Eight));
        let picture = Picture::of(&settings.recorded_in(scene), settings.checked_size()?, format);
        let mut bytes = Vec::new();
        let failure = |cause| Error::writing("the picture".as_ref())(cause);
        let mut png = PngWriter::new(&mut bytes, &picture).map_err(failure)?;
        let pixels = &mut |rows: &[u8]| png.write_rows(rows).map_err(failure);
        renderer.accumulator().start(scene, &settings)?;
        let sinks = Sinks { pixels: Some(pixels), watch, ..Sinks::default() };
        let report = renderer.finish_in_turns(sinks, pause).await?;
        png.finish(report.points).map_err(failure).map(|()| bytes)
    }

    async fn movie(
        &self,
        (keyframes, timing): (Vec<Scene>, Timing),
        engine: (&mut Renderer, Watch<'_>),
        on_frame: &dyn Fn(),
    ) -> Result<Vec<u8>> {
        let settings_of = |scene: &Scene| {
            let settings = self.settings(scene);
            Settings { default_points: settings.default_points * FRAME_QUALITY, ..settings }
        };
        let animation = Animation::of_keyframes(keyframes, timing, settings_of)?;
        let Some(path) = self.file.as_deref().filter(|_| CAN_BLOCK) else {
            let movie = animation.movie(MovieFormat::Gif);
            return animation.gif_in_turns(engine, &movie, on_frame, pause).await;
        };
        let movie = animation.movie(MovieFormat::of(path).map_err(Error::Settings)?);
        animation
            .write(engine, (&movie, path), &Vec::from_iter(0..animation.frames()), on_frame)
            .map(|()| Vec::new())
    }
}

impl Exports {
    pub fn new(choice: EngineChoice, settings: &Settings) -> Self {
        Self { choice, memory_bytes: settings.memory_bytes, page: None, running: None }
    }

    pub fn is_busy(&self) -> bool {
        self.running.is_some()
    }

    pub fn start(&mut self, job: ExportJob, product: Product, path: PathBuf) {
        let (file, choice) = (self.page.is_none().then(|| path.clone()), self.choice.clone());
        let export = Export { size: product.size, memory_bytes: self.memory_bytes, file };
        let errand = Errand::start(async move |shared, results| {
            results.send(export.run(job, &choice, shared).await).ok();
        });
        self.running = Some((product, path, errand));
    }

    pub fn cancel(&mut self) {
        self.running = None;
    }

    /// Shows the export's progress or, once it has ended, returns a message with the outcome.
    pub fn show(&mut self, ui: &mut Ui) -> Option<Message> {
        let (_, _, errand) = self.running.as_mut()?;
        let Some(outcome) = errand.take() else {
            let text = format!("Exporting {:.0}%", 100.0 * errand.share_done());
            ui.add(ProgressBar::new(errand.share_done()).desired_width(130.0).text(text));
            if ui.small_button("Cancel export").clicked() {
                errand.cancel();
            }
            ui.request_repaint_after_secs(0.25);
            return None;
        };
        let (product, path, _) = self.running.take()?;
        let name = path.display().to_string();
        let failure = |cause: &dyn ToString| Message::failure(NOT_EXPORTED, &cause.to_string());
        Some(match outcome {
            Ok(Ok(FinishedExport { bytes, warnings })) => {
                self.page.iter().for_each(|page| page.download(&name, &bytes));
                let notes =
                    Message::notes(&Vec::from_iter(warnings.iter().map(Warning::to_string)));
                let notes = notes.map(|notes| notes.text).unwrap_or_default();
                Message::news(format!("Wrote {name}. {notes}"))
            }
            Ok(Err(Error::Stopped)) => Message::news("The export was cancelled."),
            Ok(Err(error @ Error::NoAlpha { .. })) => failure(&error)
                .with_button("Export with a background", Action::ExportOpaque(product, path)),
            Ok(Err(error)) => failure(&error),
            Err(panic) => failure(&panic),
        })
    }
}
