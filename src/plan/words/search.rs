//! Sends fresh walkers through a history's word, and refines the word until they land near its point.
//!
//! A word is refined by what fresh walkers do, and never by the part of the history that it leaves
//! open. So, given the word, that part is still a fair draw, and a fresh one can take its place.

use super::flame::{FlameMoment, HIDDEN, LanePoints, PreciseFlame, X, Y};
use super::history::{History, MAX_BITS};
use super::pool::Pool;
use crate::program::{PRECISE_LANES, PreciseLanes};
use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;
use std::ops::Range;

/// A word is fine enough once `needed` of a probe's first `lanes` land.
#[derive(Clone, Copy)]
pub struct LandingTest {
    pub lanes: usize,
    needed: usize,
}

/// On the way down, the other lanes are free of the test's choice, and give the next points.
pub const LEVEL_TEST: LandingTest = LandingTest { lanes: 6, needed: 2 };
/// In the view, a word that passed by luck would be drawn as a speck, so the test is surer.
pub const VIEW_TEST: LandingTest = LandingTest { lanes: PRECISE_LANES, needed: 4 };

/// The most refinements of one word for one radius.
const MAX_REFINEMENTS: usize = 24;
/// The most steps, and the most bits of a blur, that one refinement adds.
const MAX_ADDED_STEPS: f64 = 8.0;
const MAX_ADDED_BITS: f64 = 3.0;
/// Under a rule, a lane gives up after drawing this many walkers that the word cannot follow.
const MAX_REJECTIONS: usize = 1000;
/// When looking for what spreads a word's points, this many lanes vary the walker.
const WALKER_LANES: usize = 3;

pub struct Search<'a> {
    pub flame: PreciseFlame<'a>,
    pub pool: Pool,
    pub rng: Xoshiro256PlusPlus,
    /// The latest probe: each lane's walker, random numbers and point.
    pub walkers: [usize; PRECISE_LANES],
    pub draws: Vec<PreciseLanes>,
    pub points: LanePoints,
    /// The latest probe's chance of keeping a walker in each state.
    pub keep: Vec<f64>,
    /// Scratch space for the steps of a run.
    steps: Vec<(usize, usize)>,
}

impl LandingTest {
    /// The least radius for which a probe with these radii passes.
    fn reach(self, radii: &PreciseLanes) -> f64 {
        let mut least = [f64::INFINITY; VIEW_TEST.needed];
        for &radius in &radii[..self.lanes] {
            let mut carried = radius;
            for kept in &mut least {
                (*kept, carried) = (kept.min(carried), kept.max(carried));
            }
        }
        least[self.needed - 1]
    }
}

impl<'a> Search<'a> {
    pub fn new(mut flame: PreciseFlame<'a>, pool_size: usize, mut rng: Xoshiro256PlusPlus) -> Self {
        let pool = Pool::new(&mut flame, pool_size, &mut rng);
        let (walkers, draws, keep, steps) = Default::default();
        Self { points: flame.blank_points(), flame, pool, rng, walkers, draws, keep, steps }
    }

    /// Gives each lane a fresh walker, and fresh values for what the word leaves of its random numbers.
    pub fn draw_lanes(&mut self, history: &History) {
        let Self { flame, pool, rng, keep, .. } = self;
        history.fill_keep(flame, keep);
        // Neighbouring entries are of different walkers, and share cache lines.
        let (settled, mut next) = (pool.settled(), pool.settled_entry(rng.random()));
        for walker in &mut self.walkers {
            let fresh = (0..MAX_REJECTIONS).find_map(|_| {
                next = if next + 1 < settled.end { next + 1 } else { settled.start };
                (keep.is_empty() || rng.random::<f64>() < keep[pool.state(next)]).then_some(next)
            });
            *walker = fresh.unwrap_or(history.walker);
        }
        self.draws.resize(history.draws.len(), PreciseLanes::default());
        history.draw_ranges(flame.moment).enumerate().for_each(|(number, (_, least, width))| {
            self.draws[number] = [least; PRECISE_LANES];
            if width > 0.0 {
                self.draws[number].iter_mut().for_each(|lane| *lane += width * rng.random::<f64>());
            }
        });
    }

    /// Puts the history's own walker and random numbers in `lane`.
    pub fn put_own(&mut self, history: &History, lane: usize) {
        self.walkers[lane] = history.walker;
        self.draws.iter_mut().zip(&history.draws).for_each(|(lanes, &drawn)| lanes[lane] = drawn);
    }

    pub fn load_walkers(&mut self) {
        self.points[HIDDEN] = [0.0; PRECISE_LANES];
        self.pool.load(&self.flame, self.walkers.iter().copied(), &mut self.points);
    }

    /// Sends the lanes' points through the steps at these places in the word.
    pub fn run(&mut self, history: &History, places: Range<usize>) {
        let transforms = &self.flame.moment.transforms;
        let before_end = history.steps[..places.end].iter();
        let mut first_draw: usize =
            before_end.map(|step| transforms[step.transform].draws.len()).sum();
        self.steps.clear();
        self.steps.extend(history.steps[places].iter().rev().map(|step| {
            first_draw -= transforms[step.transform].draws.len();
            (step.transform, first_draw)
        }));
        self.flame.apply(&self.steps, &mut self.points, &self.draws);
    }

    /// How many times as large the view must be to hold each lane's point; infinite if it is hidden.
    pub fn radii(&mut self) -> PreciseLanes {
        let FlameMoment { to_view, viewport, .. } = *self.flame.moment;
        let mut radii = viewport.radii_of(to_view, [&self.points[X], &self.points[Y]]);
        if self.flame.nonlinear.hides {
            let is_hidden = |(_, chance): &(_, f64)| self.rng.random::<f64>() < *chance;
            let hidden = radii.iter_mut().zip(self.points[HIDDEN]).filter(is_hidden);
            hidden.for_each(|(radius, _)| *radius = f64::INFINITY);
        }
        radii
    }

    /// Sends fresh walkers through the whole word, and gives their radii.
    pub fn probe(&mut self, history: &History) -> PreciseLanes {
        self.draw_lanes(history);
        self.load_walkers();
        self.run(history, 0..history.steps.len());
        self.radii()
    }

    /// Refines the word until fresh walkers often land within `radius`, or it can go no further.
    /// Gives the radii of the latest probe.
    pub fn refine(
        &mut self,
        history: &mut History,
        radius: f64,
        test: LandingTest,
    ) -> PreciseLanes {
        for _ in 0..MAX_REFINEMENTS {
            // The test for the last radius spares a probe, if it shows that the word is too coarse.
            if history.reach < radius {
                let radii = self.probe(history);
                history.reach = test.reach(&radii);
                if history.reach < radius {
                    return radii;
                }
            }
            let excess = std::mem::take(&mut history.reach) / radius;
            if !self.narrow(history, radius, excess) {
                break;
            }
        }
        self.probe(history)
    }

    /// Fixes more of the history, where the word's points spread `excess` times too far.
    /// Returns false if there is nothing more to fix.
    fn narrow(&mut self, history: &mut History, radius: f64, excess: f64) -> bool {
        let moment = self.flame.moment;
        let is_open = |&place: &usize| {
            moment.transforms[history.steps[place].transform].is_blurred
                && history.steps[place].bits < MAX_BITS
        };
        let mut blurs: Vec<usize> = (0..history.steps.len()).filter(is_open).collect();
        if blurs.is_empty() {
            return self.lengthen(history, radius, excess);
        }
        let first = self.rng.random_range(0..blurs.len());
        blurs.rotate_left(first);
        blurs.truncate(PRECISE_LANES - 1 - WALKER_LANES);
        let (of_walker, of_blurs) = self.spreads(history, &blurs, radius);
        // Whatever alone spreads points beyond the radius is narrowed; if nothing does, the widest.
        let least = of_blurs.iter().copied().fold(of_walker, f64::max).min(1.0);
        let mut has_narrowed = of_walker >= least && self.lengthen(history, radius, of_walker);
        for (place, spread) in blurs.into_iter().zip(of_blurs).filter(|&(_, each)| each >= least) {
            let bits = &mut history.steps[place].bits;
            *bits = (*bits + spread.log2().round().clamp(1.0, MAX_ADDED_BITS) as u8).min(MAX_BITS);
            has_narrowed = true;
        }
        has_narrowed
    }

    /// How far, in multiples of `radius`, a point moves if only its walker is drawn again; and the
    /// same for only the random numbers of each step in `blurs`.
    fn spreads(&mut self, history: &History, blurs: &[usize], radius: f64) -> (f64, Vec<f64>) {
        let blur_of = |lane: usize| lane.checked_sub(1 + WALKER_LANES).map(|at| at % blurs.len());
        self.draw_lanes(history);
        let base = self.walkers[0];
        self.walkers[1 + WALKER_LANES..].fill(base);
        for (lanes, (place, ..)) in
            self.draws.iter_mut().zip(history.draw_ranges(self.flame.moment))
        {
            for lane in
                (0..PRECISE_LANES).filter(|&lane| blur_of(lane).is_none_or(|at| blurs[at] != place))
            {
                lanes[lane] = lanes[0];
            }
        }
        self.load_walkers();
        self.run(history, 0..history.steps.len());
        let point = |lane| self.flame.in_view(&self.points, lane);
        let viewport = self.flame.moment.viewport;
        // A geometric mean, since a few points may fly very far.
        let spread = |blur: Option<usize>| {
            let lanes = (1..PRECISE_LANES).filter(|&lane| blur_of(lane) == blur);
            let moves = lanes.map(|lane| viewport.radius_of(point(lane) - point(0)) / radius);
            let (product, count) = moves.fold((1.0, 0.0), |(product, count), moved| {
                (product * moved.clamp(1e-3, 1e3), count + 1.0)
            });
            f64::powf(product, f64::recip(count))
        };
        (spread(None), (0..blurs.len()).map(|blur| spread(Some(blur))).collect())
    }

    /// Adds about enough steps to shrink the word's points by `excess`, at its rate so far.
    fn lengthen(&mut self, history: &mut History, radius: f64, excess: f64) -> bool {
        let shrunk = (self.flame.moment.viewport.extent / (radius * excess)).ln().max(1.0);
        let steps = excess.ln() * history.steps.len() as f64 / shrunk;
        let stride =
            if excess.is_finite() { steps.ceil().clamp(1.0, MAX_ADDED_STEPS) } else { 1.0 };
        (0..stride as usize).filter(|_| history.lengthen(self.flame.moment, &self.pool)).count() > 0
    }
}
