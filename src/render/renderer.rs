//! The public way from a scene to an image in memory.

use super::{EngineChoice, Outputs, Rig, Settings, append};
use crate::engine::Backend;
use crate::error::{Error, Result};
use crate::output::save_png;
use crate::plan::Size;
use crate::scene::Scene;
use std::path::Path;

/// An engine, ready to render one scene after another.
pub struct Renderer {
    pub(crate) rig: Rig,
}

/// A finished picture.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Image {
    /// In pixels.
    pub width: u32,
    /// In pixels.
    pub height: u32,
    /// sRGB with straight alpha, four bytes a pixel, top row first.
    pub rgba: Vec<u8>,
    /// The walker steps that were plotted.
    pub points: u64,
    /// Those that landed in the image.
    pub hits: u64,
}

impl Renderer {
    /// Opens the engine that `backend` names, on all cores or the best adapter.
    pub fn new(backend: Backend) -> Result<Self> {
        Rig::open(EngineChoice { backend, ..EngineChoice::default() }).map(|rig| Self { rig })
    }

    /// The engine in use: [`Backend::Gpu`] or [`Backend::Cpu`].
    pub fn backend(&self) -> Backend {
        self.rig.engine.hardware().backend
    }

    /// Renders `scene` into memory.
    pub fn render(&mut self, scene: &Scene, settings: &Settings) -> Result<Image> {
        self.rig.render(scene, settings)
    }

    /// The number of points that land in each pixel, top row first, with no filter or tone.
    pub fn count(&mut self, scene: &Scene, settings: &Settings) -> Result<Vec<u64>> {
        let mut hits = Vec::new();
        let rows = &mut |rows: &[u64]| append(&mut hits, rows);
        self.rig.stream(
            scene,
            settings,
            Outputs { pixel_hits: Some(rows), ..Outputs::default() },
        )?;
        Ok(hits)
    }
}

impl Rig {
    pub fn render(&mut self, scene: &Scene, settings: &Settings) -> Result<Image> {
        let mut rgba = Vec::new();
        let pixels = &mut |rows: &[u8]| append(&mut rgba, rows);
        let report =
            self.stream(scene, settings, Outputs { pixels: Some(pixels), ..Outputs::default() })?;
        let Settings { width, height, .. } = *settings;
        Ok(Image { width, height, rgba, points: report.points, hits: report.hits })
    }
}

impl Image {
    /// Writes a PNG. An earlier file at `path` is replaced only once the new one is whole.
    pub fn save_png(&self, path: impl AsRef<Path>) -> Result<()> {
        let size = Size::new(self.width, self.height)?;
        if self.rgba.len() as u64 != 4 * size.pixels() {
            return Err(Error::Settings(format!(
                "{} bytes are not a {size} image",
                self.rgba.len()
            )));
        }
        let transparent = self.rgba.iter().skip(3).step_by(4).any(|&alpha| alpha < u8::MAX);
        save_png(path.as_ref(), size, transparent, &self.rgba)
    }
}
