//! A loop of 100 frames at 640x480 and quality 50, as whole processes, beside flam3-animate:
//! `cargo bench --bench animation -- FLAME`. Both write numbered PNGs, and use all cores.

#[path = "../tests/support/mod.rs"]
mod support;

use std::time::Instant;
use support::{Folder, flam3, is_installed, median};

const ROUNDS: usize = 3;

fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

fn main() {
    let file = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let (true, folder) = (is_installed("flam3-animate"), Folder::new()) else { return };
    let bytes = match file {
        Some(file) => std::fs::read(file).unwrap(),
        None => folder
            .run("convert flame-bloom -o a.flame")
            .status
            .success()
            .then(|| folder.read("a.flame"))
            .unwrap(),
    };
    let text = String::from_utf8_lossy(&bytes);
    folder.write("a.flame", flam3::resized(flam3::flames_in(&text)[0], [640, 480], 50.0));
    let genome = [("sequence", "a.flame"), ("nframes", "100")];
    folder.write("loop.flame", flam3::run(&folder, "flam3-genome", &genome));
    let ours = |round: usize, shutter: u32| {
        let job = format!("animate a.flame --spin --shutter {shutter} --backend cpu");
        seconds(|| folder.run(&format!("{job} -o {round}-{shutter}/")))
    };
    let theirs = [("in", "loop.flame"), ("begin", "0"), ("end", "99")];
    let rounds: Vec<[f64; 3]> = (0..ROUNDS)
        .map(|round| {
            [
                seconds(|| flam3::run(&folder, "flam3-animate", &theirs)),
                ours(round, 0),
                ours(round, 1),
            ]
        })
        .collect();
    let [theirs, sharp, blurred] =
        [0, 1, 2].map(|own| median(rounds.iter().map(|round| round[own]).collect()));
    println!("flam3-animate, with no blur: {theirs:.1} s");
    println!("ours: {sharp:.1} s, {:.1} times as fast", theirs / sharp);
    println!("with a shutter of 1: {blurred:.1} s, {:.2} times as long", blurred / sharp);
}
