//! Which walkers a piece may plot when a rule ties each map to the ones before it.
//!
//! A word w follows walker state t with probability P(w|t). Its piece gets samples in proportion
//! to the greatest P(w|t), and keeps a walker with probability P(w|t) over that greatest.

use crate::system::{Chooser, Memory};
use std::collections::HashMap;

/// The distinct rows of keep probabilities. Row 0, of the empty word, keeps every state.
#[derive(Clone, Debug)]
pub struct KeepRows {
    rows: Vec<KeepRow>,
    /// Cache for `extend`, keyed by the new innermost map and the outer row's values after that
    /// map, without and with a repeat.
    known: HashMap<(usize, [u32; 2]), (u32, f64)>,
}

#[derive(Clone, Debug)]
struct KeepRow {
    by_state: Vec<f64>,
    rate: f64,
    turning: Option<Turning>,
}

/// How turning walkers serve the words of one row.
#[derive(Clone, Copy, Debug)]
pub struct Turning {
    /// The words' innermost map, to whose corner the walkers' points are turned.
    pub map: usize,
    /// The keep row for the turning walkers. `factor` multiplies the words' masses.
    pub row: u32,
    pub factor: f64,
}

impl KeepRows {
    pub fn new(chooser: &Chooser) -> Self {
        let all = KeepRow { by_state: vec![1.0; chooser.state_count()], rate: 1.0, turning: None };
        Self { rows: vec![all], known: HashMap::new() }
    }

    /// The row of a word with `map` appended as its innermost map, and the factor on its mass.
    pub fn extend(&mut self, chooser: &Chooser, row: u32, map: usize) -> (u32, f64) {
        let outer = &self.rows[row as usize].by_state;
        let after = match chooser.memory {
            Memory::Nothing | Memory::WasMapZero => return (0, chooser.weights[map]),
            Memory::LastMap => [outer[map]; 2],
            Memory::LastMapAndRepeat => [outer[2 * map], outer[2 * map + 1]],
        };
        let scale = after[0].max(after[1]);
        if scale == 0.0 {
            return (0, 0.0);
        }
        let after = after.map(|value| value / scale);
        // Rounding the key merges rows that differ only in their last bits.
        let key = (map, after.map(|value| (value as f32).to_bits()));
        let (row, peak) = *self.known.entry(key).or_insert_with(|| {
            let chance = |state: usize| {
                let occupied = f64::from(chooser.state_shares[state] > 0.0);
                occupied * chooser.row(state)[map] * after[chooser.next_state(state, map) % 2]
            };
            let mut by_state: Vec<f64> = (0..chooser.state_count()).map(chance).collect();
            let peak = by_state.iter().copied().fold(0.0, f64::max);
            by_state.iter_mut().for_each(|chance| *chance /= peak.max(f64::MIN_POSITIVE));
            let rate = by_state.iter().zip(&chooser.state_shares).map(|(a, b)| a * b).sum();
            let turning = Turning {
                map,
                row: self.rows.len() as u32,
                factor: chooser.map_shares[map] / peak,
            };
            self.rows.push(turning_row(chooser, after));
            self.rows.push(KeepRow { by_state, rate, turning: Some(turning) });
            (self.rows.len() as u32 - 1, peak)
        });
        (row, peak * scale)
    }

    /// `None` for the empty word's row.
    pub fn turning(&self, row: u32) -> Option<Turning> {
        self.rows[row as usize].turning
    }

    /// The share of settled walkers that `row` keeps.
    pub fn rate(&self, row: u32) -> f64 {
        self.rows[row as usize].rate
    }

    /// All rows end to end. A walker is kept if 31 random bits are below its threshold.
    pub fn thresholds(&self) -> Vec<u32> {
        let chances = self.rows.iter().flat_map(|row| &row.by_state);
        chances.map(|chance| (chance * 2f64.powi(31)).round() as u32).collect()
    }
}

/// The keep row for turning walkers, whose state is only whether they have just repeated a map.
/// `after` is indexed by that state.
fn turning_row(chooser: &Chooser, after: [f64; 2]) -> KeepRow {
    let shares = &chooser.state_shares[..chooser.state_count() / chooser.map_count()];
    let kept: f64 = shares.iter().zip(after).map(|(share, chance)| share * chance).sum();
    let by_state = (0..chooser.state_count()).map(|state| after[state % 2]).collect();
    KeepRow { by_state, rate: kept / shares.iter().sum::<f64>(), turning: None }
}
