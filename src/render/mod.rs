//! From a scene to an image: plans the view, meters it, and drives an engine.

mod exposure;
mod job;
mod settings;
mod shot;

pub use exposure::Exposure;
pub use job::{Outputs, Report, Status, timed};
pub use settings::{EngineChoice, Settings};
pub use shot::Shot;

use crate::engine::cpu::{CpuEngine, thread_pool};
use crate::engine::gpu::{Gpu, GpuEngine, adapters};
use crate::engine::{Backend, Engine, Hardware};
use crate::error::{Error, Result};
use crate::output::save_png;
use crate::plan::{Frame, Plan, Sight, Size, Tables, View};
use crate::scene::{Game, Julia, Scene};
use crate::system::Effort;
use job::Job;
use rayon::ThreadPool;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// A time limit is planned for as if it gave this many points a second.
const ASSUMED_POINTS_PER_SECOND: f64 = 1e9;
/// Finer pieces than this many points call for would gain nothing.
const MOST_PLANNED_POINTS: u64 = 1 << 32;

/// An engine, ready to render one scene after another.
pub struct Renderer {
    pub(crate) engine: Box<dyn Engine>,
    pub(crate) pilot: CpuEngine,
    pub(crate) pool: Arc<ThreadPool>,
    /// Why `Auto` settled for the CPU engine.
    pub(crate) fallback_reason: Option<String>,
    textbook: bool,
}

/// A finished picture.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Image {
    /// In pixels.
    pub width: u32,
    /// In pixels.
    pub height: u32,
    /// sRGB with straight alpha, four bytes a pixel, top row first.
    pub rgba: Vec<u8>,
    /// The walker steps that were plotted.
    pub points: u64,
    /// Those that landed in the image.
    pub hits: u64,
}

impl Renderer {
    /// Opens the engine that `backend` names, on all cores or the best adapter.
    pub fn new(backend: Backend) -> Result<Self> {
        Self::open(&EngineChoice { backend, ..EngineChoice::default() })
    }

    pub(crate) fn open(choice: &EngineChoice) -> Result<Self> {
        let pool = thread_pool(choice.threads)?;
        let cpu = || CpuEngine::new(pool.clone(), choice.instructions);
        let required =
            choice.backend == Backend::Gpu || choice.adapter.is_some() || choice.textbook;
        let mut fallback_reason = None;
        let engine: Box<dyn Engine> =
            match (choice.backend != Backend::Cpu).then(|| open_gpu(choice, required)) {
                Some(Ok(gpu)) if choice.textbook => Box::new(GpuEngine::textbook(gpu)),
                Some(Ok(gpu)) => Box::new(GpuEngine::new(gpu)),
                Some(Err(error)) if required => return Err(error),
                unusable => {
                    fallback_reason = unusable.and_then(Result::err).map(|error| match error {
                        Error::NoAdapter(_) => "no hardware GPU was found".to_owned(),
                        error => error.to_string(),
                    });
                    Box::new(cpu()?)
                }
            };
        Ok(Self { engine, pilot: cpu()?, pool, fallback_reason, textbook: choice.textbook })
    }

    /// The engine in use: [`Backend::Gpu`] or [`Backend::Cpu`].
    pub fn backend(&self) -> Backend {
        self.hardware().backend
    }

    pub(crate) fn hardware(&self) -> Hardware {
        self.engine.hardware()
    }

    /// Renders `scene` into memory.
    pub fn render(&mut self, scene: &Scene, settings: &Settings) -> Result<Image> {
        let mut rgba = Vec::new();
        let pixels = &mut |rows: &[u8]| append(&mut rgba, rows);
        let report =
            self.stream(scene, settings, Outputs { pixels: Some(pixels), ..Outputs::default() })?;
        let Settings { width, height, .. } = *settings;
        Ok(Image { width, height, rgba, points: report.points, hits: report.hits })
    }

    /// The number of points that land in each pixel, top row first, with no filter or tone.
    pub fn count(&mut self, scene: &Scene, settings: &Settings) -> Result<Vec<u64>> {
        let mut hits = Vec::new();
        let rows = &mut |rows: &[u64]| append(&mut hits, rows);
        self.stream(scene, settings, Outputs { pixel_hits: Some(rows), ..Outputs::default() })?;
        Ok(hits)
    }

    /// Renders `scene`, handing over each band as it is finished.
    pub(crate) fn stream(
        &mut self,
        scene: &Scene,
        settings: &Settings,
        mut outputs: Outputs,
    ) -> Result<Report> {
        let start = Instant::now();
        let size = settings.checked_size()?;
        let tables = Tables::new(scene)?;
        let view = View::of(&scene.camera, &tables.system, size);
        let mut setup = start.elapsed();

        // A steered walk shows the whole of a Julia set, but only a fair one has its true density.
        let mut report = None;
        if let Game::Julia(julia @ Julia { steered: true, .. }) = scene.game
            && outputs.pixel_hits.is_some()
        {
            let game = Game::Julia(Julia { steered: false, ..julia });
            let fair = Scene { game, camera: view.camera(), ..scene.clone() };
            let (pixel_hits, status) = (outputs.pixel_hits.take(), outputs.status);
            report =
                Some(self.stream(&fair, settings, Outputs { pixels: None, pixel_hits, status })?);
        }
        if let Some(report) = report.filter(|_| outputs.pixels.is_none()) {
            return Ok(report);
        }
        let shot = timed(&mut setup, || self.shot(tables, view, settings))?;
        let mut report = Job::run(self.engine.as_mut(), shot, &scene.look, settings, outputs)?;
        report.setup += setup;
        Ok(report)
    }

    /// Meters `view`, and plans it for as many points as `settings` will play.
    pub(crate) fn shot(
        &mut self,
        tables: Arc<Tables>,
        view: View,
        settings: &Settings,
    ) -> Result<Shot> {
        let frame = Frame { size: settings.checked_size()?, supersample: settings.supersample };
        let sight = Sight::new(tables, view, frame.size, Effort::Full);
        let exposure = Exposure::meter(&mut self.pilot, &sight, frame.size)?;
        let seconds = settings.time.unwrap_or(Duration::MAX).as_secs_f64();
        let points = settings.point_limit().min((seconds * ASSUMED_POINTS_PER_SECOND) as u64);
        let plan = if self.textbook {
            Plan::without_pieces(&sight, frame)
        } else {
            let most = MOST_PLANNED_POINTS.max(64 * frame.cell_count());
            Plan::new(&sight, frame, points.clamp(1, most))
        };
        Ok(Shot::new(sight, plan, exposure, settings.seed))
    }
}

/// Opens the chosen adapter; a software one only if the GPU engine is `required`.
fn open_gpu(choice: &EngineChoice, required: bool) -> Result<Gpu> {
    let mut found = adapters::list(&adapters::instance());
    found.retain(|adapter| required || !adapters::describe(adapter).is_software_adapter);
    Gpu::open(&adapters::pick(found, choice.adapter.as_deref())?)
}

/// Extends `all`, with an error in place of an abort if memory runs out.
pub(crate) fn append<T: Copy>(all: &mut Vec<T>, rows: &[T]) -> Result<()> {
    all.try_reserve(rows.len()).map_err(|cause| Error::Resources {
        what: "memory for the image".to_owned(),
        cause: cause.to_string(),
    })?;
    all.extend_from_slice(rows);
    Ok(())
}

impl Image {
    /// Writes a PNG. An earlier file at `path` is replaced only once the new one is whole.
    pub fn save_png(&self, path: impl AsRef<Path>) -> Result<()> {
        let size = Size::new(self.width, self.height)?;
        if self.rgba.len() as u64 != 4 * size.pixels() {
            return Err(Error::Settings(format!(
                "{} bytes are not a {size} image",
                self.rgba.len()
            )));
        }
        let transparent = self.rgba.iter().skip(3).step_by(4).any(|&alpha| alpha < u8::MAX);
        save_png(path.as_ref(), size, transparent, &self.rgba)
    }
}
