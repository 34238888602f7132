//! Built-in variations against the same retyped as formulas, on each engine:
//! `cargo bench --bench formulas`. The two take turns, so that a slow spell falls on both.

#[path = "../tests/support/mod.rs"]
mod support;

use chaosgame::Backend;
use std::time::Instant;
use support::{median, renderers, retyped, settings};

const ROUNDS: usize = 5;

fn main() {
    for mut renderer in renderers() {
        let backend = renderer.backend();
        let points = if backend == Backend::Cpu { 1e8 } else { 2e7 };
        let settings = settings(512, 512, points);
        for (name, scenes) in retyped::scenes() {
            let mut round = || {
                scenes.each_ref().map(|scene| {
                    let start = Instant::now();
                    renderer.count(scene, &settings).unwrap();
                    start.elapsed().as_secs_f64()
                })
            };
            // The first round compiles the shaders.
            round();
            let rounds: Vec<[f64; 2]> = (0..ROUNDS).map(|_| round()).collect();
            let [built_in, formula] = [0, 1].map(|which| {
                points / 1e6 / median(rounds.iter().map(|round| round[which]).collect())
            });
            println!(
                "{} {name:12} built in {built_in:6.1}, as a formula {formula:6.1} M points/s: {:3.0}%",
                backend.name(),
                100.0 * formula / built_in
            );
        }
    }
}
