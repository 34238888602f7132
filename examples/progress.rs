//! Renders in steps, shows how far it is, and stops early with what it has.
//!
//! `cargo run --release --example progress -- flame.png`

use chaosgame::{Backend, Depth, Event, Outputs, Renderer, Scene, Settings};
use std::time::{Duration, Instant};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).unwrap_or_else(|| "flame.png".to_owned());
    let mut settings = Settings::new(960, 540);
    settings.points = Some(100_000_000_000);

    let mut renderer = Renderer::new(Backend::Auto)?;
    renderer.accumulator().start(&Scene::preset("flame-bloom")?, &settings)?;
    renderer.accumulator().develop(Outputs::pixels(Depth::Sixteen).with_density())?;
    let start = Instant::now();
    let rows = loop {
        match renderer.next_event(Duration::from_millis(250))? {
            Event::Rows(rows) => break rows,
            Event::Warning(warning) => eprintln!("warning: {warning}"),
            _ => eprintln!("{:.2}%", 100.0 * renderer.accumulator().progress().done),
        }
        // `cancel` would drop the points; `stop` keeps them.
        if start.elapsed() > Duration::from_secs(2) {
            renderer.accumulator().stop();
        }
    };

    let hottest = rows.density.iter().max().unwrap_or(&0);
    println!("{} points, {hottest} of them in the hottest pixel", rows.points);
    rows.into_rgba16().ok_or("no pixels")?.save(path)?;
    Ok(())
}
