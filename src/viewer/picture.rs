//! The picture on the window's device.
//!
//! A software adapter takes a quarter of a frame to draw it texel by texel. So there, where it can
//! be, it is kept in the surface's own format and copied into place.

use super::painter::is_untinted;
use crate::engine::gpu::Gpu;
use crate::plan::Size;
use egui::epaint::Primitive;
use egui::{ClippedPrimitive, Rect, TextureId, Vec2};
use egui_wgpu::ScreenDescriptor;
use wgpu::{Texture, TextureFormat, TextureUsages};

/// What the surfaces of software adapters have.
const COPIED_FORMAT: TextureFormat = TextureFormat::Bgra8Unorm;

/// A new picture, already sRGB-encoded, which is what egui expects.
pub enum News {
    Texture(Texture),
    Pixels { size: Size, rgba: Vec<u8>, is_opaque: bool },
}

pub struct PictureTexture {
    texture: Option<Texture>,
    may_copy: bool,
}

/// The whole picture, and the pixel of the surface where its corner goes.
pub struct Blit<'a>(&'a Texture, wgpu::Origin3d);

/// Replaces `texture` unless it has this size and format.
pub fn fit<'a>(
    texture: &'a mut Option<Texture>,
    gpu: &Gpu,
    Size { width, height }: Size,
    format: TextureFormat,
) -> &'a Texture {
    let size = wgpu::Extent3d { width, height, depth_or_array_layers: 1 };
    texture.take_if(|own| (own.size(), own.format()) != (size, format));
    texture.get_or_insert_with(|| {
        gpu.device.create_texture(&wgpu::TextureDescriptor {
            label: Some("picture"),
            size,
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: TextureUsages::TEXTURE_BINDING
                | TextureUsages::COPY_DST
                | TextureUsages::COPY_SRC,
            view_formats: &[],
        })
    })
}

impl PictureTexture {
    /// For a surface that has this format, and offers these usages.
    pub fn new(gpu: &Gpu, format: TextureFormat, usages: TextureUsages) -> Self {
        let can_copy = format == COPIED_FORMAT && usages.contains(TextureUsages::COPY_DST);
        Self { texture: None, may_copy: can_copy && gpu.hardware.is_software_adapter }
    }

    pub fn surface_usage(&self) -> TextureUsages {
        if self.may_copy { TextureUsages::COPY_DST } else { TextureUsages::empty() }
    }

    pub fn texture(&self) -> Option<&Texture> {
        self.texture.as_ref()
    }

    pub fn take_in(&mut self, gpu: &Gpu, news: News) {
        let (size, mut pixels, is_opaque) = match news {
            News::Texture(texture) => return self.texture = Some(texture),
            News::Pixels { size, rgba, is_opaque } => (size, rgba, is_opaque),
        };
        let mut format = TextureFormat::Rgba8Unorm;
        if self.may_copy && is_opaque {
            format = COPIED_FORMAT;
            swap_red_and_blue(&mut pixels);
        }
        let texture = fit(&mut self.texture, gpu, size, format);
        let bytes_per_row = Some(4 * size.width);
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() };
        gpu.queue.write_texture(texture.as_image_copy(), &pixels, layout, texture.size());
    }

    /// The place among `shapes` of one that a copy can stand for: all of the picture, as it is.
    pub fn copyable_among(
        &self,
        shapes: &[ClippedPrimitive],
        screen: &ScreenDescriptor,
    ) -> Option<(usize, Blit<'_>)> {
        let texture = self.texture().filter(|own| own.format() == COPIED_FORMAT)?;
        let size = [texture.width(), texture.height()];
        shapes.iter().enumerate().find_map(|(place, shape)| {
            let [x, y] = corner_of_whole_picture(shape, size, screen)?;
            Some((place, Blit(texture, wgpu::Origin3d { x, y, z: 0 })))
        })
    }
}

impl Blit<'_> {
    pub fn encode(self, encoder: &mut wgpu::CommandEncoder, surface: &Texture) {
        let Self(picture, origin) = self;
        let to = wgpu::TexelCopyTextureInfo { origin, ..surface.as_image_copy() };
        encoder.copy_texture_to_texture(picture.as_image_copy(), to, picture.size());
    }
}

/// In whole words, which the compiler turns into vectors.
fn swap_red_and_blue(pixels: &mut [u8]) {
    for pixel in pixels.as_chunks_mut().0 {
        let word = u32::from_le_bytes(*pixel);
        *pixel = (word & 0xff00_ff00 | (word & 0x00ff_00ff).rotate_left(16)).to_le_bytes();
    }
}

/// In pixels, if `shape` is a picture of `size` that is neither tinted, scaled nor cut.
fn corner_of_whole_picture(
    shape: &ClippedPrimitive,
    size: [u32; 2],
    screen: &ScreenDescriptor,
) -> Option<[u32; 2]> {
    let Primitive::Mesh(mesh) = &shape.primitive else { return None };
    if !matches!(mesh.texture_id, TextureId::User(_)) || !is_untinted(mesh) {
        return None;
    }
    let in_pixels = |rect: Rect| {
        let Rect { min, max } = rect * screen.pixels_per_point;
        Rect::from_min_max(min.round(), max.round())
    };
    let [size, room] = [size, screen.size_in_pixels].map(|own| Vec2::from(own.map(|n| n as f32)));
    let shown = in_pixels(shape.clip_rect).intersect(Rect::from_min_size([0.0; 2].into(), room));
    let bounds = in_pixels(mesh.calc_bounds());
    (bounds.size() == size && shown.contains_rect(bounds))
        .then_some([bounds.left() as u32, bounds.top() as u32])
}

#[cfg(test)]
mod tests {
    use super::*;
    use egui::{Color32, Mesh, pos2, vec2};

    #[test]
    fn only_a_whole_plain_picture_of_its_own_size_is_copied() {
        let screen = ScreenDescriptor { size_in_pixels: [200, 100], pixels_per_point: 2.0 };
        let corner = |left: f32, width: f32, tint, clip_rect| {
            let mut mesh = Mesh::with_texture(TextureId::User(0));
            let rect = Rect::from_min_size(pos2(left, 5.0), vec2(width, 30.0));
            mesh.add_rect_with_uv(rect, Rect::from_min_size(pos2(0.0, 0.0), Vec2::ONE), tint);
            let shape = ClippedPrimitive { clip_rect, primitive: Primitive::Mesh(mesh) };
            corner_of_whole_picture(&shape, [80, 60], &screen)
        };
        let (white, all) = (Color32::WHITE, Rect::EVERYTHING);
        assert_eq!(corner(10.5, 40.0, white, all), Some([21, 10]));
        assert_eq!(corner(10.5, 41.0, white, all), None, "scaled");
        assert_eq!(corner(10.5, 40.0, Color32::GRAY, all), None, "tinted");
        assert_eq!(corner(10.5, 40.0, white, Rect::everything_left_of(50.0)), None, "clipped");
        assert_eq!(corner(60.5, 40.0, white, all), None, "over the edge");
    }
}
