//! Every preset's default render on the CPU engine, as a whole process, the slowest first:
//! `cargo bench --bench presets [-- OTHER_PROGRAM] [PART_OF_A_NAME...]`.
//!
//! Another build of the program takes turns with this one, so that a slow spell falls on both. Presets
//! that it lacks are left out.

#[path = "../tests/support/mod.rs"]
mod support;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;
use support::{Folder, PROGRAM, median, number};

const ROUNDS: usize = 3;

/// The seconds that `program` takes to render `preset`, and the points that it plays.
fn render(folder: &Folder, program: &Path, preset: &str) -> (f64, f64) {
    let mut command = Command::new(program);
    command.args(["render", preset, "--backend", "cpu", "--json", "-o"]).arg(folder.path("a.png"));
    let start = Instant::now();
    let output = command.output().unwrap();
    let seconds = start.elapsed().as_secs_f64();
    assert!(output.status.success(), "{preset}: {}", support::errors(&output));
    let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    (seconds, number(&report["points"]))
}

fn presets_of(program: &Path) -> Vec<String> {
    let listed = Command::new(program).args(["list", "--json"]).output().unwrap().stdout;
    let listed: serde_json::Value = serde_json::from_slice(&listed).unwrap();
    let name = |preset: &serde_json::Value| preset["name"].as_str().unwrap().to_owned();
    listed["presets"].as_array().unwrap().iter().map(name).collect()
}

fn main() {
    let arguments = std::env::args().skip(1).filter(|argument| !argument.starts_with('-'));
    let (others, parts): (Vec<_>, Vec<_>) = arguments.partition(|path| Path::new(path).is_file());
    let programs: Vec<PathBuf> =
        [PROGRAM.into()].into_iter().chain(others.into_iter().map(PathBuf::from)).collect();
    let folder = Folder::new();
    let lists: Vec<Vec<String>> = programs.iter().map(|program| presets_of(program)).collect();
    let names = lists[0].iter().filter(|name| lists.iter().all(|list| list.contains(name)));
    let time = |name| {
        let round = |_| programs.iter().map(|program| render(&folder, program, name)).collect();
        let rounds: Vec<Vec<(f64, f64)>> = (0..ROUNDS).map(round).collect();
        let seconds =
            |program: usize| median(rounds.iter().map(|round| round[program].0).collect());
        (name, (0..programs.len()).map(seconds).collect::<Vec<f64>>(), rounds[0][0].1)
    };
    let is_wanted = |name: &&str| parts.is_empty() || parts.iter().any(|part| name.contains(part));
    let mut rows: Vec<_> = names.map(String::as_str).filter(is_wanted).map(time).collect();
    rows.sort_by(|a, b| b.1[0].total_cmp(&a.1[0]));
    for (name, seconds, points) in rows {
        print!("{name:16} {:6.2} s {:6.0} M points/s", seconds[0], points / seconds[0] / 1e6);
        for other in &seconds[1..] {
            print!("; the other {other:5.2} s, {:.2} times as long", other / seconds[0]);
        }
        println!();
    }
}
