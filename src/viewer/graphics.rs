//! The window's device and all that lives on it, opened on the best adapter that works.

use super::failover::{Candidate, Failover, Setup};
use super::live::Live;
use super::panics;
use super::screen::{self, Screen};
use crate::accumulator::Settings;
use crate::engine::gpu::{Gpu, adapters};
use crate::error::{Error, Result};
use crate::render::EngineChoice;
use std::sync::Arc;
use winit::window::Window;

/// Everything that must be recreated when the device is lost.
pub struct Graphics {
    pub live: Live,
    pub screen: Screen,
    pub egui: egui_winit::State,
    pub setup: Setup,
}

impl Graphics {
    /// Tries the setups that `failover` offers until one opens. `failure` holds the latest error,
    /// and is updated after each failed attempt.
    pub async fn open(
        window: &Arc<Window>,
        settings: &Settings,
        failover: &mut Failover,
        failure: &mut Option<Error>,
    ) -> Result<Self> {
        let choice = &failover.choice.clone();
        loop {
            let (surface, found) = screen::surface_and_adapters(window).await?;
            let candidates: Vec<_> = found.iter().map(candidate).collect();
            let Some((index, setup)) = failover.choose(&candidates) else {
                // `pick` returns the error for an adapter name that matches nothing.
                let adapter = adapters::pick(found, choice.adapter.as_deref())?;
                if failure.is_none() && !adapters::can_play(&adapter) {
                    return Err(Error::NoAdapter(format!(
                        "{} can only draw: the GPU engine needs a Vulkan, Metal or DirectX 12 \
                         driver; leave out `--backend gpu`",
                        adapter.get_info().name
                    )));
                }
                return Err(nothing_left(choice, failure.take()));
            };
            let gpu = Gpu::open(&found[index]).await;
            let opened = panics::catch(|| {
                let screen = Screen::new(surface, &found[index], gpu?)?;
                let choice = EngineChoice { backend: setup.backend, ..choice.clone() };
                let live = Live::new(&screen.gpu, &choice, settings)?;
                screen.gpu.check().map(|()| (screen, live))
            });
            match opened.unwrap_or_else(|panic| Err(Error::Gpu(panic))) {
                Ok((screen, live)) => {
                    let egui = egui_winit::State::new(
                        egui::Context::default(),
                        egui::ViewportId::ROOT,
                        window,
                        Some(window.scale_factor() as f32),
                        None,
                        Some(screen.gpu.device.limits().max_texture_dimension_2d as usize),
                    );
                    return Ok(Self { live, screen, egui, setup });
                }
                Err(error @ (Error::Gpu(_) | Error::Window(_))) => *failure = Some(error),
                Err(error) => return Err(error),
            }
            failover.rule_out(setup);
        }
    }
}

fn candidate(adapter: &wgpu::Adapter) -> Candidate {
    Candidate {
        id: format!("{:?}", adapter.get_info()),
        hardware: adapters::describe(adapter),
        can_play: adapters::can_play(adapter),
    }
}

fn nothing_left(choice: &EngineChoice, failure: Option<Error>) -> Error {
    let named = choice.adapter.as_ref().map(|name| format!(" named like `{name}`"));
    let last = failure.map(|failure| format!(" (last, {failure})"));
    Error::Window(format!(
        "the window gave up: every adapter{} failed to open or kept failing{}; \
         `chaosgame render --backend cpu` needs none",
        named.unwrap_or_default(),
        last.unwrap_or_default()
    ))
}
