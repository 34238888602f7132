//! Whole processes, side by side with flam3-render: `cargo bench --bench flam3 [-- FLAME...]`.
//!
//! With no arguments it times affine scenes; otherwise the first flame of each file, at 640x480 and
//! quality 100, or with `--1080p` at quality 40 on the CPU alone. flam3 gets the better of one thread
//! and all of them.

#[path = "../tests/support/mod.rs"]
mod support;

use std::time::Instant;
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

/// The seconds that flam3 takes on `a.flame`, and that we take for each of `ours`.
fn race(folder: &Folder, ours: &[String]) -> (f64, Vec<f64>) {
    enum Runner<'a> {
        Flam3 { threads: usize },
        Ours(&'a String),
    }
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let theirs = [1, cores].map(|threads| Runner::Flam3 { threads });
    let runners: Vec<Runner> = theirs.into_iter().chain(ours.iter().map(Runner::Ours)).collect();
    let times = medians(&runners, |runner| {
        seconds(|| match *runner {
            Runner::Flam3 { threads } => {
                assert!(flam3::render(folder, "a.flame", threads).status.success());
            }
            Runner::Ours(flags) => drop(folder.run(&format!("render {flags} -o a.png"))),
        })
    });
    (times[0].min(times[1]), times[2..].to_vec())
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
    let ours: Vec<String> = rows.iter().map(flags).collect();
    for (flags, (_, points)) in ours.iter().zip(&rows) {
        assert_eq!(number(&folder.json(&format!("render {flags} -o a.png"))["hits"]), *points);
    }
    write_flame(folder, "sierpinski", [1024, 1024], FLAM3_POINTS);
    let (their_time, times) = race(folder, &ours);
    let peer = FLAM3_POINTS / their_time;
    println!("flam3, sierpinski at 1024x1024: {:.1} M points/s", peer / 1e6);
    for ((flags, (_, points)), time) in ours.iter().zip(&rows).zip(times) {
        let rate = points / time;
        println!("{flags}: {:.0} M points/s, {:.1} times flam3", rate / 1e6, rate / peer);
    }

    write_flame(folder, "fern", [1920, 1080], 3e7);
    let (theirs, ours) = race(folder, &["fern --sampler random".to_owned(), "fern".to_owned()]);
    println!(
        "a default fern takes {:.2} s with random points, and {:.2} s with even ones",
        ours[0], ours[1]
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

fn flames(folder: &Folder, files: &[String], is_large: bool) {
    let (size, quality, engines) =
        if is_large { ([1920, 1080], 40.0, 1) } else { ([640, 480], 100.0, 2) };
    let names: Vec<&str> =
        backends().into_iter().take(engines).map(|backend| backend.name()).collect();
    let ours: Vec<String> = names.iter().map(|name| format!("a.flame --backend {name}")).collect();
    let mut products = vec![1.0; names.len()];
    for file in files {
        let text = String::from_utf8_lossy(&std::fs::read(file).unwrap()).into_owned();
        folder.write("a.flame", flam3::resized(flam3::flames_in(&text)[0], size, quality));
        let (theirs, times) = race(folder, &ours);
        print!("{file}: flam3 {theirs:.2} s");
        for ((name, time), product) in names.iter().zip(times).zip(&mut products) {
            *product *= theirs / time;
            print!(", {name} {time:.2} s");
        }
        println!();
    }
    for (name, product) in names.iter().zip(products) {
        let mean = f64::powf(product, 1.0 / files.len() as f64);
        println!("{name}: {mean:.1} times flam3, as a geometric mean");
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
        flames(&folder, &files, std::env::args().any(|argument| argument == "--1080p"));
    }
}
