//! The library as a graphics programmer uses it.

use crate::support::reference::{DYADIC_GASKET, dyadic_gasket};
use crate::support::{backends, renderers, scene, settings, shares, total_variation};
use chaosgame::{
    Accumulator, Depth, Error, Event, Outputs, Renderer, Rows, Scene, Settings, Warning, wgpu,
};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

fn next_rows(renderer: &mut Renderer, outputs: Outputs) -> Rows {
    renderer.accumulator().develop(outputs).unwrap();
    loop {
        if let Event::Rows(rows) = renderer.next_event(Duration::MAX).unwrap() {
            return rows;
        }
    }
}

#[test]
fn points_are_added_in_steps_and_a_new_tone_keeps_them() {
    for mut renderer in renderers() {
        renderer.accumulator().load(&scene(DYADIC_GASKET), &Settings::new(32, 32)).unwrap();
        let errors = [100_000, 9_900_000].map(|points| {
            renderer.accumulator().queue_points(points).unwrap();
            total_variation(
                &shares(&next_rows(&mut renderer, Outputs::density()).density),
                &dyadic_gasket(5),
            )
        });
        assert!(errors[1] < 0.003 && errors[1] < errors[0] / 5.0, "{errors:?}");
        let before = next_rows(&mut renderer, Outputs::pixels(Depth::Eight));
        renderer
            .accumulator()
            .set_tone(&scene(&format!("{DYADIC_GASKET}[tone]\nexposure = -3")))
            .unwrap();
        let after = next_rows(&mut renderer, Outputs::pixels(Depth::Eight));
        assert!([before.points, after.points] == [10_000_000; 2] && after.hits == before.hits);
        assert!(before.pixels.iter().zip(&after.pixels).all(|(before, after)| after <= before));
        assert!(before.pixels != after.pixels && renderer.accumulator().progress().done == 1.0);
    }
}

#[test]
fn a_flame_is_the_same_in_one_call_as_in_steps_though_only_those_meter_it() {
    let (flame, settings) = (Scene::preset("flame-bloom").unwrap(), settings(24, 24, 1e5));
    let mut renderer = Renderer::new(chaosgame::Backend::Cpu).unwrap();
    let whole = renderer.render(&flame, &settings).unwrap();
    assert!(renderer.accumulator().set_tone(&scene(DYADIC_GASKET)).is_err());
    renderer.accumulator().start(&flame, &settings).unwrap();
    assert!(next_rows(&mut renderer, Outputs::pixels(Depth::Eight)).pixels == whole.rgba);
    renderer.accumulator().set_tone(&scene(DYADIC_GASKET)).unwrap();
}

#[test]
fn both_depths_come_as_image_buffers_and_warnings_as_values() {
    let (fern, settings) = (Scene::preset("fern").unwrap(), settings(30, 50, 1e6));
    for mut renderer in renderers() {
        let eight = renderer.render(&fern, &settings).unwrap().into_rgba8().unwrap();
        let sixteen = renderer.render_rgba16(&fern, &settings).unwrap();
        assert!(eight.dimensions() == (30, 50) && sixteen.dimensions() == (30, 50));
        let gaps = eight
            .iter()
            .zip(sixteen.iter())
            .map(|(&a, &b)| (f64::from(a) - f64::from(b) / 257.0).abs());
        assert!((0.3..0.51).contains(&gaps.fold(0.0, f64::max)));
        assert!(
            next_rows(&mut renderer, Outputs::pixels(Depth::Sixteen)).into_rgba16()
                == Some(sixteen)
        );
        assert!(
            next_rows(&mut renderer, Outputs::pixels(Depth::Eight)).into_rgba8() == Some(eight)
        );
        let nowhere = scene("[polygon]\nn = 3\n[camera]\ncenter = [9, 9]");
        assert_eq!(renderer.render(&nowhere, &settings).unwrap().warnings, [Warning::EmptyView]);
    }
}

#[test]
fn calls_out_of_turn_are_errors() {
    let (mut accumulator, fern) = (Accumulator::on_cpu(None), Scene::preset("fern").unwrap());
    assert!(
        accumulator.queue_points(1).is_err() && accumulator.develop(Outputs::density()).is_err()
    );
    assert!(accumulator.load(&fern, &Settings::new(50_000, 50_000)).is_err());
    accumulator.start(&fern, &settings(4000, 4000, 1e3)).unwrap();
    assert!(accumulator.queue_points(1).is_err() && accumulator.set_tone(&fern).is_err());
    accumulator.cancel();
    assert!(matches!(accumulator.step(Duration::ZERO), Ok(Event::Idle)));
    accumulator.load(&Scene::preset("rabbit").unwrap(), &Settings::new(8, 8)).unwrap();
    assert!(accumulator.develop(Outputs::density()).is_err());
}

#[test]
fn it_draws_into_a_texture_on_the_callers_device_and_leaves_its_handlers_alone() {
    if backends().len() < 2 {
        return;
    }
    let adapter =
        pollster::block_on(wgpu::Instance::default().request_adapter(&Default::default())).unwrap();
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default())).unwrap();
    let errors = Arc::new(AtomicU32::new(0));
    let counted = errors.clone();
    device.on_uncaptured_error(Arc::new(move |_| _ = counted.fetch_add(1, Ordering::Relaxed)));
    let texture = |width| {
        device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width, height: 40, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: wgpu::TextureFormat::Rgba8UnormSrgb,
            usage: wgpu::TextureUsages::COPY_DST | wgpu::TextureUsages::COPY_SRC,
            view_formats: &[],
        })
    };
    let mut renderer = Renderer::on_device(&device, &queue).unwrap();
    let (fern, settings, target) =
        (Scene::preset("fern").unwrap(), settings(50, 40, 1e6), texture(50));
    let expected = renderer.render(&fern, &settings).unwrap().rgba;
    let misfit = renderer.accumulator().develop(Outputs::texture(&texture(51))).unwrap_err();
    assert!(misfit.to_string().contains("50x40"), "{misfit}");
    assert!(next_rows(&mut renderer, Outputs::texture(&target)).pixels.is_empty());

    let usage = wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ;
    let descriptor =
        wgpu::BufferDescriptor { label: None, size: 256 * 40, usage, mapped_at_creation: false };
    let (buffer, mut encoder) =
        (device.create_buffer(&descriptor), device.create_command_encoder(&Default::default()));
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(256), ..Default::default() };
    encoder.copy_texture_to_buffer(
        target.as_image_copy(),
        wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
        target.size(),
    );
    queue.submit([encoder.finish()]);
    buffer.map_async(wgpu::MapMode::Read, .., |_| {});
    device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    let rows = buffer.get_mapped_range(..).unwrap();
    assert!(rows.chunks(256).flat_map(|row| &row[..200]).eq(&expected));
    drop(rows);

    // The caller's own mistake reaches its handler, and the loss of the device is only an error.
    texture(0);
    device.destroy();
    assert!(matches!(renderer.render(&fern, &settings), Err(Error::Gpu(_))));
    assert_eq!(errors.load(Ordering::Relaxed), 1);
}
