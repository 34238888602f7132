//! Drives an accumulator: supplies the clock, and does the waiting.

use super::choice::{CAN_BLOCK, thread_pool};
use super::{EngineChoice, Image, Report, Sinks, Stop, Watch, timed, with_warnings};
use crate::accumulator::{Accumulator, Event, Job, Progress, Settings, Warning};
use crate::engine::Backend;
use crate::engine::gpu::Gpu;
use crate::error::{Error, Result};
use crate::film::Depth;
use crate::memory::{self, append, room_for_image};
use crate::scene::{Game, Julia, Scene, linear_light};
use image::{ImageBuffer, Rgba, Rgba32FImage};
use std::cell::RefCell;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;
use web_time::Instant;

/// Waits are this short so that the accumulator sees how long the device's work takes.
const LONGEST_WAIT: Duration = Duration::from_millis(10);
/// How often a `Watch` is told the progress and checked for a stop.
const WATCH_INTERVAL: Duration = Duration::from_millis(if CAN_BLOCK { 50 } else { 16 });

type ProgressCallback = Arc<dyn Fn(Progress) -> ControlFlow<()> + Send + Sync>;

/// An engine, ready to render one scene after another. Its calls block until they are done.
pub struct Renderer {
    accumulator: Accumulator,
    epoch: Instant,
    fallback_reason: Option<String>,
    on_progress: ProgressCallback,
}

impl Renderer {
    /// Opens the engine that `backend` names, on all cores or the best adapter.
    pub fn new(backend: Backend) -> Result<Self> {
        Self::open(&EngineChoice { backend, ..EngineChoice::default() })
    }

    /// Opens the GPU engine on your own device; see [`Accumulator::on_device`].
    pub fn on_device(device: &wgpu::Device, queue: &wgpu::Queue) -> Result<Self> {
        Accumulator::on_device(device, queue, thread_pool(None)?).map(Self::driving)
    }

    pub(crate) fn open(choice: &EngineChoice) -> Result<Self> {
        pollster::block_on(Self::open_later(choice))
    }

    /// Opens the engine on another thread, while this one does `work`.
    #[cfg(feature = "cli")]
    pub(crate) fn open_while<T>(
        choice: &EngineChoice,
        work: impl FnOnce() -> T,
    ) -> Result<(Self, T)> {
        std::thread::scope(|scope| {
            let opening = std::thread::Builder::new().spawn_scoped(scope, || Self::open(choice));
            let (opening, done) = (opening.map_err(Error::no_thread)?, work());
            Ok((opening.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?, done))
        })
    }

    pub(crate) async fn open_later(choice: &EngineChoice) -> Result<Self> {
        let (engines, fallback_reason) = choice.open().await?;
        Ok(Self { fallback_reason, ..Self::driving(Accumulator::new(engines)) })
    }

    /// Opens an engine beside a window that draws with `gpu`.
    #[cfg_attr(
        not(any(feature = "cli", feature = "studio")),
        expect(dead_code, reason = "for the program")
    )]
    pub(crate) fn beside(gpu: &Gpu, choice: &EngineChoice) -> Result<Self> {
        choice.open_beside(gpu).map(Accumulator::new).map(Self::driving)
    }

    pub(crate) fn driving(mut accumulator: Accumulator) -> Self {
        accumulator.engines.memory_bytes = memory::spare_bytes();
        let on_progress = Arc::new(|_| ControlFlow::Continue(()));
        Self { accumulator, epoch: Instant::now(), fallback_reason: None, on_progress }
    }

    /// Has every later blocking render, an animation's too, call `callback` about twenty times a
    /// second. `Break` cancels that render: it fails with [`Error::Stopped`], and leaves no
    /// unfinished file. A checkpoint keeps what it held when it was last saved.
    pub fn on_progress(
        &mut self,
        callback: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static,
    ) {
        self.on_progress = Arc::new(callback);
    }

    /// Runs `render` with a watch that obeys the `on_progress` callback, and gathers each kind of
    /// warning once.
    pub(crate) fn watched<T>(
        &mut self,
        render: impl FnOnce(&mut Self, Watch) -> Result<T>,
    ) -> Result<(T, Vec<Warning>)> {
        let (callback, stop) = (self.on_progress.clone(), Stop::default());
        let report = |progress| {
            if callback(progress).is_break() {
                stop.cancel();
            }
        };
        with_warnings(|watch| {
            render(self, Watch { progress: Some(&report), stop: Some(&stop), ..watch })
        })
    }

    /// The engine in use: [`Backend::Gpu`] or [`Backend::Cpu`].
    pub fn backend(&self) -> Backend {
        self.accumulator.backend()
    }

    /// Why [`Backend::Auto`] settled for the CPU engine, if it did.
    pub fn fallback_reason(&self) -> Option<&str> {
        self.fallback_reason.as_deref()
    }

    /// The accumulator, for rendering in steps: tell it what to do, and then call
    /// [`next_event`](Self::next_event).
    pub fn accumulator(&mut self) -> &mut Accumulator {
        &mut self.accumulator
    }

    /// Steps the accumulator until it has an event to report. If `patience` runs out first, the
    /// result is [`Event::Working`] or [`Event::Waiting`].
    pub fn next_event(&mut self, patience: Duration) -> Result<Event> {
        let start = Instant::now();
        loop {
            let event = self.accumulator.step(self.epoch.elapsed())?;
            match (&event, patience.checked_sub(start.elapsed())) {
                (Event::Working, Some(_)) => {}
                (Event::Waiting, Some(left)) if CAN_BLOCK => {
                    self.accumulator.wait(left.min(LONGEST_WAIT))
                }
                _ => return Ok(event),
            }
        }
    }

    /// As `next_event`, for a short while. Keeps `watch` informed, and obeys its stop flag.
    pub(crate) fn next_watched(&mut self, watch: Watch) -> Result<Event> {
        self.next_watched_for(watch, WATCH_INTERVAL)
    }

    fn next_watched_for(&mut self, watch: Watch, patience: Duration) -> Result<Event> {
        watch.report(self.accumulator.progress()).inspect_err(|_| self.accumulator.cancel())?;
        if watch.should_stop() {
            self.accumulator.stop();
        }
        match self.next_event(patience)? {
            Event::Warning(warning) => watch.warn(warning),
            event => return Ok(event),
        }
        Ok(Event::Working)
    }

    /// Develops the points that are queued into `sinks`.
    pub(crate) fn finish(&mut self, sinks: Sinks) -> Result<Report> {
        pollster::block_on(self.finish_in_turns(sinks, async || {}))
    }

    /// As `finish`, but awaits `pause` between steps so that other work can run.
    pub(crate) async fn finish_in_turns(
        &mut self,
        mut sinks: Sinks<'_>,
        pause: impl AsyncFn(),
    ) -> Result<Report> {
        self.accumulator.develop(sinks.outputs())?;
        let (mut report, mut waiting) = (Report::default(), None);
        loop {
            // Rows wait until the engine is at work on the next tile, so that the two overlap.
            let patience = if waiting.is_some() { Duration::ZERO } else { WATCH_INTERVAL };
            let event = self.next_watched_for(sinks.watch, patience);
            if let Some(rows) = waiting.take_if(|_| !matches!(event, Ok(Event::Working))) {
                let start = Instant::now();
                sinks.write(&rows, &mut report).inspect_err(|_| self.accumulator.cancel())?;
                self.accumulator.leave_out(start.elapsed());
            }
            match event? {
                Event::Rows(rows) => {
                    if self.accumulator.job()?.is_cut_short() {
                        sinks.note_cut_short();
                    }
                    waiting = Some(rows);
                }
                Event::Idle => return self.complete(report),
                _ => pause().await,
            }
        }
    }

    /// The picture of the points that are queued, at eight bits a channel.
    pub(crate) async fn pixels_in_turns(
        &mut self,
        watch: Watch<'_>,
        pause: impl AsyncFn(),
    ) -> Result<(Vec<u8>, Report)> {
        let mut rgba = Vec::new();
        let pixels = &mut |rows: &[u8]| append(&mut rgba, rows);
        let sinks = Sinks { pixels: Some(pixels), watch, ..Sinks::default() };
        let report = self.finish_in_turns(sinks, pause).await?;
        Ok((rgba, report))
    }

    /// Adds the job's statistics and the accumulator's timings to `report`.
    pub(crate) fn complete(&self, report: Report) -> Result<Report> {
        let (job, timings) = (self.accumulator.job()?, self.accumulator.timings);
        Ok(Report {
            pieces: job.piece_count(),
            accuracy: job.accuracy(),
            sampler: job.sampler(),
            setup: report.setup + timings.setup,
            iterate: report.iterate + timings.iterate,
            tone: report.tone + timings.tone,
            ..report
        })
    }

    /// Renders `scene`, handing over each tile as it is finished.
    pub(crate) fn stream(
        &mut self,
        scene: &Scene,
        settings: &Settings,
        sinks: Sinks,
    ) -> Result<Report> {
        self.stream_planned((scene, settings), None, sinks)
    }

    /// As `stream`, where the job for this scene and these settings may have been planned already.
    pub(crate) fn stream_planned(
        &mut self,
        (scene, settings): (&Scene, &Settings),
        job: Option<Job>,
        mut sinks: Sinks,
    ) -> Result<Report> {
        // A steered walk shows all of a Julia set, but only an unsteered one has its true density.
        if let Game::Julia(julia @ Julia { steered: true, .. }) = scene.game
            && let Some(sink) = sinks.pixel_hits.take()
        {
            let fair =
                Scene { game: Game::Julia(Julia { steered: false, ..julia }), ..scene.clone() };
            let Sinks { played, watch, .. } = sinks;
            let counted = Sinks { pixel_hits: Some(sink), played, watch, ..Sinks::default() };
            let fair_report = self.stream(&fair, settings, counted)?;
            if sinks.pixels.is_none() {
                return Ok(fair_report);
            }
        }
        let mut planning = Duration::ZERO;
        timed(&mut planning, || match job {
            Some(job) => self.accumulator.start_job(job, settings),
            None => self.accumulator.start(scene, settings),
        })?;
        self.accumulator.job_mut()?.skip_unused_meter();
        self.finish(sinks).map(|report| Report { setup: report.setup + planning, ..report })
    }

    /// Renders `scene` into memory.
    pub fn render(&mut self, scene: &Scene, settings: &Settings) -> Result<Image> {
        let mut rgba = room_for_image(4 * settings.checked_size()?.pixels())?;
        let warnings = RefCell::new(Vec::new());
        let (Report { points, hits, .. }, _) = self.watched(|renderer, watch| {
            let sinks = Sinks {
                pixels: Some(&mut |rows| append(&mut rgba, rows)),
                watch: Watch { warning: Some(&|each| warnings.borrow_mut().push(each)), ..watch },
                ..Sinks::default()
            };
            renderer.stream(scene, settings, sinks)
        })?;
        let scene = Some(Box::new(self.accumulator.job()?.settings().recorded_in(scene)));
        let Settings { width, height, .. } = *settings;
        Ok(Image { width, height, rgba, points, hits, warnings: warnings.into_inner(), scene })
    }

    /// Renders `scene` into memory at sixteen bits a channel.
    pub fn render_rgba16(
        &mut self,
        scene: &Scene,
        settings: &Settings,
    ) -> Result<ImageBuffer<Rgba<u16>, Vec<u16>>> {
        let mut rgba = room_for_image(4 * settings.checked_size()?.pixels())?;
        let sink = |rows: &[u8]| append(&mut rgba, &bytemuck::pod_collect_to_vec(rows));
        self.stream_sixteen_bits(scene, settings, sink)?;
        ImageBuffer::from_raw(settings.width, settings.height, rgba).ok_or(Error::Stopped)
    }

    /// Renders `scene` as linear light from 0 to 1 with premultiplied alpha, as an OpenEXR file
    /// holds it. The tone curve has been applied, and values are as fine as 16-bit sRGB.
    pub fn render_linear(&mut self, scene: &Scene, settings: &Settings) -> Result<Rgba32FImage> {
        let mut rgba = room_for_image(4 * settings.checked_size()?.pixels())?;
        let light_of = linear_light();
        let sink = |rows: &[u8]| {
            let pixels = bytemuck::pod_collect_to_vec(rows).into_iter();
            append(&mut rgba, &Vec::from_iter(pixels.flat_map(&light_of)))
        };
        self.stream_sixteen_bits(scene, settings, sink)?;
        ImageBuffer::from_raw(settings.width, settings.height, rgba).ok_or(Error::Stopped)
    }

    fn stream_sixteen_bits(
        &mut self,
        scene: &Scene,
        settings: &Settings,
        mut sink: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let streamed = self.watched(|renderer, watch| {
            let sinks = Sinks { depth: Depth::Sixteen, watch, ..Sinks::default() };
            renderer.stream(scene, settings, Sinks { pixels: Some(&mut sink), ..sinks })
        });
        streamed.map(drop)
    }

    /// The density: the number of points that land in each pixel, top row first, with no filter
    /// or tone.
    pub fn count(&mut self, scene: &Scene, settings: &Settings) -> Result<Vec<u64>> {
        Ok(self.count_with_warnings(scene, settings)?.0)
    }

    /// Each pixel's share of the hits, as `--density` writes them, and the render's warnings. The
    /// shares sum to 1, unless no point lands in the view.
    pub fn density(
        &mut self,
        scene: &Scene,
        settings: &Settings,
    ) -> Result<(Vec<f64>, Vec<Warning>)> {
        let (hits, warnings) = self.count_with_warnings(scene, settings)?;
        let total = hits.iter().sum::<u64>().max(1) as f64;
        Ok((hits.into_iter().map(|hits| hits as f64 / total).collect(), warnings))
    }

    fn count_with_warnings(
        &mut self,
        scene: &Scene,
        settings: &Settings,
    ) -> Result<(Vec<u64>, Vec<Warning>)> {
        let mut hits = room_for_image(settings.checked_size()?.pixels())?;
        let (_, warnings) = self.watched(|renderer, watch| {
            let sink = &mut |rows: &[u64]| append(&mut hits, rows);
            renderer.stream(
                scene,
                settings,
                Sinks { pixel_hits: Some(sink), watch, ..Sinks::default() },
            )
        })?;
        Ok((hits, warnings))
    }
}
