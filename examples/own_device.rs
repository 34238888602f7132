//! Gathers points into a texture on the program's own device, a little in each frame.
//!
//! `cargo run --release --example own_device`

use chaosgame::{Accumulator, Event, Outputs, Scene, Settings, wgpu};
use std::time::{Duration, Instant};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let adapter =
        pollster::block_on(wgpu::Instance::default().request_adapter(&Default::default()))?;
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: Some("fern"),
        size: wgpu::Extent3d { width: 512, height: 512, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::Rgba8UnormSrgb,
        usage: wgpu::TextureUsages::COPY_DST | wgpu::TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
    });

    let mut accumulator = Accumulator::on_device(&device, &queue, None)?;
    accumulator.load(&Scene::preset("fern")?, &Settings::new(512, 512))?;
    let (start, mut pictures) = (Instant::now(), 0);
    while pictures < 5 {
        match accumulator.step(start.elapsed())? {
            Event::Idle => {
                accumulator.queue_points(5_000_000)?;
                accumulator.develop(Outputs::texture(&texture))?;
            }
            Event::Rows(rows) => {
                println!("the texture shows {} points", rows.points);
                pictures += 1;
            }
            Event::Warning(warning) => eprintln!("warning: {warning}"),
            // Here a real program draws its frame, with the texture in it.
            Event::Waiting => std::thread::sleep(Duration::from_millis(2)),
            _ => {}
        }
    }
    Ok(())
}
