//! Times submissions, to size the ones that follow.

use super::kernel::Kernel;
use super::segments::SEGMENT_STEP;
use std::time::Duration;

/// Far under any driver's watchdog, and long enough to hide the cost of submitting.
const SUBMISSION_TIME: Duration = Duration::from_millis(25);

/// It follows the oldest submission in flight.
#[derive(Default)]
pub struct Pacer {
    began: Duration,
    last_seen_running: Duration,
}

/// How many of the first segments fit in `turns`; enough, at least, to share among a few cores.
pub fn segments_within(costs: &[u32], turns: f64) -> usize {
    let running = costs.iter().scan(0.0, |total, &cost| {
        *total += f64::from(cost);
        Some(*total)
    });
    let fitting = running.take_while(|&total| total <= turns).count();
    fitting.max(1).next_multiple_of(SEGMENT_STEP).min(costs.len())
}

impl Pacer {
    pub fn start(&mut self, now: Duration) {
        (self.began, self.last_seen_running) = (now, now);
    }

    pub fn still_running(&mut self, now: Duration) {
        self.last_seen_running = now;
    }

    /// The next one begins as this ends. `kernel` is `None` if the time says nothing about it.
    pub fn finished(
        &mut self,
        now: Duration,
        kernel: Option<&mut Kernel>,
        turns: f64,
        by_rival: bool,
    ) {
        // A caller may poll seldom, so the time taken is known only to lie between these.
        let [least, most] = [self.last_seen_running, now]
            .map(|end| end.saturating_sub(self.began).max(Duration::from_micros(1)));
        self.start(now);
        let Some(kernel) = kernel else { return };
        kernel.record(by_rival, turns, most);
        let fitting = |elapsed| turns * SUBMISSION_TIME.div_duration_f64(elapsed);
        let own = &mut kernel.submission_turns;
        if !by_rival && least > SUBMISSION_TIME {
            *own = fitting(least);
        } else if !by_rival {
            // A short submission that ended in good time says nothing against longer ones.
            *own = fitting(most).clamp(*own, 4.0 * own.max(turns));
        }
    }
}
