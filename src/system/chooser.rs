//! The state machine that picks the next map.

use crate::error::{Error, Result};
use crate::scene::Rule;

/// What a walker remembers between picks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Memory {
    /// The only state is 0.
    Nothing,
    /// The state is the last map.
    LastMap,
    /// The state is twice the last map, plus one if the map before it was the same.
    LastMapAndRepeat,
    /// The state is 1 if the last map was map 0. Only turning walkers play this way.
    WasMapZero,
}

#[derive(Clone, Debug)]
pub struct Chooser {
    pub memory: Memory,
    /// The scene's weights, summing to 1.
    pub weights: Vec<f64>,
    /// The share of steps that walkers spend in each state.
    pub state_shares: Vec<f64>,
    /// The share of steps that use each map.
    pub map_shares: Vec<f64>,
    /// A row of probabilities for each state; all zero for a state that cannot be reached.
    rows: Vec<Vec<f64>>,
}

impl Chooser {
    pub fn new(weights: Vec<f64>, rule: &Rule) -> Result<Self> {
        let count = weights.len();
        let (memory, state_count) = match rule {
            _ if rule.is_free() => (Memory::Nothing, 1),
            _ if rule.forbid_after_repeat.is_empty() => (Memory::LastMap, count),
            _ => (Memory::LastMapAndRepeat, 2 * count),
        };
        let mut chooser = Self {
            memory,
            weights,
            state_shares: vec![0.0; state_count],
            map_shares: vec![0.0; count],
            rows: vec![vec![0.0; count]; state_count],
        };
        // The first pick goes by the plain weights.
        for map in 0..count {
            let state = chooser.first_state(map);
            chooser.state_shares[state] += chooser.weights[map];
        }
        chooser.fill_reachable_rows(rule)?;
        chooser.settle_state_shares();
        for (row, share) in chooser.rows.iter().zip(&chooser.state_shares) {
            chooser.map_shares.iter_mut().zip(row).for_each(|(sum, p)| *sum += share * p);
        }
        Ok(chooser)
    }

    /// The odds after map 0, for a walker that renumbers the maps so that its last is always 0.
    pub(super) fn seen_from_map_zero(&self) -> Self {
        let states = self.state_count() / self.map_count();
        let total: f64 = self.state_shares[..states].iter().sum();
        Self {
            memory: if states == 1 { Memory::Nothing } else { Memory::WasMapZero },
            weights: self.rows[0].clone(),
            state_shares: self.state_shares[..states].iter().map(|share| share / total).collect(),
            map_shares: self.map_shares.clone(),
            rows: self.rows[..states].to_vec(),
        }
    }

    pub fn map_count(&self) -> usize {
        self.weights.len()
    }

    pub fn state_count(&self) -> usize {
        self.rows.len()
    }

    pub fn row(&self, state: usize) -> &[f64] {
        &self.rows[state]
    }

    /// The state after a first pick of `map`, which counts as no repeat.
    pub fn first_state(&self, map: usize) -> usize {
        map * self.state_count() / self.map_count()
    }

    pub fn next_state(&self, state: usize, map: usize) -> usize {
        match self.memory {
            Memory::Nothing => 0,
            Memory::LastMap => map,
            Memory::LastMapAndRepeat => 2 * map + usize::from(state / 2 == map),
            Memory::WasMapZero => usize::from(map == 0),
        }
    }

    /// The map that every move into `state` applies. Valid only if states include the last map.
    pub fn last_map(&self, state: usize) -> usize {
        state * self.map_count() / self.state_count()
    }

    /// The maps that settled walkers ever apply.
    pub fn used_maps(&self) -> impl Iterator<Item = usize> {
        (0..self.map_count()).filter(|&map| self.map_shares[map] > 0.0)
    }

    /// Each possible move as (state, map, probability).
    pub fn moves(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.rows.iter().enumerate().flat_map(|(state, row)| {
            row.iter().enumerate().filter(|(_, p)| **p > 0.0).map(move |(map, &p)| (state, map, p))
        })
    }

    fn fill_reachable_rows(&mut self, rule: &Rule) -> Result<()> {
        let mut reached: Vec<bool> = self.state_shares.iter().map(|&share| share > 0.0).collect();
        let mut waiting: Vec<usize> = (0..reached.len()).rev().filter(|&s| reached[s]).collect();
        while let Some(state) = waiting.pop() {
            let last = self.last_map(state);
            let repeated = self.memory == Memory::LastMapAndRepeat && state % 2 == 1;
            let mut row = rule.factors(self.map_count(), last, repeated);
            row.iter_mut().zip(&self.weights).for_each(|(factor, weight)| *factor *= weight);
            let total: f64 = row.iter().sum();
            if total == 0.0 {
                let twice = if repeated { " is picked twice" } else { "" };
                return Err(Error::Scene(format!(
                    "the rule leaves no move after map {last}{twice}"
                )));
            }
            for map in (0..row.len()).filter(|&map| row[map] > 0.0) {
                let next = self.next_state(state, map);
                if !std::mem::replace(&mut reached[next], true) {
                    waiting.push(next);
                }
            }
            self.rows[state] = row.iter().map(|weight| weight / total).collect();
        }
        Ok(())
    }

    /// Finds the long-run shares. Half of each share stays put at each step, so that a rule
    /// which cycles converges too; a rule that splits into classes keeps the first pick's odds.
    fn settle_state_shares(&mut self) {
        const SETTLED: f64 = 1e-15;
        const PLAIN_STEPS: usize = 400;
        const WORK_LIMIT: usize = 400_000_000;
        let count = self.state_count();
        let mut step = vec![vec![0.0; count]; count];
        for (state, map, p) in self.moves() {
            step[state][self.next_state(state, map)] += p / 2.0;
            step[state][state] += p / 2.0;
        }
        let (mut work, mut steps) = (0, 0);
        while work < WORK_LIMIT {
            let next = advance(&self.state_shares, &step);
            let change = next.iter().zip(&self.state_shares).map(|(a, b)| (a - b).abs());
            let settled = change.fold(0.0, f64::max) < SETTLED;
            self.state_shares = next;
            (work, steps) = (work + count * count, steps + 1);
            if settled || steps > 1 << 16 {
                break;
            }
            // If convergence is slow, square the transition matrix to double the stride.
            if steps > PLAIN_STEPS.max(count) && steps % count.max(16) == 0 {
                step = step.iter().map(|row| advance(row, &step)).collect();
                work += count * count * count;
            }
        }
        // What remains in states that walkers leave for good is rounding.
        self.state_shares.iter_mut().filter(|share| **share < 1e-13).for_each(|share| *share = 0.0);
    }
}

fn advance(shares: &[f64], step: &[Vec<f64>]) -> Vec<f64> {
    let mut next = vec![0.0; shares.len()];
    for (row, share) in step.iter().zip(shares).filter(|(_, share)| **share > 0.0) {
        next.iter_mut().zip(row).for_each(|(sum, p)| *sum += share * p);
    }
    let total: f64 = next.iter().sum();
    next.iter_mut().filter(|_| total > 0.0).for_each(|share| *share /= total);
    next
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sticky_two_state_rule_has_the_closed_form_shares() {
        let rule = Rule { matrix: vec![vec![1.0, 1e-6], vec![3e-6, 1.0]], ..Rule::default() };
        let chooser = Chooser::new(vec![0.5, 0.5], &rule).unwrap();
        let (leave_0, leave_1) = (chooser.row(0)[1], chooser.row(1)[0]);
        assert!((chooser.state_shares[0] - leave_1 / (leave_0 + leave_1)).abs() < 1e-9);
    }

    #[test]
    fn only_a_dead_end_that_can_be_reached_is_an_error() {
        let after_repeat =
            |forbid| Rule { forbid, forbid_after_repeat: vec![0, 1, 2], ..Rule::default() };
        let weights = vec![1.0 / 3.0; 3];
        assert!(Chooser::new(weights.clone(), &after_repeat(vec![0])).is_ok());
        let error = Chooser::new(weights, &after_repeat(vec![])).unwrap_err();
        assert!(error.to_string().contains("no move after map 0 is picked twice"), "{error}");
    }
}
