//! SIMD walkers on all cores.

mod ceiling;
mod count;
mod histogram;
mod hits;
mod lanes;
mod map_rows;
mod patch_space;
mod patches;
mod plot;
mod plotter;
mod queues;
mod random;
mod shared_film;
mod task;
mod tints;
mod walkers;
mod warped;

pub use lanes::InstructionSet;

use super::{Backend, Engine, Hardware, Progress};
use crate::error::{Error, Result};
use crate::film::{Film, ToneCurve};
use crate::plan::{Chain, Pass, Plan, Run, Tile, WalkerKind, Workgroup};
use fearless_simd::{Level, dispatch};
use histogram::Histogram;
use map_rows::MapRows;
use plotter::{Plotter, Scratch};
use rayon::ThreadPool;
use shared_film::SharedFilm;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

/// A tile of this many cells takes 1 GiB.
const MAX_CELLS: u64 = 1 << 25;
const MAX_CHAIN_STEPS: u32 = 1 << 16;

pub struct CpuEngine {
    pool: Arc<ThreadPool>,
    level: Level,
    /// One for each thread.
    scratch: Vec<Mutex<Scratch>>,
    film: Film,
    /// The plan, and its layers' rows for plain and for turning walkers.
    loaded: Option<(Arc<Plan>, [Vec<MapRows>; 2])>,
    points: u64,
}

/// A pool of `threads` threads, or one for each core.
pub fn thread_pool(threads: Option<usize>) -> Result<Arc<ThreadPool>> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).build();
    pool.map(Arc::new)
        .map_err(|cause| Error::Resources { what: "threads".to_owned(), cause: cause.to_string() })
}

impl CpuEngine {
    pub fn new(pool: Arc<ThreadPool>, instructions: InstructionSet) -> Result<Self> {
        Ok(Self {
            level: instructions.level()?,
            scratch: (0..pool.current_num_threads()).map(|_| Mutex::default()).collect(),
            pool,
            film: Film::default(),
            loaded: None,
            points: 0,
        })
    }
}

impl Engine for CpuEngine {
    fn hardware(&self) -> Hardware {
        let threads = self.pool.current_num_threads();
        let plural = if threads == 1 { "" } else { "s" };
        let name = format!("{}, {threads} thread{plural}", lanes::name(self.level));
        Hardware { backend: Backend::Cpu, name, is_software_adapter: false }
    }

    fn workgroup(&self) -> Workgroup {
        let walkers = walkers::VECTORS * lanes::count(self.level);
        Workgroup {
            walkers: walkers as u32,
            flame_walkers: warped::WALKERS as u32,
            max_steps: MAX_CHAIN_STEPS,
            pass_trials: 1 << 31,
        }
    }

    fn max_cells(&self) -> u64 {
        MAX_CELLS
    }

    fn begin(&mut self, plan: &Arc<Plan>, tile: &Tile) -> Result<()> {
        self.points = 0;
        self.film.reset(&plan.frame, tile);
        self.replan(plan)
    }

    fn tile(&self) -> &Tile {
        self.film.tile()
    }

    fn take_totals(&mut self, film: &mut Film) -> Result<()> {
        std::mem::swap(&mut self.film, film);
        Ok(())
    }

    fn replan(&mut self, plan: &Arc<Plan>) -> Result<()> {
        let lanes = lanes::count(self.level);
        let layers = [&plan.tables.layers, &plan.tables.turning_layers];
        let rows = layers.map(|layers| {
            layers.iter().map(|layer| MapRows::new(layer, lanes, plan.tables.motion())).collect()
        });
        self.loaded = Some((plan.clone(), rows));
        Ok(())
    }

    fn play(&mut self, pass: &Pass, progress: Progress) -> Result<()> {
        let Some((plan, map_rows)) = &self.loaded else { return Ok(()) };
        let tile = self.film.tile().clone();
        let chains: Vec<&Chain> = pass.chains_in(&tile).collect();
        let film = SharedFilm::new(&mut self.film);
        let (cells, threads) = (film.cell_count() as u64, self.scratch.len() as u64);
        let with_histogram = Histogram::pays(cells, threads, scattered_trials(plan, pass, &chains));
        let (next, level, scratch) = (AtomicUsize::new(0), self.level, &self.scratch);
        let points = self.pool.broadcast(|thread| {
            let scratch = scratch[thread.index()].lock();
            let scratch = &mut scratch.unwrap_or_else(PoisonError::into_inner);
            let mut plotter = Plotter::new(&film, with_histogram, scratch);
            let mut points = Some(0);
            while let Some(&chain) = chains.get(next.fetch_add(1, Ordering::Relaxed)) {
                let WalkerKind { turning, layer, .. } = chain.walkers;
                let rows = &map_rows[usize::from(turning)][layer as usize];
                let runs = &pass.runs[chain.runs.clone()];
                let plotted = play_chain(level, plan, rows, (chain, runs), &mut plotter);
                if chain.counts_in(&tile, plan.frame.supersample) {
                    points = points.map(|points| points + plotted);
                }
                if progress(chain.trials).is_break() {
                    points = None;
                    break;
                }
            }
            plotter.finish();
            points
        });
        self.points += points.into_iter().sum::<Option<u64>>().ok_or(Error::Stopped)?;
        Ok(())
    }

    fn points(&mut self) -> Result<u64> {
        Ok(self.points)
    }

    fn pixel_hits(&mut self) -> Result<Vec<u64>> {
        Ok(self.pool.install(|| self.film.pixel_hits()))
    }

    fn hits(&mut self) -> Result<u64> {
        Ok(self.pool.install(|| self.film.checked_hits()).unwrap_or(u64::MAX))
    }

    fn develop(&mut self, tone: &ToneCurve) -> Result<Vec<u8>> {
        Ok(self.pool.install(|| self.film.develop(tone)))
    }
}

/// The trials of `chains` that go through pieces too large for any patch.
fn scattered_trials(plan: &Plan, pass: &Pass, chains: &[&Chain]) -> u64 {
    let area = |run: &Run| plan.pieces[run.piece as usize].patch.area();
    let runs = chains.iter().flat_map(|chain| &pass.runs[chain.runs.clone()]);
    let scattered = runs.filter(|run| area(run) > patches::PATCH_CAPACITY.into());
    scattered.map(|run| u64::from(run.trials)).sum()
}

/// Returns how many steps were plotted.
fn play_chain(
    level: Level,
    plan: &Plan,
    rows: &MapRows,
    chain: (&Chain, &[Run]),
    plotter: &mut Plotter,
) -> u64 {
    match plan.tables.warping() {
        Some(flame) => {
            dispatch!(level, simd => warped::play(simd, plan, flame, rows, chain, plotter))
        }
        None => dispatch!(level, simd => plot::play(simd, plan, rows, chain, plotter)),
    }
}
