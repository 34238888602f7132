//! Whole processes, side by side with flam3-render: `cargo bench --bench flam3 [-- FLAME...]`.
//!
//! With no arguments it times affine scenes; otherwise the first flame of each file. flam3 gets
//! the better of one thread and all of them.

#[path = "../tests/support/mod.rs"]
mod support;

use std::time::Instant;
use support::{Folder, backends, flam3, is_installed, median, number};

const REPEATS: usize = 3;

fn seconds(mut work: impl FnMut()) -> f64 {
    let mut once = |_| {
        let start = Instant::now();
        work();
        start.elapsed().as_secs_f64()
    };
    median((0..REPEATS).map(&mut once).collect())
}

fn flam3_seconds(folder: &Folder) -> f64 {
    let with = |threads| {
        let start = Instant::now();
        assert!(flam3::render(folder, "a.flame", threads).status.success());
        (start.elapsed().as_secs_f64(), threads)
    };
    let (first, threads) = [1, std::thread::available_parallelism().map_or(1, usize::from)]
        .map(with)
        .into_iter()
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .unwrap();
    median([first].into_iter().chain((1..REPEATS).map(|_| with(threads).0)).collect())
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

fn affine(folder: &Folder) {
    write_flame(folder, "sierpinski", [1024, 1024], 1e8);
    let peer = 1e8 / flam3_seconds(folder);
    println!("flam3, sierpinski at 1024x1024: {:.1} M points/s", peer / 1e6);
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
    for (flags, points) in rows {
        let rate = points
            / seconds(|| {
                assert_eq!(
                    number(
                        &folder.json(&format!(
                            "render {flags} --size 1024 --points {points} -o a.png"
                        ))["hits"]
                    ),
                    points
                )
            });
        println!(
            "{flags}, {points:e} points: {:.0} M points/s, {:.1} times flam3",
            rate / 1e6,
            rate / peer
        );
    }

    let iteration_rate = |flags: &str| {
        let rate = |_| {
            let report = folder.json(&format!("render {flags} -o a.png"));
            number(&report["hits"]) / number(&report["seconds"]["iterate"])
        };
        median((0..REPEATS).map(rate).collect())
    };
    for backend in backends() {
        let points = if backend.name() == "cpu" { 4e9 } else { 2e8 };
        let mut pairs = vec![
            ("--polygon 4 --size 1024", "--forbid 0"),
            ("--polygon 4 --size 1024", "--forbid-after-repeat 1,3"),
            ("--polygon 5 --size 1024", "--forbid-after-repeat 1,4"),
            ("carpet --size 1024", "--address 0,(5,2) --span 1e-300"),
        ];
        pairs.extend((backend.name() == "cpu").then_some(("fern --size 1024", "--size 8192")));
        for (base, change) in pairs {
            let changed = if change.starts_with("--size") {
                base.replace("--size 1024", change)
            } else {
                format!("{base} {change}")
            };
            let [before, after] = [base, &changed].map(|flags| {
                iteration_rate(&format!("{flags} --points {points} --backend {}", backend.name()))
            });
            println!(
                "{}: {changed} iterates at {:.0} M hits/s, {:.2} of {base}",
                backend.name(),
                after / 1e6,
                after / before
            );
        }
    }

    write_flame(folder, "fern", [1920, 1080], 3e7);
    let (ours, theirs) =
        (seconds(|| drop(folder.run("render fern -o a.png"))), flam3_seconds(folder));
    println!(
        "a default 1920x1080 fern takes {ours:.2} s; flam3 takes {theirs:.2} s for 3e7 points"
    );
}

fn flames(folder: &Folder, files: &[String]) {
    let mut products = vec![1.0; backends().len()];
    for file in files {
        let text = String::from_utf8_lossy(&std::fs::read(file).unwrap()).into_owned();
        folder.write("a.flame", flam3::resized(flam3::flames_in(&text)[0], [640, 480], 100.0));
        let theirs = flam3_seconds(folder);
        print!("{file}: flam3 {theirs:.2} s");
        for (backend, product) in backends().into_iter().zip(&mut products) {
            let ours = seconds(|| {
                drop(folder.run(&format!("render a.flame -o a.png --backend {}", backend.name())))
            });
            *product *= theirs / ours;
            print!(", {} {ours:.2} s", backend.name());
        }
        println!();
    }
    for (backend, product) in backends().into_iter().zip(products) {
        println!(
            "{}: {:.1} times flam3, as a geometric mean",
            backend.name(),
            f64::powf(product, 1.0 / files.len() as f64)
        );
    }
}

fn main() {
    let files: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let (true, folder) = (is_installed("flam3-render"), Folder::new()) else { return };
    println!("{}", String::from_utf8_lossy(&folder.run("devices").stdout));
    if files.is_empty() { affine(&folder) } else { flames(&folder, &files) }
}
