//! A timeline of host and GPU work, in Chrome's trace format. Nothing is recorded until [`start`].

use serde_json::{Value, json};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Duration;
use web_time::Instant;

/// Every trace starts with these bytes.
pub(crate) const SIGNATURE: &str = "{\"traceEvents\":";
/// Events past this many are only counted, so that a window left open does not fill memory.
const MAX_EVENTS: usize = 500_000;
const HOST_PROCESS: u32 = 1;
const GPU_PROCESS: u32 = 2;

static EPOCH: OnceLock<Instant> = OnceLock::new();
static EVENTS: Mutex<(Vec<TraceEvent>, u64)> = Mutex::new((Vec::new(), 0));
static THREAD_COUNT: AtomicU32 = AtomicU32::new(0);

thread_local! {
    /// The thread that starts the trace is number 0.
    static THREAD_NUMBER: u32 = THREAD_COUNT.fetch_add(1, Ordering::Relaxed);
}

/// The row of the timeline that an event goes on.
#[derive(Clone, Copy)]
pub(crate) enum Track {
    Thread(u32),
    /// A compute pass, by the device's timestamps.
    Gpu,
    /// A submission, from when the host made it until the host saw it finished. These overlap.
    InFlight,
}

struct TraceEvent {
    track: Track,
    name: &'static str,
    start: Duration,
    end: Duration,
}

/// Work on the current thread, which is recorded when this is dropped.
#[must_use]
pub(crate) struct TimedSpan(Option<(&'static str, Duration)>);

/// Starts to record the work of every renderer in this process.
pub fn start() {
    EPOCH.get_or_init(Instant::now);
    THREAD_NUMBER.with(|_| {});
}

/// The time since [`start`]; `None` if nothing is being recorded.
pub(crate) fn now() -> Option<Duration> {
    EPOCH.get().map(Instant::elapsed)
}

pub(crate) fn span(name: &'static str) -> TimedSpan {
    TimedSpan(now().map(|start| (name, start)))
}

pub(crate) fn record(track: Track, name: &'static str, start: Duration, end: Duration) {
    let (events, dropped) = &mut *EVENTS.lock().unwrap_or_else(PoisonError::into_inner);
    if events.len() < MAX_EVENTS {
        events.push(TraceEvent { track, name, start, end });
    } else {
        *dropped += 1;
    }
}

impl Drop for TimedSpan {
    fn drop(&mut self) {
        if let Some(((name, start), end)) = self.0.zip(now()) {
            record(Track::Thread(THREAD_NUMBER.with(|number| *number)), name, start, end);
        }
    }
}

impl TraceEvent {
    fn records(&self, id: usize) -> Vec<Value> {
        let [start, end] = [self.start, self.end].map(|time| time.as_nanos() as f64 / 1e3);
        let name = self.name;
        let whole = |pid, tid| json!({"ph": "X", "name": name, "pid": pid, "tid": tid, "ts": start, "dur": (end - start).max(0.0)});
        let edge = |phase, time| json!({"ph": phase, "name": name, "cat": "in flight", "id": id, "pid": GPU_PROCESS, "tid": 1, "ts": time});
        match self.track {
            Track::Thread(number) => vec![whole(HOST_PROCESS, number)],
            Track::Gpu => vec![whole(GPU_PROCESS, 0)],
            Track::InFlight => vec![edge("b", start), edge("e", end)],
        }
    }
}

/// All events recorded so far, as Chrome trace JSON.
pub fn to_json() -> String {
    let (events, dropped) = &*EVENTS.lock().unwrap_or_else(PoisonError::into_inner);
    let title = |kind, pid, tid, name: &str| json!({"ph": "M", "name": kind, "pid": pid, "tid": tid, "args": {"name": name}});
    let titles = [
        title("process_name", HOST_PROCESS, 0, "Host"),
        title("process_name", GPU_PROCESS, 0, "GPU"),
        title("thread_name", HOST_PROCESS, 0, "main"),
        title("thread_name", GPU_PROCESS, 0, "compute passes"),
    ];
    let records = events.iter().enumerate().flat_map(|(id, event)| event.records(id));
    let lines: Vec<String> = titles.into_iter().chain(records).map(|one| one.to_string()).collect();
    format!(
        "{SIGNATURE}[\n{}\n],\"otherData\":{{\"dropped_events\":{dropped}}}}}\n",
        lines.join(",\n")
    )
}
