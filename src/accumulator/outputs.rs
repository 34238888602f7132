//! What to make of the points.

use crate::error::{Error, Result};
use crate::film::Depth;
use crate::plan::Size;

/// What to make of the points. The default only counts them.
#[derive(Clone, Debug, Default)]
pub struct Outputs {
    pub(crate) depth: Option<Depth>,
    pub(crate) density: bool,
    pub(crate) texture: Option<wgpu::Texture>,
    /// Summing the hits is one more look at every cell, which a live view can do without.
    pub(crate) skips_hits: bool,
    /// The picture is submitted right behind its last walk, which saves a round trip to the device.
    /// The time for walking then cannot be told from the time for developing.
    pub(crate) is_urgent: bool,
}

impl Outputs {
    /// Pixels of this depth.
    pub fn pixels(depth: Depth) -> Self {
        Self { depth: Some(depth), ..Self::default() }
    }

    /// The hits in each pixel, with no filter or tone.
    pub fn density() -> Self {
        Self::default().with_density()
    }

    /// Adds the hits in each pixel to what is asked for.
    pub fn with_density(self) -> Self {
        Self { density: true, ..self }
    }

    /// Pixels that never leave the accumulator's device: sRGB with straight alpha. The texture has
    /// the image's size, the usage `COPY_DST`, and the format `Rgba8Unorm` or `Rgba8UnormSrgb`.
    pub fn texture(texture: &wgpu::Texture) -> Self {
        Self { texture: Some(texture.clone()), ..Self::pixels(Depth::Eight) }
    }

    /// `can_draw` says whether all the totals are on a device at once.
    pub(super) fn check(&self, size: Size, can_draw: bool) -> Result<()> {
        let Some(texture) = &self.texture else { return Ok(()) };
        let extent =
            wgpu::Extent3d { width: size.width, height: size.height, depth_or_array_layers: 1 };
        let faults = [
            (!can_draw, "the GPU engine, with the whole image on its device".to_owned()),
            (self.density, "a request of its own, without the density".to_owned()),
            (texture.size() != extent, format!("to be {size}, with one layer")),
            (texture.sample_count() != 1, "to have one sample a pixel".to_owned()),
            (
                texture.format().remove_srgb_suffix() != wgpu::TextureFormat::Rgba8Unorm,
                "the format Rgba8Unorm or Rgba8UnormSrgb".to_owned(),
            ),
            (
                !texture.usage().contains(wgpu::TextureUsages::COPY_DST),
                "the usage COPY_DST".to_owned(),
            ),
        ];
        let fault = faults.into_iter().find(|(is_at_fault, _)| *is_at_fault);
        fault.map_or(Ok(()), |(_, need)| Err(Error::Settings(format!("the texture needs {need}"))))
    }
}
