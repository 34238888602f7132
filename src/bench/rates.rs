//! Timed runs, and their summary statistics.

use std::time::Duration;

pub struct Run {
    pub hits: u64,
    pub points: u64,
    pub time: Duration,
    pub busy_share: Option<f64>,
}

/// A contender's throughput over several runs, in hits a second.
#[derive(Clone, Copy, Debug)]
pub struct Rates {
    pub median: f64,
    pub least: f64,
    pub most: f64,
    /// The hits of the last run.
    pub hits: u64,
    /// How much of the time the device spent walking, if it has timestamps to tell.
    pub busy_share: Option<f64>,
}

impl Rates {
    /// `runs` must not be empty.
    pub(super) fn of(runs: &[Run]) -> Self {
        let rate = |run: &Run| run.hits as f64 / run.time.as_secs_f64().max(1e-9);
        let (mut rates, last) = (runs.iter().map(rate).collect::<Vec<_>>(), runs.len() - 1);
        rates.sort_by(f64::total_cmp);
        let busy_shares: Option<f64> = runs.iter().map(|run| run.busy_share).sum();
        Self {
            median: rates[last / 2].midpoint(rates[runs.len() / 2]),
            least: rates[0],
            most: rates[last],
            hits: runs[last].hits,
            busy_share: busy_shares.map(|sum| sum / runs.len() as f64),
        }
    }

    pub fn spread(&self) -> f64 {
        if self.median > 0.0 { (self.most - self.least) / self.median } else { 0.0 }
    }
}
