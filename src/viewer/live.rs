//! The picture that accumulates in the window, a slice of time at a time.

use crate::engine::cpu::{CpuEngine, thread_pool};
use crate::engine::gpu::{Gpu, GpuEngine};
use crate::engine::{Backend, Engine, Hardware};
use crate::error::Result;
use crate::film::{Depth, Finish, ToneCurve};
use crate::plan::{Accuracy, Frame, Pass, Plan, Sight, Size, Tables, View};
use crate::render::{EngineChoice, Exposure, Settings, Shot};
use crate::scene::Scene;
use crate::system::Effort;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The points of a new picture's first frame get this long.
const FIRST_SLICE: Duration = Duration::from_millis(8);
/// Even on a slow engine a first frame has enough points to be recognised.
const LEAST_TRIALS: u64 = 100_000;
/// Each pass pays to flush every piece, so an older picture spreads one over this many slices.
const MOST_SLICES_PER_PASS: u32 = 8;
/// With this many hits in a typical pixel, noise is under half a step of eight bits.
const CONVERGED_HITS: f64 = 16_000.0;
/// A view that few points reach is left at this many trials for each pixel.
const MOST_TRIALS_PER_PIXEL: u64 = 30_000;
/// If developing takes longer than this, a picture that is being dragged is a plainer draft.
const QUICK_DEVELOP: Duration = Duration::from_millis(3);

/// What the window should show.
#[derive(Clone)]
pub struct Wanted {
    pub tables: Arc<Tables>,
    pub view: View,
    pub size: Size,
    /// Counts the times that the user has asked for a fresh start.
    pub restarts: u64,
    /// It is being dragged, and will soon be replaced.
    pub hurried: bool,
}

/// What the status bar says.
#[derive(Clone, Debug, Default)]
pub struct Readout {
    pub engine: String,
    pub points: f64,
    pub points_per_second: f64,
    pub finished: bool,
    pub warning: Option<&'static str>,
}

enum LiveEngine {
    Cpu(CpuEngine),
    Gpu(Box<GpuEngine>),
}

pub struct Live {
    engine: LiveEngine,
    pilot: CpuEngine,
    gpu: Gpu,
    settings: Settings,
    picture: Option<Picture>,
    /// The trials that fit a first slice, learnt from the last one.
    first_trials: f64,
    full_develop_time: Duration,
}

struct Picture {
    wanted: Wanted,
    shot: Shot,
    is_draft: bool,
    planned_trials: u64,
    trials_per_second: f64,
    /// A pass that is partly played, and so leaves the totals uneven.
    open_pass: Option<OpenPass>,
    points: f64,
    /// Time since the picture began, pauses apart, and when that was last added to.
    elapsed: Duration,
    last_work: Instant,
    is_empty: bool,
    /// The curve that the texture was developed with.
    shown: Option<ToneCurve>,
    shown_samples: f64,
}

struct OpenPass {
    /// With the chains that are still to be played.
    pass: Pass,
    playing_time: Duration,
}

impl Picture {
    /// Deals a pass of about `length`, but of at most `most_points` in all.
    fn deal(
        &mut self,
        engine: &mut dyn Engine,
        length: Duration,
        most_points: Option<u64>,
    ) -> Result<OpenPass> {
        let fitting = (self.trials_per_second * length.as_secs_f64()) as u64;
        let left = most_points
            .map_or(f64::MAX, |most| (most as f64 - self.points) / self.shot.plan.keep_rate);
        let trials = fitting.clamp(LEAST_TRIALS, 1 << 34).min(left.ceil() as u64);
        if trials > 4 * self.planned_trials {
            self.shot.replan(engine, trials)?;
            self.planned_trials = trials;
        }
        Ok(OpenPass {
            pass: self.shot.pass(engine, self.shot.passes, trials),
            playing_time: Duration::ZERO,
        })
    }

    /// Plays about `slice` worth of `open`, and keeps the rest for later.
    fn play(&mut self, engine: &mut dyn Engine, mut open: OpenPass, slice: Duration) -> Result<()> {
        let (start, trials) = (Instant::now(), open.pass.trials);
        let fitting = (self.trials_per_second * slice.as_secs_f64()) as u64;
        let part = open.pass.take_first(fitting.max(LEAST_TRIALS));
        if !open.pass.chains.is_empty() {
            engine.play(&part, &|_| ControlFlow::Continue(()))?;
            open.playing_time += start.elapsed();
            self.open_pass = Some(open);
            return Ok(());
        }
        self.shot.add_pass(engine, &part, &|_| ControlFlow::Continue(()))?;
        let rate = trials as f64 / (open.playing_time + start.elapsed()).as_secs_f64();
        self.trials_per_second = rate.min(4.0 * self.trials_per_second);
        self.points += trials as f64 * self.shot.plan.keep_rate;
        if self.shot.passes.is_power_of_two() && (self.shot.passes == 4 || self.is_empty) {
            self.is_empty = engine.hits()? == 0;
        }
        Ok(())
    }
}

impl LiveEngine {
    fn get(&mut self) -> &mut dyn Engine {
        match self {
            Self::Cpu(engine) => engine,
            Self::Gpu(engine) => engine.as_mut(),
        }
    }
}

impl Live {
    /// `gpu` is the window's own device, which the GPU engine shares.
    pub fn new(gpu: &Gpu, choice: &EngineChoice, settings: &Settings) -> Result<Self> {
        let pool = thread_pool(choice.threads)?;
        let cpu = || CpuEngine::new(pool.clone(), choice.instructions);
        let on_gpu = choice.requires_gpu()
            || choice.backend == Backend::Auto && !gpu.hardware.is_software_adapter;
        Ok(Self {
            engine: if on_gpu {
                LiveEngine::Gpu(Box::new(GpuEngine::new(gpu.clone())))
            } else {
                LiveEngine::Cpu(cpu()?)
            },
            pilot: cpu()?,
            gpu: gpu.clone(),
            settings: settings.clone(),
            picture: None,
            first_trials: 1e6,
            full_develop_time: Duration::ZERO,
        })
    }

    pub fn hardware(&mut self) -> Hardware {
        self.engine.get().hardware()
    }

    /// Starts afresh if `wanted` is another picture; says whether it did.
    pub fn show(&mut self, wanted: &Wanted) -> Result<bool> {
        if let Some(Picture { wanted: old, is_draft, shot, .. }) = &self.picture {
            let same = Arc::ptr_eq(&old.tables, &wanted.tables)
                && (&old.view, old.size, old.restarts)
                    == (&wanted.view, wanted.size, wanted.restarts);
            let rough = *is_draft || old.hurried && shot.sight.accuracy != Accuracy::Exact;
            if same && (wanted.hurried || !rough) {
                return Ok(false);
            }
        }
        let is_draft = wanted.hurried && self.full_develop_time > QUICK_DEVELOP;
        let frame = self.frame(wanted.size, if is_draft { 1 } else { self.settings.supersample });
        let effort = if wanted.hurried { Effort::Quick } else { Effort::Full };
        let sight = Sight::new(wanted.tables.clone(), wanted.view.clone(), frame.size, effort);
        let exposure = Exposure::meter(&mut self.pilot, &sight, frame.size)?;
        let trials = (self.first_trials as u64)
            .max(LEAST_TRIALS)
            .min(self.settings.points.unwrap_or(u64::MAX));
        let plan = Plan::new(&sight, frame, trials);
        let mut shot =
            Shot::new(sight, plan, exposure, self.settings.seed.wrapping_add(wanted.restarts));
        shot.begin(self.engine.get(), &frame.whole())?;
        if let (LiveEngine::Gpu(engine), None) = (&mut self.engine, shot.plan.tables.warping()) {
            engine.prepare()?;
        }
        self.picture = Some(Picture {
            wanted: wanted.clone(),
            is_empty: shot.plan.pieces.is_empty(),
            shot,
            is_draft,
            planned_trials: trials,
            trials_per_second: trials as f64 / FIRST_SLICE.as_secs_f64(),
            open_pass: None,
            points: 0.0,
            elapsed: Duration::ZERO,
            last_work: Instant::now(),
            shown: None,
            shown_samples: 0.0,
        });
        self.work(FIRST_SLICE)?;
        self.first_trials = self
            .picture
            .as_ref()
            .map_or(0.0, |picture| picture.trials_per_second * FIRST_SLICE.as_secs_f64());
        Ok(true)
    }

    /// The finest grid, up to the one asked for, that the engine holds at once and a texture shows.
    fn frame(&mut self, size: Size, supersample: u32) -> Frame {
        let (cells, longest) = (
            self.engine.get().max_cells() as f64,
            self.gpu.device.limits().max_texture_dimension_2d,
        );
        let scale = (cells / size.pixels() as f64)
            .sqrt()
            .min(f64::from(longest) / size.as_dvec2().max_element());
        let sides = (size.as_dvec2() * scale.min(1.0)).as_uvec2().max(glam::UVec2::ONE);
        let room = (cells / size.pixels() as f64).sqrt() as u32;
        Frame {
            size: Size { width: sides.x, height: sides.y },
            supersample: supersample.min(room).max(1),
        }
    }

    pub fn is_finished(&self) -> bool {
        let Some(Picture { shot, points, elapsed, open_pass, .. }) = &self.picture else {
            return true;
        };
        if open_pass.is_some() {
            return false;
        }
        let Settings { points: most_points, time, .. } = self.settings;
        let size = shot.plan.frame.size;
        let converged = shot.exposure.metered * shot.samples / f64::from(size.height).powi(2)
            >= CONVERGED_HITS
            || shot.trials >= MOST_TRIALS_PER_PIXEL * size.pixels();
        let told = most_points.is_some_and(|most| *points >= most as f64)
            || time.is_some_and(|time| *elapsed >= time);
        shot.plan.pieces.is_empty()
            || if most_points.is_some() || time.is_some() { told } else { converged }
    }

    /// Adds about `slice` worth of points.
    pub fn work(&mut self, slice: Duration) -> Result<()> {
        let finished = self.is_finished();
        let (Some(picture), false) = (&mut self.picture, finished) else { return Ok(()) };
        let (engine, start) = (self.engine.get(), Instant::now());
        let length = (picture.elapsed / 2).clamp(slice, MOST_SLICES_PER_PASS * slice);
        let left = self.settings.time.map_or(length, |time| time.saturating_sub(picture.elapsed));
        let open = match picture.open_pass.take() {
            Some(open) => open,
            None => picture.deal(engine, length.min(left), self.settings.points)?,
        };
        picture.play(engine, open, slice)?;
        // Drawing between slices counts against the rate; a pause does not.
        let gap = start.duration_since(std::mem::replace(&mut picture.last_work, Instant::now()));
        picture.elapsed +=
            start.elapsed() + if gap < Duration::from_millis(500) { gap } else { Duration::ZERO };
        Ok(())
    }

    /// Whether there are points that the texture does not show.
    pub fn has_news(&self) -> bool {
        self.picture.as_ref().is_some_and(|picture| {
            picture.open_pass.is_none() && picture.shot.samples != picture.shown_samples
        })
    }

    pub fn size(&self) -> Option<Size> {
        self.picture.as_ref().map(|picture| picture.shot.plan.frame.size)
    }

    /// Brings `texture` up to date if it lacks the picture or its tone, or else if `with_news`.
    pub fn develop(
        &mut self,
        scene: &Scene,
        texture: &wgpu::Texture,
        with_news: bool,
    ) -> Result<bool> {
        let with_news = with_news && self.has_news();
        let Some(picture) = &mut self.picture else { return Ok(false) };
        let finish =
            Finish { points: self.settings.points.unwrap_or(u64::MAX), depth: Depth::Eight };
        let curve = |picture: &Picture, samples: f64| {
            let mut tone =
                picture.shot.exposure.tone(scene, &picture.shot.plan.frame, samples, finish);
            if picture.is_draft {
                (tone.flame.widest, tone.flame.narrowest) =
                    (tone.flame.widest.min(2.0), tone.flame.narrowest.min(2.0));
            }
            tone
        };
        if !with_news && picture.shown == Some(curve(picture, picture.shown_samples)) {
            return Ok(false);
        }
        if let Some(open) = picture.open_pass.take() {
            let finishing = Instant::now();
            picture.play(self.engine.get(), open, Duration::MAX)?;
            (picture.elapsed, picture.last_work) =
                (picture.elapsed + finishing.elapsed(), Instant::now());
        }
        let tone = curve(picture, picture.shot.samples);
        let start = Instant::now();
        match &mut self.engine {
            LiveEngine::Gpu(engine) => engine.develop_into(&tone, texture)?,
            LiveEngine::Cpu(engine) => {
                let layout = wgpu::TexelCopyBufferLayout {
                    bytes_per_row: Some(4 * texture.width()),
                    ..Default::default()
                };
                self.gpu.queue.write_texture(
                    texture.as_image_copy(),
                    &engine.develop(&tone)?,
                    layout,
                    texture.size(),
                );
            }
        }
        if !picture.is_draft {
            self.full_develop_time = start.elapsed();
        }
        (picture.shown, picture.shown_samples) = (Some(tone), picture.shot.samples);
        Ok(true)
    }

    pub fn readout(&mut self) -> Readout {
        let engine = self.hardware().to_string();
        let Some(picture) = &self.picture else { return Readout { engine, ..Readout::default() } };
        Readout {
            engine,
            points: picture.points,
            points_per_second: picture.points / picture.elapsed.as_secs_f64().max(1e-6),
            finished: self.is_finished(),
            warning: picture.is_empty.then_some("the view is empty; F fits it").or(picture
                .shot
                .sight
                .accuracy
                .warning()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::Game;
    use crate::testing;

    fn wanted(scene: &Scene) -> Wanted {
        let (tables, size) = (Tables::new(scene).unwrap(), Size { width: 64, height: 48 });
        Wanted {
            view: View::of(&scene.camera, &tables.system, size),
            tables,
            size,
            restarts: 0,
            hurried: false,
        }
    }

    fn live(backend: Backend) -> Option<Live> {
        Some(
            Live::new(
                &testing::gpu()?,
                &EngineChoice { backend, ..EngineChoice::default() },
                &Settings::new(64, 48),
            )
            .unwrap(),
        )
    }

    #[test]
    fn it_stops_by_itself_and_a_new_tone_keeps_the_points() {
        for mut live in [Backend::Cpu, Backend::Gpu].into_iter().filter_map(live) {
            let mut scene = Scene::preset("fern").unwrap();
            let wanted = wanted(&scene);
            assert!(live.show(&wanted).unwrap());
            while !live.is_finished() {
                live.work(FIRST_SLICE).unwrap();
            }
            let (points, texture) = (
                live.readout().points,
                super::super::screen::picture_texture(&live.gpu, wanted.size),
            );
            assert_eq!(live.engine.get().hits().unwrap() as f64, points);
            assert!(live.develop(&scene, &texture, true).unwrap());
            live.work(FIRST_SLICE).unwrap();
            assert!(!live.develop(&scene, &texture, true).unwrap());
            scene.look.tone.gamma = 2.0;
            assert!(!live.show(&wanted).unwrap());
            assert!(live.develop(&scene, &texture, false).unwrap());
            assert_eq!(live.readout().points, points);
        }
    }

    #[test]
    fn dragging_a_map_compiles_no_shader() {
        let Some(mut live) = live(Backend::Gpu) else { return };
        let mut scene = Scene::preset("fern").unwrap();
        let mut compiled = Vec::new();
        for step in 0..12 {
            let Game::Maps(maps) = &mut scene.game else { unreachable!() };
            // By the end this map stretches, and the attractor has no bound.
            maps[2].affine.matrix2 *= 1.15;
            live.show(&Wanted { hurried: step > 0, ..wanted(&scene) }).unwrap();
            let LiveEngine::Gpu(engine) = &live.engine else { unreachable!() };
            compiled.push(engine.kernel_count());
        }
        assert_eq!(compiled, [compiled[0]; 12]);
    }
}
