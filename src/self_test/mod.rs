//! Tests an adapter on every path of a default render, against answers that are known without it.

mod measures;
mod pictures;
mod setup;
mod variations;

use crate::accumulator::{Event, Outputs};
use crate::engine::gpu::Gpu;
use crate::render::Sinks;
use crate::scene::{Sampler, Scene};
use measures::{FLAME, JULIA, PIECES, RULE};
use pictures::{OF_VARYING_COLOR, OVERFLOWING};
use setup::{Outcome, POINTS, SIDE, growing_points, renderer, settings};
use std::time::Duration;

pub struct Check {
    pub name: &'static str,
    pub is_ok: bool,
    /// How far off the result was, or the error that stopped the check.
    pub finding: String,
}

type Test = fn(&Gpu) -> Outcome;

/// A large image lies in several buffers, and must come out as it would in one.
fn check_pages(gpu: &Gpu) -> Outcome {
    let Some(paged) = gpu.with_pages_for(u64::from(2 * SIDE).pow(2)) else {
        return Ok((true, "this device holds a tile in one set of buffers".to_owned()));
    };
    let mut is_same = true;
    for scene in [PIECES.scene()?, FLAME.scene()?] {
        let [one, several] =
            [gpu, &paged].map(|gpu| renderer(gpu)?.render(&scene, &settings(POINTS / 8)));
        let (one, several) = (one?, several?);
        is_same &= one.hits == several.hits
            && one.rgba.iter().zip(&several.rgba).all(|(a, b)| a.abs_diff(*b) <= 1);
    }
    let likeness = if is_same { "the same picture as" } else { "another picture than" };
    Ok((is_same, format!("several buffers give {likeness} one")))
}

/// A render that goes back to a snapshot must end with the hits of one that does not.
fn check_snapshots(gpu: &Gpu) -> Outcome {
    let (mut renderer, scene) = (renderer(gpu)?, FLAME.scene()?);
    renderer.accumulator().engines.snapshot_interval = Duration::ZERO;
    for points in growing_points() {
        renderer.accumulator().start(&scene, &settings(points))?;
        renderer.accumulator().develop(Outputs::density())?;
        // The render may be over before its first snapshot has come.
        while !renderer.accumulator().job()?.has_snapshot()
            && !matches!(
                renderer.next_event(Duration::from_millis(1))?,
                Event::Idle | Event::Rows(_)
            )
        {}
        if !renderer.accumulator().job()?.has_snapshot() {
            continue;
        }
        renderer.accumulator().roll_back();
        let mut resumed = Vec::new();
        let keep = &mut |rows: &[u64]| crate::memory::append(&mut resumed, rows);
        renderer.finish(Sinks { pixel_hits: Some(keep), ..Sinks::default() })?;
        let direct = renderer.count(&scene, &settings(points))?;
        let wrong = direct.iter().zip(&resumed).filter(|(a, b)| a != b).count();
        return Ok((direct == resumed, format!("{wrong} pixels differ after going back to one")));
    }
    Ok((false, "no snapshot was taken".to_owned()))
}

pub fn run(adapter: &wgpu::Adapter) -> Vec<Check> {
    let checks: [(&str, Test); 17] = [
        ("pieces", |gpu| PIECES.check(gpu, Sampler::Random)),
        ("rule", |gpu| RULE.check(gpu, Sampler::Random)),
        ("julia", |gpu| JULIA.check(gpu, Sampler::Random)),
        ("flame", |gpu| FLAME.check(gpu, Sampler::Random)),
        ("picture", |gpu| pictures::check(gpu, &FLAME.scene()?)),
        ("even pieces", |gpu| PIECES.check(gpu, Sampler::Even)),
        ("even rule", |gpu| RULE.check(gpu, Sampler::Even)),
        ("developing", |gpu| pictures::check(gpu, &Scene::preset("fern")?)),
        ("colour in patches", |gpu| pictures::check(gpu, &Scene::preset(OF_VARYING_COLOR)?)),
        ("solid", |gpu| pictures::check(gpu, &Scene::preset("menger")?)),
        ("sweep", |gpu| pictures::check(gpu, &Scene::preset("sweep-square")?)),
        ("bad steps", |gpu| pictures::check(gpu, &Scene::from_toml(OVERFLOWING)?)),
        ("several buffers", check_pages),
        ("snapshots", check_snapshots),
        ("full device, pieces", |gpu| PIECES.check_on_full_device(gpu)),
        ("full device, flame", |gpu| FLAME.check_on_full_device(gpu)),
        ("variations", variations::check),
    ];
    // Each check has a device of its own, so that one failure does not bring down the next.
    let run = |(name, check): (_, Test)| {
        let verdict = pollster::block_on(Gpu::open(adapter)).and_then(|gpu| check(&gpu));
        let (is_ok, finding) = verdict.unwrap_or_else(|error| (false, error.to_string()));
        Check { name, is_ok, finding }
    };
    checks.map(run).into()
}
