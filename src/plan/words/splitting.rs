//! Finds a flame's words by multilevel splitting: a pilot picks the boxes, and rounds go through them.

use super::fit::{self, Fitted, Precision};
use super::flame::{FlameMoment, MomentView, PreciseFlame};
use super::population::Population;
use super::viewport::Viewport;
use super::word::{StepProgram, Word, total_mass};
use crate::plan::root::Root;
use crate::plan::{Accuracy, Tables};
use glam::DVec2;
use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;

/// A round has a history for this many samples, within limits. A Julia set's
/// histories differ little, so it needs fewer.
const SAMPLES_PER_HISTORY: f64 = 512.0;
const JULIA_SAMPLES_PER_HISTORY: f64 = 2048.0;
const MAX_POPULATION: usize = 4096;
const PILOT_POPULATION: usize = 128;
const RETRY_POPULATION: usize = 512;
/// Words leave out the random places where diverging walkers restart, so those must be this rare.
const MAX_BAD_SHARE: f64 = 1e-3;
/// With this share of its points in view, the plain game is about as quick, and meters well.
const PLAIN_SHARE: f64 = 1.0 / 160.0;
/// The pilot's two rounds are compared on a grid of this many bins each way.
const PILOT_BINS: usize = 16;
/// The user is warned if more than this share of the mass lacks precision.
const MAX_ROUGH_SHARE: f64 = 0.1;
/// A centre in a gap moves up to this many times as far as it must.
const GAP_MARGIN: f64 = 1.5;
/// Times on the CPU, over that of one instruction for one point: the rest of a plain point's work,
/// and one instruction of the search with all its lanes.
const POINT_COST: f64 = 30.0;
const SEARCH_COST: f64 = 70.0;

#[derive(Debug)]
pub struct Splitting {
    /// Under motion blur, each round takes one moment at random.
    moments: Vec<FlameMoment>,
    /// The boxes' sizes as multiples of the view's. The last is 1.
    radii: Vec<f64>,
}

#[derive(Debug)]
pub struct PilotFindings {
    /// The sum of a round's masses.
    pub sample_mass: f64,
    /// The steps in a typical sample's word.
    pub mean_steps: f64,
    /// About how many times as long the plain game would take to reach the same error.
    pub gain: f64,
    /// The share of a short plain game's points that land in the view. The game is always the same,
    /// so this falls steadily as a zoom goes in.
    pub plain_share: f64,
    pub accuracy: Accuracy,
}

/// The error of a round's mass grows with each level, so a deep view needs more histories.
fn least_population(radii: &[f64]) -> usize {
    (2 * radii.len().pow(2)).clamp(PILOT_POPULATION, 1024)
}

fn samples_per_history(moment: &FlameMoment) -> f64 {
    if moment.signs.is_some() { JULIA_SAMPLES_PER_HISTORY } else { SAMPLES_PER_HISTORY }
}

impl Splitting {
    /// Runs the pilot: one round that picks the boxes, and one through them to show the noise.
    /// Adds the step programs to `programs`.
    pub fn pilot(
        tables: &Tables,
        views: &[MomentView],
        programs: &mut Vec<StepProgram>,
    ) -> Option<(Self, PilotFindings)> {
        let viewport = views.first()?.viewport;
        programs.extend(fit::programs(tables.nonlinear()?));
        let moments = FlameMoment::all(tables, views, programs)?;
        let start = |size, radius, seed| {
            Population::new(PreciseFlame::new(tables, &moments[0]), size, radius, seed)
        };
        let mut first = start(PILOT_POPULATION, f64::INFINITY, 0);
        let plain_share = first.mass_within(1.0);
        if first.bad_share > MAX_BAD_SHARE || plain_share > PLAIN_SHARE {
            return None;
        }
        let radii = first.explore(1.0).or_else(|| {
            // A small population can lose its way to a faint view, which the plain game never finds.
            (plain_share == 0.0 && !first.has_long_words()).then_some(())?;
            first = start(RETRY_POPULATION, f64::INFINITY, 1);
            first.explore(1.0)
        })?;
        let size = least_population(&radii);
        let mut second = start(size, radii[0], 2);
        second.descend(&radii);
        let rounds = [first.words(), second.words()];
        let all = || rounds.iter().flatten();
        // A larger round is the better estimate. The first is never empty.
        let mean = |part: fn(&Fitted) -> f64| {
            let sums =
                rounds.iter().map(|round| round.len() as f64 * round.iter().map(part).sum::<f64>());
            sums.sum::<f64>() / all().count() as f64
        };
        let sample_mass = mean(|fitted| total_mass(&fitted.words));
        let view_mass = mean(|fitted| fitted.landed.iter().map(|(_, mass)| mass).sum());
        let steps_of = |word: &Word| word.mass * word.steps.len() as f64;
        let words = || all().flat_map(|fitted| &fitted.words);
        let mean_steps =
            words().map(steps_of).sum::<f64>() / words().map(|word| word.mass).sum::<f64>();
        let rough = all().filter(|fitted| fitted.precision == Precision::Rough).count();
        let is_rough = rough as f64 > MAX_ROUGH_SHARE * all().count() as f64;

        // The time of a round, against that of the plain points which would leave as much noise.
        let samples = rounds[0].len() as f64 * samples_per_history(&moments[0]);
        let worth = equivalent_hits(&rounds, viewport) * worth_in_pixels(&moments[0]);
        let hits = worth.min(samples * view_mass / sample_mass);
        let (work, step) = (first.flame().work as f64, first.flame().plain_instructions());
        let round_cost = work * SEARCH_COST + samples * (mean_steps * step + POINT_COST);
        let gain = hits / view_mass * (step + POINT_COST) / round_cost;
        let accuracy = if is_rough { Accuracy::OutOfDepth } else { Accuracy::Exact };
        let findings = PilotFindings { sample_mass, mean_steps, gain, plain_share, accuracy };
        Some((Self { moments, radii }, findings))
    }

    /// The words of a round that will be played with about `samples`.
    pub fn round(&self, tables: &Tables, samples: f64, rng: &mut Xoshiro256PlusPlus) -> Vec<Word> {
        let moment = &self.moments[rng.random_range(0..self.moments.len() as u32) as usize];
        let size = ((samples / samples_per_history(moment)) as usize)
            .clamp(least_population(&self.radii), MAX_POPULATION);
        let mut population =
            Population::new(PreciseFlame::new(tables, moment), size, self.radii[0], rng.random());
        population.descend(&self.radii);
        population.words().into_iter().flat_map(|fitted| fitted.words).collect()
    }
}

/// How many times as many hits a round is worth on the image's pixels as on the pilot's bins. A word
/// lights many pixels where a hit lights one: a Julia set's is a whole copy, and a flame's may be thin.
fn worth_in_pixels(moment: &FlameMoment) -> f64 {
    let Viewport { half_size, pixel, .. } = moment.viewport;
    let side = (4.0 * half_size.element_product()).sqrt() / pixel;
    let finer = (side / PILOT_BINS as f64).clamp(1.0, 64.0);
    if moment.signs.is_some() { finer } else { finer.sqrt() }
}

/// How many independent hits would give two pictures as alike as these two rounds'.
fn equivalent_hits(rounds: &[Vec<Fitted>; 2], viewport: Viewport) -> f64 {
    let mut bins = [[0.0; 2]; PILOT_BINS * PILOT_BINS];
    for (round, all) in rounds.iter().enumerate() {
        for &(point, mass) in all.iter().flat_map(|fitted| &fitted.landed) {
            let place = (point / viewport.half_size + 1.0) * (PILOT_BINS as f64 / 2.0);
            let [column, row] = place.to_array().map(|at| (at as usize).min(PILOT_BINS - 1));
            bins[row * PILOT_BINS + column][round] += mass;
        }
    }
    let total: f64 = bins.as_flattened().iter().sum();
    let variation = bins.iter().map(|[one, other]| (one - other).abs()).sum::<f64>() / total;
    // With n hits in each, that total variation is the sum over bins of √(share / πn).
    let roots: f64 = bins.iter().map(|[one, other]| ((one + other) / total).sqrt()).sum();
    (roots / variation.max(1e-3)).powi(2) / std::f64::consts::PI
}

/// See [`super::nearest_point`].
pub fn nearest_point(tables: &Tables, root: &Root, viewport: Viewport) -> Option<DVec2> {
    let views = [MomentView::of_flame(tables, root, viewport)];
    let moments = FlameMoment::all(tables, &views, &mut Vec::new())?;
    let search = |goal: f64| {
        let flame = PreciseFlame::new(tables, &moments[0]);
        let mut population = Population::new(flame, PILOT_POPULATION, f64::INFINITY, 0);
        let has_arrived = population.explore(goal).is_some();
        (has_arrived, population.points().collect::<Vec<_>>())
    };
    let (has_arrived, points) = search(viewport.pixel);
    let nearest = points.into_iter().min_by(|a, b| a.length().total_cmp(&b.length()))?;
    if has_arrived {
        return Some(nearest);
    }
    // The nearest point across a gap lies where the measure fades out, and a zoom there would find
    // little. Any point a little further in is a typical one.
    let (has_arrived, points) = search(GAP_MARGIN * viewport.radius_of(nearest));
    points.first().copied().filter(|_| has_arrived).or(Some(nearest))
}
