//! Draws the picture and egui's meshes. egui's own shader has branches for other ways of filtering,
//! and a software adapter runs them all, which would take most of a frame.

use egui::epaint::{Mesh, Primitive, Vertex};
use egui::{ClippedPrimitive, Color32, Rect, TextureId, Vec2, vec2};
use egui_wgpu::{Renderer, ScreenDescriptor};
use wgpu::util::{BufferInitDescriptor, DeviceExt};
use wgpu::{BindingResource, BufferUsages};

pub struct Painter {
    device: wgpu::Device,
    sampler: wgpu::Sampler,
    for_meshes: wgpu::RenderPipeline,
    /// The pipeline for the opaque picture, which neither filters nor blends.
    for_picture: wgpu::RenderPipeline,
}

fn is_uncolored(mesh: &Mesh) -> bool {
    mesh.vertices.iter().all(|vertex| vertex.color == Color32::WHITE)
}

impl Painter {
    pub fn new(device: &wgpu::Device, format: wgpu::TextureFormat) -> Self {
        let module =
            &device.create_shader_module(wgpu::include_wgsl!("../../shaders/painter.wgsl"));
        let constants = &[("ENCODES", f64::from(format.is_srgb()))];
        let pipeline = |entry_point, blend| {
            let vertices = wgpu::VertexBufferLayout {
                array_stride: size_of::<Vertex>() as u64,
                step_mode: wgpu::VertexStepMode::Vertex,
                attributes: &wgpu::vertex_attr_array![0 => Float32x2, 1 => Float32x2, 2 => Unorm8x4],
            };
            device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: Some(entry_point),
                layout: None,
                vertex: wgpu::VertexState {
                    module,
                    entry_point: None,
                    compilation_options: Default::default(),
                    buffers: &[Some(vertices)],
                },
                fragment: Some(wgpu::FragmentState {
                    module,
                    entry_point: Some(entry_point),
                    compilation_options: wgpu::PipelineCompilationOptions {
                        constants,
                        ..Default::default()
                    },
                    targets: &[Some(wgpu::ColorTargetState { blend, ..format.into() })],
                }),
                primitive: Default::default(),
                depth_stencil: None,
                multisample: Default::default(),
                multiview_mask: None,
                cache: None,
            })
        };
        let (mag_filter, min_filter) = (wgpu::FilterMode::Linear, wgpu::FilterMode::Linear);
        Self {
            device: device.clone(),
            sampler: device.create_sampler(&wgpu::SamplerDescriptor {
                mag_filter,
                min_filter,
                ..Default::default()
            }),
            for_meshes: pipeline("mesh", Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING)),
            for_picture: pipeline("picture", None),
        }
    }

    /// `textures` holds every texture that the shapes use, except the `picture`.
    pub fn draw(
        &self,
        pass: &mut wgpu::RenderPass,
        (shapes, screen): (Vec<ClippedPrimitive>, &ScreenDescriptor),
        (textures, picture): (&Renderer, Option<&wgpu::Texture>),
    ) {
        let size = Vec2::from(screen.size_in_pixels.map(|side| side as f32));
        let (mut all, mut draws) = (Mesh::default(), Vec::new());
        for ClippedPrimitive { clip_rect, primitive } in shapes {
            let clip = (clip_rect * screen.pixels_per_point)
                .intersect(Rect::from_min_size([0.0; 2].into(), size));
            let (Primitive::Mesh(mesh), true) = (primitive, clip.is_positive()) else { continue };
            let (first, base) = (all.indices.len() as u32, all.vertices.len() as u32);
            // A picture that is drawn smaller than it is needs filtering.
            let is_reduced = |picture: &wgpu::Texture| {
                mesh.calc_bounds().height() * screen.pixels_per_point
                    < picture.height() as f32 - 0.5
            };
            let is_plain = matches!(mesh.texture_id, TextureId::User(_))
                && is_uncolored(&mesh)
                && !picture.is_some_and(is_reduced);
            all.indices.extend(mesh.indices.iter().map(|index| base + index));
            all.vertices.extend(mesh.vertices.iter().map(|&vertex| {
                let share = vertex.pos.to_vec2() * screen.pixels_per_point / size;
                Vertex { pos: (share * vec2(2.0, -2.0) - vec2(1.0, -1.0)).to_pos2(), ..vertex }
            }));
            draws.push((first..all.indices.len() as u32, clip, mesh.texture_id, is_plain));
        }
        if all.is_empty() {
            return;
        }
        let buffer = |contents, usage| {
            self.device.create_buffer_init(&BufferInitDescriptor { label: None, contents, usage })
        };
        let vertices = buffer(bytemuck::cast_slice(&all.vertices), BufferUsages::VERTEX);
        let indices = buffer(bytemuck::cast_slice(&all.indices), BufferUsages::INDEX);
        pass.set_vertex_buffer(0, vertices.slice(..));
        pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
        for (indices, clip, id, is_plain) in draws {
            match (id, picture, textures.texture(&id).and_then(|entry| entry.texture.as_ref())) {
                (TextureId::User(_), Some(picture), _) => self.bind(pass, picture, is_plain),
                (.., Some(texture)) => self.bind(pass, texture, false),
                _ => continue,
            }
            let [left, top, right, bottom] = [clip.left(), clip.top(), clip.right(), clip.bottom()]
                .map(|edge| edge.round() as u32);
            pass.set_scissor_rect(left, top, right - left, bottom - top);
            pass.draw_indexed(indices, 0, 0..1);
        }
    }

    fn bind(&self, pass: &mut wgpu::RenderPass, texture: &wgpu::Texture, is_plain_picture: bool) {
        let pipeline = if is_plain_picture { &self.for_picture } else { &self.for_meshes };
        let view = texture.create_view(&Default::default());
        let entries = [
            wgpu::BindGroupEntry { binding: 0, resource: BindingResource::TextureView(&view) },
            wgpu::BindGroupEntry { binding: 1, resource: BindingResource::Sampler(&self.sampler) },
        ];
        let bindings = self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &pipeline.get_bind_group_layout(0),
            entries: &entries[..if is_plain_picture { 1 } else { 2 }],
        });
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &bindings, &[]);
    }
}
