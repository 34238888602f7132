//! What a plan needs for the even sampler: a set of stratified points for each kind of walker.

use super::origins::Origins;
use super::{Piece, StratifiedPoints, Tables, WalkerKind};
use crate::system::Effort;
use crate::trace;
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

const MIN_SET_LENGTH: usize = 1 << 12;
/// The sets that one list of tasks refers to hold at most about this many points.
const MAX_POINTS_AT_ONCE: usize = 1 << 21;
/// A few seeds are cached, since neighbouring batches and successive tiles ask for the same ones.
const CACHED_SEEDS: usize = 3;

#[derive(Debug)]
pub struct Even {
    /// The points in each set.
    pub set_length: usize,
    /// With more samples in a pass, some piece would use a point twice.
    pub max_pass_samples: u64,
    /// The largest share of the samples that any piece gets, specks aside.
    heaviest: f64,
    kind_count: usize,
    /// The reversed game, for plain walkers and for turning ones.
    origins: [Origins; 2],
    /// The sets of the latest seeds.
    cache: Mutex<VecDeque<(u64, Sets)>>,
}

type Sets = BTreeMap<WalkerKind, Arc<OnceLock<Arc<StratifiedPoints>>>>;

/// A longer set takes longer to make and to read, but needs fewer pieces.
pub fn max_set_length(points: u64, effort: Effort) -> usize {
    let least = if effort == Effort::Quick { MIN_SET_LENGTH as u64 } else { 1 << 15 };
    ((points >> 13).clamp(least, 1 << 18) as usize).next_power_of_two()
}

impl Even {
    /// `samples` is about the size of a pass. `pieces` must be sorted by their kind of walker.
    pub fn new(tables: &Tables, pieces: &[Piece], samples: u64, effort: Effort) -> Self {
        let total: f64 = pieces.iter().map(|piece| piece.mass).sum();
        let masses = pieces.iter().filter(|piece| !piece.is_speck).map(|piece| piece.mass);
        let heaviest = masses.fold(0.0, f64::max) / total.max(f64::MIN_POSITIVE);
        // Pieces that use different parts of a set have different noise.
        let wanted = ((2.0 * heaviest * samples as f64) as usize)
            .clamp(MIN_SET_LENGTH, max_set_length(samples, effort));
        let set_length = wanted.next_power_of_two();
        let kinds = [&tables.layers[0], tables.turning_layers.first().unwrap_or(&tables.layers[0])];
        Self {
            set_length,
            max_pass_samples: (set_length as f64 / heaviest) as u64,
            heaviest,
            kind_count: pieces.chunk_by(|a, b| a.walkers == b.walkers).count(),
            origins: kinds.map(|layer| Origins::new(&layer.chooser)),
            cache: Mutex::default(),
        }
    }

    pub fn origins(&self, walkers: WalkerKind) -> &Origins {
        &self.origins[usize::from(walkers.turning)]
    }

    /// How many passes of `pass_samples` can take their points from one set, with none used twice.
    pub(super) fn passes_per_set(&self, pass_samples: u64) -> u64 {
        // Each pass starts on a whole vector, which may skip some points.
        let per_pass = self.heaviest * pass_samples as f64 + StratifiedPoints::OVERLAP as f64;
        ((self.set_length as f64 / per_pass) as u64).max(1)
    }

    /// How many seeds' sets one list of tasks may hold at once.
    pub(super) fn max_sets_at_once(&self) -> u64 {
        (MAX_POINTS_AT_ONCE / (self.set_length * self.kind_count.max(1))).max(1) as u64
    }

    pub fn points(&self, tables: &Tables, kind: WalkerKind, seed: u64) -> Arc<StratifiedPoints> {
        let make = || {
            let _span = trace::span("stratify points");
            let number =
                u64::from(kind.layer) << 2 | u64::from(kind.turning) << 1 | u64::from(kind.colored);
            let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed ^ number);
            let shape = (self.set_length, kind.colored, tables.perspective.is_some());
            Arc::new(StratifiedPoints::new(tables.layer(kind), self.origins(kind), shape, rng))
        };
        // The cache is unlocked while a set is made, so that threads can make several at once.
        self.cache_entry(kind, seed).get_or_init(make).clone()
    }

    fn cache_entry(&self, kind: WalkerKind, seed: u64) -> Arc<OnceLock<Arc<StratifiedPoints>>> {
        let mut cache = self.cache.lock().unwrap_or_else(PoisonError::into_inner);
        let index = cache.iter().position(|(cached, _)| *cached == seed).unwrap_or_else(|| {
            cache.truncate(CACHED_SEEDS - 1);
            cache.push_front((seed, Sets::new()));
            0
        });
        cache[index].1.entry(kind).or_default().clone()
    }
}
