//! Error against an exact measure, up to ten billion points: `cargo bench --bench convergence`.
//!
//! The image is 1024 pixels a side, or 2 to the power of an argument.

#[path = "../tests/support/mod.rs"]
mod support;

use support::reference::{DYADIC_GASKET, dyadic_gasket};
use support::{renderers, scene, settings, shares, total_variation};

fn main() {
    let levels = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(10);
    let (exact, side) = (dyadic_gasket(levels), 1 << levels);
    let noise: f64 = exact.iter().map(|share| (share / std::f64::consts::TAU).sqrt()).sum();
    println!("engine  points  total variation  over that of independent points");
    for mut renderer in renderers() {
        for points in [1e6, 1e7, 1e8, 1e9, 1e10] {
            let hits =
                renderer.count(&scene(DYADIC_GASKET), &settings(side, side, points)).unwrap();
            let error = total_variation(&shares(&hits), &exact);
            println!(
                "{:6}  {points:6e}  {error:15.2e}  {:.2}",
                renderer.backend().name(),
                error * points.sqrt() / noise
            );
        }
    }
}
