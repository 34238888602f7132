//! The studio's entry in a browser. `web/page/host.js` is the other side.

use super::display::Wake;
use super::editor::Document;
use super::page::{Arrival, Page};
use super::ui::Studio;
use super::window::App;
use crate::accumulator::Settings;
use crate::engine::Backend;
use crate::render::EngineChoice;
use crate::scene::{Sampler, Scene};
use std::rc::Rc;
use wasm_bindgen::prelude::*;
use web_sys::HtmlCanvasElement;
use web_sys::js_sys::Promise;
use winit::event_loop::{EventLoop, EventLoopProxy};
use winit::platform::web::{EventLoopExtWebSys, WindowAttributesExtWebSys};
use winit::window::Window;

/// A tab that takes more is likely to be closed, on a phone above all.
const MEMORY_BYTES: u64 = 512 << 20;

#[wasm_bindgen(raw_module = "./host.js")]
extern "C" {
    #[wasm_bindgen(js_name = isTouched)]
    fn is_touched() -> bool;
    #[wasm_bindgen(js_name = pickFile)]
    fn pick_file(is_for_pixels: bool);
    fn download(name: &str, bytes: &[u8]);
    #[wasm_bindgen(js_name = linkTo)]
    fn link_to(fragment: &str) -> String;
    fn remember(scene: &str);
    fn recent() -> String;
    #[wasm_bindgen(js_name = setRecent)]
    fn set_recent(text: &str);
    fn copy(text: &str);
    fn paste();
    #[wasm_bindgen(js_name = setTitle)]
    fn set_title(title: &str);
    fn ready(engine: &str);
    fn fail(cause: &str);
    #[wasm_bindgen(js_name = nextTurn)]
    fn next_turn() -> Promise;
}

struct Host;

impl Page for Host {
    fn is_touched(&self) -> bool {
        is_touched()
    }

    fn pick_file(&self, is_for_pixels: bool) {
        pick_file(is_for_pixels);
    }

    fn download(&self, name: &str, bytes: &[u8]) {
        download(name, bytes);
    }

    fn link_to(&self, fragment: &str) -> String {
        link_to(fragment)
    }

    fn remember(&self, scene: &str) {
        remember(scene);
    }

    fn recent(&self) -> String {
        recent()
    }

    fn set_recent(&self, text: &str) {
        set_recent(text);
    }

    fn copy(&self, text: &str) {
        copy(text);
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

    fn fail(&self, cause: &str) {
        fail(cause);
    }
}

pub async fn pause() {
    wasm_bindgen_futures::JsFuture::from(next_turn()).await.ok();
}

/// Takes what the page has for the studio.
#[wasm_bindgen]
pub struct Inbox(EventLoopProxy<Wake>);

#[wasm_bindgen]
impl Inbox {
    /// Starts the studio on `canvas`, with the scene file that was `remembered`, if there is one.
    #[wasm_bindgen(constructor)]
    pub fn new(
        canvas: HtmlCanvasElement,
        remembered: Option<String>,
        is_embedded: bool,
        engine: Option<String>,
    ) -> Result<Self, JsError> {
        std::panic::set_hook(Box::new(|panic| fail(&panic.to_string())));
        let scene = remembered.and_then(|text| Scene::from_toml(&text).ok());
        let document = Document::new(scene.map_or_else(|| Scene::preset("fern"), Ok)?, None, None);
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
        let studio =
            Studio::new(document, choice.clone(), &settings).in_page(Rc::new(Host), is_embedded);
        // The page decides which of the browser's own keys and gestures to keep.
        let window =
            Window::default_attributes().with_canvas(Some(canvas)).with_prevent_default(false);
        let event_loop = EventLoop::with_user_event().build()?;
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

    pub fn message(&self, text: String) {
        self.send(Arrival::Message(text));
    }

    fn send(&self, arrival: Arrival) {
        // Sending fails only once the studio has failed, and said so.
        self.0.send_event(Wake::Arrived(arrival)).ok();
    }
}
