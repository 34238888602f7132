//! Zoomed flames against a program that plays the plain game, and deep Julia sets against unzoomed:
//! `cargo bench --bench zoom -- --baseline PROGRAM [--every N] FOLDER...`
//!
//! Every Nth flame file of the folders is zoomed about a random point of its attractor, and drawn
//! twice at 64x64 with 1e7 points. The baseline's time for the same error is worked out from its
//! rate and its share of points in view, as if its hits were independent, which favours it.

#[path = "../tests/support/mod.rs"]
mod support;

use chaosgame::{Camera, Scene, SceneBuilder};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;
use support::{Folder, median, number, total_variation};

const PLAY: &str = "--size 64 --backend cpu";
/// Two pictures count as alike within this total variation.
const ALIKE: f64 = 0.15;
const BASELINE_POINTS: f64 = 1e8;

struct Options {
    baseline: PathBuf,
    files: Vec<PathBuf>,
}

/// Two pictures of one view, from different seeds.
struct Pair {
    error: f64,
    mean: Vec<f64>,
    seconds: f64,
    /// The share of points that landed.
    landed: f64,
}

fn options() -> Option<Options> {
    let (mut baseline, mut every, mut files) = (None, 3, Vec::new());
    let mut arguments = std::env::args().skip(1).filter(|argument| argument != "--bench");
    while let Some(argument) = arguments.next() {
        match &argument[..] {
            "--baseline" => baseline = std::path::absolute(arguments.next()?).ok(),
            "--every" => every = arguments.next()?.parse().ok().filter(|&every| every > 0)?,
            folder => {
                files.extend(Path::new(folder).read_dir().ok()?.flatten().map(|entry| entry.path()))
            }
        }
    }
    files.retain(|file| file.extension().is_some_and(|extension| extension == "flame"));
    files.sort();
    Some(Options { baseline: baseline?, files: files.into_iter().step_by(every).collect() })
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64())
}

/// `scene`, upright, and centred on a point that is drawn from the measure in its view.
fn centered(folder: &Folder, scene: &Scene, seed: u64) -> Option<Scene> {
    const SIDE: u32 = 256;
    let (center, span) = (scene.camera().center()?, scene.camera().span()? / scene.camera().zoom());
    let aimed = |center, span| {
        let camera = Camera::default().with_center(center).ok()?.with_span(span);
        SceneBuilder::from(scene.clone()).with_camera(camera).build().ok()
    };
    folder.write("scene.toml", aimed(center, span)?.to_toml());
    let (shares, _) =
        folder.density(&format!("render scene.toml --size {SIDE} --points 2e6 --backend cpu"));
    let mut left: f64 = Xoshiro256PlusPlus::seed_from_u64(seed).random();
    let pixel = shares.iter().position(|&share| {
        left -= share;
        left < 0.0
    })? as u32;
    let [right, down] = [pixel % SIDE, pixel / SIDE]
        .map(|at| ((f64::from(at) + 0.5) / f64::from(SIDE) - 0.5) * span);
    let within = aimed([center[0] + right, center[1] - down], span / f64::from(SIDE))?;
    aimed(within.centered_on_attractor(1, 1).ok()?.camera().center()?, span)
}

fn pair(folder: &Folder, view: &str) -> Pair {
    let draw = |seed| {
        timed(|| folder.density(&format!("render {view} {PLAY} --points 1e7 --seed {seed}")))
    };
    let [((one, report), first), ((other, second_report), second)] = [1, 2].map(draw);
    let is_empty = report["hits"] == 0 || second_report["hits"] == 0;
    Pair {
        error: if is_empty { 1.0 } else { total_variation(&one, &other) },
        mean: one.iter().zip(&other).map(|(a, b)| a.midpoint(*b)).collect(),
        seconds: first.midpoint(second),
        landed: number(&report["hits"]) / number(&report["points"]),
    }
}

/// The baseline's share of points in view, and its seconds with no points and for each.
fn baseline(program: &Path, folder: &Folder, view: &str) -> (f64, f64, f64) {
    let flags =
        format!("render {view} {PLAY} --points {BASELINE_POINTS} --density plain.npy --json");
    std::fs::remove_file(folder.path("plain.npy")).ok();
    let mut command = Command::new(program);
    command.args(flags.split_whitespace()).current_dir(folder.path(""));
    let (output, seconds) = timed(|| command.output().unwrap());
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    let playing = number(&report["seconds"]["iterate"]);
    (
        number(&report["hits"]).max(1.0) / BASELINE_POINTS,
        seconds - playing,
        playing / BASELINE_POINTS,
    )
}

/// How many independent hits two pictures need, to differ by `error`.
fn hits_for(shares: &[f64], error: f64) -> f64 {
    // Two counts with this mean differ by about this much, whether the mean is small or large.
    let gap = |mean: f64| 2.0 * mean / (1.0 + std::f64::consts::PI * mean).sqrt();
    let error_at =
        |hits: f64| shares.iter().map(|share| gap(share * hits)).sum::<f64>() / (2.0 * hits);
    let mut tried = (0..1000).map(|step| 1.03f64.powi(step));
    tried.find(|&hits| error_at(hits) <= error).unwrap_or(f64::INFINITY)
}

fn flames(Options { baseline: program, files }: &Options) {
    let folder = Folder::new();
    let (mut speeds, mut alike, mut alike_before) = (Vec::new(), 0, 0);
    println!("at 1,000x: error  seconds  baseline's  speed   at 10,000x: error  seconds");
    for (seed, file) in (0..).zip(files) {
        let Some(scene) = Scene::open(file).ok().and_then(|scene| centered(&folder, &scene, seed))
        else {
            println!("left out, as it cannot be opened or shows nothing: {}", file.display());
            continue;
        };
        // A baseline may be too old to read the names of maps.
        let text = scene.to_toml();
        let lines = text.split_inclusive('\n').filter(|line| !line.starts_with("name = "));
        folder.write("scene.toml", String::from_iter(lines));
        let [x, y] = scene.camera().center().unwrap();
        let view = |zoom: u32| format!("scene.toml --center {x},{y} --zoom {zoom}");
        let (near, deep) = (pair(&folder, &view(1000)), pair(&folder, &view(10_000)));
        let (share, opening, per_point) = baseline(program, &folder, &view(1000));
        // Where both play the plain game, the same points give the same error.
        let points =
            if near.landed < 3.0 * share { 1e7 } else { hits_for(&near.mean, near.error) / share };
        let theirs = opening + points * per_point;
        let (deep_share, ..) = baseline(program, &folder, &view(10_000));
        speeds.push(theirs / near.seconds);
        alike += usize::from(deep.error <= ALIKE);
        alike_before +=
            usize::from(deep.error < 1.0 && hits_for(&deep.mean, ALIKE) <= deep_share * 1e7);
        println!(
            "{:16.3} {:8.2} {theirs:11.2} {:6.1} {:19.3} {:8.2}  {}",
            near.error,
            near.seconds,
            theirs / near.seconds,
            deep.error,
            deep.seconds,
            file.file_stem().unwrap_or_default().display()
        );
    }
    if let Some(least) = speeds.iter().copied().reduce(f64::min) {
        let count = speeds.len();
        println!(
            "{count} flames. At 1,000x the median speed is {:.1}, and the least {least:.2}.",
            median(speeds)
        );
        println!("At 10,000x, {alike} are within {ALIKE}; with the baseline, {alike_before}.");
    }
}

fn julia_sets() {
    let folder = Folder::new();
    println!(
        "\nMillions of points a second at 1920x1080: unzoomed, at 1e9, their ratio, and the share that lands"
    );
    for name in ["rabbit", "julia-spirals", "dendrite"] {
        for coin in ["", "--fair"] {
            let rate = |view: &str| {
                let report = folder.json(&format!(
                    "render {name} {coin} {view} --backend cpu -o a.png --overwrite"
                ));
                let points = number(&report["points"]);
                (
                    points / number(&report["seconds"]["iterate"]) / 1e6,
                    number(&report["hits"]) / points,
                )
            };
            // The dendrite's middle is its critical point, where precision runs out early.
            let aside = Camera::default().with_center([0.4, -0.4]).unwrap().with_span(0.5);
            let scene = SceneBuilder::from(Scene::preset(name).unwrap())
                .with_camera(aside)
                .build()
                .unwrap();
            let [x, y] = scene.centered_on_attractor(1, 1).unwrap().camera().center().unwrap();
            let (whole, _) = rate("--points 3e8");
            let (deep, landed) = rate(&format!("--center {x},{y} --zoom 1e9 --points 3e7"));
            println!("{name:14} {coin:6} {whole:7.1} {deep:7.1} {:6.2} {landed:6.2}", deep / whole);
        }
    }
}

fn main() {
    match options() {
        Some(options) => flames(&options),
        None => println!("for flames, give --baseline PROGRAM [--every N] FOLDER..."),
    }
    julia_sets();
}
