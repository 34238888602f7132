//! What a plan needs to deal its points evenly: a cloud for each pass and kind of walker.

use super::cloud::Cloud;
use super::origins::Origins;
use super::{Piece, Tables, WalkerKind};
use crate::system::Effort;
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use std::sync::{Arc, Mutex, PoisonError};

const SHORTEST_CLOUD: usize = 1 << 12;

#[derive(Debug)]
pub struct Even {
    pub cloud_length: usize,
    /// With more trials in a pass, some piece would use a walker twice.
    pub most_pass_trials: u64,
    /// For plain and for turning walkers.
    origins: [Origins; 2],
    /// The clouds last asked for, by their seed. Each tile asks for the same ones.
    latest: Mutex<(u64, Clouds)>,
}

type Clouds = Vec<(WalkerKind, Arc<Cloud>)>;

/// A longer one takes longer to make and to read, but needs fewer pieces.
pub fn longest_cloud(points: u64, effort: Effort) -> usize {
    let least = if effort == Effort::Quick { SHORTEST_CLOUD as u64 } else { 1 << 15 };
    ((points >> 13).clamp(least, 1 << 18) as usize).next_power_of_two()
}

impl Even {
    /// A pass will have about `trials`. `heaviest` is the largest share of any piece that has a size.
    pub fn new(tables: &Tables, heaviest: f64, trials: u64, effort: Effort) -> Self {
        // Pieces that use different parts of a cloud have different noise.
        let wanted = ((2.0 * heaviest * trials as f64) as usize)
            .clamp(SHORTEST_CLOUD, longest_cloud(trials, effort));
        let cloud_length = wanted.next_power_of_two();
        let kinds = [&tables.layers[0], tables.turning_layers.first().unwrap_or(&tables.layers[0])];
        Self {
            cloud_length,
            most_pass_trials: (cloud_length as f64 / heaviest) as u64,
            origins: kinds.map(|layer| Origins::new(&layer.chooser)),
            latest: Mutex::default(),
        }
    }

    pub fn origins(&self, piece: &Piece) -> &Origins {
        &self.origins[usize::from(piece.walkers.turning)]
    }

    pub fn cloud(&self, tables: &Tables, piece: &Piece, seed: u64) -> Arc<Cloud> {
        let (kind, mut latest) =
            (piece.walkers, self.latest.lock().unwrap_or_else(PoisonError::into_inner));
        if std::mem::replace(&mut latest.0, seed) != seed {
            latest.1.clear();
        }
        let made = latest.1.iter().find(|(each, _)| *each == kind).map(|(_, cloud)| cloud.clone());
        made.unwrap_or_else(|| {
            let number =
                u64::from(kind.layer) << 2 | u64::from(kind.turning) << 1 | u64::from(kind.tinted);
            let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed ^ number);
            let shape = (self.cloud_length, kind.tinted, tables.perspective.is_some());
            let cloud = Arc::new(Cloud::new(tables.layer(kind), self.origins(piece), shape, rng));
            latest.1.push((kind, cloud.clone()));
            cloud
        })
    }
}
