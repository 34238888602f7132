//! The engine alone, on each kind of kernel that the device can run.

use super::*;
use crate::accumulator::Exposure;
use crate::film::{Depth, Developing, Finish, STRIPE_ROWS};
use crate::plan::{Dealer, Hand, Schedule, Shard, Size, Stage, Tables, View, VisibleSet};
use crate::system::Effort;
use crate::{Sampler, Scene, testing};
use std::time::Instant;

pub fn plan(scene: &Scene, side: u32, points: u64) -> Arc<Plan> {
    plan_of(scene, Frame::xray(Size { width: side, height: side }, 1), points)
}

fn plan_of(scene: &Scene, frame: Frame, points: u64) -> Arc<Plan> {
    let (size, tables) = (frame.size, Tables::new(scene).unwrap());
    let view = View::of(&scene.camera, &tables.system, size);
    let visible = VisibleSet::new(tables, view, size, Effort::Full);
    Arc::new(Plan::new(&visible, frame, points, Sampler::Random))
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

/// Plays `stages` a batch at a time, and gives each cell's totals.
pub fn play(engine: &mut GpuEngine, plan: &Arc<Plan>, stages: &[Stage]) -> Vec<[u64; 4]> {
    let (tile, start) = (plan.frame.whole(), Instant::now());
    engine.begin(&plan.frame, &tile).unwrap();
    let schedule: Schedule = stages.iter().copied().collect();
    let hand = Hand { seed: 0, shard: Shard::WHOLE, version_1_walkers: None };
    let (dealer, mut batches) = (Dealer::new(plan, hand, &tile), 0..schedule.batches());
    while !batches.is_empty() {
        let work = dealer.deal(&schedule, engine.workgroup(), &mut batches, u64::MAX, 1);
        engine.queue(work).unwrap();
        settle(engine, start);
        // With no pool, a rival is compiled only when nothing else can be done.
        engine.compiler.workers.run_one();
    }
    let mut film = film_of(engine);
    let side = film.width_cells();
    let cell = |index: usize| {
        film.stripes_mut()[index / side / STRIPE_ROWS]
            .cell(index % side, index / side % STRIPE_ROWS)
    };
    (0..side * side).map(cell).collect()
}

/// The host splats a flame's cells where the device gathers them, so neither is a copy of the other.
#[test]
fn totals_in_several_slabs_are_those_of_one_and_develop_as_on_the_host() {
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
        let plan =
            plan_of(&scene, Frame::xray(Size::new(SIDE, SIDE).unwrap(), supersample), points);
        let exposure = Exposure { metered: 5.0, of_flame: 10.0 };
        let tone = exposure.tone(
            &scene,
            &plan.frame,
            points as f64,
            Finish { points, depth: Depth::Eight },
        );
        let wanted =
            Wanted { tone: Some(tone), lighting: None, pixel_hits: supersample == 1, hits: true };
        // An adapter that binds too few buffers, as SwiftShader does, tests only the developing.
        let can_split = gpu.target.most_slabs >= 4;
        let parts = if can_split { 4 } else { 1 };
        let small_slab = (plan.frame.cell_count() / parts).next_power_of_two();
        let [one, several] = [gpu.target.slab_cells, small_slab].map(|slab_cells| {
            let mut gpu = gpu.clone();
            gpu.target.slab_cells = slab_cells;
            let mut engine = GpuEngine::new(gpu, None, false).unwrap();
            let cells = play(&mut engine, &plan, &[Stage::new(&plan, points, points)]);
            assert_eq!(engine.totals.slabs.len() > 2, can_split && slab_cells == small_slab);
            engine.read(Request::Develop(wanted.clone())).unwrap();
            let Polled::Developed(found) = settle(&mut engine, Instant::now()) else { panic!() };
            let on_host = Developing::new(
                film_of(&mut engine),
                wanted.clone(),
                fearless_simd::Level::new(),
                1,
            );
            (0..on_host.strip_count()).for_each(|strip| on_host.develop(strip));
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
    // Sixteen cells take all points, so each field overflows many times, in streaks and singly.
    let scene = Scene::from_toml(
        "[[map]]\nscale = 1\nvariations = { square = 2 }\n[camera]\ncenter = [0, 0]\nspan = 2.01\n\
         [look]\ncolor = 'palette'\npalette = ['#ff80c1', '#ff80c1']\n[tone]\ncurve = 'flame'",
    );
    let plan = plan(&scene.unwrap(), 4, POINTS);
    for is_hardware in [false, true] {
        let [narrow, widest] = [false, gpu.target.has_atomic_64].map(|has_atomic_64| {
            let mut gpu = gpu.clone();
            gpu.target = Target { is_hardware, has_atomic_64, ..gpu.target };
            let mut engine = GpuEngine::new(gpu, None, false).unwrap();
            let cells = play(&mut engine, &plan, &[Stage::new(&plan, POINTS, POINTS)]);
            assert_ne!(engine.totals.level_unit, 0);
            cells
        });
        assert_eq!(narrow, widest);
        assert_eq!(narrow.iter().map(|cell| cell[0]).sum::<u64>(), POINTS);
        for [hits, red, green, blue] in narrow {
            assert_eq!([red, green, blue], [0xff, 0x80, 0xc1].map(|level| level * 257 * hits));
        }
    }
}
