//! The host against a simulated GPU: `cargo bench --bench feed [-- CASE...]`.
//!
//! The library renders for twenty seconds on a wgpu device that computes nothing, and only takes the
//! time that a fast GPU would. `busy` is the time that the plotted points need at the device's full
//! rate, over the whole render's time. So copies, waits and half-empty dispatches all count against it.

mod backend;
mod simulator;
mod walk;

use chaosgame::{Renderer, Sampler, Scene, Settings};
use simulator::Speeds;
use std::time::{Duration, Instant};

const TIME: Duration = Duration::from_secs(20);
/// What the simulated card has for films.
const MEMORY_BYTES: u64 = 16 << 30;
const AFFINE: Speeds = Speeds { points_per_second: 700e9, report_interval: None };
const FLAME: Speeds = Speeds { points_per_second: 30e9, ..AFFINE };
/// As Firefox reports.
const LATE: Speeds =
    Speeds { points_per_second: 70e9, report_interval: Some(Duration::from_millis(100)) };

fn main() -> chaosgame::Result<()> {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    for (case, preset, (width, height), sampler, speeds) in [
        ("gasket-random", "sierpinski", (1920, 1080), Sampler::Random, AFFINE),
        ("gasket-even", "sierpinski", (1920, 1080), Sampler::Even, AFFINE),
        ("flame-1080p", "flame-bloom", (1920, 1080), Sampler::Random, FLAME),
        ("flame-4k", "flame-bloom", (3840, 2160), Sampler::Random, FLAME),
        ("late-reports", "sierpinski", (1920, 1080), Sampler::Random, LATE),
    ] {
        if !wanted.is_empty() && !wanted.iter().any(|name| name == case) {
            continue;
        }
        let mut settings = Settings::new(width, height);
        (settings.time, settings.sampler) = (Some(TIME), sampler);
        settings.memory_bytes = Some(MEMORY_BYTES);
        let (scene, (device, queue)) = (Scene::preset(preset)?, backend::open(speeds));
        let start = Instant::now();
        let points = Renderer::on_device(&device, &queue)?.render(&scene, &settings)?.points as f64;
        let seconds = start.elapsed().as_secs_f64();
        let busy = points / speeds.points_per_second / seconds;
        assert!(busy <= 1.0, "the simulator has miscounted");
        let rate = points / seconds;
        println!(
            "{}",
            serde_json::json!({"case": case, "busy": busy, "seconds": seconds, "points_per_second": rate})
        );
    }
    Ok(())
}
