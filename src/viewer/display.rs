//! The connection to the display, and the events that other threads may send to the window.

use super::page::Arrival;
use super::panics;
use crate::error::{Error, Result};
use web_time::Instant;
use winit::error::EventLoopError;
use winit::event_loop::EventLoop;

pub struct Display {
    pub(super) event_loop: EventLoop<Wake>,
}

pub(super) enum Wake {
    RepaintAt(Instant),
    Close,
    #[cfg_attr(not(target_family = "wasm"), expect(dead_code, reason = "only a page sends it"))]
    Arrived(Arrival),
    #[cfg(not(target_family = "wasm"))]
    ScreenReader(egui_winit::accesskit_winit::WindowEvent),
}

impl Display {
    #[cfg_attr(not(feature = "window"), expect(dead_code, reason = "for the desktop window"))]
    pub fn connect() -> Result<Self> {
        let mut builder = EventLoop::with_user_event();
        // The default menu takes Cmd-Q and ends the process. Without it, the key reaches Quit.
        #[cfg(target_os = "macos")]
        winit::platform::macos::EventLoopBuilderExtMacOS::with_default_menu(&mut builder, false);
        let cause = match panics::catch(|| builder.build()) {
            Ok(Ok(event_loop)) => return Ok(Self { event_loop }),
            Ok(Err(error)) => missing_library(&error),
            Err(panic) => Some(panic),
        };
        let cause = cause.map_or("there is no display to open a window on".to_owned(), |cause| {
            format!("cannot open a window: {}", cause.trim_end_matches('.'))
        });
        Err(Error::Window(format!(
            "{cause}; `chaosgame render SCENE -o FILE.png` needs no display"
        )))
    }

    /// Returns a function that closes the window from any thread, without asking the user. Unsaved
    /// work is rescued.
    #[cfg_attr(not(feature = "window"), expect(dead_code, reason = "for the desktop window"))]
    pub fn closer(&self) -> impl Fn() + Send + use<> {
        let proxy = self.event_loop.create_proxy();
        // Sending fails only once the window has closed.
        move || _ = proxy.send_event(Wake::Close)
    }
}

/// winit's error is opaque, and only its `Debug` form says which library it could not load.
fn missing_library(error: &EventLoopError) -> Option<String> {
    let text = format!("{error:?}");
    if text.contains("NoWaylandLib") {
        return Some("libwayland-client could not be loaded".to_owned());
    }
    text.split_once("LibraryOpenError")?.1.split('"').nth(1).map(str::to_owned)
}
