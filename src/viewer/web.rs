//! The studio's entry in a browser. `web/page/host.js` is the other side.

use super::display::Wake;
use super::editor::{Document, WorkId};
use super::page::{Arrival, HistoryEntry, Page, Visit};
use super::storage::Storage;
use super::ui::Studio;
use super::window::App;
use crate::accumulator::Settings;
use crate::engine::Backend;
use crate::error::Error;
use crate::render::EngineChoice;
use crate::scene::{Sampler, Scene};
use std::rc::Rc;
use wasm_bindgen::prelude::*;
use web_sys::HtmlCanvasElement;
use winit::event_loop::{EventLoop, EventLoopProxy};
use winit::platform::web::{EventLoopExtWebSys, WindowAttributesExtWebSys};
use winit::window::Window;

/// A tab that uses more memory is likely to be closed, above all on a phone.
const MEMORY_BYTES: u64 = 512 << 20;

#[wasm_bindgen(raw_module = "./host.js")]
extern "C" {
    #[wasm_bindgen(js_name = isTouched)]
    fn is_touched() -> bool;
    #[wasm_bindgen(js_name = pickFile)]
    fn pick_file(is_for_pixels: bool);
    #[wasm_bindgen(js_name = pickFolder)]
    fn pick_folder();
    fn download(name: &str, bytes: &[u8]);
    #[wasm_bindgen(js_name = linkTo)]
    fn link_to(fragment: &str) -> String;
    #[wasm_bindgen(js_name = userAgent)]
    fn user_agent() -> String;
    #[wasm_bindgen(js_name = showWork)]
    fn show_work(id: &str, is_new_entry: bool, keeps_link: bool);
    fn stored(key: &str) -> Option<String>;
    fn store(key: &str, text: &str) -> bool;
    #[wasm_bindgen(js_name = removeStored)]
    fn remove_stored(key: &str);
    #[wasm_bindgen(js_name = storedKeys)]
    fn stored_keys() -> Vec<String>;
    fn copy(text: &str, success: &str);
    fn paste();
    #[wasm_bindgen(js_name = setTitle)]
    fn set_title(title: &str);
    fn ready(engine: &str);
    fn fail(cause: &str);
    fn refuse(cause: &str);
}

struct Host;

impl Storage for Host {
    fn get(&self, key: &str) -> Option<String> {
        stored(key)
    }

    fn set(&self, key: &str, text: &str) -> Result<(), String> {
        let cause = || "this browser's storage is full, or is turned off".to_owned();
        store(key, text).then_some(()).ok_or_else(cause)
    }

    fn remove(&self, key: &str) {
        remove_stored(key);
    }

    fn keys(&self) -> Vec<String> {
        stored_keys()
    }
}

impl Page for Host {
    fn is_touched(&self) -> bool {
        is_touched()
    }

    fn pick_file(&self, is_for_pixels: bool) {
        pick_file(is_for_pixels);
    }

    fn pick_folder(&self) {
        pick_folder();
    }

    fn download(&self, name: &str, bytes: &[u8]) {
        download(name, bytes);
    }

    fn link_to(&self, fragment: &str) -> String {
        link_to(fragment)
    }

    fn user_agent(&self) -> String {
        user_agent()
    }

    fn show_work(&self, id: WorkId, entry: HistoryEntry) {
        show_work(&id.to_string(), entry == HistoryEntry::New, entry == HistoryEntry::Current);
    }

    fn copy(&self, text: &str, success: &str) {
        copy(text, success);
    }

    fn paste(&self) {
        paste();
    }

    fn set_title(&self, title: &str) {
        set_title(title);
    }

    fn ready(&self, engine: &str) {
        ready(engine);
    }

    fn fail(&self, error: &Error) {
        // Other errors quote the browser or its driver, and the page folds those away.
        let show = if matches!(error, Error::NoAdapter(_)) { refuse } else { fail };
        show(&error.to_string());
    }
}

/// The page's handle for sending files, text and links to the studio.
#[wasm_bindgen]
pub struct Inbox(EventLoopProxy<Wake>);

#[wasm_bindgen]
impl Inbox {
    /// Starts the studio on `canvas`. The next four arguments are those of a [`Visit`].
    /// Throws a string if an embedded link cannot be read, and an `Error` for any other failure.
    #[wasm_bindgen(constructor)]
    pub fn new(
        canvas: HtmlCanvasElement,
        is_embedded: bool,
        work: Option<String>,
        is_reload: bool,
        link: Option<String>,
        engine: Option<String>,
    ) -> Result<Self, JsValue> {
        std::panic::set_hook(Box::new(|panic| fail(&panic.to_string())));
        let document = Document::new(Scene::preset("fern").map_err(JsError::from)?, None, None);
        let visit =
            Visit { is_embedded, work: work.as_deref().and_then(WorkId::parse), is_reload, link };
        let backend = match engine.as_deref() {
            Some("cpu") => Backend::Cpu,
            Some("gpu") => Backend::Gpu,
            _ => Backend::Auto,
        };
        let choice = EngineChoice { backend, ..EngineChoice::default() };
        let settings = Settings {
            sampler: Sampler::Even,
            memory_bytes: Some(MEMORY_BYTES),
            ..Settings::new(1, 1)
        };
        let studio = Studio::new(document, choice.clone(), &settings).in_page(Rc::new(Host), visit);
        let studio = studio.map_err(|error| error.to_string())?;
        // The page decides which of the browser's own keys and gestures to keep.
        let window =
            Window::default_attributes().with_canvas(Some(canvas)).with_prevent_default(false);
        // Taking the focus would scroll a host page to its embedded picture.
        let window = window.with_active(!is_embedded);
        let event_loop = EventLoop::with_user_event().build().map_err(JsError::from)?;
        let proxy = event_loop.create_proxy();
        event_loop.spawn_app(App::new((studio, window), settings, choice, proxy.clone(), fail));
        Ok(Self(proxy))
    }

    pub fn file(&self, name: String, bytes: Vec<u8>, is_picked: bool) {
        self.send(Arrival::File { name, bytes, is_picked });
    }

    pub fn text(&self, text: String) {
        self.send(Arrival::Text(text));
    }

    pub fn link(&self, fragment: String) {
        self.send(Arrival::Link(fragment));
    }

    pub fn work(&self, id: &str) {
        WorkId::parse(id).into_iter().for_each(|id| self.send(Arrival::Work(id)));
    }

    pub fn failure(&self, cause: String) {
        self.send(Arrival::Failure(cause));
    }

    pub fn message(&self, text: String) {
        self.send(Arrival::Message(text));
    }

    fn send(&self, arrival: Arrival) {
        // Sending fails only once the studio has failed, and said so.
        self.0.send_event(Wake::Arrived(arrival)).ok();
    }
}
