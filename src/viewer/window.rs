//! The event loop: frames when there is something new to show, and points in between.

use super::editor::Document;
use super::live::Live;
use super::screen::Screen;
use super::ui::Studio;
use crate::engine::{Backend, Hardware};
use crate::error::{Error, Result};
use crate::output::save_text;
use crate::render::{EngineChoice, Settings};
use egui::{ViewportCommand, ViewportId};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::time::{Duration, Instant};
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop, EventLoopProxy};
use winit::window::{Fullscreen, Window, WindowId};

/// Input waits for at most one slice of points: a short one while a hand is on the controls.
const BUSY_SLICE: Duration = Duration::from_millis(12);
const IDLE_SLICE: Duration = Duration::from_millis(120);
const BUSY_FOR: Duration = Duration::from_millis(400);
const SHORTEST_FRAME: Duration = Duration::from_millis(8);
/// New points are shown after this many times as long as showing them takes.
const WORK_PER_FRAME: u32 = 8;
const FILE_POLL: Duration = Duration::from_millis(500);
/// This many failures with no good frame between them end the program.
const MAX_FAILURES: u32 = 3;

/// How the window performed.
#[derive(Default)]
pub struct Timings {
    pub hardware: Option<Hardware>,
    /// From taking input to presenting, for each frame that began a dragged picture.
    pub drag_frames: Vec<Duration>,
    /// Of the last picture, drawing included.
    pub points: f64,
    pub points_per_second: f64,
}

/// All that has to be made anew when the device is lost.
struct Graphics {
    live: Live,
    screen: Screen,
    egui: egui_winit::State,
}

struct App {
    studio: Studio,
    settings: Settings,
    choice: EngineChoice,
    proxy: EventLoopProxy<Instant>,
    graphics: Option<Graphics>,
    window: Option<Arc<Window>>,
    last_input: Instant,
    last_frame: Instant,
    next_frame: Option<Instant>,
    next_picture: Instant,
    next_file_poll: Instant,
    is_occluded: bool,
    failures: u32,
    timings: Timings,
    error: Option<Error>,
}

pub fn run(
    document: Document,
    settings: Settings,
    choice: EngineChoice,
    notify: &dyn Fn(&str),
) -> Result<Timings> {
    let no_display = |cause: &str| {
        Error::Window(format!("{cause}; `chaosgame render SCENE -o FILE.png` needs no display"))
    };
    let event_loop = without_panics(|| EventLoop::with_user_event().build())
        .map_err(|cause| no_display(&format!("cannot open a window: {cause}")))?
        .map_err(|_| no_display("there is no display to open a window on"))?;
    let now = Instant::now();
    let mut app = App {
        studio: Studio::new(document, choice.clone(), settings.seed),
        settings,
        choice,
        proxy: event_loop.create_proxy(),
        graphics: None,
        window: None,
        last_input: now,
        last_frame: now,
        next_frame: None,
        next_picture: now,
        next_file_poll: now,
        is_occluded: false,
        failures: 0,
        timings: Timings::default(),
        error: None,
    };
    let ended = without_panics(|| event_loop.run_app(&mut app).map_err(|cause| cause.to_string()))
        .flatten();
    let Some(error) = app
        .error
        .take()
        .or(ended.err().map(|cause| Error::Window(format!("the window failed: {cause}"))))
    else {
        return Ok(app.timings);
    };
    if app.studio.document().has_unsaved_edits() {
        let path =
            std::env::temp_dir().join(format!("chaosgame-rescued-{}.toml", std::process::id()));
        save_text(&path, &app.studio.document().scene.to_toml())?;
        notify(&format!("the unsaved scene is in {}", path.display()));
    }
    Err(error)
}

/// winit panics when a system library is missing, and wgpu and egui when a device is lost.
fn without_panics<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    panic::set_hook(hook);
    result.map_err(|cause| {
        let text = cause
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(cause.downcast_ref::<&str>().copied());
        text.unwrap_or("no reason was given").to_owned()
    })
}

impl App {
    fn open_graphics(&mut self, window: &Arc<Window>) -> Result<()> {
        // The old surface must let go of the window first.
        self.graphics = None;
        let screen = Screen::open(window, self.choice.adapter.as_deref())?;
        let mut live = Live::new(&screen.gpu, &self.choice, &self.settings)?;
        let (context, proxy) = (egui::Context::default(), self.proxy.clone());
        context.set_request_repaint_callback(move |request| {
            // Sending fails only once the window has closed.
            Instant::now().checked_add(request.delay).map(|when| proxy.send_event(when));
        });
        self.studio.attach(&context);
        let longest = screen.gpu.device.limits().max_texture_dimension_2d as usize;
        let egui = egui_winit::State::new(
            context,
            ViewportId::ROOT,
            window,
            Some(window.scale_factor() as f32),
            None,
            Some(longest),
        );
        self.timings.hardware = Some(live.hardware());
        self.graphics = Some(Graphics { live, screen, egui });
        window.request_redraw();
        Ok(())
    }

    /// Runs `work`. If the device fails in it, opens another; the scene is not touched.
    fn guarded(
        &mut self,
        event_loop: &ActiveEventLoop,
        work: impl FnOnce(&mut Self) -> Result<()>,
    ) {
        let done = panic::catch_unwind(AssertUnwindSafe(|| work(self))).unwrap_or_else(|panic| {
            let lost =
                self.graphics.as_ref().and_then(|graphics| graphics.screen.gpu.check().err());
            lost.map_or_else(|| panic::resume_unwind(panic), Err)
        });
        let recovered = done.or_else(|error| {
            self.failures += 1;
            let (Error::Gpu(_), Some(window), true) =
                (&error, self.window.clone(), self.failures <= MAX_FAILURES)
            else {
                return Err(error);
            };
            if self.failures > 1 && self.choice.backend == Backend::Auto {
                self.choice.backend = Backend::Cpu;
            }
            self.studio.tell(format!("{error} It was opened again."));
            self.open_graphics(&window)
        });
        if let Err(error) = recovered {
            self.error = Some(error);
            event_loop.exit();
        }
    }

    fn is_visible(&self) -> bool {
        let has_area =
            |window: &Arc<Window>| window.inner_size().width.min(window.inner_size().height) > 0;
        !self.is_occluded
            && self
                .window
                .as_ref()
                .is_some_and(|window| has_area(window) && window.is_minimized() != Some(true))
    }

    fn frame(&mut self, event_loop: &ActiveEventLoop) -> Result<()> {
        let (true, Some(window), Some(Graphics { live, screen, egui })) =
            (self.is_visible(), &self.window, &mut self.graphics)
        else {
            return Ok(());
        };
        let (start, context) = (Instant::now(), egui.egui_ctx().clone());
        (self.last_frame, self.next_frame) = (start, None);
        let readout = live.readout();
        let mut output = context.run_ui(egui.take_egui_input(window), |ui| {
            self.studio.ui(ui, screen.picture_id, &readout)
        });
        egui.handle_platform_output(window, output.platform_output);
        for command in output
            .viewport_output
            .remove(&ViewportId::ROOT)
            .map_or(Vec::new(), |viewport| viewport.commands)
        {
            match command {
                ViewportCommand::Close => event_loop.exit(),
                ViewportCommand::Title(title) => window.set_title(&title),
                ViewportCommand::Fullscreen(on) => {
                    window.set_fullscreen(on.then_some(Fullscreen::Borderless(None)))
                }
                ViewportCommand::RequestPaste => {
                    self.studio.paste(&egui.clipboard_text().unwrap_or_default())
                }
                _ => {}
            }
        }
        if self.studio.take_device_reset() {
            screen.gpu.device.destroy();
            screen.gpu.wait(None)?;
        }

        let wanted = self.studio.wanted().cloned();
        let began = wanted.as_ref().map_or(Ok(false), |wanted| live.show(wanted))?;
        let with_news =
            start >= self.next_picture || live.is_finished() || !self.studio.is_running();
        let developed = live.size().map_or(Ok(false), |size| {
            live.develop(&self.studio.document().scene, screen.picture(size), with_news)
        })?;
        let shapes = context.tessellate(output.shapes, output.pixels_per_point);
        if screen.paint(window, shapes, output.textures_delta, output.pixels_per_point)? {
            self.failures = 0;
        } else {
            self.next_frame = Some(start + BUSY_FOR / 4);
        }
        if developed {
            // A young picture changes fast, so it is shown again sooner.
            let age = Duration::from_secs_f64(readout.points / readout.points_per_second.max(1.0));
            let wait =
                (WORK_PER_FRAME * start.elapsed()).min(if began { Duration::ZERO } else { age });
            self.next_picture = Instant::now() + wait.max(2 * SHORTEST_FRAME);
        }
        if began {
            // The status bar was drawn for the picture before.
            self.next_frame = Some(self.next_picture);
        }
        if began && wanted.is_some_and(|wanted| wanted.hurried) {
            self.timings.drag_frames.push(start.elapsed());
        }
        (self.timings.points, self.timings.points_per_second) =
            (readout.points, readout.points_per_second);
        Ok(())
    }

    /// Adds points if there is time, and says when to wake.
    fn between_frames(&mut self) -> Result<ControlFlow> {
        let (now, is_visible) = (Instant::now(), self.is_visible());
        if now >= self.next_file_poll {
            self.studio.reload_if_changed();
            self.next_file_poll = now + FILE_POLL;
        }
        let mut wake = self.studio.document().path().map(|_| self.next_file_poll);
        if let (true, Some(window), Some(Graphics { live, .. })) =
            (is_visible, &self.window, &mut self.graphics)
        {
            let has_work = self.studio.is_running() && !live.is_finished();
            let news = live.has_news().then_some(if has_work { self.next_picture } else { now });
            let due = self
                .next_frame
                .into_iter()
                .chain(news)
                .min()
                .map(|due| due.max(self.last_frame + SHORTEST_FRAME));
            if due.is_some_and(|due| due <= now) {
                window.request_redraw();
                // A compositor may hold frames back, and this must not spin meanwhile.
                return Ok(ControlFlow::WaitUntil(now + IDLE_SLICE));
            }
            if has_work {
                let slice =
                    if self.last_input.elapsed() < BUSY_FOR { BUSY_SLICE } else { IDLE_SLICE };
                live.work(self.next_frame.map_or(slice, |due| {
                    slice.min(due.saturating_duration_since(now).max(BUSY_SLICE / 3))
                }))?;
                return Ok(ControlFlow::Poll);
            }
            wake = wake.into_iter().chain(due).min();
        }
        Ok(wake.map_or(ControlFlow::Wait, ControlFlow::WaitUntil))
    }
}

impl ApplicationHandler<Instant> for App {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        let size = winit::dpi::LogicalSize::new(self.settings.width, self.settings.height);
        let attributes = Window::default_attributes().with_title("chaosgame").with_inner_size(size);
        let opened = self
            .window
            .clone()
            .map_or_else(|| event_loop.create_window(attributes).map(Arc::new), Ok);
        self.guarded(event_loop, |app| {
            let window =
                opened.map_err(|cause| Error::Window(format!("cannot open a window: {cause}")))?;
            app.window = Some(window.clone());
            app.open_graphics(&window)
        });
    }

    fn user_event(&mut self, _: &ActiveEventLoop, repaint_at: Instant) {
        self.next_frame = Some(self.next_frame.map_or(repaint_at, |due| due.min(repaint_at)));
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match event {
            WindowEvent::RedrawRequested => {
                return self.guarded(event_loop, |app| app.frame(event_loop));
            }
            WindowEvent::Destroyed => event_loop.exit(),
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
        // The clipboard and the surface must go while the display is still open.
        self.graphics = None;
    }
}
