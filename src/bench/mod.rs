//! Times the engines against each other, and against the plain ways to play the game.

pub mod accuracy;
mod contender;
mod rates;
mod scalar;

pub use contender::Contender;
pub use rates::Rates;

use crate::accumulator::Settings;
use crate::engine::{Backend, Hardware};
use crate::error::{Error, Result};
use crate::memory::append;
use crate::plan::{MotionKind, Shard, Size, Tables};
use crate::render::{EngineChoice, Renderer, Sinks};
use crate::scene::{MAX_POINTS, Sampler, Scene};
use accuracy::Reached;
use rates::Run;
use std::sync::Arc;
use std::time::{Duration, Instant};

const FIRST_POINTS: u64 = 1 << 20;
/// The 32-bit counts of the textbook contenders can overflow beyond this many points.
const MAX_PLAIN_POINTS: u64 = u32::MAX as u64;
/// A sample of a long render has 16 batches or more, so that it keeps a few cores busy.
const MAX_SHARDS: f64 = 64.0;
/// Runs on all cores are this many times longer, since one-off costs such as first touches of
/// memory weigh most on them.
const ALL_CORES_TIME_FACTOR: u32 = 2;

pub struct Bench {
    pub gpu: Option<Hardware>,
    pub cpu: Hardware,
    with_cpu: bool,
    renderers: Vec<(Contender, Renderer)>,
    repeats: usize,
    run_time: Duration,
    points: Option<u64>,
}

/// A scene at one size.
struct Case<'a> {
    scene: &'a Scene,
    settings: &'a Settings,
    tables: Arc<Tables>,
    scalar: Option<scalar::ScalarGame>,
}

impl Bench {
    /// Under `Auto` both engines take part, the GPU one even on a software adapter.
    pub fn new(
        choice: &EngineChoice,
        repeats: usize,
        run_time: Duration,
        points: Option<u64>,
    ) -> Result<Self> {
        let open = |backend, threads, textbook| {
            Renderer::open(&EngineChoice { backend, threads, textbook, ..choice.clone() })
        };
        let (mut renderers, mut gpu) = (Vec::new(), None);
        if choice.backend != Backend::Cpu {
            match open(Backend::Gpu, choice.threads, false) {
                Err(Error::NoAdapter(_))
                    if choice.backend == Backend::Auto && choice.adapter.is_none() => {}
                tuned => {
                    let mut tuned = tuned?;
                    gpu = Some(tuned.accumulator().hardware().clone());
                    renderers.push((Contender::GpuTuned, tuned));
                    renderers
                        .push((Contender::GpuTextbook, open(Backend::Gpu, choice.threads, true)?));
                }
            }
        }
        let mut all_cores = open(Backend::Cpu, choice.threads, false)?;
        let (cpu, with_cpu) =
            (all_cores.accumulator().hardware().clone(), choice.backend != Backend::Gpu);
        if with_cpu {
            renderers.push((Contender::CpuAllCores, all_cores));
            renderers.push((Contender::CpuOneCore, open(Backend::Cpu, Some(1), false)?));
        }
        Ok(Self { gpu, cpu, with_cpu, renderers, repeats, run_time, points })
    }

    fn renderer(&mut self, contender: Contender) -> Option<&mut Renderer> {
        self.renderers.iter_mut().find(|(each, _)| *each == contender).map(|(_, renderer)| renderer)
    }

    /// `None` if the contender is absent, plots nothing or cannot use `sampler`.
    pub fn time_to_error(
        &mut self,
        contender: Contender,
        sampler: Sampler,
    ) -> Result<Option<Reached>> {
        let has_pieces = !matches!(contender, Contender::GpuTextbook | Contender::CpuScalar);
        if sampler == Sampler::Even && !has_pieces {
            return Ok(None);
        }
        let scene = accuracy::scene()?;
        if let Some(renderer) = self.renderer(contender) {
            let run = |points| {
                let mut hits = Vec::new();
                let rows = &mut |rows: &[u64]| append(&mut hits, rows);
                let sinks = Sinks { pixel_hits: Some(rows), ..Sinks::default() };
                let settings = Settings {
                    sampler,
                    supersample: 1,
                    points: Some(points),
                    ..Settings::new(accuracy::SIZE.width, accuracy::SIZE.height)
                };
                let report = renderer.stream(&scene, &settings, sinks)?;
                Ok((hits, report.iterate))
            };
            return accuracy::reach(sampler, run).map(Some);
        }
        let game = scalar::ScalarGame::new(&scene, accuracy::SIZE)?
            .filter(|_| contender == Contender::CpuScalar && self.with_cpu);
        let reach = |mut game: scalar::ScalarGame| {
            accuracy::reach(sampler, |points| {
                let time = game.play(points, 0);
                Ok((game.hits().collect(), time))
            })
        };
        game.map(reach).transpose()
    }

    /// The settings of a default render of `scene`, its choice of sampler included.
    pub fn settings(&self, scene: &Scene, size: Size) -> Result<Settings> {
        let default = Settings::for_scene(scene, size.width, size.height);
        let takes_either_sampler = scene.print.sampler.is_none();
        Settings { takes_either_sampler, points: self.points, ..default }.settled_for(scene)
    }

    /// The rates of the contenders that are present and can play this kind of scene. They take
    /// turns, so that a slow spell of the machine falls on all. `on_run` is told the share done.
    pub fn measure(
        &mut self,
        scene: &Scene,
        settings: &Settings,
        on_run: impl Fn(f64, Contender),
    ) -> Result<Vec<(Contender, Rates)>> {
        let size = settings.checked_size()?;
        let cells = Size {
            width: size.width * settings.supersample,
            height: size.height * settings.supersample,
        };
        let scalar = if self.with_cpu { scalar::ScalarGame::new(scene, cells)? } else { None };
        let mut case = Case { scene, settings, tables: Tables::new(scene)?, scalar };
        let mut entrants = Vec::new();
        for contender in Contender::ALL {
            on_run(0.0, contender);
            if let Some(points) = self.points_for_a_run(contender, &mut case)? {
                entrants.push((contender, points, Vec::new()));
            }
        }
        for round in 1..=self.repeats {
            for (contender, points, runs) in &mut entrants {
                on_run(round as f64 / (self.repeats + 1) as f64, *contender);
                runs.extend(self.run(*contender, &mut case, *points, round as u64)?);
            }
        }
        Ok(entrants.into_iter().map(|(contender, _, runs)| (contender, Rates::of(&runs))).collect())
    }

    /// Finds the point count that fills a timed run. The first run only compiles shaders and
    /// touches memory; the next ones measure the rate.
    fn points_for_a_run(&mut self, contender: Contender, case: &mut Case) -> Result<Option<u64>> {
        let mut points = self.points.unwrap_or(FIRST_POINTS);
        if self.run(contender, case, points, 0)?.is_none() {
            return Ok(None);
        }
        let factor =
            if contender.parts().0 == Contender::CpuAllCores { ALL_CORES_TIME_FACTOR } else { 1 };
        let run_time = self.run_time * factor;
        while self.points.is_none()
            && let Some(run) = self.run(contender, case, points, 0)?
        {
            let shortfall = run_time.div_duration_f64(run.time);
            let more = (run.points as f64 * shortfall.min(32.0)) as u64;
            // `more` stops growing at a contender's limit on points.
            let is_settled = shortfall < 4.0 || more <= points;
            points = more.clamp(1, MAX_POINTS);
            if is_settled {
                break;
            }
        }
        Ok(Some(points))
    }

    /// Plays about `points`; `None` if the contender cannot take part.
    fn run(
        &mut self,
        contender: Contender,
        case: &mut Case,
        points: u64,
        seed: u64,
    ) -> Result<Option<Run>> {
        let is_affine = case.tables.motion() == MotionKind::Affine;
        let on_host = |hits, points, time| Run { hits, points, time, busy_share: None };
        let plain_points = points.min(MAX_PLAIN_POINTS);
        let (engine, sampler) = contender.parts();
        let with_points =
            |points| Settings { points: Some(points), seed, sampler, ..case.settings.clone() };
        let settings = match contender {
            _ if sampler == Sampler::Even && case.settings.sampler != sampler => return Ok(None),
            Contender::CpuScalar => {
                return Ok(case.scalar.as_mut().map(|game| {
                    let time = game.play(plain_points, seed);
                    on_host(game.hits().sum(), plain_points, time)
                }));
            }
            Contender::CpuIterateOnly => {
                let is_plain = is_affine && case.scene.rule.is_free();
                let renderer = self.renderer(Contender::CpuAllCores).filter(|_| is_plain);
                let start = Instant::now();
                return Ok(renderer.map(|renderer| {
                    let steps = renderer.accumulator().engines.host.step_only(&case.tables, points);
                    on_host(steps, steps, start.elapsed())
                }));
            }
            Contender::GpuTextbook => with_points(plain_points),
            _ if is_affine && self.points.is_none() => sample_of_long(with_points(points)),
            _ => with_points(points),
        };
        let Some(renderer) = self.renderer(engine) else { return Ok(None) };
        renderer.accumulator().engines.take_walk_time();
        // The time is the host's, so it includes scheduling, uploads and snapshots.
        let report = renderer.stream(case.scene, &settings, Sinks::default())?;
        let walking =
            renderer.accumulator().engines.take_walk_time().filter(|time| !time.is_zero());
        let busy_share = walking.map(|time| time.div_duration_f64(report.iterate).min(1.0));
        Ok(Some(Run { busy_share, ..on_host(report.hits, report.points, report.iterate) }))
    }
}

/// Settings for a shard of a long render, with about as many points as `short`. A short render
/// would be cut into fewer pieces, or none, and run at another speed; a shard plays whole batches
/// from all over the long render's plan.
fn sample_of_long(short: Settings) -> Settings {
    let (points, long) = (short.point_limit(), short.max_planned_points());
    let count = (long as f64 / points as f64).round().clamp(1.0, MAX_SHARDS) as u32;
    let passes = ((points + long / 2) / long).clamp(1, MAX_POINTS / long);
    let shard = Shard { number: 1 + (short.seed % u64::from(count)) as u32, count };
    Settings { shard, points: Some(passes * long), ..short }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_run_plays_its_share_of_a_long_renders_pieces() {
        let scene = Scene::preset("carpet").unwrap();
        let of = |points| Settings { points: Some(points), seed: 1, ..Settings::new(1920, 1080) };
        let (sample, long) = (sample_of_long(of(50_000_000)), of(1 << 40));
        assert_eq!(sample.planned_points(), long.planned_points());
        let report = Renderer::new(Backend::Cpu).unwrap().stream(&scene, &sample, Sinks::default());
        assert!((report.unwrap().hits as f64 / 5e7 - 1.0).abs() < 0.05);
    }
}
