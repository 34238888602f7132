//! Runs flam3, the reference for flames.

use super::Folder;
use std::process::{Command, Output};

/// Renders `flame` to `flam3.png`.
pub fn render(folder: &Folder, flame: &str, threads: usize) -> Output {
    render_seeded(folder, flame, threads, 1)
}

pub fn render_seeded(folder: &Folder, flame: &str, threads: usize, seed: u32) -> Output {
    let mut command = Command::new("flam3-render");
    command
        .env("in", folder.path(flame))
        .env("out", folder.path("flam3.png"))
        .env("nthreads", threads.to_string());
    command
        .envs([("verbose", "0"), ("transparency", "0")])
        .envs(["isaac_seed", "seed"].map(|name| (name, seed.to_string())))
        .output()
        .unwrap()
}

/// Runs another of flam3's programs, and gives what it prints.
pub fn run(folder: &Folder, program: &str, settings: &[(&str, &str)]) -> Vec<u8> {
    let mut command = Command::new(program);
    command.current_dir(folder.path("")).envs(settings.iter().copied());
    let common = [("verbose", "0"), ("transparency", "0"), ("isaac_seed", "1")];
    let output = command.envs(common).output().unwrap();
    assert!(output.status.success(), "{}", super::errors(&output));
    output.stdout
}

/// The text of each `<flame>` in a file.
pub fn flames_in(text: &str) -> Vec<&str> {
    let starts = text.match_indices("<flame ").map(|(start, _)| &text[start..]);
    starts.filter_map(|rest| Some(&rest[..rest.find("</flame>")? + "</flame>".len()])).collect()
}

/// The same view of `flame`, at another size and quality, and with no motion blur.
pub fn resized(flame: &str, [width, height]: [u32; 2], quality: f64) -> String {
    let (head, body) = flame.split_once('>').unwrap_or_default();
    let mut head = head.to_owned();
    let mut take = |key: &str, default: f64| {
        let Some(start) = head.find(&format!(" {key}=\"")) else { return default };
        let value = head[start..].split('"').nth(1).unwrap_or_default().to_owned();
        head.replace_range(start..start + key.len() + value.len() + 4, "");
        value.split(' ').next().and_then(|first| first.parse().ok()).unwrap_or(default)
    };
    let scale =
        take("scale", 50.0) * take("zoom", 0.0).exp2() * f64::from(width) / take("size", 100.0);
    take("quality", 0.0);
    take("temporal_samples", 0.0);
    format!(
        "{head} size=\"{width} {height}\" scale=\"{scale}\" quality=\"{quality}\" \
             temporal_samples=\"1\">{body}"
    )
}
