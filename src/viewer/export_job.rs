//! Renders a picture or an animation to a file or a download, on an engine of its own.

use super::errand::{ErrandState, pause};
use super::export_settings::ExportSettings;
use crate::accumulator::{Progress, Warning};
use crate::animate::{Animation, FramePace};
use crate::checkpoint::{StoredTotals, accumulate_temporarily};
use crate::error::{Error, Result};
use crate::output::{Destination, MovieFormat, PngWriter};
use crate::render::{CAN_BLOCK, EngineChoice, Files, Renderer, Report, Sinks, Told, Watch};
use crate::scene::{Background, Scene, Size, Timing};
use std::cell::{Cell, RefCell};
use std::path::PathBuf;
use std::sync::Arc;

#[derive(Clone)]
pub enum ExportSubject {
    Picture(Box<Scene>),
    Movie(Vec<Scene>, Timing),
    /// Totals that are developed under this scene's tone, with no new points.
    Totals(Arc<StoredTotals>, Box<Scene>),
}

#[derive(Clone)]
pub struct ExportJob {
    pub subject: ExportSubject,
    pub settings: ExportSettings,
    /// The file to write or, in a web page, the name of the download.
    pub path: PathBuf,
    /// What takes the place of a transparent background, if the export is not transparent.
    pub backing: Background,
}

/// Where exports run.
#[derive(Clone)]
pub struct Exporter {
    pub choice: EngineChoice,
    pub memory_bytes: Option<u64>,
    pub is_download: bool,
}

pub struct FinishedExport {
    /// The encoded bytes; empty if they were written to a file.
    pub bytes: Vec<u8>,
    pub warnings: Vec<Warning>,
    pub totals: Option<Arc<StoredTotals>>,
}

impl ExportJob {
    fn with_background(&self, scene: &Scene) -> Scene {
        let mut scene = scene.clone();
        let is_transparent = self.settings.will_be_transparent(&scene);
        if is_transparent != scene.look.is_transparent() {
            // The default ink goes by the background.
            scene.look.ink = Some(scene.look.ink());
            scene.look.background =
                if is_transparent { Background::Transparent } else { self.backing };
        }
        scene
    }
}

impl Exporter {
    pub async fn run(&self, job: &ExportJob, shared: &ErrandState) -> Result<FinishedExport> {
        let (warnings, frames_done) = (RefCell::new(Vec::<Warning>::new()), Cell::new(0));
        let frames = match &job.subject {
            ExportSubject::Movie(keyframes, timing) => FramePace::of(*timing, keyframes).frames,
            _ => 1,
        };
        let show = |progress: Progress| {
            shared.note((f64::from(frames_done.get()) + progress.done) / f64::from(frames))
        };
        let told = Told::default();
        let warn =
            |warning| warnings.borrow_mut().extend(told.is_news(&warning).then_some(warning));
        let watch = Watch { progress: Some(&show), warning: Some(&warn), stop: Some(&shared.stop) };
        let (bytes, totals) = match &job.subject {
            ExportSubject::Picture(scene) => {
                self.picture(job, &job.with_background(scene), watch).await?
            }
            ExportSubject::Movie(keyframes, timing) => {
                let keyframes = keyframes.iter().map(|scene| job.with_background(scene)).collect();
                let on_frame = &|| frames_done.update(|count| count + 1);
                (self.movie(job, (keyframes, *timing), watch, on_frame).await?, None)
            }
            ExportSubject::Totals(totals, scene) => {
                totals.check_is_not_at(&job.path)?;
                let scene = &job.with_background(scene);
                let develop = async |sinks: Sinks<'_>| self.develop(totals, scene, sinks).await;
                (self.write(job, (scene, totals.frame().size), watch, develop).await?, None)
            }
        };
        Ok(FinishedExport { bytes, warnings: warnings.take(), totals })
    }

    async fn picture(
        &self,
        job: &ExportJob,
        scene: &Scene,
        watch: Watch<'_>,
    ) -> Result<(Vec<u8>, Option<Arc<StoredTotals>>)> {
        let size = job.settings.pixels()?;
        let settings =
            &job.settings.for_scene(scene, size, self.memory_bytes).settled_for(scene)?;
        let (renderer, mut kept) = (&mut Renderer::open_later(&self.choice).await?, None);
        let render = async |sinks: Sinks<'_>| {
            if !job.settings.keeps_totals {
                renderer.accumulator().start(scene, settings)?;
                return renderer.finish_in_turns(sinks, pause).await;
            }
            let subject = (scene, settings, job.settings.picture_options());
            let totals = accumulate_temporarily((renderer, watch), subject, pause).await?;
            self.develop(kept.insert(Arc::new(totals)), scene, sinks).await
        };
        let bytes = self.write(job, (&settings.recorded_in(scene), size), watch, render).await?;
        Ok((bytes, kept))
    }

    async fn develop(
        &self,
        totals: &StoredTotals,
        scene: &Scene,
        sinks: Sinks<'_>,
    ) -> Result<Report> {
        let (all, mut report) = ((0..u32::MAX, self.memory_bytes), Report::default());
        totals.develop_in_turns(scene, all, sinks, &mut report, pause).await.map(|()| report)
    }

    /// Encodes the rows that `render` gives. A PNG carries `scene`.
    async fn write(
        &self,
        job: &ExportJob,
        (scene, size): (&Scene, Size),
        watch: Watch<'_>,
        render: impl AsyncFnOnce(Sinks<'_>) -> Result<Report>,
    ) -> Result<Vec<u8>> {
        let mut options = job.settings.picture_options();
        if let ExportSubject::Totals(totals, _) = &job.subject {
            // The size was settled when the points were played, and so was its size on paper.
            options.dots_per_inch = totals.picture_options().dots_per_inch;
        }
        let picture =
            options.picture(scene, size, options.format(&job.path).map_err(Error::Settings)?);
        let mut bytes = Vec::new();
        // `CAN_BLOCK` is a constant, so testing it keeps the other encoders out of the wasm build.
        if CAN_BLOCK && !self.is_download {
            let files = Files { picture, image: Some(Destination::File(&job.path)), density: None };
            return files.write(watch, |sinks| pollster::block_on(render(sinks))).map(|_| bytes);
        }
        let failure = |cause| Error::writing(&job.path)(cause);
        let mut png = PngWriter::new(&mut bytes, &picture).map_err(failure)?;
        let pixels = &mut |rows: &[u8]| png.write_rows(rows).map_err(failure);
        let sinks = Sinks {
            pixels: Some(pixels),
            depth: picture.format.depth(),
            watch,
            ..Sinks::default()
        };
        let report = render(sinks).await?;
        png.finish(report.points).map_err(failure).map(|()| bytes)
    }

    async fn movie(
        &self,
        job: &ExportJob,
        (keyframes, timing): (Vec<Scene>, Timing),
        watch: Watch<'_>,
        on_frame: &dyn Fn(),
    ) -> Result<Vec<u8>> {
        let size = job.settings.pixels()?;
        let settings_of = |scene: &Scene| job.settings.for_scene(scene, size, self.memory_bytes);
        let animation = Animation::of_keyframes(keyframes, timing, settings_of)?;
        let engine = (&mut Renderer::open_later(&self.choice).await?, watch);
        if !CAN_BLOCK || self.is_download {
            let movie = animation.movie(MovieFormat::Gif);
            return animation.gif_in_turns(engine, &movie, on_frame, pause).await;
        }
        let movie = animation.movie(MovieFormat::of(&job.path).map_err(Error::Settings)?);
        let numbers = Vec::from_iter(0..animation.frames());
        animation.write(engine, (&movie, &job.path), &numbers, on_frame).map(|()| Vec::new())
    }
}
