//! Times the engines against each other, and against the plain ways to play the game.

pub mod accuracy;
mod scalar;

use crate::engine::{Backend, Hardware};
use crate::error::{Error, Result};
use crate::plan::{MotionKind, Size, Tables};
use crate::render::{EngineChoice, Outputs, Rig, Settings, append};
use crate::scene::Scene;
use accuracy::Reached;
use std::time::Duration;

const FIRST_POINTS: u64 = 1 << 20;
/// The textbook counts wrap beyond this.
const MOST_POINTS: u64 = u32::MAX as u64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contender {
    /// Four global atomics a point, and no pieces.
    GpuTextbook,
    GpuTuned,
    /// One walker, and no pieces.
    CpuScalar,
    CpuOneCore,
    CpuAllCores,
    /// The same walkers with nothing plotted: the most that the CPU engine could reach.
    CpuIterateOnly,
}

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
    rigs: Vec<(Contender, Rig)>,
    repeats: usize,
    run_time: Duration,
    points: Option<u64>,
}

impl Contender {
    pub const ALL: [Self; 6] = [
        Self::GpuTextbook,
        Self::GpuTuned,
        Self::CpuScalar,
        Self::CpuOneCore,
        Self::CpuAllCores,
        Self::CpuIterateOnly,
    ];

    pub fn key(self) -> &'static str {
        self.names().0
    }

    pub fn label(self) -> &'static str {
        self.names().1
    }

    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::GpuTextbook => ("gpu-textbook", "GPU, textbook kernel"),
            Self::GpuTuned => ("gpu-tuned", "GPU, tuned kernel"),
            Self::CpuScalar => ("cpu-scalar", "CPU, scalar"),
            Self::CpuOneCore => ("cpu-simd-one-core", "CPU, SIMD, one core"),
            Self::CpuAllCores => ("cpu-simd-all-cores", "CPU, SIMD, all cores"),
            Self::CpuIterateOnly => ("cpu-iterate-only", "CPU, steps only, all cores"),
        }
    }
}

impl Rates {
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
            Rig::open(EngineChoice { backend, threads, textbook, ..choice.clone() })
        };
        let (mut rigs, mut gpu) = (Vec::new(), None);
        if choice.backend != Backend::Cpu {
            match open(Backend::Gpu, choice.threads, false) {
                Err(Error::NoAdapter(_))
                    if choice.backend == Backend::Auto && choice.adapter.is_none() => {}
                tuned => {
                    let tuned = tuned?;
                    gpu = Some(tuned.engine.hardware());
                    rigs.push((Contender::GpuTuned, tuned));
                    rigs.push((Contender::GpuTextbook, open(Backend::Gpu, choice.threads, true)?));
                }
            }
        }
        let all_cores = open(Backend::Cpu, choice.threads, false)?;
        let (cpu, with_cpu) = (all_cores.engine.hardware(), choice.backend != Backend::Gpu);
        if with_cpu {
            rigs.push((Contender::CpuAllCores, all_cores));
            rigs.push((Contender::CpuOneCore, open(Backend::Cpu, Some(1), false)?));
        }
        Ok(Self { gpu, cpu, with_cpu, rigs, repeats, run_time, points })
    }

    fn rig(&mut self, contender: Contender) -> Option<&mut Rig> {
        self.rigs.iter_mut().find(|(each, _)| *each == contender).map(|(_, rig)| rig)
    }

    /// `None` if the contender is absent, or draws nothing.
    pub fn time_to_error(&mut self, contender: Contender) -> Result<Option<Reached>> {
        let scene = accuracy::scene()?;
        if let Some(rig) = self.rig(contender) {
            let run = |points| {
                let mut hits = Vec::new();
                let rows = &mut |rows: &[u64]| append(&mut hits, rows);
                let outputs = Outputs { pixel_hits: Some(rows), ..Outputs::default() };
                let report =
                    rig.stream(&scene, &plain_settings(accuracy::SIZE, points, 0), outputs)?;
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

    /// `None` if the contender is absent, or cannot play this kind of scene.
    pub fn measure(
        &mut self,
        contender: Contender,
        scene: &Scene,
        size: Size,
    ) -> Result<Option<Rates>> {
        let (repeats, run_time, points) = (self.repeats, self.run_time, self.points);
        if let Some(rig) = self.rig(contender) {
            let run = |points, seed| {
                let settings = plain_settings(size, points, seed);
                let report = rig.stream(scene, &settings, Outputs::default())?;
                Ok((report.hits, report.iterate))
            };
            return time_runs(run, repeats, run_time, points).map(Some);
        }
        if let (Contender::CpuIterateOnly, Some(rig)) =
            (contender, self.rig(Contender::CpuAllCores))
        {
            let tables = Tables::new(scene)?;
            let run = |steps, _| Ok(rig.pilot.time_steps(&tables, steps));
            let is_plain = tables.motion() == MotionKind::Affine && scene.rule.is_free();
            return is_plain.then(|| time_runs(run, repeats, run_time, points)).transpose();
        }
        if contender != Contender::CpuScalar || !self.with_cpu {
            return Ok(None);
        }
        let timed = |mut game: scalar::Game| {
            time_runs(
                |points, seed| {
                    let time = game.play(points, seed);
                    Ok((game.hits().sum(), time))
                },
                repeats,
                run_time,
                points,
            )
        };
        scalar::Game::new(scene, size)?.map(timed).transpose()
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

/// `run` takes points and a seed, and gives the hits and the time spent iterating.
fn time_runs(
    mut run: impl FnMut(u64, u64) -> Result<(u64, Duration)>,
    repeats: usize,
    run_time: Duration,
    fixed_points: Option<u64>,
) -> Result<Rates> {
    // The first run compiles shaders and touches memory; the next ones find the rate.
    let mut points = fixed_points.unwrap_or(FIRST_POINTS);
    run(points, 0)?;
    while fixed_points.is_none() && points < MOST_POINTS {
        let shortfall = run_time.div_duration_f64(run(points, 0)?.1);
        points = ((points as f64 * shortfall.min(16.0)) as u64).clamp(1, MOST_POINTS);
        if shortfall < 2.0 {
            break;
        }
    }
    let (mut rates, mut hits) = (Vec::new(), 0);
    for seed in 1..=repeats as u64 {
        let (counted, elapsed) = run(points, seed)?;
        rates.push(counted as f64 / elapsed.as_secs_f64().max(1e-9));
        hits = counted;
    }
    rates.sort_by(f64::total_cmp);
    let median = rates[(repeats - 1) / 2].midpoint(rates[repeats / 2]);
    Ok(Rates { median, least: rates[0], most: rates[repeats - 1], hits })
}
