//! Background work: on a thread of its own or, in a browser, interleaved with the frames.

use super::panics;
use crate::render::Stop;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;

/// A handle to background work. Dropping it cancels the work, and waits for its thread to end.
pub struct Errand<T> {
    shared: Arc<ErrandState>,
    results: Receiver<T>,
    thread: Option<JoinHandle<()>>,
}

#[derive(Default)]
pub struct ErrandState {
    pub stop: Stop,
    thousandths: AtomicU32,
}

impl ErrandState {
    pub fn note(&self, share_done: f64) {
        self.thousandths.store((1000.0 * share_done) as u32, Ordering::Relaxed);
    }
}

impl<T: Send + 'static> Errand<T> {
    /// `work` sends its results as it gets them, and awaits [`pause`] often.
    pub fn start(work: impl AsyncFnOnce(&ErrandState, Sender<T>) + Send + 'static) -> Self {
        let (shared, (sender, results)) = (Arc::new(ErrandState::default()), channel());
        let state = shared.clone();
        let thread = cfg_select! {
            target_family = "wasm" => {{
                wasm_bindgen_futures::spawn_local(async move { work(&state, sender).await });
                None
            }}
            _ => Some(std::thread::spawn(move || pollster::block_on(work(&state, sender)))),
        };
        Self { shared, results, thread }
    }

    /// The next result if there is one, or the message of a panic.
    pub fn take(&mut self) -> Option<Result<T, String>> {
        self.results.try_recv().ok().map(Ok).or_else(|| {
            let panic = self.thread.take_if(|thread| thread.is_finished())?.join().err()?;
            Some(Err(panics::message(panic)))
        })
    }

    pub fn share_done(&self) -> f32 {
        self.shared.thousandths.load(Ordering::Relaxed) as f32 / 1000.0
    }

    pub fn cancel(&self) {
        self.shared.stop.cancel();
    }
}

impl<T> Drop for Errand<T> {
    fn drop(&mut self) {
        self.shared.stop.cancel();
        self.thread.take().map(JoinHandle::join);
    }
}

/// Yields to a browser, so that it can draw and deliver GPU results. Does nothing on a desktop.
pub async fn pause() {
    #[cfg(target_family = "wasm")]
    wasm_bindgen_futures::JsFuture::from(next_turn()).await.ok();
}

#[cfg(target_family = "wasm")]
#[wasm_bindgen::prelude::wasm_bindgen(raw_module = "./host.js")]
extern "C" {
    #[wasm_bindgen(js_name = nextTurn)]
    fn next_turn() -> web_sys::js_sys::Promise;
}
