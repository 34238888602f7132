//! Times the engines against each other, and against the plain ways to play the game.

pub mod accuracy;
mod contender;
mod scalar;

pub use contender::Contender;

use crate::accumulator::Settings;
use crate::engine::{Backend, Hardware};
use crate::error::{Error, Result};
use crate::memory::append;
use crate::plan::{MotionKind, Size, Tables};
use crate::render::{EngineChoice, Renderer, Sinks};
use crate::scene::Scene;
use accuracy::Reached;
use std::sync::Arc;
use std::time::{Duration, Instant};

const FIRST_POINTS: u64 = 1 << 20;
/// The textbook counts wrap beyond this.
const MOST_POINTS: u64 = u32::MAX as u64;

/// In hits a second.
#[derive(Clone, Copy, Debug)]
pub struct Rates {
    pub median: f64,
    pub least: f64,
    pub most: f64,
    /// In the last run.
    pub hits: u64,
}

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
    size: Size,
    tables: Arc<Tables>,
    scalar: Option<scalar::Game>,
}

impl Rates {
    /// From the hits and times of at least one run.
    fn of(runs: &[(u64, Duration)]) -> Self {
        let rate = |(hits, time): &(u64, Duration)| *hits as f64 / time.as_secs_f64().max(1e-9);
        let (mut rates, last) = (runs.iter().map(rate).collect::<Vec<_>>(), runs.len() - 1);
        rates.sort_by(f64::total_cmp);
        let median = rates[last / 2].midpoint(rates[runs.len() / 2]);
        Self { median, least: rates[0], most: rates[last], hits: runs[last].0 }
    }

    pub fn spread(&self) -> f64 {
        if self.median > 0.0 { (self.most - self.least) / self.median } else { 0.0 }
    }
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

    /// `None` if the contender is absent, or draws nothing.
    pub fn time_to_error(&mut self, contender: Contender) -> Result<Option<Reached>> {
        let scene = accuracy::scene()?;
        if let Some(renderer) = self.renderer(contender) {
            let run = |points| {
                let mut hits = Vec::new();
                let rows = &mut |rows: &[u64]| append(&mut hits, rows);
                let sinks = Sinks { pixel_hits: Some(rows), ..Sinks::default() };
                let report =
                    renderer.stream(&scene, &plain_settings(accuracy::SIZE, points, 0), sinks)?;
                Ok((hits, report.iterate))
            };
            return accuracy::reach(run).map(Some);
        }
        let game = scalar::Game::new(&scene, accuracy::SIZE)?
            .filter(|_| contender == Contender::CpuScalar && self.with_cpu);
        let reach = |mut game: scalar::Game| {
            accuracy::reach(|points| {
                let time = game.play(points, 0);
                Ok((game.hits().collect(), time))
            })
        };
        game.map(reach).transpose()
    }

    /// The rates of the contenders that are present and can play this kind of scene. They take
    /// turns, so that a slow spell of the machine falls on all. `on_run` is told the share done.
    pub fn measure(
        &mut self,
        scene: &Scene,
        size: Size,
        on_run: impl Fn(f64, Contender),
    ) -> Result<Vec<(Contender, Rates)>> {
        let scalar = if self.with_cpu { scalar::Game::new(scene, size)? } else { None };
        let mut case = Case { scene, size, tables: Tables::new(scene)?, scalar };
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

    /// The first run compiles shaders and touches memory; the next ones find the rate.
    fn points_for_a_run(&mut self, contender: Contender, case: &mut Case) -> Result<Option<u64>> {
        let mut points = self.points.unwrap_or(FIRST_POINTS);
        if self.run(contender, case, points, 0)?.is_none() {
            return Ok(None);
        }
        while self.points.is_none()
            && points < MOST_POINTS
            && let Some((_, time)) = self.run(contender, case, points, 0)?
        {
            let shortfall = self.run_time.div_duration_f64(time);
            points = ((points as f64 * shortfall.min(16.0)) as u64).clamp(1, MOST_POINTS);
            if shortfall < 2.0 {
                break;
            }
        }
        Ok(Some(points))
    }

    /// The hits, and the time spent iterating; `None` if the contender cannot take part.
    fn run(
        &mut self,
        contender: Contender,
        case: &mut Case,
        points: u64,
        seed: u64,
    ) -> Result<Option<(u64, Duration)>> {
        let is_plain = case.tables.motion() == MotionKind::Affine && case.scene.rule.is_free();
        Ok(match contender {
            Contender::CpuScalar => case.scalar.as_mut().map(|game| {
                let time = game.play(points, seed);
                (game.hits().sum(), time)
            }),
            Contender::CpuIterateOnly => {
                let renderer = self.renderer(Contender::CpuAllCores).filter(|_| is_plain);
                let start = Instant::now();
                renderer.map(|renderer| {
                    (
                        renderer.accumulator().engines.host.step_only(&case.tables, points),
                        start.elapsed(),
                    )
                })
            }
            _ => {
                let Some(renderer) = self.renderer(contender) else { return Ok(None) };
                let settings = plain_settings(case.size, points, seed);
                let report = renderer.stream(case.scene, &settings, Sinks::default())?;
                Some((report.hits, report.iterate))
            }
        })
    }
}

/// One cell for each pixel, so that every contender fills a histogram of the stated size.
fn plain_settings(size: Size, points: u64, seed: u64) -> Settings {
    Settings {
        supersample: 1,
        points: Some(points),
        seed,
        ..Settings::new(size.width, size.height)
    }
}
