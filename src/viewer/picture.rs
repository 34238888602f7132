//! The picture on the window's device.

use crate::engine::gpu::Gpu;
use crate::plan::Size;
use wgpu::{Texture, TextureFormat, TextureUsages};

/// A new picture, already sRGB-encoded, which is what egui expects.
pub enum News {
    Texture(Texture),
    Pixels { size: Size, rgba: Vec<u8> },
}

/// Replaces `texture` unless it has this size.
pub fn fit<'a>(
    texture: &'a mut Option<Texture>,
    gpu: &Gpu,
    Size { width, height }: Size,
) -> &'a Texture {
    let size = wgpu::Extent3d { width, height, depth_or_array_layers: 1 };
    texture.take_if(|texture| texture.size() != size);
    texture.get_or_insert_with(|| {
        gpu.device.create_texture(&wgpu::TextureDescriptor {
            label: Some("picture"),
            size,
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: TextureFormat::Rgba8Unorm,
            usage: TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST,
            view_formats: &[],
        })
    })
}

impl News {
    /// Makes `shown` hold this picture, uploading the pixels if they are on the host.
    pub fn put_in(self, shown: &mut Option<Texture>, gpu: &Gpu) {
        match self {
            Self::Texture(texture) => *shown = Some(texture),
            Self::Pixels { size, rgba } => {
                let (texture, bytes_per_row) = (fit(shown, gpu, size), Some(4 * size.width));
                let layout = wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() };
                gpu.queue.write_texture(texture.as_image_copy(), &rgba, layout, texture.size());
            }
        }
    }
}
