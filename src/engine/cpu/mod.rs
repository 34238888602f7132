//! The CPU engine: SIMD walkers on all cores.
//!
//! A workgroup is kept in vector registers, and maps are looked up with permutes. The engine picks
//! AVX-512, AVX2, SSE4.2 or SSE2 at run time, and has NEON on ARM and wasm SIMD in a browser.
//!
//! - Unless a piece is very thin or small, the maps are rewritten for its patch, so that a walker's
//!   position is already its cell.
//! - The loop is compiled once for each common shape of game, with only the features that it needs.
//!   Its smallest helpers are optimised before inlining (`leaf!`), which keeps the build short.
//! - Adds to one cell wait for one another, so lanes share out copies of a small patch.
//! - A piece of one colour that spills is counted in a byte a cell, so that a patch of 960x960 fits
//!   the second-level cache. In a slice each walker creeps through its own share of the cuts.
//! - Points with no patch are sorted, four bytes each, into bins of 65,536 cells. A bin is added to
//!   the film when it has 32,768 hits. So all threads share one film, and each cache line that is
//!   fetched serves many hits.
//! - Points with no patch go to compact cells of eight bytes, which carry to a list when they fill.
//!   A palette's colours are exact there; others are rounded at random, which keeps their mean.
//!   Under two million points, where single ones may show, cells are wide and exact.
//! - A Julia set is symmetric, so each step is plotted with both signs, while the next step's roots
//!   are worked out.
//! - A flame's large workgroup is shuffled at each step and dealt to the maps, or under a rule sorted
//!   by pick, so that each map's program runs as vector loops.

mod backlog;
mod byte_patch;
#[cfg(feature = "cli")]
mod ceiling;
mod color_codes;
mod color_states;
mod context;
mod count;
mod features;
mod footprint;
mod hits;
mod lanes;
mod lens;
mod map_rows;
mod nonlinear;
mod patch_space;
mod patches;
mod plot;
mod plotter;
mod queues;
mod random;
mod runner;
mod scatter;
mod shared_film;
mod spilling;
mod walkers;

pub use lanes::InstructionSet;

#[cfg(feature = "studio")]
pub use footprint::usual_cell_bytes;

use super::workers::{Workers, lock};
use super::{Backend, Engine, Hardware, Polled, Request, Room};
use crate::error::{Error, Result};
use crate::film::{Developing, Film};
use crate::plan::{Batches, Frame, Plan, Tile, Workgroup};
use fearless_simd::Level;
use plotter::Scratch;
use rayon::ThreadPool;
use runner::{Queued, TaskRunner};
use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::time::Duration;

const MAX_TASK_STEPS: u32 = 1 << 16;

pub struct CpuEngine {
    workers: Workers,
    level: Level,
    film: Film,
    supersample: u32,
    /// Every thread's scratch buffers, kept here while no task runner has them.
    scratch: Vec<Scratch>,
    state: FilmHolder,
    queue: VecDeque<Arc<Queued>>,
    points: u64,
}

/// The engine's state, named for what holds the film.
enum FilmHolder {
    Idle,
    Playing(Arc<TaskRunner>),
    /// `Flushing` empties the threads' queues into the backlog; `CatchingUp` then empties that.
    Flushing(Arc<TaskRunner>),
    CatchingUp(Arc<TaskRunner>),
    Developing(Arc<Developing>),
    GivingTotals,
    /// The work was abandoned, but tasks that had begun may still be running.
    Abandoned(Box<Self>),
}

impl CpuEngine {
    pub fn new(pool: Option<Arc<ThreadPool>>, instructions: InstructionSet) -> Result<Self> {
        Ok(Self::with_level(pool, instructions.level()?))
    }

    /// An engine that uses the widest instruction set that this processor has.
    pub fn best(pool: Option<Arc<ThreadPool>>) -> Self {
        Self::with_level(pool, Level::new())
    }

    /// Another engine on the same pool, with the same instruction set.
    pub fn sibling(&self) -> Self {
        Self::with_level(self.workers.pool().cloned(), self.level)
    }

    fn with_level(pool: Option<Arc<ThreadPool>>, level: Level) -> Self {
        Self {
            workers: Workers::new(pool),
            level,
            film: Film::default(),
            supersample: 1,
            scratch: Vec::new(),
            state: FilmHolder::Idle,
            queue: VecDeque::new(),
            points: 0,
        }
    }

    pub fn pool(&self) -> Option<Arc<ThreadPool>> {
        self.workers.pool().cloned()
    }

    /// Swaps in other totals to develop, or swaps them back out. The engine must be idle.
    pub fn swap_film(&mut self, film: &mut Film) {
        std::mem::swap(&mut self.film, film);
    }

    fn workgroup(&self) -> Workgroup {
        Workgroup {
            walkers: (walkers::VECTORS * lanes::count(self.level)) as u32,
            flame_walkers: nonlinear::WALKERS as u32,
            max_steps: MAX_TASK_STEPS,
            shares: 4,
        }
    }

    /// Moves on from a state whose tasks have all ended.
    fn conclude(&mut self) -> Result<Polled> {
        const SHARED: &str = "a task's share of the film ends with the task";
        match std::mem::replace(&mut self.state, FilmHolder::Idle) {
            FilmHolder::Idle => Ok(Polled::Idle),
            FilmHolder::Playing(runner) => {
                let scratch = std::mem::take(&mut *lock(&runner.scratch));
                self.workers.add(scratch.into_iter().map(|scratch| {
                    let runner = runner.clone();
                    move || runner.flush(scratch)
                }));
                self.state = FilmHolder::Flushing(runner);
                Ok(Polled::Busy)
            }
            FilmHolder::Flushing(runner) => {
                self.workers.add(runner.bands_behind().map(|band| {
                    let runner = runner.clone();
                    move || runner.catch_up(band)
                }));
                self.state = FilmHolder::CatchingUp(runner);
                Ok(Polled::Busy)
            }
            FilmHolder::CatchingUp(runner) => {
                self.scratch = Arc::into_inner(runner).expect(SHARED).finish(&mut self.film);
                self.film.check().map(|()| Polled::Busy)
            }
            FilmHolder::Developing(developing) => {
                let developed;
                (self.film, developed) = Arc::into_inner(developing).expect(SHARED).finish();
                developed.map(Polled::Developed)
            }
            FilmHolder::GivingTotals => Ok(Polled::Totals(std::mem::take(&mut self.film))),
            FilmHolder::Abandoned(state) => {
                // The film's memory is worth keeping; hits that wait in the scratch are not.
                match *state {
                    FilmHolder::Playing(runner)
                    | FilmHolder::Flushing(runner)
                    | FilmHolder::CatchingUp(runner) => {
                        Arc::into_inner(runner).expect(SHARED).finish(&mut self.film);
                    }
                    FilmHolder::Developing(developing) => {
                        self.film = Arc::into_inner(developing).expect(SHARED).finish().0;
                    }
                    _ => {}
                }
                Ok(Polled::Idle)
            }
        }
    }
}

impl Engine for CpuEngine {
    fn hardware(&self) -> Hardware {
        let threads = self.workers.threads();
        let plural = if threads == 1 { "" } else { "s" };
        let name = format!("{}, {threads} thread{plural}", lanes::name(self.level));
        Hardware { backend: Backend::Cpu, name, driver: String::new(), is_software_adapter: false }
    }

    fn max_cells(&self, room: Room, plan: Option<&Plan>) -> u64 {
        let (Room::Given(bytes) | Room::Free(bytes)) = room;
        (bytes as f64 / footprint::cell_bytes(plan)) as u64
    }

    fn begin(&mut self, frame: &Frame, tile: &Tile) -> Result<()> {
        (self.points, self.supersample) = (0, frame.supersample);
        self.film.reset(frame, tile);
        Ok(())
    }

    fn queue(&mut self, batches: Batches) -> Result<()> {
        let work = batches.into_work(self.workgroup());
        let runner = match std::mem::replace(&mut self.state, FilmHolder::Idle) {
            FilmHolder::Playing(runner)
            | FilmHolder::Flushing(runner)
            | FilmHolder::CatchingUp(runner) => runner,
            _ => {
                let scratch = Mutex::new(std::mem::take(&mut self.scratch));
                Arc::new(TaskRunner::new(&mut self.film, self.supersample, self.level, scratch))
            }
        };
        let queued = Arc::new(runner.prepare(work));
        self.workers.add((0..queued.task_count()).map(|task| {
            let (runner, queued) = (runner.clone(), queued.clone());
            move || runner.play(&queued, task)
        }));
        self.queue.push_back(queued);
        self.state = FilmHolder::Playing(runner);
        Ok(())
    }

    fn read(&mut self, request: Request) -> Result<()> {
        self.state = match request {
            Request::Totals => FilmHolder::GivingTotals,
            Request::Develop(wanted) => {
                let (film, threads) = (std::mem::take(&mut self.film), self.workers.threads());
                let developing = Arc::new(Developing::new(film, wanted, self.level, threads));
                self.workers.add((0..developing.band_count()).map(|band| {
                    let developing = developing.clone();
                    move || {
                        developing.develop(band);
                        false
                    }
                }));
                FilmHolder::Developing(developing)
            }
            Request::Draw(..) => {
                return Err(Error::Settings("only the GPU engine draws into a texture".to_owned()));
            }
        };
        Ok(())
    }

    fn abandon(&mut self) {
        self.workers.clear();
        self.queue.clear();
        self.state = match std::mem::replace(&mut self.state, FilmHolder::Idle) {
            state @ (FilmHolder::Idle | FilmHolder::Abandoned(_)) => state,
            state => FilmHolder::Abandoned(Box::new(state)),
        };
    }

    fn poll(&mut self, _: Duration) -> Result<Polled> {
        // Idleness is read first, so that work which ends during this poll is not missed.
        let is_idle = self.workers.is_idle();
        if let Some(points) = self.queue.front().and_then(|oldest| oldest.points_once_played()) {
            self.queue.pop_front();
            self.points += points;
            return self.film.check().map(|()| Polled::Played);
        }
        if is_idle {
            return self.conclude();
        }
        Ok(if self.workers.run_one() { Polled::Busy } else { Polled::Waiting })
    }

    fn wait(&self, timeout: Duration) {
        self.workers.wait(timeout);
    }

    fn points(&self) -> u64 {
        self.points
    }
}
