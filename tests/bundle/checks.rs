//! The runs that say whether the GPU's results are right, and the program's own benchmark.

use crate::runner::{Outcome, Runner};
use std::fs;

/// Between them, these play every kind of game and develop every kind of picture.
const EXACTNESS_TESTS: &str = include_str!("../exactness.txt");
const PACKED_CELLS_TEST: &str = "packed_cells_lose_no_carry";

pub fn self_test(runner: &mut Runner) {
    runner.section("Self-test", "`chaosgame devices --check`", &[]);
    runner.attempt("self-test", |runner| {
        let found = runner.output(&mut runner.command("chaosgame", "devices --check"), 120)?;
        Ok(format!("```text\n{found}```"))
    });
}

/// Runs the tests of `program` whose names contain any of `names`, and gives a row of the report.
fn run_tests(runner: &mut Runner, title: &str, program: &str, names: &str) {
    runner.attempt(title, |runner| {
        // Each test opens devices of its own, and a card has room for only so many.
        let mut command = runner.command(program, &format!("--test-threads 4 {names}"));
        command.env("CHAOSGAME_VARIATIONS", runner.either("", "julian,blur"));
        let found = runner.output(&mut command, 150)?;
        match found
            .lines()
            .filter(|line| line.starts_with("test ") && line.ends_with(" ok"))
            .count()
        {
            0 => Err(format!("no test is named like: {names}").into()),
            count => Ok(format!("| {title} | {count} passed |")),
        }
    });
}

pub fn packed_cells(runner: &mut Runner) {
    let about = "Every point lands in sixteen cells, whose packed fields overflow again and again.";
    runner.section("Contended packed cells", about, &["tests", "result"]);
    run_tests(runner, "32-bit and 64-bit atomics", "unit-tests", PACKED_CELLS_TEST);
}

pub fn exactness(runner: &mut Runner) {
    runner.section(
        "Tests of exactness",
        "From the project's own test suite.",
        &["tests", "result"],
    );
    run_tests(
        runner,
        "every variation's sample points",
        "unit-tests",
        "the_gpu_gives_every_sample_point",
    );
    let engine = runner.either("engine::gpu::tests", "a_hot_cell");
    run_tests(runner, "the engine", "unit-tests", &format!("{engine} --skip {PACKED_CELLS_TEST}"));
    run_tests(
        runner,
        "games and pictures",
        "suite",
        runner.either(EXACTNESS_TESTS, "a_thousand_points"),
    );
    run_tests(
        runner,
        "dropped work and lost devices",
        "unit-tests",
        runner.either("accumulator::tests", "a_lost_device"),
    );
}

/// Each pixel's share of the hits.
fn density(runner: &Runner, arguments: &str, tuning: &str) -> Outcome<Vec<f64>> {
    let mut command =
        runner.command("chaosgame", &format!("render {arguments} --density density.npy"));
    runner.output(command.env("CHAOSGAME_TUNING", tuning), 40)?;
    let bytes = fs::read(runner.scratch("density.npy"))?;
    let values = &bytes[10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]]))..];
    Ok(values.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect())
}

pub fn repeated_seed(runner: &mut Runner) {
    let about =
        "One seed gives the same density twice, and again with few walkers and short submissions.";
    runner.section("A repeated seed", about, &["scene", "result"]);
    for scene in runner.either(&["fern", "flame-bloom"][..], &["flame-bloom"]) {
        let job = format!("{scene} --backend gpu --size 256 --points {}", runner.either(4e7, 5e5));
        runner.attempt(&format!("{scene}, repeated"), |runner| {
            let [first, again, retuned] = ["", "", "walkers=8192,submission_ms=2"]
                .map(|tuning| density(runner, &job, tuning));
            let first = first?;
            match (first == again?, first == retuned?) {
                (true, true) => Ok(format!("| {scene} | the same |")),
                same => {
                    Err(format!("the densities differ; (again, retuned) are the same: {same:?}")
                        .into())
                }
            }
        });
    }
}

pub fn densities(runner: &mut Runner) {
    let about = "The total variation from the CPU engine's density. The GPU's may be twice that of the \
        CPU's with another seed, plus 0.002.";
    runner.section("GPU against CPU", about, &["scene", "GPU", "CPU, another seed"]);
    let scenes = [
        "star",
        "flame-galaxy",
        "fern",
        "rabbit",
        "sweep-square",
        "comet",
        "menger",
        "flame-pearls",
    ];
    for scene in &scenes[..runner.either(scenes.len(), 2)] {
        let job = format!("{scene} --size 128 --points {}", runner.either(3e7, 1e6));
        runner.attempt(&format!("{scene}, against the CPU"), |runner| {
            let of = |flags| density(runner, &format!("{job} --backend {flags}"), "");
            let reference = of("cpu")?;
            let distance = |other: Vec<f64>| {
                reference.iter().zip(other).map(|(a, b)| (a - b).abs()).sum::<f64>() / 2.0
            };
            let (gpu, cpu) = (distance(of("gpu --seed 1")?), distance(of("cpu --seed 2")?));
            let row = format!("| {scene} | {gpu:.4} | {cpu:.4} |");
            if gpu <= 2.0 * cpu + 0.002 { Ok(row) } else { Err(row.into()) }
        });
    }
}

pub fn bench(runner: &mut Runner) {
    let arguments =
        runner.either("bench --repeats 3", "bench fern --size 64 --points 2e5 --repeats 1");
    runner.section("Benchmark", &format!("`chaosgame {arguments}`"), &[]);
    runner.attempt("bench", |runner| {
        Ok(format!(
            "```text\n{}```",
            runner.output(&mut runner.command("chaosgame", arguments), 120)?
        ))
    });
}
