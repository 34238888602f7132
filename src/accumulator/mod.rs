//! The one render loop, as a state machine that never blocks.
//!
//! Nothing here waits on a device, reads a clock, starts a thread or touches a file.

mod engines;
mod event;
mod exposure;
mod job;
mod lighting;
mod outputs;
mod pace;
mod sampler_choice;
mod settings;
mod subject;
mod suited_exposure;
#[cfg(test)]
mod tests;
mod tile_run;
mod tiling;

pub use engines::{Engines, Reopen};
pub use event::{Event, Progress, Rows, Totals, Warning, discounted};
pub use exposure::Exposure;
pub use job::{Job, Resumed};
pub use lighting::LightPilots;
pub use outputs::Outputs;
pub use settings::Settings;
pub use subject::Subject;
pub use tiling::PREFERRED_TILE_CELLS;

use crate::engine::cpu::CpuEngine;
use crate::engine::gpu::Gpu;
use crate::engine::{Backend, Hardware};
use crate::error::{Error, Result};
use crate::scene::Scene;
use job::Activity;
use rayon::ThreadPool;
use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

/// Gathers a scene's points a step at a time, for programs that have a loop of their own.
///
/// Say what to play with [`start`](Self::start), or with [`load`](Self::load) and
/// [`queue_points`](Self::queue_points); ask for a picture with [`develop`](Self::develop); and call
/// [`step`](Self::step) until the picture comes. No call waits on a device. Work that a driver drops
/// is noticed and done again. [`Renderer`](crate::Renderer) adds the waiting.
///
/// ```
/// use chaosgame::{Accumulator, Depth, Event, Outputs, Scene, Settings};
///
/// let mut accumulator = Accumulator::on_cpu(None);
/// accumulator.load(&Scene::preset("fern")?, &Settings::new(160, 120))?;
/// accumulator.queue_points(100_000)?;
/// accumulator.develop(Outputs::pixels(Depth::Eight))?;
/// let start = std::time::Instant::now();
/// let rows = loop {
///     if let Event::Rows(rows) = accumulator.step(start.elapsed())? {
///         break rows;
///     }
/// };
/// assert_eq!((rows.hits, rows.pixels.len()), (100_000, 160 * 120 * 4));
/// # Ok::<(), chaosgame::Error>(())
/// ```
pub struct Accumulator {
    pub(crate) engines: Engines,
    job: Option<Job>,
    warnings: VecDeque<Warning>,
    /// The time of the last step, and the activity that it left under way.
    last_step: Option<(Duration, Activity)>,
    pub(crate) timings: Timings,
}

/// Where the time has gone since the scene was loaded.
#[derive(Clone, Copy, Debug, Default)]
pub struct Timings {
    pub setup: Duration,
    pub iterate: Duration,
    pub tone: Duration,
}

impl Accumulator {
    /// An accumulator with the CPU engine, which works on `pool`. With no pool, each step does
    /// some milliseconds of the work itself.
    pub fn on_cpu(pool: Option<Arc<ThreadPool>>) -> Self {
        Self::new(Engines::on_cpu(CpuEngine::best(pool)))
    }

    /// An accumulator with the GPU engine, on your own device.
    ///
    /// The device needs only WebGPU's default limits, and its error handlers stay as they are.
    /// Kernels are compiled and views metered on `pool`.
    pub fn on_device(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        pool: Option<Arc<ThreadPool>>,
    ) -> Result<Self> {
        let (gpu, device, queue) = (Gpu::borrow(device, queue)?, device.clone(), queue.clone());
        let reopen: Reopen =
            Box::new(move || Box::pin(std::future::ready(Gpu::borrow(&device, &queue))));
        Engines::on_gpu(CpuEngine::best(pool), gpu, reopen, false).map(Self::new)
    }

    pub(crate) fn new(engines: Engines) -> Self {
        let timings = Timings::default();
        Self { engines, job: None, warnings: VecDeque::new(), last_step: None, timings }
    }

    /// The engine in use: [`Backend::Gpu`] or [`Backend::Cpu`].
    pub fn backend(&self) -> Backend {
        self.hardware().backend
    }

    pub(crate) fn hardware(&self) -> &Hardware {
        &self.engines.hardware
    }

    /// Loads `scene`, and queues the points or the time that `settings` ask for.
    ///
    /// An image too large for the engine is played tile by tile, and then takes no more points.
    pub fn start(&mut self, scene: &Scene, settings: &Settings) -> Result<()> {
        self.cancel();
        self.start_job(self.new_job(scene, settings)?, settings)
    }

    /// As `start`, where the scene is already lowered and framed.
    pub(crate) fn start_lowered(
        &mut self,
        subject: Subject,
        scene: &Scene,
        settings: &Settings,
    ) -> Result<()> {
        self.cancel();
        self.start_job(Job::new(subject, scene, settings, self.engines.has_pieces())?, settings)
    }

    /// As `start`, where the job is already made from `settings`.
    pub(crate) fn start_job(&mut self, mut job: Job, settings: &Settings) -> Result<()> {
        self.cancel();
        self.warnings.extend(Warning::about_sampler(settings.sampler, job.sampler()));
        self.warnings.extend(job.queue_all(&self.engines)?);
        self.take_up(job);
        Ok(())
    }

    /// Loads `scene`, with no points queued. The image must fit the engine as one tile.
    ///
    /// `settings.points` is a limit on what can be queued, and `settings.time` is not used.
    pub fn load(&mut self, scene: &Scene, settings: &Settings) -> Result<()> {
        self.load_job(self.new_job(scene, settings)?)
    }

    /// As `load`, where the job is already made.
    pub(crate) fn load_job(&mut self, mut job: Job) -> Result<()> {
        self.cancel();
        job.keep_whole(&self.engines)?;
        self.take_up(job);
        Ok(())
    }

    /// Loads `scene` and meters it. Nothing is played until its job is resumed.
    pub(crate) fn prepare(&mut self, scene: &Scene, settings: &Settings) -> Result<()> {
        self.cancel();
        self.take_up(self.new_job(scene, settings)?);
        Ok(())
    }

    /// Goes on from totals that the caller keeps, and gives what it adds as [`Event::Totals`].
    pub(crate) fn resume(&mut self, resumed: Resumed) -> Result<()> {
        let warning = self.job.as_mut().ok_or_else(no_scene)?.resume(resumed, &self.engines)?;
        self.warnings.extend(warning);
        Ok(())
    }

    fn new_job(&self, scene: &Scene, settings: &Settings) -> Result<Job> {
        Job::new(Subject::of(scene, settings)?, scene, settings, self.engines.has_pieces())
    }

    fn take_up(&mut self, job: Job) {
        self.warnings.extend(Warning::about(job.accuracy()));
        self.warnings.extend(job.concern().map(Warning::about_walkers));
        (self.job, self.timings) = (Some(job), Timings::default());
    }

    pub(crate) fn job(&self) -> Result<&Job> {
        self.job.as_ref().ok_or_else(no_scene)
    }

    pub(crate) fn job_mut(&mut self) -> Result<&mut Job> {
        self.job.as_mut().ok_or_else(no_scene)
    }

    /// Adds about this many points to those queued. The same calls give the same picture.
    pub fn queue_points(&mut self, points: u64) -> Result<()> {
        self.job_mut()?.queue_points(points)
    }

    /// Asks for the picture as it is once the points queued so far are played. It comes as
    /// [`Event::Rows`], from the top. It replaces an earlier request that has not been started.
    pub fn develop(&mut self, outputs: Outputs) -> Result<()> {
        let is_gpu = self.backend() == Backend::Gpu;
        self.job_mut()?.request(outputs, is_gpu)
    }

    /// Takes the tone and the background of `scene` for later pictures, and keeps the points.
    pub fn set_tone(&mut self, scene: &Scene) -> Result<()> {
        scene.validate()?;
        self.job_mut()?.set_tone(scene)
    }

    /// Ends the plotting within about a second.
    ///
    /// A picture that was asked for comes with the points plotted so far. If the image has several
    /// tiles, the next step fails with [`Error::Stopped`] instead.
    pub fn stop(&mut self) {
        self.job.iter_mut().for_each(|job| job.pause(true));
    }

    /// Makes a resumed job hand over its totals soon, and then go on.
    pub(crate) fn save(&mut self) {
        self.job.iter_mut().for_each(|job| job.pause(false));
    }

    /// Drops what is on the engine and goes back to the last snapshot, as after a failure.
    #[cfg(feature = "cli")]
    pub(crate) fn roll_back(&mut self) {
        self.job.iter_mut().for_each(|job| _ = job.start_tile_again(false, false));
        self.engines.abandon();
    }

    /// Drops the scene and its points at once.
    pub fn cancel(&mut self) {
        (self.job, self.last_step) = (None, None);
        self.warnings.clear();
        self.engines.abandon();
    }

    /// How much of the queued work is done.
    pub fn progress(&self) -> Progress {
        self.job.as_ref().map_or_else(Progress::default, |job| job.progress(&self.engines))
    }

    /// Does a little work, and says what happened. `now` is the time on any steady clock.
    /// After an error the scene is dropped, and another can be started.
    pub fn step(&mut self, now: Duration) -> Result<Event> {
        if let Some((before, activity)) = self.last_step.take() {
            *match activity {
                Activity::Setup => &mut self.timings.setup,
                Activity::Iterate => &mut self.timings.iterate,
                Activity::Tone => &mut self.timings.tone,
            } += now.saturating_sub(before);
        }
        if let Some(warning) = self.warnings.pop_front() {
            return Ok(Event::Warning(warning));
        }
        let event = self.advance(now).inspect_err(|_| self.cancel())?;
        // Time that the caller spends on a result is not counted.
        if matches!(event, Event::Working | Event::Waiting | Event::Warning(_)) {
            self.last_step = self.job.as_ref().map(|job| (now, job.activity()));
        }
        Ok(event)
    }

    /// Leaves out of the timings this much time, which the caller has spent since the last step.
    pub(crate) fn leave_out(&mut self, time: Duration) {
        self.last_step.iter_mut().for_each(|(before, _)| *before += time);
    }

    fn advance(&mut self, now: Duration) -> Result<Event> {
        let Some(job) = &mut self.job else { return Ok(Event::Idle) };
        if let Some(event) = self.engines.reopen()? {
            return Ok(event);
        }
        let error = match job.step(&mut self.engines, now, &mut self.warnings) {
            Err(error @ (Error::Gpu(_) | Error::Resources { .. })) => error,
            stepped => return stepped,
        };
        // A device may be lost for want of memory too, so a second loss shrinks the tiles.
        let is_memory =
            matches!(error, Error::Resources { .. }) || self.engines.main.is_out_of_memory();
        let is_smaller = job.start_tile_again(is_memory, self.engines.has_failed());
        self.engines.recover(error, is_smaller)
    }

    /// Blocks until a step may find something new, or for about `timeout`. Steps never call it.
    pub(crate) fn wait(&self, timeout: Duration) {
        let is_on_host = self.job.as_ref().is_some_and(Job::is_on_host);
        self.engines.wait(is_on_host, timeout);
    }
}

fn no_scene() -> Error {
    Error::Settings("no scene is loaded; call `start` or `load` first".to_owned())
}
