//! The controls as screen readers see them, through AccessKit.

use crate::viewer::display::Wake;
use egui::{Context, PlatformOutput, RawInput};
use egui_winit::accesskit_winit::{Adapter, Event, WindowEvent as Request};
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoopProxy};
use winit::window::Window;

/// The AccessKit adapter. It lasts as long as the window; egui's state is remade with each device.
pub struct ScreenReader {
    adapter: Adapter,
    is_listening: bool,
    actions: Vec<egui::Event>,
}

impl From<Event> for Wake {
    fn from(event: Event) -> Self {
        Self::ScreenReader(event.window_event)
    }
}

impl ScreenReader {
    /// `window` must not have been shown yet.
    pub fn new(event_loop: &ActiveEventLoop, window: &Window, proxy: EventLoopProxy<Wake>) -> Self {
        let adapter = Adapter::with_event_loop_proxy(event_loop, window, proxy);
        Self { adapter, is_listening: false, actions: Vec::new() }
    }

    pub fn hear(&mut self, request: Request) {
        match request {
            Request::InitialTreeRequested => self.is_listening = true,
            Request::AccessibilityDeactivated => self.is_listening = false,
            Request::ActionRequested(action) => {
                self.actions.push(egui::Event::AccessKitActionRequest(action))
            }
        }
    }

    pub fn follow(&mut self, window: &Window, event: &WindowEvent) {
        self.adapter.process_event(window, event);
    }

    pub fn before_frame(&mut self, context: &Context, input: &mut RawInput) {
        if self.is_listening {
            context.enable_accesskit()
        } else {
            context.disable_accesskit()
        }
        input.events.append(&mut self.actions);
    }

    pub fn after_frame(&mut self, output: &mut PlatformOutput) {
        if let Some(update) = output.accesskit_update.take() {
            self.adapter.update_if_active(|| update);
        }
    }
}
