//! The event loop: frames when there is something new to show, and points in between.

#[cfg(not(target_family = "wasm"))]
use super::desktop::{ScreenReader, rescue};
use super::display::Wake;
use super::failover::Failover;
use super::graphics::Graphics;
use super::page::Arrival;
use super::panics;
use super::screen::PICTURE;
use super::ui::Studio;
use crate::accumulator::Settings;
use crate::engine::gpu::{Awaited, poll_once};
use crate::engine::{Backend, Hardware};
use crate::error::{Error, Result};
use crate::render::{CAN_BLOCK, EngineChoice};
use crate::trace;
use egui::{ViewportCommand, ViewportId};
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;
use web_time::Instant;
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoopProxy};
use winit::window::{Fullscreen, Window, WindowAttributes, WindowId};

/// Input waits for at most one time slice of points, so slices are short just after input.
const BUSY_SLICE: Duration = Duration::from_millis(12);
const IDLE_SLICE: Duration = Duration::from_millis(if CAN_BLOCK { 120 } else { 30 });
const BUSY_FOR: Duration = Duration::from_millis(400);
const SHORTEST_FRAME: Duration = Duration::from_millis(8);
/// How often the device is polled where it cannot be waited for, as in a browser.
const DEVICE_POLL: Duration = Duration::from_millis(2);
const FILE_POLL: Duration = Duration::from_millis(500);

/// How the window performed.
#[derive(Default)]
pub struct WindowTimings {
    pub hardware: Option<Hardware>,
    /// From taking input to presenting, for each frame that began a dragged picture.
    pub drag_frames: Vec<Duration>,
    /// The last picture's points, and their rate with drawing time included.
    pub points: f64,
    pub points_per_second: f64,
}

/// The graphics, what has been ruled out in opening them, and the latest failure.
type Opened = (Result<Graphics>, Failover, Option<Error>);

pub struct App {
    studio: Studio,
    attributes: WindowAttributes,
    settings: Settings,
    #[cfg_attr(not(feature = "window"), expect(dead_code, reason = "for the desktop window"))]
    notify: fn(&str),
    proxy: EventLoopProxy<Wake>,
    failover: Failover,
    graphics: Option<Graphics>,
    /// The graphics while they are being opened, which is asynchronous in a browser.
    opening: Option<Awaited<Opened>>,
    window: Option<Arc<Window>>,
    #[cfg(not(target_family = "wasm"))]
    screen_reader: Option<ScreenReader>,
    /// Input that waits for the next frame, which may be on another device.
    held_events: Vec<egui::Event>,
    last_input: Instant,
    last_frame: Instant,
    next_frame: Option<Instant>,
    next_file_poll: Instant,
    is_occluded: bool,
    /// The window's last size, in points, while it was neither maximised nor full screen.
    plain_size: Option<[f64; 2]>,
    is_maximized: bool,
    /// True if unsaved work needs no rescue: the user has discarded it, or it has been rescued.
    is_work_settled: bool,
    timings: WindowTimings,
    error: Option<Error>,
}

fn window_failure(cause: String) -> Error {
    Error::Window(format!("the window failed: {cause}"))
}

impl App {
    pub(super) fn new(
        (studio, attributes): (Studio, WindowAttributes),
        settings: Settings,
        choice: EngineChoice,
        proxy: EventLoopProxy<Wake>,
        notify: fn(&str),
    ) -> Self {
        let now = Instant::now();
        Self {
            studio,
            attributes,
            failover: Failover::new(choice),
            settings,
            notify,
            proxy,
            graphics: None,
            opening: None,
            window: None,
            #[cfg(not(target_family = "wasm"))]
            screen_reader: None,
            held_events: Vec::new(),
            last_input: now,
            last_frame: now,
            next_frame: None,
            next_file_poll: now,
            is_occluded: false,
            plain_size: None,
            is_maximized: false,
            is_work_settled: false,
            timings: WindowTimings::default(),
            error: None,
        }
    }

    /// Opens a new device in place of the current one. The user is told of any earlier `failure`.
    fn open_graphics(&mut self, mut failure: Option<Error>) -> Result<()> {
        // The old surface must let go of the window first.
        self.close_graphics();
        let Some(window) = self.window.clone() else { return Ok(()) };
        let (settings, mut failover) = (self.settings.clone(), self.failover.clone());
        self.opening = Some(Box::pin(async move {
            let opened = Graphics::open(&window, &settings, &mut failover, &mut failure).await;
            (opened, failover, failure)
        }));
        self.take_graphics()
    }

    /// Installs the graphics that `open_graphics` began, if they have finished opening.
    fn take_graphics(&mut self) -> Result<()> {
        let (Some(window), Some(Poll::Ready((opened, failover, failure)))) =
            (&self.window, self.opening.as_mut().map(poll_once))
        else {
            return Ok(());
        };
        (self.opening, self.failover) = (None, failover);
        let mut graphics = opened?;
        let (context, proxy) = (graphics.egui.egui_ctx(), self.proxy.clone());
        context.set_request_repaint_callback(move |request| {
            let when = Instant::now().checked_add(request.delay);
            // Sending fails only once the window has closed.
            when.map(|when| proxy.send_event(Wake::RepaintAt(when)));
        });
        self.studio.attach(context);
        let hardware = graphics.live.hardware();
        let has_failed = failure.is_some();
        if let Some(failure) = failure {
            let failure = failure.to_string();
            let cause = format!("{}. Going on with {hardware}", failure.trim_end_matches('.'));
            self.studio.fail("The device was lost", cause);
        }
        if let Some(page) = self.studio.page().cloned() {
            page.ready(hardware.backend.name());
            let is_auto = self.failover.choice.backend == Backend::Auto;
            if !has_failed && is_auto && hardware.backend == Backend::Cpu {
                self.studio
                    .tell("This browser offers no WebGPU on a graphics card, so the slower CPU engine is used.");
            }
        }
        (self.timings.hardware, self.graphics) = (Some(hardware), Some(graphics));
        window.request_redraw();
        Ok(())
    }

    fn close_graphics(&mut self) {
        let unread = self.graphics.iter_mut().map(|graphics| graphics.egui.egui_input_mut());
        self.held_events.extend(unread.flat_map(|input| input.events.drain(..)));
        // wgpu may panic in freeing a lost device, and nothing more is wanted of it.
        panics::catch(|| drop(self.graphics.take())).ok();
    }

    /// Runs `work`. If the device fails in it, opens another; the scene is not touched.
    fn guarded(
        &mut self,
        event_loop: &ActiveEventLoop,
        work: impl FnOnce(&mut Self) -> Result<()>,
    ) {
        if event_loop.exiting() {
            return;
        }
        let done = panics::catch(|| work(self)).unwrap_or_else(|panic| {
            let lost =
                self.graphics.as_ref().and_then(|graphics| graphics.screen.gpu.check().err());
            Err(lost.unwrap_or_else(|| window_failure(panic)))
        });
        let recovered = done.or_else(|error| {
            let (Error::Gpu(_), Some(graphics)) = (&error, &self.graphics) else {
                return Err(error);
            };
            self.failover.count_loss(graphics.setup.clone(), Instant::now());
            self.open_graphics(Some(error))
        });
        if let Err(error) = recovered {
            self.studio.page().inspect(|page| page.fail(&error));
            self.error = Some(error);
            event_loop.exit();
        }
    }

    /// The result, once the event loop has ended. `failure` is the loop's own error, if any.
    #[cfg(not(target_family = "wasm"))]
    pub(super) fn outcome(mut self, failure: Option<String>) -> Result<WindowTimings> {
        // A loop that fails may not get as far as `exiting`.
        self.rescue_work();
        self.error.or(failure.map(window_failure)).map_or(Ok(self.timings), Err)
    }

    /// Writes unsaved work to a rescue file. A page needs none: it stores its work as it goes.
    #[cfg(not(target_family = "wasm"))]
    fn rescue_work(&mut self) {
        if std::mem::replace(&mut self.is_work_settled, true) {
            return;
        }
        self.studio.keep_work();
        let document = self.studio.document();
        if document.has_unsaved_edits() {
            (self.notify)(&rescue(&document.whole(), &[std::env::temp_dir(), ".".into()]));
        }
    }

    fn create_window(&mut self, event_loop: &ActiveEventLoop) -> Result<()> {
        let is_desktop = self.studio.page().is_none();
        let window = event_loop.create_window(self.attributes.clone().with_visible(!is_desktop));
        let window =
            window.map_err(|cause| Error::Window(format!("cannot open a window: {cause}")))?;
        #[cfg(not(target_family = "wasm"))]
        self.screen_reader.replace(ScreenReader::new(event_loop, &window, self.proxy.clone()));
        self.window.insert(Arc::new(window)).set_visible(true);
        Ok(())
    }

    fn is_visible(&self) -> bool {
        let Some(window) = &self.window else { return false };
        let has_area = window.inner_size().width.min(window.inner_size().height) > 0;
        !self.is_occluded && has_area && window.is_minimized() != Some(true)
    }

    fn frame(&mut self, event_loop: &ActiveEventLoop) -> Result<()> {
        let (true, Some(window), Some(Graphics { live, screen, egui, .. })) =
            (self.is_visible(), &self.window, &mut self.graphics)
        else {
            return Ok(());
        };
        let _span = trace::span("frame");
        let (start, context) = (Instant::now(), egui.egui_ctx().clone());
        (self.last_frame, self.next_frame) = (start, None);
        let readout = live.readout();
        let (page, mut input) = (self.studio.page().cloned(), egui.take_egui_input(window));
        input.events.splice(..0, self.held_events.drain(..));
        self.held_events = super::input::prepare(&mut input.events, page.is_some());
        if !self.held_events.is_empty() {
            context.request_repaint();
        }
        #[cfg(not(target_family = "wasm"))]
        self.screen_reader.iter_mut().for_each(|reader| reader.before_frame(&context, &mut input));
        let mut output = context.run_ui(input, |ui| self.studio.ui(ui, PICTURE, &readout));
        #[cfg(not(target_family = "wasm"))]
        self.screen_reader
            .iter_mut()
            .for_each(|reader| reader.after_frame(&mut output.platform_output));
        for command in &output.platform_output.commands {
            if let (Some(page), egui::OutputCommand::CopyText(text)) = (&page, command) {
                page.copy(text, "");
            }
        }
        screen.update_textures(output.textures_delta);
        egui.handle_platform_output(window, output.platform_output);
        let viewport = output.viewport_output.remove(&ViewportId::ROOT);
        for command in viewport.into_iter().flat_map(|viewport| viewport.commands) {
            match command {
                // The studio has already asked the user about any unsaved work.
                ViewportCommand::Close => {
                    self.is_work_settled = true;
                    self.studio.let_work_go();
                    event_loop.exit();
                }
                ViewportCommand::Title(title) => match &page {
                    Some(page) => page.set_title(&title),
                    None => window.set_title(&title),
                },
                ViewportCommand::Fullscreen(on) => {
                    window.set_fullscreen(on.then_some(Fullscreen::Borderless(None)))
                }
                ViewportCommand::RequestPaste => match &page {
                    Some(page) => page.paste(),
                    None => self
                        .studio
                        .receive(Arrival::Text(egui.clipboard_text().unwrap_or_default())),
                },
                _ => {}
            }
        }
        if self.studio.take_device_reset() {
            self.studio.tell("The graphics device was opened again.");
            return self.open_graphics(None);
        }

        let (wanted, scene) = (self.studio.wanted(), self.studio.shown_scene());
        let began = wanted.map_or(Ok(false), |wanted| live.show(wanted, scene))?;
        let drawing = Instant::now();
        let has_news = live.take_news().map(|news| screen.show(news)).is_some();
        let shapes = context.tessellate(output.shapes, output.pixels_per_point);
        if !screen.paint(window, shapes, output.pixels_per_point)? {
            self.next_frame = Some(start + BUSY_FOR / 4);
        }
        if has_news {
            live.note_frame(drawing.elapsed());
        }
        if began && has_news && wanted.is_some_and(|wanted| wanted.hurried) {
            self.timings.drag_frames.push(start.elapsed());
        }
        if began {
            // The status bar was drawn for the picture before.
            self.next_frame = Some(Instant::now() + 2 * SHORTEST_FRAME);
        }
        (self.timings.points, self.timings.points_per_second) =
            (readout.points, readout.points_per_second);
        Ok(())
    }

    /// Adds points if there is time, and says when to wake.
    fn between_frames(&mut self) -> Result<ControlFlow> {
        self.take_graphics()?;
        let (now, is_visible) = (Instant::now(), self.is_visible());
        if self.opening.is_some() {
            return Ok(ControlFlow::WaitUntil(now + DEVICE_POLL));
        }
        if now >= self.next_file_poll {
            self.studio.reload_if_changed();
            // A hidden window has no frames, and its queue of exports must still move.
            self.studio.advance_exports();
            self.next_file_poll = now + FILE_POLL;
        }
        let polls = self.studio.document().path().is_some() || self.studio.is_exporting();
        let mut wake = polls.then_some(self.next_file_poll);
        if let (true, Some(window), Some(Graphics { live, .. })) =
            (is_visible, &self.window, &mut self.graphics)
        {
            let is_running = self.studio.is_running();
            let news = live.has_news().then_some(now);
            let due = self.next_frame.into_iter().chain(news).min();
            let due = due.map(|due| due.max(self.last_frame + SHORTEST_FRAME));
            if due.is_some_and(|due| due <= now) {
                window.request_redraw();
                // A compositor may hold frames back, and this must not spin meanwhile.
                return Ok(ControlFlow::WaitUntil(now + IDLE_SLICE));
            }
            let rest = live.rests_until().filter(|&end| end > now);
            if rest.is_none() && live.has_work(is_running) {
                let slice =
                    if self.last_input.elapsed() < BUSY_FOR { BUSY_SLICE } else { IDLE_SLICE };
                let until = |due: Instant| due.saturating_duration_since(now).max(BUSY_SLICE / 3);
                let waits =
                    live.work(due.map_or(slice, |due| slice.min(until(due))), is_running)?;
                return Ok(if waits {
                    ControlFlow::WaitUntil(now + DEVICE_POLL)
                } else {
                    ControlFlow::Poll
                });
            }
            wake = wake.into_iter().chain(due).chain(rest).min();
        }
        Ok(wake.map_or(ControlFlow::Wait, ControlFlow::WaitUntil))
    }
}

impl ApplicationHandler<Wake> for App {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        self.guarded(event_loop, |app| {
            if app.window.is_none() {
                app.create_window(event_loop)?;
            }
            app.open_graphics(None)
        });
    }

    fn user_event(&mut self, event_loop: &ActiveEventLoop, wake: Wake) {
        match wake {
            Wake::RepaintAt(when) => {
                self.next_frame = Some(self.next_frame.map_or(when, |due| due.min(when)))
            }
            Wake::Close => event_loop.exit(),
            Wake::Arrived(arrival) => self.studio.receive(arrival),
            #[cfg(not(target_family = "wasm"))]
            Wake::ScreenReader(request) => {
                if let Some(reader) = &mut self.screen_reader {
                    reader.hear(request);
                }
                self.next_frame = Some(Instant::now());
            }
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        #[cfg(not(target_family = "wasm"))]
        if let (Some(window), Some(reader)) = (&self.window, &mut self.screen_reader) {
            reader.follow(window, &event);
        }
        match event {
            WindowEvent::RedrawRequested => {
                return self.guarded(event_loop, |app| app.frame(event_loop));
            }
            WindowEvent::Destroyed => event_loop.exit(),
            WindowEvent::Resized(size) if size.width > 0 && size.height > 0 => {
                if let Some(window) =
                    self.window.as_ref().filter(|window| window.fullscreen().is_none())
                {
                    self.is_maximized = window.is_maximized();
                    let points = size.to_logical::<f64>(window.scale_factor()).into();
                    self.plain_size =
                        if self.is_maximized { self.plain_size } else { Some(points) };
                }
            }
            WindowEvent::CloseRequested if self.studio.may_close() => event_loop.exit(),
            WindowEvent::Occluded(is_occluded) => self.is_occluded = is_occluded,
            _ => {}
        }
        if let (Some(window), Some(graphics)) = (&self.window, &mut self.graphics)
            && graphics.egui.on_window_event(window, &event).repaint
        {
            self.last_input = Instant::now();
            self.next_frame = Some(self.last_input);
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        self.guarded(event_loop, |app| {
            app.between_frames().map(|flow| event_loop.set_control_flow(flow))
        });
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // On macOS, the Dock's Quit and logging off end the process as soon as this returns.
        #[cfg(not(target_family = "wasm"))]
        self.rescue_work();
        self.studio.cancel_export();
        if self.studio.page().is_none() {
            self.studio.note_window(self.plain_size, self.is_maximized);
        }
        // The clipboard and the surface must go while the display is still open.
        self.close_graphics();
    }
}
