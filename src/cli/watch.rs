//! What commands show while they work, and how they answer Ctrl-C.

use super::console::{self, ProgressBar};
use crate::accumulator::{Progress, Warning};
use crate::render::{Stop, Told, Watch};
use crate::words::metric;
use std::time::{Duration, Instant};

/// A signal repeated within this time is ignored: `timeout` and a closing terminal send one twice.
const ECHO_TIME: Duration = Duration::from_millis(100);

pub static STOP: Stop = Stop::new();

/// What a first Ctrl-C does. A second always gives up.
#[derive(Clone, Copy, PartialEq)]
pub enum OnInterrupt {
    Save,
    GiveUp,
}

pub fn answer_interrupts(first: OnInterrupt) {
    let mut latest = None;
    let answer = move || {
        if latest.replace(Instant::now()).is_some_and(|before| before.elapsed() < ECHO_TIME) {
            return;
        }
        if first == OnInterrupt::Save && !STOP.is_requested() {
            console::note("stopping, to save what there is; Ctrl-C again gives up");
            STOP.request();
        } else {
            console::note("stopping");
            STOP.cancel();
        }
    };
    if let Err(cause) = super::signals::on_interrupt(answer) {
        console::warn(format_args!("Ctrl-C will not save anything: {cause}"));
    }
}

/// Runs `work` with a watch that shows `progress`, prints warnings and answers Ctrl-C.
pub fn watched_by<T>(
    first: OnInterrupt,
    progress: &dyn Fn(Progress),
    work: impl FnOnce(Watch) -> T,
) -> T {
    answer_interrupts(first);
    let told = Told::default();
    let warn = |warning: Warning| {
        if told.is_news(&warning) || matches!(warning, Warning::TryingAgain { .. }) {
            console::warn(warning);
        }
    };
    work(Watch { progress: Some(progress), warning: Some(&warn), stop: Some(&STOP) })
}

/// As `watched_by`, with a progress bar for one picture.
pub fn watched<T>(first: OnInterrupt, work: impl FnOnce(Watch) -> T) -> T {
    let bar = ProgressBar::new();
    let show = |Progress { done, points_per_second: rate, .. }| {
        bar.show(done, || {
            if rate > 0.0 { format!("{} points/s", metric(rate)) } else { String::new() }
        });
    };
    watched_by(first, &show, work)
}
