//! What the threads share while they play chains into one tile.

use super::histogram::Histogram;
use super::map_rows::MapRows;
use super::patches::PATCH_CAPACITY;
use super::plotter::{Plotter, Scratch};
use super::shared_film::SharedFilm;
use super::{lanes, plot, warped};
use crate::engine::workers::lock;
use crate::film::Film;
use crate::plan::{Run, Tile, WalkerKind, Work};
use fearless_simd::{Level, dispatch};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};

pub struct Player {
    film: SharedFilm,
    tile: Tile,
    supersample: u32,
    level: Level,
    /// That which no task is using. There is never more than one for each thread.
    pub scratch: Mutex<Vec<Scratch>>,
    /// Once they pay they stay in use, since their flush is then due anyway.
    with_histograms: AtomicBool,
}

pub struct Queued {
    work: Work,
    /// The layers' rows for plain and for turning walkers.
    rows: [Vec<MapRows>; 2],
    chains_left: AtomicUsize,
    points: AtomicU64,
}

impl Queued {
    pub fn chain_count(&self) -> usize {
        self.work.chains.len()
    }

    pub fn points_once_played(&self) -> Option<u64> {
        (self.chains_left.load(Ordering::Acquire) == 0).then(|| self.points.load(Ordering::Relaxed))
    }
}

impl Player {
    /// It has the stripes of `film` until it is finished.
    pub fn new(
        film: &mut Film,
        supersample: u32,
        level: Level,
        scratch: Mutex<Vec<Scratch>>,
    ) -> Self {
        let (tile, with_histograms) = (film.tile().clone(), AtomicBool::new(false));
        Self { film: SharedFilm::new(film), tile, supersample, level, scratch, with_histograms }
    }

    pub fn prepare(&self, work: Work, threads: usize, spare_bytes: u64) -> Queued {
        let cells = (self.film.cell_count() * threads) as u64;
        let scattered = (work.trials_ahead as f64 * scattered_share(&work)) as u64;
        let pays = Histogram::pays(cells, spare_bytes, scattered);
        self.with_histograms.fetch_or(pays, Ordering::Relaxed);
        let (tables, lanes) = (&work.plan.tables, lanes::count(self.level));
        let rows = [&tables.layers, &tables.turning_layers].map(|layers| {
            layers.iter().map(|layer| MapRows::new(layer, lanes, tables.motion())).collect()
        });
        Queued { rows, chains_left: work.chains.len().into(), points: 0.into(), work }
    }

    /// Plays chain number `index`; says whether it was the last to end.
    pub fn play(&self, queued: &Queued, index: usize) -> bool {
        let (plan, chain) = (&*queued.work.plan, &queued.work.chains[index]);
        let WalkerKind { turning, layer, .. } = chain.walkers;
        let rows = &queued.rows[usize::from(turning)][layer as usize];
        let runs = (chain, &queued.work.runs[chain.runs.clone()]);
        let spare = lock(&self.scratch).pop();
        let mut scratch = spare.unwrap_or_default();
        let with_histogram = self.with_histograms.load(Ordering::Relaxed);
        let plotter = &mut Plotter::new(&self.film, with_histogram, &mut scratch);
        let plotted = match plan.tables.warping() {
            Some(flame) => {
                dispatch!(self.level, simd => warped::play(simd, plan, flame, rows, runs, plotter))
            }
            None => dispatch!(self.level, simd => plot::play(simd, plan, rows, runs, plotter)),
        };
        lock(&self.scratch).push(scratch);
        if chain.counts_in(&self.tile, self.supersample) {
            queued.points.fetch_add(plotted, Ordering::Relaxed);
        }
        queued.chains_left.fetch_sub(1, Ordering::Release) == 1
    }

    /// Its end is no news, for the last flush leaves the workers idle.
    pub fn flush(&self, mut scratch: Scratch) -> bool {
        scratch.flush(&self.film);
        lock(&self.scratch).push(scratch);
        false
    }

    pub fn finish(self, film: &mut Film) -> Vec<Scratch> {
        self.film.give_back(film);
        std::mem::take(&mut lock(&self.scratch))
    }
}

/// The share of the trials that go through pieces too large for any patch.
fn scattered_share(work: &Work) -> f64 {
    let area = |run: &Run| work.plan.pieces[run.piece as usize].patch.area();
    let runs = work.chains.iter().flat_map(|chain| &work.runs[chain.runs.clone()]);
    let scattered = runs.filter(|run| area(run) > PATCH_CAPACITY.into());
    scattered.map(|run| f64::from(run.trials)).sum::<f64>() / work.trials.max(1) as f64
}
