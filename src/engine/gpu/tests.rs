//! The engine alone, on each kind of kernel that the device can run.

use super::target::Target;
use super::*;
use crate::film::STRIPE_ROWS;
use crate::plan::{Dealer, Hand, Plan, Schedule, Shard, Size, Stage, Tables, View, VisibleSet};
use crate::system::Effort;
use crate::{Scene, testing};
use std::time::Instant;

pub fn plan(scene: &Scene, side: u32, points: u64) -> Arc<Plan> {
    let (size, tables) = (Size { width: side, height: side }, Tables::new(scene).unwrap());
    let view = View::of(&scene.camera, &tables.system, size);
    let visible = VisibleSet::new(tables, view, size, Effort::Full);
    Arc::new(Plan::new(&visible, Frame { size, supersample: 1 }, points))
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

/// Plays `stages` a batch at a time, and gives each cell's totals.
pub fn play(engine: &mut GpuEngine, plan: &Arc<Plan>, stages: &[Stage]) -> Vec<[u64; 4]> {
    let (tile, start) = (plan.frame.whole(), Instant::now());
    engine.begin(&plan.frame, &tile, 0).unwrap();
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
    engine.read(Request::Totals).unwrap();
    let Polled::Totals(mut film) = settle(engine, start) else { panic!("no totals came") };
    let side = film.width_cells();
    let cell = |index: usize| {
        film.stripes_mut()[index / side / STRIPE_ROWS]
            .cell(index % side, index / side % STRIPE_ROWS)
    };
    (0..side * side).map(cell).collect()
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
            gpu.target = Target { is_hardware, has_atomic_64 };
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
