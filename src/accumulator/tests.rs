//! Devices that drop work, fail and come back; and steps with no pool, device or clock.

use super::*;
use crate::engine::gpu::faults::InjectedFault::{self, *};
use crate::film::Depth;
use crate::render::Renderer;
use crate::scene::{Coloring, Look};
use crate::testing;

/// What a render gave, with its warnings apart.
#[derive(Debug, Default, PartialEq)]
struct Rendered {
    pixels: Vec<u8>,
    density: Vec<u64>,
    points: u64,
    hits: u64,
}

fn settings(points: u64, max_tile_cells: Option<u64>) -> Settings {
    Settings { points: Some(points), max_tile_cells, ..Settings::new(48, 40) }
}

/// The accumulator gets the same device again after a failure, as with a caller's own.
fn renderer_on(gpu: &Gpu) -> Renderer {
    let same = gpu.clone();
    let borrow = move || {
        let mut again = Gpu::borrow(&same.device, &same.queue).unwrap();
        again.faults = same.faults.clone();
        Ok(again)
    };
    on_new_devices(gpu, borrow, false)
}

fn finish(renderer: &mut Renderer) -> Result<(Rendered, Vec<Warning>)> {
    let (mut picture, mut warnings) = (Rendered::default(), Vec::new());
    loop {
        match renderer.next_event(Duration::MAX)? {
            Event::Idle => return Ok((picture, warnings)),
            Event::Warning(warning) => warnings.push(warning),
            Event::Rows(rows) => {
                picture.pixels.extend(rows.pixels);
                picture.density.extend(rows.density);
                picture.points += rows.points;
                picture.hits += rows.hits;
            }
            _ => {}
        }
    }
}

fn render(
    renderer: &mut Renderer,
    scene: &Scene,
    settings: &Settings,
) -> Result<(Rendered, Vec<Warning>)> {
    renderer.accumulator().start(scene, settings)?;
    // An urgent picture follows walks that are not yet proven, which is the harder case.
    let outputs = Outputs { is_urgent: true, ..Outputs::pixels(Depth::Eight).with_density() };
    renderer.accumulator().develop(outputs)?;
    finish(renderer)
}

/// Tiles, a rule, dots, and a flame's density estimation.
fn cases() -> [(Scene, Settings); 4] {
    let preset = |name| Scene::preset(name).unwrap();
    // These scenes are played hundreds of times, and one colour is several times as fast.
    let plain =
        |name| Scene { look: Look::default().with_coloring(Coloring::None), ..preset(name) };
    [
        (plain("carpet"), settings(3_000_000, Some(4000))),
        (plain("star"), settings(3_000_000, None)),
        (preset("sierpinski"), settings(12, None)),
        (preset("flame-bloom"), settings(400_000, None)),
    ]
}

#[test]
fn a_fault_in_any_one_submission_changes_nothing() {
    let Some(gpu) = testing::gpu() else { return };
    for (scene, settings) in cases() {
        let mut renderer = renderer_on(&gpu);
        gpu.faults.inject(|_| None);
        let (undisturbed, warnings) = render(&mut renderer, &scene, &settings).unwrap();
        assert!(warnings.is_empty() && undisturbed.hits > 0);
        for fault in [Dropped, NoUploads, NoDispatch, NoReads, HalfRun, Torn] {
            let mut noticed = 0;
            for number in 0.. {
                gpu.faults.inject(move |each| (each == number).then_some(fault));
                let (picture, warnings) = render(&mut renderer, &scene, &settings).unwrap();
                assert!(picture == undisturbed, "{}: {fault:?} at {number}", scene.name);
                noticed += warnings.len();
                if gpu.faults.submissions() <= number {
                    break;
                }
            }
            assert!(noticed > 0, "{}: {fault:?}", scene.name);
        }
    }
}

#[test]
fn a_driver_that_drops_a_share_of_everything_costs_only_time() {
    use rand::{RngExt, SeedableRng};
    let Some(gpu) = testing::gpu() else { return };
    let mut renderer = renderer_on(&gpu);
    // The last is long enough to have snapshots taken on the way.
    renderer.accumulator().engines.snapshot_interval = Duration::ZERO;
    let long = (Scene::preset("fern").unwrap(), settings(40_000_000, None));
    for (scene, settings) in cases().into_iter().chain([long]) {
        gpu.faults.inject(|_| None);
        let (undisturbed, _) = render(&mut renderer, &scene, &settings).unwrap();
        gpu.faults.inject(|number| {
            let faults = [Dropped, NoDispatch, HalfRun, NoReads];
            let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(number.into());
            faults.get(rng.random_range(0..12)).copied()
        });
        let (picture, warnings) = render(&mut renderer, &scene, &settings).unwrap();
        assert!(picture == undisturbed, "{}", scene.name);
        assert_eq!(warnings, [Warning::WorkDropped]);
    }
}

#[test]
fn totals_for_a_checkpoint_are_proven_too() {
    let Some(gpu) = testing::gpu() else { return };
    let (mut renderer, (scene, settings)) = (renderer_on(&gpu), cases()[1].clone());
    let mut packed = |fault: InjectedFault, number: u32| {
        gpu.faults.inject(move |each| (each == number).then_some(fault));
        renderer.accumulator().prepare(&scene, &settings).unwrap();
        let resumed = Resumed { schedule: Default::default(), held: vec![0; 5], ranges: None };
        renderer.accumulator().resume(resumed).unwrap();
        loop {
            if let Event::Totals(mut totals) = renderer.next_event(Duration::MAX).unwrap() {
                let bands: Vec<_> =
                    totals.film.bands_mut().iter().map(|band| band.pack()).collect();
                break (bands, totals.points, gpu.faults.submissions());
            }
        }
    };
    let (bands, points, submissions) = packed(Dropped, u32::MAX);
    assert!(points >= 3_000_000);
    for number in 0..submissions {
        for fault in [Dropped, HalfRun, Torn] {
            let found = packed(fault, number);
            assert!(found.0 == bands && found.1 == points, "{fault:?} at {number}");
        }
    }
}

#[test]
fn a_failure_costs_only_the_work_since_the_last_snapshot() {
    let Some(gpu) = testing::gpu() else { return };
    let (mut renderer, scene) = (renderer_on(&gpu), Scene::preset("fern").unwrap());
    // The second has no room for a copy of its film, so its snapshots hold up the walk.
    for memory_bytes in [None, Some(500_000)] {
        // With more points on each try, a device of any speed takes a snapshot in the end.
        let mut settings = Settings { memory_bytes, ..settings(5_000_000, None) };
        renderer.accumulator().engines.snapshot_interval = Duration::ZERO;
        gpu.faults.inject(|_| None);
        let is_on_its_way = |renderer: &mut Renderer| {
            let accumulator = renderer.accumulator();
            accumulator.job().unwrap().has_snapshot() && accumulator.progress().done < 0.5
        };
        while renderer.accumulator().job().is_err() || !is_on_its_way(&mut renderer) {
            settings.points = settings.points.map(|points| 4 * points);
            renderer.accumulator().start(&scene, &settings).unwrap();
            renderer.accumulator().develop(Outputs::pixels(Depth::Eight).with_density()).unwrap();
            while !is_on_its_way(&mut renderer)
                && !matches!(renderer.next_event(Duration::ZERO).unwrap(), Event::Idle)
            {
            }
        }
        gpu.faults.inject(|number| (number < 4).then_some(Torn));
        while !matches!(
            renderer.next_event(Duration::MAX).unwrap(),
            Event::Warning(Warning::TryingAgain { .. })
        ) {}
        let kept = renderer.accumulator().progress();
        assert!(kept.done > 0.0 && kept.points > 0);
        let (found, _) = finish(&mut renderer).unwrap();
        let (undisturbed, _) = render(&mut renderer_on(&gpu), &scene, &settings).unwrap();
        assert!((&found.density, found.points) == (&undisturbed.density, undisturbed.points));
        // After a failure the host develops the picture, and it may round another way.
        assert!(found.pixels.iter().zip(&undisturbed.pixels).all(|(a, b)| a.abs_diff(*b) <= 1));
    }
}

#[test]
fn a_kernel_that_missed_its_parameters_spoils_no_later_try() {
    let Some(gpu) = testing::gpu() else { return };
    let (mut renderer, mut scene) = (renderer_on(&gpu), Scene::preset("sierpinski").unwrap());
    let mut with_dots = |pixels, script: Box<dyn Fn(u32) -> Option<InjectedFault> + Send>| {
        if renderer.accumulator().job().is_err() {
            renderer.accumulator().start(&scene, &settings(12, None)).unwrap();
        }
        scene.look.tone.dot_pixels = Some(pixels);
        renderer.accumulator().set_tone(&scene).unwrap();
        gpu.faults.inject(script);
        let outputs = Outputs { skips_hits: true, ..Outputs::pixels(Depth::Eight) };
        renderer.accumulator().develop(outputs).unwrap();
        finish(&mut renderer).unwrap().0
    };
    let small = with_dots(2.0, Box::new(|_| None));
    // The first three submissions are in flight together, and a later one is a try at the dots.
    for later in 3..7 {
        with_dots(9.0, Box::new(|_| None));
        let script = move |number| (number < 3 || number == later).then_some(NoUploads);
        assert!(with_dots(2.0, Box::new(script)) == small, "{later}");
    }
}

fn on_new_devices(
    first: &Gpu,
    reopen: impl Fn() -> Result<Gpu> + Send + 'static,
    may_fall_back: bool,
) -> Renderer {
    let reopen: Reopen = Box::new(move || Box::pin(std::future::ready(reopen())));
    let mut engines = Engines::on_gpu(CpuEngine::best(None), first.clone(), reopen, false).unwrap();
    engines.may_fall_back = may_fall_back;
    Renderer::driving(Accumulator::new(engines))
}

#[test]
fn a_lost_device_is_replaced_and_refused_memory_makes_tiles_smaller() {
    let Some(gpu) = testing::gpu() else { return };
    let (scene, settings) = &cases()[0];
    let (undisturbed, _) = render(&mut renderer_on(&gpu), scene, settings).unwrap();
    for (cause, is_memory) in [("lost", false), ("memory", true)] {
        let gpu = testing::gpu().unwrap();
        let mut renderer = on_new_devices(&gpu, || Ok(testing::gpu().unwrap()), false);
        match is_memory {
            true => gpu.faults.refuse_buffers_over(50_000),
            false => gpu.faults.inject(|number| (number == 6).then_some(DeviceLost)),
        }
        let (picture, warnings) = render(&mut renderer, scene, settings).unwrap();
        let text = warnings[0].to_string();
        assert!(picture == undisturbed && warnings.len() == 1, "{warnings:?}");
        assert!(text.contains(cause) && text.contains("smaller") == is_memory, "{text}");
    }
}

#[test]
fn a_gpu_that_stays_away_or_keeps_failing_gives_way_to_the_cpu_only_if_allowed() {
    let dropping = || {
        let gpu = testing::gpu().unwrap();
        gpu.faults.inject(|_| Some(Dropped));
        Ok(gpu)
    };
    let unplugged = || Err(Error::NoAdapter("unplugged".to_owned()));
    let (scene, settings) = &cases()[0];
    for reopen in [dropping as fn() -> _, unplugged] {
        for may_fall_back in [true, false] {
            let Some(gpu) = testing::gpu() else { return };
            gpu.faults.inject(|number| (number == 6).then_some(DeviceLost));
            let mut renderer = on_new_devices(&gpu, reopen, may_fall_back);
            match render(&mut renderer, scene, settings) {
                Ok((picture, warnings)) => {
                    assert!(may_fall_back && renderer.backend() == Backend::Cpu);
                    assert!((picture.hits as f64 / 3e6 - 1.0).abs() < 0.005, "{}", picture.hits);
                    assert!(
                        matches!(warnings.last(), Some(Warning::UsingCpu { .. })),
                        "{warnings:?}"
                    );
                }
                Err(error) => {
                    assert!(!may_fall_back && matches!(error, Error::Gpu(_) | Error::NoAdapter(_)));
                    assert_eq!(renderer.backend(), Backend::Gpu);
                }
            }
        }
    }
}

#[test]
fn with_no_pool_and_a_clock_that_stands_still_the_picture_is_the_same() {
    for (scene, settings) in cases() {
        let (pooled, _) =
            render(&mut Renderer::new(Backend::Cpu).unwrap(), &scene, &settings).unwrap();
        let mut accumulator = Accumulator::on_cpu(None);
        accumulator.start(&scene, &settings).unwrap();
        accumulator.develop(Outputs::pixels(Depth::Eight)).unwrap();
        let (mut pixels, mut done) = (Vec::new(), 0.0);
        loop {
            match accumulator.step(Duration::ZERO).unwrap() {
                Event::Rows(rows) => pixels.extend(rows.pixels),
                Event::Idle => break,
                event => assert!(matches!(event, Event::Working), "{event:?}"),
            }
            assert!(accumulator.progress().done >= done);
            done = accumulator.progress().done;
        }
        assert!(pixels == pooled.pixels && done == 1.0, "{}", scene.name);
    }
}
