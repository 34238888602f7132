//! Runs the library's long calls without the interpreter's lock, with progress and Ctrl-C.
//!
//! Python handles a signal only when its own thread asks. So the work goes to another thread, and
//! the caller's thread wakes now and then to ask, and to show the progress.

use crate::errors::OrRaise;
use crate::values::Object;
use chaosgame::rayon::ThreadPoolBuilder;
use chaosgame::{Backend, Error, Renderer};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

const WAKE_INTERVAL: Duration = Duration::from_millis(50);
/// The stack of a main thread on Linux, where the program does the same work.
const STACK_BYTES: usize = 8 << 20;

/// What the work and the caller's thread tell each other.
#[derive(Clone, Default)]
pub struct Monitor {
    /// The bits of the share of the work that is done.
    done: Arc<AtomicU64>,
    is_cancelled: Arc<AtomicBool>,
}

impl Monitor {
    /// Records the share that is done, and fails if the work has been cancelled.
    pub fn report(&self, done: f64) -> chaosgame::Result<()> {
        // Floats that are not negative are in the same order as their bits.
        self.done.fetch_max(done.abs().min(1.0).to_bits(), Ordering::Relaxed);
        if self.is_cancelled.load(Ordering::Relaxed) { Err(Error::Stopped) } else { Ok(()) }
    }

    /// Opens a renderer that reports here.
    pub fn renderer(&self, backend: Backend) -> chaosgame::Result<Renderer> {
        let (mut renderer, monitor) = (Renderer::new(backend)?, self.clone());
        renderer.on_progress(move |progress| match monitor.report(progress.done) {
            Ok(()) => ControlFlow::Continue(()),
            Err(_) => ControlFlow::Break(()),
        });
        Ok(renderer)
    }
}

/// Runs `work`, and shows its progress as the `progress` keyword asks.
pub fn run_with_progress<T: Send>(
    py: Python,
    progress: Option<&Object>,
    work: impl FnOnce(&Monitor) -> chaosgame::Result<T> + Send,
) -> PyResult<T> {
    let meter = py.import("chaosgame._progress")?.call_method1("meter", (progress,))?.unbind();
    let show = |py: Python, done: f64| meter.call_method1(py, "show", (done,)).map(drop);
    let result = supervise(py, show, work);
    let closed = meter.call_method1(py, "close", (result.is_ok(),));
    result.and_then(|value| closed.map(|_| value))
}

/// Runs `work` that has no progress to show. Ctrl-C takes effect when the work ends.
pub fn run<T: Send>(py: Python, work: impl FnOnce() -> chaosgame::Result<T> + Send) -> PyResult<T> {
    supervise(py, |_, _| Ok(()), |_| work())
}

fn supervise<T: Send>(
    py: Python,
    show: impl Fn(Python, f64) -> PyResult<()> + Sync,
    work: impl FnOnce(&Monitor) -> chaosgame::Result<T> + Send,
) -> PyResult<T> {
    // The library's parallel loops run in the pool that they are called from. Rayon's global pool
    // would have no threads in a process that `multiprocessing` has forked.
    let pool = ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
    let pool = pool.map_err(|cause| PyRuntimeError::new_err(format!("no threads: {cause}")))?;
    let monitor = &Monitor::default();
    let wake = |py: Python| {
        py.check_signals()?;
        show(py, f64::from_bits(monitor.done.load(Ordering::Relaxed)))
    };
    py.detach(|| {
        // The scope waits for cancelled work to end, so that it has removed its unfinished files.
        pool.in_place_scope(|scope| {
            let (sender, receiver) = channel();
            scope.spawn(move |_| _ = sender.send(work(monitor)));
            loop {
                match receiver.recv_timeout(WAKE_INTERVAL) {
                    Ok(result) => return result.or_raise(),
                    Err(RecvTimeoutError::Timeout) => Python::attach(wake)
                        .inspect_err(|_| monitor.is_cancelled.store(true, Ordering::Relaxed))?,
                    // The work has panicked, and the scope passes that on.
                    Err(RecvTimeoutError::Disconnected) => return Err(Error::Stopped).or_raise(),
                }
            }
        })
    })
}
