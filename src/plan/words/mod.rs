//! Pieces for zoomed flames and Julia sets, whose words are not affine and so stay lists of steps.
//!
//! The words are a random sample of those that meet the view, found by multilevel splitting. Each
//! batch plays a round of its own, with a new sample, and rounds average to the true picture.

mod fit;
mod flame;
mod history;
mod julia;
mod pool;
mod population;
mod search;
mod signs;
mod splitting;
mod viewport;
mod word;

pub use viewport::Viewport;
pub use word::{StepProgram, Word};

use super::root::Root;
use super::{Accuracy, MotionKind, Tables, WalkerKind};
use crate::trace;
use flame::MomentView;
use glam::DVec2;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use splitting::{PilotFindings, Splitting};
use std::sync::Arc;
use word::total_mass;

/// A render has this many rounds, as far as the fewest and most samples in a round allow.
const ROUNDS: u64 = 64;
const ROUND_SAMPLES: [u64; 2] = [1 << 18, 1 << 20];
/// A trial round is sized as if for one sample in this many points.
const POINTS_PER_TRIAL_SAMPLE: f64 = 32.0;
/// A round that finds more than this many times the expected mass is scaled down, to bound its time.
const MAX_ROUND_EXCESS: f64 = 64.0;
/// Words are played if the pilot finds them this many times as quick. It can be out by more than
/// that, but mostly on the low side.
const MIN_GAIN: f64 = 2.0;
/// With less gain than this, words give neither a picture nor a sound measure of its density.
const MIN_USEFUL_GAIN: f64 = 0.1;
/// With less than this share of its points in view, the plain game needs billions for a picture.
const SPARSE_PLAIN_SHARE: f64 = 1e-4;
/// A movie takes to words where the plain game lands less than this share of its points.
const MOVIE_PLAIN_SHARE: f64 = 1e-3;
/// An f64 places a point to about this share of the attractor's size, after a word's roundings.
const F64_PRECISION: f64 = 1e-15;

#[derive(Debug)]
pub struct Words {
    /// The game that the walkers play. A Julia set's is a flame of one map here.
    pub tables: Arc<Tables>,
    pub programs: Vec<StepProgram>,
    pub pilot: PilotFindings,
    splitting: Splitting,
}

impl Words {
    /// `None` if the game has no such words, or none were found in the view.
    pub(super) fn find(tables: &Arc<Tables>, roots: &[Root], viewport: Viewport) -> Option<Self> {
        let _span = trace::span("find words");
        let (tables, views) = match tables.motion() {
            MotionKind::SquareRoot => {
                let (flame, views) = julia::as_flame(tables, roots, viewport);
                (Arc::new(flame), views)
            }
            _ if has_choices(tables) => {
                let view = |root| MomentView::of_flame(tables, root, viewport);
                (tables.clone(), roots.iter().map(view).collect())
            }
            _ => return None,
        };
        let mut programs = Vec::new();
        let (splitting, mut pilot) = Splitting::pilot(&tables, &views, &mut programs)?;
        if !viewport.is_resolved_by(F64_PRECISION) {
            pilot.accuracy = Accuracy::OutOfDepth;
        }
        // The film's totals are scaled by the inverse of the mass, which must stay finite.
        let is_useful = pilot.sample_mass > 1e-200 && pilot.gain >= MIN_USEFUL_GAIN;
        is_useful.then_some(Self { tables, programs, pilot, splitting })
    }

    /// Whether to play the words in place of the plain game. The pilot's gain is noisy, and a movie
    /// that went by it would switch back and forth.
    pub fn are_worth_playing(&self, is_movie: bool) -> bool {
        if is_movie {
            self.pilot.plain_share < MOVIE_PLAIN_SHARE
        } else {
            // Where the plain game would give only specks, the doubt goes in favour of a picture.
            let is_sparse = self.pilot.plain_share < SPARSE_PLAIN_SHARE;
            self.pilot.gain >= if is_sparse { MIN_GAIN.recip() } else { MIN_GAIN }
        }
    }

    /// The kind of walker that most words need.
    pub(super) fn walkers(&self) -> WalkerKind {
        let colored = !self.tables.layers[0].color_rule.root.is_constant();
        WalkerKind { colored, ..WalkerKind::default() }
    }

    /// The samples in each round of a stage of `samples`.
    pub(super) fn round_samples(samples: u64) -> u64 {
        samples.div_ceil(ROUNDS).clamp(ROUND_SAMPLES[0], ROUND_SAMPLES[1])
    }

    /// The sum of a round's masses, which sets how many samples are played for `points`. A long
    /// render repays a better estimate than the pilot's.
    pub(super) fn sample_mass_for(&self, points: u64) -> f64 {
        let samples = points as f64 / POINTS_PER_TRIAL_SAMPLE;
        if samples < ROUND_SAMPLES[0] as f64 {
            return self.pilot.sample_mass;
        }
        let rng = &mut Xoshiro256PlusPlus::seed_from_u64(0);
        // The pilot's part keeps the estimate above 0 if this round finds nothing.
        0.9 * total_mass(&self.splitting.round(&self.tables, samples, rng))
            + 0.1 * self.pilot.sample_mass
    }

    /// The words of one round, each with its samples. Those stand for `equivalent_samples` of the
    /// whole measure, so they number about `samples`, by the mass that the round finds.
    pub fn round(&self, seed: u64, samples: u64, equivalent_samples: f64) -> Vec<(Word, u32)> {
        let _span = trace::span("find a round of words");
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(!seed);
        let words = self.splitting.round(&self.tables, samples as f64, &mut rng);
        let excess = total_mass(&words) * equivalent_samples / (MAX_ROUND_EXCESS * samples as f64);
        // One random offset for all words rounds each share without bias.
        let (per_mass, mut end) = (equivalent_samples / excess.max(1.0), rng.random::<f64>());
        let with_samples = |word: Word| {
            let start = end;
            end += word.mass * per_mass;
            let samples = (end.floor() - start.floor()) as u32;
            (samples > 0).then_some((word, samples))
        };
        words.into_iter().filter_map(with_samples).collect()
    }
}

/// The point of a flame or a Julia set that a search finds nearest to the middle of the view, in
/// view units. It is exact to f64. `None` for other games.
pub(super) fn nearest_point(tables: &Tables, root: &Root, viewport: Viewport) -> Option<DVec2> {
    match tables.motion() {
        MotionKind::SquareRoot => julia::nearest_point(tables, root),
        _ => has_choices(tables).then(|| splitting::nearest_point(tables, root, viewport))?,
    }
}

/// Whether the game is a flame whose histories can differ. Under a single formula with no
/// randomness every point has the same word, which never shrinks the attractor.
fn has_choices(tables: &Tables) -> bool {
    tables.nonlinear().is_some_and(|maps| !maps.is_deterministic)
}
