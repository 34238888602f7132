//! Follows the words that meet a small view down to its size.
//!
//! Where copies are apart, a handful of words meet the view at every scale, and the result is
//! exact at any depth. Where they overlap or flatten, words multiply; past a cap, they are
//! resampled in proportion to what each is likely to put in the view, which adds noise but no bias.

use super::long_word::{Extent, LongWord};
use crate::plan::accuracy::Accuracy;
use crate::plan::keep::KeepRows;
use crate::plan::root::Root;
use crate::plan::{Tables, View};
use crate::system::Effort;
use glam::{DAffine2, DMat2};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// A word is small enough once it is at most 2 to this power times as long as the view.
const LOG_ROOT_VIEWS: f64 = 2.0;
/// If the words already put this share of their points in the view, they are not resampled.
const GOOD_ENOUGH_SHARE: f64 = 0.01;
/// A word whose promise (see `log_promise`) is under this share of the best is dropped.
const NEGLIGIBLE_SHARE: f64 = 1e-14;

struct DeepWord {
    map: LongWord,
    extent: Extent,
    root: Root,
}

impl DeepWord {
    /// Base-2 logarithm of the word's promise: the mass it would put in the view if spread evenly.
    fn log_promise(&self, log_view: f64) -> f64 {
        let Extent { log_length, log_thickness } = self.extent;
        self.root.mass.log2()
            + (log_view - log_length).min(0.0)
            + (log_view - log_thickness).min(0.0)
    }
}

/// Refines `roots`, each with its map in the plane, for a view that reaches `radius` view units.
/// Also gives the base-2 logarithm of the unit of their new masses.
pub fn descend(
    tables: &Tables,
    view: &View,
    radius: f64,
    roots: Vec<(Root, DAffine2)>,
    keep: &mut KeepRows,
    effort: Effort,
) -> (Vec<Root>, Accuracy, f64) {
    let log_radius = view.span.log2() + radius.log2();
    let log_view = log_radius + 1.0;
    let start = |(root, first): (Root, DAffine2)| {
        let hull = tables.layers[root.layer].hull.as_ref()?;
        let map = LongWord::identity(&view.center, log_radius, hull).then(&first);
        Some(DeepWord { extent: map.meets(hull, log_radius)?, map, root })
    };
    let mut words: Vec<DeepWord> = roots.into_iter().filter_map(start).collect();
    let longest =
        |words: &[DeepWord]| words.iter().map(|w| w.extent.log_length).fold(f64::MIN, f64::max);
    let maps: Vec<usize> = tables.system.chooser.used_maps().collect();
    let budget: f64 = match effort {
        Effort::Least | Effort::Quick => 3e4,
        Effort::Full => 2e6,
    };
    let halvings = (longest(&words) - log_view).max(1.0);
    let cap = (budget / (2.0 * halvings * maps.len() as f64)).clamp(24.0, 20_000.0) as usize;
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
    let (mut accuracy, mut spent, mut log_limit) = (Accuracy::Exact, 0.0, f64::MAX);
    let mut log_mass_unit = 0.0;

    while longest(&words) > log_view + LOG_ROOT_VIEWS {
        // Words shrink together, one halving at a time, so that their promises are comparable.
        if longest(&words) <= log_limit {
            log_limit = (longest(&words) - 1.0).max(log_view + LOG_ROOT_VIEWS);
        }
        if spent > 4e6 + 2.0 * budget {
            accuracy = Accuracy::OutOfDepth;
            break;
        }
        let (long, mut next): (Vec<_>, Vec<_>) =
            words.into_iter().partition(|w| w.extent.log_length > log_limit);
        spent += (long.len() * maps.len()) as f64 + next.len() as f64 / 16.0;
        for (word, &map) in long.iter().flat_map(|word| maps.iter().map(move |map| (word, map))) {
            next.extend(extend(tables, keep, word, map, log_radius));
        }
        words = next;
        let heaviest = words.iter().map(|word| word.root.mass).fold(f64::MIN_POSITIVE, f64::max);
        words.iter_mut().for_each(|word| word.root.mass /= heaviest);
        log_mass_unit += heaviest.log2();
        let (promises, best) = promises(&words, log_view);
        let mass: f64 = words.iter().map(|word| word.root.mass).sum();
        if words.len() <= cap {
            let mut promises = promises.iter();
            words.retain(|_| promises.next().is_some_and(|&promise| promise > NEGLIGIBLE_SHARE));
        } else if best * promises.iter().sum::<f64>() >= GOOD_ENOUGH_SHARE * mass {
            break;
        } else {
            accuracy = Accuracy::Sampled;
            resample(&mut words, &promises, cap / 2, rng.random());
        }
    }

    let log_unit = view.span.log2().floor() as i64;
    let turn = DAffine2::from_mat2(view.turn() * ((log_unit as f64).exp2() / view.span));
    let finish = |word: DeepWord| Root { to_view: turn * word.map.in_units(log_unit), ..word.root };
    let drawable = |root: &Root| root.to_view.matrix2.abs_diff_eq(DMat2::ZERO, 1e100);
    (words.into_iter().map(finish).filter(drawable).collect(), accuracy, log_mass_unit)
}

fn extend(
    tables: &Tables,
    keep: &mut KeepRows,
    word: &DeepWord,
    map: usize,
    log_radius: f64,
) -> Option<DeepWord> {
    let root = word.root.extended(tables, keep, map)?;
    let long = word.map.then(&tables.system.layers[root.layer].maps[map]);
    let extent = long.meets(tables.layers[root.layer].hull.as_ref()?, log_radius)?;
    Some(DeepWord { map: long, extent, root })
}

/// Each word's promise divided by the best promise, and the best promise itself.
fn promises(words: &[DeepWord], log_view: f64) -> (Vec<f64>, f64) {
    let logs: Vec<f64> = words.iter().map(|word| word.log_promise(log_view)).collect();
    let best = logs.iter().copied().fold(f64::MIN, f64::max);
    (logs.iter().map(|log| (log - best).exp2()).collect(), best.exp2())
}

/// Keeps about `count` words. Each survivor's mass is divided by its chance of surviving.
fn resample(words: &mut Vec<DeepWord>, promises: &[f64], count: usize, mut offset: f64) {
    // Words that are sure to stay leave more room for the rest.
    let mut scale = count as f64 / promises.iter().sum::<f64>();
    for _ in 0..8 {
        scale *= count as f64 / promises.iter().map(|p| (p * scale).min(1.0)).sum::<f64>();
    }
    let mut chances = promises.iter().map(|promise| (promise * scale).min(1.0));
    words.retain_mut(|word| {
        let chance = chances.next().unwrap_or_default();
        offset += chance;
        let survives = offset >= 1.0;
        if survives {
            (offset, word.root.mass) = (offset - 1.0, word.root.mass / chance);
        }
        survives
    });
}
