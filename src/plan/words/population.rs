//! One round of multilevel splitting.
//!
//! A population of histories starts in a wide box around the view. At each level their words are
//! refined, fresh walkers go through them, and the population is drawn again from the points that
//! land in the next smaller box. Where the boxes are chosen beforehand, the result has no bias.

use super::fit;
use super::flame::PreciseFlame;
use super::history::History;
use super::pool::is_good;
use super::search::{LEVEL_TEST, Search};
use super::signs::SignLists;
use crate::program::PRECISE_LANES;
use glam::DVec2;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use std::ops::Range;

/// The pool's entries for each history. The first box holds one entry in this many.
const POOL_PER_HISTORY: usize = 96;
/// A steered Julia set reaches a view through a few rare walkers, so it needs more of them.
const JULIA_POOL_PER_HISTORY: usize = 384;
/// Each later box holds this share of the last one's mass.
const LEVEL_SHARE: f64 = 0.25;
/// Each box is at least this many times smaller than the last, so that a search of an empty view ends.
const MIN_NARROWING: f64 = 1.05;
const MAX_LEVELS: usize = 96;
/// Where words get longer on average than both of these allow, the maps hardly shrink the attractor,
/// and the search ends.
const MAX_MEAN_STEPS: usize = 128;
const MAX_STEPS_PER_LEVEL: usize = 14;

/// Where a candidate's word comes from.
#[derive(Clone, Copy)]
enum OffspringWord {
    /// The latest step of the pool's entry.
    Pooled,
    /// The index of a history.
    Inherited(usize),
    /// The index of one of a Julia set's lists of signs.
    Signed(usize),
}

/// A point that may go on to the next level: a history's word, with another walker.
struct Offspring {
    word: OffspringWord,
    walker: usize,
    /// The point's random numbers, among those of all candidates; empty if they are the parent's.
    draws: Range<usize>,
    point: DVec2,
    radius: f64,
    mass: f64,
}

/// One round on its way down.
pub struct Population<'a> {
    search: Search<'a>,
    size: usize,
    /// How many times the histories have been drawn.
    levels: usize,
    /// Each history with its point, in view units. Each stands for `mass` of the measure.
    histories: Vec<(History, DVec2)>,
    mass: f64,
    candidates: Vec<Offspring>,
    candidate_draws: Vec<f64>,
    /// The share of the pool's steps that diverged.
    pub bad_share: f64,
}

impl<'a> Population<'a> {
    /// A population whose candidates are the pool's points within `radius`. For a Julia set they
    /// are the pool's walkers that its lists of signs take into the view.
    pub fn new(flame: PreciseFlame<'a>, size: usize, radius: f64, seed: u64) -> Self {
        let (moment, rng) = (flame.moment, Xoshiro256PlusPlus::seed_from_u64(seed));
        let is_steered = moment.signs.as_ref().is_some_and(|signs| signs.steering.side > 1);
        let per_history = if is_steered { JULIA_POOL_PER_HISTORY } else { POOL_PER_HISTORY };
        let search = Search::new(flame, size * per_history, rng);
        let (histories, candidates, candidate_draws) = Default::default();
        let bad_share = search.pool.bad_steps as f64 / search.pool.settled().len() as f64;
        let mut population = Self {
            search,
            size,
            levels: 0,
            histories,
            mass: 0.0,
            candidates,
            candidate_draws,
            bad_share,
        };
        match &moment.signs {
            Some(signs) => population.add_signed(signs),
            None => population.add_plotted(radius),
        }
        population
    }

    fn add_plotted(&mut self, within: f64) {
        let (settled, search) = (self.search.pool.settled(), &mut self.search);
        let share = (settled.len() as f64).recip();
        for first in settled.step_by(PRECISE_LANES) {
            search.walkers = std::array::from_fn(|lane| first + lane);
            search.load_walkers();
            if let Some(last) = search.flame.last() {
                let Search { flame, pool, walkers, draws, points, .. } = &mut *search;
                pool.load_draws(flame, last, walkers.iter().copied(), draws);
                flame.apply(&[(last, 0)], points, draws);
                self.bad_share += share
                    * (0..PRECISE_LANES).filter(|&lane| !is_good(points, lane)).count() as f64;
            }
            for (lane, radius) in
                search.radii().into_iter().enumerate().filter(|&(_, each)| each < within)
            {
                let (walker, point) = (first + lane, search.flame.in_view(&search.points, lane));
                let shown = search
                    .pool
                    .step_to(walker)
                    .map_or(0.0, |(map, _)| search.flame.visibilities[map]);
                let (word, mass) =
                    (OffspringWord::Pooled, search.flame.moment.mass * shown * share);
                self.candidates.extend((mass > 0.0).then_some(Offspring {
                    word,
                    walker,
                    draws: 0..0,
                    point,
                    radius,
                    mass,
                }));
            }
        }
    }

    fn add_signed(&mut self, signs: &SignLists) {
        let Search { pool, rng, flame, .. } = &mut self.search;
        for (index, (list, share)) in signs.lists.iter().enumerate() {
            let (word, count) =
                (OffspringWord::Signed(index), (share * pool.settled().len() as f64).ceil());
            let walkers: Vec<usize> =
                (0..count as usize).map(|_| pool.settled_entry(rng.random())).collect();
            let sent = signs.send(list, walkers.iter().map(|&walker| pool.position(walker)));
            for (walker, (point, odds)) in walkers.into_iter().zip(sent) {
                let (radius, mass) =
                    (signs.viewport.radius_of(point), flame.moment.mass * odds / count);
                self.candidates.extend((radius < 1.0).then_some(Offspring {
                    word,
                    walker,
                    draws: 0..0,
                    point,
                    radius,
                    mass,
                }));
            }
        }
    }

    pub fn flame(&self) -> &PreciseFlame<'a> {
        &self.search.flame
    }

    pub fn has_long_words(&self) -> bool {
        let steps: usize = self.histories.iter().map(|(history, _)| history.steps.len()).sum();
        steps > MAX_MEAN_STEPS.max(MAX_STEPS_PER_LEVEL * self.levels) * self.size
    }

    /// Every point that the population holds, in view units.
    pub fn points(&self) -> impl Iterator<Item = DVec2> {
        let candidates = self.candidates.iter().map(|candidate| candidate.point);
        candidates.chain(self.histories.iter().map(|&(_, point)| point))
    }

    pub fn mass_within(&self, radius: f64) -> f64 {
        self.candidates.iter().filter(|each| each.radius < radius).map(|each| each.mass).sum()
    }

    /// The least radius that holds this share of the candidates' mass.
    fn radius_holding(&self, share: f64) -> f64 {
        let mut sorted: Vec<_> =
            self.candidates.iter().map(|each| (each.radius, each.mass)).collect();
        let enough = ((4.0 * share * sorted.len() as f64) as usize).max(64);
        if enough < sorted.len() {
            sorted.select_nth_unstable_by(enough, |a, b| a.0.total_cmp(&b.0));
            sorted.truncate(enough);
        }
        sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut left = share * self.mass_within(f64::INFINITY);
        let passes = |&&(_, mass): &&(f64, f64)| {
            left -= mass;
            left < 0.0
        };
        sorted.iter().find(passes).or(sorted.last()).map_or(0.0, |&(radius, _)| radius.next_up())
    }

    /// Draws the histories from the candidates within `radius`, by systematic resampling.
    fn resample(&mut self, radius: f64) {
        self.mass = self.mass_within(radius) / self.size as f64;
        self.levels += 1;
        let parents = std::mem::take(&mut self.histories);
        let (search, mut due) = (&mut self.search, 0.0);
        due -= search.rng.random::<f64>();
        for candidate in self.candidates.drain(..).filter(|each| each.radius < radius) {
            due += candidate.mass / self.mass;
            while due > 0.0 {
                due -= 1.0;
                let (walker, Search { flame, pool, rng, .. }) = (candidate.walker, &mut *search);
                let mut history = match (candidate.word, &flame.moment.signs) {
                    (OffspringWord::Inherited(parent), _) => {
                        History { walker, ..parents[parent].0.clone() }
                    }
                    (OffspringWord::Signed(list), Some(signs)) => History::of_julia(
                        signs.draws(&signs.lists[list].0, pool.position(walker), rng),
                        walker,
                    ),
                    _ => History::new(flame, pool, walker),
                };
                let draws = &self.candidate_draws[candidate.draws.clone()];
                history.draws[..draws.len()].copy_from_slice(draws);
                self.histories.push((history, candidate.point));
            }
        }
        self.candidate_draws.clear();
    }

    /// Refines each word for `radius`, and shares its mass among its own point and the fresh ones
    /// that land. Any of those is as likely as another to have been the history's own.
    fn spread(&mut self, radius: f64) {
        let Self { search, candidates, candidate_draws, .. } = self;
        for (index, (history, point)) in self.histories.iter_mut().enumerate() {
            let radii = search.refine(history, radius, LEVEL_TEST);
            let landed = || (LEVEL_TEST.lanes..PRECISE_LANES).filter(|&lane| radii[lane] < radius);
            let (word, mass) =
                (OffspringWord::Inherited(index), self.mass / (landed().count() + 1) as f64);
            let (walker, point) = (history.walker, *point);
            let own_radius = search.flame.moment.viewport.radius_of(point);
            candidates.push(Offspring {
                word,
                walker,
                draws: 0..0,
                point,
                radius: own_radius,
                mass,
            });
            for lane in landed() {
                let first = candidate_draws.len();
                candidate_draws.extend(search.draws.iter().map(|lanes| lanes[lane]));
                let (walker, draws) = (search.walkers[lane], first..candidate_draws.len());
                let point = search.flame.in_view(&search.points, lane);
                candidates.push(Offspring {
                    word,
                    walker,
                    draws,
                    point,
                    radius: radii[lane],
                    mass,
                });
            }
        }
    }

    /// Goes down through `radii`, and leaves the histories in the last.
    pub fn descend(&mut self, radii: &[f64]) {
        for (level, &radius) in radii.iter().enumerate() {
            self.resample(radius);
            if level + 1 < radii.len() {
                self.spread(radius);
            }
        }
    }

    /// Goes down to `goal` through radii of its own choice, and gives them. Where no point is found
    /// that near, it gives `None`, and leaves the last candidates.
    pub fn explore(&mut self, goal: f64) -> Option<Vec<f64>> {
        let mut radii = vec![self.radius_holding((POOL_PER_HISTORY as f64).recip()).max(goal)];
        while let Some(&radius) = radii.last().filter(|&&radius| self.mass_within(radius) > 0.0) {
            if self.levels >= MAX_LEVELS || self.has_long_words() {
                break;
            }
            self.resample(radius);
            if radius == goal {
                return Some(radii);
            }
            self.spread(radius);
            radii.push(self.radius_holding(LEVEL_SHARE).min(radius / MIN_NARROWING).max(goal));
        }
        None
    }

    /// The words of the histories, which must be in the view.
    pub fn words(&mut self) -> Vec<fit::Fitted> {
        let (search, mass) = (&mut self.search, self.mass);
        self.histories.iter_mut().map(|(history, _)| fit::fitted(search, history, mass)).collect()
    }
}
