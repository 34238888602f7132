//! Draws the picture beneath the controls. On a software adapter, egui's general shader would
//! take most of a frame over it.

use egui::epaint::Primitive;
use egui::{ClippedPrimitive, Color32, Rect, TextureId};

pub struct Underlay {
    pipeline: wgpu::RenderPipeline,
}

impl Underlay {
    /// `None` for a format that would encode the picture's sRGB values a second time.
    pub fn new(device: &wgpu::Device, format: wgpu::TextureFormat) -> Option<Self> {
        if format.is_srgb() {
            return None;
        }
        let module =
            &device.create_shader_module(wgpu::include_wgsl!("../../shaders/underlay.wgsl"));
        let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some("underlay"),
            layout: None,
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[],
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(format.into())],
            }),
            primitive: Default::default(),
            depth_stencil: None,
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        });
        Some(Self { pipeline })
    }

    /// Takes the picture out of `shapes`, unless it is see-through, and gives its place in points.
    pub fn take(shapes: &mut Vec<ClippedPrimitive>, picture: TextureId) -> Option<Rect> {
        let (index, place) = shapes.iter().enumerate().find_map(|(index, shape)| {
            let Primitive::Mesh(mesh) = &shape.primitive else { return None };
            (mesh.texture_id == picture && mesh.vertices.first()?.color == Color32::WHITE)
                .then(|| (index, mesh.calc_bounds()))
        })?;
        shapes.remove(index);
        Some(place)
    }

    pub fn draw(
        &self,
        device: &wgpu::Device,
        pass: &mut wgpu::RenderPass,
        picture: &wgpu::Texture,
        pixels: Rect,
    ) {
        let view = picture.create_view(&Default::default());
        let resource = wgpu::BindingResource::TextureView(&view);
        let bindings = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &self.pipeline.get_bind_group_layout(0),
            entries: &[wgpu::BindGroupEntry { binding: 0, resource }],
        });
        pass.set_viewport(pixels.left(), pixels.top(), pixels.width(), pixels.height(), 0.0, 1.0);
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &bindings, &[]);
        pass.draw(0..3, 0..1);
    }
}
