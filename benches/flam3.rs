//! Whole processes, side by side with flam3-render: `cargo bench --bench flam3 [-- FLAME...]`.
//!
//! With no arguments it times affine scenes; otherwise the first flame of each file, at 640x480 and
//! quality 100, or with `--1080p` at quality 40 on the CPU alone. flam3 gets the better of one thread
//! and all of them, or at 1080p one run on all. `--baseline=PROGRAM` adds another build's CPU
//! engine, and compares their noise.

#[path = "../tests/support/mod.rs"]
mod support;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;
use support::picture::Picture;
use support::{Folder, backends, flam3, is_installed, median, number};

const ROUNDS: usize = 3;

fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

/// The median of `measure` for each case. The cases take turns, so that a slow spell of the machine
/// falls on all of them.
fn medians<T>(cases: &[T], mut measure: impl FnMut(&T) -> f64) -> Vec<f64> {
    let rounds: Vec<Vec<f64>> =
        (0..ROUNDS).map(|_| cases.iter().map(&mut measure).collect()).collect();
    (0..cases.len()).map(|case| median(rounds.iter().map(|round| round[case]).collect())).collect()
}

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Renders to `a.png` with `program`.
fn render(folder: &Folder, program: &Path, flags: &str) {
    std::fs::remove_file(folder.path("a.png")).ok();
    let mut command = Command::new(program);
    command.args(format!("render {flags} -o a.png").split_whitespace());
    assert!(command.current_dir(folder.path("")).output().unwrap().status.success(), "{flags}");
}

fn ours(flags: impl ToString) -> (PathBuf, String) {
    (env!("CARGO_BIN_EXE_chaosgame").into(), flags.to_string())
}

/// The seconds that flam3 takes on `a.flame`, and that each program takes with its flags.
fn race(folder: &Folder, programs: &[(PathBuf, String)]) -> (f64, Vec<f64>) {
    enum Runner<'a> {
        Flam3 { threads: usize },
        Program(&'a (PathBuf, String)),
    }
    let theirs = [1, cores()].map(|threads| Runner::Flam3 { threads });
    let runners = Vec::from_iter(theirs.into_iter().chain(programs.iter().map(Runner::Program)));
    let times = medians(&runners, |runner| {
        seconds(|| match *runner {
            Runner::Flam3 { threads } => {
                assert!(flam3::render(folder, "a.flame", threads).status.success());
            }
            Runner::Program((program, flags)) => render(folder, program, flags),
        })
    });
    (times[0].min(times[1]), times[2..].to_vec())
}

/// The root mean square difference between pictures from two seeds: of pixels, and of 8x8 blocks.
fn noise(folder: &Folder, (program, flags): &(PathBuf, String)) -> [f64; 2] {
    let [one, other] = [1, 2].map(|seed| {
        render(folder, program, &format!("{flags} --seed {seed}"));
        let picture = Picture::open(&folder.path("a.png"));
        [picture.pixels.concat(), picture.blocks()]
    });
    [0, 1].map(|scale| {
        let squares = one[scale].iter().zip(&other[scale]).map(|(a, b)| (a - b).powi(2));
        (squares.sum::<f64>() / one[scale].len() as f64).sqrt()
    })
}

fn geometric_mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.map(f64::ln).sum::<f64>() / count).exp()
}

/// Writes a preset's maps as a flame with none of flam3's costly extras.
fn write_flame(folder: &Folder, preset: &str, size: [u32; 2], points: f64) {
    folder.run(&format!("convert {preset} -o a.flame"));
    let text = String::from_utf8(folder.read("a.flame")).unwrap();
    let plain = text
        .replace("estimator_radius=\"9\"", "estimator_radius=\"0\"")
        .replace("supersample=\"2\"", "supersample=\"1\"");
    folder.write("a.flame", flam3::resized(&plain, size, points / f64::from(size[0] * size[1])));
}

fn rates(folder: &Folder) {
    const FLAM3_POINTS: f64 = 1e8;
    let mut rows = vec![
        ("sierpinski --backend cpu", 4e9),
        ("sierpinski --backend cpu --threads 1", 4e9),
        ("fern --backend cpu", 4e9),
        ("carpet --backend cpu", 4e9),
        ("--polygon 64 --backend cpu", 4e9),
    ];
    #[cfg(target_arch = "x86_64")]
    rows.extend(
        is_x86_feature_detected!("avx2").then_some(("sierpinski --backend cpu --simd avx2", 4e9)),
    );
    if backends().len() > 1 {
        rows.extend([
            ("sierpinski --backend gpu", 1e9),
            ("sierpinski --backend gpu --supersample 1", 1e9),
            ("sierpinski --backend gpu --textbook --supersample 1", 2e8),
        ]);
    }
    let flags = |(flags, points): &(&str, f64)| format!("{flags} --size 1024 --points {points:e}");
    let programs = Vec::from_iter(rows.iter().map(flags).map(ours));
    for ((_, flags), (_, points)) in programs.iter().zip(&rows) {
        assert_eq!(number(&folder.json(&format!("render {flags} -o a.png"))["hits"]), *points);
    }
    write_flame(folder, "sierpinski", [1024, 1024], FLAM3_POINTS);
    let (their_time, times) = race(folder, &programs);
    let peer = FLAM3_POINTS / their_time;
    println!("flam3, sierpinski at 1024x1024: {:.1} M points/s", peer / 1e6);
    for (((_, flags), (_, points)), time) in programs.iter().zip(&rows).zip(times) {
        let rate = points / time;
        println!("{flags}: {:.0} M points/s, {:.1} times flam3", rate / 1e6, rate / peer);
    }

    write_flame(folder, "fern", [1920, 1080], 3e7);
    let (theirs, times) = race(folder, &["fern --sampler random", "fern"].map(ours));
    println!(
        "a default fern takes {:.2} s with random points, and {:.2} s with even ones",
        times[0], times[1]
    );
    println!("flam3 takes {theirs:.2} s for 3e7 points");
}

/// In millions of hits a second.
fn iteration_rate(folder: &Folder, flags: &str) -> f64 {
    let report = folder.json(&format!("render {flags} -o a.png"));
    number(&report["hits"]) / number(&report["seconds"]["iterate"]) / 1e6
}

fn features(folder: &Folder) {
    for backend in backends().into_iter().map(|backend| backend.name()) {
        let points = if backend == "cpu" { 4e9 } else { 2e8 };
        let mut pairs = vec![
            ("--polygon 4", "--size 1024 --forbid 0"),
            ("--polygon 4", "--size 1024 --forbid-after-repeat 1,3"),
            ("--polygon 5", "--size 1024 --forbid-after-repeat 1,4"),
            ("carpet", "--size 1024 --address 0,(5,2) --span 1e-300"),
        ];
        pairs.extend((backend == "cpu").then_some(("fern", "--size 8192")));
        for (scene, change) in pairs {
            let rates = medians(&["--size 1024", change], |flags| {
                iteration_rate(
                    folder,
                    &format!("{scene} {flags} --points {points} --backend {backend}"),
                )
            });
            let (rate, share) = (rates[1], rates[1] / rates[0]);
            println!("{backend}: {scene} {change}: {rate:.0} M hits/s, {share:.2} of plain");
        }
    }
    let scenes = ["sierpinski", "tetrahedron --shading xray", "tetrahedron", "menger", "fern-3d"];
    let rate =
        |scene: &&str| iteration_rate(folder, &format!("{scene} --points 2e9 --backend cpu"));
    for (scene, rate) in scenes.iter().zip(medians(&scenes, rate)) {
        println!("cpu: {scene} at 1920x1080: {rate:.0} M hits/s");
    }
    let scenes = ["rabbit", "flame-bloom", "sweep-square"];
    let rate =
        |scene: &&str| iteration_rate(folder, &format!("{scene} --points 2e8 --backend cpu"));
    for (scene, rate) in scenes.iter().zip(medians(&scenes, rate)) {
        println!("cpu: {scene} at 1920x1080: {rate:.0} M hits/s");
    }
}

fn flames(folder: &Folder, files: &[String], is_large: bool, baseline: Option<PathBuf>) {
    let (size, quality, engines) =
        if is_large { ([1920, 1080], 40.0, 1) } else { ([640, 480], 100.0, 2) };
    let mut names = Vec::from_iter(backends().into_iter().take(engines).map(|it| it.name()));
    let mut programs =
        Vec::from_iter(names.iter().map(|name| ours(format!("a.flame --backend {name}"))));
    if let Some(program) = &baseline {
        names.push("baseline");
        programs.push((program.clone(), programs[0].1.clone()));
    }
    let (mut gains, mut noises) = (Vec::<Vec<f64>>::new(), Vec::<[f64; 2]>::new());
    for file in files {
        let text = String::from_utf8_lossy(&std::fs::read(file).unwrap()).into_owned();
        folder.write("a.flame", flam3::resized(flam3::flames_in(&text)[0], size, quality));
        let (theirs, times) = if is_large {
            let theirs =
                seconds(|| assert!(flam3::render(folder, "a.flame", cores()).status.success()));
            (
                theirs,
                medians(&programs, |(program, flags)| seconds(|| render(folder, program, flags))),
            )
        } else {
            race(folder, &programs)
        };
        print!("{file}: flam3 {theirs:.2} s");
        names.iter().zip(&times).for_each(|(name, time)| print!(", {name} {time:.3} s"));
        gains.push(times.iter().map(|time| theirs / time).collect());
        if baseline.is_some() {
            let [new, old] = [0, programs.len() - 1].map(|at| noise(folder, &programs[at]));
            let [pixels, blocks] = [0, 1].map(|scale| new[scale] / old[scale]);
            print!(", noise {pixels:.3} of the baseline's in pixels and {blocks:.3} in blocks");
            noises.push([pixels, blocks]);
        }
        println!();
    }
    let gain = |program: usize| geometric_mean(gains.iter().map(|gains| gains[program]));
    for (program, name) in names.iter().enumerate() {
        println!("{name}: {:.1} times flam3, as a geometric mean", gain(program));
    }
    if baseline.is_some() {
        let [pixels, blocks] =
            [0, 1].map(|scale| geometric_mean(noises.iter().map(|it| it[scale])));
        println!("cpu: {:.2} times the baseline", gain(0) / gain(programs.len() - 1));
        println!("its noise: {pixels:.3} of the baseline's in pixels, and {blocks:.3} in blocks");
    }
}

fn main() {
    let files: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let (true, folder) = (is_installed("flam3-render"), Folder::new()) else { return };
    println!("{}", String::from_utf8_lossy(&folder.run("devices").stdout));
    if files.is_empty() {
        rates(&folder);
        features(&folder);
    } else {
        let baseline = std::env::args()
            .find_map(|argument| std::path::absolute(argument.strip_prefix("--baseline=")?).ok());
        flames(&folder, &files, std::env::args().any(|argument| argument == "--1080p"), baseline);
    }
}
