//! The engine behind the window: it starts pictures, adds to them, and develops them.

use super::exchange::{Readout, Wanted};
use super::picture::{LEAST_TRIALS, Picture};
use crate::engine::cpu::{CpuEngine, thread_pool};
use crate::engine::gpu::{Gpu, GpuEngine};
use crate::engine::{Engine, Hardware};
use crate::error::Result;
use crate::film::{Depth, Finish, ToneCurve};
use crate::plan::{Accuracy, Frame, Plan, Size, VisibleSet};
use crate::render::{EngineChoice, Exposure, Settings, Shot};
use crate::scene::Scene;
use crate::system::Effort;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The points of a new picture's first frame get this long.
const FIRST_SLICE: Duration = Duration::from_millis(8);
/// If developing takes longer than this, a picture that is being dragged is a plainer draft.
const QUICK_DEVELOP: Duration = Duration::from_millis(3);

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
    /// The curve that the texture was developed with, and the samples that it shows.
    shown: Option<ToneCurve>,
    shown_samples: f64,
    /// The trials that fit a first slice, learnt from the last one.
    first_trials: f64,
    full_develop_time: Duration,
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
        Ok(Self {
            engine: if choice.accepts(&gpu.hardware) {
                LiveEngine::Gpu(Box::new(GpuEngine::new(gpu.clone())))
            } else {
                LiveEngine::Cpu(cpu()?)
            },
            pilot: cpu()?,
            gpu: gpu.clone(),
            settings: settings.clone(),
            picture: None,
            shown: None,
            shown_samples: 0.0,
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
            let rough = *is_draft || old.hurried && shot.visible.accuracy != Accuracy::Exact;
            if same && (wanted.hurried || !rough) {
                return Ok(false);
            }
        }
        let is_draft = wanted.hurried && self.full_develop_time > QUICK_DEVELOP;
        let frame = self.frame(wanted.size, if is_draft { 1 } else { self.settings.supersample });
        let effort = if wanted.hurried { Effort::Quick } else { Effort::Full };
        let visible =
            VisibleSet::new(wanted.tables.clone(), wanted.view.clone(), frame.size, effort);
        let exposure = Exposure::meter(&mut self.pilot, &visible, frame.size)?;
        let trials = (self.first_trials as u64)
            .max(LEAST_TRIALS)
            .min(self.settings.points.unwrap_or(u64::MAX));
        let plan = Plan::new(&visible, frame, trials);
        let mut shot =
            Shot::new(visible, plan, exposure, self.settings.seed.wrapping_add(wanted.restarts));
        shot.begin(self.engine.get(), &frame.whole())?;
        if let (LiveEngine::Gpu(engine), None) = (&mut self.engine, shot.plan.tables.warping()) {
            engine.prepare()?;
        }
        let picture = Picture::new(wanted.clone(), shot, is_draft, trials, FIRST_SLICE);
        let picture = self.picture.insert(picture);
        (self.shown, self.shown_samples) = (None, 0.0);
        picture.work(self.engine.get(), &self.settings, FIRST_SLICE)?;
        self.first_trials = picture.trials_per_second * FIRST_SLICE.as_secs_f64();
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
        self.picture.as_ref().is_none_or(|picture| picture.is_finished(&self.settings))
    }

    /// Adds about `slice` worth of points.
    pub fn work(&mut self, slice: Duration) -> Result<()> {
        let Some(picture) = &mut self.picture else { return Ok(()) };
        picture.work(self.engine.get(), &self.settings, slice)
    }

    /// Whether there are points that the texture does not show.
    pub fn has_news(&self) -> bool {
        let has_news = |picture: &Picture| picture.shot.samples != self.shown_samples;
        self.picture.as_ref().is_some_and(|picture| picture.is_even() && has_news(picture))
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
        if !with_news && self.shown == Some(curve(picture, self.shown_samples)) {
            return Ok(false);
        }
        picture.even_out(self.engine.get())?;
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
        (self.shown, self.shown_samples) = (Some(tone), picture.shot.samples);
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
                .visible
                .accuracy
                .warning()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Backend;
    use crate::plan::{Tables, View};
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
        // The gasket's maps share a matrix until one is dragged.
        for preset in ["fern", "sierpinski"] {
            let Some(mut live) = live(Backend::Gpu) else { return };
            let mut scene = Scene::preset(preset).unwrap();
            let mut maps = scene.free_maps().unwrap();
            let mut compiled = Vec::new();
            for step in 0..13 {
                scene.game = Game::Maps(maps.clone());
                live.show(&Wanted { hurried: step > 0, ..wanted(&scene) }).unwrap();
                let LiveEngine::Gpu(engine) = &live.engine else { unreachable!() };
                compiled.push(engine.kernel_count());
                // By the end this map stretches, and the attractor has no bound.
                maps[2].affine.matrix2 *= 1.15;
            }
            assert_eq!(compiled, [compiled[0]; 13], "{preset}");
        }
    }
}
