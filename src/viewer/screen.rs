//! The window's surface and device, and the textures that it shows.

use super::painter::Painter;
use super::picture::News;
use super::ui::PANEL_COLOR;
use crate::engine::gpu::{Gpu, adapters};
use crate::error::{Error, Result};
use egui_wgpu::{Renderer, RendererOptions, ScreenDescriptor};
use std::sync::Arc;
use wgpu::{CurrentSurfaceTexture, PresentMode};
use winit::window::Window;

/// The picture's id in egui, which stays the same when its texture is replaced.
pub const PICTURE: egui::TextureId = egui::TextureId::User(0);

pub struct Screen {
    pub gpu: Gpu,
    picture: Option<wgpu::Texture>,
    surface: wgpu::Surface<'static>,
    config: wgpu::SurfaceConfiguration,
    is_configured: bool,
    /// egui's renderer, used only to manage its textures.
    renderer: Renderer,
    /// Textures to free after the next frame, which may still use them.
    retired_textures: Vec<egui::TextureId>,
    painter: Painter,
}

/// A new surface for `window`, and the adapters that can draw on it: at least one, the best first.
pub async fn surface_and_adapters(
    window: &Arc<Window>,
) -> Result<(wgpu::Surface<'static>, Vec<wgpu::Adapter>)> {
    let with = async |backends| {
        let descriptor =
            wgpu::InstanceDescriptor::new_with_display_handle(Box::new(window.clone()));
        let instance = adapters::instance_of(descriptor, backends);
        let mut found = adapters::list_all(&instance).await;
        let is_webgl = cfg!(target_family = "wasm") && backends == wgpu::Backends::GL;
        // A canvas that has once been asked for WebGPU has no WebGL.
        if found.is_empty() && !is_webgl {
            return None;
        }
        let surface = instance.create_surface(window.clone()).ok()?;
        if is_webgl {
            found.extend(adapters::the_browsers(&instance, Some(&surface)).await);
        }
        found.retain(|adapter| adapter.is_surface_supported(&surface));
        (!found.is_empty()).then_some((surface, found))
    };
    // OpenGL is not even loaded where there is something better.
    for backends in [wgpu::Backends::PRIMARY, wgpu::Backends::GL] {
        if let Some(found) = with(backends).await {
            return Ok(found);
        }
    }
    Err(Error::NoAdapter(String::from(if cfg!(target_family = "wasm") {
        "this browser offers neither WebGPU nor WebGL 2"
    } else {
        "the window needs a Vulkan, Metal, DirectX 12 or OpenGL driver (on Debian, \
         mesa-vulkan-drivers); `chaosgame render` needs none"
    })))
}

/// Waiting for the display would leave the walkers idle, so frames are paced by the caller.
/// Mailbox neither waits nor tears.
fn present_mode(offered: &[PresentMode]) -> PresentMode {
    if offered.contains(&PresentMode::Mailbox) {
        PresentMode::Mailbox
    } else {
        PresentMode::AutoNoVsync
    }
}

impl Screen {
    /// `gpu` must have been opened on `adapter`.
    pub fn new(surface: wgpu::Surface<'static>, adapter: &wgpu::Adapter, gpu: Gpu) -> Result<Self> {
        let unusable = || Error::Window(format!("{} cannot draw in this window", gpu.hardware));
        let offered = surface.get_capabilities(adapter);
        let format =
            egui_wgpu::preferred_framebuffer_format(&offered.formats).map_err(|_| unusable())?;
        let defaults = surface.get_default_config(adapter, 1, 1).ok_or_else(unusable)?;
        let present_mode = present_mode(&offered.present_modes);
        let config = wgpu::SurfaceConfiguration { format, present_mode, ..defaults };
        let renderer = Renderer::new(&gpu.device, format, RendererOptions::default());
        let painter = Painter::new(&gpu.device, format);
        Ok(Self {
            gpu,
            picture: None,
            surface,
            config,
            is_configured: false,
            renderer,
            retired_textures: Vec::new(),
            painter,
        })
    }

    /// Makes `news` the texture that [`PICTURE`] refers to.
    pub fn show(&mut self, news: News) {
        news.put_in(&mut self.picture, &self.gpu);
    }

    /// Call before anything that may fail: a debug build panics if `textures` is dropped unapplied.
    pub fn update_textures(&mut self, mut textures: egui::TexturesDelta) {
        self.retired_textures.extend(textures.free.drain());
        for (id, deltas) in textures.set.drain() {
            deltas.iter().for_each(|delta| {
                self.renderer.update_texture(&self.gpu.device, &self.gpu.queue, id, delta)
            });
        }
    }

    /// Draws one frame. Returns false if it could not, and should be retried.
    pub fn paint(
        &mut self,
        window: &Window,
        shapes: Vec<egui::ClippedPrimitive>,
        pixels_per_point: f32,
    ) -> Result<bool> {
        self.gpu.check()?;
        let longest = self.gpu.device.limits().max_texture_dimension_2d;
        let size = [window.inner_size().width, window.inner_size().height]
            .map(|side| side.clamp(1, longest));
        if !self.is_configured || size != [self.config.width, self.config.height] {
            [self.config.width, self.config.height] = size;
            self.surface.configure(&self.gpu.device, &self.config);
            self.gpu.check()?;
        }
        let acquired = self.surface.get_current_texture();
        self.is_configured = !matches!(
            acquired,
            CurrentSurfaceTexture::Suboptimal(_) | CurrentSurfaceTexture::Outdated
        );
        let painted = match acquired {
            CurrentSurfaceTexture::Success(target) | CurrentSurfaceTexture::Suboptimal(target) => {
                let screen = ScreenDescriptor { size_in_pixels: size, pixels_per_point };
                self.draw(&target.texture, shapes, &screen);
                window.pre_present_notify();
                self.gpu.queue.present(target);
                true
            }
            CurrentSurfaceTexture::Occluded => true,
            CurrentSurfaceTexture::Timeout | CurrentSurfaceTexture::Outdated => false,
            CurrentSurfaceTexture::Lost | CurrentSurfaceTexture::Validation => {
                return Err(Error::Gpu("the window's surface was lost".to_owned()));
            }
        };
        self.retired_textures.drain(..).for_each(|id| self.renderer.free_texture(&id));
        self.gpu.check().map(|()| painted)
    }

    fn draw(
        &mut self,
        target: &wgpu::Texture,
        shapes: Vec<egui::ClippedPrimitive>,
        screen: &ScreenDescriptor,
    ) {
        let (gpu, view) = (&self.gpu, target.create_view(&Default::default()));
        let [r, g, b, a] = match self.config.format.is_srgb() {
            true => egui::Rgba::from(PANEL_COLOR).to_array(),
            false => PANEL_COLOR.to_normalized_gamma_f32(),
        }
        .map(f64::from);
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        let load = wgpu::LoadOp::Clear(wgpu::Color { r, g, b, a });
        let attachment = wgpu::RenderPassColorAttachment {
            view: &view,
            depth_slice: None,
            resolve_target: None,
            ops: wgpu::Operations { load, store: wgpu::StoreOp::Store },
        };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(attachment)],
            ..Default::default()
        });
        self.painter.draw(&mut pass, (shapes, screen), (&self.renderer, self.picture.as_ref()));
        drop(pass);
        gpu.queue.submit([encoder.finish()]);
    }
}
