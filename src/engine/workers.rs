//! Short CPU tasks. They run on the caller's thread pool or, with no pool, one in each `run_one`.

use rayon::ThreadPool;
use std::any::Any;
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use wgpu::WasmNotSend;

/// A task returns true if its end is news, which wakes a thread that is in `Workers::wait`.
type WorkerTask = Box<dyn FnOnce() -> bool + Send>;

/// A queue of tasks. Dropping the queue drops the tasks that have not begun.
pub struct Workers {
    pool: Option<Arc<ThreadPool>>,
    threads: usize,
    shared: Arc<WorkQueue>,
}

/// The result of a task that may not have ended yet.
pub struct Pending<T>(Arc<Mutex<Option<T>>>);

impl<T> Pending<T> {
    /// Takes the result; `None` until the task has ended, and after the result has been taken.
    pub fn take(&self) -> Option<T> {
        lock(&self.0).take()
    }
}

#[derive(Default)]
struct WorkQueue {
    state: Mutex<QueueState>,
    news: Condvar,
}

#[derive(Default)]
struct QueueState {
    tasks: VecDeque<WorkerTask>,
    busy_threads: usize,
    has_news: bool,
    panic: Option<Box<dyn Any + Send>>,
}

/// Locks, ignoring poisoning. Only for data that stays sound if a thread panics with the lock held.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Workers {
    pub fn new(pool: Option<Arc<ThreadPool>>) -> Self {
        let threads = pool.as_ref().map_or(1, |pool| pool.current_num_threads());
        Self { pool, threads, shared: Arc::default() }
    }

    /// Uses only half of the pool's threads, and leaves the rest for other work.
    pub fn in_background(pool: Option<Arc<ThreadPool>>) -> Self {
        let mut workers = Self::new(pool);
        workers.threads = workers.threads.div_ceil(2);
        workers
    }

    pub fn pool(&self) -> Option<&Arc<ThreadPool>> {
        self.pool.as_ref()
    }

    pub fn threads(&self) -> usize {
        self.threads
    }

    /// Tasks begin in the order given.
    pub fn add<T: FnOnce() -> bool + Send + 'static>(&self, tasks: impl IntoIterator<Item = T>) {
        let mut state = lock(&self.shared.state);
        state.tasks.extend(tasks.into_iter().map(|task| Box::new(task) as WorkerTask));
        let Some(pool) = &self.pool else { return };
        for _ in 0..state.tasks.len().min(self.threads - state.busy_threads) {
            state.busy_threads += 1;
            let shared = self.shared.clone();
            pool.spawn(move || shared.work());
        }
    }

    /// Adds a task whose result is wanted. In a browser, which has one thread, it runs at once.
    pub fn spawn<T: WasmNotSend + 'static>(
        &self,
        task: impl FnOnce() -> T + WasmNotSend + 'static,
    ) -> Pending<T> {
        let result = Arc::new(Mutex::new(None));
        let place = result.clone();
        let run = move || {
            let done = task();
            *lock(&place) = Some(done);
            true
        };
        cfg_select! {
            target_family = "wasm" => { run(); }
            _ => { self.add([run]); }
        }
        Pending(result)
    }

    /// Drops the tasks that have not begun.
    pub fn clear(&self) {
        lock(&self.shared.state).tasks.clear();
    }

    /// Whether every task has ended. A task's panic is resumed here.
    pub fn is_idle(&self) -> bool {
        let mut state = lock(&self.shared.state);
        if let Some(panic) = state.panic.take() {
            drop(state);
            resume_unwind(panic);
        }
        state.tasks.is_empty() && state.busy_threads == 0
    }

    /// Runs the next task on this thread if there is no pool; returns whether a task ran.
    pub fn run_one(&self) -> bool {
        let task = self.pool.is_none().then(|| lock(&self.shared.state).tasks.pop_front());
        task.flatten().map(|task| task()).is_some()
    }

    /// Blocks until a task reports news, no thread is busy, or `timeout` has passed.
    pub fn wait(&self, timeout: Duration) {
        let is_quiet = |state: &mut QueueState| !state.has_news && state.busy_threads > 0;
        let waited =
            self.shared.news.wait_timeout_while(lock(&self.shared.state), timeout, is_quiet);
        waited.unwrap_or_else(PoisonError::into_inner).0.has_news = false;
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        self.clear();
    }
}

impl WorkQueue {
    fn work(&self) {
        let mut state = lock(&self.state);
        while let Some(task) = state.tasks.pop_front() {
            drop(state);
            let ended = catch_unwind(AssertUnwindSafe(task));
            state = lock(&self.state);
            if ended.map_err(|panic| state.panic = Some(panic)).unwrap_or(true) {
                state.has_news = true;
                self.news.notify_all();
            }
        }
        state.busy_threads -= 1;
        if state.busy_threads == 0 {
            self.news.notify_all();
        }
    }
}
