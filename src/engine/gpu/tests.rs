//! The engine alone, on each kind of kernel that the device can run.

use super::*;
use crate::accumulator::Exposure;
use crate::film::{BAND_ROWS, Depth, Developing, Film, Finish};
use crate::plan::{Sampling, Schedule, Scheduler, Size, Stage};
use crate::{Sampler, Scene, testing};
use std::time::Instant;

fn plan(scene: &Scene, side: u32, supersample: u32, points: u64) -> Arc<Plan> {
    let size = Size { width: side, height: side };
    let frame = Frame { size, supersample, shading: scene.look.shading };
    Plan::of_scene(scene, frame, points, Sampler::Random)
}

/// Polls until the engine is idle or has read something.
fn settle(engine: &mut GpuEngine, start: Instant) -> Polled {
    loop {
        match engine.poll(start.elapsed()).unwrap() {
            Polled::Waiting => engine.wait(Duration::from_secs(1)),
            Polled::Busy | Polled::Played | Polled::Retried => {}
            settled => return settled,
        }
    }
}

fn film_of(engine: &mut GpuEngine) -> Film {
    engine.read(Request::Totals).unwrap();
    let Polled::Totals(film) = settle(engine, Instant::now()) else { panic!("no totals came") };
    film
}

/// Begins afresh, and queues `stages` stages that each have all the points of `plan`.
fn queue(engine: &mut GpuEngine, plan: &Arc<Plan>, stages: usize) {
    let (tile, points) = (plan.frame.whole(), plan.planned_points);
    engine.begin(&plan.frame, &tile).unwrap();
    let schedule = Schedule::from_iter(vec![Stage::new(plan, points, points); stages]);
    let scheduler = Scheduler::new(plan, Sampling::FIXED, &tile);
    let mut batches = 0..schedule.batches();
    while !batches.is_empty() {
        engine.queue(scheduler.take(&schedule, &mut batches, u64::MAX, 1)).unwrap();
    }
}

/// Plays `stages` stages, and gives each cell's totals.
fn play(engine: &mut GpuEngine, plan: &Arc<Plan>, stages: usize) -> Vec<[u64; 4]> {
    queue(engine, plan, stages);
    settle(engine, Instant::now());
    let mut film = film_of(engine);
    let side = film.width_cells();
    let cell = |index: usize| {
        film.bands_mut()[index / side / BAND_ROWS].cell(index % side, index / side % BAND_ROWS)
    };
    (0..side * side).map(cell).collect()
}

/// The host splats a flame's cells where the device gathers them, so neither is a copy of the other.
#[test]
fn totals_in_several_pages_are_those_of_one_and_develop_as_on_the_host() {
    const SIDE: u32 = 150;
    let Some(gpu) = testing::gpu() else { return };
    for (name, points, supersample) in [
        ("flame-bloom", 300_000, 1),
        ("flame-pearls", 2_000_000, 1),
        ("fern", 2_000_000, 1),
        ("rabbit", 60, 1),
    ]
    .into_iter()
    .chain([2, 3].map(|supersample| ("flame-galaxy", 500_000, supersample)))
    {
        let scene = Scene::preset(name).unwrap();
        let plan = plan(&scene, SIDE, supersample, points);
        let exposure = Exposure { metered: 5.0, of_flame: 10.0 };
        let finish = Finish { points, depth: Depth::Eight };
        let tone = exposure.tone(&scene, &plan.frame, points as f64, finish);
        let wanted =
            Wanted { tone: Some(tone), lighting: None, pixel_hits: supersample == 1, hits: true };
        // An adapter that binds too few buffers, as SwiftShader does, tests only the developing.
        let can_split = gpu.target.max_pages >= 4;
        let parts = if can_split { 4 } else { 1 };
        let small_page = (plan.frame.cell_count() / parts).next_power_of_two();
        let [one, several] = [gpu.target.page_cells, small_page].map(|page_cells| {
            let mut gpu = gpu.clone();
            gpu.target.page_cells = page_cells;
            let mut engine = GpuEngine::new(gpu, None, false).unwrap();
            let cells = play(&mut engine, &plan, 1);
            assert_eq!(engine.walks.totals.pages.len() > 2, can_split && page_cells == small_page);
            engine.read(Request::Develop(wanted.clone())).unwrap();
            let Polled::Developed(found) = settle(&mut engine, Instant::now()) else { panic!() };
            let film = film_of(&mut engine);
            let on_host = Developing::new(film, wanted.clone(), fearless_simd::Level::new(), 1);
            (0..on_host.band_count()).for_each(|band| on_host.develop(band));
            let on_host = on_host.finish().1.unwrap();
            assert!(found.hits == on_host.hits && found.pixel_hits == on_host.pixel_hits, "{name}");
            let differences = found.pixels.iter().zip(&on_host.pixels).map(|(a, b)| a.abs_diff(*b));
            assert!(differences.max() <= Some(1), "{name}, supersampled {supersample} times");
            assert!(found.pixels.chunks(4).filter(|pixel| pixel[0] > 40).count() > 100, "{name}");
            cells
        });
        assert!(one == several, "{name}");
    }
}

#[test]
fn packed_cells_lose_no_carry_with_either_size_of_atomic() {
    const POINTS: u64 = 3_000_000;
    let Some(gpu) = testing::gpu() else { return };
    // Sixteen cells take all points, so each field overflows many times, from the cache and singly.
    let scene = Scene::from_toml(
        "[[map]]\nscale = 1\nvariations = { square = 2 }\n[camera]\ncenter = [0, 0]\nspan = 2.01\n\
         [look]\ncolor = 'palette'\npalette = ['#ff80c1', '#ff80c1']\n[tone]\ncurve = 'flame'",
    );
    let plan = plan(&scene.unwrap(), 4, 1, POINTS);
    for shared_picks in [1, 64] {
        let [narrow, widest] = [false, gpu.target.has_atomic_64].map(|has_atomic_64| {
            let mut gpu = gpu.clone();
            (gpu.target.has_atomic_64, gpu.target.tuning.shared_picks) =
                (has_atomic_64, shared_picks);
            let mut engine = GpuEngine::new(gpu, None, false).unwrap();
            let cells = play(&mut engine, &plan, 1);
            assert_ne!(engine.walks.totals.level_unit, 0);
            cells
        });
        assert_eq!(narrow, widest);
        assert_eq!(narrow.iter().map(|cell| cell[0]).sum::<u64>(), POINTS);
        for [hits, red, green, blue] in narrow {
            assert_eq!([red, green, blue], [0xff, 0x80, 0xc1].map(|level| level * 257 * hits));
        }
    }
}

/// A flame whose steps often go bad, and one of whose variations keeps state.
const AWKWARD_FLAME: &str = "[[map]]\nscale = 0.6\nweight = 1\nvariations = { julia3D = 1, post_smartcrop = 1 }\n\
    [[map]]\nscale = 3e5\nweight = 0.2\nvariations = { linear = 1e5 }\n[[map]]\nscale = 0.5\nweight = 1\noffset = [0.4, 0]\n\
    [camera]\ncenter = [0, 0]\nspan = 3\n[look]\ncolor = 'blend'";

#[test]
fn a_watchdog_that_kills_all_but_the_shortest_walks_and_few_slots_change_no_total() {
    const POINTS: u64 = 400_000;
    let presets = ["fern", "star", "rabbit", "comet", "menger", "flame-bloom"].map(Scene::preset);
    for scene in presets.into_iter().chain([Scene::from_toml(AWKWARD_FLAME)]).map(Result::unwrap) {
        let Some(gpu) = testing::gpu() else { return };
        let plan = plan(&scene, 48, 1, POINTS);
        let played = |engine: &mut GpuEngine| (play(engine, &plan, 2), engine.points());
        let mut engine = GpuEngine::new(gpu.clone(), None, false).unwrap();
        let undisturbed = played(&mut engine);
        gpu.faults.inject(|_| None);
        gpu.faults.kill_walks_over(300);
        assert!(played(&mut engine) == undisturbed, "{}", scene.name);
        assert!(u64::from(gpu.faults.submissions()) > 2 * POINTS / 256 / 300);
        gpu.faults.kill_walks_over(0);
        engine.compiler.gpu.target.tuning.slots = 2;
        engine.walks = WalkQueue::new(&engine.compiler);
        assert!(played(&mut engine) == undisturbed, "{}", scene.name);
    }
}

#[test]
fn a_hot_cell_of_a_flame_costs_few_atomics_though_walkers_change_lanes() {
    const POINTS: u64 = 1_000_000;
    let Some(gpu) = testing::gpu() else { return };
    // The engine then counts the writes to the film in place of the points.
    gpu.faults.patch_kernels(&[
        [
            "var<private> cache_credit: u32;",
            "var<private> cache_credit: u32; var<private> writes: u32;",
        ],
        ["var rest = sums;", "var rest = sums; writes += u32(sums.x != 0u);"],
        ["select(0u, plotted, (task.flags & IS_COUNTED) != 0u)", "writes"],
    ]);
    // Half of the points land in one cell, and the others all over.
    let scene = Scene::from_toml(
        "[[map]]\nscale = 1\nweight = 1\nvariations = { square = 2 }\n[[map]]\nscale = 1e-6\nweight = 1\noffset = [0.3, 0.3]\n\
         [camera]\ncenter = [0, 0]\nspan = 2.01",
    );
    let plan = plan(&scene.unwrap(), 200, 1, POINTS);
    let mut engine = GpuEngine::new(gpu, None, false).unwrap();
    let cells = play(&mut engine, &plan, 1);
    assert_eq!(cells.iter().map(|cell| cell[0]).sum::<u64>(), POINTS);
    // Merging only hits that follow one another in a lane would leave three quarters.
    let share = engine.points() as f64 / POINTS as f64;
    assert!((0.49..0.6).contains(&share), "{share}");
}

#[test]
fn a_picture_is_submitted_behind_its_walk_with_no_round_trip_between() {
    let Some(gpu) = testing::gpu() else { return };
    let plan = plan(&Scene::preset("fern").unwrap(), 48, 1, 5000);
    let wanted = Wanted { hits: true, ..Wanted::default() };
    let mut engine = GpuEngine::new(gpu, None, false).unwrap();
    engine.expect_developing(&wanted);
    play(&mut engine, &plan, 1);
    queue(&mut engine, &plan, 1);
    engine.read(Request::Develop(wanted)).unwrap();
    // On a slow device the walk takes several submissions, and the picture follows the last.
    let start = Instant::now();
    while !engine.walks.is_submitted() {
        engine.poll(start.elapsed()).unwrap();
    }
    assert!(!engine.walks.is_played() && matches!(engine.reading, Some(Readback::Developing(..))));
    let Polled::Developed(developed) = settle(&mut engine, start) else { panic!() };
    assert_eq!(developed.hits, 5000);
}
