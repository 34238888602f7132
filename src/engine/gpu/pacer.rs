//! Measures the device, to size submissions and to keep enough of them in flight.
//!
//! The host learns of a submission's end only when the driver reports it, which Firefox does on a
//! timer of 100 ms. So the pacer estimates that delay apart from the device's speed. No estimate
//! can change a result.

use std::time::Duration;

/// A guess at a device's speed before it is measured, in steps of one workgroup a second.
const FIRST_THROUGHPUT: f64 = 160_000.0;
/// One report raises the estimate of the throughput at most this many times.
const MAX_GROWTH: f64 = 8.0;
const MIN_TARGET: Duration = Duration::from_millis(1);
const MAX_REPORT_DELAY: Duration = Duration::from_millis(250);
/// Late reports and slow steps lengthen submissions only up to this.
const MAX_STRETCHED_TIME: Duration = Duration::from_millis(100);
/// The time that a list of tasks should take, unless one task takes longer.
const LIST_TIMES: [Duration; 2] = [Duration::from_millis(50), Duration::from_secs(1)];
/// Besides what is in flight, this much work is being prepared on other threads.
const PREPARED_TIME: Duration = Duration::from_millis(200);
/// Submissions are long enough that this many cover the delay of reports.
pub const MAX_IN_FLIGHT: usize = 32;

pub struct Pacer {
    /// How long a submission should take when none has been dropped.
    longest: Duration,
    /// The current aim: `longest`, or less once a submission of this picture has been dropped.
    target: Duration,
    /// Steps of one workgroup a second, over the whole device.
    throughput: f64,
    /// The shortest time that one workgroup has taken for a step; `None` until measured.
    step_seconds: Option<f64>,
    report_delay: Duration,
    /// The plan has changed since the last report, and its steps may be several times slower.
    is_new_plan: bool,
    /// The oldest submission in flight began on the device between these times.
    began: [Duration; 2],
    last_seen_running: Duration,
}

/// The submissions whose ends were reported at one poll.
#[derive(Clone, Copy, Default)]
pub struct Completions {
    pub submissions: u32,
    /// The steps of all their workgroups.
    pub steps: f64,
    /// The steps that had to run one after another: those of the longest task in each dispatch.
    pub serial_steps: f64,
    /// No other submission was in flight.
    pub is_drained: bool,
}

impl Pacer {
    pub fn new(target: Duration) -> Self {
        Self {
            longest: target,
            target,
            throughput: FIRST_THROUGHPUT,
            step_seconds: None,
            report_delay: Duration::ZERO,
            is_new_plan: false,
            began: [Duration::ZERO; 2],
            last_seen_running: Duration::ZERO,
        }
    }

    /// From now on no submission should take more than this.
    pub fn limit_to(&mut self, longest: Duration) {
        self.longest = self.longest.min(longest.max(MIN_TARGET));
        self.target = self.target.min(self.longest);
    }

    pub fn expect_new_picture(&mut self) {
        self.target = self.longest;
    }

    pub fn expect_new_plan(&mut self) {
        self.is_new_plan = true;
    }

    /// Forgets the speed that was measured on another kind of game.
    pub fn expect_new_kernel(&mut self) {
        *self =
            Self { report_delay: self.report_delay, began: self.began, ..Self::new(self.longest) };
    }

    /// Shortens the retry and the picture's later submissions, since drivers kill long ones.
    pub fn note_dropped(&mut self) {
        self.target = (self.target / 2).max(MIN_TARGET);
        self.throughput /= 2.0;
    }

    /// Call when an idle device is given a submission.
    pub fn note_started(&mut self, now: Duration) {
        (self.began, self.last_seen_running) = ([now; 2], now);
    }

    pub fn note_poll(&mut self, now: Duration, report: Completions) {
        if report.submissions == 0 {
            self.last_seen_running = now;
            return;
        }
        let [longest, elapsed] =
            self.began.map(|began| now.saturating_sub(began).max(Duration::from_micros(1)));
        (self.began, self.last_seen_running) = ([self.last_seen_running, now], now);
        if report.steps == 0.0 {
            return;
        }
        let is_late = report.submissions > 1 || elapsed <= self.report_delay.mul_f64(1.25);
        // A device whose queue emptied before a late report may have been idle most of the time.
        let may_have_idled = report.is_drained && is_late;
        if elapsed > self.submission_time() * report.submissions && !may_have_idled {
            self.throughput = self.throughput.min(report.steps / elapsed.as_secs_f64());
        } else {
            let tried = self.throughput.max(report.steps / self.target.as_secs_f64());
            let proven = (report.steps / longest.as_secs_f64()).min(MAX_GROWTH * tried);
            self.throughput = self.throughput.max(proven);
        }
        let step_seconds = longest.as_secs_f64() / report.serial_steps;
        self.step_seconds = Some(self.step_seconds.map_or(step_seconds, |s| s.min(step_seconds)));
        self.report_delay = match report {
            Completions { submissions: 2.., .. } => elapsed.min(MAX_REPORT_DELAY),
            Completions { is_drained: true, .. } => elapsed.min(self.report_delay),
            Completions { is_drained: false, .. } => self.report_delay / 2,
        };
        self.is_new_plan = false;
    }

    pub fn throughput(&self) -> f64 {
        self.throughput
    }

    pub fn report_delay(&self) -> Duration {
        self.report_delay
    }

    /// Twice the time of `serial_steps`. A GPU takes as long over a few workgroups as over
    /// hundreds, so work sized to take less than its longest workgroup would never get wider.
    fn time_to_widen(&self, serial_steps: f64) -> Duration {
        Duration::from_secs_f64(2.0 * serial_steps * self.step_seconds.unwrap_or(0.0))
    }

    fn submission_time(&self) -> Duration {
        let covering_delay = 6 * self.report_delay / MAX_IN_FLIGHT as u32;
        let stretched = self.time_to_widen(super::tables::BLOCK_STEPS.into()).max(covering_delay);
        self.target.max(stretched.min(MAX_STRETCHED_TIME))
    }

    fn time_in_flight(&self) -> Duration {
        2 * self.submission_time() + 3 * self.report_delay
    }

    /// The steps for one submission.
    pub fn submission_steps(&self) -> f64 {
        let caution = if self.is_new_plan && self.step_seconds.is_some() { 0.25 } else { 1.0 };
        caution * self.throughput * self.submission_time().as_secs_f64()
    }

    /// Whether to make another submission, when those in flight hold `steps`.
    pub fn wants_more(&self, submissions: usize, steps: f64) -> bool {
        let wanted = self.time_in_flight() - self.submission_time() / 2;
        submissions < 2
            || submissions < MAX_IN_FLIGHT && steps < self.throughput * wanted.as_secs_f64()
    }

    /// The steps for one list of tasks that each have `task_steps`.
    pub fn list_steps(&self, task_steps: f64) -> f64 {
        let time = self.time_to_widen(task_steps).clamp(LIST_TIMES[0], LIST_TIMES[1]);
        self.throughput * time.as_secs_f64()
    }

    /// The steps to keep queued, those in flight included.
    pub fn queued_steps(&self) -> f64 {
        let time = self.step_seconds.map(|_| self.time_in_flight() + PREPARED_TIME);
        self.throughput * time.unwrap_or_default().as_secs_f64()
    }
}

#[cfg(test)]
mod tests {
    use super::super::span::{Span, StepLimits};
    use super::*;
    use std::collections::VecDeque;

    /// A model of a GPU, on a clock of its own.
    struct Device {
        /// How many workgroups the device runs at once, and how long each step takes.
        width: f64,
        step_seconds: f64,
        /// The device reports the ends of submissions only at multiples of this.
        report_seconds: f64,
    }

    /// Paces `device` for a minute, in lists of tasks of 10,000 steps. Gives the share of its
    /// throughput that was used in the second half, and its longest submission in seconds.
    fn paced(device: Device) -> (f64, f64) {
        const TASK_STEPS: u32 = 10_000;
        let (mut pacer, mut in_flight) =
            (Pacer::new(Duration::from_millis(25)), VecDeque::<(f64, f64, f64)>::new());
        let (mut spans, mut lengths) = (Vec::new(), Vec::new());
        let (mut free_at, mut late_steps, mut longest) = (0.0f64, 0.0, 0.0f64);
        for tick in 0..60_000u32 {
            let (now, clock) = (f64::from(tick) / 1e3, Duration::from_millis(tick.into()));
            let known = (now / device.report_seconds + 1e-6).floor() * device.report_seconds;
            let mut report = Completions::default();
            while let Some((_, steps, serial)) =
                in_flight.pop_front_if(|&mut (end, ..)| end <= known)
            {
                report.submissions += 1;
                report.steps += steps;
                report.serial_steps += serial;
                late_steps += if now >= 30.0 { steps } else { 0.0 };
            }
            pacer.note_poll(clock, Completions { is_drained: in_flight.is_empty(), ..report });
            while pacer.wants_more(in_flight.len(), in_flight.iter().map(|sent| sent.1).sum()) {
                let (mut steps, mut serial, mut seconds) = (0.0, 0.0, 0.0);
                let limits = StepLimits { block: 64, max: 1024 };
                loop {
                    if spans.is_empty() {
                        let tasks = pacer.list_steps(TASK_STEPS.into()) / f64::from(TASK_STEPS);
                        lengths = vec![TASK_STEPS; (tasks.ceil() as usize).min(4096)];
                        spans.extend(Span::new(0..lengths.len(), 0..u32::MAX, &lengths));
                    }
                    let budget = pacer.submission_steps() - steps;
                    let fits = |span: &mut Span| steps == 0.0 || span.fits_across(budget, limits);
                    let Some(span) = spans.pop_if(fits) else { break };
                    let (dispatch, rest) = span.split(budget, limits, &lengths);
                    spans.extend(rest.into_iter().rev());
                    let (width, length) =
                        (dispatch.tasks.len() as f64, dispatch.steps.len() as f64);
                    seconds += (width / device.width).max(1.0) * length * device.step_seconds;
                    (steps, serial) = (steps + width * length, serial + length);
                }
                if in_flight.is_empty() {
                    pacer.note_started(clock);
                }
                (free_at, longest) = (free_at.max(now) + seconds, longest.max(seconds));
                in_flight.push_back((free_at, steps, serial));
            }
        }
        (late_steps / (30.0 * device.width / device.step_seconds), longest)
    }

    #[test]
    fn fast_slow_and_late_reporting_devices_are_kept_full_with_short_submissions() {
        for (case, width, step_seconds, report_seconds) in [
            ("a large card", 1000.0, 4e-7, 1e-3),
            ("1,024 steps take 20 ms, however few the workgroups", 1000.0, 2e-5, 1e-3),
            ("reports come every 100 ms", 100.0, 4e-7, 0.1),
            ("both", 500.0, 2e-5, 0.1),
            ("a small device", 4.0, 2e-5, 1e-3),
        ] {
            let (used, longest) = paced(Device { width, step_seconds, report_seconds });
            assert!(used > 0.9 && longest < 0.12, "{case}: {used} used, {longest} s");
        }
    }
}
