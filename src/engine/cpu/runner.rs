//! What the threads share while they play tasks into one tile.

use super::backlog::Backlog;
use super::map_rows::MapRows;
use super::plotter::{Plotter, Scratch};
use super::shared_film::SharedFilm;
use super::{lanes, nonlinear, plot};
use crate::engine::workers::lock;
use crate::film::Film;
use crate::plan::{Tile, WalkerKind, Work};
use crate::trace;
use fearless_simd::{Level, dispatch};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock};

pub struct TaskRunner {
    film: SharedFilm,
    tile: Tile,
    supersample: u32,
    level: Level,
    /// Scratch buffers that are free for the next task; at most one set for each thread.
    pub scratch: Mutex<Vec<Scratch>>,
    /// Created by the first plan that has compact cells.
    backlog: OnceLock<Backlog>,
}

pub struct Queued {
    work: Work,
    /// The layers' rows for plain and for turning walkers.
    rows: [Vec<MapRows>; 2],
    tasks_left: AtomicUsize,
    points: AtomicU64,
}

impl Queued {
    pub fn task_count(&self) -> usize {
        self.work.tasks.len()
    }

    pub fn points_once_played(&self) -> Option<u64> {
        (self.tasks_left.load(Ordering::Acquire) == 0).then(|| self.points.load(Ordering::Relaxed))
    }
}

impl TaskRunner {
    /// Takes the bands out of `film`; `finish` gives them back.
    pub fn new(
        film: &mut Film,
        supersample: u32,
        level: Level,
        scratch: Mutex<Vec<Scratch>>,
    ) -> Self {
        let (tile, backlog) = (film.tile().clone(), OnceLock::new());
        Self { film: SharedFilm::new(film), tile, supersample, level, scratch, backlog }
    }

    pub fn prepare(&self, work: Work) -> Queued {
        let (tables, lanes) = (&work.plan.tables, lanes::count(self.level));
        if work.plan.has_compact_cells {
            self.backlog
                .get_or_init(|| Backlog::new(&self.film, &tables.layers[0].color_rule.palette));
        }
        let rows = [&tables.layers, &tables.turning_layers].map(|layers| {
            layers.iter().map(|layer| MapRows::new(layer, lanes, tables.motion())).collect()
        });
        Queued { rows, tasks_left: work.tasks.len().into(), points: 0.into(), work }
    }

    /// Plays task number `index`; says whether it was the last to end.
    pub fn play(&self, queued: &Queued, index: usize) -> bool {
        let _span = trace::span("walk");
        let (plan, task) = (&*queued.work.plan, &queued.work.tasks[index]);
        let WalkerKind { turning, layer, .. } = task.walkers;
        let rows = &queued.rows[usize::from(turning)][layer as usize];
        let ranges = (task, &queued.work.ranges[task.ranges.clone()]);
        let spare = lock(&self.scratch).pop();
        let mut scratch = spare.unwrap_or_default();
        let backlog = self.backlog.get().filter(|_| plan.has_compact_cells);
        let plotter = &mut Plotter { film: &self.film, backlog, scratch: &mut scratch };
        let plotted = match (&plan.words, plan.tables.nonlinear_maps_of(layer as usize)) {
            (Some(words), _) => {
                let (game, rows) = ((plan, &**words), &queued.rows[0]);
                dispatch!(self.level, simd => nonlinear::words::play(simd, game, rows, task, plotter))
            }
            (None, Some(flame)) => {
                dispatch!(self.level, simd => nonlinear::play(simd, plan, flame, rows, ranges, plotter))
            }
            (None, None) => {
                dispatch!(self.level, simd => plot::play(simd, plan, rows, ranges, plotter))
            }
        };
        lock(&self.scratch).push(scratch);
        if task.counts_in(&self.tile, self.supersample) {
            queued.points.fetch_add(plotted, Ordering::Relaxed);
        }
        queued.tasks_left.fetch_sub(1, Ordering::Release) == 1
    }

    /// Empties one thread's queues. Returns false (no news), as going idle wakes a waiter anyway.
    pub fn flush(&self, mut scratch: Scratch) -> bool {
        Plotter { film: &self.film, backlog: self.backlog.get(), scratch: &mut scratch }.flush();
        lock(&self.scratch).push(scratch);
        false
    }

    /// The bands that may have a backlog, once all scratch is flushed.
    pub fn bands_behind(&self) -> std::ops::Range<usize> {
        0..self.backlog.get().map_or(0, |_| self.film.band_count())
    }

    pub fn catch_up(&self, band: usize) -> bool {
        self.backlog.get().into_iter().for_each(|backlog| backlog.flush(&self.film, band));
        false
    }

    pub fn finish(self, film: &mut Film) -> Vec<Scratch> {
        self.film.give_back(film);
        std::mem::take(&mut lock(&self.scratch))
    }
}
